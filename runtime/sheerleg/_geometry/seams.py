"""Close the gaps between patches: weld the finest, and span the rest with strips, which move no vertex."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sheerleg._geometry.mesh import Indices, Mask, areas, dot, from_segments, normals, unit
from sheerleg._geometry.pairs import all_overlapping, boxes
from sheerleg._geometry.topology import Edges, components, distinct
from sheerleg._sweep.memory import Floats

# Shares of the widest gap. The narrowest are closed first, so that a small patch is not skipped over.
_STAGES = (1 / 256, 1 / 64, 1 / 16, 1 / 4, 1, 1)
# Vertices are one if their gap is under this share of their shortest edge.
_SAME = 0.3
# Cosines: of the widest angle between the two sides of a seam, and of the least turn that makes an edge a crease.
_ALONGSIDE, _CREASE = 0.7, 0.85


class Welded(NamedTuple):
    vertices: Floats
    faces: Indices
    count: int
    farthest: float
    swept: float


class Strips(NamedTuple):
    """Faces to add, and the width of the gap at each."""

    faces: Indices
    widths: Floats


def weld(vertices: Floats, faces: Indices, edges: Edges, widest: float) -> Welded:
    """Move the ends of free edges that nearly meet to their mean."""
    places, given, target = vertices.copy(), faces, np.arange(len(vertices))
    for share in (0.003, 0.03, 0.3, 1):
        if not len(edges.free):
            break
        loose, label = _clusters(places, edges.ends(edges.free), share * widest)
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


def _clusters(vertices: Floats, ends: Indices, gap: float, sure: float = 0.03) -> tuple[Indices, Indices]:
    """The ends of some edges, and a label for each that is the same for those that are one vertex."""
    loose, local = np.unique(ends, return_inverse=True)
    points, shortest = vertices[loose], np.full(len(loose), np.inf)
    lengths = np.linalg.norm(vertices[ends[:, 0]] - vertices[ends[:, 1]], axis=1)
    np.minimum.at(shortest, local.ravel(), np.repeat(lengths, 2))
    distance, near = KDTree(points).query(points, k=8, distance_upper_bound=gap)
    one, column = np.nonzero(np.isfinite(distance))
    other = np.asarray(near)[one, column]
    same = np.asarray(distance)[one, column] <= np.maximum(_SAME * np.minimum(shortest[one], shortest[other]), sure * gap)
    return loose, components(len(loose), one[same], other[same])


def stitch(vertices: Floats, faces: Indices, edges: Edges, widest: float) -> Strips:
    """Join each free edge to those that run beside it, and failing that to a crease."""
    given, patch, widths = len(faces), edges.patch, np.empty(0)
    stages = [(share * widest, False) for share in _STAGES] + [(widest / 16, True), (widest, True), (widest, True)]
    for gap, to_creases in stages:
        if not len(edges.free):
            break
        sides = np.r_[edges.free, _creases(vertices, faces, edges, given, gap)] if to_creases else edges.free
        outward = _outward(vertices, faces, sides) * (sides < 3 * given)[:, None]
        strips, side, width = _zip(vertices, edges.ends(sides), len(edges.free), patch[sides // 3], outward, gap)
        if len(strips):
            kept = distinct(faces := np.concatenate([faces, strips]))
            faces, patch = faces[kept], np.r_[patch, patch[sides[side] // 3]][kept]
            widths, edges = np.r_[widths, width][kept[given:] - given], Edges(faces)
    return Strips(faces[given:], widths)


def _outward(vertices: Floats, faces: Indices, sides: Indices) -> Floats:
    """The way that leads off each side's face, in its plane."""
    face, k = np.divmod(sides, 3)
    along = vertices[faces[face, (k + 1) % 3]] - vertices[faces[face, k]]
    return unit(np.cross(along, normals(vertices[faces[face]])))


def _creases(vertices: Floats, faces: Indices, edges: Edges, given: int, gap: float) -> Indices:
    """One side of each edge near a free one, where the given faces turn sharply or branch."""
    first, second = edges.pairs
    first, second = (sides[np.maximum(first, second) < 3 * given] for sides in (first, second))
    sharp = dot(_outward(vertices, faces, first), _outward(vertices, faces, second)) > -_CREASE
    sides = np.r_[first[sharp], edges.order[edges.firsts[edges.counts > 2]]]
    near, _ = all_overlapping(boxes(vertices[edges.ends(sides)]), boxes(vertices[edges.ends(edges.free)], gap))
    return np.asarray(sides[np.unique(near)])


def _zip(
    vertices: Floats, ends: Indices, free: int, patch: Indices, outward: Floats, gap: float
) -> tuple[Indices, Indices, Floats]:
    """Strips from both sides of a seam to one line through the vertices of both, with the edge and width of each.

    The first `free` edges are free, and the rest are creases.
    """
    is_free = np.zeros(len(vertices), bool)
    is_free[ends[:free]] = True
    loose, label = _clusters(vertices, ends, gap, sure=0)
    # A vertex on a crease stays, and the free ones come to it.
    order = np.lexsort((*vertices[loose].T, is_free[loose], label))
    target = np.arange(len(vertices))
    target[loose] = np.where(is_free[loose], loose[order[np.unique(label[order], return_index=True)[1]]][label], loose)
    alone = np.bincount(target, minlength=len(vertices))[target] == 1

    corner, edge = all_overlapping(boxes(vertices[ends.reshape(-1, 1)]), boxes(vertices[ends], gap))
    vertex, own = ends.ravel()[corner], corner // 2
    along = vertices[ends[:, 1]] - vertices[ends[:, 0]]
    arm = vertices[vertex] - vertices[ends[edge, 0]]
    share = dot(arm, along[edge]) / np.maximum(dot(along, along), 1e-300)[edge]
    off = arm - share[:, None] * along[edge]
    distance = np.linalg.norm(off, axis=1)
    beside = alone[vertex] & (vertex[:, None] != ends[edge]).all(axis=1) & (abs(share - 0.5) <= 0.5) & (distance <= gap)
    beside &= abs(dot(unit(along)[own], unit(along)[edge])) > _ALONGSIDE
    # The far side of a narrow patch is no seam.
    in_front = (dot(off, outward[edge]) >= -0.5 * distance) | (distance < 1e-3 * gap)
    beside &= np.where(patch[own] == patch[edge], in_front & (np.maximum(own, edge) < free), np.minimum(own, edge) < free)
    found = np.flatnonzero(beside)
    found = found[np.lexsort((distance[found], vertex[found]))]
    found = found[np.unique(vertex[found], return_index=True)[1]]

    # Each edge's path runs from its start, through the line of the seam, to its end.
    every = np.arange(len(ends))
    moves = np.linalg.norm(vertices[target[ends]] - vertices[ends], axis=2).max(axis=1)
    np.maximum.at(moves, edge[found], distance[found])
    owner = np.r_[every, every, edge[found], every, every]
    stops = np.r_[ends[:, 0], target[ends[:, 0]], vertex[found], target[ends[:, 1]], ends[:, 1]]
    place = np.r_[np.repeat([-2, -1], len(ends)), share[found], np.repeat([2, 3], len(ends))]
    order = np.lexsort((place, owner))
    owner, stops = owner[order], stops[order]
    new = np.r_[True, (np.diff(owner) != 0) | (np.diff(stops) != 0)]
    strips, edge = _span(owner[new], stops[new])
    return strips, edge, moves[edge]


def _span(owner: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """Triangles between each path and its chord, by leaving out every other stop in turn, and the owner of each."""
    triangles, owners = [np.empty((0, 3), np.intp)], [owner[:0]]
    while True:
        position = np.arange(len(owner)) - np.searchsorted(owner, owner)
        ears = np.flatnonzero((position % 2 == 1) & (np.r_[owner[1:], -1] == owner))
        if not len(ears):
            return np.concatenate(triangles), np.concatenate(owners)
        triangles.append(stops[ears[:, None] + [-1, 0, 1]])
        owners.append(owner[ears])
        owner, stops = np.delete(owner, ears), np.delete(stops, ears)


def skirts(vertices: Floats, faces: Indices, edges: Edges, widest: float, least: float) -> tuple[Floats, Mask, float]:
    """Carry on the free edges that stop at the face of another patch, so that they pass through it.

    Returns the new triangles, which of the free edges have them, and the widest gap.
    """
    ends, patch = edges.ends(edges.free), edges.patch[edges.free // 3]
    shares = np.linspace(0, 1, 5)[:, None]
    samples = (vertices[ends[:, :1]] * (1 - shares) + vertices[ends[:, 1:]] * shares).reshape(-1, 3)
    sample, face = all_overlapping(boxes(samples[:, None], widest), boxes(vertices[faces]))
    other = edges.patch[face] != patch[sample // len(shares)]
    sample, ways = sample[other], _to_triangles(samples[sample[other]], vertices[faces[face[other]]])
    order = np.lexsort((dot(ways, ways), sample))
    nearest = order[np.unique(sample[order], return_index=True)[1]]
    towards = np.full((len(samples), 3), 2 * widest)
    towards[sample[nearest]] = ways[nearest]
    towards = towards.reshape(len(ends), -1, 3)
    gaps = np.linalg.norm(towards, axis=2).max(axis=1)
    butting = gaps <= widest
    ends, patch, gaps, towards = ends[butting], patch[butting], gaps[butting], towards[butting][:, [0, -1]]
    reach = np.zeros(patch.max(initial=0) + 1)
    np.maximum.at(reach, patch, 3 * gaps + least)
    # Edges that meet share one new vertex, at their mitre.
    outward, push = _outward(vertices, faces, edges.free[butting]), np.zeros((2, *vertices.shape))
    np.add.at(push[0], ends, outward[:, None])
    lengths, counts = np.zeros(len(vertices)), np.bincount(ends.ravel(), minlength=len(vertices))
    np.maximum.at(lengths, ends, reach[patch, None])
    push[1, ends] = towards
    mitre = push[0] * (counts / np.maximum(dot(push[0], push[0]), 0.25))[:, None]
    moved = vertices + mitre * lengths[:, None] + 2 * push[1]
    (a, b), (c, d) = vertices[ends.T], moved[ends.T]
    return np.concatenate([np.stack([b, a, c], 1), np.stack([b, c, d], 1)]), butting, float(gaps.max(initial=0))


def _to_triangles(points: Floats, triangles: Floats) -> Floats:
    """The vector from each point to the nearest point of its triangle."""
    following, normal = triangles[:, [1, 2, 0]], unit(normals(triangles))
    to_sides = -from_segments(points[:, None], triangles, following)
    to_border = to_sides[np.arange(len(points)), dot(to_sides, to_sides).argmin(axis=1)]
    over = (dot(np.cross(following - triangles, points[:, None] - triangles), normal[:, None]) > 0).all(axis=1)
    return np.where(over[:, None], dot(triangles[:, 0] - points, normal)[:, None] * normal, to_border)
