"""The level of a liquid that keeps its volume as its container turns."""

import math

from sheerleg._geometry.hierarchy import Hierarchy
from sheerleg._geometry.immerse import Rotation, Wet, immerse, level_range, whole_volume
from sheerleg._statics.roots import next_try, start_search
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.records import Record
from sheerleg_kernels import afloat, clipping

# The last step is linearised, so the error is about the square of this share of the volume.
_TOLERANCE, _ROUGH = 1e-6, 1e-2
# A tank within this share of empty or full has no free surface.
PRESSED = 1e-9
_ORIGIN = (0.0, 0.0, 0.0)


@inlined
def set_liquid(liquid: Record, density: float, volume: float) -> None:
    liquid.density, liquid.volume, liquid.pivot[0] = density, volume, math.nan


@inlined
def find_level(bvh: Hierarchy, liquid: Record, R: Rotation, rough: bool) -> tuple[float, Wet, bool]:
    """A level, what lies under it, and whether that is precise. A `rough` one will do for a first step in trim."""
    tree, wanted, pivot = liquid.tree, liquid.volume, liquid.pivot
    capacity, (low, high) = whole_volume(bvh, tree), level_range(bvh, tree, R)
    if wanted >= (1 - PRESSED) * capacity:
        root, nothing = bvh.nodes[bvh.trees[tree, 0] + 1], _ORIGIN + _ORIGIN
        whole = clipping.immersion(*(R + (high, root[6], root[7], root[8], root[9]) + nothing))
        return high, Wet(capacity, whole.moment, nothing, root[10], 0.0, 0.0), True
    # To first order, the surface turns about its own centre.
    level = R[6] * pivot[0] + R[7] * pivot[1] + R[8] * pivot[2]
    search = start_search(level if low < level < high else low + (high - low) * wanted / capacity, low, high)
    room, tries = min(wanted, capacity - wanted), 0
    while True:
        level, wet, tries = search.x, immerse(bvh, tree, R, search.x), tries + 1
        area, error = wet.waterplane[0], wet.volume - wanted
        precise = abs(error) <= _TOLERANCE * room + 1e-14 * capacity or tries == 80
        if precise or (rough and abs(error) <= _ROUGH * room and search.low < level - error / area < search.high):
            moments = (wet.waterplane[1], wet.waterplane[2], area * level - error)
            pivot[0], pivot[1], pivot[2] = afloat.ship_point(R, area, moments, _ORIGIN)
            return level, wet, precise
        search = next_try(search, error, area, math.inf, 0.0)
