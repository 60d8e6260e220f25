"""Read a file into rows of cells, and find its header."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from sheerleg._errors import InputError, suggest
from sheerleg._input.tables.keys import TableFormat
from sheerleg._input.text import decode, read_bytes, source

Cell = str | float
_LARGEST, _LARGEST_UNPACKED, _MOST_CELLS = 16_000_000, 200_000_000, 5_000_000
_TITLE_ROWS = 200
# A spreadsheet's #N/A or #REF! is a missing value, and "#1 hold" is a name.
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$|#+$|\s?\d)")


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
