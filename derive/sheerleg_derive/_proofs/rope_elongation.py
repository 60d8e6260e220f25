"""Proofs of `papers.rope_elongation`."""

from sympy import Expr, Matrix, zeros

from sheerleg_derive._proofs import proof, statuses
from sheerleg_derive._proofs._geometry import polygon, vector
from sheerleg_derive._proofs._lifting import BALANCE, left_over, posed
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.papers import rope_elongation


@proof(
    rope_elongation.compatibility,
    "a rigid movement leaves no misfit, and any further stretch of rope 4 counts by the plan of the other lugs",
)
def _(at: Subject, psi: Expr, theta: Expr, phi: Expr, lug4: Matrix, sinkage: Expr, extra: Expr) -> Residuals:
    turn, tilt, offsets = posed(psi, theta, phi), vector("tilt"), [vector(f"to_{number}") for number in (1, 2, 3)]
    levers = [turn * offset for offset in offsets]
    stretches = [*(sinkage + tilt.cross(lever)[1] for lever in levers), sinkage + extra]
    found = at(stretch=stretches, **{f"lug{number}": lug4 + offset for number, offset in enumerate(offsets, 1)})
    yield found.misfit - 2 * extra * polygon(*((lever[0], lever[2]) for lever in levers))[0]


def _levers(at: Subject) -> list[Matrix]:
    """Level, from lug 4 to each lug and to G."""
    return [
        zeros(3, 1) if name == "4" else Matrix([at.step(f"lever_{name}_x"), 0, at.step(f"lever_{name}_z")])
        for name in "1234G"
    ]


@proof(rope_elongation.tensions, BALANCE)
def _(
    at: Subject,
    psi: Expr,
    theta: Expr,
    phi: Expr,
    W: Expr,
    lug1: Matrix,
    lug2: Matrix,
    lug3: Matrix,
    lug4: Matrix,
    centre: Matrix,
) -> Residuals:
    turn = posed(psi, theta, phi)
    for lever, point in zip(_levers(at), (lug1, lug2, lug3, lug4, centre), strict=True):
        yield (lever - turn * (point - lug4))[[0, 2], :]
    yield left_over(_levers(at), at.named(), W)


@proof(
    rope_elongation.tensions,
    "no tensions that balance one another do work on the stretches, so the strain energy is least",
)
def _(
    at: Subject, psi: Expr, theta: Expr, phi: Expr, H: Expr, lug1: Matrix, lug2: Matrix, lug3: Matrix, lug4: Matrix
) -> Residuals:
    lengths, turn = [at.step(f"length_{number}") for number in range(1, 5)], posed(psi, theta, phi)
    yield from (length + (turn * lug)[1] - H for length, lug in zip(lengths, (lug1, lug2, lug3, lug4), strict=True))
    plan = [(lever[0], lever[2]) for lever in _levers(at)[:4]]
    balanced = [(-1) ** rope * polygon(*plan[:rope], *plan[rope + 1 :])[0] for rope in range(4)]
    yield sum(one * tension * length for one, tension, length in zip(balanced, at.named(), lengths, strict=True))


statuses(
    rope_elongation.tensions,
    {"psi": 0, "theta": 0, "phi": 0, "H": 1.01, "x1": 0, "x2": 2, "x3": 2, "x4": 0, "z1": 2, "z2": 2, "z3": 0, "z4": 0},
    ("lug_above_hook", {"y2": 1.01}),
    ("singular", {"z1": 1.9e-6, "z2": 1.9e-6}),
    ("rope_pushes", {"z1": 2.1e-6, "z2": 2.1e-6}),
)
