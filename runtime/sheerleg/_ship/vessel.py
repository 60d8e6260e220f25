"""A ship's meshes as plain arrays."""

import itertools
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sheerleg._cases.rows import Chunk
from sheerleg._engine.memory import Floats
from sheerleg._hull import forms
from sheerleg._hull.build import build, moved
from sheerleg._hull.deck_edge import deck_edge
from sheerleg._hull.immerse import Three
from sheerleg._hull.keys import Hull
from sheerleg._hull.mesh import Mesh, bounds_of, cut
from sheerleg._hull.tree import Forest, plant
from sheerleg._ship.keys import ShipCase, Tank

HULL, FIRST_TANK = 0, 1
# Columns of `Ship.liquids`. The level and its two rates were found at the heel and trim in the last two columns.
DENSITY, VOLUME, LEVEL, BY_HEEL, BY_TRIM, AT_HEEL, AT_TRIM = range(7)


class Ship(NamedTuple):
    """What compiled code needs. The trees are the hull, the tanks, and last any deck that we closed.

    `liquids` has a row for the sea and for each tank, which a solver rewrites at every point.
    `midship` is the hull's section at the middle of its length, as (edge, end, axis).
    """

    forest: Forest
    origin: Three
    midship: Floats
    liquids: Floats


@dataclass(frozen=True)
class Vessel:
    ship: Ship
    hull: Mesh
    bounds: Floats
    notes: tuple[str, ...]

    def for_one_thread(self) -> Ship:
        return self.ship._replace(forest=self.ship.forest.for_one_thread(), liquids=np.zeros_like(self.ship.liquids))


def vessel_of(case: ShipCase) -> Vessel:
    return _vessel(build(case.hull), tuple((tank.name, tank_mesh(tank)) for tank in case.tank))


def deck_points(given: tuple[Three, ...], vessel: Vessel) -> Floats:
    """The deck edge: the points that a case gives, on both sides, or else the hull's own."""
    return both_sides(np.array(given)) if given else deck_edge(vessel.hull)


def both_sides(points: Floats) -> Floats:
    return np.concatenate([points, points * [1, -1, 1]], axis=-2)


def loading(case: ShipCase, chunk: Chunk) -> tuple[Floats, Floats]:
    """The weights and the tanks at each point, as `afloat.load` takes them."""
    weights = chunk.tables([f"weight.{one.name}" for one in case.weight], ["mass", "cog.x", "cog.y", "cog.z"])
    return weights, chunk.tables([f"tank.{one.name}" for one in case.tank], ["density", "fill", "sounding", "mass"])


def tank_mesh(tank: Tank) -> Mesh:
    if tank.file:
        return build(Hull(file=tank.file, axes=tank.axes, scale=tank.scale, offset=tank.offset), is_part=True)
    return _box_tank(tank)


@lru_cache(maxsize=1024)
def _box_tank(tank: Tank) -> Mesh:
    assert tank.box
    return Mesh(moved(tank, forms.box(*tank.box)))


@lru_cache(maxsize=4)
def _vessel(hull: Mesh, tanks: tuple[tuple[str, Mesh], ...]) -> Vessel:
    bounds = hull.bounds
    origin = bounds.mean(axis=0)
    meshes = [hull.triangles, *(mesh.triangles for _, mesh in tanks), *([hull.deck] if len(hull.deck) else [])]
    midship = cut(hull.triangles, (1, 0, 0), origin[0]) - origin
    ship = Ship(plant(meshes, origin), (origin[0], origin[1], origin[2]), midship, np.zeros((1 + len(tanks), 7)))
    notes = [*hull.notes, *(note for _, mesh in tanks for note in mesh.notes)]
    slack = 1e-3 * np.ptp(bounds, axis=0)
    for name, mesh in tanks:
        if (abs(mesh.bounds - origin)[:, :2] > (bounds[1] - origin + slack)[:2]).any() or mesh.bounds[0, 2] < (
            bounds[0] - slack
        )[2]:
            notes.append(f"tank {name} reaches outside the hull, whose length, breadth or keel it passes")
    boxes = {name: bounds_of(mesh.triangles) for name, mesh in tanks if len(mesh.triangles) == 12}
    for (first, a), (second, b) in itertools.combinations(boxes.items(), 2):
        if (np.minimum(a[1], b[1]) - np.maximum(a[0], b[0]) > 1e-6).all():
            notes.append(f"tanks {first} and {second} overlap")
    return Vessel(ship, hull, bounds, tuple(notes))
