"""Carry on the free edges that stop at another face, as a skeg's or a deckhouse's do, so that they pass through it."""

from collections.abc import Callable

import numpy as np

from sheerleg._geometry.mesh import Indices, Mask, dot, from_segments, normals, unit
from sheerleg._geometry.pairs import boxes, overlapping
from sheerleg._geometry.seams import Border
from sheerleg._sweep.memory import Floats

_SAMPLES = np.linspace(0, 1, 5)[:, None]


def skirts(
    vertices: Floats, triangles: Floats, patch: Indices, border: Border, widest: float, least: float
) -> tuple[Floats, Mask, float]:
    """The new triangles, which edges of the border have them, and the widest gap. A skirt is at least `least` wide."""
    towards = _to_other_faces(vertices, triangles, patch, border, widest)
    gaps = np.linalg.norm(towards, axis=2)
    along = unit(vertices[border.ends[:, 1]] - vertices[border.ends[:, 0]])[:, None]
    # A face that is behind an edge, or off its end, is only its neighbour.
    ahead = (abs(dot(towards, along)) < 0.7 * gaps) & (dot(towards, border.outward[:, None]) > -0.5 * gaps)
    butting = border.free & ((gaps <= widest) & (ahead | (gaps < least))).all(axis=1)
    (ends, own, outward, _), gaps = border.at(butting), gaps[butting].max(axis=1)
    reach = np.zeros(own.max(initial=0) + 1)
    np.maximum.at(reach, own, 3 * gaps + least)
    # Edges that meet share one new vertex, at their mitre.
    onward, across, lengths = np.zeros_like(vertices), np.zeros_like(vertices), np.zeros(len(vertices))
    np.add.at(onward, ends, outward[:, None])
    np.maximum.at(lengths, ends, reach[own, None])
    across[ends] = towards[butting][:, [0, -1]]
    lengths *= np.bincount(ends.ravel(), minlength=len(vertices)) / np.maximum(dot(onward, onward), 0.25)
    (a, b), (c, d) = vertices[ends.T], (vertices + onward * lengths[:, None] + 2 * across)[ends.T]
    return np.concatenate([np.stack([b, a, c], 1), np.stack([b, c, d], 1)]), butting, float(gaps.max(initial=0))


def _to_other_faces(vertices: Floats, triangles: Floats, patch: Indices, border: Border, widest: float) -> Floats:
    """The shortest way to another face from some points along each edge. It is over `widest` if there is none."""
    samples = (vertices[border.ends[:, :1]] * (1 - _SAMPLES) + vertices[border.ends[:, 1:]] * _SAMPLES).reshape(-1, 3)
    lengths = np.linalg.norm(np.diff(vertices[border.ends], axis=1), axis=2)
    # Short edges belong to fine detail, where very many faces are within the widest gap.
    reach = np.where(border.free[:, None], (2 * lengths).clip(widest / 64, widest), 0)
    edge = np.arange(len(samples)) // len(_SAMPLES)

    def counts(sample: Indices, face: Indices) -> Mask:
        """A face of the edge's own patch counts if it stands across the edge's way, as a side does to a bulkhead."""
        across = abs(dot(unit(normals(triangles[face])), border.outward[edge[sample]])) > 0.7
        return np.asarray((patch[face] != border.patch[edge[sample]]) | across)

    return _shortest_ways(samples, reach[edge], triangles, 2 * widest, counts).reshape(-1, len(_SAMPLES), 3)


def stand_off(caps: list[Floats], triangles: Floats, widest: float) -> Floats:
    """How far each cap is from the faces, at three points of each of its triangles. It is infinite past `widest`."""
    samples = ((np.eye(3) + 1) / 4 @ np.concatenate([triangles[:0], *caps])).reshape(-1, 3)
    ways = _shortest_ways(samples, np.full((len(samples), 1), widest), triangles, 2 * widest)
    farthest = np.zeros(len(caps))
    np.maximum.at(
        farthest, np.repeat(np.arange(len(caps)), [3 * len(cap) for cap in caps]), np.linalg.norm(ways, axis=1)
    )
    return np.where(farthest <= widest, farthest, np.inf)


def _shortest_ways(
    points: Floats, reach: Floats, triangles: Floats, none: float, counts: Callable[..., Mask] | None = None
) -> Floats:
    """From each point to the nearest triangle in its reach that counts."""
    towards, asked = np.full((len(points), 3), none), np.flatnonzero(reach[:, 0] > 0)
    for index, face in overlapping(boxes(points[asked, None], reach[asked]), boxes(triangles)):
        other = counts(asked[index], face) if counts else slice(None)
        point = asked[index[other]]
        ways = _to_triangles(points[point], triangles[face[other]])
        nearer = np.flatnonzero(dot(ways, ways) < dot(towards[point], towards[point]))
        nearer = nearer[np.argsort(-dot(ways, ways)[nearer])]
        towards[point[nearer]] = ways[nearer]
    return towards


def _to_triangles(points: Floats, triangles: Floats) -> Floats:
    """The vector from each point to the nearest point of its triangle."""
    following, normal = triangles[:, [1, 2, 0]], unit(normals(triangles))
    to_sides = -from_segments(points[:, None], triangles, following)
    to_border = to_sides[np.arange(len(points)), dot(to_sides, to_sides).argmin(axis=1)]
    over = (dot(np.cross(following - triangles, points[:, None] - triangles), normal[:, None]) > 0).all(axis=1)
    return np.where(np.reshape(over, (-1, 1)), dot(triangles[:, 0] - points, normal)[:, None] * normal, to_border)
