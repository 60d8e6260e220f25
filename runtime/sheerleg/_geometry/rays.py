"""Where vertical lines cross triangles: a grid of lines, or one through each of some points."""

from collections.abc import Sequence

import numpy as np

from sheerleg._geometry.columns import ranges, winding_numbers
from sheerleg._geometry.mesh import Indices, bounds_of, normals
from sheerleg._geometry.pairs import boxes, overlapping
from sheerleg._sweep.memory import Floats

_LINES, _BATCH = (61, 29), 2**13
# An irrational shift keeps the lines off the edges of a regular mesh.
SHIFT = np.sqrt([0.5, 0.2, 0.3])


def cast_rays(meshes: Sequence[Floats], box: Floats) -> Floats:
    """Where a grid of vertical lines over `box` crosses some meshes, in order along each line.

    The rows are the line, z, +1 going in or -1 coming out, and the number of the mesh.
    """
    step = np.ptp(box, axis=0)[:2] / _LINES
    hits = [grid_hits(mesh, box[0, :2] + step * SHIFT[:2], step, _LINES)[:3] for mesh in meshes]
    line, z, entering = np.concatenate(hits, axis=1)
    mesh = np.repeat(np.arange(len(hits)), [one.shape[1] for one in hits])
    return np.array([line, z, entering, mesh])[:, np.lexsort((z, line))]


def miscounted(triangles: Floats, shell: Indices) -> float:
    """The share of their volume that closed, outward shells enclose twice or inside out, where one is folded."""
    box = bounds_of(triangles)
    if not (step := np.ptp(box, axis=0)[:2] / _LINES).all():
        return 0.0
    line, z, entering, face = grid_hits(triangles, box[0, :2] + step * SHIFT[:2], step, _LINES)
    line = line + shell[face.astype(np.intp)] * np.prod(_LINES)
    order = np.lexsort((z, line))
    depth = winding_numbers(line[order], entering[order])[:-1]
    lengths = np.where(np.diff(line[order]) == 0, np.diff(z[order]), 0)
    return float(lengths @ np.where(depth > 0, depth - 1, -depth) / max(lengths @ abs(depth), 1e-300))


def grid_hits(
    triangles: Floats, first: Floats, step: Floats, lines: tuple[int, int], axes: Sequence[int] = (0, 1, 2)
) -> Floats:
    """For each crossing of a line and a triangle: the line, z, +1 going in or -1 coming out, and the triangle.

    `axes` are those of the triangles that serve as x, y and z.
    """
    found = [np.empty((4, 0))]
    for start in range(0, len(triangles), _BATCH):
        batch, low, spans = triangles[start : start + _BATCH], [], []
        for axis in range(2):
            a, b, c = (batch[..., axes[axis]].T - first[axis]) / step[axis]
            low.append(np.ceil(np.minimum(np.minimum(a, b), c)).clip(0, lines[axis]).astype(np.intp))
            high = (np.floor(np.maximum(np.maximum(a, b), c)) + 1).clip(0, lines[axis]).astype(np.intp)
            spans.append(high - low[axis])
        face, index = ranges(np.zeros(len(batch), np.intp), spans[0] * spans[1])
        i, j = np.divmod(index, spans[1][face])
        cell = np.column_stack([low[0][face] + i, low[1][face] + j])
        inside, z = _pierce(crossed := batch[face][..., axes], first + cell * step)
        face = face[inside]
        found.append(
            np.array([cell[inside] @ [lines[1], 1], z, -np.sign(normals(crossed[inside])[:, 2]), face + start])
        )
    return np.concatenate(found, axis=1)


def point_hits(triangles: Floats, points: Floats) -> tuple[Indices, Indices, Floats]:
    """For each crossing of the line through a point and a triangle, or its edge: the point, the triangle and z."""
    found = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
    lines = np.stack([points - [0, 0, 1e30], points + [0, 0, 1e30]])
    for point, face in overlapping(lines, boxes(triangles)):
        inside, z = _pierce(triangles[face], points[point, :2])
        found.append((point[inside], face[inside], z))
    point, face, z = map(np.concatenate, zip(*found, strict=True))
    return point, face, z


def _pierce(triangles: Floats, plan: Floats) -> tuple[Indices, Floats]:
    """Which triangles lie over or under their own point, and their z there."""
    a, b = (np.roll(triangles[..., :2], shift, axis=1) - plan[:, None] for shift in (-1, -2))
    weights = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    inside = np.flatnonzero((weights >= 0).all(axis=1) != (weights <= 0).all(axis=1))
    return inside, (weights[inside] * triangles[inside, :, 2]).sum(axis=1) / weights[inside].sum(axis=1)
