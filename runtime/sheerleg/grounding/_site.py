"""A grounding as a system of the statics core, and what can be read from a balance of it.

She is free to sink, heel and trim. The sea stays at Z = 0, so a rising tide lowers the ground under each contact.
"""

import math
from typing import NamedTuple

from sheerleg._statics.equilibrium import final_pose
from sheerleg._statics.liquids import set_liquid
from sheerleg._statics.loading import Loaded, Solid, set_displacement
from sheerleg._statics.path import hold_loads
from sheerleg._statics.step import respond
from sheerleg._statics.system import FIRST_SPARE, RIGID, A, B, System, Z, new_system, place_body, put
from sheerleg._statics.vessel import FIRST_TANK, HULL, Ship
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg_kernels import _grounding, afloat, clipping, grounding, hanging

# The system's rows, in order.
SINKAGE, HEEL, TRIM = range(3)
# Where her state is saved while other tides are tried. The two searches nest.
AT_STEP, AT_TIDE = FIRST_SPARE, FIRST_SPARE + 1


class Site(NamedTuple):
    """What stays the same along a path. `contacts` has records of `CONTACT`, and `state` is one of `STATE`."""

    ship: Ship
    system: System
    density: float
    contacts: Record
    state: Record
    deck: Floats
    hog: float


class Rest(NamedTuple):
    """How she lies. `level` is the sea's height above her origin, and is NaN if no balance was found."""

    level: float
    trim: float
    heel: float
    reaction: float
    gm: float


def empty_system(ship: Ship, contacts: int) -> System:
    liquids = ship.liquids.copy()
    liquids["open"][HULL] = 1
    system = new_system(
        (Z, A, B),
        1e-6,
        1e-11,
        links=contacts,
        contacts=contacts,
        liquids=liquids,
        bvh=ship.bvh.for_one_thread(),
        rigid=True,
    )
    system.contacts["link"], system.contacts["direction"] = range(contacts), (0, 0, 1)
    system.bodies["size"] = 2 * ship.half_depth
    return system


@in_loop
def rise_at(site: Site, x: float) -> float:
    """How far her hog lifts the hull there."""
    return _grounding.deflection(site.hog, x, site.ship.origin[0], site.ship.half_length)


@inlined
def place_contact(site: Site, i: int) -> None:
    at, origin = site.contacts[i].at, site.ship.origin
    put(site.system.contacts[i].at, (at[0] - origin[0], at[1] - origin[1], at[2] + rise_at(site, at[0]) - origin[2]))


@inlined
def place_ship(site: Site, loaded: Loaded, level: float, trim: float, heel: float, tide: float) -> None:
    """Start afresh, with the ship's present loading and the contacts as their records have them."""
    system, body = site.system, site.system.bodies[0]
    place_body(body, (0.0, 0.0, -level), clipping.rotation(heel, trim).rotation)
    put(body.solid, loaded.solid)
    body.step[Z], body.step[A], body.step[B], body.stable = 0.0, 0.0, 0.0, 0
    for i, liquid in enumerate(site.ship.liquids):
        set_liquid(system.liquids[i], liquid.density, liquid.volume)
    for i, contact in enumerate(site.contacts):
        link = system.links[i]
        place_contact(site, i)
        link.rate = RIGID if math.isnan(contact.stiffness) else contact.stiffness
        link.rest, link.force = contact.rest + tide, contact.force


@inlined
def aim_at_tide(site: Site, tide: float) -> None:
    """Have the next path take the tide from where it is to this, and change nothing else."""
    hold_loads(site.system)
    for i, contact in enumerate(site.contacts):
        site.system.links[i].rest_to = contact.rest + tide


@inlined
def aim_at_loading(site: Site, solid: Solid) -> tuple[bool, bool]:
    """Have it also go to this solid and the ship's present liquids. Says whether each of those changes."""
    body, shifted, pumped = site.system.bodies[0], False, False
    for i in range(len(solid)):
        body.solid_to[i], shifted = solid[i], shifted or body.solid[i] != solid[i]
    for i in range(FIRST_TANK, len(site.ship.liquids)):
        tank = site.system.liquids[i]
        tank.volume_to = site.ship.liquids[i].volume
        pumped |= tank.volume_to != tank.volume
    return shifted, pumped


@inlined
def tide_of(site: Site) -> float:
    return float(site.system.links[0].rest - site.contacts[0].rest)


@inlined
def mass_of(system: System) -> float:
    mass: float = system.bodies[0].solid[0]
    for tank in system.liquids[FIRST_TANK:]:
        mass += afloat.liquid_mass(tank.density, tank.volume)
    return mass


@inlined
def loading_of(site: Site) -> Loaded:
    """Give the ship the loading that the path has reached, so that she can be floated with it."""
    solid, liquids = site.system.bodies[0].solid, site.system.liquids
    for i in range(FIRST_TANK, len(liquids)):
        set_liquid(site.ship.liquids[i], liquids[i].density, liquids[i].volume)
    return set_displacement(site.ship, site.density, (solid[0], solid[1], solid[2], solid[3]), mass_of(site.system), 0)


@inlined
def _reaction_change(system: System, tide: float, lift: float, heeling: float, trimming: float) -> float:
    """The linear response of the last balance to a rise of the tide and to loads. Her turn is left in `step`."""
    rows, change = system.freedoms, 0.0
    rows[SINKAGE].solution, rows[HEEL].solution, rows[TRIM].solution = lift, heeling, trimming
    for link in system.links:
        link.target = -tide
    respond(system)
    for link in system.links:
        change += link.trial
    return change


@inlined
def reaction_per_tide(system: System) -> float:
    return _reaction_change(system, 1.0, 0.0, 0.0, 0.0)


@inlined
def neutral_point(site: Site, rest: Rest) -> float:
    """NaN if she is afloat, or if every weight within many lengths of her changes the reaction alike."""
    system, middle, per_size = site.system, site.ship.origin[0], 1 / site.system.bodies[0].size
    by_lift, by_heel = _reaction_change(system, 0.0, 1.0, 0.0, 0.0), _reaction_change(system, 0.0, 0.0, per_size, 0.0)
    rates = by_lift, by_heel, _reaction_change(system, 0.0, 0.0, 0.0, per_size)
    x = _grounding.neutral_point(clipping.rotation(rest.heel, rest.trim), rest.level, middle, rates)
    return x if abs(x - middle) < 20 * site.ship.half_length else math.nan


@inlined
def rest_of(system: System) -> Rest:
    """At the balance just found. GM is for a turn about her own heading, with sinkage and trim free."""
    body, rows, reaction = system.bodies[0], system.freedoms, 0.0
    place, R = final_pose(body)
    heel, trim, yaw = hanging.attitude(R)
    for link in system.links:
        reaction += link.force
    cos, sin = math.cos(math.radians(yaw)), math.sin(math.radians(yaw))
    _reaction_change(system, 0.0, 0.0, cos, sin)
    compliance = (cos * rows[HEEL].step + sin * rows[TRIM].step) / body.size**2
    # Where rigid ground holds her, the compliance is rounding error of either sign.
    stiffness = math.inf if abs(compliance) * mass_of(system) * body.size < 1e-9 else 1 / compliance
    return Rest(-place[Z], trim, heel, reaction, grounding.gm_aground(stiffness, mass_of(system) - reaction, 0.0))
