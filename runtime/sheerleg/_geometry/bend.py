"""Bend a hull's bounding-volume hierarchy in place, so that each point of a sweep can have its own hog."""

from typing import NamedTuple

import numpy as np

from sheerleg._geometry.clip import clip
from sheerleg._geometry.hierarchy import Hierarchy
from sheerleg._geometry.mesh import Mesh
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats
from sheerleg_kernels import _grounding, clipping

# The chords of so many slices miss the parabola by 1/4096 of the hog.
SLICES = 64


class Bending(NamedTuple):
    """The first tree's corners and some `points` go with the hull. Their heights on the straight hull are kept here.

    `hog` holds the one number by which they are now bent. `middle` is an x in the ship frame, and the tree's origin.
    """

    corner_heights: Floats
    points: Floats
    point_heights: Floats
    hog: Floats
    middle: float
    half_length: float


def sliced(hull: Mesh) -> Floats:
    """Its triangles, cut at even stations so that they can follow a curve."""
    done, rest = [], hull.triangles
    for x in np.linspace(hull.bounds[0, 0], hull.bounds[1, 0], SLICES + 1)[1:-1]:
        reached = (rest[..., 0] <= x).any(axis=1)
        near = rest[reached]
        done.append(clip(near, x - near[..., 0], or_on=True)[0])
        rest = np.concatenate([rest[~reached], clip(near, near[..., 0] - x)[0]])
    return np.concatenate([*done, rest])


def bending_of(bvh: Hierarchy, points: Floats, middle: float, half_length: float, bends: bool) -> Bending:
    """For a hierarchy that is straight, and that no other thread shares if it `bends`."""
    corners = bvh.triangles[: bvh.trees[0, 1] * bvh.trees[0, 3] if bends else 0, 2:9:3]
    return Bending(corners.copy(), points.copy(), points[:, 2].copy(), np.zeros(1), middle, half_length)


@inlined
def bend(bvh: Hierarchy, bending: Bending, hog: float) -> None:
    if hog == bending.hog[0]:
        return
    bending.hog[0], leaves, size, nodes = hog, bvh.trees[0, 1], bvh.trees[0, 3], bvh.nodes
    for i, point in enumerate(bending.points):
        point[2] = bending.point_heights[i] + _grounding.deflection(hog, point[0], bending.middle, bending.half_length)
    for node in range(2 * leaves - 1, 0, -1):
        low, high, box = np.inf, -np.inf, nodes[node]
        for column in range(5):
            box[6 + column] = 0.0 if node >= leaves else nodes[2 * node, 6 + column] + nodes[2 * node + 1, 6 + column]
        for child in range(2 * node, 2 * node + 2 if node < leaves else 0):
            low, high = min(low, nodes[child, 2] - nodes[child, 5]), max(high, nodes[child, 2] + nodes[child, 5])
        first = (node - leaves) * size
        for index in range(first, first + size if node >= leaves else first):
            t = bvh.triangles[index]
            for corner in range(3):
                rise = _grounding.deflection(hog, t[3 * corner], 0.0, bending.half_length)
                t[3 * corner + 2] = z = bending.corner_heights[index, corner] + rise
                low, high = min(low, z), max(high, z)
            cone = clipping.cone(t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7], t[8])
            for column in range(5):
                t[9 + column], box[6 + column] = cone[column], box[6 + column] + cone[column]
        box[2], box[5] = (low + high) / 2, (high - low) / 2
