"""The unit of each column: the case's, its heading's, a note's, or what the rest of the table implies."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from sheerleg._errors import InputError
from sheerleg._input.tables.cells import as_text, is_numeric, words_of
from sheerleg._input.tables.headings import squashed
from sheerleg._input.tables.spelling import is_ours, is_unit, measures, spelled

if TYPE_CHECKING:
    from sheerleg._input.tables.table import Table

_IN_FEET = {"m": "ft", "t/cm": "LT/in", "t m/cm": "ft LT/in", "m^4": "ft^4"}
_GENERAL = re.compile(
    r"(?i)\b(all|units?|dimensions?|lengths?|distances?|measure\w*|values?|figures?|table|data)\b|^\W*$"
)
_POSITIONS = re.compile(r"(?i)\b(cent(re|er)s?|positions?|levers?|arms?|co-?ordinates?|cogs?)\b")
_STATEMENT = re.compile(r"(?i)\b(?:in|en)\b|(?<=\bunits)\b|(?<=\bunit)\b|단위|[\[(]")
_FEET_MARK = re.compile(r"\d ?['\u2019\u2032](?!\d{3})|(?i:ft) ?\d")
# Units that no other word looks like. After a number, as in "40 ft", one says nothing of a column.
_FOREIGN = re.compile(
    r"(?i)(?<![\w/])(?<!\d[ -])(?<!per )((?-i:kg)|kgs|kilo(gram)?s|lbs?|pounds|kips?|kn|lt|(long|short) tons?|ft|feet"
    r"|pieds|inches|[cm]m|gallons|bbls?|barrels|lit(re|er)s)\b"
)
_IMPERIAL = re.compile(r"(?i)\b(imperial|english|british|u\.?s\.?) units|\bunits\W+(imperial|english|british|u\.?s\b)")
# "Lashing weights in kg" speaks of some weights alone.
_SOME = re.compile(
    r"(?i)\b(?!all|the|and|note|nb|unit|item|condition|list|sheet)[a-z]+ (weights?|masses|loads)\s*(are\s*)?$"
)
_UNSURE = re.compile(
    rf"{_IMPERIAL.pattern}|\b(weights?|masses) (are )?(in (kgs?|lbs?|pounds|kips|kn|lt|(long|short) tons)\W*$"
    r"|in thousands|x ?10)"
)


def settle_units(table: "Table") -> None:
    """Fill `table.units`, and set what "tons" means."""
    units, symbols = table.units, {key: one.symbol for key, one in table.quantities.items() if one}
    given = {table.words.key_of(key, "units"): unit for key, unit in (table.source.units or {}).items()}
    if absent := [key for key in given if key not in table.places]:
        raise InputError(f"units.{table.words.label(absent[0])}: the table has no such column")
    units |= {key: given.get(key, one.unit) for key, one in table.meanings.items()}
    stated = list(dict.fromkeys(one for text in table.notes[:400] for one in _statements(text)))
    for key, symbol in symbols.items():
        if not units[key] and not table.meanings[key].implied and (unit := _from_notes(table, key, symbol, stated)):
            units[key] = unit
            if not is_ours(unit, symbol):
                table.guess("a note gives the unit of {}", f"{table.title(key)} as {unit}")
    _check_unread(table, symbols, set(given))
    lengths = {key: _length_unit(table, key) for key, symbol in symbols.items() if symbol == "m"}
    hints = [one.implied or units[key] for key, one in table.meanings.items() if symbols.get(key, "m") != "m"]
    is_imperial = any(re.search(r"(?i)\b(lt|long|lbs?|kips?|ft\d?)\b", one) for one in hints)
    is_imperial |= any(map(_IMPERIAL.search, table.notes[:400]))
    is_metric = any(one and one not in ("ft", "in") for one in lengths.values())
    in_feet = not is_metric and (any(lengths.values()) or (is_imperial and table.layout.kind == "booklet"))
    table.tons = "LT" if in_feet and table.layout.long_tons else "t" if is_metric and not is_imperial else "tons"
    for key, symbol in symbols.items():
        implied = table.meanings[key].implied
        if symbol in ("t/cm", "t m/cm") and units[key] and not re.search("(?i)/|per", units[key]):
            units[key] += "/" + (implied.partition("/")[2] or ("in" if in_feet else "cm"))
        units[key] = units[key] or implied
        if units[key] or not _has_bare_numbers(table, key):
            continue
        if lengths.get(key) == "ft" or (in_feet and symbol in _IN_FEET):
            units[key] = _IN_FEET[symbol]
        elif in_feet and key in ("displacement", "fsm") and table.layout.kind != "weights":
            units[key] = "LT" if symbol == "t" else "ft LT"
        elif in_feet and key == "volume" and table.layout.kind == "booklet":
            units[key] = "ft^3"
        elif in_feet and symbol == "m^3":
            raise InputError(
                f'{table.title(key)} has no unit in a table in feet; give it, as in units = {{ volume = "bbl" }}'
            )
        if units[key] or (in_feet and symbol in ("t", "tf")) or (is_imperial and not is_metric and symbol == "m"):
            table.guess(
                "beside feet or long tons, a column with no unit is a guess: {}; `units` settles it",
                f"{table.title(key)} is read in {units[key] or symbol}",
            )


def _check_unread(table: "Table", symbols: dict[str, str], given: set[str]) -> None:
    """Units that the notes or the other headings name, and that a column is not read in."""
    forces = [title for at, title in enumerate(table.header.titles) if at != table.places.get("ea")]
    for key, symbol in symbols.items():
        if key in given or symbol in ("1", "deg") or not _has_bare_numbers(table, key):
            continue
        unit, title = table.units[key] or table.meanings[key].implied, table.title(key)
        remedy = "put it in the heading, or in `units`"
        if not unit and symbol == "tf" and key != "ea" and not re.search("(?i)total|sum", key):
            for other in (one for one in forces if re.search(r"(?i)(?<![a-z])(kn|kips?|lb[sf]?|kgf?)\b", one)):
                raise InputError(f"{title} has no unit, beside {other!r:.50}; {remedy}")
        for row in table.captions[:400]:
            text = words_of(row, ", ")[:300]
            named = [one[0] for one in _FOREIGN.finditer(text) if measures(one[0], symbol)]
            if named and text in table.midway:
                if _spelling(table.meanings[key].unit, symbol) != _spelling(named[0], symbol):
                    raise InputError(
                        f"{table.where(row)}: {text!r:.60} names a unit for some rows; write it in their cells, as in "
                        f"800 {named[0]}, and take it out of that line"
                    )
            elif not unit and symbol == "t" and _UNSURE.search(text) and table.layout.kind != "booklet":
                raise InputError(f"{title} has no unit, and {text!r:.60} does not settle it; {remedy}")
            elif named and not unit:
                table.guess("{} names a unit, and is not used; if it applies, set `units`", f"{text!r:.80}")


def _has_bare_numbers(table: "Table", key: str) -> bool:
    cells = (as_text(row.at(table.places[key])) for row in table.rows)
    return any(re.fullmatch(r"[-+\d.,e ]+", cell) and re.search("[1-9]", cell.partition("e")[0]) for cell in cells)


def _spelling(unit: str, symbol: str) -> str:
    ours = spelled(unit, symbol, "LT")[0] if measures(unit, symbol) else ""
    return "ft" if ours in ("ft", "feet", "foot") else "in" if ours.startswith("in") else ours


def _length_unit(table: "Table", key: str) -> str:
    """From its heading, or from cells such as 10'-3"."""
    if ours := _spelling(table.units[key], "m"):
        return ours
    cells = [cell for row in table.rows if isinstance(cell := row.at(table.places[key]), str) and is_numeric(cell)]
    in_feet = any(map(_FEET_MARK.search, cells)) or (
        any(cell.endswith("ft") for cell in cells) and not _has_bare_numbers(table, key)
    )
    return "ft" if in_feet else "m" if any(re.search(r"\d ?m$", cell) for cell in cells) else ""


def _statements(text: str) -> Iterator[tuple[str, str]]:
    """Each unit in a note such as "Weights in kg, distances in feet", with the words that say what has it."""
    subject, is_open = "", False
    # "Units: LT/ft" names two, and "Feet above MLLW" one.
    text = re.sub(r"(?i)(\bunits\W+\w+) ?[-/] ?(?=(ft|feet|in|[cm]?m)\b)", r"\1, ", text[:300])
    for clause in re.split(
        r"[,;&]|\band\b|\. ", re.sub(r"(?i)^\W*(?=(feet|ft|inches|cm|\w*met(re|er)s) (above|relative)\b)", "in ", text)
    ):
        head, *tail = _STATEMENT.split(clause, maxsplit=1)
        if tail:
            subject, is_open = f"{'' if is_open else subject} {head}", True
        words = re.sub(r"(?i)^[\s:=]*(?:are |in )*", "", tail[0] if tail else head).strip(" .)]").split()
        unit = next((one for end in (3, 2, 1) if is_unit(one := " ".join(words[:end]).strip("[()]"))), "")
        if unit and is_open:
            if not _SOME.search(subject) and not {"is", "are", "see"} & set(words):
                yield subject, unit
        elif not tail:
            subject, is_open = f"{'' if is_open else subject} {head}", False


def _from_notes(table: "Table", key: str, symbol: str, stated: list[tuple[str, str]]) -> str:
    column = table.layout.columns.get(key)
    names = {squashed(one) for one in column.names.split()} if column else {"tension", "load", "reading"}
    own, general = set(), set()
    for subject, unit in (one for one in stated if symbol != "1" and measures(one[1], symbol)):
        words = {form for word in subject.split() for form in (squashed(word), squashed(word).removesuffix("s"))}
        if names & words - {""} or (column and column.axis and _POSITIONS.search(subject)):
            own.add(unit)
        elif _GENERAL.search(subject) or not (
            (other := table.words.meaning([re.sub(r"s\b", "", subject.strip())])) and other.key != "date"
        ):
            general.add(unit)
    found = {spelled(unit, symbol, "LT")[0]: unit for unit in sorted(own or general)}
    if len(found) > 1:
        raise InputError(
            f"{table.title(key)} has no unit, and the notes name {' and '.join(found.values())}; give it, as in "
            f'units = {{ {table.words.label(key)} = "{next(iter(found))}" }}'
        )
    return next(iter(found.values()), "")
