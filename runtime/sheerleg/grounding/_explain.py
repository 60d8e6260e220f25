"""Put figures to the faults of a single run, and say at which steps they hold."""

import math
from typing import NamedTuple

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.deck_edge import deck_edge
from sheerleg._geometry.mesh import distance_to_segments
from sheerleg._statics.faults import OVERFULL
from sheerleg._statics.vessel import vessel_of
from sheerleg._sweep.jit import on_arrays
from sheerleg.grounding import _flags
from sheerleg.grounding._case import Grounding
from sheerleg.grounding._drafts import Reading
from sheerleg.grounding._flags import BOOKLET, FAULTS
from sheerleg.grounding._records import Inputs, Outputs
from sheerleg_kernels.clipping import rotation

# Faults of the whole case, which no step has.
_OF_NO_STEP = _flags.PLAN_SHORT | _flags.PLAN_PAST_LIMIT | _flags.CONTACT_UNKNOWN | _flags.NO_WINDOW | FAULTS.fatal


class Details(NamedTuple):
    """What the solver knows of a single run, beyond its results. `off_hull` says what is off it, and by how much."""

    out: Outputs
    inputs: Inputs
    readings: list[Reading]
    off_hull: str
    plan_steps: str = ""
    plan_flags: int = 0


def messages_of(case: Grounding, details: Details, flags: int) -> dict[int, str]:
    """The full message of each fault that the run has. A step that cannot be loaded is an error in the input."""
    step_flags = details.out.flags[0]
    if flags & _flags.OVERDRAWN:
        raise InputError(f"step.{np.argmax(step_flags & _flags.OVERDRAWN)}: it takes more of a weight than is aboard")
    if flags & OVERFULL:
        raise InputError(f"step.{np.argmax(step_flags & OVERFULL)}.tank: {FAULTS.by_flag[OVERFULL].message}")
    words = BOOKLET.messages(vessel_of(case).hull, needed_columns(case))
    if "LCB" in words.get(BOOKLET.doubtful, ""):
        words[BOOKLET.doubtful] += "; without LCB, give her drafts as `before`, or the one point as `aground.contact`"
    for flag in (_flags.NOT_AGROUND, _flags.MISSES_HULL) if flags & BOOKLET.doubtful else ():
        if flags & flag:
            words[flag] = (
                f"{FAULTS.by_flag[flag].message}{_figures(case, details, flag)}. But {words[BOOKLET.doubtful]}"
            )
    for flag in {flag for one in details.readings for flag in one.messages}:
        words[flag] = "; and ".join(one.messages[flag] for one in details.readings if one.flags[0] & flag)
    return {
        flag: words.get(flag) or fault.message + _figures(case, details, flag)
        for flag, fault in FAULTS.by_flag.items()
        if flag & flags
    }


def needed_columns(case: Grounding) -> tuple[str, ...]:
    """The columns of a booklet that the reaction and its changes rest on."""
    one_contact = case.aground.contact or len(case.contact) == 1
    return *(() if case.before or one_contact else ("LCB",)), "LCF", "TPC", "MCT"


def _figures(case: Grounding, details: Details, flag: int) -> str:
    survey = details.out.lying[0, 0]
    mass, reaction = survey.mass, survey.reaction
    R = np.reshape(on_arrays(rotation)(survey.heel, survey.trim), (3, 3))
    if flag == _flags.NOT_AGROUND:
        return f", by {-reaction:.1f} t ({mass - reaction:.1f} t against {mass:.1f} t)"
    if flag == _flags.MISSES_HULL:
        point = details.out.centres["contact"][0]
        from_above = (vessel_of(case).hull.triangles - point) @ R[:2].T
        gap = distance_to_segments(0.0, from_above, np.roll(from_above, 1, axis=1)).min()
        return (
            f". Its {reaction:.1f} t would act at x = {point[0]:z.2f}, y = {point[1]:z.2f}, which is {gap:.2f} m "
            f"outside: a moment of at least {reaction * gap:.0f} t m, or {reaction * gap / mass:.3f} m in G"
        )
    if flag == _flags.IMBALANCE:
        along, across = details.out.unbalanced[0].item()
        shift = math.hypot(along, across) / mass
        return f". It is out by {along:z.1f} t m bow down and {across:z.1f} t m to port, or {shift:.3f} m in G"
    if flag == _flags.OFF_HULL:
        return f": {details.off_hull}"
    if flag == _flags.DECK_UNDER and survey.freeboard < 0 and not case.deck_edge:
        x, y, z = min(deck_edge(vessel_of(case).hull), key=R[2].dot)
        return f"{_where(details, flag)}. If ({x:z.2f}, {y:z.2f}, {z:z.2f}) is not on her deck, give `deck_edge`"
    return "" if flag & _OF_NO_STEP else _where(details, flag)


def _where(details: Details, flag: int) -> str:
    """The steps that have a flag, and the first fall that goes with it."""
    out = details.out
    steps = np.flatnonzero(out.flags[0] & flag)
    runs = np.split(steps[steps > 0], np.flatnonzero(np.diff(steps[steps > 0]) > 1) + 1)
    places = ["as surveyed"] if 0 in steps else []
    places += [f"at steps {run[0]} to {run[-1]}" if run[1:].size else f"at step {run[0]}" for run in runs if run.size]
    places += ["with the plan"] if details.plan_flags & flag else []
    text = f" ({', '.join(places)})"
    paths = {_flags.FALLS: out.in_step, _flags.UNSTABLE_ON_EBB: out.on_ebb, _flags.UNSTABLE_AFLOAT: out.on_flood}
    for extremes in paths[flag][0, steps] if flag in paths else ():
        if extremes.fall > 0:
            return f"{text}. She falls through {extremes.fall:.1f} degrees, at a tide of {extremes.fall_tide:z.2f} m"
    return text
