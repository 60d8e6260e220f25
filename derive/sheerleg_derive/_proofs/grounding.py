"""Proofs of `models.grounding`."""

from collections.abc import Sequence

from sympy import Expr, Matrix, cos, prod

from sheerleg_derive._proofs import proof, statuses
from sheerleg_derive._proofs._geometry import (
    FORWARD,
    PORT,
    UP,
    attitude,
    further,
    not_negative,
    rate,
    upper_triangle,
    vector,
    wall_sided,
)
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import grounding

_MOVES = list(vector("move"))


def _height(trim: Expr, point: Matrix) -> Expr:
    """Of a point of the ship above the water, as the level rises, and she trims and heels. `point` is in world axes."""
    dl, dt, dh = _MOVES
    return (further(trim, dh, dt) * point).dot(UP) - dl


def _gradient(energy: Expr) -> Matrix:
    return Matrix([rate(energy, _MOVES, one) for one in _MOVES])


def _matrix(upper: Sequence[Expr]) -> Matrix:
    return Matrix(3, 3, [upper[index] for index in (0, 1, 2, 1, 3, 4, 2, 4, 5)])


@proof(
    grounding.energy, "these are the energy of the weights, a tank and the sea, and its first and second derivatives"
)
def _(
    at: Subject, mass: Expr, density: Expr, trim: Expr, level: Expr, volume: Expr, moment: Matrix, waterplane: Matrix
) -> Residuals:
    dl, dt, dh = _MOVES
    turn = further(trim, dh, dt)
    # A tank whose surface is centred on the origin keeps its volume at the same level. Its density is 1.
    tank = wall_sided(turn, 0, 0, 0, vector("solid"), Matrix([0, 0, 0, *vector("surface")])).moment
    sea = wall_sided(turn, dl, level, volume, moment, waterplane)
    energy = tank[2] - mass * (level + dl) - density * (sea.moment[2] - sea.volume * (level + dl))
    found = at(loading=[*rate(tank, _MOVES), *(rate(tank[axis], _MOVES, one) for axis in (0, 1) for one in (dh, dt))])
    yield found.potential - rate(energy, _MOVES)
    yield from (found.gradient - _gradient(energy), found.hessian - upper_triangle(energy, _MOVES))


@proof(
    grounding.spring_energy,
    "its slope against the depth is the push, and it is zero out of contact",
    positive="depth rate",
)
def _(at: Subject, depth: Expr, rate: Expr) -> Residuals:
    stored = at(push=rate * depth).potential
    yield from (stored.diff(depth) - rate * depth, stored.subs(depth, 0), at(push=-rate * depth).potential)


@proof(grounding.support, "these are the height of the turned point, and its first and second derivatives")
def _(at: Subject, heel: Expr, trim: Expr, level: Expr, origin: Matrix) -> Residuals:
    world = vector("world")
    found, height = at(point=origin + attitude(heel, trim).T * world), _height(trim, world) - level
    yield from (found.height - rate(height, _MOVES), found.rise - _gradient(height))
    yield found.bend - upper_triangle(height, _MOVES[1:])


@proof(grounding.add_support, "it adds the derivatives of the spring's energy, with the reaction on the path's curve")
def _(
    at: Subject, gradient: Matrix, hessian: Matrix, push: Expr, rate: Expr, reaction: Expr, rise: Matrix, bend: Matrix
) -> Residuals:
    moves = Matrix(_MOVES)
    curve = moves.dot(_matrix([0, 0, 0, *bend]) * moves) / 2
    energy = (push - rate * (rise.dot(moves) + curve)) ** 2 / (2 * rate) + (push - reaction) * curve
    yield from (at().gradient - gradient - _gradient(energy), at().hessian - hessian - upper_triangle(energy, _MOVES))


@proof(grounding.newton_step, "the linearised gradient vanishes, and the pivots multiply to the leading minors")
def _(at: Subject, gradient: Matrix, hessian: Matrix) -> Residuals:
    found, matrix = at(), _matrix(hessian)
    yield matrix * found.step + gradient
    yield from (prod(found.pivots[:size]) - matrix[:size, :size].det() for size in (1, 2, 3))


@proof(grounding.reaction_line, "with this force on this line, the energy is stationary")
def _(at: Subject, trim: Expr, gradient: Matrix, Z: Expr) -> Residuals:
    found = at()
    yield gradient - found.reaction * _gradient(_height(trim, Matrix([*found.line, Z])))
    yield found.moments - found.reaction * found.line


@proof(grounding.gm_aground, "the buoyancy, hung this far under a pivot, has that stiffness", positive="buoyancy")
def _(at: Subject, stiffness: Expr, buoyancy: Expr, trim: Expr) -> Residuals:
    yield upper_triangle(buoyancy * _height(trim, -at().gm * UP), _MOVES)[5] - stiffness


@proof(
    grounding.pierce,
    "a line through a point of the triangle meets it at that point",
    positive="u v",
    restricted="rotation",
    cases=[{"u": 0.2, "v": 0.3, "heel": 0.1, "trim": 0.1, "a_x": 0, "a_y": 0, "b_x": 0, "b_y": 9, "c_x": 9, "c_y": 0}],
)
def _(at: Subject, heel: Expr, trim: Expr, corners: Matrix, u: Expr, v: Expr) -> Residuals:
    turn = attitude(heel, trim)
    point = turn * corners.reshape(3, 3).T * Matrix([u, v, 1 - u - v])
    yield at(rotation=turn, line=point[:2]).Z - point[2]


_LEVEL = {f"R_{row}{column}": int(row == column) for row in "xyz" for column in "xyz"}
statuses(
    grounding.pierce,
    _LEVEL | {"a_x": 0, "a_y": 0, "b_x": 0, "b_y": 1, "c_x": 1, "c_y": 0, "X": 0.2, "Y": 0.3},
    *(
        (status, point)
        for status, off in (("ok", 0.9e-9), ("not_finite", 1.1e-9))
        for point in ({"X": -off}, {"Y": -off}, {"X": 0.7 + off})
    ),
    ("not_finite", {"b_x": 1, "b_y": 0, "c_x": 0, "c_y": 1}),
)


@proof(grounding.attitude_of_plane, "at this attitude the plane is level, and she is the right way up")
def _(at: Subject, slope_x: Expr, slope_y: Expr) -> Residuals:
    found = at()
    up = attitude(found.heel, found.trim).T * UP
    yield from (up.dot(FORWARD + slope_x * UP), up.dot(PORT + slope_y * UP), *(not_negative(cos(one)) for one in found))
