"""Run an iterative solver at every point of a case's grid.

The solver is compiled once, whatever is varied: it takes a chunk of points, with their numbers as records.
Numbers that change a mesh are the exception. Each of their combinations is prepared in Python, and then swept.
"""

import itertools
import math
from collections.abc import Callable, Container, Sequence
from functools import partial
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.faults import Flags
from sheerleg._case.grid import Grid, numeric_keys
from sheerleg._input.keys import Table
from sheerleg._sweep.memory import Floats, allocate
from sheerleg._sweep.records import Record, record_type
from sheerleg._sweep.threads import in_chunks, thread_count

_Case = TypeVar("_Case", bound=Table)


class Chunk(NamedTuple):
    """Some points of a grid. `indices` gives their place along each varied axis.

    A solver fills in their rows of `results`, which start as NaN, and their `flags`, which start as 0.
    """

    grid: Grid
    indices: dict[str, NDArray[np.intp]]
    results: Floats
    flags: Flags

    @classmethod
    def single(cls, grid: Grid) -> Self:
        """The one point of a grid with nothing varied."""
        return cls(grid, {}, np.empty((1, 0)), np.zeros(1, np.int64))

    def number(self, path: str) -> Floats:
        """One number at each point. It is NaN if the case leaves it out."""
        axis = self.grid.axis_of.get(path)
        values = self.grid[path] if axis is None else self.grid[path][self.indices[axis]]
        return np.broadcast_to(values, len(self.flags))

    def records(
        self, table: type[Table], prefixes: Sequence[str], more: str = "", unread: Container[str] = ()
    ) -> Record:
        """Every number that a kind of table declares, by point and by entry. Each prefix is like "rope.T1.".

        The key `lug.x` is the field `lug_x`, and `sea.depth` is `sea_depth`. A number that is left out is NaN, and so
        is one whose path is in `unread`: if that is varied, the user is told that it has no effect.
        `more` names further fields, which start at 0, for the solver's own use.
        """
        keys = numeric_keys(table)
        kind = record_type(f"{' '.join(keys)} {more}".replace(".", "_"))
        fixed, varied = np.zeros((len(prefixes), kind.itemsize // 8)), []
        for (entry, prefix), (column, key) in itertools.product(enumerate(prefixes), enumerate(keys)):
            if (path := prefix + key) in unread:
                fixed[entry, column] = math.nan
            elif path in self.grid.axis_of:
                varied.append((entry, column, path))
            else:
                fixed[entry, column] = self.grid[path]
        numbers = np.repeat(fixed[None], len(self.flags), axis=0)
        for entry, column, path in varied:
            numbers[:, entry, column] = self.number(path)
        return numbers.view(kind)[..., 0]

    def record(self, table: type[Table], prefix: str = "", more: str = "", unread: Container[str] = ()) -> Record:
        """The same for a table that the case has one of, or for the case itself: one record for each point."""
        return self.records(table, [prefix], more, unread).reshape(-1)


def over_grid(
    case: _Case,
    grid: Grid,
    shaping: Sequence[str],
    prepare: Callable[[_Case], Callable[[Chunk], None]],
    width: int,
    largest_chunk: int,
    threads: int | None,
) -> tuple[Floats, Flags]:
    """Results with the shape (*grid.shape, width), and flags. `shaping` lists the varied paths that change a mesh.

    A solver must start each point afresh, so that an answer does not depend on its neighbours.
    """
    outer = list(dict.fromkeys(grid.axis_of[path] for path in shaping))
    swept = [path for path in grid.axes if path not in outer]
    count = math.prod(sizes := [len(grid.axes[path]) for path in swept])
    values = allocate(width, math.prod(grid.shape))[0].reshape(-1, count, width)
    flags, chunk = np.zeros(values.shape[:2], np.int64), min(largest_chunk, -(-count // thread_count(threads)))

    def work(solve: Callable[[Chunk], None], mesh: int, at: dict[str, Any], start: int, stop: int) -> None:
        indices = dict(zip(swept, np.unravel_index(np.arange(start, stop), sizes) if swept else (), strict=True))
        values[mesh, start:stop] = np.nan
        solve(Chunk(grid, at | indices, values[mesh, start:stop], flags[mesh, start:stop]))

    for mesh, places in enumerate(itertools.product(*(np.arange(len(grid.axes[axis])) for axis in outer))):
        at = dict(zip(outer, places, strict=True))
        solve = prepare(grid.changed(case, {path: grid[path][at[grid.axis_of[path]]] for path in shaping}))
        in_chunks(partial(work, solve, mesh, at), count, chunk, threads)
    order = [*outer, *swept]
    shape, back = [len(grid.axes[path]) for path in order], [order.index(path) for path in grid.axes]
    return values.reshape(*shape, width).transpose(*back, len(back)), flags.reshape(shape).transpose(back)


def at_points(
    grid: Grid, points: NDArray[np.intp], solve: Callable[[Chunk], None], width: int, chunk: int, threads: int | None
) -> tuple[Floats, Flags]:
    """A row of results and the flags for each of some points, which are given by their flat index."""
    values, flags = allocate(width, len(points))[0].reshape(len(points), width), np.zeros(len(points), np.int64)

    def work(start: int, stop: int) -> None:
        indices = np.unravel_index(points[start:stop], grid.shape) if grid.axes else ()
        solve(Chunk(grid, dict(zip(grid.axes, indices, strict=True)), values[start:stop], flags[start:stop]))

    in_chunks(work, len(points), chunk, threads)
    return values, flags
