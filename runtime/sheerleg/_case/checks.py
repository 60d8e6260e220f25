"""The one list of checks. `--strict`, the warnings and a report's verdict all come from it."""

import xarray as xr

from sheerleg._case.limits import stated_limits
from sheerleg._case.recorded import case_of, module_of
from sheerleg._sweep.limits import all_warnings, failed_limits
from sheerleg._sweep.status import status_of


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
