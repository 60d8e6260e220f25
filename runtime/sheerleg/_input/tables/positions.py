"""Bring a table's positions into the ship frame, from the datum and sign that the case or the table names."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from sheerleg._errors import InputError
from sheerleg._input.tables.cells import Row
from sheerleg._input.tables.table import Table
from sheerleg._input.tables.wording import Datum, about, in_note, unread

_NAMES = {"aft": "the aft perpendicular", "midships": "midships", "forward": "the forward perpendicular"}
_SHARES = {"aft": 0.0, "midships": 0.5, "forward": 1.0}
_WAYS = {("x", 1): "forward", ("x", -1): "aft", ("y", 1): "to port", ("y", -1): "to starboard", ("z", 1): "up"}


class Ship(NamedTuple):
    """What the case knows: the x of her perpendiculars, the z of her baseline, and whether it gives a density."""

    perpendiculars: tuple[float, float] | None = None
    baseline: float = 0.0
    density_given: bool = False


def positions(
    table: Table, key: str, rows: Sequence[Row], values: Sequence[float | None], ship: Ship, amidships: bool = False
) -> list[float | None]:
    """`values` are the column's numbers, in metres. Those that lie `amidships`, as an LCB does, show their datum."""
    axis, sides = table.layout.columns[key].axis, [table.side(row, key) for row in rows]
    numbers = [one for one in values if one is not None and math.isfinite(one)]
    origin, sign = _stated(table, key, axis)
    guessed = []
    if not (sign or any(sides) or origin not in ("", "midships")):
        table.unsigned.add(key)
    # Japanese and Korean yards write MID.G, with minus for forward.
    is_minus_forward = bool(re.match(r"(?i)\W(mid\W?|[⊗⦻])[gbf]\b", table.title(key)))
    if is_minus_forward and origin == "":
        origin = "midships"
    if axis == "x" and origin == "" and numbers:
        if amidships and ship.perpendiculars:
            origin = _likely_origin(sum(numbers) / len(numbers), ship.perpendiculars, any(sides))
        elif any(sides):
            origin = _likely_side_origin(numbers, sides, ship)
        guessed += ["`x_from`"] if origin else []
    is_at_stern = ship.perpendiculars and abs(ship.perpendiculars[0]) < abs(sum(ship.perpendiculars)) / 2
    if axis == "x" and origin == "" and sign < 0 and is_at_stern and not table.source.x_positive:
        raise InputError(f"{table.title(key)} is positive aft, but nothing says from where; set `x_from`")
    for row, value, side in zip(rows, values, sides, strict=True) if any(sides) and not sign else ():
        if value and not side and (value < 0 or 1 in sides):
            table.complain(
                row, key, f"others have a letter for their side, and this has none; add it, or set `{axis}_positive`"
            )
    if not sign:
        sign = -1 if is_minus_forward or (origin == "forward" and sum(numbers) > 0) else 1
        is_open = origin == "midships" and any(value and not side for value, side in zip(values, sides, strict=True))
        guessed += ["`x_positive`"] if is_open else []
    start = _start(table, key, axis, origin, ship)
    place = _NAMES.get(origin, f"the {origin}") if isinstance(origin, str) else f"{axis} = {origin:g} m"
    way = "by its letters" if any(sides) else f"positive {_WAYS[axis, sign]}"
    table.datums[key] = (
        "" if (origin, sign, any(sides)) == ("", 1, False) else f"from {place}, {way}" if origin != "" else way
    )
    is_given = {"x": table.source.x_from, "y": table.source.y_positive, "z": table.source.z_from}[axis] is not None
    is_given = is_given or (axis == "x" and origin == "" and table.source.x_positive is not None)
    if guessed:
        sentence = f"{{}}: taken to be {table.datums[key]}, which is a guess; set {' and '.join(guessed)} to settle it"
        table.guess(sentence, table.title(key))
    elif (start or sign < 0 or any(sides)) and not is_given:
        table.guess(f"{{}}: measured {table.datums[key]}, and converted to the ship frame", table.title(key))
    return [
        None if value is None else start + (side * abs(value) if side else sign * value)
        for value, side in zip(values, sides, strict=True)
    ]


def _stated(table: Table, key: str, axis: str) -> tuple[str | float, int]:
    """The case comes first, then the column's heading, the other headings on its axis, and the notes."""
    source, columns = table.source, table.layout.columns
    given = {"x": source.x_from, "y": None, "z": source.z_from}[axis]
    word = {"x": source.x_positive, "y": source.y_positive, "z": None}[axis]
    own = table.meanings[key].datum
    beside = [one.datum for other, one in table.meanings.items() if other in columns and columns[other].axis == axis]
    notes = {text: about(text, key) for text in table.notes[:400]}
    noted = [in_note(text, axis) for text in notes.values()]
    origins = {one.origin for one in beside if one.origin} or {one.origin for one in noted if one.origin}
    origin = given if given is not None else own.origin or _single(table, key, origins, f"{axis}_from")

    def signs(datums: list[Datum]) -> set[int]:
        return {one.sign for one in datums if one.sign and (one.origin in ("", origin) or given is not None)}

    found = {1 if word in ("forward", "port") else -1} if word else signs([own]) or signs(beside) or signs(noted)
    keys = {"x": "`x_from` and `x_positive`", "y": "`y_positive`", "z": "`z_from`"}[axis]
    for line, text in notes.items() if not word or (axis == "x" and given is None) else ():
        point, side, signed = unread(text, axis)
        said = in_note(text, axis) if line in table.midway and given is None else own
        if said.origin not in ("", "aft", "baseline", own.origin) or said.sign < min(own.sign, 0):
            raise InputError(f"{line!r:.80} may hold for some rows alone; give those their own file, or set {keys}")
        if signed and not found and (axis != "z" or given is None):
            raise InputError(f"cannot tell what {line!r:.80} says of the sign of {table.title(key)}; set {keys}")
        if (point and given is None and not own.origin) or (side and not found and given is None):
            table.guess(f"{{}} names a side or a datum, and is not used; if it applies, set {keys}", f"{line!r:.80}")
    return origin, int(_single(table, key, set(map(str, found)), f"{axis}_positive") or 0)


def _single(table: Table, key: str, found: set[str], setting: str) -> str:
    if len(found) > 1:
        raise InputError(f"the table says two things of how {table.title(key)} is measured; set `{setting}`")
    return next(iter(found), "")


def _likely_origin(mean: float, ends: tuple[float, float], is_lettered: bool) -> str:
    """Empty if the ship frame puts it near midships."""
    length, middle = ends[1] - ends[0], sum(ends) / 2
    if abs(mean - middle) < length / 4 and not is_lettered:
        return ""
    if abs(mean) < length / 4:
        return "midships"
    return "aft" if mean > 0 and abs(ends[1]) > length / 4 else "forward"


def _likely_side_origin(numbers: list[float], sides: list[int], ship: Ship) -> str:
    """F and A are from midships, unless they all point one way and reach beyond her end."""
    ends = ship.perpendiculars
    if ends and len(set(sides) - {0}) == 1 and max(numbers) > 0.55 * (ends[1] - ends[0]):
        return "aft" if 1 in sides else "forward"
    return "midships"


def _start(table: Table, key: str, axis: str, origin: str | float, ship: Ship) -> float:
    if not isinstance(origin, str):
        return origin
    if origin in _SHARES and ship.perpendiculars:
        aft, forward = ship.perpendiculars
        return aft + _SHARES[origin] * (forward - aft)
    if origin == "aft" and table.source.x_from is None:
        table.guess(
            "{}: the aft perpendicular is taken to be at x = 0; if it is not, set `x_from` to its x", table.title(key)
        )
    elif origin in _SHARES:
        raise InputError(
            f"{table.title(key)} is measured from {_NAMES[origin]}, and the case does not say where that is; set "
            "`x_from` beside `table` to its x in the ship frame"
        )
    elif origin == "other":
        remedy = (
            "measure it from the centreline" if axis == "y" else f"set `{axis}_from` to its {axis} in the ship frame"
        )
        raise InputError(f"{table.title(key)} is measured from a point that the case does not know; {remedy}")
    return ship.baseline if origin == "baseline" else 0.0


def read_positions(
    table: Table, key: str, rows: Sequence[Row], ship: Ship, required: bool = False
) -> list[float | None]:
    return positions(table, key, rows, [table.value(row, key, required) for row in rows], ship)
