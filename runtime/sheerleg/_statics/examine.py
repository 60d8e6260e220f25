"""Load a ship afresh at a reported attitude, and see how far she is from balance."""

import math
from typing import NamedTuple

import numpy as np

from sheerleg._case.grid import Grid
from sheerleg._case.limits import Residual
from sheerleg._case.points import Chunk
from sheerleg._case.ship import ShipCase
from sheerleg._geometry.bend import Bending, bend, bending_of
from sheerleg._geometry.immerse import immerse
from sheerleg._statics.afloat import balance, moments
from sheerleg._statics.loading import EXACT, load
from sheerleg._statics.vessel import FIRST_TANK, HULL, Ship, loading, vessel_of
from sheerleg._sweep.jit import compiled, on_arrays
from sheerleg._sweep.records import Record
from sheerleg_kernels import _grounding, clipping, grounding, hydrostatics

ASSUMPTIONS = [
    "The hull is rigid, intact and watertight. Its strength is not checked.",
    "Volumes and moments are exact for the hull's triangles, which only approach a curved hull.",
]


def assumptions(case: ShipCase) -> list[str]:
    found = {
        "The hull is fitted to the booklet's table, and is not her own shape. Its deck is flat.": case.hull.booklet,
        "A tank from a sounding table is a stack of boxes with the table's volumes, centres and free surface.": any(
            tank.soundings for tank in case.tank
        ),
        "A weight's free-surface moment raises G, which holds for small heels.": any(one.fsm for one in case.weight),
    }
    return [*ASSUMPTIONS, *(text for text, holds in found.items() if holds)]


class Attitude(NamedTuple):
    """`draft_x` is None for the middle of the hull. With a `hog`, the draft is as a mark on the bent hull shows it."""

    draft: float
    heel: float
    trim: float
    draft_x: float | None
    hog: float = 0.0


def examined(
    case: ShipCase, at: Attitude, aboard: tuple[Record, Record] | None = None, free_surface: int = EXACT
) -> tuple[Attitude, list[Residual]]:
    """With a draft of NaN she is floated upright. `aboard` is the weights and tanks; a support is a negative weight."""
    vessel = vessel_of(case)
    weights, tanks = aboard or (one[0] for one in loading(case, Chunk.single(Grid(case, {}))))
    draft_x = vessel.ship.origin[0] if at.draft_x is None else at.draft_x
    ship = vessel.for_one_thread()
    bending = bending_of(ship.bvh, np.empty((0, 3)), ship.origin[0], ship.half_length, vessel.bends)
    rise = on_arrays(_grounding.deflection)(at.hog, draft_x, bending.middle, bending.half_length)
    given = float(at.draft + rise), float(at.heel), float(at.trim), float(draft_x), float(at.hog)
    draft, trim, mass, force, trimming, heeling = _examine(
        ship, bending, case.density, given, weights, tanks, free_surface
    )
    mass, (length, breadth, _) = mass - weights["mass"].clip(max=0).sum(), np.ptp(vessel.bounds, axis=0)
    return at._replace(draft=draft - rise, trim=trim), [
        Residual("vertical force", force, "tf", mass),
        Residual("trimming moment", trimming, "tf m", mass * length),
        Residual("heeling moment", heeling, "tf m", mass * breadth),
    ]


@compiled
def _examine(
    ship: Ship,
    bending: Bending,
    density: float,
    given: tuple[float, ...],
    weights: Record,
    tanks: Record,
    free_surface: int,
) -> tuple[float, ...]:
    draft, heel, trim, draft_x, hog = given
    bend(ship.bvh, bending, hog)
    loaded = load(ship, density, weights, tanks, free_surface)
    if math.isnan(draft):
        upright = balance(ship, loaded, heel, 0.0, True)
        trim = upright.trim
        draft = hydrostatics.draft_at(clipping.rotation(heel, trim), upright.level, draft_x, ship.origin)
    R = clipping.rotation(heel, trim)
    level = hydrostatics.level_at(R, draft, draft_x, ship.origin)
    wet = immerse(ship.bvh, HULL, R, level)
    aboard = moments(ship, loaded, heel, trim, FIRST_TANK, False)[0]
    energy = grounding.energy(loaded.mass, density, trim, level, wet.volume, wet.moment, wet.waterplane, aboard)
    left = grounding.reaction_line(trim, energy.gradient)
    return draft, trim, loaded.mass, left.reaction, left.N_X, left.N_Y
