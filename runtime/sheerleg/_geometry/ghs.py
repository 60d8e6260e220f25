"""Read a GHS geometry file: its displacing parts together, or one tank or compartment.

By Creative Systems' description of the format, it is always in feet, with x aft and y to starboard. A part is a list
of components, and a component places a shape, which is a row of sections.
"""

import re
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from sheerleg._errors import InputError, suggest
from sheerleg._geometry.loft import MOST_POINTS, Station, loft_halves, loft_outlines
from sheerleg._geometry.mesh import Mesh, mirrored
from sheerleg._geometry.polygon import signed_area
from sheerleg._geometry.sides import HAIR, SLIP, check_loft, tell_of_slip
from sheerleg._input.text import note, recording
from sheerleg._sweep.memory import Floats

_TO_SHIP, _FOOT = np.array([-1.0, -1.0, 1.0]), 0.3048
_DISPLACER, _CONTAINER = 1, 4
_MOST_COMPONENTS, _NAMED = 200, 8


class _Record:
    """The lines from one line of asterisks to the next."""

    def __init__(self, mark: str, line: int) -> None:
        self.mark, self.line = mark, line
        self.lines: deque[tuple[int, str]] = deque()

    def text(self) -> str:
        if not self.lines:
            raise InputError(f"line {self.line}: the record ends too soon")
        self.line, text = self.lines.popleft()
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

    @cached_property
    def stations(self) -> list[Station]:
        """The sections of a shape."""
        stations: list[Station] = []
        for _ in self.repeat(*self.numbers(1)):
            x, count = self.numbers(2)
            if stations and x < stations[-1][0]:
                raise InputError(f"line {self.line}: the section at {x:g} is out of order")
            stations.append((x, np.array([self.numbers(2) for _ in self.repeat(count)])))
        if len(stations) < 2:
            raise InputError(f"line {self.line}: a shape needs two or more sections")
        return stations


class _Component(NamedTuple):
    name: str
    side: float
    effect: float
    shift: list[float]
    shape: _Record


class _Part(NamedTuple):
    kind: float
    components: list[_Component]


def read_ghs(text: str) -> Mesh:
    """All that displaces water."""
    parts, (to_ship, notes) = _parts(text), _units(text)
    displacers = [part.components for part in parts.values() if part.kind == _DISPLACER]
    if not displacers:
        raise InputError("it has no displacing part")
    for one in chain(*displacers):
        if abs(one.effect) != 1:
            raise InputError(f"component {one.name!r} has effectiveness {one.effect:g}; only whole ones can be read")
    if left_out := [name for name, part in parts.items() if part.kind != _DISPLACER]:
        listed = ", ".join(left_out[:_NAMED]) + (f" and {len(left_out) - _NAMED} more" * (len(left_out) > _NAMED))
        notes.append(f"left out the parts that do not displace water: {listed}")
    mesh = _solid(list(chain(*displacers)), to_ship)
    return replace(mesh, notes=(*notes, *mesh.notes))


def read_ghs_part(text: str, name: str) -> tuple[Mesh, float]:
    """A tank or compartment, and its permeability."""
    parts = {key.casefold(): (key, part) for key, part in _parts(text).items()}
    spaces = [key for key, part in parts.values() if part.kind == _CONTAINER]
    key, part = parts.get(name.casefold(), ("", None))
    if part is None or key not in spaces:
        others = suggest(name.upper(), spaces) if spaces else "it has none"
        raise InputError(f"it has no tank or compartment {name!r}; {others}")
    to_ship = _units(text)[0]
    mesh = _solid(part.components, to_ship)
    # `_solid` has given their warnings.
    with recording():
        volumes = np.array([Mesh(_placed(one, to_ship)).volume for one in part.components])
    effects = np.array([one.effect for one in part.components])
    permeability = float(volumes @ effects / (volumes @ np.sign(effects) or np.inf))
    if not 0 < permeability <= 1 + 1e-9:
        raise InputError(f"the part {key!r} has a permeability of {permeability:g}; expected from 0 to 1")
    return mesh, permeability


def _units(text: str) -> tuple[Floats, list[str]]:
    """The factors from the file's axes to the ship's, and a note if they are not the format's own."""
    head = text.partition("\n*")[0]
    if re.search(r"(?i)free!? ?ship", head) and not re.search(r"(?im)^\s*P:\s*F", head):
        said = "it is read in metres, as FREE!ship writes them; if it is in the format's own feet, set `scale = 0.3048`"
        return _TO_SHIP, [said]
    return _TO_SHIP * _FOOT, []


def _parts(text: str) -> dict[str, _Part]:
    """A name may be used again, and means the last shape or component of that name before it."""
    records = [(record, record.name()) for record in _records(text) if record.mark in ("*", "**", "***")]
    # A name that is used before it is defined means the first.
    named = {(record.mark, name): record for record, name in reversed(records)}
    shapes: dict[_Record, tuple[float, float, list[float], _Record]] = {}
    listed = []
    for record, name in records:
        named[record.mark, name] = record
        if record.mark == "**":
            (side,), (effect,), shift, shape = record.numbers(1), record.numbers(1), record.numbers(3), record.name()
            if ("*", shape) not in named:
                raise InputError(f"line {record.line}: there is no shape {shape!r}")
            if side not in (-1, 0, 1):
                raise InputError(f"component {name!r} has side {side:g}; expected -1, 0 or 1")
            shapes[record] = side, effect, shift, named["*", shape]
        elif record.mark == "***":
            _, (kind,), _, _ = record.text(), record.numbers(1), record.text(), record.text()
            members = [record.name() for _ in record.repeat(*record.numbers(1))]
            if missing := [member for member in members if ("**", member) not in named]:
                raise InputError(f"a part names the component {missing[0]!r}, which is not there")
            listed.append((name, kind, _members(members, record, records, named)))
    parts: dict[str, _Part] = {}
    for name, kind, found in listed:
        part = parts.setdefault(name, _Part(kind, []))
        if part.kind != kind:
            raise InputError(f"two parts of different kinds are both named {name!r}")
        part.components.extend(_Component(member, *shapes[record]) for member, record in found)
    return parts


def _members(
    names: list[str], part: _Record, records: list[tuple[_Record, str]], named: dict[tuple[str, str], _Record]
) -> list[tuple[str, _Record]]:
    """A part that lists one name n times has the last n components of that name."""
    found = []
    for name, count in Counter(names).items():
        same = (
            [one for one, own in records if (one.mark, own) == ("**", name) and one.line < part.line]
            if count > 1
            else []
        )
        found += [(name, one) for one in same[-count:] or [named["**", name]]]
    return found


def _placed(component: _Component, to_ship: Floats) -> Floats:
    return np.asarray((_lofted(component.shape.stations, component.side) + component.shift) * to_ship)


def _solid(components: list[_Component], to_ship: Floats) -> Mesh:
    if len(components) > _MOST_COMPONENTS:
        raise InputError(f"it has {len(components):,} components to unite, and the limit is {_MOST_COMPONENTS:,}")
    pieces, notes = [], list[str]()
    for one in components:
        with recording() as read:
            placed = _placed(one, to_ship)
        pieces += [(one.effect, Mesh(placed))] if len(placed) else []
        notes += [f"component {one.name!r}: {said}" for said in read.notes]
    added, deducted = ([mesh for effect, mesh in pieces if sign * effect > 0 and mesh.volume > 0] for sign in (1, -1))
    if not added:
        raise InputError("it encloses no volume")
    if len(added) == 1 and not deducted:
        return replace(added[0], notes=tuple(notes))

    from sheerleg._geometry.bodies import combine, deduct

    mesh = deduct(added, deducted) if deducted else combine(added)
    return replace(mesh, notes=(*notes, *mesh.notes))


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


def _lofted(stations: list[Station], side: float) -> Floats:
    """Side 1 is the shape as it stands, -1 is its mirror image, and 0 is both."""
    if side:
        body = _checked(stations, halves=False)
        return mirrored(body) if side < 0 else body
    size = max(abs(points[:, 0]).max() for _, points in stations)
    if all(points[:, 0].max() <= SLIP * size for _, points in stations):
        stations = [(x, points * [-1, 1]) for x, points in stations]
    hair, past = HAIR * size, -min(points[:, 0].min() for _, points in stations)
    # A narrow section that is symmetric is whole, however little it passes the centreline.
    reach = [(-points[:, 0].min(), points[:, 0].max()) for _, points in stations]
    whole = [port > SLIP * size or (port > hair and abs(port - starboard) <= hair) for port, starboard in reach]
    tell_of_slip(max((port for (port, _), one in zip(reach, whole, strict=True) if not one), default=0), size)
    if all(
        is_whole or np.ptp(points[:, 0]) <= hair for is_whole, (_, points) in zip(whole, stations, strict=True)
    ) and any(whole):
        far = max(starboard for _, starboard in reach)
        if min(past, far) < 0.5 * size:
            raise InputError(
                f"a shape on the centreline runs from y = {-past:g} to {far:g}, so its "
                "sections are neither halves nor symmetric wholes; if they are whole, give its component side 1"
            )
        if min(past, far) < 0.9 * size:
            note(f"its sections run from y = {-past:g} to {far:g}, and are read as whole, though not symmetric")
        return _checked(stations, halves=False)
    halves = [
        (x, _half(x, points, hair) if is_whole else np.column_stack([points[:, 0].clip(0), points[:, 1]]))
        for is_whole, (x, points) in zip(whole, stations, strict=True)
    ]
    # Twin hulls and skegs are loops that keep off the centreline. Their ends may be lines or points.
    loops = [(points[0] == points[-1]).all() for _, points in halves if signed_area(points)]
    if any(loops) and all(loops) and all(points[:, 0].min() > 0 or not signed_area(points) for _, points in halves):
        body = _checked(halves, halves=False)
        return np.concatenate([body, mirrored(body)])
    return _checked([(x, _opened(points)) for x, points in halves], halves=True)


def _checked(stations: list[Station], halves: bool) -> Floats:
    body = loft_halves(stations) if halves else loft_outlines(stations)
    check_loft(stations, body, halves)
    return body


def _opened(points: Floats) -> Floats:
    """A half section that is closed along the centreline, without that closing line."""
    on_centre = np.flatnonzero((points[:-1, 0] == 0) & (points[1:, 0] == 0) & (np.diff(points[:, 1]) != 0))
    if len(points) < 4 or (points[0] != points[-1]).any() or len(on_centre) != 1:
        return points
    return np.roll(points[:-1], -on_centre[0] - 1, axis=0)


def _half(x: float | Floats, points: Floats, hair: float) -> Floats:
    """The starboard half of a whole section among halves."""
    following = np.roll(points, -1, axis=0)
    leaves, returns = (
        np.flatnonzero((a[:, 0] <= 0) & (b[:, 0] > 0)) for a, b in ((points, following), (following, points))
    )
    if len(leaves) != 1 or abs(points[:, 0].min() + points[:, 0].max()) > hair:
        raise InputError(
            f"the section at {x:g} reaches {-points[:, 0].min():g} to port, so it is neither a half nor a symmetric "
            "whole, and others of its shape are halves"
        )
    first, last = (
        points[k] + points[k, 0] / (points[k, 0] - following[k, 0]) * (following[k] - points[k])
        for k in (*leaves, *returns)
    )
    return np.array(
        [first * [0, 1], *np.roll(points, -leaves[0] - 1, axis=0)[: (points[:, 0] > 0).sum()], last * [0, 1]]
    )
