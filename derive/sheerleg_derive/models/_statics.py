"""The elements of the statics core. Each states an energy, and its load and stiffness are derivatives of that.

World axes X, Y and Z. A body shifts along them, and makes small turns A, B and C about them through its origin. A tonne
stands for its weight. A stiffness is the lower triangle of the Hessian, row by row.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, Max, Min, Piecewise, factor_terms, hessian, integrate, sqrt

from sheerleg_derive import Quantity, derivation, let
from sheerleg_derive.mechanics.balance import square
from sheerleg_derive.mechanics.integrals import over_waterplane, spins
from sheerleg_derive.models._ship import Density, Level, Moment, Rotation, Solid, Trim, Volume, Waterplane
from sheerleg_derive.models.afloat import Load
from sheerleg_derive.models.lines import _CHAIN, _H, _V, _Compliance, _Ea, _Length, _Span, _Weight
from sheerleg_derive.models.lines import _Height as _LineHeight

__all__ = ["anchored", "catenary_energy", "coupling", "loading", "point", "point_force", "sea", "solid", "span", "tank"]

_MOVES = Matrix([Dummy(real=True) for _ in range(6)])
_AT_REST = dict.fromkeys(_MOVES, 0)


def _stiffness(meaning: str, pairs: Sequence[str]) -> Quantity:
    units = [["tf/m", "tf", "tf m"][sum(freedom in "ABC" for freedom in pair)] for pair in pairs]
    return Quantity(", ".join(units), meaning, " ".join(f"K_{pair}" for pair in pairs))


def _pairs(freedoms: str) -> list[str]:
    return [row + column for index, row in enumerate(freedoms) for column in freedoms[: index + 1]]


_Arm = Annotated[Matrix, Quantity("m", "world vector from the body's origin to the point", "arm_X arm_Y arm_Z")]
_Place = Annotated[Matrix, Quantity("m", "the body's origin in the world", "X Y Z")]
_Height = Annotated[Expr, Quantity("m", "Z of the body's origin in the world")]
_Element = Annotated[
    Matrix,
    Quantity(
        "1", "the outputs of `solid` or `tank`", "energy L_Z L_A L_B " + " ".join(f"K_{one}" for one in _pairs("ZABC"))
    ),
]
_Spring = Annotated[Matrix, _stiffness("stiffness between two points", _pairs("XYZ"))]


class Point(NamedTuple):
    arm: _Arm
    position: Annotated[Matrix, Quantity("m", "the point in the world", "at_X at_Y at_Z")]


class PointForce(NamedTuple):
    load: Annotated[Matrix, Quantity("tf, tf, tf, tf m, tf m, tf m", "force and moment", "L_X L_Y L_Z L_A L_B L_C")]
    stiffness: Annotated[Matrix, _stiffness("stiffness against turning", _pairs("ABC"))]


class Span(NamedTuple):
    length: Annotated[Expr, Quantity("m", "distance between the points")]
    direction: Annotated[Matrix, Quantity("1", "unit vector from the first to the second", "n_X n_Y n_Z")]
    bend: Annotated[Matrix, Quantity("1/m", "stiffness for each unit of tension", "b_XX b_YX b_YY b_ZX b_ZY b_ZZ")]


class Stored(NamedTuple):
    energy: Annotated[Expr, Quantity("tf m", "energy of its stretch and of its weight")]


class Anchored(NamedTuple):
    force: Annotated[Matrix, Quantity("tf", "the pull on the fairlead", "F_X F_Y F_Z")]
    stiffness: _Spring


class Coupling(NamedTuple):
    block: Annotated[
        Matrix,
        _stiffness("by the first body's freedom, and then the second's", [a + b for a in "XYZABC" for b in "XYZABC"]),
    ]


class Vertical(NamedTuple):
    energy: Annotated[Expr, Quantity("tf m", "potential energy")]
    load: Annotated[Matrix, Quantity("tf, tf m, tf m", "upward force, and moments", "L_Z L_A L_B")]
    stiffness: Annotated[Matrix, _stiffness("stiffness", _pairs("ZABC"))]


def _turned(vector: Matrix) -> Matrix:
    """To second order in the turn."""
    turn = _MOVES[3:, :]
    return vector + turn.cross(vector) + turn.cross(turn.cross(vector)) / 2


def _lower(matrix: Matrix) -> Matrix:
    return Matrix([matrix[row, column] for row in range(matrix.rows) for column in range(row + 1)])


def _derivatives(energy: Expr) -> tuple[Matrix, Matrix]:
    """The load and the stiffness, before the body moves."""
    gradient = Matrix([energy]).jacobian(_MOVES).T
    return -gradient.xreplace(_AT_REST), gradient.jacobian(_MOVES).xreplace(_AT_REST)


def _vertical(energy: Expr) -> Vertical:
    load, stiffness = (part.applyfunc(factor_terms) for part in _derivatives(energy))
    return Vertical(factor_terms(energy.xreplace(_AT_REST)), load[2:5, :], _lower(stiffness[2:, 2:]))


def _submerged(rise: Expr, level: Expr, volume: Expr, moment: Matrix, waterplane: Matrix) -> Expr:
    """The integral of depth over what is under a plane, once the body has turned and the plane has risen in it."""
    A, B, _ = _MOVES[3:]
    layer = over_waterplane(lambda X, Y: (rise - Matrix([A, B, 0]).cross(Matrix([X, Y, 0]))[2]) ** 2 / 2, waterplane)
    return (level + rise) * volume - _turned(moment)[2] + layer


@derivation("rigid motion")
def point(
    rotation: Rotation, place: _Place, at: Annotated[Matrix, Quantity("m", "the point in the body", "x y z")]
) -> Point:
    """Where a point of a body is."""
    arm = let("arm", rotation.reshape(3, 3) * at, "XYZ")
    return Point(arm, place + arm)


@derivation("the work of a steady force")
def point_force(force: Annotated[Matrix, Quantity("tf", "the force", "F_X F_Y F_Z")], arm: _Arm) -> PointForce:
    """A force that keeps its size and direction. For a unit force, the load is the lever of a rope or a contact."""
    load, stiffness = _derivatives(-force.dot(_MOVES[:3, :] + _turned(arm)))
    return PointForce(load, _lower(stiffness[3:, 3:]).applyfunc(factor_terms))


@derivation("Pythagoras' theorem, differentiated")
def span(
    first: Annotated[Matrix, Quantity("m", "one end, in the world", "X1 Y1 Z1")],
    second: Annotated[Matrix, Quantity("m", "the other", "X2 Y2 Z2")],
) -> Span:
    """A straight part of a rope. Its energy is its tension times its length."""
    apart, shift = let("apart", second - first, "XYZ"), _MOVES[:3, :]
    length, unit, distance = (
        let("length", sqrt(square(apart))),
        Matrix([Dummy() for _ in range(3)]),
        Dummy(positive=True),
    )
    inverse = let("inverse", 1 / length)
    direction = let("n", apart * inverse, "XYZ")
    # The unit vector's square is 1, but with it the terms that would cancel drop out.
    moved = sqrt(distance**2 + 2 * distance * unit.dot(shift) + square(unit) * square(shift))
    bend = (_lower(hessian(moved, list(shift))).xreplace(_AT_REST) * distance).expand()
    return Span(length, direction, inverse * bend.xreplace(dict(zip(unit, direction, strict=True))))


@derivation(
    "complementary energy, and Euler's theorem on homogeneous functions",
    [_CHAIN | {"H": 10, "V": 3}, _CHAIN | {"H": 80, "V": 20}],
)
def catenary_energy(
    H: _H, V: _V, span: _Span, height: _LineHeight, length: _Length, weight: _Weight, ea: _Ea
) -> Stored:
    """The energy of a catenary, from the pull that takes it to this span and height."""
    hung, foot, s = let("hung", Min(V / weight, length)), let("foot", Max(V - weight * length, 0)), Dummy()
    elastic = (H**2 * length + integrate(((foot + weight * s) ** 2).expand(), (s, 0, hung))) / (2 * ea)
    anchor, work = let("anchor", sqrt(H**2 + foot**2)), let("work", H * span + V * height)
    # In H, V and the length together, the complementary energy is of degree 2, but for its elastic part, of degree 3.
    complementary = (work + length * (anchor + anchor**2 / (2 * ea)) - elastic) / 2
    return Stored(work - complementary)


@derivation("the energy of a line in a vertical plane, to second order")
def anchored(
    apart: Annotated[Matrix, Quantity("m", "from the anchor to the fairlead, seen from above", "apart_X apart_Y")],
    H: _H,
    V: _V,
    compliance: _Compliance,
) -> Anchored:
    """What a line from an anchor does to its fairlead. With no horizontal pull, it resists only a rise."""
    inverse = let("inverse", Piecewise((1 / sqrt(square(apart)), H > 0), (0, True)))
    unit, shift = let("n", apart * inverse, "XY"), _MOVES[:2, :]
    along = unit.dot(shift)
    change = Matrix([along + inverse * (square(shift) - along**2) / 2, _MOVES[2]])
    flexibility = Matrix([compliance[:2], compliance[1:]])
    rates = flexibility.adjugate() * let("per_determinant", 1 / flexibility.det())
    load, stiffness = _derivatives(Matrix([H, V]).dot(change) + change.dot(rates * change) / 2)
    return Anchored(load[:3, :], _lower(stiffness[:3, :3]).applyfunc(factor_terms))


@derivation("the energy of a spring between two bodies")
def coupling(
    spring: _Spring,
    arm: _Arm,
    other: Annotated[Matrix, Quantity("m", "the same for the second point", "other_X other_Y other_Z")],
) -> Coupling:
    """What a stiffness between two points gives their bodies. With one arm twice, it is that body's own block."""
    first, second = ((_MOVES[:3, :] + _turned(one)).jacobian(_MOVES).xreplace(_AT_REST) for one in (arm, other))
    matrix = Matrix(3, 3, [spring[index] for index in (0, 1, 3, 1, 2, 4, 3, 4, 5)])
    turning = let("S", matrix * second[:, 3:], [a + b for a in "XYZ" for b in "ABC"])
    return Coupling(first.T * matrix.row_join(turning))


@derivation("the work of lifting a mass", check_units=False)
def solid(rotation: Rotation, height: _Height, solid: Solid) -> Vertical:
    """The weight of the masses that are fixed in a body."""
    moment = let("N", rotation.reshape(3, 3) * solid[1:, :], "XYZ")
    return _vertical(solid[0] * (height + _MOVES[2]) + _turned(moment)[2])


@derivation("the work of pushing water aside", check_units=False)
def sea(density: Density, level: Level, volume: Volume, moment: Moment, waterplane: Waterplane) -> Vertical:
    """Buoyancy, from what is under a plane that stays where it is in the world. `level` is from the body's origin."""
    return _vertical(density * _submerged(-_MOVES[2], level, volume, moment, waterplane))


@derivation("the work of lifting a liquid that keeps its volume", check_units=False)
def tank(
    density: Density,
    contents: Annotated[Expr, Quantity("m^3", "the liquid's own volume")],
    height: _Height,
    level: Level,
    volume: Volume,
    moment: Moment,
    waterplane: Waterplane,
) -> Vertical:
    """A liquid with a free surface, from what is under a level that is nearly right."""
    rise = Dummy(real=True)
    energy = contents * (height + _MOVES[2] + level + rise) - _submerged(rise, level, volume, moment, waterplane)
    # The volume is kept where this is stationary in the rise. A full tank has no surface to move.
    area = -energy.diff(rise, 2)
    per_area = let("per_area", Piecewise((1 / area, area > 0), (0, True)))
    return _vertical(density * (energy + per_area * energy.diff(rise) ** 2 / 2).subs(rise, 0))


@derivation("the chain rule, from turns about the world's axes to heel and trim", check_units=False)
def loading(trim: Trim, element: _Element) -> Load:
    """The moments of an element's mass, and their rates with heel and trim, from its energy, loads and stiffness."""
    energy, _, L_A, L_B, _, _, K_AA, _, K_BA, K_BB, *_ = element
    moment = Matrix([L_B, -L_A, energy])
    # A spin about the vertical carries the moments round with it.
    per_turn = Matrix([[-K_BA, -K_BB, -moment[1]], [K_AA, K_BA, moment[0]]])
    axes = Matrix.hstack(*(Matrix([spin[2, 1], spin[0, 2], spin[1, 0]]) for spin in spins(trim)))
    return Load(Matrix([*moment, *(per_turn * axes)]))
