"""What lies under a plane in one tree of a bounding-volume hierarchy.

The cost follows the triangles on the waterline. Whether a box or a triangle is wet is hard to predict, so the walk goes
level by level and uses the answer as a number, not as a branch.
"""

import math
from typing import NamedTuple

import numpy as np

from sheerleg._geometry.hierarchy import LANES, ROWS, Hierarchy, box_extent
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg_kernels import clipping

Rotation = tuple[float, float, float, float, float, float, float, float, float]
Three = tuple[float, float, float]
Five = tuple[float, float, float, float, float]
Six = tuple[float, float, float, float, float, float]

# A corner within this share of the mesh's size is on the plane, and counts as dry.
_ON_PLANE = 1e-13
_U = np.uint64
# Rows of `Hierarchy.lanes`: eleven numbers of each triangle, eleven sums, and the waterline's reach in four directions.
_SUMS, _EXTENTS = 11, 22
# The columns at which the five sums start, in a row of `Hierarchy.nodes` and of `Hierarchy.triangles`.
_NODE_CONES, _TRIANGLE_CONES = 6, 9


class Wet(NamedTuple):
    """World moments and waterplane integrals about the bvh's origin, as the kernels take them."""

    volume: float
    moment: Three
    waterplane: Six
    area: float
    length: float
    breadth: float


@inlined
def whole_volume(bvh: Hierarchy, tree: int) -> float:
    volume: float = bvh.nodes[bvh.trees[tree, 0] + 1, _NODE_CONES]
    return volume


@inlined
def level_range(bvh: Hierarchy, tree: int, R: Rotation) -> tuple[float, float]:
    """Levels below and above the whole mesh."""
    centre, reach = box_extent(bvh.nodes[bvh.trees[tree, 0] + 1], R[6], R[7], R[8])
    return centre - reach, centre + reach


@inlined
def immerse(bvh: Hierarchy, tree: int, R: Rotation, level: float) -> Wet:
    nodes, triangles, queue = bvh.nodes, bvh.triangles, bvh.scratch
    layout = bvh.trees[tree]
    base, leaves, first, size = _U(layout[0]), _U(layout[1]), _U(layout[2]), _U(layout[3])
    ux, uy, uz = R[6], R[7], R[8]
    root, one = nodes[base + _U(1)], _U(1)
    span = abs(root[0]) + abs(root[1]) + abs(root[2]) + root[3] + root[4] + root[5]
    near = _ON_PLANE * span
    sums = (0.0, 0.0, 0.0, 0.0, 0.0)

    # Boxes. The queue ends up holding two entries for each leaf on the waterline.
    queue[0] = 1
    head, tail = _U(0), one
    while head < tail and queue[head] < leaves + leaves:
        node = _U(queue[head])
        box = nodes[base + node]
        centre, reach = box_extent(box, ux, uy, uz)
        height, reach = centre - level, reach + 2 * near
        sums = _add_cones(sums, np.float64(height < -reach), box, _NODE_CONES)
        queue[tail], queue[tail + one] = node + node, node + node + one
        tail += _U(2) * _U(abs(height) <= reach)
        head += one

    # Their triangles. One with two wet corners is added whole, and its dry corner is taken off below.
    end = tail
    for entry in range(head, tail, _U(2)):
        start = first + ((_U(queue[entry]) >> one) - leaves) * size
        for index in range(start, start + size):
            t = triangles[index]
            a = _U(ux * t[0] + uy * t[1] + uz * t[2] - level < -near)
            b = _U(ux * t[3] + uy * t[4] + uz * t[5] - level < -near)
            c = _U(ux * t[6] + uy * t[7] + uz * t[8] - level < -near)
            sums = _add_cones(sums, np.float64((a & b) | (b & c) | (c & a)), t, _TRIANGLE_CONES)
            # The low bits say which corner is alone on its side.
            queue[end] = (index << _U(2)) | ((a ^ b) & (b ^ c)) | (((a ^ c) & (b ^ c)) << one)
            end += (a ^ b) | (b ^ c)

    # The cut ones, a batch at a time, each turned so that its lone corner comes first.
    lanes = bvh.lanes
    for slot in range(_U(_SUMS * LANES), _U(_EXTENTS * LANES)):
        lanes[slot] = 0.0
    for slot in range(_U(_EXTENTS * LANES), _U(ROWS * LANES)):
        lanes[slot] = -math.inf
    for batch in range(tail, end, _U(LANES)):
        for lane in range(_U(LANES)):
            code = _U(queue[batch + lane if batch + lane < end else batch])
            t, lone = triangles[code >> _U(2)], (code & _U(3)) << _U(2)
            i, j, k = (_U(0x630) >> lone) & _U(15), (_U(0x063) >> lone) & _U(15), (_U(0x306) >> lone) & _U(15)
            for axis in range(_U(3)):
                at = axis * _U(LANES) + lane
                lanes[at] = t[i + axis]
                lanes[at + _U(3 * LANES)] = t[j + axis]
                lanes[at + _U(6 * LANES)] = t[k + axis]
            lanes[_U(9 * LANES) + lane], lanes[_U(10 * LANES) + lane] = t[9], t[13]
        _clip(lanes, float(end - batch), R, level, near)

    total = lanes[_SUMS * LANES :: LANES]
    for row in range(_SUMS, ROWS):
        slot = row * LANES
        for lane in range(1, LANES):
            here = lanes[_U(slot + lane)]
            lanes[_U(slot)] = lanes[_U(slot)] + here if row < _EXTENTS else max(lanes[_U(slot)], here)
    v, mx, my, mz, area = _add_cones(sums, 1.0, total, 0)
    A, waterplane = total[5], (total[5], total[6], total[7], total[8], total[9], total[10])
    # A plane that only grazes the top leaves rounding error, whose centre could be anywhere.
    if near * span * 1e-2 >= A and 2 * v > root[_NODE_CONES]:
        waterplane = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    whole = clipping.immersion(*(R + (level, v, mx, my, mz) + waterplane))
    return Wet(whole[0], whole[1:], waterplane, area, max(total[11] + total[12], 0.0), max(total[13] + total[14], 0.0))


@in_loop
def _add_cones(sums: Five, share: float, row: Floats, at: int) -> Five:
    """Add a share of the volume, its three moments and the area, which start at the column `at`."""
    volume, mx, my, mz, area = sums
    mx, my, mz = mx + share * row[at + 1], my + share * row[at + 2], mz + share * row[at + 3]
    return volume + share * row[at], mx, my, mz, area + share * row[at + 4]


@inlined
def _clip(lanes: Floats, count: float, R: Rotation, level: float, near: float) -> None:
    """Add a batch of cut triangles to the sums.

    Each lane keeps sums of its own, so the loop vectorises as it stands.
    """
    for n in range(LANES):
        a = (lanes[n], lanes[LANES + n], lanes[2 * LANES + n])
        b = (lanes[3 * LANES + n], lanes[4 * LANES + n], lanes[5 * LANES + n])
        c = (lanes[6 * LANES + n], lanes[7 * LANES + n], lanes[8 * LANES + n])
        heights = (_height(R, a, level, near), _height(R, b, level, near), _height(R, c, level, near))
        corner = clipping.cut_corner(*(R + a + b + c + heights + (lanes[9 * LANES + n], lanes[10 * LANES + n])))
        sign = (1.0 if heights[0] < 0 else -1.0) if n < count else 0.0
        parts = corner[:5] + clipping.waterplane_sector(corner[7], corner[8], corner[5], corner[6])
        for row in range(11):
            lanes[(_SUMS + row) * LANES + n] += sign * parts[row]
        # Each point of the waterline starts one piece of it.
        X, Y = (corner[5], corner[6]) if heights[0] < 0 else (corner[7], corner[8])
        reaches = (X, -X, Y, -Y)
        for row in range(4):
            most = lanes[(_EXTENTS + row) * LANES + n]
            lanes[(_EXTENTS + row) * LANES + n] = reaches[row] if reaches[row] > most else most


@in_loop
def _height(R: Rotation, point: Three, level: float, near: float) -> float:
    height = R[6] * point[0] + R[7] * point[1] + R[8] * point[2] - level
    return height if height < -near else abs(height)
