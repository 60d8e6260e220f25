"""Contacts that can only push, and the Newton step that finds which of them do.

A rigid contact is a very stiff spring that starts each step from its last force, so that it ends with no give at all.
A step is a rise of the water in the hull, and small turns about the world's Y and X. Unlike trim and heel, these have
no singular attitude.
"""

import math
from typing import NamedTuple

from sheerleg._engine.jit import inlined
from sheerleg._engine.memory import Floats
from sheerleg._hull.immerse import Rotation, Six, Three
from sheerleg._ship.afloat import Energy
from sheerleg._ship.vessel import Ship
from sheerleg_kernels import grounding, hanging

# Columns of the table of contacts. The first three are the point; STIFFNESS is NaN for rigid ground. SURVEYED is the
# height above the water at the survey, and PRELOAD the force then. SUNK is how far it is now below that height.
STIFFNESS, SURVEYED, PRELOAD, FORCE, RATE, SUNK, PUSH, ACTIVE = range(3, 11)
# RISE and BEND are three columns each.
RISE, BEND = 11, 14
# Copies of FORCE to go back to: one for each search, since they nest.
AT_STEP, AT_TIDE, AT_INCREMENT, AT_LOWEST = range(17, 21)
COLUMNS = 21
# Rigid ground's stiffness, in weights per half depth.
_RIGID = 1e6


class Newton(NamedTuple):
    """`stiffness` has the contacts in it. A `damped` step is shorter than Newton's own, or goes another way."""

    step: Three
    stiffness: Six
    pivots: Three
    damped: bool


@inlined
def copy_forces(contacts: Floats, source: int, target: int) -> None:
    for c in contacts:
        c[target] = c[source]


@inlined
def touch(ship: Ship, mass: float, contacts: Floats, tide: float, R: Rotation, level: float) -> None:
    """Note how far each contact has sunk, how it moves with the ship, and its PUSH here."""
    for c in contacts:
        arm = hanging.arm(*(R + (c[0], c[1], c[2]) + ship.origin))
        found = grounding.support(0.0, 0.0, level, arm[0], arm[1], arm[2], 0.0, 0.0, 0.0)
        for column, value in enumerate(found[1:]):
            c[RISE + column] = value
        c[RATE] = _RIGID * mass / ship.forest.nodes[1, 5] if math.isnan(c[STIFFNESS]) else c[STIFFNESS]
        c[SUNK] = c[SURVEYED] - tide - found[0]
    press(contacts)


@inlined
def press(contacts: Floats) -> None:
    for c in contacts:
        c[PUSH] = (c[FORCE] if math.isnan(c[STIFFNESS]) else c[PRELOAD]) + c[RATE] * c[SUNK]


@inlined
def with_contacts(contacts: Floats, energy: Energy) -> Energy:
    """A contact that is let go keeps the curvature of its last force, so that every active set solves one problem."""
    for c in contacts:
        if c[ACTIVE] or c[FORCE] > 0:
            moves = (c[RISE], c[RISE + 1], c[RISE + 2], c[BEND], c[BEND + 1], c[BEND + 2])
            energy = grounding.add_support(*(energy + (c[ACTIVE] * c[PUSH], c[ACTIVE] * c[RATE], c[FORCE]) + moves))
    return energy


@inlined
def newton(contacts: Floats, energy: Energy, damping: Three, reach: Three) -> Newton:
    """Newton's step, by an active set that starts with the contacts that push. It leaves each one's FORCE after it.

    Stiffness in proportion to `damping` is added until the step is a stable one, and each part is within `reach`.
    """
    for c in contacts:
        c[ACTIVE] = c[FORCE] > 0
    extra, changes, e, step = 0.0, 0, energy, (0.0, 0.0, 0.0)
    for _ in range(400 + 20 * len(contacts)):
        e = with_contacts(contacts, energy)
        a, b, d = e[3] + extra * damping[0], e[6] + extra * damping[1], e[8] + extra * damping[2]
        found = grounding.newton_step(e[0], e[1], e[2], a, e[4], e[5], b, e[7], d)
        step = found[:3]
        if is_stable(found[3:]):
            wrong = _wrong_contact(contacts, step, changes > 2 * len(contacts))
            if wrong >= 0:
                contacts[wrong, ACTIVE], changes = 1 - contacts[wrong, ACTIVE], changes + 1
                continue
            if (abs(step[0]) <= reach[0] and abs(step[1]) <= reach[1] and abs(step[2]) <= reach[2]) or extra > 1e9:
                break
        extra, changes = max(2 * extra, 1e-9), 0
    for c in contacts:
        c[FORCE] = max(force_after(c, step), 0.0) if c[ACTIVE] else 0.0
    return Newton(step, e[3:], grounding.newton_step(*((0.0, 0.0, 0.0) + e[3:]))[3:], extra > 0)


@inlined
def _wrong_contact(contacts: Floats, step: Three, in_order: bool) -> int:
    """The contact that pulls hardest, or else the one that she would meet first; or -1.

    That is how a slow change would go. Taking the first that is wrong, `in_order`, cannot go round in circles.
    """
    found, worst = -1, 0.0
    for row, c in enumerate(contacts):
        force = force_after(c, step)
        # Rounding error in a rigid contact's force is that in a height, times its rate.
        if force < 0 if c[ACTIVE] else force > 1e-14 * c[RATE]:
            if in_order:
                return row
            score = 2 - force if c[ACTIVE] else force / (force + abs(c[PUSH]))
            if score > worst:
                found, worst = row, score
    return found


@inlined
def is_stable(pivots: Three) -> bool:
    return pivots[0] > 0 and pivots[1] > 0 and pivots[2] > 0


@inlined
def force_after(c: Floats, step: Three) -> float:
    force: float = c[PUSH] - c[RATE] * (c[RISE] * step[0] + c[RISE + 1] * step[1] + c[RISE + 2] * step[2])
    return force


@inlined
def share_afresh(contacts: Floats, energy: Energy) -> None:
    """Share the reaction as if rigid contacts were equally stiff springs, whatever they carried on the way here."""
    for attempt in range(8):
        for c in contacts:
            if math.isnan(c[STIFFNESS]):
                c[PUSH] = c[RATE] * c[SUNK] + (c[FORCE] if attempt else 0.0)
        newton(contacts, energy, (1.0, 1.0, 1.0), (math.inf, math.inf, math.inf))
