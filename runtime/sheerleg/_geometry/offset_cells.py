"""What the cells of a table of offsets mean: names of columns, labels of stations and waterlines, and lengths."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from sheerleg._errors import InputError
from sheerleg._input.tables.sheet import Cell, Numbers, Row, Sheet, heading
from sheerleg._input.units import Unit

_OFFSET = Unit("m", least=-1e9, most=1e9)
_UNIT = r"mm|cm|m|ft|in|feet|foot|inch(?:es)?|(?:milli|centi)?met(?:re|er)s?"
_IN_EIGHTHS = r"(?:ft|feet)\W*in(?:ch(?:es)?)?(?:\W*(?:eighths?|8ths?|1/8))?"
_STATION, _WATERLINE = r"stations?|stn|sta|st|sections?|sec|ordinates?|ord|frames?|fr", r"waterlines?|w/?l"
_NUMBERED = r"(?:no|nr|number|index|id)?"
_NAMES = {
    "x": rf"(?:{_STATION})?(?:x(?:pos(?:ition)?)?|position|dist(?:ance)?|longitudinal)(?:fromap)?",
    "y": r"y|y?half(?:breadth|beam|width)s?y?",
    "z": rf"(?:{_WATERLINE})?(?:z|heights?z?|draft|draught|vertical)(?:abovebase(?:line)?)?",
    "station": rf"(?:{_STATION}){_NUMBERED}",
    "waterline": rf"(?:{_WATERLINE}){_NUMBERED}",
}
_MARKS = {"station": _STATION, "waterline": _WATERLINE, "x": "x", "z": "z"}
_MARK = "|".join(_MARKS.values())
_LABEL = re.compile(
    rf"(?:({_MARK})(?:[\s_.:=#]+(?=[-\d])|-?))?"
    rf"([-+]?[\d.,][\d.,/ '\"+-]*?(?:e[-+]?\d+)?) ?[\[(]?({_UNIT})?[\])]? ?({_MARK})?"
)
_EIGHTHS = re.compile(r"(\d+) ?- ?(\d\d?) ?- ?(\d\d?) ?([+-]?)")


class Label(NamedTuple):
    """Such as `WL 2`. `meaning` is "station", "waterline", "x", "z" or empty."""

    meaning: str
    number: Cell
    unit: str


def column(cell: Cell) -> tuple[str, str]:
    """What a heading names, if anything, and its unit."""
    name, unit = heading(re.sub(rf"(?i)[_ ]({_UNIT})$", r" [\1]", str(cell)))
    meaning = next((meaning for meaning, pattern in _NAMES.items() if re.fullmatch(pattern, name)), "")
    if meaning in ("x", "y", "z") and unit_in(unit) is None:
        return meaning, unit
    return meaning, unit_in(unit) or ""


def unit_in(cell: Cell) -> str | None:
    """The unit that a cell holds alone."""
    text = str(cell).casefold().strip("[]() .")
    return "ft" if re.fullmatch(_IN_EIGHTHS, text) else text if re.fullmatch(_UNIT, text) else None


def label(cell: Cell) -> Label | None:
    if not isinstance(cell, str):
        return Label("", cell, "")
    text = (
        unicodedata.normalize("NFKC", re.sub("([¼-¾⅛-⅞])", r" \1", cell)).replace("\u2044", "/").replace("\u2212", "-")
    )
    if len(text) > 40 or not (match := _LABEL.fullmatch(" ".join(text.casefold().replace("w.l.", "wl").split()))):
        return None
    mark, number = match[1] or match[4] or "", match[2].strip()
    if parts := re.fullmatch(r"(?:(\d+)[ -])?(\d+)/([1-9]\d*)", number):
        return Label(_meaning(mark), int(parts[1] or 0) + int(parts[2]) / int(parts[3]), match[3] or "")
    return Label(_meaning(mark), number, match[3] or "")


def _meaning(mark: str) -> str:
    return next((meaning for meaning, pattern in _MARKS.items() if re.fullmatch(pattern, mark)), "")


def in_eighths(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_EIGHTHS.fullmatch(cell))


class Lengths:
    """Reads cells as metres. In a table with feet, inches and eighths, a bare number is in feet.

    Otherwise it is in `bare_unit`, and `took_bare` says whether there was one.
    """

    def __init__(self, sheet: Sheet, columns: Iterable[int], decimal: str | None, bare_unit: str) -> None:
        columns = list(columns)
        self._numbers = Numbers(sheet, columns, decimal)
        self._in_eighths = any(in_eighths(row.at(index)) for row in sheet.rows for index in columns)
        self.unit, self.took_bare = "ft" if self._in_eighths else bare_unit, False

    def read(self, cell: Cell, line: int, index: int, unit: str | None) -> float:
        """A `unit` of None reads a plain number."""
        try:
            if isinstance(cell, str) and (match := _EIGHTHS.fullmatch(cell)):
                feet, inches, eighths = map(int, match.groups()[:3])
                if inches > 11 or eighths > 7:
                    raise ValueError("expected feet, inches up to 11 and eighths up to 7")
                # A sign after the eighths is half of one more or less.
                return 0.0254 * (12 * feet + inches + (eighths + {"+": 0.5, "-": -0.5, "": 0}[match[4]]) / 8)
            number = _OFFSET.read(self._numbers.text(Row(line, [cell]), 0, "" if unit is None else unit or self.unit))
        except ValueError as error:
            raise InputError(f"line {line}, column {index + 1}: {error} (found {cell!r:.70})") from None
        if number and unit == "" and not (self.took_bare or self._in_eighths):
            self.took_bare = not re.search(r"[^\d\s.,eE+\u2212-]", str(cell))
        # A spreadsheet leaves such rounding error where a formula should give 0.
        return number if abs(number) > 1e-12 else 0.0
