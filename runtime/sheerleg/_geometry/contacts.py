"""Which faces may cross one another, and which lie face to face."""

import numpy as np

from sheerleg._geometry.mesh import Indices, Mask, dot, normals, unit
from sheerleg._sweep.memory import Floats

# A bound on the rounding error of a triple product, as a share of the product of its lengths.
_ROUNDING = 1e-14
# Uneven weights, so that the faces of a plane at 45 degrees all choose one axis.
_AXIS_BIAS = np.array([1.0, 1.013, 1.029])


def may_cross(vertices: Floats, first: Indices, second: Indices) -> Indices:
    """Which pairs of faces may meet in more than the corners or the edge that they share. It misses none."""
    left = np.arange(len(first))
    for test in (_off_plane, _off_edge, _off_corner):
        for one, other in ((first, second), (second, first)):
            a, b = one[left], other[left]
            left = left[~test(vertices[a], vertices[b], a[:, :, None] == b[:, None])]
    return left


def _sides(origin: Floats, along: Floats, across: Floats, points: Floats) -> Floats:
    """The side of a plane that each point is on, or 0 if rounding leaves that in doubt."""
    arms = points - origin[:, None]
    heights = dot(arms, np.cross(along, across)[:, None])
    doubt = _ROUNDING**2 * dot(arms, arms) * (dot(along, along) * dot(across, across))[:, None]
    return np.asarray(np.sign(heights) * (heights**2 > doubt))


def _off_plane(a: Floats, b: Floats, same: Mask) -> Mask:
    sides = _sides(a[:, 0], a[:, 1] - a[:, 0], a[:, 2] - a[:, 0], b)
    own = 3 - same.sum(axis=(1, 2))
    return np.asarray((abs(sides.sum(axis=1)) == own) & (own > 0))


def _off_edge(a: Floats, b: Floats, same: Mask) -> Mask:
    """Whether a wall on one edge of `a` has `b` beyond it."""
    normal, apart = unit(normals(a)), np.zeros(len(a), bool)
    for k in range(3):
        after, opposite = (k + 1) % 3, (k + 2) % 3
        sides = _sides(a[:, k], a[:, after] - a[:, k], normal, np.concatenate([b, a[:, [opposite]]], axis=1))
        apart |= (sides[:, 3] < 0) & ((sides[:, :3] > 0) | same[:, k] | same[:, after]).all(axis=1)
    return apart


def _off_corner(a: Floats, b: Floats, same: Mask) -> Mask:
    """Whether they fan out from their one shared corner in opposite ways."""
    corner = a[np.arange(len(a)), same.any(axis=2).argmax(axis=1), None]
    arms_a, arms_b = unit(a - corner), unit(b - corner)
    way = (unit(arms_a.sum(axis=1)) - unit(arms_b.sum(axis=1)))[:, None]
    ahead, behind = (dot(arms_a, way) > 1e-9).sum(axis=1), (dot(arms_b, way) < -1e-9).sum(axis=1)
    return np.asarray((same.sum(axis=(1, 2)) == 1) & (ahead == 2) & (behind == 2))


def slit_between(a: Floats, b: Floats, width: float) -> Indices:
    """Which pairs of triangles overlap face to face, with a slit under `width` between them that rounding has left."""
    normal_a, normal_b = normals(a), normals(b)
    swap = (dot(normal_a, normal_a) < dot(normal_b, normal_b))[:, None, None]
    large, small = np.where(swap, b, a), np.where(swap, a, b)
    normal = unit(normals(large))
    gap = abs(dot(small - large[:, :1], normal[:, None])).max(axis=1)
    left = np.flatnonzero((gap < width) & ((gap > 0) | (np.count_nonzero(normal, axis=1) > 1)))
    for one, other in ((large, small), (small, large)):
        for k in range(3):
            corners = one[left]
            inward = unit(np.cross(normals(corners), corners[:, (k + 1) % 3] - corners[:, k]))
            left = left[dot(other[left] - corners[:, [k]], inward[:, None]).max(axis=1) > 4 * width]
    return left


def gaskets(triangles: Floats, width: float) -> Floats:
    """Low walls round faces that have a slit beside them. They keep the sea out of it, and move no vertex."""
    axis = np.repeat((abs(normals(triangles)) * _AXIS_BIAS).argmax(axis=1), 3)
    start, end = triangles.reshape(-1, 3), triangles[:, [1, 2, 0]].reshape(-1, 3)
    key = np.column_stack([start + end, abs(end - start), axis])
    _, firsts, counts = np.unique(key, axis=0, return_index=True, return_counts=True)
    border = firsts[counts == 1]
    a, b, up = start[border], end[border], 3 * width * np.eye(3)[axis[border]]
    return np.concatenate([np.stack([a - up, b - up, b + up], axis=1), np.stack([a - up, b + up, a + up], axis=1)])
