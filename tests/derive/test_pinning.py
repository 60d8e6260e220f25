"""A claim counts only for the outputs that it pins."""

from typing import Annotated, NamedTuple

import pytest
from sympy import (
    Abs,
    Dummy,
    Eq,
    Expr,
    Heaviside,
    Max,
    Piecewise,
    Rational,
    atan,
    besselj,
    cos,
    exp,
    log,
    pi,
    sin,
    sqrt,
    tan,
)

from sheerleg_derive import (
    DerivationError,
    Quantity,
    compare,
    definition,
    derivation,
    empirical,
    jacobian,
    let,
    prove_zero,
)
from sheerleg_derive._evidence import evidence, require_pinned
from sheerleg_derive._proofs import proof
from sheerleg_derive.codegen.render import render
from support import model_module

Number = Annotated[Expr, Quantity("1", "a number")]
Angle = Annotated[Expr, Quantity("deg", "an angle")]


class One(NamedTuple):
    y: Number


class Two(NamedTuple):
    y: Number
    z: Number


class Tilt(NamedTuple):
    y: Angle


def of_two(body, returned=One):
    @derivation("test")
    def model(W: Number, a: Angle) -> returned:
        return returned(*body(W, a))

    return model


def claimed(values, residuals, result=lambda *named: named, returned=None):
    """A derivation that names its values y and z, makes one claim of them, and returns `result` of them."""

    def body(W, a):
        named = [let(name, value) for name, value in zip("yz", values(W, a), strict=False)]
        prove_zero("the claim", residuals(W, a, *named))
        return result(*named)

    return of_two(body, returned or (One, Two)[residuals.__code__.co_argcount - 3])


def kinds(model):
    return [basis.kind for basis in evidence(model).outputs.values()]


def page(*models):
    return render([model_module(*models)], "k")["equations/test_pinning.md"]


def leg(W, a):
    return [W / (2 * cos(a))]


def balance(W, a, y):
    return [2 * y * cos(a) - W]


def test_a_balance_pins_the_tension_that_is_in_it():
    assert "| `y` | proved: the claim |" in page(claimed(leg, balance))


def test_a_result_that_is_negated_after_its_proof_is_not_proved():
    def bridle(W, a):
        tension = W / (2 * cos(a))
        prove_zero("the forces balance", [2 * tension * cos(a) - W])
        return [-tension]

    text = page(of_two(bridle))
    assert "| `y` | not proved |" in text and "roved exactly" not in text and "proved:" not in text
    with pytest.raises(DerivationError, match="no claim pins y"):
        require_pinned(of_two(bridle))


WEAK = {
    "negated": claimed(leg, balance, lambda y: [-y]),
    "doubled in a step of its own": claimed(leg, balance, lambda y: [let("twice", 2 * y)]),
    "an added term": claimed(leg, balance, lambda y: [y + Rational(1, 10**30)]),
    "zero whatever the output is": claimed(leg, lambda W, a, y: [y * (sin(a) ** 2 + cos(a) ** 2 - 1)]),
    "its own formula again": claimed(leg, lambda W, a, y: [y - W / (2 * cos(a))]),
    "either sign": claimed(leg, lambda W, a, y: [(2 * y * cos(a)) ** 2 - W**2]),
    "a second root": claimed(leg, lambda W, a, y: [(2 * y * cos(a) - W) * (2 * y * cos(a) - 7 * W)]),
    "on some inputs": claimed(leg, lambda W, a, y: [(2 * y * cos(a) - W) * Heaviside(1000 - W)]),
    "only where a root is real": claimed(leg, lambda W, a, y: [(2 * y * cos(a) - W) * sqrt(500 - W)]),
    "on one branch": claimed(
        lambda W, a: [Piecewise((W / 2, W < 900), (5 * W, True))], lambda W, a, y: [(2 * y - W) * Max(900 - W, 0)]
    ),
    "not at its removable point": claimed(
        lambda W, a: [Piecewise((7, Eq(W, 0)), ((exp(W) - 1) / W, True))], lambda W, a, y: [W * y - exp(W) + 1]
    ),
    "up to half a turn": claimed(lambda W, a: [atan(W) + pi], lambda W, a, y: [tan(y) - W], returned=Tilt),
    "only their sum": claimed(lambda W, a: [W * a, W - W * a], lambda W, a, y, z: [2 * y + 2 * z - 2 * W]),
    "both signs at once": claimed(
        lambda W, a: [-cos(a), -sin(a)], lambda W, a, y, z: [y**2 + z**2 - 1, y * sin(a) - z * cos(a)]
    ),
    "either order": claimed(lambda W, a: [2 * W, 3 * a], lambda W, a, y, z: [y + z - 2 * W - 3 * a, y * z - 6 * W * a]),
    "returned in the wrong order": claimed(
        lambda W, a: [W / 2, W / 3], lambda W, a, y, z: [2 * y - W, 3 * z - W], lambda y, z: [z, y]
    ),
}


@pytest.mark.parametrize("name", WEAK)
def test_a_claim_that_allows_another_value_pins_nothing(name):
    assert set(kinds(WEAK[name])) == {"not proved"}


STRONG = {
    "two balances": claimed(lambda W, a: [W * a, W - W * a], lambda W, a, y, z: [y + z - W, y * (1 - a) - z * a]),
    "a root and its sign": claimed(lambda W, a: [sqrt(W**2 + 1)], lambda W, a, y: [y**2 - W**2 - 1, Abs(y) - y]),
    "an inverse": claimed(lambda W, a: [log(W)], lambda W, a, y: [exp(y) - W]),
    "every branch": claimed(lambda W, a: [Max(W, 0)], lambda W, a, y: [2 * y - W - Abs(W)]),
    "about any point": claimed(leg, lambda W, a, y: [Dummy() * (2 * y * cos(a) - W)]),
}


@pytest.mark.parametrize("name", STRONG)
def test_a_claim_that_allows_no_other_value_pins(name):
    assert set(kinds(STRONG[name])) == {"pinned"}


def test_each_output_is_judged_alone():
    assert kinds(claimed(lambda W, a: [W / 2, W * a], lambda W, a, y, z: [2 * y - W])) == ["pinned", "not proved"]


@pytest.mark.parametrize(
    "residual",
    [
        lambda W, a, y: (2 * y * cos(a) - W) / (sin(a) ** 2 + cos(a) ** 2 - 1),
        lambda W, a, y: let("nothing", (W + 1) ** 2 - W**2 - 2 * W - 1) / let("less", (a + 1) ** 2 - a**2 - 2 * a - 1),
        lambda W, a, y: (2 * y * cos(a) - W) * sqrt(-1 - W**2),
        lambda W, a, y: (2 * y * cos(a) - W) * besselj(0, W) / (log(2 * exp(W)) - W - log(2)),
        lambda W, a, y: Piecewise((0, W < 1e9), (1, True)),
    ],
)
def test_zero_over_zero_is_not_zero_and_nor_is_a_far_branch(residual):
    with pytest.raises(DerivationError, match="not proved: the claim"):
        claimed(leg, lambda W, a, y: [residual(W, a, y)])()


def test_two_formulas_that_have_no_value_are_not_proved_equal():
    x = Dummy("x", real=True)
    assert compare(x / (sin(x) ** 2 + cos(x) ** 2 - 1), x / (sin(x) ** 2 + cos(x) ** 2 - 1)).equal is None


def test_definitions_and_empirical_formulas_name_their_source():
    def body(W, a):
        definition("the handbook", "y")
        empirical("the trials", "z")
        return W, 2 * a

    text = page(of_two(body, Two))
    assert "| `y` | a definition: the handbook |\n| `z` | an empirical formula: the trials |" in text
    with pytest.raises(DerivationError, match="has no output 'x'"):
        of_two(lambda W, a: [definition("the handbook", "x") or W])()
    with pytest.raises(DerivationError, match="needs its source"):
        of_two(lambda W, a: [empirical(" ") or W])()


def test_a_derivative_is_no_better_proved_than_its_output():
    assert kinds(jacobian(claimed(leg, balance), "W")) == ["pinned", "derivative"]
    assert kinds(jacobian(WEAK["negated"], "W")) == ["not proved"] * 2


@pytest.mark.parametrize(
    ("residuals", "options", "kind"),
    [
        (lambda at, W: [at().y.diff(W) - Abs(W) - W, at(W=0).y], {}, "pinned"),
        (lambda at, W: [at().y.diff(W) - Abs(W) - W], {}, "not proved"),
        (lambda at, W: [at(W=3).y - 9, at(W=-3).y], {}, "not proved"),
        (lambda at, W: [at().y - W**2], {"positive": "W"}, "not proved"),
        (lambda at, W: [at().y - W**2], {"cases": [{"W": 1}]}, "not proved"),
        (lambda at, W: [at().y - W * Max(W, 0)], {"cases": [{"W": 1}, {"W": -1}]}, "pinned"),
    ],
)
def test_a_proof_from_outside_must_reach_general_inputs_and_every_branch(residuals, options, kind):
    model = of_two(lambda W, a: [Piecewise((W**2, W > 0), (0, True))])
    proof(model, "the claim", **options)(residuals)
    assert kinds(model) == [kind]
