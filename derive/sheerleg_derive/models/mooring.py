"""Surge, heave and pitch of a moored hull, in parts that the runtime sums.

World axes: X forward, and Z up from the calm surface. Pitch is positive bow down, and moments are about G. A
tonne-force is the weight of a tonne in standard gravity.
"""

from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, Piecewise, Rational, integrate, rot_ccw_axis3, solve, sqrt
from sympy.physics.mechanics import (
    LagrangesMethod,
    Point,
    ReferenceFrame,
    RigidBody,
    dynamicsymbols,
    inertia,
)

from sheerleg_derive import Quantity, constant, derivation, empirical, let, prove_zero, refuse_if
from sheerleg_derive.models._ship import Density, Gravity, Waterplane

__all__ = [
    "accelerations",
    "added_mass",
    "carried",
    "carried_along",
    "damping",
    "drag",
    "lead",
    "natural_frequencies",
    "net_load",
    "on_heading",
    "point_load",
    "rectangle",
]

_STANDARD_GRAVITY = Rational(980665, 100000)

_Mass = Annotated[Expr, Quantity("t", "mass")]
_Gyradius = Annotated[Expr, Quantity("m", "radius of gyration in pitch")]
_Pitch = Annotated[Expr, Quantity("deg", "pitch")]
_Velocity = Annotated[Matrix, Quantity("m/s, m/s, rad/s", "rates of surge, heave and pitch", "u w q")]
_Arm = Annotated[Matrix, Quantity("m", "world vector from G to the point", "arm_X arm_Z")]
_Moving = Annotated[Matrix, Quantity("m/s", "velocity of the point", "point_u point_w")]
_Load = Annotated[Matrix, Quantity("tf, tf, tf m", "force, and moment bow down", "F_X F_Z M")]
_Added = Annotated[Matrix, Quantity("1", "added mass, as a share of her own", "added_surge added_heave added_pitch")]
_Damping = Annotated[Matrix, Quantity("1/s", "linear damping", "damping_surge damping_heave damping_pitch")]
_Length = Annotated[Expr, Quantity("m", "length of the waterplane's rectangle")]
_Breadth = Annotated[Expr, Quantity("m", "its breadth")]
_Frequencies = Annotated[Matrix, Quantity("rad/s", "natural frequencies", "heave_frequency pitch_frequency")]


class Components(NamedTuple):
    parts: Annotated[Matrix, Quantity("1", "its parts forward and to port, in its own unit", "along_X along_Y")]


class Carried(NamedTuple):
    arm: _Arm
    moving: _Moving


class Load(NamedTuple):
    load: _Load


class Force(NamedTuple):
    force: Annotated[Expr, Quantity("tf", "force, along the flow")]


class Lead(NamedTuple):
    span: Annotated[Expr, Quantity("m", "horizontal distance to the anchor")]
    span_rate: Annotated[Expr, Quantity("m/s", "its rate")]
    forward: Annotated[Expr, Quantity("1", "share of the horizontal pull that is along X")]


class Accelerations(NamedTuple):
    accelerations: Annotated[Matrix, Quantity("m/s^2, m/s^2, rad/s^2", "accelerations", "du dw dq")]


class Rectangle(NamedTuple):
    length: _Length
    breadth: _Breadth
    middle: Annotated[Expr, Quantity("m", "X of its centre")]


class Added(NamedTuple):
    added: _Added


class Frequencies(NamedTuple):
    frequencies: _Frequencies


class Damping(NamedTuple):
    damping: _Damping


def _tonne_force() -> Expr:
    return constant("kN_per_tf", _STANDARD_GRAVITY, "kN/tf")


class _Hull:
    """A body in the vertical plane."""

    def __init__(self) -> None:
        self.coordinates = Matrix(dynamicsymbols("X Z theta", real=True))
        self.rates = self.coordinates.diff(dynamicsymbols._t)
        X, Z, pitch = self.coordinates
        self.world, origin = ReferenceFrame("N"), Point("O")
        self.frame = self.world.orientnew("B", "Axis", (pitch, self.world.y))
        origin.set_vel(self.world, 0)
        self.centre = origin.locatenew("G", X * self.world.x + Z * self.world.z)
        self.centre.set_vel(self.world, self.centre.pos_from(origin).dt(self.world))

    def in_plane(self, vector: Expr) -> Matrix:
        return Matrix([vector.dot(self.world.x), vector.dot(self.world.z)])


@derivation("rigid motion")
def carried(
    pitch: _Pitch,
    velocity: _Velocity,
    point: Annotated[Matrix, Quantity("m", "the point, in the ship frame", "x z")],
    cog: Annotated[Matrix, Quantity("m", "G, in the ship frame", "xg zg")],
) -> Carried:
    """Where a point of the hull is, and how it moves."""
    hull, (x, z) = _Hull(), let("offset", point - cog, "xz")
    fixed = hull.centre.locatenew("P", x * hull.frame.x + z * hull.frame.z)
    now = [*zip(hull.rates, velocity, strict=True), (hull.coordinates[2], pitch)]
    arm = let("arm", hull.in_plane(fixed.pos_from(hull.centre)).subs(now), "XZ")
    moving = Matrix([velocity[0] + velocity[2] * arm[1], velocity[1] - velocity[2] * arm[0]])
    exact = hull.in_plane(fixed.v2pt_theory(hull.centre, hull.world, hull.frame)).subs(now)
    prove_zero("this is the velocity of a point of a rigid body", moving - exact)
    return Carried(arm, moving)


@derivation("moment of a force")
def point_load(
    load: _Load, arm: _Arm, force: Annotated[Matrix, Quantity("tf", "the force", "force_X force_Z")]
) -> Load:
    """Add a force at a point to a load."""
    moment = Matrix([arm[0], 0, arm[1]]).cross(Matrix([force[0], 0, force[1]]))[1]
    return Load(load + Matrix([*force, moment]))


@derivation("Bernoulli's stagnation pressure")
def drag(
    density: Annotated[Expr, Quantity("t/m^3", "density of the air or the water")],
    area: Annotated[Expr, Quantity("m^2", "area, times its drag coefficient")],
    flow: Annotated[Expr, Quantity("m/s", "velocity of the fluid, less that of the hull")],
) -> Force:
    """The drag of wind or water."""
    speed = Dummy()
    pressure = integrate(density * speed, (speed, 0, flow))
    return Force(area * pressure / flow * abs(flow) / _tonne_force())


@derivation("rigid rotation")
def on_heading(
    size: Annotated[Expr, Quantity("1", "a horizontal force or distance")],
    heading: Annotated[Expr, Quantity("deg", "its bearing from X, towards port")],
) -> Components:
    """Resolve a horizontal vector."""
    return Components((rot_ccw_axis3(heading) * Matrix([size, 0, 0]))[:2, :])


@derivation("Pythagoras' theorem")
def lead(
    ahead: Annotated[Expr, Quantity("m", "how far the anchor is ahead of the fairlead")],
    abeam: Annotated[Expr, Quantity("m", "how far it is to one side")],
    point_u: Annotated[Expr, Quantity("m/s", "forward speed of the fairlead")],
) -> Lead:
    """How a line leads, seen from above."""
    distance = sqrt(ahead**2 + abeam**2)
    span = let("span", distance)
    forward = let("forward", Piecewise((distance.diff(ahead).subs(distance, span), span > 0), (0, True)))
    return Lead(span, -forward * point_u, forward)


@derivation("weight and pressure")
def net_load(
    mass: _Mass,
    density: Density,
    gravity: Gravity,
    heads: Annotated[Matrix, Quantity("m^3, m^3, m^4", "`stretch_load` times breadth, summed", "push lift turn")],
    load: _Load,
) -> Load:
    """Add her weight and the water's pressure to the other loads."""
    per_tonne = let("per_tonne", gravity / _tonne_force())
    return Load(load + per_tonne * (density * heads - Matrix([0, mass, 0])))


def _equations(mass: Expr, gyradius: Expr, added: Matrix, damping: Matrix, load: Matrix) -> tuple[_Hull, Matrix]:
    """Lagrange's equations, solved for the accelerations. The water's inertia acts along the world's axes."""
    hull = _Hull()
    body = RigidBody(
        "hull", hull.centre, hull.frame, mass, (inertia(hull.frame, 0, mass * gyradius**2, 0), hull.centre)
    )
    own = body.kinetic_energy(hull.world)
    energy: Expr = sum((1 + share) * own.diff(rate) * rate / 2 for share, rate in zip(added, hull.rates, strict=True))
    resisted = Matrix([b * energy.diff(rate) for b, rate in zip(damping, hull.rates, strict=True)])
    F_X, F_Z, M = _tonne_force() * load - resisted
    forces = [(hull.centre, F_X * hull.world.x + F_Z * hull.world.z), (hull.frame, M * hull.world.y)]
    method = LagrangesMethod(energy, list(hull.coordinates), forcelist=forces, frame=hull.world)
    method.form_lagranges_equations()
    solved = method.mass_matrix.applyfunc(lambda entry: entry.factor()).LUsolve(method.forcing)
    work = _tonne_force() * load - resisted
    rate_of_energy = Matrix([energy]).jacobian(hull.rates) * solved - work.T * hull.rates
    prove_zero("kinetic energy grows by the work of the loads, less that of damping", rate_of_energy)
    return hull, solved


@derivation("Lagrange's equations, in the world frame")
def accelerations(
    mass: _Mass, gyradius: _Gyradius, added: _Added, damping: _Damping, velocity: _Velocity, load: _Load
) -> Accelerations:
    """The equations of motion."""
    hull, solved = _equations(mass, gyradius, added, damping, load)
    solved = solved.subs(zip(hull.rates, velocity, strict=True))
    parts = zip(solved, load, velocity, strict=True)
    return Accelerations(Matrix([one.diff(F).factor() * F + one.diff(v).factor() * v for one, F, v in parts]))


@derivation("G. I. Taylor's approximation for a body in a long wave")
def carried_along(
    added: _Added,
    damping: _Damping,
    water: Annotated[Matrix, Quantity("m/s, m/s, rad/s", "the water's own motion", "water_u water_w water_q")],
    rates: Annotated[Matrix, Quantity("m/s^2, m/s^2, rad/s^2", "its rates", "water_du water_dw water_dq")],
) -> Accelerations:
    """What her accelerations gain if added mass and damping act on her motion through the water."""
    own, speed, force = Dummy(), Dummy(), Dummy()
    gains = []
    for share, b, velocity, rate in zip(added, damping, water, rates, strict=True):
        balance = own + share * (own - rate) + (1 + share) * b * (speed - velocity) - force
        solved = solve(balance, own)[0]
        gains.append(sum(solved.diff(one).factor() * one for one in (velocity, rate)))
    return Accelerations(Matrix(gains))


@derivation("moments of area", [{"A": 736, "A_X": 100, "A_XX": 130000}])
def rectangle(waterplane: Waterplane) -> Rectangle:
    """The rectangle with a waterplane's area, centre and longitudinal second moment."""
    area, moment, _, second, *_ = waterplane
    s, middle = Dummy(), let("middle", moment / area)
    share = integrate(s**2, (s, -Rational(1, 2), Rational(1, 2)))
    spread = let("spread", second / area - middle**2)
    refuse_if(spread <= 0, "no_waterplane", "these are not the moments of an area")
    length = let("length", sqrt(spread / share))
    return Rectangle(length, area / length, middle)


@derivation("Söding's formula in surge; strips of a flat plate in heave and pitch")
def added_mass(mass: _Mass, gyradius: _Gyradius, density: Density, length: _Length, breadth: _Breadth) -> Added:
    """The added masses that are used when a case gives none."""
    empirical("Söding's formula", "added_surge")
    x, y, half = Dummy(real=True), Dummy(real=True), Dummy(positive=True)
    # Under a plate that moves at unit speed the potential is sqrt(half^2 - y^2), and the surface beside it is at 0.
    strip = density * (half**2 * integrate(sqrt(1 - y**2), (y, -1, 1))).subs(half, breadth / 2)
    heave, pitch = (integrate(strip * x**power, (x, -length / 2, length / 2)) for power in (0, 2))
    surge = Rational(27, 10) * (mass / density) ** Rational(2, 3) / length**2
    return Added(Matrix([surge, heave / mass, pitch / (mass * gyradius**2)]))


@derivation("the equations of motion, for small heave alone and small pitch alone")
def natural_frequencies(
    mass: _Mass,
    gyradius: _Gyradius,
    added: _Added,
    density: Density,
    gravity: Gravity,
    area: Annotated[Expr, Quantity("m^2", "area of the waterplane")],
    gml: Annotated[Expr, Quantity("m", "longitudinal metacentric height")],
) -> Frequencies:
    """Her natural frequencies, floating free."""
    stiffness = gravity / _tonne_force() * Matrix([0, density * area, mass * gml])
    _, squares = _equations(mass, gyradius, added, Matrix([0, 0, 0]), stiffness)
    return Frequencies(squares[1:, :].applyfunc(lambda square: sqrt(square.factor())))


@derivation("the supply vessel of Fossen's Marine Systems Simulator, scaled by Froude's law")
def damping(frequencies: _Frequencies, length: _Length, gravity: Gravity) -> Damping:
    """The damping that is used when a case gives none: 100 s in surge at 83 m, and 0.2 and 0.3 of critical."""
    empirical("the supply vessel of Fossen's Marine Systems Simulator")
    surge = sqrt(83 * gravity / (length * _STANDARD_GRAVITY)) / 100
    return Damping(Matrix([surge, 2 * Rational(2, 10) * frequencies[0], 2 * Rational(3, 10) * frequencies[1]]))
