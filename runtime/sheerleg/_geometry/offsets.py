"""Read a table of offsets: a row for each point, or a grid of stations against waterlines."""

from pathlib import Path

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.loft import MOST_POINTS, Station, loft_halves, loft_outlines
from sheerleg._geometry.polygon import crossing
from sheerleg._input.tables.keys import TableFormat
from sheerleg._input.tables.sheet import Cell, Numbers, Row, Sheet, heading, read_sheet
from sheerleg._input.units import Unit
from sheerleg._sweep.memory import Floats

_NAMES = {"x": "x", "y": "y", "halfbreadth": "y", "halfbeam": "y", "z": "z", "height": "z", "station": "station"}
_OFFSET = Unit("m", least=-1e9, most=1e9)


def read_offsets(path: Path, form: TableFormat) -> Floats:
    wanted = "the columns x, y and z, or x followed by the height of each waterline"
    sheet = read_sheet(path, _is_header, wanted, form)
    stations = _stations(sheet, form.decimal)
    if len({x for x, _ in stations}) < 2:
        raise InputError("a table of offsets needs stations at two or more values of x")
    # A step is two stations at one x, whose order must follow the table's own direction.
    stations = sorted(stations if stations[0][0] <= stations[-1][0] else stations[::-1], key=lambda one: one[0])
    low, high = (extreme(extreme(points[:, 0]) for _, points in stations) for extreme in (min, max))
    whole = low < 0 < high
    for x, points in stations:
        if len(points) > MOST_POINTS:
            raise InputError(f"the station at x = {x:g} has more than {MOST_POINTS:,} points")
        if whole and points[:, 0].max() > 0.2 * high and points[:, 0].min() >= 0 and low > -0.5 * high:
            raise InputError(f"a half-breadth of {low:g} is negative, but the station at x = {x:g} has only one side")
        outline = points if whole else np.array([[0, points[0, 1]], *points, [0, points[-1, 1]]])
        if (near := crossing(outline)) is not None:
            raise InputError(
                f"the station at x = {x:g} crosses itself after y = {near[0]:g}, z = {near[1]:g}; list its points in "
                "order from keel to deck, and tell two stations at one x apart with a `station` column"
            )
    if whole:
        return loft_outlines(stations)
    return loft_halves([(x, np.column_stack([abs(points[:, 0]), points[:, 1]])) for x, points in stations])


def _columns(cells: list[Cell]) -> dict[str, tuple[int, str]]:
    return {_NAMES[name]: (column, unit) for column, (name, unit) in enumerate(map(heading, cells)) if name in _NAMES}


def _is_header(cells: list[Cell]) -> bool:
    columns = _columns(cells).keys()
    return columns >= {"x", "y", "z"} or ("x" in columns and sum(str(cell)[:1].isdigit() for cell in cells) >= 2)


def _stations(sheet: Sheet, decimal: str | None) -> list[Station]:
    header, columns = sheet.header, _columns(sheet.header.cells)
    listed, (first, unit) = columns.keys() >= {"x", "y", "z"}, columns["x"]
    numeric = [columns[name][0] for name in "xyz"] if listed else range(first, len(header.cells))
    numbers = Numbers(sheet, numeric, decimal)
    if sum(heading(cell)[0] in _NAMES for cell in header.cells) > len(columns):
        raise InputError(f"line {header.line}: two columns have the same meaning")
    return _from_points(sheet, numbers, columns) if listed else _from_grid(sheet, numbers, first, unit)


def _from_points(sheet: Sheet, numbers: Numbers, columns: dict[str, tuple[int, str]]) -> list[Station]:
    grouped: dict[tuple[Cell, float], list[list[float]]] = {}
    named: dict[float, Cell] = {}
    for row in sheet.rows:
        x, y, z = (_offset(numbers, row, *columns[name]) for name in "xyz")
        label = row.at(columns["station"][0]) if "station" in columns else ""
        # A station's name may stand on its first row alone.
        named[x] = named.get(x, "") if label == "" else label
        grouped.setdefault((named[x], x), []).append([y, z])
    return [(x, np.array(points)) for (_, x), points in grouped.items()]


def _from_grid(sheet: Sheet, numbers: Numbers, first: int, unit: str) -> list[Station]:
    header = sheet.header
    heights = {i: _offset(numbers, header, i, unit) for i, cell in enumerate(header.cells) if i > first and cell != ""}
    used = {i for row in sheet.rows for i, cell in enumerate(row.cells) if i > first and cell != ""}
    if odd := used ^ heights.keys():
        raise InputError(f"column {min(odd) + 1} needs both a height and some half-breadths")
    stations = []
    for row in sheet.rows:
        given = [i for i, cell in enumerate(row.cells) if i in heights and cell not in ("", "-")]
        if not given:
            raise InputError(f"line {row.line}: the station has no half-breadth")
        points = [[_offset(numbers, row, i, unit), heights[i]] for i in sorted(given, key=heights.__getitem__)]
        stations.append((_offset(numbers, row, first, unit), np.array(points)))
    return stations


def _offset(numbers: Numbers, row: Row, column: int, unit: str) -> float:
    try:
        number = _OFFSET.read(numbers.text(row, column, unit))
    except ValueError as error:
        raise InputError(f"line {row.line}, column {column + 1}: {error} (found {row.at(column)!r:.70})") from None
    # A spreadsheet leaves such rounding error where a formula should give 0.
    return number if abs(number) > 1e-12 else 0.0
