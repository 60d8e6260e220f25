"""Margins, factors, lugs and load cells, against linear programming and plain statics."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import sheerleg
from sheerleg import InputError, SheerlegWarning
from support import meaning, plain_tensions, quietly, ship_rotation

LUGS = np.array([(16.2, -12, 6), (65.6, -12, 6), (65.6, 0, 6), (16.2, 0, 6)])
COG = np.array([35.86, -6, 2.5])


def lift(lugs=LUGS, held=None, capacity=None, each=(), **keys):
    capacity = np.broadcast_to(np.array(capacity, object), len(lugs))
    ropes = [
        {"name": f"T{i + 1}", "lug": lug, "tension": (held or {}).get(i), "capacity": capacity[i]}
        | (each[i] if each else {})
        for i, lug in enumerate(lugs)
    ]
    return sheerleg.Lift(**{"model": "rigid", "weight": 904, "cog": COG, "rope": ropes} | keys)


def balance(lugs, cog, heel=0, trim=0, weight=904):
    turn = ship_rotation(heel, trim)
    return np.vstack([np.ones(len(lugs)), turn.apply(lugs)[:, :2].T]), weight * np.r_[1, turn.apply(cog)[:2]]


def least_utilisation(rows, load, capacity):
    count = rows.shape[1]
    limits = np.c_[np.eye(count), -np.broadcast_to(capacity, count)]
    return linprog(np.eye(count + 1)[-1], limits, np.zeros(count), np.c_[rows, np.zeros(3)], load).fun


@pytest.mark.parametrize(("count", "held"), [(4, [3]), (4, [1]), (5, [0, 3]), (8, [1, 2, 4, 6, 7])])
def test_window_and_optimum_match_linear_programming(count, held):
    rng, shut = np.random.default_rng(count), 0
    for _ in range(40 if count == 4 else 8):
        turn = np.linspace(0, 2 * np.pi, count, endpoint=False)
        lugs = np.c_[30 * np.cos(turn), 12 * np.sin(turn), np.full(count, 6)] + rng.uniform(-2, 2, (count, 3))
        cog, (heel, trim), capacity = (
            rng.uniform(-3, 3, 3),
            rng.uniform(-5, 5, 2),
            rng.uniform(700, 2200, count) / count,
        )
        given = dict.fromkeys(held, 904 / count)
        result = quietly(lift(lugs, given, capacity, cog=cog, heel=heel, trim=trim))
        rows, load = balance(lugs, cog, heel, trim)
        assert result["best_utilisation"] == pytest.approx(least_utilisation(rows, load, capacity), rel=1e-7)
        best = dict(zip(held, result["held_best"].values[held], strict=True))
        at_best = plain_tensions(ship_rotation(heel, trim), lugs, cog, 904, best)
        assert (at_best / capacity).max() == pytest.approx(result["best_utilisation"].item())
        for rope in held:
            bounds = [(given[i],) * 2 if i in held and i != rope else (0, capacity[i]) for i in range(count)]
            ends = [linprog(sign * np.eye(count)[rope], A_eq=rows, b_eq=load, bounds=bounds) for sign in (1, -1)]
            fits = all(given[i] <= capacity[i] for i in held if i != rope)
            expected = [end.x[rope] if end.success and fits else np.nan for end in ends]
            shut += np.isnan(expected[0])
            np.testing.assert_allclose([result["held_least"][rope], result["held_most"][rope]], expected, atol=1e-4)
    assert shut or count > 4


def test_with_no_capacities_the_window_is_that_of_taut_ropes():
    result = lift(held={3: 250}, margins=True).run({"cog.y": [-6]}).sel(rope="T4").isel({"cog.y": 0})
    aft = 904 * (65.6 - 35.86) / 49.4
    assert [result[name] for name in ("held_least", "held_most", "held_best")] == pytest.approx(
        [aft - 452, 452, aft / 2]
    )


def test_the_window_of_a_hanging_lift_ends_where_a_rope_is_full():
    each = [
        {"hook": np.add(lug, [0, side, 40]), "length": 40.3, "ea": 4e4}
        for lug, side in zip(LUGS, [-5, -5, 5, 5], strict=True)
    ]
    each[3] = {"hook": each[3]["hook"]}
    case = lift(held={3: 250}, capacity=[400, 300, 300, 400], each=each, model="hanging")
    result = case.run()
    least, most, best = (result[name].sel(rope="T4").item() for name in ("held_least", "held_most", "held_best"))
    used = (
        quietly(case, {"rope.T4.tension": [least, most, best - 0.01, best, best + 0.01]})["utilisation"]
        .max("rope")
        .values
    )
    assert used[:2] == pytest.approx(1, abs=1e-7)
    assert used[2] > used[3] == pytest.approx(result["best_utilisation"].item()) and used[4] > used[3]


def test_heel_and_trim_that_the_lift_can_stand():
    result = lift(held={3: 250}, capacity=320).run()
    for angle, end in itertools.product(("heel", "trim"), ("least", "most")):
        limit = result[f"{angle}_{end}"].item()

        def tensions(value, angle=angle):
            return plain_tensions(ship_rotation(**{"heel": 0, "trim": 0, angle: value}), LUGS, COG, 904, {3: 250})

        assert (limit > 0) == (end == "most")
        assert tensions(limit).max() == pytest.approx(320) or tensions(limit).min() == pytest.approx(0, abs=1e-5)
        assert all(0 < T < 320 for share in np.linspace(0, 0.999, 20) for T in tensions(share * limit))
    assert np.isnan(quietly(lift(held={3: 250}, capacity=290))["heel_most"])


def test_each_factor_has_its_line():
    factors = {"contingency": 1.1, "breakout": "980.665 kN", "dynamic": 1.2, "skew": 1.05}
    result = lift(held={3: 300}, capacity=500, factors=factors).run()
    stages = [plain_tensions(ship_rotation(0, 0), LUGS, COG, weight, {3: 300}) for weight in (904, 994.4, 1094.4)]
    # More weight takes load off T2, so its worst case is the static one.
    worst = np.max(stages, axis=0)
    assert worst[1] == stages[0][1]
    np.testing.assert_allclose(result["load"], [*stages, 1.2 * worst, 1.26 * worst])
    np.testing.assert_allclose(result["utilisation"], 1.26 * worst / 500)
    np.testing.assert_allclose(result["tension"], stages[0])
    at_end = lift(held={3: result["held_least"][3].item()}, capacity=500, factors=factors).run()
    assert at_end["utilisation"].max() == pytest.approx(1)


def test_an_overload_is_named_and_so_is_what_it_hides():
    with pytest.warns(SheerlegWarning) as caught:
        result = lift(held={3: 0}, capacity=500).run()
    assert meaning(result) == "rope_pushes"
    assert any("over its capacity: T1" in str(one.message) for one in caught)
    assert meaning(quietly(lift(held={3: 250}, capacity=300), {"rope.T1.capacity": [290, 300]})) == ["overloaded", "ok"]


def test_she_grows_heavier_as_she_leaves_the_water():
    case = lift(held={3: 250}, capacity=340, weight=None, weight_in_air=1040)
    with pytest.warns(SheerlegWarning, match="out of the water"):
        result = case.run()
    weights = 1040 * (1 - np.linspace(1, 0, 5) * 1.025 / 7.85)
    np.testing.assert_allclose(result["emerging_weight"], weights)
    expected = [plain_tensions(ship_rotation(0, 0), LUGS, COG, weight, {3: 250}) for weight in weights]
    np.testing.assert_allclose(result["emerging_tension"], expected)
    np.testing.assert_allclose(quietly(case, {"submerged": "1:0:-0.25"})["tension"], expected)


@pytest.mark.parametrize("model", ["elastic", "rigid"])
def test_bulkheads_are_ranked_as_by_trying_each(model):
    bulkheads, search = [5, 16.2, 28, 41, 53, 65.6], {"heel": [-6, 6], "trim": [-3, 3], "top": 100}
    keys = {"held": {3: 250}} if model == "rigid" else {"hook_height": 90, "each": [{"ea": 4e5}] * 4}
    result = lift(capacity=400, model=model, lug_search=search | {"bulkheads": bulkheads}, **keys).run()
    expected = {}
    for aft, fore in itertools.combinations(bulkheads, 2):
        lugs = np.c_[[aft, fore, fore, aft], LUGS[:, 1:]]
        turns = [ship_rotation(heel, trim) for heel in np.linspace(-6, 6, 5) for trim in np.linspace(-3, 3, 5)]
        if model == "elastic":
            tensions = np.array([plain_tensions(turn, lugs, COG, 904, {}, [1] * 4, 90) for turn in turns])
            expected |= {(aft, fore): tensions.max() / 400} if tensions.min() >= 0 else {}
            continue
        base, more = (np.ravel([plain_tensions(turn, lugs, COG, 904, {3: T}) for turn in turns]) for T in (0, 1))
        rows = np.r_[np.c_[more - base, -400 + 0 * base], np.c_[base - more, 0 * base]]
        best = linprog([0, 1], rows, np.r_[-base, base])
        expected |= {(aft, fore): best.fun} if best.success else {}
    found = dict(
        zip(map(tuple, result["lug_x"].values[:, :2].tolist()), result["choice_utilisation"].values, strict=True)
    )
    assert found == pytest.approx(expected, rel=1e-6)
    assert list(found) == sorted(expected, key=expected.get)
    assert (result["choices"], result["usable_choices"]) == (15, len(expected))


def test_each_rope_may_list_its_own_candidates():
    each = [{"candidates": [(x, y, 6), (x + 3, y, 6), (x - 3, y, 6)], "ea": 4e5} for x, y, _ in LUGS]
    result = lift(capacity=400, each=each, model="elastic", hook_height=90, lug_search={}).run()
    assert result["choices"] == 81
    assert result["lug_x"].values[0] == pytest.approx([13.2, 62.6, 62.6, 13.2])


def reading(heel, trim, cog=COG, /, **more):
    tensions = plain_tensions(ship_rotation(heel, trim), LUGS, cog, 904, {}, [1, 2, 3, 2], 90)
    return {"tensions": tensions, **more}


def test_readings_give_back_the_attitude_with_an_honest_error():
    attitudes = [(4, -2), (-7.5, 3), (0, 0)]
    result = lift(load_cells={"error": 2, "reading": [reading(*one) for one in attitudes]}).run()
    np.testing.assert_allclose(np.c_[result["found_heel"], result["found_trim"]], attitudes, atol=1e-9)
    noisy = reading(4, -2)["tensions"] + np.random.default_rng(0).normal(0, 2, (1000, 4))
    spread = quietly(lift(load_cells={"error": 2, "reading": [{"tensions": one} for one in noisy]}))
    for angle in ("heel", "trim"):
        assert spread[f"found_{angle}"].std() == pytest.approx(result[f"{angle}_error"][0].item(), rel=0.07)
    above = lift(cog=(35.86, -6, 9), load_cells={"error": 2, "reading": [reading(4, -2, (35.86, -6, 9))]}).run()
    assert above["found_heel"].item() == pytest.approx(4)


def weighed(attitudes, rng=None):
    readings = []
    for heel, trim in attitudes:
        noise = rng.normal(0, [2, 2, 2, 2, 0.2, 0.2]) if rng else np.zeros(6)
        readings.append(
            {"tensions": reading(heel, trim)["tensions"] + noise[:4], "heel": heel + noise[4], "trim": trim + noise[5]}
        )
    return lift(weight=None, cog=None, load_cells={"error": 2, "angle_error": 0.2, "reading": readings})


def test_readings_at_two_attitudes_give_back_the_weight_and_g_with_honest_errors():
    result = weighed([(-6, 0), (7, 2)]).run()
    assert [result["found_weight"], *result["found_cog"]] == pytest.approx([904, *COG], abs=1e-6)
    assert result["weight_error"] == pytest.approx(2 * np.sqrt(4 / 2), rel=0.01)
    rng = np.random.default_rng(0)
    found = [quietly(weighed([(-6, 0), (7, 2)], rng))["found_cog"].values for _ in range(200)]
    np.testing.assert_allclose(np.std(found, axis=0), result["cog_error"], rtol=0.15)


def test_readings_that_cannot_settle_it_say_so():
    for attitudes in ([(0, 0)], [(0, 0), (0.1, 0)]):
        with pytest.warns(SheerlegWarning, match="cannot settle the z of G"):
            result = weighed(attitudes).run()
        np.testing.assert_allclose(result["found_cog"], [*COG[:2], np.nan], atol=0.01)
    with pytest.warns(SheerlegWarning, match="cannot settle the heel or trim"):
        level = lift(cog=(35.86, -6, 6), load_cells={"error": 2, "reading": [reading(3, 1, (35.86, -6, 6))]}).run()
    assert np.isnan(level["found_heel"]).all()
    with pytest.warns(SheerlegWarning, match="adds up to -96 tf"):
        lift(weight=1000, load_cells={"error": 2, "reading": [reading(3, 1)]}).run()
    shifted = [reading(0, 0, heel=0, trim=0), reading(8, 0, COG + np.array([2, 0, 0]), heel=8, trim=0)]
    with pytest.warns(SheerlegWarning, match="readings disagree"):
        result = lift(weight=None, cog=None, load_cells={"error": 2, "reading": shifted}).run()
    assert meaning(result) == "readings_disagree"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"capacity": [300, None, 300, 300]}, "rope.T2.capacity: missing"),
        ({"weight_in_air": 1000}, "exactly one of weight, weight_in_air"),
        ({"weight": None, "weight_in_air": 1000, "material_density": 0.9}, "she floats"),
        ({"submerged": 0.5}, "needs `weight_in_air`"),
        ({"side_load": [{"name": "a", "force": [0, 1, 0]}]}, "vertical ropes cannot hold one"),
        ({"model": "hanging"}, "rope.T1.hook: missing"),
        ({"capacity": 300, "lug_search": {"bulkheads": [10]}}, "at 2 different x"),
        ({"capacity": 300, "lug_search": {}}, "either its `bulkheads`"),
        ({"load_cells": {"error": 1, "reading": [{"tensions": [1, 2]}]}}, "expected 4, one for each rope"),
        ({"factors": {"dynamic": 0.2}}, "factors.dynamic: expected at least 1"),
    ],
)
def test_bad_input(keys, message):
    with pytest.raises(InputError, match=message):
        lift(held={3: 250}, **keys).run()
