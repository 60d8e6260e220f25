"""How the faces of a mesh hang together. Faces are rows of three indices into its vertices."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sheerleg._geometry.mesh import Indices
from sheerleg._sweep.memory import Floats

_MIX = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


def same_rows(rows: Floats | Indices) -> tuple[Indices, Indices]:
    """One index for each distinct row of three, and which of them each row is. Sorting a hash is ten times faster."""
    key, part = np.zeros(len(rows), np.uint64), np.empty(len(rows), np.uint64)
    for axis in range(3):
        # Adding zero makes -0.0 the same as 0.0.
        np.add(rows[:, axis], 0.0, out=part.view(np.float64))
        key ^= part
        key ^= np.right_shift(key, np.uint64(31), out=part)
        key *= _MIX[axis]
    order = np.argsort(key)
    new = np.zeros(len(rows), bool)
    new[:1] = True
    for axis in range(3):
        column = rows[order, axis]
        new[1:] |= column[1:] != column[:-1]
    which = np.empty(len(rows), np.intp)
    which[order] = np.cumsum(new) - 1
    return order[new], which


def groups(count: int, first: Indices, second: Indices) -> Indices:
    """A label for each of `count` things, the same for all that a chain of pairs links."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], np.intp)


class Edges:
    """The sides of every face. Side 3 f + k runs from corner k of face f to the next corner."""

    def __init__(self, faces: Indices) -> None:
        self.start, self.end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
        key = np.minimum(self.start, self.end) * (int(faces.max(initial=0)) + 1) + np.maximum(self.start, self.end)
        order = np.argsort(key)
        firsts = np.flatnonzero(np.diff(key[order], prepend=-1))
        counts = np.diff(firsts, append=len(key))
        # How many sides lie on the same edge as each side, and the pairs of sides that are alone on theirs.
        self.sharing = np.empty(len(key), np.int32)
        self.sharing[order] = np.repeat(counts, counts)
        self.pairs = order[firsts[counts == 2]], order[firsts[counts == 2] + 1]

    def patches(self) -> Indices:
        """A label for each face. A patch ends at an edge that does not have exactly two faces."""
        return groups(len(self.start) // 3, self.pairs[0] // 3, self.pairs[1] // 3)


def unmatched(start: Indices, end: Indices) -> list[tuple[int, int]]:
    """The sides that are left once each has been cancelled against one that runs the other way."""
    net: dict[tuple[int, int], int] = defaultdict(int)
    for a, b in zip(start.tolist(), end.tolist(), strict=True):
        net[min(a, b), max(a, b)] += 1 if a < b else -1
    return [(a, b) if count > 0 else (b, a) for (a, b), count in net.items() for _ in range(abs(count))]


def loops(sides: list[tuple[int, int]], vertices: Floats) -> Iterator[list[int]]:
    """Split the border of a surface into loops that pass no vertex twice."""
    onward = defaultdict(list)
    for a, b in sides:
        onward[a].append(b)
    for first in list(onward):
        path, position = [first], {first: 0}
        while onward[path[-1]]:
            choices = onward[path[-1]]
            if len(choices) > 1 and len(path) > 1:
                # Where two cracks meet, turn back along the same one.
                ways = vertices[choices] - vertices[path[-1]]
                back = ways @ (vertices[path[-2]] - vertices[path[-1]]) / np.linalg.norm(ways, axis=1)
                choices.append(choices.pop(back.argmax()))
            vertex = choices.pop()
            if vertex in position:
                yield (loop := path[position[vertex] :])
                del path[position[vertex] + 1 :]
                for passed in loop[1:]:
                    del position[passed]
            else:
                position[vertex] = len(path)
                path.append(vertex)
