"""The frame of the two lifting papers: x forward, y up, z to starboard."""

from collections.abc import Sequence

from sympy import Expr, Matrix, eye

from sheerleg_derive._proofs._geometry import turns, unbalanced

_X, _Y, _Z = (eye(3)[:, axis] for axis in range(3))
BALANCE = "the turned lugs' forces and moments balance the weight"


def posed(psi: Expr, theta: Expr, phi: Expr) -> Matrix:
    """Pitch, then yaw, then roll, each about the world's axis."""
    return turns((_Z, phi), (_Y, theta), (_X, psi))


def left_over(points: Sequence[Matrix], tensions: Sequence[Expr], weight: Expr) -> Matrix:
    """Of vertical ropes at world points, and the weight at the last point."""
    return unbalanced(*((point, force * _Y) for point, force in zip(points, [*tensions, -weight], strict=True)))
