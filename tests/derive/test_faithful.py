"""A kernel gives what its expression gives: at round angles, at NaN, and whatever calls it."""

import math
from typing import Annotated, NamedTuple

import numpy as np
import pytest
from sympy import (
    Abs,
    Eq,
    Expr,
    Heaviside,
    Max,
    Min,
    Mod,
    Ne,
    Piecewise,
    Rational,
    acos,
    asin,
    atan,
    atan2,
    ceiling,
    cos,
    exp,
    floor,
    log,
    pi,
    sign,
    sin,
    sqrt,
    tan,
)

import sheerleg
from sheerleg_derive import (
    DerivationError,
    Quantity,
    constant,
    derivation,
    flag_if,
    jacobian,
    let,
    prove_zero,
    refuse_if,
)
from sheerleg_derive.codegen import printer
from sheerleg_derive.codegen.render import _environment, render
from support import compile_derivations, meaning, model_module

Number = Annotated[Expr, Quantity("1", "a number")]
Angle = Annotated[Expr, Quantity("deg", "an angle")]
NAN = math.nan
pytestmark = pytest.mark.filterwarnings("ignore::sheerleg.SheerlegWarning")


class Result(NamedTuple):
    y: Number


def model(body, name="model"):
    def function(x: Number, a: Angle, b: Angle) -> Result:
        return Result(body(x, a, b))

    function.__name__ = name
    return derivation("test")(function)


def step(condition):
    return Piecewise((1, condition), (0, True))


def on(value, threshold):
    return step((value >= threshold) & (value <= threshold))


# Each has its inputs x, a and b, and then its right value.
CASES = {
    "below_sixty": (
        lambda x, a, b: refuse_if(a >= pi / 3, "steep", "steep") or cos(a),
        [(0, 60, 0, NAN), (0, 0, 0, 1)],
    ),
    "sector": (lambda x, a, b: floor(a / (pi / 6)), [(0, 30 * n, 0, n) for n in range(-12, 13)]),
    "upper_sector": (lambda x, a, b: ceiling(let("n", a / (pi / 20))), [(0, 9 * n, 0, n) for n in range(-20, 21)]),
    "tenths": (lambda x, a, b: Mod(x, Rational(1, 10)), [(x, 0, 0, 0) for x in (1, 3, 0.3, 0.7, -2)]),
    "half_a_turn": (lambda x, a, b: atan2(-sin(a), cos(a)) / pi, [(0, 180, 0, 1), (0, 90, 0, -0.5)]),
    "wrapped": (lambda x, a, b: Mod(a, pi / 3), [(0, 60 * n, 0, 0) for n in range(-6, 7)]),
    "named_sum": (lambda x, a, b: step(Abs(let("sum", a + b)) >= pi / 3), [(0, n, 60 - n, 1) for n in range(61)]),
    "as_a_float": (lambda x, a, b: step(a > math.radians(57)) + step(a < math.radians(57)), [(0, 57, 0, 0)]),
    "as_a_constant": (lambda x, a, b: sign(a - constant("limit", pi / 3, "rad")), [(0, 60, 0, 0), (0, 61, 0, 1)]),
    "in_degrees": (lambda x, a, b: step(Eq(a * 180 / pi, x)), [(n, n, 0, 1) for n in range(91)]),
    "by_its_sine": (
        lambda x, a, b: step(Eq(sin(a), Rational(1, 2)) & Eq(tan(b), 1)),
        [(0, 30, 45, 1), (0, 150, 225, 1)],
    ),
    "by_its_tangent": (lambda x, a, b: on(tan(a), tan(pi / 6)), [(0, 30, 0, 1), (0, -150, 0, 1), (0, 31, 0, 0)]),
    "by_its_cosine": (lambda x, a, b: on(let("c", cos(a)), cos(17 * pi / 36)), [(0, 85, 0, 1), (0, -85, 0, 1)]),
    "a_ratio": (lambda x, a, b: floor(a / b) + on(a / b, 3), [(0, 7 * n, 7, n + (n == 3)) for n in range(-20, 21)]),
    "a_share_of_pi": (lambda x, a, b: on(a / pi, Rational(1, 3)), [(0, 60, 0, 1)]),
    "squared": (lambda x, a, b: on(a**2 + b**2, (pi / 3) ** 2), [(0, 60, 0, 1), (0, 36, -48, 1), (0, 36, 47, 0)]),
    "decimals": (lambda x, a, b: on(a, 12.3 * pi / 180) + on(b, math.radians(12.34)), [(0, 12.3, 12.34, 2)]),
    "at_the_edge": (lambda x, a, b: sqrt(pi / 3 - a) + sqrt(b - pi / 3), [(0, 60, 60, 0), (0, 61, 60, NAN)]),
    "a_power": (lambda x, a, b: x ** sqrt(a), [(1, -9, 0, NAN), (NAN, 0, 0, NAN), (1, 9, 0, 1)]),
    "forty_ninths": (lambda x, a, b: floor(x / 49) + step(x / 49 >= 1), [(49, 0, 0, 2)]),
    "harmonic": (lambda x, a, b: cos(24 * a), [(0, n, 0, math.cos(math.radians(24 * n))) for n in range(-20, 21)]),
    "high_harmonic": (lambda x, a, b: cos(40 * a), [(0, 1, 0, 0.766044443118978)]),
    "tangent": (lambda x, a, b: tan(a + b), [(0, 90, 30, -math.sqrt(3))]),
    "close": (lambda x, a, b: 2**40 * sin(a - b), [(0, 37 + 2**-40, 37, math.pi / 180)]),
    "excess": (lambda x, a, b: Max(0, sqrt(x) - 1), [(-4, 0, 0, NAN), (9, 0, 0, 2), (0, 0, 0, 0)]),
    "least": (lambda x, a, b: Min(1, log(x), a), [(-4, 9, 0, NAN), (1, NAN, 0, NAN), (1, 9, 0, 0)]),
    "signed": (lambda x, a, b: sign(sqrt(x) - 1), [(-4, 0, 0, NAN), (1, 0, 0, 0), (0, 0, 0, -1)]),
    "stepped": (lambda x, a, b: Heaviside(acos(x) - 1), [(4, 0, 0, NAN), (0, 0, 0, 1), (1, 0, 0, 0)]),
    "chosen": (lambda x, a, b: step(sqrt(x) > 1), [(-4, 0, 0, NAN), (NAN, 0, 0, NAN), (4, 0, 0, 1), (0, 0, 0, 0)]),
    "unequal": (lambda x, a, b: step(Ne(log(x), 0)), [(-4, 0, 0, NAN), (1, 0, 0, 0), (2, 0, 0, 1)]),
    "behind_a_guard": (lambda x, a, b: step((x > 0) & (log(x) > 1)), [(-4, 0, 0, 0), (3, 0, 0, 1), (NAN, 0, 0, NAN)]),
    "undecided": (
        lambda x, a, b: refuse_if(sqrt(x) > 3, "big", "big") or x,
        [(-4, 0, 0, NAN), (16, 0, 0, NAN), (4, 0, 0, 4)],
    ),
    "logarithm": (lambda x, a, b: log(Abs(acos(x))), [(4, 0, 0, NAN), (0, 0, 0, math.log(math.pi / 2))]),
}
SLOPES = {
    "removable": lambda x, a, b: Piecewise((1, Eq(x, 0)), ((exp(x) - 1) / x, True)),
    "by_default": lambda x, a, b: Piecewise(((exp(x) - 1) / x, Ne(x, 0)), (1, True)),
    "between": lambda x, a, b: Piecewise(((exp(x) - 1) / x, x > 0), (x / 2 + 1, x < 0), (1, True)),
    "by_size": lambda x, a, b: Piecewise(((exp(x) - 1) / x, let("size", Abs(x)) > 0), (1, True)),
    "by_sign": lambda x, a, b: 1 + sign(x) * Abs(x) / 2,
    "in_a_window": lambda x, a, b: Piecewise((1, Abs(x) < 1e-9), ((exp(x) - 1) / x, True)),
    "by_its_square": lambda x, a, b: Piecewise(((exp(x) - 1) / x, x**2 > constant("tiny", 1e-20, "1")), (1, True)),
    "by_a_series": lambda x, a, b: Piecewise((1 + x / 2, Abs(x) < 1e-9), ((exp(x) - 1) / x, True)),
    "one_sided": lambda x, a, b: Piecewise(((exp(x) - 1) / x, x > 0), (1 + x / 2, True)),
}


@pytest.fixture(scope="module")
def kernels(tmp_path_factory):
    models = [model(body, name) for name, (body, _) in CASES.items()]
    models += [jacobian(model(body, name), "x") for name, body in SLOPES.items()]
    return compile_derivations(tmp_path_factory.mktemp("faithful"), *models)


@pytest.mark.parametrize("name", CASES)
def test_a_direct_call_gives_the_right_value(name, kernels):
    rows = np.array(CASES[name][1], float)
    np.testing.assert_allclose([getattr(kernels, name)(*row[:3]) for row in rows], rows[:, 3], rtol=1e-14, atol=3e-15)


@pytest.mark.parametrize(
    ("name", "statuses"),
    [
        ("below_sixty", ["steep", "ok"]),
        ("excess", ["not_finite", "ok", "ok"]),
        ("chosen", ["not_finite", "not_finite", "ok", "ok"]),
        ("undecided", ["not_finite", "big", "ok"]),
    ],
)
def test_a_sweep_gives_it_too_with_its_status(name, statuses, kernels):
    x, a, b, right = np.array(CASES[name][1], float).T
    result = sheerleg.evaluate(getattr(kernels, name), x=x, a=a, b=b)
    np.testing.assert_array_equal(result["y"], right)
    assert meaning(result) == statuses


def test_an_input_of_nan_is_not_given_a_refusals_reason(kernels):
    assert meaning(sheerleg.evaluate(kernels.undecided, x=[NAN], a=0, b=0)) == ["not_finite"]


@pytest.mark.parametrize("name", SLOPES)
def test_the_slope_at_a_removable_point_is_its_limit_or_nan(name, kernels):
    value, slope = getattr(kernels, f"{name}_jacobian")(0.0, 0.0, 0.0)
    assert value == 1 and (slope == 0.5 if name in ("by_a_series", "one_sided") else math.isnan(slope))
    assert getattr(kernels, f"{name}_jacobian")(1e-4, 0.0, 0.0)[1] == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize(
    "condition",
    [
        lambda a, b: a > 30,
        lambda a, b: Abs(let("both", a - b)) <= 7.5,
        lambda a, b: Min(a, 30) > b,
        lambda a, b: sqrt(a**2 + b**2) > 15,
        lambda a, b: a**2 > 900,
        lambda a, b: floor(a / 30) > b,
        lambda a, b: atan(a * b) > constant("limit", 15, "1"),
    ],
)
def test_an_angle_beside_a_bare_number_above_two_pi_gets_a_warning(condition):
    with pytest.warns(UserWarning, match="in radians inside a derivation"):
        render([model_module(model(lambda x, a, b: flag_if(condition(a, b), "steep", "steep") or sin(a)))], "k")


@pytest.mark.filterwarnings("error")
def test_other_comparisons_get_none():
    def body(x, a, b):
        flag_if((a > 3 * pi) | (b * 180 / pi > 400) | (b**2 > 30) | (a * x > 30) | (x > 30) | (b < 6), "steep", "steep")
        return sin(a)

    assert "steep" in render([model_module(model(body))], "k")["equations/test_faithful.md"]


def test_a_callers_fastmath_reaches_neither_a_kernel_nor_the_cache(kernels, python, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    start = f"""
import sys, warnings, numba, sheerleg
sys.path.insert(0, {kernels.__file__!r}.rsplit("/", 2)[0])
from {kernels.__name__} import least, logarithm
warnings.simplefilter("ignore")
"""
    careless = "numba.njit(fastmath=True)(lambda x: least(x, 1.0, 0.0))(2.0)\n"
    swept = "print(sheerleg.sweep(logarithm, x=[4], a=0, b=0)['y'].item(), least(-4.0, 1.0, 0.0))"
    assert [python("-c", start + first + swept).out for first in (careless, "")] == ["nan nan\n"] * 2


@pytest.mark.parametrize(
    ("body", "old", "new"),
    [
        (lambda x, a, b: Piecewise((x, x < 5000), (3 * x, True)), "3.0", "4.0"),
        (lambda x, a, b: Piecewise((3 * x, (x > 700) & (a > 3) & (b < -3)), (x, True)), "3.0 *", "4.0 *"),
        (lambda x, a, b: Piecewise((3 * x, Abs(x - 12.3) < 1e-3), (x, True)), "3.0 *", "4.0 *"),
        (lambda x, a, b: Piecewise((3, Eq(x, 17)), (x, True)), "3.0", "4.0"),
        (lambda x, a, b: Piecewise((1, a >= 5 * pi / 9), (a, True)), ">=", ">"),
        (lambda x, a, b: sqrt(x + 5000), "x + 5000.0", "abs(x + 5000.0)"),
        (lambda x, a, b: Max(x, 0), "_max(0.0, x)", "_max(0.0, max(0.0, x))"),
        (lambda x, a, b: flag_if(x > 5000, "big", "big") or x + a, "5000.0", "6000.0"),
    ],
)
def test_the_trial_finds_a_fault_far_from_any_ordinary_input(body, old, new, monkeypatch):
    right = printer.python
    monkeypatch.setitem(_environment().filters, "python", lambda expression: right(expression).replace(old, new))
    with pytest.raises(DerivationError, match=r"its kernel gives .* where the expression gives"):
        render([model_module(model(body))], "k")


def test_a_kernel_that_rounding_spoils_at_its_own_example_is_warned_of():
    @derivation("test", examples=[{"x": 1001}])
    def sixth(x: Number) -> Result:
        return Result(((x - 1000) ** 6).expand())

    with pytest.warns(UserWarning, match="for 1, at its example"):
        render([model_module(sixth)], "k")


def test_a_rounded_constant_on_the_edge_of_a_domain_is_warned_of_and_not_refused():
    with pytest.warns(UserWarning, match="wrong side of a threshold"):
        render([model_module(model(lambda x, a, b: asin(sqrt(2) * sin(a))))], "k")


def test_a_window_has_a_slope_only_if_it_holds_the_series(tmp_path):
    def quotient(inside, name):
        @derivation("test")
        def function(x: Number, w: Number) -> Result:
            return Result(Piecewise((inside(x, w), Abs(x - w) < 1e-9), ((exp(x) - exp(w)) / (x - w), True)))

        function.name = name
        return jacobian(function, "x")

    value, series = quotient(lambda x, w: exp(x), "value"), quotient(lambda x, w: exp((x + w) / 2), "series")
    kernels = compile_derivations(tmp_path, value, series)
    assert math.isnan(kernels.value_jacobian(2, 2)[1])
    assert kernels.series_jacobian(2, 2)[1] == pytest.approx(math.exp(2) / 2)


@pytest.mark.parametrize(
    "residual", [lambda a: 2 * sin(a / 2) ** 2 + cos(a) - 1, lambda a: tan(a / 2) * (1 + cos(a)) - sin(a)]
)
def test_a_claim_in_half_angles_is_proved(residual):
    proved = model(lambda x, a, b: prove_zero("half angles", [residual(a)]) or x)
    assert [claim.text for claim in proved._sheet.claims] == ["half angles"]
