"""Take her from the survey through each step, in compiled code."""

import math

from sheerleg._statics.faults import NOT_FOUND, TOO_HEAVY
from sheerleg._statics.loading import EXACT, load
from sheerleg._statics.path import set_loads
from sheerleg._statics.system import System
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import by_reference, compiled, inlined
from sheerleg.grounding._conditions import check_tides, report_lying, upright_levers
from sheerleg.grounding._flags import IMBALANCE, UNSTABLE_AGROUND
from sheerleg.grounding._path import clear_extremes, follow, tide_for, update_extremes
from sheerleg.grounding._records import Inputs, Outputs
from sheerleg.grounding._site import Rest, Site, aim_at_loading, aim_at_tide, empty_system, loading_of, place_ship
from sheerleg.grounding._survey import surveyed
from sheerleg_kernels import refloating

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
def _solve_point(site: Site, inputs: Inputs, i: int, out: Outputs) -> None:
    """It stops at the first step with a fatal flag."""
    ship, aground, state = site.ship, inputs.aground[i], site.state
    tides, flags = inputs.tides[i], out.flags[i]
    loaded = load(ship, aground.density, inputs.weights[i, 0], inputs.tanks[i, 0], EXACT)
    if loaded.flags & ~TOO_HEAVY:
        flags[0] = loaded.flags
        return
    if state.is_known:
        place_ship(site, loaded, state.level, state.trim, state.heel, tides[0])
        rest = Rest(state.level, state.trim, state.heel, 0.0, math.nan)
    else:
        left = out.unbalanced[i]
        rest, fatal = surveyed(site, aground, loaded, out.centres[i], left)
        state.surveyed_trim, state.surveyed_heel = rest.trim, rest.heel
        clear_extremes(out.in_step[i, 0])
        update_extremes(site, out.in_step[i, 0], rest)
        flags[0] = fatal | report_lying(site, inputs, i, 0, rest, out)
        if fatal:
            return
        if math.hypot(left.unbalanced_trim, left.unbalanced_heel) > 1e-5 * loaded.mass * ship.half_length:
            flags[0] |= IMBALANCE

    tides_checked, tide_flags = False, 0
    for step in range(len(tides)):
        last, extremes = max(step - 1, 0), out.in_step[i, step]
        if step:
            loaded = load(ship, aground.density, inputs.weights[i, step], inputs.tanks[i, step], EXACT)
            if loaded.flags & ~TOO_HEAVY:
                flags[step] = loaded.flags
                return
        aim_at_tide(site, tides[step])
        shifted, pumped = aim_at_loading(site, loaded)
        tides_checked &= not (shifted or pumped)
        # A free surface can make her worse part way through pumping than at either end.
        in_stages = pumped and inputs.check_midway and step >= inputs.first_checked
        share, weakest = 0.0 if step or state.is_known else 1.0, math.nan
        clear_extremes(extremes)
        while share < 1:
            done, share = share, _next_stage(share, weakest) if in_stages else 1.0
            rest = follow(site, done, share, rest, extremes)
            if math.isnan(rest.level):
                flags[step] |= NOT_FOUND
                return
            if done == 0 and share < 1:
                weakest = _weakest(site, share, rest)
            if share < 1:
                flags[step] |= check_tides(site, inputs, i, step, rest, out)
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
        site = Site(
            by_reference(ship), by_reference(system), aground.density, inputs.contacts[i], inputs.state[i], inputs.deck
        )
        _solve_point(by_reference(site), by_reference(inputs), i, by_reference(out))
