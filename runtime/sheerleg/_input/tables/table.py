"""A table whose columns are matched to keys. It reads cells as quantities, and keeps account of what it leaves out."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from sheerleg._errors import InputError
from sheerleg._input.tables import columns
from sheerleg._input.tables.account import Account, Origin
from sheerleg._input.tables.cells import BLANKS, Row, as_text, is_comment, is_numeric, words_of
from sheerleg._input.tables.header import MOST_COLUMNS, Layout, find_header, match_columns
from sheerleg._input.tables.headings import Meaning, Vocabulary, squashed
from sheerleg._input.tables.keys import Source
from sheerleg._input.tables.measures import settle_units
from sheerleg._input.tables.sheet import Numbers, Sheet
from sheerleg._input.tables.spelling import FEET_AND_INCHES, GALLONS, TONS, is_unit, is_vague, measures, spelled
from sheerleg._input.text import keep, note
from sheerleg._sweep.units import convert

_MOST_PROBLEMS, _MOST_NAMED, _MOST_LISTED = 30, 8, 60
_FIRST_SHOWN, _LAST_SHOWN = 25, 5


class Table:
    """`rows` hold numbers. `notes` are the other lines, and `captions` those lines as rows.

    Problems are gathered, and raised together by `done`. Guesses are gathered, and told by `finish`.
    """

    def __init__(self, source: Source, layout: Layout) -> None:
        self.source, self.layout, self.file = source, layout, Path(source.table)
        self.words = Vocabulary(layout.columns, source.columns or {})
        self.problems, self._guesses, self._left_out = (
            list[str](),
            dict[str, dict[str, None]](),
            list[tuple[str, str]](),
        )
        self.header = header = find_header(source, layout, self.words)
        if len(header.grid.rows) - header.end > layout.most_rows:
            raise InputError(f"it has more than {layout.most_rows:,} rows, the limit for this kind of table")
        if any(header.titles[MOST_COLUMNS:]):
            raise InputError(f"it has more than {MOST_COLUMNS} columns, the limit for a table")
        if header.grid.doubt:
            self.guess("{}", header.grid.doubt)
        self.header, rows = columns.in_one_block(header, self._without_comments(), layout)
        self.is_stacked, width = self.header is not header, min(len(self.header.titles), MOST_COLUMNS)
        self.places, self._rivalries = columns.choose(self.header, rows, layout, self.words)
        self._refuse_rivals(keys.split()[0] for keys in layout.required)
        self.meanings = {key: self.header.meanings[at] or Meaning(key) for key, at in self.places.items()}
        self.quantities = {
            key: layout.columns[key].unit if key in layout.columns else layout.others for key in self.places
        }
        self.rows = [Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in self._with_numbers(rows)]
        if not self.rows:
            raise InputError(f"there are no rows of numbers under the header in {self.where(header.sheet.header)}")
        self.notes = [words_of(row, ", ") for row in self.captions]
        # Lines among the rows may speak of some of them alone. A series has one subject, and a title may be repeated.
        lines = [(row.line, text) for row, text in zip(self.captions, self.notes, strict=True) if not layout.is_series]
        self.midway = {text for line, text in lines if line < self.rows[-1].line}
        self.midway -= {text for line, text in lines if line < self.rows[0].line}
        self.used = set(columns.fold_in(self.header, self.rows, layout, self.places))
        self._sides = self._split_sides()
        self.units, self.datums, self.tons = dict[str, str](), dict[str, str](), "tons"
        self.unsigned = set[str]()  # positions whose sign nothing states
        settle_units(self)
        for key, meaning in self.meanings.items():
            if meaning.doubt == 2:
                self.guess("{}; `columns` settles it", f"{self.title(key)} is taken for {self.words.label(key)}")
        self.find_decimal_mark()

    def _refuse_rivals(self, keys: Iterable[str]) -> None:
        for key in (key for key in keys if key in self._rivalries):
            raise InputError(self._rivalries[key])

    def _without_comments(self) -> list[Row]:
        """The rows under the header, less its repeats and those of the titles, as on each page of a print."""
        rows, start, end = self.header.grid.rows, self.header.start, self.header.end
        known = [at for at, one in enumerate(self.header.meanings) if one and one.key != "name"]
        self.captions = rows[:start] + [row for row in rows[start:end] if sum(cell != "" for cell in row.cells) == 1]
        for row in rows[:start]:
            if len(known) > 1 and 2 * sum(is_numeric(row.at(at)) for at in known) > len(known):
                self.leave_out(row, "above the header")
        repeats, titles, body = {words_of(row) for row in rows[start:end]}, set(map(words_of, rows[:start])), []
        for row in rows[end:]:
            words = words_of(row)
            if is_comment(row) or (words in titles and not all(is_numeric(row.at(at)) for at in known)):
                self.captions.append(row)
                if is_comment(row) and any(is_numeric(row.at(at)) for at in known if at):
                    self.leave_out(row, "a comment, since it starts with #")
            elif words not in repeats:
                body.append(row)
        counts = [as_text(cell).strip("()") for cell in body[0].cells if cell != ""] if body[1:] else []
        if counts[3:] and counts == [str(count) for count in range(1, len(counts) + 1)]:
            self.leave_out(body.pop(0), "the numbers of the columns")
        return body

    def _with_numbers(self, rows: list[Row]) -> list[Row]:
        numeric = [at for key, at in self.places.items() if self.quantities[key]]
        found: list[Row] = []
        for row in rows:
            filled = [as_text(cell) for cell in row.cells if cell not in BLANKS]
            texts = [as_text(row.at(at)) for at in numeric if row.at(at) not in BLANKS]
            is_dated = self.layout.kind == "tides" and any(map(is_numeric, row.cells))
            is_caption = re.match(r"(?i)(trim|page|sheet|even keel)\b", words_of(row)) and self.layout.is_series
            if not is_caption and (
                is_dated or any(is_numeric(one) or re.match(r"=\?|\w{1,4} ?\d[\d.,]*$", one) for one in texts)
            ):
                found.append(row)
            elif texts and (self._repeats_units(row) or (filled[1:] and self._repeats_header(row))):
                continue
            elif filled[1:] and texts and not is_caption and (not found or any(map(is_unit, texts))):
                # It may hold units that we do not know. Reading it as numbers names the cell.
                found.append(row)
            elif any(re.search(r"\w", cell) for cell in filled):
                self.captions.append(row)
                is_told = not self.layout.is_series and not (filled[1:] and not texts and is_numeric(filled[0]))
                has_numbers = any(map(is_numeric, filled[1:])) and not is_caption
                reason = (
                    "no numbers in the columns that are read" if has_numbers else "no numbers, and taken for a heading"
                )
                self.leave_out(row, reason, told=is_told or has_numbers)
        return found

    def _repeats_units(self, row: Row) -> bool:
        cells = {key: as_text(row.at(at)) for key, at in self.places.items() if self.quantities[key]}
        return all(cell in BLANKS or cell.strip("[]()") == self.meanings[key].unit for key, cell in cells.items())

    def _repeats_header(self, row: Row) -> bool:
        meanings = match_columns([row], self.layout, self.words)[1] if not self.layout.others else []
        found = {at: one for at, one in enumerate(meanings) if one and not one.doubt and one.key != "name"}
        if len(found) < 2:
            return False
        for at, one in found.items():
            first = self.header.meanings[at] if at < len(self.header.meanings) else None
            if (
                not first
                or first.key != one.key
                or one.unit not in ("", first.unit)
                or one.datum not in (("", 0), first.datum)
            ):
                raise InputError(
                    f"{self.where(row)}: a second header differs from the first; give each table its own file"
                )
        return True

    def _split_sides(self) -> dict[tuple[int, str], int]:
        sides = {}
        for key, at in self.places.items():
            for row in self.rows if key in self.layout.columns and self.layout.columns[key].axis else ():
                row.cells[at], side = columns.split_side(row.cells[at], self.layout.columns[key].axis)
                if side:
                    sides[id(row), key] = side
        return sides

    def side(self, row: Row, key: str) -> int:
        """The sign in the ship frame that a cell's F, A, P or S gives it, or 0."""
        return self._sides.get((id(row), key), 0)

    def find_decimal_mark(self) -> None:
        """From the columns that hold quantities."""
        numeric = [column for key, column in self.places.items() if self.quantities[key]]
        self.numbers = Numbers(Sheet(Row(0, []), self.rows, self.header.grid.delimiter), numeric, self.source.decimal)

    def title(self, key: str) -> str:
        return f"{self.header.titles[self.places[key]]!r:.60}"

    def where(self, row: Row) -> str:
        return f"{'column' if self.header.across else 'line'} {row.line}"

    def text(self, row: Row, key: str) -> str:
        """Empty for a blank or a dash."""
        text = as_text(row.at(self.places[key])) if key in self.places else ""
        return "" if text in BLANKS else text

    def value(self, row: Row, key: str, required: bool = False) -> float | None:
        """A cell in the key's own unit; None if it is empty, and NaN if it is wrong."""
        text = self.text(row, key)
        try:
            if not text and required:
                raise ValueError("missing")
            return self.number(row, key) if text else None
        except ValueError as error:
            self.complain(row, key, f"{error} (found {text!r:.70})" if text else str(error))
            return math.nan

    def number(self, row: Row, key: str) -> float:
        """Raises ValueError."""
        quantity, unit = self.quantities[key], self.units[key]
        assert quantity
        in_pairs = bool(FEET_AND_INCHES.fullmatch(unit))
        feet = "ft" if in_pairs or unit.lower() in ("ft", "feet") else ""
        number, _, own = self.numbers.text(row, self.places[key], feet).partition(" ")
        if in_pairs and re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", self.text(row, key)):
            raise ValueError("this could be feet, or feet and inches; write 10'-3\", or give `units`")
        if not (unit := own or unit):
            return quantity.read(float(number))
        ours, wanted = spelled(unit, quantity.symbol, self.tons)
        if is_vague(unit):
            meant = "US gallons" if GALLONS.search(unit) else "long tons" if "LT" in ours else "tonnes"
            self.guess("{}; `units` settles it", f"{'gallons' if 'gal' in meant else 'tons'} are taken for {meant}")
        return quantity.read(convert(f"{number} {ours}", wanted))

    def complain(self, row: Row, key: str, problem: str) -> None:
        title = self.header.titles[self.places[key]] if key in self.places else self.words.label(key)
        title = title if title.isprintable() else repr(title)
        self.problems.append(f"{self.where(row)}, {title:.60}: {problem}")

    def done(self) -> None:
        order = sorted(dict.fromkeys(self.problems), key=lambda one: int(re.findall(r"\d+", one)[0]))
        if order:
            more = [f"and {len(order) - _MOST_PROBLEMS:,} more problems"] if order[_MOST_PROBLEMS:] else []
            raise InputError("\n".join(order[:_MOST_PROBLEMS] + more))

    def guess(self, sentence: str, item: str) -> None:
        """A warning. The items of one sentence are listed together, in place of its {}."""
        self._guesses.setdefault(sentence, {})[item] = None

    def leave_out(self, row: Row, reason: str, told: bool = True) -> None:
        """A row that is not `told` is listed by `sheerleg check` alone."""
        label = next((as_text(cell) for cell in row.cells if cell != "" and not is_numeric(cell)), "")
        item = f"{self.where(row)} {label or words_of(row)!r:.50}"
        self._left_out.append((item, reason))
        if told:
            self.guess(f"left out ({reason}): {{}}", item)

    def drop(self, key: str) -> None:
        """Do not use a column after all."""
        self.places.pop(key, None)

    def move(self, key: str, other: str) -> None:
        """Take a column for another key, unless that has one already."""
        if other not in self.places:
            self.places[other], self.meanings[other] = self.places[key], self.meanings[key]
            self.units[other], self.quantities[other] = self.units[key], self.layout.columns[other].unit
        self.drop(key)

    def sort_out_inertia(self) -> None:
        """A column that is headed FSM and is in m⁴ holds the inertia, and the other way round."""
        for key, other, symbol in (("fsm", "inertia", "m^4"), ("inertia", "fsm", "t m")):
            if key in self.places and measures(self.units[key], symbol):
                self.move(key, other)

    def finish(self, entries: Sequence[dict[str, Any]], totals: str = "") -> None:
        """Raise any problems; or else give the warnings, and keep the account."""
        self._refuse_rivals(self.places)
        self.done()
        unused = []
        for at, title in enumerate(self.header.titles[:MOST_COLUMNS]):
            meaning = self.header.meanings[at]
            if at in self.used or at in self.places.values() or not any(row.at(at) != "" for row in self.rows):
                continue
            is_label = (
                squashed(title) in ("no", "nr", "sno", "번호")
                or title == "#"
                or (meaning and meaning.key in ("name", "label"))
            )
            name = f"{title!r:.50}" if title else f"number {at + 1}"
            if is_told := not is_label and columns.holds_numbers(self.rows, at):
                self.guess("these columns of numbers are not used: {}", name)
            chosen = meaning and meaning.doubt < 2 and meaning.key in self.places and self.title(meaning.key)
            reason = f"{chosen} is used in its place" if chosen else "not used" if is_told else "not needed"
            unused.append((f"{'row' if self.header.across else 'column'} {name}", reason))
        sheet = "" if self.header.grid.delimiter else self.header.grid.name
        account = Account(self.file.name, self.layout.kind, sheet, count=len(entries), totals=totals)
        for sentence, items in self._guesses.items():
            more = f" and {len(items) - _MOST_NAMED:,} more" if len(items) > _MOST_NAMED else ""
            account.warnings.append(sentence.replace("{}", ", ".join(list(items)[:_MOST_NAMED]) + more, 1))
            note(f"{self.file.name}: {account.warnings[-1]}")
        account.left_out = self._left_out[:_MOST_LISTED] + unused
        if hidden := self._left_out[_MOST_LISTED:]:
            account.left_out.append((f"{len(hidden):,} more rows", ""))
        for key, at in sorted(self.places.items(), key=lambda one: one[1]):
            unit = self.units.get(key) or (quantity.symbol if (quantity := self.quantities[key]) else "")
            unit = "" if unit == "1" else TONS.sub(self.tons, unit) if TONS.fullmatch(unit) else unit
            account.origins.append(
                Origin(self.words.label(key), self.header.titles[at], unit, self.datums.get(key, ""))
            )
        account.units = {key.partition(".")[0]: one.unit.symbol for key, one in self.layout.columns.items() if one.unit}
        is_long = len(entries) > _FIRST_SHOWN + _LAST_SHOWN + 1
        account.rows = [*entries[:_FIRST_SHOWN], None, *entries[-_LAST_SHOWN:]] if is_long else [*entries]
        keep(account)
