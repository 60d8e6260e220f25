"""Check a result against limits, whether it holds its points, their statistics or their envelope."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sheerleg._sweep.forces import shown
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.results import warnings_of
from sheerleg._sweep.status import status_of

# A store may be larger than memory, so it is judged in pieces of this many bytes.
_PIECE = 2**25
MIN, MAX = 0, 1
# So little past a limit is rounding error.
NOISE = 1e-9


class Extreme(NamedTuple):
    """The least or the greatest of a variable, or of the entries of it that `pick` selects by label."""

    words: str
    name: str
    end: int
    pick: Mapping[str, Any] = {}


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
        *_, room = self.compared(result)
        return picked(result, self.extreme).copy(data=room)

    def compared(self, result: xr.Dataset) -> tuple[Floats, Floats, Floats]:
        """The value, the bound and the room at each point. Arithmetic on xarray's own arrays would import Dask."""
        values = picked(result, self.extreme)
        bound = np.broadcast_to(_along(self.bound, values.dims), values.shape)
        room = np.asarray((values.values - bound) * (1 if self.extreme.end == MIN else -1))
        if self.needed:
            lost = np.isin(_along(result["status"], values.dims), status_of(result).fatal)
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


def ends(result: xr.Dataset, name: str) -> tuple[xr.DataArray, xr.DataArray]:
    """A variable's least and greatest values at each point that the result keeps."""
    low, high = (result[f"{name}_{end}" if "reduced" in result.attrs else name] for end in ("min", "max"))
    if "statistic" in low.dims:
        return low.sel(statistic="least", drop=True), high.sel(statistic="greatest", drop=True)
    return low, high


def picked(result: xr.Dataset, extreme: Extreme) -> xr.DataArray:
    values = ends(result, extreme.name)[extreme.end]
    return values.sel(extreme.pick) if extreme.pick else values


def reduction_limits(result: xr.Dataset) -> list[Limit]:
    """Those that a reduction was given. They are recorded in tonnes-force, whatever the result's `force_unit` is."""
    limits, (force_unit, per_tonne) = [], shown(result)
    for key, one in result.items():
        if "limit" in one.attrs and one.attrs["reduces"] != "utilisation":
            name, end = one.attrs["reduces"], MAX if str(key).endswith("above") else MIN
            size = per_tonne if result[f"{name}_max"].attrs.get("units") == force_unit else 1
            extreme = Extreme(f"greatest {name}" if end == MAX else f"least {name}", name, end)
            limits.append(Limit(extreme, size * one.attrs["limit"]))
    return limits[::-1]


def all_warnings(result: xr.Dataset, stated: Callable[[xr.Dataset], list[Limit]]) -> list[str]:
    """The solver's own warnings, which tell of each status, and one for each failed limit that has no status."""
    return list(dict.fromkeys([*warnings_of(result), *failed_limits(result, stated, flagged=False)]))


def failed_limits(result: xr.Dataset, stated: Callable[[xr.Dataset], list[Limit]], flagged: bool) -> list[str]:
    """A line for each limit that is not met. With `flagged`, also for those that a status tells of."""
    worst: dict[str, tuple[float, str]] = {}
    for piece in _pieces(result):
        limits = [limit for limit in stated(piece) if limit.listed and (flagged or not limit.flagged)]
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


def _pieces(result: xr.Dataset) -> Iterator[xr.Dataset]:
    dim = next((dim for dim in result["status"].dims if result.sizes[dim] > 1), None)
    if dim is None or result.nbytes <= _PIECE:
        yield result
    else:
        half = result.sizes[dim] // 2
        for part in (slice(half), slice(half, None)):
            yield from _pieces(result.isel({dim: part}))
