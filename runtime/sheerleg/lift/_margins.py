"""How far a lift is from a slack or overloaded rope: in held tension, and in heel and trim."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sheerleg._sweep.jit import compiled
from sheerleg._sweep.memory import Floats
from sheerleg.lift._flags import NOISE, TOPPLES, has
from sheerleg.lift._rig import Rig
from sheerleg.lift._settle import ALWAYS, NEVER
from sheerleg_kernels.lift_planning import held_window

HELD = {
    "held_least": ("tf", "least held tension with no rope slack or overloaded, at her own depth"),
    "held_most": ("tf", "greatest such tension"),
    "held_best": ("tf", "held tension that makes the highest utilisation least, at her own depth"),
}
HELD_OUT = {
    "emerging_held_least": ("tf", "least held tension that will do both at her own depth and in air"),
    "emerging_held_most": ("tf", "greatest such tension"),
    "emerging_held_best": ("tf", "held tension that is best for both"),
}
TILTS = {
    "heel_least": ("deg", "heel, to port, at which a rope is first slack or overloaded"),
    "heel_most": ("deg", "the same to starboard"),
    "trim_least": ("deg", "the same in trim, by the stern"),
    "trim_most": ("deg", "the same by the bow"),
}
_Curve = Callable[[Floats], Floats]


def usage(rig: Rig, may_push: bool = False) -> tuple[Floats, Floats]:
    """Each rope's utilisation, and its least tension over the weight. The weight stands for a missing capacity."""
    solved, weight = rig.solve(may_push), rig.bodies["weight"][:, None]
    used = rig.utilisation(solved) if rig.case._rated else rig.factored(solved.tensions)[1] / weight
    topples = has(solved.flags, TOPPLES)[:, None]
    return np.where(topples, np.nan, used), np.where(topples, np.nan, solved.tensions.min(axis=0) / weight)


def _excess(rig: Rig) -> Floats:
    """Negative while no rope is slack or overloaded."""
    used, least = usage(rig, may_push=True)
    free = np.isnan(rig.ropes["tension"])
    excess = np.where(free, -least, -np.inf).max(axis=1) - NOISE
    excess = np.maximum(excess, used.max(axis=1) - 1) if rig.case._rated else excess
    return np.asarray(np.where(np.isnan(used[:, 0]), np.inf, excess))


def lowest(curve: _Curve, low: Floats, high: Floats, steps: int = 50) -> Floats:
    """Where each of many curves with one valley is lowest, by golden sections."""
    golden = (np.sqrt(5) - 1) / 2
    best: Floats = low + golden * (high - low)
    value = curve(best)
    for _ in range(steps):
        tried = np.where(
            best - low > high - best, best - (1 - golden) * (best - low), best + (1 - golden) * (high - best)
        )
        found = curve(tried)
        better, above = found < value, tried > best
        edge = np.where(better, best, tried)
        low, high = np.where(better == above, edge, low), np.where(better == above, high, edge)
        best, value = np.where(better, tried, best), np.where(better, found, value)
    return best


def _edge(curve: _Curve, inside: Floats, outside: Floats) -> Floats:
    for _ in range(45):
        middle = (inside + outside) / 2
        safe = curve(middle) <= 0
        inside, outside = np.where(safe, middle, inside), np.where(safe, outside, middle)
    return inside


def tilt_limits(rig: Rig) -> Floats:
    """From the given attitude, one angle at a time, and no further than 90 degrees. NaN if she is not safe there."""
    limits = []
    for angle in ("heel", "trim"):
        tilted, start = rig.taken(np.arange(len(rig.bodies))), rig.bodies[angle]

        def excess(values: Floats, tilted: Rig = tilted, angle: str = angle) -> Floats:
            tilted.bodies[angle] = values
            return _excess(tilted)

        idle = _rolls_back(rig, angle)
        for sign in (-1, 1):
            reached, safe = np.where(excess(start) <= 0, start, np.nan), np.ones(len(start), bool)
            for step in range(1, 91):
                safe &= idle | (excess(start + sign * step) <= 0)
                if not safe.any():
                    break
                reached = reached + sign * safe
            limits.append(np.where(safe, reached, _edge(excess, reached, reached + sign)))
    return np.column_stack(limits)


def _rolls_back(rig: Rig, angle: str) -> Any:
    """Where a tandem lift comes to the same rest whatever this angle is, so that it sets no limit."""
    if not rig.case._tandem:
        return False
    tilted = rig.taken(np.arange(len(rig.bodies)))
    tilted.bodies[angle] += 1
    return abs(tilted.solve().poses - rig.solve().poses).max(axis=1) < 1e-6


def held_ranges(rig: Rig) -> tuple[Floats, Floats]:
    """`HELD` for each rope, and the highest utilisation at the best setting."""
    held = [i for i, rope in enumerate(rig.case.rope) if rope.tension is not None]
    found = np.full((len(rig.bodies), len(HELD), len(rig.case.rope)), np.nan)
    rig = rig.taken(np.arange(len(found)))
    if rig.case.model == "rigid" and not rig.case._hooked and len(held) == 1 and len(rig.case.rope) == 4:
        found[..., held[0]] = _four_ropes(rig, held[0])
    else:
        for rope in held:
            found[:, :2, rope] = _window(rig.taken(np.arange(len(found))), rope)
        found[:, 2, held] = [_best(rig.taken([point]), held) for point in range(len(found))]
    settings = found[:, 2, held]
    rig.ropes["tension"][:, held] = np.nan_to_num(settings)
    used, least = usage(rig, may_push=True)
    failed = np.isnan(settings).any(axis=1) | ~(least.min(axis=1) > -1e-7)
    found[failed, 2] = np.nan
    return found, np.where(failed, np.nan, used.max(axis=1))


def _four_ropes(rig: Rig, held: int) -> Floats:
    free, weight = [i for i in range(4) if i != held], rig.bodies["weight"]
    rig.ropes["tension"][:, held] = 0
    start = rig.solve(may_push=True).tensions[..., free]
    rig.ropes["tension"][:, held] = weight
    slopes = (rig.solve(may_push=True).tensions[0][:, free] - start[0]) / weight[:, None]
    # Equal capacities that are never reached give the setting that makes the highest tension least.
    allowed = np.nan_to_num(1 / rig.factored(np.ones((1, len(weight), 4)))[2], nan=1e12)
    rows = np.hstack([start.min(axis=0), start.max(axis=0), slopes, allowed[:, [*free, held]]])
    found = np.empty((len(rows), 3))
    _closed_form(rows, found)
    found[~(found[:, 0] <= found[:, 1]), :2] = np.nan
    found[np.isnan(slopes[:, 0])] = np.nan
    return found


@compiled
def _closed_form(rows: Floats, found: Floats) -> None:
    for i, r in enumerate(rows):
        low, high = (r[0], r[1], r[2]), (r[3], r[4], r[5])
        found[i, 0], found[i, 1], found[i, 2] = held_window(
            *(low + high + (r[6], r[7], r[8], r[9], r[10], r[11], r[12]))
        )


def _window(rig: Rig, rope: int) -> Floats:
    """The other held ropes keep their tensions."""
    given, weight = rig.ropes["tension"][:, rope].copy(), rig.heaviest() * rig.bodies["contingency"]
    top = np.fmin(
        np.fmin(rig.ropes["capacity"], rig.ropes["crane_capacity"])[:, rope], 4 * (weight + rig.bodies["breakout"])
    )

    def excess(values: Floats) -> Floats:
        rig.ropes["tension"][:, rope] = values
        return _excess(rig)

    scan = np.vstack([np.linspace(0, top, 33), given])
    near = scan[np.argmin([excess(values) for values in scan], axis=0), np.arange(len(top))]
    inside = lowest(excess, np.maximum(near - top / 32, 0), np.minimum(near + top / 32, top), 30)
    inside = np.where(excess(near) <= 0, near, inside)
    ends = [np.where(excess(end) <= 0, end, _edge(excess, inside, end)) for end in (0 * top, top)]
    return np.where((excess(inside) <= 0)[:, None], np.column_stack(ends), np.nan)


def _best(rig: Rig, held: list[int]) -> Floats:
    """All the held tensions at once. A first guess treats vertical ropes as linear, which three rigid ones are."""
    setting = rig.ropes["tension"][0, held]
    if rig.case.model != "hanging" and not rig.case._tandem:
        setting = _programmed(rig, held, setting, True)
        if (rig.case.model == "rigid" and not rig.case._hooked) or np.isnan(setting).any():
            return setting
    return _programmed(rig, held, setting, False)


def _programmed(rig: Rig, held: list[int], start: Floats, linear: bool) -> Floats:
    """By linear programming. Unless the tensions are `linear`, it is repeated within a shrinking reach."""
    from scipy.optimize import linprog

    weight, count = float(rig.heaviest()[0]), len(held)
    rig, free = rig.taken([0] * (count + 1)), np.isnan(rig.ropes["tension"][0])
    nudge = 0.1 if linear else 1e-5
    nudges = nudge * np.vstack([np.zeros(count), np.eye(count)])

    def lines(setting: Floats) -> tuple[Floats, Floats, float]:
        """The utilisations and the least tensions in each load case, at a setting and near it; and its merit."""
        rig.ropes["tension"][:, held] = weight * (setting + nudges)
        solved = rig.solve(may_push=True, moving=NEVER if linear else ALWAYS)
        tensions = np.where(has(solved.flags, TOPPLES)[:, None], np.nan, solved.tensions)
        unit = np.ones((1, *tensions.shape[1:]))
        rows = list(tensions * np.nan_to_num(rig.factored(unit)[2], nan=0 if rig.case._rated else 1 / weight))
        rows += list(solved.hooks * rig.hook_usage(unit)) if rig.case._rated and rig.case._hooked else []
        used, least = np.hstack(rows), np.hstack(list(tensions[..., free] / weight))
        return used, least, float(used[0].max() + 1e3 * -least[0].min(initial=0))

    setting, reach = start / weight, 1e3 if linear else 0.25
    used, least, merit = lines(setting)
    for _ in range(1 if linear else 60):
        if not np.isfinite([*used.ravel(), *least.ravel()]).all():
            return np.full(count, np.nan)
        rises, tightens = ((one[1:] - one[0]).T / nudge for one in (used, least))
        # The unknowns are the steps, the highest utilisation, and the worst slack, which costs dearly.
        rows = [np.c_[rises, np.tile([-1, 0], (len(rises), 1))], np.c_[-tightens, np.tile([0, -1], (len(tightens), 1))]]
        bounds = [*((max(-one, -reach), reach) for one in setting), (None, None), (0, None)]
        solution: Any = linprog([0] * count + [1, 1e3], np.vstack(rows), np.r_[-used[0], least[0]], bounds=bounds)
        step = solution.x[:count]
        tried = lines(setting + step)
        if linear or (tried[2] < merit and np.isfinite(tried[0]).all()):
            setting, (used, least, merit) = setting + step, tried
        else:
            reach = abs(step).max() / 4
        if abs(step).max() < 1e-9:
            break
    return np.asarray(weight * setting)
