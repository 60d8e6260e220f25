"""Find a table's header, which may have several lines, or run down the side."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from sheerleg._errors import InputError
from sheerleg._input.tables.cells import BLANKS, Cell, Grid, Row, as_text, is_comment, is_numeric
from sheerleg._input.tables.headings import Column, Meaning, Vocabulary
from sheerleg._input.tables.keys import Source
from sheerleg._input.tables.sheet import TITLE_ROWS, Sheet, check_rows, grids, only_one
from sheerleg._input.tables.spelling import is_unit
from sheerleg._input.units import Unit

_MOST_LINES, MOST_COLUMNS = 4, 200


@dataclass(frozen=True)
class Layout:
    """One kind of table."""

    kind: str
    columns: Mapping[str, Column]
    required: Sequence[str]  # each is one key, or several with spaces between of which one will do
    wanted: str  # describes the header, for a message
    most_rows: int = 100_000
    others: Unit | None = None  # every further column is this quantity, under its own heading
    is_series: bool = False  # it may be laid across, or in blocks side by side
    long_tons: bool = True  # what "tons" are in a table in feet
    prepare: Callable[[list[Row]], list[Row]] = field(default=lambda rows: rows)


class Header(NamedTuple):
    """The header is `grid.rows[start:end]`."""

    grid: Grid
    start: int
    end: int
    titles: list[str]
    meanings: list[Meaning | None]
    across: bool = False

    @property
    def found(self) -> set[str]:
        return {one.key for one in self.meanings if one}

    @property
    def sheet(self) -> Sheet:
        """With the comments left out."""
        rows = [row for row in self.grid.rows[self.end :] if not is_comment(row)]
        return Sheet(Row(self.grid.rows[self.end - 1].line, list(self.titles)), rows, self.grid.delimiter)

    @property
    def score(self) -> tuple[int, int, int]:
        known = [one for one in self.meanings if one]
        said = sum(is_unit(one.unit) + any(one.datum) + bool(one.tags) + (one.trim is not None) for one in known)
        return sum(3 - one.doubt for one in known), said, self.start - self.end


def find_header(source: Source, layout: Layout, words: Vocabulary) -> Header:
    found, nearest, failure = dict[str, Header](), None, None
    for grid in grids(Path(source.table), source):
        tried = list(_candidates(grid, layout, words))
        nearest = max([*filter(None, [nearest]), *tried], key=lambda one: len(one.found), default=None)
        whole = [one for one in tried if not _missing(one, layout, words)]
        # A row of results above the table may hold the same names, between numbers or among other words.
        whole = [one for one in whole if all(map(_is_wordy, one.grid.rows[one.start : one.end]))] or whole
        whole = [one for one in whole if not _missing(one, layout, words, doubt=1)] or whole
        if not whole:
            continue
        near = [one for one in whole if one.across == whole[0].across and one.start < whole[0].end]
        header = max(near, key=lambda one: one.score)
        try:
            if grid.delimiter == " ":
                check_rows(header.sheet._replace(rows=header.grid.rows[header.start :]))
            check_rows(header.sheet)
        except InputError as error:
            failure = failure or error
            continue
        found[grid.name] = header
        if grid.delimiter:
            break
    if not found:
        raise failure or InputError(_no_header(nearest, layout, words))
    sure = [name for name, one in found.items() if not _missing(one, layout, words, doubt=1)] or list(found)
    return found[only_one([name for name in sure if "name" in found[name].found] or sure)]


def _missing(header: Header, layout: Layout, words: Vocabulary, doubt: int = 2) -> list[str]:
    known = [one for one in header.meanings if one and one.doubt <= doubt]
    if layout.others and len(known) < 2:
        return ["ropes"]
    named = [key for key in words.named.values() if not any(one.key == key and one.rank < 0 for one in known)]
    absent = [keys.split()[0] for keys in layout.required if not any(one.key in keys.split() for one in known)]
    return list(dict.fromkeys(absent + named))


def _no_header(nearest: Header | None, layout: Layout, words: Vocabulary) -> str:
    message = f"found no header: expected {layout.wanted}"
    if layout.others:
        return message
    if not (nearest and nearest.found):
        first = words.label(layout.required[0].split()[0])
        return f'{message}; no heading is known, so name them, as in columns = {{ {first} = "its heading" }}'
    pairs = [(title, one) for title, one in zip(nearest.titles, nearest.meanings, strict=True) if title][:30]
    matched = ", ".join(f"{title!r:.40} is {words.label(one.key)}" for title, one in pairs if one)
    others = [title for title, one in pairs if not one]
    missing = [words.label(key) for key in _missing(nearest, layout, words)]
    unknown = f"; not known: {', '.join(f'{title!r:.40}' for title in others)}" if others else ""
    return (
        f"{message}\nin {'column' if nearest.across else 'line'} {nearest.sheet.header.line}, {matched}{unknown}\n"
        f"there is no column for {', '.join(missing)}; if the table has one, name it beside `table`, as in "
        f'columns = {{ {missing[0]} = "its heading" }}'
    )


def _is_wordy(row: Row) -> bool:
    return not any(is_numeric(cell) and not re.fullmatch(r"1 ?(cm|in|inch)", str(cell)) for cell in row.cells)


def _is_title(row: Row, last: Row, words: Vocabulary) -> bool:
    """A line above a header, which its commas may have cut into a few cells."""
    if (
        (meaning := words.meaning([as_text(row.cells[0])]))
        and not meaning.doubt
        and meaning.trim is None
        and not any(meaning.datum)
    ):
        return False
    if str(row.cells[0]).endswith(":") and sum(cell != "" for cell in row.cells) < 3:
        return True
    filled, below = (sum(cell != "" for cell in one.cells) for one in (row, last))
    return row.cells[0] != "" and (filled == 1 or (len(str(row.cells[0]).split()) > 2 and filled < below - 1))


def _candidates(grid: Grid, layout: Layout, words: Vocabulary) -> Iterator[Header]:
    yield from _windows(grid._replace(rows=layout.prepare(grid.rows)), layout, words)
    if layout.is_series and len(grid.rows) <= MOST_COLUMNS:
        yield from (one._replace(across=True) for one in _windows(_turned(grid), layout, words))


def _turned(grid: Grid) -> Grid:
    """Columns as rows, after any lines of text alone."""
    table = [row.cells for row in grid.rows if sum(cell != "" for cell in row.cells) > 1 and not is_comment(row)]
    notes = [Row(row.line, [f"# {cell}"]) for row in grid.rows if row.cells not in table for cell in row.cells if cell]
    columns = [Row(at, list(cells)) for at, cells in enumerate(zip_longest(*table, fillvalue=""), 1)]
    return grid._replace(rows=notes + [row for row in columns if any(cell != "" for cell in row.cells)])


def _windows(grid: Grid, layout: Layout, words: Vocabulary) -> Iterator[Header]:
    rows = grid.rows[: TITLE_ROWS + _MOST_LINES]
    wordy = [*map(_is_wordy, rows)]
    for start in range(min(len(rows), TITLE_ROWS)):
        for end in range(start + 1, min(start + _MOST_LINES, len(rows)) + 1):
            if not all(wordy[start:end]) and (end > start + 1 or layout.others):
                break
            if end == start + 1 or not any(
                is_comment(row) or _is_title(row, rows[end - 1], words) for row in rows[start : end - 1]
            ):
                yield Header(grid, start, end, *match_columns(rows[start:end], layout, words))


def match_columns(rows: Sequence[Row], layout: Layout, words: Vocabulary) -> tuple[list[str], list[Meaning | None]]:
    """Each column's whole heading, and its meaning."""
    titles, meanings, group = list[str](), list[Meaning | None](), ""
    if layout.others and rows[1:] and sum(not all(map(_is_unit_or_blank, row.cells)) for row in rows) != 1:
        return titles, meanings
    for column, cells in enumerate(zip_longest(*(row.cells for row in rows), fillvalue="")):
        lines = [as_text(cell) for cell in cells if cell not in BLANKS]
        meaning = words.meaning(lines) if column < MOST_COLUMNS else None
        # A heading over a group of columns stands in the first of them alone.
        if cells[0] != "":
            group = as_text(cells[0]) if lines[1:] and column and not _is_unit_or_blank(cells[0]) else ""
        elif group and lines and column < MOST_COLUMNS:
            grouped = words.meaning([group, *lines])
            if grouped and (not meaning or grouped.doubt <= meaning.doubt):
                lines, meaning = [group, *lines] if grouped != meaning else lines, grouped
        if layout.others and lines and (not meaning or meaning.doubt == 2):
            name, *unit = re.split(r"[\[(]", next((one for one in lines if not is_unit(one)), lines[0]), maxsplit=1)
            unit += [one for one in lines if is_unit(one) and one != name]
            meaning = Meaning(f"tension.{name.strip()}", unit="".join(unit[:1]).strip(" ])"))
        titles.append(" ".join(lines))
        meanings.append(meaning)
    return titles, meanings


def _is_unit_or_blank(cell: Cell) -> bool:
    return cell in BLANKS or is_unit(as_text(cell))
