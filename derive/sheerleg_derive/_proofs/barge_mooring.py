"""Proofs of `papers.barge_mooring`."""

from sympy import Expr, Matrix, cos, sin, zeros

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import UP, not_negative, rate, turned, vector
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.papers import barge_mooring


@proof(barge_mooring.add_part, "the sum has the moments of its parts about any point, and none about its centre")
def _(at: Subject, parts: Matrix, area: Expr, breadth: Expr, centre: Matrix) -> Residuals:
    found = at()
    for point in (zeros(2, 1), vector("point", 2)):
        before, after = (one[1:, :] - one[0] * point for one in (parts, found.parts))
        yield after - before - area * breadth * (centre - point)
    yield found.parts[1:, :] - found.parts[0] * found.centre


@proof(barge_mooring.trim_from_drafts, "at this trim the two marks are level, and she is the right way up")
def _(at: Subject, stern: Expr, stem: Expr, L: Expr) -> Residuals:
    theta = at().theta
    yield from (turned(Matrix([L, stem - stern, 0]), UP, theta)[1], not_negative(cos(theta)))


@proof(barge_mooring.sine_buoyancy, "they start from zero, and grow by the depth of water and its moment")
def _(at: Subject, T: Expr, kappa: Expr, omega_t: Expr, line: Matrix, ends: Matrix) -> Residuals:
    found, (start, x) = Matrix(at()), ends
    depth = T * sin(omega_t + kappa * x) / 2 - line.dot([x, 1])
    yield from (found.diff(x) - depth * Matrix([1, x]), found.subs(x, start))


@proof(
    barge_mooring.body_axes,
    "in the world she accelerates straight up; without the omitted share, only if she does not turn",
)
def _(at: Subject, excess: Expr, theta: Expr, velocity: Matrix, t: Expr) -> Residuals:
    found = at()
    for rates, turning in ((found.rates, velocity[2]), (found.rates - found.omitted, 0)):
        in_world = turned(Matrix([*(velocity[:2, :] + rates * t), 0]), UP, theta + turning * t)
        yield rate(in_world, [t], t) - Matrix([0, excess, 0])
