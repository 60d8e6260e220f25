"""Find the table in a file, and read its numbers."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from sheerleg._errors import InputError
from sheerleg._input.tables.cells import Cell, Grid, Row, is_comment
from sheerleg._input.tables.delimited import cut
from sheerleg._input.tables.keys import TableFormat
from sheerleg._input.tables.workbook import UNCALCULATED, worksheets
from sheerleg._input.text import decode, note, read_bytes, source
from sheerleg._sweep.units import in_feet, respelled

__all__ = ["TITLE_ROWS", "Cell", "Numbers", "Row", "Sheet", "check_rows", "grids", "heading", "only_one", "read_sheet"]

_LARGEST, TITLE_ROWS = 16_000_000, 200
_NUMBER = re.compile(r"([+-]?) ?([\d.,]+(?:[ '\u2019]\d{3}(?:[.,]\d*)?)*)([eE][+-]?\d+)? ?(\D.*)?", re.ASCII)
# Western or Indian groups of digits, and then any decimals.
_FORMS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}


class Sheet(NamedTuple):
    """`rows` follow the header, and none is empty. `delimiter` is empty for a workbook."""

    header: Row
    rows: list[Row]
    delimiter: str


def grids(path: Path, form: TableFormat) -> Iterator[Grid]:
    """Each sheet of a workbook, or each way to cut a text. The caller names the file in any error."""
    data = source(path, read_bytes(path, _LARGEST))
    if not data.strip():
        raise InputError("the file is empty")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old .xls workbook, or one with a password; save it as .xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return iter(worksheets(data, form.sheet))
    return cut(decode(data, form.encoding, path.name))


def read_sheet(path: Path, is_header: Callable[[list[Cell]], bool], wanted: str, form: TableFormat) -> Sheet:
    """A table whose header is one row. `wanted` describes that, for a message."""
    found = {}
    for name, rows, delimiter, doubt in grids(path, form):
        at = next((index for index, row in enumerate(rows[:TITLE_ROWS]) if is_header(row.cells)), None)
        if at is not None:
            body = [row for row in rows[at + 1 :] if not is_comment(row) and row.cells != rows[at].cells]
            found[name] = Sheet(rows[at], body, delimiter)
            if doubt:
                note(f"{path.name}, {doubt}")
            if delimiter:
                break
    if not found:
        raise InputError(f"found no header: expected {wanted}")
    check_rows(table := found[only_one(list(found))])
    return table


def only_one(sheets: list[str]) -> str:
    if sheets[1:]:
        raise InputError(f"the sheets {', '.join(sheets)} all have such a table; name one with `sheet`")
    return sheets[0]


def check_rows(table: Sheet) -> None:
    """Refuse a text whose cells may have slipped out of their columns."""
    if not table.rows:
        raise InputError(f"there are no rows under the header in line {table.header.line}")
    width = len(table.header.cells)
    usual = sum(len(row.cells) <= width for row in table.rows)
    for row in table.rows if table.delimiter else ():
        if table.delimiter == " " and 1 < len(row.cells) != width:
            raise InputError(
                f"line {row.line}: {len(row.cells)} cells under {width} headings; spaces do not show which is which, "
                "so save the table as CSV"
            )
        if len(row.cells) > width and (any(row.cells[width:]) or (usual and table.delimiter == ",")):
            raise InputError(
                f"line {row.line}: more cells than the header has; put a number or a name with a comma in quotes"
            )


def heading(cell: Cell) -> tuple[str, str]:
    """A column's name and unit, from a heading such as "Half-breadth [ft]"."""
    name, *unit = re.split(r"[\[(,]", str(cell), maxsplit=1)
    return re.sub(r"[\s_.:#-]", "", unicodedata.normalize("NFKC", name).casefold()), "".join(unit).strip(" ])")


def _number_parts(cell: str) -> re.Match[str] | None:
    # NFKC would turn the 3 of m³ into a digit, which is what a unit needs, but also 10³ into 103.
    plain = cell if re.search(r"\d[²³¹⁰-⁹½¼¾]", cell) else unicodedata.normalize("NFKC", cell)
    # An accountant's minus sign follows the number, or is a pair of brackets.
    plain = f"-{plain[:-1]}" if plain[-1:] == "-" and re.fullmatch(r"[\d.,]+-", plain) else plain
    plain = f"-{plain[1:-1]}" if plain[:1] == "(" and re.fullmatch(r"\([\d.,]+\)", plain) else plain
    return _NUMBER.fullmatch(re.sub("^[\u2212\u2010-\u2014]", "-", plain))


def _decimal_marks(cell: Cell) -> list[str]:
    """The decimal marks with which a cell can be read."""
    match = _number_parts(cell) if isinstance(cell, str) else None
    # Only `with_suffix` writes fifteen decimals and a power.
    if not match or not re.search("[.,]", match[2]) or (re.fullmatch(r"\d\.\d{15}", match[2]) and match[3]):
        return []
    return [mark for mark, form in _FORMS.items() if form.fullmatch(match[2])]


class Numbers:
    """A table's numbers. All of them together show whether its decimal mark is a point or a comma."""

    def __init__(self, sheet: Sheet, columns: Iterable[int], decimal: str | None) -> None:
        columns, shown = list(columns), dict[str, str]()
        for row in [] if decimal else [sheet.header, *sheet.rows]:
            for column in columns:
                if len(marks := _decimal_marks(row.at(column))) == 1:
                    shown.setdefault(marks[0], f"{row.at(column)!r} in line {row.line}")
        if len(shown) > 1:
            raise InputError(f"it has both {shown['.']} and {shown[',']}; use one decimal mark throughout")
        self._mark, self._commas = decimal or next(iter(shown), None), sheet.delimiter == ","

    def text(self, row: Row, column: int, unit: str = "") -> str:
        """A cell as a case would spell it. A unit in the cell comes before the heading's. Raises ValueError."""
        cell = row.at(column)
        if not isinstance(cell, str):
            return f"{cell!r} {respelled(unit)}"
        if cell == UNCALCULATED:
            raise ValueError("its formula was never calculated; open and save the workbook")
        # Under a heading in feet, 10-3 is ten feet and three inches.
        pair = re.fullmatch(r"(-?\d+)[- ](\d\d?(?:\.\d+)?)", cell) if respelled(unit) in ("ft", "feet") else None
        marked = re.search("['\"\u2019\u201d\u2032\u2033]|(?i:ft|feet|foot).*\\d", cell)
        if (pair or marked) and (feet := in_feet(f"{pair[1]}'{pair[2]}" if pair else cell)) is not None:
            return f"{feet!r} ft"
        if not (match := _number_parts(cell)) or not re.search(r"\d", match[2]):
            raise ValueError("expected a number")
        sign, digits, power, own = (part or "" for part in match.groups())
        mark = self._mark if _decimal_marks(cell) else "."
        if mark is None and not (self._commas and "," not in digits):
            raise ValueError('this can be read two ways; set `decimal` to "." or "," beside the file\'s name')
        if not _FORMS[mark := mark or "."].fullmatch(digits):
            raise ValueError(f"expected a number with {mark!r} for its decimal mark")
        return f"{sign}{re.sub(f'[^0-9{mark}]', '', digits).replace(',', '.')}{power} {respelled(own or unit)}"
