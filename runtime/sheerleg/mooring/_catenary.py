"""The elastic catenary on its own."""

import math

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sheerleg._errors import InputError
from sheerleg._statics.catenary import catenary_pull
from sheerleg._sweep.execute import fill
from sheerleg._sweep.jit import compiled
from sheerleg._sweep.kernels import plain_numbers, point_dims
from sheerleg._sweep.memory import Codes, Floats, allocate
from sheerleg._sweep.results import announce, dataset, labels
from sheerleg._sweep.status import Fault, Status
from sheerleg_kernels import lines

_UNITS = {"span": "m", "height": "m", "length": "m", "weight": "tf/m", "ea": "tf"}
_RESULTS = {
    "horizontal": ("tf", "horizontal pull"),
    "vertical": ("tf", "vertical pull at the fairlead"),
    "tension": ("tf", "tension at the fairlead"),
    "anchor_uplift": ("tf", "upward pull on the anchor"),
    "grounded": ("m", "unstretched length on the seabed"),
}
_FAULTS = {1: Fault("not_found", "no shape was found for the line")}


def catenary(
    *,
    span: ArrayLike,
    height: ArrayLike,
    length: ArrayLike,
    weight: ArrayLike,
    ea: ArrayLike,
    threads: int | None = None,
) -> xr.Dataset:
    """The pull of a line whose fairlead is `span` from its anchor and `height` above a flat, frictionless seabed.

    `weight` is that of a metre in water. Inputs are in metres and tonnes-force, and broadcast as in NumPy.
    """
    given = dict(zip(_UNITS, (span, height, length, weight, ea), strict=True))
    arrays = [plain_numbers(name, _UNITS[name], value) for name, value in given.items()]
    for name, array in zip(given, arrays, strict=True):
        if not (np.isfinite(array) & (array >= 0 if name == "span" else array > 0)).all():
            raise InputError(f"{name} must be finite and {'at least' if name == 'span' else 'more than'} 0")
    try:
        arrays = list(np.broadcast_arrays(*arrays))
    except ValueError:
        raise InputError(f"the shapes {', '.join(str(a.shape) for a in arrays)} do not broadcast") from None
    shape = arrays[0].shape
    values, codes = allocate(len(_RESULTS), math.prod(shape))

    def work(start: int, stop: int, status: Codes) -> None:
        rows = np.array([array.flat[start:stop] for array in arrays], np.float64)
        _solve(rows, values, start, status)

    counts, dims = fill(work, codes, _FAULTS, 2**12, threads), point_dims(shape)
    variables = {
        name: (dims, row.reshape(shape), labels(*about))
        for (name, about), row in zip(_RESULTS.items(), values, strict=True)
    }
    return announce(dataset(variables, {}, dims, Status(codes.reshape(shape), _FAULTS, counts)))


@compiled
def _solve(rows: Floats, values: Floats, start: int, status: Codes) -> None:
    for i in range(len(status)):
        length, weight, ea = rows[2, i], rows[3, i], rows[4, i]
        H, V = catenary_pull(rows[0, i], rows[1, i], length, weight, ea, 0.0, 0.0)
        found = lines.catenary_loads(H, V, length, weight)[:4] + (lines.catenary(H, V, length, weight, ea)[5],)
        status[i] = math.isnan(H)
        for row, value in enumerate(found):
            values[row, start + i] = math.nan if status[i] else value
