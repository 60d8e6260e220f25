"""The limits that a case sets on its result, and the checks of them.

`--strict`, the warnings and a report's verdict all come from here. The analyses take `Limit` and its parts from here.
"""

import json
import math
from collections.abc import Hashable, Iterable, Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import xarray as xr

from sheerleg._case.recorded import case_of, module_of
from sheerleg._sweep.forces import shown
from sheerleg._sweep.limits import MAX, MIN, Extreme, Limit, all_warnings, ends, failed_limits, reduction_limits
from sheerleg._sweep.status import status_of

__all__ = ["MAX", "MIN", "Extreme", "Limit", "Residual", "ends", "given", "limits_of", "names_in", "stated_limits"]


class Residual(NamedTuple):
    """What is left out of balance, and a load of the case to compare it with."""

    words: str
    value: float
    unit: str
    scale: float


def limits_of(result: xr.Dataset) -> list[Limit]:
    """Those of `stated_limits` that can be checked."""
    return [limit for limit in stated_limits(result) if not limit.is_lost()]


def stated_limits(result: xr.Dataset) -> list[Limit]:
    """The analysis's own, and those that a reduction was given."""
    analysis, known = module_of(result, "_checks"), names_in(result)
    limits = reduction_limits(result) + (analysis.limits(case_of(result), result) if analysis else [])
    return [limit for limit in limits if limit.extreme.name in known and limit.bound is not None]


def given(result: xr.Dataset, path: str, value: float | None, force: bool = False) -> Any:
    """An input as a bound: its axis if it is varied, None if it is missing, and NaN if reduced or sampled away."""
    if path in result.dims:
        return result[path]
    uncertain = json.loads(result.attrs["case"]).get("uncertainty", {})
    patterns = [*uncertain.get("range", ()), *uncertain.get("deviation", ())]
    lost = path in json.loads(result.attrs.get("reduced", "{}")) or any(fnmatchcase(path, one) for one in patterns)
    if value is None:
        return None
    return math.nan if lost else value * (shown(result)[1] if force else 1)


def names_in(result: xr.Dataset) -> list[str]:
    """The variables, by the names that they have before any reduction."""
    if "reduced" in result.attrs:
        return list(dict.fromkeys(one.attrs["reduces"] for one in result.values() if "reduces" in one.attrs))
    return [str(name) for name in result if name != "status"]


def within(result: xr.Dataset, limits: Iterable[Limit], dims: Sequence[Hashable]) -> xr.DataArray:
    """Whether each point along `dims` has an answer, and is inside every limit."""
    safe = ~result["status"].isin(status_of(result).fatal)
    for limit in limits:
        past = limit.is_passed(limit.room(result))
        safe = safe & ~past.any([dim for dim in past.dims if dim not in result["status"].dims])
    return safe.all([dim for dim in safe.dims if dim not in dims])


def failed_checks(result: xr.Dataset) -> list[str]:
    """Each status other than ok, and each limit that is not met or cannot be checked."""
    status = status_of(result)
    failed = [f"the status is {status.faults[code].name}" for code in status.counts]
    return failed + failed_limits(result, stated_limits, flagged=True)


def every_warning(result: xr.Dataset) -> list[str]:
    """The solver's own warnings, which tell of each status, and one for each failed check that has no status."""
    return all_warnings(result, stated_limits)


def unchecked(result: xr.Dataset) -> str:
    """What the case gives no limit for or did not work out, in a report's words."""
    return str(module_of(result, "_checks").unchecked(case_of(result), result))
