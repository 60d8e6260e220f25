"""How triangles join: shared vertices, shared edges and patches."""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sheerleg._geometry.mesh import Indices
from sheerleg._sweep.memory import Floats

_HASH_FACTORS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


def indexed(triangles: Floats) -> tuple[Floats, Indices]:
    """The distinct vertices, and the faces as rows of three indices into them."""
    corners = triangles.reshape(-1, 3)
    firsts, which = same_rows(corners)
    return corners[firsts], which.reshape(-1, 3)


def proper(faces: Indices) -> Indices:
    """Which faces have three different corners."""
    a, b, c = faces.T
    return np.flatnonzero((a != b) & (b != c) & (c != a))


def distinct(faces: Indices) -> Indices:
    """Which faces are proper, and the first with their corners, whichever way round."""
    kept = proper(faces)
    return kept[same_rows(np.sort(faces[kept], axis=1))[0]]


def same_rows(rows: Floats | Indices) -> tuple[Indices, Indices]:
    """The first of each distinct row of three, and which of them each row is. Sorting a hash is ten times faster."""
    key, part = np.zeros(len(rows), np.uint64), np.empty(len(rows), np.uint64)
    for axis in range(3):
        # Adding zero makes -0.0 the same as 0.0.
        np.add(rows[:, axis], 0.0, out=part.view(np.float64))
        key ^= part
        key ^= np.right_shift(key, np.uint64(31), out=part)
        key *= _HASH_FACTORS[axis]
    # With its index in the low bits of each hash, a plain sort does what a slower argsort would.
    bits = np.uint64(len(rows).bit_length())
    key = np.sort(key >> bits << bits | np.arange(len(rows), dtype=np.uint64))
    order = (key & ((np.uint64(1) << bits) - np.uint64(1))).view(np.intp)
    key >>= bits
    starts = np.flatnonzero(np.r_[True, key[1:] != key[:-1]][: len(rows)])
    first = np.empty(len(rows), np.intp)
    first[order] = np.repeat(order[starts], np.diff(starts, append=len(rows)))
    differs = np.take(rows, first, axis=0) != rows
    if len(clashes := np.flatnonzero(differs[:, 0] | differs[:, 1] | differs[:, 2])):
        _, index, inverse = np.unique(rows[clashes] + 0, axis=0, return_index=True, return_inverse=True)
        first[clashes] = clashes[index][inverse.ravel()]
    is_first = first == np.arange(len(rows))
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[first]


def components(count: int, first: Indices, second: Indices) -> Indices:
    """A label for each of `count` things, the same for all that a chain of pairs links."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], np.intp)


class Edges:
    """The sides of every face. Side 3 f + k runs from corner k of face f to the next corner."""

    def __init__(self, faces: Indices, rank: Indices | None = None) -> None:
        """`rank` puts the sides that share an edge in order."""
        self.start, self.end = faces.ravel(), faces[:, [1, 2, 0]].ravel()
        key = np.minimum(self.start, self.end) * (int(faces.max(initial=0)) + 1) + np.maximum(self.start, self.end)
        # The sides, edge by edge, with where each edge starts among them and how many it has.
        self.order = np.argsort(key) if rank is None else np.lexsort((rank.ravel(), key))
        self.firsts = np.flatnonzero(np.diff(key[self.order], prepend=-1))
        self.counts = np.diff(self.firsts, append=len(key))

    @property
    def closed(self) -> bool:
        """Whether every edge has just two faces."""
        return bool((self.counts == 2).all())

    @cached_property
    def free(self) -> Indices:
        """The sides that are alone on their edge."""
        return np.asarray(self.order[self.firsts[self.counts == 1]])

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:
        """The two sides of each edge that has just two."""
        firsts = self.firsts[self.counts == 2]
        return self.order[firsts], self.order[firsts + 1]

    @cached_property
    def patch(self) -> Indices:
        """A label for each face. A patch ends at an edge that does not have just two faces."""
        return components(len(self.start) // 3, self.pairs[0] // 3, self.pairs[1] // 3)

    def around(self) -> tuple[Indices, Indices]:
        """Every side, and the next one round its edge. A free side is its own next."""
        following = np.arange(1, len(self.order) + 1)
        following[self.firsts + self.counts - 1] = self.firsts
        return self.order, self.order[following]

    def ends(self, sides: Indices) -> Indices:
        return np.column_stack([self.start[sides], self.end[sides]])
