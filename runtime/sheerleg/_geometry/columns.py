"""A hull's cross-sections, each as upright columns of solid. Bodies that touch or overlap make one solid."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._geometry.mesh import Indices, normals
from sheerleg._sweep.memory import Floats


class Columns(NamedTuple):
    """Stretches of solid, in order of station, then y, then z. Those above one another share a `strip`.

    `y` and `top` hold the starboard and port ends. `bottom` is at the middle. `facing_up` tells of the top.
    """

    station: Indices
    strip: Indices
    y: Floats
    top: Floats
    bottom: Floats
    facing_up: NDArray[np.bool_]


def faces_up(triangles: Floats) -> NDArray[np.bool_]:
    """Within 45 degrees."""
    x, y, z = normals(triangles).T
    return np.asarray(z > np.hypot(x, y) * (1 + 1e-9))


def ranges(starts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """Every index in each range, after the number of its range."""
    counts = stops - starts
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (starts + counts - np.cumsum(counts))[owner]


def winding_numbers(line: NDArray[Any], change: NDArray[Any]) -> NDArray[Any]:
    """How many solids a ray is in after each crossing. The crossings are sorted by `line`, and `change` is +1 or -1."""
    depth = np.cumsum(change)
    # Count from each line's own start, so that a crack or a grazed edge on one does not spoil the rest.
    return np.asarray(depth - (depth - change)[np.searchsorted(line, line)])


def columns(triangles: Floats, stations: Floats, gap: float) -> Columns:
    """`stations` are rising values of x. Solids less than `gap` above one another are joined."""
    face, station, ends = _sections(triangles, stations)
    # Between the y of one corner of a section and the next, its edges lie one above another.
    corners, index = np.unique((station[:, None] + 1j * ends[..., 0]).ravel(), return_inverse=True)
    first, last = index.reshape(-1, 2).T
    edge, strip = ranges(np.minimum(first, last), np.maximum(first, last))
    y = np.column_stack([corners.imag[strip], corners.imag[strip + 1]])
    (y0, z0), (y1, z1) = ends[edge].transpose(1, 2, 0)[..., None]
    z = z0 + (y - y0) / (y1 - y0) * (z1 - z0)
    is_top, middle = (normals(triangles)[:, 2] > 0)[face[edge]], (z[:, 0] + z[:, 1]) / 2
    order = np.lexsort((middle + gap * is_top, strip))
    change = np.where(is_top[order], -1, 1)
    depth = winding_numbers(strip[order], change)
    entered = np.maximum.accumulate(np.where((depth == 1) & (change == 1), np.arange(len(order)), 0))
    left = (depth == 0) & (change == -1)
    tops, bottoms = order[left], order[entered[left]]
    facing_up = faces_up(triangles)[face[edge[tops]]]
    return Columns(station[edge[tops]], strip[tops], y[tops], z[tops], middle[bottoms], facing_up)


def _sections(triangles: Floats, stations: Floats) -> tuple[Indices, Indices, Floats]:
    """For each edge of each section: its triangle, its station, and (y, z) at its two ends."""
    # With the corners in order of x, two triangles give the very same point on the side that they share.
    ordered = np.take_along_axis(triangles, triangles[..., :1].argsort(axis=1), axis=1)
    face, station = ranges(np.searchsorted(stations, ordered[:, 0, 0]), np.searchsorted(stations, ordered[:, 2, 0]))
    x, (aft, middle, fore) = stations[station, None], ordered[face].swapaxes(0, 1)
    behind = x < middle[:, :1]
    sides = [(aft, fore), (np.where(behind, aft, middle), np.where(behind, middle, fore))]
    ends = [a[:, 1:] + (x - a[:, :1]) / (b[:, :1] - a[:, :1]) * (b - a)[:, 1:] for a, b in sides]
    return face, station, np.stack(ends, axis=1)
