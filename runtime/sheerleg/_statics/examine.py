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
from sheerleg._sweep.memory import Floats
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
    case: ShipCase, at: Attitude, aboard: tuple[Floats, Floats] | None = None, free_surface: int = EXACT
) -> tuple[Attitude, list[Residual]]:
    """With a draft of NaN she is floated upright. `aboard` is the weights and tanks; a support is a negative weight."""
    vessel, found = vessel_of(case), np.empty(6)
    weights, tanks = aboard or (one[0] for one in loading(case, Chunk.single(Grid(case, {}))))
    given = np.array([case.density, *at[:3], vessel.ship.origin[0] if at.draft_x is None else at.draft_x])
    _examine(
        vessel.for_one_thread(), given, np.ascontiguousarray(weights), np.ascontiguousarray(tanks), free_surface, found
    )
    draft, trim, mass, force, trimming, heeling = found
    mass, (length, breadth, _) = mass - weights[:, 0].clip(max=0).sum(), np.ptp(vessel.bounds, axis=0)
    return at._replace(draft=draft, trim=trim), [
        Residual("vertical force", force, "tf", mass),
        Residual("trimming moment", trimming, "tf m", mass * length),
        Residual("heeling moment", heeling, "tf m", mass * breadth),
    ]


@compiled
def _examine(ship: Ship, given: Floats, weights: Floats, tanks: Floats, free_surface: int, found: Floats) -> None:
    density, draft, heel, trim, draft_x = given[0], given[1], given[2], given[3], given[4]
    loaded = load(ship, density, weights, tanks, free_surface)
    if math.isnan(draft):
        upright = balance(ship, loaded, heel, 0.0, True)
        trim = upright.trim
        draft = hydrostatics.draft_at(*(clipping.rotation(heel, trim) + (upright.level, draft_x) + ship.origin))
    level = hydrostatics.level_at(*(clipping.rotation(heel, trim) + (draft, draft_x) + ship.origin))
    wet = immerse(ship.bvh, HULL, clipping.rotation(heel, trim), level)
    aboard = moments(ship, loaded, heel, trim, FIRST_TANK, False)[0]
    gradient = grounding.energy(
        loaded.mass, density, trim, level, wet.volume, wet.moment, wet.waterplane, aboard
    ).gradient
    force, _, _, trimming, heeling = grounding.reaction_line(trim, gradient)
    for column, value in enumerate((draft, trim, loaded.mass, force, trimming, heeling)):
        found[column] = value
