"""Compiled drivers for a floating ship: load her, find each liquid's level, and balance trim and heel.

Each search is Newton's method in one unknown, kept inside a bracket, with the unknowns within it solved afresh.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._engine.jit import inlined
from sheerleg._engine.memory import Floats
from sheerleg._hull.immerse import Rotation, immerse, level_range, whole_volume
from sheerleg._ship.vessel import AT_HEEL, AT_TRIM, BY_HEEL, BY_TRIM, DENSITY, FIRST_TANK, HULL, LEVEL, VOLUME, Ship
from sheerleg_kernels import afloat, clipping, grounding, hydrostatics, stability

Flags = NDArray[np.int16]
Loading = tuple[float, float, float, float, float, float, float]
Energy = tuple[float, float, float, float, float, float, float, float, float]
Solid = tuple[float, float, float, float]
# How a tank's liquid moves.
EXACT, SECOND_MOMENT, FROZEN = range(3)
# The first statuses of every analysis of a ship.
TOO_HEAVY, WEIGHTLESS, OVERFULL, NOT_FOUND = 1, 2, 3, 4
UPRIGHT = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)

# A search ends with one more Newton step on paper, so its error is about the square of these.
_VOLUME_TOLERANCE, _ANGLE_TOLERANCE = 1e-6, 1e-5
_ROUGH = 1e4
# Longer steps, in degrees, could pass over a narrow range of stability.
_TRIM_REACH, _HEEL_REACH = 5.0, 2.0
# A lever or a metacentric height below this, in metres, is rounding error.
NEUTRAL = 1e-10


class Loaded(NamedTuple):
    """`solid` is the mass that does not move, with its moments; `mass` includes the liquids that do.

    In a turn, their surfaces are heeled by `tilt` degrees more than the ship.
    """

    solid: Solid
    mass: float
    tilt: float
    status: int


class Balance(NamedTuple):
    """The ship at one heel, sunk and trimmed to her balance. `trim` is NaN if that was not found.

    Most fields are those of the kernel `levers`. `buoyancy` is the world Y of her centre of buoyancy.
    """

    heel: float
    trim: float
    level: float
    gz: float
    gz_slope: float
    gm: float
    gml: float
    trim_rate: float
    energy: float
    trimming: float
    buoyancy: float


@inlined
def load(ship: Ship, density: float, weights: Floats, tanks: Floats, free_surface: int) -> Loaded:
    """Sum the weights, and fill in `ship.liquids`. A tank that is empty, full or frozen gets no volume there."""
    solid, moving, status = (0.0, 0.0, 0.0, 0.0), 0.0, 0
    for row in range(len(weights)):
        solid = afloat.add_mass(
            *(solid + (weights[row, 0], weights[row, 1], weights[row, 2], weights[row, 3]) + ship.origin)
        )
    for row in range(len(tanks)):
        tank, liquid = FIRST_TANK + row, tanks[row, 0]
        capacity, (floor, top) = whole_volume(ship.forest, tank), level_range(ship.forest, tank, UPRIGHT)
        volume = filled(ship, tank, tanks[row])
        if volume > capacity * (1 + 1e-6) or tanks[row, 2] > (top - floor) * (1 + 1e-6):
            status = OVERFULL
        slack = 1e-9 * capacity < volume < (1 - 1e-9) * capacity
        pour(ship, tank, liquid, volume)
        if slack and free_surface == EXACT:
            moving += afloat.liquid_mass(liquid, volume)
            continue
        if volume > 1e-9 * capacity:
            level = top + 1.0
            if slack:
                find_level(ship, tank, 0.0, 0.0, UPRIGHT, False)
                level = ship.liquids[tank, LEVEL]
            wet = immerse(ship.forest, tank, UPRIGHT, level)
            found = hydrostatics.particulars(
                *((liquid, 1.0) + UPRIGHT + (level, wet.volume) + wet.moment + wet.waterplane + ship.origin)
            )
            # At its own metacentre, the liquid raises G by what the second moment of its surface says.
            centre = (found.lcb, found.tcb, found.km if free_surface == SECOND_MOMENT else found.vcb)
            solid = afloat.add_mass(*(solid + (afloat.liquid_mass(liquid, volume),) + centre + ship.origin))
        ship.liquids[tank, VOLUME] = 0.0
    return reloaded(ship, density, solid, solid[0] + moving, status)


@inlined
def reloaded(ship: Ship, density: float, solid: Solid, mass: float, status: int) -> Loaded:
    """Have the sea carry `mass`."""
    pour(ship, HULL, -density, afloat.liquid_volume(density, mass))
    if status == 0 and ship.liquids[HULL, VOLUME] >= whole_volume(ship.forest, HULL) * (1 - 1e-12):
        status = TOO_HEAVY
    return Loaded(solid, mass, 0.0, WEIGHTLESS if mass <= 0 else status)


@inlined
def filled(ship: Ship, tank: int, row: Floats) -> float:
    """The volume in a tank, from its density and whichever of fill, sounding and mass is not NaN."""
    if not math.isnan(row[2]):
        return immerse(ship.forest, tank, UPRIGHT, level_range(ship.forest, tank, UPRIGHT)[0] + row[2]).volume
    fill: float = row[1]
    return fill * whole_volume(ship.forest, tank) if math.isnan(row[3]) else afloat.liquid_volume(row[0], row[3])


@inlined
def pour(ship: Ship, tree: int, density: float, volume: float) -> None:
    ship.liquids[tree, DENSITY], ship.liquids[tree, VOLUME], ship.liquids[tree, LEVEL] = density, volume, math.nan


@inlined
def find_level(ship: Ship, tree: int, heel: float, trim: float, R: Rotation, rough: bool) -> tuple[Loading, bool]:
    """A liquid's load, and whether that is precise. Its level is left in `ship.liquids`, to start the next search.

    A `rough` level is good enough for a first step in trim, which will move it anyway.
    """
    row = ship.liquids[tree]
    wanted, capacity, (low, high) = row[VOLUME], whole_volume(ship.forest, tree), level_range(ship.forest, tree, R)
    level = (
        row[LEVEL] + row[BY_HEEL] * math.radians(heel - row[AT_HEEL]) + row[BY_TRIM] * math.radians(trim - row[AT_TRIM])
    )
    if not low < level < high:
        level = low + (high - low) * wanted / capacity
    tolerance, tries = _VOLUME_TOLERANCE * min(wanted, capacity - wanted) + 1e-14 * capacity, 0
    while True:
        wet = immerse(ship.forest, tree, R, level)
        found = afloat.liquid_load(*((row[DENSITY], wanted, trim, level, wet.volume) + wet.moment + wet.waterplane))
        tries += 1
        precise = abs(wet.volume - wanted) <= tolerance or tries == 80
        if precise or (rough and abs(wet.volume - wanted) <= _ROUGH * tolerance and low < found.Z < high):
            break
        low, high = (level, high) if wet.volume < wanted else (low, level)
        level = found.Z if low < found.Z < high and tries % 8 else (low + high) / 2
    row[LEVEL], row[BY_HEEL], row[BY_TRIM] = found.surface
    row[AT_HEEL], row[AT_TRIM] = heel, trim
    return found.loading, precise


@inlined
def advance(x: float, force: float, step: float, reach: float, low: float, high: float) -> tuple[float, float, float]:
    """The next x, and the bracket, in the search for a point where a restoring force rises through zero.

    `step` is Newton's, or NaN where the slope is wrong. The search moves the way that the force pushes, so it cannot
    end on an unstable balance. From one, it moves towards positive x.
    """
    onward = force < NEUTRAL if math.isnan(step) else step > 0
    low, high = (x, high) if onward else (low, x)
    x += step if abs(step) <= reach else reach if onward else -reach
    return (x if low < x < high else (low + high) / 2), low, high


@inlined
def carried(
    ship: Ship, loaded: Loaded, heel: float, trim: float, first: int, rough: bool
) -> tuple[Loading, float, bool]:
    """The summed load of the solids and of the liquids from `first` on; the Y of B; and whether the load is precise."""
    R = clipping.rotation(heel, trim)
    N = afloat.solid_load(*((trim,) + R + loaded.solid))
    buoyancy, precise = 0.0, True
    for tree in range(first, len(ship.liquids)):
        if ship.liquids[tree, VOLUME] > 0:
            tilt = 0.0 if tree == HULL else loaded.tilt
            turned = clipping.rotation(heel + tilt, trim) if tilt else R
            L, exact = find_level(ship, tree, heel + tilt, trim, turned, rough)
            precise &= exact
            L = stability.tilted_load(*((tilt, trim) + L)) if tilt else L
            buoyancy = -L[1] / loaded.mass if tree == HULL else buoyancy
            N = (N[0] + L[0], N[1] + L[1], N[2] + L[2], N[3] + L[3], N[4] + L[4], N[5] + L[5], N[6] + L[6])
    return N, buoyancy, precise


@inlined
def energy_at(
    ship: Ship, loaded: Loaded, density: float, level: float, trim: float, heel: float
) -> tuple[Energy, float]:
    """At any attitude: the potential energy's gradient and Hessian in level, trim and heel; and the energy."""
    R = clipping.rotation(heel, trim)
    wet = immerse(ship.forest, HULL, R, level)
    aboard = carried(ship, loaded, heel, trim, FIRST_TANK, False)[0]
    found = grounding.energy(*((loaded.mass, density, trim, level, wet.volume) + wet.moment + wet.waterplane + aboard))
    return found.gradient + found.hessian, found.potential


@inlined
def balance(ship: Ship, loaded: Loaded, heel: float, trim: float, free: bool) -> Balance:
    """Sink her at this heel, and if she is `free`, find the stable trim that `trim` leads to."""
    low, high = -math.inf, math.inf
    for attempt in range(150):
        N, buoyancy, precise = carried(ship, loaded, heel, trim, HULL, free and attempt == 0)
        gz, slope, gm, gml, trimming, step, rate, energy = afloat.levers(
            *((loaded.mass, trim, 1.0 if free else 0.0) + N)
        )
        neutral = abs(trimming) < NEUTRAL and abs(gml) < NEUTRAL
        if not precise:
            trim += step if abs(step) < _TRIM_REACH else 0.0
            continue
        if not free or neutral or (gml > 0 and abs(step) < _ANGLE_TOLERANCE):
            step = 0.0 if neutral else step
            level = ship.liquids[HULL, LEVEL] + ship.liquids[HULL, BY_TRIM] * math.radians(step)
            return Balance(heel, trim + step, level, gz, slope, gm, gml, rate, energy, trimming, buoyancy)
        trim, low, high = advance(trim, trimming, step if gml > 0 else math.nan, _TRIM_REACH, low, high)
    return _lost(heel)


@inlined
def _lost(heel: float) -> Balance:
    nan = math.nan
    return Balance(heel, nan, nan, nan, nan, nan, nan, nan, nan, nan, nan)


@inlined
def heel_on(ship: Ship, loaded: Loaded, last: Balance, heel: float, free: bool) -> Balance:
    """The balance at a heel near the last one."""
    change = last.trim_rate * (heel - last.heel)
    return balance(ship, loaded, heel, last.trim + (change if abs(change) < _TRIM_REACH else 0.0), free)


@inlined
def come_to_rest(ship: Ship, loaded: Loaded, state: Balance, free: bool) -> Balance:
    """The stable heel that she reaches from `state` if she is let go slowly."""
    low, high = -math.inf, math.inf
    for _ in range(300):
        step = -math.degrees(state.gz / state.gz_slope) if state.gz_slope > NEUTRAL else math.nan
        if math.isnan(state.trim) or (abs(state.gz) < NEUTRAL and state.gz_slope > -NEUTRAL) or abs(step) < 1e-9:
            return state
        heel, low, high = advance(state.heel, state.gz, step, _HEEL_REACH, low, high)
        state = heel_on(ship, loaded, state, heel, free)
    return _lost(math.nan)


@inlined
def wets_closed_deck(ship: Ship, R: Rotation, level: float) -> bool:
    deck = len(ship.liquids)
    return len(ship.forest.trees) > deck and immerse(ship.forest, deck, R, level).area > 0


@inlined
def least_freeboard(ship: Ship, R: Rotation, level: float, points: Floats) -> float:
    least = math.inf
    for point in points:
        least = min(least, stability.freeboard(*(R + (level, point[0], point[1], point[2]) + ship.origin)))
    return least
