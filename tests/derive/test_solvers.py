"""`root` and `minimum`, against closed forms, SciPy, and the slow descent that a real body makes."""

import math
from typing import Annotated, NamedTuple

import mpmath
import numba
import numpy as np
import pytest
import sympy
from scipy import optimize, special
from scipy.spatial.transform import Rotation
from sympy import Abs, Dummy, Eq, Expr, Matrix, Max, Piecewise, cos, exp, log, oo, pi, sign, sin, sqrt, tan, tanh

import sheerleg
from sheerleg_derive import (
    DerivationError,
    Quantity,
    derivation,
    jacobian,
    kernel,
    let,
    minimum,
    prove_zero,
    refuse_if,
    root,
)
from sheerleg_derive.codegen import review
from sheerleg_derive.codegen.files import Difference
from sheerleg_derive.codegen.render import render
from sheerleg_kernels import waves
from sheerleg_kernels._searches import _cos, _sin
from support import meaning, model_module

pytestmark = pytest.mark.filterwarnings("ignore::sheerleg.SheerlegWarning")
x, y, z, a, b, c, start = sympy.symbols("x y z a b c start", real=True)
NAN = math.nan


def number(expression):
    return float(expression.evalf(15))


@pytest.mark.parametrize(
    ("equation", "guess", "right"),
    [
        (x - 2, 2, 2),
        (x**3 - 2, 0, 2 ** (1 / 3)),
        (sympy.atan(x), 10, 0),
        (x**3 - 2 * x + 2, 0, float(mpmath.findroot(lambda t: t**3 - 2 * t + 2, -2))),
        (x**3, 1, 0),
        ((x - 1) ** 2, 0, 1),
        (sqrt(x) - 1, 0, 1),
        (log(x) + 20, 1, math.exp(-20)),
        (Max(0, x - 5) - 1, 0, 6),
        (exp(x) - 10**30, 0, 30 * math.log(10)),
        (Piecewise((x - 1, x > 1), (2 * x - 2, True)), 5, 1),
        (x * 10**30 - 3, 1, 3e-30),
        (Eq(x**2, 4), -1, -2),
        # None of these has a root, though each has a small residual or a small step.
        (x**2 + 1, 1, NAN),
        (exp(-x), 0, NAN),
        (exp(-x), 1000, NAN),
        (1 - tanh(x), -2, NAN),
        (log(1 + exp(-x)), 0, NAN),
        (1 / (x - 1), 1 + 1e-14, NAN),
        (sqrt(x) + 1, 1, NAN),
        (x + sign(x) / 1000 - sympy.Rational(1, 10**4), 1000, NAN),
    ],
    ids=str,
)
def test_a_root_from_a_guess(equation, guess, right):
    assert number(root(equation, x, guess=guess)) == pytest.approx(right, rel=1e-12, abs=0, nan_ok=True)


@pytest.mark.parametrize(
    ("equation", "low", "high", "right"),
    [
        (sin(x), 1, pi, math.pi),
        (sin(x) - 1, 0, pi / 2, math.pi / 2),
        (tan(x) - 1, 0, pi / 2, math.pi / 4),
        (x**2 - 2, 0, oo, math.sqrt(2)),
        (x**2 - 1e-200, 0, 1, 1e-100),
        (x * exp(-(x**2)), -1, 50, 0),
        ((x - 1) ** 3, 0, 3, 1),
        (sin(x) / x - 2 / pi, -1, 3, math.pi / 2),
        (log(x) + 600, 1e-300, 1, math.exp(-600)),
        (2 - x, 5, 0, 2),
        (x - sin(x) - 2 * pi, 0, 2 * pi, 2 * math.pi),
        (1 / x, -1, 2, NAN),
        (tan(x), 1, 2, NAN),
        (tan(x - 3) - 0.5, 4, 5, NAN),
        (1 / (1 - (x / 7) ** 2) - 0.5, 0, 10, NAN),
        (sympy.expand((x - 1) ** 3), 0, 3, 1),
        (tan(x), 0.1, pi / 2, NAN),
        (sign(x - 1) + 0.5, 0, 3, NAN),
        (x**2 - 1, -2, 2, NAN),
        (exp(-(x**2)), 0, 50, NAN),
        (1 - tanh(x), 0, 50, NAN),
        (log(1 + exp(-x)), 0, 50, NAN),
    ],
    ids=str,
)
def test_a_root_in_a_bracket(equation, low, high, right):
    assert number(root(equation, x, bracket=(low, high))) == pytest.approx(right, rel=1e-12, abs=0, nan_ok=True)


@pytest.mark.parametrize(
    ("energy", "guess", "right"),
    [
        (-cos(x), 1.5, 0),
        (x**4 - x**2, 0, 0.5**0.5),
        (x**4 + x**3, 1, 0.75),
        (x**2 - Abs(x), 0, 0.5),
        (10**4 * Max(0, x - 5) ** 2 - x, 0, 5.00005),
        ((x - 1) ** 2 + 10**12, 0, 1),
        ((Max(x, 0) ** 2 + Max(-x, 0) ** 2) / 2, 0, 0),
        ((Max(1 + x, 0) ** 2 + Max(1 - x, 0) ** 2) / 2 - 2 * x, 0, 1),
        ((Max(x, 0) ** 2 + 9 * Max(-x, 0) ** 2) / 2, 3, 0),
        (x * Abs(x), 0, NAN),
        (x * Abs(x), 1, NAN),
        (Piecewise((x**2, x >= 0), (-(x**2), True)), 1, NAN),
        (Piecewise((x**2, x >= 0), (-(x**2), True)), 0, NAN),
        (-cos(x) - 0.73 * x, -1.38, math.asin(0.73)),
        (x**-12 - 2 * x**-6, 3, 1),
        (x**3, 1, NAN),
        ((x - 1) ** 3, 2, NAN),
        (-(x**2), 0, NAN),
        (exp(-x), 0, NAN),
    ],
    ids=str,
)
def test_a_minimum_is_never_a_maximum_or_an_inflection(energy, guess, right):
    assert abs(number(minimum(energy, x, guess=guess))) == pytest.approx(right, rel=1e-12, abs=0, nan_ok=True)


def test_a_minimum_is_never_a_saddle_or_one_of_a_line_of_them():
    assert [abs(number(one)) for one in minimum(x * y + x**4 + y**4, [x, y], guess=[0, 0])] == [0.5, 0.5]
    assert [abs(number(one)) for one in minimum(x**2 - y**2 + y**4 / 2, [x, y], guess=[1, 0])] == [0, 1]
    for energy in [(x + y) ** 2, (x + y) ** 2 + (x - y) ** 3]:
        assert math.isnan(number(minimum(energy, [x, y], guess=[1, 0])[0]))


@pytest.mark.parametrize(("rate", "guess"), [(10**3, [3, 1]), (10**6, [3, 1]), (10**3, [0, 10])])
def test_a_weight_falls_and_swings_to_the_bottom_of_its_rope(rate, guess):
    found = minimum(y + rate * Max(sqrt(x**2 + y**2) - 10, 0) ** 2 / 2, [x, y], guess=guess)
    assert list(map(number, found)) == pytest.approx([0, -10 - 1 / rate], abs=1e-12)


def test_the_minimum_of_a_washboard_is_the_first_one_downhill():
    energy = a * x - cos(x) + b * sin(2.7 * x + c)
    rng, count = np.random.default_rng(1), 1500
    given = {"a": rng.uniform(-0.9, 0.9, count), "b": rng.uniform(0, 0.4, count) * (np.arange(count) % 2)}
    given |= {"c": rng.uniform(0, 6, count), "start": rng.uniform(-10, 10, count)}
    found = sheerleg.evaluate(kernel({"x": minimum(energy, x, guess=start)}), **given)["x"].values
    slope = sympy.lambdify([x, a, b, c], energy.diff(x))
    for ours, (*shape, first) in zip(found, zip(*given.values(), strict=True), strict=True):
        way = -np.sign(slope(first, *shape))
        path = first + way * np.arange(0, 20, 1e-3)
        assert ours == pytest.approx(path[np.argmax(way * slope(path, *shape) > 0)], abs=2e-3)


def test_no_pole_is_a_root_and_no_singular_system_has_one():
    poles = [root(1 / (1 - (x / a) ** 2) - 0.5, x, bracket=(0, 10)), root(tan(x - a) - b, x, bracket=(a + 1, a + 2))]
    places, heights = np.random.default_rng(0).uniform([[0.5], [-0.9]], [[9.5], [0.9]], (2, 2000))
    for pole in poles:
        assert sheerleg.evaluate(kernel({"x": pole}, inputs=[a, b]), a=places, b=heights)["x"].isnull().all()
    # Two ropes in one line cannot carry a load across it.
    pulls = root([x * cos(a) + y * cos(b), x * sin(a) + y * sin(b) - 100], [x, y], guess=[1, 1])
    angles = np.arange(1.0, 90)
    found = sheerleg.evaluate(kernel({"T": pulls}, {"a": "deg", "b": "deg"}), a=angles, b=angles + 180)
    assert set(meaning(found)) == {"not_converged"}
    assert number(tan(root([tan(x - 1) - 1, y - 1], [x, y], guess=[pi / 2 + 1, 0])[0] - 1)) == pytest.approx(1)


def test_a_bracket_may_end_on_a_pole():
    assert kernel({"x": root(-1 / (x - a) - b, x, bracket=(0, a))})(a=3, b=4) == pytest.approx(2.75, rel=1e-15)


def test_a_slack_rope_comes_taut_at_any_heading():
    energy = 250 * Max(sqrt(x**2 + y**2) - 10, 0) ** 2 - 100 * (x * cos(a) + y * sin(a))
    headings = np.pi / 8 * np.arange(16)
    found = sheerleg.sweep(kernel({"at": minimum(energy, [x, y], guess=[0, 0])}), a=headings)
    np.testing.assert_allclose(found["at_1"] + 1j * found["at_2"], 10.2 * np.exp(1j * headings), atol=1e-12)


def test_evalf_gives_every_digit_that_is_asked_for_or_none():
    for found, right in [
        (root(x**2 - 2, x, guess=1), sqrt(2)),
        (root((x - 1) ** 3, x, bracket=(0, 3)), 1),
        (root(exp(x) - 1 - sympy.Rational(1, 10**30), x, guess=1), log(1 + sympy.Rational(1, 10**30))),
    ]:
        assert abs(found.evalf(100) / sympy.N(right, 120) - 1) < 1e-99
    assert root(1 - cos(x) - sympy.Rational(1, 10**20), x, bracket=(0, 1)).evalf() is sympy.nan


def test_a_float_that_several_terms_share():
    model = kernel({"k": root(a**2 - 9.81 * x * tanh(x * b), x, guess=1)})
    assert model(2, 1000) == pytest.approx(4 / 9.81, rel=1e-15)


@pytest.fixture(scope="module")
def kepler():
    equation = x - b * sin(x) - a
    return kernel({"free": root(equation, x, guess=a), "held": root(equation, x, bracket=(a - 1, a + 1))})


def test_keplers_equation_on_harsh_orbits(kepler):
    rng = np.random.default_rng(0)
    M = np.concatenate([rng.uniform(-7, 7, 3000), 10 ** rng.uniform(-6, 0, 1000), [0, np.pi, 2 * np.pi]])
    e = 1 - 10 ** rng.uniform(-4, 0, len(M))
    found = sheerleg.evaluate(kepler, a=M, b=e)
    right = [
        optimize.brentq(lambda E, m, k: E - k * math.sin(E) - m, m - 1, m + 1, (m, k), xtol=1e-300)
        for m, k in zip(M, e, strict=True)
    ]
    for name in ("free", "held"):
        np.testing.assert_allclose(found[name], right, rtol=2e-11)
    np.testing.assert_allclose(sheerleg.evaluate(kepler, a=-M, b=e)["free"], -found["free"], rtol=2e-11)


@pytest.mark.parametrize("shape", [(1, 1), (3, 17), (130, 1), (2, 300)])
def test_a_sweep_has_the_bits_of_a_direct_call_wherever_its_searches_lie(shape):
    first = root(x**3 + x - a, x, guess=0)
    second = root(y + sin(y) / 2 - b * first, y, guess=first)
    model = kernel(
        {"outer": first, "inner": root(exp(z) - b, z, guess=0), "both": second, "fixed": root(z - c, z, guess=1)}
    )
    rows, columns = np.linspace(-3, 9, shape[0]), np.linspace(-1, 5, shape[1])
    found = sheerleg.sweep(model, a=rows, b=columns, c=2)
    direct = np.array([[model(row, column, 2.0) for column in columns] for row in rows])
    np.testing.assert_array_equal(np.stack([found[name] for name in ("outer", "inner", "both", "fixed")], -1), direct)
    assert meaning(found) == [["ok" if column > 0 else "not_converged" for column in columns]] * len(rows)


def test_a_reduced_sweep_and_compiled_code(kepler):
    grid = {"a": np.linspace(0, 6, 700), "b": np.linspace(0, 0.9, 33)}
    reduced = sheerleg.sweep(kepler, reduce=sheerleg.Reduce(), **grid)
    assert reduced["free_max"] == sheerleg.sweep(kepler, **grid)["free"].max()
    right = float(mpmath.findroot(lambda E: E - mpmath.sin(E) / 2 - 1, 1))
    assert numba.njit(lambda M: kepler(M, 0.5).held)(1.0) == pytest.approx(right, rel=1e-15)


def test_each_failure_has_its_own_status():
    @derivation("test")
    def model(a: Number, b: Number) -> Two:
        refuse_if(a > 100, "too_large", "a is too large")
        found = root(1 / (x - b) - a, x, bracket=(0, 1))
        refuse_if(found > 0.9, "near_the_end", "the root is near the end")
        return Two(found, a)

    result = sheerleg.evaluate(kernel(model), a=[1, 200, 3, 0, 0.51, NAN], b=[-0.5, -0.5, -0.5, 0.4, -1, 0])
    assert meaning(result) == ["ok", "too_large", "not_bracketed", "not_converged", "near_the_end", "not_finite"]
    np.testing.assert_array_equal(result["second"], [1, *[NAN] * 5])


def test_a_search_on_a_branch_that_is_not_taken_may_fail():
    model = kernel({"y": Piecewise((root(x**2 - a, x, guess=1), b > 0), (7, True))})
    result = sheerleg.evaluate(model, a=[4, -4, -4], b=[1, -1, 1])
    np.testing.assert_array_equal(result["y"], [2, 7, NAN])
    assert meaning(result) == ["ok", "ok", "not_converged"]


def test_a_positive_unknown_stays_so():
    k = sympy.Symbol("k", positive=True)
    assert number(root(cos(k) - 0.999, k, guess=2.9)) > 0
    assert number(root(k**2 - 4, k, bracket=(-5, 5))) == 2
    assert math.isnan(number(root(k + 1, k, guess=1)))


def test_a_root_inside_a_root_and_a_branch_with_no_value():
    inner = root(y * exp(y) - x, y, guess=1)
    model = kernel(
        {
            "nested": root(inner - a, x, guess=1),
            "guarded": root(Piecewise((sqrt(x + 1), x > 0), (1 + x, True)) - b, x, guess=3),
        }
    )
    assert model(a=0.7, b=-4) == pytest.approx((0.7 * math.exp(0.7), -5), rel=1e-14)
    assert number(inner.subs(x, 3)) == pytest.approx(special.lambertw(3).real, rel=1e-15)


def test_twelve_unknowns_in_any_order():
    unknowns, loads = sympy.symbols("u0:12"), np.linspace(-3, 5, 12)
    ends = [0, *unknowns, 0]
    chain = [2 * ends[i] - ends[i - 1] - ends[i + 1] + ends[i] ** 3 - a * loads[i - 1] for i in range(1, 13)]
    model = kernel({"u": root(chain[5:] + chain[:5], unknowns, guess=[0] * 12)})
    plain = sympy.lambdify([unknowns], Matrix(chain).subs(a, 2.5).T.tolist()[0])
    np.testing.assert_allclose(model(2.5).u, optimize.fsolve(plain, np.zeros(12), xtol=1e-13), rtol=1e-11)


def test_derivatives_are_implicit():
    found = root(x**3 - a, x, guess=1)
    u, v = root([y - x**2, x * y - a * b], [x, y], guess=[1, 1])
    least = minimum(exp(x) - a * x, x, guess=0)
    model = kernel(
        {"first": found.diff(a), "second": found.diff(a, 2), "u": u.diff(a), "v": v.diff(a, b), "least": least.diff(a)}
    )
    right = [
        one.subs({a: 2, b: 5}) for one in (sympy.cbrt(a).diff(a), sympy.cbrt(a).diff(a, 2), sympy.cbrt(a * b).diff(a))
    ]
    right += [(sympy.cbrt(a * b) ** 2).diff(a, b).subs({a: 2, b: 5}), 0.5]
    assert model(a=2, b=5) == pytest.approx(list(map(float, right)), rel=1e-13)
    # A guess has no say in the answer.
    assert root(x - a, x, guess=b).diff(b) == 0


def test_the_jacobian_of_a_solved_angle_is_in_radians():
    tilt = root(sin(x) - a * cos(b), x, bracket=(-pi / 2, pi / 2))
    found = kernel(jacobian(kernel({"tilt": tilt}, {"tilt": "deg", "b": "deg"})))(a=1, b=60)
    assert found == pytest.approx((30, 0.5 / math.cos(math.pi / 6), -1), rel=1e-14)


def test_the_wavenumber_has_all_its_digits():
    for frequency, depth in [(0.01, 5), (0.8, 15), (30, 4000), (2, 0.01)]:
        with mpmath.workdps(40):
            right = mpmath.findroot(lambda k: 9.81 * k * mpmath.tanh(k * depth) - frequency**2, (1e-9, 1e3), "anderson")  # noqa: B023
        assert waves.wavenumber(frequency, depth, 9.81) == pytest.approx(float(right), rel=2e-15)
    assert waves.wavenumber(0, 10, 9.81) == 0


def test_the_sine_of_a_search():
    angles = np.concatenate(
        [np.random.default_rng(0).uniform(-1, 1, 4000) * np.logspace(-9, 9, 4000), np.pi / 2 * np.arange(99)]
    )
    compiled = numba.njit(lambda angle: (_sin(angle), _cos(angle)))
    right = np.transpose([np.sin(angles), np.cos(angles)])
    assert (np.abs([compiled(one) for one in angles] - right) <= 3 * np.abs(np.spacing(right))).all()
    assert np.isnan(compiled(2e9)).all()


LUGS = np.array([(-25, -6, 0), (25, -6, 0), (25, 6, 0), (-25, 6, 0)], float)


@pytest.fixture(scope="module")
def hanging():
    unknowns = sympy.symbols("x y z heel trim yaw", real=True)
    hooks, lugs, cog = (
        sympy.MatrixSymbol("hooks", 4, 3),
        sympy.MatrixSymbol("lugs", 4, 3),
        sympy.MatrixSymbol("cog", 3, 1),
    )
    lengths, begin = sympy.MatrixSymbol("lengths", 4, 1), sympy.MatrixSymbol("begin", 3, 1)
    place = Matrix(unknowns[:3])
    turn = sympy.rot_ccw_axis3(unknowns[5]) * sympy.rot_ccw_axis2(unknowns[4]) * sympy.rot_ccw_axis1(unknowns[3])
    energy = a * (place + turn * Matrix(cog))[2]
    for i in range(4):
        rope = Matrix(hooks)[i, :].T - place - turn * Matrix(lugs)[i, :].T
        energy += b * Max(sqrt(rope.dot(rope)) - lengths[i], 0) ** 2 / 2
    return kernel({"pose": minimum(energy, unknowns, guess=[*Matrix(begin), 0, 0, 0])})


def test_harsh_hanging_rigs_balance_and_do_not_depend_on_how_they_are_written(hanging):
    rng, count = np.random.default_rng(2), 400
    rig = {"a": rng.uniform(100, 2000, count), "b": 10 ** rng.uniform(2, 5, count), "begin": np.zeros((count, 3))}
    rig["lugs"] = LUGS + rng.uniform(-2, 2, (count, 4, 3))
    rig["hooks"] = rig["lugs"] + rng.uniform(-5, 5, (count, 4, 3)) + [0, 0, 40]
    rig["lengths"], rig["cog"] = rng.uniform(39, 42, (count, 4)), rng.uniform([-12, -2, -8], [12, 2, -3], (count, 3))

    def poses(**changed):
        found = sheerleg.evaluate(hanging, **rig | changed)
        assert set(meaning(found)) == {"ok"}
        return np.transpose([found[f"pose_{place}"] for place in range(1, 7)])

    found = poses()
    direct = [hanging(**{name: values[place] for name, values in rig.items()}) for place in range(count)]
    np.testing.assert_array_equal(found, direct)
    turns = Rotation.from_euler("xyz", found[:, 3:]).as_matrix()
    arms = np.einsum("nij,nkj->nki", turns, rig["lugs"])
    ropes = rig["hooks"] - found[:, None, :3] - arms
    lengths = np.linalg.norm(ropes, axis=2)
    pulls = (rig["b"][:, None] * np.maximum(lengths - rig["lengths"], 0) / lengths)[..., None] * ropes
    weight = rig["a"][:, None] * [0, 0, -1]
    moment = np.cross(arms, pulls).sum(1) + np.cross(np.einsum("nij,nj->ni", turns, rig["cog"]), weight)
    assert np.abs(pulls.sum(1) + weight).max() < 1e-7
    assert np.abs(moment).max() < 1e-6
    assert (lengths < rig["lengths"]).any(axis=1).sum() > count / 4

    mirrored = poses(**{name: rig[name] * [1, -1, 1] for name in ("lugs", "hooks", "cog")})
    np.testing.assert_allclose(mirrored * [1, -1, 1, -1, 1, -1], found, atol=1e-8)
    shift = np.array([1000, -300, 70])
    np.testing.assert_allclose(poses(hooks=rig["hooks"] + shift, begin=shift) - [*shift, 0, 0, 0], found, atol=1e-8)
    np.testing.assert_allclose(
        poses(**{name: rig[name][:, [2, 0, 3, 1]] for name in ("lugs", "hooks", "lengths")}), found, atol=1e-8
    )


Number = Annotated[Expr, Quantity("1", "a number")]


class Two(NamedTuple):
    first: Number
    second: Number


def page(body):
    @derivation("test", [{"a": 2, "b": 0.5}])
    def model(a: Number, b: Number) -> Two:
        return Two(*body(a, b))

    return render([model_module(model)], "k")


def test_a_proof_knows_the_equations_of_a_root_and_no_more():
    def proved(claim):
        def body(a, b):
            u = Dummy("u")
            found = let("found", root(let("swing", b * sin(u)) - u + a / (1 + b), u, guess=a))
            p, q = root([x + y - a, x * y * b - x], [x, y], guess=[1, 1])
            prove_zero("the claim", [claim(found, p, q, a, b)])
            return found, p

        return page(body)["equations/test_solvers.md"]

    assert "the claim" in proved(lambda E, p, q, a, b: (1 + b) * (E - b * sin(E)) - a)
    assert "solved: a root" in proved(lambda E, p, q, a, b: p * (b * (a - p) - 1))
    # The second is true of the root that is found, and not of every root.
    for wrong in [lambda E, p, q, a, b: E + b * sin(E) - a / (1 + b), lambda E, p, q, a, b: q * b - 1]:
        with pytest.raises(DerivationError, match="not proved"):
            proved(wrong)


def test_the_review_sees_a_change_inside_the_equations():
    old, new = (
        page(lambda a, b, n=n: (root(x**3 + n * x - a, x, guess=0), b))["k/test_solvers.py"].encode() for n in (1, 2)
    )
    said = {one.kernel: one.verdict for one in review.changes([Difference("k/test_solvers.py", old, new)], {})}
    assert said == {"test_solvers.model": "NUMBERS CHANGED", "test_solvers._model_equations": "NUMBERS CHANGED"}


def test_units_are_checked_inside_the_equations_and_follow_from_them():
    w, g, h = sympy.symbols("w g h")
    units = {"w": "rad/s", "g": "m/s^2", "h": "m"}
    k = root(w**2 - g * x * tanh(x * h), x, guess=1)
    result = sheerleg.sweep(kernel({"k": k, "speed": 1 / k.diff(w)}, units | {"w": "1/s"}), w=[1], g=9.81, h=10)
    assert (result["k"].units, result["speed"].units) == ("1/m", "m/s")
    with pytest.raises(DerivationError, match="cannot add"):
        kernel({"k": root(w - g * x * tanh(x * h), x, guess=1)}, units)
    with pytest.raises(DerivationError, match="declared in m"):
        kernel({"k": k}, units | {"k": "m"})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: root(x - a, x), "needs guess"),
        (lambda: root([x - a], [x, y], guess=[0, 0]), "one equation for each"),
        (lambda: root([x - a, y], [x, y], guess=0), "one guess for each"),
        (lambda: root([x, y], [x, y], bracket=(0, 1)), "for one unknown"),
        (lambda: root(sympy.Symbol("x") - a, x, guess=0), "another symbol of that name"),
        (lambda: root([x - y, a], [x, y], guess=[0, 0]), "no unknown in it"),
        (lambda: root([x, x - 1], [x, x], guess=[0, 0]), "of its own"),
        (lambda: root("x - 1", x, guess=0), "SymPy expression"),
        (lambda: root(x > 1, x, guess=0), "expected an expression"),
        (lambda: root({x - y, x + y}, [x, y], guess=[0, 0]), "give a list"),
        (lambda: minimum(sum(one := sympy.symbols("u:13")), one, guess=[0] * 13), "1 to 12"),
    ],
)
def test_a_bad_system_is_refused_by_its_cause(call, message):
    with pytest.raises(DerivationError, match=message):
        call()


def test_a_guess_in_degrees_gets_a_warning():
    with pytest.warns(UserWarning, match="in radians"):
        root(sin(x) - a, x, bracket=(0, 90))
