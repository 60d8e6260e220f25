"""Proofs of `models.lift`."""

from collections.abc import Sequence

from sympy import Expr, Matrix, zeros

from sheerleg_derive._proofs import proof, statuses
from sheerleg_derive._proofs._geometry import UP, attitude, rate, upper_triangle, vector
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import lift

_MOVES = list(vector("move"))
_BALANCE = "all forces and moments balance"


def _rise(lever: Matrix, moves: Sequence[Expr] = tuple(_MOVES)) -> Expr:
    """Of a point, to first order, as the body rises and turns about the world's X and Y."""
    exact = Matrix([_MOVES[0] + (attitude(*_MOVES[1:]) * lever).dot(UP)])
    return rate(exact.jacobian(_MOVES), _MOVES).dot(Matrix(moves))


def _load(energy: Expr) -> Matrix:
    return -Matrix([rate(energy, _MOVES, one) for one in _MOVES])


def _ropes(*ropes: tuple[Expr, Matrix]) -> Matrix:
    return _load(-sum(tension * _rise(lever) for tension, lever in ropes))


def _strain_energy(rate: Expr, error: Expr, lever: Matrix) -> Expr:
    return rate * (error + _rise(lever)) ** 2 / 2


@proof(lift.lever, "turned back and laid from the origin, it ends at the point")
def _(at: Subject, heel: Expr, trim: Expr, point: Matrix, origin: Matrix) -> Residuals:
    yield origin + attitude(heel, trim).T * at().lever - point


@proof(lift.weight_load, "it is the downward slope of the weight's energy")
def _(at: Subject, weight: Expr, lever: Matrix) -> Residuals:
    yield at().load - _load(weight * _rise(lever))


@proof(lift.held_load, "it is the slope of the rope's work")
def _(at: Subject, tension: Expr, lever: Matrix) -> Residuals:
    yield at().load - _ropes((tension, lever))


@proof(lift.error_load, "it is the downward slope of the strain energy")
def _(at: Subject, rate: Expr, error: Expr, lever: Matrix) -> Residuals:
    yield at().load - _load(_strain_energy(rate, error, lever))


@proof(lift.rate_stiffness, "it is the Hessian of the strain energy")
def _(at: Subject, rate: Expr, lever: Matrix) -> Residuals:
    yield at().stiffness - upper_triangle(_strain_energy(rate, 0, lever), _MOVES)


@proof(lift.rope_stiffness, "a strain of 1 takes a tension of EA, and this is the Hessian of the strain energy")
def _(at: Subject, heel: Expr, trim: Expr, length: Expr, ea: Expr, lug: Matrix, lever: Matrix) -> Residuals:
    found = at(hook_height=(attitude(heel, trim) * lug).dot(UP) + length)
    yield from (
        found.rate * length - ea,
        found.stiffness - upper_triangle(_strain_energy(found.rate, 0, lever), _MOVES),
    )


statuses(lift.rope_stiffness, {"heel": 0, "trim": 0, "hook_height": 1.01}, ("lug_above_hook", {"hook_height": 1}))


@proof(lift.three_ropes, _BALANCE)
def _(at: Subject, load: Matrix, lever_1: Matrix, lever_2: Matrix) -> Residuals:
    yield load + _ropes(*zip(at(), (lever_1, lever_2, zeros(3, 1)), strict=True))


_FLAT = {"lever_1_x": 1, "lever_1_y": 0, "lever_1_z": 0, "weight": 1, "force": -1, "moment_x": 0, "moment_y": 0.25}
_IN_LINE = {"lever_2_x": -1, "lever_2_y": 1.9e-6}
statuses(
    lift.three_ropes,
    _FLAT | {"lever_2_x": 0, "lever_2_y": 1, "lever_2_z": 0},
    ("ok", _IN_LINE | {"lever_2_y": 2.1e-6}),
    ("indeterminate", _IN_LINE | {"moment_x": 1.3e-6, "moment_y": 0}),
    ("load_off_line", _IN_LINE | {"moment_x": 1.5e-6, "moment_y": 0}),
    ("singular", {"lever_1_x": 0, "lever_1_z": 1, "lever_2_y": 0.9e-6}),
    ("indeterminate", {"lever_1_x": 0, "lever_1_z": 1, "lever_2_y": 1.1e-6, "moment_y": 0}),
    ("ok", {"moment_y": -0.9e-9}),
    ("rope_pushes", {"moment_y": -1.1e-9}),
)


@proof(lift.two_ropes, "the forces balance, and so does the moment in the ropes' plane")
def _(at: Subject, load: Matrix, lever_1: Matrix) -> Residuals:
    force, *moments = load + _ropes(*zip(at(), (lever_1, zeros(3, 1)), strict=True))
    yield from (force, Matrix([*moments, 0]).cross(lever_1).dot(UP))


statuses(
    lift.two_ropes,
    _FLAT | {"moment_x": 0.9e-6},
    ("load_off_line", {"moment_x": 1.1e-6}),
    ("singular", {"lever_1_x": 0.9e-6, "lever_1_z": 1}),
    ("rope_pushes", {"lever_1_x": 1.1e-6, "lever_1_z": 1}),
)


def _springs(*springs: tuple[Expr, Matrix]) -> Matrix:
    return upper_triangle(sum(_strain_energy(rate, 0, lever) for rate, lever in springs), _MOVES)


@proof(lift.settlement, _BALANCE, cases=[{"K_ss": 9, "K_xx": 9, "K_yy": 9}])
def _(at: Subject, load: Matrix, stiffness: Matrix) -> Residuals:
    yield load + Matrix(3, 3, [stiffness[index] for index in (0, 1, 2, 1, 3, 4, 2, 4, 5)]) * at().settlement


@proof(lift.settlement, "lugs in a line balance a load on it, and she does not turn about that line", cases=[{}])
def _(at: Subject, k1: Expr, k2: Expr, force: Expr, share: Expr) -> Residuals:
    first, along = vector("first"), vector("along")
    springs, load = [(k1, first), (k2, first + along)], _ropes((force, first + share * along))
    settled = at(load=load, stiffness=_springs(*springs)).settlement
    yield load + _ropes(*((k * _rise(lever, settled), lever) for k, lever in springs))
    yield settled[1:, :].dot(along[:2, :])


statuses(
    lift.settlement,
    {"K_ss": 4, "K_sx": 0, "K_sy": 0, "K_xx": 1, "K_xy": 0, "K_yy": 1, "moment_x": 0.024, "moment_y": 0.025},
    ("settles_far", {"moment_y": 0.026}),
    ("ok", {"K_xx": 0.9e-12, "moment_x": 0.4e-6}),
    ("load_off_line", {"K_xx": 0.9e-12, "moment_x": 0.6e-6}),
    ("settles_far", {"K_xx": 1.1e-12, "moment_x": 0.6e-6}),
    ("singular", {"K_xx": 1.9e-12, "K_yy": 1.9e-12}),
    ("settles_far", {"K_xx": 2.1e-12, "K_yy": 2.1e-12}),
)


@proof(lift.elastic_tension, "it is the slope of the strain energy, where the body has sunk and turned back")
def _(at: Subject, rate: Expr, error: Expr, lever: Matrix, settlement: Matrix) -> Residuals:
    slope = _strain_energy(rate, error, lever).diff(_MOVES[0])
    yield at().tension + slope.xreplace(dict(zip(_MOVES, -settlement, strict=True)))
