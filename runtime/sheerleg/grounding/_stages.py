"""Take her from the survey through each step, in compiled code."""

import math

from sheerleg._statics.faults import NOT_FOUND, TOO_HEAVY
from sheerleg._statics.loading import EXACT, load
from sheerleg._statics.vessel import FIRST_TANK, Ship
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg.grounding._conditions import check_tides, report_lying, upright_levers
from sheerleg.grounding._contacts import AT_STEP, FORCE, copy_forces
from sheerleg.grounding._flags import IMBALANCE, UNSTABLE_AGROUND
from sheerleg.grounding._path import Change, clear_extremes, follow, loaded_at, tide_for, update_extremes
from sheerleg.grounding._records import Inputs, Outputs
from sheerleg.grounding._settle import Pose, Site, unsolved
from sheerleg.grounding._survey import surveyed
from sheerleg_kernels import _grounding

# Pumping is checked at even stages, this near to each end, and where a finer scan finds the least GM.
_STAGES, _NEAR_END, _SCANNED = 8, 1e-3, 64


@inlined
def _shift_volumes(ship: Ship, volumes: Floats) -> bool:
    """Move the second row to the first, and put the tanks' volumes in its place. Says whether they differ."""
    differ = False
    for row in range(volumes.shape[1]):
        volumes[0, row], volumes[1, row] = volumes[1, row], ship.liquids[FIRST_TANK + row].volume
        differ |= volumes[0, row] != volumes[1, row]
    return differ


@inlined
def _weakest(ship: Ship, density: float, change: Change, pose: Pose) -> float:
    """The share of a change at which she has the least GM afloat."""
    least, weakest = math.inf, math.nan
    for stage in range(1, _SCANNED):
        loaded = loaded_at(ship, density, change, stage / _SCANNED)
        gm = math.inf if loaded.flags else upright_levers(ship, loaded, pose)[0]
        if gm < least:
            least, weakest = gm, stage / _SCANNED
    return weakest


@inlined
def _next_stage(share: float, weakest: float) -> float:
    """A full or an empty tank has no free surface, and one that is nearly so has all of it."""
    even = (math.floor(share * _STAGES) + 1) / _STAGES
    near_end = _NEAR_END if share == 0 else 1 - _NEAR_END if share < 1 - _NEAR_END else 1.0
    return min(near_end, even, weakest if weakest > share else 1.0)


@inlined
def _solve_point(ship: Ship, inputs: Inputs, i: int, out: Outputs) -> None:
    """It stops at the first step with a fatal flag."""
    aground, contacts, state = inputs.aground[i], inputs.contacts[i], inputs.state[i]
    tides, flags = inputs.tides[i], out.flags[i]
    loaded = load(ship, aground.density, inputs.weights[i, 0], inputs.tanks[i, 0], EXACT)
    if loaded.flags & ~TOO_HEAVY:
        flags[0] = loaded.flags
        return
    _shift_volumes(ship, out.volumes)
    if state.is_known:
        site = Site(aground.density, contacts, inputs.deck, state.surveyed_trim, state.surveyed_heel)
        rest = unsolved(ship, Pose(state.level, state.trim, state.heel))
    else:
        left = out.unbalanced[i]
        rest, fatal = surveyed(ship, aground, loaded, contacts, out.centres[i], left)
        site = Site(aground.density, contacts, inputs.deck, rest.pose.trim, rest.pose.heel)
        clear_extremes(out.in_step[i, 0])
        update_extremes(ship, site, out.in_step[i, 0], rest, loaded.mass)
        flags[0] = fatal | report_lying(ship, site, inputs, i, 0, loaded.mass, rest, out)
        if fatal:
            return
        if math.hypot(left.unbalanced_trim, left.unbalanced_heel) > 1e-5 * loaded.mass * ship.half_length:
            flags[0] |= IMBALANCE

    tides_checked, tide_flags = False, 0
    for step in range(len(tides)):
        last, before, extremes, pumped = max(step - 1, 0), loaded, out.in_step[i, step], False
        if step:
            loaded = load(ship, aground.density, inputs.weights[i, step], inputs.tanks[i, step], EXACT)
            if loaded.flags & ~TOO_HEAVY:
                flags[step] = loaded.flags
                return
            pumped = _shift_volumes(ship, out.volumes)
            tides_checked &= not pumped and loaded.solid == before.solid
        change = Change(before, loaded, tides[last], tides[step], out.volumes[: 2 if pumped else 0])
        # A free surface can make her worse part way through pumping than at either end.
        in_stages = pumped and inputs.check_midway and step >= inputs.first_checked
        share, weakest = 0.0 if step or state.is_known else 1.0, math.nan
        clear_extremes(extremes)
        while share < 1:
            done, share = share, _next_stage(share, weakest) if in_stages else 1.0
            rest = follow(ship, site, change, done, share, rest, extremes)
            if math.isnan(rest.pose.level):
                flags[step] |= NOT_FOUND
                return
            if done == 0 and share < 1:
                weakest = _weakest(ship, site.density, change, rest.pose)
            if share < 1:
                now = loaded_at(ship, site.density, change, share)
                tide = tides[last] + share * (tides[step] - tides[last])
                flags[step] |= check_tides(ship, site, inputs, i, step, now, tide, rest, out)
        if step < inputs.first_checked:
            continue
        if step:
            flags[step] |= report_lying(ship, site, inputs, i, step, loaded.mass, rest, out)
        if tides_checked and not (extremes.flags or flags[last] & UNSTABLE_AGROUND):
            # Only the tide has changed, and she is on the same branch.
            out.afloat[i, step], out.low_water[i, step] = out.afloat[i, last], out.low_water[i, last]
            out.on_flood[i, step], out.on_ebb[i, step] = out.on_flood[i, last], out.on_ebb[i, last]
            out.upright_gz[i, step] = out.upright_gz[i, last]
        else:
            tide_flags, tides_checked = check_tides(ship, site, inputs, i, step, loaded, tides[step], rest, out), True
        flags[step] |= tide_flags
        if flags[step] & NOT_FOUND:
            return

    state.level, state.trim, state.heel = rest.pose
    state.surveyed_trim, state.surveyed_heel, state.is_known = site.trim, site.heel, 1
    float_tide = out.afloat[i, -1].float_tide
    if not math.isnan(aground.pull + float_tide):
        freed = _grounding.freed_reaction(aground.friction, aground.pull, aground.freeing_factor)
        wanted, window = freed if aground.friction else math.inf, out.window[i]
        copy_forces(contacts, FORCE, AT_STEP)
        window.pull_tide = tide_for(ship, site, loaded, tides[-1], rest, wanted, out.tried[0]) if wanted else float_tide
        copy_forces(contacts, AT_STEP, FORCE)


@compiled
def solve_steps(ship: Ship, inputs: Inputs, out: Outputs) -> None:
    for i in range(len(out.flags)):
        _solve_point(ship, inputs, i, out)
