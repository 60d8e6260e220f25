"""Lay a result out as columns: numbered dimensions run down the rows, and named ones, such as ropes, across."""

import json
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sheerleg._sweep.results import outline

# Each dimension's label and unit.
Place = dict[str, tuple[Any, str]]


def unit_of(array: xr.DataArray) -> str:
    """Empty for a plain number."""
    unit = str(array.attrs.get("units", ""))
    return "" if unit == "1" else unit


def cells_of(array: xr.DataArray, sizes: dict[Hashable, int], start: int = 0, stop: int = 1) -> NDArray[Any]:
    """A column's cells in some rows of the table over the dimensions in `sizes`. A status is given by its name."""
    values: NDArray[Any] = np.atleast_1d(array.variable.set_dims(sizes).transpose(*sizes).values).flat[start:stop]
    if "flag_meanings" not in array.attrs:
        return values
    names = np.array(array.attrs["flag_meanings"].split())
    return names[np.searchsorted(np.atleast_1d(array.attrs["flag_values"]), values)]


def is_named(result: xr.Dataset, dim: Hashable) -> bool:
    """A varied choice is made of words too, but it has units and runs down the rows."""
    return result[dim].dtype.kind in "OUT" and "units" not in result[dim].attrs


def row_sizes(result: xr.Dataset, arrays: Sequence[xr.DataArray]) -> dict[Hashable, int]:
    """The numbered dimensions of some variables, varied ones first."""
    widest = sorted(arrays, key=lambda array: -array.ndim)
    return {dim: array.sizes[dim] for array in widest for dim in array.dims if not is_named(result, dim)}


def columns(result: xr.Dataset, arrays: Sequence[xr.DataArray]) -> list[xr.DataArray]:
    """A column for each numbered dimension, and then the variables."""
    coordinates = [result[dim] for dim in row_sizes(result, arrays)]
    return coordinates + [column for array in arrays for column in across(result, array)]


def across(result: xr.Dataset, array: xr.DataArray, but: Hashable = None) -> Iterator[xr.DataArray]:
    """A column for each entry of the named dimensions."""
    dim = next((dim for dim in array.dims if is_named(result, dim) and dim != but), None)
    if dim is None:
        yield array
        return
    for index, label in enumerate(result[dim].values):
        yield from across(result, array.isel({dim: index}).rename(f"{array.name}.{label}"), but)


def spans(result: xr.Dataset) -> list[str]:
    """In words, each axis that a result was reduced over."""
    return [span(path, **about) for path, about in json.loads(result.attrs.get("reduced", "{}")).items()]


def span(path: str, count: int, values: list[Any], units: str) -> str:
    words, unit = [one if isinstance(one, str) else f"{one:.10g}" for one in values], f" {units}".removesuffix(" 1")
    if count == len(words):
        return f"{path} = {', '.join(words)}{unit}"
    return f"{path} = {' to '.join(words)}{unit} ({count:,} values)"


def axes_of(result: xr.Dataset) -> dict[str, Any]:
    """The outline of every varied axis, whether it is kept or was reduced over."""
    kept = {str(dim): outline(result[dim].values, result[dim].attrs.get("units", "1")) for dim in result["status"].dims}
    return kept | dict(json.loads(result.attrs.get("reduced", "{}")))


def in_words(place: Place) -> str:
    return ", ".join(
        f"{dim} = {label:.10g} {unit}".strip() if isinstance(label, float) else f"{dim} {label}"
        for dim, (label, unit) in place.items()
    )
