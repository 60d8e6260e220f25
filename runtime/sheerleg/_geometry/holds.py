"""Find the hollows that the rising sea cannot enter until it is over their rim, and put a level lid on each.

Water runs down the wetted surface to a lowest point. There it stays, or drips to the surface below or to the sea.
A hollow's lid is at the least height at which a path leads from it to the sea.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from sheerleg._geometry.clip import clip, plan_areas, zero_between
from sheerleg._geometry.flood import Flood
from sheerleg._geometry.mesh import Indices, Mask
from sheerleg._geometry.rays import point_hits
from sheerleg._geometry.topology import components
from sheerleg._sweep.memory import Floats


class Hold(NamedTuple):
    lid: Floats
    volume: float


class Lidded(NamedTuple):
    """`skin` is closed by the lids. `sheets` is what still has the sea on both sides."""

    skin: Floats
    holds: list[Hold]
    sheets: Floats


def lidded(flood: Flood, least_volume: float, least_depth: float) -> Lidded | None:
    """None if there is no hollow of that size."""
    triangles, corners = flood.facing(flood.wet), flood.wetted_corners()
    # Heights in whole steps, so that rounding makes no hollows in a flat.
    step = flood.size * 2.0**-36
    z = np.rint(triangles[..., 2] / step)
    upward = plan_areas(triangles)
    lowest = np.minimum.reduce(z.T)
    if not len(z) or not _has_pit(corners, z, lowest, upward > 0):
        return None
    basin, spill, hollow = _basins(triangles, corners, z, upward)
    level, holds = np.full(len(z), -np.inf), []
    under = np.flatnonzero(lowest < spill[basin])
    below, parent = clip(triangles[under], spill[basin[under], None] - z[under])
    parent = under[parent]
    volumes = np.bincount(
        hollow[basin[parent]], plan_areas(below) * (spill[basin[parent]] * step - below[..., 2].mean(1))
    )
    for one in np.flatnonzero(volumes > least_volume):
        members = under[hollow[basin[under]] == one]
        top = spill[basin[members[0]]]
        if (top - lowest[members].min()) * step > least_depth:
            level[members] = top
            holds.append(Hold(_lid(triangles[members], corners[members], z[members] - top), float(volumes[one])))
    if not holds:
        return None
    # One side of a sheet is skin only as far up as its other side is in a hollow.
    number = np.full(flood.wet.shape, -1)
    number.T[flood.wet.T] = np.arange(len(z))
    twin = number.T[::-1][flood.wet.T]
    other = np.where(twin < 0, np.inf, level[twin])
    bottom, top = (one.clip(z.min() - 1, z.max() + 1) for one in (level, other))
    kept = np.flatnonzero(bottom < top)
    tagged, parent = clip(np.dstack([triangles, z])[kept], z[kept] - bottom[kept, None], or_on=True)
    skin, _ = clip(tagged, top[kept[parent], None] - tagged[..., 3])
    loose = np.flatnonzero(twin > np.arange(len(twin)))
    sheets, _ = clip(triangles[loose], z[loose] - np.maximum(bottom, top)[loose, None])
    return Lidded(np.concatenate([skin[..., :3], *(hold.lid for hold in holds)]), holds, sheets)


def _has_pit(corners: Indices, z: Floats, lowest: Floats, faces_up: Mask) -> bool:
    """Whether anything that faces up has a point or a flat with no way down. Most hulls are cleared by this alone."""
    drains = np.zeros(corners.max() + 1, bool)
    drains[corners[z > lowest[:, None]]] = True
    stuck = ~np.logical_and.reduce(drains[corners].T)
    corners, z = corners[stuck], z[stuck]
    flat = _flats(corners, z, len(drains))
    return not (np.bincount(flat, drains) > 0)[flat[corners[faces_up[stuck]]]].all()


def _flats(corners: Indices, z: Floats, count: int) -> Indices:
    """A label for each vertex, the same for all that level edges join."""
    level = z == z[:, [1, 2, 0]]
    return components(count, corners[level], corners[:, [1, 2, 0]][level])


def _basins(triangles: Floats, corners: Indices, z: Floats, upward: Floats) -> tuple[Indices, Floats, Indices]:
    """The basin of each triangle's lowest corner, and for each basin the height at which it spills and its hollow."""
    flat = _flats(corners, z, corners.max() + 1)[corners]
    rows, foot = np.arange(len(z)), z.argmin(axis=1)
    rise = z - z[rows, foot, None]
    down = np.arange(flat.max() + 1)
    down[flat[rise > 0]] = np.broadcast_to(flat[rows, foot, None], z.shape)[rise > 0]
    while (down != down[down]).any():
        down = down[down]
    sinks, basins = np.unique(down[flat], return_inverse=True)
    basin, sea = basins[rows, foot], len(sinks)

    # Just above its lowest point, the surface of a pit faces up on the whole.
    at_sink = np.flatnonzero(sinks[basin] == flat[rows, foot])
    sliver, parent = clip(triangles[at_sink] - triangles[at_sink, foot[at_sink], None], 0.5 - rise[at_sink])
    area, owner = plan_areas(sliver), basin[at_sink[parent]]
    is_pit = np.bincount(owner, area, sea) > 1e-9 * np.bincount(owner, abs(area), sea)
    drips = at_sink[np.unique(basin[at_sink], return_index=True)[1]][~is_pit]
    landing = _landings(triangles, upward, triangles[drips, foot[drips]])
    falls = np.array([basin[drips], np.where(landing < 0, sea, basin[landing]), z[drips, foot[drips]]])
    # What lands on the inside of the skin was a pit after all, too fine for rounding.
    falls = falls[:, (landing < 0) | (upward[landing] > 0)]

    following = basins[:, [1, 2, 0]]
    ridge = basins != following
    passes = np.array([basins[ridge], following[ridge], np.maximum(z, z[:, [1, 2, 0]])[ridge]])
    return basin, *_spills(np.concatenate([passes, falls], axis=1), sea)


def _landings(triangles: Floats, upward: Floats, points: Floats) -> Indices:
    """The first triangle under each point, or -1. Of the two sides of a sheet, it is the upper."""
    point, face, z = point_hits(triangles, points)
    noise = 1e-9 * np.ptp(triangles[..., 2])
    under = z < points[point, 2] - noise
    point, face, z = point[under], face[under], z[under]
    order = np.argsort(z + noise * (upward[face] > 0))
    landing = np.full(len(points), -1)
    landing[point[order]] = face[order]
    return landing


def _spills(links: Floats, sea: int) -> tuple[Floats, Indices]:
    """From links of two basins and a height: where each basin first joins the sea, and which others it met below."""
    links = links[:, np.argsort(links[2], kind="stable")]
    links = links[
        :, np.sort(np.unique(links[:2].min(axis=0) * (sea + 1) + links[:2].max(axis=0), return_index=True)[1])
    ]
    first, second = links[:2].astype(np.intp)
    spill, pool = np.full(sea + 1, -np.inf), list(range(sea + 1))
    members = {basin: [basin] for basin in pool}
    for a, b, height in zip(first.tolist(), second.tolist(), links[2].tolist(), strict=True):
        small, large = sorted((pool[a], pool[b]), key=lambda one: (one == sea, len(members[one])))
        if small != large:
            if large == sea:
                spill[members[small]] = height
            for basin in members[small]:
                pool[basin] = large
            members[large] += members.pop(small)
    below = links[2] < np.minimum(spill[first], spill[second])
    return spill, components(sea + 1, first[below], second[below])


def _lid(triangles: Floats, corners: Indices, heights: Floats) -> Floats:
    """Fill the outline where a hollow's surface reaches a height of zero."""
    from manifold3d import triangulate

    below = heights < 0
    after = below[:, [1, 2, 0]]
    (face, up), (_, down) = np.nonzero(below & ~after), np.nonzero(~below & after)
    points = zero_between(triangles[face, up], triangles[face, up - 2], heights[face, up], heights[face, up - 2])
    starts = zip(corners[face, up].tolist(), corners[face, up - 2].tolist(), strict=True)
    stops = list(zip(corners[face, down - 2].tolist(), corners[face, down].tolist(), strict=True))
    onward = defaultdict(list)
    for index, edge in enumerate(starts):
        onward[edge].append(index)
    loops = []
    for edge in list(onward):
        loop = []
        while onward[edge]:
            loop.append(onward[edge].pop())
            edge = stops[loop[-1]]
        ring = points[np.array(loop, np.intp)]
        if len(ring := ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)]) > 2:
            loops.append(ring)
    lid = np.concatenate(loops)[triangulate([np.ascontiguousarray(ring[:, :2]) for ring in loops])]
    return np.asarray(lid)
