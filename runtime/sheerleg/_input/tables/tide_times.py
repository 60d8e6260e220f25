"""Bring a tide table's columns of dates, times, AM or PM and zones together, and tell clock times from hours."""

import contextlib
import datetime
import re
from itertools import pairwise

from sheerleg._errors import InputError
from sheerleg._input.tables import times
from sheerleg._input.tables.cells import Row, as_text
from sheerleg._input.tables.headings import squashed
from sheerleg._input.tables.keys import TideSource
from sheerleg._input.tables.spelling import measures
from sheerleg._input.tables.table import Table
from sheerleg._input.units import Unit

_SPREADSHEET_DAY_0 = datetime.date(1899, 12, 30)


def date_in(text: str) -> str:
    """The text, if it is a date alone."""
    for order in ("day-first", "month-first") if not re.search(r"\d:\d", text) else ():
        with contextlib.suppress(InputError):
            return text if times.read_times([times.Stamp(0, text)], order).first else ""
    return ""


def date_of(table: Table, row: Row) -> str:
    # A workbook gives a date with a midnight on it.
    date = times.without_weekday(table.text(row, "date")).removesuffix(" 00:00:00")
    year, month = table.text(row, "year"), table.text(row, "month")
    if re.fullmatch(r"\d{5}", date):
        return str(_SPREADSHEET_DAY_0 + datetime.timedelta(int(date)))
    if month and date.isdigit():
        return f"{year or '0004'}-{month}-{date}" if month.isdigit() else f"{date} {month} {year}".strip()
    return date


def read_times(table: Table, source: TideSource, rows: list[Row], dates: list[str]) -> times.Reading:
    if not rows:
        raise InputError("no row has a level")
    texts = _with_companions(table, rows)
    if all(re.fullmatch(r"(?i)\d{6}z", text) for text in texts) and not any(dates):
        dates, texts = [text[:2] for text in texts], [text[2:] for text in texts]
    if not any(dates) and all(re.fullmatch(r"(?i)[\d:.,h]+ ?[a-z.]*", times.without_weekday(one)) for one in texts):
        dates = _days_of_the_week(table, rows)
        texts = [*map(times.without_weekday, texts)] if any(dates) else texts
    dates = _counted_days(table, dates)
    clocks: list[float | None] = [None] * len(rows)
    if all(re.fullmatch(r"\d{1,4}", text) for text in texts) and _are_packed(texts, any(dates), table.units["time"]):
        texts = [f"{int(text) // 100:02}:{int(text) % 100:02}" for text in texts]
        if not any(dates) and table.units["time"].lower() == "hrs":
            table.guess("{} is taken for times of day; if it is hours, head it Time [h]", table.title("time"))
    elif any(re.search(r"[^\W\d]\.? (?!20)\d{4}$", text) for text in texts):
        # Beside "21 Dec 2130", the 2030 of "21 Dec 2030" is no year.
        texts = [text if ":" in text else re.sub(r"(?<= \d\d)(?=\d\d$)", ":", text) for text in texts]
    elif not any(map(times.is_clock, texts)):
        hours = _plain_hours(table, rows, any(dates))
        if hours and not any(dates):
            return times.Reading(hours, "", None, None, [])
        clocks = list(hours or clocks)
        texts = ["0:00" if hours else re.sub(r"(?<=\.\d)$", "0", text.replace(",", ".")) for text in texts]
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


def _days_of_the_week(table: Table, rows: list[Row]) -> list[str]:
    """A count of days, from weekdays in the rows or on lines of their own."""
    counts, count, last = {}, 0, None
    for row in sorted([*table.captions, *rows], key=lambda one: one.line):
        day = next((one for cell in row.cells if (one := times.weekday(as_text(cell))) is not None), None)
        if day is not None:
            count, last = count + (0 if last is None else (day - last) % 7), day
        counts[row.line] = count
    return [str(counts[row.line]) if counts[rows[0].line] < counts[rows[-1].line] else "" for row in rows]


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
    runs_on = unit.lower() == "hrs" or any(b <= a - 600 for a, b in pairwise(numbers))
    # As hours, these would be over four days apart.
    runs_on |= not unit and max(numbers) >= 1000 and min((b - a for a, b in pairwise(numbers)), default=0) >= 100
    return is_marked or (max(numbers) >= 100 and (is_dated or runs_on)) or (is_dated and max(numbers) > 24 and not unit)


def _plain_hours(table: Table, rows: list[Row], is_dated: bool) -> list[float] | None:
    """Numbers are hours, unless they are a spreadsheet's days. None if they are times such as 14.30."""
    unit, texts = table.units["time"] or table.meanings["time"].implied, [table.text(row, "time") for row in rows]
    if re.fullmatch(r"(?i)hh?[.:]mm", unit):
        return None
    unit = unit if measures(unit, "h") else ""
    table.quantities["time"], table.units["time"] = Unit("h"), unit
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
    if 0 < max(numbers) < 1:
        table.guess("{} is taken for hours; if it is a share of a day, show it as 14:30", table.title("time"))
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
            f"line {rows[-1].line}: {texts[-1]!r} could be hours or a time of day; write 14:30, or head the "
            f"column Time [h]"
        )
    if may_be_minutes and not is_quarters and not table.header.grid.delimiter:
        table.guess("{} is taken for decimal hours; if 10.30 is half past ten, write 10:30", table.title("time"))
    return numbers
