"""Proofs of `models._statics`."""

from collections.abc import Sequence

from sympy import Dummy, Expr, Matrix, eye, integrate, sqrt, zeros

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import not_negative, rate, small_turn, vector, wall_sided
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import _statics, afloat

_MOVES, _RISE = vector("move", 6), Dummy(real=True)
_ALL = [*_MOVES, _RISE]


def _moved(arm: Matrix, moves: Matrix = _MOVES) -> Matrix:
    return moves[:3, :] + small_turn(moves[3:, :]) * arm


def _pairs(moves: Sequence[Expr]) -> list[tuple[Expr, Expr]]:
    return [(row, column) for index, row in enumerate(moves) for column in moves[: index + 1]]


def _vertical(found: _statics.Vertical, energy: Expr, compliance: Expr = 0) -> Residuals:
    """With a `compliance`, the surface rises to where the energy is stationary: that is a Schur complement."""
    rise = compliance * rate(energy, _ALL, _RISE)
    tied = {one: rate(energy, _ALL, one, _RISE) for one in _MOVES[2:]}
    yield found.energy - rate(energy, _ALL) - rise * rate(energy, _ALL, _RISE) / 2
    yield found.load + Matrix([rate(energy, _ALL, one) + tied[one] * rise for one in _MOVES[2:5]])
    exact = [rate(energy, _ALL, a, b) + compliance * tied[a] * tied[b] for a, b in _pairs(_MOVES[2:])]
    yield found.stiffness - Matrix(exact)


@proof(_statics.point, "the point has the body's coordinates along the body's axes")
def _(at: Subject, rotation: Matrix, place: Matrix) -> Residuals:
    local, axes = vector("local"), rotation.reshape(3, 3)
    found = at(at=local)
    yield found.arm - sum((local[axis] * axes[:, axis] for axis in range(3)), zeros(3, 1))
    yield found.position - place - found.arm


@proof(_statics.point_force, "these are the force, its moment, and the second derivatives of its work")
def _(at: Subject, force: Matrix, arm: Matrix) -> Residuals:
    yield at().load - force.col_join(arm.cross(force))
    yield at().stiffness + Matrix([rate(force.dot(_moved(arm)), _ALL, *pair) for pair in _pairs(_MOVES[3:])])


@proof(_statics.span, "so far along this unit vector is the other end, and a taut string resists only across itself")
def _(at: Subject, first: Matrix, second: Matrix) -> Residuals:
    length, direction, bend = at()
    yield from (first + length * direction - second, direction.dot(direction) - 1, not_negative(length))
    across = eye(3) - direction * direction.T
    yield bend * length - Matrix([across[pair] for pair in _pairs(range(3))])


@proof(
    _statics.catenary_energy,
    "it is the Legendre transform of the complementary energy, summed along the line",
    positive="H weight ea raised spare",
    restricted="span height",
)
def _(at: Subject, H: Expr, weight: Expr, ea: Expr, raised: Expr, spare: Expr) -> Residuals:
    h, v = Dummy(positive=True), Dummy(positive=True)
    tension = sqrt(h**2 + v**2)
    primitive = integrate(tension + tension**2 / (2 * ea), v) / weight
    for foot, grounded in ((0, spare), (weight * spare, 0)):
        V = foot + weight * raised
        parts = Matrix([primitive, primitive.diff(h), primitive.diff(v)])
        span_on_ground = Matrix([h + h**2 / (2 * ea), 1 + h / ea, 0])
        complementary, span, height = (parts.subs(v, V) - parts.subs(v, foot) + grounded * span_on_ground).subs(h, H)
        found = at(V=V, span=span, height=height, length=raised + grounded)
        yield found.energy - (H * span + V * height - complementary)


@proof(_statics.anchored, "the pull turns with the line, and changes as its compliance says", positive="H")
def _(at: Subject, apart: Matrix, H: Expr, V: Expr, compliance: Matrix) -> Residuals:
    rates, shift = Matrix([compliance[:2], compliance[1:]]).inv(), _MOVES[:3, :]
    moved = apart + shift[:2, :]
    span = sqrt(moved.dot(moved))
    pull = Matrix([H, V]) + rates * Matrix([span - sqrt(apart.dot(apart)), shift[2]])
    force, at_rest = -(moved * pull[0] / span).col_join(pull[1:, :]), dict.fromkeys(shift, 0)
    yield at().force - force.subs(at_rest)
    yield at().stiffness + Matrix([force.jacobian(shift)[pair] for pair in _pairs(range(3))]).subs(at_rest)
    yield at(H=0).force - Matrix([0, 0, -V])
    yield at(H=0).stiffness - Matrix([0, 0, 0, 0, 0, rates[1, 1]])


@proof(_statics.coupling, "these are the mixed derivatives of the spring's energy")
def _(at: Subject, spring: Matrix, arm: Matrix, other: Matrix) -> Residuals:
    others = vector("second", 6)
    stretch = _moved(arm) - arm - _moved(other, others) + other
    energy = sum(
        k * stretch[a] * stretch[b] / (1 + (a == b)) for k, (a, b) in zip(spring, _pairs(range(3)), strict=True)
    )
    yield at().block + Matrix([rate(energy, [*_MOVES, *others], a, b) for a in _MOVES for b in others])


@proof(_statics.solid, "these are the energy of a mass at its centre, and its derivatives")
def _(at: Subject, rotation: Matrix, height: Expr, mass: Expr) -> Residuals:
    centre = vector("centre")
    energy = mass * (height + _moved(rotation.reshape(3, 3) * centre)[2])
    yield from _vertical(at(solid=[mass, *(mass * centre)]), energy)


@proof(_statics.sea, "these are the energy of the water that a wall-sided body displaces, and its derivatives")
def _(at: Subject, density: Expr, level: Expr, volume: Expr, moment: Matrix, waterplane: Matrix) -> Residuals:
    wet = wall_sided(small_turn(_MOVES[3:, :]), -_MOVES[2], level, volume, moment, waterplane)
    yield from _vertical(at(), density * (wet.volume * (level - _MOVES[2]) - wet.moment[2]))


@proof(
    _statics.tank,
    "these are the energy of the liquid and its derivatives, with the level as the multiplier that keeps its volume",
    positive="area",
)
def _(
    at: Subject, density: Expr, contents: Expr, height: Expr, level: Expr, volume: Expr, moment: Matrix, area: Expr
) -> Residuals:
    for size, compliance in ((area, 1 / (density * area)), (-area, 0)):
        waterplane = Matrix([size, *vector("surface", 5)])
        wet = wall_sided(small_turn(_MOVES[3:, :]), _RISE, level, volume, moment, waterplane)
        energy = contents * (height + _MOVES[2]) + wet.moment[2] + (level + _RISE) * (contents - wet.volume)
        yield from _vertical(at(waterplane=waterplane), density * energy, compliance)


@proof(_statics.loading, "for a liquid, this is what the transport theorem gives", positive="area")
def _(at: Subject, trim: Expr, level: Expr, volume: Expr, area: Expr) -> Residuals:
    wet = {"level": level, "volume": volume, "moment": vector("moment"), "waterplane": [area, *vector("surface", 5)]}
    energy, load, stiffness = at.other(_statics.tank, density=1, contents=volume, height=0, **wet)
    exact = at.other(afloat.liquid_load, density=1, wanted=volume, trim=trim, **wet).loading
    yield at(element=[energy, *load, *stiffness]).loading - exact
