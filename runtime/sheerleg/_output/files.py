"""Write results: JSON, CSV, NetCDF and figures."""

import csv
import io
import json
import math
import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sheerleg._output.columns import cells_of, columns, row_sizes, unit_of
from sheerleg._sweep.memory import require_room
from sheerleg._sweep.results import warnings_of
from sheerleg._sweep.writing import check_writable, replacing, reported, storable, storable_attributes, with_own_names

FIGURES = (".png", ".svg", ".pdf")
REPORTS = (".html",)
TABLES = (".csv", ".nc", ".json", ".zarr")
_ROWS_AT_ONCE = 65_536


def to_json(result: xr.Dataset) -> str:
    variables = {str(name): one for name, one in result.variables.items()}
    values = {name: _plain(one.values) for name, one in variables.items()}
    dims = {name: list(one.dims) for name, one in variables.items()}
    units = {name: one.attrs.get("units", "") for name, one in variables.items()}
    document = {"values": values, "dims": dims, "units": units, "warnings": warnings_of(result)}
    return json.dumps(document, allow_nan=False)


def loaded(result: xr.Dataset) -> xr.Dataset:
    """A result in memory, if it fits."""
    require_room(1, result.nbytes // 9)
    lazy = not all(one._in_memory for one in result.variables.values())
    return result.load() if lazy else result


def save(result: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write a result to a file. An earlier file of that name stays whole until the new one is.

    Args:
        result: A result of `Case.run`, `sweep` or `evaluate`. Its numbers are written in their own units.
        path: Its suffix says what to write: the numbers as .csv, .nc (NetCDF), .zarr or .json; the figure as .png, .svg
            or .pdf; or the calculation report as .html. A Zarr store is never written over.

    Raises:
        InputError: The suffix is unknown, the file cannot be written, or it is one that was read as input.

    Example:
        >>> import sheerleg
        >>> ropes = [{"name": "aft", "lug": (0, 0, 0)}, {"name": "fore", "lug": (10, 0, 0)}]
        >>> beam = sheerleg.Lift(model="rigid", weight=100, cog=(2, 0, -1), rope=ropes)
        >>> sheerleg.save(beam.run({"cog.x": [2, 4]}), "beam.csv")
        >>> with open("beam.csv") as file:
        ...     print(file.readline())
        cog.x [m],tension.aft [tf],tension.fore [tf],...
    """
    path, result = Path(path), with_own_names(result)
    if "case" in result.attrs:
        from sheerleg._case.recorded import require_not_input

        require_not_input(result, path)
    suffix = check_writable(path, [*TABLES, *FIGURES, *REPORTS])
    if suffix in FIGURES:
        from sheerleg._output.plots.draw import plot

        save_figure(plot(result), path)
    elif suffix in REPORTS:
        save_report(result, path)
    elif suffix == ".zarr":
        from sheerleg._sweep.store import save_store

        save_store(result, path)
    else:
        with reported(path), replacing(path) as part:
            {".nc": _write_netcdf, ".json": _write_json, ".csv": _write_csv}[suffix](result, part)


def save_figure(figure: Any, path: Path) -> None:
    from sheerleg._output.plots.style import image_bytes

    with reported(path), replacing(path) as part:
        part.write_bytes(image_bytes(figure, path.suffix[1:].lower()))


def save_report(result: xr.Dataset, path: Path, command: str = "") -> None:
    from sheerleg._output.report.page import page

    with reported(path), replacing(path) as part:
        part.write_text(page(result, command), "utf-8", "replace")


class _DeferredErrors(io.FileIO):
    """HDF5 crashes the process after a write that fails, so the failure is kept from it until it has finished."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        left = whole = memoryview(data).cast("B")
        try:
            while left and not self.failure:
                left = left[super().write(left) :]
        except OSError as error:
            self.failure = error
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        return 0 if self.failure else super().truncate(size)


def _write_netcdf(result: xr.Dataset, path: Path) -> None:
    names = {name: storable(str(name)) for name in result.variables if "/" in str(name)}
    result = result.copy()
    for name in names:
        result.variables[name].attrs = storable_attributes(str(name), result.variables[name].attrs)
    with _DeferredErrors(path, "w+") as file:
        try:
            result.rename(names).to_netcdf(file, engine="h5netcdf")
        finally:
            if file.failure:
                raise file.failure


def _write_json(result: xr.Dataset, path: Path) -> None:
    path.write_text(to_json(result) + "\n", "utf-8")


def _plain(values: Any, missing: object = None) -> Any:
    if values.dtype.kind != "f" or np.isfinite(values).all():
        return values.tolist()
    return np.where(np.isfinite(values), values.astype(object), missing).tolist()  # type: ignore[call-overload]


def _write_csv(result: xr.Dataset, path: Path) -> None:
    """One row a point. A user's name never starts a cell, so a spreadsheet cannot take it for a formula."""
    arrays = list(result.values())
    listed, sizes = columns(result, arrays), row_sizes(result, arrays)
    heads = [f"{column.name} [{unit_of(column)}]" if unit_of(column) else str(column.name) for column in listed]
    # Excel reads UTF-8 only after a byte-order mark, which other programs can do without for plain ASCII.
    with path.open("w", encoding="utf-8" if "".join(heads).isascii() else "utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(heads)
        for start in range(0, math.prod(sizes.values()), _ROWS_AT_ONCE):
            cells = [_plain(cells_of(column, sizes, start, start + _ROWS_AT_ONCE), "") for column in listed]
            writer.writerows(zip(*cells, strict=True))
