"""Follow a ship's balance through a slow change of her loading and the tide, and record the extremes on the way.

The change is made in increments, each short enough that she turns little, her stiffness changes little, and Newton's
method converges at once. Where the increments shrink to nothing the branch has ended, and she falls from there.
"""

import math
from typing import NamedTuple

from sheerleg._geometry.immerse import level_range, whole_volume
from sheerleg._statics.afloat import least_freeboard
from sheerleg._statics.liquids import PRESSED, set_liquid
from sheerleg._statics.loading import Loaded, set_displacement
from sheerleg._statics.roots import next_try, start_search
from sheerleg._statics.vessel import FIRST_TANK, HULL, Ship
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.grounding._contacts import (
    AT_INCREMENT,
    AT_TIDE,
    FORCE,
    PRELOAD,
    RATE,
    STIFFNESS,
    SUNK,
    copy_forces,
    is_stable,
    touch,
)
from sheerleg.grounding._flags import FAR_OVER, UNSTABLE_AFLOAT, UNSTABLE_AGROUND
from sheerleg.grounding._settle import Pose, Rest, Site, carry_on, descend, gm_of, reaction_per_tide, unsolved
from sheerleg_kernels import afloat, clipping

# Increments, as a share of her weight or depth: the shortest, the first from a knife edge, and the shortest that her
# stiffness can ask for.
_SHORTEST, _FIRST, _SHORT = 1e-8, 1e-6, 1e-3
# One increment may change her stiffness by this share, and fill this share of a tank.
_STIFFENING, _FILLING = 0.4, 1 / 16
# A shorter jump, in degrees, is the start of a loll and not a fall.
_LEAST_FALL = 0.25
_TIDE_TOLERANCE = 1e-7


class Change(NamedTuple):
    """From one loading and tide to another.

    `volumes` has a row for the tanks before and one for after. It is empty if no liquid changes.
    """

    before: Loaded
    after: Loaded
    tide_before: float
    tide_after: float
    volumes: Floats


@inlined
def clear_extremes(extremes: Record) -> None:
    extremes.least_heel = extremes.least_trim = extremes.gm = extremes.freeboard = math.inf
    extremes.most_heel = extremes.most_trim = extremes.fall_tide = -math.inf
    extremes.fall, extremes.far_over, extremes.flags = 0.0, 0, 0


@inlined
def update_extremes(ship: Ship, site: Site, extremes: Record, rest: Rest, mass: float) -> None:
    level, trim, heel = rest.pose
    gm, freeboard = gm_of(rest, mass), least_freeboard(ship, clipping.rotation(heel, trim), level, site.deck)
    extremes.least_heel, extremes.most_heel = min(extremes.least_heel, heel), max(extremes.most_heel, heel)
    extremes.least_trim, extremes.most_trim = min(extremes.least_trim, trim), max(extremes.most_trim, trim)
    extremes.gm, extremes.freeboard = gm if gm < extremes.gm else extremes.gm, min(extremes.freeboard, freeboard)
    # Coming upright from a large surveyed angle is no danger.
    far = min(abs(heel - site.heel), abs(heel)) > FAR_OVER or min(abs(trim - site.trim), abs(trim)) > FAR_OVER
    if far and rest.reaction > 0:
        extremes.far_over = 1


@inlined
def _record_fall(extremes: Record, start: Rest, end: Pose, tide: float) -> None:
    a, b = clipping.rotation(start.pose.heel, start.pose.trim), clipping.rotation(end.heel, end.trim)
    angle = math.degrees(math.acos(max(min(a[6] * b[6] + a[7] * b[7] + a[8] * b[8], 1.0), -1.0)))
    if angle > _LEAST_FALL:
        extremes.fall, extremes.fall_tide = max(extremes.fall, angle), tide
    extremes.flags |= UNSTABLE_AGROUND if start.reaction > 0 else UNSTABLE_AFLOAT


@inlined
def _sizes(ship: Ship, change: Change) -> tuple[float, float]:
    """The size of the whole change, and the most of it that one increment may take."""
    depth, a, b = 2 * ship.half_depth, change.before, change.after
    moments = abs(a.solid[1] - b.solid[1]) + abs(a.solid[2] - b.solid[2]) + abs(a.solid[3] - b.solid[3])
    masses, longest = abs(a.mass - b.mass) + moments / depth, 1.0
    for row in range(change.volumes.shape[1] if len(change.volumes) else 0):
        liquid, pumped = ship.liquids[FIRST_TANK + row], abs(change.volumes[1, row] - change.volumes[0, row])
        masses += afloat.liquid_mass(liquid.density, pumped)
        if pumped:
            longest = min(longest, _FILLING * whole_volume(ship.bvh, liquid.tree) / pumped)
    return masses / min(a.mass, b.mass) + abs(change.tide_after - change.tide_before) / depth, longest


@inlined
def loaded_at(ship: Ship, density: float, change: Change, share: float) -> Loaded:
    """Her loading at a share of a change. If any liquid changes, this also sets `ship.liquids`."""
    a, b = change.before.solid, change.after.solid
    solid = (
        _between(a[0], b[0], share),
        _between(a[1], b[1], share),
        _between(a[2], b[2], share),
        _between(a[3], b[3], share),
    )
    mass = _between(change.before.mass, change.after.mass, share)
    if not len(change.volumes):
        return Loaded(solid, mass, 0.0, change.after.flags)
    for row in range(change.volumes.shape[1]):
        liquid, volume = ship.liquids[FIRST_TANK + row], _between(change.volumes[0, row], change.volumes[1, row], share)
        set_liquid(liquid, liquid.density, volume if volume > PRESSED * whole_volume(ship.bvh, liquid.tree) else 0.0)
    return set_displacement(ship, density, solid, mass, 0)


@inlined
def _between(before: float, after: float, share: float) -> float:
    return after + (before - after) * (1 - share)


@inlined
def follow(ship: Ship, site: Site, change: Change, share: float, stop: float, rest: Rest, extremes: Record) -> Rest:
    """From `rest`, at one share of the change, to another. From no stable balance she first goes down to one."""
    span, longest = _sizes(ship, change)
    size, shortest = longest, _SHORTEST
    if not is_stable(rest.pivots):
        # The start of the change decides which way she goes.
        size, shortest = _FIRST / span, 2 * _FIRST
    for _ in range(0 if math.isnan(rest.pose.level) else 100_000):
        size = min(size, longest, stop - share)
        end = share + size if size < stop - share else stop
        loaded = loaded_at(ship, site.density, change, end)
        tide = _between(change.tide_before, change.tide_after, end)
        copy_forces(site.contacts, FORCE, AT_INCREMENT)
        found, strain = carry_on(ship, site, loaded, tide, rest, end == stop)
        # Stiffness that changes fast could pass through zero and back, unseen.
        if strain <= 1 and found.touching == rest.touching and size * span > _SHORT:
            for axis in (1, 2):
                a, b = rest.pivots[axis], found.pivots[axis]
                strain = max(strain, min(abs(a - b) / (_STIFFENING * max(a, b)), 2.0))
        if strain > 1:
            copy_forces(site.contacts, AT_INCREMENT, FORCE)
            if size * span > shortest:
                size *= min(0.9 / strain, 0.7)
                continue
            found, unstable = descend(ship, site, loaded, tide, rest)
            if unstable:
                _record_fall(extremes, rest, found.pose, tide)
            # Where she is neutral for long, the shortest increments would never get through.
            shortest, size = min(2 * shortest, _SHORT), 4 * size
        else:
            shortest, size = _SHORTEST, size / max(strain / 0.9, 0.25)
        rest, share = found, end
        if math.isnan(rest.pose.level):
            break
        update_extremes(ship, site, extremes, rest, loaded.mass)
        if share == stop:
            return rest
    return unsolved(ship, Pose(math.nan, 0.0, 0.0))


@inlined
def follow_tide(
    ship: Ship, site: Site, loaded: Loaded, before: float, after: float, rest: Rest, extremes: Record
) -> Rest:
    return follow(ship, site, Change(loaded, loaded, before, after, site.deck[:0]), 0.0, 1.0, rest, extremes)


@inlined
def float_off(ship: Ship, site: Site, loaded: Loaded, tide: float, rest: Rest, extremes: Record) -> tuple[Rest, float]:
    """Raise the tide until no contact pushes. Also gives the tide at which she leaves the ground."""
    rise, aground = ship.half_depth / 4, rest.reaction > 0
    for _ in range(60):
        if not rest.reaction > 0:
            break
        rest = follow_tide(ship, site, loaded, tide, tide + rise, rest, extremes)
        tide, rise = tide + rise, 2 * rise
    R, lowest = clipping.rotation(rest.pose.heel, rest.pose.trim), extremes.fall_tide
    touch(ship, loaded.mass, site.contacts, 0.0, R, rest.pose.level)
    for c in site.contacts:
        lowest = max(lowest, c[SUNK] + (0.0 if math.isnan(c[STIFFNESS]) else c[PRELOAD] / c[RATE]))
    # Upside down, it is not her contacts that would meet the ground.
    return rest, lowest if aground or R[8] > 0 else math.nan


@inlined
def tide_for(ship: Ship, site: Site, loaded: Loaded, tide: float, rest: Rest, wanted: float, extremes: Record) -> float:
    """The first tide from this one at which the reaction is `wanted`, by Newton's method along the path.

    On the ebb the search ends early where she falls or dries out, since the pull is enough down to there.
    `extremes` is scratch space.
    """
    rising, reach, near = rest.reaction > wanted, ship.half_depth / 2, tide
    search = start_search(tide, tide, math.inf) if rising else start_search(tide, -math.inf, tide)
    copy_forces(site.contacts, FORCE, AT_TIDE)
    for _ in range(500):
        copy_forces(site.contacts, AT_TIDE, FORCE)
        clear_extremes(extremes)
        tried, found = search.x, follow_tide(ship, site, loaded, near, search.x, rest, extremes)
        if math.isnan(found.pose.level):
            break
        spare, slope = wanted - found.reaction, -reaction_per_tide(site.contacts, found)
        if abs(spare / slope) < _TIDE_TOLERANCE and not extremes.fall:
            return tried - spare / slope
        dry = found.pose.level < level_range(ship.bvh, HULL, clipping.rotation(found.pose.heel, found.pose.trim))[0]
        search = next_try(search, -math.inf if not rising and (extremes.fall or dry) else spare, slope, reach, 0.0)
        if search.high - search.low < _TIDE_TOLERANCE:
            return search.high
        # Each try starts from the last that was short of the answer, so she stays on her path.
        if tried == (search.low if rising else search.high):
            near, rest, reach = tried, found, max(reach, abs(tried - tide))
            copy_forces(site.contacts, FORCE, AT_TIDE)
    return math.nan
