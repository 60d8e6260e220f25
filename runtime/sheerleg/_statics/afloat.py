"""A floating ship, sunk to her displacement and balanced in trim and then in heel, one unknown inside another.

It has the elements of the statics core, but not its driver, which would make a first run half as long again.
"""

import math
from typing import NamedTuple

from sheerleg._geometry.immerse import Rotation, immerse
from sheerleg._statics.liquids import find_level
from sheerleg._statics.loading import Loaded
from sheerleg._statics.roots import Search, next_try, start_search
from sheerleg._statics.vessel import HULL, Ship
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg_kernels import _statics, afloat, clipping, stability

Loading = tuple[float, float, float, float, float, float, float]
# The last step is linearised, so the error is about the square of this many degrees.
_TOLERANCE = 1e-5
# Longer steps, in degrees, could pass over a narrow range of stability.
_TRIM_REACH, _HEEL_REACH = 5.0, 2.0
# A lever or a metacentric height below this, in metres, is rounding error.
NEUTRAL = 1e-10


class Balance(NamedTuple):
    """The ship at one heel, sunk and trimmed to her balance. `trim` is NaN if that was not found.

    Most fields are those of the kernel `levers`. `buoyancy` is the world Y of her centre of buoyancy.
    """

    heel: float
    trim: float
    level: float
    gz: float
    gz_slope: float
    gm: float
    gml: float
    trim_rate: float
    energy: float
    trimming: float
    buoyancy: float


@inlined
def moments(
    ship: Ship, loaded: Loaded, heel: float, trim: float, first: int, rough: bool
) -> tuple[Loading, float, bool]:
    """The summed load of the solids and of the liquids from `first` on; the Y of B; and whether the load is precise."""
    R = clipping.rotation(heel, trim)
    N = _statics.loading(trim, _statics.solid(R, 0.0, loaded.solid)).loading
    buoyancy, precise = 0.0, True
    for liquid in ship.liquids[first:]:
        if liquid.volume > 0:
            tilt = 0.0 if liquid.tree == HULL else loaded.tilt
            level, wet, exact = find_level(ship.bvh, liquid, clipping.rotation(heel + tilt, trim) if tilt else R, rough)
            # With the volume that she displaces, the sea is a tank of negative density.
            element = _statics.tank(liquid.density, liquid.volume, 0.0, level, wet.volume, wet.moment, wet.waterplane)
            found, liquid.level, precise = _statics.loading(trim, element), level, precise and exact
            buoyancy = -found.N_Y / loaded.mass if liquid.tree == HULL else buoyancy
            L = stability.tilted_load(tilt, trim, found.loading) if tilt else found.loading
            N = (N[0] + L[0], N[1] + L[1], N[2] + L[2], N[3] + L[3], N[4] + L[4], N[5] + L[5], N[6] + L[6])
    return N, buoyancy, precise


@in_loop
def _next_angle(search: Search, lever: float, height: float, reach: float) -> Search:
    """From a restoring lever and its metacentric height. From an unstable balance she goes the positive way."""
    return next_try(search, lever if height > 0 else lever - NEUTRAL, math.radians(height), reach, 0.0)


@inlined
def balance(ship: Ship, loaded: Loaded, heel: float, trim: float, free: bool) -> Balance:
    """Sink her at this heel, and if she is `free`, find the stable trim that `trim` leads to."""
    search, sea = start_search(trim, -math.inf, math.inf), ship.liquids[HULL]
    for attempt in range(150):
        trim = search.x
        N, buoyancy, precise = moments(ship, loaded, heel, trim, HULL, free and attempt == 0)
        found = afloat.levers(loaded.mass, trim, 1.0 if free else 0.0, N)
        gz, gm, gml, trimming, step = found.gz, found.gm, found.gml, found.trimming, found.trim_step
        neutral = abs(trimming) < NEUTRAL and abs(gml) < NEUTRAL
        if not precise:
            search = start_search(trim + (step if abs(step) < _TRIM_REACH else 0.0), -math.inf, math.inf)
        elif not free or neutral or (gml > 0 and abs(step) < _TOLERANCE):
            step = 0.0 if neutral else step
            # To first order the sea's surface turns about its own centre, if it has one.
            level = _statics.point(clipping.rotation(heel, trim + step), (0.0, 0.0, 0.0), sea.pivot).at_Z
            level = level if math.isfinite(level) else sea.level
            slope, rate = found.gz_slope, found.trim_rate
            return Balance(heel, trim + step, level, gz, slope, gm, gml, rate, found.energy, trimming, buoyancy)
        else:
            search = _next_angle(search, trimming, gml, _TRIM_REACH)
    return not_found(heel)


@inlined
def not_found(heel: float) -> Balance:
    nan = math.nan
    return Balance(heel, nan, nan, nan, nan, nan, nan, nan, nan, nan, nan)


@inlined
def has_list(upright: Balance) -> bool:
    return abs(upright.gz) > 1e3 * NEUTRAL


@inlined
def is_unstable(state: Balance) -> bool:
    return min(state.gz_slope, state.gm) < -NEUTRAL


@inlined
def heel_to(ship: Ship, loaded: Loaded, last: Balance, heel: float, free: bool) -> Balance:
    """The balance at a heel near the last one."""
    change = last.trim_rate * (heel - last.heel)
    return balance(ship, loaded, heel, last.trim + (change if abs(change) < _TRIM_REACH else 0.0), free)


@inlined
def come_to_rest(ship: Ship, loaded: Loaded, state: Balance, free: bool) -> Balance:
    """The stable heel that she reaches from `state` if she is let go slowly."""
    search = start_search(state.heel, -math.inf, math.inf)
    for _ in range(300):
        slope = state.gz_slope if state.gz_slope > NEUTRAL else 0.0
        neutral = abs(state.gz) < NEUTRAL and state.gz_slope > -NEUTRAL
        if math.isnan(state.trim) or neutral or abs(state.gz) < math.radians(1e-9) * slope:
            return state
        search = _next_angle(search, state.gz, slope, _HEEL_REACH)
        state = heel_to(ship, loaded, state, search.x, free)
    return not_found(math.nan)


@inlined
def wets_closed_deck(ship: Ship, R: Rotation, level: float) -> bool:
    deck = len(ship.liquids)
    return len(ship.bvh.trees) > deck and immerse(ship.bvh, deck, R, level).area > 0


@inlined
def least_freeboard(ship: Ship, R: Rotation, level: float, points: Floats) -> float:
    least = math.inf
    for point in points:
        least = min(least, stability.freeboard(R, level, (point[0], point[1], point[2]), ship.origin))
    return least
