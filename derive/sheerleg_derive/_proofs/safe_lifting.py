"""Proofs of `papers.safe_lifting`."""

from sympy import Expr, Matrix, zeros

from sheerleg_derive._proofs import proof, statuses
from sheerleg_derive._proofs._geometry import vector
from sheerleg_derive._proofs._lifting import BALANCE, left_over, posed
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.papers import safe_lifting


@proof(safe_lifting.tensions_2d, BALANCE)
def _(at: Subject, phi: Expr, T3: Expr, W: Expr, lug1: Matrix, lug2: Matrix, lug3: Matrix, centre: Matrix) -> Residuals:
    yield left_over([posed(0, 0, phi) * Matrix([*one, 0]) for one in (lug1, lug2, lug3, centre)], [*at(), T3], W)


@proof(safe_lifting.tensions_2d_level, BALANCE)
def _(at: Subject, phi: Expr, T3: Expr, W: Expr, x: Matrix, D: Expr, centre: Matrix) -> Residuals:
    points = [*((along, D) for along in x), centre]
    yield left_over([posed(0, 0, phi) * Matrix([*one, 0]) for one in points], [*at(), T3], W)


@proof(safe_lifting.tensions_3d, BALANCE)
def _(at: Subject, psi: Expr, theta: Expr, phi: Expr, T4: Expr, W: Expr, lug3: Matrix) -> Residuals:
    turn, offsets = posed(psi, theta, phi), {name: vector(f"to_{name}") for name in ("lug1", "lug2", "lug4", "centre")}
    found = at(**{name: lug3 + offset for name, offset in offsets.items()})
    first, second, fourth, centre = (turn * offset for offset in offsets.values())
    yield left_over([first, second, zeros(3, 1), fourth, centre], [*found, T4], W)


@proof(safe_lifting.tensions_3d_rectangle, BALANCE)
def _(
    at: Subject, psi: Expr, theta: Expr, phi: Expr, T4: Expr, W: Expr, x: Matrix, z: Matrix, d: Expr, centre: Matrix
) -> Residuals:
    lugs = [Matrix([x[along], d, z[across]]) for along, across in ((0, 0), (1, 0), (1, 1), (0, 1))]
    turn = posed(psi, theta, phi)
    yield left_over([turn * one for one in [*lugs, centre]], [*at(), T4], W)


_PLANE = {"phi": 0, "W": 10, "x1": 0, "x2": 2}
_SPACE = _PLANE | {"psi": 0, "theta": 0, "x3": 2, "x4": 0, "z1": 2, "z2": 2, "z3": 0, "z4": 0}
for _kernel, _usual, _held in (
    (safe_lifting.tensions_2d, _PLANE, "T3"),
    (safe_lifting.tensions_2d_level, _PLANE, "T3"),
    (safe_lifting.tensions_3d, _SPACE, "T4"),
    (safe_lifting.tensions_3d_rectangle, _SPACE, "T4"),
):
    statuses(
        _kernel,
        _usual,
        ("rope_pushes", {_held: 10.1}),
        ("rope_pushes", {_held: -0.1}),
        ("singular", {"phi": 90 - 5e-11}),
        ("ok", {"phi": 90 - 2e-10}),
        ("singular", {"x2": 0}),
    )
