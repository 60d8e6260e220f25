"""Read a column of dates and times as hours from the first day's midnight."""

import datetime
import re
import warnings
from collections.abc import Sequence

from dateutil import parser

from sheerleg._errors import InputError

_DAY = re.compile(r"(\d{1,4}) ?[-/.] ?(\d{1,2})(?: ?[-/.] ?(\d{4}|\d{1,2}))?\.?(?=$|[ T,])[ T,]*(.*)")
_CLOCK = re.compile(
    r"(?i)(?P<hour>\d{1,2})(?:[:h.]?(?P<minute>\d\d))?(?::(?P<second>\d\d(?:\.\d+)?))? ?"
    r"(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|gmt|[+-]\d\d:?\d\d)?"
)
_MONTH = re.compile("(?i)jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_NOT_HOURS = re.compile(r"(?i)\d[:h]\d|\d[-/]\d|\d\.\d+\.|^0\d{3}$|\d ?[ap]\.?m|[년월시]")
_ORDERS = ("day-first", "month-first")


def is_clock(text: str) -> bool:
    """Whether a cell is a date or a time of day, and not a number of hours."""
    return bool(_MONTH.search(text) or _NOT_HOURS.search(text))


def hours(cells: Sequence[tuple[int, str]], order: str | None) -> list[float]:
    """`cells` are a line's number and its text. A time with no date follows the one before, even past midnight."""
    found, failure = [], None
    for one in [order] if order else _ORDERS:
        try:
            found.append(_hours(cells, one == "day-first"))
        except InputError as error:
            failure = failure or error
    if failure and not found:
        raise failure
    if found[0] != found[-1]:
        line, text = next(cell for cell, a, b in zip(cells, *found, strict=True) if a != b)
        raise InputError(f'line {line}: {text!r} can be read two ways; set `dates` to "day-first" or "month-first"')
    return found[0]


def unlabelled(cells: Sequence[tuple[int, str]], numbers: list[float]) -> list[float]:
    """Numbers with no unit are hours, unless they are a spreadsheet's count of days or could be times of day."""
    if numbers and min(numbers) > 30_000 and max(numbers) < 80_000:
        return [round(24 * (number - int(numbers[0])), 6) for number in numbers]
    dotted = all(re.fullmatch(r"[0-2]?\d[.,][0-5]\d", text) for _, text in cells) and any(one % 1 for one in numbers)
    packed = all(one % 1 == 0 and one % 100 < 60 for one in numbers) and 100 <= max(numbers, default=0) <= 2400
    if dotted or packed:
        line, text = cells[-1]
        raise InputError(
            f"line {line}: {text!r} could be hours or a time of day; write 14:30, or head the column Time [h]"
        )
    return numbers


def _hours(cells: Sequence[tuple[int, str]], day_first: bool) -> list[float]:
    found: list[float] = []
    first, day, zone = None, 0, None
    for line, text in cells:
        try:
            date, clock, offset = _parse_time(text, day_first)
        except (ValueError, OverflowError):
            raise InputError(
                f"line {line}: expected a date or a time, as in 2026-12-21 14:30 (found {text!r:.40})"
            ) from None
        zone = offset if zone is None else zone
        clock -= offset - zone
        if date:
            first = first or date
            day = (date - first).days
        elif found and 24 * day + clock <= found[-1] - 6:
            day += 1
        found.append(24 * day + clock)
    return found


def _parse_time(text: str, day_first: bool) -> tuple[datetime.date | None, float, float]:
    """The date if there is one, the hours on the clock, and those by which its zone is ahead."""
    text = re.sub(r"(\d+)년 ?(\d+)월 ?(\d+)일", r"\1-\2-\3", text)
    text = re.sub(r"(\d+)시(?: ?(\d+)분)?", lambda match: f"{match[1]}:{int(match[2] or 0):02}", text)
    text = re.sub(r"(오전|오후) ?(\S+)", lambda match: f"{match[2]} {'AM' if match[1] == '오전' else 'PM'}", text)
    date = None
    if (match := _DAY.fullmatch(text)) and (match[3] or match[4] or "." not in text):
        a, b, c, text = match.groups()
        year, month, day = (a, b, c) if len(a) > 2 else (c or "2000", *((b, a) if day_first else (a, b)))
        date = datetime.date(int(year) + 2000 * (len(year) < 3), int(month), int(day or 0))
    elif _MONTH.search(text):
        with warnings.catch_warnings(action="ignore"):
            moment = parser.parse(text, default=datetime.datetime(2000, 1, 1), dayfirst=True)
        date, text = moment.date(), moment.strftime("%H:%M:%S%z")
    match = _CLOCK.fullmatch(text or "0")
    if not match or int(match["hour"]) > (12 if match["half"] else 24) or int(match["minute"] or 0) > 59:
        raise ValueError
    hour, zone = int(match["hour"]), re.sub("(?i)[a-z:]", "", match["zone"] or "")
    hour = hour % 12 + (12 if match["half"] in "pP" else 0) if match["half"] else hour
    offset = int(zone[:3]) + int(zone[0] + zone[3:]) / 60 if zone else 0.0
    return date, hour + int(match["minute"] or 0) / 60 + float(match["second"] or 0) / 3600, offset
