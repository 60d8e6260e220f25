"""Streaming, resuming, and progress."""

import json
import os
import shutil
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import xarray as xr

import sheerleg
from meshes import box, write_stl
from sheerleg import InputError, Reduce
from sheerleg._sweep import digests
from sheerleg._sweep.job import Work
from sheerleg._sweep.store import Store
from sheerleg_kernels.safe_lifting import tensions_3d
from support import UPRIGHT, quietly
from sweeps import SWEEPS, assert_same, changed, run


@pytest.mark.parametrize("name", SWEEPS)
def test_a_result_is_the_same_in_memory_in_chunks_and_in_a_store(name, tmp_path):
    expected = run(name)
    assert_same(run(name, chunk=70 if name.startswith("samples") else 2, threads=3), expected)
    assert_same(run(name, out=tmp_path / "a.zarr"), expected)
    assert_same(run(name, out=tmp_path / "b.zarr", chunk=700 if name.startswith("samples") else 5), expected)
    assert sorted(os.listdir(tmp_path)) == ["a.zarr", "b.zarr"]


@pytest.mark.filterwarnings("error")
def test_plain_xarray_opens_a_store_and_netcdf_says_the_same(cli, tmp_path):
    for name in ("lift.zarr", "lift.nc"):
        done = cli("run", "tanker-upright", "--vary", "heel=-6:6:1", "--force-unit", "kN", "--out", tmp_path / name)
        assert (done.code, done.err.replace("sheerleg: compiling; later runs start at once\n", "")) == (0, "")
    with xr.open_zarr(tmp_path / "lift.zarr") as store, xr.open_dataset(tmp_path / "lift.nc") as netcdf:
        xr.testing.assert_equal(store.load(), netcdf)
        assert netcdf.attrs.items() <= store.attrs.items()
        assert (store.format_version, len(store.kernels), json.loads(store.case)["weight"]) == (1, 16, 904)
        assert (store["tension"].units, store["heel"].units) == ("kN", "deg")
        np.testing.assert_allclose(store["tension"].sum("rope"), 904 * 9.80665)


@pytest.mark.parametrize("example", ["coaster-aground", "coaster-criteria", "tanker-plan"])
def test_a_single_run_or_a_saved_result_makes_a_store_too(example, tmp_path):
    case = sheerleg.example(example)
    expected = quietly(case)
    assert_same(quietly(case, out=tmp_path / "run.zarr"), expected)
    sheerleg.save(expected, tmp_path / "saved.zarr")
    xr.testing.assert_equal(xr.open_zarr(tmp_path / "saved.zarr"), xr.open_zarr(tmp_path / "run.zarr"))


def test_memory_is_that_of_a_few_chunks(tmp_path):
    axes = {"psi": np.linspace(-6, 6, 400), "phi": np.linspace(-3, 3, 100), "T4": np.linspace(150, 300, 100)}
    sheerleg.sweep(tensions_3d, theta=0, out=tmp_path / "warm.zarr", chunk=10**5, **axes, **UPRIGHT)
    peaks = []
    # On a busy machine a few more chunks may wait to be written. A result that is held whole would show every time.
    for store in (tmp_path / f"{name}.zarr" for name in "abc"):
        tracemalloc.start()
        result = sheerleg.sweep(tensions_3d, theta=0, out=store, chunk=10**5, threads=2, **axes, **UPRIGHT)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert min(peaks) < result.nbytes / 8
    assert json.loads(result.inputs)["W"] == 904
    assert result["T2"][-1, -1, -1] == tensions_3d(psi=6, theta=0, phi=3, T4=300, **UPRIGHT)[1]


def test_a_name_cannot_lead_out_of_a_store(tmp_path):
    ropes = sheerleg.example("tanker-upright").model_dump()["rope"]
    case = changed("tanker-upright", rope=[*ropes[:3], ropes[3] | {"name": "/../../선수"}])
    result = case.run({"rope./../../선수.tension": [200, 250]}, out=tmp_path / "a.zarr")
    assert result["tension"].sel(rope="/../../선수").values.tolist() == [200, 250]
    sheerleg.save(case.run({"rope./../../선수.tension": [200, 250]}), tmp_path / "a.nc")
    assert sorted(os.listdir(tmp_path)) == ["a.nc", "a.zarr"]


@pytest.fixture
def tasks(monkeypatch):
    """Counts the tasks that are run, and presses Ctrl-C at the one numbered `stop`."""

    class Counter(list):
        stop = None

    counter, call = Counter(), Work.__call__

    def counted(work, task):
        if len(counter) == counter.stop:
            raise KeyboardInterrupt
        counter.append(task)
        return call(work, task)

    monkeypatch.setattr(Work, "__call__", counted)
    return counter


def interrupt(tasks, stop, solve):
    tasks.stop = stop
    with pytest.raises(KeyboardInterrupt):
        solve()
    done, tasks.stop, tasks[:] = list(tasks), None, []
    return done


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rigid", {"chunk": 12}),
        ("rigid", {"chunk": 6, "reduce": Reduce(["weight", "rope.T4.tension"])}),
        ("grounding", {"chunk": 2, "reduce": Reduce()}),
        ("samples alone", {"chunk": 100}),
    ],
)
def test_a_run_resumes_and_does_only_what_is_missing(name, options, tasks, tmp_path):
    expected, out = run(name, **options), tmp_path / "a.zarr"
    every, tasks[:] = sorted(tasks), []
    done = interrupt(tasks, 5, lambda: run(name, out=out, threads=1, **options))
    assert not out.exists()
    for path in (out, tmp_path / "a.zarr.partial"):
        with pytest.raises(FileNotFoundError):
            xr.open_zarr(path, consolidated=False)
    assert_same(run(name, out=out, threads=2, **options | {"chunk": 1}), expected)
    assert sorted(done + tasks) == every
    tasks.clear()
    assert_same(run(name, out=out, **options), expected)
    assert (tasks, os.listdir(tmp_path)) == ([], ["a.zarr"])


def test_what_a_crash_cut_short_is_done_again_and_what_is_lost_later_is_not_ok(tasks, tmp_path):
    out = tmp_path / "a.zarr"
    interrupt(tasks, 12, lambda: run("rigid", out=out, threads=1, chunk=12))
    (tmp_path / "a.zarr.partial/tension/c/3/0/0/0").write_bytes(b"")
    (tmp_path / "a.zarr.partial/.ledger/7.npz").write_bytes(b"PK")
    assert_same(run("rigid", out=out), run("rigid"))
    assert sorted(tasks) == [(3, 0), (7, 0), (12, 0)]
    for name in ("tension", "status"):
        shutil.rmtree(out / name / "c/6")
    damaged = xr.open_zarr(out).isel(heel=6)
    assert damaged["tension"].isnull().all() and (damaged["status"] == -1).all()


@pytest.mark.parametrize("whole", [False, True])
def test_a_changed_job_is_refused(whole, tasks, tmp_path, monkeypatch):
    def solve(vary="1:4:0.5", folder=tmp_path, density=1.025, **options):
        case = sheerleg.Hydrostatics(hull={"file": folder / "hull.stl"}, draft=1, density=density)
        return case.run({"draft": vary}, out=tmp_path / "a.zarr", chunk=1, threads=1, **options)

    write_stl(tmp_path, box())
    solve() if whole else interrupt(tasks, 3, solve)
    for change, name in [
        ({"density": 1.0}, "case"),
        ({"vary": "1.5:4.5:0.5"}, "varied values"),
        ({"reduce": Reduce()}, "reduction"),
    ]:
        with pytest.raises(InputError, match=f"a change of the {name};"):
            solve(**change)
    with monkeypatch.context() as patch:
        others = digests.installed() | {"kernels": "0"}
        patch.setattr(digests, "installed", lambda: others)
        with pytest.raises(InputError, match="a change of the kernels;"):
            solve()
    write_stl(tmp_path, box(high=(41, 4, 5)))
    with pytest.raises(InputError, match="a change of the hull or tank files;"):
        solve()
    (tmp_path / "moved").mkdir()
    write_stl(tmp_path / "moved", box())
    np.testing.assert_allclose(solve(folder=tmp_path / "moved")["volume"], 320 * np.arange(1, 4.1, 0.5))


def test_a_hull_that_changes_in_mid_run_stops_it(tmp_path, monkeypatch):
    case, call = sheerleg.Hydrostatics(hull={"file": write_stl(tmp_path, box())}, draft=1), Work.__call__

    def meddling(work, task):
        if task[0] == 2:
            write_stl(tmp_path, box(high=(41, 4, 5)))
        return call(work, task)

    monkeypatch.setattr(Work, "__call__", meddling)
    with pytest.raises(InputError, match=r"hull\.stl changed during the run"):
        case.run({"draft": "1:4:1"}, out=tmp_path / "a.zarr", chunk=1, threads=1)


def test_nothing_is_written_over_and_a_small_disk_is_found_first(tmp_path, monkeypatch):
    for name in ("a.zarr", "b.zarr.partial"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "notes.txt").write_text("mine")
        with pytest.raises(InputError, match=r"there already|in the way"):
            run("taut", out=tmp_path / name[:6])
        assert os.listdir(tmp_path / name) == ["notes.txt"]
    with pytest.raises(InputError, match=r"must end in one of \.zarr"):
        run("taut", out=tmp_path / "c.nc")
    vary = {"heel": "0:1:1e-6", "trim": "0:1:1e-6"}
    with pytest.raises(InputError, match=r"needs 33,000\.1 GB.*--reduce"):
        sheerleg.example("tanker-upright").run(vary, out=tmp_path / "c.zarr")
    with pytest.raises(InputError, match=r"--out FILE\.zarr"):
        sheerleg.example("tanker-upright").run(vary)
    assert not (tmp_path / "c.zarr.partial").exists()


def test_a_block_that_never_reached_the_disk_keeps_the_store_unfinished(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        write = Store.write_block
        patch.setattr(Store, "write_block", lambda store, number, *rest: number == 3 or write(store, number, *rest))
        with pytest.raises(InputError, match="1 chunks are not on this disk"):
            run("taut", out=tmp_path / "a.zarr", chunk=2)
    assert not (tmp_path / "a.zarr").exists()
    assert_same(run("taut", out=tmp_path / "a.zarr"), run("taut"))


def test_two_runs_cannot_write_one_store(tmp_path, monkeypatch):
    monkeypatch.setattr(Work, "__call__", lambda *_: run("taut", out=tmp_path / "a.zarr"))
    with pytest.raises(InputError, match="another run is writing it"):
        run("taut", out=tmp_path / "a.zarr", threads=1)


def test_the_default_needs_no_dask(python):
    code = "import sheerleg, sys; c = sheerleg.example('tanker-upright'); v = {'heel': '0:5:1'}\n"
    code += "c.run(v); c.run(v, chunk=2); c.run(v, reduce=sheerleg.Reduce())\n"
    assert python("-c", code + "print({'dask', 'distributed', 'zarr'} & set(sys.modules))").out == "set()\n"


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")
def test_progress_shows_on_a_terminal_and_not_in_a_pipe():
    code = (
        "import sheerleg, time; from sheerleg._sweep.job import Work; call = Work.__call__\n"
        "Work.__call__ = lambda *given: time.sleep(0.15) or call(*given)\n"
        "sheerleg.example('tanker-upright').run({'heel': '0:10:1'}, chunk=1, threads=1)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stderr == b""
    ours, theirs = os.openpty()
    subprocess.run([sys.executable, "-c", code], stderr=theirs, check=True, env=os.environ | {"TERM": "xterm"})
    shown = os.read(ours, 2**16).decode()
    assert "%" in shown and "left" in shown
