"""Put a ship's weights and liquids aboard."""

import math
from typing import NamedTuple

from sheerleg._geometry.immerse import immerse, level_range, whole_volume
from sheerleg._statics.faults import OVERFULL, TOO_HEAVY, WEIGHTLESS
from sheerleg._statics.liquids import PRESSED, find_level, set_liquid
from sheerleg._statics.vessel import FIRST_TANK, HULL, Ship
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg_kernels import _booklet, afloat, hydrostatics

Solid = tuple[float, float, float, float]
# How a tank's liquid moves.
EXACT, SECOND_MOMENT, FROZEN = range(3)
UPRIGHT = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)


class Loaded(NamedTuple):
    """`solid` is the mass that does not move, with its moments; `mass` includes the liquids that do.

    In a turn, their surfaces are heeled by `tilt` degrees more than the ship.
    """

    solid: Solid
    mass: float
    tilt: float
    flags: int


@inlined
def load(ship: Ship, density: float, weights: Record, tanks: Record, free_surface: int) -> Loaded:
    """Sum the weights, and fill in `ship.liquids`. A tank that is empty or frozen gets no volume there."""
    solid, moving, flags = (0.0, 0.0, 0.0, 0.0), 0.0, 0
    for weight in weights:
        solid = afloat.add_mass(solid, weight.mass, (weight.cog_x, weight.cog_y, weight.cog_z), ship.origin)
        if weight.fsm > 0 and free_surface != FROZEN:
            solid = _booklet.add_free_surface(solid, weight.fsm).solid
    for row, tank in enumerate(tanks):
        tree, liquid = FIRST_TANK + row, ship.liquids[FIRST_TANK + row]
        capacity, (floor, top) = whole_volume(ship.bvh, tree), level_range(ship.bvh, tree, UPRIGHT)
        volume = _volume_in(ship, tree, tank)
        if volume > capacity * (1 + 1e-6) or tank.sounding > (top - floor) * (1 + 1e-6):
            flags = OVERFULL
        set_liquid(liquid, tank.density, volume if volume > PRESSED * capacity else 0.0)
        mass = afloat.liquid_mass(liquid.density, liquid.volume)
        if free_surface == EXACT:
            moving += mass
        elif liquid.volume:
            level, wet, _ = find_level(ship.bvh, liquid, UPRIGHT, False)
            if wet.waterplane[0] > 0:
                level = liquid.pivot[2]
                wet = immerse(ship.bvh, tree, UPRIGHT, level)
            found = hydrostatics.particulars(
                liquid.density, 1.0, UPRIGHT, level, wet.volume, wet.moment, wet.waterplane, ship.origin
            )
            # At its own metacentre, the liquid raises G by what the second moment of its surface says.
            centre = (found.lcb, found.tcb, found.km if free_surface == SECOND_MOMENT else found.vcb)
            solid, liquid.volume = afloat.add_mass(solid, mass, centre, ship.origin), 0.0
    return set_displacement(ship, density, solid, solid[0] + moving, flags)


@inlined
def set_displacement(ship: Ship, density: float, solid: Solid, mass: float, flags: int) -> Loaded:
    """Have the sea carry `mass`."""
    set_liquid(ship.liquids[HULL], -density, afloat.liquid_volume(density, mass))
    if flags == 0 and ship.liquids[HULL].volume >= whole_volume(ship.bvh, HULL) * (1 - PRESSED):
        flags = TOO_HEAVY
    return Loaded(solid, mass, 0.0, WEIGHTLESS if mass <= 0 else flags)


@inlined
def _volume_in(ship: Ship, tree: int, tank: Record) -> float:
    """From whichever of a tank's fill, sounding and mass is not NaN."""
    if not math.isnan(tank.sounding):
        return immerse(ship.bvh, tree, UPRIGHT, level_range(ship.bvh, tree, UPRIGHT)[0] + tank.sounding).volume
    if not math.isnan(tank.mass):
        return afloat.liquid_volume(tank.density, tank.mass)
    return float(tank.fill * whole_volume(ship.bvh, tree))


@compiled
def tank_contents(ship: Ship, tanks: Record, masses: Floats) -> None:
    """In tonnes, a row of the tanks' capacities and a row of their contents."""
    for row, tank in enumerate(tanks):
        capacity = whole_volume(ship.bvh, FIRST_TANK + row)
        masses[0, row] = afloat.liquid_mass(tank.density, capacity)
        masses[1, row] = afloat.liquid_mass(tank.density, min(_volume_in(ship, FIRST_TANK + row, tank), capacity))
