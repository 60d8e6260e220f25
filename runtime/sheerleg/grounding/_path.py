"""Follow her through a change of loading or tide, and record the extremes on the way."""

import math

from sheerleg._geometry.immerse import level_range
from sheerleg._statics.afloat import least_freeboard
from sheerleg._statics.equilibrium import FOUND, final_pose
from sheerleg._statics.path import advance, start_path
from sheerleg._statics.roots import next_try, start_search
from sheerleg._statics.system import Z, restore, save
from sheerleg._statics.vessel import HULL
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.records import Record
from sheerleg.grounding._flags import FAR_OVER, UNSTABLE_AFLOAT, UNSTABLE_AGROUND
from sheerleg.grounding._site import AT_TIDE, Rest, Site, aim_at_tide, reaction_per_tide, rest_of, tide_of
from sheerleg_kernels import _statics, clipping

# A shorter jump, in degrees, is the start of a loll and not a fall.
_LEAST_FALL = 0.25
_TIDE_TOLERANCE, _UNSTABLE_TOLERANCE = 1e-7, 1e-6


@inlined
def clear_extremes(extremes: Record) -> None:
    extremes.least_heel = extremes.least_trim = extremes.gm = extremes.freeboard = math.inf
    extremes.most_heel = extremes.most_trim = extremes.fall_tide = -math.inf
    extremes.fall, extremes.far_over, extremes.flags = 0.0, 0, 0


@inlined
def update_extremes(site: Site, extremes: Record, rest: Rest) -> None:
    level, trim, heel, reaction, gm = rest
    freeboard = least_freeboard(site.ship, clipping.rotation(heel, trim), level, site.deck)
    extremes.least_heel, extremes.most_heel = min(extremes.least_heel, heel), max(extremes.most_heel, heel)
    extremes.least_trim, extremes.most_trim = min(extremes.least_trim, trim), max(extremes.most_trim, trim)
    extremes.gm, extremes.freeboard = gm if gm < extremes.gm else extremes.gm, min(extremes.freeboard, freeboard)
    if _past_far_over(site, rest) > 0 and reaction > 0:
        extremes.far_over = 1


@inlined
def _past_far_over(site: Site, rest: Rest) -> float:
    """In degrees. Coming upright from a large surveyed angle is no danger."""
    heeled, trimmed = abs(rest.heel - site.state.surveyed_heel), abs(rest.trim - site.state.surveyed_trim)
    return float(max(min(heeled, abs(rest.heel)), min(trimmed, abs(rest.trim))) - FAR_OVER)


@inlined
def follow(site: Site, share: float, stop: float, rest: Rest, extremes: Record) -> Rest:
    """From `rest`, at one share of the change that the system is aimed at, to another."""
    path = start_path(site.system, share)
    while path.share < stop:
        path = advance(site.system, path, stop)
        if path.outcome != FOUND:
            return Rest(math.nan, 0.0, 0.0, 0.0, math.nan)
        if path.unstable:
            extremes.flags |= UNSTABLE_AGROUND if rest.reaction > 0 else UNSTABLE_AFLOAT
            if path.fall > _LEAST_FALL:
                extremes.fall, extremes.fall_tide = max(extremes.fall, path.fall), tide_of(site)
        rest = rest_of(site.system)
        update_extremes(site, extremes, rest)
    return rest


@inlined
def follow_tide(site: Site, tide: float, rest: Rest, extremes: Record) -> Rest:
    aim_at_tide(site, tide)
    return follow(site, 0.0, 1.0, rest, extremes)


@inlined
def float_off(site: Site, rest: Rest, extremes: Record) -> tuple[Rest, float]:
    """Raise the tide until no contact pushes. Also gives the tide at which she leaves the ground."""
    rise, aground = site.ship.half_depth / 4, rest.reaction > 0
    for _ in range(60):
        if not rest.reaction > 0:
            break
        rest, rise = follow_tide(site, tide_of(site) + rise, rest, extremes), 2 * rise
    (place, R), lowest = final_pose(site.system.bodies[0]), extremes.fall_tide
    for i, contact in enumerate(site.contacts):
        lowest = max(lowest, -contact.rest - _statics.point(R, place, site.system.contacts[i].at).position[Z])
    # Upside down, it is not her contacts that would meet the ground.
    return rest, lowest if aground or R[8] > 0 else math.nan


@inlined
def _clearance(site: Site, rest: Rest) -> float:
    """Once she has dried out, her height above the sea is at least this."""
    return level_range(site.ship.bvh, HULL, clipping.rotation(rest.heel, rest.trim))[0] - rest.level


@inlined
def tide_for(site: Site, rest: Rest, wanted: float, extremes: Record) -> float:
    """The first tide from this one at which the reaction is `wanted`, by Newton's method along the path.

    On the ebb the search ends early where she falls or dries out, since the pull is enough down to there.
    `extremes` is scratch space.
    """
    rising, reach, tide = rest.reaction > wanted, site.ship.half_depth / 2, tide_of(site)
    search = start_search(tide, tide, math.inf) if rising else start_search(tide, -math.inf, tide)
    save(site.system, AT_TIDE)
    for _ in range(500):
        restore(site.system, AT_TIDE)
        clear_extremes(extremes)
        tried, found = search.x, follow_tide(site, search.x, rest, extremes)
        if math.isnan(found.level):
            break
        spare, slope = wanted - found.reaction, -reaction_per_tide(site.system)
        if abs(spare / slope) < _TIDE_TOLERANCE and not extremes.fall:
            return tried - spare / slope
        dry = _clearance(site, found) > 0
        search = next_try(search, -math.inf if not rising and (extremes.fall or dry) else spare, slope, reach, 0.0)
        if search.high - search.low < _TIDE_TOLERANCE:
            return search.high
        # Each try starts from the last that was short of the answer, so she stays on her path.
        if tried == (search.low if rising else search.high):
            rest, reach = found, max(reach, abs(tried - tide))
            save(site.system, AT_TIDE)
    return math.nan


@inlined
def unstable_tide(site: Site, rest: Rest) -> tuple[float, Rest]:
    """The tide at which the ebb first makes her fall, loll or go far over, and how she lies just before.

    The tide is NaN if her contacts hold her up when she has dried out. The system is left wherever the search ended.
    """
    system, tide = site.system, tide_of(site)
    if rest.reaction > 0 and (not system.bodies[0].stable or _past_far_over(site, rest) > 0):
        return tide, rest
    fall = site.ship.half_depth
    while fall > _UNSTABLE_TOLERANCE:
        aim_at_tide(site, tide - fall)
        path = start_path(system, 0.0)
        while path.share < 1:
            save(system, AT_TIDE)
            path = advance(system, path, 1.0)
            if path.outcome != FOUND or path.unstable:
                return tide, rest
            found = rest_of(system)
            if found.reaction > 0 and _past_far_over(site, found) > 0:
                # The limit is in this increment, so go over it again in shorter ones.
                fall = (tide - tide_of(site)) / 4
                restore(system, AT_TIDE)
                break
            if _clearance(site, found) > 0.01 * site.ship.half_depth:
                return math.nan, found
            rest, tide = found, tide_of(site)
    return tide, rest
