"""`sheerleg run` and `sheerleg example`, and the files that they write."""

import csv
import io
import json

import numpy as np
import pytest
import xarray as xr

import sheerleg
from sheerleg._case.examples import example_paths
from support import CASES

RIGID = CASES / "lift-rigid.toml"
SWEEP = ["--vary", "heel=3,90", "--vary", "rope.T4.tension=200:300:50"]
TENSIONS = [293.11045, 145.07136, 215.81818, 250.0]


@pytest.mark.parametrize("name", example_paths())
def test_every_example_is_listed_and_runs_as_printed(name, cli, tmp_path):
    assert name in cli("example").out
    (tmp_path / "case.toml").write_text(case := cli("example", name).out)
    printed = cli("run", tmp_path / "case.toml", "--json", "--plot", tmp_path / "figure.png").json
    assert printed == cli("run", name, "--json").json
    # The mooring paper's wave is not a free one, and the turning paper's tanks do not fit its stand-in hull.
    expected = ["free wave"] * ("not a free wave" in case)
    expected += [f"tank {tank} reaches outside" for tank in ("1P", "1S", "3P", "3S") if name == "chemical-tanker"]
    expected += ["fitted to the booklet", "unstable_tide is only an estimate"] if "hull.booklet" in case else []
    assert len(printed["warnings"]) == len(expected)
    assert all(words in note for words, note in zip(expected, printed["warnings"], strict=True))
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


def test_the_table_of_a_single_run(cli):
    rows = [line.split() for line in cli("run", RIGID).out.splitlines()]
    assert ["T1", "293.110"] in rows
    assert ["T4", "250.000", "yes"] in rows


def test_the_table_of_a_sweep_marks_points_with_no_answer(cli):
    done = cli("run", RIGID, *SWEEP)
    rows = [line.split() for line in done.out.splitlines()]
    assert ["3", "250", "293.110", "145.071", "215.818", "250.000", "ok"] in rows
    assert ["90", "250", "-", "-", "-", "-", "load_off_line"] in rows
    assert (done.code, done.err.count("warning: 3 of 6 points")) == (0, 1)


def test_a_long_sweep_prints_its_extremes(cli):
    rows = [line.split() for line in cli("run", RIGID, "--vary", "rope.T4.tension=200:250:0.1").out.splitlines()]
    assert ["tension.T1", "least", "293.110", "tf", "rope.T4.tension", "=", "250"] in rows


def test_json(cli):
    printed = cli("run", RIGID, *SWEEP, "--json").json
    assert list(printed) == ["values", "dims", "units", "warnings"]
    assert printed["dims"]["tension"] == ["heel", "rope.T4.tension", "rope"]
    assert printed["values"]["tension"][0][1] == pytest.approx(TENSIONS, abs=1e-4)
    assert printed["values"]["tension"][1][1] == [None] * 4
    assert (printed["units"]["heel"], len(printed["warnings"])) == ("deg", 1)


def test_csv(cli, tmp_path):
    cli("run", RIGID, *SWEEP, "--out", tmp_path / "lift.CSV")
    head, *rows = csv.reader(io.StringIO((tmp_path / "lift.CSV").read_text()))
    assert head == ["heel [deg]", "rope.T4.tension [tf]", *(f"tension.T{n} [tf]" for n in range(1, 5)), "status"]
    assert np.array(rows[1][:6], float) == pytest.approx([3, 250, *TENSIONS], abs=1e-4)
    assert rows[5] == ["90.0", "300.0", "", "", "", "", "load_off_line"]


def test_netcdf_holds_the_result_its_case_and_a_format_version(cli, tmp_path):
    cli("run", RIGID, *SWEEP, "--out", tmp_path / "lift.nc")
    stored = xr.load_dataset(tmp_path / "lift.nc")
    assert stored["tension"].sel({"heel": 3, "rope.T4.tension": 250, "rope": "T2"}) == pytest.approx(TENSIONS[1])
    assert (stored.attrs["format_version"], stored["tension"].attrs["units"]) == (1, "tf")
    assert sheerleg.Lift(**json.loads(stored.attrs["case"])) == sheerleg.load(RIGID)
    assert len(sheerleg.plot(stored).axes) == 3


def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def fail(self, path, **_):
        path.write(b"half")
        raise OSError(28, "No space left on device")

    (tmp_path / "lift.nc").write_text("earlier")
    monkeypatch.setattr(xr.Dataset, "to_netcdf", fail)
    with pytest.raises(sheerleg.InputError, match="No space left"):
        sheerleg.save(sheerleg.load(RIGID).run(), tmp_path / "lift.nc")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("vary", [[], ["--vary", "heel=0,1"], SWEEP, [*SWEEP, "--vary", "trim=0,1"]])
def test_a_name_stays_text_in_tables_and_plots(vary, cli, tmp_path):
    name = "=[/b]$x_$ <i>"
    (tmp_path / "case.toml").write_text(RIGID.read_text().replace('"T1"', f'"{name}"'))
    done = cli("run", tmp_path / "case.toml", *vary, "--plot", tmp_path / "plot.svg", "--out", tmp_path / "out.csv")
    assert name in done.out
    assert "=[/b]$x_$ &lt;i&gt;" in (tmp_path / "plot.svg").read_text()
    assert not [
        cell for row in csv.reader((tmp_path / "out.csv").read_text().splitlines()) for cell in row if cell[:1] == "="
    ]


def test_a_family_of_lines_draws_the_results():
    result = sheerleg.load(RIGID).run({"heel": [0, 3], "rope.T4.tension": [300, 250, 200]})
    second = sheerleg.plot(result).axes[1]
    assert (second.get_title(), second.get_xlabel(), second.get_ylabel()) == (
        "T2",
        "rope.T4.tension [tf]",
        "tension [tf]",
    )
    assert second.lines[-1].get_xydata()[1] == pytest.approx([250, TENSIONS[1]])


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["run", "nowhere.toml"], 2, "nowhere.toml: No such file"),
        (["run", RIGID, "--vary", "heel"], 2, "expected PATH="),
        (["run", RIGID, "--vary", "heel=1", "--vary", "heel=2"], 2, "varied twice"),
        (["run", RIGID, "--out", "nowhere/a.csv"], 2, "no folder nowhere"),
        (["run", RIGID, "--out", "a.xls"], 2, "must end in one of .csv"),
        (["example", "tanker"], 2, "did you mean"),
        (["run", RIGID, *SWEEP, "--strict"], 1, "3 of 6 points"),
    ],
)
def test_exit_status(arguments, code, message, cli):
    done = cli(*arguments)
    assert done.code == code
    assert message in done.err


@pytest.mark.parametrize("output", [["--report", "a.html"], ["--out", "a.nc"], ["--out", "a.zarr"]])
def test_the_command_leaves_dask_in_reach_of_xarray(output, python, tmp_path):
    code = "import sheerleg; from sheerleg import _cli; load = sheerleg.load\n"
    code += "sheerleg.load = lambda path: __import__('dask.base') and load(path); _cli.main()"
    done = python("-c", code, "run", "tanker-upright", "--vary", "heel=0,1", *output, cwd=tmp_path)
    assert (done.code, (tmp_path / output[1]).exists()) == (0, True), done.err


def test_no_equilibrium_exits_with_3(cli, tmp_path):
    (tmp_path / "case.toml").write_text(RIGID.read_text().replace("heel = 3", "heel = 90"))
    done = cli("run", tmp_path / "case.toml")
    assert (done.code, done.out) == (3, "")
    assert "turn over (free ropes: T1, T2, T3)" in done.err


def test_a_constant_is_not_drawn_as_its_rounding_error():
    result = sheerleg.example("barge-aground").run({"step.1.move.to.x": [-50, 0, 50]})
    assert sheerleg.plot(result).axes[3].get_ylim() == pytest.approx((-0.05, 0.05))
