"""Models whose tree is far larger than their graph, proofs at random points, the time limit, and progress."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, NamedTuple

import numpy as np
import pytest
from sympy import (
    Abs,
    Expr,
    Float,
    I,
    Matrix,
    Max,
    Min,
    Piecewise,
    Rational,
    Symbol,
    cos,
    diag,
    exp,
    im,
    log,
    sin,
    sqrt,
    symbols,
)
from sympy.core.cache import clear_cache
from sympy.physics.mechanics import dynamicsymbols

from sheerleg_derive import (
    DerivationError,
    Quantity,
    _progress,
    _proof,
    compare,
    derivation,
    flag_if,
    let,
    prove_zero,
    refuse_if,
)
from sheerleg_derive._evidence import evidence
from sheerleg_derive._modular import Finding, at_random
from sheerleg_derive._sheet import Sheet
from sheerleg_derive.codegen.render import page_of
from support import compile_derivations

Number = Annotated[Expr, Quantity("1", "a number")]
x, y = symbols("x y", real=True)
SAMPLED = "at a random point, with a chance of error below 1e-30"


class Result(NamedTuple):
    out: Number


class Tensions(NamedTuple):
    T: Annotated[Matrix, Quantity("tf", "tensions", parts="T1 T2 T3 T4 T5 T6")]


@pytest.fixture(autouse=True)
def fresh_cache():
    """SymPy would compare a deep expression with an equal one from an earlier test, and walk both trees whole."""
    clear_cache()


def chain(start, other, depth=60):
    """An iteration that contracts, and whose tree doubles at each turn."""
    for _ in range(depth):
        start = start * other / (other + 1) + 1 / (start + 7)
    return start


def six(name, unit):
    return Annotated[Matrix, Quantity(unit, name, parts=" ".join(f"{name}{index}" for index in range(6)))]


def cranes(way=1, rigid=True):
    @derivation("balance")
    def lift(
        x: six("x", "m"), y: six("y", "m"), k: six("k", "tf/m"), W: Annotated[Expr, Quantity("tf", "load")]
    ) -> Tensions:
        arms, load = Matrix([[1, *lug] for lug in zip(x, y, strict=True)]), Matrix([W, 0, 0])
        T = let("T", diag(*k) * arms * (arms.T * diag(*k) * arms).LUsolve(load))
        prove_zero("balance", arms.T * T - way * load)
        if rigid:
            stretch = Matrix([T[index] / k[index] for index in range(6)])
            prove_zero("rigid", arms[3:, :] * arms[:3, :].LUsolve(stretch[:3, :]) - stretch[3:, :])
        return Tensions(T)

    return lift


def proving(*residuals):
    sheet = Sheet([x, y])
    with sheet.recording():
        prove_zero("it holds", residuals)
    return sheet


def test_six_cranes_are_proved_and_agree_with_numpy(tmp_path):
    lift, rng = cranes(), np.random.default_rng(1)
    along, across, rates = rng.uniform(-9, 9, 6), rng.uniform(-9, 9, 6), rng.uniform(1, 9, 6)
    arms = np.c_[np.ones(6), along, across]
    expected = rates * (arms @ np.linalg.solve(arms.T * rates @ arms, [900, 0, 0]))
    assert compile_derivations(tmp_path, lift).lift(*along, *across, *rates, 900.0) == pytest.approx(expected)
    assert {basis.kind for basis in evidence(lift).outputs.values()} == {"pinned"}


def test_a_wrong_sign_in_a_large_model_is_refused():
    with pytest.raises(DerivationError, match="not proved: balance"):
        cranes(way=-1)._sheet  # noqa: B018


def test_balance_alone_does_not_pin_six_tensions():
    assert {str(basis) for basis in evidence(cranes(rigid=False)).outputs.values()} == {"not proved"}


def test_a_large_formula_that_is_only_repeated_pins_nothing():
    @derivation("none")
    def repeated(x: Number, y: Number) -> Result:
        out = let("out", formula := chain(x, y**2, 12))
        prove_zero("it is itself", [out - formula])
        return Result(out)

    assert str(evidence(repeated).outputs["out"]) == "not proved"


@pytest.mark.parametrize(("depth", "calls"), [(60, 1), (10, 30)])
def test_a_chain_whose_tree_doubles_at_each_link_becomes_a_kernel(tmp_path, depth, calls):
    @derivation("none", examples=[{"x": 1, "y": 2}])
    def deep(x: Number, y: Number) -> Result:
        last = chain(x, y**2, depth)
        for index in range(1, calls):
            last = chain(let(f"stage{index}", last), y**2, depth)
        out = let("out", last / (1 + y**2))
        prove_zero("it is scaled", [out + out * y**2 - last])
        refuse_if(last > 1e6, "huge", "it is huge")
        flag_if(last < 0, "negative", "it is negative")
        return Result(out)

    assert compile_derivations(tmp_path, deep).deep(1.0, 2.0) == pytest.approx(chain(1.0, 4.0, depth * calls) / 5)
    assert evidence(deep).outputs["out"].kind == "pinned"
    assert calls > 1 or float(deep(x=1.0, y=2.0).out) == pytest.approx(chain(1.0, 4.0, depth * calls) / 5)


def test_a_page_says_that_a_claim_was_proved_at_a_random_point():
    @derivation("none")
    def twice(x: Number, y: Number) -> Result:
        out = let("out", chain(x * (y + 1), y**2, 20))
        prove_zero("it has another form", [2 * out - 2 * chain(x * y + x, y**2, 20)])
        return Result(out)

    assert f"it has another form ({SAMPLED})" in page_of(twice)


def test_steps_that_only_a_claim_needs_stay_out_of_the_kernel():
    free = chain(Symbol("anywhere", real=True), y**2, 12)
    assert not proving((free + x) * (free - x) - free**2 + x**2).steps


def test_shortening_replaces_what_is_given_and_shares_names_between_calls():
    angle, sheet = dynamicsymbols("q"), Sheet([x, y])
    given = {angle: x, angle.diff(): y}
    assert sheet.shortened([sin(angle) * angle.diff()], given) == [sin(x) * y]
    assert not sheet.steps
    first = sheet.shortened([sin(chain(angle, angle.diff(), 10))], given)
    count = len(sheet.steps)
    assert sheet.shortened([sin(chain(x, y, 10))]) == first
    assert len(sheet.steps) == count
    values = {x: 1.0, y: 2.0}
    for symbol, value in sheet.steps.items():
        values[symbol] = float(value.subs({one: values[one] for one in value.free_symbols}))
    assert values[first[0]] == pytest.approx(math.sin(chain(1.0, 2.0, 10)))


@pytest.mark.parametrize(
    "false",
    [
        sqrt(x**2 + 2 * x * y + y**2) - x - y,
        sqrt(x**2) - x,
        sqrt(x) * sqrt(y) + sqrt(x * y),
        sqrt(2) * sqrt(x) - sqrt(2 * x + Rational(1, 10**80)),
        (x**2 + 2 * x + 1) ** Rational(1, 4) - sqrt(x + 1 + y / 10**60),
        1e-300 * x,
        Float("1e-400") * x,
        (2**61 - 1) * (2**127 - 1) * (2**255 - 19) * (2**521 - 1) * x,
        x ** (2**127 - 1) - x,
        0.1 * (x + 1) ** 2 - 0.10000000000000002 * (x**2 + 2 * x + 1),
        ((x + 1) ** 2 - x**2 - 2 * x - 1) / (sin(y) ** 2 + cos(y) ** 2 - 1),
        (sqrt(x**2 + 2 * x + 1) - Abs(x + 1)) / (Abs(x) + x),
        sin(x) - sqrt(1 - cos(x) ** 2),
        Piecewise((1, x > 1e30), (0, True)),
        Piecewise((1, x > 0), (0, True)) - Piecewise((1, x >= 0), (0, True)),
        Piecewise((1, x > 0), (-1, True)) - Piecewise((1, y > 0), (-1, True)),
        Abs(x) - Abs(y),
        Abs(x + y) - Abs(x) - Abs(y),
        Max(x, y) - Min(x, y) - x + y,
        exp(x) * exp(y) - exp(x * y),
    ],
    ids=lambda one: f"{one!s:.40}",
)
def test_no_false_claim_passes_at_a_random_point(false):
    assert at_random([false], {}) is not Finding.ZERO


@pytest.mark.parametrize(
    "true",
    [
        sin(x + y) ** 2 + (cos(x) * cos(y) - sin(x) * sin(y)) ** 2 - 1,
        1 / (sqrt(x + 1) + sqrt(x)) - sqrt(x + 1) + sqrt(x),
        (sqrt(1 + sqrt(x)) + 1) * (sqrt(1 + sqrt(x)) - 1) - sqrt(x),
        sqrt(x**2 + 2 * x * y + y**2) - Abs(x + y),
        Max(x, y) + Min(x, y) - x - y,
        Piecewise((1 / x, x > 1), (y, True)) * x - Piecewise((1, x > 1), (x * y, True)),
    ],
    ids=str,
)
def test_true_claims_pass_at_a_random_point(true):
    assert at_random([true], {}) is Finding.ZERO


def test_a_term_that_numbers_cannot_see_is_refused_in_a_large_claim():
    big = chain(x, y**2, 14)
    zero = (big + x) * (big - x) - big**2 + x**2
    assert proving(zero).claims
    for false in (
        zero + 1e-300 * big,
        zero / ((big + y) * (big - y) - big**2 + y**2),
        zero + im(sqrt(-(y**2)) + I * x),
    ):
        with pytest.raises(DerivationError, match="not proved"):
            proving(false)


def test_large_formulas_are_compared():
    big = chain(x, y**2, 14)
    assert repr(compare(chain(x * (y + 1), y**2, 14), chain(x * y + x, y**2, 14))) == f"proved equal {SAMPLED}"
    assert compare(big, -big).equal is False


@pytest.fixture
def endless(monkeypatch):
    """A simplifier that never ends, and catches what SymPy's does."""

    def simplify(expression):
        while True:
            try:  # noqa: SIM105
                sum(range(1000))
            except Exception:
                pass

    monkeypatch.setattr(_proof, "simplify", simplify)
    monkeypatch.setenv("SHEERLEG_PROOF_SECONDS", "0.2")


@pytest.mark.usefixtures("endless")
@pytest.mark.parametrize("threaded", [False, True])
def test_a_proof_that_runs_out_of_time_says_so_and_pins_nothing(threaded):
    @derivation("none")
    def slow(x: Number) -> Result:
        out = let("out", log(4 * x**2 + 4))
        prove_zero("logarithms add", [out - log(x**2 + 1) - log(4)])
        return Result(out)

    with (
        pytest.warns(match='"logarithms add" stopped at the limit of 0.2 s. It held .* NOT proved'),
        ThreadPoolExecutor() as pool,
    ):
        page = pool.submit(page_of, slow).result() if threaded else page_of(slow)
    assert "| not proved: a proof ran out of time |" in page
    assert "logarithms add (NOT proved: it ran out of time)" in page


@pytest.mark.usefixtures("endless")
def test_a_comparison_that_runs_out_of_time_is_not_decided():
    with pytest.warns(match="NOT proved"):
        assert compare(log(4 * x**2 + 4), log(x**2 + 1) + log(4)).equal is None


@pytest.mark.parametrize("limit", ["soon", "0", "nan"])
def test_a_bad_time_limit_is_named(monkeypatch, limit):
    monkeypatch.setenv("SHEERLEG_PROOF_SECONDS", limit)
    with pytest.raises(DerivationError, match="SHEERLEG_PROOF_SECONDS"):
        proving(x - x)


@pytest.mark.parametrize(
    ("patience", "module", "said"),
    [(0, "mine", "sheerleg: proving: it ...\n"), (0, "sheerleg_derive.models.lines", ""), (1000, "mine", "")],
)
def test_only_a_users_slow_stage_is_announced(monkeypatch, capsys, patience, module, said):
    monkeypatch.setattr(_progress, "PATIENCE", patience)
    with _progress.stage("proving: it", module):
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer) and not thread.interval:
                thread.join()
    assert capsys.readouterr().err == said
