"""Load the ship for one point of a sweep, sink her if she is under way, and measure her upright."""

import math
from typing import NamedTuple

from sheerleg._geometry.immerse import immerse
from sheerleg._statics.afloat import NEUTRAL, Balance, balance
from sheerleg._statics.faults import NOT_FOUND
from sheerleg._statics.loading import FROZEN, SECOND_MOMENT, Loaded, load, set_displacement
from sheerleg._statics.vessel import HULL, Ship
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats
from sheerleg_kernels import afloat, clipping, hydrostatics, stability

SETTINGS = ["density", "draft_x", "trim", *(f"sinkage.{key}" for key in ("factor", "bow_x", "bow", "stern_x", "stern"))]


class Inputs(NamedTuple):
    """A chunk's numbers, each indexed first by point, and the ship's own.

    `keel` is the midship section's lowest z. `keel_point` is the y and z of K, which leaves out a fin or a dome there.
    """

    settings: Floats
    weights: Floats
    tanks: Floats
    openings: Floats
    deck: Floats
    knots: Floats
    free_surface: int
    keel: float
    keel_point: tuple[float, float]


class Condition(NamedTuple):
    """`mass` is her own. Under way, `loaded` holds the suction too. `side` is the one that she lists to, or 1."""

    loaded: Loaded
    free: bool
    side: float
    upright: Balance
    mass: float
    draft: float
    kg: float
    gg0: float
    gm_solid: float


@inlined
def condition(ship: Ship, inputs: Inputs, i: int, rise: float) -> Condition:
    """With G higher by `rise` than the case has it. Leaves `ship.liquids` ready for this loading."""
    row = inputs.settings[i]
    density, draft_x, free = row[0], row[1], math.isnan(row[2])
    trim = 0.0 if free else row[2]
    kg = gg0 = gm_solid = extra = 0.0
    G = (0.0, 0.0, 0.0)
    # Three times over: for the real G and the solid GM, for the virtual G, and as the case asks.
    for turn, free_surface in enumerate((FROZEN + 0, SECOND_MOMENT + 0, inputs.free_surface)):
        loaded = load(ship, density, inputs.weights[i], inputs.tanks[i], free_surface)
        solid, mass = loaded.solid, loaded.mass
        if turn == 0:
            G = stability.centre_of_mass(*(solid + ship.origin))
            kg = G[2] + rise
        if turn == 1:
            gg0 = stability.centre_of_mass(*(solid + ship.origin)).z - G[2]
        if turn == 1 or (turn == 0 and len(ship.liquids) == 1):
            continue
        solid = afloat.add_mass(
            *(afloat.add_mass(*(solid + (-mass,) + G + ship.origin)) + (mass, G[0], G[1], kg) + ship.origin)
        )
        loaded = Loaded(solid, mass, 0.0, loaded.flags)
        if loaded.flags:
            upright = Balance(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
            break
        upright = balance(ship, loaded, 0.0, trim, free)
        if row[3] > 0:
            # The suction that sinks her is taken to act at G, with the couple that gives the trim.
            draft = hydrostatics.draft_at(
                *(clipping.rotation(0.0, upright.trim) + (upright.level, draft_x) + ship.origin)
            )
            draft, sunk = stability.sunk_attitude(
                draft, draft_x, upright.trim, row[4], row[3] * row[5], row[6], row[3] * row[7]
            )
            R = clipping.rotation(0.0, sunk)
            wet = immerse(ship.bvh, HULL, R, hydrostatics.level_at(*(R + (draft, draft_x) + ship.origin)))
            extra = afloat.liquid_mass(density, wet.volume) - mass
            loaded = set_displacement(
                ship, density, afloat.add_mass(*(solid + (extra, G[0], G[1], kg) + ship.origin)), mass + extra, 0
            )
            if loaded.flags:
                break
            upright = balance(ship, loaded, 0.0, sunk, False)
            loaded = Loaded(
                stability.trimming_couple(*(loaded.solid + (loaded.mass, sunk, upright.trimming))), loaded.mass, 0.0, 0
            )
            upright = balance(ship, loaded, 0.0, sunk, free)
        gm_solid = upright.gm if turn == 0 or len(ship.liquids) == 1 else gm_solid
    gg0 *= mass / loaded.mass
    if math.isnan(upright.trim):
        loaded = Loaded(loaded.solid, loaded.mass, 0.0, NOT_FOUND)
    draft = hydrostatics.draft_at(*(clipping.rotation(0.0, upright.trim) + (upright.level, draft_x) + ship.origin))
    return Condition(loaded, free, -1.0 if upright.gz > 1e3 * NEUTRAL else 1.0, upright, mass, draft, kg, gg0, gm_solid)


@inlined
def midship_draft(ship: Ship, inputs: Inputs, upright: Balance) -> tuple[float, float]:
    """The z of the water amidships, and its height above the keel there."""
    water = hydrostatics.draft_at(
        *(clipping.rotation(0.0, upright.trim) + (upright.level, ship.origin[0]) + ship.origin)
    )
    return water, water - inputs.keel
