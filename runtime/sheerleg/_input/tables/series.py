"""What hydrostatic and sounding tables share: one row for each depth, on an even keel."""

import re
from itertools import pairwise
from typing import Any

from sheerleg._errors import InputError
from sheerleg._input.tables.cells import Row, words_of
from sheerleg._input.tables.headings import trim_in
from sheerleg._input.tables.positions import Ship, positions
from sheerleg._input.tables.table import Table

MOST_ROWS = 10_000
# No ship draws this many metres, and no tank is as deep.
_DEEPEST = 60


def on_even_keel(table: Table) -> list[Row]:
    """The rows for no trim, which a heading, a column or a line above them may give."""
    for key, meaning in table.meanings.items():
        if meaning.trim:
            raise InputError(f"{table.title(key)} is for a trim, and no column is for an even keel; give that table")
    captions = sorted((row.line, trim) for row in table.captions if (trim := _trim_in_caption(row)) is not None)
    if any(one.trim == 0 for one in table.meanings.values()):
        captions = []
    rows, trim = [], None
    for row in table.rows:
        while captions and (captions[0][0] <= row.line or table.header.across):
            trim = captions.pop(0)[1]
        if table.text(row, "trim"):
            trim = 0.0 if trim_in(table.text(row, "trim"))[0] == 0 else table.value(row, "trim")
        if trim:
            table.leave_out(row, "not on an even keel")
        else:
            rows.append(row)
    table.done()
    if not rows:
        raise InputError(f"the table is for a trim of {trim:g}; give the one for an even keel")
    return rows


def _trim_in_caption(row: Row) -> float | None:
    return trim_in(re.sub(r"(?i)(?<=trim) ?[\[(]\w+[\])]", "", words_of(row)))[0]


def read_rows(table: Table, rows: list[Row], ship: Ship) -> list[dict[str, Any]]:
    is_tank = table.layout.kind == "soundings"
    found: list[dict[str, Any]] = [{} for _ in rows]
    for key in (key for key in table.layout.columns if key in table.places and key != "trim"):
        values = [table.value(row, key) for row in rows]
        if table.layout.columns[key].axis:
            # An empty tank has no centre, and its table shows 0.
            empty = [is_tank and not table.value(row, "volume") for row in rows]
            values = [None if is_empty and not value else value for value, is_empty in zip(values, empty, strict=True)]
            values = positions(table, key, rows, values, ship, amidships=not is_tank)
        for entry, value in zip(found, values, strict=True):
            entry |= {} if value is None else {key: value}
    table.done()
    return found


def in_order(
    table: Table, rows: list[Row], entries: list[dict[str, Any]], depth: str, amount: str
) -> list[dict[str, Any]]:
    """From empty to full, without a row that is repeated, as at the top of a page."""
    if not entries:
        raise InputError("no row has both a draft and a displacement")
    if not table.units[depth] and (most := max(one[depth] for one in entries)) > _DEEPEST:
        raise InputError(
            f'{table.title(depth)} has no unit, and {most:g} m is too deep; give it, as in units = {{ {depth} = "cm" }}'
        )
    pairs = sorted(zip(rows, entries, strict=True), key=lambda one: one[1][depth], reverse=depth == "ullage")
    found = [pairs[0][1]]
    for (above, lower), (row, upper) in pairwise(pairs):
        if upper == lower:
            table.leave_out(row, f"the same as {table.where(above)}", told=False)
        elif upper[depth] == lower[depth]:
            table.complain(row, depth, f"{table.where(above)} has it too; give one table, for an even keel")
        elif upper[amount] < lower[amount]:
            table.complain(row, amount, f"less than in {table.where(above)}, which is shallower; one is mistyped")
        else:
            found.append(upper)
    table.done()
    return found
