"""The least tonnage to handle, and an order to handle it in.

The reaction is nearly linear in the tonnages, so a linear program on its slopes is solved, checked with the full
solver, and solved again from there until it stops moving.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sheerleg._sweep.memory import Floats
from sheerleg.grounding._actions import Part
from sheerleg.grounding._flags import PLAN_PAST_LIMIT, PLAN_SHORT
from sheerleg.grounding._stages import COLUMN
from sheerleg.grounding._trials import Planner, Trial

# The results of the plan's last step that it reports, by their names after `planned_`.
_LAST_STEP = {
    "reaction": ("reaction", "tf", "reaction after the plan, by the full solver"),
    "force": ("freeing_force", "tf", "pull that then frees her"),
    "heel": ("heel", "deg", "heel after the plan"),
    "trim": ("trim", "deg", "trim after the plan"),
    "gm": ("gm", "m", "the lesser of GM as she then lies and GM afloat"),
    "heel_afloat": ("heel_afloat", "deg", "list as she then comes off"),
    "trim_afloat": ("trim_afloat", "deg", "trim as she then comes off"),
    "draft_afloat": ("draft_afloat", "m", "draft at draft_x as she then comes off"),
    "draft_aft_afloat": ("draft_aft_afloat", "m", "the same at her after end"),
    "draft_fore_afloat": ("draft_fore_afloat", "m", "the same at her forward end"),
    "heel_low_water": ("heel_low_water", "deg", "heel after the plan, at low water"),
    "trim_low_water": ("trim_low_water", "deg", "trim after the plan, at low water"),
    "gm_low_water": ("gm_low_water", "m", "GM after the plan, at low water"),
}
SCALARS = {
    "removed_mass": ("t", "tonnage that the plan takes off the ship"),
    "handled_mass": ("t", "all that it removes, moves or pumps"),
    **{f"planned_{name}": (unit, meaning) for name, (_, unit, meaning) in _LAST_STEP.items()},
}
ACTIONS = {"tonnage": ("t", "tonnage in the plan"), "relief": ("tf/t", "reaction relieved per tonne, at first")}
# Tonnes of handling that are worth a tonne of reaction, and a degree or a metre past a limit.
_REACTION_PRICE, _LIMIT_PRICE = 1e3, 1e7
# So little past a limit is rounding error.
_NOISE = 1e-9
_MOST_PARTS, _MOST_STARTS = 64, 4


class Planned(NamedTuple):
    """`scalars` and `actions` hold the results of `SCALARS` and `ACTIONS`."""

    parts: list[Part]
    scalars: Floats
    actions: Floats
    flags: int


def planned(planner: Planner) -> Planned:
    start = planner.attempt(np.zeros(len(planner.actions)))
    origin = np.zeros(len(planner.actions)), start
    tonnages, reached = _in_kilograms(planner, *origin, 0.0)
    # As contacts lift off, the reaction can have several minima.
    for other in _other_starts(planner) if not reached and planner.contacts > 1 else ():
        if (found := _in_kilograms(planner, *other, 0.0))[1]:
            origin, (tonnages, reached) = other, found
            break
    parts, kept = _in_order(planner, tonnages)
    # A plan that ends on two limits at once may leave no room for its last step, so it is tried further inside them.
    for share in (0.01, 0.05) if reached and not kept else ():
        inside, still_reached = _in_kilograms(planner, *origin, share * tonnages.sum())
        if still_reached and (ordered := _in_order(planner, inside))[1]:
            tonnages, (parts, kept) = inside, ordered
            break

    done = np.zeros((len(parts) + 1, len(tonnages)))
    for number, (action, mass) in enumerate(parts, 1):
        done[number:, action] += mass
    out = planner.through(done)
    last = {name: out.steps[0, -1, COLUMN[source]] for name, (source, *_) in _LAST_STEP.items()}
    last["gm"] = np.fmin(last["gm"], out.steps[0, -1, COLUMN["gm_afloat"]])
    reached = bool((planner.excess(out, on_the_way=False)[0, -1] <= _NOISE).all())
    flags = int(np.bitwise_or.reduce(out.flags[0])) | (0 if reached else PLAN_SHORT) | (0 if kept else PLAN_PAST_LIMIT)
    off = tonnages @ [action.verb in ("remove", "empty") for action in planner.actions]
    return Planned(parts, np.array([off, tonnages.sum(), *last.values()]), np.c_[tonnages, 0.0 - start.rates[0]], flags)


def _other_starts(planner: Planner) -> Iterator[tuple[Floats, Trial]]:
    """Half and then all of every action together, and of the largest few alone."""
    whole = np.where(planner.uses > 0, planner.stocks[:, None], np.inf).min(axis=0)
    shared = whole / (planner.uses * planner.uses.sum(axis=1, keepdims=True)).max(axis=0)
    for tonnages in (shared, *np.diag(whole)[np.argsort(-whole, kind="stable")[:_MOST_STARTS]]):
        for share in (0.5, 1):
            if np.isfinite((trial := planner.attempt(share * tonnages)).excess).all():
                yield share * tonnages, trial


def _in_kilograms(planner: Planner, tonnages: Floats, start: Trial, spare: float) -> tuple[Floats, bool]:
    """The tonnages, and whether they meet the target and the limits. They keep `spare` tonnes' worth of room."""
    trial = start
    if (start.excess <= _NOISE).all() and not tonnages.any():
        return tonnages, True
    # Rounding costs a kilogram or so of each action. If it costs more, the aim moves further in.
    slopes = abs(start.rates).max(axis=1)
    room = slopes * (0.002 + np.r_[0, np.full(len(slopes) - 1, spare)])
    for _ in range(6):
        tonnages, trial = _optimum(planner, tonnages, trial, room)
        rounded = np.floor(tonnages * 1000 + 1e-6) / 1000
        excess = planner.attempt(rounded).excess
        within_reach = trial.excess <= 0.01 * abs(trial.rates).sum(axis=1) + _NOISE
        if (excess <= _NOISE).all() or not within_reach.all():
            break
        room = room + np.where(excess > _NOISE, room + 2 * excess, 0)
    return rounded, bool((excess <= _NOISE).all())


def _optimum(planner: Planner, tonnages: Floats, trial: Trial, room: Floats) -> tuple[Floats, Trial]:
    """The least tonnage that keeps `room` inside the target and each limit, or else comes nearest to that."""
    from scipy.optimize import linprog

    (rows, count), finite = trial.rates.shape, np.isfinite(planner.stocks)
    prices, reach = np.r_[_REACTION_PRICE, np.full(rows - 1, _LIMIT_PRICE)], planner.stocks[finite].max(initial=1)

    def merit(tonnages: Floats, trial: Trial) -> float:
        return float(tonnages.sum() + prices @ (trial.excess + room).clip(0))

    best = (merit(tonnages, trial), tonnages, trial)
    for _ in range(60 if np.isfinite(best[0]) else 0):
        matrix = np.block([[trial.rates, -np.eye(rows)], [planner.uses[finite], np.zeros((finite.sum(), rows))]])
        right = np.r_[trial.rates @ tonnages - trial.excess - room, planner.stocks[finite]]
        box = [*zip((tonnages - reach).clip(0), tonnages + reach, strict=True), *[(0, None)] * rows]
        found = linprog(np.r_[np.ones(count), prices], matrix, right, bounds=box).x
        if found is None or (step := abs(found[:count] - tonnages).max()) < 1e-5:
            break
        tried = found[:count].clip(0)
        after = planner.attempt(tried)
        score = merit(tried, after)
        # A step may be worse at first and good once corrected, so it is taken; but the next must then be shorter.
        reach = reach if score < best[0] else step / 2
        if np.isfinite(score):
            tonnages, trial = tried, after
            best = min(best, (score, tonnages, trial), key=lambda option: option[0])
    return best[1:]


def _in_order(planner: Planner, tonnages: Floats) -> tuple[list[Part], bool]:
    """The actions in an order and in parts that keep the limits, and whether they do. If not, each is given whole.

    A limit that she is past before the plan, or after it, may be passed by that much on the way.
    """
    nothing = np.zeros(len(tonnages))
    ends = planner.through(np.array([nothing, tonnages]))
    allowed = np.fmax.reduce(planner.excess(ends, on_the_way=False)[0, 1:, 1:], initial=0) + 1e-6
    known = int(np.bitwise_or.reduce(ends.flags[0]))

    def is_safe(before: Floats, after: Floats) -> bool:
        out = planner.through(np.array([before, after]), first=2)
        excess = planner.excess(out, on_the_way=True)[0, -1]
        return bool(np.isfinite(excess[0]) and (excess[1:] <= allowed).all() and not out.flags[0, -1] & ~known)

    chosen = [int(index) for index in np.argsort(-tonnages, kind="stable") if tonnages[index] > 0]
    for count in 2 ** np.arange(_MOST_PARTS.bit_length() if len(chosen) > 1 else 1):
        # Going on with one action makes few steps. Taking each in turn keeps nearest to the straight way there.
        for goes_on in (True, False)[: 1 + (count > 1)]:
            parts: list[Part] = []
            taken, done = dict.fromkeys(chosen, 0), nothing
            while left := sorted((index for index in chosen if taken[index] < count), key=taken.__getitem__):
                if goes_on and parts and parts[-1].action in left:
                    left.sort(key=lambda index: index != parts[-1].action)
                for index in left:
                    after = done.copy()
                    after[index] = round(tonnages[index] * (taken[index] + 1) / count, 3)
                    if is_safe(done, after):
                        break
                else:
                    break
                earlier = parts.pop().mass if parts and parts[-1].action == index else 0.0
                parts.append(Part(index, round(earlier + after[index] - done[index], 3)))
                taken[index], done = taken[index] + 1, after
            else:
                return [part for part in parts if part.mass], True
    return [Part(index, float(tonnages[index])) for index in chosen], False
