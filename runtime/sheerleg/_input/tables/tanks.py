"""Read a list of tanks."""

import contextlib
import math
import re
from pathlib import Path
from typing import Any

from sheerleg._errors import InputError
from sheerleg._input.tables import lists
from sheerleg._input.tables.cells import Row
from sheerleg._input.tables.header import Layout
from sheerleg._input.tables.headings import Column
from sheerleg._input.tables.keys import Source, names_table
from sheerleg._input.tables.positions import Ship, read_positions
from sheerleg._input.tables.summaries import TOTAL, Item
from sheerleg._input.tables.table import Table
from sheerleg._input.tables.vocabulary import DENSITY, LENGTH, MASS, NAMES, SOUNDING, ULLAGE, VOLUME
from sheerleg._input.units import Unit

_ENDS = {
    "x0": "xaft aft aftend aftbulkhead aftbhd",
    "x1": "xfwd xfore xforward fwd fore forward fwdend foreend forwardend fwdbulkhead fwdbhd",
    "y0": "ystbd",
    "y1": "yport",
    "z0": "zbottom bottom",
    "z1": "ztop top",
}
_BOX = {
    f"box.{a}{end}": Column(LENGTH, f"{a}{end} {a}{word} {word}{a} {a}{way} {_ENDS[a + end]}", a)
    for a in "xyz"
    for end, word, way in (("0", "min", "from"), ("1", "max", "to"))
}
_FILLINGS = ("mass", "fill", "sounding", "ullage", "volume")
_TANKS = Layout(
    "tanks",
    {
        "name": Column(None, f"{NAMES} tank tankname tankno compartment 탱크"),
        **_BOX,
        "file": Column(None, "file mesh"),
        "soundings": Column(None, "soundings soundingtable soundingfile soundingsfile calibration table"),
        "density": DENSITY,
        "fill": Column(
            Unit("1", least=0, most=1), "fill filling full filled %=% %full=% %fill=% percent=% percentfull=%"
        ),
        "sounding": SOUNDING._replace(names=SOUNDING.names.replace(" soundings ", " ")),
        "ullage": ULLAGE,
        "volume": VOLUME,
        "mass": MASS,
    },
    ["density", "box.x0 file soundings"],
    "the columns name and density, and x0 to z1, file or soundings; tanks with only a mass and a centre go in `weight`",
)


def tanks(source: Source, ship: Ship) -> list[dict[str, Any]]:
    table = Table(source, _TANKS)
    if "soundings" in table.places and not any(names_table(table.text(row, "soundings")) for row in table.rows):
        table.move("soundings", "sounding")
        table.find_decimal_mark()
    fills = [text for row in table.rows if (text := table.text(row, "fill")).strip("0.,")]
    if (
        fills
        and table.units["fill"]
        and not source.units
        and all(re.fullmatch(r"0?[.,]\d+|1([.,]0*)?", one) for one in fills)
    ):
        problem = 'is never over 1, and may be a share; set units = { fill = "%" } if it is not, or head it Fill'
        if any(not one.startswith("1") for one in fills):
            raise InputError(f"{table.title('fill')} {problem}")
        table.guess(f"{{}} {problem}", table.title("fill"))
    _guess_unit(table, "fill", "%", 1)
    _guess_unit(table, "density", "kg/m^3", 400)
    shapes = [any(table.text(row, key) for key in (*_BOX, "file", "soundings")) for row in table.rows]
    items = [
        Item(
            label,
            0.0 if math.isnan(mass := table.value(row, "mass") or 0.0) else mass,
            is_real=has_shape and not TOTAL.fullmatch(label),
        )
        for row, label, has_shape in zip(table.rows, lists.labels(table), shapes, strict=True)
    ]
    counted, _ = lists.without_summaries(table, table.rows, items)
    rows = [table.rows[at] for at in counted]
    found: list[dict[str, Any]] = [
        {"name": one} for one in lists.names(table, rows, [items[at].name for at in counted])
    ]
    ends = {key: read_positions(table, key, rows, ship) for key in _BOX if key in table.places}
    for at, (row, entry) in enumerate(zip(rows, found, strict=True)):
        box = {key: ends[key][at] if key in ends else None for key in _BOX}
        for key in (key for key in _BOX if box[key] is None and any(one is not None for one in box.values())):
            table.complain(row, key, "missing")
        if None not in box.values():
            # Another sign turns a pair round.
            pairs = [([box[f"box.{a}{end}"] or 0.0 for end in "01"], table.datums[f"box.{a}0"]) for a in "xyz"]
            entry["box"] = [end for pair, datum in pairs for end in (sorted(pair) if datum else pair)]
        for key in (key for key in ("file", "soundings") if table.text(row, key)):
            entry[key] = str(Path(source.table).parent / table.text(row, key))
        entry["density"] = table.value(row, "density", required=True)
        entry |= _filling(table, row, entry["density"])
    if "box.y0" in ends:
        middles = [sum(entry["box"][2:4]) if "box" in entry else None for entry in found]
        lists.check_sides(table, "box.y0", [entry["name"] for entry in found], middles)
    weighed = [entry["mass"] for entry in found if "mass" in entry]
    table.finish(found, f"mass {math.fsum(weighed):,.7g} t" if len(weighed) == len(found) else "")
    return found


def _guess_unit(table: Table, key: str, unit: str, above: float) -> None:
    """Numbers that are too large for our unit can only be in the other usual one."""
    if key in table.places and not table.units[key]:
        for row in table.rows:
            with contextlib.suppress(ValueError):
                if float(table.numbers.text(row, table.places[key])) > above:
                    table.units[key] = unit
                    table.guess("{}; `units` settles it", f"{table.title(key)} has no unit, and is read in {unit}")
                    return


def _filling(table: Table, row: Row, density: float) -> dict[str, float | None]:
    given = [key for key in _FILLINGS if table.text(row, key)]
    if not given:
        table.complain(
            row, next((key for key in _FILLINGS if key in table.places), "fill"), "missing; write 0 if it is empty"
        )
        return {}
    if given[1:]:
        others = " and ".join(map(table.title, given[1:]))
        table.guess(f"{table.title(given[0])} gives the filling, and not {others}: {{}}", table.where(row))
    if given[0] != "volume":
        return {given[0]: table.value(row, given[0])}
    table.guess("{} is taken for the liquid that is in each tank, and not for its capacity", table.title("volume"))
    return {"mass": (table.value(row, "volume") or 0.0) * density}
