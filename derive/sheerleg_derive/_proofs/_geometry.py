"""Geometry for the proofs, by other means than those of `mechanics/`."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sympy import Abs, Dummy, Expr, Matrix, Poly, Rational, Symbol, cos, eye, sin, zeros

FORWARD, PORT, UP = (eye(3)[:, axis] for axis in range(3))
# kN in a tonne-force.
STANDARD_GRAVITY = Rational("9.80665")


def vector(name: str, size: int = 3) -> Matrix:
    return Matrix([Symbol(f"{name}_{index}", real=True) for index in range(size)])


def not_negative(value: Expr) -> Expr:
    """A residual that picks the positive one of two roots."""
    return Abs(value, evaluate=False) - value


def turned(point: Matrix, axis: Matrix, angle: Expr) -> Matrix:
    """Rodrigues' formula: a right-handed turn about a unit axis."""
    return point * cos(angle) + axis.cross(point) * sin(angle) + axis * axis.dot(point) * (1 - cos(angle))


def turns(*steps: tuple[Matrix, Expr]) -> Matrix:
    """The matrix of turns about fixed axes, one after another."""
    columns = [FORWARD, PORT, UP]
    for axis, angle in steps:
        columns = [turned(column, axis, angle).expand() for column in columns]
    return Matrix.hstack(*columns)


def attitude(heel: Expr, trim: Expr, yaw: Expr = 0) -> Matrix:
    return turns((FORWARD, heel), (PORT, trim), (UP, yaw))


def small_turn(turn: Matrix) -> Matrix:
    """The rotation by a vector of angles, to second order."""
    return Matrix.hstack(*(one + turn.cross(one) + turn.cross(turn.cross(one)) / 2 for one in (FORWARD, PORT, UP)))


def further(trim: Expr, more_heel: Expr, more_trim: Expr) -> Matrix:
    """How the world's view of a ship turns, to second order, as she heels about her own length and then trims."""
    return (small_turn(more_trim * PORT) * small_turn(more_heel * turned(FORWARD, PORT, trim))).expand()


def rate(value: Any, moves: Sequence[Symbol], *by: Symbol) -> Any:
    """A derivative where all the moves are zero."""
    for move in by:
        value = value.diff(move)
    return value.xreplace(dict.fromkeys(moves, 0))


def upper_triangle(energy: Expr, moves: Sequence[Symbol]) -> Matrix:
    """Of the Hessian, row by row."""
    slopes = [energy.diff(one) for one in moves]
    return Matrix([rate(slope, moves, other) for row, slope in enumerate(slopes) for other in moves[row:]])


def over_simplex(integrand: Callable[[Matrix], Any], corners: Sequence[Matrix]) -> Matrix:
    """The signed integrals of polynomials over a triangle in a plane or a tetrahedron, by Dirichlet's formula."""
    weights = [Dummy() for _ in corners]
    point = sum((weight * corner for weight, corner in zip(weights, corners, strict=True)), 0 * corners[0])
    jacobian = Matrix.hstack(*(corner - corners[0] for corner in corners[1:])).det(method="berkowitz")

    def integral(polynomial: Expr) -> Expr:
        return sum(
            size * Rational(math.prod(map(math.factorial, powers)), math.factorial(sum(powers) + len(corners) - 1))
            for powers, size in Poly(polynomial, *weights).terms()
        )

    return jacobian * Matrix([integral(one) for one in integrand(point)])


def polygon(*corners: Sequence[Expr]) -> Matrix:
    """The area and its two moments, by the shoelace formula. The corners go anticlockwise."""
    edges = zip(corners, [*corners[1:], corners[0]], strict=True)
    parts = ((x0 * y1 - x1 * y0) * Matrix([3, x0 + x1, y0 + y1]) / 6 for (x0, y0), (x1, y1) in edges)
    return sum(parts, zeros(3, 1))


def waterplane_terms(point: Matrix) -> list[Expr]:
    X, Y = point
    return [1, X, Y, X * X, X * Y, Y * Y]


def over_plane(first: Sequence[Expr], second: Sequence[Expr], waterplane: Matrix) -> Expr:
    """The integral of a product of two linear functions, each given by its coefficients of 1, X and Y."""
    A, A_X, A_Y, A_XX, A_XY, A_YY = waterplane
    return Matrix(first).dot(Matrix([[A, A_X, A_Y], [A_X, A_XX, A_XY], [A_Y, A_XY, A_YY]]) * Matrix(second))


class Wet(NamedTuple):
    volume: Expr
    moment: Matrix


def wall_sided(turn: Matrix, rise: Expr, level: Expr, volume: Expr, moment: Matrix, waterplane: Matrix) -> Wet:
    """What is under the water once a body has turned and the level has risen, if its sides were vertical there.

    Flare adds only terms of second order to these, and of third order to the energy.
    """
    up = turn[2, :]
    # In the body's old axes, the new surface is this high above the old one.
    layer = [(level + rise) / up[2] - level, -up[0] / up[2], -up[1] / up[2]]
    middle = [level + layer[0] / 2, layer[1] / 2, layer[2] / 2]
    gained = [over_plane(layer, weight, waterplane) for weight in ([1, 0, 0], [0, 1, 0], [0, 0, 1], middle)]
    return Wet(volume + gained[0], turn * (moment + Matrix(gained[1:])))


def unbalanced(*forces: tuple[Matrix, Matrix]) -> Matrix:
    """The virtual work of (point, force) pairs in each of six rigid motions."""
    shifts = [sum(force.dot(axis) for _, force in forces) for axis in (FORWARD, PORT, UP)]
    return Matrix([*shifts, *(sum(force.dot(axis.cross(at)) for at, force in forces) for axis in (FORWARD, PORT, UP))])
