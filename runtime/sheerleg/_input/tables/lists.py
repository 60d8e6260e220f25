"""What lists of weights, tanks and ropes share: their names, and their rows of totals."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Sequence

from sheerleg._errors import InputError
from sheerleg._input.tables.cells import Row, as_text, is_numeric, words_of
from sheerleg._input.tables.headings import squashed
from sheerleg._input.tables.summaries import TOTAL, Item, find_summaries
from sheerleg._input.tables.table import Table


def _text_columns(table: Table) -> list[int]:
    spare = [at for at in range(len(table.rows[0].cells)) if at not in table.places.values()]
    return [at for at in spare if any(not is_numeric(row.at(at)) and row.at(at) != "" for row in table.rows)]


def labels(table: Table) -> list[str]:
    """What each row calls itself, if anything. With no known heading, the first column of words has the names."""
    texts = [at for at in _text_columns(table) if at not in table.used and at < len(table.header.titles)]
    if "name" not in table.places:
        numbered = [at for at, title in enumerate(table.header.titles) if squashed(title) in ("no", "nr", "id")]
        for at in (texts + numbered)[:1]:
            table.places["name"], table.quantities["name"] = at, None
    # "Total" is often typed in a column before that of the names.
    before = [at for at in texts if at < min(at for key, at in table.places.items() if table.quantities[key])]
    return [
        table.text(row, "name")
        or next((as_text(row.at(at)) for at in before if not is_numeric(row.at(at)) and row.at(at)), "")
        for row in table.rows
    ]


def names(table: Table, rows: Sequence[Row], given: Sequence[str]) -> list[str]:
    """A row with no name takes the one above it, as in a merged cell. Equal names take words that set them apart."""
    found, above = [], ""
    for row, name in zip(rows, given, strict=True):
        above = name or above
        found.append(name or (f"{above} ({table.where(row)})" if above else table.where(row)))
        if not name:
            table.guess("rows with no name are counted, as {}", f"{found[-1]!r:.60}")
    counts, texts = Counter(found), _text_columns(table)
    captions = sorted((one.line, words_of(one)) for one in table.captions if one.line > table.header.sheet.header.line)
    group = ""
    for at, row in enumerate(rows):
        # A group's name may stand on its first row alone.
        group = as_text(row.at(0)) or group if texts[:1] == [0] else ""
        if counts[found[at]] > 1:
            section = [text for _, text in captions[: bisect(captions, (row.line, ""))][-1:]]
            others = [as_text(row.at(column)) for column in texts if column and row.at(column) != ""]
            apart = " ".join([*filter(None, [group]), *others][:2] or section)
            found[at] += f" ({apart:.40})" if apart else ""
    return found


def without_summaries(table: Table, rows: Sequence[Row], items: Sequence[Item]) -> tuple[list[int], int]:
    """The indices of the rows that count, and that of the last summary."""
    found = find_summaries(items)
    for at, cause in found.grave.items():
        raise InputError(
            f"{table.where(rows[at])}: {items[at].name!r:.50} {cause}; delete the rows that do not count, or if they "
            "all do, end the sheet with a row Total that has their sum"
        )
    for at in sorted(found.summaries):
        item = items[at]
        if at in found.wrong:
            nearest = found.wrong[at]
            table.leave_out(rows[at], "a total, which does not agree", told=False)
            table.guess(
                "{}; the rows are used",
                f"{table.where(rows[at])}: the total is {item.mass:,.6g} t, but the rows add up to {nearest:,.6g} t, "
                f"which is {abs(nearest - item.mass):,.6g} t {'more' if nearest > item.mass else 'less'}",
            )
        else:
            is_plain = TOTAL.fullmatch(item.name) or not (item.name or any(item.centre))
            table.leave_out(rows[at], "the sum of other rows", told=not is_plain)
    for at in sorted(found.doubts):
        table.guess(
            "counted, though it may be a total of other rows: {}; if it is, delete it or name it Total",
            f"{table.where(rows[at])} {items[at].name!r:.50}",
        )
    return [at for at in range(len(rows)) if at not in found.summaries], max(found.summaries, default=len(rows))


def check_sides(table: Table, key: str, named: Sequence[str], ys: Sequence[float | None]) -> None:
    """Names such as "No. 2 WBT (P)" show to which side y is positive."""
    agree = set()
    for name, y in zip(named, ys, strict=True):
        if y and (side := re.search(r"(?i)\b(?:(port)|stbd|starboard)\b|(?<![a-z/&'])(?:(ps?)|sb?)\W*$", name[-100:])):
            agree.add((y > 0) == bool(side[1] or side[2]))
    if agree == {False} and table.source.y_positive is None:
        table.guess(
            "{} puts what is named port to starboard, or the reverse, and is used as it stands; if it is positive to "
            'starboard, set y_positive = "starboard"',
            table.title(key),
        )
