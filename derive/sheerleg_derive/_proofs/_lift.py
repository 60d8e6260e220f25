"""Proofs of `models._lift`."""

from sympy import Expr, Matrix, Rational, cos, diag, pi, sqrt

from sheerleg_derive._proofs import proof, statuses
from sheerleg_derive._proofs._geometry import (
    FORWARD,
    PORT,
    UP,
    attitude,
    not_negative,
    rate,
    small_turn,
    unbalanced,
    vector,
)
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import _lift

# The share of the stiffness in tilt that is added to it, so that rounding cannot decide its sign.
_LEAST = Rational(1, 10**12)


def _size(arrow: Matrix) -> Expr:
    return sqrt(arrow.dot(arrow))


@proof(_lift.rope_lever, "it is the downward slope of the distance from the lug to the hook")
def _(at: Subject, direction: Matrix, arm: Matrix, distance: Expr) -> Residuals:
    moves = vector("move", 6)
    apart = distance * direction + arm - moves[:3, :] - small_turn(moves[3:, :]) * arm
    yield distance * at().lever + Matrix([rate(apart.dot(apart) / 2, moves, one) for one in moves])


@proof(_lift.hook_load, "it is the length of the ropes' resultant")
def _(at: Subject, pull: Matrix) -> Residuals:
    yield from (at().load ** 2 - pull.dot(pull), not_negative(at().load))


@proof(_lift.exposed, "the wet area grows evenly from nothing, and the rest is dry")
def _(at: Subject, area: Expr, submerged: Expr) -> Residuals:
    wet, dry = at()
    yield from (wet.diff(submerged) - area, at(submerged=0).wet, wet + dry - area)


@proof(_lift.first_moment, "it gives the rope's moment about the origin, whichever way is up")
def _(at: Subject, tension: Expr, point: Matrix, origin: Matrix) -> Residuals:
    for up in (FORWARD, PORT, UP):
        yield at().moment.cross(up) - unbalanced((point - origin, tension * up))[3:, :]


@proof(_lift.swing, "the energy of the ropes, and of their tensions at their heights above G, is stationary")
def _(at: Subject, righting: Expr, stiffness: Matrix, tilt: Matrix) -> Residuals:
    more, least = vector("more"), _LEAST * (stiffness[3] + stiffness[5])
    ropes = Matrix(3, 3, [stiffness[index] for index in (0, 1, 2, 1, 3, 4, 2, 4, 5)]) + diag(0, least, least)
    height = (small_turn(-Matrix([*(tilt + more[1:, :]), 0])) * UP).dot(UP)
    energy = more.dot(ropes * more) / 2 - righting * height
    yield Matrix([energy]).jacobian(more).xreplace(dict(zip(more, at().swing, strict=True)))


@proof(_lift.swing, "she is stable just where that energy's Hessian is positive definite", positive="d0 d1 d2")
def _(at: Subject, righting: Expr, d0: Expr, d1: Expr, d2: Expr, l1: Expr, l2: Expr, l3: Expr) -> Residuals:
    lower = Matrix([[1, 0, 0], [l1, 1, 0], [l2, l3, 1]])
    for first, second in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        # By Sylvester's law, the pivots have the signs of the eigenvalues.
        hessian = lower * diag(d0, first * d1, second * d2) * lower.T
        least = (hessian[1, 1] + hessian[2, 2] - 2 * righting) * _LEAST / (1 + 2 * _LEAST)
        ropes = hessian - (righting + least) * diag(0, 1, 1)
        found = at(stiffness=[ropes[row, column] for row in range(3) for column in range(row, 3)])
        yield found.stable - int(first == second == 1)


@proof(_lift.swung_tension, "the rope stretches by as much as its lug drops")
def _(at: Subject, tension: Expr, rate: Expr, lever: Matrix, swing: Matrix, share: Expr) -> Residuals:
    height = (small_turn(-share * Matrix([*swing[1:], 0])) * lever).dot(UP) - share * swing[0]
    yield at().swung - tension + rate * height.diff(share).subs(share, 0)


statuses(
    _lift.swung_tension,
    {"tension": 100, "lever_x": 0, "lever_y": 0, "more_sinkage": 0.99},
    ("ok", {"more_sinkage": -0.99}),
    *(("settles_far", {"more_sinkage": change}) for change in (1.01, -1.01)),
    ("settles_far", {"tension": -5}),
)


def _rolled(at: Subject, weight: Expr, cog: Matrix, first: Matrix) -> tuple[Matrix, Expr, Matrix, Matrix]:
    """The outputs, the line through the lugs, and the first moment of all the upward forces about the first lug."""
    axis, moment = vector("line"), vector("moment")
    rolled, excess = at(second=first + axis, held=moment + weight * (cog - first))
    return rolled, excess, axis, moment


@proof(
    _lift.rolled, "she has turned about the line by this angle, and the load now hangs below it", cases=[{"weight": 1}]
)
def _(at: Subject, weight: Expr, up: Matrix, cog: Matrix, first: Matrix) -> Residuals:
    rolled, excess, axis, moment = _rolled(at, weight, cog, first)
    before, after, load = (one - axis * axis.dot(one) / axis.dot(axis) for one in (up, rolled, moment))
    yield from ((rolled - up).dot(axis), after * _size(load) - _size(before) * load)
    yield (cos(pi / 4) - excess) * before.dot(before) - before.dot(after)


@proof(_lift.rolled, "with the load on the line she does not roll", cases=[{f"moment_{one}": 1e-9 for one in range(3)}])
def _(at: Subject, weight: Expr, up: Matrix, cog: Matrix, first: Matrix) -> Residuals:
    rolled, excess, *_ = _rolled(at, weight, cog, first)
    yield from (rolled - up, cos(pi / 4) - excess - cos(0))


# G is level with the line and beside it, so she rolls through a right angle unless it is as good as on the line.
_TANDEM = dict.fromkeys(["up_x", "up_y", "zg", "M_x", "M_y", "M_z", "x0", "y0", "z0", "y1", "z1"], 0.0) | {"x1": 2}
statuses(
    _lift.rolled,
    _TANDEM | {"yg": 0.99, "zg": -1},
    ("settles_far", {"yg": 1.01}),
    ("ok", {"yg": 0.9e-6, "zg": 0}),
    ("settles_far", {"yg": 1.1e-6, "zg": 0}),
)


@proof(_lift.cell_resultant, "it gives the rope's force and its moment about the origin, whichever way is up")
def _(at: Subject, tension: Expr, lug: Matrix, origin: Matrix) -> Residuals:
    found = at().resultant
    for up in (FORWARD, PORT, UP):
        yield Matrix([found[0] * up, found[1:, :].cross(up)]) - unbalanced((lug - origin, tension * up))


@proof(_lift.reading_balance, "these are the force and moments of the resultant, and their derivatives")
def _(at: Subject, heel: Expr, trim: Expr, resultant: Matrix) -> Residuals:
    found = at()
    yield found.load - Matrix([resultant[0], unbalanced((attitude(heel, trim) * resultant[1:, :], UP))[3:5, :]])
    yield found.by_angle - found.load.jacobian([heel, trim]).reshape(6, 1)
    yield found.by_resultant - found.load.jacobian(resultant).reshape(12, 1)


@proof(_lift.centre_of_resultant, "the whole force at this point has that first moment, and these are its derivatives")
def _(at: Subject, resultant: Matrix, origin: Matrix) -> Residuals:
    found = at()
    yield resultant[0] * (found.centre - origin) - resultant[1:, :]
    yield found.by_resultant - found.centre.jacobian(resultant).reshape(12, 1)
