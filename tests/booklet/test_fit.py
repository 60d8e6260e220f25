"""A hull from a hydrostatic table has that table's figures, and says where the table cannot support an answer."""

import numpy as np
import pytest

import sheerleg
from sheerleg import InputError
from sheerleg._geometry.build import build
from support import CASES, meaning, public_hull, quietly

COLUMNS = ["draft", "displacement", "lcb", "kb", "lcf", "tpc", "mct", "km"]
KCS = np.loadtxt(CASES / "booklet-kcs.csv", delimiter=",", skiprows=1)
SHIP = [{"name": "ship", "mass": 53300, "cog": [111.6, 0, 12]}]
AGROUND = {"draft": 10.25, "trim": -0.7, "friction": 0.4}


def hull(table=KCS, without=(), size=(230, 32.2, 19), **keys):
    rows = [{key: value for key, value in zip(COLUMNS, row, strict=True) if key not in without} for row in table]
    return {"booklet": dict(zip(("length", "breadth", "depth"), size, strict=True)) | {"row": rows} | keys}


def table_of(shape, drafts, length=None):
    found = quietly(sheerleg.Hydrostatics(hull=shape, draft=1), {"draft": drafts}).rename(vcb="kb")
    found["mct"] = found["displacement"] * found["bml"] / (100 * length) if length else found["mct"]
    return np.column_stack([found[key] for key in COLUMNS])


def assert_matches(found, table, length):
    assert found[:, [2, 4]] == pytest.approx(table[:, [2, 4]], abs=5e-4 * length)
    assert found[:, 1] == pytest.approx(table[:, 1], rel=1e-3)
    assert found[:, 5:] == pytest.approx(table[:, 5:], rel=8e-3)


def test_the_mesh_has_the_figures_of_every_row():
    found = table_of(hull(), KCS[:, 0])
    assert (abs(found - KCS).max(axis=0) < [1e-9, 3, 0.01, 0.01, 0.02, 0.06, 1, 0.01]).all()
    assert (
        "fitted to the booklet at drafts of 4 to 14 m, within displacement 0.0"
        in build(sheerleg.Hull(**hull())).notes[0]
    )


def test_and_of_the_rows_between():
    assert table_of(hull(KCS[::2]), KCS[1::2, 0]) == pytest.approx(KCS[1::2], rel=8e-3)


def test_a_box_comes_out_as_a_box():
    T = np.arange(1.0, 9)
    table = np.column_stack(
        [T, 2050 * T, 50 + 0 * T, T / 2, 50 + 0 * T, 20.5 + 0 * T, 170.833 + 0 * T, T / 2 + 100 / 3 / T]
    )
    case = sheerleg.Hydrostatics(hull=hull(table, size=(100, 20, 10)), draft=5, heel=10, trim=1)
    found, heel, trim = quietly(case), np.tan(np.radians(10)), np.tan(np.radians(1)) / np.cos(np.radians(10))
    assert [found[key] for key in ("volume", "lcb", "tcb")] == pytest.approx(
        [10000, 50 + trim * 100**2 / 60, -heel * 20**2 / 60], rel=2e-3
    )


@pytest.mark.parametrize("seed", range(8))
def test_random_ships_barges_and_tables(seed):
    rng = np.random.default_rng(seed)
    length = rng.uniform(20, 300)
    breadth, depth = length / rng.uniform(3, 8), length / rng.uniform(8, 16)
    bow, stern = length * rng.uniform(0.02, 0.2, 2)
    barge = [[stern, 0], [length - bow, 0], [length, 0.8 * depth], [length, depth], [0, depth], [0, 0.4 * depth]]
    form = {
        "length": length,
        "breadth": breadth,
        "depth": depth,
        "draft": 0.7 * depth,
        "block": rng.uniform(0.45, 0.88),
    }
    plan = [[0, breadth * rng.uniform(0.5, 1)], [0.2 * length, breadth], [0.7 * length, breadth], [length, breadth / 4]]
    shape = {"ship": form} if seed % 2 else {"profile": barge, "breadth": plan}
    table = table_of(
        shape, depth * np.linspace(rng.uniform(0.1, 0.4), 0.85, rng.choice([3, 9, 30, 300])), 0.96 * length
    )
    fitted = hull(table[rng.permutation(len(table))], size=(0.96 * length, breadth, depth))
    assert_matches(table_of(fitted, table[:, 0]), table, length)
    assert all("m apart" in note for note in build(sheerleg.Hull(**fitted)).notes[1:])


def test_a_public_hull_with_a_dome_and_a_transom():
    real = {"file": public_hull("dtmb5415.stl")}
    table = table_of(real, np.arange(3, 8.1, 0.25), 142).round(2)
    fitted = hull(table, size=(142, 20.6, 12))
    assert_matches(table_of(fitted, table[:, 0]), table, 142)
    keys = {"weight": [{"name": "ship", "mass": 8635, "cog": [71.67, 0, 7.555]}], "step": [{"tide": -0.5}]}
    keys["aground"] = {"draft": 5.9, "draft_x": 71, "trim": -0.3, "friction": 0.4}
    ours, hers = (quietly(sheerleg.Grounding(hull=one, **keys))["reaction"].values for one in (fitted, real))
    assert ours == pytest.approx(hers, rel=0.02)


@pytest.mark.parametrize(("origin", "shift"), [("midships", -115), ("forward", -230)])
def test_x_from_another_origin(origin, shift):
    def run(shape, shift):
        weight = [SHIP[0] | {"cog": [111.6 + shift, 0, 12]}]
        result = quietly(sheerleg.Grounding(hull=shape, weight=weight, aground=AGROUND, step=[{"tide": -1}]))
        return [*result["reaction"].values, result["contact"].values[0] - shift, result["draft_aft"].values[0]]

    moved, expected = KCS + np.array([0, 0, shift, 0, shift, 0, 0, 0]), run(hull(), 0)
    assert run(hull(moved, origin=origin), shift) == pytest.approx(expected, rel=1e-4)
    assert run(hull() | {"offset": [shift, 0, 0]}, shift) == pytest.approx(expected, rel=1e-6)
    assert expected[3] == pytest.approx(10.25 + 115 * np.tan(np.radians(0.7)))
    with pytest.raises(InputError, match="far from midships"):
        build(sheerleg.Hull(**hull(moved)))


@pytest.mark.parametrize("known", [{"before": {"draft": 10.5, "kg": 12}}, {"contact": [200, 0, 0]}])
def test_one_row_gives_the_salvors_rules_for_small_changes(known):
    one_row = hull(KCS[13:14], without=("lcb", "kb", "km"))
    aground = {"marks": [[0, 0, 10.66], [230, 0, 10.16]], "friction": 0.4, "contact": known.get("contact")}
    weight = [{"name": "ship", "mass": 51426, "cog": [100, 0, 12]}] if "contact" in known else []
    case = sheerleg.Grounding(
        hull=one_row, weight=weight, before=known.get("before"), aground=aground, step=[{"tide": -0.1}]
    )
    result = quietly(case)
    reaction = 6206 * (10.5 - (10.66 - 0.5 * 102.92 / 230))
    arm = 200 - 102.92 if weight else 844.5 * 50 / reaction
    per_metre = 1 / (1 / 6206 + arm**2 / (844.5 * 100 * 230))
    assert meaning(result) == "ok"
    assert result["reaction"].values == pytest.approx([reaction, reaction + 0.1 * per_metre], rel=0.03)


@pytest.mark.parametrize(
    ("shape", "keys", "status", "words"),
    [
        (hull(), {}, "ok", "Its shape is not her own"),
        (hull(KCS[:12]), {}, "booklet_draft", "outside the booklet's drafts"),
        (
            hull(),
            {"step": [{"move": {"name": "ship", "by": [0, 0.55, 0]}}]},
            "booklet_angle",
            "over 10 degrees of heel",
        ),
        (hull(without=["lcb"]), {}, "booklet_doubtful", "rests on LCB"),
        (hull(without=["mct"]), {"aground": AGROUND | {"trim": -0.6}}, "booklet_doubtful", "rests on MCT"),
        (hull(), {"weight": [SHIP[0] | {"cog": [111.6, 0, 14.6]}]}, "booklet_doubtful", "only for an even keel"),
        (hull(without=["km"]), {"weight": [SHIP[0] | {"cog": [111.6, 0, 13]}]}, "booklet_doubtful", "KM that the"),
    ],
)
def test_what_the_table_cannot_support_is_flagged(shape, keys, status, words):
    result = quietly(sheerleg.Grounding(**{"hull": shape, "weight": SHIP, "aground": AGROUND} | keys))
    assert (meaning(result), words in result.attrs["warnings"]) == (status, True)


def test_every_analysis_runs_on_it(tmp_path):
    floating = quietly(
        sheerleg.Hydrostatics(hull=hull(), weight=[{"name": "ship", "mass": 51426, "cog": [111.93, 0, 12]}])
    )
    assert meaning(floating) == "ok"
    assert [floating[key] for key in ("draft", "trim", "gm")] == pytest.approx([10.5, 0, 2.92], abs=0.01)
    held = quietly(sheerleg.Hydrostatics(hull=hull(), draft=8, heel=0), {"draft": [3, 8], "heel": [5, 15]})
    assert meaning(held) == [["booklet_draft", "booklet_draft"], ["ok", "booklet_angle"]]
    curve = quietly(sheerleg.Stability(hull=hull(), weight=SHIP, heel=[2]))
    assert (meaning(curve), curve["gz"].item()) == (
        "booklet_angle",
        pytest.approx(2.94 * np.sin(np.radians(2)), rel=0.02),
    )
    sheerleg.save(quietly(sheerleg.Grounding(hull=hull(), weight=SHIP, aground=AGROUND)), tmp_path / "report.html")
    assert "fitted to the booklet" in (tmp_path / "report.html").read_text()


def changed(row, column, factor):
    table = KCS.copy()
    table[row, column] *= factor
    return table


@pytest.mark.parametrize(("column", "factor"), [(1, 1.02), (2, 1.02), (4, 0.95), (5, 0.86), (6, 10), (7, 1.06)])
def test_one_slip_is_named_and_left_out(column, factor):
    shape = hull(changed(10, column, factor))
    (note,) = build(sheerleg.Hull(**shape)).notes[1:]
    assert f"{COLUMNS[column]} at a draft of 9 m" in note.lower()
    assert table_of(shape, KCS[:, 0]) == pytest.approx(KCS, rel=0.01)


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (hull(changed(slice(None), 5, 2.54)), "no single hull.*TPC"),
        (hull(changed(slice(None), 6, 12)), "no single hull.*MCT"),
        (hull(changed(slice(None), 7, 3)), "no single hull.*KM"),
        (hull(changed(0, 1, 2)), "expected it to rise"),
        (hull(size=(230, 16.1, 19)), "block coefficient"),
        (hull(size=(230, 32.2, 3)), "above the depth"),
    ],
)
def test_a_table_that_cannot_be_hers_is_refused(shape, words):
    with pytest.raises(InputError, match=words):
        build(sheerleg.Hull(**shape))


@pytest.mark.parametrize(("column", "factor"), [(1, 1.007), (6, 0.98), (5, 1.01)])
def test_columns_that_do_not_quite_agree_leave_her_deck_and_her_waterplanes_alone(column, factor):
    table = changed(slice(None), column, factor)
    result = quietly(sheerleg.Grounding(hull=hull(table), weight=SHIP, aground=AGROUND))
    assert (meaning(result), result["freeboard"].item()) == ("ok", pytest.approx(7.25, abs=0.15))
    between = (table[1:] + table[:-1]) / 2
    assert table_of(hull(table), between[:, 0])[:, 5:7] == pytest.approx(between[:, 5:7], rel=0.015)


def test_a_skeg_in_the_lowest_rows_does_not_spoil_the_rest():
    body = {"ship": {"length": 30, "breadth": 9, "depth": 4, "draft": 3, "block": 0.55}, "offset": [0, 0, 0.6]}
    real = {"body": [body, {"box": [8, 0.3, 0.6], "offset": [3, 0, 0]}]}
    table = table_of(real, np.arange(0.1, 4.05, 0.1), 30)
    fitted = hull(table, size=(30, 9, 4.6))
    assert_matches(table_of(fitted, table[20:, 0]), table[20:], 30)
    result = quietly(sheerleg.Hydrostatics(hull=fitted, draft=1), {"draft": [0.5, 3]})
    assert meaning(result) == ["booklet_draft", "ok"]


def test_a_gm_that_is_small_beside_the_gaps_between_rows_is_in_doubt():
    def status(rows):
        weight = [{"name": "ship", "mass": 57796, "cog": [110.76, 0, 14.9]}]
        return meaning(quietly(sheerleg.Hydrostatics(hull=hull(rows), weight=weight)))

    assert (status(KCS), status(KCS[::6])) == ("ok", "booklet_doubtful")


def test_far_from_a_row_nothing_is_ok():
    def status(rows, draft, kg):
        row = KCS[KCS[:, 0] == draft][0]
        weight = [{"name": "ship", "mass": row[1], "cog": [row[2], 0, kg]}]
        return meaning(quietly(sheerleg.Hydrostatics(hull=hull(rows), weight=weight)))

    assert (status(KCS[[0, -1]], 9, 12), status(KCS[[0, -1]], 13.5, 12)) == ("booklet_draft", "ok")
    assert (status(KCS[13:14], 10, 14.9), status(KCS[13:14], 10, 14)) == ("booklet_doubtful", "ok")
