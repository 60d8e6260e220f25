"""Read the sheets of an xlsx workbook into rows of cells."""

import datetime
import io
import re
import warnings
import zipfile
from functools import lru_cache
from typing import Any

from sheerleg._errors import InputError, suggest
from sheerleg._input.tables.cells import MERGED, Cell, Grid, Row, tidy, with_suffix
from sheerleg._input.tables.spelling import SIDES, is_unit

UNCALCULATED = "=?"
_LARGEST_UNPACKED, _MOST_CELLS = 200_000_000, 5_000_000
# "Strict Open XML" differs in these names, which openpyxl does not know.
_STRICT = {
    b"http://purl.oclc.org/ooxml/%s/%s" % pair: b"http://schemas.openxmlformats.org/%s/2006/%s" % pair
    for pair in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships"), (b"drawingml", b"main"))
}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].')


def worksheets(data: bytes, wanted: str | None) -> list[Grid]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(one.file_size for one in archive.infolist()) > _LARGEST_UNPACKED:
            raise InputError(f"it unpacks to more than {_LARGEST_UNPACKED // 10**6} MB, the limit for a workbook")
        book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
        with warnings.catch_warnings(action="ignore"):
            data = _transitional(archive) if b"purl.oclc.org/ooxml" in book else data
            return _sheets(data, wanted, bool(re.search(rb'fullCalcOnLoad="(1|true)"', book)))
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it is cut off, or not an .xlsx workbook ({error})") from None


def _transitional(archive: zipfile.ZipFile) -> bytes:
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as written:
        for name in archive.namelist():
            part = archive.read(name)
            for strict, usual in _STRICT.items():
                part = part.replace(strict, usual)
            written.writestr(name, part)
    return copy.getvalue()


def _sheets(data: bytes, wanted: str | None, wants_calculating: bool) -> list[Grid]:
    import openpyxl

    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    names = [one.title for one in values.worksheets]
    names = names if wanted is None else [name for name in names if name.casefold() == wanted.casefold()]
    if not names:
        raise InputError(f"there is no sheet {wanted!r}; {suggest(wanted or '', values.sheetnames)}")
    found, count, worked = [], 0, list[tuple[list[Cell], int, Any]]()
    for name in names:
        rows, pair = [], list[Any]([values[name], formulas[name]])
        # The size that a sheet claims is often wrong.
        for one in pair:
            one.reset_dimensions()
        merged = _merged(data, pair[0]._worksheet_path)
        for line, (row, typed) in enumerate(zip(pair[0].rows, pair[1].rows, strict=True), 1):
            if (count := count + 1 + len(row)) > _MOST_CELLS:
                raise InputError(f"it has more than {_MOST_CELLS:,} cells, the limit for a workbook")
            cells = [_cell(*both) for both in zip(row, typed, strict=True)]
            worked += [(cells, at, row[at].value) for at, one in enumerate(typed) if one.data_type == "f"]
            if any(cell != "" for cell in cells):
                for at in merged.get(line, ()):
                    cells += [""] * (at + 1 - len(cells))
                    cells[at] = MERGED if cells[at] == "" else cells[at]
                rows.append(Row(line, cells))
        found.append(Grid(name, rows, ""))
    # A program that cannot calculate saves 0 for each formula, and asks the spreadsheet to put that right.
    if wants_calculating and not any(value for _, _, value in worked):
        for cells, at, value in worked:
            cells[at] = UNCALCULATED if value == 0 else cells[at]
    return found


def _merged(data: bytes, sheet: str) -> dict[int, set[int]]:
    """By line, the columns that are merged with the cell above. openpyxl does not give them when it streams."""
    found: dict[int, set[int]] = {}
    ranges = re.findall(rb'mergeCell ref="([A-Z])(\d{1,7}):\1(\d{1,7})"', zipfile.ZipFile(io.BytesIO(data)).read(sheet))
    for column, top, bottom in ranges:
        for line in range(int(top) + 1, int(bottom) + 1)[: _MOST_CELLS // 10 // len(ranges)]:
            found.setdefault(line, set()).add(ord(column) - ord("A"))
    return found


def _cell(cell: Any, typed: Any) -> Cell:
    value = cell.value
    if value is None:
        return UNCALCULATED if typed.data_type == "f" and cell.data_type != "str" else ""
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.0f} s"
    # Times that are filled down past midnight run into the spreadsheet's first days.
    if isinstance(value, datetime.datetime) and value.year in (1899, 1900, 1904):
        return str(value.time())
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value))
    if cell.number_format == "0000" and value % 1 == 0 and value >= 0:
        return f"{value:04.0f}"
    if re.fullmatch(r'0?0(\\:|":"|:)00', cell.number_format) and value % 1 == 0:
        return f"{value // 100:.0f}:{value % 100:02.0f}"
    if cell.number_format == "00.00" and round(value, 2) == value:
        return f"{value:05.2f}"
    suffix, scale = _shown(cell.number_format, value < 0)
    return with_suffix(value * scale, suffix) if suffix else float(value * scale)


@lru_cache(maxsize=256)
def _shown(number_format: str, is_negative: bool) -> tuple[str, float]:
    """The unit or side that a cell's format shows after its number, and the factor on that number."""
    sections = number_format.split(";")
    section = sections[1] if is_negative and sections[1:] else sections[0]
    bare = _LITERAL.sub("", section)
    # The cell holds 0.5 and shows 50 %, which a heading's [%] must not divide again.
    if "%" in bare:
        return "%", 100.0
    text = "".join("".join(parts) for parts in _LITERAL.findall(section)).strip(" ()-+")
    text = {"'": "ft", "\u2032": "ft"}.get(text, text)
    text = text if is_unit(text) or (text.casefold() in SIDES and sections[1:]) else ""
    # Each comma after the digits divides by a thousand.
    return text, 1000.0 ** -len(re.findall(r",(?=,*\s*$)", bare))
