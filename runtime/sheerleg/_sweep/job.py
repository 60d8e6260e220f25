"""A sweep as numbered blocks, each of which can be solved anywhere and in any order."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sheerleg._errors import InputError
from sheerleg._sweep.digests import stamp
from sheerleg._sweep.execute import Request
from sheerleg._sweep.limits import Limit, reduction_limits
from sheerleg._sweep.results import dataset, merged_notes, notes_of
from sheerleg._sweep.status import Status, status_of
from sheerleg._sweep.tally import Tally

if TYPE_CHECKING:
    from sheerleg._sweep.store import Store

# A slice of each varied axis.
Window = tuple[slice, ...]


class Sweep:
    """What a job needs to know of a sweep, whether of a kernel or of a case.

    A point's answer must not depend on the window that it is solved in. A sweep is pickled to reach a worker.
    """

    # Each varied axis, as xarray takes a coordinate.
    coords: dict[str, tuple[str, Any, dict[str, str]]]
    # About how long one thread takes over a point. It only sets the size of blocks.
    seconds: float
    # Axes whose every value costs some preparation. Blocks are cut along these first.
    slow: Sequence[str] = ()
    # The mesh files that solving reads.
    files: Sequence[str] = ()
    # The unit that the user wants forces in. Solvers give them in tonnes-force.
    force_unit = "tf"

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(values) for _, values, _ in self.coords.values())

    def cutting_order(self) -> list[int]:
        """The axes, with the slow ones first."""
        return sorted(range(len(self.coords)), key=lambda axis: list(self.coords)[axis] not in self.slow)

    def solve(self, window: Window, threads: int | None) -> xr.Dataset:
        """Every variable of the result starts with the varied dimensions."""
        raise NotImplementedError

    def template(self) -> xr.Dataset:
        """A result at one point, which shows the names, shapes and units."""
        return self.solve((slice(0, 1),) * len(self.coords), 1)

    def tally(self, window: Window, request: Request, tally: Tally) -> list[str] | None:
        """Fill in the tally and give its warnings, if a compiled loop can do so without storing the points."""
        return None

    def job(self, budget: "Budget") -> "Job | None":
        """None if the work cannot be divided."""
        return Job(self, budget) if self.coords else None

    def across(self, result: xr.Dataset) -> dict[str, Any]:
        """Variables that need a whole axis, and so cannot be found block by block."""
        return {}

    def finished(self, result: xr.Dataset) -> xr.Dataset:
        """The result with the attributes that say where it came from."""
        raise NotImplementedError

    def limits(self, result: xr.Dataset) -> list[Limit]:
        """Those that the result is checked against. Each that is not met adds a warning."""
        return reduction_limits(result)

    def identity(self) -> dict[str, str]:
        """All else that the answers depend on, besides the axes and our own code, by its name in an error."""
        raise NotImplementedError

    def on_worker(self, moved: Mapping[str, str]) -> None:
        """Get ready on another machine, where `files` lie at other paths."""


class Blocks:
    """A window, cut into blocks of one shape. Those at its far edges may be smaller."""

    def __init__(self, window: Window, block: Sequence[int]) -> None:
        self.block = tuple(block)
        self._starts = [range(part.start, part.stop, size) for part, size in zip(window, block, strict=True)]

    def __len__(self) -> int:
        return math.prod(map(len, self._starts))

    def __iter__(self) -> Iterator[Window]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, number: int) -> Window:
        places = zip(self._starts, np.unravel_index(number, tuple(map(len, self._starts))), strict=True)
        return tuple(slice(starts[at], min(starts[at] + starts.step, starts.stop)) for starts, at in places)


def whole(shape: Sequence[int]) -> Window:
    return tuple(slice(0, size) for size in shape)


def shape_of(window: Window) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in window)


def block_shape(shape: Sequence[int], order: Sequence[int], points: float) -> list[int]:
    """A block of at most so many points, and at least one. The axes are cut in the given order, and evenly."""
    block = list(shape)
    for axis in reversed(order):
        cuts = -(-shape[axis] // max(int(points), 1))
        block[axis] = -(-shape[axis] // cuts)
        points = points // shape[axis] if cuts == 1 else 1
    return block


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
    # How many points the result stands for, if it does not keep them.
    reduced_points = 0
    # What the result depends on, besides the sweep's own `identity`.
    identity: Mapping[str, str] = {}

    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        self.sweep, self.template, self.coords = sweep, sweep.template(), sweep.coords
        size = sum(one.nbytes for one in self.template.data_vars.variables.values())
        points = budget.points(math.prod(sweep.shape), sweep.seconds, size)
        self.blocks = Blocks(whole(sweep.shape), block_shape(sweep.shape, sweep.cutting_order(), points))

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

    def result(self, arrays: Mapping[str, NDArray[Any]], totals: Piece) -> xr.Dataset:
        given = self.template.variables
        variables = {name: (given[name].dims, one, given[name].attrs) for name, one in arrays.items()}
        fixed = {name: given[name] for name in self.template.coords if name not in self.coords}
        status = Status(variables.pop("status")[1], status_of(self.template).faults, totals.counts, self.reduced_points)
        result = dataset(variables, {**self.coords, **fixed}, list(self.coords), status, totals.notes)
        return self.sweep.finished(result)

    def across(self, result: xr.Dataset) -> dict[str, Any]:
        return {} if self.reduced_points else self.sweep.across(result)


# The number of a block, and of a part of it.
Task = tuple[int, int]


@dataclass
class Work:
    """Runs one task, in any thread or on any machine. `stamps` tell if an input file changes meanwhile."""

    job: Job
    store: "Store | None"
    stamps: dict[str, object] = field(default_factory=dict)

    def __call__(self, task: Task) -> Piece:
        """A block that is written to the store comes back without its arrays."""
        block, part = task
        piece = self.job.part(block, part)
        self.require_unchanged()
        if self.job.parts > 1:
            return piece
        piece = self.job.finish(block, [piece])
        if self.store and self.store.is_reachable():
            self.store.write_block(block, self.job.blocks[block], piece)
            return piece._replace(arrays={})
        return piece

    def require_unchanged(self) -> None:
        if changed := [path for path, was in self.stamps.items() if stamp(path) != was]:
            raise InputError(f"{changed[0]} changed during the run")
