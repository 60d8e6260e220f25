"""The keys that every analysis of a ship has."""

import math
import re
from collections.abc import Container, Iterator
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple

from pydantic import Field, StrictBool

from sheerleg._case.model import Case
from sheerleg._geometry.booklet_keys import Soundings
from sheerleg._geometry.keys import Hull, Placed
from sheerleg._input.keys import Name, Table, require_unique
from sheerleg._input.tables.keys import FromTable, names_table
from sheerleg._input.units import Density, Fraction, Length, Mass, Point, Unit

if TYPE_CHECKING:
    from sheerleg._case.grid import Grid

# Paths that change a mesh, or the method.
_SHAPING = re.compile(
    r"free_surface|sea\.wave_force|tide\..*|deck_edge\..*|hull\..*|tank\..*\.(box\.\d|scale|offset\.[xyz])"
    r"|tank\..*\.soundings\..*"
)
DeckEdge = Annotated[tuple[Point, ...], Field(max_length=10_000)]


class Position(NamedTuple):
    """A place that a case names, by its dotted path. A mark has only an x."""

    path: str
    kind: Literal["weight", "mark", "opening", "fairlead", "deck edge"]
    at: tuple[float, ...]


class Weight(Table):
    """A mass that stays where it is in the ship.

    >>> import sheerleg
    >>> sheerleg.Weight(name="cargo", mass="2500 kg", cog=(40, 0, 3)).mass
    2.5
    """

    name: Name
    """A name, for steps, messages and varied paths. No two weights may share one."""
    mass: Mass
    """The mass of this item."""
    cog: Point
    """Its centre of gravity, in the ship frame."""
    removable: StrictBool = False
    """Whether a refloating plan may remove or move any part of it. Only a grounding's `plan` uses this."""
    fsm: Annotated[float, Unit("t m", least=0)] | None = None
    """The free-surface moment, if it is a liquid in a slack tank. That raises the ship's G by `fsm` over her mass,
    which holds for small heels. It stays until the whole weight is removed.
    """


class Filling(Table):
    """How much liquid is in a tank."""

    fill: Fraction | None = None
    """The share of the tank's volume that holds liquid. Give exactly one of `fill`, `sounding`, `ullage` and `mass`."""
    sounding: Annotated[float, Unit("m", least=0)] | None = None
    """The depth of the liquid above the tank's lowest point, with the ship upright; or as its sounding table has it."""
    mass: Mass | None = None
    """The mass of the liquid."""
    ullage: Annotated[float, Unit("m", least=0)] | None = None
    """The height of the tank's top above the liquid, with the ship upright; or as its sounding table has it."""

    def _check_keys(self) -> None:
        self._require_one("fill", "sounding", "ullage", "mass")


class Tank(Placed, Filling):
    """A tank of liquid. The liquid adds to the ship's mass, and shifts as she heels and trims.

    >>> import sheerleg
    >>> tank = sheerleg.Tank(name="ballast", box=(10, 20, -5, 5, 0, 2), density=1.025, fill="50 %")
    >>> tank.fill
    0.5
    """

    name: Name
    """A name, for steps, messages and varied paths. No two tanks may share one."""
    box: tuple[Length, Length, Length, Length, Length, Length] | None = None
    """The tank as a box, `[x0, x1, y0, y1, z0, z1]` in the ship frame, each pair rising. Give this, a mesh `file`,
    `soundings` or `part`.
    """
    soundings: Soundings | None = None
    """The tank's sounding table, or the name of its file."""
    part: str | None = None
    """The tank as the part of this name in the hull's GHS file. It is placed as the hull is, and has the capacity that
    its permeability gives.
    """
    density: Density
    """The density of the liquid."""

    def _check_keys(self) -> None:
        super()._check_keys()
        self._require_one("box", "file", "soundings", "part")
        if self.part is not None and (self.axes, self.scale, self.offset) != ("x,y,z", 1, (0, 0, 0)):
            raise ValueError("a `part` is placed as the hull is, so it takes no `axes`, `scale` or `offset`")
        if self.box and any(low >= high for low, high in zip(self.box[::2], self.box[1::2], strict=True)):
            raise ValueError("box: expected [x0, x1, y0, y1, z0, z1], each pair rising")


class ShipCase(Case):
    """The base of the cases that have a hull."""

    hull: Hull
    """The shape of the watertight hull."""
    density: Density = 1.025
    """The density of the water that the ship is in."""
    draft_x: Length | None = None
    """The x at which a draft is given or reported. Without it, the middle of the hull's overall length, or midships for
    a booklet. A mooring has no use for it.
    """
    weight: Annotated[tuple[Weight, ...], FromTable("weights")] = ()
    """The fixed masses aboard, the ship's own included. Every case needs a weight or a tank, except hydrostatics at a
    given `draft`.
    """
    tank: Annotated[tuple[Tank, ...], FromTable("tanks")] = ()
    """The tanks of liquid aboard. In a mooring, their liquid does not move."""

    def _check_keys(self) -> None:
        require_unique("weight", self.weight)
        require_unique("tank", self.tank)

    def _bends(self) -> bool:
        """Whether the hull may have a hog or a sag."""
        return False

    def _require_loading(self) -> None:
        if not (self.weight or self.tank):
            raise ValueError("weight: missing; give at least one [[weight]] or [[tank]]")

    def _positions(self) -> Iterator[Position]:
        """The positions that should be on or near the hull."""
        yield from (Position(f"weight.{one.name}.cog", "weight", one.cog) for one in self.weight)
        for number, point in enumerate(getattr(self, "deck_edge", ()), 1):
            yield Position(f"deck_edge.{number}", "deck edge", point)
        if self.draft_x is not None:
            yield Position("draft_x", "mark", (self.draft_x,))

    def _unused_keys(self, varied: Container[str]) -> Iterator[tuple[str, str]]:
        for tank in self.tank:
            if tank.soundings and any(row.inertia or row.fsm for row in tank.soundings.row):
                yield f"tank.{tank.name}.soundings.breadth", "its table gives the free surface"
        yield from _unused_file_settings(self.hull, "hull")
        # A table of weights may serve a refloating plan in another case.
        from_table = any(names_table(file) and file != self.hull.file for file in self._sources.digests)
        if getattr(self, "plan", None) is None and not from_table:
            for one in self.weight:
                yield f"weight.{one.name}.removable", "only a grounding's [plan] removes weights"

    def _changes(self, path: str, varied: Container[str]) -> bool:
        """Whether a number is varied or uncertain."""
        patterns = [*self.uncertainty.range, *self.uncertainty.deviation] if self.uncertainty else []
        return path in varied or any(fnmatchcase(path, pattern) for pattern in patterns)

    def _stays_zero(self, path: str, value: float | None, varied: Container[str]) -> bool:
        return not value and not self._changes(path, varied)

    def _immersions(self, grid: "Grid") -> int:
        """About how many times a point clips the hull at a waterplane."""
        raise NotImplementedError

    def _seconds(self, grid: "Grid") -> float:
        """From the benchmarks: the time to clip a mesh, and to prepare one, grows with its triangles."""
        from sheerleg._geometry.build import build

        triangles = len(build(self.hull).triangles)
        meshes = math.prod(len(grid.axes[axis]) for axis in {grid.axis_of[path] for path in self._shaping(grid)})
        preparing = (2e-3 + 3e-6 * triangles) * (meshes - 1) / math.prod(grid.shape)
        return float(self._immersions(grid) * 7e-6 * max(triangles / 3400, 0.2) ** 0.64 + preparing)

    def _shaping(self, grid: "Grid") -> list[str]:
        return [path for path in grid.axis_of if _SHAPING.fullmatch(path)]


def _unused_file_settings(hull: Hull, path: str) -> Iterator[tuple[str, str]]:
    if not hull.file or names_table(hull.file) or re.search(r"(?i)\.gf\d?(\.gz)?$", hull.file):
        for key in ("seam",) if hull.body else ("seam", "holds"):
            yield f"{path}.{key}", "the hull is not a mesh or CAD file"
    if not names_table(hull.file):
        for key in ("sheet", "decimal", "encoding", "station_spacing", "waterline_spacing"):
            yield f"{path}.{key}", "the hull is not a table of offsets"
    elif re.search(r"(?i)\.xls[xm](\.gz)?$", hull.file or ""):
        yield f"{path}.encoding", "a workbook has an encoding of its own"
    else:
        yield f"{path}.sheet", "only a workbook has sheets"
    for number, body in enumerate(hull.body or (), 1):
        yield from _unused_file_settings(body, f"{path}.body.{number}")
