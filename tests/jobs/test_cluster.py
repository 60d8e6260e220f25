"""A real scheduler and real workers on loopback, started with the manual's commands."""

import contextlib
import json
import os
import pickle
import shutil
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import distributed
import numpy as np
import pytest

import sheerleg
from meshes import box, write_stl
from sheerleg import InputError, Reduce
from sheerleg._sweep.store import open_store
from sheerleg_kernels.safe_lifting import tensions_3d
from support import ROOT, UPRIGHT, quietly
from sweeps import SWEEPS, assert_same, run

LONG = {"line.length": "30:69:1", "sea.wave_height": "1:3.9:0.1"}


def until(found):
    deadline = time.monotonic() + 180
    while not found():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, self.workers = folder, [], []
        self._start("scheduler", "--port", "0")
        until(lambda: (folder / "address.json").exists() and (folder / "address.json").read_text().endswith("}"))
        self.address = json.loads((folder / "address.json").read_text())["address"]
        self.client = distributed.Client(self.address, set_as_default=False)

    def _start(self, *arguments, **environment):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *local, "--scheduler-file", "address.json"]
        with (self.folder / "log").open("a") as log:
            self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=log, env=os.environ | environment))
        return self.processes[-1]

    def scale(self, count, **environment):
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < count:
            options = ["--nthreads", "1", "--no-nanny", "--local-directory", "."]
            self.workers.append(self._start("worker", *options, **environment))
        while len(self.workers) > count:
            self.workers.pop().kill()
        until(lambda: len(self.client.nthreads()) == count)

    def parcels(self):
        plugins = self.client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.worker_plugins))
        return [name for name in plugins if name.startswith("sheerleg")]

    def tasks_done(self):
        return self.client.run(lambda dask_worker: dask_worker.state.executed_count)

    def close(self):
        self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(running):
    running.scale(2)
    return running


@pytest.fixture(scope="module")
def undisturbed():
    return quietly(sheerleg.example("barge-after"), LONG)


@pytest.mark.parametrize("name", SWEEPS)
def test_every_analysis_gives_the_same_on_a_cluster(name, cluster):
    assert_same(run(name, client=cluster.client), run(name))
    if name != "samples alone":
        assert_same(run(name, client=cluster.client, reduce=Reduce()), run(name, reduce=Reduce()))
    assert cluster.parcels() == []


def test_a_kernel_streams_from_a_cluster(cluster, tmp_path):
    inputs = {"psi": np.linspace(-6, 6, 50), "theta": 0, "phi": np.linspace(-3, 3, 30), "T4": 250, **UPRIGHT}
    found = sheerleg.sweep(tensions_3d, client=cluster.address, out=tmp_path / "a.zarr", chunk=100, **inputs)
    assert_same(found, sheerleg.sweep(tensions_3d, **inputs))


def test_workers_need_no_shared_disk_and_get_the_hull_once(cluster, tmp_path, monkeypatch):
    from sheerleg._sweep import cluster as module

    hull = write_stl(tmp_path, box(splits=5))
    case, vary = sheerleg.Hydrostatics(hull={"file": hull}, draft=1), {"hull.scale": [1, 2], "draft": "0.1:4:0.1"}
    expected, pack = case.run(vary), module._JobPlugin.__init__

    def hidden(parcel, work):
        """The workers are given a store that is not there, and the hull is taken from its place."""
        work.store._ledger, ledger = tmp_path / "elsewhere", work.store._ledger
        pack(parcel, work)
        work.store._ledger, work.stamps = ledger, {}
        hull.rename(tmp_path / "away.stl")

    def back(*given, finished=module.on_cluster, **more):
        for found in finished(*given, **more):
            copies.update(cluster.folder.rglob("hull.stl"))
            yield found
        (tmp_path / "away.stl").rename(hull)

    def submit(*given, submit=cluster.client.submit, **more):
        sizes.append(len(pickle.dumps(given)))
        return submit(*given, **more)

    copies, sizes = set(), []
    monkeypatch.setattr(cluster.client, "submit", submit)
    monkeypatch.setattr(module._JobPlugin, "__init__", hidden)
    monkeypatch.setattr(module, "on_cluster", back)
    before = cluster.tasks_done()
    assert_same(case.run(vary, client=cluster.client, out=tmp_path / "a.zarr", chunk=2), expected)
    assert all(count > before[worker] + 3 for worker, count in cluster.tasks_done().items())
    assert (len(copies), len(sizes), max(sizes) < 300) == (2, 40, True)


def ledger(store):
    return set(store.with_name(f"{store.name}.partial").glob(".ledger/*.npz"))


def test_the_run_outlives_a_worker(cluster, undisturbed, tmp_path):
    case, out = sheerleg.example("barge-after"), tmp_path / "a.zarr"
    with ThreadPoolExecutor() as pool:
        found = pool.submit(quietly, case, LONG, client=cluster.client, out=out, chunk=10)
        until(lambda: len(ledger(out)) >= 10 or found.done())
        cluster.workers[0].kill()
        assert 10 <= len(ledger(out)) < 120
        assert_same(found.result(), undisturbed)
    until(lambda: len(cluster.client.nthreads()) == 1)


def test_the_run_outlives_its_driver(cluster, undisturbed, tmp_path, python):
    out = tmp_path / "a.zarr"
    command = ["-m", "sheerleg", "run", "barge-after", "--out", out, "--scheduler", cluster.address, "--chunk", "10"]
    command += [f"--vary={path}={values}" for path, values in LONG.items()]
    driver = subprocess.Popen([sys.executable, *command], stderr=subprocess.DEVNULL)
    until(lambda: len(ledger(out)) >= 10 or driver.poll() is not None)
    driver.kill()
    until(lambda: not any(cluster.client.run(lambda dask_worker: len(dask_worker.state.tasks)).values()))
    done, before = len(ledger(out)), sum(cluster.tasks_done().values())
    assert (10 <= done < 120, out.exists(), len(cluster.parcels())) == (True, False, 1)
    again = python(*command)
    assert (again.code, f"resuming, with {done} of 120 chunks done" in again.err) == (0, True), again.err
    assert sum(cluster.tasks_done().values()) - before == 120 - done
    assert_same(open_store(out), undisturbed)
    assert cluster.parcels() == []


def test_a_run_that_loses_its_scheduler_says_so_and_resumes_without_it(undisturbed, tmp_path):
    out, case = tmp_path / "a.zarr", sheerleg.example("barge-after")
    with contextlib.closing(Cluster(tmp_path)) as doomed:
        doomed.scale(1)
        doomed.client.close()
        command = ["run", "barge-after", "--out", out, "--scheduler", doomed.address, "--chunk", "10"]
        command += [f"--vary={path}={values}" for path, values in LONG.items()]
        driver = subprocess.Popen([sys.executable, "-m", "sheerleg", *command], stderr=subprocess.PIPE, text=True)
        until(lambda: len(ledger(out)) >= 5 or driver.poll() is not None)
        doomed.processes[0].kill()
        said = driver.communicate(timeout=120)[1]
    assert (driver.returncode, "Traceback" in said, out.exists()) == (2, False, False), said
    assert "error: the cluster failed: the scheduler was lost; run it again to resume" in said
    with warnings.catch_warnings(action="ignore"):
        assert_same(case.run(LONG, out=out), undisturbed)


def test_a_worker_with_other_kernels_is_refused_even_if_it_joins_late(cluster, tmp_path, monkeypatch):
    kernels = shutil.copytree(ROOT / "generated/sheerleg_kernels", tmp_path / "sheerleg_kernels") / "lift.py"
    kernels.write_text(kernels.read_text().replace(" + ", " - ", 1))
    cluster.scale(3, PYTHONPATH=os.pathsep.join([str(tmp_path), *sys.path]))
    with pytest.raises(InputError, match=r"worker tcp://127\.0\.0\.1:\d+ has different kernels"):
        run("rigid", client=cluster.client)
    monkeypatch.setattr("sheerleg._sweep.cluster._check_workers", lambda client: None)
    with pytest.raises(InputError, match="has different kernels"):
        run("rigid", client=cluster.client, chunk=1)


def test_errors_from_a_cluster_are_ours(cluster, cli):
    with pytest.raises(InputError, match="leave out `threads`"):
        run("rigid", client=cluster.client, threads=2)
    with pytest.raises(InputError, match=r"running distributed\.Client"):
        run("rigid", client=8786)
    done = cli("run", "tanker-upright", "--vary", "heel=0,1", "--scheduler", "nonsense://127.0.0.1")
    assert (done.code, "cannot reach a Dask scheduler" in done.err) == (2, True)
