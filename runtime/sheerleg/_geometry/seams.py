"""Stitch the seams between patches with narrow strips of triangles. No vertex is moved.

Each strip carries a piece of the open border to a line that the other side is carried to as well, where the two cancel.
What is left of the border is therefore still made of loops, however untidy the patches are.
"""

from typing import NamedTuple, Self

import numpy as np

from sheerleg._geometry.mesh import Indices, Mask, areas, dot, normals, unit
from sheerleg._geometry.pairs import all_overlapping, boxes
from sheerleg._geometry.polygon import fill_either_way
from sheerleg._geometry.rims import rims
from sheerleg._geometry.topology import Edges, distinct
from sheerleg._geometry.weld import clusters
from sheerleg._sweep.memory import Floats

# Shares of the widest gap. The narrowest are closed first, so that a small patch is not skipped over.
_STAGES, _CREASE_STAGES = (1 / 256, 1 / 64, 1 / 16, 1 / 4, 1, 1), (1 / 16, 1 / 4, 1, 1)
# Cosines: of the widest angle between the two sides of a seam, and of the least turn that makes an edge a crease.
_ALONGSIDE, _CREASE = 0.7, 0.85
# A seam is no wider than this many of its edges' lengths, so that fine detail is not taken for one.
_WIDEST = 1.0


class Border(NamedTuple):
    """Edges, each with its patch and the way that leads off it. One that is not `free` has other faces on it."""

    ends: Indices
    patch: Indices
    outward: Floats
    free: Mask

    def at(self, which: Indices | Mask) -> Self:
        return type(self)(*(field[which] for field in self))  # type: ignore[arg-type]

    def joined(self, other: Self) -> Self:
        return type(self)(*map(np.concatenate, zip(self, other, strict=True)))  # type: ignore[arg-type]


class Stitched(NamedTuple):
    """The faces to add, the width of the gap at each, and what is still open."""

    faces: Indices
    widths: Floats
    border: Border


def stitch(vertices: Floats, faces: Indices, edges: Edges, widest: float) -> Stitched:
    """Join each free edge to those that run beside it, and failing that to a crease."""
    work = _Stitcher(
        vertices,
        _border(vertices, faces, edges, edges.free, True),
        np.bincount(edges.patch, areas(vertices[faces])).astype(float),
    )
    for share in _STAGES:
        work.close(share * widest, to_creases=False)
    if work.border.free.any():
        creases = _border(vertices, faces, edges, _creases(vertices, faces, edges), False).joined(work.seams)
        loose = boxes(vertices[work.border.ends[work.border.free]], widest)
        near = np.unique(all_overlapping(boxes(vertices[creases.ends]), loose)[0])
        work.close_to(creases.at(near), widest)
    strips, widths = np.concatenate([faces, *work.strips]), np.concatenate([np.empty(0), *work.widths])
    kept = distinct(strips)[len(faces) :]
    border = work.border.at(work.border.free)
    if len(border.ends):
        # The edges with an odd number of faces always make loops, where the free ones alone may stop short.
        whole = Edges(strips)
        odd = whole.ends(whole.order[whole.firsts[whole.counts % 2 == 1]])
        border = border.joined(Border(odd, 0 * odd[:, 0], np.zeros((len(odd), 3)), np.zeros(len(odd), bool)))
    return Stitched(strips[kept], widths[kept - len(faces)], border)


def _border(vertices: Floats, faces: Indices, edges: Edges, sides: Indices, free: bool) -> Border:
    ends = edges.ends(sides)
    outward = unit(np.cross(vertices[ends[:, 1]] - vertices[ends[:, 0]], normals(vertices[faces[sides // 3]])))
    return Border(ends, edges.patch[sides // 3], outward, np.full(len(sides), free))


def _creases(vertices: Floats, faces: Indices, edges: Edges) -> Indices:
    """One side of each edge where the faces turn sharply or branch."""
    first, second = (_border(vertices, faces, edges, sides, False).outward for sides in edges.pairs)
    branching = edges.order[edges.firsts[edges.counts > 2]]
    return np.concatenate([edges.pairs[0][dot(first, second) > -_CREASE], branching])


class _Stitcher:
    """`seams` are those closed so far where the patches meet at an angle, which a third may join."""

    def __init__(self, vertices: Floats, border: Border, patch_areas: Floats) -> None:
        self.areas = patch_areas
        self.vertices, self.border, self.seams = vertices, border, border.at(np.empty(0, np.intp))
        self.strips: list[Indices] = []
        self.widths: list[Floats] = []

    def close_to(self, creases: Border, widest: float) -> None:
        self.border = self.border.joined(creases._replace(patch=-1 - creases.patch))
        for share in _CREASE_STAGES:
            self.close(share * widest, to_creases=True)

    def close(self, gap: float, to_creases: bool) -> None:
        active = self.border.free | to_creases
        if not self.border.free.any():
            return
        border = self.border.at(active)
        owner, stops, moves = _paths(self.vertices, border, gap)
        strips, edge = _span(owner, stops)
        if len(strips):
            self.strips.append(strips)
            self.widths.append(moves[edge])
            # A path's first and last steps may be rungs to its own old ends, which cancel with its neighbours'.
            step = np.flatnonzero(owner[1:] == owner[:-1])
            moved = border.at(owner[step])._replace(ends=np.column_stack([stops[step], stops[step + 1]]))
            self._cancel(moved.joined(self.border.at(~active)), to_creases)
        self.fill_slits(gap, to_creases)

    def _cancel(self, border: Border, to_creases: bool) -> None:
        """Edges that fall together cancel in pairs. An odd one out stays, so that its loop is whole."""
        key = np.sort(border.ends, axis=1) @ [len(self.vertices), 1]
        order = np.lexsort((border.patch, border.free, key))
        _, firsts, counts = np.unique(key[order], return_index=True, return_counts=True)
        first, last = border.at(order[firsts]), border.at(order[firsts + counts - 1])
        first = first._replace(free=first.free & (counts == 1))
        even = counts % 2 == 0
        self.seams = self.seams.joined(first.at(even & (dot(first.outward, last.outward) > -_CREASE)))
        self.border = first.at(~even | to_creases)

    def fill_slits(self, gap: float, to_creases: bool) -> None:
        """Fill the narrow loops. The outline of a narrow patch is not one."""
        border, open_edges = self.border, np.ones(len(self.border.ends), bool)
        for loop, sides in rims(self.vertices, border.ends, border.free):
            points = self.vertices[loop] - self.vertices[loop[0]]
            girth = np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1).sum()
            if np.linalg.norm(np.cross(points, np.roll(points, 1, axis=0)).sum(axis=0)) > 1.5 * gap * girth:
                continue
            cap = fill_either_way(points)
            longest = np.linalg.norm(points[cap] - points[np.roll(cap, 1, axis=1)], axis=2).max(axis=1)
            widths = 2 * areas(points[cap]) / longest
            patch = border.patch[sides]
            is_outline = (patch == patch[0]).all() and self.areas[patch[0]] < 3 * areas(points[cap]).sum()
            if widths.max() <= gap and not is_outline:
                self.strips.append(loop[cap])
                self.widths.append(widths)
                open_edges[sides] ^= True
        closed = border._replace(free=border.free & open_edges)
        self.border = closed if to_creases else closed.at(open_edges)


def _paths(vertices: Floats, border: Border, gap: float) -> tuple[Indices, Indices, Floats]:
    """For each edge, a path from its start along the line of its seam to its end.

    Returns the edge and the vertex of every stop, and how far each edge's path strays from it.
    """
    ends, patch, outward, free = border
    is_fixed = np.zeros(len(vertices), bool)
    is_fixed[ends[~free]] = True
    loose, label = clusters(vertices, ends, gap, sure=0)
    # A vertex on a crease stays, and the free ones come to it.
    order = np.lexsort((*vertices[loose].T, ~is_fixed[loose], label))
    target = np.arange(len(vertices))
    target[loose] = np.where(is_fixed[loose], loose, loose[order[np.unique(label[order], return_index=True)[1]]][label])
    alone = np.bincount(target, minlength=len(vertices))[target] == 1

    along = vertices[ends[:, 1]] - vertices[ends[:, 0]]
    reach = np.minimum(gap, _WIDEST * np.linalg.norm(along, axis=1))
    corner, edge = all_overlapping(boxes(vertices[ends.reshape(-1, 1)]), boxes(vertices[ends], reach[:, None]))
    vertex, own = ends.ravel()[corner], corner // 2
    arm = vertices[vertex] - vertices[ends[edge, 0]]
    share = dot(arm, along[edge]) / np.maximum(dot(along, along), 1e-300)[edge]
    off = arm - share[:, None] * along[edge]
    distance = np.linalg.norm(off, axis=1)
    beside = (
        alone[vertex]
        & (vertex[:, None] != ends[edge]).all(axis=1)
        & (abs(share - 0.5) <= 0.5)
        & (distance <= reach[edge])
    )
    beside &= (abs(dot(unit(along)[own], unit(along)[edge])) > _ALONGSIDE) & (free[own] | free[edge])
    # The far side of a narrow patch is no seam.
    in_front = (dot(off, outward[edge]) >= -0.5 * distance) | (distance < 1e-3 * gap)
    beside &= (patch[own] != -1 - patch[edge]) & ((patch[own] != patch[edge]) | in_front)
    found = np.flatnonzero(beside)
    found = found[np.lexsort((distance[found], vertex[found]))]
    found = found[np.unique(vertex[found], return_index=True)[1]]

    every = np.arange(len(ends))
    moves = np.linalg.norm(vertices[target[ends]] - vertices[ends], axis=2).max(axis=1)
    np.maximum.at(moves, edge[found], distance[found])
    owner = np.r_[every, every, edge[found], every, every]
    stops = np.r_[ends[:, 0], target[ends[:, 0]], vertex[found], target[ends[:, 1]], ends[:, 1]]
    order = np.lexsort((np.r_[np.repeat([-2, -1], len(ends)), share[found], np.repeat([2, 3], len(ends))], owner))
    owner, stops = owner[order], stops[order]
    new = np.r_[True, (np.diff(owner) != 0) | (np.diff(stops) != 0)]
    return owner[new], stops[new], moves


def _span(owner: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """Triangles between each path and its chord, by leaving out every other stop in turn, and the owner of each."""
    triangles, owners = [np.empty((0, 3), np.intp)], [owner[:0]]
    while True:
        position = np.arange(len(owner)) - np.searchsorted(owner, owner)
        ears = np.flatnonzero((position % 2 == 1) & (np.r_[owner[1:], -1] == owner))
        if not len(ears):
            return np.concatenate(triangles), np.concatenate(owners)
        triangles.append(stops[ears[:, None] + np.arange(-1, 2)])
        owners.append(owner[ears])
        owner, stops = np.delete(owner, ears), np.delete(stops, ears)
