"""The generator on small derivations, each of which holds a known trap."""

import math
from typing import Annotated, NamedTuple

import numpy as np
import pytest
from sympy import Eq, Expr, Float, Matrix, Mod, Ne, Piecewise, Rational, Symbol, atan2, cos, sin, sqrt, tan, zeta

import sheerleg
from sheerleg_derive import DerivationError, Quantity, derivation, let, prove_zero
from sheerleg_derive.codegen.render import render
from support import compile_derivations, model_module

X = Annotated[Expr, Quantity("1", "a number")]
Angle = Annotated[Expr, Quantity("deg", "an angle")]
NAMES = [f"a{index}" for index in range(70)]


class One(NamedTuple):
    y: X


class Two(NamedTuple):
    y: X
    z: X


class Turned(NamedTuple):
    y: X
    bearing: Angle


@derivation("test")
def guarded(x: X) -> Two:
    return Two(Piecewise((1 / x + 2, Ne(x, 0)), (0, True)), Piecewise((sin(1 / x), x > 0), (5, True)))


@derivation("test")
def no_default(x: X) -> One:
    return One(Piecewise((sqrt(x), x > 0), (1, Eq(x, -1))))


@derivation("test")
def arithmetic(x: X) -> Two:
    return Two(-2 * Mod(x, 3), x**-2 + x**3)


@derivation("test")
def digits(x: X) -> Two:
    return Two(Float(0.1 + 0.2) * x, x / 3)


@derivation('A "quote" \\ and """ three, | <b>')
def reserved(v: Annotated[Matrix, Quantity("1", 'ends with """ \\', "lambda lambda_ math threads φ")]) -> One:
    return One(v.dot(Matrix([1, 10, 100, 1000, 10000])) + sqrt(let("abs", v[0] + 3)))


@derivation("test")
def many(a: Annotated[Matrix, Quantity("1", "terms", " ".join(NAMES))]) -> One:
    return One(a.dot(Matrix(range(70))))


@derivation("test")
def angles(a: Angle, b: Angle) -> Turned:
    return Turned(sin(a + b) + tan(b) * a + cos(a / 3), atan2(sin(a), cos(a)))


@pytest.fixture(scope="module")
def kernels(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    return compile_derivations(folder, guarded, no_default, arithmetic, digits, reserved, many, angles)


def test_a_guarded_division_stays_behind_its_guard(kernels):
    # Plain Python raises on a division by zero, so it shows what compiled code would hide.
    assert kernels.guarded.py_func(0.0) == (0, 5)
    result = sheerleg.sweep(kernels.guarded, x=[0, 0.5])
    assert result["y"].values.tolist() == [0, 4]
    assert result["z"].values == pytest.approx([5, math.sin(2)])


def test_a_piecewise_with_no_default_is_nan(kernels):
    with pytest.warns(sheerleg.SheerlegWarning, match="not_finite"):
        np.testing.assert_array_equal(sheerleg.sweep(kernels.no_default, x=[4, -1, -2])["y"], [2, 1, np.nan])
    assert math.isnan(kernels.no_default(-2))


def test_precedence_and_integer_arguments(kernels):
    assert kernels.arithmetic(4) == (-2, 1 / 16 + 64)
    assert kernels.arithmetic(2**30)[1] == 2.0**90
    assert kernels.arithmetic(np.float32(3))[1] == 27 + 1 / 9


def test_floats_keep_every_digit(kernels):
    assert kernels.digits(1.0) == (0.1 + 0.2, 1 / 3)


def test_reserved_names_stay_apart_and_text_stays_text(kernels):
    assert kernels.reserved(lambda__=1, lambda_=2, math_=3, threads_=4, φ=5) == 54321 + 2
    assert 'A "quote" \\ and """ three' in kernels.reserved.__doc__
    assert r"three, \| \<b\>" in render([model_module(reserved)], "k")["equations/test_generator.md"]


def test_more_inputs_than_a_ufunc_takes(kernels):
    inputs = {name: np.full((2, 1) if index % 2 else 3, index) for index, name in enumerate(NAMES)}
    assert sheerleg.evaluate(kernels.many, **inputs)["y"].values.tolist() == [[69 * 70 * 139 / 6] * 3] * 2


def test_angles_are_degrees_outside_and_radians_inside(kernels):
    a, b = math.radians(130), math.radians(20)
    assert kernels.angles(130, 20) == pytest.approx((0.5 + math.tan(b) * a + math.cos(a / 3), 130))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (lambda x: zeta(x), "cannot compile zeta"),
        (lambda x: x + Symbol("stray"), "stray, which is not one of its inputs"),
        (lambda x: let("a", x + 1) + let("a", x + 2), "used twice"),
        (lambda x: prove_zero("a slip", [sin(x) ** 2 - cos(x) ** 2 - 1]), "not proved: a slip"),
        (lambda x: prove_zero("close", [let("a", 1 / x) * x - 1 + Rational(1, 10**40)]), "not proved"),
        (lambda x: prove_zero("a root", [sqrt(x**2) - x]), "not proved"),
        (lambda x: prove_zero("nothing", []), "nothing was given"),
    ],
)
def test_a_bad_derivation_is_refused_by_name(body, message):
    @derivation("test")
    def bad(x: X) -> One:
        return One(body(x))

    with pytest.raises(DerivationError, match=message):
        render([model_module(bad)], "k")


def test_true_identities_are_proved():
    @derivation("test")
    def good(x: X) -> One:
        slope, root = let("slope", tan(x)), let("root", sqrt(1 + x**2))
        prove_zero("both", [1 + slope**2 - 1 / cos(x) ** 2, root**2 - x**2 - 1, sin(2 * x) - 2 * slope * cos(x) ** 2])
        return One(x)

    assert "- both" in render([model_module(good)], "k")["equations/test_generator.md"]
