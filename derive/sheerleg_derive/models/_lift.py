"""What only the lift's solvers need: a rope's lever, G's movement on elastic ropes, a tandem's roll, and load cells."""

from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, Max, Piecewise, Rational, diag, eye, integrate, pi, sqrt, zeros

from sheerleg_derive import Quantity, definition, derivation, flag_if, let, prove_zero
from sheerleg_derive.mechanics.balance import resultant, square, symmetric, vertical_load
from sheerleg_derive.mechanics.ropes import eliminate_sinkage, stiffness_matrix, stretch_at
from sheerleg_derive.mechanics.rotation import Z_UP, ship_to_world
from sheerleg_derive.models._ship import Heel, Trim

__all__ = [
    "cell_resultant",
    "centre_of_resultant",
    "exposed",
    "first_moment",
    "hook_load",
    "reading_balance",
    "rolled",
    "rope_lever",
    "swing",
    "swung_tension",
    "tilt_excess",
]

# A sweep's closed form has no status code to spare, and hands every point with this one to the solver.
_TO_SOLVER = "settles_far"

_Weight = Annotated[Expr, Quantity("tf", "weight of the body")]
_Tension = Annotated[Expr, Quantity("tf", "tension")]
_Moment = Annotated[Matrix, Quantity("tf m", "sum of upward forces times their places", "M_x M_y M_z")]
_Swing = Annotated[Matrix, Quantity("m, rad, rad", "further settlement", "more_sinkage more_tilt_x more_tilt_y")]
_Origin = Annotated[Matrix, Quantity("m", "where levers start", "x0 y0 z0")]
_Resultant = Annotated[
    Matrix, Quantity("tf, tf m, tf m, tf m", "sum of upward forces, and of each times its place", "F M_x M_y M_z")
]


def _rates(units: str, description: str, rows: str, columns: str) -> Quantity:
    """A Jacobian, row by row."""
    return Quantity(units, description, " ".join(f"{a}_by_{b}" for a in rows.split() for b in columns.split()))


class Resultant(NamedTuple):
    resultant: _Resultant


class Balance(NamedTuple):
    load: Annotated[Matrix, Quantity("tf, tf m, tf m", "upward force, and moments about level axes", "Z N_X N_Y")]
    by_angle: Annotated[
        Matrix, _rates("tf, tf, tf m, tf m, tf m, tf m", "their rates per radian", "Z N_X N_Y", "heel trim")
    ]
    by_resultant: Annotated[
        Matrix,
        _rates("1, 1/m, 1/m, 1/m, m, 1, 1, 1, m, 1, 1, 1", "their rates with the resultant", "Z N_X N_Y", "F x y z"),
    ]


class Centre(NamedTuple):
    centre: Annotated[Matrix, Quantity("m", "the point that the resultant acts through", "xg yg zg")]
    by_resultant: Annotated[
        Matrix, _rates(", ".join(["m/tf, 1/tf, 1/tf, 1/tf"] * 3), "its rates with the resultant", "xg yg zg", "F x y z")
    ]


class TiltExcess(NamedTuple):
    excess: Annotated[Expr, Quantity("1", "how many radians the tilt is past 2 degrees")]


class Lever(NamedTuple):
    lever: Annotated[
        Matrix, Quantity("1, 1, 1, m, m, m", "shortening for each shift and turn of the body", "X Y Z A B C")
    ]


class HookLoad(NamedTuple):
    load: Annotated[Expr, Quantity("tf", "load on the hook")]


class Exposed(NamedTuple):
    wet: Annotated[Expr, Quantity("m^2", "area that a current acts on")]
    dry: Annotated[Expr, Quantity("m^2", "area that the wind acts on")]


class FirstMoment(NamedTuple):
    moment: _Moment


class Swing(NamedTuple):
    swing: _Swing
    stable: Annotated[Expr, Quantity("1", "1 if the ropes' stiffness holds her against every tilt, and 0 if not")]


class Swung(NamedTuple):
    swung: Annotated[Expr, Quantity("tf", "tension once G has moved")]
    excess: Annotated[Expr, Quantity("tf", "how far the change is past 1 % of the tension")]


class Rolled(NamedTuple):
    rolled: Annotated[Matrix, Quantity("1", "the vertical in the ship frame, once she has rolled", "to_x to_y to_z")]
    excess: Annotated[Expr, Quantity("1", "the cosine of 45 degrees, less that of the roll")]


@derivation("virtual work")
def rope_lever(
    direction: Annotated[Matrix, Quantity("1", "unit vector from the lug to the hook", "n_X n_Y n_Z")],
    arm: Annotated[Matrix, Quantity("m", "world vector from G to the lug", "arm_X arm_Y arm_Z")],
) -> Lever:
    """How a rope shortens as the body moves."""
    moves = Matrix([Dummy() for _ in range(6)])
    lever = Matrix([direction.dot(moves[:3, :] + moves[3:, :].cross(arm))]).jacobian(moves).T
    prove_zero("it is the force and moment of a unit tension", lever - resultant([(arm, direction)]))
    return Lever(lever)


@derivation("balance of forces on the hook")
def hook_load(pull: Annotated[Matrix, Quantity("tf", "sum of the ropes' pulls", "F_X F_Y F_Z")]) -> HookLoad:
    """The tension in the fall that balances the ropes on a hook."""
    load, size = sqrt(square(pull)), Dummy(positive=True)
    along = dict(zip(pull, size * Matrix([2, -3, 6]) / 7, strict=True))
    prove_zero("it is the size of their sum", [load**2 - square(pull), load.subs(along) - size])
    return HookLoad(load)


@derivation("an area that is spread as her material is")
def exposed(
    area: Annotated[Expr, Quantity("m^2", "her whole area across the flow")],
    submerged: Annotated[Expr, Quantity("1", "share of her that is under water")],
) -> Exposed:
    """Her area under the water, and above it."""
    share = Dummy()
    wet, dry = integrate(area, (share, 0, submerged)), integrate(area, (share, submerged, 1))
    prove_zero(
        "they make up the whole, and each vanishes in turn",
        [wet + dry - area, wet.subs(submerged, 0), dry.subs(submerged, 1)],
    )
    return Exposed(wet, dry)


@derivation("moment of a force")
def first_moment(
    tension: _Tension,
    point: Annotated[Matrix, Quantity("m", "the lug", "x y z")],
    origin: _Origin,
) -> FirstMoment:
    """A vertical rope's energy falls by this for each unit that the vertical moves in the frame of its lug."""
    up = Matrix([Dummy() for _ in range(3)])
    moment = Matrix([tension * (point - origin).dot(up)]).jacobian(up).T
    turning = resultant([(point - origin, tension * up)])[3:, :]
    prove_zero("it gives the rope's moment at any attitude", moment.cross(up) - turning)
    return FirstMoment(moment)


@derivation(
    "balance of forces and moments on the tilted body",
    [
        {"righting": -1600, "K_ss": 680, "K_sx": 1360, "K_sy": -6800, "K_xx": 5440, "K_xy": -13600, "K_yy": 136000}
        | {"tilt_x": 0.022, "tilt_y": 0}
    ],
)
def swing(
    righting: Annotated[Expr, Quantity("tf m", "sum of the tensions times their lugs' heights above G")],
    stiffness: Annotated[
        Matrix,
        Quantity("tf/m, tf, tf, tf m, tf m, tf m", "stiffness of the ropes", "K_ss K_sx K_sy K_xx K_xy K_yy"),
    ],
    tilt: Annotated[Matrix, Quantity("rad", "tilt on the ropes with G held still", "tilt_x tilt_y")],
) -> Swing:
    """How much further she settles because G and the lugs move sideways as she tilts."""
    turn = Matrix([Dummy(), Dummy(), 0])
    # She turns back by the tilts, and takes the first moment of the tensions with her.
    moved = vertical_load(1, righting * (Z_UP - turn.cross(Z_UP)), Z_UP)
    geometric = zeros(3, 1).row_join(moved.jacobian(turn[:2, :]))
    # Lugs in a line with G have no stiffness in roll, and rounding error must not decide its sign.
    least = let("least", (stiffness[3] + stiffness[5]) / 10**12)
    matrix, load = symmetric(stiffness) + geometric + diag(0, least, least), geometric * Matrix([0, *tilt])
    tilting = eliminate_sinkage(matrix, load, "xy")
    tilts, determinant = tilting.solve()
    tilts = let("more_tilt", tilts, "xy")
    more = Matrix([tilting.sinkage.subs(zip(tilting.tilts, tilts, strict=True)), *tilts])
    pendulum = righting * Matrix([0, *(tilt + more[1:, :])])
    prove_zero(
        "the ropes balance the moment that the whole tilt gives her weight",
        (symmetric(stiffness) + diag(0, least, least)) * more + pendulum,
    )
    holds = (determinant > 0) & (tilting.stiffness.trace() > 0)
    stable = Piecewise((1, holds), (0, True))
    block = matrix[1:, 1:] - matrix[1:, 0] * matrix[0, 1:] / matrix[0, 0]
    prove_zero(
        "she is stable where the stiffness in tilt is positive definite",
        [determinant - block.det(), tilting.stiffness.trace() - block.trace(), stable.subs(holds, True) - 1],
    )
    flag_if(~holds, _TO_SOLVER, "the ropes' stiffness cannot hold her upright")
    return Swing(more, stable)


@derivation("Hooke's law, and an assumed limit of 1 %")
def swung_tension(
    weight: _Weight,
    tension: _Tension,
    rate: Annotated[Expr, Quantity("tf/m", "tension per metre of stretch")],
    lever: Annotated[Matrix, Quantity("m", "lever", "lever_x lever_y lever_z")],
    swing: _Swing,
) -> Swung:
    """What G's movement does to one rope. A negative tension stands for a slack rope."""
    swung = let("swung", tension + rate * stretch_at(lever, swing, Z_UP))
    added = vertical_load(swung - tension, lever, Z_UP) - stiffness_matrix(rate, lever, Z_UP) * swing
    prove_zero("the change is the one that `swing` balanced", added)
    definition("an assumed limit, of 1 % of the tension", "excess")
    excess = abs(Max(swung, 0) - Max(tension, 0)) - Max(tension, 0) / 100 - weight / 10**9
    prove_zero(
        "the limit is 1 % either way",
        [excess.subs({tension: 100, swung: to, weight: 0}) - past for to, past in ((101, 0), (99, 0), (103, 2))],
    )
    needs_solver = (excess > 0) | (tension <= weight / 10**9)
    flag_if(needs_solver, _TO_SOLVER, "G's movement changes a tension by over 1 %, or the rope is slack")
    return Swung(swung, excess)


@derivation(
    "least energy about a hinge",
    [
        {"weight": 50, "up_x": 0, "up_y": 0, "up_z": 1, "xg": 4, "yg": 0.01, "zg": 1, "M_x": 0, "M_y": 0, "M_z": 0}
        | {"x0": 0, "y0": 0, "z0": 2, "x1": 8, "y1": 0, "z1": 2}
    ],
)
def rolled(
    weight: _Weight,
    up: Annotated[Matrix, Quantity("1", "the vertical in the ship frame", "up_x up_y up_z")],
    cog: Annotated[Matrix, Quantity("m", "G", "xg yg zg")],
    held: _Moment,
    first: Annotated[Matrix, Quantity("m", "a free lug, where the held ropes' levers start", "x0 y0 z0")],
    second: Annotated[Matrix, Quantity("m", "another", "x1 y1 z1")],
) -> Rolled:
    """Where she comes to rest, if she is free to roll about the line through two lugs."""
    axis, vertical = let("axis", second - first), Matrix([Dummy() for _ in range(3)])
    energy = (weight * (cog - first) - held).dot(vertical)
    downhill = let("downhill", -Matrix([energy]).jacobian(vertical).T)
    span = let("span", square(axis))
    across = eye(3) - axis * axis.T / span
    # Rolling keeps the vertical on a circle about the axis. The energy is least where it points most nearly downhill.
    radius, pull = let("radius", across * up), let("pull", across * downhill)
    reach, strength = let("reach", sqrt(square(radius))), let("strength", sqrt(square(pull)))
    # With the load on the line, any roll will do, and she keeps the one that she has.
    turns = reach * strength > weight * sqrt(span) * Rational(1, 2 * 10**6)
    to = Matrix(
        [Piecewise((a - r + reach * p / strength, turns), (a, True)) for a, r, p in zip(up, radius, pull, strict=True)]
    )
    excess = Piecewise((sqrt(2) / 2 - radius.dot(pull) / reach / strength, turns), (sqrt(2) / 2 - 1, True))
    found = to.subs(turns, True)
    prove_zero("the lugs keep their heights", [(found - up).dot(axis)])
    prove_zero("no moment is left about the line", [(held - weight * (cog - first)).cross(found).dot(axis)])
    prove_zero("the load hangs below the line, not above it", across * found * strength - reach * pull)
    prove_zero("this is the roll", [(sqrt(2) / 2 - excess.subs(turns, True)) * reach**2 - radius.dot(found)])
    flag_if(excess > 0, _TO_SOLVER, "she rolls over about the line of the lugs")
    return Rolled(to, excess)


@derivation("an assumed limit of 2 degrees")
def tilt_excess(tilt: Annotated[Matrix, Quantity("rad", "tilt on the ropes", "tilt_x tilt_y")]) -> TiltExcess:
    """Positive if she has settled too far for small angles. `lift.settlement` flags the same limit."""
    definition("an assumed limit, of 2 degrees")
    return TiltExcess(sqrt(square(tilt)) - 2 * pi / 180)


@derivation("moment of a force")
def cell_resultant(
    tension: _Tension, lug: Annotated[Matrix, Quantity("m", "the lug", "x y z")], origin: _Origin
) -> Resultant:
    """What one load cell's reading adds to the resultant of the vertical ropes, in the ship's frame."""
    rise, up = Dummy(), Matrix([Dummy() for _ in range(3)])
    work = tension * (rise + (lug - origin).dot(up))
    return Resultant(Matrix([work]).jacobian([rise, *up]).T)


@derivation("balance of forces and moments")
def reading_balance(heel: Heel, trim: Trim, resultant: _Resultant) -> Balance:
    """The load of a resultant of vertical forces, and its Jacobian. A true reading less her weight has none."""
    moments = vertical_load(1, ship_to_world(heel, trim) * resultant[1:, :], Z_UP)[1:, :]
    load = Matrix([resultant[0], *moments])
    return Balance(load, load.jacobian([heel, trim]), load.jacobian(resultant))


@derivation("balance of moments at every attitude")
def centre_of_resultant(resultant: _Resultant, origin: _Origin) -> Centre:
    """G, from her weight and its first moment; and the Jacobian that carries their errors to it."""
    centre = origin + resultant[1:, :] / resultant[0]
    return Centre(centre, centre.jacobian(resultant))
