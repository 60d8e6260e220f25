"""Choose the column for each key, and fold into it any column that only qualifies its numbers."""

import re
from collections import Counter
from itertools import pairwise

from sheerleg._errors import InputError
from sheerleg._input.tables.cells import BLANKS, MERGED, Cell, Row, as_text, is_comment, is_numeric, with_suffix
from sheerleg._input.tables.header import Header, Layout
from sheerleg._input.tables.headings import Column, Meaning, Vocabulary, squashed
from sheerleg._input.tables.spelling import SIDES, is_unit, measures

_SIDE_WORDS = "|".join(SIDES)
_SIDED = re.compile(
    rf"(?i)(?P<number>.*?[\d'\"]|.*\d ?(?:m|ft)) ?\(?(?P<side>{_SIDE_WORDS})\.?\)?"
    rf"|\(?(?P<first>{_SIDE_WORDS})\.?\)? ?(?P<then>[\d.].*)"
)
_NUMBER_AND_REST = re.compile(r"[-+\u2212(]?[\d.,' ]*\d(?:e[-+]?\d+)?\)? ?(.*)")
# Words that may differ between the blocks of one table.
_WATERS = re.compile(
    r"(?i)\b((1st|2nd|3rd|4th|first|second) )?(high|low|[hl]w|[pb]m|water|tide|time|height|고조|저조)s?( ?[1-4])?\b"
)
_DITTO = re.compile(r"(?i)do\.?|ditto|[\"\u3003\u201d]")


def in_one_block(header: Header, rows: list[Row], layout: Layout) -> tuple[Header, list[Row]]:
    """A series that is printed in blocks side by side, as one. Columns before the first block belong to them all."""
    keys = [one.key if one and one.doubt < 2 else "" for one in header.meanings]
    needed = [next((key for key in some.split() if key in keys), "") for some in layout.required]
    places = [[at for at, key in enumerate(keys) if key == one] for one in needed]
    if not (layout.is_series and all(needed) and places[0][1:]) or len({len(one) for one in places}) > 1:
        return header, rows
    first, step = min(one[0] for one in places), places[0][1] - places[0][0]
    if max(one[0] for one in places) >= first + step or any(
        one != [*range(one[0], one[-1] + 1, step)] for one in places
    ):
        return header, rows
    if first and keys[first - 1] and keys[first - 1] == keys[first - 1 + step]:
        first -= 1
    starts = range(first, first + step * len(places[0]), step)
    said = [
        [one and (one.key, one.unit, one.datum, one.trim) for one in header.meanings[at : at + step]] for at in starts
    ]
    if any(a != b for block in said for a, b in zip(said[0], block, strict=False)):
        return header, rows
    _require_one_heading(header, starts)
    stacked = []
    for row in rows:
        blocks = [[row.at(column) for column in range(at, at + step)] for at in starts]
        filled = [block for block in blocks if any(map(is_numeric, block))]
        if "date" in keys[first:] and any(block[keys.index("date", first) - first] == "" for block in filled):
            raise InputError(f"line {row.line}: a block has no date; in blocks side by side, every row needs its own")
        stacked += [Row(row.line, [*map(row.at, range(first)), *block]) for block in filled] or [row]
    return header._replace(titles=header.titles[: first + step], meanings=header.meanings[: first + step]), stacked


def _require_one_heading(header: Header, starts: range) -> None:
    """Blocks under different days, ports, tanks or halves of the day are not one series."""
    for row in header.grid.rows[max(header.start - 3, 0) : header.end]:
        heads = [" ".join(as_text(row.at(at)) for at in range(one, one + starts.step)).strip() for one in starts]
        if any(heads[1:]) and not is_comment(row) and len({squashed(_WATERS.sub("", one)) for one in heads}) > 1:
            raise InputError(
                f"line {row.line}: blocks side by side have different headings, {heads[0]!r:.40} and "
                f"{next(one for one in heads if one != heads[0])!r:.40}; keep those that you need, one under another"
                + (", with the date and the 24-hour time in each row" if "time" in header.found else "")
            )


def choose(header: Header, rows: list[Row], layout: Layout, words: Vocabulary) -> tuple[dict[str, int], dict[str, str]]:
    """The column of each key, and a message for each key whose columns do not differ in a way that we know."""
    rivals: dict[str, list[tuple[int, Meaning]]] = {}
    for at, meaning in enumerate(header.meanings):
        if meaning and not _is_words(meaning, rows, at, header, layout):
            rivals.setdefault(meaning.key, []).append((at, meaning))
    sure = {key for key, found in rivals.items() if any(one.doubt < 2 for _, one in found)}
    needed = {key for keys in layout.required if not sure & set(keys.split()) for key in keys.split()}
    places, rivalries = {}, {}
    for key, found in rivals.items():
        titles = [header.titles[at] for at, _ in found]
        ways = {SIDES[word] for one in titles for word in re.findall(r"\w{3,}", one.casefold()) if word in SIDES}
        is_halved = all(sum(row.at(at) not in (*BLANKS, "0", 0) for at, _ in found) < 2 for row in rows[:1])
        if (
            key.startswith(("cog", "moment"))
            and found[1:]
            and min(one.rank for _, one in found) >= 0
            and ways
            and is_halved
        ):
            raise InputError(
                f"{titles[0]!r} and {titles[1]!r} each hold one side; make them one column, with a sign or a letter "
                "as in 2.5 P or 12 A"
            )
        if key not in sure | needed or key in ("label", "moment"):
            continue
        if key == "name":
            places[key] = min(found, key=lambda one: (one[1].rank >= 0, *_as_names(rows, one[0]), one[1].rank))[0]
            continue
        (at, best), *others = sorted(found, key=lambda one: _preference(one[1], layout))
        for other, meaning in (one for one in others if any(row.at(at) != row.at(one[0]) for row in rows)):
            is_alike = (meaning.unit, meaning.implied, meaning.datum.origin) == (
                best.unit,
                best.implied,
                best.datum.origin,
            )
            is_same_name = squashed(header.titles[at][:2]) == squashed(header.titles[other][:2])
            if _preference(meaning, layout)[:-1] == _preference(best, layout)[:-1] and (
                (is_alike and not best.trim) or not (is_same_name or best.implied or meaning.implied or best.trim)
            ):
                rivalries[key] = (
                    f"line {header.sheet.header.line}: {header.titles[at]!r} and {header.titles[other]!r} mean the "
                    f'same; if one is spare, choose the other, as in columns = {{ {words.label(key)} = "its heading" }}'
                    "; if both count, put them in one column"
                )
        places[key] = at
    # A column that is headed only "Moment" belongs to the centre on its left.
    for at, _ in rivals.get("moment", ()):
        if at and (left := header.meanings[at - 1]) and left.key.startswith("cog."):
            places.setdefault(left.key.replace("cog", "moment"), at)
    return places, rivalries


def _is_words(meaning: Meaning, rows: list[Row], at: int, header: Header, layout: Layout) -> bool:
    """Such as High and Low under "Tide", beside "Height"; or Yes and No under "Free surface"."""
    is_spare = sum(bool(one and one.key == meaning.key) for one in header.meanings) > 1 or meaning.key == "fsm"
    if not (is_spare and meaning.key in layout.columns and layout.columns[meaning.key].unit):
        return False
    cells = [as_text(row.at(at)) for row in rows if row.at(at) not in BLANKS]
    return bool(cells) and all(cell.isalpha() for cell in cells) and meaning.rank >= 0


def _preference(meaning: Meaning, layout: Layout) -> tuple[float, ...]:
    quantity = layout.columns[meaning.key].unit if meaning.key in layout.columns else None
    is_foreign = bool(quantity and (meaning.unit or meaning.implied or quantity.symbol) != quantity.symbol)
    tags = len(meaning.tags & {"extreme", "fresh"}) - len(meaning.tags & {"salt"}) - ("moulded" in meaning.tags) / 2
    # A moulded draft is the one that we want, but a moulded displacement lacks her plating.
    if meaning.key != "draft":
        tags = ("fresh" in meaning.tags) - ("salt" in meaning.tags) + ("moulded" in meaning.tags) / 2
        tags -= ("extreme" in meaning.tags) / 4
    return meaning.rank >= 0, meaning.doubt, bool(meaning.trim), tags, meaning.rank, meaning.trim == 0, is_foreign


def _as_names(rows: list[Row], column: int) -> tuple[bool, int]:
    """Words make better names than numbers, and the more that differ the better."""
    cells = {as_text(row.at(column)) for row in rows} - {""}
    return 2 * sum(bool(re.fullmatch(r"[\d.]+", cell)) for cell in cells) >= len(cells), -len(cells)


def holds_numbers(rows: list[Row], column: int) -> bool:
    """Numbers that only count the rows do not count."""
    cells = [as_text(row.at(column)) for row in rows if is_numeric(row.at(column))]
    if cells[1:] and cells == [str(count) for count in range(1, len(cells) + 1)] and column == 0:
        return False
    rests = (match[1] for cell in cells if (match := _NUMBER_AND_REST.fullmatch(cell[:60])))
    return any(not rest or is_unit(rest) or rest.casefold() in SIDES or rest[-1] in "'\"" for rest in rests)


def split_side(cell: Cell, axis: str) -> tuple[Cell, int | None]:
    """A position without its F, A, P or S, and the sign that the letter has in the ship frame."""
    match = _SIDED.fullmatch(cell) if isinstance(cell, str) and len(cell) < 60 else None
    on, sign = SIDES[(match["side"] or match["first"]).casefold()] if match else ("", 0)
    if match and on == axis:
        return match["number"] or match["then"], sign or None
    return 0.0 if axis == "y" and SIDES.get(str(cell).casefold()) == ("y", 0) else cell, None


def fold_in(header: Header, rows: list[Row], layout: Layout, places: dict[str, int]) -> dict[int, str]:
    """Move units, sides and inches from columns of their own into the cells that they qualify. Returns those."""
    folded: dict[int, str] = {}
    known = {key: layout.columns.get(key, Column(layout.others, "")) for key in places}
    quantities = {key: one.unit for key, one in known.items() if one.unit}
    # A merged cell or a ditto repeats a centre or a density. A merged mass is shared, and counts once.
    for at in (places[key] for key, unit in quantities.items() if unit.symbol in ("m", "t/m^3")):
        for above, row in pairwise(rows):
            if row.at(at) is MERGED or _DITTO.fullmatch(as_text(row.at(at))):
                row.cells[at] = above.at(at)
    spare = [at for at in range(len(header.titles)) if at not in places.values()]
    unit_columns = [at for at in spare if squashed(header.titles[at]) in ("unit", "units", "uom", "단위")]
    for at in spare:
        cells = Counter(as_text(row.at(at)) for row in rows if row.at(at) not in BLANKS)
        title = squashed(header.titles[at])
        for key, quantity in quantities.items() if cells else ():
            column, axis, is_next = places[key], known[key].axis, places[key] == at - 1
            is_unit_column = (is_next and (not title or at in unit_columns)) or unit_columns == [at]
            if is_unit_column and any(measures(cell, quantity.symbol) for cell in list(cells)[:20]):
                # A unit that fits none of the columns goes to its neighbour, to be refused there.
                fitting = {cell for cell in cells if measures(cell, quantity.symbol) or (is_next and not is_unit(cell))}
                _append(rows, column, at, fitting)
            elif axis and (is_next or title in ("side", "ps", "fa", "psc")) and _are_sides(cells, axis):
                _append(rows, column, at, set(cells))
            elif is_next and _are_inches(header, rows, at):
                for row in (row for row in rows if row.at(column) != "" or row.at(at) != ""):
                    row.cells[column] = f"{as_text(row.at(column)) or '?'}' {as_text(row.at(at)) or 0}\""
            else:
                continue
            folded[at] = key
    return folded


def _are_sides(cells: Counter[str], axis: str) -> bool:
    return all(SIDES.get(cell.casefold().rstrip("."), "-")[0] == axis for cell in cells)


def _are_inches(header: Header, rows: list[Row], at: int) -> bool:
    """Inches beside whole feet, and not the same length again in inches."""
    feet, inches = (
        re.search(rf"(?i)\b({unit})\W*$", header.titles[at - back])
        for unit, back in (("ft|feet", 1), ("ins?|inch(es)?", 0))
    )
    cells = [as_text(row.at(at)) for row in rows if is_numeric(row.at(at))]
    return bool(feet and inches) and all(re.fullmatch(r"(0?\d|1[01])(\.\d+| \d/\d)?", cell) for cell in cells)


def _append(rows: list[Row], column: int, other: int, fitting: set[str]) -> None:
    for row in rows:
        cell, suffix = row.at(column), as_text(row.at(other))
        if is_numeric(cell) and suffix in fitting and not str(cell).endswith(f" {suffix}"):
            row.cells[column] = with_suffix(cell, suffix)
