"""A profile whose breadth changes along its length."""

import itertools

import numpy as np

from sheerleg._geometry.mesh import mirrored, normals
from sheerleg._sweep.memory import Floats


def shaped_in_plan(outline: Floats, plan: Floats) -> Floats:
    """`outline` is anticlockwise in (x, z). `plan` is (x, breadth): straight between points, and level beyond them.

    Between one corner of either and the next, the hull is a stack of blocks with flat faces.
    """
    starts, ends = outline, np.roll(outline, -1, axis=0)
    stations = np.union1d(outline[:, 0], plan[:, 0].clip(outline[:, 0].min(), outline[:, 0].max()))
    skin: list[Floats] = []
    sides: list[Floats] = []
    aft: tuple[Floats, float] = (np.empty(0), 0.0)
    for x0, x1 in itertools.pairwise(stations):
        spans = (np.minimum(starts, ends)[:, 0] <= x0) & (np.maximum(starts, ends)[:, 0] >= x1)
        (xa, za), (xb, zb) = starts[spans].T, ends[spans].T
        z0, z1 = (za * ((xb - x) / (xb - xa)) + zb * ((x - xa) / (xb - xa)) for x in (x0, x1))
        order = np.argsort(z0 + z1)
        z0, z1 = z0[order], z1[order]
        # Only the points on this side of a step count.
        index = np.searchsorted(plan[:, 0], (x0 + x1) / 2)
        y0, y1 = np.interp([x0, x1], *plan[max(index - 1, 0) : index + 1].T) / 2
        for floor0, floor1, top0, top1 in zip(z0[::2], z1[::2], z0[1::2], z1[1::2], strict=True):
            skin += _quad((x0, -y0, floor0), (x0, y0, floor0), (x1, y1, floor1), (x1, -y1, floor1))
            skin += _quad((x0, -y0, top0), (x1, -y1, top1), (x1, y1, top1), (x0, y0, top0))
            side = _quad((x0, -y0, floor0), (x1, -y1, floor1), (x1, -y1, top1), (x0, -y0, top0))
            sides += side if y0 or y1 else []
        sides += _step(x0, aft, (z0, y0))
        aft = z1, y1
    sides += _step(stations[-1], aft, (np.empty(0), 0.0))
    starboard = np.array(sides).reshape(-1, 3, 3)
    triangles = np.concatenate([skin, starboard, mirrored(starboard)])
    return triangles[normals(triangles).any(axis=1)]


def _quad(*corners: tuple[float, float, float]) -> list[Floats]:
    return list(np.array(corners)[[[0, 1, 2], [0, 2, 3]]])


def _step(x: float, aft: tuple[Floats, float], fore: tuple[Floats, float]) -> list[Floats]:
    """The starboard half of what one section leaves bare of the next. Each is its sorted heights and half breadth."""
    faces = []
    for low, high in itertools.pairwise(np.union1d(aft[0], fore[0])):
        a, b = (half * (np.searchsorted(heights, (low + high) / 2) % 2) for heights, half in (aft, fore))
        faces += _quad((x, -a, low), (x, -b, low), (x, -b, high), (x, -a, high))
    return faces
