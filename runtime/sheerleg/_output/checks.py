"""Why a result fails `--strict`, and what that leaves unchecked."""

from collections.abc import Iterator

import xarray as xr

from sheerleg._cases.recorded import case_of, module_of
from sheerleg._engine.status import status_of
from sheerleg._output.limits import limits_of, lost_limits

# A store may be larger than memory, so it is judged in pieces of this many bytes.
_PIECE = 2**25


def failed_checks(result: xr.Dataset) -> list[str]:
    """Each status other than ok, and each of a report's limits that is not met or cannot be checked."""
    status = status_of(result)
    said = [f"the status is {status.faults[code].name}" for code in status.counts]
    for piece in _pieces(result):
        for limit in limits_of(piece):
            if limit.listed and limit.is_passed(limit.room(piece)).any():
                said.append(f"the limit on the {limit.extreme.words} is not met")
    said += [
        f"the limit on the {limit.extreme.words} is uncertain or reduced over, so it cannot be checked"
        for limit in lost_limits(result)
    ]
    return list(dict.fromkeys(said))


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
