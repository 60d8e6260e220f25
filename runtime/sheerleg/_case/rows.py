"""Run an iterative solver at every point of a case's grid.

The solver is compiled once, whatever is varied: it takes a chunk of points, with their numbers as rows of arrays.
Numbers that change a mesh are the exception. Each of their combinations is prepared in Python, and then swept.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.grid import Grid
from sheerleg._input.keys import Table
from sheerleg._sweep.execute import fill
from sheerleg._sweep.memory import Codes, Floats, allocate
from sheerleg._sweep.records import Record
from sheerleg._sweep.results import labels
from sheerleg._sweep.status import Fault, Status
from sheerleg._sweep.threads import in_chunks, thread_count

_Case = TypeVar("_Case", bound=Table)


class Chunk(NamedTuple):
    """Some points of a grid. `indices` gives their place along each varied axis."""

    grid: Grid
    indices: dict[str, NDArray[np.intp]]
    results: Floats
    status: Codes

    @classmethod
    def single(cls, grid: Grid) -> Self:
        """The one point of a grid with nothing varied."""
        return cls(grid, {}, np.empty((1, 0)), np.zeros(1, np.int8))

    def numbers(self, paths: Sequence[str], **defaults: float) -> Floats:
        """A row for each point, and a column for each path.

        A number that the case leaves out is its default, or NaN.
        """
        rows = np.empty((len(self.status), len(paths)))
        for column, path in enumerate(paths):
            axis = self.grid.axis_of.get(path)
            rows[:, column] = self.grid[path] if axis is None else self.grid[path][self.indices[axis]]
            if path in defaults and math.isnan(rows[0, column]):
                rows[:, column] = defaults[path]
        return rows

    def tables(self, prefixes: Sequence[str], keys: Sequence[str]) -> Floats:
        """The same for the entries of a list, indexed by point, entry and key."""
        rows = self.numbers([f"{prefix}.{key}" for prefix in prefixes for key in keys])
        return rows.reshape(len(rows), len(prefixes), len(keys))


def over_rows(
    case: _Case,
    grid: Grid,
    shaping: Sequence[str],
    prepare: Callable[[_Case], Callable[[Chunk], None]],
    width: int,
    faults: Sequence[Fault],
    largest_chunk: int,
    threads: int | None,
) -> tuple[Floats, Status]:
    """Results with the shape (*grid.shape, width). `shaping` lists the varied paths that change a mesh.

    A solver gives the status 1 for the first of `faults`, and so on. It must start each point afresh, so that an answer
    does not depend on its neighbours.
    """
    outer = list(dict.fromkeys(grid.axis_of[path] for path in shaping))
    swept = [path for path in grid.axes if path not in outer]
    sizes = [len(grid.axes[path]) for path in swept]
    values, codes = allocate(width, math.prod(grid.shape))
    values, codes = values.reshape(-1, math.prod(sizes), width), codes.reshape(-1, math.prod(sizes))
    meanings, counts = dict(enumerate(faults, 1)), Counter[int]()
    chunk = min(largest_chunk, -(-math.prod(sizes) // thread_count(threads)))
    for index, places in enumerate(itertools.product(*(range(len(grid.axes[axis])) for axis in outer))):
        at = dict(zip(outer, places, strict=True))
        solve = prepare(grid.changed(case, {path: grid[path][at[grid.axis_of[path]]] for path in shaping}))

        def work(
            start: int,
            stop: int,
            status: Codes,
            solve: Callable[[Chunk], None] = solve,
            index: int = index,
            at: Any = at,
        ) -> None:
            indices = np.unravel_index(np.arange(start, stop), sizes) if swept else ()
            values[index, start:stop] = np.nan
            solve(Chunk(grid, at | dict(zip(swept, indices, strict=True)), values[index, start:stop], status))

        counts.update(fill(work, codes[index], meanings, chunk, threads))
    order = [*outer, *swept]
    shape, back = [len(grid.axes[path]) for path in order], [order.index(path) for path in grid.axes]
    status = Status(codes.reshape(shape).transpose(back), meanings, counts)
    return values.reshape(*shape, width).transpose(*back, len(back)), status


def at_points(
    grid: Grid, points: NDArray[np.intp], solve: Callable[[Chunk], None], width: int, chunk: int, threads: int | None
) -> tuple[Floats, Codes]:
    """A row of results and a status for each of some points, which are given by their flat index."""
    values, codes = allocate(width, len(points))
    values = values.reshape(len(points), width)

    def work(start: int, stop: int) -> None:
        indices = np.unravel_index(points[start:stop], grid.shape) if grid.axes else ()
        solve(Chunk(grid, dict(zip(grid.axes, indices, strict=True)), values[start:stop], codes[start:stop]))

    in_chunks(work, len(points), chunk, threads)
    return values, codes


def records(given: Floats, names: Iterable[str], more: str) -> Record:
    """Rows of numbers as records that compiled code reads by name, with `more` fields that start at zero."""
    fields = [*names, *more.split()]
    numbers = np.zeros((*given.shape[:-1], len(fields)))
    numbers[..., : given.shape[-1]] = given
    return numbers.view(np.dtype([(name, np.float64) for name in fields], align=True))[..., 0]


def split(values: Floats, shapes: Mapping[str, tuple[int, ...]]) -> dict[str, Floats]:
    """Cut each point's row of results into parts of these shapes."""
    parts = np.split(values, np.cumsum([math.prod(shape) for shape in shapes.values()])[:-1], axis=-1)
    return {
        name: part.reshape((*part.shape[:-1], *shape))
        for (name, shape), part in zip(shapes.items(), parts, strict=True)
    }


def labelled(part: Floats, names: Mapping[str, tuple[str, str]], dims: Sequence[str], axis: int = -1) -> dict[str, Any]:
    """A variable for each of `names`, which run along one axis of a part."""
    rows = np.moveaxis(part, axis, 0)
    return {name: (list(dims), row, labels(*about)) for row, (name, about) in zip(rows, names.items(), strict=True)}
