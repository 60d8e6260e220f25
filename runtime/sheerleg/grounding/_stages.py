"""Take her from the survey through each step, in compiled code."""

import math

from sheerleg._geometry.bend import bend
from sheerleg._statics.faults import NOT_FOUND, TOO_HEAVY
from sheerleg._statics.loading import EXACT, load
from sheerleg._statics.path import set_loads
from sheerleg._statics.system import System, restore, save
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import by_reference, compiled, inlined
from sheerleg._sweep.records import Record
from sheerleg.grounding._conditions import check_tides, report_lying, upright_levers
from sheerleg.grounding._flags import FATAL, UNSTABLE_AGROUND
from sheerleg.grounding._path import clear_extremes, follow, tide_for, unstable_tide, update_extremes
from sheerleg.grounding._records import Inputs, Outputs
from sheerleg.grounding._site import (
    AT_STEP,
    Rest,
    Site,
    aim_at_loading,
    aim_at_tide,
    empty_system,
    loading_of,
    place_ship,
)
from sheerleg.grounding._survey import surveyed
from sheerleg_kernels import _booklet, refloating

# Pumping is checked at even stages, this near to each end, and where a finer scan finds the least GM.
_STAGES, _NEAR_END, _SCANNED = 8, 1e-3, 64


@inlined
def _weakest(site: Site, share: float, rest: Rest) -> float:
    """The share of the change at which she has the least GM afloat. She is left at `share`."""
    least, weakest = math.inf, math.nan
    for stage in range(1, _SCANNED):
        set_loads(site.system, stage / _SCANNED)
        loaded = loading_of(site)
        gm = math.inf if loaded.flags else upright_levers(site.ship, loaded, rest)[0]
        if gm < least:
            least, weakest = gm, stage / _SCANNED
    set_loads(site.system, share)
    return weakest


@inlined
def _next_stage(share: float, weakest: float) -> float:
    """A full or an empty tank has no free surface, and one that is nearly so has all of it."""
    even = (math.floor(share * _STAGES) + 1) / _STAGES
    near_end = _NEAR_END if share == 0 else 1 - _NEAR_END if share < 1 - _NEAR_END else 1.0
    return min(near_end, even, weakest if weakest > share else 1.0)


@inlined
def _free_surface_change(before: Record, after: Record) -> tuple[float, float]:
    """The free-surface moments of the weights that come aboard, and of those that leave."""
    gained = lost = 0.0
    for row in range(len(before)):
        gained, lost = (
            gained + max(after[row].fsm - before[row].fsm, 0.0),
            lost + max(before[row].fsm - after[row].fsm, 0.0),
        )
    return gained, lost


@inlined
def _take_step(site: Site, inputs: Inputs, i: int, step: int, rest: Rest, out: Outputs) -> tuple[Rest, int, bool]:
    """Follow her to the end of a step. Also gives the flags on the way, and whether her loading changed."""
    last, extremes, flags, changed = max(step - 1, 0), out.in_step[i, step], 0, False
    gained, lost = _free_surface_change(inputs.weights[i, last], inputs.weights[i, step])
    # A weight's free surface is there in full from its first tonne to its last.
    for leg, (end, fsm) in enumerate(((last, gained), (step, lost), (step, 0.0))):
        if leg < 2 and not fsm:
            continue
        loaded = load(site.ship, site.density, inputs.weights[i, end], inputs.tanks[i, end], EXACT)
        if loaded.flags & ~TOO_HEAVY:
            return rest, loaded.flags, changed
        aim_at_tide(site, inputs.tides[i, end])
        shifted, pumped = aim_at_loading(site, _booklet.add_free_surface(loaded.solid, fsm).solid)
        changed |= shifted or pumped
        # A free surface can make her worse part way through pumping than at either end.
        in_stages = pumped and inputs.check_midway and step >= inputs.first_checked
        share, weakest = 0.0, math.nan
        while share < 1:
            done, share = share, _next_stage(share, weakest) if in_stages else 1.0
            rest = follow(site, done, share, rest, extremes)
            if math.isnan(rest.level):
                return rest, flags | NOT_FOUND, changed
            if done == 0 and share < 1:
                weakest = _weakest(site, share, rest)
            if share < 1 or leg < 2:
                flags |= check_tides(site, inputs, i, step, rest, out)
    return rest, flags, changed


@inlined
def _solve_point(site: Site, inputs: Inputs, i: int, out: Outputs) -> None:
    """It stops at the first step with a fatal flag."""
    ship, aground, state = site.ship, inputs.aground[i], site.state
    tides, flags, resumed = inputs.tides[i], out.flags[i], state.is_known
    loaded = load(ship, aground.density, inputs.weights[i, 0], inputs.tanks[i, 0], EXACT)
    if loaded.flags & ~TOO_HEAVY:
        flags[0] = loaded.flags
        return
    clear_extremes(out.in_step[i, 0])
    if resumed:
        place_ship(site, loaded, state.level, state.trim, state.heel, tides[0])
        rest = Rest(state.level, state.trim, state.heel, 0.0, math.nan)
    else:
        rest, fault = surveyed(site, aground, loaded, out.centres[i], out.unbalanced[i])
        state.surveyed_trim, state.surveyed_heel = rest.trim, rest.heel
        update_extremes(site, out.in_step[i, 0], rest)
        flags[0] = fault | report_lying(site, inputs, i, 0, rest, out)
        if flags[0] & FATAL:
            return

    tides_checked, tide_flags = False, 0
    for step in range(len(tides)):
        last, extremes = max(step - 1, 0), out.in_step[i, step]
        if step or resumed:
            clear_extremes(extremes)
            rest, flags[step], changed = _take_step(site, inputs, i, step, rest, out)
            tides_checked &= not changed
            if flags[step] & FATAL:
                return
        if step < inputs.first_checked:
            continue
        if step:
            flags[step] |= report_lying(site, inputs, i, step, rest, out)
        if tides_checked and not (extremes.flags or flags[last] & UNSTABLE_AGROUND):
            # Only the tide has changed, and she is on the same branch.
            out.afloat[i, step], out.low_water[i, step] = out.afloat[i, last], out.low_water[i, last]
            out.on_flood[i, step], out.on_ebb[i, step] = out.on_flood[i, last], out.on_ebb[i, last]
            out.upright_gz[i, step] = out.upright_gz[i, last]
        else:
            tide_flags, tides_checked = check_tides(site, inputs, i, step, rest, out), True
        flags[step] |= tide_flags
        if flags[step] & NOT_FOUND:
            return
        if aground.finds_unstable:
            save(site.system, AT_STEP)
            (tide, lost), row = unstable_tide(site, rest), out.unstable[i, step]
            row.unstable_tide, row.unstable_reaction = tide, math.nan if math.isnan(tide) else lost.reaction
            clear_extremes(out.at_unstable[i, step])
            update_extremes(site, out.at_unstable[i, step], lost)
            restore(site.system, AT_STEP)

    state.level, state.trim, state.heel, state.is_known = rest.level, rest.trim, rest.heel, 1
    for index, contact in enumerate(site.contacts):
        contact.force = site.system.links[index].force
    float_tide = out.afloat[i, -1].float_tide
    if not math.isnan(aground.pull + float_tide):
        freed = aground.pull / refloating.freeing_force(aground.friction, 1.0, aground.freeing_factor)
        wanted = freed if aground.friction else math.inf
        out.window[i].pull_tide = tide_for(site, rest, wanted, out.tried[0]) if wanted else float_tide


def solve_steps(ship: Ship, inputs: Inputs, out: Outputs) -> None:
    _solve_points(ship, empty_system(ship, inputs.contacts.shape[1]), inputs, out)


@compiled
def _solve_points(ship: Ship, system: System, inputs: Inputs, out: Outputs) -> None:
    for i, aground in enumerate(inputs.aground):
        bend(ship.bvh, inputs.bending, aground.bent)
        ground = inputs.contacts[i], inputs.state[i], inputs.bending.points, aground.bent
        site = Site(by_reference(ship), by_reference(system), aground.density, *ground)
        _solve_point(by_reference(site), by_reference(inputs), i, by_reference(out))
