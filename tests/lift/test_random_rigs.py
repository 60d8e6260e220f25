"""Harsh random hanging rigs, against plain statics and against themselves.

Set SHEERLEG_RIGS to try more of them, and run pytest with -s to see the counts.
"""

import collections
import os

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

import sheerleg
from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk
from sheerleg.lift import _flags
from sheerleg.lift._rig import Rig

RIGS = int(os.environ.get("SHEERLEG_RIGS", "100"))


def harsh_rig(rng):
    """G may be far above the lugs or outside them. Ropes are soft or nearly rigid, splayed, slack, held or shared."""
    count, size, weight = rng.integers(2, 13), 10 ** rng.uniform(0, 2), 10 ** rng.uniform(-2, 4)
    lugs = size * (rng.uniform(-1, 1, (count, 3)) * [1, rng.uniform(0.1, 1), 0.1] + [0, 0, 0.15])
    hooks = lugs * rng.choice([0, 0.5, 1, 1.5]) + size * np.array([0, 0, rng.uniform(1, 5)])
    hooks[rng.random(count) < rng.choice([0, 0.5])] = hooks[0]
    lengths = np.linalg.norm(hooks - lugs, axis=1) * (1 + rng.choice([0, 1e-4, 1e-2, 0.3]) * rng.random(count))
    held = np.where(rng.random(count) < 0.1, weight * rng.uniform(0, 1 / count, count), np.nan)
    held[0] = np.nan
    return {
        "size": size,
        "weight": weight,
        "cog": size * (rng.uniform(-0.2, 0.2, 3) + np.array([0, 0, rng.choice([0, 0, 0.3, 0.6])])),
        "lugs": lugs,
        "hooks": hooks,
        "lengths": lengths,
        "held": held,
        "ea": weight * 10 ** rng.uniform(1, 9) * rng.uniform(0.5, 2, count),
        "force": weight * rng.uniform(-0.2, 0.2, 3) * (rng.random() < 0.3),
        "at": size * rng.uniform(-1, 1, 3),
    }


def records(rig):
    ropes = [
        {"name": f"T{i}", "lug": rig["lugs"][i], "hook": rig["hooks"][i]}
        | ({"length": rig["lengths"][i], "ea": rig["ea"][i]} if np.isnan(held) else {"tension": held})
        for i, held in enumerate(rig["held"])
    ]
    sides = [{"name": "side", "force": rig["force"], "at": rig["at"]}]
    case = sheerleg.Lift(model="hanging", weight=rig["weight"], cog=rig["cog"], rope=ropes, side_load=sides)
    return Rig.of(case, Chunk.single(Grid(case, {})))


def solved(rig, steps=1):
    """With every load raised from nothing in equal steps."""
    whole = part = records(rig)
    for share in np.arange(1, steps + 1) / steps:
        part = part.copy()
        part.bodies["weight"], part.ropes["tension"] = share * whole.bodies["weight"], share * whole.ropes["tension"]
        for name in ("force_x", "force_y", "force_z"):
            part.sides[name] = share * whole.sides[name]
        found = part.solve(tips=share == 1)
        part = found.rig
    return found


def turn(found):
    return Rotation.from_euler("ZYX", found.poses[["yaw", "trim", "heel"]].item(), degrees=True)


def apart(first, second, mirror=(1, 1, 1)):
    """Degrees between two attitudes. Yaw counts unless she is free to spin."""
    a, b = turn(first).as_matrix(), np.outer(mirror, mirror) * turn(second).as_matrix()
    if first.poses["free_to_spin"][0] or second.poses["free_to_spin"][0]:
        return np.degrees(np.arctan2(np.linalg.norm(np.cross(a[2], b[2])), a[2] @ b[2]))
    return np.degrees(Rotation.from_matrix(a @ b.T).magnitude())


def plain_statics(rig, place, rotation):
    """Her energy, the ropes' stretch, and the load of each unit tension and of everything else."""
    arms, side = rotation.apply(rig["lugs"] - rig["cog"]), rotation.apply(rig["at"] - rig["cog"])
    spans = np.linalg.norm(leads := rig["hooks"] - place - arms, axis=1)
    stretch = np.maximum(spans - rig["lengths"], 0)
    stored = np.where(np.isnan(rig["held"]), rig["ea"] / rig["lengths"] * stretch**2 / 2, rig["held"] * spans)
    energy = stored.sum() + rig["weight"] * place[2] - rig["force"] @ (place + side)
    levers = np.c_[leads, np.cross(arms, leads) / rig["size"]] / spans[:, None]
    return (
        energy,
        stretch,
        levers,
        np.r_[rig["force"] - [0, 0, rig["weight"]], np.cross(side, rig["force"]) / rig["size"]],
    )


def balances(rig, found):
    """The loads cancel, each rope obeys Hooke's law, and a plain search nearby finds no lower energy."""
    place, rotation, tensions = found.rig.bodies["position"][0], turn(found), np.maximum(found.tensions[0, 0], 0)
    energy, stretch, levers, load = plain_statics(rig, place, rotation)
    misfit = np.where(np.isnan(rig["held"]), tensions * rig["lengths"] / rig["ea"] - stretch, 0)

    def gain(move):
        moved = place + rig["size"] * move[:3], Rotation.from_rotvec(move[3:]) * rotation
        return (plain_statics(rig, *moved)[0] - energy) / rig["weight"] / rig["size"]

    lowest = minimize(gain, np.full(6, 1e-4), bounds=[(-1e-3, 1e-3)] * 6, options={"maxfun": 70}).fun
    return (
        abs(tensions @ levers + load).max() < 1e-7 * rig["weight"]
        and abs(misfit).max() < 1e-8 * rig["size"]
        and lowest > -1e-9
    )


def tried(seed):
    """A rig's status, and the checks that it fails."""
    rig = harsh_rig(rng := np.random.default_rng(seed))
    found, order, shift = solved(rig), rng.permutation(len(rig["lugs"])), rng.uniform(-1e3, 1e3, 3)
    flags = _flags.FAULTS.present(found.flags)
    status = _flags.FAULTS.by_flag[flags[0]].name if flags else "ok"
    others = {
        "forty steps": solved(rig, 40),
        "mirror": solved(rig | {key: rig[key] * [1, -1, 1] for key in ("cog", "lugs", "hooks", "force", "at")}),
        "origin": solved(rig | {key: rig[key] + shift for key in ("cog", "lugs", "hooks", "at")}),
        "order": solved(rig | {key: rig[key][order] for key in ("lugs", "hooks", "lengths", "held", "ea")}),
    }
    if any(one.flags[0] & _flags.NOT_FOUND for one in (found, *others.values())):
        return status, ["found"]
    answered = {name: not one.flags[0] & _flags.FAULTS.fatal for name, one in others.items()}
    if found.flags[0] & _flags.FAULTS.fatal:
        return status, [name for name in others if answered[name]]
    failed = [] if balances(rig, found) else ["balance"]
    for name, other in others.items():
        if not (answered[name] and apart(found, other, (1, -1, 1) if name == "mirror" else (1, 1, 1)) < 0.01):
            failed.append(name)
        elif not np.allclose(found.poses["tipping_angle"], other.poses["tipping_angle"], 0, 0.01, True):
            failed.append(f"tipping angle, {name}")
    return status, failed


def test_harsh_rigs_balance_however_they_are_loaded_or_described():
    results = [tried(seed) for seed in range(RIGS)]
    outcomes = collections.Counter(status for status, _ in results)
    failed = {seed: checks for seed, (_, checks) in enumerate(results) if checks}
    print(dict(outcomes), failed)
    assert not failed
    assert min(outcomes[name] for name in ("ok", "topples", "top_heavy")) > RIGS / 20


def plain_path(rig, steps=40):
    """Her rotation once the loads are raised in steps, each followed downhill by a degree or two at a time."""
    place, rotation, scale = rig["cog"], Rotation.identity(), rig["weight"] * rig["size"]
    for share in np.r_[0, np.arange(1, steps + 1)] / steps:
        loaded = rig | {key: max(share, 1 / steps) * rig[key] for key in ("weight", "held", "force")}

        def energy(move, place, rotation, loaded=loaded):
            moved = place + rig["size"] * move[:3], Rotation.from_rotvec(move[3:]) * rotation
            energy, stretch, levers, load = plain_statics(loaded, *moved)
            tensions = np.where(np.isnan(rig["held"]), rig["ea"] / rig["lengths"] * stretch, loaded["held"])
            return energy / scale, -(tensions @ levers + load) / rig["weight"]

        # Her attitude is held until the ropes have the first of the load.
        bounds = [(None, None)] * 3 + [(-0.02, 0.02) if share else (0, 0)] * 3
        for _ in range(200):
            options = {"ftol": 1e-16, "gtol": 1e-10 if share == 1 else 1e-6}
            move = minimize(energy, np.zeros(6), (place, rotation), jac=True, bounds=bounds, options=options).x
            place, rotation = place + rig["size"] * move[:3], Rotation.from_rotvec(move[3:]) * rotation
            if abs(move[3:]).max() < (1e-6 if share == 1 else 0.019):
                break
    return rotation


def test_a_plain_solver_in_forty_steps_follows_the_same_path():
    """It needs ropes that are not nearly rigid. The first of these rigs topples."""
    for seed in (0, 2, 3, 4, 5):
        rig = harsh_rig(rng := np.random.default_rng(seed))
        rig["ea"] = rig["weight"] * rng.uniform(20, 200, len(rig["ea"]))
        found, up = solved(rig), plain_path(rig).as_matrix()[2]
        assert bool(found.flags[0] & _flags.TOPPLES) == (seed == 0)
        assert np.degrees(np.linalg.norm(turn(found).as_matrix()[2] - up)) < 0.01, seed
