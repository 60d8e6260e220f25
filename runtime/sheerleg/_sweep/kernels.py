"""Run any generated kernel over a grid or over points."""

import importlib
import json
import math
import os
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from sheerleg._errors import InputError, suggest
from sheerleg._sweep.execute import Request, over_grid, over_points, tally_grid
from sheerleg._sweep.job import Sweep, Window, shape_of
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.program import Plan, Program
from sheerleg._sweep.reduce import Reduce
from sheerleg._sweep.results import announce, dataset, labels
from sheerleg._sweep.run import Options, run
from sheerleg._sweep.source import TEXTS, Source, source_of
from sheerleg._sweep.status import Status
from sheerleg._sweep.tally import Tally

Kernel = Callable[..., object]


def sweep(
    kernel: Kernel,
    /,
    *,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    reduce: Reduce | None = None,
    client: Any = None,
    chunk: int | None = None,
    **inputs: ArrayLike,
) -> xr.Dataset:
    """Run a kernel at every combination of its inputs' values.

    Args:
        kernel: A generated kernel: one from `sheerleg_kernels`, or a result of `sheerleg_derive.kernel`.
        threads: How many threads to use. The default is one for each core.
        out: A path that ends in `.zarr`. The result is streamed to that store, and an interrupted run resumes.
        reduce: A `Reduce`, to keep only the envelope.
        client: A `distributed.Client` or a scheduler's address, to run on a Dask cluster.
        chunk: The most points in one task. It does not change the result.
        **inputs: Each input of the kernel, as plain numbers in the unit that the kernel declares. A scalar stays fixed,
            and each 1-D input becomes a dimension, in the order given. A declared vector or matrix may be given by its
            name, and a list of them is one dimension. An entry that is also given by its own name takes that value.

    Returns:
        A Dataset with a variable for each output, whose attribute `units` gives its unit. `status` is 0 where the
        answer is an ordinary one. A point with no answer is NaN.

    Raises:
        InputError: An input is missing, unknown or not plain numbers, or the result would not fit in memory.
        NoEquilibriumError: Nothing is varied, and the one point has no answer.

    Example:
        >>> import sheerleg
        >>> from sheerleg_kernels.afloat import liquid_mass
        >>> mass = sheerleg.sweep(liquid_mass, density=[0.5, 1.0], volume=[10, 20, 30])["mass"]
        >>> mass.dims, mass.attrs["units"], mass.values.tolist()
        (('density', 'volume'), 't', [[5.0, 10.0, 15.0], [10.0, 20.0, 30.0]])
    """
    (options := Options(threads, out, reduce, client, chunk)).check()
    vectors = _check_names(kernel, inputs)
    arrays, listed = _on_grid(vectors, _numbers(source_of(kernel), inputs, vectors))
    for name, array in arrays.items():
        if array.ndim > 1:
            raise InputError(f"{name} has {array.ndim} dimensions; sweep takes scalars and 1-D inputs, evaluate any")
        if array.ndim and name in source_of(kernel).spec.outputs:
            raise InputError(f"{name} is both an input and an output, so it cannot be a dimension; use evaluate")
    options.require_room([len(array) for array in arrays.values() if array.ndim])
    return announce(run(_KernelSweep(kernel, arrays, listed), options))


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


class _KernelSweep(Sweep):
    def __init__(self, kernel: Kernel, arrays: Mapping[str, NDArray[Any]], listed: Mapping[str, Listed]) -> None:
        source = source_of(kernel)
        self._kernel, self._name, self._code = kernel, (source.module, source.name), source.digest
        self._fixed = {name: float(array) for name, array in arrays.items() if not array.ndim}
        self._listed = listed
        self.coords = {
            name: (name, np.array(array, np.float64), labels(*source.spec.inputs.get(name, ("1", "place in the list"))))
            for name, array in arrays.items()
            if array.ndim
        }
        self.seconds = 1e-9 * (3 + source.spec.operations / 100 + _plan(kernel, ()).searching ** 2)

    def __getstate__(self) -> dict[str, Any]:
        """A worker imports the kernel for itself, unless it has no file and so pickles as its text."""
        return {**vars(self), "_kernel": self._kernel if self._name[0] in TEXTS else None}

    def on_worker(self, moved: Mapping[str, str]) -> None:
        module, name = self._name
        try:
            self._kernel = getattr(importlib.import_module(module), name)
        except (ImportError, AttributeError) as error:
            raise InputError(f"it cannot import the kernel {module}.{name}: {error}") from None
        if source_of(self._kernel).digest != self._code:
            raise InputError(f"it has different kernels in {module}")

    def _planned(self, window: Window) -> tuple[Plan, dict[str, Any]]:
        axes = {name: values[part] for (name, values, _), part in zip(self.coords.values(), window, strict=True)}
        places = {name: axis for axis, name in enumerate(axes)}
        inputs = axes | {name: one.values[window[places[one.axis]]] for name, one in self._listed.items()}
        places |= {name: places[one.axis] for name, one in self._listed.items()}
        lists = {one.axis for one in self._listed.values()}
        return _plan(self._kernel, tuple(one for one in places.items() if one[0] not in lists)), self._fixed | inputs

    @property
    def _given(self) -> dict[str, Any]:
        """The inputs that are not coordinates of the result."""
        return self._fixed | {name: one.values.tolist() for name, one in self._listed.items()}

    def solve(self, window: Window, threads: int | None) -> xr.Dataset:
        plan, inputs = self._planned(window)
        values, status = over_grid(plan, inputs, shape_of(window), threads)
        coords = {name: (name, inputs[name], about) for name, _, about in self.coords.values()}
        return _label(source_of(self._kernel), values, status, list(coords), coords)

    def tally(self, window: Window, request: Request, tally: Tally) -> list[str]:
        tally_grid(*self._planned(window), shape_of(window), request, tally)
        return []

    def finished(self, result: xr.Dataset) -> xr.Dataset:
        result.attrs.update(_origin(source_of(self._kernel)), inputs=json.dumps(self._given))
        return result

    def identity(self) -> dict[str, str]:
        return {"kernel": f"{self._name} {self._code}", "fixed inputs": json.dumps(self._given, sort_keys=True)}


def evaluate(kernel: Kernel, /, *, threads: int | None = None, **inputs: ArrayLike) -> xr.Dataset:
    """Run a kernel point by point.

    Args:
        kernel: A generated kernel, as for `sweep`.
        threads: How many threads to use. The default is one for each core.
        **inputs: Each input of the kernel, as plain numbers in the unit that the kernel declares. They broadcast as in
            NumPy, or by dimension name if they are DataArrays. A declared vector or matrix may be given by its name.
            Its last dimensions are then its entries.

    Returns:
        A Dataset like that of `sweep`. Its dimensions are those of the DataArrays. With none, the dimension is `point`,
        or `point_0`, `point_1`, ... if there are several.

    Raises:
        InputError: An input is missing, unknown or not plain numbers, or the shapes do not broadcast.
        NoEquilibriumError: Every input is a scalar, and the one point has no answer.

    Example:
        >>> import sheerleg
        >>> from sheerleg_kernels.afloat import liquid_mass
        >>> sheerleg.evaluate(liquid_mass, density=[0.5, 1.0], volume=[10, 20])["mass"].values.tolist()
        [5.0, 20.0]
    """
    source = source_of(kernel)
    for name, vector in _check_names(kernel, inputs).items():
        value = inputs.pop(name)
        array = _numbers(source, {name: value}, {name: vector})[name] if not isinstance(value, xr.DataArray) else value
        inputs = vector.split(array) | inputs
    labelled = {name: value for name, value in inputs.items() if isinstance(value, xr.DataArray) and value.ndim}
    try:
        spread = xr.broadcast(*xr.align(*labelled.values(), join="exact", copy=False)) if labelled else ()
    except ValueError as error:
        raise InputError(f"the coordinates of {', '.join(labelled)} do not match: {error}") from None
    arrays = _numbers(source, inputs | {name: one.data for name, one in zip(labelled, spread, strict=True)}, {})
    shape: tuple[int, ...] = spread[0].shape if spread else ()
    for name, array in arrays.items():
        try:
            shape = np.broadcast_shapes(shape, array.shape)
        except ValueError:
            raise InputError(f"{name} has the shape {array.shape}, which does not broadcast with {shape}") from None
        if spread and shape != spread[0].shape:
            raise InputError(f"{name} has the shape {array.shape}, which is larger than that of the DataArrays")

    plan = _plan(kernel, tuple((name, 0) for name, array in arrays.items() if array.ndim))
    values, status = (over_points if shape else over_grid)(plan, arrays, shape, threads)
    coords = {dim: one[dim].variable for one in spread for dim in one.coords if dim in one.dims}
    return announce(_label(source, values, status, spread[0].dims if spread else point_dims(shape), coords))


def point_dims(shape: Sequence[int]) -> list[str]:
    return ["point"] if len(shape) == 1 else [f"point_{axis}" for axis in range(len(shape))]


@lru_cache(maxsize=256)
def _plan(kernel: Kernel, axes: tuple[tuple[str, int], ...]) -> Plan:
    program = Program(dict(axes))
    return program.finish(program.call(kernel, *map(program.input, source_of(kernel).spec.inputs)))


def _check_names(kernel: Kernel, inputs: Mapping[str, Any]) -> dict[str, Vector]:
    """Returns the vectors that are given whole. A name that is also that of a scalar means the scalar."""
    source, declared = source_of(kernel), _declared_vectors(kernel)
    scalars, vectors = source.spec.inputs, {name: vector for name, vector in declared.items() if name in inputs}
    for name, vector in vectors.items():
        missing = [entry for entry in vector.entries if entry not in inputs]
        if name in scalars and missing:
            raise InputError(
                f"{name} names both a vector and a single input, and here it means the single one; "
                f"give {', '.join(missing)} by name"
            )
        if name not in scalars and not missing:
            raise InputError(f"{name} would have no effect, since {', '.join(vector.entries)} are given too")
    known, given = [*scalars, *declared], {*inputs, *(entry for one in vectors.values() for entry in one.entries)}
    problems = [f"has no input {name!r}; {suggest(name, known)}" for name in inputs if name not in known]
    if missing := [name for name in scalars if name not in given]:
        problems.append(f"needs {', '.join(missing)}")
    if problems:
        raise InputError(f"{source.name} " + " It also ".join(problems))
    return {name: vector for name, vector in vectors.items() if name not in scalars}


def _declared_vectors(kernel: Kernel) -> dict[str, Vector]:
    """A kernel with none, or one from an older generator, has no `call`."""
    call: Any = getattr(kernel, "call", None)
    starts = call.inputs.starts.items() if call else ()
    return {name: Vector(name, call.inputs.names[at : at + math.prod(shape)], shape) for at, (name, shape) in starts}


def _numbers(source: Source, inputs: Mapping[str, Any], vectors: Mapping[str, Vector]) -> dict[str, NDArray[Any]]:
    units = {name: unit for name, (unit, _) in source.spec.inputs.items()}
    units |= {name: ", ".join(dict.fromkeys(map(units.__getitem__, one.entries))) for name, one in vectors.items()}
    return {name: plain_numbers(name, units[name], value) for name, value in inputs.items()}


def plain_numbers(name: str, unit: str, value: Any) -> NDArray[Any]:
    refusal = f"{name} must be plain real numbers" + (f", in {unit}" if unit else "")
    # NumPy would drop the unit of a Pint quantity, and the mask of a masked array.
    if hasattr(value, "magnitude"):
        raise InputError(f"{refusal}, not a quantity with its own unit")
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(np.float64), np.nan)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{refusal}, in rows of one length") from None
    if array.dtype.kind not in "iuf":
        raise InputError(f"{refusal}, not {value!r:.60}")
    return array


def _label(
    source: Source, values: Floats, status: Status, dims: Sequence[Any], coords: Mapping[Any, Any]
) -> xr.Dataset:
    outputs = source.spec.outputs.items()
    variables = {name: (dims, row, labels(*about)) for (name, about), row in zip(outputs, values, strict=True)}
    result = dataset(variables, coords, dims, status)
    result.attrs.update(_origin(source))
    return result


def _origin(source: Source) -> dict[str, str]:
    digest = {} if source.module.startswith("sheerleg_kernels.") else {"kernels": source.digest}
    return {"kernel": f"{source.module}.{source.name}"} | digest


def _on_grid(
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
