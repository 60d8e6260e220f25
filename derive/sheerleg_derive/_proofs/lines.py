"""Proofs of `models.lines`."""

import math

from sympy import Expr, Matrix, Min, Piecewise, integrate, sqrt

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import FORWARD, UP, not_negative, rate, unbalanced
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import lines

_SPRING = {"span": 3, "height": 4, "length": 4, "damping": 1}


@proof(
    lines.spring,
    "it pulls along its chord with EA times the strain and its damped rate",
    cases=[_SPRING, _SPRING | {"taut": 0}, _SPRING | {"taut": 0, "span_rate": -9}],
)
def _(
    at: Subject, span: Expr, height: Expr, velocity: Matrix, length: Expr, ea: Expr, damping: Expr, taut: Expr, t: Expr
) -> Residuals:
    assert at.case
    found, chord = at(), Matrix([span, height]) + velocity * t
    strain = sqrt(chord.dot(chord)) / length - 1
    elastic, damped = (ea * rate(one, [t]) for one in (strain, strain + damping * strain.diff(t)))
    yield found.tension - taut * damped
    yield Matrix([found.H, found.V]) * sqrt(span**2 + height**2) - found.tension * Matrix([span, height])
    yield found.uplift - found.V
    yield found.tautness - (damped if at.case.get("taut", 1) > 0 else Min(elastic, damped))


def _hyperbolic(H: Expr, power: Expr) -> Expr:
    """The vertical pull where the slope is sinh(log(power)), which makes the tension rational."""
    return H * (power - 1 / power) / 2


_LIFTED = {"H": 4, "weight": 1, "V": 3, "length": 2.99, "a": 2, "b": 1.0025}
_GROUNDED = _LIFTED | {"length": 3.01}


@proof(
    lines.catenary,
    "each further element stretches by Hooke's law and lies along its tension; this is the Jacobian",
    positive="H weight ea a b",
    cases=[_LIFTED, _GROUNDED],
)
def _(at: Subject, H: Expr, V: Expr, length: Expr, weight: Expr, ea: Expr, a: Expr, b: Expr) -> Residuals:
    found, lifted = at(), at.case is _LIFTED
    end = Matrix([found.span, found.height])
    given = {V: _hyperbolic(H, a)} | ({length: (_hyperbolic(H, a) - _hyperbolic(H, b)) / weight} if lifted else {})
    element = Matrix([H, V]) * (1 / sqrt(H**2 + V**2) + 1 / ea)
    yield (end.diff(length) + weight * end.diff(V) - element).xreplace(given)
    yield (end.jacobian([H, V]) - Matrix([found.compliance[:2], found.compliance[1:]])).xreplace(given)
    yield found.grounded if lifted else weight * (length - found.grounded) - V
    # With nothing hanging, it lies stretched along the seabed or has no length.
    yield end.xreplace({length: 0}) if lifted else end.xreplace({V: 0}) - Matrix([length * (1 + H / ea), 0])


@proof(lines.catenary_step, "the linearised miss vanishes")
def _(at: Subject, miss: Matrix, compliance: Matrix) -> Residuals:
    H, V = at()
    yield compliance[:2, :] * H + compliance[1:, :] * V - miss


@proof(lines.allowed_load, "times the factor, it is the breaking load")
def _(at: Subject, breaking_load: Expr, safety_factor: Expr) -> Residuals:
    yield at().allowed * safety_factor - breaking_load


@proof(lines.utilisation, "at the breaking load it is the factor")
def _(at: Subject, share: Expr, breaking_load: Expr, safety_factor: Expr) -> Residuals:
    yield at(peak=share * breaking_load).utilisation - share * safety_factor


@proof(
    lines.plumb,
    "the part that hangs, stretched by its weight and any pull on the anchor, reaches the height",
    positive="length weight ea hung pull",
    cases=[{"length": 1, "hung": 0.99, "pull": 0.01}],
)
def _(at: Subject, length: Expr, weight: Expr, ea: Expr, hung: Expr, pull: Expr, s: Expr) -> Residuals:
    for part, foot in ((hung, 0), (length, pull)):
        found = at(height=integrate(1 + (foot + weight * s) / ea, (s, 0, part)))
        yield from (found.V - foot - weight * part, found.slack_span + part - length)


_CHAIN = {"length": 100, "weight": 0.05, "ea": 40000, "height": 20}


@proof(
    lines.catenary_guess,
    "the sag of a parabola takes up the slack or the stretch, and the line's weight is balanced",
    positive="span length weight ea",
    cases=[_CHAIN | {"span": span} for span in (90, 97.7, 97.97, 97.99)] + [_CHAIN | {"span": 99, "height": -20}],
)
def _(at: Subject, span: Expr, height: Expr, length: Expr, weight: Expr, ea: Expr, s: Expr) -> Residuals:
    assert at.case
    (H, V), chord = at(), sqrt(span**2 + height**2)
    tension, strain = H * chord / span, chord / length - 1

    def sag(tension: Expr) -> Expr:
        """The share by which a parabola is longer than its chord."""
        return (weight * span / tension) ** 2 / 24

    if math.hypot(at.case["span"], at.case["height"]) > at.case["length"]:
        yield sag(tension - ea * strain) - (tension - ea * strain) / ea
    else:
        yield Min(sag(tension) + strain, sag(tension) - tension / ea, evaluate=False)
    # A line that leaves the seabed level gains its weight times the height in tension. Otherwise, take moments.
    touching = (H + weight * height) ** 2 - H**2
    clear = unbalanced((Matrix([span, 0, height]), Matrix([H, 0, V])), (span / 2 * FORWARD, -weight * length * UP))[4]
    yield Piecewise((V**2 - touching, (touching > 0) & (touching < (weight * length) ** 2)), (clear, True))
    yield from (not_negative(H), not_negative(V * height))


@proof(lines.catenary_loads, "the ends' pulls and the weight that hangs are in balance", positive="spare")
def _(at: Subject, H: Expr, length: Expr, weight: Expr, spare: Expr) -> Residuals:
    for way in (1, -1):
        V = weight * length + way * spare
        found, hanging = at(V=V), weight * length - spare * int(way < 0)
        yield from (found.H - H, found.V - found.uplift - hanging, found.V - V, found.tautness - way * spare)
        yield from (found.tension**2 - found.H**2 - found.V**2, not_negative(found.tension))
