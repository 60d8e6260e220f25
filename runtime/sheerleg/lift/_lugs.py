"""Rank choices of lugs by their worst utilisation over a range of attitudes."""

import itertools
import math

import numpy as np

from sheerleg._errors import InputError
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.threads import in_chunks
from sheerleg.lift._case import Lift
from sheerleg.lift._flags import NOISE
from sheerleg.lift._margins import SLACK_PRICE, golden_section, usage
from sheerleg.lift._results import Found
from sheerleg.lift._rig import Rig

_MOST_CHOICES, _ANGLES = 100_000, 5


def ranked(rig: Rig, threads: int | None) -> Found:
    """The best choices first. If one rope is held, each choice gets its own best tension for it."""
    case, search = rig.case, rig.case.lug_search
    assert search
    choices = _choices(case)
    ranges = [given or (angle, angle) for given, angle in ((search.heel, case.heel), (search.trim, case.trim))]
    attitudes = np.array(list(itertools.product(*(np.unique(np.linspace(*ends, _ANGLES)) for ends in ranges))))
    held = [i for i, rope in enumerate(case.rope) if rope.tension is not None]
    utilisations, least_tensions, held_tensions = np.full((3, len(choices)), np.nan)

    def work(start: int, stop: int) -> None:
        count = stop - start
        tried = rig.copy(np.zeros(count * len(attitudes), np.intp))
        tried.bodies["heel"], tried.bodies["trim"] = np.tile(attitudes, (count, 1)).T
        for axis, part in enumerate("xyz"):
            tried.ropes[f"lug_{part}"] = np.repeat(choices[start:stop, :, axis], len(attitudes), axis=0)

        def worst() -> tuple[Floats, Floats]:
            used, least = usage(tried, may_push=True)
            return used.reshape(count, -1).max(axis=1), np.delete(least, held, axis=1).reshape(count, -1).min(axis=1)

        def merit(tensions: Floats) -> Floats:
            tried.ropes["tension"][:, held[0]] = np.repeat(tensions, len(attitudes))
            used, least = worst()
            return np.nan_to_num(used + SLACK_PRICE * np.maximum(10 * NOISE - least, 0), nan=np.inf)

        if len(held) == 1:
            best = golden_section(merit, np.zeros(count), np.full(count, 2 * rig.heaviest()[0]), 45)
            held_tensions[start:stop], tried.ropes["tension"][:, held[0]] = best, np.repeat(best, len(attitudes))
        utilisations[start:stop], least_tensions[start:stop] = worst()

    in_chunks(work, len(choices), 256, threads)
    usable = np.flatnonzero(least_tensions >= -NOISE)
    found: Found = {"choices": len(choices), "usable_choices": len(usable)}
    if not len(usable):
        return found
    order = usable[np.argsort(utilisations[usable].round(7), kind="stable")][: search.top]
    found["choice_utilisation"] = utilisations[order]
    found["choice_least_tension"] = least_tensions[order] * rig.bodies["weight"]
    if len(held) == 1:
        found["choice_held"] = held_tensions[order]
    parts = "x" if search.bulkheads else "xyz"
    return found | {f"lug_{part}": choices[order, :, axis] for axis, part in enumerate(parts)}


def _choices(case: Lift) -> Floats:
    """By choice, rope and axis. On bulkheads, lugs that share an x move together, and keep their order."""
    assert case.lug_search
    lugs, bulkheads = np.array([rope.lug for rope in case.rope]), np.unique(case.lug_search.bulkheads)
    stations, station_of = np.unique(lugs[:, 0], return_inverse=True)
    options = [rope.candidates or (rope.lug,) for rope in case.rope]
    count = math.comb(len(bulkheads), len(stations)) if len(bulkheads) else math.prod(map(len, options))
    if not count:
        raise InputError(f"lug_search.bulkheads: the lugs are at {len(stations)} different x, so give at least as many")
    if count > _MOST_CHOICES:
        raise InputError(f"lug_search: there are {count:,} choices, and at most {_MOST_CHOICES:,} can be ranked")
    if len(bulkheads):
        choices = np.repeat(lugs[None], count, axis=0)
        choices[..., 0] = np.array(list(itertools.combinations(bulkheads, len(stations))))[:, station_of]
        return choices
    return np.array([one for one in itertools.product(*options) if len(set(one)) == len(one)]).reshape(-1, len(lugs), 3)
