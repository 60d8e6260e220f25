"""Cut a text into rows of cells."""

import csv
import io
import re
from collections.abc import Iterator

from sheerleg._errors import InputError
from sheerleg._input.tables.cells import Grid, Row, tidy

# Wide gaps are tried before single spaces, which a name may have. A unit in brackets stays with its heading.
_GAPS = (re.compile(r"\s{2,}|\t"), re.compile(r"\s(?![\[(]|(?i:[ap]m)\b)"))


def cut(text: str) -> Iterator[Grid]:
    """The text cut by each delimiter in turn, since only the right one shows the header. Spaces come last."""
    for delimiter in "\t;,|":
        if delimiter in text:
            rows, doubt = _records(text, delimiter)
            yield Grid(delimiter, [row for row in rows if any(row.cells)], delimiter, doubt)
    for gap in _GAPS:
        lines = (line.strip() if gap is _GAPS[0] else tidy(line) for line in text.split("\n"))
        yield Grid(" ", [Row(at, [*map(tidy, gap.split(one))]) for at, one in enumerate(lines, 1) if tidy(one)], " ")


def _records(text: str, delimiter: str) -> tuple[list[Row], str]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    # A cell may hold a line break, but not the numbers of whole rows.
    swallowed = re.compile(rf"{re.escape(delimiter)} ?[-+]?[\d.]+ ?[{re.escape(delimiter)}\n]")
    rows: list[Row] = []
    try:
        for cells in reader:
            first = rows[-1].line + 1 if rows else 1
            if any("\n" in cell and swallowed.search(cell) for cell in cells):
                doubt = f"line {first}: a quote is not closed, so each line is read as one row"
                return [_alone(at, line, delimiter) for at, line in enumerate(text.split("\n"), 1)], doubt
            rows.append(Row(reader.line_num, [*map(tidy, cells)]))
    except csv.Error as error:
        raise InputError(f"line {rows[-1].line + 1 if rows else 1}: {error}; is a quote not closed?") from None
    return rows, ""


def _alone(number: int, line: str, delimiter: str) -> Row:
    cells = next(csv.reader([line + "\n"], delimiter=delimiter, skipinitialspace=True))
    if cells and cells[-1].endswith("\n"):
        cells[-1:] = cells[-1].split(delimiter)
    return Row(number, [*map(tidy, cells)])
