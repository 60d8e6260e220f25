"""Decide which caps stay: those over small holes, and those over open decks, which then count as openings."""

from typing import NamedTuple

import numpy as np

from sheerleg._geometry.envelope import GIVEN, Resolved
from sheerleg._geometry.flood import Flood
from sheerleg._geometry.mesh import Indices, Mask, areas, bounds_of, dot, normals, unit
from sheerleg._geometry.rays import point_hits
from sheerleg._geometry.topology import Edges, components
from sheerleg._sweep.memory import Floats

# Holes together may leave this share of the volume in doubt.
LEAK_LIMIT = 1e-4
# Shares, all assumed: of the depth under it, the least height of an open deck; of her plan, the least that is a hatch
# and not a crack; and of her volume, the least space that is a part of the hull and not a fitting.
_HIGH, _WIDE, MATERIAL = 0.3, 1e-3, 0.01
# A closed hull with this share of the volume or depth has a well on its deck, and not a double bottom under a hold.
DECKED = 0.7
# The least mean width of a cut in the deck that is an opening, in metres.
_NARROWEST = 0.02
_MOST_WELLS = 8


class Caps(NamedTuple):
    """A cap that `is_rim` spans a loop of free edges. Others span loops that run along or butt on other faces.

    `stand_off` is how far one of those is from the given faces, or infinity if it is farther than a seam is wide.
    """

    triangles: list[Floats]
    is_rim: Mask
    stand_off: Floats


class Capped(NamedTuple):
    """`kept` are the faces of `flood`. The rest have a value for each cap; `leaks` is 0 for all but the `holes`.

    The `gaping` caps are those removed that the sea reached first.
    """

    flood: Flood
    kept: Indices
    decks: Mask
    holes: Mask
    leaks: Floats
    removed: Mask
    gaping: Mask


def flood_without(resolved: Resolved, caps: Mask) -> tuple[Flood, Indices]:
    """The flood with some caps taken away, and the faces that are left."""
    mesh, kept = resolved.mesh, np.flatnonzero(~np.r_[caps, False][resolved.kinds.clip(-1)])
    if len(kept) == len(mesh.faces):
        return resolved.flood, kept
    faces = mesh.faces[kept]
    return Flood(mesh.vertices, faces, Edges(faces, None if mesh.rank is None else mesh.rank[kept])), kept


def choose_caps(resolved: Resolved, caps: Caps, barred: Mask | None = None) -> Capped:
    """Take away the caps that are neither, until the sea lies against no other. No `barred` cap is a deck."""
    removed = gaping = np.zeros(count := len(caps.triangles), bool)
    level = np.array([is_level(cap) for cap in caps.triangles], bool) & caps.is_rim
    bottom = np.array([cap[..., 2].min() for cap in caps.triangles])
    middle = np.array([mean_height(cap) for cap in caps.triangles])
    volume, plan = resolved.flood.volume, np.ptp(resolved.flood.bounds, axis=0)[:2].prod()
    level = level if barred is None else level & ~barred
    while True:
        flood, kept = flood_without(resolved, removed)
        pieces = np.flatnonzero(resolved.kinds[kept] >= 0)
        cap, wet, wall = resolved.kinds[kept[pieces]], flood.wet[pieces], flood.wall[pieces]
        area = np.bincount(cap, flood.areas[pieces] * (wet[:, 0] != wet[:, 1]), count)
        # The largest space that each cap shuts off.
        spaces = np.where(wet, 0, -flood.volumes[wall])
        order = np.argsort(spaces, axis=None)
        space, behind = np.zeros(count), np.zeros(count, np.intp)
        space[cap[order // 2]], behind[cap[order // 2]] = spaces.ravel()[order], wall.ravel()[order]
        low, high = (heights[behind] for heights in flood.heights()) if len(pieces) else (bottom, bottom)
        # The missing skin is taken to stand off a hole by no more than the root of its area.
        leaks = np.minimum(area**1.5, space)
        is_sheet = (space < 1e-3 * area**1.5) & (space < MATERIAL * volume)
        small = ~is_sheet & (area**1.5 <= LEAK_LIMIT * volume)
        # A deck's rim may run down round a missing transom.
        is_high = (bottom > low + _HIGH * (high - low)) | (
            (middle > low + 0.7 * (high - low)) & (bottom > low + 0.1 * (high - low))
        )
        decks = (area > 0) & ~is_sheet & level & is_high & ((area > _WIDE * plan) | ~small)
        in_hull = small & ~decks & (space > MATERIAL * volume) & np.isinf(caps.stand_off)
        if leaks[in_hull].sum() > LEAK_LIMIT * volume:
            small &= ~in_hull
        # Where a patch is there twice, the cap that seals its seams is a third copy of it.
        lining = np.isfinite(caps.stand_off) & (space > MATERIAL * volume)
        leaks[lining] = np.minimum(leaks[lining], area[lining] * caps.stand_off[lining])
        holes = (area > 0) & (small | lining) & ~decks
        if not (wrong := (area > 0) & ~decks & ~holes).any():
            return Capped(flood, kept, decks, holes, leaks * holes, removed, gaping)
        gaping, removed = gaping if removed.any() else wrong, removed | wrong


def wells(resolved: Resolved, caps: Caps, capped: Capped, undecked: tuple[Flood, Indices]) -> tuple[Mask, list[float]]:
    """Which open decks only span a bulwark, and the z of the decks under those that may.

    `undecked` is the flood without them all.
    """
    doubts: list[float] = []
    found, decks = np.zeros(len(capped.decks), bool), np.flatnonzero(capped.decks)
    was_wet = np.zeros(len(resolved.kinds), int)
    was_wet[capped.kept] = capped.flood.wet.sum(axis=1)
    for cap in sorted(decks, key=lambda cap: -areas(caps.triangles[cap]).sum())[:_MOST_WELLS]:
        lid, alone = caps.triangles[cap], np.arange(len(found)) == cap
        flood, kept = undecked if len(decks) == 1 else flood_without(resolved, capped.removed | alone)
        given, before, after = resolved.kinds[kept] == GIVEN, was_wet[kept], flood.wet.sum(axis=1)
        floor, walls = (flood.triangles[given & (before == sides) & (after == sides + 1)] for sides in (0, 1))
        floor, walls = floor[_is_flat(floor)], walls[~_is_flat(walls)]
        if areas(floor).sum() <= 0.01 * areas(lid).sum():
            continue
        # Walls are judged by their height, since a hold in the deck may have any share of her volume.
        depth = (top := mean_height(lid)) - flood.bounds[0, 2]
        height = 2 * (top - mean_height(walls)) if len(walls) else np.inf
        found[cap] = height < (1 - DECKED) * depth or undecked[0].volume > DECKED * capped.flood.volume
        if height < 0.5 * depth and not found[cap] and areas(lid).sum() > 0.5 * areas(floor).sum():
            doubts.append(top - height)
    return found, doubts


def _is_flat(triangles: Floats) -> Mask:
    return abs(normals(triangles)[:, 2]) > 1.4 * areas(triangles)


def ways_in(vertices: Floats, given: Floats, patch: Indices, rim: Indices, own: Indices, seam: float) -> Indices:
    """The free edges `rim`, of the patches `own`, without the tops of pipes and masts that stand on a closed deck."""
    sizes, feet = np.bincount(patch, areas(given)), np.full(patch.max() + 1, np.inf)
    np.minimum.at(feet, patch, given[..., 2].min(axis=1))
    loop = components(len(vertices), *rim.T)[rim[:, 0]]
    small = np.flatnonzero(sizes[own] <= MATERIAL * sizes.sum())
    _, firsts, which, counts = np.unique(loop[small], return_index=True, return_inverse=True, return_counts=True)
    centres = np.zeros((len(firsts), 3))
    np.add.at(centres, which, vertices[rim[small]].mean(axis=1) / counts[which, None])
    point, _, z = point_hits(given, centres)
    stopped = point[(z <= centres[point, 2] + seam) & (z > feet[own[small[firsts]]][point] - seam)]
    return np.delete(rim, small[np.isin(which, stopped)], axis=0)


def small_hatches(vertices: Floats, rim: Indices, made: Indices, skin: Floats, above: float) -> Floats:
    """Those of the faces `made` to close the free edges `rim` that cover a small hatch or a slot in her deck.

    A cut has a blunt outline of its own. A crack runs out to a point or lies between two outlines, and a lost face has
    three corners.
    """
    loop = components(count := len(vertices), *rim.T)
    along = vertices[rim[:, 1]] - vertices[rim[:, 0]]
    bends = np.zeros((count, 3))
    np.add.at(bends, rim, unit(along)[:, None] * [[1], [-1]])
    barred = np.zeros(count, bool)
    barred[loop[(dot(bends, bends) > 3.7) | (np.bincount(rim.ravel(), minlength=count) != 2)]] = True
    barred[loop[made[np.ptp(loop[made], axis=1) > 0]]] = True
    made = made[~barred[loop[made[:, 0]]]]
    triangles, own = vertices[made], loop[made[:, 0]]
    normal, centres, on_skin = normals(triangles), triangles.mean(axis=1), np.zeros(len(made), bool)
    if not (high := _is_flat(triangles) & (centres[:, 2] > above)).any():
        return triangles[:0]
    point, face, z = point_hits(skin, centres)
    on_skin[point[(abs(z - centres[point, 2]) < 0.1 * _NARROWEST) & (normals(skin[face])[:, 2] > 0)]] = True
    girth = np.bincount(loop[rim[:, 0]], np.linalg.norm(along, axis=1), count)
    is_wide = 2 * np.bincount(own, areas(triangles) * (high & on_skin), count) > _NARROWEST * girth
    kept = (is_wide & (np.bincount(loop, minlength=count) > 3))[own] & on_skin
    return np.asarray(np.where(normal[:, 2:, None] > 0, triangles, triangles[:, ::-1])[kept])


def is_level(cap: Floats) -> bool:
    normal = normals(cap)
    total = normal.sum(axis=0)
    return bool(abs(total[2]) > max(0.7 * np.linalg.norm(normal, axis=1).sum(), 0.97 * np.linalg.norm(total)))


def mean_height(triangles: Floats) -> float:
    return float(np.average(triangles[..., 2].mean(axis=1), weights=areas(triangles) + 1e-300))


def hint(hole: Floats, rim: Floats, triangles: Floats) -> str:
    """What a hole that cannot be closed may mean. `rim` is the ends of every free edge."""
    low, high = bounds_of(triangles)
    size, rim = high - low, rim.reshape(-1, 2, 3)
    # A hull that lies across y = 0 is whole, whatever is wrong with its sides.
    for side in (low[1], high[1]) if min(-low[1], high[1]) < 0.01 * size[1] else ():
        flush = rim[(abs(rim[..., 1] - side) < 0.005 * size[1]).all(axis=1)]
        if len(flush) > 1 and (np.ptp(flush, axis=(0, 1)) > 0.5 * size)[[0, 2]].all():
            move = "" if abs(side) < 0.005 * size[1] else f", and move it by {-side:.6g} in y with `offset`"
            half = f"It looks like half a hull, open along y = {side:z.3g}: set `mirror = true`{move}"
            is_centred = abs(low[2] + high[2]) < 0.02 * size[2]
            return f"{half}. But if that is its deck and the file has y up, set `axes`" if is_centred else half
    if not len(hole):
        return ""
    facing, (start, stop) = abs(normals(hole).sum(axis=0)) / 2, bounds_of(hole)
    if is_level(hole) and facing[2] > 0.4 * size[0] * size[1] and mean_height(hole) < low[2] + _HIGH * size[2]:
        return "It is open underneath: if the file has z down, set `axes`"
    if facing[1] > 0.4 * size[0] * size[2] and abs(start + stop - low - high)[2] < 0.02 * size[2] < size[2] - size[1]:
        return "It is open on one side: if that is its deck and the file has y up, set `axes`"
    return ""
