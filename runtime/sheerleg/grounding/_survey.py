"""The survey: her attitude from the drafts, and the ground reaction that balances her there."""

import math

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.points import Chunk
from sheerleg._geometry.pierce import underside
from sheerleg._statics.afloat import moments
from sheerleg._statics.loading import Loaded
from sheerleg._statics.vessel import FIRST_TANK, HULL, Ship
from sheerleg._sweep.jit import inlined, on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.grounding._case import SEABEDS, Aground, Grounding
from sheerleg.grounding._contacts import (
    ACTIVE,
    BEND,
    FORCE,
    PRELOAD,
    PUSH,
    RATE,
    SUNK,
    SURVEYED,
    newton,
    touch,
    with_contacts,
)
from sheerleg.grounding._flags import MISSES_HULL, NOT_AGROUND
from sheerleg.grounding._settle import Pose, Rest, energy_of, unsolved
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
def surveyed(
    ship: Ship, aground: Record, loaded: Loaded, contacts: Floats, centres: Record, unbalanced: Record
) -> tuple[Rest, int]:
    """Find the contact, or share the reaction among those that are given. Also gives the flag of a fatal fault."""
    heel, trim = aground.heel, aground.trim
    if math.isnan(heel):
        heel, trim = grounding.attitude_of_plane(aground.slope_x, aground.slope_y)
    R = clipping.rotation(heel, trim)
    level = hydrostatics.level_at(R, aground.draft, aground.draft_x, ship.origin)
    pose = Pose(level, trim, heel)
    wet = unsolved(ship, pose).wet
    e = energy_of(ship, loaded, aground.density, pose, R, wet)[0]
    reaction, X, Y, _, _ = grounding.reaction_line(0.0, e[:3])
    known = not math.isnan(contacts[0, 0])
    Z = level if known or reaction <= 0 else underside(ship.bvh, HULL, R, X, Y)
    contact = afloat.ship_point(R, 1.0, (X, Y, level if math.isinf(Z) else Z), ship.origin)
    cog = afloat.ship_point(R, loaded.mass, moments(ship, loaded, heel, trim, FIRST_TANK, False)[0][:3], ship.origin)
    cob = afloat.ship_point(R, wet.volume, wet.moment, ship.origin)
    for axis in range(3):
        centres[axis].contact, centres[axis].cog, centres[axis].cob = contact[axis], cog[axis], cob[axis]
    if reaction <= 0 or math.isinf(Z):
        return Rest(pose, reaction, pose, wet, e, e[3:], e[:3], 0), NOT_AGROUND if reaction <= 0 else MISSES_HULL
    if not known:
        contacts[0, 0], contacts[0, 1], contacts[0, 2] = contact

    touch(ship, loaded.mass, contacts, 0.0, R, level)
    softest = math.inf
    for c in contacts:
        c[SURVEYED], c[FORCE], softest = c[SURVEYED] - c[SUNK], reaction / len(contacts), min(softest, c[RATE])
        c[SUNK], c[BEND], c[BEND + 1], c[BEND + 2] = 0.0, 0.0, 0.0, 0.0
    # They share it as springs that all began to press together. Weak springs in trim and heel take what they cannot.
    weak = 1e-3 * softest * ship.half_depth**2
    for iteration in range(8):
        for c in contacts:
            c[PUSH] = c[FORCE] if iteration else 1e-12 * reaction
        springs = (e[0], e[1], e[2], 0.0, 0.0, 0.0, weak, 0.0, weak)
        newton(contacts, springs, (weak, weak, weak), (math.inf, math.inf, math.inf), 0.0)
    touch(ship, loaded.mass, contacts, 0.0, R, level)
    centres[0].contact = centres[1].contact = centres[2].contact = 0.0
    for c in contacts:
        c[ACTIVE], c[PRELOAD], c[PUSH] = c[FORCE] > 0, c[FORCE], c[FORCE]
        for axis in range(3):
            centres[axis].contact += c[axis] * c[FORCE] / reaction
    held = with_contacts(contacts, e)
    unbalanced.unbalanced_trim, unbalanced.unbalanced_heel = grounding.reaction_line(0.0, held[:3]).moments
    return Rest(pose, reaction, pose, wet, e, held[3:], grounding.newton_step(*held).pivots, -1), 0
