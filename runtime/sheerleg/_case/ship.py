"""The keys that every analysis of a ship has."""

import math
import re
from collections.abc import Container, Iterator
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self

from pydantic import Field, StrictBool, model_validator

from sheerleg._case.model import Case
from sheerleg._geometry.keys import Hull, Placed
from sheerleg._input.keys import Name, Table, require_unique
from sheerleg._input.tables.keys import FromTable, names_table
from sheerleg._input.units import Density, Length, Point, Unit

if TYPE_CHECKING:
    from sheerleg._case.grid import Grid

# Paths that change a mesh, or the method.
_SHAPING = re.compile(
    r"free_surface|sea\.wave_force|tide\..*|deck_edge\..*|hull\..*|tank\..*\.(box\.\d|scale|offset\.[xyz])"
)
Mass = Annotated[float, Unit("t", least=0)]
Fraction = Annotated[float, Unit("1", least=0, most=1)]
# Points on the edge of the weather deck, in place of those found on the hull. Each counts on both sides.
DeckEdge = Annotated[tuple[Point, ...], Field(max_length=10_000)]


class Position(NamedTuple):
    """A place that a case names, by its dotted path. A mark has only an x."""

    path: str
    kind: Literal["weight", "mark", "opening", "fairlead", "deck edge"]
    at: tuple[float, ...]


class Weight(Table):
    """A mass that stays where it is in the ship. A refloating plan may remove or move any part of a `removable` one."""

    name: Name
    mass: Mass
    cog: Point
    removable: StrictBool = False


class Filling(Table):
    fill: Fraction | None = None
    sounding: Annotated[float, Unit("m", least=0)] | None = None
    mass: Mass | None = None

    @model_validator(mode="after")
    def _check_filling(self) -> Self:
        self._require_one("fill", "sounding", "mass")
        return self


class Tank(Placed, Filling):
    """A `box` of [x0, x1, y0, y1, z0, z1] or a mesh `file`, filled by `fill` (a fraction), `sounding` or `mass`."""

    name: Name
    box: tuple[Length, Length, Length, Length, Length, Length] | None = None
    density: Density

    @model_validator(mode="after")
    def _check_tank(self) -> Self:
        self._require_one("box", "file")
        if self.box and any(low >= high for low, high in zip(self.box[::2], self.box[1::2], strict=True)):
            raise ValueError("box: expected [x0, x1, y0, y1, z0, z1], each pair rising")
        return self


class ShipCase(Case):
    hull: Hull
    density: Density = 1.025
    draft_x: Length | None = None
    weight: Annotated[tuple[Weight, ...], FromTable("weights")] = ()
    tank: Annotated[tuple[Tank, ...], FromTable("tanks")] = ()

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        require_unique("weight", self.weight)
        require_unique("tank", self.tank)
        return self

    def _positions(self) -> Iterator[Position]:
        """What should be on or near the hull."""
        yield from (Position(f"weight.{one.name}.cog", "weight", one.cog) for one in self.weight)
        for number, point in enumerate(getattr(self, "deck_edge", ()), 1):
            yield Position(f"deck_edge.{number}", "deck edge", point)
        if self.draft_x is not None:
            yield Position("draft_x", "mark", (self.draft_x,))

    def _unused_keys(self, varied: Container[str]) -> Iterator[tuple[str, str]]:
        yield from _unused_spelling(self.hull, "hull")
        # A table of weights may serve a refloating plan in another case.
        if getattr(self, "plan", None) is None and not any(map(self._is_list, self._sources.digests)):
            for one in self.weight:
                yield f"weight.{one.name}.removable", "only a grounding's [plan] removes weights"

    def _is_list(self, file: str) -> bool:
        return names_table(file) and file != self.hull.file

    def _changes(self, path: str, varied: Container[str]) -> bool:
        """Whether a number is varied or uncertain."""
        patterns = [*self.uncertainty.range, *self.uncertainty.deviation] if self.uncertainty else []
        return path in varied or any(fnmatchcase(path, pattern) for pattern in patterns)

    def _stays_zero(self, path: str, value: float | None, varied: Container[str]) -> bool:
        return not value and not self._changes(path, varied)

    def _immersions(self, grid: "Grid") -> int:
        """About how many times a point needs what is under a plane."""
        raise NotImplementedError

    def _seconds(self, grid: "Grid") -> float:
        """From the benchmarks: an immersion's cost grows with the triangles, and so does that of preparing a mesh."""
        from sheerleg._geometry.build import build

        triangles = len(build(self.hull).triangles)
        meshes = math.prod(len(grid.axes[axis]) for axis in {grid.axis_of[path] for path in self._shaping(grid)})
        preparing = (2e-3 + 3e-6 * triangles) * (meshes - 1) / math.prod(grid.shape)
        return float(self._immersions(grid) * 7e-6 * max(triangles / 3400, 0.2) ** 0.64 + preparing)

    def _shaping(self, grid: "Grid") -> list[str]:
        return [path for path in grid.axis_of if _SHAPING.fullmatch(path)]


def _unused_spelling(hull: Hull, path: str) -> Iterator[tuple[str, str]]:
    if not names_table(hull.file):
        for key in ("sheet", "decimal", "encoding"):
            yield f"{path}.{key}", "the hull is not a table of offsets"
    elif re.search(r"(?i)\.xls[xm](\.gz)?$", hull.file or ""):
        yield f"{path}.encoding", "a workbook has an encoding of its own"
    else:
        yield f"{path}.sheet", "only a workbook has sheets"
    for number, body in enumerate(hull.body or (), 1):
        yield from _unused_spelling(body, f"{path}.body.{number}")
