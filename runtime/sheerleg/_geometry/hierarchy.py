"""A bounding-volume hierarchy over meshes.

Each node holds the summed cones of its triangles, so a node that is wholly under water is added in one step.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from sheerleg._geometry.mesh import cones
from sheerleg._sweep.jit import in_loop
from sheerleg._sweep.memory import Floats

LANES, ROWS = 16, 26
_LARGEST_LEAF = 8
# A ship trims far less than she heels, so a box may be this much longer than it is wide or deep.
_STRETCH = np.array([25.0, 1.3, 1.0])


class Hierarchy(NamedTuple):
    """Several meshes, measured from one origin.

    A row of `nodes` is a box's centre, its half sizes, and five sums: volume, three moments and area. Node n of a tree
    has the children 2n and 2n + 1, and the root is 1. A row of `triangles` is three corners and the same five numbers.
    A row of `trees` is the row before its root, its number of leaves, its first triangle, and the triangles in a leaf.
    """

    nodes: Floats
    triangles: Floats
    trees: NDArray[np.int64]
    scratch: NDArray[np.uint32]
    lanes: Floats

    def for_one_thread(self) -> Self:
        scratch = np.empty(len(self.nodes) + len(self.triangles) + 4, np.uint32)
        return self._replace(scratch=scratch, lanes=np.empty(ROWS * LANES))


def build_hierarchy(meshes: Sequence[Floats], origin: Floats) -> Hierarchy:
    nodes, triangles = zip(*(_tree(mesh, origin) for mesh in meshes), strict=True)
    node_counts, triangle_counts = (np.array([len(part) for part in parts]) for parts in (nodes, triangles))
    leaves = node_counts // 2
    firsts = [np.cumsum(counts) - counts for counts in (node_counts, triangle_counts)]
    trees = np.column_stack([firsts[0], leaves, firsts[1], triangle_counts // leaves]).astype(np.int64)
    whole = [parts[0] if len(parts) == 1 else np.concatenate(parts) for parts in (nodes, triangles)]
    return Hierarchy(whole[0], whole[1], trees, np.empty(0, np.uint32), np.empty(0))


def _tree(mesh: Floats, origin: Floats) -> tuple[Floats, Floats]:
    leaves = 1 << int(np.ceil(np.log2(max(len(mesh) / _LARGEST_LEAF, 1))))
    size = -(-len(mesh) // leaves)
    # Every leaf is filled to the same size, with triangles shrunk to a point.
    spare = np.linspace(0, len(mesh) - 1, leaves * size - len(mesh)).astype(np.intp)
    source = np.r_[np.arange(len(mesh)), spare]
    order = median_order(
        ((mesh[:, 0] + mesh[:, 1] + mesh[:, 2] - 3 * origin) / _STRETCH).astype(np.float32)[source], leaves
    )
    corners = mesh[source[order]]
    corners[order >= len(mesh)] = corners[order >= len(mesh), :1]
    triangles = np.empty((len(order), 14))
    triangles[:, 9:] = cones(corners, origin)
    corners -= origin
    triangles[:, :9] = corners.reshape(-1, 9)

    points = corners.reshape(leaves, -1, 3).swapaxes(0, 1)
    low, high = np.minimum.reduce(points), np.maximum.reduce(points)
    sums, nodes = triangles[:, 9:].reshape(leaves, size, 5).sum(axis=1), np.zeros((2 * leaves, 11))
    while True:
        nodes[len(sums) : 2 * len(sums)] = np.hstack([(low + high) / 2, (high - low) / 2, sums])
        if len(sums) == 1:
            return nodes, triangles
        low, high, sums = np.minimum(low[::2], low[1::2]), np.maximum(high[::2], high[1::2]), sums[::2] + sums[1::2]


def median_order(centres: NDArray[np.float32], leaves: int) -> NDArray[np.intp]:
    """An order in which each half, quarter, ... is cut from its parent at the median of the longest side."""
    order, columns = np.arange(len(centres)), np.ascontiguousarray(centres.T)
    for level in range(leaves.bit_length() - 1):
        boxes = columns.reshape(3, 1 << level, -1)
        longest = (boxes.max(axis=2) - boxes.min(axis=2)).argmax(axis=0)
        halves = np.argpartition(boxes[longest, np.arange(1 << level)], boxes.shape[2] // 2, axis=1)
        shuffle = (halves + boxes.shape[2] * np.arange(1 << level)[:, None]).ravel()
        order, columns = order[shuffle], columns.take(shuffle, axis=1)
    return order


@in_loop
def box_extent(box: Floats, x: float, y: float, z: float) -> tuple[float, float]:
    """A node's centre and half size, along the direction (x, y, z)."""
    return x * box[0] + y * box[1] + z * box[2], abs(x) * box[3] + abs(y) * box[4] + abs(z) * box[5]
