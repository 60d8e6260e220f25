"""Lay a result out as tables of text, for a terminal or a page."""

import json
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr
from rich.cells import cell_len

from sheerleg._output.columns import across, cells_of, columns, row_sizes, spans, unit_of

_MOST_ROWS = 200


class Cells(NamedTuple):
    """Each column's heading and cells. Those numbered in `right` hold numbers."""

    columns: Sequence[tuple[str, Sequence[str]]]
    right: set[int]
    caption: str = ""

    @classmethod
    def of_rows(cls, heads: Sequence[str], rows: Iterable[Sequence[str]], right: set[int], caption: str = "") -> Self:
        return cls(list(zip(heads, zip(*rows, strict=True), strict=False)), right, caption)

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(cells for _, cells in self.columns), strict=True))


def tabulate(result: xr.Dataset, width: int) -> Iterator[Cells | str]:
    """Tables of at most `width` letters across, and lines of text."""
    arrays = [array for name, array in result.items() if name != "status" or array.values.any()]
    # The extremes of a sampled history would fall short of the true peaks.
    histories = [array.name for array in arrays if any("history" in array[dim].attrs for dim in array.dims)]
    arrays = [array for array in arrays if array.name not in histories]
    if "reduced" in result.attrs:
        yield f"Over {', '.join(spans(result))}."
        if not result["status"].ndim:
            yield _envelope(result, [array for array in arrays if "reduces" in array.attrs])
            arrays = [one for one in arrays if "reduces" not in one.attrs]
        arrays = [one for one in arrays if "_at_" not in str(one.name) or "reduces" not in one.attrs]
    if "outcome" in result.dims and "chance" in result:
        seen = (result["chance"] > 0).any([dim for dim in result["chance"].dims if dim != "outcome"])
        result = result.isel(outcome=seen.values)
        arrays = [result[array.name] for array in arrays]
    groups: dict[tuple[Hashable, ...], list[xr.DataArray]] = {}
    for array in (array for array in arrays if array.dtype.kind not in "OUT"):
        groups.setdefault(tuple(row_sizes(result, [array])) or array.dims, []).append(array)
    for dims, group in groups.items():
        yield from _tables(result, dims, group, width)
    for text in (array for array in arrays if array.dtype.kind in "OUT"):
        yield f"# {text.attrs['long_name']}\n{text.item()}"
    if histories:
        yield f"Use --plot, --out or --json for the histories of {', '.join(map(str, histories))}."


def _tables(result: xr.Dataset, dims: Sequence[Hashable], arrays: list[xr.DataArray], width: int) -> Iterator[Cells]:
    if not dims:
        lines = [
            (str(one.name), texts_of(cells_of(one, {}), _figures(one))[0], unit_of(one), one.attrs.get("long_name", ""))
            for one in columns(result, arrays)
        ]
        yield Cells.of_rows(["", "value", "unit", " "], lines, right={1})
        return
    sizes = {dim: result.sizes[dim] for dim in dims}
    rows = math.prod(sizes.values())
    if row_sizes(result, arrays):
        listed = columns(result, arrays)
    elif len(dims) > 1:
        # The first named dimension runs down the rows, and the rest across.
        sizes, rows, dims = {dims[0]: sizes[dims[0]]}, sizes[dims[0]], dims[:1]
        listed = [result[dims[0]], *(c for a in arrays for c in across(result, a, dims[0]))]
    else:
        marks = [one for name, one in result.coords.items() if one.dims == tuple(dims) and name not in dims]
        listed = [*(result[dim] for dim in dims), *arrays, *marks]
    if rows > _MOST_ROWS:
        yield _extremes(listed[len(dims) :], result["status"], rows)
        return
    texts = [
        (f"{c.name}\n{unit_of(c)}", texts_of(cells_of(c, sizes, 0, rows), 10 if index < len(dims) else _figures(c)))
        for index, c in enumerate(listed)
    ]
    # A table too wide for the screen is cut into blocks, each of which repeats the varied inputs.
    keys, blocks = texts[: len(dims)], [texts[: len(dims) + 1]]
    for column in texts[len(dims) + 1 :]:
        if sum(2 + max(map(cell_len, [*head.split("\n"), *cells])) for head, cells in [*blocks[-1], column]) > width:
            blocks.append(list(keys))
        blocks[-1].append(column)
    for block in blocks:
        yield Cells(block, right=set(range(len(block))))


def _extremes(listed: Sequence[xr.DataArray], status: xr.DataArray, rows: int) -> Cells:
    found = []
    for column in (column for column in listed if column.dtype.kind == "f"):
        values = column.values
        for word, extreme in (("least", np.fmin), ("greatest", np.fmax)):
            value = extreme.reduce(values, axis=None)
            index = np.unravel_index(np.argmax(values == value), values.shape)
            at = dict(zip(column.dims, index, strict=True))
            where = ", ".join(f"{dim} = {texts_of(column[dim].values[[i]], 10)[0]}" for dim, i in at.items())
            if (there := status.isel(at, missing_dims="ignore")).size == 1 and there:
                where += f" ({cells_of(there, {})[0]})"
            found.append((str(column.name), word, texts_of(np.array([value]))[0], unit_of(column), where))
    heads, caption = ["", " ", "value", "unit", "first at"], f"{rows:,} points. Use --out or --json to get them all."
    return Cells.of_rows(heads, found, {2}, caption)


def _envelope(result: xr.Dataset, arrays: list[xr.DataArray]) -> Cells:
    """A result that is reduced over everything that was varied: a row for each statistic of each entry."""
    paths, rows = list(json.loads(result.attrs["reduced"])), []
    for name in dict.fromkeys(array.attrs["reduces"] for array in arrays):
        entries = result[f"{name}_min"]
        for index in np.ndindex(entries.shape):
            label = ".".join([name, *(str(entries[dim].values[i]) for dim, i in zip(entries.dims, index, strict=True))])
            for ending in ("min", "max", "mean", "share_below", "share_above"):
                if (array := result.get(f"{name}_{ending}")) is None:
                    continue
                places = [result.get(f"{name}_{ending}_at_{path}") for path in paths]
                at = ["" if one is None else texts_of(cells_of(one[index], {}), 10)[0] for one in places]
                word = array.attrs["long_name"].replace(" of the points", "") if "limit" in array.attrs else ending
                value = texts_of(np.atleast_1d(array.values[index]), _figures(array))[0]
                rows.append([label if ending == "min" else "", word, value, unit_of(array), *at])
    heads = ["", " ", "value", "unit", *(f"at {path}" for path in paths)]
    return Cells.of_rows(heads, rows, {2, *range(4, len(heads))})


def _figures(array: xr.DataArray) -> int:
    """A small share must not read as none."""
    return 4 if str(array.attrs.get("long_name")).startswith("share of the") else 0


def texts_of(values: Any, figures: int = 0) -> list[str]:
    """Without `figures`, a column shares its decimals: three, or up to six if that would leave under four figures."""
    if values.dtype.kind == "b":
        return ["yes" if value else "" for value in values]
    if values.dtype.kind != "f":
        return [str(value) for value in values]
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    decimals = min(max(3, 3 - math.floor(math.log10(largest))), 6) if largest > 1e-9 else 3
    form = f".{figures}g" if figures else f"z.{decimals}f"
    return ["-" if math.isnan(value) else format(value, form) for value in values]
