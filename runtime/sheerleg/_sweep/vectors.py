"""Split a vector or a matrix that is given by its name into the scalar inputs of a kernel."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sheerleg._errors import InputError


class Vector(NamedTuple):
    """A declared vector or matrix. Its entries go row by row."""

    name: str
    entries: tuple[str, ...]
    shape: tuple[int, ...]

    def split(self, value: NDArray[Any] | xr.DataArray) -> dict[str, Any]:
        """The last dimensions are the entries, and each entry keeps the others."""
        # A matrix of one row or one column may also be given as a vector.
        shapes = [self.shape, (len(self.entries),)] if 1 in self.shape else [self.shape]
        shape = next((one for one in shapes if value.shape[-len(one) :] == one), None)
        if shape is None:
            raise InputError(f"{self.name} has the shape {value.shape}, which must be {self.shape} or end in it")
        return {entry: value[..., *place] for entry, place in zip(self.entries, np.ndindex(shape), strict=True)}


class Listed(NamedTuple):
    """An entry of a list of vectors, which varies along that list's axis."""

    axis: str
    values: NDArray[np.float64]


def vectors_of(kernel: object) -> dict[str, Vector]:
    """A kernel with none, or one from an older generator, has no `call`."""
    call: Any = getattr(kernel, "call", None)
    starts = call.inputs.starts.items() if call else ()
    return {name: Vector(name, call.inputs.names[at : at + math.prod(shape)], shape) for at, (name, shape) in starts}


def given_whole(kernel: object, scalars: Mapping[str, Any], inputs: Mapping[str, Any]) -> dict[str, Vector]:
    """The vectors among `inputs`. A name that is also one of the `scalars` means that scalar."""
    found = {name: vector for name, vector in vectors_of(kernel).items() if name in inputs}
    for name, vector in found.items():
        missing = [entry for entry in vector.entries if entry not in inputs]
        if name in scalars and missing:
            raise InputError(
                f"{name} names both a vector and a single input, and here it means the single one; "
                f"give {', '.join(missing)} by name"
            )
        if name not in scalars and not missing:
            raise InputError(f"{name} would have no effect, since {', '.join(vector.entries)} are given too")
    return {name: vector for name, vector in found.items() if name not in scalars}


def on_grid(
    vectors: Mapping[str, Vector], arrays: Mapping[str, NDArray[Any]]
) -> tuple[dict[str, NDArray[Any]], dict[str, Listed]]:
    """Scalars and axes, in the order given, and the entries that follow the axis of a list of vectors."""
    plain: dict[str, NDArray[Any]] = {}
    listed: dict[str, Listed] = {}
    for name, array in arrays.items():
        if name not in vectors:
            plain[name] = array
            continue
        entries = {entry: one for entry, one in vectors[name].split(array).items() if entry not in arrays}
        leading = next(iter(entries.values())).shape
        if len(leading) > 1:
            raise InputError(f"{name} has the shape {array.shape}; sweep takes one {name} or a list, evaluate any")
        if leading:
            plain[name] = np.arange(leading[0])
            listed |= {entry: Listed(name, one.astype(np.float64)) for entry, one in entries.items()}
        else:
            plain |= entries
    return plain, listed
