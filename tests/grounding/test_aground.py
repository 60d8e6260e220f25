"""A box aground, checked against the balance that Qhull's volumes give."""

import itertools
import tomllib
import warnings

import numpy as np
import pytest
from scipy.optimize import brentq

import sheerleg
from meshes import box_corners, convex_part, upward
from sheerleg import InputError, NoEquilibriumError
from support import ship_rotation

CORNERS = box_corners(0, 60, -7, 7, 0, 6)
WEIGHTS = [
    {"name": "ship", "mass": 2400, "cog": [30.5, 0, 3]},
    {"name": "cargo", "mass": 300, "cog": [45, 1, 4], "removable": True},
]
SURVEY = {"draft": 2.8, "trim": -0.5, "heel": 0.8, "friction": 0.4}
TANK = {"name": "aft", "box": [2, 10, -5, 5, 0.5, 4], "density": 1.025, "fill": 0.3}


def run(*steps, vary=None, aground=None, **keys):
    keys = {"hull": {"box": [60, 14, 6]}, "weight": WEIGHTS, "aground": SURVEY | (aground or {}), "step": steps, **keys}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sheerleg.SheerlegWarning)
        return sheerleg.Grounding(**keys).run(vary)


def status(result):
    return result["status"].attrs["flag_meanings"].split()[result["status"].item()]


def depth(state, point):
    return upward(state["heel"].item(), state["trim"].item()) @ ([30, 0, state["draft"].item()] - np.array(point))


def imbalance(state, masses, supports, fill=0):
    """Force, and moments over the length, as a share of the weight."""
    up = upward(state["heel"].item(), state["trim"].item())
    level = up @ [30, 0, state["draft"].item()]
    volume, centre, *_ = convex_part(CORNERS, up, level) if level > (CORNERS @ up).min() else (0, np.zeros(3))
    forces = [(1.025 * volume, centre), *((-mass, cog) for mass, cog in masses), *supports]
    if fill:
        tank = box_corners(*TANK["box"])
        low, high = np.percentile(tank @ up, [0, 100]) + [0.01, -0.01]
        top = brentq(lambda level: convex_part(tank, up, level)[0] - 280 * fill, low, high, xtol=1e-14)
        forces.append((-287 * fill, convex_part(tank, up, top)[1]))
    turn = ship_rotation(state["heel"].item(), state["trim"].item())
    total = sum(float(force) * np.r_[1, turn.apply(np.array(at, float))[:2] / 60] for force, at in forces)
    return abs(total).max() / sum(mass for mass, _ in masses)


ABOARD = [(weight["mass"], weight["cog"]) for weight in WEIGHTS]


def test_every_kind_of_step_adds_up_and_balances():
    result = run(
        {"tide": -0.3},
        {"move": {"name": "cargo", "mass": 100, "to": [10, -2, 6]}},
        {"remove": {"name": "cargo", "fraction": 0.25}, "tide": -0.6},
        {"add": {"name": "pump", "mass": 40, "cog": [50, 3, 7]}},
        {"move": {"name": "pump", "by": [-5, -1, 0]}},
        {"tank": {"name": "aft", "sounding": 2.1}},
        {"lift": {"force": "490.3325 kN", "at": [58, 2, 6]}},
        {"lift": {"volume": 40, "at": [55, -7, 1]}, "remove": "pump"},
        tank=[TANK],
    )
    ship, moved, pump = ABOARD[0], (100, [10, -2, 6]), (40, [45, 2, 7])
    rest = [ship, (150, [45, 1, 4]), moved]
    loadings = [
        ABOARD,
        ABOARD,
        [ship, (200, [45, 1, 4]), moved],
        rest,
        [*rest, (40, [50, 3, 7])],
        [*rest, pump],
        [*rest, pump],
    ]
    loadings += [[*rest, pump, (-50, [58, 2, 6])], [*rest, (-50, [58, 2, 6]), (-41, [55, -7, 1])]]
    contact = result["contact"].values
    assert contact[2] == pytest.approx(0, abs=1e-12)
    for step, (masses, tide) in enumerate(zip(loadings, [0, -0.3, -0.3, *[-0.6] * 6], strict=True)):
        state = result.isel(step=step)
        assert state["reaction"] > 0
        assert imbalance(state, masses, [(state["reaction"], contact)], 0.3 if step < 6 else 0.6) < 1e-9
        assert depth(state, contact) == pytest.approx(depth(result.isel(step=0), contact) + tide, abs=1e-9)
    assert result["freeing_force"].values == pytest.approx(0.4 * result["reaction"].values)
    assert result["draft_fore"].values - result["draft_aft"].values == pytest.approx(
        60 * np.tan(np.radians(result["trim"])) / np.cos(np.radians(result["heel"]))
    )


def test_she_floats_at_the_float_tide_and_the_reaction_is_never_negative():
    floats = run()["float_tide"].item()
    result = run({"tide": 0}, vary={"step.1.tide": floats + np.array([-0.5, -1e-4, 1e-4, 2])}).isel(step=1)
    assert (result["reaction"].values > 0).tolist() == [True, True, False, False]
    assert result["reaction"][1] == pytest.approx(-1e-4 * result["reaction_per_tide"][1].item(), rel=1e-3)
    assert result["reaction"][3] == 0
    assert imbalance(result.isel({"step.1.tide": 3}), ABOARD, []) < 1e-9


def test_the_ebb_and_flood_retrace_each_other():
    result = run({"tide": -1}, {"tide": 3}, {"tide": 0})
    for name in ("reaction", "heel", "trim"):
        assert result[name][3] == pytest.approx(result[name][0].item(), rel=1e-9)


def test_draft_marks_give_the_same_survey():
    up = upward(0.8, -0.5)
    marks = [[x, y, 2.8 - (up[0] * (x - 30) + up[1] * y) / up[2]] for x in (3, 58) for y in (-7, 7)]
    by_marks = {"draft": None, "trim": None, "heel": None, "marks": marks}
    result = run(aground=by_marks)
    assert [result[name].item() for name in ("draft", "trim", "heel")] == pytest.approx([2.8, -0.5, 0.8])
    assert result["contact"].values == pytest.approx(run()["contact"].values)
    marks[0][2], marks[1][2], marks[2][2], marks[3][2] = np.array(marks)[:, 2] + [0.06, -0.06, -0.06, 0.06]
    assert status(run(aground=by_marks)) == "marks_disagree"
    assert run(aground=by_marks | {"marks": [[0, 0, 3], [60, 0, 2.6]]})["heel"] == 0


def test_weights_and_drafts_that_disagree():
    with pytest.raises(NoEquilibriumError, match=r"disagree.*by 313.5 t \(3013.5 t against 2700.0 t\)"):
        run(aground={"draft": 3.5, "trim": 0, "heel": 0})
    # 117 t aground must then act 2700 x 2.11 / 117 = 50 m ahead of amidships, which is 18.72 m past the bow.
    with pytest.raises(NoEquilibriumError, match=r"disagree.*117.0 t would act at x = 78.72.*18.72 m outside"):
        run(aground={"draft": 3, "trim": 0, "heel": 0})
    swept = run(vary={"aground.draft": [2.8, 3, 3.5]})
    assert np.isnan(swept["reaction"].values.ravel()).tolist() == [False, True, True]
    assert "misses_hull" in swept.attrs["warnings"]


def test_a_known_contact_is_accepted_and_its_imbalance_reported():
    found = run({"tide": -0.2})
    same = run({"tide": -0.2}, aground={"contact": found["contact"].values.tolist()})
    assert (status(same), same["reaction"].values) == ("ok", pytest.approx(found["reaction"].values))
    contact = found["contact"].values - [2, 0, 0]
    off = run({"tide": 0}, aground={"contact": contact.tolist()})
    assert off["unbalanced_trim"] == pytest.approx(2 * np.cos(np.radians(0.5)) * found["reaction"][0].item())
    assert off["contact"].values == pytest.approx(contact)
    assert (status(off), "out by" in off.attrs["warnings"]) == ("imbalance", True)
    assert imbalance(off.isel(step=1), ABOARD, [(off["reaction"][1], contact)]) < 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_several_contacts_only_push_and_balance(seed):
    rng = np.random.default_rng(seed)
    points = [(59, -6, 0), (59, 6, 0), (25, 0, 0), *rng.uniform([5, -7, 0], [55, 7, 0], (seed % 3, 3))]
    rates = [[None] * 5, rng.uniform(500, 2e4, 5), [None, 3000, 9000, None, 1000]][seed // 4]
    contacts = [
        {"name": f"c{n}", "at": list(at), "stiffness": k} for n, (at, k) in enumerate(zip(points, rates, strict=False))
    ]
    to, tides = rng.uniform([0, -7, 2], [60, 7, 7]).tolist(), [0, 0, -0.8, 0.3, -5, 3]
    result = run({"move": {"name": "cargo", "to": to}}, *({"tide": tide} for tide in tides[2:]), contact=contacts)
    survey, lifted = result.isel(step=0), 0
    for step, tide in enumerate(tides):
        state, masses = result.isel(step=step), [ABOARD[0], (300, to)] if step else ABOARD
        forces = state["contact_reaction"].values
        assert imbalance(state, masses, list(zip(forces, points, strict=True))) < 1e-9
        assert forces.sum() == pytest.approx(state["reaction"].item())
        for at, k, force, before in zip(points, rates, forces, survey["contact_reaction"].values, strict=False):
            sunk = depth(state, at) - depth(survey, at) - tide
            lifted += force == 0
            if k:
                assert force == pytest.approx(max(before + k * sunk, 0), abs=1e-6)
            else:
                assert force >= 0
                assert sunk == pytest.approx(0, abs=1e-7) if force > 0 else sunk < 1e-7
    assert lifted


def test_instability_aground_and_afloat_is_warned_of():
    def tall(kg, *steps, **aground):
        weight = [{"name": "ship", "mass": 2700, "cog": [31, 0, kg]}]
        return run(*steps, weight=weight, aground={"heel": 0, "trim": 0, **aground})

    assert status(tall(6, {"tide": -0.2}, low_water=-0.3)) == "ok"
    assert status(tall(6.3, low_water=-1.6)) == "unstable_on_ebb"
    fallen = tall(6.3, {"tide": -1.6})
    assert (status(fallen), abs(fallen["heel"][1]) > 3, fallen["gm"][1] > 0) == ("unstable_aground", True, True)
    assert (
        imbalance(fallen.isel(step=1), [(2700, [31, 0, 6.3])], [(fallen["reaction"][1], fallen["contact"].values)])
        < 1e-9
    )
    assert "unstable afloat" in tall(6.9).attrs["warnings"]


def test_a_deck_under_water_and_a_ship_that_would_sink_are_warned_of():
    result = run({"add": {"name": "flood", "mass": 2600, "cog": [45, 0, 2]}})
    assert (status(result), np.isnan(result["float_tide"][1])) == ("sinks", True)
    result = run({"add": {"name": "flood", "mass": 900, "cog": [5, 0, 2]}})
    assert (status(result), result["freeboard"][1] < 0) == ("deck_under", True)


def test_the_window_in_which_the_pull_is_enough():
    tide = {"time": [0, "180 min", 6, 9], "level": [-0.5, 1.5, 1.0, -1]}
    result = run(aground={"friction": "coral", "pull": 100}, tide=tide)
    assert [result[name].item() for name in ("freeing_force_low", "freeing_force")] == pytest.approx(
        np.array([0.5, 0.8]) * result["reaction"].item()
    )
    needed = result["pull_tide"].item()
    assert run({"tide": needed}, aground={"friction": 0.8})["freeing_force"][1] == pytest.approx(100, abs=1e-5)
    assert (result["window_start"], result["window_end"]) == pytest.approx(
        (1.5 * (needed + 0.5), 6 + 1.5 * (1 - needed))
    )
    assert run(aground={"pull": 0})["pull_tide"] == pytest.approx(result["float_tide"].item(), abs=1e-6)
    never = run(aground={"pull": 1}, tide={"time": [0, 6], "level": [0, 0.1]})
    assert (np.isnan(never["window_start"]), "never rises" in never.attrs["warnings"]) == (True, True)


@pytest.mark.parametrize(
    ("steps", "keys", "message"),
    [
        ([{"remove": "stores"}], {}, "step.1.remove: no weight 'stores'"),
        ([{"remove": "cargo"}, {"move": {"name": "cargo", "by": [1, 0, 0]}}], {}, "step.2.move: no weight"),
        ([{"tide": 0}, {"remove": {"name": "cargo", "mass": 301}}], {}, "step.2: it takes more"),
        ([{"tide": 0}, {"tank": {"name": "aft", "mass": 300}}], {"tank": [TANK]}, "step.2.tank"),
        ([{"tank": {"name": "fore", "fill": 1}}], {}, "no tank 'fore'"),
        ([{}], {}, "expected one of add"),
        ([], {"aground": {"friction": "gravel"}}, "one of mud, sand"),
        ([], {"aground": {"friction": -1}}, "at least 0"),
        ([], {"plan": {}}, "target_reaction"),
    ],
)
def test_a_wrong_case(steps, keys, message):
    with pytest.raises(InputError, match=message):
        run(*steps, **keys)


STORES = [WEIGHTS[0] | {"mass": 2250}, WEIGHTS[1] | {"mass": 150}]
STORES += [
    {"name": 'deck "B"', "mass": 60, "cog": [56, -4, 6], "removable": True},
    {"name": "aft", "mass": 240, "cog": [30, 1, 3], "removable": True},
]


def test_the_plan_matches_exhaustive_search():
    keys = {"weight": STORES, "plan": {"target_reaction": 170, "max_heel": 0.5}}
    plan = run(**keys)
    names = [weight["name"] for weight in STORES[1:]]
    grid = {"step.1.remove.mass": "0:150:2", "step.2.remove.mass": "0:60:2", "step.3.remove.mass": "0:240:20"}
    every = run(*({"remove": {"name": name, "mass": 0}} for name in names), vary=grid, weight=STORES).isel(step=-1)
    level = (abs(every["heel"]) <= 0.5) & (abs(every["heel_afloat"]) <= 0.5)
    total = sum(every[path] for path in grid).where((every["reaction"] <= 170) & level)
    assert total.min() - 4 < plan["removed_mass"] <= total.min() + 0.01
    assert 169.99 < plan["planned_reaction"] <= 170
    assert 0.499 < max(abs(plan["planned_heel"]), abs(plan["planned_heel_afloat"])) <= 0.5


@pytest.mark.parametrize("target", [0, 120])
def test_the_plan_can_be_pasted_into_the_case(target):
    places = [{"name": "stern", "at": [1, 0, 7], "capacity": 30}]
    keys = {"weight": STORES, "tank": [TANK | {"fill": 0.1}]}
    plan = run(
        {"tide": 0.1}, plan={"target_reaction": target, "place": places, "ballast": ["aft"], "min_gm": 1}, **keys
    )
    pasted = run({"tide": 0.1}, *tomllib.loads(plan["plan_steps"].item())["step"], **keys).isel(step=-1)
    assert status(plan) == "ok"
    assert target - 0.01 <= pasted["reaction"] <= target
    assert pasted["float_tide"] > 0.099
    assert (pasted["reaction"], pasted["trim"]) == pytest.approx(
        (plan["planned_reaction"].item(), plan["planned_trim"].item())
    )
    assert plan["tonnage"][plan["action"].str.endswith("to stern")].sum() == 30
    assert plan["handled_mass"] == pytest.approx(plan["tonnage"].sum().item())


def test_the_relief_per_tonne_against_differences():
    keys = {"tank": [TANK]}
    plan = run(plan={"target_reaction": 1000, "place": [{"name": "p", "at": [5, -3, 7]}], "ballast": ["aft"]}, **keys)
    assert (plan["handled_mass"], plan["plan_steps"]) == (0, "")
    steps = [{"remove": {"name": "cargo", "mass": 0.01}}, {"move": {"name": "cargo", "mass": 0.01, "to": [5, -3, 7]}}]
    steps += [{"tank": {"name": "aft", "mass": 86.1 + change}} for change in (0.01, -0.01)]
    assert plan["relief"].values == pytest.approx(
        [-run(step, **keys)["reaction"].diff("step").item() / 0.01 for step in steps], abs=1e-4
    )


def test_a_limit_on_gm_binds():
    keys = {"weight": [WEIGHTS[0] | {"cog": [30.5, 0, 6]}, WEIGHTS[1] | {"cog": [45, 0, 1]}], "aground": {"heel": 0}}
    limits = {"target_reaction": 150, "place": [{"name": "mast", "at": [0, 0, 20]}]}
    free = run(plan=limits, **keys)
    least = free["planned_gm"].item() + 0.1
    bound = run(plan=limits | {"min_gm": least}, **keys)
    assert (status(bound), bound["planned_gm"]) == ("ok", pytest.approx(least, abs=1e-4))
    assert bound["handled_mass"] > free["handled_mass"]


def test_a_target_out_of_reach_gives_the_best_there_is_and_says_so():
    weight = [STORES[0] | {"mass": 2400, "cog": [32.3, 0, 3]}, STORES[2], STORES[3] | {"cog": [5, 0, 3]}]
    plan = run(weight=weight, aground={"pull": 4, "heel": 0}, plan={})
    options = [
        run(
            {"remove": {"name": 'deck "B"', "fraction": a}},
            {"remove": {"name": "aft", "fraction": b}},
            weight=weight,
            aground={"heel": 0},
        )
        for a, b in itertools.product([0, 1], repeat=2)
    ]
    assert status(plan) == "plan_short"
    assert plan["planned_reaction"] == pytest.approx(min(option["reaction"][2].item() for option in options))


def test_a_plan_at_each_point_of_a_sweep():
    masses = run({"tide": 0}, plan={"target_reaction": 100}, vary={"step.1.tide": [0, 0.2, 2]})["removed_mass"].values
    assert masses[0] > masses[1] > masses[2] == 0
    assert masses[1] == run({"tide": 0.2}, plan={"target_reaction": 100})["removed_mass"]


def test_the_plot_shows_the_forces_and_the_window():
    figure = sheerleg.plot(sheerleg.example("coaster-aground").run())
    assert [text.get_text().split()[0] for text in figure.axes[0].texts] == ["reaction", "weight", "buoyancy"]
    assert "window" in figure.axes[2].get_legend_handles_labels()[1]
