"""Find the loops of free edges, each of which may be the rim of a hole or of an open deck, and span them."""

import heapq
from collections import defaultdict

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from sheerleg._geometry.mesh import Indices, Mask
from sheerleg._geometry.polygon import fill_either_way
from sheerleg._sweep.memory import Floats

# The share of a rim's length that is taken for its end.
_END = 0.005
_Graph = dict[int, list[tuple[int, float, int]]]


def rims(vertices: Floats, ends: Indices, free: Mask, last: Mask | None = None) -> list[tuple[Indices, Indices]]:
    """The vertices and the edges of each loop that has a `free` edge.

    Where rims branch, every loop is a sum of these. They keep to free edges that are not `last`, where they can.
    """
    if not free.any():
        return []
    # The same edge may be listed twice.
    once = np.unique(np.sort(ends, axis=1) @ [len(vertices), 1], return_index=True)[1]
    lengths = np.linalg.norm(vertices[ends[:, 0]] - vertices[ends[:, 1]], axis=1)
    order = once[
        np.lexsort(
            (*vertices[ends[once]].sum(axis=1).T, lengths[once], (~free if last is None else ~free | last)[once])
        )
    ]
    # With each edge's place in that order for its weight, the tree names its own edges.
    graph = coo_array((np.arange(1.0, len(order) + 1), tuple(ends[order].T)), shape=(len(vertices), len(vertices)))
    in_tree = np.zeros(len(order), bool)
    in_tree[minimum_spanning_tree(graph).data.astype(np.intp) - 1] = True
    onward: _Graph = defaultdict(list)
    found = []
    for edge, (a, b), spans in zip(order.tolist(), ends[order].tolist(), in_tree.tolist(), strict=True):
        if not spans:
            loop, path = _shortest_path(onward, a, b)
            if free[sides := np.array([*path, edge])].any():
                found.append((np.array(loop), sides))
        onward[a].append((b, lengths[edge], edge))
        onward[b].append((a, lengths[edge], edge))
    return found


def cap_of(loop: Floats) -> Indices:
    """Triangles that span a rim. Where it runs down round a missing transom, that part gets a flat plate of its own."""
    left, plates, length = np.arange(len(loop)), [], np.ptp(loop[:, 0])
    for sign in (-1, 1):
        left = np.roll(left, -(sign * loop[left, 0]).argmin())
        at_end = np.flatnonzero(sign * loop[left, 0] > (sign * loop[:, 0]).max() - _END * length)
        run = left[at_end]
        if 2 < len(run) == np.ptp(at_end) + 1 and np.ptp(loop[run, 2]) > 3 * np.ptp(loop[run, 0]):
            plates.append(run[fill_either_way(loop[run])])
            left = np.delete(left, at_end[1:-1])
    return np.concatenate([*plates, left[fill_either_way(loop[left])]])


def _shortest_path(onward: _Graph, start: int, goal: int) -> tuple[list[int], list[int]]:
    """Dijkstra's search. SciPy's would start afresh on the whole graph for each of thousands of small holes."""
    queue, came = [(0.0, start, -1, -1)], dict[int, tuple[int, int]]()
    while goal not in came:
        distance, vertex, before, edge = heapq.heappop(queue)
        if vertex not in came:
            came[vertex] = before, edge
            for other, length, edge in onward[vertex]:
                if other not in came:
                    heapq.heappush(queue, (distance + length, other, vertex, edge))
    loop = [goal]
    while loop[-1] != start:
        loop.append(came[loop[-1]][0])
    return loop, [came[vertex][1] for vertex in loop[:-1]]
