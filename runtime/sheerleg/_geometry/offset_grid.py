"""Read a grid of half-breadths, with its stations down the side or across the top."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.keys import Hull
from sheerleg._geometry.loft import Station
from sheerleg._geometry.offset_cells import Label, Lengths, column, in_eighths, label, unit_in
from sheerleg._geometry.sides import SLIP
from sheerleg._input.tables.sheet import Cell, Row, Sheet
from sheerleg._input.text import note
from sheerleg._sweep.memory import Floats

_ALONG, _UP = {"station", "x"}, {"waterline", "z"}
_PERPENDICULARS, _BASE = ("ap", "fp"), ("bl", "base", "baseline")
BLANKS = ("", "-", "--", "\u2013", "\u2014")


class Scale(NamedTuple):
    """The cells that label one direction of a table, each with its line and column, and what their heading says."""

    cells: list[tuple[Cell, int, int]]
    meaning: str
    unit: str
    heading: Cell = ""

    @property
    def labels(self) -> list[Label | None]:
        return [_label(cell) for cell, *_ in self.cells]

    @property
    def meanings(self) -> set[str]:
        return {self.meaning, *(one.meaning for one in self.labels if one)} - {""}


def _label(cell: Cell) -> Label | None:
    name = re.sub(r"[\s./]", "", str(cell)).casefold()
    if name in _PERPENDICULARS:
        return Label("station", name, "")
    return Label("waterline", 0.0, "") if name in _BASE else label(cell)


def first_label(cells: Sequence[Cell]) -> int | None:
    """Where the labels start, if these cells can head a grid."""
    labelled = [index for index, cell in enumerate(cells) if _label(cell)]
    return labelled[0] if len(labelled) > 1 and labelled[0] > 0 else None


def is_marked(cells: Sequence[Cell]) -> bool:
    """Whether a grid's header names stations or waterlines."""
    return any(_corner(cell) or ((one := _label(cell)) and one.meaning) for cell in cells)


def _corner(cell: Cell) -> list[str]:
    """What a corner cell names. `x\\z` names both directions."""
    whole = column(cell)[0]
    return [whole] if whole else [name for part in re.split(r"[\\/|]", str(cell)) if (name := column(part.strip())[0])]


def read_grid(sheet: Sheet, hull: Hull, bare_unit: str) -> tuple[list[Station], Lengths]:
    header, first = sheet.header, first_label(sheet.header.cells) or 1
    side, rows = _side_column(sheet, first), list(sheet.rows)
    names, unit = _corner(header.at(side)), column(header.at(side))[1]
    wide = [index for index in range(first, max(len(row.cells) for row in (header, *rows))) if header.at(index) != ""]
    top = Scale([(header.at(index), header.line, index) for index in wide], "", "")
    units: dict[int, str] = {}
    while rows and not _label(rows[0].at(side)):
        row = rows[0]
        if found := units_of(row):
            units |= found
        elif _is_second_heading(row, top, side, first):
            # A second row of headings places what the first names.
            meaning, own = max(map(column, row.cells[:first]))
            meaning = meaning if meaning in ("x", "z") else "x" if top.meanings & _ALONG else "z"
            top = Scale([(row.at(index), row.line, index) for index in wide], meaning, own)
        else:
            break
        rows.pop(0)
    if not rows:
        raise InputError(f"there are no half-breadths under the header in line {header.line}")
    used = {index for row in rows for index, cell in enumerate(row.cells) if index >= first and cell != ""}
    if odd := used ^ set(wide):
        raise InputError(f"column {min(odd) + 1} needs both a heading and some half-breadths")

    bare = [
        Row(line, [*[""] * index, one.number])
        for one, (_, line, index) in zip(top.labels, top.cells, strict=True)
        if one
    ]
    bare += [Row(row.line, [*[""] * side, one.number]) for row in rows if (one := label(row.at(side)))]
    lengths = Lengths(sheet._replace(rows=[*rows, *bare]), [side, *wide], hull.decimal, bare_unit)
    unit = units.get(side, unit)
    down = Scale(
        [(row.at(side), row.line, side) for row in rows], names[0] if len(names) == 1 else "", unit, header.at(side)
    )
    if down.meaning == "y":
        down = down._replace(meaning="", unit="")
    breadths = np.full((len(rows), len(wide)), np.nan)
    for i, row in enumerate(rows):
        for j, index in enumerate(wide):
            if row.at(index) not in BLANKS:
                breadths[i, j] = lengths.read(row.at(index), row.line, index, units.get(index, unit))
    if _stations_on_top(down, top, breadths, lengths, hull):
        down, top, breadths = top, down._replace(meaning=down.meaning if down.meaning in _UP else ""), breadths.T
    else:
        down = down._replace(meaning=down.meaning if down.meaning in _ALONG else "x" if "x" in names else "")
    if not top.meanings and (hull.station_spacing or "waterline" in names):
        # Beside numbered stations, bare numbers may be those of waterlines.
        top = top._replace(meaning="waterline")
    x = positions(down, "station", hull.station_spacing, lengths, unit)
    z = positions(top, "waterline", hull.waterline_spacing, lengths, unit)
    if len(set(z.tolist())) < len(z):
        raise InputError("two waterlines are at one height; give one table of half-breadths alone")
    stations: list[Station] = []
    widest = np.nan_to_num(abs(breadths)).max()
    for along, row_of_breadths, (cell, line, _) in zip(x, breadths, down.cells, strict=True):
        if not len(given := np.flatnonzero(~np.isnan(row_of_breadths))):
            raise InputError(f"line {line}: the station {cell!r:.20} has no half-breadth")
        if min(-(least := row_of_breadths[given].min()), row_of_breadths[given].max()) > SLIP * widest:
            raise InputError(f"line {line}: at the station {cell!r:.20}, a half-breadth of {least:g} is negative")
        given = given[np.argsort(z[given])]
        stations.append((float(along), np.column_stack([row_of_breadths[given], z[given]])))
    _tell_of_short_stations(stations, z)
    return stations, lengths


def _tell_of_short_stations(stations: list[Station], z: Floats) -> None:
    """A blank may mean "as before", which would cut a notch in her side. Sheer seldom does that by two waterlines."""
    along, tops = np.array(sorted((x, points[-1, 1]) for x, points in stations)).T
    beside = np.minimum(np.maximum.accumulate(tops), np.maximum.accumulate(tops[::-1])[::-1])
    missing = ((z > tops[:, None]) & (z <= beside[:, None])).sum(axis=1)
    if len(short := np.flatnonzero((missing > 1) | (beside - tops > 0.2 * np.ptp(z)))):
        note(
            f"from x = {along[short[0]]:g} to {along[short[-1]]:g} its half-breadths stop as low as z = "
            f"{tops[short].min():g}, which is taken for her deck there; if a blank means the same as before, fill it in"
        )


def _is_second_heading(row: Row, top: Scale, side: int, first: int) -> bool:
    """A row of half-breadths that has lost its station must not pass for one."""
    labels = [label(row.at(index)) for *_, index in top.cells]
    if not all(labels) or len(set(labels)) < len(labels):
        return False
    if any(column(cell)[0] for cell in row.cells[:first]):
        return True
    if row.at(side) != "" or not top.meanings or any(one and "." in str(one.number) for one in top.labels):
        return False
    note(f"line {row.line} has no label, and is read as the positions of the columns")
    return True


def units_of(row: Row) -> dict[int, str]:
    """Each column's unit, if this is a row of units."""
    units = {index: unit for index, cell in enumerate(row.cells) if (unit := unit_in(cell))}
    return {} if any(label(cell) for cell in row.cells) else units


def _side_column(sheet: Sheet, first: int) -> int:
    """The column that places the rows. One of lengths comes before one of numbers."""
    filled = [index for index in range(first) if any(row.at(index) != "" for row in sheet.rows)]
    named = {column(sheet.header.at(index))[0]: index for index in filled}
    side = next((named[name] for name in ("x", "z", "station", "waterline") if name in named), max(filled, default=0))
    for index in filled:
        if index > side and column(sheet.header.at(index))[0] not in _ALONG | _UP:
            raise _unplaced(sheet.header.at(index), sheet.header.line, index)
    return side


def _unplaced(cell: Cell, line: int, index: int) -> InputError:
    return InputError(
        f"line {line}, column {index + 1}: {cell!r:.40} is not a station or a level waterline with a number. Give a "
        "deck edge, a chine or a buttock as points, in the columns station, x, y and z"
    )


def _stations_on_top(down: Scale, top: Scale, breadths: Floats, lengths: Lengths, hull: Hull) -> bool:
    # A corner cell may name either direction, so the labels' own marks come first.
    for of_rows, of_columns in (
        (down._replace(meaning="").meanings, top.meanings),
        (down.meanings & {"x", "z"}, set()),
    ):
        on_top, at_side = of_rows & _UP or of_columns & _ALONG, of_rows & _ALONG or of_columns & _UP
        if bool(on_top) != bool(at_side):
            return bool(on_top)
    spans = [np.ptp(_numbers(scale, lengths, None)) for scale in (down, top)]
    if hull.station_spacing is None and hull.waterline_spacing is None and max(spans) > 2.5 * min(spans):
        on_top_by_size = bool(spans[1] > spans[0])
        if (down.meaning and on_top_by_size == (down.meaning in _UP)) or (
            not down.meaning and max(spans) < 50 * min(spans)
        ):
            return on_top_by_size
    if down.meaning:
        return down.meaning in _UP
    # Half-breadths rise and then fall along her length, but seldom do on the way up.
    filled = np.nan_to_num(breadths)
    by_row, by_column = ((one.max(axis=0) - np.maximum(one[0], one[-1])).mean() for one in (filled, filled.T))
    if max(by_row, by_column) > 3 * min(by_row, by_column):
        return bool(by_column > by_row)
    raise InputError("it is not clear whether the rows are stations or waterlines; write `x` or `z` in the corner cell")


def _numbers(scale: Scale, lengths: Lengths, unit: str | None) -> Floats:
    values: list[float] = []
    for one, (cell, line, index) in zip(scale.labels, scale.cells, strict=True):
        if one is None and re.search("[a-z]{3}", str(cell), re.IGNORECASE):
            raise _unplaced(cell, line, index)
        if one and one.number in _PERPENDICULARS:
            values.append(0.0 if one.number == "ap" else math.nan)
        else:
            values.append(lengths.read(one.number if one else cell, line, index, (one and one.unit) or unit))
    numbers = np.array(values)
    if np.isnan(numbers).all():
        raise InputError("it has no numbered station")
    if np.isnan(numbers).any() or ((numbers == 0).sum() > 1 and "ap" in [one and one.number for one in scale.labels]):
        # The perpendiculars are stations 0 and 10 or 20, if the numbers run forward.
        forward = numbers[::-1] if np.isnan(numbers).argmax() < np.nanargmin(abs(numbers)) else numbers
        after = forward[np.isnan(forward).argmax() - 1]
        forward[np.isnan(forward)] = last = np.floor(after) + 1
        if last not in (10, 20) or not (np.diff(forward) > 0).all():
            raise InputError("the stations AP and FP cannot be placed among the others; write their numbers")
    return numbers


def positions(scale: Scale, kind: str, spacing: float | None, lengths: Lengths, unit: str) -> Floats:
    """The x of each station or the z of each waterline. A label may be that length, or a number to multiply."""
    key = f"`{kind}_spacing`"
    has_units = all(one and (one.unit or in_eighths(one.number) or one.number in (0, "0")) for one in scale.labels)
    is_length = has_units or bool(scale.meanings & {"x", "z"}) or bool(scale.unit and scale.meaning)
    if spacing is not None:
        if is_length:
            raise InputError(f"its {kind}s are given as lengths, so {key} does not apply; leave it out")
        return spacing * _numbers(scale, lengths, None)
    if not is_length and (kind == "station" or scale.meanings):
        numbers = np.unique(_numbers(scale, lengths, None))
        steps = np.diff(numbers)
        is_frames = any(str(cell).casefold().startswith("fr") for cell in (scale.heading, scale.cells[-1][0]))
        counts = (
            len(steps) and steps.max() <= 1 and np.median(steps) in (0.5, 1)
            if kind == "station"
            else (steps == 1).all()
        )
        written_whole = all(one and not re.search(r"[.,]\d", str(one.number)) for one in scale.labels)
        shown = f"its {kind}s run from {numbers[0]:g} to {numbers[-1]:g}"
        if is_frames or (counts and (kind == "station" or written_whole)):
            own = unit or lengths.unit or "m"
            plain = "1 if they are metres" if own == "m" else f'"1 {own}" if they are lengths'
            raise InputError(f"{shown}, which may be numbers and not lengths; set {key}, to {plain}")
        if written_whole or kind == "station":
            note(f"{shown}, which are read as lengths; if they are numbers, set {key}")
    return _numbers(scale, lengths, scale.unit or unit)
