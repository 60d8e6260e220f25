"""Mooring lines from an anchor on a flat seabed: a spring that only pulls, and the elastic catenary.

A line lies in a vertical plane. H and V are the horizontal and vertical parts of its tension at the fairlead. The
seabed has no friction.
"""

from typing import Annotated, NamedTuple

from sympy import (
    Dummy,
    Expr,
    Matrix,
    Max,
    Min,
    Piecewise,
    Rational,
    asinh,
    expand_trig,
    factor,
    integrate,
    sinh,
    solve,
    sqrt,
)

from sheerleg_derive import Quantity, definition, derivation, let, prove_zero
from sheerleg_derive.mechanics.balance import solve_linear
from sheerleg_derive.mechanics.ropes import spring_rate

__all__ = [
    "allowed_load",
    "catenary",
    "catenary_guess",
    "catenary_loads",
    "catenary_step",
    "plumb",
    "spring",
    "utilisation",
]

_Span = Annotated[Expr, Quantity("m", "horizontal distance from the anchor to the fairlead")]
_Height = Annotated[Expr, Quantity("m", "height of the fairlead above the seabed")]
_Length = Annotated[Expr, Quantity("m", "unstretched length")]
_Weight = Annotated[Expr, Quantity("tf/m", "weight in water of a metre")]
_Ea = Annotated[Expr, Quantity("tf", "axial stiffness")]
_H = Annotated[Expr, Quantity("tf", "horizontal pull")]
_V = Annotated[Expr, Quantity("tf", "vertical pull at the fairlead")]
_Compliance = Annotated[Matrix, Quantity("m/tf", "the Jacobian, which is symmetric", "span_by_H span_by_V height_by_V")]
_Breaking = Annotated[Expr, Quantity("tf", "tension at which the line parts")]
_Factor = Annotated[Expr, Quantity("1", "breaking load over allowed load")]
_CHAIN = {"length": 100, "weight": 0.05, "ea": 40000}


class Allowed(NamedTuple):
    allowed: Annotated[Expr, Quantity("tf", "greatest tension that is allowed")]


class Usage(NamedTuple):
    utilisation: Annotated[Expr, Quantity("1", "share of the allowed load")]


class Loads(NamedTuple):
    H: _H
    V: _V
    tension: Annotated[Expr, Quantity("tf", "tension at the fairlead")]
    uplift: Annotated[Expr, Quantity("tf", "upward pull on the anchor")]
    tautness: Annotated[Expr, Quantity("tf", "positive while the line is taut")]


class Shape(NamedTuple):
    span: _Span
    height: _Height
    compliance: _Compliance
    grounded: Annotated[Expr, Quantity("m", "unstretched length on the seabed")]


class Pull(NamedTuple):
    H: _H
    V: _V


class Plumb(NamedTuple):
    V: _V
    slack_span: Annotated[Expr, Quantity("m", "the line has no horizontal pull up to this span")]


@derivation("Hooke's law, with a dashpot beside the spring", [{"taut": 1, "length": 1}, {"taut": 0}])
def spring(
    span: _Span,
    height: _Height,
    velocity: Annotated[Matrix, Quantity("m/s", "rates of the span and the height", "span_rate height_rate")],
    length: _Length,
    ea: _Ea,
    damping: Annotated[Expr, Quantity("s", "the dashpot's constant over the spring's")],
    taut: Annotated[Expr, Quantity("1", "1 or 0; the caller switches it where `tautness` changes sign")],
) -> Loads:
    """A straight, weightless line. It pulls while it is stretched and the dashpot would not make it push."""
    chord = sqrt(span**2 + height**2)
    distance = let("distance", chord)
    direction = let("direction", Matrix([chord]).jacobian([span, height]).T.subs(chord, distance), "HV")
    rate = let("rate", spring_rate(ea, length))
    elastic = let("elastic", rate * (distance - length))
    pull = let("pull", elastic + rate * damping * direction.dot(velocity))
    tension = let("tension", taut * pull)
    H, V = tension * direction
    return Loads(H, V, tension, V, Piecewise((pull, taut > 0), (Min(elastic, pull), True)))


def _integrated(H: Expr, V: Expr, foot: Expr, length: Expr, weight: Expr, ea: Expr) -> Matrix:
    """The span and height, from the slope of each stretched element. `foot` is the vertical pull at the bottom."""
    h, v = Dummy(positive=True), Dummy(positive=True)
    tension = sqrt(h**2 + v**2)
    element = (Matrix([h, v]) / tension + Matrix([h, v]) / ea) / weight
    primitive = element.applyfunc(lambda part: integrate(part.expand(), v))
    grounded = length - (V - foot) / weight
    return (primitive.subs(v, V) - primitive.subs(v, foot) + Matrix([grounded * (1 + h / ea), 0])).subs(h, H)


@derivation(
    "balance of each element, integrated along the line", [_CHAIN | {"H": 10, "V": 3}, _CHAIN | {"H": 80, "V": 20}]
)
def catenary(H: _H, V: _V, length: _Length, weight: _Weight, ea: _Ea) -> Shape:
    """Where the fairlead is, for a given pull. No term cancels as the line grows light or vertical."""

    def shape(H: Expr, V: Expr, foot: Expr, hung: Expr, T: Expr, T0: Expr, q: Expr, turn: Expr) -> Matrix:
        rise, bend = hung * (V + foot) / (T + T0), H**2 * q / (weight * T * T0)
        span = length - hung + H * length / ea + H * turn / weight
        height = rise + hung * (V + foot) / (2 * ea)
        return Matrix([span, height, length / ea + turn / weight - bend, -H * rise / (T * T0), bend + hung / ea])

    def sinh_of_turn(V: Expr, foot: Expr, hung: Expr, T: Expr, T0: Expr) -> Expr:
        return weight * hung * (V + foot) / (V * T0 + foot * T)

    # The proof is rational in the exponentials a and b of the hyperbolic slopes at the two ends.
    h, top, bottom, a, b = (Dummy(positive=True) for _ in range(5))
    plain = _integrated(h, top, bottom, length, weight, ea)
    prove_zero("moving the touchdown point changes nothing to first order", plain.diff(bottom).subs(bottom, 0))
    by_H, by_V = plain.diff(h), plain.diff(top) + plain.diff(bottom)
    ends = sqrt(h**2 + top**2), sqrt(h**2 + bottom**2)
    turn = asinh(top / h) - asinh(bottom / h)
    q = sinh_of_turn(top, bottom, (top - bottom) / weight, *ends)
    stable = shape(h, top, bottom, (top - bottom) / weight, *ends, q, turn)

    def rational(expression: Expr) -> Expr:
        expression = expression.subs({top: h * (a - 1 / a) / 2, bottom: h * (b - 1 / b) / 2})
        return expression.replace(
            lambda part: part.is_Pow and not part.exp.is_Integer, lambda part: factor(part.base) ** part.exp
        )

    prove_zero("the two ends' slopes differ by asinh(q)", [rational(expand_trig(sinh(turn)) - q)])
    prove_zero("this is the integral, with its Jacobian", map(rational, stable - Matrix([*plain, by_H[0], *by_V])))
    prove_zero("the Jacobian is symmetric", [rational(by_H[1] - by_V[0])])

    hung, foot = let("hung", Min(V / weight, length)), let("foot", Max(V - weight * length, 0))
    T, T0 = let("T", sqrt(H**2 + V**2)), let("T0", sqrt(H**2 + foot**2))
    q = let("q", sinh_of_turn(V, foot, hung, T, T0))
    found = shape(H, V, foot, hung, T, T0, q, let("turn", asinh(q)))
    return Shape(found[0], found[1], found[2:, :], length - hung)


@derivation("Newton's method")
def catenary_step(
    miss: Annotated[Matrix, Quantity("m", "span and height wanted, less those reached", "span_miss height_miss")],
    compliance: _Compliance,
) -> Pull:
    """The change of pull that takes the fairlead to where it is wanted."""
    step, jacobian = Matrix([Dummy(), Dummy()]), Matrix([compliance[:2], compliance[1:]])
    solution, _ = solve_linear(jacobian * step - miss, list(step), "determinant")
    prove_zero("the linearised miss vanishes", jacobian * solution - miss)
    return Pull(*solution)


@derivation("the definition of a safety factor")
def allowed_load(breaking_load: _Breaking, safety_factor: _Factor) -> Allowed:
    """The most that a line may be asked to carry."""
    definition("a safety factor is the breaking load over the allowed load")
    allowed = Dummy()
    return Allowed(solve(breaking_load - safety_factor * allowed, allowed)[0])


@derivation("the definition of a safety factor")
def utilisation(
    peak: Annotated[Expr, Quantity("tf", "greatest tension")], breaking_load: _Breaking, safety_factor: _Factor
) -> Usage:
    """How near a line comes to its allowed load."""
    definition("utilisation is a load over the allowed load")
    return Usage(peak / allowed_load(breaking_load=breaking_load, safety_factor=safety_factor).allowed)


@derivation("the catenary with H = 0", [_CHAIN | {"height": 20}, _CHAIN | {"height": 100.1}])
def plumb(height: _Height, length: _Length, weight: _Weight, ea: _Ea) -> Plumb:
    """A line that hangs straight down, with the rest of it loose on the seabed or else with none left."""
    v, s = Dummy(positive=True), Dummy(positive=True)
    hung = let("hung", 2 * height / (1 + sqrt(1 + 2 * weight * height / ea)))
    prove_zero("the hanging part stretches to the height", [integrate(1 + weight * s / ea, (s, 0, hung)) - height])
    lifted = solve(integrate(1 + (v - weight * s) / ea, (s, 0, length)) - height, v)[0]
    stretched = lifted.subs(height, length + s).expand().subs(s, height - length)
    return Plumb(Piecewise((weight * hung, hung <= length), (stretched, True)), Max(length - hung, 0))


@derivation("a shallow parabola", [_CHAIN | {"span": 90, "height": 20}, _CHAIN | {"span": 99, "height": 20}])
def catenary_guess(span: _Span, height: _Height, length: _Length, weight: _Weight, ea: _Ea) -> Pull:
    """A start for Newton's method."""
    chord = let("chord", sqrt(span**2 + height**2))
    strain, s = let("strain", chord / length - 1), Dummy()
    # The sag takes up this share of the length, over the square of the tension.
    sag = let("sag", integrate((weight * span * s) ** 2 / 2, (s, -Rational(1, 2), Rational(1, 2))))
    just_taut = let("just_taut", (sag * ea) ** Rational(1, 3))
    tension = Piecewise((Min(just_taut, sqrt(-sag / strain)), strain < 0), (just_taut + ea * strain, True))
    H = let("H", let("tension", tension) * span / chord)
    touching = let("touching", sqrt((H + weight * height) ** 2 - H**2))
    clear = H * height / span + weight * length / 2
    return Pull(H, Piecewise((touching, (touching > 0) & (touching < weight * length)), (clear, True)))


@derivation("balance of the whole line", [_CHAIN | {"V": 20}])
def catenary_loads(H: _H, V: _V, length: _Length, weight: _Weight) -> Loads:
    """The loads at a catenary's ends. It counts as taut when none of it is left on the seabed."""
    spare = let("spare", V - weight * length)
    return Loads(H, V, sqrt(H**2 + V**2), Max(spare, 0), spare)
