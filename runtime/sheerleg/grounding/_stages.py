"""The survey and the steps after it, compiled. From each, the tide is also taken up and down."""

import math
from typing import NamedTuple

import numpy as np

from sheerleg._case.faults import Flags
from sheerleg._statics.afloat import NEUTRAL, balance, least_freeboard
from sheerleg._statics.faults import NOT_FOUND, TOO_HEAVY
from sheerleg._statics.loading import EXACT, Loaded, load
from sheerleg._statics.vessel import HULL, Ship
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Codes, Floats
from sheerleg.grounding import _flags
from sheerleg.grounding._contacts import AT_STEP, FORCE, copy_forces, is_stable, share_afresh
from sheerleg.grounding._path import (
    Change,
    Seen,
    float_off,
    follow,
    follow_tide,
    loaded_at,
    noted,
    nothing_seen,
    tide_for,
)
from sheerleg.grounding._settle import Pose, Rest, Site, gm_of, reaction_per_tide, unsolved
from sheerleg.grounding._survey import DENSITY, DRAFT_X, FINDINGS, UNBALANCED, surveyed
from sheerleg_kernels import clipping, grounding, hydrostatics, refloating

LYING = {
    "tide": ("m", "level above the survey's"),
    "mass": ("t", "mass, less any lifts"),
    "reaction": ("tf", "ground reaction"),
    "freeing_force": ("tf", "pull that frees her"),
    "heel": ("deg", "heel, starboard down"),
    "trim": ("deg", "trim, bow down"),
    "draft": ("m", "draft at draft_x"),
    "draft_aft": ("m", "draft at her after end"),
    "draft_fore": ("m", "draft at her forward end"),
    "freeboard": ("m", "least height of the deck edge"),
    "gm": ("m", "GM as she lies"),
    "reaction_per_tide": ("tf/m", "change of reaction with the tide"),
    "freeing_force_low": ("tf", "freeing force at the seabed's least friction"),
    "fall": ("deg", "angle through which she falls during the step"),
}
AFLOAT = {
    "float_tide": ("m", "tide at which she floats"),
    "gm_afloat": ("m", "GM upright, once she is off"),
    "heel_afloat": ("deg", "list as she comes off"),
    "trim_afloat": ("deg", "trim as she comes off"),
    "draft_afloat": ("m", "draft at draft_x as she comes off"),
    "draft_aft_afloat": ("m", "draft at her after end as she comes off"),
    "draft_fore_afloat": ("m", "draft at her forward end as she comes off"),
    "freeboard_afloat": ("m", "least height of the deck edge as she comes off"),
}
LOW_WATER = {
    "reaction_low_water": ("tf", "ground reaction at low water"),
    "heel_low_water": ("deg", "heel at low water"),
    "trim_low_water": ("deg", "trim at low water"),
    "gm_low_water": ("m", "GM as she lies at low water"),
}
STEPS = LYING | AFLOAT | LOW_WATER
COLUMN = {name: index for index, name in enumerate(STEPS)}
_AFLOAT, _LOW_WATER = COLUMN["float_tide"], COLUMN["reaction_low_water"]
# The paths of a step: to it from the last, up until she floats, and down to low water. Each has a `Seen`.
IN_STEP, ON_FLOOD, ON_EBB = range(3)
SEEN = Seen._fields[:8]
# Columns of `Inputs.ground`.
LEAST_FRICTION, FRICTION, FACTOR, PULL, LOWEST_TIDE = range(5)
# Pumping is judged at even stages, this near to each end, and at the weakest of a finer scan.
_STAGES, _NEAR_END, _SCANNED = 8, 1e-3, 64


class Inputs(NamedTuple):
    """A chunk's numbers, each indexed first by point. `contacts` is rewritten, and its first point is NaN if unknown.

    A row of `start` is NaN for a run from the survey. Otherwise it and `contacts` are as an earlier run left them,
    and the steps before `first` only lead to the rest. With `midway`, pumping is judged part way too.
    """

    survey: Floats
    ground: Floats
    weights: Floats
    tanks: Floats
    tides: Floats
    contacts: Floats
    pontoons: Floats
    start: Floats
    deck: Floats
    by_marks: bool
    first: int = 0
    midway: bool = True


class Outputs(NamedTuple):
    """By point. `steps`, `forces`, `seen`, `levers` and `flags` are then by step.

    `levers` is GZ upright and afloat. `end` is her last pose, and the surveyed trim and heel. `stopped` is the step at
    which she could not be loaded. `weights` and `tanks` are scratch space.
    """

    steps: Floats
    forces: Floats
    seen: Floats
    levers: Floats
    flags: Flags
    findings: Floats
    pull_tide: Floats
    end: Floats
    stopped: Floats
    weights: Floats
    tanks: Floats


def outputs_for(inputs: Inputs) -> Outputs:
    (count, steps), contacts = inputs.tides.shape, inputs.contacts.shape[1]

    def table(*shape: int) -> Floats:
        return np.full((count, *shape), np.nan)

    by_step = table(steps, len(STEPS)), table(steps, contacts), table(steps, 3, len(SEEN)), table(steps)
    scratch = (np.empty((3, *rows.shape[2:])) for rows in (inputs.weights, inputs.tanks))
    return Outputs(*by_step, np.zeros((count, steps), np.int16), table(FINDINGS), table(), table(5), table(), *scratch)


@inlined
def _same(first: Floats, second: Floats) -> bool:
    for index in range(first.size):
        a, b = first.flat[index], second.flat[index]
        if a != b and not (math.isnan(a) and math.isnan(b)):
            return False
    return True


@inlined
def _copy(source: Floats, target: Floats) -> None:
    for index in range(source.size):
        target.flat[index] = source.flat[index]


@inlined
def _put(row: Floats, first: int, values: tuple[float, ...]) -> None:
    for column, value in enumerate(values):
        row[first + column] = value


@inlined
def _attitude(ship: Ship, site: Site, pose: Pose, draft_x: float) -> tuple[float, float, float, float, float, float]:
    """Heel, trim, the three drafts and the freeboard."""
    R, middle, half = clipping.rotation(pose.heel, pose.trim), ship.origin[0], ship.half_length
    return (
        pose.heel,
        pose.trim,
        hydrostatics.draft_at(*(R + (pose.level, draft_x) + ship.origin)),
        hydrostatics.draft_at(*(R + (pose.level, middle - half) + ship.origin)),
        hydrostatics.draft_at(*(R + (pose.level, middle + half) + ship.origin)),
        least_freeboard(ship, R, pose.level, site.deck),
    )


@inlined
def _gm(ship: Ship, rest: Rest, mass: float) -> float:
    """Held by rigid ground on both sides, she has no GM to speak of."""
    gm = gm_of(rest, mass)
    return gm if gm < 100 * ship.half_length else math.nan


@inlined
def _pontoon_flag(ship: Ship, pontoons: Floats, step: int, pose: Pose) -> int:
    for p in pontoons:
        if (
            p[3] <= step
            and grounding.support(*((pose.heel, pose.trim, pose.level, p[0], p[1], p[2]) + ship.origin))[0] > 0
        ):
            return _flags.PONTOON_DRY
    return 0


@inlined
def _report(
    ship: Ship, site: Site, inputs: Inputs, i: int, step: int, mass: float, rest: Rest, seen: Seen, out: Outputs
) -> None:
    """The step as she lies, and its flags."""
    ground, row = inputs.ground[i], out.steps[i, step]
    most, least = (
        refloating.freeing_force(ground[FRICTION], rest.reaction, ground[FACTOR]),
        refloating.freeing_force(ground[LEAST_FRICTION], rest.reaction, ground[FACTOR]),
    )
    slopes = (_gm(ship, rest, mass), reaction_per_tide(site.contacts, rest))
    attitude = _attitude(ship, site, rest.pose, inputs.survey[i, DRAFT_X])
    _put(row, 0, (inputs.tides[i, step], mass, rest.reaction, most) + attitude + slopes + (least, seen.fall))
    if step and len(site.contacts) > 2 and rest.reaction > 0:
        share_afresh(site.contacts, rest.energy)
    for index, c in enumerate(site.contacts):
        out.forces[i, step, index] = c[FORCE]
    _put(out.seen[i, step, IN_STEP], 0, seen[:8])
    flags = seen.flags | (_flags.UNSTABLE_AGROUND if seen.far_over or not is_stable(rest.pivots) else 0)
    flags |= _pontoon_flag(ship, inputs.pontoons[i], step, rest.pose)
    out.flags[i, step] = flags | (_flags.FALLS if seen.fall else 0) | (_flags.DECK_UNDER if seen.freeboard < 0 else 0)


@inlined
def _tides(
    ship: Ship, site: Site, inputs: Inputs, i: int, step: int, loaded: Loaded, tide: float, rest: Rest, out: Outputs
) -> int:
    """Her condition as she comes off, and at low water. Returns their flags, or -1 if a search fails."""
    row, low_water = out.steps[i, step], inputs.ground[i, LOWEST_TIDE]
    row[_AFLOAT:], out.seen[i, step, ON_FLOOD] = math.nan, math.nan
    here, flags = noted(ship, site, nothing_seen(), rest, loaded.mass), _flags.SINKS + 0
    copy_forces(site.contacts, FORCE, AT_STEP)
    if not loaded.flags:
        free, seen, float_tide = float_off(ship, site, loaded, tide, rest, here)
        copy_forces(site.contacts, AT_STEP, FORCE)
        if math.isnan(free.pose.level) or free.reaction > 0:
            return -1
        gm, out.levers[i, step] = _upright(ship, loaded, free.pose)
        _put(row, _AFLOAT, (float_tide, gm) + _attitude(ship, site, free.pose, inputs.survey[i, DRAFT_X]))
        _put(out.seen[i, step, ON_FLOOD], 0, seen[:8])
        flags = _flags.UNSTABLE_AFLOAT if seen.flags or not gm >= -NEUTRAL or abs(free.pose.heel) > 90 else 0
        flags |= _flags.LISTS_AFLOAT if max(abs(free.pose.heel), abs(free.pose.trim)) > _flags.FAR_OVER else 0
        flags |= _flags.DECK_UNDER if seen.freeboard < 0 else 0
        flags |= _pontoon_flag(ship, inputs.pontoons[i], step, free.pose)
    if not math.isnan(low_water):
        ebb, seen = follow_tide(ship, site, loaded, tide, low_water, rest, here)
        copy_forces(site.contacts, AT_STEP, FORCE)
        if math.isnan(ebb.pose.level):
            return -1
        _put(row, _LOW_WATER, (ebb.reaction, ebb.pose.heel, ebb.pose.trim, _gm(ship, ebb, loaded.mass)))
        _put(out.seen[i, step, ON_EBB], 0, seen[:8])
        flags |= _flags.UNSTABLE_ON_EBB if seen.flags or seen.far_over else 0
        flags |= _flags.DECK_UNDER if seen.freeboard < 0 else 0
        flags |= _pontoon_flag(ship, inputs.pontoons[i], step, ebb.pose)
    return flags


@inlined
def _upright(ship: Ship, loaded: Loaded, afloat: Pose) -> tuple[float, float]:
    """GM and GZ with her held upright. The search starts from how she floats, unless that is far over."""
    trim, sea = afloat.trim if max(abs(afloat.heel), abs(afloat.trim)) < 45 else 0.0, ship.liquids[HULL]
    sea.pivot[0], sea.pivot[1], sea.pivot[2] = 0.0, 0.0, afloat.level
    found = balance(ship, loaded, 0.0, trim, True)
    return found.gm, found.gz


@inlined
def _weakest(ship: Ship, density: float, change: Change, pose: Pose) -> float:
    """The share of a change at which she has the least GM afloat."""
    least, weakest = math.inf, math.nan
    for stage in range(1, _SCANNED):
        loaded = loaded_at(ship, density, change, stage / _SCANNED)
        gm = math.inf if loaded.flags else _upright(ship, loaded, pose)[0]
        if gm < least:
            least, weakest = gm, stage / _SCANNED
    return weakest


@inlined
def _next_stage(share: float, weakest: float) -> float:
    """A full or an empty tank has no free surface, and one that is nearly so has all of it."""
    even = (math.floor(share * _STAGES) + 1) / _STAGES
    return min(
        _NEAR_END if share == 0 else 1 - _NEAR_END if share < 1 - _NEAR_END else 1.0,
        even,
        weakest if weakest > share else 1.0,
    )


@inlined
def _run(ship: Ship, inputs: Inputs, i: int, out: Outputs) -> int:
    density, contacts, start = inputs.survey[i, DENSITY], inputs.contacts[i], inputs.start[i]
    weights, tanks, tides = inputs.weights[i], inputs.tanks[i], inputs.tides[i]
    loaded = load(ship, density, weights[0], tanks[0], EXACT)
    if loaded.flags and loaded.flags != TOO_HEAVY:
        out.stopped[i] = 0
        return loaded.flags
    if math.isnan(start[0]):
        rest, status = surveyed(ship, inputs.survey[i], inputs.by_marks, loaded, contacts, out.findings[i])
        site = Site(density, contacts, inputs.deck, rest.pose.trim, rest.pose.heel)
        _report(ship, site, inputs, i, 0, loaded.mass, rest, noted(ship, site, nothing_seen(), rest, loaded.mass), out)
        if status:
            return status
        left = math.hypot(out.findings[i, UNBALANCED], out.findings[i, UNBALANCED + 1])
        out.flags[i, 0] |= _flags.IMBALANCE if left > 1e-5 * loaded.mass * ship.half_length else 0
    else:
        site = Site(density, contacts, inputs.deck, start[3], start[4])
        rest = unsolved(ship, Pose(start[0], start[1], start[2]))

    judged, flags = False, 0
    for step in range(len(tides)):
        last, before, seen = max(step - 1, 0), loaded, nothing_seen()
        pumped = not _same(tanks[last], tanks[step])
        if pumped or not _same(weights[last], weights[step]):
            loaded, judged = load(ship, density, weights[step], tanks[step], EXACT), False
            if loaded.flags and loaded.flags != TOO_HEAVY:
                out.stopped[i] = step
                return loaded.flags
        for entry in range(3 if pumped else 0):
            _copy(weights[step if entry else last], out.weights[entry])
            _copy(tanks[step if entry else last], out.tanks[entry])
        change = Change(before, loaded, tides[last], tides[step], out.weights, out.tanks[: 3 if pumped else 0])
        # A free surface can make her worse part way through pumping than at either end.
        share, weakest, midway = 0.0 if step or not math.isnan(start[0]) else 1.0, math.nan, 0
        while share < 1:
            done, share = (
                share,
                _next_stage(share, weakest) if pumped and inputs.midway and step >= inputs.first else 1.0,
            )
            rest, seen = follow(ship, site, change, done, share, rest, seen)
            if math.isnan(rest.pose.level):
                return NOT_FOUND
            if done == 0 and share < 1:
                weakest = _weakest(ship, density, change, rest.pose)
            if share < 1:
                now, tide = loaded_at(ship, density, change, share), tides[last] + share * (tides[step] - tides[last])
                midway |= _tides(ship, site, inputs, i, step, now, tide, rest, out)
        if step < inputs.first:
            continue
        if step:
            _report(ship, site, inputs, i, step, loaded.mass, rest, seen, out)
        if judged and not (seen.flags or out.flags[i, last] & _flags.UNSTABLE_AGROUND):
            # Only the tide has changed, and she is on the same branch.
            _copy(out.steps[i, last, _AFLOAT:], out.steps[i, step, _AFLOAT:])
            _copy(out.seen[i, last, ON_FLOOD:], out.seen[i, step, ON_FLOOD:])
            out.levers[i, step] = out.levers[i, last]
        else:
            flags, judged = _tides(ship, site, inputs, i, step, loaded, tides[step], rest, out), True
        if flags < 0 or midway < 0:
            return NOT_FOUND
        out.flags[i, step] |= flags | midway

    _put(out.end[i], 0, rest.pose[:] + (site.trim, site.heel))
    ground, float_tide = inputs.ground[i], out.steps[i, -1, _AFLOAT]
    if not math.isnan(ground[PULL] + float_tide):
        per_tonne = refloating.freeing_force(ground[FRICTION], 1.0, ground[FACTOR])
        wanted = ground[PULL] / per_tonne if per_tonne else math.inf
        copy_forces(contacts, FORCE, AT_STEP)
        out.pull_tide[i] = tide_for(ship, site, loaded, tides[-1], rest, wanted) if wanted else float_tide
        copy_forces(contacts, AT_STEP, FORCE)
    return 0


@compiled
def solve_steps(ship: Ship, inputs: Inputs, out: Outputs, status: Codes) -> None:
    for i in range(len(status)):
        status[i] = _run(ship, inputs, i, out)
