"""Read a tide table."""

import contextlib
import datetime
import re
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from sheerleg._errors import InputError
from sheerleg._input.tables import times
from sheerleg._input.tables.cells import Row, as_text, words_of
from sheerleg._input.tables.header import Layout
from sheerleg._input.tables.headings import Column, squashed
from sheerleg._input.tables.keys import Source, TideSource
from sheerleg._input.tables.positions import Ship
from sheerleg._input.tables.spelling import measures
from sheerleg._input.tables.table import Table
from sheerleg._input.tables.vocabulary import LENGTH
from sheerleg._input.units import Unit

_HOURS = Unit("h")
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
            "time datetime dateandtime timestamp heure dateheure zeit uhrzeit hora tijd 시간 시각 일시 관측시간 예측시간 "
            "관측일시 예측일시 | hour=h hours=h hr=h hrs=h elapsedtime elapsed t",
            also=f"{_WATERS}|{_ZONES}",
        ),
        "minute": Column(None, "minute minutes min 분"),
        "level": Column(
            LENGTH,
            "level height tide waterlevel tideheight tidalheight tidelevel heightoftide sealevel ht hgt prediction pred "
            "predicted predictedheight predictedtide hauteur hauteurdeau niveau höhe wasserstand altura 조위 예측조위 "
            "| verified observed 관측조위 실측조위 | preliminary elevation value valeur metres=m meters=m feet=ft h m=m ft=ft",
            also=rf"{_WATERS}|above|rel(ative)?|to|on|(chart )?datum|a?cd|lat|mllw|mlw|msl|navd ?(88)?|odn|ahd",
        ),
    },
    ["time date", "level"],
    "the columns time, level",
    most_rows=600_000,
    is_series=True,
)
# The greatest tides on earth have a range of 16 m.
_GREATEST_RANGE, _LONGEST_GAP = 20, 26
_SPREADSHEET_DAY_0 = datetime.date(1899, 12, 30)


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
            date = _date_in(words_of(headings.pop(0))) or date
        # A date may stand on a line of its own, above its times.
        if words_of(row) == table.text(row, "time") and _date_in(words_of(row)):
            date = words_of(row)
        elif not table.text(row, "level"):
            date = _date_of(table, row) or date
            table.leave_out(row, "no level", told=words_of(row) != table.text(row, "date"))
        else:
            rows.append(row)
            dates.append(_date_of(table, row) or date)
            date = dates[-1] if table.is_stacked else ""
    levels = [table.value(row, "level") or 0.0 for row in rows]
    for row in (row for row in rows if not table.text(row, "time")):
        table.complain(row, "time", "missing")
    table.done()
    reading = _read_times(table, source, rows, dates)
    if reading.first and (days := min(reading.hours) // 24) < 0:
        first = reading.first + datetime.timedelta(days)
        reading = reading._replace(hours=[hour - 24 * days for hour in reading.hours], first=first)
    order = _in_order(table, rows, reading, any(dates))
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
    return found


def _date_in(text: str) -> str:
    """The text, if it is a date alone."""
    for order in ("day-first", "month-first") if not re.search(r"\d:\d", text) else ():
        with contextlib.suppress(InputError):
            return text if times.read_times([times.Stamp(0, text)], order).first else ""
    return ""


def _date_of(table: Table, row: Row) -> str:
    # A workbook gives a date with a midnight on it.
    date = times.without_weekday(table.text(row, "date")).removesuffix(" 00:00:00")
    year, month = table.text(row, "year"), table.text(row, "month")
    if re.fullmatch(r"\d{5}", date):
        return str(_SPREADSHEET_DAY_0 + datetime.timedelta(int(date)))
    if month and date.isdigit():
        return f"{year or '0004'}-{month}-{date}" if month.isdigit() else f"{date} {month} {year}".strip()
    return date


def _read_times(table: Table, source: TideSource, rows: list[Row], dates: list[str]) -> times.Reading:
    if not rows:
        raise InputError("no row has a level")
    texts = _with_companions(table, rows)
    dates = _counted_days(table, dates)
    clocks: list[float | None] = [None] * len(rows)
    if all(re.fullmatch(r"\d{1,4}", text) for text in texts) and _are_packed(texts, any(dates), table.units["time"]):
        texts = [f"{int(text):04}" for text in texts]
    elif not any(map(times.is_clock, texts)):
        hours = _plain_hours(table, rows, any(dates))
        if hours and not any(dates):
            return times.Reading(hours, "", None, None, [])
        clocks = list(hours or clocks)
        texts = ["0:00" if hours else text.replace(",", ".") for text in texts]
    stamps = [
        times.Stamp(row.line, f"{on} {text}".strip(), clock)
        for row, on, text, clock in zip(rows, dates, texts, clocks, strict=True)
    ]
    years = {int(one) for text in table.notes[:200] for one in re.findall(r"(?<![\d.])20[2-9]\d(?![\d.])", text)}
    reading = times.read_times(stamps, source.dates, source.zone, years.pop() if len(years) == 1 else None)
    for guess in reading.guesses:
        table.guess("{}", guess)
    return reading


def _with_companions(table: Table, rows: list[Row]) -> list[str]:
    """Each time, with its minutes, its AM or PM and its zone if those have columns of their own."""
    texts = [table.text(row, "time") for row in rows]
    if "minute" in table.places and all(text.isdigit() for text in texts):
        texts = [f"{text}:{table.text(row, 'minute'):0>2}" for text, row in zip(texts, rows, strict=True)]
    else:
        table.drop("minute")
    for pattern in (r"[ap]\.?m\.?|오[전후]", rf"(?:{'|'.join(times.ZONES)})?(?: ?[+-]\d\d?:\d\d)?|utc ?[+-]\d+"):
        for at in (at for at in range(len(table.header.titles)) if at not in table.places.values()):
            cells = [as_text(row.at(at)) for row in rows]
            if any(cells) and all(not cell or re.fullmatch(f"(?i){pattern}", cell) for cell in set(cells)):
                cells = [{"오전": "AM", "오후": "PM"}.get(cell, cell) for cell in cells]
                texts = [f"{text} {cell}".strip() for text, cell in zip(texts, cells, strict=True)]
                table.used.add(at)
    return texts


def _counted_days(table: Table, dates: list[str]) -> list[str]:
    """Days of the month, or of the job, as dates. The count may start again with a new month."""
    if not all(re.fullmatch(r"\d{0,3}", date) for date in dates):
        return dates
    found, day, last = [], 0, None
    for date in dates:
        if date and last is not None and int(date) < last:
            if int(date) != 1 or last < 28:
                raise InputError(f"day {date} follows day {last}; give whole dates")
            table.guess("{}", f"day 1 is taken to be the day after day {last}")
            last = 0
        if date:
            day, last = day + (0 if last is None else int(date) - last), int(date)
        found.append(date and str(datetime.date(2, 1, 1) + datetime.timedelta(day)))
    return found


def _are_packed(texts: list[str], is_dated: bool, unit: str) -> bool:
    """Whether whole numbers are times such as 0620, which a spreadsheet may have stripped of their zeros."""
    numbers = [int(text) for text in texts]
    if any(number % 100 > 59 or number > 2400 for number in numbers):
        return False
    is_marked = squashed(unit) == "hhmm" or any(re.fullmatch(r"0\d{2,3}", text) for text in texts)
    return is_marked or (max(numbers) >= 100 and (is_dated or any(b <= a - 600 for a, b in pairwise(numbers))))


def _plain_hours(table: Table, rows: list[Row], is_dated: bool) -> list[float] | None:
    """Numbers are hours, unless they are a spreadsheet's days. None if they are times such as 14.30."""
    unit, texts = table.units["time"] or table.meanings["time"].implied, [table.text(row, "time") for row in rows]
    if re.fullmatch(r"(?i)hh?[.:]mm", unit):
        return None
    unit = unit if measures(unit, "h") else ""
    table.quantities["time"], table.units["time"] = _HOURS, unit
    table.find_decimal_mark()
    numbers = [table.value(row, "time") or 0.0 for row in rows]
    table.done()
    if unit or any(re.search("[a-z]$", text) for text in texts):
        return numbers
    if min(numbers) > 30_000 and max(numbers) < 80_000:
        return [round(24 * (number - int(numbers[0])), 6) for number in numbers]
    if is_dated and 0 < max(numbers) < 1:
        table.guess("{} is taken for a share of a day, as a spreadsheet counts time", table.title("time"))
        return [round(24 * number, 6) for number in numbers]
    hundredths = [round(100 * number % 100, 6) for number in numbers]
    may_be_minutes = any(hundredths) and max(numbers) <= 24 and all(one < 60 and one % 1 == 0 for one in hundredths)
    is_padded = all(re.fullmatch(r"[0-2]?\d[.,][0-5]\d", text) for text in texts)
    is_quarters = all(one % 25 == 0 for one in hundredths)
    if may_be_minutes and is_padded and is_dated and not is_quarters:
        table.guess("{} is taken for hours and minutes; if it is decimal hours, head it Time [h]", table.title("time"))
        return None
    is_packed = all(one % 1 == 0 and one % 100 < 60 for one in numbers) and 100 <= max(numbers) <= 2400
    if is_packed or (may_be_minutes and (is_padded or (is_dated and not is_quarters))):
        raise InputError(
            f"line {rows[-1].line}: {texts[-1]!r} could be hours or a time of day; write 14:30, or head the column Time [h]"
        )
    if may_be_minutes and not is_quarters and not table.header.grid.delimiter:
        table.guess("{} is taken for decimal hours; if 10.30 is half past ten, write 10:30", table.title("time"))
    return numbers


def _in_order(table: Table, rows: list[Row], reading: times.Reading, is_dated: bool) -> list[int]:
    hours, order = reading.hours, list(range(len(rows)))
    # High and low waters may have columns of their own, and a gauge may list its newest reading first.
    if (table.is_stacked and is_dated) or (reading.first and all(b < a for a, b in pairwise(hours))):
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
    return order


def _check_levels(table: Table, levels: list[float]) -> None:
    if table.units["level"]:
        return
    if max(levels) - min(levels) > _GREATEST_RANGE:
        raise InputError(
            f"{table.title('level')} has no unit, and no tide has a range of {max(levels) - min(levels):g} m; give it, "
            'as in units = { level = "cm" }'
        )
    if squashed(table.title("level")) in ("prediction", "pred"):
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
            moments = [_HOURS.read(given)]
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
