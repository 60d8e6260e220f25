"""A sweep as numbered blocks, each of which can be solved anywhere and in any order."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sheerleg._sweep.blocks import Blocks, Sweep, block_shape, whole
from sheerleg._sweep.results import dataset, merged_notes, notes_of
from sheerleg._sweep.status import Status, status_of

# A task is long beside the cost of sending it, and short beside a lost worker or a progress bar.
_SECONDS, _SHORTEST = 1.0, 0.02
_BYTES, _ALL_BYTES, _TASKS_A_SLOT = 2**24, 2**28, 8


class Piece(NamedTuple):
    """What a task gives: arrays, how many points have each fault, and warnings."""

    arrays: dict[str, NDArray[Any]]
    counts: dict[int, int]
    notes: list[str]

    @classmethod
    def of(cls, result: xr.Dataset) -> Self:
        arrays = {str(name): one.values for name, one in result.data_vars.variables.items()}
        return cls(arrays, dict(status_of(result).counts), notes_of(result))

    def joined(self, other: "Piece") -> Self:
        """With the other's counts and warnings added."""
        counts = dict(Counter(self.counts) + Counter(other.counts))
        return self._replace(counts=counts, notes=merged_notes([*self.notes, *other.notes]))


class Budget(NamedTuple):
    """`slots` tasks run at once, `threads` of them in this process. `chunk` is the user's own number of points."""

    slots: int
    threads: int
    chunk: int | None

    @property
    def bytes(self) -> int:
        return min(_BYTES, _ALL_BYTES // self.threads)

    def points(self, total: int, seconds: float, size: int = 0) -> int:
        """How many of `total` points go in a task, if each takes so many seconds and bytes."""
        shared = max(total / (_TASKS_A_SLOT * self.slots), min(_SHORTEST / seconds, total / self.slots))
        return self.chunk or max(1, int(min(_SECONDS / seconds, shared, self.bytes / size if size else math.inf)))


class Job:
    """Keeps every point. Other kinds of job make a block of the result from several `parts`."""

    parts = 1

    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        self.sweep, self.template, self.coords = sweep, sweep.template(), sweep.coords
        size = sum(one.nbytes for one in self.template.data_vars.variables.values())
        points = budget.points(math.prod(sweep.shape), sweep.seconds, size)
        self.blocks = Blocks(whole(sweep.shape), block_shape(sweep.shape, self._order(), points))

    def _order(self) -> list[int]:
        names = list(self.sweep.coords)
        return sorted(range(len(names)), key=lambda axis: names[axis] not in self.sweep.slow)

    def part(self, block: int, part: int) -> Piece:
        return Piece.of(self.sweep.solve(self.blocks[block], 1))

    def finish(self, block: int, parts: Iterable[Piece]) -> Piece:
        """The block of the result, from its parts in order."""
        (piece,) = parts
        return piece

    def frame(self) -> dict[str, NDArray[Any]]:
        """Arrays that have the shapes of the result's, and take no memory."""
        shape = tuple(len(values) for _, values, _ in self.coords.values())
        return {
            str(name): np.broadcast_to(np.zeros((), one.dtype), shape + one.shape[len(shape) :])
            for name, one in self.template.data_vars.variables.items()
        }

    def result(self, arrays: Mapping[str, NDArray[Any]], said: Piece) -> xr.Dataset:
        given = self.template.variables
        variables = {name: (given[name].dims, one, given[name].attrs) for name, one in arrays.items()}
        fixed = {name: given[name] for name in self.template.coords if name not in self.coords}
        status = self._status(variables.pop("status")[1], said.counts)
        result = dataset(variables, {**self.coords, **fixed}, list(self.coords), status, said.notes)
        return self.sweep.finished(result)

    def across(self, result: xr.Dataset) -> dict[str, Any]:
        return self.sweep.across(result)

    def identity(self) -> dict[str, str]:
        return self.sweep.identity()

    def _status(self, codes: Any, counts: Mapping[int, int]) -> Status:
        return Status(codes, status_of(self.template).faults, counts)
