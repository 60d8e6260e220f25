"""`kernel`: from expressions to a sweep, with no file."""

import importlib
import math
import pickle
import sys

import numba
import numpy as np
import pytest
import sympy
import xarray as xr
from sympy import Matrix, MatrixSymbol, Symbol, atan2, cos, sin, sqrt
from sympy.physics import mechanics

import sheerleg
from sheerleg_derive import DerivationError, jacobian, kernel, root
from sheerleg_derive.papers import safe_lifting
from support import UPRIGHT, meaning

W, a, x, y = sympy.symbols("W a x y")
UNITS = {"W": "tf", "a": "deg", "T": "tf"}


@pytest.fixture(scope="module")
def bridle():
    return kernel({"T": W / 2 / cos(a)}, units=UNITS)


def test_it_is_called_swept_and_shown(bridle):
    result = sheerleg.sweep(bridle, W=100, a=[0, 30, 60])
    np.testing.assert_allclose(result["T"], [50, 100 / math.sqrt(3), 100], rtol=1e-15)
    assert (result["T"].units, result["a"].units) == ("tf", "deg")
    assert bridle(100, 60) == bridle(a=60, W=100) == numba.njit(lambda: bridle(100.0, 60.0))() == pytest.approx(100)
    assert r"\frac{W}{2\,\cos{\left(a \right)}}" in bridle._repr_markdown_()
    assert "| `T` | not proved |" in bridle._repr_markdown_()


def test_a_derivation_gives_the_kernel_that_is_checked_in():
    from sheerleg_kernels.safe_lifting import tensions_3d

    ours, at = kernel(safe_lifting.tensions_3d), UPRIGHT | {"psi": 3, "theta": 1, "phi": 2, "T4": 250}
    assert ours(**at) == tensions_3d(**at)
    assert "`T3` | proved: " in ours._repr_markdown_()


def test_it_is_stored_resumed_and_reported(bridle, tmp_path):
    grid = {"W": np.arange(1.0, 50), "a": np.arange(0.0, 80)}
    for _ in range(2):
        stored = sheerleg.sweep(bridle, out=tmp_path / "a.zarr", **grid)
    np.testing.assert_allclose(stored["T"], np.outer(grid["W"], 0.5 / np.cos(np.radians(grid["a"]))), rtol=1e-14)
    with pytest.raises(sheerleg.InputError, match="kernel"):
        sheerleg.sweep(kernel({"T": W / 3 / cos(a)}, units=UNITS), out=tmp_path / "a.zarr", **grid)
    sheerleg.save(sheerleg.sweep(bridle, W=100, a=[0, 60]), tmp_path / "report.html")
    assert "100.0" in (tmp_path / "report.html").read_text()


def test_a_worker_in_another_process_is_sent_its_text():
    distributed = pytest.importorskip("distributed")
    model, grid = kernel({"y": root(y**3 - x * W, y, guess=1)}), {"x": np.arange(1.0, 40), "W": [1, 8]}
    with distributed.Client(n_workers=1, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as client:
        found = sheerleg.sweep(model, client=client, chunk=10, **grid)
        assert not any(client.run(lambda: "sympy" in __import__("sys").modules).values())
    np.testing.assert_allclose(found["y"], np.cbrt(np.outer(grid["x"], grid["W"])), rtol=1e-15)
    xr.testing.assert_equal(found, sheerleg.sweep(model, **grid))


def test_a_new_expression_never_gets_the_cached_code_of_an_old_one(python, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    script = """
import sys, sympy, sheerleg
from sheerleg_derive import kernel, root
x, y = sympy.symbols("x y")
print(sheerleg.sweep(kernel({"y": root(y ** int(sys.argv[1]) - x, y, guess=1)}), x=[64])["y"].item())
"""
    assert [float(python("-c", script, power).out) for power in (3, 6, 3)] == pytest.approx([4, 2, 4])


def test_written_files_stand_alone(tmp_path, python):
    model = kernel({"y": root(y**3 - x, y, guess=1)})
    assert tmp_path / "equations/cube.md" in model.write(tmp_path, "cube")
    assert model.write(tmp_path, "cube") == []
    script = "import sys; from cube_kernels.cube import cube; print(cube(27), {'sympy', 'sheerleg'} & {*sys.modules})"
    assert python("-c", script, cwd=tmp_path).out == "3.0 set()\n"


def test_the_command_generates_and_checks_the_kernels_of_a_module(tmp_path, cli, monkeypatch):
    text = "from sympy.abc import x\nfrom sheerleg_derive import kernel\n"
    text += "twice = kernel({'y': 2 * x})\nhalf = kernel({'y': x / 2})"
    (file := tmp_path / "scaling_model.py").write_text(text)
    assert cli("derive", file, "--out", tmp_path).code == 0
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    module = importlib.import_module("scaling_model_kernels.scaling_model")
    assert (module.twice(3), module.half(3)) == (6, 1.5)
    file.write_text(text.replace("2 * x", "3 * x"))
    checked = cli("derive", file, "--out", tmp_path, "--check")
    assert checked.code == 1
    assert "scaling_model.twice: NUMBERS CHANGED" in checked.err


def test_units_follow_from_those_that_are_given():
    model = kernel({"r": sqrt(x**2 + y**2), "M": W * x, "bearing": atan2(y, x), "other": a}, {"x": "m", "W": "tf"})
    result = sheerleg.sweep(model, x=3, y=[4], W=2, a=1)
    assert [result[name].units for name in ("y", "r", "M", "bearing", "other")] == ["m", "m", "tf m", "rad", ""]
    assert result["bearing"].item() == math.atan2(4, 3)
    assert sheerleg.sweep(kernel(jacobian(model, "a")), x=3, y=4, W=2, a=[1])["dr_da"].units == ""


@pytest.mark.parametrize(
    ("expression", "units", "message"),
    [
        (a - x, {"a": "deg", "o": "deg"}, "x has no unit, and so is an angle in radians"),
        (sin(a) * cos(x), {"a": "deg"}, "x has no unit"),
        (a + 10, {"a": "deg", "o": "deg"}, r"write 10 \* pi / 180"),
        (sympy.atan(x) * 180 / sympy.pi, {"o": "deg"}, "converted to degrees twice"),
        (sin(sympy.rad(a)), {"a": "deg"}, "in radians already"),
        (Matrix([[cos(a), -sin(a)], [sin(a), cos(a)]]).LUsolve(Matrix([x, y]))[0], {}, "cancellation.* a = 1.5707"),
    ],
    ids=str,
)
def test_a_likely_slip_gets_a_warning(expression, units, message):
    with pytest.warns(UserWarning, match=message):
        kernel({"o": expression}, units)


@pytest.mark.filterwarnings("error")
def test_a_rate_in_degrees_is_in_radians_inside_too():
    units = {"W": "deg/s", "x": "s", "a": "deg", "turned": "deg", "twice": "deg/s"}
    model = kernel({"rise": sin(W * x), "turned": a + W * x, "twice": 2 * W, "speed": W * y}, units)
    assert model(W=15, x=2, a=1, y=180) == pytest.approx((0.5, 31, 30, 15 * math.pi))


def test_a_factor_that_may_be_a_conversion_leaves_a_label_empty():
    for expression, unit in [(x * 2 * sympy.pi / 60, "rpm"), (x / 1000, "N"), (x / (2 * sympy.pi), "rad/s")]:
        assert sheerleg.sweep(kernel({"o": expression}, {"x": unit}), x=[1])["o"].units == ""


@pytest.mark.filterwarnings("error")
def test_sums_that_cancel_at_a_far_end_and_share_a_float():
    model = kernel({"p": (1 + cos(a)) / sin(a) ** 2, "q": 0.5 * (1 + sympy.erf(x / sqrt(2)))}, {"a": "deg"})
    assert model(179.999999, -9) == pytest.approx((0.5, math.erfc(9 / math.sqrt(2)) / 2), rel=1e-12, abs=0)


@pytest.mark.parametrize("n", [2, 4, 5])
def test_matrix_algebra_with_no_pivot_to_vanish(n):
    G, g, rng = MatrixSymbol("G", n, n), MatrixSymbol("g", n, 1), np.random.default_rng(n)
    model = kernel({"w": G.inv() * g, "d": sympy.det(G), "t": sympy.Trace(G * G), "s": g.T * G.inv() * g})
    matrix, column = rng.normal(size=(n, n)), rng.normal(size=(n, 1))
    matrix[0, 0] = 0
    solved = np.linalg.solve(matrix, column).ravel()
    right = [*solved, np.linalg.det(matrix), np.trace(matrix @ matrix), column.ravel() @ solved]
    np.testing.assert_allclose([model(matrix, column), model(matrix, column.ravel())], [right] * 2, rtol=1e-11)


def test_it_can_be_swept_after_a_pickle(bridle, python, tmp_path):
    (tmp_path / "kernel").write_bytes(pickle.dumps(bridle))
    script = "import pickle, sheerleg; print(sheerleg.sweep(pickle.load(open('kernel', 'rb')), W=8, a=[0])['T'].item())"
    assert python("-c", script, cwd=tmp_path).out == "4.0\n"


def test_vectors_matrices_and_functions_of_time():
    P, q, rng = MatrixSymbol("P", 3, 3), mechanics.dynamicsymbols("q"), np.random.default_rng(0)
    F = Matrix([[1, q, 0], [0, 1, q.diff()], [sin(q), 0, q.diff(mechanics.dynamicsymbols._t, 2)]])
    model, given = kernel({"next": F * P * F.T, "trace": sympy.Trace(P).rewrite(sympy.Sum).doit()}), rng.random((3, 3))
    plain = np.array([[1, 0.3, 0], [0, 1, 2], [math.sin(0.3), 0, 5]])
    found = model(given, q=0.3, q_dot=2, q_ddot=5)
    np.testing.assert_allclose(found.next, plain @ given @ plain.T)
    assert found.trace == pytest.approx(np.trace(given))
    assert kernel({"z": x - 2 * y + W}, inputs={"W": W, "point": [y, x]})(100, (1, 10)) == 108
    assert kernel(jacobian(kernel({"z": x * y}, inputs={"point": [x, y]}), "point"))((2, 3)) == (6, 3, 2)


def test_symbols_go_by_their_names():
    theta, twin = Symbol(r"\theta_{1}"), Symbol("x", real=True)
    model = kernel({Symbol("y"): theta + 10 * Symbol("lambda") + x + twin + sympy.Abs(x).diff(x)})
    assert model(theta_1=1, lambda_=2, x=100) == 222
    primed = kernel({"o": x + 2 * Symbol("x'") + Symbol("x_{k-1}") - Symbol("x_{k+1}")})
    assert primed(x=1, x_prime=10, x_k_minus_1=300, x_k_plus_1=100) == 221


def test_a_value_outside_a_symbols_assumptions_is_flagged():
    length, count = Symbol("length", positive=True), Symbol("count", integer=True)
    model = kernel({"y": sqrt(length**2) * cos(2 * sympy.pi * count) + count})
    with pytest.warns(sheerleg.SheerlegWarning, match="length is negative"):
        result = sheerleg.evaluate(model, length=[2, 0, -2, 2], count=[1, 1, 1, 0.5])
    assert meaning(result) == ["ok", "ok", "length_out_of_range", "count_out_of_range"]


def test_an_output_with_the_name_of_a_swept_input_is_refused():
    model = kernel({"x": x + y})
    assert sheerleg.evaluate(model, x=[1, 2], y=1)["x"].values.tolist() == [2, 3]
    with pytest.raises(sheerleg.InputError, match="both an input and an output"):
        sheerleg.sweep(model, x=[1, 2], y=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kernel(W / 2), "takes a dict"),
        (lambda: kernel({"T": "W / 2"}), "must be a SymPy expression"),
        (lambda: kernel({"T": W > 2}), "must be a SymPy expression"),
        (lambda: kernel({"T": 3}), "at least one free symbol"),
        (lambda: kernel({"T": W}, {"w": "tf"}), "`units` names 'w'"),
        (lambda: kernel({"T": W + x}, {"W": "tf", "x": "m"}), "cannot add"),
        (lambda: kernel({"T": W}, {"W": "tf", "T": "kN"}), "factor of 9.80665"),
        (lambda: kernel({"T": W + x}, inputs=[W]), "not among its `inputs`"),
        (lambda: kernel({"T": W}, inputs=[W, W]), "two inputs"),
        (lambda: kernel({"T": sympy.Dummy("u") + sympy.Dummy("u")}), "different symbols"),
        (lambda: kernel({"T": sympy.Function("f")(x)}), "cannot compile f"),
        (lambda: kernel({"T": sympy.I * x}), "not a real number"),
        (lambda: kernel({"T": x}, name="a; import os"), "cannot be named"),
        (lambda: kernel({"T": MatrixSymbol("P", 3000, 3000)}), "at most"),
    ],
)
def test_what_cannot_be_a_kernel_is_refused_by_its_cause(call, message):
    with pytest.raises(DerivationError, match=message):
        call()
