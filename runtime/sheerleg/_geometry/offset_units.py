"""What a table of offsets says only once, in its title or in some headings, of numbers that have no unit."""

import re
from pathlib import Path
from typing import NamedTuple

from sheerleg._errors import InputError
from sheerleg._geometry.keys import Hull
from sheerleg._geometry.offset_cells import column, label, unit_in
from sheerleg._input.tables.cells import is_comment
from sheerleg._input.tables.sheet import TITLE_ROWS, Sheet, grids
from sheerleg._input.text import note, recording

_WORDS = {"ft": "feet", "in": "inches", "mm": "millimetres", "cm": "centimetres", "m": "metres"}
_SPELLINGS = {
    "ft": r"(?:ft|feet|foot)(?:\W*(?:and )?in(?:ch(?:es)?|s)?\b)?",
    "in": r"inch(?:es)?|(?<=[\[(])in(?=[\])])|(?:(?<=: )|(?<=units ))in(?=\W*$)",
    "mm": r"mm|millimet(?:re|er)s?",
    "cm": r"cm|centimet(?:re|er)s?",
    "m": r"m(?![./]\w)|met(?:re|er)s?",
}
# A line that speaks of the table's own numbers, and not of her plating or her home port.
_OF_THE_TABLE = (
    r"\b(?:offsets|dimensions|units?|all|lengths|values|measurements|breadths|ordinates|in (?:decimal )?f(?:ee)?t)\b"
    r"|[\[(]f(?:ee)?t\b|^\W*(?:in )?[a-z]+\W*$"
)


class Stated(NamedTuple):
    """`unit` is that of a bare number, and is empty for metres. `named` are all that bear on it."""

    unit: str
    named: frozenset[str]
    in_doubt: bool

    def tell(self) -> None:
        """For a table that has bare numbers."""
        names = " and ".join(sorted(_WORDS[unit] for unit in self.named))
        fix = "give each column its unit, in its heading or in a row under it"
        if self.unit:
            note(f"it names {names}, so its lengths with no unit are read in {names}; if they are not, {fix}")
        elif self.in_doubt:
            raise InputError(f"it names {names}, and some of its lengths have no unit; {fix}")
        elif self.named & {"ft", "in"}:
            note(f"it names {names}, but its lengths with no unit are read in metres; if they are not, {fix}")


def title_of(path: Path, sheet: Sheet, hull: Hull) -> str:
    """The rows above the header, and any comments."""
    with recording():
        rows = next((rows for _, rows, *_ in grids(path, hull) if sheet.header in rows[:TITLE_ROWS]), [])
    skipped = [row for row in rows if row.line < sheet.header.line or is_comment(row)]
    return "\n".join(" ".join(map(str, row.cells)) for row in skipped).casefold()


def stated_units(title: str, sheet: Sheet, hull: Hull) -> Stated:
    headed: set[str] = set()
    for row in (sheet.header, *sheet.rows[:3], sheet.rows[-1]):
        for cell in row.cells:
            one = label(cell)
            unit = "ft" if one and "'" in str(cell) else one.unit if one else unit_in(cell) or column(cell)[1]
            headed |= _units_in(f"({unit})")
    # `scale` is the user's own answer to a title. "A 40 ft launch" does not say what the table is in.
    title = title if hull.scale == 1 else ""
    lines = re.sub(r"\d[ -]?[a-z]+", "", title).splitlines()
    titled = {unit for line in lines if re.search(_OF_THE_TABLE, line) for unit in _units_in(line)}
    # Heights in millimetres often stand beside metres, but feet do not.
    said = titled or (headed if headed & {"ft", "in"} else set())
    named = frozenset(headed | _units_in(title))
    if len(said) == 1 and said != {"m"} and (titled or said == {"ft"}):
        return Stated(min(said), frozenset(said), False)
    return Stated("", named - {"ft", "in"} if titled == {"m"} else named, bool(said) and "m" not in said)


def _units_in(text: str) -> set[str]:
    found = set()
    for unit, spelling in _SPELLINGS.items():
        text, count = re.subn(rf"(?<![a-z])(?:{spelling})(?![a-z])", " ", text)
        found |= {unit} if count else set()
    return found


def check_halves(title: str) -> None:
    if re.search("half|semi|½|1/2|/ ?2", title):
        return
    if found := re.search(r"\b(?:full|whole|total)[ -](?:breadth|beam|width)s?\b(?!\W*\d)", title):
        raise InputError(f"it is headed {found[0]!r}, but a table of offsets holds half-breadths; halve them")
    if found := re.search(r"\b(?:breadths|widths)\b", title):
        note(f"it is headed {found[0]!r}, and they are read as half-breadths")
