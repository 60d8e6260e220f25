"""Find the pairs of boxes that overlap, by walking two bounding-volume hierarchies together."""

from collections.abc import Iterator

import numpy as np

from sheerleg._geometry.hierarchy import median_order
from sheerleg._geometry.mesh import Indices
from sheerleg._sweep.memory import Floats

_BATCH = 2**16


def boxes(shapes: Floats, margin: float | Floats = 0.0) -> Floats:
    """The box round each (shape, corner, axis), as (low or high, shape, axis)."""
    low = high = shapes[:, 0]
    for corner in range(1, shapes.shape[1]):
        low, high = np.minimum(low, shapes[:, corner]), np.maximum(high, shapes[:, corner])
    return np.stack([low - margin, high + margin])


def overlapping(first: Floats, second: Floats | None = None) -> Iterator[tuple[Indices, Indices]]:
    """Batches of pairs that overlap or touch. With one set of boxes, each pair within it comes once."""
    near = np.arange(first.shape[1]) if second is None else _within_reach(first, second)
    if not first.shape[1] or not len(near):
        return
    order_a, levels_a = _tree(first)
    order_b, levels_b = (order_a, levels_a) if second is None else _tree(second[:, near])
    order_b = near[order_b]
    stack = [(0, np.zeros(1, np.intp), np.zeros(1, np.intp))]
    while stack:
        depth, i, j = stack.pop()
        a, b = levels_a[min(depth, len(levels_a) - 1)], levels_b[min(depth, len(levels_b) - 1)]
        for axis in range(3):
            near = (a[0, axis][i] <= b[1, axis][j]) & (b[0, axis][j] <= a[1, axis][i])
            i, j = i[near], j[near]
        depth += 1
        if depth >= max(len(levels_a), len(levels_b)):
            yield (order_a[i[i != j]], order_a[j[i != j]]) if second is None else (order_a[i], order_b[j])
            continue
        if depth < len(levels_a):
            i, j = np.r_[2 * i, 2 * i + 1], np.r_[j, j]
        if depth < len(levels_b):
            i, j = np.r_[i, i], np.r_[2 * j, 2 * j + 1]
        if second is None:
            i, j = i[i <= j], j[i <= j]
        stack += [(depth, i[at : at + _BATCH], j[at : at + _BATCH]) for at in range(0, len(i), _BATCH)]


def all_overlapping(first: Floats, second: Floats) -> tuple[Indices, Indices]:
    i, j = np.concatenate([np.empty((2, 0), np.intp), *map(np.array, overlapping(first, second))], axis=1)
    return i, j


def _within_reach(first: Floats, second: Floats) -> Indices:
    """Those of the second boxes that overlap some of the first along every axis. It saves building a large tree."""
    near = np.arange(second.shape[1])
    for axis in (2, 1, 0):
        low, high = np.sort(first[..., axis])
        near = near[np.searchsorted(low, second[1, near, axis], "right") > np.searchsorted(high, second[0, near, axis])]
    return near


def _tree(given: Floats) -> tuple[Indices, list[Floats]]:
    """The box at each leaf, and each level's boxes from the root down, as (low or high, axis, node)."""
    count = given.shape[1]
    leaves = 1 << (count - 1).bit_length()
    source = np.r_[np.arange(count), np.linspace(0, count - 1, leaves - count).astype(np.intp)]
    order = median_order((given[0] + given[1]).astype(np.float32)[source], leaves)
    levels = [np.ascontiguousarray(given[:, source[order]].swapaxes(1, 2))]
    # The spare leaves are empty.
    levels[0][0][:, order >= count], levels[0][1][:, order >= count] = np.inf, -np.inf
    while levels[-1].shape[2] > 1:
        low, high = levels[-1]
        levels.append(np.stack([np.minimum(low[:, ::2], low[:, 1::2]), np.maximum(high[:, ::2], high[:, 1::2])]))
    return source[order], levels[::-1]
