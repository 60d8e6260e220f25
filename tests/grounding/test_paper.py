"""The refloating paper's Tables 3 to 15. Its frame is ours with y for z, and theta for minus trim."""

import numpy as np
import pytest
from scipy.optimize import brentq

import sheerleg
from sheerleg_kernels import refloating as paper
from support import ship_rotation

BARGE = {"L": 100, "B": 20, "D": 10, "rho": 1.025}


def world(result, point, step=0):
    """A point of the ship, in the paper's axes: the water is at y = 0, and the contact keeps its x."""
    turn = ship_rotation(0, result["trim"][step].item())
    x, _, y = turn.apply(np.array(point, float)) - [0, 0, turn.apply([0, 0, result["draft"][step].item()])[2]]
    slip = (
        turn.apply(result["contact"].values)
        - ship_rotation(0, result["trim"][0].item()).apply(result["contact"].values)
    )[0]
    return x - slip, y


def surveyed(name):
    case = sheerleg.example(name)
    keys = case.model_dump(exclude_none=True)
    return sheerleg.Grounding(**keys | {"aground": {"draft_x": 0} | keys["aground"]}).run()


def test_the_barge():
    result = surveyed("barge-aground")
    corners = [world(result, (x, 0, z)) for x, z in [(-50, 5), (-50, -5), (50, -5), (50, 5)]]
    np.testing.assert_allclose(
        corners, [(-50.08, 4.63), (-49.90, -5.37), (50.08, -3.6266), (49.90, 6.37)], atol=0.006
    )  # 3
    assert world(result, result["cog"]) == pytest.approx((3.53, 1.73), abs=0.01)  # Table 4
    assert world(result, result["cob"]) == pytest.approx((-3.18, -2.28), abs=0.006)
    assert 11250 - result["reaction"][0] == pytest.approx(9224.8, abs=0.05)
    # Tables 5 and 10 print lx = 34.14, FR = 1563.85 and 1.3775 degrees; these are a separate solver's values.
    assert world(result, result["contact"]) == pytest.approx((34.11, -3.90), abs=0.006)
    assert result["reaction"].values == pytest.approx([2025.16, 1563.67], abs=0.006)
    assert -result["trim"][1] == pytest.approx(1.3780, abs=6e-5)
    assert (result["reaction"][1], result["freeing_force"][1]) == pytest.approx((1563.85, 2627.27), rel=2e-4)  # 10, 11
    assert paper.freeing_force(1.5, 1563.85, 1.12) == pytest.approx(2627.27, abs=0.005)


def test_the_papers_fixed_point_iteration_reaches_newtons_answer():
    def turned(theta, point):
        cos, sin = np.cos(np.radians(theta)), np.sin(np.radians(theta))
        return np.array([[cos, -sin], [sin, cos]]) @ point

    FB, xB, _ = paper.box_barge(**BARGE, beta=0.5, theta=1)
    FR, lx = paper.survey(11250, turned(1, [3.55, 13250 / 11250])[0], FB, xB)
    assert (FB, FR, lx) == pytest.approx((9224.84, 2025.16, 34.11), abs=0.006)
    contact = np.array([(lx - 5 * np.sin(np.radians(1))) / np.cos(np.radians(1)), -5])
    pivot, cog = turned(1, contact) + [0, 0.5], np.array([10750 * 3.55 - 500 * 50, 10750]) / 11250

    def pose(theta):
        origin = pivot - turned(theta, contact)
        FB, xB, yB = paper.box_barge(**BARGE, beta=origin[1], theta=theta)
        return FB, xB + origin[0], yB, turned(theta, cog) + origin

    theta, history = 1, []
    for _ in range(80):
        _, xB, _, G = pose(theta)
        FB, FR = paper.shared_load(11250, G[0], xB, lx)
        theta = brentq(lambda theta, FB=FB: pose(theta)[0] - FB, 0.5, 2, xtol=1e-13)
        history.append((*G, FB, FR, theta - 1, *pose(theta)[1:3]))
    # Tables 6 to 9 are the first pass. Table 8's 0.59 degrees is its change of angle.
    first = np.array(history[0])
    assert first[[0, 1, 4, 5, 6]] == pytest.approx([1.16, 1.47, 0.59, -4.73, -2.49], abs=0.025)
    assert first[2:4] == pytest.approx([9941, 1309], abs=3)
    assert pose(theta)[1:3] == pytest.approx((-4.20, -2.41), abs=0.015)  # Table 10
    assert pose(theta)[3] == pytest.approx((1.12, 1.25), abs=0.015)
    result = sheerleg.example("barge-aground").run()
    assert (result["reaction"][1], -result["trim"][1]) == pytest.approx((FR, theta), rel=1e-6)


def test_the_trapezoid_as_printed_does_not_give_table_13():
    assert 11250 - surveyed("trapezoid-printed")["reaction"][0] == pytest.approx(9679, abs=0.5)


def test_the_trapezoid_as_recovered():
    result = surveyed("trapezoid-recovered")
    assert result["reaction"][0] == pytest.approx(950.1016, abs=1e-3)  # Table 13
    assert world(result, result["contact"]) == pytest.approx((32.763, -4.73), abs=2e-3)
    assert world(result, result["cog"]) == pytest.approx((3.15, 1.07), abs=0.006)
    assert world(result, result["cob"]) == pytest.approx((0.42, -2.47), abs=0.006)
    assert (result["reaction"][1], -result["trim"][1]) == (
        pytest.approx(517.32, abs=0.006),
        pytest.approx(0.670, abs=6e-4),
    )
    assert (result["reaction"][1], result["freeing_force"][1]) == pytest.approx((517.15, 868.812), rel=4e-4)  # 14, 15


def test_the_container_ship_has_the_printed_weight_and_buoyancy():
    result = sheerleg.example("container-ship").run()
    assert result["mass"].values == pytest.approx([109294.3, 109294.3, 108314.3, 109490.3])
    assert result["reaction"][0] == pytest.approx(8099.65, abs=2)


def test_the_rules_of_thumb_are_the_full_solvers_slopes():
    W, T, contact, KG = 11250, 4.5, 34, 6.2
    R = W - 1.025 * 2000 * T
    keys = {
        "hull": {"box": [100, 20, 10], "offset": [-50, 0, 0]},
        "weight": [{"name": "ship", "mass": W, "cog": [R * contact / W, 0, KG]}],
        "aground": {"draft": T, "friction": 1},
        "step": [{"add": {"name": "w", "mass": 0.01, "cog": [0, 0, KG]}}],
    }
    per_tide, per_weight, neutral, loss = paper.rules_of_thumb(100, 20, T, 1.025, W, KG, contact, -50)
    result = sheerleg.Grounding(**keys).run({"step.1.add.cog.x": [-50, neutral, contact]})
    assert result["reaction"].diff("step").values.ravel() / 0.01 == pytest.approx([per_weight, 0, 1], abs=1e-5)
    assert result["reaction_per_tide"][0, 0] == pytest.approx(per_tide, rel=1e-5)
    assert result["gm"][0, 0] == pytest.approx(T / 2 + 400 / 12 / T - KG - loss)
    assert neutral == pytest.approx(-(100**2) / 12 / contact, rel=0.03)
