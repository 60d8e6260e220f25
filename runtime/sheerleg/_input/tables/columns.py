"""Match a table's headings to keys, and read its rows as quantities."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from sheerleg._errors import InputError
from sheerleg._input.tables.keys import Source
from sheerleg._input.tables.sheet import Cell, Numbers, Row, heading, read_sheet
from sheerleg._input.text import note
from sheerleg._input.units import Unit
from sheerleg._sweep.units import convert, respelled

# Each key has its unit, or None for text, and the headings that mean it. Those of a vector's parts end in x, y and z.
Columns = Mapping[str, tuple[Unit | None, str]]
TOTAL = re.compile(
    r"(?i)(grand|sub)?[ -]?(totals?|sum|summe|gesamt|totale|합 ?계|총 ?계|소 ?계|계)( weights?| mass)?\W*"
)
_DIGITS = re.compile(r"[-+\d.,' ]*\d")
_MOST_PROBLEMS = 30


def _meanings(cells: list[Cell], columns: Columns) -> Iterator[tuple[str | None, str]]:
    """Each heading's key and unit. The unit may also follow the name as a word of its own, as in "mass_kg"."""
    keys = {word: key for key, (_, words) in columns.items() for word in words.split()}
    for cell in cells:
        name, unit = heading(cell)
        match = re.fullmatch(r"(.+?)[ _]+(?:in )?([^ _]+)", str(cell)) if name not in keys else None
        if match and (key := keys.get(heading(match[1])[0])) and _is_unit(match[2], columns[key][0]):
            yield key, match[2]
        else:
            yield keys.get(name), unit


def _is_unit(text: str, unit: Unit | None) -> bool:
    try:
        return bool(unit and text[:1] not in "0123456789.+-" and convert(f"1 {respelled(text)}", unit.symbol))
    except ValueError:
        return False


class Table:
    """A table's rows by key. Problems are gathered, and raised together by `done`."""

    def __init__(self, source: Source, columns: Columns, required: list[str], others: Unit | None = None) -> None:
        """With `others`, every further column is a quantity of that unit, under its own heading."""

        def is_header(cells: list[Cell]) -> bool:
            if others:
                filled = [cell for cell in cells if cell != ""]
                return len(filled) > 1 and all(isinstance(cell, str) and cell[:1].isalpha() for cell in filled)
            return {key for key, _ in _meanings(cells, columns)} >= set(required)

        self.file, self.required, self._decimal = Path(source.table), required, source.decimal
        names = ", ".join(key.rpartition(".")[2] for key in required)
        wanted = f"the columns {names}" if required else "a column for each rope"
        self._sheet = read_sheet(self.file, is_header, wanted, source)
        self.header, self.rows, self.problems = self._sheet.header, self._sheet.rows, list[str]()
        # Each key's quantity, or None for text; its column; and the unit that the table gives it.
        self.quantities = {key: quantity for key, (quantity, _) in columns.items()}
        self.places, self.units, unused = dict[str, int](), dict[str, str](), []
        for column, (key, unit) in enumerate(_meanings(self.header.cells, columns)):
            title = self.header.at(column)
            if key is None and others and title != "":
                key = "tension." + re.split(r"[\[(]", str(title))[0].strip()
                self.quantities[key] = others
            if key in self.places and key != "label":
                first = self.header.at(self.places[key])
                raise InputError(f"line {self.header.line}: {first!r} and {title!r} mean the same")
            if key:
                self.places[key], self.units[key] = column, unit
            elif heading(title)[0] not in ("no", "") and any(_DIGITS.fullmatch(str(r.at(column))) for r in self.rows):
                unused.append(repr(title))
        if unused:
            note(f"{self.file.name}: these columns of numbers are not used: {', '.join(unused)}")
        # The row under the header may hold the units.
        numeric = {key: column for key, column in self.places.items() if self.quantities[key]}
        under = {key: str(self.rows[0].at(column)).strip("[]() ") for key, column in numeric.items()}
        units = {key: text for key, text in under.items() if text not in ("", "-")}
        if any(under.values()) and all(_is_unit(text, self.quantities[key]) for key, text in units.items()):
            self.units, self.rows = self.units | units, self.rows[1:]
        self.find_decimal_mark()

    def find_decimal_mark(self) -> None:
        """From the columns that hold quantities."""
        numeric = [column for key, column in self.places.items() if self.quantities[key]]
        self.numbers = Numbers(self._sheet, numeric, self._decimal)

    def text(self, row: Row, key: str) -> str:
        cell = row.at(self.places[key]) if key in self.places else ""
        return cell if isinstance(cell, str) else f"{cell:.15g}"

    def value(self, row: Row, key: str) -> Any:
        """None for an empty cell."""
        column, quantity, text = self.places[key], self.quantities[key], self.text(row, key)
        try:
            if text in ("", "-"):
                if key in self.required or key.startswith("tension."):
                    raise ValueError("missing")
                return None
            return quantity.read(self.numbers.text(row, column, self.units[key].strip("-"))) if quantity else text
        except ValueError as error:
            found = f" (found {text!r:.70})" if text else ""
            self.problems.append(f"line {row.line}, {self.header.at(column)}: {error}{found}")
            return math.nan

    def entries(self, summed: str = "") -> list[dict[str, Any]]:
        """A row that adds up the column `summed` is checked and left out."""
        found, total, subtotal = list[dict[str, Any]](), 0.0, 0.0
        for row in self.rows:
            name, where = self.text(row, "name"), f"{self.file.name}, line {row.line}"
            label = name or next(str(cell) for cell in row.cells if cell != "")
            is_total = bool(TOTAL.fullmatch(label))
            if self.text(row, summed) and (is_total or "total" in label.casefold() or not name):
                stated = self.value(row, summed) or 0.0
                matches = any(math.isclose(stated, one, rel_tol=5e-4) for one in (total, subtotal))
                if is_total and not matches:
                    nearest = min(total, subtotal, key=lambda one: abs(one - stated))
                    note(
                        f"{where}: the total is {stated:,.6g} t, but the rows add up to {nearest:,.6g} t, which is "
                        f"{abs(nearest - stated):,.6g} t {'more' if nearest > stated else 'less'}; the rows are used"
                    )
                elif not matches and name:
                    note(f"{where}: {label!r} is not the rows' sum, so it counts as one more")
                is_total |= matches
            if is_total:
                subtotal = 0.0
            elif sum(cell != "" for cell in row.cells) == 1 and not re.match(r"[-+.]?\d", label):
                note(f"{where}: {label!r:.60} has no numbers, and is taken for a heading")
            else:
                found.append(entry := self._entry(row))
                if len(found) > 3 and row is self.rows[-1] and math.isclose(entry.get(summed, -1), total, rel_tol=1e-9):
                    note(f"{where}: {label!r} counts, though it is the sum of the rest")
                total, subtotal = total + entry.get(summed, 0.0), subtotal + entry.get(summed, 0.0)
        self.done()
        return found

    def _entry(self, row: Row) -> dict[str, Any]:
        entry: dict[str, Any] = {}
        values = {key: self.value(row, key) for key in self.quantities if key in self.places}
        for key, value in values.items():
            vector, _, part = key.partition(".")
            if value is not None and part:
                names = [name for name in self.quantities if name.startswith(f"{vector}.")]
                entry[vector] = [values.get(name) for name in names]
                if None in entry[vector]:
                    missing = names[entry[vector].index(None)].replace(".", " ")
                    self.problems.append(f"line {row.line}: {missing} is missing")
            elif value is not None:
                entry[key] = value
        return entry

    def done(self) -> None:
        if problems := list(dict.fromkeys(self.problems)):
            more = [f"and {len(problems) - _MOST_PROBLEMS:,} more problems"] if problems[_MOST_PROBLEMS:] else []
            raise InputError("\n".join(problems[:_MOST_PROBLEMS] + more))
