"""A ship's meshes as plain arrays."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk
from sheerleg._case.positions import deck_notes, position_notes, tank_notes
from sheerleg._case.ship import Filling, ShipCase, Tank, Weight
from sheerleg._errors import InputError
from sheerleg._geometry import forms
from sheerleg._geometry.bend import SLICES, sliced
from sheerleg._geometry.build import build, moved, part_as_tank
from sheerleg._geometry.deck_edge import deck_edge, weather_deck
from sheerleg._geometry.hierarchy import Hierarchy, build_hierarchy
from sheerleg._geometry.immerse import Three
from sheerleg._geometry.keel import keel_of
from sheerleg._geometry.keys import Hull
from sheerleg._geometry.mesh import Mesh, cut
from sheerleg._geometry.soundings import fill_at, sounded_tank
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
    A hull from a booklet has a `baseline`, which is otherwise NaN, and its length is that between perpendiculars.
    """

    bvh: Hierarchy
    origin: Three
    half_length: float
    half_breadth: float
    half_depth: float
    midship: Floats
    liquids: Record
    baseline: float


@dataclass(frozen=True)
class Vessel:
    ship: Ship
    hull: Mesh
    bounds: Floats
    notes: tuple[str, ...]
    bends: bool

    def for_one_thread(self) -> Ship:
        bvh = self.ship.bvh.for_one_thread()
        bvh = bvh._replace(nodes=bvh.nodes.copy(), triangles=bvh.triangles.copy()) if self.bends else bvh
        return self.ship._replace(bvh=bvh, liquids=self.ship.liquids.copy())


def vessel_of(case: ShipCase) -> Vessel:
    """Its notes tell of repairs to the meshes, and of what the case puts off the hull."""
    hull, positions = build(case.hull), tuple(case._positions())
    tanks = tuple(tank_mesh(tank, case.hull) for tank in case.tank)
    vessel = _vessel(hull, tanks, case._bends())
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
    if given:
        return both_sides(np.array(given), vessel)
    # A straight edge has only its ends, and a sagging ship is lowest between them.
    stations = np.linspace(vessel.bounds[0, 0], vessel.bounds[1, 0], SLICES + 1 if vessel.bends else 0)
    between = [
        np.column_stack([np.interp(stations, side[:, 0], column) for column in side.T])
        for side in weather_deck(vessel.hull)[:2]
    ]
    return np.concatenate([deck_edge(vessel.hull), *between])


def both_sides(points: Floats, vessel: Vessel) -> Floats:
    """Some points, and their images in her centre plane."""
    return np.concatenate([points, points * [1, -1, 1] + [0, 2 * keel_of(vessel.hull).y, 0]], axis=-2)


def loading(case: ShipCase, chunk: Chunk) -> tuple[Record, Record]:
    """The weights and the tanks, by point and by entry, as `load` takes them."""
    weights = chunk.records(Weight, [f"weight.{one.name}." for one in case.weight])
    return weights, gauged(case, chunk.records(_Contents, [f"tank.{one.name}." for one in case.tank]))


def gauged(case: ShipCase, tanks: Record) -> Record:
    """Turn each ullage, and each sounding that needs a table, into what `load` takes. The last axis is the tanks'."""
    for index, tank in enumerate(case.tank):
        contents = tanks[..., index]
        for key in ("sounding", "ullage") if tank.soundings else ("ullage",):
            if not (given := ~np.isnan(contents[key])).any():
                continue
            if tank.soundings:
                with _naming(tank):
                    contents["fill"][given] = fill_at(tank.soundings, key, contents[key][given])
            else:
                sounding = np.ptp(tank_mesh(tank, case.hull).bounds[:, 2]) - contents[key][given]
                contents["sounding"][given] = np.where(sounding < -1e-9, np.inf, sounding.clip(0))
            contents[key] = np.nan
    return tanks


@contextmanager
def _naming(tank: Tank) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"tank.{tank.name}: {error}") from None


def tank_mesh(tank: Tank, hull: Hull) -> Mesh:
    if tank.part is not None:
        return part_as_tank(hull, tank.part)
    if tank.file:
        shape = Hull(file=tank.file, axes=tank.axes, scale=tank.scale, offset=tank.offset, holds="flooded")
        return build(shape, is_part=True)
    return _plain_tank(tank)


@lru_cache(maxsize=1024)
def _plain_tank(tank: Tank) -> Mesh:
    if tank.box:
        return Mesh(moved(tank, forms.box(*tank.box)))
    assert tank.soundings
    with _naming(tank):
        mesh = sounded_tank(tank.soundings, tank.density)
    return Mesh(moved(tank, mesh.triangles), notes=tuple(f"tank {tank.name}: {note}" for note in mesh.notes))


@lru_cache(maxsize=4)
def _vessel(hull: Mesh, tanks: tuple[Mesh, ...], bends: bool) -> Vessel:
    bounds, booklet = hull.bounds, hull.booklet
    origin, halves = hull.middle, np.ptp(bounds, axis=0) / 2
    if booklet:
        halves[0] = (booklet.fore - booklet.aft) / 2
    meshes = [sliced(hull) if bends else hull.triangles, *(mesh.triangles for mesh in tanks)]
    bvh = build_hierarchy([*meshes, *([hull.deck] if len(hull.deck) else [])], origin)
    midship = cut(hull.triangles, (1, 0, 0), origin[0]) - origin
    liquids = np.zeros(1 + len(tanks), LIQUID)
    liquids["tree"] = np.arange(len(liquids))
    baseline = booklet.baseline if booklet else np.nan
    ship = Ship(bvh, tuple(origin), halves[0], halves[1], halves[2], midship, liquids, baseline)
    return Vessel(ship, hull, bounds, (*hull.notes, *(note for mesh in tanks for note in mesh.notes)), bends)
