"""Proofs of `models.mooring`."""

from collections.abc import Sequence

from sympy import Expr, Matrix, cos, integrate, pi

from sheerleg_derive._proofs import proof, statuses
from sheerleg_derive._proofs._geometry import (
    FORWARD,
    PORT,
    STANDARD_GRAVITY,
    UP,
    not_negative,
    rate,
    turned,
    unbalanced,
    vector,
)
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import mooring


def _in_space(point: Sequence[Expr]) -> Matrix:
    return point[0] * FORWARD + point[1] * UP


@proof(mooring.carried, "these are the turned offset, and the time derivative of the point's place")
def _(at: Subject, pitch: Expr, velocity: Matrix, point: Matrix, cog: Matrix, t: Expr) -> Residuals:
    found, arm = at(), turned(_in_space(point - cog), PORT, pitch + velocity[2] * t)
    yield _in_space(found.arm) - rate(arm, [t])
    yield _in_space(found.moving) - rate(arm + _in_space(velocity) * t, [t], t)


@proof(mooring.point_load, "it adds the force's virtual work in surge, heave and pitch")
def _(at: Subject, load: Matrix, arm: Matrix, force: Matrix) -> Residuals:
    yield at().load - load - unbalanced((_in_space(arm), _in_space(force)))[[0, 2, 4], :]


@proof(
    mooring.drag,
    "its power is the kinetic energy that flows through the area, and it acts along the flow",
    positive="speed",
)
def _(at: Subject, density: Expr, area: Expr, speed: Expr) -> Residuals:
    for flow in (speed, -speed):
        yield STANDARD_GRAVITY * at(flow=flow).force * flow - (density * area * speed) * speed**2 / 2


@proof(mooring.on_heading, "turned back by the heading, it lies along X")
def _(at: Subject, size: Expr, heading: Expr) -> Residuals:
    yield turned(Matrix([*at().parts, 0]), UP, -heading) - size * FORWARD


@proof(
    mooring.lead,
    "these are the distance to the anchor, its time derivative, and the cosine of the bearing",
    positive="distance",
)
def _(at: Subject, distance: Expr, bearing: Expr, point_u: Expr, t: Expr) -> Residuals:
    anchor = turned(distance * FORWARD, UP, bearing)
    found, apart = at(ahead=anchor[0], abeam=anchor[1]), anchor - point_u * t * FORWARD
    yield from (found.span - distance, found.forward - cos(bearing))
    yield 2 * distance * found.span_rate - rate(apart.dot(apart), [t], t)
    yield Matrix(at(ahead=0, abeam=0))


@proof(mooring.net_load, "in kN, it adds the pressure of each head and the weight")
def _(at: Subject, mass: Expr, density: Expr, gravity: Expr, heads: Matrix, load: Matrix) -> Residuals:
    yield STANDARD_GRAVITY * (at().load - load) + mass * gravity * Matrix([0, 1, 0]) - density * gravity * heads


def _inertias(mass: Expr, gyradius: Expr) -> list[Expr]:
    return [mass, mass, mass * gyradius**2]


@proof(mooring.accelerations, "the momentum of hull and water grows by the load, and decays at the damping's rate")
def _(
    at: Subject, mass: Expr, gyradius: Expr, added: Matrix, damping: Matrix, velocity: Matrix, load: Matrix
) -> Residuals:
    for own, share, b, speed, force, found in zip(
        _inertias(mass, gyradius), added, damping, velocity, load, at().accelerations, strict=True
    ):
        yield (own + share * own) * (found + b * speed) - STANDARD_GRAVITY * force


@proof(mooring.carried_along, "with this gain, added mass and damping act on her motion through the water")
def _(
    at: Subject,
    mass: Expr,
    gyradius: Expr,
    added: Matrix,
    damping: Matrix,
    water: Matrix,
    rates: Matrix,
) -> Residuals:
    velocity, load = vector("velocity"), vector("load")
    whole = at.other(mooring.accelerations, velocity=velocity, load=load).accelerations + at().accelerations
    for axis, own in enumerate(_inertias(mass, gyradius)):
        resisted = added[axis] * (whole[axis] - rates[axis]) + (1 + added[axis]) * damping[axis] * (
            velocity[axis] - water[axis]
        )
        yield own * (whole[axis] + resisted) - STANDARD_GRAVITY * load[axis]


@proof(mooring.rectangle, "it gives back a rectangle from its integrals", positive="length breadth")
def _(at: Subject, length: Expr, breadth: Expr, middle: Expr, X: Expr) -> Residuals:
    A, A_X, A_XX = (
        integrate(breadth * X**power, (X, middle - length / 2, middle + length / 2)).expand() for power in range(3)
    )
    yield Matrix(at(A=A, A_X=A_X, A_XX=A_XX)) - Matrix([length, breadth, middle])


statuses(mooring.rectangle, {"A_XX": 1.01}, ("no_waterplane", {"A_XX": 1}))


@proof(mooring.added_mass, "each strip carries half a disc of water, whose kinetic energy this is")
def _(at: Subject, mass: Expr, gyradius: Expr, density: Expr, length: Expr, breadth: Expr, X: Expr) -> Residuals:
    _, heave, pitch = at().added
    strip = density * pi * (breadth / 2) ** 2 / 2
    for inertia, speed in ((heave * mass, 1), (pitch * mass * gyradius**2, X)):
        yield inertia / 2 - integrate(strip * speed**2 / 2, (X, -length / 2, length / 2))


@proof(mooring.added_mass, "in surge it agrees with a second entry of Söding's formula", positive="side density")
def _(at: Subject, side: Expr, density: Expr, length: Expr) -> Residuals:
    yield 10 * at(mass=density * side**3).added[0] - 27 * (side / length) ** 2


@proof(
    mooring.natural_frequencies,
    "a harmonic motion at each obeys the equations of motion",
    positive="mass gyradius density gravity area gml added_heave added_pitch",
)
def _(at: Subject, mass: Expr, density: Expr, gravity: Expr, area: Expr, gml: Expr) -> Residuals:
    restoring = -gravity / STANDARD_GRAVITY * Matrix([0, density * area, mass * gml])
    _, *accelerations = at.other(mooring.accelerations, load=restoring, damping=[0, 0, 0]).accelerations
    for frequency, acceleration in zip(at().frequencies, accelerations, strict=True):
        yield from (frequency**2 + acceleration, not_negative(frequency))


@proof(
    mooring.damping,
    "these are the stated time constant, scaled by Froude's law, and the stated shares of critical",
    positive="scale g",
)
def _(at: Subject, frequencies: Matrix, scale: Expr, g: Expr) -> Residuals:
    surge, heave, pitch = at(length=83 * scale**2, gravity=STANDARD_GRAVITY * g**2).damping
    yield from (1 / surge - 100 * scale / g, 5 * heave - 2 * frequencies[0], 10 * pitch - 6 * frequencies[1])
