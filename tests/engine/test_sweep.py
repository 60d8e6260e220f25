"""`sweep` and `evaluate`. The reference is the scalar kernel, which test_papers holds to a plain solver."""

import multiprocessing
import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pint
import pytest
import xarray as xr

import sheerleg
from sheerleg import InputError, SheerlegWarning
from sheerleg._sweep import execute as run
from sheerleg._sweep import loops
from sheerleg._sweep.kernels import _plan
from sheerleg._sweep.threads import in_chunks
from sheerleg_kernels.safe_lifting import tensions_3d
from support import UPRIGHT

BASE = {"psi": 2, "theta": 1, "phi": -3, "T4": 250, **UPRIGHT}


def stacked(result):
    return np.stack([result[name].values for name in ("T1", "T2", "T3")], axis=-1)


def pointwise(**arrays):
    return np.stack(np.vectorize(tensions_3d, otypes="ddd")(**(BASE | arrays)), axis=-1)


def sweep(**varied):
    return sheerleg.sweep(tensions_3d, **varied, **{name: BASE[name] for name in BASE if name not in varied})


def evaluate(**varied):
    return sheerleg.evaluate(tensions_3d, **(BASE | varied))


def around(name, count):
    return BASE[name] + np.linspace(-1, 1, count)


@pytest.mark.parametrize(
    "sizes",
    [
        {"psi": 5, "theta": 1, "phi": 7, "T4": 33},
        {"T4": 3, "x1": 4, "psi": 19, "W": 2, "yc": 3},
        {"phi": 1000},
        {"W": 2, "psi": 9000},
    ],
)
def test_a_grid_has_the_scalar_kernels_bits_whatever_the_chunks_and_threads(sizes, monkeypatch):
    axes = {name: around(name, count) for name, count in sizes.items()}
    expected = pointwise(**dict(zip(axes, np.ix_(*axes.values()), strict=True)))
    for chunk, threads in [(2**19, 1), (97, 3)]:
        monkeypatch.setattr(run, "_GRID_CHUNK", chunk)
        result = sweep(threads=threads, **axes)
        assert result["T1"].dims == tuple(sizes)
        np.testing.assert_array_equal(stacked(result), expected)


def test_loops_are_reordered_when_that_saves_work_and_the_labels_follow():
    axes = {"T4": around("T4", 500), "psi": around("psi", 101), "phi": around("phi", 2)}
    assert loops.build(_plan(tensions_3d, (("T4", 0), ("psi", 1), ("phi", 2))), (500, 101, 2)).order == [1, 2, 0]
    np.testing.assert_array_equal(
        stacked(sweep(**axes)), pointwise(**dict(zip(axes, np.ix_(*axes.values()), strict=True)))
    )


def test_only_the_linear_part_is_left_in_the_loop_over_the_held_tension():
    plan = _plan(tensions_3d, (("psi", 0), ("phi", 1), ("T4", 2)))
    source = loops._write(plan, [0, 1, 2], loops._tabulated(plan, (9, 9, 9), [0, 1, 2]))
    outer, inner = source.split("for n2 in")
    assert inner.count(" * ") == 2
    assert not re.search(r"sind|cosd", outer.split("for n1 in")[1] + inner)


@pytest.mark.parametrize("varied", [["psi", "theta", "phi", "T4"], list(BASE)])
def test_the_loop_over_scattered_points_vectorises_with_its_sines(varied):
    loop = loops.build(_plan(tensions_3d, tuple((name, 0) for name in varied)), (1,)).run
    evaluate(**{name: np.full(3, BASE[name]) for name in varied})
    uncached = numba.njit(loop.signatures[0], error_model="numpy")(loop.py_func)
    code = uncached.inspect_llvm(loop.signatures[0])
    assert re.search(r"fdiv <\d+ x double>", code)
    assert re.search(r"llvm\.rint\.v\d+f64", code)


def test_results_are_labelled():
    result = sweep(phi=[-3, 0, 3], T4=np.arange(150, 300))
    assert result["T1"].attrs == {"units": "tf", "long_name": "tension in rope 1"}
    assert result["phi"].attrs["units"] == "deg"
    assert result["T2"].sel(phi=3, T4=200) == pointwise(phi=3, T4=200)[1]
    assert sweep()["T1"].item() == evaluate()["T1"].item() == pointwise()[0]
    assert sweep(phi=[], T4=[1, 2])["T1"].shape == (0, 2)
    assert evaluate(phi=[])["T1"].shape == (0,)


def test_evaluate_broadcasts_and_casts(monkeypatch):
    monkeypatch.setattr(run, "_POINT_CHUNK", 1001)
    monkeypatch.setattr(run, "_BUFFER", 64)
    rng = np.random.default_rng(0)
    arrays = {
        "psi": rng.uniform(-5, 5, (50, 1)).astype(np.float32),
        "phi": rng.uniform(-5, 5, (70, 50)).T,
        "T4": np.arange(330, 190, -2, dtype=">i2"),
    }
    np.testing.assert_array_equal(stacked(evaluate(**arrays)), pointwise(**arrays))
    flat = {name: np.broadcast_to(array, (50, 70)).astype(float).ravel() for name, array in arrays.items()}
    np.testing.assert_array_equal(stacked(evaluate(**flat)), pointwise(**flat))


def test_data_arrays_broadcast_by_name():
    psi, phi = xr.DataArray([1, 2], {"time": [10, 20]}), xr.DataArray([3, 4], {"sea": ["calm", "rough"]})
    assert evaluate(psi=psi, phi=phi)["T1"].sel(time=10, sea="rough") == pointwise(psi=1, phi=4)[0]
    with pytest.raises(InputError, match="do not match"):
        evaluate(psi=psi, phi=psi.assign_coords(time=[20, 10]))


@pytest.mark.parametrize("method", [sweep, evaluate])
def test_points_with_no_answer_are_nan_with_a_status(method):
    with pytest.warns(SheerlegWarning, match="5 of 6 points") as caught:
        result = method(psi=np.ma.array([0, 90, np.nan, np.inf, 70, 0], mask=[0, 0, 0, 0, 0, 1]), theta=0)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    names = result["status"].attrs["flag_meanings"].split()
    expected = ["ok", "singular", "not_finite", "not_finite", "rope_pushes", "not_finite"]
    assert [names[code] for code in result["status"].values] == expected
    assert np.isfinite(result["T1"].values).tolist() == [True, False, False, False, True, False]
    with pytest.raises(sheerleg.NoEquilibriumError, match="one vertical plane"):
        method(psi=90, theta=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sweep(Psi=1), "no input 'Psi'; did you mean 'psi'"),
        (lambda: sheerleg.sweep(tensions_3d, **UPRIGHT), "needs psi, theta, phi, T4"),
        (lambda: sweep(psi=np.zeros((2, 2))), "2 dimensions"),
        (lambda: sweep(psi="3"), "plain real numbers"),
        (lambda: sweep(psi=[1j]), "plain real numbers"),
        (lambda: sweep(psi=pint.Quantity([1.0], "rad")), "its own unit"),
        (lambda: sweep(threads=0), "at least 1"),
        (lambda: evaluate(psi=[1, 2], phi=[1, 2, 3]), "does not broadcast"),
        (lambda: sheerleg.sweep(np.sin, x=1), "generated kernel"),
        (lambda: sweep(**dict.fromkeys(["psi", "phi", "T4", "W"], np.ones(10**5))), "more memory than there is"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda psi, T4: sweep(psi=psi, T4=T4),
        lambda psi, T4: evaluate(psi=psi[:, None], T4=T4),
    ],
)
def test_nothing_the_size_of_the_grid_is_allocated_but_the_result(call):
    call(around("psi", 2), around("T4", 2))
    tracemalloc.start()
    call(around("psi", 1000), around("T4", 1000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.1 * 3 * 8 * 10**6


def _large_sum(_=None):
    return float(sweep(psi=around("psi", 1500), T4=around("T4", 1000), threads=2)["T1"].sum())


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_sweeps_run_from_several_threads_and_after_a_fork():
    expected = _large_sum()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(_large_sum, range(4))) == [expected] * 4
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(_large_sum).get(120) == expected


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_in_any_thread_reaches_the_caller(error):
    def work(start, stop):
        if start == 70:
            raise error

    with pytest.raises(error):
        in_chunks(work, 100, 10, 3)
