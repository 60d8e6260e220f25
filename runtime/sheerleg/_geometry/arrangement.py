"""Cut faces along every line where they cross or touch, so that they meet only at shared edges.

The vertices are put on a fine grid, and all else is exact. Of faces that overlap in one plane, the first is kept.
"""

import random
from collections import defaultdict
from fractions import Fraction
from functools import cache, cmp_to_key
from typing import NamedTuple

import numpy as np

from sheerleg._geometry import exact
from sheerleg._geometry.contacts import may_cross
from sheerleg._geometry.exact import Cut, Exact, Polygon
from sheerleg._geometry.mesh import Indices, MeshError, dot, normals
from sheerleg._geometry.pairs import boxes, overlapping
from sheerleg._geometry.topology import Edges, distinct, same_rows
from sheerleg._sweep.memory import Floats

_GRID_BITS = 40
MOST_FACES, _MOST_PAIRS, _MOST_CROSSINGS = 2_000_000, 100_000_000, 300_000
_REMEDY = "Export the outer skin alone, or a coarser mesh"


class Arrangement(NamedTuple):
    """`source` is the given face that each is a part of. `rank` orders each face's sides round their edges:
    anticlockwise, seen from the vertex with the higher number. It is None if every edge has two faces.
    """

    vertices: Floats
    faces: Indices
    source: Indices
    rank: Indices | None


def arrange(vertices: Floats, faces: Indices) -> Arrangement:
    if len(faces) > MOST_FACES:
        raise MeshError(f"its faces cross or branch, and at most {MOST_FACES:,} such can be sorted out. {_REMEDY}")
    step = 2.0 ** (np.frexp(abs(vertices).max())[1] - _GRID_BITS)
    firsts, which = same_rows(grid := np.rint(vertices / step))
    cutter = _Cutter(grid[firsts], which[faces])
    cutter.find_cuts()
    points, pieces, source = cutter.pieces()
    rank = cutter.ranks(pieces, source)
    # A coordinate that the file gave goes back to its own value, so that a deck at 4.1 m is there to the last bit.
    for axis in range(3):
        order = np.argsort(grid[:, axis])
        nearest = order[np.searchsorted(grid[order, axis], points[:, axis]).clip(max=len(order) - 1)]
        points[:, axis] = np.where(
            grid[nearest, axis] == points[:, axis], vertices[nearest, axis], points[:, axis] * step
        )
    return Arrangement(points, pieces, source, rank)


class _Cutter:
    def __init__(self, grid: Floats, faces: Indices) -> None:
        self.grid, self.faces = grid, faces
        self.point, self.plane, self.walls = cache(self._point), cache(self._plane), cache(self._walls)
        self.added: dict[int, Exact] = {}
        self.cuts: dict[int, list[Cut]] = defaultdict(list)
        self.covers: dict[int, list[int]] = defaultdict(list)
        kept = distinct(faces)
        corners = grid[faces[kept]]
        normal, longest = normals(corners), np.ptp(corners, axis=1).max(axis=1)
        thin = kept[dot(normal, normal) < 1e-26 * longest**4]
        self.kept = np.setdiff1d(kept, [face for face in thin.tolist() if not any(self.plane(face))])
        self.involved = np.zeros(len(faces), bool)

    def _point(self, vertex: int) -> Exact:
        return self.added.get(vertex) or (*map(int, self.grid[vertex].tolist()), 1)

    def _corners(self, face: int) -> Polygon:
        return [self.point(vertex) for vertex in self.faces[face].tolist()]

    def _plane(self, face: int) -> Exact:
        a, b, c = self._corners(face)
        return exact.plane_through(a, exact.direction(a, b), exact.direction(a, c))

    def _walls(self, face: int) -> list[Exact]:
        """A plane through each edge, with the face above it. Wall k ends at corner k."""
        normal, corners = self.plane(face)[:3], self._corners(face)
        steepest = max(range(3), key=lambda axis: abs(normal[axis]))
        up = tuple((1 if normal[axis] > 0 else -1) * (axis == steepest) for axis in range(3))
        return [exact.plane_through(corners[k], up, exact.direction(corners[k - 1], corners[k])) for k in range(3)]

    def find_cuts(self) -> None:
        found, tried, crossings = [], 0, 0
        for i, j in overlapping(boxes(self.grid[self.faces[self.kept]])):
            pairs = self.kept[np.sort([i, j], axis=0)]
            found.append(pairs[:, may_cross(self.grid, *self.faces[pairs])])
            tried, crossings = tried + len(i), crossings + found[-1].shape[1]
            if crossings > _MOST_CROSSINGS or tried > _MOST_PAIRS:
                most = f"{_MOST_PAIRS:,} lie close" if tried > _MOST_PAIRS else f"{_MOST_CROSSINGS:,} cross or touch"
                raise MeshError(f"of its pairs of faces, more than the limit of {most}. {_REMEDY}")
        for pairs in found:
            for first, second in pairs.T.tolist():
                self._meet(first, second)

    def _meet(self, first: int, second: int) -> None:
        corners = self._corners(first)
        over = exact.heights(self.plane(second), corners)
        if not any(over):
            self.covers[second].append(first)
            for k, wall in enumerate(self.walls(first)):
                if ends := exact.clipped(corners[k - 1], corners[k], self.walls(second)):
                    self.cuts[second].append((*ends, wall))
        elif len(line := exact.section(corners, over)) == 2 and (
            ends := exact.clipped(line[0], line[1], self.walls(second))
        ):
            self.cuts[first].append((*ends, self.plane(second)))
            self.cuts[second].append((*ends, self.plane(first)))
        else:
            return
        self.involved[first] = self.involved[second] = True

    def _polygons(self, face: int, shuffler: random.Random) -> list[Polygon]:
        # In a random order, n cuts make about n log n pieces.
        shuffler.shuffle(cuts := self.cuts.get(face, []))
        pieces = exact.partition(self._corners(face), cuts)
        for cover in self.covers.get(face, ()):
            walls = self.walls(cover)
            pieces = [piece for piece in pieces if any(min(exact.heights(wall, piece)) < 0 for wall in walls)]
        return pieces

    def pieces(self) -> tuple[Floats, Indices, Indices]:
        """The vertices, the triangles, and the face that each came from."""
        # A neighbour is not cut, but may gain vertices along the edge that it shares.
        edges = Edges(self.faces[self.kept])
        near = np.logical_or.reduceat(self.involved[self.kept][edges.order // 3], edges.firsts)
        changed = self.kept[np.unique(edges.order[np.repeat(near, edges.counts)] // 3)]
        shuffler = random.Random(0)
        polygons = [(face, piece) for face in changed.tolist() for piece in self._polygons(face, shuffler)]
        number = {self.point(vertex): vertex for vertex in np.unique(self.faces[changed]).tolist()}
        places: list[list[float]] = []
        triangles, source = [], list[int]()
        for (face, piece), border in zip(polygons, _conforming([piece for _, piece in polygons]), strict=True):
            for point in border:
                if point not in number:
                    number[point] = len(self.grid) + len(places)
                    self.added[number[point]] = point
                    places.append([part / point[3] for part in point[:3]])
            ring = [number[point] for point in border]
            if len(ring) == len(piece):
                triangles += [[ring[0], ring[k - 1], ring[k]] for k in range(2, len(ring))]
            else:
                # A fan from a corner would have triangles with no area, along a side with several vertices.
                triangles += [[ring[k - 1], ring[k], len(self.grid) + len(places)] for k in range(len(ring))]
                columns = [[point[axis] / point[3] for point in border] for axis in range(3)]
                places.append([one[0] + sum(x - one[0] for x in one) / len(one) for one in columns])
            source += [face] * (len(triangles) - len(source))
        whole = np.setdiff1d(self.kept, changed)
        faces = np.concatenate([self.faces[whole], np.array(triangles, np.intp).reshape(-1, 3)])
        return np.concatenate([self.grid, np.reshape(places, (-1, 3))]), faces, np.r_[whole, np.array(source, np.intp)]

    def ranks(self, faces: Indices, source: Indices) -> Indices:
        edges, rank = Edges(faces), np.zeros(faces.size, np.intp)
        crowded = edges.counts > 2
        for first, count in zip(edges.firsts[crowded].tolist(), edges.counts[crowded].tolist(), strict=True):
            sides = edges.order[first : first + count]
            ends = edges.ends(sides).tolist()
            axis = exact.direction(self.point(min(ends[0])), self.point(max(ends[0])))
            planes = map(self.plane, source[sides // 3].tolist())
            turned = [n if a < b else (-n[0], -n[1], -n[2]) for n, (a, b) in zip(planes, ends, strict=True)]
            rank[sides[_anticlockwise(axis, turned)]] = np.arange(count)
        return rank.reshape(-1, 3)


def _anticlockwise(axis: Exact, spokes: list[Exact]) -> list[int]:
    def turn(i: int, j: int) -> int:
        return exact.inner(axis, exact.cross(spokes[i], spokes[j]))

    far_half = [(turn(0, k) or exact.inner(spokes[0], spoke)) < 0 for k, spoke in enumerate(spokes)]

    def compare(i: int, j: int) -> int:
        return far_half[i] - far_half[j] or turn(j, i)

    return sorted(range(len(spokes)), key=cmp_to_key(compare))


def _conforming(polygons: list[Polygon]) -> list[Polygon]:
    """Each polygon with the corners of others that lie along its sides."""
    keys = [[exact.line_key(polygon[k - 1], polygon[k]) for k in range(len(polygon))] for polygon in polygons]
    lines: dict[Exact, set[Exact]] = defaultdict(set)
    for polygon, own in zip(polygons, keys, strict=True):
        for k, key in enumerate(own):
            lines[key].update((polygon[k - 1], polygon[k]))
    rows = {key: _in_line(key, points) for key, points in lines.items() if len(points) > 2}
    borders = []
    for polygon, own in zip(polygons, keys, strict=True):
        border: Polygon = []
        for k, key in enumerate(own):
            if key in rows:
                row, position = rows[key]
                i, j = position[polygon[k - 1]], position[polygon[k]]
                border += row[i + 1 : j] if i < j else row[j + 1 : i][::-1]
            border.append(polygon[k])
        borders.append(border)
    return borders


def _in_line(key: Exact, points: set[Exact]) -> tuple[Polygon, dict[Exact, int]]:
    axis = max(range(3), key=lambda axis: abs(key[axis]))
    row = sorted(points, key=lambda point: Fraction(point[axis], point[3]))
    return row, {point: index for index, point in enumerate(row)}
