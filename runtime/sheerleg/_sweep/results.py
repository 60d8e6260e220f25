"""Label results, and tell the user of what went wrong in them."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.core.indexing import PandasIndexingAdapter

from sheerleg._errors import NoEquilibriumError, SheerlegWarning
from sheerleg._sweep import __version__, digests
from sheerleg._sweep.status import Status, status_of

FORMAT_VERSION = 1
# The two ways in which a warning may count points.
COUNTED = re.compile(r"(?<=^also, at )[\d,]+(?= of those points,)|(?<=, at )[\d,]+(?= points$)")


def labels(unit: str, description: str) -> dict[str, str]:
    return {"units": unit, "long_name": description}


def dataset(
    variables: Mapping[str, Any],
    coords: Mapping[Any, Any],
    dims: Sequence[Any],
    status: Status,
    notes: Sequence[str] = (),
) -> xr.Dataset:
    """A result. A single point with no answer is an error; in a sweep, one warning counts such points."""
    fault = status.single_fault()
    if fault and fault.fatal:
        raise NoEquilibriumError(fault.message)
    if status.codes.ndim or status.points:
        # Sorted, since the order in which they arise depends on how the sweep was divided.
        also = sorted(note for note in notes if note.startswith("also, "))
        notes = [*sorted({*notes} - {*also}), *([status.summary()] if status.counts else []), *also]
    attributes = {
        "format_version": FORMAT_VERSION,
        "sheerleg_version": __version__,
        "kernels": digests.kernels(),
        "warnings": "\n".join([*notes, fault.message] if fault else notes),
    }
    variables = {**variables, "status": (dims, status.codes, status.attributes())}
    coords = {name: variable(name, one) for name, one in coords.items()}
    return xr.Dataset({name: variable(name, one) for name, one in variables.items()}, coords, attributes)


def variable(name: str, given: Any) -> xr.Variable:
    """From a tuple of dimensions, values and attributes, or from an axis's values alone.

    By its usual path xarray would import Pint and Dask to inspect them.
    """
    if isinstance(given, xr.Variable):
        return given
    dims, values, *about = given if isinstance(given, tuple) else (name, given)
    dims, values = (dims,) if isinstance(dims, str) else tuple(dims), np.asarray(values)
    if dims == (name,):
        index = pd.Index(values, object if values.dtype.kind == "U" else None, copy=False)
        values = PandasIndexingAdapter(index, values.dtype)
    return xr.Variable(dims, values, about[0] if about else None, fastpath=True)


def warnings_of(result: xr.Dataset) -> list[str]:
    return [line for line in result.attrs.get("warnings", "").split("\n") if line]


def also_at(count: int, message: str) -> str:
    """A warning of a fault that the status of some points does not name, since it names another."""
    return f"also, at {count:,} of those points, {message}"


def notes_of(result: xr.Dataset) -> list[str]:
    """The warnings, but for the one that tells of the status."""
    status = status_of(result)
    fault = status.single_fault()
    return [line for line in warnings_of(result) if line != (fault.message if fault else status.summary())]


def merged_notes(notes: Iterable[str]) -> list[str]:
    """The warnings of several blocks as those of one sweep, with their counts of points added up."""
    totals = Counter[tuple[str, ...]]()
    for note in notes:
        found = COUNTED.search(note)
        key = (note[: found.start()], note[found.end() :]) if found else (note,)
        totals[key] += int(found[0].replace(",", "")) if found else 1
    return [f"{count:,}".join(parts) for parts, count in totals.items()]


def announce(result: xr.Dataset) -> xr.Dataset:
    """Raise a result's warnings at the line that called the caller."""
    for note in warnings_of(result):
        warnings.warn(note, SheerlegWarning, stacklevel=3)
    return result


def outline(values: Any, unit: str) -> dict[str, Any]:
    """An axis in brief: its values if they are few, and otherwise its ends."""
    shown = values if len(values) <= 5 or values.dtype.kind not in "fi" else np.array([values.min(), values.max()])
    return {"count": len(values), "values": shown.tolist(), "units": unit}
