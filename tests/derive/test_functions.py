"""Special functions and finite sums: their values, their slopes, and every way of calling them."""

import math
import time
from typing import Annotated, NamedTuple

import mpmath
import numba
import numpy as np
import pytest
import sympy
from sympy import Abs, Expr, LambertW, Product, Rational, Sum, Symbol, besselj, exp, log, sin, sinc, sqrt
from sympy.codegen.cfunctions import Cbrt, Sqrt, exp2, expm1, hypot, log1p, log2, log10

import sheerleg
from sheerleg_derive import DerivationError, Quantity, compare, derivation, flag_if, jacobian, let
from sheerleg_derive._sums import written_out_sums
from sheerleg_derive.codegen import review
from sheerleg_derive.codegen.files import Difference
from sheerleg_derive.codegen.render import render
from support import compile_derivations, meaning, model_module

Number = Annotated[Expr, Quantity("1", "a number")]
NAN = math.nan
i, j = sympy.symbols("i j", integer=True)
pytestmark = pytest.mark.filterwarnings("ignore::sheerleg.SheerlegWarning")


class Result(NamedTuple):
    y: Number


def model(body, name="model"):
    def function(x: Number, n: Number) -> Result:
        return Result(body(x, n))

    function.__name__ = name
    return derivation("test", [{"x": -0.2 if "lower" in name else 0.3, "n": 0.5}])(function)


def spherical(function, parity):
    def value(x, n):
        sign = 1 if x > 0 else NAN if n % 1 else (-1) ** int(n + parity)
        return sign * mpmath.sqrt(mpmath.pi / 2 / abs(x)) * function(n + 0.5, abs(x))

    return value


ORDERS, PARAMETERS = [0, 1, 2.5, -0.3, 7, 40.25], [-50, 0, 0.3, 0.99, 2]
# Each has its expression, its value by mpmath, and values for its second input.
FUNCTIONS = {
    "expm1": (lambda x, n: expm1(x), lambda x, n: mpmath.expm1(x), [0]),
    "log1p": (lambda x, n: log1p(x), lambda x, n: mpmath.log1p(x), [0]),
    "log10": (lambda x, n: log10(x), lambda x, n: mpmath.log10(x), [0]),
    "log2": (lambda x, n: log2(x), lambda x, n: mpmath.log(x, 2), [0]),
    "powers": (lambda x, n: Sqrt(x) * Cbrt(x) * exp2(n), lambda x, n: x ** (mpmath.mpf(5) / 6) * 2**n, [0.3]),
    "hypot": (hypot, mpmath.hypot, [0, -3, 1e200]),
    "sinc": (lambda x, n: sinc(x), lambda x, n: mpmath.sinc(x), [0]),
    "loggamma": (lambda x, n: sympy.loggamma(x), lambda x, n: mpmath.loggamma(x), [0]),
    "digamma": (lambda x, n: sympy.digamma(x), lambda x, n: mpmath.psi(0, x), [0]),
    "trigamma": (lambda x, n: sympy.trigamma(x), lambda x, n: mpmath.psi(1, x), [0]),
    "polygamma": (lambda x, n: sympy.polygamma(4, x), lambda x, n: mpmath.psi(4, x), [0]),
    "besselj": (lambda x, n: besselj(n, x), lambda x, n: mpmath.besselj(n, x), ORDERS),
    "bessely": (lambda x, n: sympy.bessely(n, x), lambda x, n: mpmath.bessely(n, x) if x > 0 else NAN, ORDERS),
    "besseli": (lambda x, n: sympy.besseli(n, x), lambda x, n: mpmath.besseli(n, x), ORDERS),
    "besselk": (lambda x, n: sympy.besselk(n, x), lambda x, n: mpmath.besselk(n, x) if x > 0 else NAN, ORDERS),
    "jn": (lambda x, n: sympy.jn(n, x), spherical(mpmath.besselj, 0), [0, 1, 2, 2.25]),
    "yn": (lambda x, n: sympy.yn(n, x), spherical(mpmath.bessely, 1), [0, 1, 2, 2.25]),
    "lambert": (lambda x, n: LambertW(x), lambda x, n: mpmath.lambertw(x), [0]),
    "lower_lambert": (lambda x, n: LambertW(x, -1), lambda x, n: mpmath.lambertw(x, -1), [0]),
    "elliptic_k": (lambda x, n: sympy.elliptic_k(x), lambda x, n: mpmath.ellipk(x), [0]),
    "elliptic_e": (lambda x, n: sympy.elliptic_e(x), lambda x, n: mpmath.ellipe(x), [0]),
    "incomplete_f": (sympy.elliptic_f, mpmath.ellipf, PARAMETERS),
    "incomplete_e": (sympy.elliptic_e, mpmath.ellipe, PARAMETERS),
}
SIZES = [1e-200, 1e-17, 1e-6, 0.01, 0.24, 0.26, 0.3678, 0.36787944117, 0.7, 1 - 1e-12, 2.9, 3.1, 27.3, 700.4, 1e12]


@pytest.fixture(scope="module")
def kernels(tmp_path_factory):
    models = [model(body, f"of_{name}") for name, (body, *_) in FUNCTIONS.items()]
    return compile_derivations(tmp_path_factory.mktemp("functions"), *models)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_mpmaths_values_and_is_nan_where_those_are_not_real(name, kernels):
    _, reference, seconds = FUNCTIONS[name]
    kernel = getattr(kernels, f"of_{name}")
    for n in seconds:
        for x in [*SIZES, *(-size for size in SIZES[:-1])]:
            with mpmath.workdps(30):
                right = reference(mpmath.mpf(x), mpmath.mpf(n))
            right = NAN if isinstance(right, mpmath.mpc) else float(right)
            # Beside their zeros and poles, the last digit of x moves these by more than SciPy's error.
            delicate = name in ("loggamma", "digamma") and abs(abs(x) - 1) < 1e-9
            assert kernel(x, n) == pytest.approx(right, rel=1e-3 if delicate else 2e-12, abs=1e-307, nan_ok=True), (
                x,
                n,
            )
        assert math.isnan(kernel(NAN, n))
    assert len(seconds) == 1 or math.isnan(kernel(0.0, NAN))


@pytest.mark.parametrize(
    ("name", "x", "n", "right"),
    [
        ("sinc", 0, 0, 1),
        ("jn", 0, 0, 1),
        ("jn", 0, 2, 0),
        ("besselj", 0, 0, 1),
        ("besselj", 1e17, 0, NAN),
        ("besselk", 1e-310, 0, NAN),
        ("hypot", math.inf, NAN, NAN),
        ("lambert", -1 / math.e, 0, -1),
        ("lambert", 0, 0, 0),
        ("lambert", 1e308, 0, 702.6413620341068),
        ("lower_lambert", -1 / math.e, 0, -1),
        ("elliptic_e", 1, 0, 1),
        ("elliptic_k", 1, 0, math.inf),
        ("trigamma", -2, 0, NAN),
    ],
)
def test_edges(name, x, n, right, kernels):
    assert getattr(kernels, f"of_{name}")(x, n) == pytest.approx(right, rel=1e-15, nan_ok=True)


@pytest.mark.filterwarnings("ignore:.*cancellation or overflow")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_its_slope(name, tmp_path):
    body, reference, _ = FUNCTIONS[name]
    x = -0.2 if "lower" in name else 0.3
    kernels = compile_derivations(tmp_path, jacobian(model(lambda x, n: Abs(body(x, n)), f"of_{name}"), "x"))
    slope = mpmath.diff(lambda x: abs(reference(x, 0.5)), x)
    assert getattr(kernels, f"of_{name}_jacobian")(x, 0.5)[1] == pytest.approx(float(slope), rel=1e-12)


@pytest.mark.filterwarnings("error")
def test_sinc_of_degrees_is_exact_at_a_half_turn_and_has_its_slope_at_zero(tmp_path):
    @derivation("test")
    def shape(a: Annotated[Expr, Quantity("deg", "an angle")]) -> Result:
        return Result(sinc(a))

    kernel = compile_derivations(tmp_path, jacobian(shape)).shape_jacobian
    assert kernel(0) == (1, 0) and kernel(180)[0] == 0
    assert kernel(90) == pytest.approx((2 / math.pi, -4 / math.pi**2), rel=1e-14)
    assert kernel(1e-9) == pytest.approx((1, -math.radians(1e-9) / 3), rel=1e-13, abs=0)


def test_a_function_of_a_number_is_a_constant(tmp_path):
    kernels = compile_derivations(tmp_path, model(lambda x, n: x * hypot(3, 4) + n * LambertW(1) + Cbrt(8)))
    assert kernels.model(1, 1) == pytest.approx(7.567143290409784, rel=1e-15)


def test_a_sweep_on_threads_and_a_users_own_function_call_scipy(kernels):
    x, kernel = np.linspace(-1, 60, 200_001), kernels.of_bessely
    result = sheerleg.sweep(kernel, x=x, n=1, threads=2)
    assert result["y"].values[::20_000].tolist()[1:] == pytest.approx(
        [mpmath.bessely(1, one) for one in x[::20_000][1:]]
    )
    assert meaning(result)[0] == "not_finite"
    assert numba.njit(lambda x: 2 * kernel(x, 1))(2.0) == pytest.approx(-0.2140648630818751)


def test_a_second_process_loads_the_cache_and_a_worker_needs_no_setting_up(kernels, python, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (script := tmp_path / "run.py").write_text(f"""
import logging, sys, sheerleg
sys.path.insert(0, {kernels.__file__!r}.rsplit("/", 2)[0])
if __name__ == "__main__":
    import {kernels.__name__} as kernels
    logging.basicConfig()
    logging.getLogger("sheerleg.compile").setLevel(logging.INFO)
    options = {{}}
    if sys.argv[1:]:
        from distributed import Client
        options["client"] = Client(n_workers=1, threads_per_worker=1, dashboard_address=None, host="127.0.0.1")
    for kernel in (kernels.of_besselj, kernels.of_hypot, kernels.of_log2, kernels.of_trigamma):
        print(round(sheerleg.sweep(kernel, x=[2, 3], n=1, **options)["y"].values[0], 9))
""")
    first, second, worker = python(script), python(script), python(script, "dask")
    assert first.out == second.out == worker.out == "0.576724808\n2.236067977\n1.0\n0.644934067\n"
    assert "compiling" in first.err and "compiling" not in second.err


def test_only_a_package_that_needs_scipy_imports_it_and_the_review_covers_that_module():
    assert not any("scipy" in text for text in render([model_module(model(hypot))], "k").values())
    one = model(lambda x, n: besselj(n, x) + sinc(x) * log1p(x) + LambertW(x))
    files = render([model_module(one)], "k")
    assert r"J_{n}\left(x\right)" in files["equations/test_functions.md"]

    def verdict(path, old, new):
        assert old in files[path]
        difference = Difference(path, files[path].replace(old, new).encode(), files[path].encode())
        (change,) = review.changes([difference], {"test_functions.model": one})
        return change.verdict

    assert "CHANGED, in _besselk" in verdict("k/_special.py", "-0.5 * x", "-0.6 * x")
    assert "proved equal" in verdict("k/test_functions.py", "math.log1p(x)", "log(1.0 + x)")
    assert "NUMBERS CHANGED" in verdict("k/test_functions.py", "_besselj(n", "_bessely(n")


def test_simple_identities_are_proved():
    x, y = sympy.symbols("x y", real=True)
    assert compare(exp(x) - 1, expm1(x)) and compare(log(1 + x), log1p(x)) and compare(log10(x) * log(10), log(x))
    assert compare(hypot(x, y), sqrt(x**2 + y**2)) and compare(x * sinc(x), sin(x))
    assert compare(LambertW(x) * exp(LambertW(x)), x)
    assert compare(expm1(x), exp(x)).equal is False


def test_hypot_keeps_a_unit_and_the_others_take_none():
    class Length(NamedTuple):
        y: Annotated[Expr, Quantity("m", "a length")]

    def measured(body):
        @derivation("test")
        def function(a: Annotated[Expr, Quantity("m", "a")], b: Annotated[Expr, Quantity("mm", "b")]) -> Length:
            return Length(body(a, b))

        return function()

    measured(lambda a, b: hypot(a, 2 * a) + Sqrt(a**2))
    with pytest.raises(DerivationError, match="in m, and b, in mm"):
        measured(hypot)
    with pytest.raises(DerivationError, match="argument of besselj must be a plain number"):
        measured(lambda a, b: a * besselj(0, a))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (lambda x, n: LambertW(x, 1), "branches 0 and -1"),
        (lambda x, n: sympy.polygamma(n, x), "order must be from 0 to 20"),
        (lambda x, n: Sum(x**i, (i, 0, n)), "limits must be whole numbers, and i runs from 0 to n"),
        (lambda x, n: Sum(x**i, (i, 0, sympy.oo)), "limits must be whole numbers"),
        (lambda x, n: Sum(x**i, (i, 1, 10**12)), "500 terms at most"),
        (lambda x, n: Sum(x**i * n**j, (i, 1, 400), (j, 1, 400)), "500 terms at most"),
    ],
)
def test_what_cannot_be_compiled_is_refused(body, message):
    with pytest.raises(DerivationError, match=message):
        render([model_module(model(body))], "k")


@pytest.mark.parametrize(
    "expression",
    [
        Sum(Symbol("x") ** i / sympy.factorial(i), (i, 0, 5)),
        Sum(i * j**2, (j, 1, i), (i, 1, 4)),
        Sum(i * Sum(i, (i, 1, 3)), (i, 1, 2)),
        Sum(i, (i, 5, 1)) + Sum(i, (i, 1, 0)),
        Product(Symbol("x") + i, (i, 1, 3)) + Product(i, (i, 5, 1)),
    ],
)
def test_a_sum_is_written_out_as_sympy_means_it(expression):
    assert (written_out_sums(expression) - expression.doit()).expand() == 0


def test_a_shared_part_of_a_sum_is_visited_once():
    part = Symbol("x")
    for _ in range(40):
        part = sympy.Basic(part, part)
    start = time.process_time()
    assert written_out_sums(sympy.Basic(part, Sum(i, (i, 1, 4)))).args[1] == 10
    assert time.process_time() - start < 1


def test_a_sum_can_be_a_step_an_output_or_a_condition_and_have_500_terms(tmp_path):
    def body(x, n):
        flag_if(Sum(x**i, (i, 1, 2)) > 6, "large", "large")
        return let("series", Sum(n**2 / (i + n**2), (i, 1, 500))) + Product(x + Rational(1, 2) * i, (i, 1, 2))

    result = sheerleg.sweep(compile_derivations(tmp_path, model(body)).model, x=[1, 3], n=1)
    series = math.fsum(1 / k for k in range(2, 502))
    assert result["y"].values == pytest.approx([series + 3, series + 14], rel=1e-14)
    assert meaning(result) == ["ok", "large"]
