"""Harsh random strandings balance, and do not depend on the steps, the side, the origin or the order of entries.

`PYTHONPATH=tests python tests/grounding/test_random_strandings.py 0 10000` counts the disagreements in those seeds.
"""

import sys
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import brentq

import sheerleg
from meshes import box_corners, clip_polygon, convex_part, upward
from strandings import SIZES, case_of, degrees_apart, outcome, stranding
from support import meaning, quietly, ship_rotation

# The later ones have rigid contacts within a few millimetres of one line.
SEEDS = [*range(60), 468, 623, 769, 1063, 1120, 1309, 2108]
LOW_WATER = -1.0


def disagreements(seed):
    one = stranding(seed)
    first = outcome(one, low_water=LOW_WATER)
    others = {
        "forty steps": outcome(one, parts=40, low_water=LOW_WATER),
        "mirror": outcome(one, side=-1, low_water=LOW_WATER),
        "origin and order": outcome(one, shift=(-31.7, 12.3, 4.1), backwards=True, low_water=LOW_WATER),
    }
    found = ["not_found"] * any(each["status"] == "not_found" for each in (first, *others.values()))
    for name, other in others.items():
        for ending in ("", "_afloat", "_low_water"):
            both_sink = np.isnan(first["heel" + ending]) and np.isnan(other["heel" + ending])
            if not (both_sink or degrees_apart(first, other, -1 if name == "mirror" else 1, ending) < 0.01):
                found.append(name + ending)
    return first, found


@pytest.mark.parametrize("seed", SEEDS)
def test_the_answer_is_the_same_however_it_is_asked(seed):
    first, found = disagreements(seed)
    assert found == []
    assert abs(first["heel"]) <= 180 and abs(first["trim"]) <= 90


def loads(one):
    """Each solid load after the change, as an upward force and its point."""
    (_, mass, cog), (_, cargo, place) = one["weights"]
    found = [(-mass, cog), (-cargo, place)]
    for key, (size, at) in ((key, one["step"][key]) for key in {"move", "remove", "add", "lift"} & one["step"].keys()):
        changes = {"move": [(size, place), (-size, at)], "remove": [(size, place)], "add": [(-3 * size, at)]}
        found += changes.get(key, [(size, at)])
    return found


def part_below(corners, up, level):
    heights = corners @ up
    if level <= heights.min():
        return 0.0, np.zeros(3)
    if level >= heights.max():
        return np.ptp(corners, axis=0).prod(), corners.mean(axis=0)
    return convex_part(corners, up, level)[:2]


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if stranding(seed)["kind"] < 3])
def test_a_box_balances_on_contacts_that_only_push(seed):
    one = stranding(seed)
    found, (length, breadth, depth), survey = outcome(one), SIZES[one["kind"]], one["survey"]
    up, before = upward(found["heel"], found["trim"]), upward(survey["heel"], survey["trim"])
    level, forces = up @ [length / 2, 0, found["draft"]], found["contact_reaction"]
    volume, centre = part_below(box_corners(0, length, -breadth / 2, breadth / 2, 0, depth), up, level)
    acting = [(1.025 * volume, centre), *loads(one), *zip(forces, one["points"], strict=True)]
    if "tank" in one["step"]:
        tank, held = box_corners(*one["tank"]), one["step"]["tank"] * np.diff(one["tank"])[::2].prod()
        top = brentq(lambda z: part_below(tank, up, z)[0] - held * (1 - 1e-12), min(tank @ up), max(tank @ up))
        acting.append((-1.025 * held, part_below(tank, up, top)[1]))
    turn = ship_rotation(found["heel"], found["trim"])
    total = sum(force * np.r_[1, turn.apply(np.array(at, float))[:2] / length] for force, at in acting)
    assert abs(total).max() < 1e-7 * found["mass"]

    sunk = level - one["points"] @ up - ([length / 2, 0, survey["draft"]] - one["points"]) @ before - found["tide"]
    rigid = np.isnan(one["stiffness"])
    assert (forces >= 0).all() and (sunk[rigid] < 1e-6).all()
    assert sunk[rigid & (forces > 0)] == pytest.approx(0, abs=1e-6)


def heel_by_small_steps(draft, cog, mass, tide):
    """A section of 20 m by 10 m that turns on its one contact. She goes the way of the moment until it changes sign."""
    section = np.array([(-10, 0), (10, 0), (10, 10), (-10, 10)], float)
    contact = np.array([mass * cog[0] / (mass - 2050 * draft), 0])

    def moment(heel, water):
        up = upward(heel, 0)[1:]
        area, centre = clip_polygon(section, up, up @ contact + water)
        return (102.5 * area * (centre - contact) - mass * (cog - contact)) @ [up[1], -up[0]]

    heel = 0.0
    for water in draft + np.linspace(0, tide, 21)[1:]:
        way = 0.5 * np.sign(moment(heel, water))
        while moment(heel + way, water) * way > 0 and abs(heel) < 80:
            heel += way
        if abs(heel) >= 80:
            return None
        heel = brentq(moment, heel, heel + way, (water,), xtol=1e-10)
    return heel


@pytest.mark.parametrize("seed", range(16))
def test_one_step_of_the_ebb_against_a_plain_solver(seed):
    rng = np.random.default_rng(seed)
    draft, tide = rng.uniform(4, 4.9), rng.uniform(-2.2, -0.5)
    cog = np.array([rng.uniform(-3, 3) * (1 - draft / 5), rng.uniform(6, 8.3)])
    weight = [{"name": "ship", "mass": 10250, "cog": [50, *cog]}]
    keys = {"hull": {"box": [100, 20, 10]}, "weight": weight, "aground": {"draft": draft, "friction": 0.4}}
    result = quietly(sheerleg.Grounding(**keys, step=[{"tide": tide}]))
    if (expected := heel_by_small_steps(draft, cog, 10250, tide)) is None:
        assert meaning(result) == "unstable_aground" and abs(result["heel"][1]) > 80
    else:
        assert result["heel"][1] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("seed", range(100, 130))
def test_an_ebb_that_is_ok_is_ok_in_small_steps(seed):
    one = stranding(seed)
    depth = SIZES[one["kind"]][2]
    at_once = quietly(case_of(one | {"step": {"tide": 0.0}}, low_water=-0.5 * depth))
    slowly = quietly(case_of(one | {"step": {"tide": -0.5 * depth}}, parts=40))
    assert ("on the way down to low water" in at_once.attrs["warnings"]) == (
        "unstable aground" in slowly.attrs["warnings"]
    )


if __name__ == "__main__":
    counts = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        first, found = disagreements(seed)
        counts.update(["cases", f"status {first['status']}", *["falls"] * bool(first["fall"] > 0), *found])
        if found:
            print(seed, found, flush=True)
    print(dict(sorted(counts.items())))
