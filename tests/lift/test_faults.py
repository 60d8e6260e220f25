"""Lifts that could pass for safe, or fail for no reason. Each file in tests/faults/lifts says what is right."""

import numpy as np
import pytest
from scipy.optimize import brentq, fsolve
from scipy.spatial import ConvexHull

import sheerleg
from lift.plumb import plumb_balance
from sheerleg import InputError, Reduce
from sheerleg._case.limits import failed_checks, unchecked
from support import CASES, ROOT, meaning, quietly, ship_rotation

BOX = np.array([(0, -2, 0), (20, -2, 0), (20, 2, 0), (0, 2, 0)])
# Of the ropes in elastic-high-g.toml, in tf/m.
RATES = np.full(4, 100e3 / 9.80665 / 60)


def fault(name, each=(), **keys):
    """`each` changes every rope, or each in turn."""
    given = sheerleg.load(ROOT / "tests/faults/lifts" / f"{name}.toml").model_dump(exclude_none=True) | keys
    each = each if isinstance(each, list) else [dict(each)] * len(given["rope"])
    return sheerleg.Lift(**given | {"rope": [rope | more for rope, more in zip(given["rope"], each, strict=True)]})


def test_she_rests_short_of_the_barrier():
    result = quietly(fault("false-topple"))
    assert meaning(result) == "overloaded"
    assert result["heel"] == pytest.approx(-3.08, abs=0.005)
    assert result["tension"].max() == pytest.approx(68.3, abs=0.05)
    # At the barrier G is over the port lugs.
    assert result["heel"] - result["tipping_angle"] == pytest.approx(-np.degrees(np.arctan(1.7 / 8)), abs=1e-4)
    assert "top-heavy" in result.attrs["warnings"]


def test_she_topples_only_where_the_branch_ends():
    def moment(heel, height):
        """Of the four taut ropes, less that of her weight."""
        return 16 * RATES[0] * np.sin(heel) * np.cos(heel) - 200 * (0.3 * np.cos(heel) + height * np.sin(heel))

    # The starboard ropes go slack where the port ones carry 100 tf each.
    last = brentq(lambda height: moment(np.arcsin(25 / RATES[0]), height), 5, 13)
    result = quietly(fault("false-topple"), {"cog.z": [last - 0.01, last + 0.01]})
    assert meaning(result) == ["overloaded", "topples"]
    assert 170 < abs(result["heel"][1]) <= 180


def test_a_factored_load_that_topples_her_is_flagged():
    result = quietly(fault("false-topple", {"capacity": None}, factors={}), {"factors.contingency": [1, 1.6]})
    assert meaning(result) == ["top_heavy", "topples"]
    assert result["heel"].values == pytest.approx(-3.08, abs=0.005)


def test_splayed_ropes_tip_her_with_all_four_taut():
    result = quietly(fault("tipping-angle"))
    assert meaning(result) == "top_heavy"
    # Minimising her energy at each heel with SciPy gives a low at -11.49 degrees and a peak at -14.75.
    assert result["tipping_angle"] == pytest.approx(3.26, abs=0.01)
    ropes = [{"lug": (-y, x, z), "hook": (-3 * y, x, 10)} for x, y, z in BOX]
    turned = quietly(fault("tipping-angle", ropes, cog=(-0.1, 10, 3)))
    assert turned["tipping_angle"] == pytest.approx(result["tipping_angle"].item(), abs=1e-4)


def test_on_upright_ropes_she_tips_over_the_nearest_edge_of_any_ring_of_lugs():
    rng = np.random.default_rng(0)
    for count in [3, 4, 5, 7] * 3:
        bearings = 2 * np.pi * (np.arange(count) + rng.uniform(0, 0.4, count)) / count + rng.uniform(0, 7)
        lugs, height = np.c_[9 * np.cos(bearings), 5 * np.sin(bearings)], rng.uniform(3, 12)
        ropes = [
            {"name": f"T{i}", "lug": (*lug, 0), "hook": (*lug, 60), "length": 60, "ea": 1e9}
            for i, lug in enumerate(lugs)
        ]
        result = quietly(sheerleg.Lift(model="hanging", weight=200, cog=(0, 0, height), rope=ropes))
        nearest = -ConvexHull(lugs).equations[:, 2].max()
        assert result["tipping_angle"] == pytest.approx(np.degrees(np.arctan(nearest / height)), abs=0.01)


def test_g_below_the_lugs_goes_over_if_a_load_presses_high_on_her():
    """With her weight, the load acts as one force of 200 tf, 3.5 m above the lugs."""
    press = [{"name": "press", "force": (0, 0, -100), "at": (10, 0, 8)}]
    result = quietly(fault("false-topple", weight=100, cog=(10, 0, -1), side_load=press))
    assert result["tipping_angle"] == pytest.approx(np.degrees(np.arctan(2 / 3.5)), abs=1e-4)


def test_rocking_on_a_short_rope_is_not_tipping():
    ropes = [{"length": 60 - 0.002 * (i % 2), "ea": 1e9, "capacity": None} for i in range(4)]
    result = quietly(fault("false-topple", ropes, cog=(10, 0, 2)))
    assert result["tipping_angle"] == pytest.approx(45, abs=0.1)


def test_she_trims_out_of_the_water():
    result = quietly(fault("emerging-trim"))
    assert meaning(result) == "emerging_tilts"
    assert result["emerging_trim"][-1] == pytest.approx(30.3, abs=0.05)
    assert "the limit on the greatest tilt on the way out of the water is not met" in str(failed_checks(result))
    swept = quietly(fault("emerging-trim", margins=True), {"submerged": [1, 0.3, 0.05]})
    assert meaning(swept) == ["emerging_tilts", "emerging_tilts", "ok"]
    assert np.isnan(swept["emerging_trim"].values).sum(axis=1).tolist() == [0, 3, 4]
    assert meaning(quietly(fault("emerging-trim"), {"cog.x": [36]})) == ["emerging_tilts"]


def test_a_state_deeper_than_her_own_is_not_judged():
    """The held rope would lift her off the free ones under water, where she weighs 50 tf."""
    keys = {"weight": None, "weight_in_air": 100, "material_density": 2.05, "cog": (4, 0, 1)}
    ropes = [{"name": "A", "lug": (0, 0, 2)}, {"name": "B", "lug": (8, 0, 2)}]
    ropes.append({"name": "C", "lug": (4, 0, 2), "tension": 60})
    assert meaning(quietly(fault("tandem", rope=ropes, **keys))) == "rope_pushes"
    assert meaning(fault("tandem", rope=ropes, submerged=0.6, **keys).run()) == "ok"


@pytest.mark.parametrize(
    ("name", "each", "keys", "status"),
    [
        ("tandem", {}, {"weight_in_air": 65}, "emerging_overloaded"),
        ("shared-hook", {}, {"weight_in_air": 85}, "emerging_overloaded"),
        ("false-topple", {"capacity": None}, {"weight_in_air": 400, "material_density": 1.3}, "emerging_topples"),
        (
            "false-topple",
            {"capacity": None},
            {"weight_in_air": 400, "material_density": 1.3, "cog": (10, 0.3, 4)},
            "emerging_top_heavy",
        ),
        ("emerging-trim", {}, {"weight_in_air": 5000, "material_density": 1.25}, "emerging_tilts"),
    ],
)
def test_each_flag_holds_on_the_way_out(name, each, keys, status):
    result = quietly(fault(name, each, weight=None, **keys))
    faults = zip(result["status"].flag_meanings.split()[1:], result["status"].flag_messages.split("\n"), strict=True)
    assert meaning(result) != "ok" and dict(faults)[status] in result.attrs["warnings"]


def test_a_rope_that_is_slack_only_between_the_reported_stages_is_flagged():
    """A stay from below is taut only while she is swung aside. Current and tug cancel at 37.5 % submerged."""
    tug = 0.375 * 0.5 * 1.025 * 100 * 3**2 / 9.80665
    sides = [{"name": "tide", "speed": 3, "area": 100}, {"name": "tug", "force": (0, -tug, 0)}]
    ropes = [
        {"name": "fall", "lug": (0, 0, 0), "hook": (0, 0, 9), "length": 9, "ea": 1e7},
        {"name": "stay", "lug": (0, 0, 0), "hook": (0, 0, -9), "length": 9.004, "ea": 1e4},
    ]
    result = quietly(fault("current-in-air", rope=ropes, side_load=sides, submerged=0.5))
    assert result["emerging_tension"].sel(rope="stay").min() > 0
    assert meaning(result) == "emerging_slack"


def test_g_swings_out_on_elastic_ropes():
    result = quietly(fault("elastic-high-g"))
    assert meaning(result) == "overloaded"
    assert result["tension"].max() == pytest.approx(68.3, abs=0.05)
    assert meaning(quietly(fault("elastic-high-g", {"capacity": None}))) == "ok"
    # The ropes give 2,719 tf m a radian, which W h passes at 13.6 m.
    upright = quietly(fault("elastic-high-g", cog=(10, 0, 8)), {"cog.z": [13.5, 13.7]})
    assert meaning(upright) == ["ok", "topples"]


@pytest.mark.parametrize("keys", [{}, {"factors": {}}, {"margins": True}])
def test_the_papers_tensions_are_kept_only_within_one_per_cent(keys):
    heights, paper = [-8, -0.9, -0.7, 0, 0.7, 0.8, 8], [42.5, 42.5, 57.5, 57.5]
    exact = np.array([plumb_balance(BOX, (10, 0.3, z), 200, RATES)[0] for z in heights])
    moved = (abs(exact / paper - 1) > 0.01).any(axis=1)
    assert moved.tolist() == [True, True, False, False, False, True, True]
    case = fault("elastic-high-g", {"capacity": 70}, **keys)
    result = quietly(case, {"cog.z": heights})
    np.testing.assert_allclose(result["tension"], np.where(moved[:, None], exact, paper), atol=1e-6)
    assert set(meaning(result)) == {"ok"}
    reduced = quietly(case, {"cog.z": heights}, reduce=Reduce())
    np.testing.assert_allclose(reduced["tension_max"], exact.max(axis=0), atol=1e-6)


def test_g_moves_in_sampling_margins_and_the_search_for_lugs():
    sampled = quietly(fault("elastic-high-g", uncertainty={"range": {"cog.x": 0.01}, "samples": 50}))
    assert sampled["chance_of_any_overload"] == 1
    case = fault("elastic-high-g", {"capacity": 75}, lug_search={"bulkheads": [0, 20]})
    result = quietly(case)
    assert result["choice_utilisation"].item() == pytest.approx(68.26 / 75, abs=1e-3)
    heel = result["heel_least"].item()
    rates = 100e3 / 9.80665 / (60 - BOX[:, 1] * np.sin(np.radians(heel)))
    assert plumb_balance(BOX, (10, 0.3, 8), 200, rates, heel=heel)[0].max() == pytest.approx(75, abs=1e-4)
    held = fault(
        "elastic-high-g", [{"capacity": 90}] * 3 + [{"capacity": 90, "ea": None, "tension": 60}], cog=(10, 0.3, 3)
    )
    window = quietly(held).sel(rope="D")
    ends = quietly(held, {"rope.D.tension": [window[name].item() for name in ("held_least", "held_most", "held_best")]})
    used = ends["utilisation"].max("rope").values
    assert used == pytest.approx([1, 1, window["best_utilisation"].item()], abs=1e-6)


def test_one_crane_carries_both_slings():
    result = quietly(fault("shared-hook"))
    assert meaning(result) == "overloaded"
    assert result["hook_load"].values == pytest.approx(100)
    assert result["hook_utilisation"].values == pytest.approx(100 / 80)
    assert "the limit on the highest utilisation of a crane is not met" in str(failed_checks(result))
    apart = fault("shared-hook", {"crane_capacity": 200}, factors={"contingency": 1.1, "dynamic": 1.2}).run()
    assert apart["hook_utilisation"].values == pytest.approx(132 / 200)
    assert apart["utilisation"].values == pytest.approx(132 / 2 / np.cos(np.radians(30)) / 80, rel=1e-3)


def test_which_ropes_share_a_hook():
    loads = quietly(fault("shared-hook"), {"rope.B.hook.x": [4.001, 4.09, 4.5]})["hook_load"].max("rope")
    assert loads.values[:2] == pytest.approx(100) and loads[2] < 60
    named = quietly(fault("shared-hook", {"crane": "one"}), {"rope.B.hook.x": [4.5]})
    assert named["hook_load"].values == pytest.approx(100)
    assert meaning(quietly(fault("shared-hook", [{"crane": "one"}, {"crane": "two"}]))) == "ok"
    unsure = {"deviation": {"rope.*.hook.x": 0.3}, "samples": 200}
    assert quietly(fault("shared-hook", uncertainty=unsure))["chance_of_any_overload"] == 1


@pytest.mark.parametrize("model", ["rigid", "elastic"])
def test_a_crane_limits_the_held_tension_of_vertical_ropes(model):
    """Balance gives A = C = 100 - D and B = D, so the crane of B and D carries twice D."""
    crane, free = {"crane": "pair", "crane_capacity": 90}, {"ea": 1e9 if model == "elastic" else None}
    each = [free, free | crane, free, {"ea": None, "tension": 40} | crane]
    keys = {"model": model, "hook_height": 60 if model == "elastic" else None, "cog": (10, 0, 0)}
    case = fault("elastic-high-g", each, **keys)
    result = case.run().sel(rope="D")
    assert [result[name] for name in ("hook_load", "held_least", "held_most")] == pytest.approx([80, 38, 45], abs=1e-4)
    assert result["held_best"] == pytest.approx(100 / (1 + 2 * 62 / 90), abs=1e-4)
    assert quietly(case, {"rope.D.tension": [44, 46]}, reduce=Reduce())["share_flagged"] == 0.5
    assert "no held tension" in quietly(fault("elastic-high-g", each, weight=220, **keys)).attrs["warnings"]


def test_cranes_may_be_rated_alone():
    result = quietly(fault("tandem", {"capacity": None, "crane_capacity": 24}))
    assert meaning(result) == "overloaded" and "only the cranes" in unchecked(result)
    with pytest.raises(InputError, match=r"rope\.B\.crane_capacity: missing"):
        fault("tandem", [{"capacity": None, "crane_capacity": 24}, {"capacity": None}])


@pytest.mark.parametrize(("model", "count"), [("rigid", 2), ("elastic", 2), ("elastic", 3)])
def test_a_tandem_lift_rolls_to_its_balance(model, count):
    stiff = {"ea": 1e5} if model == "elastic" else {}
    ropes = [{"name": str(x), "lug": (x, 0, 2), "capacity": 30} | stiff for x in np.linspace(0, 8, count)]
    case = fault("tandem", model=model, rope=ropes, hook_height=30 if stiff else None)
    result = case.run()
    assert result["heel"] == pytest.approx(-0.57, abs=0.005)
    assert result["tension"].values == pytest.approx(50 / count)
    # She rolls back from any heel. A trim moves G along the line, until one of two ropes has 30 tf.
    assert [result["heel_least"], result["heel_most"]] == [-90, 90]
    assert count > 2 or result["trim_most"] == pytest.approx(np.degrees(np.arctan(0.8)), abs=0.01)
    vary = {"cog.y": [-0.3, 0, 0.5], "cog.z": [1, 3]}
    swept, reduced = quietly(case, vary), quietly(case, {"cog.y": vary["cog.y"]}, reduce=Reduce())
    assert meaning(swept) == [["ok", "topples"]] * 3
    heels = np.degrees(np.arctan([0.3, 0, -0.5]))
    np.testing.assert_allclose(swept["heel"][:, 0], heels, atol=1e-9)
    assert [reduced["heel_min"], reduced["heel_max"]] == pytest.approx([heels[2], heels[0]])
    assert reduced["utilisation_max"].values == pytest.approx(50 / count / 30)
    assert quietly(case, vary, reduce=Reduce())["share_flagged"] == 0.5


def test_a_tandem_lift_on_a_sloping_line_with_a_held_rope():
    lugs, cog = np.array([(0, 0, 2), (8, 1, 3), (3, 2, 1)]), np.array([4, 0.2, -1])
    ropes = [{"name": name, "lug": lug} for name, lug in zip("ABC", lugs, strict=True)]
    result = fault("tandem", [{}, {}, {"tension": 6}], rope=ropes, cog=cog).run()

    def imbalance(unknowns):
        world = ship_rotation(*unknowns[2:]).apply(lugs - cog)
        tensions = np.r_[unknowns[:2], 6]
        return [tensions.sum() - 50, *(tensions @ world[:, :2]), world[1, 2] - world[0, 2] - 1]

    found = [*result["tension"].values[:2], result["heel"], result["trim"]]
    assert found == pytest.approx(fsolve(imbalance, [22, 22, 0, 0], xtol=1e-12))


def test_a_current_acts_under_water_and_wind_above_it():
    assert quietly(fault("current-in-air"))["tension"].item() == pytest.approx(100)
    sides = [{"name": "tide", "speed": 2, "area": 200}, {"name": "gale", "wind_speed": 30, "area": 300, "heading": 0}]
    wet = np.linspace(1, 0, 5)
    current, wind = 0.5 * 1.025 * 200 * 2**2 * wet / 9.80665, 0.5 * 1.225e-3 * 300 * 30**2 * (1 - wet) / 9.80665
    result = fault("current-in-air", submerged=1, side_load=sides).run()
    weights = 100 * (1 - wet * 1.025 / 7.85)
    np.testing.assert_allclose(result["emerging_tension"][:, 0], np.linalg.norm([weights, current, wind], axis=0))
    given = fault("current-in-air", weight_in_air=None, weight=100, side_load=sides).run({"submerged": wet})
    np.testing.assert_allclose(given["tension"][:, 0], np.linalg.norm([100 + 0 * wet, current, wind], axis=0))


def test_no_usable_lugs_is_a_status():
    result = quietly(fault("tandem", lug_search={"bulkheads": [5, 6, 7]}))
    assert (meaning(result), result["usable_choices"]) == ("no_lugs", 0)


CELLS = {"error": 1, "reading": [{"tensions": [25, 25]}]}
WEIGHED = {"error": 1, "reading": [{"tensions": [25, 25], "heel": 0, "trim": 0}]}


@pytest.mark.parametrize(
    ("name", "each", "keys", "said"),
    [
        ("tandem", {}, {"yaw": 5}, "yaw"),
        ("tandem", {}, {"hook_height": 50}, "hook_height"),
        ("tandem", [{"ea": 1e4}, {"length_error": 0.1}], {}, "rope.A.ea, rope.B.length_error"),
        ("tandem", {}, {"material_density": 2, "density": 1}, "material_density, density"),
        ("tandem", {}, {"air_density": 1.3}, "air_density"),
        ("tandem", {"capacity": None}, {"load_cells": CELLS, "factors": {}, "margins": True}, "factors, margins"),
        ("tandem", {}, {"load_cells": CELLS}, "rope.A.capacity, rope.B.capacity"),
        ("tandem", {}, {"load_cells": CELLS | {"angle_error": 1}}, "load_cells.angle_error"),
        ("tandem", {}, {"load_cells": WEIGHED}, "weight, cog"),
        ("shared-hook", {}, {"hook_height": 50}, "hook_height"),
        ("shared-hook", {}, {"margins": True}, "margins"),
        ("shared-hook", [{}, {"tension": 50}], {}, "rope.B.ea, rope.B.length"),
        ("shared-hook", {}, {"side_load": [{"name": "a", "force": (0, 1, 0), "heading": 0}]}, "side_load.a.heading"),
        (
            "shared-hook",
            {},
            {"side_load": [{"name": "a", "wind_speed": 9, "area": 5}]},
            "side_load.a.wind_speed, side_load.a.area",
        ),
        ("current-in-air", {}, {}, "side_load.current.speed, side_load.current.area"),
    ],
)
def test_a_key_with_no_effect_is_warned_of(name, each, keys, said):
    lines = quietly(fault(name, each, **keys)).attrs["warnings"].split("\n")
    assert any(line.startswith((f"{said} has no effect", f"{said} have no effect")) for line in lines)


def test_the_bundled_lifts_use_every_key():
    for path in [*CASES.glob("lift-*.toml"), *(ROOT / "runtime/sheerleg/_case/examples").glob("tanker-*.toml")]:
        assert "no effect" not in quietly(sheerleg.load(path)).attrs["warnings"], path.name


def test_a_lift_with_no_balance_keeps_its_reason_through_the_load_cases():
    case = fault("emerging-trim", margins=False, factors={"contingency": 1.1})
    assert meaning(quietly(case, {"rope.B.tension": [2000]})) == ["two_blocked"]


def test_held_ropes_that_cannot_carry_her_in_air():
    ropes = [{"hook": (x, 0, 50), "tension": 52, "length": None, "ea": None} for x in (-20, 28)]
    result = quietly(fault("shared-hook", ropes, weight=None, weight_in_air=110))
    assert meaning(result) == "emerging_unbalanced"
    assert np.isnan(result["emerging_tension"][:, 0].values).tolist() == [False] * 3 + [True] * 2


def square(model, **keys):
    """100 t in air, on four ropes of 27 tf. Diagonal ropes carry the same, so each neighbour of D has W / 2 - D."""
    ropes = [
        {"name": name, "lug": [x, y, 0], "capacity": 27, "tension": 25 if name == "D" else None}
        | ({"ea": 4e5} if model != "rigid" and name != "D" else {})
        | ({"hook": [x, y, 300], "length": None if name == "D" else 300} if model == "hanging" else {})
        for name, x, y in [("A", 0, -4), ("B", 0, 4), ("C", 20, -4), ("D", 20, 4)]
    ]
    keys = {"weight_in_air": 100, "cog": [10, 0, -2], "hook_height": 300 if model == "elastic" else None} | keys
    return sheerleg.Lift(model=model, rope=ropes, **keys)


@pytest.mark.parametrize("model", ["rigid", "elastic", "hanging"])
def test_advice_on_a_held_tension_allows_for_her_weight_in_air(model):
    result, wet = quietly(square(model)).sel(rope="D"), 100 * (1 - 1.025 / 7.85)
    names = ["held_least", "held_best", "emerging_held_least", "emerging_held_most", "emerging_held_best"]
    assert [result[name].item() for name in names] == pytest.approx([wet / 2 - 27, wet / 4, 23, 27, 25], abs=0.02)
    assert "held_best will not do once she is out of the water" in result.attrs["warnings"]


def test_a_choice_of_lugs_is_judged_in_air_too():
    result = quietly(square("rigid", material_density=2.4, lug_search={"bulkheads": [0, 20]}))
    assert (result["choice_held"].item(), result["choice_utilisation"].item()) == pytest.approx((25, 25 / 27))


@pytest.mark.parametrize(("z", "listed"), [(3.9, True), (-1, False)])
def test_vertical_ropes_say_that_they_find_no_tipping_angle(z, listed):
    assert ("before she topples" in unchecked(quietly(square("elastic", cog=[10, 0, z])))) == listed


@pytest.mark.parametrize(
    ("apart", "cranes", "warned"),
    [(0, ("main", "Main"), True), (0.12, (None, None), True), (0.12, ("a", "b"), False), (0.05, (None, None), False)],
)
def test_hooks_that_nearly_meet_and_count_as_two_are_warned_of(apart, cranes, warned):
    ropes = [
        {"name": name, "lug": [x, 0, 0], "hook": [4 + shift, 0, 6.9], "length": 8, "ea": 4e4, "crane": crane}
        for name, x, shift, crane in zip("AB", (0, 8), (0, apart), cranes, strict=True)
    ]
    result = quietly(sheerleg.Lift(model="hanging", weight=100, cog=[4, 0, -1], rope=ropes))
    assert ("count as two cranes" in result.attrs["warnings"]) == warned


def test_a_held_range_stops_short_of_a_band_in_which_she_topples():
    """At exactly 10 tf she balances on two ropes, but just above that she goes over."""
    free = [("a", -15, 5, 1e6), ("b", 15, 5, 1e5), ("c", 15, -5, 1e6)]
    ropes = [{"name": name, "lug": [x, y, 0], "ea": ea, "capacity": 700} for name, x, y, ea in free]
    ropes.append({"name": "d", "lug": [-15, -5, 0], "tension": 250, "capacity": 700})
    keys = {"model": "elastic", "weight": 1000, "cog": [0, -0.1, 2], "hook_height": 40, "rope": ropes}
    least = quietly(sheerleg.Lift(**keys))["held_least"].sel(rope="d").item()
    held = np.arange(10.005, 11, 0.01)
    topples = quietly(sheerleg.Lift(**keys), {"rope.d.tension": held})["status"].values != 0
    assert held[topples].max() < least < held[~topples].min()
