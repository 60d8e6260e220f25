"""Signs that a file is not in the units or axes that we take it to be in."""

from collections.abc import Iterator

import numpy as np

from sheerleg._geometry.mesh import Mesh, cones, cut

_LONGEST_SHIP = 600


def doubts(mesh: Mesh) -> Iterator[str]:
    low, high = mesh.bounds
    size = high - low
    length, breadth, depth = size
    volume, *moments, area = cones(mesh.triangles, (low + high) / 2).sum(axis=0)
    lopsided = np.abs(moments) / (volume * size)
    if size.max() > _LONGEST_SHIP:
        yield f"it is {size.max():,.0f} m long; if the file is in millimetres set `scale = 0.001`, or 0.3048 for feet"
    if max(breadth, depth) > 1.2 * length:
        yield f"it is longest along {'y' if breadth > depth else 'z'}, but x should point forward; check `axes`"
    elif lopsided[1] > 0.01 and lopsided[2] < 0.1 * lopsided[1]:
        yield "it is symmetric in z and not in y, but y should point to port and z up; check `axes`"
    elif lopsided[1] > 0.02 and min(abs(low[1]), abs(high[1])) < 0.005 * breadth:
        yield "it lies on one side of y = 0 and is not symmetric; if it is half a hull, set `mirror = true`"
    elif high[2] < 0.02 * depth or _narrows_upwards(mesh, low[2], depth):
        yield "it looks upside down, but z should point up; check `axes`"
    if volume < 0.01 * area * size.min():
        yield "it is a thin shell, with a second skin inside the first, so only its plating displaces water"


def _narrows_upwards(mesh: Mesh, keel: float, depth: float) -> bool:
    """A hull's waterplane grows on the way up from its keel, even if a deckhouse makes it shrink later."""
    areas = []
    for share in (0.03, 0.2, 0.4, 0.9):
        ends = cut(mesh.triangles, (0, 0, 1), keel + share * depth) - mesh.triangles[0, 0]
        areas.append(abs(np.cross(ends[:, 0], ends[:, 1])[:, 2].sum()))
    return bool((np.diff(areas) < -0.005 * areas[0]).all())
