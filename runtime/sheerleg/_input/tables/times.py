"""Read dates and times as hours from the first day's midnight."""

import datetime
import re
import zoneinfo
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sheerleg._errors import InputError

# In English, French, German, Spanish and Dutch.
_MONTHS = [
    "jan|ene",
    "feb|f[eé]v",
    "mar(?!di|tes)|m[aä]r?z|mrt",
    "apr|avr|abr",
    "ma[yi]|mei",
    "jun|juin",
    "jul|juil",
    "aug|ao[uû]|ago",
    "sep",
    "oct|okt",
    "nov",
    "d[eé][cz]|dic",
]
_ENGLISH = "janfebmaraprmayjunjulaugsepoctnovdec"
_MONTH = re.compile(rf"(?i)(?<![^\W\d])(?:{'|'.join(f'({one})' for one in _MONTHS)})[^\W\d]*\.?")
_WEEKDAY = re.compile(
    r"(?i)(?<![\w.])(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|[mwf](?=$| \d)|mo|tu|we|th|fr|sa|su"
    r"|lun(?:di)?|mardi|mar(?=\.? \d+ [^\W\d])|mer(?:credi)?|jeu(?:di)?|ven(?:dredi)?|sam(?:edi)?|dim(?:anche)?)\b\.?,?"
    r"|\([월화수목금토일]\)|[월화수목금토일]요일"
)
_DAY = re.compile(r"(\d{1,4}) ?[-/.] ?(\d{1,2})(?: ?[-/.] ?(\d{4}|\d{1,2}))?\.?(?=$|[ T,])[ T,]*(.*)")
_NAMED_DAY = re.compile(
    r"(?:(?P<early>\d{4})[-/ ]*§[-/ ]*(?P<late>\d\d?)|(?:(?P<before>\d\d?)[-/. ]*§|§[-/ ]*(?P<after>\d\d?))"
    r"(?:(?:[-/, ]+|(?<=§))(?P<year>(?:19|20)\d\d(?= ?,? ?\d|$)|\d\d(?=,? \d|$)))?)(?=$|[ T,])[ T,]*(?P<rest>.*)"
)
_CLOCK = re.compile(
    r"(?i)(?P<hour>\d{1,2})(?:[:h.]?(?P<minute>\d\d)|h)?(?::(?P<second>\d\d(?:\.\d+)?))? ?(?:hrs?\b|h\b)? ?"
    r"(?:(?P<half>[ap])(?:\.?m)?\b\.?)? ?\(?(?P<zone>[a-z]{1,5})? ?(?:(?P<ahead>[+-]\d\d?):?(?P<part>\d\d)?)?\)?"
)
_NOT_HOURS = re.compile(
    r"(?i)\d[:h]\d|\d[-/]\d|\d\.\d+\.|^0\d{3}$|^\d{4} ?(z|utc|gmt|lt)$|^\d{8}|\d ?[ap]\.?m|[년월시]"
)
# Hours ahead of UTC. Only the differences within one table matter.
ZONES = {
    name: hours
    for hours, names in {
        0: "z ut utc gmt wet",
        1: "bst west cet mez",
        2: "cest mesz eet",
        3: "eest",
        8: "awst",
        9: "kst jst",
        9.5: "acst",
        10: "aest",
        10.5: "acdt",
        11: "aedt",
        12: "nzst",
        13: "nzdt",
        -3: "adt",
        -4: "ast edt",
        -5: "est cdt",
        -6: "cst mdt",
        -7: "mst pdt",
        -8: "pst akdt",
        -9: "akst",
    }.items()
    for name in names.split()
}
_ORDERS = ("day-first", "month-first", "year-first")
_HALF_A_YEAR = 4380
# Dates with no year are put in this one, or just before it.
_LEAP_YEAR = 8


class Stamp(NamedTuple):
    """A row's date and time as it is written. `clock` is the time of day in hours, if it is known already."""

    line: int
    text: str
    clock: float | None = None


class Reading(NamedTuple):
    """`first` is the day from whose midnight the `hours` run, and `offset` the hours by which that clock is ahead."""

    hours: list[float]
    order: str
    first: datetime.date | None
    offset: float | None
    guesses: list[str]


class _Moment(NamedTuple):
    date: tuple[int | None, int, int] | None
    clock: float
    zone: float | str | None


def is_clock(text: str) -> bool:
    """Whether a cell is a date or a time of day, and not a number of hours."""
    return bool(_MONTH.search(text) or _NOT_HOURS.search(text))


def weekday(text: str) -> int | None:
    """Of a text that starts with one, from 0 for Monday. A small m is the unit."""
    name = re.match(r"(?i)\(?(?:(tu|mar|화)|(w|mer|수)|(th|jeu|목)|(f|ven|금)|(sa|토)|(su|dim|일))?", text)
    return name.lastindex or 0 if name and text != "m" and _WEEKDAY.match(text) else None


def without_weekday(text: str) -> str:
    return " ".join(_WEEKDAY.sub(" ", text[:100]).split())


def read_times(stamps: Sequence[Stamp], order: str | None, zone: str | None = None, year: int | None = None) -> Reading:
    """A time with no date follows the one before, even past midnight. `year` is that of dates which have none."""
    found, failure = [], None
    for one in [order] if order else _ORDERS:
        try:
            found.append(_read(stamps, one, zone, year))
        except InputError as error:
            failure = failure or error
        # Most tables have no date that can be read in another order.
        if not any(re.match(r"\D*\d\d? ?[-/.] ?\d", stamp.text) for stamp in stamps):
            break
    if not found:
        raise failure or InputError("it has no times")
    near = [one for one in found if all(abs(b - a) < _HALF_A_YEAR for a, b in pairwise(one.hours))] or found
    best = near[0]
    for other in (one for one in near if one.hours != best.hours):
        line, text, _ = next(stamp for stamp, a, b in zip(stamps, best.hours, other.hours, strict=True) if a != b)
        raise InputError(
            f'line {line}: {text!r} can be read two ways; set `dates` to "{best.order}" or "{other.order}"'
        )
    if best.order == "year-first" and not order:
        best.guesses.append("the dates are taken to have the year first; `dates` settles it")
    return best


def _read(stamps: Sequence[Stamp], order: str, zone: str | None, year: int | None) -> Reading:
    moments = []
    for line, text, clock in stamps:
        try:
            moment = _parse(text, order)
        except ValueError:
            raise InputError(_expected(line, text)) from None
        moments.append(moment if clock is None else moment._replace(clock=clock))
    if len(zones := {one.zone for one in moments} - {None}) > 1 and (
        odd := sorted(one for one in zones if isinstance(one, str))
    ):
        raise InputError(f"the time zone {odd[0].upper()!r} is not known; write its offset, as in 14:30+01:00")
    guesses, days = [], {one.date[1:] for one in moments if one.date and one.date[0] is None}
    if year is None:
        # A year in which the February of this table has as many days as it shows.
        starts_late = next((one.date[1] > 6 for one in moments if one.date), False)
        year = (_LEAP_YEAR - 1 if starts_late else _LEAP_YEAR) if (2, 29) in days else _LEAP_YEAR - 3
        if (2, 29) not in days and {2, 3} <= {month for month, _ in days}:
            guesses.append("the dates have no year, and February is taken to have 28 days")
    is_short_clock = all(1 <= one.clock < 13 for one in moments) and not any(
        re.search(r"(?i)\d ?[ap]|오[전후]|(?<![\d:.])0\d", stamp.text) for stamp in stamps
    )
    hours: list[float] = []
    first, today, day, start, ahead, place = None, None, 0, None, 0.0, _zone(zone)
    for (line, text, _), (date, clock, offset) in zip(stamps, moments, strict=True):
        if date:
            year = date[0] or (today.year + (today.month - date[1] > 6) if today else year)
            try:
                today = datetime.date(year, *date[1:])
            except ValueError:
                raise InputError(_expected(line, text)) from None
            first = first or today
            day = (today - first).days
        if place and not isinstance(offset, float):
            if not first or year <= _LEAP_YEAR:
                raise InputError(f"line {line}: `zone` needs dates with their year")
            local = datetime.datetime.combine(first, datetime.time()) + datetime.timedelta(day, hours=clock)
            # When the clocks go back an hour comes twice.
            early, late = (
                (local.replace(fold=fold, tzinfo=place).utcoffset() or datetime.timedelta()).total_seconds() / 3600
                for fold in (0, 1)
            )
            offset = late if hours and 24 * day + clock - early + (start or 0) <= hours[-1] else early
        if isinstance(offset, float):
            start = offset if start is None else start
            ahead = offset - start
        if not date and hours and 24 * day + clock - ahead <= hours[-1] - 6:
            if is_short_clock:
                raise InputError(f"line {line}: {text!r} could be AM or PM; say which, or use the 24-hour clock")
            day += 1
        hours.append(24 * day + clock - ahead)
    return Reading(hours, order, first, start, guesses)


def hours_of(text: str, reading: Reading, zone: str | None) -> list[float]:
    """The hours that one more date and time may mean: one for each day of the table, if it has no date."""
    moment = _parse(text, reading.order)
    shift = moment.zone - reading.offset if isinstance(moment.zone, float) and reading.offset is not None else 0.0
    if isinstance(moment.zone, float) and reading.offset is None:
        raise ValueError("it has a time zone, and the table's rows have none; write it on the table's clock")
    if not moment.date:
        return [24 * day + moment.clock - shift for day in range(min(int(reading.hours[-1] // 24) + 1, 1000))]
    if not reading.first:
        raise ValueError("it has a date, and the table has none")
    is_yearless = reading.first.year <= _LEAP_YEAR or not moment.date[0]
    year = reading.first.year + (moment.date[1] < reading.first.month) if is_yearless else moment.date[0] or 0
    date = datetime.date(year, *moment.date[1:])
    if (place := _zone(zone)) and moment.zone is None:
        local = datetime.datetime.combine(date, datetime.time(), place) + datetime.timedelta(hours=moment.clock)
        shift = (local.utcoffset() or datetime.timedelta()).total_seconds() / 3600 - (reading.offset or 0)
    return [24 * (date - reading.first).days + moment.clock - shift]


def _expected(line: int, text: str) -> str:
    return f"line {line}: expected a date or a time, as in 2026-12-21 14:30 (found {text!r:.40})"


def _zone(name: str | None) -> zoneinfo.ZoneInfo | None:
    try:
        return zoneinfo.ZoneInfo(name) if name else None
    except (LookupError, OSError, ValueError):
        raise InputError(f'zone: expected a name such as "Europe/London" (found {name!r:.40})') from None


def _parse(text: str, order: str) -> _Moment:
    """Raises ValueError."""
    text = re.sub(
        r"(?:(\d+)년 ?)?(\d+)월 ?(\d+)일",
        lambda m: f"{m[3]} {_ENGLISH[3 * int(m[2]) - 3 :][:3]} {m[1] or ''}",
        without_weekday(text),
    )
    text = re.sub(r"(\d+)시(?: ?(\d+)분)?", lambda match: f"{match[1]}:{int(match[2] or 0):02}", text)
    text = re.sub(r"(오전|오후) ?(\S+)", lambda match: f"{match[2]} {'AM' if match[1] == '오전' else 'PM'}", text)
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)[T ]?(?=\d|$)", r"\1-\2-\3 ", text)
    text = re.sub(r"(?i)(?<=\d)(st|nd|rd|th|er)\b|\b(at|of|de|à)\b", "", text)
    # With a date, midnight could be either end of that day.
    text = "0:00" if text.casefold() == "midnight" else text
    date, text = _split_date(" ".join(text.upper().replace("NOON", "12:00").split()), order)
    match = _CLOCK.fullmatch(text or "0")
    if not match or int(match["hour"]) > (12 if match["half"] else 24) or int(match["minute"] or 0) > 59:
        raise ValueError("expected a date or a time, as in 2026-12-21 14:30")
    hour = int(match["hour"]) % 12 + 12 * (match["half"] == "P") if match["half"] else int(match["hour"])
    name = (match["zone"] or "").lower()
    zone: float | str | None = float(ZONES[name]) if name in ZONES else name or None
    if match["ahead"]:
        zone = int(match["ahead"]) + int(match["ahead"][0] + (match["part"] or "0")) / 60
    return _Moment(date, hour + int(match["minute"] or 0) / 60 + float(match["second"] or 0) / 3600, zone)


def _split_date(text: str, order: str) -> tuple[tuple[int | None, int, int] | None, str]:
    if named := _MONTH.search(text):
        # The time may stand before the date.
        text = re.sub(r"^(\d\d?:\d\d\S*(?: [AP]M)?),? (.*)", r"\2 \1", _MONTH.sub("§", text, count=1))
        text = re.sub(r"(\d\d?:\d\d.*) (\d{4})$", r"\2 \1", text)
        if not (match := _NAMED_DAY.fullmatch(text)):
            raise ValueError("expected a date or a time, as in 2026-12-21 14:30")
        year, month, rest = match["early"] or match["year"], str(named.lastindex), match["rest"]
        day = match["late"] or match["before"] or match["after"]
    elif (
        (match := _DAY.fullmatch(text))
        and (match[3] or match[4] or "." not in text)
        and not re.match("[AP].?M", match[4])
    ):
        a, b, c, rest = match.groups()
        if len(a) > 2 or (order == "year-first" and c and len(c) < 3):
            year, month, day = a, b, c or "0"
        elif order == "year-first" and c:
            raise ValueError("expected the year first")
        else:
            year, month, day = c, *((b, a) if order == "day-first" else (a, b))
    else:
        return None, text
    return (int(year) + 2000 * (len(year) < 3) if year else None, int(month), int(day)), rest
