"""Read a tank's sounding table."""

import re
from typing import Any

from sheerleg._input.tables.cells import Row, as_text, is_numeric, words_of
from sheerleg._input.tables.header import Layout
from sheerleg._input.tables.headings import Column, trim_in
from sheerleg._input.tables.keys import Source
from sheerleg._input.tables.positions import Ship
from sheerleg._input.tables.series import MOST_ROWS, in_order, on_even_keel, read_rows
from sheerleg._input.tables.sheet import TITLE_ROWS
from sheerleg._input.tables.spelling import measures
from sheerleg._input.tables.table import Table
from sheerleg._input.tables.vocabulary import FSM, INERTIA, LCG, LENGTH, SOUNDING, TCG, ULLAGE, VCG, VOLUME


def _with_trim_headings(rows: list[Row]) -> list[Row]:
    """Head each column of volumes in full, where only its trim stands above it."""
    for at, row in enumerate(rows[:TITLE_ROWS]):
        if is_numeric(row.cells[0]):
            break
        above = " ".join(map(words_of, rows[max(at - 2, 0) : at + 1]))[:1000]
        trims = {column: _trim_of(as_text(cell)) for column, cell in enumerate(row.cells) if column and cell != ""}
        trims = {column: trim for column, trim in trims.items() if trim is not None}
        if len(trims) > 1 and re.search("(?i)trim|even keel", above):
            unit = next((one for one in re.split(r"[\s()\[\],]+", above) if measures(one, "m^3")), "")
            cells = [
                f"trimmed volume trim {trims[i]:g} {unit}" if i in trims else one for i, one in enumerate(row.cells)
            ]
            # The words over the trims have done their work, and are kept as a note.
            notes = [Row(one.line, [f"# {words_of(one)}"]) for one in rows[max(at - 2, 0) : at]]
            heads = [
                Row(one.line, ["" if i in trims else cell for i, cell in enumerate(one.cells)])
                for one in rows[max(at - 2, 0) : at]
            ]
            heads = [one for one in heads if words_of(one)]
            return [*rows[: max(at - 2, 0)], *notes, *heads, Row(row.line, cells), *rows[at + 1 :]]
    return rows


def _trim_of(text: str) -> float | None:
    trim, rest = trim_in(f"trim {text}" if is_numeric(text) and "trim" not in text.lower() else text)
    rest = rest.strip(" ()[]")
    return trim if not rest or measures(rest, "m^3") else None


_SOUNDINGS = Layout(
    "soundings",
    {
        "sounding": SOUNDING._replace(names=f"{SOUNDING.names} | depth level height gauge"),
        "ullage": ULLAGE,
        "volume": VOLUME._replace(names=f"{VOLUME.names} capacity | trimmedvolume"),
        "lcg": LCG,
        "tcg": TCG,
        "vcg": VCG,
        "inertia": INERTIA,
        "fsm": FSM,
        "trim": Column(LENGTH, "trim"),
    },
    ["sounding ullage", "volume"],
    "the columns volume, and sounding or ullage",
    MOST_ROWS,
    is_series=True,
    prepare=_with_trim_headings,
)


def soundings(source: Source, ship: Ship) -> list[dict[str, Any]]:
    table = Table(source, _SOUNDINGS)
    table.sort_out_inertia()
    rows, depth = on_even_keel(table), "sounding" if "sounding" in table.places else "ullage"
    for row in rows:
        table.value(row, depth, required=True)
        table.value(row, "volume", required=True)
    found = in_order(table, rows, read_rows(table, rows, ship), depth, "volume")
    table.finish(found, f"it holds {found[-1]['volume']:,.6g} m³")
    return found
