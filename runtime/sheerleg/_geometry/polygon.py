"""Polygons: their area, whether they cross themselves, and triangles that fill them."""

import heapq
from typing import Any

import numpy as np

from sheerleg._geometry.mesh import Indices, dot
from sheerleg._sweep.memory import Floats

# Checking that an ear holds no other corner costs the square of the corners.
_MOST_CHECKED = 6000


def _turn(a: Any, b: Any, c: Any) -> Any:
    return (b[..., 0] - a[..., 0]) * (c[..., 1] - a[..., 1]) - (b[..., 1] - a[..., 1]) * (c[..., 0] - a[..., 0])


def signed_area(points: Floats) -> float:
    """Positive if the plane polygon runs anticlockwise."""
    return float(_turn(points[0], points, np.roll(points, -1, axis=0)).sum() / 2)


def crossing(points: Floats) -> Floats | None:
    """A corner of a plane polygon next to which two of its edges cross, if there is one."""
    ends, noise = np.roll(points, -1, axis=0), 1e-12 * np.ptp(points, axis=0).max() ** 2

    def straddle(a: Any, b: Any, c: Any, d: Any) -> Any:
        first, second = _turn(a, b, c), _turn(a, b, d)
        return (np.minimum(first, second) < -noise) & (np.maximum(first, second) > noise)

    for start, end in zip(points, ends, strict=True):
        if (straddle(start, end, points, ends) & straddle(points, ends, start, end)).any():
            return np.asarray(start)
    return None


def fill(loop: Floats) -> Indices:
    """Triangles that span a loop in space and turn as it does, as indices into it.

    The shortest ear is cut first, so a crack is stitched along its length and a deck is planked across.
    """
    count = len(loop)
    points = loop - loop.mean(axis=0)
    normal = np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0)
    girth = np.linalg.norm(points - np.roll(points, -1, axis=0), axis=1).sum()
    # A crack has no inside to keep to.
    wide = count > 3 and np.linalg.norm(normal) > 1e-3 * girth**2
    facing = int(np.abs(normal).argmax())
    flat = points[:, [(facing + 1) % 3, (facing + 2) % 3]] * [np.sign(normal[facing]), 1]
    before, after = [(i - 1) % count for i in range(count)], [(i + 1) % count for i in range(count)]
    left, noise = np.ones(count, bool), 1e-14 * girth**2

    def is_ear(i: int, j: int, k: int) -> bool:
        a, b, c = flat[i], flat[j], flat[k]
        if abs(turn := _turn(a, b, c)) <= noise or turn < 0 or count > _MOST_CHECKED:
            return bool(turn >= -noise)
        inside = (_turn(a, b, flat) > noise) & (_turn(b, c, flat) > noise) & (_turn(c, a, flat) >= -noise)
        return not (inside & left).any()

    def entry(j: int) -> tuple[int, float, int, int, int]:
        return 0, float(((points[before[j]] - points[after[j]]) ** 2).sum()), before[j], j, after[j]

    queue = sorted(map(entry, range(count)))
    faces: list[tuple[int, int, int]] = []
    while len(faces) < count - 2:
        passed_over, length, i, j, k = heapq.heappop(queue)
        if not left[j] or (before[j], after[j]) != (i, k):
            continue
        # If no true ear is left, any corner will do: the overlaps cancel in every volume.
        if wide and passed_over < 2 and not is_ear(i, j, k):
            heapq.heappush(queue, (passed_over + 1, length, i, j, k))
            continue
        faces.append((i, j, k))
        left[j], after[i], before[k] = False, k, i
        for neighbour in (i, k):
            heapq.heappush(queue, entry(neighbour))
    return np.array(faces, np.intp).reshape(-1, 3)


def fill_either_way(loop: Floats) -> Indices:
    """The same triangles as for any other start or direction of the loop."""
    order = np.roll(np.arange(len(loop)), -np.lexsort(loop.T)[0])
    if loop[order[1]].tolist() <= loop[order[-1]].tolist():
        return order[fill(loop[order])]
    order = np.roll(order[::-1], 1)
    return order[fill(loop[order])][:, ::-1]


def triangulate(vertices: Floats, corners: Indices, sizes: Indices) -> Floats:
    """The triangles of a file's polygons, whose corners are listed one polygon after another."""
    if (sizes == 3).all():
        return vertices[corners.reshape(-1, 3)]
    starts, triangles = np.cumsum(sizes) - sizes, []
    for size in np.unique(sizes):
        polygons = vertices[corners[starts[sizes == size, None] + np.arange(size)]]
        if size <= 4:
            triangles.append(polygons if size == 3 else split_quads(polygons))
        else:
            triangles += [polygon[fill_either_way(polygon)] for polygon in polygons]
    return np.concatenate(triangles)


def about_centres(corners: Floats) -> Floats:
    """Four triangles about the centre of each quad. They hold the volume of a twisted one, which two would miss.

    The first axis runs over the four corners.
    """
    centre = ((corners[0] + corners[2]) + (corners[1] + corners[3])) / 4
    return np.concatenate([np.stack([corners[k], corners[(k + 1) % 4], centre], axis=1) for k in range(4)])


def split_quads(quads: Floats) -> Floats:
    """The same surface whichever corner comes first."""
    a, b, c, d = quads.swapaxes(0, 1)
    normal = np.cross(c - a, d - b)
    turns = dot(np.cross(quads - np.roll(quads, 1, axis=1), np.roll(quads, -1, axis=1) - quads), normal[:, None])
    convex = turns.min(axis=1) > 0
    twisted = convex & (abs(dot((a + c) - (b + d), normal)) > 1e-12 * dot(normal, normal) ** 0.75)
    fans = about_centres(np.array([d, a, b, c])[:, twisted])
    # A dart is cut from its inner corner. A flat quad is cut the same way as its own back would be.
    first = np.where(convex, (quads @ np.sqrt([1, 2, 3])).argmin(axis=1), turns.argmin(axis=1))
    flat = np.take_along_axis(quads, ((first[:, None] + np.arange(4)) % 4)[..., None], axis=1)[~twisted]
    halves = np.concatenate([flat[:, [0, 1, 2]], flat[:, [0, 2, 3]]])
    # A panel file writes a triangle as a quad with one corner twice.
    return np.concatenate([halves[(halves != np.roll(halves, 1, axis=1)).any(axis=2).all(axis=1)], fans])
