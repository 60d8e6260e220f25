"""`sheerleg check`, the messages for TOML from a word processor, and the files that a result may not replace."""

import os
import shutil

import pytest
import xarray as xr

import sheerleg
from sheerleg import InputError
from support import ROOT

FAULTS = ROOT / "tests/faults/tables"
SHIP = 'analysis = "hydrostatics"\nhull.box = [60, 12, 5]\nweight = "sheet.csv"\n'
ROPES = "Rope,x,y,z\na/b,0,0,0\nfore,10,0,0\n"
LIFT = 'analysis = "lift"\nmodel = "rigid"\nweight = 100\ncog = [2, 0, -1]\nrope = "ropes.csv"\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"ship.toml": SHIP, "lift.toml": LIFT, "ropes.csv": ROPES}.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_check_shows_columns_rows_what_is_left_out_and_totals(cli, folder):
    (folder / "sheet.csv").write_text(
        "Item,Wt (kg),LCG aft of midships,VCG,FSM (tm),Area\n[red]a,3000,10,2,5,7\nb,1000,-10,6,,8\nBoth,4000,5,3,5,\n"
    )
    done = cli("check", "ship.toml")
    shown = " ".join(done.out.split())
    for part in [
        "sheet.csv: weights, 2 rows",
        "mass Wt (kg) kg",
        "x LCG aft of midships m from midships, positive aft",
        "[red]a 3 20 0 2 5",
        "mass 4 t at x = 25.000, y = 0.000, z = 3.000 m; FSM 5 t m",
        "line 4 'Both': the sum of other rows",
        "column 'Area': not used",
        "60 by 12 by 5 m",
    ]:
        assert part in shown
    assert done.code == 0


def test_check_abridges_keeps_control_characters_out_and_refuses_bad_input(cli, folder):
    (folder / "sheet.csv").write_text("Item,Mass,x,y (\x1b[2J),z\na,1,2,3,4\n")
    done = cli("check", "ship.toml")
    assert (done.code, "\x1b" in done.err) == (2, False)
    (folder / "sheet.csv").write_text("Item \x1b,Mass,x,y,z\n" + "".join(f"box {i},1,{i},0,1\n" for i in range(500)))
    done = cli("check", "ship.toml")
    assert ("box 499" in done.out, "box 250" in done.out, "\x1b" in done.out) == (True, False, False)
    assert [cli("check", name).code for name in ("lift.toml", "barge-aground", "barge-on-chain")] == [0, 0, 0]


def test_check_loads_no_solver(python, folder):
    shutil.copy(FAULTS / "summary-rows.csv", "sheet.csv")
    script = "import sys; from sheerleg._cli.check import *; check(Path('ship.toml')); print(*sys.modules)"
    done = python("-c", script, cwd=folder)
    assert ("mass 2,600 t" in done.out, "._solver" in done.out, "compil" in done.err) == (True, False, False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ((FAULTS / "curly-quotes.toml").read_text("utf-8"), "curly quotes"),
        ('title = "a \u201cb\u201d"\ntrim = \u22121\n', r"\); that line has a Unicode minus"),
        ("draft =\u00a04", "no-break space"),
        ('title = "open\u201d\n', "curly quotes"),
    ],
)
def test_toml_from_a_word_processor_names_the_character(text, cause, folder):
    (folder / "case.toml").write_text(text, "utf-8")
    with pytest.raises(InputError, match=f"not valid TOML.*{cause}"):
        sheerleg.load("case.toml")


def test_no_result_is_written_over_an_input(cli, folder):
    for link, target in {"link.csv": "ropes.csv", "case.html": "lift.toml", "case.png": "lift.toml"}.items():
        os.symlink(target, link)
    os.link("ropes.csv", "hard.csv")
    outputs = [("--out", name) for name in ("ropes.csv", f"../{folder.name}/ropes.csv", "link.csv", "hard.csv")]
    for output in [*outputs, ("--report", "case.html"), ("--plot", "case.png")]:
        done = cli("run", "lift.toml", *output)
        assert (done.code, "is read as input" in done.err) == (2, True)
    result = sheerleg.load("lift.toml").run()
    with pytest.raises(InputError, match="is read as input"):
        sheerleg.save(result, "link.csv")
    assert ((folder / "ropes.csv").read_text(), (folder / "lift.toml").read_text()) == (ROPES, LIFT)
    # A stored result knows its inputs in another folder too, and an earlier result may be replaced.
    shutil.copy("ropes.csv", "moved.csv")
    with pytest.raises(InputError, match="is read as input"):
        sheerleg.save(result, "moved.csv")
    assert [cli("run", "lift.toml", "--out", "out.csv").code for _ in range(2)] == [0, 0]


def test_no_result_is_written_over_a_hull(cli, folder):
    (folder / "hull.csv").write_text(offsets := "x,0,5\n0,6,6\n60,6,6\n")
    (folder / "ship.toml").write_text('analysis = "hydrostatics"\nhull.file = "hull.csv"\ndraft = 2\n')
    os.symlink("hull.csv", "hull.png")
    for command in (["run", "ship.toml", "--out", "hull.csv"], ["hull", "hull.csv", "--plot", "hull.png"]):
        assert "is read as input" in cli(*command).err
    assert (folder / "hull.csv").read_text() == offsets


def test_a_varied_name_with_a_slash_is_reported_from_a_store(cli, folder):
    done = cli("run", "lift.toml", "--vary", "rope.a/b.lug.x=0,1", "--out", "a.zarr", "--report", "a.html")
    assert done.code == 0, done.err
    sheerleg.save(xr.open_zarr("a.zarr").load(), "b.html")
    for page in ((folder / name).read_text() for name in ("a.html", "b.html")):
        # 100 tf at x = 2 m, between lugs at 1 m and 10 m.
        assert ("88.889 tf" in page, "rope.a/b.lug.x = 1 m" in page, "There is none" in page) == (True, True, False)
