"""The survey: her attitude from the drafts, and the ground reaction that balances her there."""

import math

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.points import Chunk
from sheerleg._geometry.pierce import underside
from sheerleg._statics.afloat import moments
from sheerleg._statics.elements import assemble, measure
from sheerleg._statics.equilibrium import keep_pivots
from sheerleg._statics.loading import Loaded
from sheerleg._statics.step import harden, prepare, soften, take_step_forces
from sheerleg._statics.system import System, put
from sheerleg._statics.vessel import FIRST_TANK, HULL
from sheerleg._sweep.jit import inlined, on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.grounding._case import SEABEDS, Aground, Grounding
from sheerleg.grounding._flags import MISSES_HULL, NOT_AGROUND
from sheerleg.grounding._site import HEEL, SINKAGE, TRIM, Rest, Site, place_ship, rest_of
from sheerleg_kernels import afloat, clipping, grounding, hydrostatics

# A draft reading may be this many metres off the plane through them all. It is assumed.
_MISREAD = 0.05


def readings(case: Grounding, chunk: Chunk, middle: float) -> tuple[Record, NDArray[np.bool_]]:
    """The table `aground` at each point, with its defaults, and whether its marks disagree.

    Marks give `draft`, `slope_x` and `slope_y`, and leave `heel` NaN. `friction_low` is the seabed's least.
    """
    aground = chunk.record(Aground, "aground.", "density friction_low slope_x slope_y")
    aground["density"], aground["friction_low"] = chunk.number("density"), aground["friction"]
    if isinstance(case.aground.friction, str):
        aground["friction_low"], aground["friction"] = SEABEDS[case.aground.friction]
    if case.tide:
        aground["low_water"] = np.fmin(aground["low_water"], min(case.tide.level))
    if case.aground.draft_x is None:
        aground["draft_x"] = middle if case.draft_x is None else chunk.number("draft_x")
    if not case.aground.marks:
        for key in ("trim", "heel"):
            aground[key][np.isnan(aground[key])] = 0
        return aground, np.zeros(len(aground), bool)
    x, y, drafts = np.moveaxis(marks_of(case, chunk), -1, 0)
    terms = np.stack([np.ones_like(x), x - aground["draft_x"][:, None], y], axis=2)
    # Marks in one line cannot show a heel, so she is taken to have none.
    terms[np.linalg.matrix_rank(terms) < 3, :, 2] = 0
    plane = np.linalg.pinv(terms) @ drafts[..., None]
    aground["draft"], aground["slope_x"], aground["slope_y"] = plane[..., 0].T
    return aground, abs((terms @ plane)[..., 0] - drafts).max(axis=1) > _MISREAD


def heel_per_centimetre(case: Grounding) -> float:
    """In degrees, the most that one reading moves the fitted heel."""
    terms = np.array([(1, x, y) for x, y, _ in case.aground.marks or ()])
    if len(terms) < 3 or np.linalg.matrix_rank(terms) < 3:
        return 0.0
    heel, _ = on_arrays(grounding.attitude_of_plane)(0.0, 0.01 * abs(np.linalg.pinv(terms)[2]).max())
    return float(abs(heel))


def marks_of(case: Grounding, chunk: Chunk) -> Floats:
    """By point and mark: its x, its y and the draft there."""
    marks = np.empty((len(chunk.flags), len(case.aground.marks or ()), 3))
    for mark, axis in np.ndindex(marks.shape[1:]):
        marks[:, mark, axis] = chunk.number(f"aground.marks.{mark + 1}.{'xyz'[axis]}")
    return marks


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
def _share_reaction(system: System, reaction: float) -> None:
    """As springs that all began to press together. Weak springs in trim and heel take what they cannot."""
    softest = math.inf
    soften(system)
    for link in system.links:
        link.force, link.start, softest = reaction / len(system.links), 0.0, min(softest, link.rate)
    for i in range(len(system.free)):
        for j in range(i + 1):
            system.freedoms[i].stiffness[j] = 2.5e-4 * softest if i == j != SINKAGE else 0.0
    # Each pass starts from the forces of the last, which takes back what the weak springs need not carry.
    for _ in range(8):
        take_step_forces(system)
        for link in system.links:
            link.start = link.force / link.rate
    harden(system)


@inlined
def surveyed(site: Site, aground: Record, loaded: Loaded, centres: Record, unbalanced: Record) -> tuple[Rest, int]:
    """Find the contact, or share the reaction among those that are given. Also gives the flag of a fatal fault."""
    ship, system, contacts, heel, trim = site.ship, site.system, site.contacts, aground.heel, aground.trim
    if math.isnan(heel):
        heel, trim = grounding.attitude_of_plane(aground.slope_x, aground.slope_y)
    R, known = clipping.rotation(heel, trim), not math.isnan(contacts[0].at[0])
    level = hydrostatics.level_at(R, aground.draft, aground.draft_x, ship.origin)
    place_ship(site, loaded, level, trim, heel, 0.0)
    if not known:
        put(system.contacts[0].at, (0.0, 0.0, 0.0))
    measure(system)
    assemble(system)
    reaction, X, Y, _, _ = grounding.reaction_line(0.0, _gradient(system))
    Z, sea = level if known or reaction <= 0 else underside(ship.bvh, HULL, R, X, Y), system.liquids[HULL]
    contact = afloat.ship_point(R, 1.0, (X, Y, level if math.isinf(Z) else Z), ship.origin)
    cog = afloat.ship_point(R, loaded.mass, moments(ship, loaded, heel, trim, FIRST_TANK, False)[0][:3], ship.origin)
    cob = afloat.ship_point(R, sea.wet_volume, sea.wet_moment, ship.origin)
    for axis in range(3):
        centres[axis].contact, centres[axis].cog, centres[axis].cob = contact[axis], cog[axis], cob[axis]
        if not known:
            contacts[0].at[axis], system.contacts[0].at[axis] = contact[axis], contact[axis] - ship.origin[axis]
    if reaction <= 0 or math.isinf(Z):
        return Rest(level, trim, heel, reaction, math.nan), NOT_AGROUND if reaction <= 0 else MISSES_HULL

    measure(system)
    assemble(system)
    _share_reaction(system, reaction)
    centres[0].contact = centres[1].contact = centres[2].contact = 0.0
    for i, link in enumerate(system.links):
        # The ground is where it gives each contact its share.
        contacts[i].rest = link.rest = link.stretch - link.force / link.rate
        link.stretch, link.active = link.force / link.rate, link.force > 0
        for axis in range(3):
            centres[axis].contact += contacts[i].at[axis] * link.force / reaction
    assemble(system)
    unbalanced.unbalanced_trim, unbalanced.unbalanced_heel = grounding.reaction_line(0.0, _gradient(system)).moments
    keep_pivots(system, prepare(system, 0.0))
    return Rest(level, trim, heel, reaction, rest_of(system).gm), 0
