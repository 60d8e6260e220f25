"""Where a vertical line first meets a mesh from below."""

import math

from sheerleg._geometry.hierarchy import Hierarchy, box_extent
from sheerleg._geometry.immerse import Rotation
from sheerleg._sweep.jit import inlined
from sheerleg_kernels import grounding


@inlined
def underside(bvh: Hierarchy, tree: int, R: Rotation, X: float, Y: float) -> float:
    """The lowest world Z of the mesh on the line, or infinity if the line misses it."""
    base, leaves, first, size = bvh.trees[tree, 0], bvh.trees[tree, 1], bvh.trees[tree, 2], bvh.trees[tree, 3]
    queue, head, tail, lowest = bvh.scratch, 0, 1, math.inf
    queue[0] = 1
    while head < tail:
        node = int(queue[head])
        box, head, near = bvh.nodes[base + node], head + 1, True
        for row, wanted in ((0, X), (3, Y)):
            centre, reach = box_extent(box, R[row], R[row + 1], R[row + 2])
            near &= abs(centre - wanted) <= reach + 1e-9
        if near and node < leaves:
            queue[tail], queue[tail + 1], tail = 2 * node, 2 * node + 1, tail + 2
        elif near:
            for index in range(first + (node - leaves) * size, first + (node - leaves + 1) * size):
                t = bvh.triangles[index]
                Z = grounding.pierce(*(R + (t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7], t[8], X, Y)))
                lowest = Z if lowest > Z else lowest
    return lowest
