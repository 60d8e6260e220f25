"""The survey: her attitude from the drafts, and the ground reaction that balances her there."""

import math

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.rows import Chunk
from sheerleg._geometry.pierce import underside
from sheerleg._statics.afloat import moments
from sheerleg._statics.loading import Loaded
from sheerleg._statics.vessel import FIRST_TANK, HULL, Ship
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats
from sheerleg.grounding import _flags
from sheerleg.grounding._case import Grounding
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
from sheerleg.grounding._settle import Pose, Rest, energy_of, unsolved
from sheerleg_kernels import afloat, clipping, grounding, hydrostatics

# Columns of a survey's readings. From marks, the last two are slopes.
DENSITY, DRAFT_X, DRAFT, TRIM, HEEL = range(5)
# Columns of what it finds: the contact, the two unbalanced moments, G and B.
CONTACT, UNBALANCED, COG, COB, FINDINGS = 0, 3, 5, 8, 11
_MISREAD = 0.05


def readings(case: Grounding, chunk: Chunk, middle: float) -> tuple[Floats, NDArray[np.bool_]]:
    """A row for each point, and whether its marks disagree."""
    keys = ["aground.draft_x" if case.draft_x is None or case.aground.draft_x is not None else "draft_x"]
    keys += [f"aground.{key}" for key in ("draft", "trim", "heel")]
    survey = chunk.numbers(["density", *keys], **dict(zip(keys, [middle, 0, 0, 0], strict=True)))
    if not case.aground.marks:
        return survey, np.zeros(len(survey), bool)
    marks = marks_of(case, chunk)
    across = np.stack([np.ones(marks.shape[:2]), marks[..., 0] - survey[:, DRAFT_X, None], marks[..., 1]], axis=2)
    # Marks in one line cannot show a heel, so she is taken to have none.
    across[np.linalg.matrix_rank(across) < 3, :, 2] = 0
    survey[:, DRAFT:] = (plane := np.linalg.pinv(across) @ marks[..., 2:])[..., 0]
    return survey, abs(across @ plane - marks[..., 2:]).max(axis=(1, 2)) > _MISREAD


def heel_per_centimetre(case: Grounding) -> float:
    """In degrees, the most that one reading moves the fitted heel."""
    across = np.array([(1, x, y) for x, y, _ in case.aground.marks or ()]).reshape(-1, 3)
    fitted = len(across) > 2 and np.linalg.matrix_rank(across) == 3
    return math.degrees(math.atan(0.01 * abs(np.linalg.pinv(across)[2]).max())) if fitted else 0.0


def marks_of(case: Grounding, chunk: Chunk) -> Floats:
    return chunk.tables([f"aground.marks.{n + 1}" for n in range(len(case.aground.marks or ()))], "xyz")


@inlined
def surveyed(
    ship: Ship, read: Floats, by_marks: bool, loaded: Loaded, contacts: Floats, findings: Floats
) -> tuple[Rest, int]:
    """Find the contact, or share the reaction among those that are given. Also gives a status."""
    heel, trim = grounding.attitude_of_plane(read[TRIM], read[HEEL]) if by_marks else (read[HEEL], read[TRIM])
    R = clipping.rotation(heel, trim)
    level = hydrostatics.level_at(*(R + (read[DRAFT], read[DRAFT_X]) + ship.origin))
    pose = Pose(level, trim, heel)
    wet = unsolved(ship, pose).wet
    e = energy_of(ship, loaded, read[DENSITY], pose, R, wet)[0]
    reaction, X, Y, _, _ = grounding.reaction_line(0.0, e[0], e[1], e[2])
    known = not math.isnan(contacts[0, 0])
    Z = level if known or reaction <= 0 else underside(ship.bvh, HULL, R, X, Y)
    aboard = moments(ship, loaded, heel, trim, FIRST_TANK, False)[0]
    for column, whole in (
        (CONTACT, (1.0, X, Y, level if math.isinf(Z) else Z)),
        (COG, (loaded.mass,) + aboard[:3]),
        (COB, (wet.volume,) + wet.moment),
    ):
        for axis, value in enumerate(afloat.ship_point(*(R + whole + ship.origin))):
            findings[column + axis] = value
    if reaction <= 0 or math.isinf(Z):
        status = _flags.NOT_AGROUND if reaction <= 0 else _flags.MISSES_HULL
        return Rest(pose, reaction, pose, wet, e, e[3:], e[:3], 0), status
    for axis in range(0 if known else 3):
        contacts[0, axis] = findings[CONTACT + axis]

    touch(ship, loaded.mass, contacts, 0.0, R, level)
    softest = math.inf
    for c in contacts:
        c[SURVEYED], c[FORCE], softest = c[SURVEYED] - c[SUNK], reaction / len(contacts), min(softest, c[RATE])
        c[SUNK], c[BEND], c[BEND + 1], c[BEND + 2] = 0.0, 0.0, 0.0, 0.0
    # They share it as springs that all began to press together. Weak springs in trim and heel take what they cannot.
    weak = 1e-3 * softest * ship.half_depth**2
    for attempt in range(8):
        for c in contacts:
            c[PUSH] = c[FORCE] if attempt else 1e-12 * reaction
        springs = (e[0], e[1], e[2], 0.0, 0.0, 0.0, weak, 0.0, weak)
        newton(contacts, springs, (weak, weak, weak), (math.inf, math.inf, math.inf), 0.0)
    touch(ship, loaded.mass, contacts, 0.0, R, level)
    findings[CONTACT], findings[CONTACT + 1], findings[CONTACT + 2] = 0.0, 0.0, 0.0
    for c in contacts:
        c[ACTIVE], c[PRELOAD], c[PUSH] = c[FORCE] > 0, c[FORCE], c[FORCE]
        for axis in range(3):
            findings[CONTACT + axis] += c[axis] * c[FORCE] / reaction
    held = with_contacts(contacts, e)
    findings[UNBALANCED], findings[UNBALANCED + 1] = grounding.reaction_line(0.0, held[0], held[1], held[2])[3:]
    return Rest(pose, reaction, pose, wet, e, held[3:], grounding.newton_step(*held).pivots, -1), 0
