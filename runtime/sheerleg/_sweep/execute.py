"""Run a program over a grid, or over scattered points."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._sweep import loops
from sheerleg._sweep.memory import Codes, Floats, allocate
from sheerleg._sweep.program import Plan
from sheerleg._sweep.status import Fault, Status, count_faults
from sheerleg._sweep.tally import TILE, Tally
from sheerleg._sweep.threads import in_chunks

# About a millisecond's work: long beside a call from Python, short beside Ctrl-C.
_GRID_CHUNK = 2**18
_POINT_CHUNK = 2**17
# Inputs that must be cast or broadcast pass through a buffer of this many points.
_BUFFER = 2**13


def over_grid(
    plan: Plan, inputs: Mapping[str, Any], shape: Sequence[int], threads: int | None
) -> tuple[Floats, Status]:
    """Results with the shape (result, *shape). The axes may lie in memory in another order."""
    values, codes = allocate(len(plan.results), math.prod(shape))
    loop = loops.build(plan, tuple(shape) or (1,))
    sizes = np.array([shape[axis] for axis in loop.order] if shape else [1], np.int64)
    fixed, varied = _arguments(plan, inputs)

    def work(start: int, stop: int, status: Codes) -> None:
        loop.run(start, stop, sizes, fixed, np.empty(loop.tables), *varied, *values[:, start:stop], status)

    counts = fill(work, codes, plan.faults, _chunk(plan, _GRID_CHUNK), threads)
    laid_out, back = (tuple(sizes), np.argsort(loop.order)) if shape else ((), np.zeros(0, np.int64))
    values = values.reshape(len(plan.results), *laid_out).transpose(0, *(back + 1))
    return values, Status(codes.reshape(laid_out).transpose(back), plan.faults, counts)


class Request(NamedTuple):
    """How to tally a window of a grid.

    A point's index is `first` plus its place along each axis times that axis's stride, which is 0 for a kept axis.
    `limits` has a lower and an upper one for each result, or NaN.
    """

    strides: tuple[int, ...]
    first: int
    limits: Floats


def tally_grid(plan: Plan, inputs: Mapping[str, Any], shape: Sequence[int], request: Request, tally: Tally) -> None:
    """Add the points to a tally with a cell for each place along the kept axes. Only a tile of them is ever stored."""
    loop = loops.build(plan, tuple(shape), tuple(axis for axis, stride in enumerate(request.strides) if not stride))
    sizes, strides = (np.array([one[axis] for axis in loop.order], np.int64) for one in (shape, request.strides))
    fixed, varied = _arguments(plan, inputs)
    # A gap between the rows keeps them from falling on the same lines of the cache.
    tile, status = allocate(len(plan.results) + 1, TILE + 8)
    arrays = [sizes, fixed, np.empty(loop.tables), *varied, *tile[1:], status, tile[0].view(np.int64)]
    loop.run(math.prod(shape) // len(tally.codes), request.first, strides, *arrays, request.limits, *tally)


def over_points(
    plan: Plan, inputs: Mapping[str, Any], shape: Sequence[int], threads: int | None
) -> tuple[Floats, Status]:
    """The same for varied inputs that all lie on axis 0 and broadcast to `shape`."""
    values, codes = allocate(len(plan.results), math.prod(shape))
    loop = loops.build(plan, (1,))
    (fixed, arrays), tables = _arguments(plan, inputs), np.empty(loop.tables)
    # Inputs that are contiguous and aligned doubles need no buffer.
    ready = all(a.shape == tuple(shape) and a.dtype == np.float64 and a.flags["C"] and a.flags["A"] for a in arrays)

    def work(start: int, stop: int, status: Codes) -> None:
        # One iterator for each input, since NumPy's takes at most 64 operands.
        readers = [] if ready else [_reader(array, shape) for array in arrays]
        for low in range(start, stop, stop - start if ready else _BUFFER):
            high = stop if ready else min(low + _BUFFER, stop)
            columns = [read(low, high) for read in readers] or [array.reshape(-1)[low:high] for array in arrays]
            written = [*values[:, low:high], status[low - start : high - start]]
            loop.run(0, high - low, np.array([high - low]), fixed, tables, *map(_read_only, columns), *written)

    counts = fill(work, codes, plan.faults, _chunk(plan, _POINT_CHUNK), threads)
    return values.reshape(len(plan.results), *shape), Status(codes.reshape(shape), plan.faults, counts)


def _arguments(plan: Plan, inputs: Mapping[str, Any]) -> tuple[Floats, list[Floats]]:
    """The fixed inputs as one array, and each varied one."""
    fixed = np.array([inputs[key] for key in plan.fixed.values()], np.float64)
    return fixed, [_read_only(inputs[key]) for key in plan.varied.values()]


def _chunk(plan: Plan, points: int) -> int:
    return max(points >> plan.searching.bit_length(), 2**10)


def fill(
    work: Callable[[int, int, Codes], None], codes: Codes, faults: dict[int, Fault], chunk: int, threads: int | None
) -> dict[int, int]:
    """Have `work(start, stop, status)` solve every chunk, and count the faults. `codes` starts as zeros."""
    found: list[dict[int, int]] = []

    def counted(start: int, stop: int) -> None:
        # Zeros that are never written to take neither time nor memory.
        status = np.empty(stop - start, np.int8)
        work(start, stop, status)
        if counts := count_faults(status, faults):
            codes[start:stop] = status
            found.append(counts)

    in_chunks(counted, len(codes), chunk, threads)
    return sum(map(Counter, found), Counter[int]())


def _reader(array: NDArray[Any], shape: Sequence[int]) -> Callable[[int, int], Floats]:
    flags: Any = ["external_loop", "buffered", "ranged"]
    whole = np.broadcast_to(array, shape)
    walk: Any = np.nditer(whole, flags, op_dtypes=[np.float64], order="C", casting="unsafe", buffersize=_BUFFER)

    def read(start: int, stop: int) -> Floats:
        walk.iterrange = start, stop
        return np.concatenate([part.copy() for part in walk])

    return read


def _read_only(array: Floats) -> Floats:
    """Numba would compile once for writable inputs and again for read-only ones."""
    view = array.view()
    view.flags.writeable = False
    return view
