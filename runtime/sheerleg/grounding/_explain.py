"""Put figures to the faults of a single run, and say at which steps they hold."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.deck_edge import deck_edge
from sheerleg._statics.faults import OVERFULL
from sheerleg._statics.vessel import vessel_of
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.status import Status
from sheerleg.grounding import _flags
from sheerleg.grounding._case import Grounding
from sheerleg.grounding._stages import COLUMN, IN_STEP, ON_EBB, ON_FLOOD, SEEN, Outputs
from sheerleg.grounding._survey import CONTACT, UNBALANCED
from sheerleg_kernels.clipping import rotation

_OF_A_STEP = (
    _flags.SINKS,
    _flags.UNSTABLE_AGROUND,
    _flags.UNSTABLE_ON_EBB,
    _flags.UNSTABLE_AFLOAT,
    _flags.DECK_UNDER,
    _flags.FALLS,
    _flags.LISTS_AFLOAT,
    _flags.PONTOON_DRY,
)
_PATHS = {_flags.FALLS: IN_STEP, _flags.UNSTABLE_ON_EBB: ON_EBB, _flags.UNSTABLE_AFLOAT: ON_FLOOD}


class Single(NamedTuple):
    """What the solver knows of a run of one point, beyond its results. `off_hull` names what is, and by how much."""

    out: Outputs
    off_hull: str
    plan_steps: str = ""
    plan_flags: int = 0


def explained(case: Grounding, single: Single, status: Status) -> Status:
    code, faults, out = int(status.codes), dict(status.faults), single.out
    if code == _flags.OVERDRAWN:
        raise InputError(f"step.{out.stopped[0]:.0f}: it takes more of a weight than is aboard")
    if code == OVERFULL:
        raise InputError(f"step.{out.stopped[0]:.0f}.tank: {faults[code].message}")
    mass, reaction, heel, trim = (out.steps[0, 0, COLUMN[name]] for name in ("mass", "reaction", "heel", "trim"))
    details = {}
    if code == _flags.NOT_AGROUND:
        details[code] = f", by {-reaction:.1f} t ({mass - reaction:.1f} t against {mass:.1f} t)"
    if code == _flags.MISSES_HULL:
        point, plan = out.findings[0, CONTACT : CONTACT + 3], np.reshape(rotation.py_func(heel, trim), (3, 3))[:2].T
        gap = _distance((vessel_of(case).hull.triangles - point) @ plan)
        details[code] = (
            f". Its {reaction:.1f} t would act at x = {point[0]:z.2f}, y = {point[1]:z.2f}, which is {gap:.2f} m "
            f"outside: a moment of at least {reaction * gap:.0f} t m, or {reaction * gap / mass:.3f} m in G"
        )
    along, across = out.findings[0, UNBALANCED : UNBALANCED + 2]
    by_flag = {flag: _where(single, flag) for flag in _OF_A_STEP} | {
        _flags.IMBALANCE: f". It is out by {along:z.1f} t m bow down and {across:z.1f} t m to port, "
        f"or {math.hypot(along, across) / mass:.3f} m in G",
        _flags.OFF_HULL: f": {single.off_hull}",
    }
    if out.steps[0, 0, COLUMN["freeboard"]] < 0 and not case.deck_edge:
        x, y, z = min(deck_edge(vessel_of(case).hull), key=np.array(rotation.py_func(heel, trim)[6:]).dot)
        by_flag[_flags.DECK_UNDER] += f". If ({x:z.2f}, {y:z.2f}, {z:z.2f}) is not on her deck, give `deck_edge`"
    held = int(np.bitwise_or.reduce(out.flags[0])) | single.plan_flags | (_flags.OFF_HULL if single.off_hull else 0)
    details |= {_flags.OVERDRAWN + flag.bit_length(): detail for flag, detail in by_flag.items() if flag & held}
    for code, detail in details.items():
        faults[code] = faults[code]._replace(message=faults[code].message + detail)
    return replace(status, faults=faults)


def _where(single: Single, flag: int) -> str:
    """The steps that have a flag, and the first fall that goes with it."""
    steps = np.flatnonzero(single.out.flags[0] & flag)
    runs = np.split(steps[steps > 0], np.flatnonzero(np.diff(steps[steps > 0]) > 1) + 1)
    places = ["as surveyed"] if 0 in steps else []
    places += [f"at steps {run[0]} to {run[-1]}" if run[1:].size else f"at step {run[0]}" for run in runs if run.size]
    places += ["with the plan"] if single.plan_flags & flag else []
    text = f" ({', '.join(places)})"
    for step in steps if flag in _PATHS else ():
        seen = dict(zip(SEEN, single.out.seen[0, step, _PATHS[flag]], strict=True))
        if seen["fall"] > 0:
            return f"{text}. She falls through {seen['fall']:.1f} degrees, at a tide of {seen['fall_tide']:z.2f} m"
    return text


def _distance(triangles: Floats) -> float:
    """From the origin to the nearest edge of some plane triangles."""
    edges = np.roll(triangles, 1, axis=1) - triangles
    along = -(triangles * edges).sum(axis=2) / np.maximum((edges**2).sum(axis=2), 1e-300)
    return float(np.linalg.norm(triangles + along.clip(0, 1)[..., None] * edges, axis=2).min())
