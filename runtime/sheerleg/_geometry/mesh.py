"""Triangles, and what is known of them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._errors import InputError
from sheerleg._sweep.jit import compiled
from sheerleg._sweep.memory import Floats
from sheerleg_kernels.clipping import cone

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
MOST_TRIANGLES = 10_000_000


class Coverage(NamedTuple):
    """What a booklet says of the hull that was fitted to it, in the ship frame.

    `aft` and `fore` are her perpendiculars. It covers displaced `volumes`, at its rows, half way between them and a
    little past each end. `off_row` is how far each is from a row, as a share of her depth. `most_trim` is in degrees,
    and `guessed` names the columns that it lacks.
    """

    aft: float
    fore: float
    baseline: float
    volumes: Floats
    off_row: Floats
    most_trim: float = 0.0
    guessed: tuple[str, ...] = ()
    fits_poorly: bool = False

    def moved(self, x: float, z: float) -> "Coverage":
        return self._replace(aft=self.aft + x, fore=self.fore + x, baseline=self.baseline + z)


@dataclass(frozen=True, eq=False)
class Mesh:
    """A closed surface, as an array of (triangle, corner, axis), anticlockwise seen from outside.

    `deck` holds those of the triangles that we added to close an open deck. `leak` bounds the volume that other repairs
    can have changed. `notes` tells the user of repairs and likely mistakes. `bare` is the hull without the lids on its
    holds and wells, if it has any.
    """

    triangles: Floats
    deck: Floats = field(default_factory=lambda: np.empty((0, 3, 3)))
    leak: float = 0.0
    notes: tuple[str, ...] = ()
    booklet: Coverage | None = None
    bare: "Mesh | None" = field(default=None, kw_only=True)

    @cached_property
    def bounds(self) -> Floats:
        return bounds_of(self.triangles)

    @cached_property
    def middle(self) -> Floats:
        """Of its box, or at midships if it has perpendiculars. The solvers measure from here."""
        x, y, z = self.bounds.mean(axis=0)
        return np.array([(self.booklet.aft + self.booklet.fore) / 2 if self.booklet else x, y, z])

    @cached_property
    def volume(self) -> float:
        return float(cones(self.triangles, self.bounds.mean(axis=0))[:, 0].sum())


class MeshError(InputError):
    """A mesh that cannot be repaired. It keeps the triangles and the faulty edges, to be drawn."""

    def __init__(self, message: str, triangles: Any = None, edges: Any = None) -> None:
        super().__init__(message)
        self.triangles, self.edges = triangles, edges


def bounds_of(points: Floats) -> Floats:
    """The lowest and the highest corner of the box around some points."""
    return np.array([[extreme(points[..., axis]) for axis in range(points.shape[-1])] for extreme in (np.min, np.max)])


def mirrored(triangles: Floats) -> Floats:
    return triangles[:, ::-1] * [1.0, -1.0, 1.0]


def normals(triangles: Floats) -> Floats:
    """Outward, and twice as long as each triangle's area."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def distance_to_segments(points: Floats | float, start: Floats, end: Floats) -> Floats:
    """All three broadcast, with the coordinates along the last axis."""
    return np.asarray(np.linalg.norm(from_segments(points, start, end), axis=-1))


def from_segments(points: Floats | float, start: Floats, end: Floats) -> Floats:
    """The vector to each point from the nearest point of its segment."""
    along = end - start
    share = ((points - start) * along).sum(axis=-1) / np.maximum((along**2).sum(axis=-1), 1e-300)
    return np.asarray(points - start - share.clip(0, 1)[..., None] * along)


def place(points: Floats) -> str:
    """Where some points are, for a message."""
    low, high = bounds_of(points).round(3) + 0.0
    spans = [f"{a:.6g} to {b:.6g}" if b > a else f"{a:.6g}" for a, b in zip(low, high, strict=True)]
    return ", ".join(map("{} = {}".format, "xyz", spans))


def cones(triangles: Floats, origin: Floats) -> Floats:
    """For each triangle: the volume of its cone from `origin`, that cone's three moments, and its own area."""
    result = np.empty((len(triangles), 5))
    _cones(np.ascontiguousarray(triangles), float(origin[0]), float(origin[1]), float(origin[2]), result)
    return result


@compiled
def _cones(triangles: Floats, x: float, y: float, z: float, result: Floats) -> None:
    for i in range(len(triangles)):
        a, b, c = triangles[i, 0], triangles[i, 1], triangles[i, 2]
        found = cone(a[0] - x, a[1] - y, a[2] - z, b[0] - x, b[1] - y, b[2] - z, c[0] - x, c[1] - y, c[2] - z)
        for column in range(5):
            result[i, column] = found[column]


def cut(triangles: Floats, normal: Any, distance: float) -> Floats:
    """Where a plane cuts a mesh, as (segment, end, axis).

    The solid is on a segment's left, seen from the normal's tip.
    """
    heights = (triangles.reshape(-1, 3) @ np.asarray(normal, float) - distance).reshape(-1, 3)
    below = heights < 0
    crossed = (below[:, 0] != below[:, 1]) | (below[:, 0] != below[:, 2])
    corners, heights, below = triangles[crossed], heights[crossed], below[crossed]
    rows, ends = np.arange(len(corners)), []
    for edge in (~below & np.roll(below, -1, axis=1), below & ~np.roll(below, -1, axis=1)):
        i = edge.argmax(axis=1)
        j = (i + 1) % 3
        share = heights[rows, i] / (heights[rows, i] - heights[rows, j])
        ends.append(corners[rows, i] + share[:, None] * (corners[rows, j] - corners[rows, i]))
    return np.stack(ends, axis=1)


def areas(triangles: Floats) -> Floats:
    return np.asarray(np.linalg.norm(normals(triangles), axis=1) / 2)


def dot(a: Floats, b: Floats) -> Floats:
    """Along the last axis."""
    return np.asarray(np.einsum("...i,...i->...", a, b))


def unit(vectors: Floats) -> Floats:
    """A zero vector stays zero."""
    return np.asarray(vectors / np.maximum(np.sqrt(dot(vectors, vectors)), 1e-300)[..., None])


def counted(count: int, thing: str) -> str:
    plural = {"vertex": "vertices", "body": "bodies"}
    *first, last = thing.split()
    return " ".join([f"{count:,}", *first, last if count == 1 else plural.get(last, f"{last}s")])


def figure(value: float) -> str:
    """An area or a volume, for a message."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
