"""Find a hull's centreline and keel, wherever its origin is."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sheerleg._geometry.mesh import Mesh, cut

_STATIONS = 11
# Shares of her breadth, both assumed: an offset that is only rounding, and a drop in the keel that is an appendage.
_ROUNDING, _APPENDAGE = 1e-4, 0.05


class Keel(NamedTuple):
    """`y` is the centreline. It is `doubtful` if it is not at 0, and her bottom is not symmetric about it."""

    y: float
    z: float
    doubtful: bool


@lru_cache(maxsize=4)
def keel_of(hull: Mesh) -> Keel:
    """The middle of her bottom at most stations, and her lowest z amidships, leaving out any fin or dome there."""
    low, high = hull.bounds
    breadth, x = (high - low)[1], hull.triangles[..., 0].T
    aft, fore = np.minimum.reduce(x), np.maximum.reduce(x)
    found = {}
    for share in np.linspace(-0.3, 0.3, _STATIONS):
        at = (low + high)[0] / 2 + share * (high - low)[0]
        section = cut(hull.triangles[(aft <= at) & (at <= fore)], (1, 0, 0), at)
        if len(section):
            bottom, top = section[..., 2].min(), section[..., 2].max()
            # Just the lowest part, which no sponson or deckhouse reaches.
            level = bottom + 0.1 * min(top - bottom, breadth)
            (_, y0, z0), (_, y1, z1) = section[(section[..., 2] < level).sum(axis=1) == 1].transpose(1, 2, 0)
            y = y0 + (level - z0) / (z1 - z0) * (y1 - y0)
            if len(y):
                found[abs(share), share] = (y.min() + y.max()) / 2, bottom, (y.min() + y.max()) / 2 - y.mean()
    middle = (low + high)[1] / 2
    if not found:
        return Keel(float(middle), float(low[2]), False)
    centre, usual, asymmetry = np.median(list(found.values()), axis=0)
    amidships = found[min(found)][1]
    # A mesh of a symmetric hull is seldom quite symmetric, and her extremes are the better guide.
    centre = middle if abs(centre - middle) < 10 * _ROUNDING * breadth else centre
    centre = 0.0 if abs(centre) < _ROUNDING * breadth else centre
    doubtful = centre != 0 and max(abs(centre - middle), abs(asymmetry)) > 10 * _ROUNDING * breadth
    return Keel(float(centre), float(usual if amidships < usual - _APPENDAGE * breadth else amidships), bool(doubtful))
