"""The limits on a floating ship, and what a case leaves unchecked."""

import xarray as xr

from sheerleg._case.limits import MIN, Extreme, Limit
from sheerleg.hydrostatics._case import Hydrostatics


def limits(case: Hydrostatics, result: xr.Dataset) -> list[Limit]:
    return [Limit(Extreme("least GM at rest", "gm", MIN), 0.0, flagged=True)]


def unchecked(case: Hydrostatics, result: xr.Dataset) -> str:
    return ""
