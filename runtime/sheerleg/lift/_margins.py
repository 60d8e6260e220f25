"""How far a lift is from a slack or overloaded rope: in held tension, and in heel and trim."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sheerleg._statics.optimise import Linearised, Problem, least_cost
from sheerleg._statics.roots import last_at_most_zero
from sheerleg._sweep.jit import compiled
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.lift._flags import NOISE, TOPPLES
from sheerleg.lift._results import HELD, Found
from sheerleg.lift._rig import Rig
from sheerleg.lift._settle import ALWAYS, NEVER
from sheerleg_kernels.lift_planning import held_window

# A limit is found to this share of the range that it is sought in.
_PRECISION = 1e-13
# Shares of the way from a limit back to a safe setting, the largest first.
_WAY_BACK = np.r_[np.arange(7, 0, -1) / 8, 0.03, 1e-2, 1e-3, 1e-4, 1e-6]
# A push by a rope, as a share of the weight, counts for this many times as much as a utilisation.
SLACK_PRICE = 1e3


def usage(rig: Rig, may_push: bool = False) -> tuple[Floats, Floats]:
    """Each rope's utilisation, and its least tension over the weight. The weight stands for a missing capacity."""
    solved, weight = rig.solve(may_push), rig.bodies["weight"][:, None]
    used = rig.utilisation(solved) if rig.case._rated else rig.factored(solved.tensions).with_skew / weight
    topples = solved.flags[:, None] & TOPPLES != 0
    return np.where(topples, np.nan, used), np.where(topples, np.nan, solved.tensions.min(axis=0) / weight)


def _excess(rig: Rig) -> Floats:
    """Negative while no rope is slack or overloaded."""
    used, least = usage(rig, may_push=True)
    free = np.isnan(rig.ropes["tension"])
    excess = np.where(free, -least, -np.inf).max(axis=1) - NOISE
    excess = np.maximum(excess, used.max(axis=1) - 1) if rig.case._rated else excess
    return np.asarray(np.where(np.isnan(used[:, 0]), np.inf, excess))


def golden_section(curve: Callable[[Floats], Floats], low: Floats, high: Floats, steps: int = 50) -> Floats:
    """Where each of many curves with one valley is lowest."""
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


def _first_limit(excess: Callable[[Floats], Floats], inside: Floats, outside: Floats) -> Floats:
    """From `inside` towards `outside`. A search can jump a band in which she topples, so the way back is checked."""
    is_inside = excess(inside) <= 0
    for _ in range(8):
        outside = np.where(excess(outside) <= 0, outside, last_at_most_zero(excess, inside, outside, _PRECISION))
        tried = outside + _WAY_BACK[:, None] * (inside - outside)
        unsafe = np.array([excess(values) > 0 for values in tried]) & is_inside
        if not unsafe.any():
            return outside
        outside = np.where(unsafe.any(axis=0), np.choose(unsafe.argmax(axis=0), tried), outside)
    return np.where(unsafe.any(axis=0), inside, outside)


def tilt_limits(rig: Rig) -> Found:
    """From the given attitude, one angle at a time, and no further than 90 degrees. NaN if she is not safe there."""
    limits = {}
    for angle in ("heel", "trim"):
        tilted, start = rig.copy(), rig.bodies[angle]

        def excess(values: Floats, tilted: Rig = tilted, angle: str = angle) -> Floats:
            tilted.bodies[angle] = values
            return _excess(tilted)

        no_limit = _rolls_back(rig, angle)
        for end, sign in (("least", -1), ("most", 1)):
            reached, safe = np.where(excess(start) <= 0, start, np.nan), np.ones(len(start), bool)
            for step in range(1, 91):
                safe &= no_limit | (excess(start + sign * step) <= 0)
                if not safe.any():
                    break
                reached = reached + sign * safe
            edge = _first_limit(excess, reached, reached + sign)
            limits[f"{angle}_{end}"] = np.where(safe, reached, edge)
    return limits


def _rolls_back(rig: Rig, angle: str) -> Any:
    """Where a tandem lift comes to the same rest whatever this angle is, so that it sets no limit."""
    if not rig.case._tandem:
        return False
    tilted = rig.copy()
    tilted.bodies[angle] += 1
    before, after = rig.solve().poses, tilted.solve().poses
    return (abs(after["heel"] - before["heel"]) < 1e-6) & (abs(after["trim"] - before["trim"]) < 1e-6)


def held_ranges(rig: Rig) -> tuple[Record, Floats]:
    """`HELD` for each rope, and the highest utilisation at the best setting."""
    held = [i for i, rope in enumerate(rig.case.rope) if rope.tension is not None]
    found, rig = HELD.blank(*rig.ropes.shape), rig.copy()
    if rig.case.model == "rigid" and not rig.case._hooked and len(held) == 1 and len(rig.case.rope) == 4:
        found[:, held[0]] = _four_ropes(rig, held[0])
    else:
        for rope in held:
            found["held_least"][:, rope], found["held_most"][:, rope] = _window(rig.copy(), rope)
        found["held_best"][:, held] = [_best(rig.copy([point]), held) for point in range(len(found))]
    settings = found["held_best"][:, held]
    rig.ropes["tension"][:, held] = np.nan_to_num(settings)
    used, least = usage(rig, may_push=True)
    failed = np.isnan(settings).any(axis=1) | ~(least.min(axis=1) > -1e-7)
    found["held_best"][failed] = np.nan
    return found, np.where(failed, np.nan, used.max(axis=1))


def _four_ropes(rig: Rig, held: int) -> Record:
    """Three rigid ropes are linear in the tension of the fourth, which gives a closed form."""
    free, weight = [i for i in range(4) if i != held], rig.bodies["weight"]
    rig.ropes["tension"][:, held] = 0
    start = rig.solve(may_push=True).tensions.take(free, axis=-1)
    rig.ropes["tension"][:, held] = weight
    slopes = (rig.solve(may_push=True).tensions[0].take(free, axis=-1) - start[0]) / weight[:, None]
    # Equal capacities that are never reached give the setting that makes the highest tension least.
    allowed = np.nan_to_num(1 / rig.factored(np.ones((1, len(weight), 4))).utilisation, nan=1e12)
    found = HELD.blank(len(weight))
    _held_windows(start.min(axis=0), start.max(axis=0), slopes, allowed.take([*free, held], axis=-1), found)
    return found


@compiled
def _held_windows(low: Floats, high: Floats, slopes: Floats, allowed: Floats, found: Record) -> None:
    for i, one in enumerate(found):
        if not np.isnan(slopes[i, 0]):
            least, most, one.held_best = held_window(low[i], high[i], slopes[i], allowed[i])
            if least <= most:
                one.held_least, one.held_most = least, most


def _window(rig: Rig, rope: int) -> list[Floats]:
    """The least and the most that one rope may hold. The other held ropes keep their tensions."""
    given, weight = rig.ropes["tension"][:, rope].copy(), rig.heaviest() * rig.bodies["factors_contingency"]
    capacity = np.fmin(rig.ropes["capacity"], rig.ropes["crane_capacity"])[:, rope]
    top = np.fmin(capacity, 4 * (weight + rig.bodies["factors_breakout"]))

    def excess(values: Floats) -> Floats:
        rig.ropes["tension"][:, rope] = values
        return _excess(rig)

    scan = np.vstack([np.linspace(0, top, 33), given])
    near = scan[np.argmin([excess(values) for values in scan], axis=0), np.arange(len(top))]
    inside = golden_section(excess, np.maximum(near - top / 32, 0), np.minimum(near + top / 32, top), 30)
    inside = np.where(excess(near) <= 0, near, inside)
    ends = [_first_limit(excess, inside, end) for end in (0 * top, top)]
    return list(np.where(excess(inside) <= 0, ends, np.nan))


def _best(rig: Rig, held: list[int]) -> Floats:
    """All the held tensions at once. A first guess treats vertical ropes as linear, which three rigid ones are."""
    setting = rig.ropes["tension"][0, held]
    if rig.case.model != "hanging" and not rig.case._tandem:
        setting = _optimised(rig, held, setting, True)
        if (rig.case.model == "rigid" and not rig.case._hooked) or np.isnan(setting).any():
            return setting
    return _optimised(rig, held, setting, False)


def _optimised(rig: Rig, held: list[int], start: Floats, linear: bool) -> Floats:
    """The held tensions that make the highest utilisation least with no rope slack. NaN if `start` has no balance."""
    weight, count = float(rig.heaviest()[0]), len(held)
    at_start, groups = _linearised(rig, held, start / weight, linear)
    if np.isnan(at_start.excess).any():
        return np.full(count, np.nan)
    problem = Problem(
        lambda setting: _linearised(rig, held, setting, linear)[0],
        costs=np.zeros(count),
        groups=groups,
        prices=np.array([1, SLACK_PRICE]),
        uses=np.zeros((0, count)),
        stocks=np.zeros(0),
    )
    return weight * least_cost(problem, start / weight, at_start, 1e3 if linear else 0.25, 1e-9)[0]


def _linearised(rig: Rig, held: list[int], setting: Floats, linear: bool) -> tuple[Linearised, Any]:
    """The limits in every load case, and the group of each: 0 for a utilisation, and 1 for a free rope's push.

    The held tensions in `setting` and the pushes are shares of the weight.
    """
    weight, free = float(rig.heaviest()[0]), np.isnan(rig.ropes["tension"][0])
    rig.ropes["tension"][0, held] = weight * setting
    solved = rig.solve(may_push=True, moving=NEVER if linear else ALWAYS)
    # Both by tension or hook load, load case and rope. The rates have a row for each held rope.
    loads = np.where(solved.flags & TOPPLES, np.nan, [solved.tensions[:, 0], solved.hook_loads[:, 0]])
    rates = np.stack([one.held_rates(T) for one, T in zip(solved.rigs, solved.tensions[:, 0], strict=True)], axis=2)
    unit = np.ones((1, 1, len(free)))
    # What a unit load adds to a limit, on each rope and each hook.
    scales = [np.nan_to_num(rig.factored(unit).utilisation[0], nan=0 if rig.case._rated else 1 / weight)]
    if rig.case._rated and rig.case._hooked:
        scales.append(rig.hook_utilisation(unit)[0])
    table = np.concatenate([loads[None], weight * rates])
    used = (table[:, : len(scales)] * np.array(scales)[:, None]).reshape(len(table), -1)
    pushes = -table[:, 0][..., free].reshape(len(table), -1) / weight
    limits = np.hstack([used, pushes])
    excess = np.where(np.isfinite(limits).all(), limits[0], np.nan)
    return Linearised(excess, limits[1:].T), np.repeat([0, 1], [used.shape[1], pushes.shape[1]])
