"""Cancellation and overflow are rewritten away or warned of, and what is only ill-conditioned is left alone."""

import re
import warnings
from typing import Annotated, NamedTuple

import mpmath
import pytest
import sympy
from sympy import Abs, Expr, Piecewise, acos, besseli, cos, cosh, exp, gamma, log, sin, sinh, sqrt, tan, tanh

from sheerleg_derive import Quantity, derivation, flag_if, let, refuse_if
from sheerleg_derive.codegen.render import render
from support import compile_derivations, model_module

Number = Annotated[Expr, Quantity("1", "a number")]
Angle = Annotated[Expr, Quantity("deg", "an angle")]
SMALL = [(way * 10.0**power, 1, 1) for power in range(-30, 1) for way in (0.7, -0.7)]
WIDE = [(way * x, 1, 1) for x in (1e-12, 1e-3, 1, 20, 40, 110, 700, 710, 1e3, 1e9) for way in (1, -1)]
WAVES = [(z, k, h) for z in (0, -0.3, -1, 0.5) for k in (1e-9, 0.05, 2, -2, 40) for h in (1, 500, 1e9)]
pytestmark = pytest.mark.filterwarnings("error")


class Result(NamedTuple):
    y: Number


def model(body, name="model", examples=()):
    def function(x: Number, k: Number, h: Number) -> Result:
        return Result(body(x, k, h))

    function.__name__ = name
    return derivation("test", examples)(function)


def warnings_of(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        render([model_module(model(*arguments, **options))], "k")
    return [str(one.message) for one in caught]


def truth(body, point):
    symbols = sympy.symbols("x k h")
    with mpmath.workdps(400):
        return float(sympy.lambdify(symbols, body(*symbols), "mpmath")(*map(mpmath.mpf, point)))


REWRITTEN = {
    "versine": (lambda x, k, h: (1 - cos(x)) / x**2, SMALL),
    "scaled": (lambda x, k, h: (k - k * cos(h * x)) / x**2, SMALL),
    "sag": (lambda x, k, h: k * (cosh(x / k) - 1), SMALL),
    "growth": (lambda x, k, h: (exp(x) - 1) / x, SMALL),
    "decay": (lambda x, k, h: (1.0 - exp(-k * x)) / x, SMALL),
    "logarithm": (lambda x, k, h: log(1 + x) / x, SMALL),
    "excess": (lambda x, k, h: sqrt(1 + x**2) - 1, SMALL + WIDE),
    "stretch": (lambda x, k, h: sqrt(k**2 + x**2) - Abs(k), SMALL + WIDE),
    "reach": (lambda x, k, h: sqrt(x**2 + 1) - x, WIDE),
    "velocity": (lambda x, k, h: cosh(k * (x + h)) / sinh(k * h), WAVES),
    "pressure": (lambda x, k, h: cosh(k * (x + h)) / cosh(k * h), WAVES),
    "rise": (lambda x, k, h: sinh(k * (x + h)) / sinh(k * h), WAVES),
    "second_order": (lambda x, k, h: cosh(2 * k * (x + h)) / sinh(k * h) ** 2, WAVES),
    "softplus": (lambda x, k, h: log(1 + exp(x)), WIDE),
    "logistic": (lambda x, k, h: exp(x) / (1 + exp(x)), WIDE),
    "planck": (lambda x, k, h: x**2 * exp(x) / (exp(x) - 1) ** 2, WIDE),
    "of_a_root": (lambda x, k, h: cosh(sqrt(h) * x) / cosh(sqrt(h)), [(0.999, 1, 1e6), (0.5, 1, 2)]),
}


@pytest.mark.parametrize("name", REWRITTEN)
def test_a_common_form_is_rewritten_and_keeps_its_digits(name, tmp_path):
    body, points = REWRITTEN[name]
    kernel = compile_derivations(tmp_path, model(body)).model
    assert [kernel(*point) for point in points] == pytest.approx(
        [truth(body, point) for point in points], rel=2e-13, abs=1e-300
    )


def test_a_form_is_found_through_named_steps_in_degrees_and_behind_a_guard(tmp_path):
    def wave(x, k, h):
        kh = let("kh", k * h)
        return let("scale", 3 / let("below", sinh(kh))) * cosh(let("height", k * x + kh))

    @derivation("test")
    def rise(a: Angle) -> Result:
        return Result(Piecewise((0.5, Abs(a) <= 0), ((1 - let("c", cos(a))) / a**2, True)))

    kernels = compile_derivations(tmp_path, model(wave, examples=[{"x": -1, "k": 1, "h": 1000}]), rise)
    assert kernels.model(-1, 1, 1e12) == pytest.approx(3 / mpmath.e, rel=1e-15)
    assert [kernels.rise(0), kernels.rise(1e-9)] == pytest.approx([0.5, 0.5], rel=1e-15)
    assert "| 1.10363832351 |" in (tmp_path / "values/test_rounding.md").read_text()


def test_a_form_that_loses_nothing_keeps_its_text():
    files = render([model_module(model(lambda x, k, h: 5 + x**2 * (1 - cos(x))))], "k")
    assert "math.cos(x)" in files["k/test_rounding.py"]


@pytest.mark.parametrize(
    "body",
    [
        lambda x, k, h: (x - sin(x)) / x**3,
        lambda x, k, h: (exp(x) - 1 - x) / x**2,
        lambda x, k, h: 1 / x - 1 / tan(x),
        lambda x, k, h: (sin(x) - sin(k)) / (x - k),
        lambda x, k, h: ((k + x) ** 3 - k**3) / x,
        lambda x, k, h: sqrt(x + 1) - sqrt(x + 2),
        lambda x, k, h: (2**x - 1) / x,
        lambda x, k, h: 1 - tanh(x),
        lambda x, k, h: log(cosh(x)),
        lambda x, k, h: acos(1 / (1 + x**2)),
        lambda x, k, h: (1 + 1 / x) ** x,
        lambda x, k, h: gamma(x + 0.5) / gamma(x),
        lambda x, k, h: besseli(1, x) / besseli(0, x),
        lambda x, k, h: log(exp(x) + exp(k)),
    ],
)
def test_any_other_gets_one_warning_with_the_input_and_both_values(body):
    (said,) = warnings_of(body)
    found, right, *point = map(float, re.search(r"y = (\S+) for (\S+), at x = (.+), k = (.+), h = (.+)", said).groups())
    assert right == pytest.approx(truth(body, point), rel=1e-8, abs=0)
    assert found != pytest.approx(right, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    "body",
    [
        lambda x, k, h: x - k,
        lambda x, k, h: sqrt(x**2 - k**2),
        lambda x, k, h: (x - k) / (x + k - h),
        lambda x, k, h: 1 / (x**2 - 2) + tan(k),
        lambda x, k, h: sin(x) - sin(k),
        lambda x, k, h: log(x) / (k - 1),
        lambda x, k, h: exp(k * x) + cosh(h),
        lambda x, k, h: exp(exp(x)) + sin(exp(k)),
        lambda x, k, h: exp(-(x**2)) / cosh(k),
        lambda x, k, h: 1 / (1 + exp(x)),
        lambda x, k, h: 1 + 2 * k * h / sinh(2 * k * h),
        lambda x, k, h: sqrt(k * tanh(k * h)),
        lambda x, k, h: sin(x) / x,
        lambda x, k, h: exp(x) / 1000,
        lambda x, k, h: Piecewise((1 / 6 - x**2 / 120, Abs(x) < 1e-2), ((x - sin(x)) / x**3, True)),
        lambda x, k, h: refuse_if(Abs(x) < 0.01, "small", "small") or (x - sin(x)) / x**3,
        lambda x, k, h: flag_if(Abs(x) < 0.01, "small", "small") or (x - sin(x)) / x**3,
    ],
)
def test_a_sound_kernel_gets_no_warning(body):
    assert warnings_of(body) == []
