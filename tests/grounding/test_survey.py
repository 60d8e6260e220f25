"""Draft marks, gaps, earlier drafts and the limits of the ebb, against closed forms and plain sums over sections."""

import tomllib

import numpy as np
import pytest
from scipy.optimize import brentq, fsolve

import sheerleg
from sheerleg import InputError, NoEquilibriumError
from strandings import case_of, stranding
from support import ROOT, meaning, quietly

BARGE = {"hull": {"box": [100, 20, 10]}, "weight": [{"name": "barge", "mass": 10250, "cog": [50, 0, 6]}]}


def fault(name, aground=None, **keys):
    given = tomllib.loads((ROOT / "tests/faults/ships" / f"{name}.toml").read_text())
    return sheerleg.Grounding(**given | keys | {"aground": given["aground"] | (aground or {})})


def barge(aground, **keys):
    return sheerleg.Grounding(**BARGE | keys, aground={"friction": 0.4} | aground)


def test_six_marks_give_her_hog_and_the_buoyancy_allows_for_it():
    result = fault("marks-with-hog").run().isel(step=0)
    hog = 0.07 / 0.9**2
    assert (result["hog"], result["reaction"]) == pytest.approx((hog, 10250 - 2050 * (4.43 + hog / 3)), rel=1e-4)
    assert result["reaction"] == pytest.approx(1109.5, abs=0.1)
    ends = 4.43 + hog + np.array([1, -1]) * 0.3 / 0.9
    assert [result[key] for key in ("draft", "draft_aft", "draft_fore")] == pytest.approx([4.43, *ends])


def test_a_sagging_ship_has_least_freeboard_amidships():
    result = barge({"draft": 4.6, "hog": -0.15}).run()
    assert (result["freeboard"].item(), result["reaction"].item()) == pytest.approx(
        (5.4, 10250 - 2050 * 4.55), rel=1e-4
    )


@pytest.mark.parametrize("hog", [0.15, -0.15])
def test_a_bent_wigley_hull_is_the_sum_of_its_sections_through_the_ebb(hog):
    x = np.linspace(0, 100, 2001)
    s = x / 50 - 1

    def buoyancy(draft, slope):
        depth = draft + slope * (x - 50) + hog * s**2
        area = 10 * (1 - s**2) * (depth**2 / 6.25 - depth**3 / (3 * 6.25**2))
        height = 10 * (1 - s**2) * (2 * depth**3 / (3 * 6.25) - depth**4 / (4 * 6.25**2)) + area * hog * (1 / 3 - s**2)
        return 1.025 * np.trapezoid([area, area * (x + slope * height / area.clip(1e-12))], x)

    def left(unknowns, tide):
        (draft, slope), rock = unknowns, 80 + unknowns[1] * hog * (1 / 3 - 0.36)
        mass, moment = buoyancy(draft, slope)
        return [total * (lcg + 2 * slope) - moment - (total - mass) * rock, draft + 30 * slope - (5 - 0.3) - tide]

    (_, moment), total = buoyancy(5, -0.01), buoyancy(5, -0.01)[0] + 150
    lcg = (moment + 150 * 80) / total + 0.02
    marks = [[at, 0, 5 - 0.01 * (at - 50) + hog * (at / 50 - 1) ** 2] for at in (2, 47, 99)]
    hull = {"wigley": {"length": 100, "breadth": 10, "draft": 6.25, "depth": 10}}
    weight = [{"name": "ship", "mass": total, "cog": [lcg, 0, 2]}]
    result = quietly(barge({"marks": marks}, hull=hull, weight=weight, step=[{"tide": -0.8}]))
    later = total - buoyancy(*fsolve(left, [4.5, -0.02], -0.8))[0]
    assert result["reaction"].values == pytest.approx([150, later], abs=1.5)
    assert (result["hog"], result["contact"][0]) == pytest.approx((hog, 80), rel=5e-3)


def test_marks_on_one_side_ask_for_the_heel():
    result = quietly(fault("marks-on-one-side"))
    assert meaning(result) == "heel_unknown"
    assert "cannot tell heel from hog" in result.attrs["warnings"]
    assert "1.43 degrees of heel" in result.attrs["warnings"]
    assert fault("marks-on-one-side", {"heel": 0}).run()["reaction"].item() == pytest.approx(1085.3, abs=0.1)
    straight = fault("marks-on-one-side", {"hog": 0}).run().isel(step=0)
    assert (straight["reaction"], straight["heel"]) == pytest.approx((615, np.degrees(np.arctan(0.025))))


def test_an_inclinometer_carries_marks_on_one_side_to_the_centreline():
    marks = [[5, -10, 4.5 + 10 * np.tan(np.radians(0.5))], [95, -10, 4.5 + 10 * np.tan(np.radians(0.5))]]
    assert meaning(quietly(barge({"marks": marks}))) == "heel_unknown"
    assert barge({"marks": marks, "heel": 0.5}).run()["reaction"].item() == pytest.approx(1025)


@pytest.mark.parametrize(
    ("aground", "words"),
    [
        ({"marks": [[5, 0, 4.6], [50, 0, 4.3], [95, 0, 4.6]]}, "37.0 cm of hog, which is over 1/500"),
        ({"marks": [[x, y, 4.5] for x in (5, 95) for y in (10, -10)], "heel": 1}, "aground.heel is wrong"),
        ({"marks": [[x, y, 4.5 + 0.3 * (x + y == 60)] for x in (5, 50, 95) for y in (10, -10)]}, "is misread"),
    ],
)
def test_marks_that_no_sound_ship_could_show_are_flagged(aground, words):
    result = quietly(barge(aground))
    assert (meaning(result), words in result.attrs["warnings"]) == ("marks_disagree", True)


def test_marks_close_together_are_not_taken_for_a_hog():
    result = quietly(barge({"marks": [[4, 0, 4.51], [6, 0, 4.49], [94, 0, 4.49], [96, 0, 4.51]]}))
    assert "do not show her hog" in result.attrs["warnings"]
    assert (np.isnan(result["hog"]), result["reaction"].item()) == (True, pytest.approx(1025))


def test_each_point_of_a_sweep_has_its_own_hog():
    readings = np.array([4.43, 4.5, 4.38, 4.56])
    case = barge({"marks": [[0, 0, 4.5], [50, 0, 4.5], [100, 0, 4.5]]})
    reactions = case.run({"aground.marks.2.z": readings}, threads=2)["reaction"].values[:, 0]
    assert reactions == pytest.approx(10250 - 2050 * (4.5 + 2 * readings) / 3, abs=0.05)


def dock(**keys):
    blocks = [{"name": "aft", "at": [0, 0, 0]}, {"name": "fwd", "at": [100, 0, 0], "gap": 1.2217}]
    return quietly(fault("dry-dock", contact=blocks, **keys))


def test_a_block_takes_load_only_when_she_reaches_it():
    result = dock(step=[{"tide": -0.3}, {"tide": -0.8}, {"tide": -1.61}])
    assert meaning(result) == "ok"
    (_, first, second, down) = result["contact_reaction"].values
    assert (first[0], first[1], second[1]) == (pytest.approx(152, abs=1.5), 0, 0)
    # Level on both blocks, she has 4 m of water, and G is 2 m aft of the middle.
    assert down == pytest.approx([1025 + 205, 1025 - 205], abs=1)


def test_a_ship_afloat_over_her_blocks():
    blocks = [{"name": f"{x}, {y}", "at": [x, y, 0], "gap": 0.4} for x in (10, 90) for y in (-5, 5)]
    result = quietly(barge({"draft": 5}, contact=blocks, step=[{"tide": -0.3}, {"tide": -1}]))
    assert result["reaction"].values == pytest.approx([0, 0, 0.6 * 2050])
    assert result["float_tide"].values == pytest.approx(-0.4)
    with pytest.raises(NoEquilibriumError, match="every contact has a gap"):
        quietly(barge({"draft": 4.9}, contact=blocks))


@pytest.mark.parametrize("draft", [4.99, 5, 5.01])
def test_a_ship_that_just_touches_is_accepted(draft):
    result = quietly(barge({"draft": draft, "trim": 0.01}))
    assert (meaning(result), result["reaction"].item()) == ("ok", pytest.approx(max(2050 * (5 - draft), 0), abs=1e-3))
    assert "she just touches" in result.attrs["warnings"]
    assert meaning(quietly(barge({"draft": draft}, step=[{"tide": -0.5}]))) == "contact_unknown"
    known = quietly(barge({"draft": draft, "contact": [50, 0, 0]}, step=[{"tide": -0.5}]))
    assert (meaning(known), known["reaction"].values[1]) == ("ok", pytest.approx(2050 * (5.5 - draft)))


def test_but_drafts_that_are_not_those_of_her_weights_are_told():
    with pytest.raises(NoEquilibriumError, match=r"she displaces more than she weighs, by 102\.5 t"):
        quietly(barge({"draft": 5.05}))
    result = quietly(barge({"draft": 5, "trim": 1}))
    # GML is 163.2 m.
    assert (meaning(result), "or 2.8" in result.attrs["warnings"]) == ("imbalance", True)


def test_pairs_of_marks_keep_their_heel_beside_one_that_hardly_shows_a_hog():
    slope = np.tan(np.radians(0.3))
    places = [(5, 7), (5, -7), (95, 7), (95, -7), (88, 10)]
    result = quietly(barge({"marks": [[x, y, 4.5 - slope * y] for x, y in places]})).isel(step=0)
    assert (result["heel"], result["reaction"]) == pytest.approx((0.3, 1025))


def test_marks_nearly_in_line_ask_for_the_heel():
    assert meaning(quietly(barge({"marks": [[0, 10, 4.5], [0, 9.5, 4.51], [100, 10, 4.5]]}))) == "heel_unknown"


def test_a_weight_at_the_neutral_point_leaves_the_reaction_alone():
    case = {"draft": 4.8, "trim": -0.4}
    survey = barge(case).run().isel(step=0)
    x, rock = survey["neutral_point"].item(), survey["contact"].values[0]
    # The salvor's rule, which takes GML for BML.
    assert x == pytest.approx(50 - 100**2 / 12 / (rock - 50), abs=0.7)
    for shift, change in ((0, 0), (rock - x, 0.1)):
        step = [{"add": {"name": "pump", "mass": 0.1, "cog": [x + shift, 0, 4.8]}}]
        assert np.diff(barge(case, step=step).run()["reaction"].values) == pytest.approx(change, abs=2e-4)
    assert np.isnan(barge({"draft": 4.5}).run()["neutral_point"].item())


@pytest.mark.parametrize("kg", [7, 7.5])
def test_she_loses_her_stability_when_buoyancy_at_m_no_longer_outweighs_g(kg):
    draft = brentq(lambda T: 2050 * T * (T / 2 + 400 / (12 * T)) - 10250 * kg, 0.1, 5)
    case = barge({"draft": 4.5}, weight=[{"name": "barge", "mass": 10250, "cog": [50, 0, kg]}], step=[{"tide": 1}])
    result = case.run()
    assert result["unstable_tide"].values == pytest.approx(draft - 4.5, abs=1e-3)
    assert result["unstable_reaction"].values == pytest.approx(10250 - 2050 * draft, abs=2)
    swept = quietly(case, {"aground.low_water": draft - 4.5 + np.array([0.01, -0.01])})
    assert (meaning(swept), "unstable_tide" in swept) == (["ok", "unstable_on_ebb"], False)


def test_the_unstable_tide_of_a_listing_ship_is_where_the_ebb_is_flagged():
    case = fault("ebb-passes", {"find_unstable_tide": True})
    tide = quietly(case, {"density": [1.025]})["unstable_tide"].item()
    result = quietly(case, {"aground.low_water": [tide + 1e-3, tide - 1e-3]})
    assert meaning(result) == ["ok", "unstable_on_ebb"]


def test_one_rock_cannot_hold_her_dry_and_four_blocks_can():
    assert barge({"draft": 4.5}).run()["unstable_tide"].item() == pytest.approx(-4.5, abs=0.01)
    blocks = [{"name": f"{x}, {y}", "at": [x, y, 0]} for x in (10, 90) for y in (-5, 5)]
    assert np.isnan(quietly(barge({"draft": 4.5}, contact=blocks))["unstable_tide"].item())


def test_a_tide_table_on_chart_datum():
    assert "no level in the tide table is the survey's" in quietly(fault("tide-on-chart-datum")).attrs["warnings"]
    tide = fault("tide-on-chart-datum").tide.model_dump() | {"survey_level": 2.1}
    result = quietly(fault("tide-on-chart-datum", tide=tide))
    assert (meaning(result), result["reaction_low_water"].item()) == ("no_window", pytest.approx(2 * 2050))
    assert "no level" not in result.attrs["warnings"]


def test_her_mass_and_g_from_her_drafts_in_fresh_water():
    slope_x, slope_y = 0.01, -0.02
    marks = [[x, y, 5.125 + slope_x * (x - 50) + slope_y * y] for x in (0, 100) for y in (-10, 10)]
    # B of a wall-sided box, and G on the vertical through it.
    shifts = np.array([slope_x * 100**2, slope_y * 20**2]) / (12 * 5.125)
    kb = 5.125 / 2 + shifts @ [slope_x, slope_y] / 2
    cog = [*([50, 0] + shifts - np.array([slope_x, slope_y]) * (6 - kb)), 6]
    cargo = [{"name": "cargo", "mass": 700, "cog": [80, 2, 3]}]
    result = quietly(barge({"draft": 4.5}, weight=cargo, before={"marks": marks, "kg": 6, "density": 1}))
    assert result["cog"].values == pytest.approx(cog)
    assert [result[key].item() for key in ("mass_before", "unlisted_mass", "reaction")] == pytest.approx(
        [10250, 9550, 1025]
    )


def test_what_has_come_and_gone_since_is_allowed_for():
    before = {"draft": 5, "hog": 0.06, "kg": 6, "added": ["leak"]}
    before["removed"] = [{"name": "fuel", "mass": 100, "cog": [10, 0, 1]}]
    leak = [{"name": "leak", "box": [80, 90, -5, 5, 0, 2], "density": 1, "fill": 1}]
    result = quietly(barge({"draft": 4.5}, weight=[], tank=leak, before=before))
    mass = 2050 * 5.02
    assert result["mass"].item() == pytest.approx(mass + 100, abs=0.05)
    assert result["cog"].values[[0, 2]] == pytest.approx(
        (mass * np.array([50, 6]) - 100 * np.array([10, 1]) + 200 * np.array([85, 1])) / (mass + 100), rel=1e-5
    )


def test_drafts_give_no_kg():
    with pytest.raises(InputError, match=r"before\.kg: missing"):
        barge({"draft": 4.5}, weight=[], before={"draft": 5})
    result = quietly(barge({"draft": 4.5}, before={"draft": 5}), {"before.draft": [5.1, 5.3]})
    assert meaning(result) == ["ok", "unlisted_mass"]
    assert result["cog"].values[:, 2] == pytest.approx(6)


@pytest.mark.parametrize("seed", range(30))
def test_a_bent_ship_with_gaps_is_the_same_mirrored_shifted_reordered_and_in_small_steps(seed):
    one, rng = stranding(seed), np.random.default_rng(seed)
    hog, gaps = rng.uniform(-0.02, 0.08), {f"c{n}": rng.uniform(0, 0.5) for n in range(1, 5, 2)}

    def last(**options):
        keys = case_of(one, **options, hog=hog).model_dump(exclude_none=True)
        keys["contact"] = [contact | {"gap": gaps.get(contact["name"])} for contact in keys["contact"]]
        result = quietly(sheerleg.Grounding(**keys), {"density": [1.025]}).isel(density=0)
        falls = result["fall"].max() > 0 or abs(result["heel"]).max() > 60
        end = result.isel(step=-1)
        return falls, np.array([end["reaction"] / end["mass"], end["trim"], options.get("side", 1) * end["heel"]])

    falls, expected = last()
    for options in ({"side": -1}, {"shift": (-31, 0, 2)}, {"backwards": True}, *([] if falls else [{"parts": 5}])):
        assert last(**options)[1] == pytest.approx(expected, abs=2e-3, nan_ok=True), options


def test_her_earlier_draft_is_not_at_the_surveys_mark():
    with pytest.raises(InputError, match=r"before\.draft_x: missing"):
        barge({"draft": 4.5, "draft_x": 0}, before={"draft": 5, "trim": 0.5})
    result = barge({"draft": 4.3, "draft_x": 0, "trim": 0.2}, before={"draft": 5, "trim": 0.1}, draft_x=50).run()
    assert result["mass_before"] == pytest.approx(10250)


@pytest.mark.parametrize(("mass", "z", "words"), [(12000, 6, "1,750.0 t less"), (10000, 8, "lie outside her")])
def test_weights_that_cannot_be_a_part_of_her_are_flagged(mass, z, words):
    cargo = [{"name": "cargo", "mass": mass, "cog": [50, 0, z]}]
    result = quietly(barge({"draft": 4.5}, weight=cargo, before={"draft": 5, "kg": 4}))
    assert (meaning(result), words in result.attrs["warnings"]) == ("unlisted_mass", True)
