"""Rows of cells, whichever kind of file they came from."""

import re
from typing import NamedTuple

Cell = str | float
# A spreadsheet's #N/A or #REF! is a missing value, and "#1 hold" or "#A deck" is a name.
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$|#+$|\s?\d|[A-Z]\d*\b)")
_NUMERIC = re.compile(r"[-+\u2212\u2013(]? ?[.,]?\d")
_INVISIBLE = re.compile("[\u200b-\u200f\ufeff\x1a]")
BLANKS = ("", "-", "--", "---", "\u2013", "\u2014", "n/a", "N/A", "nil", "Nil", "NIL")


class _Merged(str):
    """A blank that a workbook has merged with the cell above it."""


MERGED = _Merged()


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Grid(NamedTuple):
    """A sheet or a text. No row is empty. `delimiter` is empty for a workbook, and `doubt` is any guess in cutting."""

    name: str
    rows: list[Row]
    delimiter: str
    doubt: str = ""


def tidy(text: str) -> str:
    return " ".join(_INVISIBLE.sub("", text).split())


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def words_of(row: Row, between: str = " ") -> str:
    return between.join(as_text(cell) for cell in row.cells if cell != "")


def with_suffix(cell: Cell, suffix: str) -> str:
    """A number with a unit or a side. A workbook's number takes a form that shows no decimal mark of the table's."""
    return f"{cell} {suffix}" if isinstance(cell, str) else f"{cell:.15e} {suffix}"


def is_numeric(cell: Cell) -> bool:
    """Whether a cell starts as a number does."""
    return not isinstance(cell, str) or bool(_NUMERIC.match(cell))


def is_comment(row: Row) -> bool:
    first = str(row.cells[0])
    return bool(_COMMENT.match(first)) or (bool(re.match("#[A-Z]", first)) and not any(map(is_numeric, row.cells)))
