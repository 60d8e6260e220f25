"""Read a list of ropes, or the readings of their load cells."""

import math
import re
from typing import Any

from sheerleg._input.tables import lists
from sheerleg._input.tables.header import Layout
from sheerleg._input.tables.headings import Column
from sheerleg._input.tables.keys import Source
from sheerleg._input.tables.positions import Ship, read_positions
from sheerleg._input.tables.summaries import TOTAL
from sheerleg._input.tables.table import Table
from sheerleg._input.tables.vocabulary import LENGTH, NAMES
from sheerleg._input.tables.wording import in_heading
from sheerleg._input.units import Unit

_ANGLE, _LOAD = Unit("deg", least=-360, most=360), Unit("tf", above=0)
_NO_READING = re.compile(r"(?i)(av(era)?ge?|mean|median|(max|min)(imum)?|peak|st(d|andard)|zero|tare|평균)\b")
_LIMITS = ("capacity", "swl", "wll")
_ROPES = Layout(
    "ropes",
    {
        "name": Column(None, f"{NAMES} rope ropeno ropeid sling wire line 로프 | lug padeye liftpoint"),
        "crane": Column(None, "crane cranename 크레인"),
        **{f"lug.{a}": Column(LENGTH, f"{a} lug{a} {a}lug padeye{a} liftpoint{a}", a) for a in "xyz"},
        **{f"hook.{a}": Column(LENGTH, f"hook_{a} {a}hook", a) for a in "xyz"},
        "tension": Column(Unit("tf", least=0), "tension held heldtension 장력"),
        "ea": Column(_LOAD, "ea axialstiffness stiffnessea"),
        "capacity": Column(
            _LOAD,
            " ".join(of + word for of in ("", "rope", "sling", "wire", "rated") for word in _LIMITS)
            + " safeworkingload workingloadlimit allowableload 용량",
        ),
        "crane_capacity": Column(
            _LOAD, "crane_capacity " + " ".join(of + one for of in ("crane", "hook") for one in _LIMITS)
        ),
        "length": Column(Unit("m", above=0), "length ropelength slinglength unstretchedlength 길이"),
        "length_error": Column(LENGTH, "length_error"),
    },
    ["lug.x", "lug.y", "lug.z"],
    "the columns name, x, y, z",
    most_rows=10_000,
    # Rigging in feet is as often in short tons.
    long_tons=False,
)
_READINGS = Layout(
    "readings",
    {
        "heel": Column(_ANGLE, "heel", "y"),
        "trim": Column(_ANGLE, "trim"),
        "label": Column(None, "reading no time date remarks notes unit units"),
    },
    [],
    "a column for each rope",
    others=Unit("tf", least=0),
)


def ropes(source: Source, ship: Ship) -> list[dict[str, Any]]:
    table = Table(source, _ROPES)
    if "crane" in table.places and "name" not in table.places:
        table.move("crane", "name")
    rows, given = [], []
    for row, label in zip(table.rows, lists.labels(table), strict=True):
        if TOTAL.fullmatch(label):
            table.leave_out(row, "a total", told=False)
        else:
            rows.append(row)
            given.append(label)
    found: list[dict[str, Any]] = [{"name": name} for name in lists.names(table, rows, given)]
    for point in ("lug", "hook"):
        keys = [f"{point}.{axis}" for axis in "xyz"]
        columns = [
            read_positions(table, key, rows, ship) if key in table.places else [None] * len(rows) for key in keys
        ]
        for row, entry, *at in zip(rows, found, *columns, strict=True):
            if point == "lug" or at != [None] * 3:
                entry[point] = at
                for key in (key for key, one in zip(keys, at, strict=True) if one is None):
                    table.complain(row, key, "missing")
    for row, entry in zip(rows, found, strict=True):
        for key in (key for key in table.places if key != "name" and "." not in key and table.text(row, key)):
            entry[key] = table.value(row, key) if table.quantities[key] else table.text(row, key)
    table.finish(found)
    return found


def readings(source: Source, ship: Ship) -> list[dict[str, Any]]:
    table, found = Table(source, _READINGS), []
    noted = (in_heading(one, "y")[0].sign for text in table.notes[:400] for one in re.findall("(?i)heel[^;]*", text))
    to_port = "heel" in table.places and (table.meanings["heel"].datum.sign or next(filter(None, noted), 0)) > 0
    others = [any(_NO_READING.match(str(cell)) for cell in row.cells[:2]) for row in table.rows]
    for row, is_other in zip(table.rows, others, strict=True):
        if is_other and not all(others):
            table.leave_out(row, "not a reading, and not taken off the others")
            continue
        if TOTAL.fullmatch(next(str(cell) for cell in row.cells if cell != "")):
            table.leave_out(row, "a total", told=False)
            continue
        keys = [key for key in table.places if key.startswith("tension.")]
        tensions = {key.removeprefix("tension."): table.value(row, key, required=True) or 0.0 for key in keys}
        for name in [name for name in tensions if TOTAL.fullmatch(name)]:
            if not math.isclose(stated := tensions.pop(name), total := sum(tensions.values()), rel_tol=5e-3):
                table.guess("{}", f"a total is {stated:,.6g} tf, and its row has {total:,.6g} tf")
        angles = {key: table.value(row, key) for key in ("heel", "trim") if table.text(row, key)}
        # Her heel is positive to starboard.
        if heel := angles.get("heel"):
            side = table.side(row, "heel")
            angles["heel"] = -side * abs(heel) if side else -heel if to_port else heel
        found.append({**angles, "tensions": tensions})
    table.finish(found)
    return found
