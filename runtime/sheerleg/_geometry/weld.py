"""Weld the vertices that rounding has left apart."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sheerleg._geometry.mesh import Indices, areas
from sheerleg._geometry.topology import Edges, components, distinct
from sheerleg._sweep.memory import Floats

# Vertices are one if their gap is under this share of their shortest edge.
_SAME = 0.3


class Welded(NamedTuple):
    vertices: Floats
    faces: Indices
    merged: int
    farthest: float
    swept: float


def weld(vertices: Floats, faces: Indices, edges: Edges, widest: float) -> Welded:
    """Move the ends of free edges that nearly meet to their mean."""
    places, given, target = vertices.copy(), faces, np.arange(len(vertices))
    for share in (0.003, 0.03, 0.3, 1):
        if not len(edges.free):
            break
        loose, label = clusters(places, edges.ends(edges.free), share * widest)
        if label.max() + 1 == len(loose):
            continue
        first = loose[np.unique(label, return_index=True)[1]]
        shifts = places[loose] - places[first[label]]
        places[first] += np.column_stack([np.bincount(label, one) / np.bincount(label) for one in shifts.T])
        step = np.arange(len(vertices))
        step[loose] = first[label]
        target, faces = step[target], step[faces]
        edges = Edges(faces := faces[distinct(faces)])
    moved = np.linalg.norm(places[target] - vertices, axis=1)
    touched = given[moved[given].any(axis=1)]
    # Moving a corner sweeps a third of the face's area times the distance, at most.
    swept = float(areas(vertices[touched]) @ moved[touched].mean(axis=1))
    return Welded(places, faces, int((target != np.arange(len(target))).sum()), 2 * float(moved.max()), swept)


def clusters(vertices: Floats, ends: Indices, gap: float, sure: float = 0.03) -> tuple[Indices, Indices]:
    """The ends of some edges, and a label for each that is the same for those that are one vertex."""
    loose, local = np.unique(ends, return_inverse=True)
    points, shortest = vertices[loose], np.full(len(loose), np.inf)
    lengths = np.linalg.norm(vertices[ends[:, 0]] - vertices[ends[:, 1]], axis=1)
    np.minimum.at(shortest, local.ravel(), np.repeat(lengths, 2))
    distance, near = KDTree(points).query(points, k=8, distance_upper_bound=gap)
    one, column = np.nonzero(np.isfinite(distance))
    other = np.asarray(near)[one, column]
    same = np.asarray(distance)[one, column] <= np.maximum(
        _SAME * np.minimum(shortest[one], shortest[other]), sure * gap
    )
    return loose, components(len(loose), one[same], other[same])
