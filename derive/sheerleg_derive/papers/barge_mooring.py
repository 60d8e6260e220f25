"""Park, Kim, Moon and Jang, "Changes of Mooring Force due to Structural Modification of a Barge Ship".

Frame: x forward from the stern, y up. Theta is positive bow up.
"""

from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, Rational, atan, cos, integrate, sin, solve
from sympy.physics.mechanics import Point, ReferenceFrame, dynamicsymbols

from sheerleg_derive import Quantity, derivation, flag_if, let, prove_zero

__all__ = ["add_part", "body_axes", "sine_buoyancy", "trim_from_drafts"]

_Parts = Annotated[Matrix, Quantity("m^3, m^4, m^4", "volume and its moments so far", "V M_x M_y")]


class Sum(NamedTuple):
    parts: _Parts
    centre: Annotated[Matrix, Quantity("m", "centre of that volume", "x_b y_b")]


class Trim(NamedTuple):
    theta: Annotated[Expr, Quantity("deg", "trim, bow up")]


class Area(NamedTuple):
    area: Annotated[Expr, Quantity("m^2", "area between the wave and the hull")]
    moment: Annotated[Expr, Quantity("m^3", "its moment about x = 0")]


class Rates(NamedTuple):
    rates: Annotated[Matrix, Quantity("m/s^2", "rates of the velocity's parts along the body's axes", "du dv")]
    omitted: Annotated[Matrix, Quantity("m/s^2", "the share of them that the paper leaves out", "turn_u turn_v")]


@derivation("Table 3")
def add_part(
    parts: _Parts,
    area: Annotated[Expr, Quantity("m^2", "area of one more part of the profile")],
    breadth: Annotated[Expr, Quantity("m", "its breadth")],
    centre: Annotated[Matrix, Quantity("m", "its centre", "x y")],
) -> Sum:
    """Sum the parts of the hull under water."""
    total = let("total", parts + area * breadth * Matrix([1, *centre]), ["V", "M_x", "M_y"])
    return Sum(total, total[1:, :] / total[0])


@derivation("section 2.2", [{"stern": 1.3, "stem": 0.5, "L": 46.1}])
def trim_from_drafts(
    stern: Annotated[Expr, Quantity("m", "draft at the stern")],
    stem: Annotated[Expr, Quantity("m", "draft at the stem")],
    L: Annotated[Expr, Quantity("m", "length between them")],
) -> Trim:
    """The slope of the waterline on the hull."""
    return Trim(atan((stern - stem) / L))


@derivation("section 3.3")
def sine_buoyancy(
    T: Annotated[Expr, Quantity("m", "height of the wave")],
    kappa: Annotated[Expr, Quantity("rad/m", "wavenumber")],
    omega_t: Annotated[Expr, Quantity("rad", "frequency times time")],
    line: Annotated[Matrix, Quantity("1, m", "the hull's bottom is y = a x + b", "a b")],
    ends: Annotated[Matrix, Quantity("m", "ends of a wet stretch", "x0 x1")],
) -> Area:
    """The area under a sine wave and over one straight stretch of the bottom."""
    x, k = Dummy(real=True), Dummy(positive=True)
    depth = T / 2 * sin(omega_t + k * x) - (line[0] * x + line[1])
    primitives = [integrate(depth * x**power, x) for power in (0, 1)]
    prove_zero("these are its integrals", [one.diff(x) - depth * x**power for power, one in enumerate(primitives)])
    message = "the wave is so long beside the stretch that rounding spoils these closed forms"
    flag_if(abs(kappa * (ends[1] - ends[0])) < Rational(1, 1000), "cancels", message)
    return Area(*((one.subs(x, ends[1]) - one.subs(x, ends[0])).subs(k, kappa) for one in primitives))


@derivation("section 3.2, corrected")
def body_axes(
    excess: Annotated[Expr, Quantity("m/s^2", "buoyancy less weight, over mass")],
    theta: Annotated[Expr, Quantity("deg", "pitch, bow up")],
    velocity: Annotated[Matrix, Quantity("m/s, m/s, rad/s", "velocity along the body's axes, and of pitch", "u v r")],
) -> Rates:
    """Newton's law along the body's axes. The paper has it without the terms for a turning frame."""
    angle, u, v = dynamicsymbols("theta u v", real=True)
    world, centre = ReferenceFrame("N"), Point("G")
    body = world.orientnew("B", "Axis", (angle, world.z))
    centre.set_vel(world, u * body.x + v * body.y)
    balance = (centre.acc(world) - excess * world.y).to_matrix(body)[:2]
    solved = solve(balance, [u.diff(), v.diff()])
    now = [(angle.diff(), velocity[2]), (u, velocity[0]), (v, velocity[1]), (angle, theta)]
    rates = Matrix([solved[u.diff()], solved[v.diff()]]).subs(now)
    printed = excess * Matrix([sin(theta), cos(theta)])
    prove_zero("the printed equations hold while she does not turn", (rates - printed).subs(velocity[2], 0))
    return Rates(rates, (rates - printed).expand())
