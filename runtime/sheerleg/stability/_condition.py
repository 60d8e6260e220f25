"""Load the ship for one point of a sweep, sink her if she is under way, and measure her upright."""

import math
from typing import NamedTuple

from sheerleg._geometry.immerse import Three, immerse
from sheerleg._statics.afloat import Balance, balance, has_list, not_found
from sheerleg._statics.faults import NOT_FOUND
from sheerleg._statics.loading import FROZEN, SECOND_MOMENT, Loaded, load, set_displacement
from sheerleg._statics.vessel import FIRST_TANK, HULL, Ship
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg_kernels import _stability, afloat, clipping, hydrostatics, stability


class Inputs(NamedTuple):
    """A chunk of points. `given` has the case's own numbers. It and the next three are indexed first by point.

    `knots` is room for one curve, and `spare` for one record of its features.
    `keel` is the midship section's lowest z. `keel_point` is the y and z of K, which leaves out a fin or a dome there.
    """

    given: Record
    weights: Record
    tanks: Record
    openings: Floats
    deck: Floats
    knots: Floats
    spare: Record
    free_surface: int
    keel: float
    keel_point: tuple[float, float]


class Condition(NamedTuple):
    """`mass` is her own. Under way, `loaded` holds the suction too. `side` is the one that she lists to, or 1.

    `water` is the z of the water amidships.
    """

    loaded: Loaded
    free: bool
    side: float
    upright: Balance
    mass: float
    water: float
    kg: float
    gg0: float
    gm_solid: float


@inlined
def condition(ship: Ship, inputs: Inputs, i: int, rise: float) -> Condition:
    """At point `i`, with G higher by `rise` than the case has it. Leaves `ship.liquids` ready for this loading."""
    given, weights, tanks = inputs.given[i], inputs.weights[i], inputs.tanks[i]
    virtual = stability.centre_of_mass(load(ship, given.density, weights, tanks, SECOND_MOMENT).solid, ship.origin)
    frozen = load(ship, given.density, weights, tanks, FROZEN)
    real = stability.centre_of_mass(frozen.solid, ship.origin)
    cog = (real.x, real.y, real.z + rise)
    loaded, upright = _float_upright(ship, given, frozen, cog, rise)
    gm_solid = upright.gm
    if len(ship.liquids) > FIRST_TANK or virtual.z != real.z:
        fluid = load(ship, given.density, weights, tanks, inputs.free_surface)
        loaded, upright = _float_upright(ship, given, fluid, cog, rise)
    if math.isnan(upright.trim) and not loaded.flags:
        loaded = Loaded(loaded.solid, loaded.mass, 0.0, NOT_FOUND)
    side = -1.0 if has_list(upright) and upright.gz > 0 else 1.0
    water = upright_draft(ship, upright, ship.origin[0])
    gg0 = _stability.virtual_rise(frozen.mass, loaded.mass, real.z, virtual.z)
    return Condition(loaded, math.isnan(given.trim), side, upright, frozen.mass, water, real.z + rise, gg0, gm_solid)


@inlined
def _float_upright(ship: Ship, given: Record, loaded: Loaded, cog: Three, rise: float) -> tuple[Loaded, Balance]:
    """Raise G by `rise`, to `cog`, and add any suction."""
    if loaded.flags:
        return loaded, not_found(0.0)
    free, mass = math.isnan(given.trim), loaded.mass
    loaded = Loaded(_stability.raised(loaded.solid, mass, rise).solid, mass, 0.0, 0)
    still = balance(ship, loaded, 0.0, 0.0 if free else given.trim, free)
    if not given.sinkage_factor > 0:
        return loaded, still

    # The suction that sinks her is taken to act at G, with the couple that gives the trim.
    bow = (given.sinkage_bow_x, given.sinkage_factor * given.sinkage_bow)
    stern = (given.sinkage_stern_x, given.sinkage_factor * given.sinkage_stern)
    draft, trim = stability.sunk_attitude(
        upright_draft(ship, still, given.draft_x), given.draft_x, still.trim, bow, stern
    )
    R = clipping.rotation(0.0, trim)
    wet = immerse(ship.bvh, HULL, R, hydrostatics.level_at(R, draft, given.draft_x, ship.origin))
    suction = _stability.suction(given.density, wet.volume, mass)
    solid = afloat.add_mass(loaded.solid, suction, cog, ship.origin).solid
    loaded = set_displacement(ship, given.density, solid, mass + suction, 0)
    if loaded.flags:
        return loaded, not_found(0.0)
    trimming = balance(ship, loaded, 0.0, trim, False).trimming
    loaded = Loaded(stability.trimming_couple(solid, loaded.mass, trim, trimming).solid, loaded.mass, 0.0, 0)
    return loaded, balance(ship, loaded, 0.0, trim, free)


@inlined
def upright_draft(ship: Ship, upright: Balance, x: float) -> float:
    return hydrostatics.draft_at(clipping.rotation(0.0, upright.trim), upright.level, x, ship.origin)
