"""Read a file into rows of cells, find its header, and read its numbers."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from sheerleg._errors import InputError, suggest
from sheerleg._input.tables.keys import TableFormat
from sheerleg._input.text import decode, read_bytes, source
from sheerleg._sweep.units import respelled

Cell = str | float
_LARGEST, _LARGEST_UNPACKED, _MOST_CELLS = 16_000_000, 200_000_000, 5_000_000
_TITLE_ROWS = 200
# A spreadsheet's #N/A or #REF! is a missing value, and "#1 hold" is a name.
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$|#+$|\s?\d)")
_NUMBER = re.compile(r"([+-]?) ?([\d.,]+(?:[ '\u2019]\d{3}(?:[.,]\d*)?)*)([eE][+-]?\d+)? ?(\D.*)?", re.ASCII)
# Western or Indian groups of digits, and then any decimals.
_FORMS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet(NamedTuple):
    """`rows` follow the header, and none is empty. `delimiter` is empty for a workbook."""

    header: Row
    rows: list[Row]
    delimiter: str


def read_sheet(path: Path, is_header: Callable[[list[Cell]], bool], wanted: str, form: TableFormat) -> Sheet:
    """`wanted` describes the header, for a message. The caller names the file in any error."""
    data = source(path, read_bytes(path, _LARGEST))
    if not data.strip():
        raise InputError("the file is empty")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old .xls workbook, or one with a password; save it as .xlsx or CSV")
    found, is_workbook = {}, data.startswith(b"PK\x03\x04")
    for name, rows in _worksheets(data, form.sheet) if is_workbook else _texts(decode(data, form.encoding, path.name)):
        at = next((index for index, row in enumerate(rows[:_TITLE_ROWS]) if is_header(row.cells)), None)
        if at is not None:
            body = [row for row in rows[at + 1 :] if not _COMMENT.match(str(row.cells[0]))]
            body = [row for row in body if row.cells != rows[at].cells]
            found[name] = Sheet(rows[at], body, "" if is_workbook else name)
            if not is_workbook:
                break
    if len(found) != 1:
        several = f"the sheets {', '.join(found)} all have such a table; name one with `sheet`"
        raise InputError(several if found else f"found no header: expected {wanted}")
    (table,) = found.values()
    if not table.rows:
        raise InputError(f"there are no rows under the header in line {table.header.line}")
    width = len(table.header.cells)
    usual = sum(len(row.cells) <= width for row in table.rows)
    for row in table.rows if table.delimiter else ():
        if len(row.cells) > width and (any(row.cells[width:]) or (usual and table.delimiter == ",")):
            raise InputError(
                f"line {row.line}: more cells than the header has; put a number or a name with a comma in quotes"
            )
    return table


def heading(cell: Cell) -> tuple[str, str]:
    """A column's name and unit, from a heading such as "Half-breadth [ft]"."""
    name, *unit = re.split(r"[\[(,]", str(cell), maxsplit=1)
    return re.sub(r"[\s_.:#-]", "", unicodedata.normalize("NFKC", name).casefold()), "".join(unit).strip(" ])")


def _tidy(text: str) -> str:
    return " ".join(re.sub("[\u200b-\u200f\ufeff\x1a]", "", text).split())


def _texts(text: str) -> Iterator[tuple[str, list[Row]]]:
    """The text cut by each delimiter in turn, since only the right one shows the header."""
    for delimiter in "\t;,|":
        if delimiter in text:
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            try:
                rows = [Row(reader.line_num, [*map(_tidy, cells)]) for cells in reader]
            except csv.Error as error:
                raise InputError(f"line {reader.line_num}: {error}") from None
            yield delimiter, [row for row in rows if any(row.cells)]


def _worksheets(data: bytes, wanted: str | None) -> list[tuple[str, list[Row]]]:
    import openpyxl

    found, count = [], 0
    try:
        if sum(one.file_size for one in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _LARGEST_UNPACKED:
            raise InputError(f"it unpacks to more than {_LARGEST_UNPACKED // 10**6} MB, the limit for a workbook")
        with warnings.catch_warnings(action="ignore"):
            values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            names = [one.title for one in values.worksheets]
            names = names if wanted is None else [name for name in names if name.casefold() == wanted.casefold()]
            if not names:
                raise InputError(f"there is no sheet {wanted!r}; {suggest(wanted or '', values.sheetnames)}")
            for name in names:
                rows, pair = [], list[Any]([values[name], formulas[name]])
                # The size that a sheet claims is often wrong.
                for one in pair:
                    one.reset_dimensions()
                for line, (row, typed) in enumerate(zip(pair[0].rows, pair[1].rows, strict=True), 1):
                    if (count := count + 1 + len(row)) > _MOST_CELLS:
                        raise InputError(f"it has more than {_MOST_CELLS:,} cells, the limit for a workbook")
                    cells = [_cell(*both) for both in zip(row, typed, strict=True)]
                    if any(cell != "" for cell in cells):
                        rows.append(Row(line, cells))
                found.append((name, rows))
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it is cut off, or not an .xlsx workbook ({error})") from None
    return found


def _cell(cell: Any, typed: Any) -> Cell:
    value = cell.value
    if value is None:
        unworked = typed.data_type == "f" and cell.data_type != "str"
        return "a formula that was never calculated; open and save the workbook" if unworked else ""
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.0f} s"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _tidy(str(value))
    # The cell holds 0.5 and shows 50 %, which a heading's [%] must not divide again.
    return f"{100 * value:.15e} %" if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format) else float(value)


def _number_parts(cell: str) -> re.Match[str] | None:
    # NFKC would turn the 3 of m³ into a digit, which is what a unit needs, but also 10³ into 103.
    plain = cell if re.search(r"\d[²³¹⁰-⁹½¼¾]", cell) else unicodedata.normalize("NFKC", cell)
    return _NUMBER.fullmatch(re.sub("^[\u2212\u2010-\u2014]", "-", plain))


def _decimal_marks(cell: Cell) -> list[str]:
    """The decimal marks with which a cell can be read."""
    match = _number_parts(cell) if isinstance(cell, str) else None
    # Only a workbook's own percentages are written with fifteen decimals and a power.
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
        if not (match := _number_parts(cell)) or not re.search(r"\d", match[2]):
            raise ValueError("expected a number")
        sign, digits, power, own = (part or "" for part in match.groups())
        mark = self._mark if _decimal_marks(cell) else "."
        if mark is None and not (self._commas and "," not in digits):
            raise ValueError('this can be read two ways; set `decimal` to "." or "," beside the file\'s name')
        if not _FORMS[mark := mark or "."].fullmatch(digits):
            raise ValueError(f"expected a number with {mark!r} for its decimal mark")
        return f"{sign}{re.sub(f'[^0-9{mark}]', '', digits).replace(',', '.')}{power} {respelled(own or unit)}"
