"""The numbers of a case by dotted path, some of them varied."""

import contextlib
import copy
import functools
import itertools
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sheerleg._errors import InputError, prefixed, suggest
from sheerleg._input.keys import Table, declared_keys, folded
from sheerleg._input.ranges import count_values, read_values
from sheerleg._input.units import Unit
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.results import labels

_MOST_AXES = 16
SAMPLE = "sample"
_Table = TypeVar("_Table", bound=Table)


class _Number(NamedTuple):
    """For a choice among words, `unit` is those words."""

    value: Any
    unit: Unit | tuple[str, ...]
    location: tuple[str | int, ...]


class Grid:
    """Gives a solver each number of the case: fixed, or varied along one axis."""

    def __init__(self, case: Table, vary: Mapping[str, Any], require_room: Callable[[list[int]], object] = len) -> None:
        """`require_room` sees the lengths of the axes before they take any memory."""
        if not isinstance(vary, Mapping):
            raise InputError('vary must map paths to values, as in {"heel": [0, 5, 10]}')
        if len(vary) > _MOST_AXES:
            raise InputError(f"at most {_MOST_AXES} numbers can be varied at once")
        self._numbers = dict(_walk(case, "", ()))
        self._used: set[str] = set()
        self.axes: dict[str, Floats] = {}
        self.drawn: dict[str, Floats] = {}
        self.axis_of: dict[str, str] = {}
        self._whole: Grid | None = None
        problems, sizes = [], []
        for path, given in vary.items():
            with contextlib.suppress(ValueError):
                unit = self._numbers[path].unit if path in self._numbers else None
                sizes.append(count_values(given, getattr(unit, "symbol", "1")))
        require_room(sizes)
        for path, given in vary.items():
            if path not in self._numbers:
                alike = [one for one in self._numbers if folded(one) == folded(str(path))]
                path = alike[0] if len(alike) == 1 and alike[0] not in {*vary, *self.axes} else path
            try:
                self.add(path, self._values(path, given))
            except ValueError as error:
                problems.append(f"cannot vary {path}: {error}")
        if problems:
            raise InputError("\n".join(problems))

    def add(self, path: str, values: Floats) -> None:
        self.axes[path], self.axis_of[path] = values, path

    @property
    def whole(self) -> "Grid":
        """The grid that this one is a window of."""
        return self._whole or self

    def within(self, window: Sequence[slice]) -> "Grid":
        part = copy.copy(self)
        part._whole = self.whole
        part.axes = {path: values[span] for (path, values), span in zip(self.axes.items(), window, strict=True)}
        return part

    def draw(self, drawn: dict[str, Floats]) -> None:
        """Add one axis, along which all these numbers change together."""
        self.axes[SAMPLE], self.drawn = np.arange(float(len(next(iter(drawn.values()))))), drawn
        self.axis_of |= dict.fromkeys(drawn, SAMPLE)

    def matching(self, pattern: str) -> dict[str, tuple[float, Unit]]:
        """The value and unit of each quantity that a path names. A `*` in it stands for any one name."""
        wanted = re.compile(re.escape(pattern).replace(r"\*", "[^.]*"))
        found = {path: one for path, one in self._numbers.items() if wanted.fullmatch(path)}
        if not found:
            raise ValueError(f"the case has no such number; {suggest(pattern, self._numbers)}")
        units = {path: one.unit for path, one in found.items() if isinstance(one.unit, Unit) and not one.unit.whole}
        given = {path: (found[path].value, unit) for path, unit in units.items() if found[path].value is not None}
        if not given:
            raise ValueError("expected a quantity that the case gives a value")
        return given

    @property
    def shape(self) -> list[int]:
        return [len(values) for values in self.axes.values()]

    @property
    def coords(self) -> dict[str, Any]:
        units = {path: getattr(self._numbers[path].unit, "symbol", "1") for path in self.axes if path != SAMPLE}
        return {path: (path, self.axes[path], labels(unit, path)) for path, unit in units.items()}

    def __getitem__(self, path: str) -> Any:
        """The values along its axis if it is varied; otherwise a float, which is NaN if the case leaves it out."""
        self._used.add(path)
        if path in self.axis_of:
            return self.drawn[path] if path in self.drawn else self.axes[path]
        value = self._numbers[path].value if path in self._numbers else None
        return math.nan if value is None else value

    def spread(self, path: str) -> Any:
        """The same, shaped to broadcast over the grid."""
        return np.reshape(self[path], [-1 if axis == self.axis_of.get(path) else 1 for axis in self.axes])

    def unused(self) -> list[str]:
        return [path for path in self.axis_of if path not in self._used]

    def additions(self) -> dict[str, float]:
        """The first value of each varied number that the case leaves out."""
        return {path: values[0] for path, values in self.axes.items() if self._numbers[path].value is None}

    def check(self, case: Table) -> None:
        """Check the case at corners of the grid, for the rules that tie one number to another."""
        ends = {path: (axis.min(), axis.max()) for path, axis in self.axes.items() if axis.dtype.kind == "f"}
        for corner in itertools.product(*ends.values()) if len(ends) <= 3 else zip(*ends.values(), strict=True):
            try:
                self.changed(case, numbers := dict(zip(ends, corner, strict=True)))
            except InputError as error:
                at = ", ".join(f"{path} = {value:g}" for path, value in numbers.items())
                raise InputError(prefixed(f"at {at}", error)) from None

    def changed(self, case: _Table, numbers: Mapping[str, float]) -> _Table:
        """The case with some of its numbers replaced, and checked again."""
        if not numbers:
            return case
        keys: Any = case.model_dump(mode="json", exclude_none=True)
        for path, number in numbers.items():
            *parents, last = self._numbers[path].location
            table: Any = functools.reduce(operator.getitem, parents, keys)
            table[last] = number if isinstance(number, str) else float(number)
        return case._read(keys)

    def _values(self, path: str, given: Any) -> Floats:
        if path not in self._numbers:
            raise ValueError(f"the case has no such number; {suggest(str(path), self._numbers)}")
        unit = self._numbers[path].unit
        if isinstance(unit, tuple):
            words = [word.strip().lower() for word in given.split(",")] if isinstance(given, str) else given
            if not isinstance(words, Sequence) or not words or any(word not in unit for word in words):
                raise ValueError(f"expected some of {', '.join(unit)}")
            return np.array(words)
        values = read_values(given, unit.symbol)
        for extreme in (values.min(), values.max(), *(values[values % 1 != 0][:1] if unit.whole else ())):
            try:
                unit.read(extreme)
            except ValueError as error:
                raise ValueError(f"{error} (found {extreme:g})") from None
        return values


def _walk(table: Table, prefix: str, location: tuple[str | int, ...]) -> Iterator[tuple[str, _Number]]:
    """Each number of a table, by its dotted path. `location` is the table's place in the case's `model_dump`."""
    for key, declared in declared_keys(type(table)).items():
        value, path, here = getattr(table, key), prefix + key, (*location, key)
        unit = declared.units[-1 if isinstance(value, tuple) else 0] if declared.units else None
        if declared.is_choice:
            yield path, _Number(value, declared.words, here)
        elif isinstance(value, Table):
            yield from _walk(value, f"{path}.", here)
        elif isinstance(value, tuple):
            for index, entry in enumerate(value):
                if isinstance(entry, Table):
                    yield from _walk(entry, f"{path}.{getattr(entry, 'name', None) or index + 1}.", (*here, index))
                elif unit and isinstance(entry, float):
                    part = (unit.parts or "xyz")[index] if len(value) == 3 else index + 1
                    yield f"{path}.{part}", _Number(entry, unit, (*here, index))
                elif unit and isinstance(entry, tuple):
                    # A list of points, which are (x, z) in a profile.
                    parts = unit.parts or ("xz" if len(entry) == 2 else "xyz")
                    for axis, (part, number) in enumerate(zip(parts, entry, strict=True)):
                        yield f"{path}.{index + 1}.{part}", _Number(number, unit, (*here, index, axis))
        elif unit and (isinstance(value, float | int) or (value is None and not declared.entries)):
            yield path, _Number(value, unit, here)


@functools.cache
def numeric_keys(table: type[Table]) -> tuple[str, ...]:
    """The dotted path of each number that a kind of table can have, except those in lists and in a hull."""
    found: list[str] = []
    for key, declared in declared_keys(table).items():
        entries = declared.entries
        if declared.table and not entries and key not in ("hull", "uncertainty"):
            found += [f"{key}.{path}" for path in numeric_keys(declared.table)]
        elif declared.units and ... not in entries:
            parts = (declared.units[0].parts or "xyz") if len(entries) == 3 else range(1, len(entries) + 1)
            found += [f"{key}.{part}" for part in parts] or [key]
    return tuple(found)
