"""A ship's meshes as plain arrays."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk
from sheerleg._case.positions import deck_notes, position_notes, tank_notes
from sheerleg._case.ship import Filling, ShipCase, Tank, Weight
from sheerleg._geometry import forms
from sheerleg._geometry.build import build, moved, part_as_tank
from sheerleg._geometry.deck_edge import deck_edge
from sheerleg._geometry.hierarchy import Hierarchy, build_hierarchy
from sheerleg._geometry.immerse import Three
from sheerleg._geometry.keel import keel_of
from sheerleg._geometry.keys import Hull
from sheerleg._geometry.mesh import Mesh, cut
from sheerleg._input.units import Density
from sheerleg._statics.system import LIQUID
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record

HULL, FIRST_TANK = 0, 1


class _Contents(Filling):
    """The numbers of a tank that do not change its mesh."""

    density: Density


class Ship(NamedTuple):
    """What compiled code needs. The trees are the hull, the tanks, and last any deck that we closed.

    `liquids` has a record for the sea and for each tank, which a solver rewrites at every point.
    `midship` is the hull's section at the middle of its length, as (edge, end, axis).
    """

    bvh: Hierarchy
    origin: Three
    half_length: float
    half_breadth: float
    half_depth: float
    midship: Floats
    liquids: Record


@dataclass(frozen=True)
class Vessel:
    ship: Ship
    hull: Mesh
    bounds: Floats
    notes: tuple[str, ...]

    def for_one_thread(self) -> Ship:
        return self.ship._replace(bvh=self.ship.bvh.for_one_thread(), liquids=self.ship.liquids.copy())


def vessel_of(case: ShipCase) -> Vessel:
    """Its notes tell of repairs to the meshes, and of what the case puts off the hull."""
    hull, positions = build(case.hull), tuple(case._positions())
    tanks = tuple(tank_mesh(tank, case.hull) for tank in case.tank)
    vessel = _vessel(hull, tanks)
    notes = [
        *tank_notes(hull, tuple(zip(case.tank, tanks, strict=True))),
        *position_notes(hull, positions),
        *deck_notes(hull, getattr(case, "deck_edge", None), positions),
    ]
    return replace(vessel, notes=(*vessel.notes, *notes))


def varied_notes(case: ShipCase, grid: Grid) -> list[str]:
    """Warnings of positions that are off the hull at either end of their sweeps."""
    paths = tuple(one.path for one in case._positions())
    axes = {path: values for path, values in grid.whole.axes.items() if path.startswith(paths)}
    if not axes or any(path.startswith("hull.") for path in grid.axis_of):
        return []
    ends = [grid.changed(case, {path: end(values) for path, values in axes.items()}) for end in (np.min, np.max)]
    return [note for one in ends for note in position_notes(build(case.hull), tuple(one._positions()))]


def deck_points(given: tuple[Three, ...], vessel: Vessel) -> Floats:
    """The deck edge: the points that a case gives, on both sides, or else the hull's own. It is never empty."""
    return both_sides(np.array(given), vessel) if given else deck_edge(vessel.hull)


def both_sides(points: Floats, vessel: Vessel) -> Floats:
    """Some points, and their images in her centre plane."""
    return np.concatenate([points, points * [1, -1, 1] + [0, 2 * keel_of(vessel.hull).y, 0]], axis=-2)


def loading(case: ShipCase, chunk: Chunk) -> tuple[Record, Record]:
    """The weights and the tanks, by point and by entry, as `load` takes them."""
    weights = chunk.records(Weight, [f"weight.{one.name}." for one in case.weight])
    return weights, chunk.records(_Contents, [f"tank.{one.name}." for one in case.tank])


def tank_mesh(tank: Tank, hull: Hull) -> Mesh:
    if tank.part is not None:
        return part_as_tank(hull, tank.part)
    if tank.file:
        shape = Hull(file=tank.file, axes=tank.axes, scale=tank.scale, offset=tank.offset, holds="flooded")
        return build(shape, is_part=True)
    return _box_tank(tank)


@lru_cache(maxsize=1024)
def _box_tank(tank: Tank) -> Mesh:
    assert tank.box
    return Mesh(moved(tank, forms.box(*tank.box)))


@lru_cache(maxsize=4)
def _vessel(hull: Mesh, tanks: tuple[Mesh, ...]) -> Vessel:
    bounds = hull.bounds
    origin = bounds.mean(axis=0)
    meshes = [hull.triangles, *(mesh.triangles for mesh in tanks), *([hull.deck] if len(hull.deck) else [])]
    midship = cut(hull.triangles, (1, 0, 0), origin[0]) - origin
    liquids = np.zeros(1 + len(tanks), LIQUID)
    liquids["tree"] = np.arange(len(liquids))
    length, breadth, depth = np.ptp(bounds, axis=0)
    ship = Ship(build_hierarchy(meshes, origin), tuple(origin), length / 2, breadth / 2, depth / 2, midship, liquids)
    return Vessel(ship, hull, bounds, (*hull.notes, *(note for mesh in tanks for note in mesh.notes)))
