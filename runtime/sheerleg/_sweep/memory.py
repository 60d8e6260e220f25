"""Allocate results, or refuse before the machine runs out."""

import contextlib
import math
import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sheerleg._errors import InputError

Floats = NDArray[np.float64]
Codes = NDArray[np.int8]

_HUGE_PAGE = 2**21


def allocate(rows: int, points: int) -> tuple[Floats, Codes]:
    """Room for `rows` results and a status at each point."""
    require_room(rows, points)
    try:
        return _aligned(rows * points).reshape(rows, points), np.zeros(points, np.int8)
    except (MemoryError, ValueError):
        raise _too_large(rows, points) from None


def require_room(rows: int, points: int) -> None:
    if (size := points * (8 * rows + 1)) >= 2**28 and size >= _memory():
        raise _too_large(rows, points)


def _too_large(rows: int, points: int) -> InputError:
    return InputError(
        f"the results at {points:,} points need at least {points * (8 * rows + 1) / 1e9:,.1f} GB, which is more memory "
        "than there is; stream them to disk with --out FILE.zarr, or keep only their envelope with --reduce"
    )


def _aligned(count: int) -> Floats:
    """Large arrays start on a huge page, since the small pages before one take four times as long to fault in."""
    boundary = _HUGE_PAGE if 8 * count > 20 * _HUGE_PAGE else 64
    room = np.empty(count + boundary // 8)
    skip = -room.ctypes.data % boundary // 8
    return room[skip : skip + count]


def _memory() -> float:
    """Linux grants memory that it does not have, and ends the process later, so ask first."""
    limits = [math.inf]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with contextlib.suppress(ImportError):
        import resource

        limits += [cap for cap in resource.getrlimit(resource.RLIMIT_AS)[:1] if cap > 0]
    for group in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(ValueError, OSError):
            limits.append(int(Path("/sys/fs/cgroup", group).read_text()))
    return min(limits)
