"""Outputs by name, and vectors and matrices as single arguments."""

import copy
import json
import pickle
import sys
import types
from typing import Annotated, NamedTuple

import cloudpickle
import numba
import numpy as np
import pytest
import xarray as xr
from distributed import Client
from scipy.spatial.transform import Rotation
from sympy import Expr, Matrix

import sheerleg
from sheerleg_derive import Quantity, derivation, jacobian
from sheerleg_derive.codegen import review
from sheerleg_derive.codegen.files import Difference
from sheerleg_derive.codegen.render import render
from sheerleg_derive.papers import safe_lifting
from sheerleg_kernels.safe_lifting import tensions_3d
from support import ROOT, UPRIGHT, compile_derivations, model_module, paper_rotation, plain_tensions

LUGS = ((16.2, 6, 12), (65.6, 6, 12), (65.6, 6, 0), (16.2, 6, 0))
CENTRE = (35.86, 2.5, 6)
FIXED = {"theta": 0, "phi": 0, "T4": 250, "W": 904, **{f"lug{n}": lug for n, lug in enumerate(LUGS, 1)}}
A, V = np.array([[1.0, 2, 3], [4, 5, 6]]), np.array([7.0, 8, 9])
Number = Annotated[Expr, Quantity("1", "a number")]


def tensions(psi, centre=CENTRE):
    return plain_tensions(paper_rotation(psi, 0, 0), LUGS, centre, 904, {3: 250})[:3]


class Product(NamedTuple):
    y: Annotated[Matrix, Quantity("1", "the product", parts="p q")]
    B: Annotated[Matrix, Quantity("1", "the transpose", shape=(3, 2))]


class Pair(NamedTuple):
    low: Number
    count: Number


class Swapped(NamedTuple):
    count: Number
    low: Number


class One(NamedTuple):
    total: Number


@derivation("test")
def product(
    k: Number,
    A: Annotated[Matrix, Quantity("1", "a matrix", shape=(2, 3))],
    v: Annotated[Matrix, Quantity("1", "a vector", parts="a b c")],
) -> Product:
    """A scaled product."""
    return Product(k * A * v, A.T)


@derivation("test")
def pair(x: Number) -> Pair:
    """Two numbers."""
    return Pair(x, 2 * x)


@derivation("test")
def swapped(x: Number) -> Swapped:
    """The same names in the other order."""
    return Swapped(3 * x, 4 * x)


@derivation("test")
def awkward(
    out: Annotated[Matrix, Quantity("1", "a column with a reserved name", shape=(2, 1))],
    z: Annotated[Matrix, Quantity("1", "a vector named as its entry", parts="z w")],
    lone: Annotated[Matrix, Quantity("1", "a vector of one", parts="only")],
) -> One:
    """Digits."""
    return One(out[0] + 10 * out[1] + 100 * z[0] + 1000 * z[1] + 10000 * lone[0])


@pytest.fixture(scope="module")
def k(tmp_path_factory):
    return compile_derivations(
        tmp_path_factory.mktemp("named"), product, pair, swapped, awkward, jacobian(product, "k")
    )


@pytest.fixture(params=["python", "compiled"])
def jit(request):
    return numba.njit if request.param == "compiled" else lambda function: function


def test_the_lift_by_name_in_every_form(jit):
    flat, (l1, l2, l3, l4) = tuple(map(float, UPRIGHT.values())), LUGS

    @jit
    def forms(centre):
        return (
            tensions_3d(3, 0, 0, 250, *flat).T1,
            tensions_3d(3, 0, 0, 250, 904, l1, l2, l3, l4, centre).T2,
            tensions_3d(3, 0, 0, 250, 904, l1, l2, centre=centre, lug4=l4, x3=65.6, z3=0, y3=6).T3,
        )

    np.testing.assert_allclose(forms(np.array(CENTRE)), tensions(3))
    assert type(tensions_3d.py_func(3, 0, 0, 250, *flat)) is tuple
    assert "tensions_3d(psi, theta, phi, T4, W, lug1, lug2, lug3, lug4, centre)" in tensions_3d.__doc__


def test_matrices_go_in_and_come_out_whole(k, jit):
    @jit
    def run(matrix, vector):
        found = k.product(2, matrix, vector)
        return np.array(found.y), np.array(found.B), found.q, found.B_31

    strided = np.repeat(V, 2)[::2], V[::-1].copy()[::-1]
    rows = ((1, 2.0, 3), (4, 5, 6))
    for matrix, vector in [
        (A, strided[0]),
        (np.asfortranarray(A, np.float32), (7, 8.0, 9)),
        (rows, V.astype(np.int8)),
        (tuple(A), strided[1]),
    ]:
        y, B, q, corner = run(matrix, vector)
        assert (y.tolist(), B.tolist(), q, corner) == ([100, 244], A.T.tolist(), 244, 3)
    assert k.product(2, A.tolist(), [7, 8, 9]).y == k.product_jacobian(2, A, V).y == (100, 244)


@pytest.mark.parametrize(
    ("matrix", "vector", "said"),
    [
        (A.T, V, "A must be a 2 by 3 matrix"),
        (A.ravel(), V, "A must be a 2 by 3 matrix"),
        (((1, 2, 3), (4, 5)), V, "A must be a 2 by 3 matrix"),
        ((V, V[:2]), V, "A must be a 2 by 3 matrix"),
        (A, V[:0], "v must be a vector of 3"),
        (A, np.ones(4), "v must be a vector of 3"),
        (A, V * 1j, "v must be a vector of 3"),
        (A, 7.0, "b is missing; it takes k, A"),
    ],
)
def test_a_wrong_shape_is_refused_by_name(k, jit, matrix, vector, said):
    with pytest.raises((ValueError, TypeError, numba.TypingError), match=f"product: {said}"):
        jit(lambda matrix, vector: k.product(1.0, matrix, vector))(matrix, vector)


def test_wrong_arguments_are_refused_by_name(k, jit):
    for call, said in [
        (lambda: k.product(1, A, V, b=2), "b is given twice"),
        (lambda: k.product(1, A, u=V), "no input is named u"),
        (lambda: k.product(1, A, V, 2), "too many arguments"),
        (lambda: k.product(V, A, V), "k must be one real number"),
    ]:
        with pytest.raises((TypeError, numba.TypingError), match=said):
            jit(call)()


def test_awkward_names_and_one_output(k, jit):
    @jit
    def run(column):
        return k.awkward(column, (3, 4), (5,)), k.awkward(out_=(1, 2), z=3, w=4, only=5), k.awkward(1, 2, 3, 4, (5,))

    assert run(np.array([[1], [2]])) == (54321,) * 3
    assert type(k.awkward(1, 2, 3, 4, 5)) is float
    assert sheerleg.sweep(k.awkward, out_=[1, 2], z=[3, 6], w=4, lone=[5])["total"].values.tolist() == [54321, 54621]
    with pytest.raises(sheerleg.InputError, match="z names both a vector and a single input"):
        sheerleg.sweep(k.awkward, out_=[1, 2], z=[3, 4], lone=[5])


def test_a_result_is_still_a_plain_tuple(k, jit):
    typed = numba.njit("float64(UniTuple(float64, 2))")(lambda two: two[0] - two[1])
    add = numba.njit(lambda a, b: a + b)

    @jit
    def run(x, index):
        one, other = k.pair(x), k.swapped(x)
        low, high = one
        either = one if index else other
        carried = (0.0, 0.0)
        for _ in range(2):
            carried = k.pair(carried[1] + 1)
        total = 0.0
        for each in (one, other, (5.0, 6.0)):
            total += each[1]
        listed = [one, other]
        listed.append((7.0, 8.0))
        table, row = {one: 1.0}, np.zeros(2)
        row[:] = one
        return (
            (low, high, one[index], one[-1], one[1:], one[::-1], one + other + (9.0,), add(*one), typed(one)),
            (one == (1.0, 2.0), one != other, one < other, 2.0 in one, len(one), max(one), sum(one), one.index(2.0)),
            (either, carried, total, (one, other)[index], listed[1], table[(1.0, 2.0)], row[1]),
            np.array((one, other)).sum() + np.array(listed).sum(),
        )

    assert run(1.0, 1) == (
        (1, 2, 2, 2, (2,), (2, 1), (1, 2, 3, 4, 9), 3, -1),
        (True, True, True, True, 2, 2, 3, 1),
        ((1, 2), (3, 6), 12, (3, 4), (3, 4), 1, 2),
        35,
    )


def test_names_cross_into_and_out_of_compiled_code(k):
    read, same = numba.njit(lambda found: (found.low, found.count)), numba.njit(lambda found: found)
    inside = numba.njit(lambda: read(k.pair(1.0)) + read(k.swapped(1.0)) + (same(k.swapped(1.0)).low,))
    assert inside() == (1, 2, 4, 3, 4)
    assert [read(k.pair(1.0)), read(k.swapped(1.0))] * 2 == [(1, 2), (4, 3)] * 2
    assert same(k.swapped(1.0)).low == 4 and type(same((1.0, 2.0))) is tuple
    assert numba.njit(lambda kernel: kernel(1.0).count)(k.swapped) == 3
    assert repr(k.pair(1.0)) == "Result(low=1.0, count=2.0)"


def test_a_kernel_is_a_first_class_function_and_runs_in_prange(k):
    kind = numba.types.UniTuple(numba.float64, 2)(numba.float64).as_type()
    assert numba.njit(numba.float64(kind))(lambda kernel: kernel(1.0)[1])(k.swapped) == 4

    @numba.njit(parallel=True)
    def rows(vectors):
        found = np.empty(len(vectors))
        for row in numba.prange(len(vectors)):
            found[row] = k.product(1.0, v=vectors[row], A=A).y[1]
        return found

    assert rows(np.eye(3)).tolist() == [4, 5, 6]


def test_results_and_kernels_pickle(k, python, tmp_path):
    found = k.product(2, A, V)
    assert pickle.loads(pickle.dumps(found)).y == copy.deepcopy(found).y == (100, 244)
    (tmp_path / "kept").write_bytes(cloudpickle.dumps((tensions_3d, tensions_3d(psi=3, centre=CENTRE, **FIXED))))
    script = (
        f"import pickle; f, r = pickle.load(open('kept', 'rb')); print([r.T1, f(3, centre={CENTRE}, **{FIXED}).T2])"
    )
    np.testing.assert_allclose(python("-c", script, cwd=tmp_path).json, tensions(3)[:2])


SCRIPT = f"""
import json, numba
from sheerleg_kernels.safe_lifting import tensions_3d

@numba.njit(cache=True)
def lift(centre):
    return tensions_3d(3, 0, 0, 250, 904, {str(LUGS)[1:-1]}, centre)

@numba.njit(cache=True)
def last(found):
    return found.T3

found = lift({CENTRE})
hits = [sum(one.stats.cache_hits.values()) for one in (lift, last) if last(found) and hasattr(one, "stats")]
print(json.dumps([[found.T1, found.T2, last(found)], hits]))
"""


def test_a_users_cache_and_no_jit(python, tmp_path, monkeypatch):
    (tmp_path / "script.py").write_text(SCRIPT)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    for disabled, hits in [("0", [0, 0]), ("0", [1, 1]), ("1", [])]:
        monkeypatch.setenv("NUMBA_DISABLE_JIT", disabled)
        assert python(tmp_path / "script.py").json == [pytest.approx(tensions(3)), hits]


def test_a_module_with_no_file_or_name_works(monkeypatch):
    files, loaded = render([model_module(product)], "nowhere"), {}
    with monkeypatch.context() as patch:
        for name in ("_support", "_named", "_internals", "test_named"):
            module = loaded[name] = types.ModuleType(f"nowhere.{name}")
            module.__package__ = "nowhere"
            patch.setitem(sys.modules, "nowhere", types.ModuleType("nowhere"))
            patch.setitem(sys.modules, module.__name__, module)
            exec(files[f"nowhere/{name}.py"].replace("describe(globals())", ""), vars(module))
    kernel = loaded["test_named"].product
    found = numba.njit(lambda: kernel(2, A, V))()
    assert found.y == kernel(2, A, V).y == (100, 244)
    assert pickle.loads(pickle.dumps(found)) == (100, 244, 1, 4, 2, 5, 3, 6)


def test_a_filter_of_15_states(tmp_path):
    State = Annotated[Matrix, Quantity("1", "the state", parts=" ".join(f"x{n}" for n in range(15)))]
    Covariance = Annotated[Matrix, Quantity("1", "its covariance", shape=(15, 15))]

    class Predicted(NamedTuple):
        x: State
        P: Covariance

    @derivation("test")
    def predict(dt: Number, x: State, P: Covariance) -> Predicted:
        """Each of the first three states grows at the rate of the one three after it."""
        F = Matrix(15, 15, lambda row, column: int(row == column) + (dt if row < 3 and column == row + 3 else 0))
        return Predicted(F * x, F * P * F.T)

    kernel = compile_derivations(tmp_path, predict).predict

    @numba.njit
    def twice(x, P):
        first = kernel(0.1, x, P)
        return kernel(0.1, P=first.P, x=first.x)

    random, F = np.random.default_rng(0), np.eye(15)
    x, P = random.normal(size=15), random.normal(size=(15, 15))
    F[:3, 3:6] = 0.1 * np.eye(3)
    np.testing.assert_allclose(kernel(0.1, x, P).P, F @ P @ F.T)
    np.testing.assert_allclose(twice(x, P).P, F @ F @ P @ F.T @ F.T)
    np.testing.assert_allclose(twice(x, P).x, F @ F @ x)


def test_sweep_takes_a_vector_and_varies_its_entries():
    found = sheerleg.sweep(tensions_3d, xc=[35, 37], centre=CENTRE, psi=[0, 3], zc=5.9, **FIXED)
    assert found["T1"].dims == ("xc", "psi")
    np.testing.assert_allclose(found["T1"], [[tensions(psi, (x, 2.5, 5.9))[0] for psi in (0, 3)] for x in (35, 37)])


def test_a_list_of_vectors_is_one_axis(tmp_path):
    centres = [(35, 2.5, 6), (36, 2, 6.1), (37, 3, 5.9)]
    expected = np.array([[tensions(psi, centre)[0] for centre in centres] for psi in (0, 3)])

    def run(centres=centres, **options):
        return sheerleg.sweep(tensions_3d, psi=[0, 3], centre=centres, **FIXED, **options)

    found = run()
    assert found["T1"].dims == ("psi", "centre") and json.loads(found.attrs["inputs"])["xc"] == [35, 36, 37]
    np.testing.assert_allclose(found["T1"], expected)
    np.testing.assert_allclose(run(out=tmp_path / "a.zarr", chunk=2)["T1"], expected)
    with pytest.raises(sheerleg.InputError, match="fixed inputs"):
        run(centres[::-1], out=tmp_path / "a.zarr", chunk=2)
    np.testing.assert_allclose(run(reduce=sheerleg.Reduce("centre"), chunk=2)["T1_max"], expected.max(axis=1))
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        np.testing.assert_allclose(run(client=client, chunk=2)["T1"], expected)


def test_evaluate_takes_entries_from_the_last_dimensions(k):
    turns = Rotation.random(4, 0).as_matrix()[:, :2]
    np.testing.assert_allclose(sheerleg.evaluate(k.product, k=1, A=turns, v=V)["q"], (turns @ V)[:, 1])
    vectors = xr.DataArray(np.eye(3), {"case": list("fgh"), "axis": list("xyz")})
    found = sheerleg.evaluate(k.product, k=xr.DataArray([1, 2], dims="scale"), A=A, v=vectors, c=0)
    assert found["q"].sel(case="g").values.tolist() == [5, 10] and found["q"].sel(case="h").values.tolist() == [0, 0]


@pytest.mark.parametrize("run", [sheerleg.sweep, sheerleg.evaluate])
@pytest.mark.parametrize(
    ("inputs", "said"),
    [
        ({"A": A.T, "v": V}, r"A has the shape \(3, 2\), which must be \(2, 3\)"),
        ({"A": A, "v": 1}, r"v has the shape \(\)"),
        ({"A": A, "v": ["a", "b", "c"]}, "v must be plain real numbers"),
        ({"A": A, "v": V, "a": 1, "b": 2, "c": 3}, "v would have no effect"),
        ({"A": A}, "needs a, b, c"),
    ],
)
def test_a_sweep_refuses_a_wrong_vector(k, run, inputs, said):
    with pytest.raises(sheerleg.InputError, match=said):
        run(k.product, k=1, **inputs)


@pytest.mark.parametrize(
    ("module", "old", "new", "said"),
    [
        ("_named", "row * step", "row", "_named: CODE OR COMPILE OPTIONS CHANGED, in _gather;"),
        ("safe_lifting", '"lug4": ("x4"', '"lug4": ("y4"', "tensions_3d: its inputs, outputs or units changed"),
    ],
)
def test_the_review_tells_of_changed_names(module, old, new, said):
    text = (ROOT / f"generated/sheerleg_kernels/{module}.py").read_bytes()
    derivations = {f"safe_lifting.{name}": getattr(safe_lifting, name) for name in safe_lifting.__all__}
    found = review.changes([Difference(f"k/{module}.py", text.replace(old.encode(), new.encode()), text)], derivations)
    assert said in "\n".join(map(str, found))
