"""A body that hangs free, and elastic ropes that go slack."""

import collections

import moorpy
import numpy as np
import pytest
from scipy.optimize import brentq, linprog, nnls
from scipy.spatial.transform import Rotation

import sheerleg
from lift.plumb import plumb_balance
from sheerleg import NoEquilibriumError, SheerlegWarning
from support import meaning, quietly, ship_rotation

LUGS = np.array([(16.2, -12, 6), (65.6, -12, 6), (65.6, 0, 6), (16.2, 0, 6)])
COG = np.array([35.86, -6, 2.5])


def hanging(lugs, hooks, lengths=None, ea=4e4, held=None, **keys):
    lugs, hooks = np.broadcast_arrays(np.array(lugs, float), np.array(hooks, float))
    lengths = np.linalg.norm(hooks - lugs, axis=1) if lengths is None else np.broadcast_to(lengths, len(lugs))
    ropes = [
        {"name": f"T{i + 1}", "lug": lug, "hook": hook}
        | ({"tension": held[i]} if i in (held or {}) else {"length": length, "ea": stiffness})
        for i, (lug, hook, length, stiffness) in enumerate(
            zip(lugs, hooks, lengths, np.broadcast_to(ea, len(lugs)), strict=True)
        )
    ]
    return sheerleg.Lift(**{"model": "hanging", "weight": 904, "cog": COG, "rope": ropes} | keys)


def energy_and_imbalance(case, result, nudge=(0,) * 6):
    """From the reported attitude, place and tensions alone. Also how far each rope is from Hooke's law, in metres."""
    angles = [result[name].item() for name in ("yaw", "trim", "heel")]
    turn = Rotation.from_rotvec(nudge[3:]) * Rotation.from_euler("ZYX", angles, degrees=True)
    place = result["position"].values + nudge[:3]
    energy, left, misfit = case.weight * place[2], np.array([0, 0, -case.weight, 0, 0, 0.0]), 0.0
    for rope, tension in zip(case.rope, result["tension"].values, strict=True):
        arm = turn.apply(np.subtract(rope.lug, case.cog))
        distance = np.linalg.norm(apart := rope.hook - place - arm)
        left += tension / distance * np.r_[apart, np.cross(arm, apart)]
        stretch = max(distance - (rope.length or 0), 0)
        energy += rope.ea / rope.length * stretch**2 / 2 if rope.tension is None else rope.tension * distance
        misfit = max(misfit, abs(tension * rope.length / rope.ea - stretch) if rope.tension is None else 0)
    for side in case.side_load:
        arm = turn.apply(np.subtract(side.at or case.cog, case.cog))
        energy, left = energy - side.force @ (place + arm), left + np.r_[side.force, np.cross(arm, side.force)]
    return energy, abs(left).max() / case.weight, misfit


def test_hanging_tends_to_the_elastic_model_as_ropes_grow_long():
    errors, misses = [-0.5, 0, 0.1, 0], []
    for length in (10, 100, 1000):
        # The stiffness grows faster, so that the tilts shrink too.
        ea, error = 400.0 * length**2, np.divide(errors, length)
        ropes = [
            {"name": f"T{i + 1}", "lug": lug, "ea": ea, "length_error": e}
            for i, (lug, e) in enumerate(zip(LUGS, error, strict=True))
        ]
        elastic = sheerleg.Lift(model="elastic", weight=904, cog=COG, hook_height=6 + length, rope=ropes).run()
        free = hanging(LUGS, LUGS + np.array([0, 0, length]), length + error, ea).run()
        misses.append(abs(free["tension"] - elastic["tension"]).max().item())
    assert misses[0] > 5 * misses[1] > 25 * misses[2]
    assert misses[2] < 0.02


def test_inclined_ropes_agree_with_moorpy():
    hooks = LUGS + np.array([[-5, -9, 40], [7, -4, 38], [3, 6, 42], [-2, 8, 40]])
    case = hanging(LUGS, hooks, np.linalg.norm(hooks - LUGS, axis=1) + np.array([0.2, 0, 0.1, 0]))
    system = moorpy.System(depth=1000, rho=0, g=9.80665)
    system.addBody(0, [*(COG - [0, 0, 100.3]), 0, 0, 0], m=904e3)
    for number, rope in enumerate(case.rope, 1):
        system.setLineType(
            name=rope.name, lineType={"name": rope.name, "m": 1e-3, "d_vol": 0, "w": 1e-2, "EA": 4e4 * 9806.65}
        )
        system.addPoint(1, np.subtract(rope.hook, [0, 0, 100]))
        system.addPoint(1, rope.lug - COG, body=1)
        system.addLine(rope.length, rope.name, pointA=2 * number, pointB=2 * number - 1)
    system.initialize()
    system.solveEquilibrium(tol=1e-7)
    np.testing.assert_allclose(case.run()["tension"], [line.TB / 9806.65 for line in system.lineList], rtol=1e-4)


@pytest.mark.parametrize("ea", [4e4, 1e10])
@pytest.mark.parametrize("weight", [904, 0.001])
def test_two_slack_slings_on_one_hook_put_g_under_it(ea, weight):
    lugs = [(16.2, -6, 6), (65.6, -6, 6)]
    case = hanging(lugs, (0, 30, 500), [45, 50], ea, weight=weight)
    result = case.run()
    assert result["position"].values[:2] == pytest.approx([0, 30], abs=1e-5)
    assert (result["free_to_spin"], result["yaw"]) == (1, 0)

    # In her own plane, each sling stretches under the tension that balances the weight.
    tensions = np.zeros(2)
    for _ in range(30):
        a, b = np.array([45, 50]) * (1 + tensions / ea)
        along = (a**2 - b**2 + 49.4**2) / (2 * 49.4)
        hook = 16.2 + along + 1j * (6 + np.sqrt(a**2 - along**2))
        leads, up = hook - np.array([16.2 + 6j, 65.6 + 6j]), hook - (35.86 + 2.5j)
        tensions = np.linalg.solve(
            [leads.real / abs(leads), leads.imag / abs(leads)], weight * np.array([up.real, up.imag]) / abs(up)
        )
    np.testing.assert_allclose(result["tension"], tensions, rtol=1e-7)
    assert result["trim"] == pytest.approx(np.degrees(np.angle(up)) - 90, abs=1e-5)


def test_a_current_swings_her_like_a_pendulum():
    current = {"name": "tide", "speed": "2 kn", "area": 300, "drag": 1.3}
    result = hanging(LUGS, LUGS + np.array([0, 0, 40]), ea=1e11, side_load=[current]).run()
    force = 0.5 * 1.025 * 1.3 * 300 * (2 * 1852 / 3600) ** 2 / 9.80665
    # G is not midway between the ropes, but their tensions are shared as the side load is.
    np.testing.assert_allclose(result["lean"], np.degrees(np.arctan(force / 904)), rtol=2e-2)
    assert result["position"].sel(axis="y") == pytest.approx(-6 + 40 * force / np.hypot(force, 904), rel=1e-3)
    assert result["tension"].sum() == pytest.approx(np.hypot(force, 904), rel=1e-6)


def test_ropes_that_all_hold_their_tension():
    lugs = [(-10, 0, 1), (10, 0, 1)]
    result = hanging(lugs, [(-30, 0, 50), (30, 0, 50)], held={0: 600, 1: 600}, cog=(0, 0, 0)).run()
    assert result["lean"].values == pytest.approx(np.degrees(np.arccos(904 / 1200)))
    with pytest.raises(NoEquilibriumError, match="cannot carry her"):
        hanging(lugs, [(-30, 0, 50), (30, 0, 50)], held={0: 400, 1: 400}, cog=(0, 0, 0)).run()
    with pytest.raises(NoEquilibriumError, match="up to its hook"):
        hanging(LUGS, LUGS + np.array([0, 0, 40]), held={3: 2000}).run()


def test_g_above_two_lugs_topples_her():
    case = hanging([(10, 0, 6), (60, 0, 6)], [(10, 0, 46), (60, 0, 46)], cog=(35, 0, 2))
    result = quietly(case, {"cog.z": [5.9, 6, 6.1]})
    assert meaning(result) == ["ok", "neutral", "topples"]
    assert abs(result["heel"][2]) == pytest.approx(180, abs=1e-4)


def test_a_high_g_on_four_ropes_is_warned_of_and_then_topples():
    lugs = np.array([(x, y, 0) for x in (-20, 20) for y in (-2, 2)])
    case = hanging(lugs, lugs + np.array([0, 0, 40]), cog=(0, 0, 1))
    # She is stable while the ropes' stiffness in roll passes W times G's height: 4 k b^2 = 904 h.
    critical = 4 * 1000 * 2**2 / 904
    result = quietly(case, {"cog.z": [-1, 1, 10, 0.99 * critical, 1.01 * critical]})
    assert meaning(result) == ["ok", "ok", "top_heavy", "top_heavy", "topples"]
    np.testing.assert_allclose(result["tipping_angle"][:3], np.degrees(np.arctan([np.nan, 2, 0.2])))


def random_rig(rng):
    count, size = rng.integers(2, 13), 10 ** rng.uniform(0, 2)
    lugs = size * (rng.uniform(-1, 1, (count, 3)) * [1, rng.uniform(0.1, 1), 0.1] + [0, 0, 0.15])
    hooks = lugs * rng.choice([0, 0.5, 1, 1.5]) + size * np.array([0, 0, rng.uniform(1, 5)])
    hooks[rng.random(count) < rng.choice([0, 0.5])] = hooks[0]
    lengths = np.linalg.norm(hooks - lugs, axis=1) * (1 + rng.choice([0, 1e-4, 1e-2, 0.3]) * rng.random(count))
    weight = 10 ** rng.uniform(-2, 4)
    held = {i: weight * rng.uniform(0, 1 / count) for i in range(1, count) if rng.random() < 0.1}
    sides = [{"name": "a", "force": weight * rng.uniform(-0.2, 0.2, 3), "at": size * rng.uniform(-1, 1, 3)}]
    ea = weight * 10 ** rng.uniform(1, 9) * rng.uniform(0.5, 2, count)
    cog = size * rng.uniform(-0.2, 0.2, 3)
    return hanging(lugs, hooks, lengths, ea, held, weight=weight, cog=cog, side_load=sides * (rng.random() < 0.3)), size


def test_random_rigs_balance_stably_or_say_why_not():
    rng, outcomes = np.random.default_rng(0), collections.Counter()
    for _ in range(300):
        case, size = random_rig(rng)
        result = quietly(case, {"weight": [case.weight]}).isel(weight=0)
        outcomes[meaning(result)] += 1
        energy, imbalance, misfit = energy_and_imbalance(case, result)
        assert misfit < 1e-8 * size
        assert imbalance < 1e-5 * size
        for nudge in rng.normal(0, 1e-3, (4, 6)) * [size, size, size, 1, 1, 1]:
            assert energy_and_imbalance(case, result, nudge)[0] > energy - 1e-9 * case.weight * size
    assert outcomes["not_found"] == 0
    assert outcomes["ok"] + outcomes["rope_slack"] > 150


def elastic(lugs, ea, errors, cog, held=None, **keys):
    ropes = [
        {"name": f"T{i + 1}", "lug": lug, "ea": ea[i], "length_error": errors[i], "tension": (held or {}).get(i)}
        for i, lug in enumerate(lugs)
    ]
    return sheerleg.Lift(model="elastic", weight=904, cog=cog, hook_height=90, rope=ropes, **keys)


def test_a_long_rope_goes_slack_and_the_other_three_are_then_determinate():
    # G is level with the lugs, so that it does not move as she tilts.
    case = elastic(LUGS, [4e5] * 4, [0, 0.5, 0, 0], (*COG[:2], 6))
    with pytest.warns(SheerlegWarning, match="slack.*: T2"):
        tension = case.run()["tension"].values
    assert tension == pytest.approx([452, 0, 904 * 19.66 / 49.4, 452 - 904 * 19.66 / 49.4])
    # Up to the error that slackens it, its tension falls by a quarter of its rate.
    edge = brentq(lambda e: quietly(case, {"rope.T2.length_error": [e]})["tension"][0, 1].item() - 1e-6, 0, 1)
    assert edge == pytest.approx(904 * 19.66 / 49.4 / 2 / (4e5 / 84 / 4), rel=1e-6)


def test_random_elastic_rigs_have_the_least_energy_of_any_tensions_that_only_pull():
    rng, outcomes = np.random.default_rng(1), collections.Counter()
    for _ in range(150):
        count, (heel, trim) = rng.choice([3, 5, 12]), rng.uniform(-8, 8, 2)
        lugs, cog = rng.uniform(-1, 1, (count, 3)) * [30, 12, 1], rng.uniform(-4, 4, 3)
        ea, errors = rng.uniform(1e5, 1e6, count), rng.normal(0, 0.03, count)
        result = quietly(elastic(lugs, ea, errors, cog, heel=heel, trim=trim), {"weight": [904]}).isel(weight=0)
        outcomes[meaning(result)] += 1
        world, turn = ship_rotation(heel, trim).apply(lugs), ship_rotation(heel, trim)
        balance, load = np.vstack([np.ones(count), world[:, :2].T]), 904 * np.r_[1, turn.apply(cog)[:2]]
        if meaning(result) == "topples":
            assert (turn.apply(cog) - world)[:, 2].max() > 0
            continue
        assert linprog(np.zeros(count), A_eq=balance, b_eq=load).success == (meaning(result) != "overturns")
        if meaning(result) != "overturns":
            root = np.sqrt((90 - world[:, 2]) / ea)
            still = nnls(np.vstack([np.diag(root), 1e3 * balance]), np.r_[-errors / root, 1e3 * load])[0]
            corrected = not np.allclose(result["tension"], still, rtol=0, atol=1e-4)
            outcomes["corrected"] += corrected
            moving = plumb_balance(lugs, cog, 904, ea / (90 - world[:, 2]), errors, heel, trim)[0]
            # The closed form also takes the angles as small, which is worth a ten-thousandth of her weight.
            within = {"rtol": 0, "atol": 1e-4} if corrected else {"rtol": 0.01, "atol": 0.09}
            np.testing.assert_allclose(result["tension"], moving, **within)
    assert min(outcomes[name] for name in ("ok", "rope_slack", "overturns", "corrected")) > 5


def test_a_sweep_mixes_closed_forms_and_slack_ropes_point_by_point():
    case = elastic(LUGS, [4e5] * 4, [0] * 4, COG)
    vary = {"rope.T2.length_error": [0, 0.5], "cog.y": [-6, -3, 1], "heel": np.linspace(-1, 1, 300)}
    result = quietly(case, vary)
    assert meaning(result.isel(heel=0)) == [
        ["ok", "ok", "overturns"],
        ["rope_slack", "rope_slack", "overturns"],
    ]
    with_factors = quietly(sheerleg.Lift(**case.model_dump() | {"factors": {}}), vary)
    np.testing.assert_allclose(result["tension"], with_factors["tension"], atol=1e-8)
    np.testing.assert_array_equal(result["status"], with_factors["status"])


def test_a_tilt_too_large_for_the_elastic_model_is_flagged():
    with pytest.warns(SheerlegWarning, match="over 2 degrees"):
        elastic(LUGS, [4e4] * 4, [1, 1, 0, 0], (*COG[:2], 6)).run()
