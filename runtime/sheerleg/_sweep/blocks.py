"""What a job needs to know of a sweep, whether of a kernel or of a case."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import xarray as xr

from sheerleg._sweep.execute import Request
from sheerleg._sweep.limits import all_warnings, reduction_limits
from sheerleg._sweep.results import warnings_of
from sheerleg._sweep.tally import Tally

if TYPE_CHECKING:
    from sheerleg._sweep.job import Budget, Job

# A stretch of each varied axis.
Window = tuple[slice, ...]


class Sweep:
    """A point's answer must not depend on the window that it is solved in. A sweep is pickled to reach a worker."""

    # Each varied axis, as xarray takes a coordinate.
    coords: dict[str, tuple[str, Any, dict[str, str]]]
    # About how long one thread takes over a point. It only sets the size of blocks.
    seconds: float
    # Axes whose every value costs some preparation. Blocks are cut along these first.
    slow: Sequence[str] = ()
    # The mesh files that solving reads.
    files: Sequence[str] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(values) for _, values, _ in self.coords.values())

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
        from sheerleg._sweep.job import Job

        return Job(self, budget) if self.coords else None

    def across(self, result: xr.Dataset) -> dict[str, Any]:
        """Variables that need a whole axis, and so cannot be found block by block."""
        return {}

    def finished(self, result: xr.Dataset) -> xr.Dataset:
        """The result with the attributes that say where it came from."""
        raise NotImplementedError

    def warnings(self, result: xr.Dataset) -> list[str]:
        """All those of a whole result, with one for each limit that it does not meet."""
        return all_warnings(result, reduction_limits) if "reduced" in result.attrs else warnings_of(result)

    def factors(self, result: xr.Dataset) -> dict[str, float]:
        """What to multiply by, for each variable that the user wants in another unit."""
        return {}

    def converted(self, result: xr.Dataset, done: Container[str] = ()) -> xr.Dataset:
        """The result in those units. Variables in `done` have been multiplied already."""
        return result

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
        window = []
        for starts in reversed(self._starts):
            number, place = divmod(number, len(starts))
            window.append(slice(starts[place], min(starts[place] + starts.step, starts.stop)))
        return tuple(reversed(window))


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
