"""Limits, Ctrl-C, full disks, and other ways to lose work or memory."""

import csv
import gzip
import signal
import struct
import subprocess
import sys
import time

import numpy as np
import pytest
from matplotlib.text import Text

import sheerleg
from sheerleg._geometry import build
from support import CASES, quietly

linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's resource limits and signals")


def limited(python, limit, size, *arguments):
    code = (
        f"import resource, signal, runpy; resource.setrlimit(resource.{limit}, ({size}, {size})); "
        "signal.signal(signal.SIGXFSZ, signal.SIG_IGN); runpy.run_module('sheerleg', run_name='__main__')"
    )
    return python("-c", code, *arguments)


@linux
def test_too_much_is_refused_before_its_memory_is_taken(python, tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    with (tmp_path / "huge.stl").open("wb") as file:
        file.write(bytes(80) + struct.pack("<I", 39_000_000))
        file.truncate(84 + 50 * 39_000_000)
    ranges = [part for name in ("heel", "trim", "cog.x") for part in ("--vary", f"{name}=0:9:1e-7")]
    for arguments, message in [
        (["hull", tmp_path / "huge.stl"], "39,000,000 triangles, and the limit is 10,000,000"),
        (["run", "tanker-upright", *ranges], "more memory than there is"),
        (["run", "tanker-upright", "--vary", "heel=0:9:1e-3", "--vary", "trim=0:9:1e-3"], "need at least 2.7 GB"),
        (["run", "barge-after", "--vary", "motion.duration=1e9"], "expected at most 1e+06"),
    ]:
        done = limited(python, "RLIMIT_AS", 1_500_000_000, *arguments)
        assert (done.code, message in done.err, "Traceback" in done.err) == (2, True, False), done.err


def test_a_file_that_unpacks_past_the_limit_is_refused_even_if_it_claims_less(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "_LARGEST_MESH", 100_000_000)
    (tmp_path / "bomb.stl.gz").write_bytes(gzip.compress(bytes(10_000_000), 1) * 11)
    with pytest.raises(sheerleg.InputError, match="more than 100 MB"):
        sheerleg.Hydrostatics(hull={"file": tmp_path / "bomb.stl.gz"}, draft=1).run()


@linux
@pytest.mark.parametrize("name", ["out.csv", "out.nc", "out.json"])
def test_a_full_disk_leaves_the_earlier_file_whole(name, python, tmp_path):
    (tmp_path / name).write_text("earlier")
    done = limited(
        python, "RLIMIT_FSIZE", 200_000, "run", "tanker-upright", "--vary", "heel=0:5:1e-4", "--out", tmp_path / name
    )
    assert (done.code, f"error: cannot write {tmp_path / name}" in done.err) == (2, True), done.err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "earlier")]


@linux
def test_ctrl_c_stops_a_run_that_would_take_hours(tmp_path):
    """The process says when its solver is running, and is then interrupted."""
    code = (
        "import sys; from sheerleg import _cli; from sheerleg.mooring import _solver; import sheerleg\n"
        f"sheerleg.load({str(CASES / 'mooring-box.toml')!r}).run(); real = _solver.simulate\n"
        "_solver.simulate = lambda *given: (print(flush=True), real(*given)); _cli.main()"
    )
    arguments = ["run", "barge-on-chain", "--vary", "motion.duration=1e6", "--out", str(tmp_path / "out.nc")]
    with subprocess.Popen(
        [sys.executable, "-c", code, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            run.stdout.readline()
            time.sleep(0.3)
            run.send_signal(signal.SIGINT)
            _, errors = run.communicate(timeout=60)
        finally:
            run.kill()
    assert (run.returncode, b"Traceback" in errors, list(tmp_path.iterdir())) == (130, False, [])


@pytest.mark.parametrize("example", ["tanker-plan", "tanker-uncertain"])
def test_no_name_becomes_a_formula_in_our_csv(example, tmp_path):
    keys = sheerleg.example(example).model_dump(exclude_none=True) | {"title": "=1"}
    for rope, name in zip(keys["rope"], ["=SUM(A1)", "+x", "-x", "@x"], strict=True):
        rope["name"] = name
    sheerleg.save(quietly(sheerleg.Lift(**keys)), tmp_path / "out.csv")
    cells = [cell for row in csv.reader((tmp_path / "out.csv").open()) for cell in row]
    assert any("=SUM(A1)" in cell for cell in cells)
    assert all(np.isfinite(float(cell)) for cell in cells if cell[:1] in tuple("=+-@"))


@pytest.mark.parametrize(
    ("example", "name"), [("tanker-plan", "held_most"), ("barge-aground", "reaction"), ("barge-after", "peak_tension")]
)
def test_forces_in_kilonewtons(example, name, cli, tmp_path):
    plain, shown = (cli("run", example, "--json", *more).json for more in ([], ["--force-unit", "kN"]))
    assert shown["units"][name] == "kN"
    np.testing.assert_allclose(np.array(shown["values"][name], float), 9.80665 * np.array(plain["values"][name], float))
    assert "tf" not in " ".join(shown["units"].values())
    figure = sheerleg.plot(sheerleg.forces_in(quietly(sheerleg.example(example)), "kN"))
    texts = " ".join(text.get_text() for text in figure.findobj(Text))
    assert ("kN" in texts, "tf" in texts) == (True, False)
    assert cli("run", example, "--force-unit", "kn").code == 2


@pytest.mark.parametrize(("unit", "size"), [("tf", 1), ("kN", 9.80665)])
def test_the_forces_drawn_on_a_stranded_ship_are_her_own(unit, size):
    figure = sheerleg.plot(sheerleg.forces_in(sheerleg.example("barge-aground").run(), unit))
    forces = {"weight": 11250, "buoyancy": 9224.84, "reaction": 2025.16}
    expected = {f"{name} {force * size:.0f} {unit}" for name, force in forces.items()}
    assert expected <= {text.get_text() for text in figure.findobj(Text)}
