"""Read a tide table."""

import datetime
import re
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from sheerleg._errors import InputError
from sheerleg._input.tables import times
from sheerleg._input.tables.cells import Row, words_of
from sheerleg._input.tables.header import Layout
from sheerleg._input.tables.headings import Column, squashed
from sheerleg._input.tables.keys import Source, TideSource
from sheerleg._input.tables.positions import Ship
from sheerleg._input.tables.table import Table
from sheerleg._input.tables.tide_times import date_in, date_of, read_times
from sheerleg._input.tables.vocabulary import LENGTH
from sheerleg._input.units import Unit

_WATERS = r"(high|low)( water| tide)?|[hl]w|[pb]m|1st|2nd|3rd|4th|[1-4]"
_ZONES = rf"local|lt|lst|ldt|of day|({'|'.join(times.ZONES)})( ?[+-] ?[\d:]+)?"
_TIDES = Layout(
    "tides",
    {
        "date": Column(None, "date datum fecha 날짜 일자 | day jour tag 일", also=_ZONES),
        "year": Column(None, "year yr yyyy 년"),
        "month": Column(None, "month mon 월"),
        "time": Column(
            None,
            "time datetime dateandtime timestamp heure dateheure zeit uhrzeit hora tijd 시간 시각 일시 "
            "관측시간 예측시간 "
            "관측일시 예측일시 | hour=h hours=h hr=h hrs=h elapsedtime elapsed t",
            also=f"{_WATERS}|{_ZONES}",
        ),
        "minute": Column(None, "minute minutes min 분"),
        "level": Column(
            LENGTH,
            "level height tide waterlevel tideheight tidalheight tidelevel heightoftide sealevel ht hgt "
            "prediction pred "
            "predicted predictedheight predictedtide hauteur hauteurdeau niveau höhe wasserstand altura 조위 예측조위 "
            "| verified observed 관측조위 실측조위 | preliminary elevation value valeur metres=m meters=m "
            "feet=ft h m=m ft=ft",
            also=rf"{_WATERS}|above|rel(ative)?|to|on|(chart )?datum|a?cd|lat|mllw|mlw|msl|navd ?(88)?|odn|ahd",
        ),
    },
    ["time date", "level"],
    "the columns time, level, with one time in each cell",
    most_rows=600_000,
    is_series=True,
)
# The greatest tides on earth have a range of 16 m.
_GREATEST_RANGE, _LONGEST_GAP = 20, 26
_SUMMER = re.compile(r"(?i)\b(ldt|dst|daylight|summer)\b")


def tides(source: Source, ship: Ship) -> dict[str, Any]:
    assert isinstance(source, TideSource)
    table = Table(source, _TIDES)
    if "time" not in table.places:
        table.move("date", "time")
    rows, dates, date = list[Row](), list[str](), ""
    headings = [
        row for row in table.captions if times.is_clock(words_of(row)) and row.line > table.header.sheet.header.line
    ]
    for row in table.rows:
        while headings and headings[0].line < row.line:
            date = date_in(words_of(headings.pop(0))) or date
        # A date may stand on a line of its own, above its times.
        if words_of(row) == table.text(row, "time") and date_in(words_of(row)):
            date = words_of(row)
        elif not table.text(row, "level"):
            date = date_of(table, row) or date
            table.leave_out(row, "no level", told=words_of(row) != table.text(row, "date"))
        else:
            rows.append(row)
            dates.append(date_of(table, row) or date)
            date = dates[-1] if table.is_stacked else ""
    levels = [table.value(row, "level") or 0.0 for row in rows]
    for row in (row for row in rows if not table.text(row, "time")):
        table.complain(row, "time", "missing")
    table.done()
    reading = read_times(table, source, rows, dates)
    if reading.first and (days := min(reading.hours) // 24) < 0:
        first = reading.first + datetime.timedelta(days)
        reading = reading._replace(hours=[hour - 24 * days for hour in reading.hours], first=first)
    if table.is_stacked and not reading.first:
        raise InputError("times in blocks side by side have no order without dates; add a column Date")
    order = _in_order(table, rows, reading)
    hours, levels = [reading.hours[at] for at in order], [levels[at] for at in order]
    _check_levels(table, levels)
    survey = source.survey_level
    if source.survey_time is not None:
        survey = _level_at(table, source, reading._replace(hours=hours), levels)
    found = {"time": hours, "level": [level - (survey or 0) for level in levels]}
    table.datums["level"] = "" if survey is None else f"less the survey's {survey:.6g} m"
    table.finish(
        [{"time": hour, "level": level} for hour, level in zip(hours, found["level"], strict=True)],
        f"from {hours[0]:.6g} to {hours[-1]:.6g} h, and from {min(found['level']):.4g} to {max(found['level']):.4g} m",
    )
    # The levels are from the survey's already. The key tells the case that the user gave it.
    return found if survey is None else found | {"survey_level": 0.0}


def _in_order(table: Table, rows: list[Row], reading: times.Reading) -> list[int]:
    hours, order = reading.hours, list(range(len(rows)))
    # High and low waters may have columns of their own, and a gauge may list its newest reading first.
    if table.is_stacked or (reading.first and all(b < a for a, b in pairwise(hours))):
        order.sort(key=hours.__getitem__)
    steps = [round(hours[b] - hours[a], 4) for a, b in pairwise(order)]
    usual, count = Counter(steps).most_common(1)[0] if steps else (0, 0)
    for step, at in zip(steps, order[1:], strict=True):
        text, is_night = table.text(rows[at], "time"), 1 <= hours[at] % 24 <= 4 and reading.offset is None
        if step <= 0:
            remedy = "; if the clocks went back, set `zone`" if is_night and step >= -1 else ""
            raise InputError(f"{table.where(rows[at])}: {text!r} is not later than the time before it{remedy}")
        if step > _LONGEST_GAP and reading.order:
            table.guess(
                "the level is taken to run straight over a gap of more than a day, before {}", table.where(rows[at])
            )
        elif is_night and reading.first and count > 1 and count >= len(steps) - 2 and abs(step - usual - 1) < 1e-3:
            table.guess("an hour is missing before {}; if the clocks went forward, set `zone`", table.where(rows[at]))
    if reading.first and reading.offset is None and _SUMMER.search(" ".join([table.title("time"), *table.notes[:200]])):
        days = (reading.first + datetime.timedelta(day) for day in range(min(int(max(hours) // 24) + 1, 400)))
        if any(day.weekday() == 6 and day.month in (3, 4, 9, 10, 11) for day in days):
            table.guess("{} keeps summer time, and is read as one clock; if that changes, set `zone`", "the table")
    return order


def _check_levels(table: Table, levels: list[float]) -> None:
    if max(levels) - min(levels) > _GREATEST_RANGE:
        raise InputError(
            f"{table.title('level')} runs from {min(levels):g} to {max(levels):g} m, which no tide does; delete any "
            'mark for a missing level, or give the unit, as in units = { level = "cm" }'
        )
    for mark in {-9.0, -9.9, -9.99, -9.999, 9.99, 9.999} & set(levels):
        if all(one == mark or abs(one - mark) > 2 for one in levels):
            table.guess("a level of {} is used; if it marks a missing one, delete it", f"{mark:g}")
    if not table.units["level"] and squashed(table.title("level")) in ("prediction", "pred"):
        table.guess(
            "{} has no unit, and is read in metres; NOAA's tables are often in feet, which `units` settles",
            table.title("level"),
        )


def _level_at(table: Table, source: TideSource, reading: times.Reading, levels: list[float]) -> float:
    given, hours = source.survey_time, reading.hours
    try:
        if isinstance(given, str) and (times.is_clock(given) or (reading.order and re.fullmatch(r"\d{4}", given))):
            moments = times.hours_of(given, reading._replace(order=reading.order or "day-first"), source.zone)
        else:
            moments = [Unit("h").read(given)]
    except (ValueError, OverflowError) as error:
        raise InputError(f"survey_time: {error} (found {given!r:.40})") from None
    inside = [one for one in moments if hours[0] - 1e-6 <= one <= hours[-1] + 1e-6]
    if len(inside) != 1:
        problem = "comes on several days of the table; give its date too" if inside else "is outside the table"
        raise InputError(f"survey_time: {given!r:.40} {problem}, which runs from {hours[0]:.6g} to {hours[-1]:.6g} h")
    if any(a + 0.1 < inside[0] < b - 0.1 and b - a > 2 for a, b in pairwise(hours)):
        table.guess(
            "{} lies between rows that are over two hours apart, and a straight line between them can miss a tenth of "
            "the range; give hourly rows, or `survey_level`",
            "`survey_time`",
        )
    return float(np.interp(inside[0], hours, levels))
