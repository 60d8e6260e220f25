"""Read the displacing parts of a GHS geometry file.

By Creative Systems' description of the format, it is always in feet, with x aft and y to starboard. A part is a list
of components, and a component places a shape, which is a row of sections.
"""

import re
from collections.abc import Iterator

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.loft import MOST_POINTS, Station, loft_halves, loft_outlines
from sheerleg._geometry.mesh import Mesh, mirrored
from sheerleg._sweep.memory import Floats

_TO_SHIP = np.array([-0.3048, -0.3048, 0.3048])
_DISPLACER = 1


class _Record:
    """The lines from one line of asterisks to the next."""

    def __init__(self, mark: str, line: int) -> None:
        self.mark, self.line = mark, line
        self.lines: list[tuple[int, str]] = []

    def text(self) -> str:
        if not self.lines:
            raise InputError(f"line {self.line}: the record ends too soon")
        self.line, text = self.lines.pop(0)
        return text

    def name(self) -> str:
        return self.text().partition("\\")[0].strip()

    def numbers(self, count: int) -> list[float]:
        text = self.text()
        try:
            numbers = [float(part) for part in re.split(r"\s*,\s*|\s+", text)[:count]]
        except ValueError:
            numbers = []
        if len(numbers) < count or not (np.abs(numbers) < 1e9).all():
            raise InputError(
                f"line {self.line}: expected {count} number{'s' if count > 1 else ''}, and found {text!r:.40}"
            )
        return [number if abs(number) > 1e-12 else 0.0 for number in numbers]

    def repeat(self, count: float) -> range:
        if count != int(count) or not 1 <= count <= MOST_POINTS:
            raise InputError(f"line {self.line}: expected a count from 1 to {MOST_POINTS:,}, and found {count:g}")
        return range(int(count))


def read_ghs(text: str) -> Mesh:
    shapes: dict[str, _Record] = {}
    components: dict[str, _Record] = {}
    parts, left_out = [], []
    for record in _records(text):
        if record.mark in ("*", "**"):
            (shapes if record.mark == "*" else components)[record.name()] = record
        elif record.mark == "***":
            name, _, (kind,), _, _ = record.name(), record.text(), record.numbers(1), record.text(), record.text()
            if kind == _DISPLACER:
                parts += [record.name() for _ in record.repeat(*record.numbers(1))]
            else:
                left_out.append(name)
    if not parts:
        raise InputError("it has no displacing part")
    read: dict[str, list[Station]] = {}
    pieces = []
    for name in dict.fromkeys(parts):
        if name not in components:
            raise InputError(f"a part names the component {name!r}, which is not there")
        record = components[name]
        (side,), (effect,), shift, shape = record.numbers(1), record.numbers(1), record.numbers(3), record.name()
        if shape not in shapes:
            raise InputError(f"line {record.line}: there is no shape {shape!r}")
        if abs(effect) != 1 or side not in (-1, 0, 1):
            raise InputError(
                f"component {name!r} has side {side:g} and effectiveness {effect:g}; only whole ones can be read"
            )
        read[shape] = read.get(shape) or _sections(shapes[shape])
        pieces.append((_component(read[shape], side) + shift)[:, :: int(effect)] * _TO_SHIP)
    notes = [f"left out the parts that do not displace water: {', '.join(left_out)}"] if left_out else []
    if len(pieces) > 1:
        notes.append("its components are summed as they stand, so faces where they meet count in the wetted area")
    return Mesh(np.concatenate(pieces), notes=tuple(notes))


def _records(text: str) -> Iterator[_Record]:
    record = _Record("", 1)
    for number, line in enumerate(map(str.strip, text.split("\n")[1:]), 2):
        if line.startswith("*"):
            yield record
            if line == "****":
                return
            record = _Record(line, number)
        # A part's fluid may be blank, and elsewhere a blank line means nothing.
        elif not line.startswith("\\") and (line or (record.mark == "***" and len(record.lines) == 1)):
            record.lines.append((number, line))
    raise InputError("it is cut off, or not a GHS geometry file, which ends with ****")


def _sections(record: _Record) -> list[Station]:
    stations: list[Station] = []
    for _ in record.repeat(*record.numbers(1)):
        x, count = record.numbers(2)
        if stations and x < stations[-1][0]:
            raise InputError(f"line {record.line}: the section at {x:g} is out of order")
        stations.append((x, np.array([record.numbers(2) for _ in record.repeat(count)])))
    if len(stations) < 2:
        raise InputError(f"line {record.line}: a shape needs two or more sections")
    return stations


def _component(stations: list[Station], side: float) -> Floats:
    """Side 1 is the shape as it stands, -1 is its mirror image, and 0 is both."""
    off_centre = all(points[:, 0].min() > 0 and (points[0] == points[-1]).all() for _, points in stations)
    one_sided = all(points[:, 0].min() >= 0 for _, points in stations)
    if side == 0 and one_sided and not off_centre:
        return loft_halves(stations)
    body = loft_outlines(stations)
    return np.concatenate([body, mirrored(body)]) if side == 0 and one_sided else mirrored(body) if side < 0 else body
