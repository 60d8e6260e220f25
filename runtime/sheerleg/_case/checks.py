"""The one list of checks. `--strict`, the warnings and a report's verdict all come from it."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from sheerleg._case.limits import ends, stated_limits
from sheerleg._case.recorded import case_of, module_of
from sheerleg._sweep.results import warnings_of
from sheerleg._sweep.status import status_of

# A store may be larger than memory, so it is judged in pieces of this many bytes.
_PIECE = 2**25


def failed_checks(result: xr.Dataset) -> list[str]:
    """Each status other than ok, and each limit that is not met or cannot be checked."""
    status = status_of(result)
    return [*(f"the status is {status.faults[code].name}" for code in status.counts), *_failed_limits(result, True)]


def every_warning(result: xr.Dataset) -> list[str]:
    """The solver's own warnings, which tell of each status, and one for each failed check that has no status."""
    return list(dict.fromkeys([*warnings_of(result), *_failed_limits(result, False)]))


def _failed_limits(result: xr.Dataset, flagged: bool) -> list[str]:
    """With `flagged`, also the limits that a status tells of."""
    worst: dict[str, tuple[float, str]] = {}
    for piece in _pieces(result):
        limits = [limit for limit in stated_limits(piece) if limit.listed and (flagged or not limit.flagged)]
        if not limits:
            break
        for limit in limits:
            words = f"the limit on the {limit.extreme.words}"
            if limit.is_lost():
                if not limit.flagged:
                    worst[words] = 0, f"{words} is uncertain or reduced over, so it cannot be checked"
                continue
            values, bounds, room = limit.compared(piece)
            if limit.is_passed(room).any() and np.nanmin(room) < worst.get(words, (math.inf,))[0]:
                at, unit = np.nanargmin(room), limit.unit or ends(piece, limit.extreme.name)[0].attrs.get("units", "1")
                value, bound = (f"{one.flat[at]:z.6g} {unit}".removesuffix(" 1") for one in (values, bounds))
                value = "it has no value" if np.isnan(values.flat[at]) else f"it is {value}"
                worst[words] = room.flat[at], f"{words} is not met: {value}, against {bound}"
    return sorted(text for _, text in worst.values())


def unchecked(result: xr.Dataset) -> str:
    """What the case gives no limit for or did not work out, in a report's words."""
    return str(module_of(result, "_checks").unchecked(case_of(result), result))


def _pieces(result: xr.Dataset) -> Iterator[xr.Dataset]:
    dim = next((dim for dim in result["status"].dims if result.sizes[dim] > 1), None)
    if dim is None or result.nbytes <= _PIECE:
        yield result
    else:
        half = result.sizes[dim] // 2
        for part in (slice(half), slice(half, None)):
            yield from _pieces(result.isel({dim: part}))
