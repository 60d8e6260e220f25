"""Read a table's numbers. All of them together show whether its decimal mark is a point or a comma."""

import re
import unicodedata
from collections.abc import Iterable

from sheerleg._errors import InputError
from sheerleg._input.tables.sheet import Cell, Row, Sheet
from sheerleg._sweep.units import respelled

_NUMBER = re.compile(r"([+-]?) ?([\d.,]+(?:[ '\u2019]\d{3}(?:[.,]\d*)?)*)([eE][+-]?\d+)? ?(\D.*)?", re.ASCII)
# Western or Indian groups of digits, and then any decimals.
_FORMS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}


def _parts(cell: str) -> re.Match[str] | None:
    # NFKC would turn the 3 of m³ into a digit, which is what a unit needs, but also 10³ into 103.
    plain = cell if re.search(r"\d[²³¹⁰-⁹½¼¾]", cell) else unicodedata.normalize("NFKC", cell)
    return _NUMBER.fullmatch(re.sub("^[\u2212\u2010-\u2014]", "-", plain))


def _marks(cell: Cell) -> list[str]:
    """The decimal marks with which a cell can be read."""
    match = _parts(cell) if isinstance(cell, str) else None
    # Only a workbook's own percentages are written with fifteen decimals and a power.
    if not match or not re.search("[.,]", match[2]) or (re.fullmatch(r"\d\.\d{15}", match[2]) and match[3]):
        return []
    return [mark for mark, form in _FORMS.items() if form.fullmatch(match[2])]


class Numbers:
    def __init__(self, sheet: Sheet, columns: Iterable[int], decimal: str | None) -> None:
        columns, shown = list(columns), dict[str, str]()
        for row in [] if decimal else [sheet.header, *sheet.rows]:
            for column in columns:
                if len(marks := _marks(row.at(column))) == 1:
                    shown.setdefault(marks[0], f"{row.at(column)!r} in line {row.line}")
        if len(shown) > 1:
            raise InputError(f"it has both {shown['.']} and {shown[',']}; use one decimal mark throughout")
        self._mark, self._commas = decimal or next(iter(shown), None), sheet.delimiter == ","

    def text(self, row: Row, column: int, unit: str = "") -> str:
        """A cell as a case would spell it. A unit in the cell comes before the heading's. Raises ValueError."""
        cell = row.at(column)
        if not isinstance(cell, str):
            return f"{cell!r} {respelled(unit)}"
        if not (match := _parts(cell)) or not re.search(r"\d", match[2]):
            raise ValueError("expected a number")
        sign, digits, power, own = (part or "" for part in match.groups())
        mark = self._mark if _marks(cell) else "."
        if mark is None and not (self._commas and "," not in digits):
            raise ValueError('this can be read two ways; set `decimal` to "." or "," beside the file\'s name')
        if not _FORMS[mark := mark or "."].fullmatch(digits):
            raise ValueError(f"expected a number with {mark!r} for its decimal mark")
        return f"{sign}{re.sub(f'[^0-9{mark}]', '', digits).replace(',', '.')}{power} {respelled(own or unit)}"
