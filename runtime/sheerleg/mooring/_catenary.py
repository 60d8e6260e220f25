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
from sheerleg._sweep.records import Record
from sheerleg._sweep.results import announce, dataset
from sheerleg._sweep.status import Fault, Status
from sheerleg.mooring._results import CATENARY
from sheerleg_kernels import lines

_UNITS = {"span": "m", "height": "m", "length": "m", "weight": "tf/m", "ea": "tf"}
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

    The inputs broadcast as in NumPy.

    Args:
        span: Horizontal distance from the anchor to the fairlead, in m. It may be 0.
        height: Height of the fairlead above the seabed, in m.
        length: Unstretched length of the line, in m.
        weight: Weight of the line in water, in tf/m.
        ea: Axial stiffness, in tf.
        threads: How many threads to use. The default is one for each core.

    Returns:
        A Dataset in the inputs' shape. `horizontal`, `vertical` and `tension` are the pull at the fairlead, and
        `anchor_uplift` is the upward pull on the anchor, all in tf. `grounded` is the unstretched length that lies on
        the seabed, in m. `status` is 0 where a shape was found.

    Raises:
        InputError: An input is not finite or is out of range, or the shapes do not broadcast.

    Example:
        >>> import sheerleg
        >>> chain = sheerleg.catenary(span=95, height=20, length=100, weight=0.05, ea=40_000)
        >>> print(f"{chain['tension']:.2f} tf, with {chain['grounded']:.1f} m on the seabed")
        4.25 tf, with 45.3 m on the seabed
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
    values, codes = allocate(len(CATENARY.declared), math.prod(shape))
    found = values.reshape(-1).view(CATENARY.dtype)

    def work(start: int, stop: int, status: Codes) -> None:
        _solve(np.array([array.flat[start:stop] for array in arrays], np.float64), found[start:stop], status)

    counts, dims = fill(work, codes, _FAULTS, 2**12, threads), point_dims(shape)
    status = Status(codes.reshape(shape), _FAULTS, counts)
    return announce(dataset(CATENARY.variables(found.reshape(shape), dims), {}, dims, status))


@compiled
def _solve(inputs: Floats, found: Record, status: Codes) -> None:
    for i, line in enumerate(found):
        span, height, length, weight, ea = inputs[0, i], inputs[1, i], inputs[2, i], inputs[3, i], inputs[4, i]
        H, V = catenary_pull(span, height, length, weight, ea, 0.0, 0.0)
        loads, shape = lines.catenary_loads(H, V, length, weight), lines.catenary(H, V, length, weight, ea)
        line.horizontal, line.vertical, line.tension, status[i] = H, V, loads.tension, math.isnan(H)
        line.anchor_uplift, line.grounded = (math.nan, math.nan) if status[i] else (loads.uplift, shape.grounded)
