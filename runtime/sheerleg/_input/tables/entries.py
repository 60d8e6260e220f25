"""Turn a table into the entries that a case would have: weights, tanks, ropes, tides or load-cell readings."""

import math
import os
from pathlib import Path
from typing import Any

from sheerleg._errors import InputError, prefixed
from sheerleg._input.tables import times
from sheerleg._input.tables.columns import TOTAL, Columns, Table
from sheerleg._input.tables.keys import Source, TideSource
from sheerleg._input.text import note
from sheerleg._input.units import Unit

_LENGTH, _ANGLE = Unit("m"), Unit("deg", least=-360, most=360)
_NAME = "name item description 이름 명칭 항목"
_MASS = (Unit("t", least=0), "mass weight 중량 무게 질량")
_WEIGHTS: Columns = {
    "name": (None, f"{_NAME} hold cargohold"),
    "mass": _MASS,
    **{f"cog.{a}": (_LENGTH, f"{a} cog{a} {a}g {b}") for a, b in zip("xyz", ["lcg", "tcg", "vcg kg"], strict=True)},
    "removable": (None, "removable"),
}
_TANKS: Columns = {
    "name": (None, f"{_NAME} tank 탱크"),
    **{f"box.{a}{end}": (_LENGTH, f"{a}{end} {a}{word}") for a in "xyz" for end, word in (("0", "min"), ("1", "max"))},
    "file": (None, "file mesh"),
    "density": (Unit("t/m^3", above=0, most=25), "density sg specificgravity 비중 밀도"),
    "fill": (Unit("1", least=0, most=1), "fill filling"),
    "sounding": (Unit("m", least=0), "sounding"),
    "mass": _MASS,
}
_ROPES: Columns = {
    "name": (None, f"{_NAME} rope crane 로프"),
    **{f"lug.{a}": (_LENGTH, f"{a} lug{a}") for a in "xyz"},
    **{f"hook.{a}": (_LENGTH, f"hook{a}") for a in "xyz"},
    "tension": (Unit("tf", least=0), "tension held heldtension 장력"),
    "ea": (Unit("tf", above=0), "ea"),
    "capacity": (Unit("tf", above=0), "capacity swl wll"),
    "length": (Unit("m", above=0), "length 길이"),
    "length_error": (_LENGTH, "lengtherror"),
}
_TIDES: Columns = {
    "date": (None, "date day 날짜 일자"),
    "time": (None, "time datetime date/time timestamp hour hours 시간 시각 일시"),
    "level": (_LENGTH, "level height tide waterlevel 조위"),
}
_READINGS: Columns = {
    "heel": (_ANGLE, "heel"),
    "trim": (_ANGLE, "trim"),
    "label": (None, "reading no time date remarks notes"),
}
_YES, _NO = ("yes", "y", "true", "x", "1", "1.0", "예"), ("no", "n", "false", "0", "0.0", "아니오")


def read(kind: str, source: Source, perpendiculars: tuple[float, float] | None = None) -> Any:
    readers = {"weights": _weights, "tanks": _tanks, "ropes": _ropes, "tides": _tides, "readings": _readings}
    try:
        return readers[kind](source)
    except InputError as error:
        raise InputError(prefixed(os.path.normpath(source.table), error)) from None


def _weights(source: Source) -> list[dict[str, Any]]:
    found = Table(source, _WEIGHTS, ["name", "mass", "cog.x", "cog.y", "cog.z"]).entries("mass")
    for entry in found:
        if (word := entry.get("removable", "").casefold()) in _YES + _NO:
            entry["removable"] = word in _YES
    return found


def _tanks(source: Source) -> list[dict[str, Any]]:
    found, folder = Table(source, _TANKS, ["name", "density"]).entries("mass"), Path(source.table).parent
    return [entry | {"file": str(folder / entry["file"])} if "file" in entry else entry for entry in found]


def _ropes(source: Source) -> list[dict[str, Any]]:
    return Table(source, _ROPES, ["name", "lug.x", "lug.y", "lug.z"]).entries()


def _readings(source: Source) -> list[dict[str, Any]]:
    table = Table(source, _READINGS, [], others=Unit("tf", least=0))
    ropes = [key.removeprefix("tension.") for key in table.quantities if key.startswith("tension.")]
    readings: list[dict[str, Any]] = []
    for entry in table.entries():
        tensions = dict(zip(ropes, entry.get("tension", ()), strict=False))
        for name in [name for name in tensions if TOTAL.fullmatch(name)]:
            if not math.isclose(stated := tensions.pop(name), total := sum(tensions.values()), rel_tol=5e-3):
                note(f"{table.file.name}: a total is {stated:,.6g} tf, and its row has {total:,.6g} tf")
        readings.append({key: entry[key] for key in ("heel", "trim") if key in entry} | {"tensions": tensions})
    return readings


def _tides(source: Source) -> dict[str, Any]:
    assert isinstance(source, TideSource)
    table = Table(source, _TIDES, ["time", "level"])
    levels = [table.value(row, "level") for row in table.rows]
    # A workbook gives a date with a midnight on it.
    dates = [table.text(row, "date").removesuffix(" 00:00:00") for row in table.rows]
    texts = [(row.line, f"{on} {table.value(row, 'time')}".strip()) for row, on in zip(table.rows, dates, strict=True)]
    table.done()
    if "date" in table.places or any(times.is_clock(text) for _, text in texts):
        hours = times.hours(texts, source.dates)
    else:
        table.quantities["time"] = Unit("h")
        table.find_decimal_mark()
        hours = [table.value(row, "time") for row in table.rows]
        table.done()
        if not table.units["time"] and not str(table.header.at(table.places["time"])).lower().startswith("hour"):
            hours = times.unlabelled(texts, hours)
    for (line, text), before, after in zip(texts[1:], hours, hours[1:], strict=False):
        if after <= before:
            raise InputError(f"line {line}: {text!r} is not later than the time before it")
    if source.survey_level is None and levels and min(levels) > 0:
        note(
            f"{table.file.name}: every level is above the survey's; if they are above chart datum, give `survey_level`"
        )
    return {"time": hours, "level": [level - (source.survey_level or 0) for level in levels]}
