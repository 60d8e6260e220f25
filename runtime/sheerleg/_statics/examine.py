"""Load a ship afresh at a reported attitude, and see how far she is from balance."""

import math
from typing import NamedTuple

import numpy as np

from sheerleg._case.grid import Grid
from sheerleg._case.limits import Residual
from sheerleg._case.points import Chunk
from sheerleg._case.ship import ShipCase
from sheerleg._geometry.immerse import immerse
from sheerleg._statics.afloat import balance, moments
from sheerleg._statics.loading import EXACT, load
from sheerleg._statics.vessel import FIRST_TANK, HULL, Ship, loading, vessel_of
from sheerleg._sweep.jit import compiled
from sheerleg._sweep.records import Record
from sheerleg_kernels import clipping, grounding, hydrostatics

ASSUMPTIONS = [
    "The hull is rigid, intact and watertight. Its strength is not checked.",
    "Volumes and moments are exact for the hull's triangles, which only approach a curved hull.",
]


class Attitude(NamedTuple):
    """`draft_x` is None for the middle of the hull."""

    draft: float
    heel: float
    trim: float
    draft_x: float | None


def examined(
    case: ShipCase, at: Attitude, aboard: tuple[Record, Record] | None = None, free_surface: int = EXACT
) -> tuple[Attitude, list[Residual]]:
    """With a draft of NaN she is floated upright. `aboard` is the weights and tanks; a support is a negative weight."""
    vessel = vessel_of(case)
    weights, tanks = aboard or (one[0] for one in loading(case, Chunk.single(Grid(case, {}))))
    draft_x = vessel.ship.origin[0] if at.draft_x is None else at.draft_x
    given = float(at.draft), float(at.heel), float(at.trim), float(draft_x)
    draft, trim, mass, force, trimming, heeling = _examine(
        vessel.for_one_thread(), case.density, given, weights, tanks, free_surface
    )
    mass, (length, breadth, _) = mass - weights["mass"].clip(max=0).sum(), np.ptp(vessel.bounds, axis=0)
    return at._replace(draft=draft, trim=trim), [
        Residual("vertical force", force, "tf", mass),
        Residual("trimming moment", trimming, "tf m", mass * length),
        Residual("heeling moment", heeling, "tf m", mass * breadth),
    ]


@compiled
def _examine(
    ship: Ship, density: float, given: tuple[float, ...], weights: Record, tanks: Record, free_surface: int
) -> tuple[float, ...]:
    draft, heel, trim, draft_x = given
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
