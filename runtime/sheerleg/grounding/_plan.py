"""The least tonnage to handle, and an order to handle it in.

The reaction is nearly linear in the tonnages, so a linear program on its slopes is solved, checked with the full
solver, and solved again from there until it stops moving.
"""

from collections.abc import Iterator

import numpy as np

from sheerleg._statics.optimise import Linearised, Problem, least_cost
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.grounding._actions import Part
from sheerleg.grounding._flags import PLAN_PAST_LIMIT, PLAN_SHORT
from sheerleg.grounding._records import Outputs
from sheerleg.grounding._results import PLAN
from sheerleg.grounding._trials import Planner

# Tonnes of handling that are worth a tonne of reaction, and a degree or a metre past a limit.
_REACTION_PRICE, _LIMIT_PRICE = 1e3, 1e7
# So little past a limit is rounding error.
_NOISE = 1e-9
_MOST_PARTS, _MOST_STARTS = 64, 4


def find_plan(planner: Planner, totals: Record, by_action: Record) -> tuple[list[Part], int, Outputs]:
    """Fill in the results of `PLAN` and `ACTIONS`. Returns the plan's steps, its flags, and her at each step."""
    start = planner.linearise(np.zeros(len(planner.actions)))
    origin = np.zeros(len(planner.actions)), start
    tonnages, reached = _rounded_optimum(planner, *origin, 0.0)
    # As contacts lift off, the reaction can have several minima.
    for other in _other_starts(planner) if not reached and planner.contacts > 1 else ():
        if (found := _rounded_optimum(planner, *other, 0.0))[1]:
            origin, (tonnages, reached) = other, found
            break
    parts, kept = _in_order(planner, tonnages)
    # A plan that ends on two limits at once may leave no room for its last step, so it is tried further inside them.
    for share in (0.01, 0.05) if reached and not kept else ():
        inside, still_reached = _rounded_optimum(planner, *origin, share * tonnages.sum())
        if still_reached and (ordered := _in_order(planner, inside))[1]:
            tonnages, (parts, kept) = inside, ordered
            break

    done = np.zeros((len(parts) + 1, len(tonnages)))
    for number, (action, mass) in enumerate(parts, 1):
        done[number:, action] += mass
    out = planner.run_steps(done)
    last = {f"planned_{name}": values[0, -1] for name, values in out.by_step().items()}
    for name in last.keys() & PLAN.declared:
        totals[name] = last[name]
    totals.planned_force = last["planned_freeing_force"]
    totals.planned_gm = np.fmin(last["planned_gm"], last["planned_gm_afloat"])
    totals.removed_mass = tonnages @ [action.verb in ("remove", "empty") for action in planner.actions]
    totals.handled_mass = tonnages.sum()
    # Subtracting from zero avoids a relief of -0.
    by_action["tonnage"], by_action["relief"] = tonnages, 0.0 - start.rates[0]
    reached = bool((planner.excess(out, on_the_way=False)[0, -1] <= _NOISE).all())
    flags = int(np.bitwise_or.reduce(out.flags[0]))
    return parts, flags | (0 if reached else PLAN_SHORT) | (0 if kept else PLAN_PAST_LIMIT), out


def _other_starts(planner: Planner) -> Iterator[tuple[Floats, Linearised]]:
    """Half and then all of every action together, and of the largest few alone."""
    whole = np.where(planner.uses > 0, planner.stocks[:, None], np.inf).min(axis=0)
    shared = whole / (planner.uses * planner.uses.sum(axis=1, keepdims=True)).max(axis=0)
    for tonnages in (shared, *np.diag(whole)[np.argsort(-whole, kind="stable")[:_MOST_STARTS]]):
        for share in (0.5, 1):
            if np.isfinite((trial := planner.linearise(share * tonnages)).excess).all():
                yield share * tonnages, trial


def _rounded_optimum(planner: Planner, tonnages: Floats, start: Linearised, spare: float) -> tuple[Floats, bool]:
    """Tonnages in whole kilograms, and whether they meet the target and the limits, with `spare` tonnes to spare."""
    trial = start
    if (start.excess <= _NOISE).all() and not tonnages.any():
        return tonnages, True
    # Rounding costs a kilogram or so of each action. If it costs more, the aim moves further in.
    slopes = abs(start.rates).max(axis=1)
    room = slopes * (0.002 + np.r_[0, np.full(len(slopes) - 1, spare)])
    for _ in range(6):
        tonnages, trial = _optimum(planner, tonnages, trial, room)
        rounded = np.floor(tonnages * 1000 + 1e-6) / 1000
        excess = planner.linearise(rounded).excess
        within_reach = trial.excess <= 0.01 * abs(trial.rates).sum(axis=1) + _NOISE
        if (excess <= _NOISE).all() or not within_reach.all():
            break
        room = room + np.where(excess > _NOISE, room + 2 * excess, 0)
    return rounded, bool((excess <= _NOISE).all())


def _optimum(planner: Planner, tonnages: Floats, trial: Linearised, room: Floats) -> tuple[Floats, Linearised]:
    """The least tonnage that keeps `room` inside the target and each limit, or else comes nearest to that."""

    def with_room(at: Linearised) -> Linearised:
        return at._replace(excess=at.excess + room)

    finite, limits = np.isfinite(planner.stocks), np.arange(len(room))
    prices = np.where(limits == 0, _REACTION_PRICE, _LIMIT_PRICE)
    uses, stocks = planner.uses[finite], planner.stocks[finite]
    problem = Problem(lambda x: with_room(planner.linearise(x)), np.ones(len(tonnages)), limits, prices, uses, stocks)
    tonnages, found = least_cost(problem, tonnages, with_room(trial), stocks.max(initial=1), 1e-5)
    return tonnages, found._replace(excess=found.excess - room)


def _in_order(planner: Planner, tonnages: Floats) -> tuple[list[Part], bool]:
    """The actions in an order and in parts that keep the limits, and whether they do. If not, each is given whole.

    A limit that she is past before the plan, or after it, may be passed by that much on the way.
    """
    nothing = np.zeros(len(tonnages))
    ends = planner.run_steps(np.array([nothing, tonnages]))
    allowed = np.fmax.reduce(planner.excess(ends, on_the_way=False)[0, 1:, 1:], initial=0) + 1e-6
    known = int(np.bitwise_or.reduce(ends.flags[0]))

    def is_safe(before: Floats, after: Floats) -> bool:
        out = planner.run_steps(np.array([before, after]), first_checked=2)
        excess = planner.excess(out, on_the_way=True)[0, -1]
        return bool(np.isfinite(excess[0]) and (excess[1:] <= allowed).all() and not out.flags[0, -1] & ~known)

    chosen = [int(index) for index in np.argsort(-tonnages, kind="stable") if tonnages[index] > 0]
    for count in 2 ** np.arange(_MOST_PARTS.bit_length() if len(chosen) > 1 else 1):
        # Going on with one action makes few steps. Taking each in turn keeps nearest to the straight way there.
        for same_action_first in (True, False) if count > 1 else (True,):
            parts: list[Part] = []
            taken, done = dict.fromkeys(chosen, 0), nothing
            while left := sorted((index for index in chosen if taken[index] < count), key=taken.__getitem__):
                if same_action_first and parts and parts[-1].action in left:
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
