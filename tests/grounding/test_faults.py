"""Strandings that are easy to pass wrongly. Each file gives its right value, which a separate plain solver found."""

import tomllib

import numpy as np
import pytest

import sheerleg
from sheerleg import InputError
from support import ROOT, meaning, quietly


def fault(name, aground=None, **keys):
    given = tomllib.loads((ROOT / "tests" / "faults" / "ships" / f"{name}.toml").read_text())
    return sheerleg.Grounding(**given | keys | {"aground": given["aground"] | (aground or {})})


def wall_sided_list(mass, tcg, kg):
    """The list of the box of 100 m by 20 m, positive to starboard, while its deck and bilge stay clear."""
    draft = mass / 2050
    bm = 20**2 / (12 * draft)
    roots = np.roots([bm / 2, 0, draft / 2 + bm - kg, tcg])
    return np.degrees(np.arctan(roots[abs(roots.imag) < 1e-9].real.item()))


def test_the_ebb_is_judged_all_the_way_down():
    levels = np.arange(-1.25, -3.01, -0.25)
    result = quietly(fault("ebb-passes"), {"aground.low_water": levels})
    assert set(meaning(result)) == {"unstable_on_ebb"}
    low = result.sel({"aground.low_water": -2, "step": 0})
    assert (low["heel_low_water"], low["reaction_low_water"]) == pytest.approx((24.866, 2642.3), rel=2e-5)


def test_one_long_tide_step_is_eight_short_ones():
    for steps in ([-2], np.arange(1, 9) * -0.25):
        last = quietly(fault("one-tide-step", step=[{"tide": tide} for tide in steps])).isel(step=-1)
        assert (last["heel"], last["reaction"]) == pytest.approx((24.866, 2642.3), rel=2e-5)
        assert meaning(last) == "unstable_aground"
    assert last["heel_afloat"] == pytest.approx(wall_sided_list(10250, 0.02, 8), abs=1e-6)


def test_a_state_between_two_sound_steps_is_judged():
    # Her GM as she lies is positive at both ends of the step, and she is far over in between.
    result = quietly(fault("one-tide-step", step=[{"tide": -2}, {"tide": 0}]))
    assert abs(result["heel"][2]) < 1e-6 and meaning(result) == "unstable_aground"


def test_a_ship_hard_aground_stays_aground():
    result = quietly(fault("floats-upside-down"))
    assert result["reaction"].values == pytest.approx([6150, 6150, 5150])
    assert result["heel"].values == pytest.approx(0, abs=1e-9)
    assert result["reaction_per_tide"].values == pytest.approx(-2050, rel=1e-10)
    assert result["float_tide"].values[[0, 2]] == pytest.approx([3, 9250 / 2050 - 2])
    assert 170 < result["heel_afloat"][1] <= 180
    assert meaning(result) == "unstable_afloat" and "(at step 1). She falls through" in result.attrs["warnings"]


def test_a_fall_is_reported_as_a_fall():
    # Dry, she tips off two of her four contacts once G passes the other two, at y = -2.
    contacts = [{"name": f"{x} {y}", "at": [x, y, 0]} for x in (20, 80) for y in (-2, 2)]
    weight = [{"name": "ship", "mass": 10250, "cog": [50, 0, 6]}]
    case = fault(
        "one-tide-step",
        weight=weight,
        contact=contacts,
        step=[{"tide": -30}, {"move": {"name": "ship", "by": [0, -1, 0]}}],
    )
    result = quietly(case, {"step.2.move.by.y": [-1.99, -2.01]}).isel(step=-1)
    # She comes to rest hanging from them, with G straight below.
    hanging = 180 - np.degrees(np.arctan(0.01 / 6))
    assert result["heel"].values == pytest.approx([0, hanging], abs=1e-6)
    assert result["fall"].values == pytest.approx([0, 180], abs=0.01)
    assert "she loses her balance and falls" in result.attrs["warnings"]


def test_rounding_never_leaves_a_plan_short():
    result = fault("plan-false-short").run({"aground.pull": "20:197:3"})
    assert (result["planned_force"] <= result["aground.pull"]).all()
    assert (result["planned_force"] > result["aground.pull"] - 0.01).all()


def test_a_plan_keeps_its_limits_afloat():
    result = quietly(fault("plan-lists-afloat"))
    off = result["removed_mass"].item()
    kg = (8250 * 8.5 + (2000 - off) * 7) / (10250 - off)
    assert meaning(result) == "plan_short"
    assert result["planned_heel_afloat"] == pytest.approx(wall_sided_list(10250 - off, -6 * off / (10250 - off), kg))
    assert 1.99 < result["planned_heel_afloat"] <= 2
    assert result["planned_draft_afloat"] == pytest.approx((10250 - off) / 2050)


def test_a_plan_keeps_its_limits_at_low_water():
    free = fault("plan-false-short", plan={"max_heel": 7}).run()
    ebb = quietly(fault("plan-false-short", {"low_water": -0.4}, plan={"max_heel": 7}))
    assert free["planned_heel"] < 7
    assert meaning(ebb) == "plan_short" and 6.99 < ebb["planned_heel_low_water"] <= 7


def test_a_plans_steps_keep_its_limits_on_the_way():
    plan = fault("plan-order").run()
    steps = tomllib.loads(plan["plan_steps"].item())["step"]
    pasted = fault(
        "plan-order",
        plan=None,
        step=steps,
        weight=[one.model_dump() | {"removable": False} for one in fault("plan-order").weight],
    ).run()
    assert abs(pasted["heel"]).max() <= 2 and abs(pasted["heel_afloat"]).max() <= 2
    assert pasted["gm"].min() >= 0.3 and pasted["freeing_force"][-1] <= 60
    # At the limit of heel she displaces 8,200 t over its cosine, and the pull frees 150 t more.
    assert plan["removed_mass"] == pytest.approx(10250 - 8200 / np.cos(np.radians(2)) - 150, abs=0.01)


def test_a_mark_off_the_hull_is_refused_or_flagged():
    with pytest.raises(InputError, match=r"marks.1: x = 950 is 850 m off the hull, which runs from x = 0 to 100"):
        fault("mark-off-the-hull").run()
    with pytest.raises(InputError, match=r"marks.2: y = -30 is 20 m off the hull"):
        fault("mark-off-the-hull", {"marks": [[95, 0, 4.2], [5, -30, 4.8], [5, 10, 4.8]]}).run({"density": [1, 1.02]})
    swept = quietly(fault("mark-off-the-hull"), {"aground.marks.1.x": [95, 104, 950]})
    assert meaning(swept) == ["ok", "ok", "off_hull"]


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize(
    ("z", "words"), [(-8, "8 m from her"), (3, "3 m from her"), (10, "10 m from her"), (-0.2, None)]
)
def test_a_contact_off_the_hull_is_flagged_with_the_amount(z, words, listed):
    keys = {"contact": [{"name": "rock", "at": [50, 0, z]}]} if listed else {}
    survey = {"marks": None, "draft": 4.9, "contact": None if listed else [50, 0, z]}
    result = quietly(fault("mark-off-the-hull", survey, **keys))
    assert meaning(result) == ("off_hull" if words else "ok")
    assert (words or "") in result.attrs["warnings"]


def test_the_freeboard_is_that_of_a_given_deck_edge():
    level = {"marks": None, "draft": 4.5}
    result = quietly(fault("mark-off-the-hull", level, deck_edge=[[50, 10, 4.8]]))
    assert (result["freeboard"], result["freeboard_afloat"]) == pytest.approx((0.3, -0.2))
    assert meaning(result) == "deck_under"


@pytest.mark.parametrize(
    ("aground", "keys", "words"),
    [
        ({"draft_x": 50}, {"draft_x": 40}, "draft_x has no effect"),
        ({"low_water": -0.1}, {"tide": {"time": [0, 6], "level": [0, -0.2]}}, "aground.low_water has no effect"),
        ({"low_water": 1.5}, {}, "a fall is negative"),
        ({}, {"tide": {"time": [0, 6, 12], "level": [3.1, 0.4, 3.3]}}, "If they are above chart datum"),
        ({"draft": None, "marks": [[0, 10, 4.5], [0, 9.5, 4.51], [100, 10, 4.5]]}, {}, "the heel by 1.1 degrees"),
        ({}, {"uncertainty": {"range": {"density": 0.01}, "seed": 4}}, "uncertainty.seed has no effect"),
        ({}, {"uncertainty": {"range": {"density": 0.01}, "samples": 4, "levels": 5}}, "levels has no effect"),
        ({}, {"step": [{"add": {"name": "pump", "mass": 5, "cog": [500, 0, 9]}}]}, "step.1.add.cog is 400 m beyond"),
        ({}, {"step": [{"add": {"name": "p", "mass": 5, "cog": [5, 0, 9], "removable": True}}]}, "removable has no"),
    ],
)
def test_a_key_that_is_idle_or_likely_a_slip_is_warned_of(aground, keys, words):
    assert (
        words in quietly(fault("mark-off-the-hull", {"marks": None, "draft": 4.5} | aground, **keys)).attrs["warnings"]
    )


@pytest.mark.parametrize(("kg", "expected"), [(7.75, "unstable_afloat"), (7.55, "ok")])
@pytest.mark.parametrize("fills", [[1, 0], [1, 0.95, 0], [0, 1]])
def test_a_tank_is_judged_when_it_is_nearly_full(fills, kg, expected):
    # Just short of full, KM is 9.167 m, the free surface takes 0.948 m, and KG is 8.347 m or 8.175 m.
    keys = {
        "weight": [{"name": "ship", "mass": 8810, "cog": [50, 0, kg]}],
        "tank": [{"name": "t", "box": [40, 60, -9, 9, 10, 14], "density": 1, "fill": fills[0]}],
        "contact": [{"name": "p", "at": [50, 6, 0]}, {"name": "s", "at": [50, -6, 0]}],
        "step": [{"tank": {"name": "t", "fill": fill}} for fill in fills[1:]],
    }
    assert meaning(quietly(fault("one-tide-step", {"draft": 4.2}, **keys))) == expected


@pytest.mark.parametrize(("tide", "expected"), [(0.45, "no_window"), (0.1, "ok")])
def test_a_plan_may_not_count_on_a_tide_that_never_comes(tide, expected):
    keys = {"tide": {"time": [0, 3, 6], "level": [0, -0.1, 0.1]}, "step": [{"tide": tide}]}
    assert meaning(quietly(fault("plan-false-short", **keys))) == expected


def test_a_pontoon_lifts_only_under_water():
    # The water is at 4.5 m, and at 3.5 m at low water. With 205 t of lift she floats at 4.9 m.
    keys = {"step": [{"tide": 0}, {"lift": {"at": [50, 0, 1], "volume": 200}}]}
    survey, heights = {"marks": None, "draft": 4.5}, {"step.2.lift.at.z": [3.4, 4.4, 9]}
    assert meaning(quietly(fault("mark-off-the-hull", survey, **keys), heights)) == ["ok", "ok", "pontoon_dry"]
    ebb = quietly(fault("mark-off-the-hull", survey | {"low_water": -1}, **keys), heights)
    assert meaning(ebb) == ["ok", "pontoon_dry", "pontoon_dry"]


def test_a_plan_on_several_contacts_is_tried_from_other_starts():
    cargo = {"a": (369, [8, -3, 4]), "b": (651, [42, 5, 3]), "c": (320, [28, -4, 3])}
    weight = [{"name": "ship", "mass": 8850, "cog": [52.30217071, -0.160520355, 7.25]}]
    weight += [{"name": name, "mass": mass, "cog": cog, "removable": True} for name, (mass, cog) in cargo.items()]
    points = [[21.2, -2.415, 0], [77.2, 1.82, 0], [43.9, 0.245, 0]]
    contact = [{"name": str(at), "at": at} for at in points]
    plan = quietly(fault("plan-false-short", {"draft": 4.59, "pull": 35}, weight=weight, contact=contact))
    # By hand, all of c and 60 % of b leave 34.8 tf.
    assert plan["planned_force"] <= 35 and plan["removed_mass"] <= 320 + 0.6 * 651
