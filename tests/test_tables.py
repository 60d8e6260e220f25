"""Tables and cases as people save them give the same case as clean ones, or an error that names the cause."""

import contextlib
import datetime
import gzip
import json
import random
import tomllib
import warnings

import jsonschema
import numpy as np
import openpyxl
import pytest

import sheerleg
from sheerleg import InputError, SheerlegWarning
from sheerleg._case.examples import example_paths
from sheerleg._input.ranges import read_values
from support import CASES, ROOT

WEIGHTS = [("ship", 10750, (3.55, 0, 1)), ("cargo", 500, (-3.55, 0.25, 5))]
CLEAN = "name,mass,x,y,z\nship,10750,3.55,0,1\ncargo,500,-3.55,0.25,5\n"
BOX = {"box": [100, 20, 10], "offset": [-50, 0, 0]}


@pytest.fixture
def saved(tmp_path):
    def save(data, name="table.csv"):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return str(tmp_path / name)

    return save


def weights(source):
    case = sheerleg.Hydrostatics(hull=BOX, weight=source)
    return [(one.name, pytest.approx(one.mass), pytest.approx(one.cog)) for one in case.weight], tuple(
        case._sources.notes
    )


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        gzip.compress(CLEAN.encode()),
        CLEAN.replace(",", ";").replace(".", ",").replace("10750", "10.750"),
        CLEAN.replace(",", ";").replace(".", ",").replace("10750", "10\u00a0750"),
        CLEAN.replace("10750", '"10,750"').replace("-", "\u2212"),
        "sep=,\nMV Example, weights\n\n,NAME,,Mass,X,Y,Z,Remarks\n\n"
        ",ship,,10750,3.55,0,1,dry\n,cargo,,500,-3.55,0.25,5,\n,,,,,,,\n",
        "Item;Weight [kg];LCG (cm);tcg_m;VCG\nship;10750000;355;0;1\ncargo;500 t;-355;0,25;5000 MM\nTotal;11250000\n",
        "이름,중량,X,Y,Z\n,[T],M,m,m\nship,10750,3.55,0,1\ncargo,500,-3.55,0.25,5\n합계,11250,,,\n",
        CLEAN + "# checked\n,11250,,,\n",
    ],
)
def test_an_ordinary_table_is_the_clean_one(data, saved):
    assert weights(saved(data)) == (WEIGHTS, ())


def test_long_tons_in_a_heading(saved):
    assert weights(saved(CLEAN.replace("mass", "Weight [LT]")))[0][1][1] == 500 * 1.0160469088


@pytest.mark.parametrize(("name", "encoding"), [("선수 화물", "cp949"), ("Behälter Süd", "cp1252"), ("café", "cp1252")])
def test_code_pages_are_read_and_the_guess_is_told(name, encoding, saved):
    path = saved(CLEAN.replace("cargo", name).encode(encoding))
    found, notes = weights(path)
    assert (found[1][0], f"read as {encoding}" in notes[0]) == (name, True)
    assert weights({"table": path, "encoding": encoding}) == ([WEIGHTS[0], (name, *WEIGHTS[1][1:])], ())


def test_a_doubtful_number_names_the_setting_that_settles_it(saved):
    path = saved("name;mass;x;y;z\nship;1,234;1;0;1\n")
    with pytest.raises(InputError, match=r"line 2, mass: this can be read two ways; set `decimal`.*'1,234'"):
        weights(path)
    assert [weights({"table": path, "decimal": mark})[0][0][1] for mark in ".,"] == [1234, 1.234]


def test_the_refloating_papers_total_is_checked_and_not_counted(saved):
    holds = sheerleg.example("container-ship").weight[1:]
    rows = "".join(f'{one.name},"{one.mass:,.0f}",{one.cog[0]},0,{one.cog[2]}\n' for one in holds)
    table = saved(f'Cargo hold,Weight [t],x,y,z\n{rows}Total,"64,448",-,-,-\n')
    case = sheerleg.Hydrostatics(hull={"box": [264, 40, 24], "offset": [-132, 0, -12]}, weight=[table])
    with pytest.warns(SheerlegWarning, match="line 18: the total is 64,448 t.*65,548 t, which is 1,100 t more"):
        assert case.run()["displacement"] == pytest.approx(65548)


def test_every_problem_is_given_at_once_with_its_line(saved):
    with pytest.raises(InputError) as caught:
        weights(saved("name,mass,x,y,z\na,-5,0,0,0\nb,NaN,0,0,0\nc,5 ton,0,#N/A,0\nd,5 m,0,0\n"))
    lines = str(caught.value).split("\n")
    assert all("weight: " in line and "table.csv: line" in line for line in lines)
    wanted = [
        "2, mass: expected at least 0 (found '-5')",
        "3, mass: expected a number",
        "ambiguous",
        "4, y:",
        "5, mass",
        "5, z: missing",
    ]
    assert [part in line for part, line in zip(wanted, lines, strict=True)] == [True] * 6


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "the file is empty"),
        ("name,mass,x,y,z\n", "no rows under the header"),
        ("name,mass,x,y\na,1,2,3\n", "found no header: expected the columns name, mass, x, y, z"),
        (CLEAN.replace("10750", "10,750"), "line 2: more cells than the header"),
        (CLEAN.replace("z\n", "z,weight\n"), "mean the same"),
        (CLEAN.replace("cargo", "ship"), "two of the weights are named 'ship'"),
        ("name;mass;x;y;z\na;1,5;2.5;0;0\n", "use one decimal mark"),
        (CLEAN.replace("mass", "mass [kn]"), "'kn' cannot be converted"),
        (b"PK\x03\x04 cut off", "not an .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
    ],
)
def test_a_bad_table_names_the_cause(data, message, saved):
    with pytest.raises(InputError, match=message):
        weights(saved(data))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
            for cell in sheet[sheet.max_row]:
                cell.number_format = "0%" if cell.value == 0.5 else cell.number_format
    book.save(path)
    return str(path)


def test_a_workbook_of_weights_tanks_offsets_and_tides(tmp_path):
    start, hour = datetime.datetime(2026, 12, 21, 22), datetime.timedelta(hours=1)
    rows = [["Weights"], [], ["Name", "Mass", "x", "y", "z"], *([name, mass, *cog] for name, mass, cog in WEIGHTS)]
    path = workbook(
        tmp_path / "Ship.XLSX",
        Weights=rows,
        Tanks=[
            ["Tank", "x0", "x1", "y0", "y1", "z0", "z1", "SG", "Fill [%]"],
            ["1", 0, 5, -2, 2, 0, 3, 0.9, 0.5],
            [2, 5, 9, -2, 2, 0, 3, 1, 40],
        ],
        Offsets=[["x", 0, 10], [-50, 10, 10], [50, 10, 10]],
        Tide=[["Time", "Height [cm]"], *([start + i * hour, 100 + 10 * i] for i in range(4))],
    )
    case = sheerleg.Grounding(
        hull={"file": path, "sheet": "offsets"},
        weight=path,
        tank=[path],
        tide={"table": path, "survey_level": 1.1},
        aground={"draft": 4, "friction": 1},
    )
    assert [(one.name, one.mass, one.cog) for one in case.weight] == WEIGHTS
    assert [(one.name, one.fill, one.density) for one in case.tank] == [("1", 0.5, 0.9), ("2", 0.4, 1)]
    assert (case.tide.time, case.tide.level) == ((22, 23, 24, 25), pytest.approx([-0.1, 0, 0.1, 0.2]))
    assert sheerleg.Hydrostatics(hull=case.hull, draft=4).run()["volume"] == pytest.approx(8000)
    with pytest.raises(InputError, match="the sheets A, B all have such a table"):
        weights(workbook(tmp_path / "two.xlsx", A=rows, B=rows))
    with pytest.raises(InputError, match="never calculated"):
        weights(workbook(tmp_path / "formula.xlsx", A=[*rows, ["more", "=1+1", 0, 0, 0]]))


def tide(saved, times, head="time", **keys):
    table = saved(f"{head};level\n" + "".join(f"{time};{level}\n" for level, time in enumerate(times)))
    case = sheerleg.example("barge-aground").model_dump(exclude_none=True)
    return sheerleg.Grounding(**case | {"tide": {"table": table, **keys}}).tide.time


@pytest.mark.parametrize(
    "times",
    [
        ["22,5", "24", "25,25"],
        ["46377.9375", "46378", "46378.05208333"],
        ["22:30", "00:00", "01:15"],
        ["2230", "2400", "0115"],
        ["10:30 PM", "12:00 am", "1:15 a.m."],
        ["오후 10:30", "오전 12:00", "1시 15분"],
        ["2026-12-21T22:30:00Z", "2026-12-22 00:00", "2026-12-22T02:15+01:00"],
        ["21.12.2026 22:30", "22.12.2026", "22.12.26 01:15"],
        ["12/21/2026 10:30 PM", "12/22/2026 0:00", "12/22/2026 1:15:00"],
        ["21 Dec 2026 22:30", "Dec 22, 2026 00:00", "22-Dec-2026 01:15"],
        ["2026년 12월 21일 22:30", "2026. 12. 22. 0:00", "2026/12/22 1h15"],
    ],
)
def test_spellings_of_time(times, saved):
    assert tide(saved, times) == (22.5, 24, 25.25)


def test_doubtful_dates_name_the_setting_that_settles_them(saved):
    times = ["03/04/2026;23:00", ";23:30", "04/04/2026;01:00"]
    with pytest.raises(InputError, match=r"line 4: '04/04/2026 01:00' can be read two ways; set `dates`"):
        tide(saved, times, "date;time")
    assert tide(saved, times, "date;time", dates="Day first") == (23, 23.5, 25)
    assert tide(saved, times, "date;time", dates="month-first")[2] == 31 * 24 + 1
    for doubtful in (["10.30", "11.00"], ["1030", "1100"]):
        with pytest.raises(InputError, match="could be hours or a time of day"):
            tide(saved, doubtful)
        assert tide(saved, doubtful, "time [h]") == tuple(map(float, doubtful))
    with pytest.raises(InputError, match=r"line 3: '09:00' is not later"):
        tide(saved, ["10:00", "09:00"])


def test_ropes_and_readings_from_tables(saved):
    lugs = "".join(
        f"{rope.name},{','.join(map(str, rope.lug))},400\n" for rope in sheerleg.example("tanker-elastic").rope
    )
    ropes = saved("Rope,Lug x,Lug y,Lug z,EA [MN]\n" + lugs, "ropes.csv")
    case = sheerleg.Lift(**sheerleg.example("tanker-elastic").model_dump(exclude_none=True) | {"rope": ropes})
    assert case == sheerleg.example("tanker-elastic")
    clean = sheerleg.example("tanker-weighing")
    rows = [
        f"{r.heel},0,{','.join(str(T * 9.80665) for T in r.tensions[::-1])},{sum(r.tensions)}\n"
        for r in clean.load_cells.reading
    ]
    readings = saved("Heel,Trim,t4 [kN],T3 [kN],T2 [KN],T1 (kN),Total\n" + "".join(rows))
    with pytest.warns(sheerleg.SheerlegWarning, match="ea have no effect"):
        found = sheerleg.Lift(model="rigid", rope=ropes, load_cells={"error": 2, "reading": readings}).run()
    np.testing.assert_allclose(found["found_cog"], clean.run()["found_cog"])


def test_a_case_from_windows_in_any_letter_case(tmp_path):
    (tmp_path / "new").mkdir()
    (tmp_path / "new/table.csv").write_text(CLEAN)
    text = 'Analysis = "STABILITY"\nTitle = "선수"\n"Free Surface" = "Second_Moment"\n'
    text += 'WEIGHT = ["New\\Table.CSV"]\n[Hull]\nBOX = [100, 20, 10]\n'
    (tmp_path / "case.toml").write_bytes(text.replace("\n", "\r\n").encode("cp949"))
    case = sheerleg.load(tmp_path / "case.toml")
    assert (case.title, case.free_surface, len(case.weight)) == ("선수", "second-moment", 2)
    assert "case.toml is not UTF-8" in case._sources.notes[0]
    with pytest.raises(InputError, match="given twice"):
        sheerleg.Hydrostatics(hull=BOX, draft=1, Draft=2)
    assert sheerleg.example("tanker-upright").run({"Rope.t4.Tension": [250]})["tension"].dims[0] == "rope.T4.tension"


def test_varied_values_keep_the_rules_between_numbers():
    with pytest.raises(InputError, match=r"at material_density = 0.5: material_density: she is no denser"):
        sheerleg.example("tanker-plan").run({"material_density": [7.85, 0.5]})


def test_the_schema_is_current_and_knows_good_cases_from_bad(cli):
    schema = cli("schema").json
    assert schema == json.loads((ROOT / "docs/case.schema.json").read_text())
    validator = jsonschema.Draft202012Validator(schema)
    for path in [*example_paths().values(), *CASES.glob("*.toml")]:
        validator.validate(keys := tomllib.loads(path.read_text("utf-8")))
        assert not validator.is_valid(keys | {"wieght": 1})
    validator.validate({"analysis": "hydrostatics", "hull": BOX, "weight": "a.csv", "tank": [{"table": "b.xlsx"}]})


SAMPLES = {
    "offsets.csv": "station,x,y,z\n0,0,0,0\n0,0,3,0.5\n0,0,3.4,4\n1,5,0,0\n1,5,3.6,0.4\n1,5,4,4\n2,9,0,1\n2,9,2,4\n",
    "grid.csv": "x [m];0;1;3\n0;1;2;2,5\n5;2;3;3\n9;-;1;2\n",
    "hull.gf": "t\n*\ns1\n2\n0,3\n0,0\n5,0\n5,6\n30,3\n0,0\n5,0\n5,6\n"
    "**\nH.C\n0\n1\n0,0,0\ns1\n***\nH\nW\n1\n1\n0,0,0\n1\nH.C\n****\n",
    "weights.csv": CLEAN + "Total,11250\n",
    "tide.csv": "date,time,level\n21/12/2026,22:30,0\n22 Dec 2026,1:15 AM,0.5\n",
    "range": "-1.5 m:3 m:0.5 m",
}
PIECES = [
    *'\n\r,;\t".-:*/ 0123456789e[(#\0\u2212é²%',
    "nan",
    "inf",
    "1e308",
    "1e-320",
    "999999999",
    "Total",
    "**",
    "\n\n",
]


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text_gives_finite_numbers_or_an_input_error(name, saved, rounds=400):
    rng, outcomes = random.Random(name), set()
    barge = sheerleg.example("barge-aground").model_dump(exclude_none=True)
    for number in range(rounds):
        text = SAMPLES[name]
        for _ in range(rng.choice([1, 1, 2, 5]) * bool(number)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice([*PIECES, "", text[at - 9 : at]]) + text[at + rng.choice([0, 1, 1, 4]) :]
        with (
            contextlib.suppress(ValueError if name == "range" else InputError),
            warnings.catch_warnings(action="error"),
        ):
            warnings.simplefilter("ignore", SheerlegWarning)
            if name == "range":
                found = read_values(text, "m") if "999" not in text and "e" not in text else [0]
            elif name == "weights.csv":
                found = [one.mass + sum(one.cog) for one in sheerleg.Hydrostatics(hull=BOX, weight=saved(text)).weight]
            elif name == "tide.csv":
                found = sheerleg.Grounding(**barge | {"tide": saved(text)}).tide.time
            else:
                found = sheerleg.Hydrostatics(hull={"file": saved(text, f"{number}{name}")}, draft=1).run()["volume"]
            assert np.isfinite(found).all(), text
            outcomes.add(number)
    assert 0 in outcomes
    assert 10 < len(outcomes) < rounds


def test_a_lift_takes_its_weight_and_g_from_a_table(tmp_path):
    (table := tmp_path / "weights.csv").write_text("name,mass,x,y,z\nhull,300,10,0,2\nengine,100,2,4,6\nTotal,400\n")
    keys = {"model": "rigid", "rope": sheerleg.example("tanker-upright").rope}
    assert sheerleg.Lift(weight_in_air=table, **keys) == sheerleg.Lift(weight_in_air=400, cog=[8, 1, 3], **keys)
    for wrong, message in [
        ({"weight": str(table)}, "as `weight_in_air`"),
        ({"weight_in_air": {"table": table}, "cog": [0, 0, 0]}, "leave it out"),
        ({"weight_in_air": "nowhere.xlsx"}, r"nowhere\.xlsx: No such file"),
    ]:
        with pytest.raises(sheerleg.InputError, match=message):
            sheerleg.Lift(**wrong, **keys)
