"""Follow a ship's balance through a slow change of her loading and the tide, and note the worst that she meets.

The change is made in increments, each short enough that she turns little, her stiffness changes little, and Newton's
method converges at once. Where the increments shrink to nothing the branch has ended, and she falls from there.
"""

import math
from typing import NamedTuple

from sheerleg._geometry.immerse import level_range, whole_volume
from sheerleg._statics.afloat import least_freeboard
from sheerleg._statics.loading import EXACT, Loaded, load
from sheerleg._statics.loading import _volume_in as filled
from sheerleg._statics.vessel import FIRST_TANK, HULL, Ship
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats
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


class Change(NamedTuple):
    """From one loading and tide to another.

    `weights` and `tanks` have three entries: before, after, and room for what lies between. Only a change of the
    liquids needs them; they are empty otherwise.
    """

    before: Loaded
    after: Loaded
    tide_before: float
    tide_after: float
    weights: Floats
    tanks: Floats


class Seen(NamedTuple):
    """The extremes along a path, and its flags. `fall` is the largest, in degrees; `fall_tide` is that of the last."""

    least_heel: float
    most_heel: float
    least_trim: float
    most_trim: float
    gm: float
    freeboard: float
    fall: float
    fall_tide: float
    far_over: bool
    flags: int


@inlined
def nothing_seen() -> Seen:
    return Seen(math.inf, -math.inf, math.inf, -math.inf, math.inf, math.inf, 0.0, -math.inf, False, 0)


@inlined
def noted(ship: Ship, site: Site, seen: Seen, rest: Rest, mass: float) -> Seen:
    level, trim, heel = rest.pose
    gm, freeboard = gm_of(rest, mass), least_freeboard(ship, clipping.rotation(heel, trim), level, site.deck)
    # Coming upright from a large surveyed angle is no danger.
    far = min(abs(heel - site.heel), abs(heel)) > FAR_OVER or min(abs(trim - site.trim), abs(trim)) > FAR_OVER
    return Seen(
        min(seen.least_heel, heel),
        max(seen.most_heel, heel),
        min(seen.least_trim, trim),
        max(seen.most_trim, trim),
        gm if gm < seen.gm else seen.gm,
        min(seen.freeboard, freeboard),
        seen.fall,
        seen.fall_tide,
        seen.far_over or (far and rest.reaction > 0),
        seen.flags,
    )


@inlined
def _fallen(seen: Seen, start: Rest, end: Pose, tide: float) -> Seen:
    a, b = clipping.rotation(start.pose.heel, start.pose.trim), clipping.rotation(end.heel, end.trim)
    angle = math.degrees(math.acos(max(min(a[6] * b[6] + a[7] * b[7] + a[8] * b[8], 1.0), -1.0)))
    fall, at = (max(seen.fall, angle), tide) if angle > _LEAST_FALL else (seen.fall, seen.fall_tide)
    flags = seen.flags | (UNSTABLE_AGROUND if start.reaction > 0 else UNSTABLE_AFLOAT)
    return Seen(seen[0], seen[1], seen[2], seen[3], seen.gm, seen.freeboard, fall, at, seen.far_over, flags)


@inlined
def _sizes(ship: Ship, change: Change) -> tuple[float, float]:
    """The size of the whole change, and the most of it that one increment may take. Gives each tank by its mass."""
    depth, a, b = 2 * ship.half_depth, change.before, change.after
    moments = abs(a.solid[1] - b.solid[1]) + abs(a.solid[2] - b.solid[2]) + abs(a.solid[3] - b.solid[3])
    masses, longest = abs(a.mass - b.mass) + moments / depth, 1.0
    for row in range(change.tanks.shape[1] if len(change.tanks) else 0):
        tank, density = FIRST_TANK + row, change.tanks[0, row, 0]
        before, after = filled(ship, tank, change.tanks[0, row]), filled(ship, tank, change.tanks[1, row])
        for entry, volume in enumerate((before, after, after)):
            given = change.tanks[entry, row]
            given[0], given[1], given[2], given[3] = density, math.nan, math.nan, afloat.liquid_mass(density, volume)
        masses += afloat.liquid_mass(density, abs(after - before))
        longest = min(longest, _FILLING * whole_volume(ship.bvh, tank) / abs(after - before))
    return masses / min(a.mass, b.mass) + abs(change.tide_after - change.tide_before) / depth, longest


@inlined
def loaded_at(ship: Ship, density: float, change: Change, share: float) -> Loaded:
    if len(change.tanks):
        # A weight's row keeps its place from the step that fills it.
        for rows, column in ((change.weights, 0), (change.tanks, 3)):
            for row in range(rows.shape[1]):
                rows[2, row, column] = _between(rows[0, row, column], rows[1, row, column], share)
        return load(ship, density, change.weights[2], change.tanks[2], EXACT)
    a, b = change.before.solid, change.after.solid
    solid = (
        _between(a[0], b[0], share),
        _between(a[1], b[1], share),
        _between(a[2], b[2], share),
        _between(a[3], b[3], share),
    )
    return Loaded(solid, _between(change.before.mass, change.after.mass, share), 0.0, change.after.flags)


@inlined
def _between(before: float, after: float, share: float) -> float:
    return after + (before - after) * (1 - share)


@inlined
def follow(
    ship: Ship, site: Site, change: Change, share: float, stop: float, rest: Rest, seen: Seen
) -> tuple[Rest, Seen]:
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
            seen = _fallen(seen, rest, found.pose, tide) if unstable else seen
            # Where she is neutral for long, the shortest increments would never get through.
            shortest, size = min(2 * shortest, _SHORT), 4 * size
        else:
            shortest, size = _SHORTEST, size / max(strain / 0.9, 0.25)
        rest, share = found, end
        if math.isnan(rest.pose.level):
            break
        seen = noted(ship, site, seen, rest, loaded.mass)
        if share == stop:
            return rest, seen
    return unsolved(ship, Pose(math.nan, 0.0, 0.0)), seen


@inlined
def follow_tide(
    ship: Ship, site: Site, loaded: Loaded, before: float, after: float, rest: Rest, seen: Seen
) -> tuple[Rest, Seen]:
    nothing = ship.midship[:0]
    return follow(ship, site, Change(loaded, loaded, before, after, nothing, nothing), 0.0, 1.0, rest, seen)


@inlined
def float_off(ship: Ship, site: Site, loaded: Loaded, tide: float, rest: Rest, seen: Seen) -> tuple[Rest, Seen, float]:
    """Raise the tide until no contact pushes. Also gives the tide at which she leaves the ground."""
    rise, aground = ship.half_depth / 4, rest.reaction > 0
    for _ in range(60):
        if not rest.reaction > 0:
            break
        rest, seen = follow_tide(ship, site, loaded, tide, tide + rise, rest, seen)
        tide, rise = tide + rise, 2 * rise
    R, lowest = clipping.rotation(rest.pose.heel, rest.pose.trim), seen.fall_tide
    touch(ship, loaded.mass, site.contacts, 0.0, R, rest.pose.level)
    for c in site.contacts:
        lowest = max(lowest, c[SUNK] + (0.0 if math.isnan(c[STIFFNESS]) else c[PRELOAD] / c[RATE]))
    # Upside down, it is not her contacts that would meet the ground.
    return rest, seen, lowest if aground or R[8] > 0 else math.nan


@inlined
def tide_for(ship: Ship, site: Site, loaded: Loaded, tide: float, rest: Rest, wanted: float) -> float:
    """The first tide from this one at which the reaction is `wanted`, by Newton's method along the path.

    On the ebb the search ends early where she falls or dries out, since the pull is enough down to there.
    """
    way, longest = 1.0 if rest.reaction > wanted else -1.0, ship.half_depth / 2
    near, far, tried = tide, way * math.inf, tide
    copy_forces(site.contacts, FORCE, AT_TIDE)
    for _ in range(500):
        copy_forces(site.contacts, AT_TIDE, FORCE)
        found, seen = follow_tide(ship, site, loaded, near, tried, rest, nothing_seen())
        step = (wanted - found.reaction) / reaction_per_tide(site.contacts, found)
        if math.isnan(found.pose.level):
            break
        if abs(step) < 1e-7 and not seen.fall:
            return tried + step
        dry = found.pose.level < level_range(ship.bvh, HULL, clipping.rotation(found.pose.heel, found.pose.trim))[0]
        if (found.reaction > wanted) == (way > 0) and not (way < 0 and (seen.fall or dry)):
            near, rest = tried, found
            copy_forces(site.contacts, FORCE, AT_TIDE)
        else:
            far = tried
        if abs(far - near) < 1e-7:
            return max(near, far)
        tried += step
        if not (0 < way * (tried - near) < longest and way * (far - tried) > 0):
            tried, longest = (near + way * longest, 2 * longest) if math.isinf(far) else ((near + far) / 2, longest)
    return math.nan
