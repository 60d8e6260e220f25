"""Match a table's headings to keys, and read its rows as quantities."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sheerleg._errors import InputError
from sheerleg._input.notes import note
from sheerleg._input.tables.keys import Source
from sheerleg._input.tables.numbers import Numbers
from sheerleg._input.tables.sheet import Cell, Row, heading, read_sheet
from sheerleg._input.units import Unit
from sheerleg._sweep.units import respelled

# Each key has its unit, or None for text, and the headings that mean it. Those of a vector's parts end in x, y and z.
Columns = Mapping[str, tuple[Unit | None, str]]
TOTAL = re.compile(
    r"(?i)(grand|sub)?[ -]?(totals?|sum|summe|gesamt|totale|합 ?계|총 ?계|소 ?계|계)( weights?| mass)?\W*"
)
_MOST_PROBLEMS = 30


def _meanings(cells: list[Cell], columns: Columns) -> list[tuple[str | None, str]]:
    """Each heading's key and unit. The unit may also follow the name as a word of its own, as in "mass_kg"."""
    keys, found = (
        {word: key for key, (_, words) in columns.items() for word in words.split()},
        list[tuple[str | None, str]](),
    )
    for cell in cells:
        name, unit = heading(cell)
        if name not in keys and (match := re.fullmatch(r"(.+?)[ _]+(?:in )?([^ _]+)", str(cell))):
            key = keys.get(heading(match[1])[0])
            name, unit = (
                (heading(match[1])[0], match[2]) if key and _is_unit(match[2], columns[key][0]) else (name, unit)
            )
        found.append((keys.get(name), unit))
    return found


def _is_unit(text: str, unit: Unit | None) -> bool:
    try:
        return bool(
            unit and text[:1] not in "0123456789.+-" and math.isfinite(Unit(unit.symbol).read(f"1 {respelled(text)}"))
        )
    except ValueError:
        return False


class Table:
    """A table's rows by key. Problems are gathered, and raised together by `done`."""

    def __init__(self, source: Source, columns: Columns, required: list[str], others: Unit | None = None) -> None:
        """With `others`, every further column is a quantity of that unit, under its own heading."""
        wanted = (
            f"the columns {', '.join(key.rpartition('.')[2] for key in required)}"
            if required
            else "a column for each rope"
        )

        def is_header(cells: list[Cell]) -> bool:
            if others:
                return (
                    sum(isinstance(cell, str) and cell[:1].isalpha() for cell in cells)
                    == sum(cell != "" for cell in cells)
                    > 1
                )
            return {key for key, _ in _meanings(cells, columns)} >= set(required)

        self.file, self.columns, self.required = Path(source.table), dict(columns), required
        sheet = read_sheet(self.file, is_header, wanted, source.sheet, source.encoding)
        self.header, self.rows, self.places, self.problems = (
            sheet.header,
            sheet.rows,
            dict[str, tuple[int, str]](),
            list[str](),
        )
        unused = []
        for column, (key, unit) in enumerate(_meanings(sheet.header.cells, columns)):
            if key is None and others and (title := str(sheet.header.at(column))):
                key = "tension." + re.split(r"[\[(]", title)[0].strip()
                self.columns[key] = others, ""
            if key in self.places and key != "label":
                both = " and ".join(repr(sheet.header.at(one)) for one in (self.places[key][0], column))
                raise InputError(f"line {sheet.header.line}: {both} mean the same")
            if key:
                self.places[key] = column, unit
            elif any(re.fullmatch(r"[-+\d.,' ]*\d", str(row.at(column))) for row in self.rows) and heading(
                sheet.header.at(column)
            )[0] not in ("no", ""):
                unused.append(repr(sheet.header.at(column)))
        if unused:
            note(f"{self.file.name}: these columns of numbers are not used: {', '.join(unused)}")
        quantities = {key: one for key in self.places if (one := self.columns[key][0])}
        under = {key: str(self.rows[0].at(self.places[key][0])).strip("[]() ") for key in quantities}
        if any(under.values()) and all(
            text in ("", "-") or _is_unit(text, quantities[key]) for key, text in under.items()
        ):
            self.places |= {key: (self.places[key][0], text) for key, text in under.items() if text not in ("", "-")}
            self.rows = self.rows[1:]
        self.numbers = Numbers(
            sheet, [place[0] for key, place in self.places.items() if key in quantities], source.decimal
        )

    def text(self, row: Row, key: str) -> str:
        cell = row.at(self.places[key][0]) if key in self.places else ""
        return cell if isinstance(cell, str) else f"{cell:.15g}"

    def value(self, row: Row, key: str) -> Any:
        """None for an empty cell."""
        (column, unit), quantity = self.places[key], self.columns[key][0]
        try:
            if self.text(row, key) in ("", "-"):
                if key in self.required or key.startswith("tension."):
                    raise ValueError("missing")
                return None
            return quantity.read(self.numbers.text(row, column, unit.strip("-"))) if quantity else self.text(row, key)
        except ValueError as error:
            found = f" (found {self.text(row, key)!r:.70})" * bool(self.text(row, key))
            self.problems.append(f"line {row.line}, {self.header.at(column)}: {error}{found}")
            return math.nan

    def entries(self, summed: str | None = None) -> list[dict[str, Any]]:
        """A row that adds up the column `summed` is checked and left out."""
        found, whole, part = list[dict[str, Any]](), 0.0, 0.0
        for row in self.rows:
            label = self.text(row, "name") or next(str(cell) for cell in row.cells if cell != "")
            is_total = bool(TOTAL.fullmatch(label))
            if (
                summed
                and self.text(row, summed)
                and (is_total or "total" in label.casefold() or not self.text(row, "name"))
            ):
                stated = self.value(row, summed) or 0.0
                matches = any(math.isclose(stated, one, rel_tol=5e-4) for one in (whole, part))
                if is_total and not matches:
                    nearest = min(whole, part, key=lambda one: abs(one - stated))
                    note(
                        f"{self.file.name}, line {row.line}: the total is {stated:,.6g} t, but the rows add up to "
                        f"{nearest:,.6g} t, which is {abs(nearest - stated):,.6g} t "
                        f"{'more' if nearest > stated else 'less'}; the rows are used"
                    )
                elif not matches and self.text(row, "name"):
                    note(f"{self.file.name}, line {row.line}: {label!r} is not the rows' sum, so it counts as one more")
                is_total |= matches
            if is_total:
                part = 0.0
            elif sum(cell != "" for cell in row.cells) == 1 and not re.match(r"[-+.]?\d", label):
                note(f"{self.file.name}, line {row.line}: {label!r:.60} has no numbers, and is taken for a heading")
            else:
                found.append(self._entry(row))
                if (
                    summed
                    and len(found) > 3
                    and row is self.rows[-1]
                    and math.isclose(found[-1].get(summed, -1), whole, rel_tol=1e-9)
                ):
                    note(f"{self.file.name}, line {row.line}: {label!r} counts, though it is the sum of the rest")
                whole, part = (one + found[-1].get(summed or "", 0.0) for one in (whole, part))
        self.done()
        return found

    def _entry(self, row: Row) -> dict[str, Any]:
        entry: dict[str, Any] = {}
        values = {key: self.value(row, key) for key in self.columns if key in self.places}
        for key, value in values.items():
            vector, _, part = key.partition(".")
            if value is not None and part:
                names = [name for name in self.columns if name.startswith(f"{vector}.")]
                entry[vector] = [values.get(name) for name in names]
                if None in entry[vector]:
                    self.problems.append(
                        f"line {row.line}: {names[entry[vector].index(None)].replace('.', ' ')} is missing"
                    )
            elif value is not None:
                entry[key] = value
        return entry

    def done(self) -> None:
        if problems := list(dict.fromkeys(self.problems)):
            more = [f"and {len(problems) - _MOST_PROBLEMS:,} more problems"] * (len(problems) > _MOST_PROBLEMS)
            raise InputError("\n".join(problems[:_MOST_PROBLEMS] + more))
