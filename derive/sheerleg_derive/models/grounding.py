"""A ship that rests on the ground, which pushes straight up at points fixed in her hull.

Ship frame: x forward, y to port, z up; world axes X, Y, Z, from the origin of the mesh. She has three freedoms: the
water's level (l), trim (t) and heel (h). Her balance is where the gradient of the potential energy against them is
zero.
"""

from typing import Annotated, NamedTuple

from sympy import (
    Dummy,
    Expr,
    Matrix,
    Piecewise,
    atan,
    cos,
    expand,
    factor_terms,
    simplify,
    solve,
    sqrt,
    tan,
    trigsimp,
    zeros,
)

from sheerleg_derive import Quantity, derivation, let, prove_zero
from sheerleg_derive.mechanics.balance import symmetric, upper
from sheerleg_derive.mechanics.integrals import over_waterplane, simplex_size, spins
from sheerleg_derive.mechanics.rotation import ship_to_world
from sheerleg_derive.models._ship import (
    Density,
    Heel,
    Level,
    Loading,
    Moment,
    Origin,
    Rotation,
    Trim,
    Volume,
    Waterplane,
)

__all__ = [
    "add_support",
    "attitude_of_plane",
    "energy",
    "gm_aground",
    "newton_step",
    "pierce",
    "reaction_line",
    "spring_energy",
    "support",
]

_Gradient = Annotated[Matrix, Quantity("t, t m, t m", "gradient of the energy", "g_l g_t g_h")]
_Hessian = Annotated[
    Matrix, Quantity("t/m, t, t, t m, t m, t m", "its second derivatives", "H_ll H_lt H_lh H_tt H_th H_hh")
]
_Rise = Annotated[Matrix, Quantity("1, m, m", "gradient of the point's height", "z_l z_t z_h")]
_Bend = Annotated[Matrix, Quantity("m", "its second derivatives against the angles", "z_tt z_th z_hh")]
_Line = Annotated[Matrix, Quantity("m", "a vertical line", "X Y")]
_Push = Annotated[Expr, Quantity("tf", "the spring's force where she now is")]
_Rate = Annotated[Expr, Quantity("tf/m", "its stiffness")]
_Work = Annotated[Expr, Quantity("t m", "potential energy")]


class Energy(NamedTuple):
    gradient: _Gradient
    hessian: _Hessian


class Potential(NamedTuple):
    gradient: _Gradient
    hessian: _Hessian
    potential: _Work


class Stored(NamedTuple):
    potential: _Work


class Support(NamedTuple):
    height: Annotated[Expr, Quantity("m", "height of the point above the water")]
    rise: _Rise
    bend: _Bend


class Step(NamedTuple):
    step: Annotated[Matrix, Quantity("m, rad, rad", "Newton's step", "d_l d_t d_h")]
    pivots: Annotated[
        Matrix, Quantity("t/m, t m, t m", "stiffness of each freedom, those before it free", "k_l k_t k_h")
    ]


class Reaction(NamedTuple):
    reaction: Annotated[Expr, Quantity("tf", "ground reaction")]
    line: _Line
    moments: Annotated[Matrix, Quantity("t m", "moments that the ground must balance", "N_X N_Y")]


class Height(NamedTuple):
    gm: Annotated[Expr, Quantity("m", "metacentric height, on the buoyancy that she has")]


class Hit(NamedTuple):
    Z: Annotated[Expr, Quantity("m", "where the line meets the triangle; NaN if it misses")]


class Attitude(NamedTuple):
    heel: Heel
    trim: Trim


@derivation("the potential energy, differentiated")
def energy(
    mass: Annotated[Expr, Quantity("t", "mass of the ship")],
    density: Density,
    trim: Trim,
    level: Level,
    volume: Volume,
    moment: Moment,
    waterplane: Waterplane,
    loading: Loading,
) -> Potential:
    """The energy of weight and buoyancy, and its rates. `loading` sums the weights and tanks, but not the sea."""
    moves = dl, dt, dh = [Dummy(real=True) for _ in range(3)]
    turn = ship_to_world(dh, trim + dt) * ship_to_world(0, trim).T
    # Her present axes are turned, and this is the vertical in them. Heights are from the water's surface.
    up, surface = Matrix([_to_second_order(one, [dt, dh]) for one in turn[2, :]]), level + dl
    layer = over_waterplane(lambda X, Y: (dl - up[0] * X - up[1] * Y) ** 2 / 2, waterplane)
    sea = density * (surface * volume - up.dot(moment) + layer)
    # The weights gain the work of heeling her, and then of trimming her. Liquids shift on the way.
    plan = loading[:2, :] + loading[3:, :].reshape(2, 2) * Matrix([dh, dt])
    by_heel, by_trim = (spin[2, :2].dot(plan) for spin in spins(trim))
    weights = loading[2] + by_heel.subs(dt, 0).integrate(dh) + by_trim.integrate(dt) - mass * surface
    potential, gradient, hessian = _derivatives(weights + sea, moves)

    def by_density(value: Expr) -> Expr:
        return factor_terms(value.expand().collect(density))

    gradient = gradient.applyfunc(by_density)
    return Potential(
        gradient, hessian.applyfunc(by_density), by_density(potential - level * gradient[0]) + level * gradient[0]
    )


def _to_second_order(value: Expr, moves: list[Dummy]) -> Expr:
    at_rest, step = dict.fromkeys(moves, 0), Matrix(moves)
    slope = Matrix([value]).jacobian(moves)
    terms = [
        value.subs(at_rest),
        (slope.subs(at_rest) * step)[0],
        (step.T * slope.jacobian(moves).subs(at_rest) * step)[0] / 2,
    ]
    return trigsimp(expand(sum(terms)))


def _derivatives(energy: Expr, moves: list[Dummy]) -> tuple[Expr, Matrix, Matrix]:
    """The energy, its gradient, and the upper triangle of its Hessian, before she moves."""
    at_rest, gradient = dict.fromkeys(moves, 0), Matrix([energy]).jacobian(moves).T
    return energy.xreplace(at_rest), gradient.xreplace(at_rest), upper(gradient.jacobian(moves).xreplace(at_rest))


# A tonne stands for its weight here.
@derivation("the work of pressing a spring", [{"push": 30}, {"push": -30}], check_units=False)
def spring_energy(push: _Push, rate: _Rate) -> Stored:
    """The energy in soft ground."""
    force = Dummy()
    return Stored(Piecewise(((force / rate).integrate((force, 0, push)), push > 0), (0, True)))


@derivation("the turn about a point, and its Jacobian")
def support(
    heel: Heel, trim: Trim, level: Level, point: Annotated[Matrix, Quantity("m", "the point", "x y z")], origin: Origin
) -> Support:
    """How the height of a point of the ship changes as she moves."""
    height = Matrix([(ship_to_world(heel, trim) * let("arm", point - origin))[2] - level])
    rise = height.jacobian([level, trim, heel])
    bend = rise.jacobian([level, trim, heel])
    return Support(height[0], rise, upper(bend)[3:, :])


# A tonne stands for its weight here.
@derivation("the energy of a spring", check_units=False)
def add_support(
    gradient: _Gradient,
    hessian: _Hessian,
    push: _Push,
    rate: _Rate,
    reaction: Annotated[Expr, Quantity("tf", "the best estimate of its force at the balance")],
    rise: _Rise,
    bend: _Bend,
) -> Energy:
    """Add a contact that is pushing."""
    moves, lift = [Dummy(real=True) for _ in range(3)], Dummy(real=True)
    step = Matrix(moves)
    spring = (rate * lift - push).integrate(lift).subs(lift, rise.dot(step))
    _, slopes, curvatures = _derivatives(spring - reaction * step.dot(symmetric([0, 0, 0, *bend]) * step) / 2, moves)
    return Energy(gradient + slopes, hessian + curvatures)


@derivation("Newton's method")
def newton_step(gradient: _Gradient, hessian: _Hessian) -> Step:
    """The step to the balance. It is a stable one if all three pivots are positive."""
    system = symmetric(hessian).row_join(-gradient)
    for column in range(2):
        for row in range(column + 1, 3):
            share = let(f"share_{row}{column}", system[row, column] / system[column, column])
            later = system[row, column + 1 :] - share * system[column, column + 1 :]
            system[row, column + 1 :] = let(f"row{row}_{column}", later, [str(k) for k in range(len(later))])
    step = zeros(3, 1)
    for row in (2, 1, 0):
        known = sum(system[row, column] * step[column] for column in range(row + 1, 3))
        step[row] = let(f"d_{'lth'[row]}", (system[row, 3] - known) / system[row, row])
    prove_zero("the linearised gradient vanishes", symmetric(hessian) * step + gradient)
    return Step(step, Matrix([system[k, k] for k in range(3)]))


# A tonne stands for its weight here.
@derivation("balance of forces and moments", check_units=False)
def reaction_line(trim: Trim, gradient: _Gradient) -> Reaction:
    """The one vertical force that balances a surveyed ship."""
    force, N_X, N_Y = Dummy(), Dummy(), Dummy()
    by_heel, by_trim = ((spin * Matrix([N_X, N_Y, 0]))[2] for spin in spins(trim))
    found = solve(gradient - Matrix([-force, by_trim, by_heel]), [force, N_X, N_Y])
    moments = Matrix([found[N_X], found[N_Y]])
    return Reaction(found[force], moments / found[force], moments)


@derivation("the righting moment per radian, over the buoyancy")
def gm_aground(
    stiffness: Annotated[Expr, Quantity("t m", "stiffness in heel, with level and trim free")],
    buoyancy: Annotated[Expr, Quantity("t", "displacement")],
    trim: Trim,
) -> Height:
    """GM as she turns about her contacts."""
    return Height(Piecewise((stiffness / (buoyancy * spins(trim)[0][2, 1] ** 2), buoyancy > 0)))


@derivation(
    "barycentric coordinates",
    [
        {
            "R_xx": 1,
            "R_xy": 0,
            "R_xz": 0,
            "R_yx": 0,
            "R_yy": 1,
            "R_yz": 0,
            "a_x": -9,
            "a_y": -9,
            "b_x": 0,
            "b_y": 9,
            "c_x": 9,
            "c_y": -9,
            "X": 1,
            "Y": 2,
        }
    ],
)
def pierce(
    rotation: Rotation,
    corners: Annotated[Matrix, Quantity("m", "a triangle's corners", "a_x a_y a_z b_x b_y b_z c_x c_y c_z")],
    line: _Line,
) -> Hit:
    """Where a vertical line passes through a triangle that faces down."""
    world = [
        let(name, rotation.reshape(3, 3) * corners[3 * k : 3 * k + 3, :] - Matrix([*line, 0]), "XYZ")
        for k, name in enumerate("abc")
    ]
    parts = [
        let(f"part_{name}", -simplex_size([zeros(2, 1), world[k - 2][:2, :], world[k - 1][:2, :]]))
        for k, name in enumerate("abc")
    ]
    whole = let("whole", sum(parts))
    inside = (whole > 0) & (parts[0] >= -whole / 10**9) & (parts[1] >= -whole / 10**9) & (parts[2] >= -whole / 10**9)
    return Hit(Piecewise((sum(part * corner[2] for part, corner in zip(parts, world, strict=True)) / whole, inside)))


@derivation("the normal of a plane")
def attitude_of_plane(
    slope_x: Annotated[Expr, Quantity("1", "gain in draft per metre forward")],
    slope_y: Annotated[Expr, Quantity("1", "gain in draft per metre to port")],
) -> Attitude:
    """Heel and trim, from the plane through some draft marks."""
    heel, trim = Dummy(real=True), Dummy(real=True)
    up = ship_to_world(heel, trim)[2, :]
    across, along = simplify(up[1] / up[2] + slope_y), simplify(up[0] / up[2] + slope_x)
    tan_heel = solve(across, tan(heel))[0]
    tan_trim = solve(along, tan(trim))[0].subs(cos(heel), 1 / sqrt(1 + tan_heel**2))
    return Attitude(atan(tan_heel), atan(tan_trim))
