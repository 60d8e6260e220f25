"""Read a table of offsets: a row for each point, or a grid of stations against waterlines."""

import re
from collections import defaultdict
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.keys import Hull
from sheerleg._geometry.loft import MOST_POINTS, Station, loft_halves, loft_outlines
from sheerleg._geometry.offset_cells import Lengths, column
from sheerleg._geometry.offset_grid import BLANKS, Scale, first_label, is_marked, positions, read_grid, units_of
from sheerleg._geometry.offset_units import check_halves, stated_units, title_of
from sheerleg._geometry.sides import check_loft, of_one_kind
from sheerleg._input.tables.sheet import Cell, Sheet, read_sheet
from sheerleg._input.text import note
from sheerleg._sweep.memory import Floats

_WANTED = "the columns x, y and z, or a grid of half-breadths with its stations and waterlines along two sides"
_MOST_STATIONS = 5000
# Points whose x differ by this share of her length may be of one station.
_WOBBLE = 2e-3


def read_offsets(path: Path, hull: Hull) -> Floats:
    sheet = _sheet(path, hull)
    stated = stated_units(title := title_of(path, sheet, hull), sheet, hull)
    stations, lengths = (_from_points if _lists_points(sheet.header.cells) else read_grid)(sheet, hull, stated.unit)
    along = [float(np.mean(x)) for x, _ in stations]
    if len(set(along)) < 2:
        raise InputError("a table of offsets needs stations at two or more values of x")
    if len(along) > _MOST_STATIONS:
        raise InputError(f"it has {len(along):,} stations, and the limit is {_MOST_STATIONS:,}")
    # A step is two stations at one x, whose order must follow the table's own direction.
    stations = sorted(stations if along[0] <= along[-1] else stations[::-1], key=lambda one: _middle(one[0]))
    for x, points in stations:
        if len(points) > MOST_POINTS:
            raise InputError(f"the station at x = {np.mean(x):g} has more than {MOST_POINTS:,} points")
    stations, whole = of_one_kind(stations)
    if not whole:
        check_halves(f"{title} {sheet.header.at(0)}".casefold())
    if lengths.took_bare:
        stated.tell()
        y, z = np.concatenate([points for _, points in stations]).T
        length, breadth, depth = np.ptp(along), np.ptp(y) if whole else 2 * y.max(), np.ptp(z)
        if stated.named - {"m"} and (
            max(breadth, depth) > 5 * length or max(length, breadth) > 300 * min(breadth, depth) > 0
        ):
            raise InputError(
                f"only some of its lengths have a unit, and as read they span {length:g} m in x, {breadth:g} m in y "
                f"and {depth:g} m in z; give each column its unit, in its heading or in a row under it"
            )
    triangles = loft_outlines(stations) if whole else loft_halves(stations)
    check_loft(stations, triangles, halves=not whole)
    return triangles


def _middle(x: float | Floats) -> float:
    return float(np.median(x))


def _sheet(path: Path, hull: Hull) -> Sheet:
    """A title may look like a grid's header, so one that names its stations or waterlines comes first."""
    shares: list[Cell] = []

    def is_header(cells: list[Cell]) -> bool:
        shares.extend(cell for cell in cells if re.fullmatch(r"(?i)[xyz]\s*(/|_over_)\s*(l|b|t|d)\w{0,3}", str(cell)))
        if shares and not {"x", "y", "z"} <= {column(cell)[0] for cell in cells}:
            return False
        return _lists_points(cells) or (first_label(cells) is not None and is_marked(cells))

    def is_plain_header(cells: list[Cell]) -> bool:
        return first_label(cells) is not None and not str(cells[0]).startswith("#")

    try:
        return read_sheet(path, is_header, _WANTED, hull)
    except InputError as error:
        if "no header" not in str(error):
            raise
    if shares:
        raise InputError(
            f"the column {shares[0]!r} holds shares of her size; multiply them out, and head them x, y and z"
        )
    return read_sheet(path, is_plain_header, _WANTED, hull)


def _lists_points(cells: list[Cell]) -> bool:
    names = {column(cell)[0] for cell in cells}
    return "y" in names and bool(names & {"x", "station"}) and bool(names & {"z", "waterline"})


def _from_points(sheet: Sheet, hull: Hull, bare_unit: str) -> tuple[list[Station], Lengths]:
    named = [(name, index, unit) for index, (name, unit) in enumerate(map(column, sheet.header.cells)) if name]
    columns = {name: index for name, index, _ in named}
    if len(columns) < len(named):
        raise InputError(f"line {sheet.header.line}: two columns have the same meaning")
    listed = units_of(sheet.rows[0])
    units, rows = {index: unit for _, index, unit in named} | listed, sheet.rows[bool(listed) :]
    x, y, z = (
        columns.get(name, columns.get(other, 0)) for name, other in (("x", "station"), ("y", ""), ("z", "waterline"))
    )
    lengths = Lengths(sheet, [x, y, z], hull.decimal, bare_unit)
    # A station's name may stand on its first row alone.
    names = list(accumulate((row.at(columns["station"]) if "station" in columns else "" for row in rows), _or_above))
    given = [(row, name) for row, name in zip(rows, names, strict=True) if row.at(y) not in BLANKS[1:]]
    if not given:
        raise InputError(f"there are no half-breadths under the header in line {sheet.header.line}")
    places = []
    for index, axis, kind, spacing in (
        (x, "x", "station", hull.station_spacing),
        (z, "z", "waterline", hull.waterline_spacing),
    ):
        if axis in columns and spacing is None:
            places.append([lengths.read(row.at(index), row.line, index, units[index]) for row, _ in given])
        else:
            cells = [
                (name if (kind, index) == ("station", columns.get(kind)) else row.at(index), row.line, index)
                for row, name in given
            ]
            scale = Scale(cells, axis if axis in columns else kind, units[index], sheet.header.at(index))
            places.append(positions(scale, kind, spacing, lengths, "").tolist())
    breadths = [lengths.read(row.at(y), row.line, y, units[y]) for row, _ in given]
    points = np.column_stack([places[0], breadths, places[1]])
    groups = _stations(points, [name for _, name in given])
    along = [points[one, 0] if np.ptp(points[one, 0]) else points[one[0], 0] for one in groups]
    return [(x, points[one, 1:]) for x, one in zip(along, groups, strict=True)], lengths


def _or_above(above: Cell, cell: Cell) -> Cell:
    return above if cell == "" else cell


def _stations(points: Floats, names: list[Cell]) -> list[list[int]]:
    """The rows of each station. Those with one name are one station, unless they are whole outlines at different x."""
    by_name: dict[Cell, dict[float, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, (name, x) in enumerate(zip(names, points[:, 0].tolist(), strict=True)):
        by_name[name][x].append(row)
    stations, unnamed = [], False
    for name, at_x in by_name.items():
        runs = list(at_x.values())
        if name != "" and len(by_name) > 1 and not _side_by_side(points, runs):
            stations.append(sorted(row for run in runs for row in run))
        else:
            stations += _by_position(points, runs)
            unnamed |= len(runs) > 1
    if unnamed:
        for one in sorted(stations, key=lambda one: _middle(points[one, 0]))[1:-1]:
            if len(one) == 1 and points[one[0], 1]:
                raise InputError(
                    f"the point at x = {points[one[0], 0]:g}, z = {points[one[0], 2]:g} is alone at its x; add a "
                    "`station` column to say which station it is of"
                )
    return stations


def _side_by_side(points: Floats, runs: list[list[int]]) -> bool:
    """Whether any two runs of points share a range of heights, and so are not parts of one outline."""
    spans = sorted((points[run, 2].min(), points[run, 2].max()) for run in runs if np.ptp(points[run, 2]))
    is_whole = points[[row for run in runs for row in run], 1].min() < 0 < points[:, 1].max()
    apart = np.ptp([points[run[0], 0] for run in runs]) > _WOBBLE * np.ptp(points[:, 0])
    interleaved = any(first[-1] > second[0] for first, second in pairwise(runs))
    overlap = any(lower[1] > upper[0] for lower, upper in pairwise(spans))
    return overlap and not (interleaved and (is_whole or not apart))


def _by_position(points: Floats, runs: list[list[int]]) -> list[list[int]]:
    """Stations from runs of points at one x each, where no name tells them apart."""
    wobble, near = _WOBBLE * np.ptp(points[:, 0]), list[list[list[int]]]()
    for run in sorted(runs, key=lambda run: points[run[0], 0]):
        if near and points[run[0], 0] - points[near[-1][0][0], 0] <= wobble:
            near[-1].append(run)
        else:
            near.append([run])
    merged = []
    for close in map(sorted, near):
        merged += close if _side_by_side(points, close) else [sorted(row for run in close for row in run)]
    # Points that climb one level at a time, each at an x of its own, are a raked stem or transom.
    stations: list[list[int]] = []
    climb = None
    for run in sorted(merged):
        level = not np.ptp(points[run, 2])
        rise = np.sign(points[run[0], 2] - points[stations[-1][-1], 2]) if stations else 0
        if level and rise and climb in (0, rise):
            stations[-1], climb = stations[-1] + run, rise
        else:
            stations.append(run)
            climb = 0 if level else None
    for one in stations:
        if (x := points[one, 0]).max() - x.min() > wobble:
            note(f"the points from x = {x.min():g} to {x.max():g} are read as one raked station, for want of names")
    return stations
