"""`analysis = "lift"`."""

import itertools

import numpy as np
import pytest

import sheerleg
from sheerleg import InputError, NoEquilibriumError, SheerlegWarning
from support import plain_tensions, ship_rotation

LUGS = [(16.2, -12, 6), (65.6, -12, 6), (65.6, 0, 6), (16.2, 0, 6)]
COG = (35.86, -6, 2.5)
IN_LINE = [(16.2, -6, 6), (65.6, -6, 6), (42.1, -6, 6)]
IN_PLANE = [*IN_LINE[:2], (42.1, -6, 8)]


def lift(lugs=LUGS, held=None, ea=None, **keys):
    held = held or {}
    ropes = [
        sheerleg.Rope(name=f"T{i + 1}", lug=lug, tension=held.get(i), ea=None if ea is None or i in held else ea[i])
        for i, lug in enumerate(lugs)
    ]
    model = {"model": "rigid"} if ea is None else {"model": "elastic", "hook_height": 90}
    return sheerleg.Lift(**{"weight": 904, "cog": COG, "rope": ropes, **model, **keys})


def ring(count, rng):
    turn = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.c_[30 * np.cos(turn), 12 * np.sin(turn), np.full(count, 6)] + rng.uniform(-1, 1, (count, 3))


@pytest.mark.parametrize("held", range(4))
def test_any_rope_may_be_the_held_one(held):
    tension = lift(held={held: 220}, heel=4, trim=-2).run()["tension"].values
    assert tension == pytest.approx(plain_tensions(ship_rotation(4, -2), LUGS, COG, 904, {held: 220}))


@pytest.mark.parametrize(("count", "held"), [(3, {}), (6, {1: 100, 3: 120, 5: 90})])
def test_rigid_ropes_in_any_number(count, held):
    lugs = ring(count, np.random.default_rng(count))
    result = lift(lugs, held, cog=(1, 0.5, 2)).run({"heel": [-5, 0, 8], "trim": [-3, 2]})
    for heel, trim in itertools.product(result["heel"].values, result["trim"].values):
        expected = plain_tensions(ship_rotation(heel, trim), lugs, (1, 0.5, 2), 904, held)
        assert result["tension"].sel(heel=heel, trim=trim).values == pytest.approx(expected)


@pytest.mark.parametrize(("count", "held"), [(4, {}), (7, {2: 80})])
def test_each_elastic_rope_has_its_own_ea(count, held):
    rng = np.random.default_rng(count)
    for _ in range(10):
        lugs, ea, (heel, trim) = ring(count, rng), rng.uniform(2e4, 8e4, count), rng.uniform(-8, 8, 2)
        tension = lift(lugs, held, ea, cog=(1, 0.5, 5), heel=heel, trim=trim).run()["tension"].values
        assert tension == pytest.approx(plain_tensions(ship_rotation(heel, trim), lugs, (1, 0.5, 5), 904, held, ea, 90))


@pytest.mark.parametrize("bearing", [0, 90, 37])
@pytest.mark.parametrize(("count", "held", "ea"), [(2, {}, None), (3, {0: 300}, None), (3, {}, [1e4, 2e4, 3e4])])
def test_lugs_and_g_in_any_one_vertical_plane(bearing, count, held, ea):
    cos, sin = np.cos(np.radians(bearing)), np.sin(np.radians(bearing))
    *lugs, cog = [(x * cos + 3, x * sin - 2, z) for x, z in [*[(16.2, 6), (65.6, 7), (30, 5)][:count], (35.86, 2.5)]]
    expected = plain_tensions(ship_rotation(0, 0), lugs, cog, 904, held, ea, 90)
    assert lift(lugs, held, ea, cog=cog).run()["tension"].values == pytest.approx(expected)


def test_moving_or_mirroring_the_rig_changes_nothing():
    tension = lift(held={3: 250}, heel=5, trim=2).run()["tension"].values
    far = np.array([4e5, -7e6, 300])
    moved = lift(np.array(LUGS) + far, {3: 250}, cog=COG + far, heel=5, trim=2)
    mirrored = lift(np.array(LUGS) * [1, -1, 1], {3: 250}, cog=(35.86, 6, 2.5), heel=-5, trim=2)
    assert moved.run()["tension"].values == pytest.approx(tension, abs=1e-6)
    assert mirrored.run()["tension"].values == pytest.approx(tension)


def test_the_capsized_example_is_the_upright_ship_heeled_90_degrees():
    side = [(16.2, 12, 4.78), (65.6, 12, 4.78), (65.6, 12, 1.22), (16.2, 12, 1.22)]
    heeled = lift(side, {3: 350}, cog=(35.86, 6, 2.5), heel=90).run()
    assert sheerleg.example("tanker-capsized").run()["tension"].values == pytest.approx(heeled["tension"].values)


def test_a_rope_that_would_push_is_named():
    with pytest.warns(SheerlegWarning, match=r"push.*T2 at -92\.2"):
        result = lift(held={3: 0}).run()
    assert result["status"] == 1
    assert "T2" in result.attrs["warnings"]


def test_a_rope_that_carries_exactly_nothing_is_not_flagged():
    lugs = [(0.1, 0.3, 6), (30.7, 10.5, 6), (3, 20, 6)]
    assert lift(lugs, cog=(10.3, 3.7, 1)).run()["tension"].values == pytest.approx([904 * 2 / 3, 904 / 3, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("keys", "error", "cause"),
    [
        ({"lugs": IN_LINE, "cog": (35, -5.99, 2)}, InputError, "in a line.*hold the tension of one more"),
        ({"lugs": IN_PLANE, "cog": (35, -5.99, 2)}, NoEquilibriumError, "in a line.*off it"),
        ({"lugs": IN_PLANE, "ea": [1e4] * 3, "cog": (35, -5.99, 2)}, NoEquilibriumError, "in a line.*off it"),
        ({"held": {3: 250}, "heel": 90}, NoEquilibriumError, "in a line at this attitude"),
        ({"ea": [1e4] * 4, "trim": 90}, NoEquilibriumError, "in a line at this attitude"),
        ({"lugs": IN_LINE, "held": {2: 300}, "trim": 90}, NoEquilibriumError, "one vertical line"),
        ({"lugs": [(1, 2, 3)] * 3}, NoEquilibriumError, "one vertical line"),
        ({"lugs": [(1, 2, 3)] * 3, "ea": [1e4] * 3}, NoEquilibriumError, "one vertical line"),
        ({"ea": [1e4] * 4, "hook_height": 6}, NoEquilibriumError, "above the boom tips"),
        ({"lugs": IN_LINE}, InputError, "hold the tension of one more"),
        ({}, InputError, "give 1 of them a `tension`"),
        ({"held": {0: 1, 1: 1, 2: 1}}, InputError, "leaves 1"),
        ({"model": "elastic"}, InputError, r"(?s)rope.T1.ea: missing.*hook_height: missing"),
    ],
)
def test_a_lift_with_no_answer_names_the_cause(keys, error, cause):
    with pytest.raises(error, match=cause):
        lift(**keys).run()


def test_in_a_sweep_each_point_has_its_status_and_one_warning_counts_them():
    with pytest.warns(SheerlegWarning, match="3 of 4 points") as caught:
        result = lift(held={3: 250}).run({"heel": [0, 90, 70, -90]})
    assert len(caught) == 1
    meanings = dict(enumerate(result["status"].attrs["flag_meanings"].split()[:3]))
    assert [meanings[code] for code in result["status"].values] == [
        "ok",
        "load_off_line",
        "rope_pushes",
        "load_off_line",
    ]
    assert np.isnan(result["tension"].values).all(axis=1).tolist() == [False, True, False, True]


def test_any_number_can_be_varied_and_varied_dimensions_come_first():
    vary = {"rope.T2.lug.x": [60, 65.6], "cog.z": "1:3:1", "rope.T1.ea": ["300 MN", "400 MN"], "hook_height": [50, 90]}
    result = sheerleg.example("tanker-elastic").run(vary | {"heel": 6})
    assert result["tension"].dims == (*vary, "heel", "rope")
    assert result["rope.T1.ea"].attrs["units"] == "tf"
    lugs = [LUGS[0], (60, -12, 6), *LUGS[2:]]
    expected = plain_tensions(ship_rotation(6, 0), lugs, (35.86, -6, 3), 904, ea=[3, 4, 4, 4], hook_height=50)
    assert result["tension"].values[0, 2, 0, 0, 0] == pytest.approx(expected)


def test_varying_a_tension_that_the_case_leaves_out_holds_that_rope():
    with pytest.warns(SheerlegWarning, match="rope.T4.ea has no effect"):
        result = sheerleg.example("tanker-elastic").run({"rope.T4.tension": [270]})
    assert result["tension"].values[0] == pytest.approx(plain_tensions(ship_rotation(0, 0), LUGS, COG, 904, {3: 270}))


def test_varying_a_number_that_the_model_ignores_warns():
    with pytest.warns(SheerlegWarning, match="hook_height is varied, but"):
        lift(held={3: 250}).run({"hook_height": [50, 60]})
