"""The limits on a result, and its extremes, whether it holds its points, their statistics or their envelope."""

import json
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sheerleg._case.forces import shown
from sheerleg._case.recorded import case_of, module_of
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.status import status_of

MIN, MAX = 0, 1
# So little past a limit is rounding error.
NOISE = 1e-9


class Extreme(NamedTuple):
    """The least or the greatest of a variable, or of the entries of it that `pick` selects by label."""

    words: str
    name: str
    end: int
    pick: Mapping[str, Any] = {}


class Residual(NamedTuple):
    """What is left out of balance, and a load of the case to compare it with."""

    words: str
    value: float
    unit: str
    scale: float


class Limit(NamedTuple):
    """An extreme that must not pass `bound`, which may vary from point to point.

    A margin is compared with others as a share of the bound, or of `scale`. With `needed`, NaN fails, and with
    `strict`, so does the bound itself. One that is not `listed` restates another, to be drawn in a plot.
    A `flagged` limit is one that no point can pass with the status ok: the solver flags it, and so warns of it.
    """

    extreme: Extreme
    bound: Any
    scale: float | None = None
    unit: str | None = None
    needed: bool = False
    strict: bool = False
    listed: bool = True
    flagged: bool = False

    def applies_to(self, array: xr.DataArray) -> bool:
        """Whether it is one level line on a plot of this array."""
        picks = self.extreme.pick.items()
        chosen = all(dim not in array.coords or np.isin(array[dim].values, labels).all() for dim, labels in picks)
        return array.name == self.extreme.name and np.ndim(self.bound) == 0 and chosen

    def room(self, result: xr.Dataset) -> xr.DataArray:
        """How far each point is inside the limit."""
        values = picked(result, self.extreme)
        return values.copy(data=self.compared(result)[2])

    def compared(self, result: xr.Dataset) -> tuple[Floats, Floats, Floats]:
        """The value, the bound and the room at each point. Arithmetic on xarray's own arrays would import Dask."""
        values = picked(result, self.extreme)
        bound = np.broadcast_to(_along(self.bound, values.dims), values.shape)
        room = np.asarray((values.values - bound) * (1 if self.extreme.end == MIN else -1))
        if self.needed:
            lost = np.isin(_along(result["status"], values.dims), _fatal(result))
            room = np.where(np.isnan(room) & ~lost, -math.inf, room)
        return values.values, bound, room

    def is_lost(self) -> bool:
        """Whether the bound itself was reduced or sampled away."""
        return bool(np.isnan(np.asarray(self.bound, float)).any())

    def is_passed(self, room: Any) -> Any:
        return room < (NOISE if self.strict else -NOISE)


def _along(array: Any, dims: Sequence[Hashable]) -> Any:
    """A number or a labelled array, shaped to broadcast along `dims`."""
    if not isinstance(array, xr.DataArray):
        return array
    order = np.argsort([dims.index(dim) for dim in array.dims])
    return array.values.transpose(order).reshape([array.sizes.get(dim, 1) for dim in dims])


def limits_of(result: xr.Dataset) -> list[Limit]:
    """Those of `stated_limits` that can be checked."""
    return [limit for limit in stated_limits(result) if not limit.is_lost()]


def stated_limits(result: xr.Dataset) -> list[Limit]:
    """The analysis's own, and those that a reduction was given."""
    analysis, known = module_of(result, "_checks"), names_in(result)
    limits: list[Limit] = list(analysis.limits(case_of(result), result)) if analysis else []
    for key, one in result.items():
        if "limit" in one.attrs and one.attrs["reduces"] != "utilisation":
            name, end = one.attrs["reduces"], MAX if str(key).endswith("above") else MIN
            size = shown(result)[1] if result[f"{name}_max"].attrs.get("units") == shown(result)[0] else 1
            limits.insert(
                0, Limit(Extreme(f"{['least', 'greatest'][end]} {name}", name, end), size * one.attrs["limit"])
            )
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


def ends(result: xr.Dataset, name: str) -> tuple[xr.DataArray, xr.DataArray]:
    """A variable's least and greatest values at each point that the result keeps."""
    low, high = (result[f"{name}_{end}" if "reduced" in result.attrs else name] for end in ("min", "max"))
    if "statistic" in low.dims:
        return low.sel(statistic="least", drop=True), high.sel(statistic="greatest", drop=True)
    return low, high


def picked(result: xr.Dataset, extreme: Extreme) -> xr.DataArray:
    values = ends(result, extreme.name)[extreme.end]
    return values.sel(extreme.pick) if extreme.pick else values


def answered(result: xr.Dataset) -> xr.DataArray:
    return ~result["status"].isin(_fatal(result))


def _fatal(result: xr.Dataset) -> list[int]:
    return [code for code, fault in status_of(result).faults.items() if fault.fatal]


def within(result: xr.Dataset, limits: Iterable[Limit], dims: Sequence[Hashable]) -> xr.DataArray:
    """Whether each point along `dims` has an answer, and is inside every limit."""
    safe = answered(result)
    for limit in limits:
        past = limit.is_passed(limit.room(result))
        safe = safe & ~past.any([dim for dim in past.dims if dim not in result["status"].dims])
    return safe.all([dim for dim in safe.dims if dim not in dims])
