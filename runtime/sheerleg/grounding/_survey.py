"""The ground reaction that balances her as she was surveyed."""

import math

from sheerleg._geometry.immerse import Rotation, Three
from sheerleg._geometry.pierce import underside
from sheerleg._statics.afloat import moments
from sheerleg._statics.elements import assemble, measure
from sheerleg._statics.equilibrium import keep_pivots
from sheerleg._statics.loading import Loaded
from sheerleg._statics.step import harden, prepare, soften, take_step_forces
from sheerleg._statics.system import System, put
from sheerleg._statics.vessel import FIRST_TANK, HULL, Ship
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.records import Record
from sheerleg.grounding._flags import IMBALANCE, MISSES_HULL, NO_CONTACT, NOT_AGROUND
from sheerleg.grounding._site import HEEL, SINKAGE, TRIM, Rest, Site, place_contact, place_ship, rest_of, rise_at
from sheerleg_kernels import _grounding, afloat, clipping, grounding, hydrostatics

# She just touches if her reaction is within what this many metres of draft displace. It is assumed.
READING_ERROR = 0.02
# A booklet's hull may be touched this share of her length past a perpendicular.
_OVERHANG = 0.03


@inlined
def waterline(ship: Ship, drafts: Record) -> tuple[float, float, float]:
    """The sea's level, her trim and her heel, from a record that `read_drafts` has filled in."""
    heel, trim = drafts.heel, drafts.trim
    if math.isnan(trim):
        heel, trim = grounding.attitude_of_plane(drafts.slope_x, drafts.slope_y)
    return (
        hydrostatics.level_at(clipping.rotation(heel, trim), drafts.mean_draft, drafts.draft_x, ship.origin),
        trim,
        heel,
    )


@inlined
def _gradient(system: System) -> tuple[float, float, float]:
    """Of her energy with the contacts' forces, by the sea's level, her trim and her heel."""
    rows, size = system.freedoms, system.bodies[0].size
    force, heeling, trimming = rows[SINKAGE].load, rows[HEEL].load, rows[TRIM].load
    for link in system.links:
        force += link.force * link.lever[SINKAGE]
        heeling, trimming = heeling + link.force * link.lever[HEEL], trimming + link.force * link.lever[TRIM]
    return force, -trimming * size, -heeling * size


@inlined
def _share_reaction(site: Site, reaction: float) -> None:
    """As springs that all began to press together. Weak springs in trim and heel take what they cannot."""
    system, softest = site.system, math.inf
    soften(system)
    for i, link in enumerate(system.links):
        link.rate, link.start = 0.0 if site.contacts[i].gap > 0 else link.rate, 0.0
        link.force, softest = reaction / len(system.links) if link.rate else 0.0, min(softest, link.rate or math.inf)
    for i in range(len(system.free)):
        for j in range(i + 1):
            system.freedoms[i].stiffness[j] = 2.5e-4 * softest if i == j != SINKAGE else 0.0
    # Each pass starts from the forces of the last, which takes back what the weak springs need not carry.
    for _ in range(8 if reaction > 0 else 0):
        take_step_forces(system)
        for link in system.links:
            link.start = link.force / link.rate if link.rate else 0.0
    harden(system)


@inlined
def _on_bottom(site: Site, R: Rotation, level: float, X: float, Y: float) -> tuple[Three, bool]:
    """Where a vertical line meets her bottom, on the straight hull, or else the sea; and whether it does."""
    ship = site.ship
    Z = underside(ship.bvh, HULL, R, X, Y) if math.isnan(ship.baseline) else level
    x, y, z = afloat.ship_point(R, 1.0, (X, Y, level if math.isinf(Z) else Z), ship.origin)
    if math.isnan(ship.baseline):
        return (x, y, z - rise_at(site, x)), not math.isinf(Z)
    # A booklet does not give the shape of her bottom. The lowest that it can be is the worst for her stability.
    for _ in range(3):
        Z = _grounding.on_plane(R, (X, Y), ship.baseline + rise_at(site, x), ship.origin[2])
        x, y, z = afloat.ship_point(R, 1.0, (X, Y, Z), ship.origin)
    along, across = abs(x - ship.origin[0]) / ship.half_length, abs(y - ship.origin[1]) / ship.half_breadth
    return (x, y, ship.baseline), along <= 1 + 2 * _OVERHANG and across <= 1


@inlined
def _within_reading(site: Site, trimming: float, heeling: float) -> bool:
    """Whether moments are no more than an error in the drafts, at her ends or her sides, would leave."""
    ship, rows, size = site.ship, site.system.freedoms, site.system.bodies[0].size
    force = READING_ERROR * rows[SINKAGE].stiffness[SINKAGE]
    by_trim, by_heel = abs(rows[TRIM].stiffness[TRIM]) * size**2, abs(rows[HEEL].stiffness[HEEL]) * size**2
    in_trim = abs(trimming) <= force * ship.half_length + READING_ERROR * by_trim / ship.half_length
    return bool(in_trim and abs(heeling) <= force * ship.half_breadth + READING_ERROR * by_heel / ship.half_breadth)


@inlined
def surveyed(site: Site, aground: Record, loaded: Loaded, centres: Record, unbalanced: Record) -> tuple[Rest, int]:
    """Find the contact, or share the reaction among those that are given. Also gives the flag of any fault."""
    ship, system, contacts, (level, trim, heel) = site.ship, site.system, site.contacts, waterline(site.ship, aground)
    R, known, sea = clipping.rotation(heel, trim), not math.isnan(contacts[0].at[0]), system.liquids[HULL]
    place_ship(site, loaded, level, trim, heel, 0.0)
    if not known:
        put(system.contacts[0].at, (0.0, 0.0, 0.0))
    measure(system)
    assemble(system)
    reaction, X, Y, _, _ = grounding.reaction_line(0.0, _gradient(system))
    N, nearest = moments(ship, loaded, heel, trim, FIRST_TANK, False)[0], math.inf
    for one in contacts:
        nearest = min(nearest, one.gap)
    touches = site.state.just_touches = abs(reaction) <= READING_ERROR * system.freedoms[SINKAGE].stiffness[SINKAGE]
    contact, on_hull = ((math.nan, math.nan, math.nan), True) if known else _on_bottom(site, R, level, X, Y)
    fault = NOT_AGROUND if reaction <= 0 else NO_CONTACT if nearest > 0 else 0 if on_hull else MISSES_HULL
    if fault and touches:
        contact, on_hull = _on_bottom(site, R, level, N[0] / loaded.mass, N[1] / loaded.mass)
        fault, reaction = 0 if known or on_hull else fault, 0.0 if nearest > 0 else max(reaction, 0.0)
    cog = afloat.ship_point(R, loaded.mass, N[:3], ship.origin)
    cob = afloat.ship_point(R, sea.wet_volume, sea.wet_moment, ship.origin)
    for axis in range(3):
        centres[axis].contact, centres[axis].cog, centres[axis].cob = contact[axis], cog[axis], cob[axis]
    if fault:
        return Rest(level, trim, heel, reaction, math.nan), fault

    if not known:
        put(contacts[0].at, contact)
        place_contact(site, 0)
    measure(system)
    assemble(system)
    _share_reaction(site, reaction)
    centres[0].contact = centres[1].contact = centres[2].contact = whole = 0.0
    for i, link in enumerate(system.links):
        # The ground is where it gives each contact its share.
        contacts[i].rest = link.rest = link.stretch - link.force / link.rate + contacts[i].gap
        link.stretch, link.active = link.force / link.rate - contacts[i].gap, link.force > 0
        share = link.force if reaction > 0 else 1.0 * (contacts[i].gap == nearest)
        whole += share
        for axis in range(3):
            centres[axis].contact += contacts[i].at[axis] * share
    for axis in range(3):
        centres[axis].contact /= whole
    assemble(system)
    _, _, _, trimming, heeling = grounding.reaction_line(0.0, _gradient(system))
    unbalanced.unbalanced_trim, unbalanced.unbalanced_heel = trimming, heeling
    balanced = math.hypot(trimming, heeling) <= 1e-5 * loaded.mass * ship.half_length
    balanced |= (touches or not math.isnan(ship.baseline)) and _within_reading(site, trimming, heeling)
    keep_pivots(system, prepare(system, 0.0))
    return Rest(level, trim, heel, reaction, rest_of(system).gm), 0 if balanced else IMBALANCE
