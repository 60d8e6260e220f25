"""Read a loading sheet."""

import contextlib
import math
import re
from itertools import accumulate, islice
from typing import Any

from sheerleg._errors import InputError
from sheerleg._input.tables import lists
from sheerleg._input.tables.cells import Row, words_of
from sheerleg._input.tables.header import Layout
from sheerleg._input.tables.headings import Column
from sheerleg._input.tables.keys import Source
from sheerleg._input.tables.positions import Ship, positions
from sheerleg._input.tables.spelling import is_ours
from sheerleg._input.tables.summaries import Item, is_named_total
from sheerleg._input.tables.table import Table
from sheerleg._input.tables.vocabulary import DENSITY, FSM, INERTIA, LCG, MASS, NAMES, TCG, VCG
from sheerleg._input.tables.workbook import UNCALCULATED
from sheerleg._input.units import Unit

_YES, _NO = ("yes", "y", "true", "x", "1", "1.0", "예"), ("no", "n", "false", "0", "0.0", "아니오")
# What stands at the foot of a sheet, and is not a weight that lacks its centre.
_RESULT = re.compile(
    r"(?i)\b(g[go]?'?m|k[gmb]|[ltv]c[gbf]|mct|mtc|tpc|fs[cem]|dra(f|ugh)t|trim|heel|list|density|free surf)"
)
_DEDUCTION = re.compile(
    r"(?i)\b(deduct\w*|^less|remov(e|ed|als?)|discharged|landed|(off|un)loaded|jettisoned|ashore)\b"
)
_NO_DEDUCTIONS = "a sheet cannot deduct, so take the weight off the row that holds it, and correct that row's centre"


def _moment(axis: str, words: str) -> Column:
    ends = ("moment", "mom", "mmt", "mt", "moments")
    names = [name for word in words.split() for end in ends for name in (word + end, end + word)]
    return Column(Unit("t m"), " ".join([f"{axis}_moment", f"m{axis}", *names]), axis)


_WEIGHTS = Layout(
    "weights",
    {
        "name": Column(None, f"{NAMES} items hold cargohold | tank tankname compartment space location loadname"),
        "mass": MASS,
        "each": Column(MASS.unit, "unit_mass unitweight unitwt weighteach masseach weightperunit"),
        "quantity": Column(Unit("1", least=0), "quantity qty count pcs nooff 수량"),
        "cog.x": LCG,
        "cog.y": TCG,
        "cog.z": VCG,
        "moment.x": _moment("x", "x l long longl longitudinal lcg"),
        "moment.y": _moment("y", "y t trans transv transverse tcg"),
        "moment.z": _moment("z", "z v vert vertical vcg kg"),
        "moment": Column(Unit("t m"), "moment mom mmt moments 모멘트"),
        "fsm": FSM,
        "inertia": INERTIA,
        "density": DENSITY,
        "aboard": Column(None, "aboard onboard include included"),
        "removable": Column(None, "removable"),
    },
    ["mass each", "cog.x moment.x", "cog.z moment.z"],
    "the columns name, mass, x, y, z",
)


def weights(source: Source, ship: Ship) -> list[dict[str, Any]]:
    table = Table(source, _WEIGHTS)
    _choose_columns(table)
    rows, items = list[Row](), list[Item]()
    for row, label in zip(table.rows, lists.labels(table), strict=True):
        if is_named_total(label) and table.text(row, "mass") == UNCALCULATED:
            table.leave_out(row, "a total that was never calculated")
        elif table.text(row, "aboard").casefold() in _NO:
            table.leave_out(row, f"{table.title('aboard')} says no")
        elif not table.text(row, "mass") + table.text(row, "each") and (
            is_named_total(label) or not _free_surface(table, row)
        ):
            table.leave_out(row, "no mass", told=not is_named_total(label))
        else:
            rows.append(row)
            items.append(Item(label, _mass(table, row)))
    arms = [_arms(table, axis, rows, items, ship) for axis in "xyz"]
    items = [item._replace(centre=centre) for item, centre in zip(items, zip(*arms, strict=True), strict=True)]
    # A wrong cell is NaN, and is told with the others at the end.
    sound = [item._replace(mass=0.0, is_real=True) if math.isnan(item.mass) else item for item in items]
    counted, last_summary = lists.without_summaries(table, rows, sound)
    somewhere = next((item.centre for item in items if None not in item.centre[::2]), (0.0, 0.0, 0.0))
    found, kept = [], []
    moments = {rows[at].line: fsm for at in counted if items[at].mass and (fsm := _free_surface(table, rows[at]))}
    for at in counted:
        row, (_, mass, (x, y, z), _) = rows[at], items[at]
        fsm = _free_surface(table, row)
        if x is None and z is None and at > last_summary and mass and _RESULT.search(items[at].name):
            table.leave_out(row, "under the total, with no centre")
            continue
        if mass == 0 and fsm and (reason := _why_not_slack(table, row, items[at], moments)):
            table.leave_out(row, reason)
            continue
        if (x is None or z is None) and mass == 0:
            if not fsm:
                table.leave_out(row, "no mass")
                continue
            x, y, z = (one or 0.0 for one in somewhere)
        for key, arm in (("cog.x", x), ("cog.z", z)):
            if arm is None:
                table.complain(row, key, "missing")
        if y is None and mass and table.places.keys() & {"cog.y", "moment.y"}:
            table.guess("a blank TCG is taken for the centreline: {}", table.where(row))
        entry: dict[str, Any] = {"mass": mass, "cog": [x, y or 0.0, z]} | ({"fsm": fsm} if fsm else {})
        if word := table.text(row, "removable").casefold():
            entry["removable"] = word in _YES if word in _YES + _NO else word
        found.append(entry)
        kept.append(at)
    table.done()
    _check_deductions(table, [rows[at] for at in kept])
    if not found:
        raise InputError("no row has a weight that counts")
    named = lists.names(table, [rows[at] for at in kept], [items[at].name for at in kept])
    found = [{"name": name} | entry for name, entry in zip(named, found, strict=True)]
    if "cog.y" in table.places:
        lists.check_sides(table, "cog.y", named, [entry["cog"][1] for entry in found])
    _check_free_surface(table, [rows[at] for at in sorted(set(range(len(rows))) - set(counted))], found)
    table.finish(found, totals(found))
    return found


def totals(found: list[dict[str, Any]]) -> str:
    mass, fsm = (math.fsum(entry.get(key, 0.0) for entry in found) for key in ("mass", "fsm"))
    x, y, z = (sum(entry["mass"] * entry["cog"][axis] for entry in found) / (mass or 1) for axis in range(3))
    return f"mass {mass:,.7g} t at x = {x:z.3f}, y = {y:z.3f}, z = {z:z.3f} m" + (
        f"; FSM {fsm:,.7g} t m" if fsm else ""
    )


def _choose_columns(table: Table) -> None:
    table.sort_out_inertia()
    if "mass" in table.places:
        if "each" not in table.places and any(table.text(row, "quantity") not in ("", "1") for row in table.rows):
            table.guess(
                "{} is taken for the whole row; if it is for one piece, head it Unit weight", table.title("mass")
            )
        table.drop("each")
        table.drop("quantity")
    if "fsm" in table.places:
        table.drop("inertia")
    if "inertia" not in table.places:
        table.drop("density")
    elif "density" not in table.places:
        raise InputError(
            f"{table.title('inertia')} is a second moment of area, and gives a free-surface moment only with the "
            "liquid's density; add a column SG, or give the FSM in t m"
        )
    if not table.places.keys() & {"cog.y", "moment.y"}:
        table.guess("there is no column for {}, so every weight is taken to be on the centreline", "y (TCG)")
    # A moment with no unit is the table's mass times its length.
    mass = table.units.get("mass") or table.units.get("each") or "t"
    for key, arm in [*((f"moment.{axis}", f"cog.{axis}") for axis in "xyz"), ("fsm", "cog.z")]:
        if key in table.places and not table.units[key] and (mass, table.units.get(arm) or "m") != ("t", "m"):
            table.units[key] = f"{mass} {table.units.get(arm) or 'm'}"
            if key == "fsm" and not is_ours(table.units[key], "t m"):
                table.guess(
                    "{}; `units` settles it", f"{table.title(key)} has no unit, and is read in {table.units[key]}"
                )


def _mass(table: Table, row: Row) -> float:
    if re.match(r"[-\u2212(] ?[\d.,]*[1-9]", text := table.text(row, "mass")):
        table.complain(row, "mass", f"expected at least 0 (found {text!r:.70}); {_NO_DEDUCTIONS}")
        return math.nan
    if "mass" in table.places:
        return table.value(row, "mass") or 0.0
    count = table.value(row, "quantity", required=bool(table.text(row, "each"))) if "quantity" in table.places else 1.0
    return (table.value(row, "each") or 0.0) * (count or 0.0)


def _free_surface(table: Table, row: Row) -> float:
    if inertia := table.value(row, "inertia"):
        return inertia * (table.value(row, "density", required=True) or 0.0)
    return table.value(row, "fsm") or 0.0


def _why_not_slack(table: Table, row: Row, item: Item, moments: dict[int, float]) -> str:
    """Of a row with a free surface and no mass. `moments` are those of the rows with a mass, by line."""
    fsm, is_placed = _free_surface(table, row), item.centre[0] is not None
    if is_placed and re.search("(?i)max", table.title("fsm" if "fsm" in table.places else "inertia")):
        return "empty, so it has no free surface"
    above = islice((one for line, one in reversed(moments.items()) if line < row.line), 1000)
    if not is_placed and any(
        abs(one - fsm) <= 0.005 * fsm + 0.5 for one in [*accumulate(above), sum(moments.values())] if one
    ):
        return "the sum of other rows' free surface"
    if moments and not is_placed and (not item.name or _RESULT.search(item.name)):
        table.complain(
            row, "fsm", "this may be a total, but other rows do not add up to it; delete it, or name its tank"
        )
    table.guess("a free surface with no mass is counted: {}", table.where(row))
    return ""


def _check_deductions(table: Table, rows: list[Row]) -> None:
    """A heading or a remark may say that a weight comes off, though it has no minus sign."""
    for row in [*(one for one in table.captions if table.rows[0].line < one.line < table.rows[-1].line), *rows]:
        if word := _DEDUCTION.search(words_of(row)):
            if re.search(r"(?i)\bdeduct|^less\b", words_of(row)):
                raise InputError(f"{table.where(row)} says {word[0]!r}; {_NO_DEDUCTIONS}")
            table.guess(
                "every weight is added, though {}; delete any that is off", f"{table.where(row)} says {word[0]!r}"
            )


def _arms(table: Table, axis: str, rows: list[Row], items: list[Item], ship: Ship) -> list[float | None]:
    """The centres, which a column of moments checks or stands in for."""
    key, moment = f"cog.{axis}", f"moment.{axis}"
    values: list[float | None] = []
    for row, item in zip(rows, items, strict=True):
        is_unworked = is_named_total(item.name) and table.text(row, key) == UNCALCULATED
        arm, implied = None if is_unworked else table.value(row, key), None
        if table.text(row, moment) and item.mass:
            if key not in table.places:
                implied = (table.value(row, moment) or 0.0) / item.mass
            with contextlib.suppress(ValueError):
                implied = table.number(row, moment) / item.mass
        if (
            arm is not None
            and implied is not None
            and abs(abs(arm) - abs(implied)) > 0.01 * abs(arm) + 0.06 + 0.5 / item.mass
        ):
            table.guess(
                f"{table.title(moment)} is not the mass times {table.title(key)}, which is used: {{}}", table.where(row)
            )
        values.append(implied if key not in table.places else arm)
    key = key if key in table.places else moment
    return positions(table, key, rows, values, ship) if key in table.places else values


def _check_free_surface(table: Table, summaries: list[Row], found: list[dict[str, Any]]) -> None:
    """A sheet may give the free surface of a group on its summary alone."""
    counted = math.fsum(entry.get("fsm", 0.0) for entry in found)
    for row in summaries if "fsm" in table.places else ():
        with contextlib.suppress(ValueError):
            if (stated := table.number(row, "fsm")) > 1.01 * counted + 1:
                table.guess(
                    f"{{}}, but the rows that count have {counted:,.6g} t m",
                    f"{table.where(row)} has an FSM of {stated:,.6g} t m",
                )
