"""Tide tables that have a whole day in each row, as rows of date, time and level."""

import re
from collections.abc import Callable
from functools import partial

from sheerleg._input.tables.cells import BLANKS, Cell, Row, as_text, words_of
from sheerleg._input.tables.sheet import TITLE_ROWS

# A time with its level in brackets, as the Korean office prints them.
_PAIR = re.compile(r"(\d\d?:\d\d) ?\( ?([-+]?[\d.]+ ?[a-z]{0,2}) ?\)")
_HOUR = re.compile(r"(\d\d?)(?::00(?::00)?|h|시|00)?")
_HEADER: list[Cell] = ["date", "time", "level"]


def one_tide_a_row(rows: list[Row]) -> list[Row]:
    """Any other table is returned as it is."""
    cut: Callable[[Row], list[tuple[str, Cell]]]
    for at, row in enumerate(rows[:TITLE_ROWS]):
        if _pairs(row):
            header, rest, cut = rows[max(at - 1, 0)], rows[at:], _pairs
            above = rows[:at]
        elif hours := _hours(row):
            header, rest, above = row, rows[at + 1 :], [*rows[:at], Row(row.line, row.cells[:1])]
            cut = partial(_at_hours, hours)
        else:
            continue
        notes = [Row(one.line, [f"# {words_of(one, ', ')}"]) for one in above]
        found = [[Row(one.line, [one.cells[0], *pair]) for pair in cut(one)] or [one] for one in rest]
        return [*notes, Row(header.line, _HEADER), *(one for day in found for one in day)]
    return rows


def _pairs(row: Row) -> list[tuple[str, Cell]]:
    found = [pair for cell in row.cells[1:] for pair in _PAIR.findall(as_text(cell)[:200])]
    return sorted(found, key=lambda pair: pair[0].zfill(5))


def _hours(row: Row) -> dict[int, str]:
    """The time over each column, if a row counts the hours of a day after the heading of the dates."""
    hours = {at: int(match[1]) for at, cell in enumerate(row.cells[:30]) if (match := _HOUR.fullmatch(as_text(cell)))}
    is_dated = re.match(r"(?i)date|day|날짜|일자|일\b", as_text(row.cells[0]))
    is_day = list(hours.values()) in ([*range(24)], [*range(1, 25)])
    return {at: f"{hour}:00" for at, hour in hours.items()} if is_dated and is_day else {}


def _at_hours(hours: dict[int, str], row: Row) -> list[tuple[str, Cell]]:
    return [(time, row.at(at)) for at, time in hours.items() if row.at(at) not in BLANKS]
