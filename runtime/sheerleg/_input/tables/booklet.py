"""Read the tables of a stability booklet: her hydrostatics, and a tank's soundings."""

import re
from itertools import pairwise
from typing import Any

from sheerleg._errors import InputError
from sheerleg._input.tables.cells import Row, as_text, is_numeric, words_of
from sheerleg._input.tables.header import Layout
from sheerleg._input.tables.headings import Column, trim_in
from sheerleg._input.tables.keys import Source
from sheerleg._input.tables.positions import Ship, positions
from sheerleg._input.tables.sheet import TITLE_ROWS
from sheerleg._input.tables.spelling import measures
from sheerleg._input.tables.table import Table
from sheerleg._input.tables.vocabulary import (
    FSM,
    INERTIA,
    LCG,
    LENGTH,
    SOUNDING,
    TCG,
    ULLAGE,
    VCG,
    VOLUME,
    sort_out_inertia,
)
from sheerleg._input.units import Unit

_MOST_ROWS, _SEA_WATER = 10_000, 1.025
# No ship draws this many metres, and no tank is as deep.
_DEEPEST = 60
_SIZE = Unit("m", least=0)
_PER_INCH = "mti mt1 mt1in mt1inch mct1in mct1inch mcti mtinch momenttotrim1in momenttotrim1inch momenttotrimoneinch"
_HYDROSTATICS = Layout(
    "booklet",
    {
        "draft": Column(
            _SIZE,
            "draft draught drafts draughts tiefgang tirantdeau calado 흘수 | t d tm",
            also="mean|amidships?|midships?|at|lcf|above|from|base ?(line)?|bl|keel|[td]",
        ),
        "displacement": Column(
            Unit("t", least=0),
            "displacement disp displ displt dispt displacementmass déplacement deplacement verdrängung 배수량 δ ∆ | weight mass",
            also="total|full|δ|∆|with shell",
        ),
        "volume": Column(
            Unit("m^3", least=0),
            "volume vol volm displacedvolume displacementvolume volumeofdisplacement dispvol displvol 배수용적",
            also="total|∇",
        ),
        "lcb": Column(LENGTH, "lcb xb xcb longitudinalcentreofbuoyancy longitudinalcenterofbuoyancy | midb", "x"),
        "kb": Column(LENGTH, "kb vcb zb zcb verticalcentreofbuoyancy verticalcenterofbuoyancy", "z"),
        "lcf": Column(
            LENGTH,
            "lcf xf xcf lca centreofflotation centerofflotation longitudinalcentreofflotation longitudinalcenterofflotation | midf cf",
            "x",
        ),
        "tpc": Column(
            Unit("t/cm", least=0),
            "tpc tpcm=t/cm tpc=t/cm tp1cm=t/cm tonnespercm=t/cm tonspercm=t/cm immersion weightcm=t/cm tpi=LT/in tp1=LT/in tonsperinch=LT/in",
            also="immersion",
        ),
        "mct": Column(
            Unit("t m/cm", least=0),
            "mct momenttochangetrim momenttotrim trimmoment "
            + " ".join(
                f"{name}=t*m/cm"
                for name in ["mtc", "mctc", "mtcm", "mct1cm", "mctcm", "mt1cm", "mtc1cm", "momenttochangetrim1cm", "momenttotrim1cm"]
            )
            + " "
            + " ".join(f"{name}=ft*LT/in" for name in _PER_INCH.split()),
        ),
        "km": Column(
            LENGTH,
            "km kmt tkm kmtrans kmtransverse transversekm transkm transversemetacentre transversemetacenter",
            "z",
        ),
        "kml": Column(
            LENGTH,
            "kml lkm kmlong kmlongitudinal longitudinalkm longkm longitudinalmetacentre longitudinalmetacenter",
            "z",
        ),
        "trim": Column(LENGTH, "trim"),
    },
    ["draft", "displacement volume"],
    "the columns draft and displacement",
    _MOST_ROWS,
    is_series=True,
)
_DENSITY = re.compile(r"(?i)(?:density|\bs\.?g\b|specific gravity|\brho\b|\u03c1)\D{0,25}(\d[.,]\d+|\d{3,4}\b)")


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
    _MOST_ROWS,
    is_series=True,
    prepare=_with_trim_headings,
)


def hydrostatics(source: Source, ship: Ship) -> list[dict[str, Any]]:
    table = Table(source, _HYDROSTATICS)
    if "displacement" in table.places and measures(table.units["displacement"], "m^3"):
        table.move("displacement", "volume")
    amount = "displacement" if "displacement" in table.places else "volume"
    rows = []
    for row in _on_even_keel(table):
        if table.value(row, "draft", required=True) == 0 or table.value(row, amount, required=True) == 0:
            table.leave_out(row, "she displaces nothing there")
        else:
            rows.append(row)
    found = _in_order(table, rows, _entries(table, rows, ship), "draft", amount)
    if "extreme" in (tags := table.meanings["draft"].tags):
        table.guess("{} is taken for the draft above the baseline, though it includes her keel", table.title("draft"))
    elif "moulded" in tags and sum(bool(one and one.key == "draft") for one in table.header.meanings) > 1:
        table.guess("the moulded draft, {}, is used", table.title("draft"))
    if amount == "displacement" and not ship.density_given:
        _require_sea_water(table, found)
    for key in ("lcb", "lcf") if ship.perpendiculars else ():
        aft, forward = ship.perpendiculars or (0, 0)
        if off := [one[key] for one in found if key in one and not 0.15 < (one[key] - aft) / (forward - aft) < 0.85]:
            raise InputError(
                f"{table.title(key)} comes to x = {off[0]:g} m, far from midships at {(aft + forward) / 2:g} m; check "
                "`length`, or set `x_from`, `x_positive` or `units`"
            )
    table.finish(found, f"drafts from {found[0]['draft']:.6g} to {found[-1]['draft']:.6g} m")
    return found


def soundings(source: Source, ship: Ship) -> list[dict[str, Any]]:
    table = Table(source, _SOUNDINGS)
    sort_out_inertia(table)
    rows, depth = _on_even_keel(table), "sounding" if "sounding" in table.places else "ullage"
    for row in rows:
        table.value(row, depth, required=True)
        table.value(row, "volume", required=True)
    found = _in_order(table, rows, _entries(table, rows, ship), depth, "volume")
    table.finish(found, f"it holds {found[-1]['volume']:,.6g} m³")
    return found


def _on_even_keel(table: Table) -> list[Row]:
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


def _entries(table: Table, rows: list[Row], ship: Ship) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = [{} for _ in rows]
    for key in (key for key in table.layout.columns if key in table.places and key != "trim"):
        values = [table.value(row, key) for row in rows]
        if table.layout.columns[key].axis:
            # An empty tank has no centre, and its table shows 0.
            empty = [not table.value(row, "volume") and table.layout is _SOUNDINGS for row in rows]
            values = [None if is_empty and not value else value for value, is_empty in zip(values, empty, strict=True)]
            values = positions(table, key, rows, values, ship, amidships=table.layout is _HYDROSTATICS)
        for entry, value in zip(found, values, strict=True):
            entry |= {} if value is None else {key: value}
    table.done()
    return found


def _in_order(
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


def _require_sea_water(table: Table, found: list[dict[str, Any]]) -> None:
    """The booklet's `density` is that of sea water unless the case gives it."""
    tags, text, last = table.meanings["displacement"].tags, " ".join(table.notes[:400]), found[-1]
    stated = [float(one.replace(",", ".")) for one in _DENSITY.findall(text)]
    stated = [one for one in (one / 1000 if one > 100 else one for one in stated) if 0.99 <= one <= 1.04]
    if "salt" in tags:
        stated = []
    elif "fresh" in tags or (
        re.search("(?i)fresh ?water(?! allow)", text) and not re.search("(?i)salt|sea ?water", text)
    ):
        stated = stated if stated and max(stated) < 1.01 else [1.0]
    elif last.get("volume") and abs(last["displacement"] / last["volume"] - 1.003) < 0.008:
        stated = stated or [1.0]
    if stated and all(abs(one - _SEA_WATER) > 0.0015 for one in stated):
        raise InputError(
            f"{table.title('displacement')} is for water of {stated[0]:g} t/m³; set density = {stated[0]:g} beside `table`"
        )
    for key in ("tpc", "mct"):
        if key in table.places and "fresh" in table.meanings[key].tags:
            table.drop(key)
