"""Find which sides of the faces the sea reaches. The faces must meet only at shared edges."""

from functools import cached_property

import numpy as np

from sheerleg._geometry.mesh import Indices, Mask, bounds_of, cones, normals, unit
from sheerleg._geometry.rays import point_hits
from sheerleg._geometry.topology import Edges, components
from sheerleg._sweep.memory import Floats

# A shear and a point of a triangle that nothing drawn by a person lines up with.
_SHEAR = np.array([[1, 0, 0], [0, 1, 0], [0.0137**0.5, 0.0071**0.5, 1]])
_WEIGHTS = np.array([0.1**0.5, 0.13**0.5, 1 - 0.1**0.5 - 0.13**0.5])


class Flood:
    """Each face has a front, from which it runs anticlockwise, and a back. Arrays of (face, 2) hold them in that order.

    A wall is all the fronts and backs that look into one space and are joined by edges.
    """

    def __init__(self, vertices: Floats, faces: Indices, edges: Edges) -> None:
        self.vertices, self.faces, self.edges = vertices, faces, edges
        self.triangles = np.take(vertices, faces, axis=0)
        self.bounds = bounds_of(vertices)
        self.size = float(np.ptp(self.bounds, axis=0).max())
        each = cones(self.triangles, self.bounds.mean(axis=0))
        self.areas = each[:, 4].copy()
        if edges.closed and (edges.start[edges.pairs[0]] == edges.end[edges.pairs[1]]).all():
            self.wall = 2 * edges.patch[:, None] + np.arange(2)
        else:
            sides, halves = self._neighbours()
            first, second = 2 * (sides // 3) + halves
            self.wall = components(2 * len(faces), first, second).reshape(-1, 2)
        # Positive for the outside of a body, and negative for a wall round an enclosed space.
        front, back, count = *self.wall.T, self.wall.max(initial=-1) + 1
        self.volumes = np.bincount(front, each[:, 0], count) - np.bincount(back, each[:, 0], count)

    def _neighbours(self) -> tuple[Indices, Indices]:
        """Pairs of sides that follow one another round an edge, and which half of each looks at the other."""
        sides = np.array(self.edges.around())
        backwards = self.edges.start[sides] > self.edges.end[sides]
        return sides, np.array([backwards[0], ~backwards[1]], np.intp)

    @cached_property
    def group(self) -> Indices:
        """A label for each wall, the same for all that faces link."""
        if len(self.volumes) == 2 and self.wall[0, 0] != self.wall[0, 1] and self.edges.closed:
            return np.zeros(2, np.intp)
        return components(len(self.volumes), *self.wall.T)

    @cached_property
    def outer(self) -> Mask:
        """The outside of each group of faces, as if the other groups were not there."""
        order = np.lexsort((-self.volumes, self.group))
        outermost = np.zeros(len(order), bool)
        outermost[order[np.unique(self.group[order], return_index=True)[1]]] = True
        return np.asarray(outermost[self.wall])

    @cached_property
    def wet(self) -> Mask:
        """Where the sea is. A group inside another has none, and a group that holds nothing has it on both sides."""
        group = self.group[self.wall[:, 0]]
        held = np.bincount(self.group, abs(self.volumes))
        empty = held <= 1e-11 * self.size * np.bincount(group, self.areas)
        wet = self.outer | empty[group, None]
        return wet & ~self._nested(group, wet)[group, None] if len(held) > 1 else wet

    def _nested(self, group: Indices, wet: Mask) -> Mask:
        """For each group, whether a point just under its skin is inside another."""
        outward = wet @ [1, -1]
        order = np.lexsort((-self.areas * wet.any(axis=1), group))
        probe = order[np.unique(group[order], return_index=True)[1]]
        inwards = -1e-9 * self.size * outward[probe, None] * unit(normals(self.triangles[probe]))
        points = (_WEIGHTS @ self.triangles[probe] + inwards) @ _SHEAR
        x, y = ((self.vertices @ _SHEAR[:, axis])[self.faces].T for axis in range(2))
        near = outward != 0
        for along, at in ((x, points[:, 0]), (y, points[:, 1])):
            at = np.sort(at)
            near &= np.searchsorted(at, np.minimum.reduce(along)) < np.searchsorted(
                at, np.maximum.reduce(along), "right"
            )
        solid = np.flatnonzero(near)
        sheared = self.triangles[solid] @ _SHEAR
        point, face, z = point_hits(sheared, points)
        leaving = np.sign(normals(sheared[face])[:, 2]) * outward[solid[face]]
        counts = (z > points[point, 2]) & (group[solid[face]] != point)
        return np.bincount(point, leaving * counts, len(points)) > 0

    @property
    def volume(self) -> float:
        """Of all that the sea does not reach."""
        reached = np.zeros(len(self.volumes), bool)
        reached[self.wall[self.wet]] = True
        return float(self.volumes[reached].sum())

    def facing(self, which: Mask) -> Floats:
        """Some fronts and backs, as triangles that run anticlockwise seen from there."""
        if which[:, 0].all() and not which[:, 1].any():
            return self.triangles
        return np.concatenate([self.triangles[which[:, 0]], self.triangles[which[:, 1], ::-1]])

    def skin(self) -> Floats:
        """The faces with the sea on just one side, turned towards it."""
        return self.facing(self.wet & ~self.wet[:, ::-1])

    def wetted_corners(self) -> Indices:
        """The faces of `facing(wet)`. A vertex has a number of its own on each side of a sheet."""
        corners = np.broadcast_to(self.faces[:, None], (len(self.faces), 2, 3))
        if not self.edges.closed or self.wet.all(axis=1).any():
            sides, halves = self._neighbours()
            base, backwards = 6 * (sides // 3) + 3 * halves, self.edges.start[sides] > self.edges.end[sides]
            low, high = base + (sides + backwards) % 3, base + (sides + ~backwards) % 3
            corners = components(corners.size, *np.concatenate([low, high], axis=1)).reshape(-1, 2, 3)
        return np.concatenate([corners[self.wet[:, 0], 0], corners[self.wet[:, 1], 1, ::-1]])

    def heights(self) -> tuple[Floats, Floats]:
        """The lowest and highest z of each wall."""
        low, high = np.full(len(self.volumes), np.inf), np.full(len(self.volumes), -np.inf)
        for wall in self.wall.T:
            np.minimum.at(low, wall, np.minimum.reduce(self.triangles[..., 2].T))
            np.maximum.at(high, wall, np.maximum.reduce(self.triangles[..., 2].T))
        return low, high
