"""How far points lie from a hull, and how much of a solid lies outside it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sheerleg._geometry.columns import winding_numbers
from sheerleg._geometry.mesh import Mesh, bounds_of, distance_to_segments, mirrored, normals
from sheerleg._geometry.rays import cast_rays
from sheerleg._sweep.memory import Floats

# With the grid of lines turned, each lies at its own x and y, so a thin slice along a side is measured well.
_TURN = np.array([[np.cos(0.3), np.sin(0.3), 0], [-np.sin(0.3), np.cos(0.3), 0], [0, 0, 1]])


class Spaces(NamedTuple):
    """Stretches of evenly spread vertical lines that lie within a solid, and whether each is outside the hull."""

    low: Floats
    high: Floats
    outside: Floats

    def share_outside(self, level: float = np.inf) -> float:
        """The share of the solid that is outside the hull, and below a level."""
        lengths = (np.minimum(self.high, level) - self.low).clip(0) / (self.high - self.low).sum()
        return float(lengths @ self.outside)

    def level_of(self, share: float) -> float:
        """The level below which this share of the solid lies."""
        levels = np.linspace(self.low.min(), self.high.max(), 65)
        volumes = (np.minimum(self.high, levels[:, None]) - self.low).clip(0).sum(axis=1)
        return float(np.interp(share * volumes[-1], volumes, levels))


@lru_cache(maxsize=4)
def _boxes(hull: Mesh) -> tuple[Floats, Floats]:
    """The low and the high corner of each triangle's box, as (axis, triangle)."""
    corners = hull.triangles.transpose(1, 2, 0)
    return np.ascontiguousarray(np.minimum.reduce(corners)), np.ascontiguousarray(np.maximum.reduce(corners))


def _over(hull: Mesh, low: Floats, high: Floats) -> Floats:
    """The triangles that may lie over or under a box."""
    starts, ends = _boxes(hull)
    near = np.flatnonzero((starts[0] <= high[0]) & (ends[0] >= low[0]))
    return np.asarray(hull.triangles[near[(starts[1, near] <= high[1]) & (ends[1, near] >= low[1])]])


def spaces(solid: Mesh, hull: Mesh) -> Spaces:
    """Exact along each line, and sampled across them. With the lines mirrored too, twin tanks give one answer."""
    low, high = solid.bounds
    meshes = [solid.triangles.copy(), _over(hull, low, high)]
    for mesh in meshes:
        mesh[..., :2] = (mesh[..., :2] - (low + high)[:2] / 2) / (high - low)[:2]
    return Spaces(*np.concatenate([_along_lines(meshes), _along_lines(list(map(mirrored, meshes)))], axis=1))


def _along_lines(solid_and_hull: list[Floats]) -> Floats:
    meshes = [mesh @ _TURN for mesh in solid_and_hull]
    line, z, entering, mesh = cast_rays(meshes, bounds_of(meshes[0]))
    in_solid, in_hull = (winding_numbers(line, np.where(mesh == one, entering, 0)) > 0 for one in (0, 1))
    kept = np.flatnonzero(in_solid[:-1] & (np.diff(line) == 0))
    return np.array([z[kept], z[kept + 1], ~in_hull[kept]])


def distance(hull: Mesh, point: Floats, reach: float, in_plan: bool = False) -> float:
    """From a point to the hull's skin, or seen from above to her outline. It is exact only if it passes `reach`."""
    axes, found = [1, 1, 0 if in_plan else 1], np.inf
    while found > reach:
        triangles = (_over(hull, point - reach, point + reach) - point) * axes
        found = min(_nearest(triangles), found)
        if found <= reach or not reach < 1e30:
            break
        reach = found * (1 + 1e-9) if len(triangles) else 4 * reach
    return float(found)


def _nearest(triangles: Floats) -> float:
    """The distance from the origin to the nearest triangle."""
    following, normal = np.roll(triangles, -1, axis=1), normals(triangles)
    along, to_sides = following - triangles, distance_to_segments(0.0, triangles, following)
    facing = ((np.cross(triangles, along) * normal[:, None]).sum(axis=2) >= 0).all(axis=1) & normal.any(axis=1)
    to_faces = abs((triangles[facing, 0] * normal[facing]).sum(axis=1)) / np.linalg.norm(normal[facing], axis=1)
    return float(min(to_sides.min(initial=np.inf), to_faces.min(initial=np.inf)))
