"""Contacts that can only push, and the Newton step that finds which of them do.

A rigid contact is a very stiff spring that starts each step from its last force, so that it ends with no give at all.
A step is a rise of the water in the hull, and small turns about the world's Y and X. Unlike trim and heel, these have
no singular attitude.
"""

import math
from typing import NamedTuple

from sheerleg._geometry.immerse import Rotation, Six, Three
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats
from sheerleg_kernels import grounding, hanging

Energy = tuple[float, ...]
# Columns of the table of contacts. The first three are the point; STIFFNESS is NaN for rigid ground. SURVEYED is the
# height above the water at the survey, and PRELOAD the force then. SUNK is how far it is now below that height.
STIFFNESS, SURVEYED, PRELOAD, FORCE, RATE, SUNK, PUSH, ACTIVE = range(3, 11)
# RISE and BEND are three columns each. BRACED is the force that braces add.
RISE, BEND, BRACED = 11, 14, 17
# Copies of FORCE to go back to: one for each search, since they nest.
AT_STEP, AT_TIDE, AT_INCREMENT, AT_LOWEST = range(18, 22)
COLUMNS = 22
# Rigid ground's stiffness, in weights per half depth.
_RIGID = 1e6
# Contacts count as in line within this share of her half depth.
_IN_LINE = 1e-5


class Newton(NamedTuple):
    """`stiffness` has the contacts in it. A `damped` step is shorter than Newton's own, or goes another way."""

    step: Three
    stiffness: Six
    pivots: Three
    damped: bool


class _Brace(NamedTuple):
    """A spring against the turn (`trim`, `heel`), which would just close the contacts' gaps if it were `gap` radians.

    `middle` and `spread` are the mean of their arms in that turn, and the sum of the squares about it.
    """

    trim: float
    heel: float
    middle: float
    spread: float
    gap: float
    rate: float


_NO_BRACE = _Brace(0.0, 0.0, 0.0, 1.0, 0.0, 0.0)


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
        for column, value in enumerate(found.rise + found.bend):
            c[RISE + column] = value
        c[RATE] = _RIGID * mass / ship.half_depth if math.isnan(c[STIFFNESS]) else c[STIFFNESS]
        c[SUNK] = c[SURVEYED] - tide - found.height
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
def newton(contacts: Floats, energy: Energy, damping: Three, reach: Three, size: float) -> Newton:
    """Newton's step, by an active set that starts with the contacts that push. It leaves each one's FORCE after it.

    Stiffness in proportion to `damping` is added until the step is a stable one, and each part is within `reach`.
    With her half depth as `size`, rigid contacts do not give. With 0 they are springs, each with its PUSH.
    """
    rigid = 0
    for c in contacts:
        c[ACTIVE], c[BRACED], rigid = c[FORCE] > 0, 0.0, rigid + math.isnan(c[STIFFNESS])
    exact = size > 0 and rigid > 1
    extra, changes, e, step = 0.0, 0, energy, (0.0, 0.0, 0.0)
    for _ in range(2000 + 400 * len(contacts)):
        # Which of several contacts touch can turn on gaps that are less than their give. A second pass takes it out.
        for second in range(1 + exact):
            for c in contacts[: len(contacts) * exact]:
                if math.isnan(c[STIFFNESS]):
                    c[PUSH] = c[ACTIVE] * (force_after(c, step) if second else c[FORCE]) + c[RATE] * c[SUNK]
            e, braces = with_contacts(contacts, energy), _braces(contacts, size) if exact else (_NO_BRACE, _NO_BRACE)
            for brace in braces:
                if brace.rate:
                    moves = (0.0, brace.trim, brace.heel, 0.0, 0.0, 0.0)
                    e = grounding.add_support(*(e + (brace.rate * brace.gap, brace.rate, 0.0) + moves))
            a, b, d = e[3] + extra * damping[0], e[6] + extra * damping[1], e[8] + extra * damping[2]
            found = grounding.newton_step(e[0], e[1], e[2], a, e[4], e[5], b, e[7], d)
            step = found.step
            for c in contacts[: len(contacts) * exact]:
                c[BRACED] = _carried(braces[0], c, step) + _carried(braces[1], c, step)
        if is_stable(found.pivots):
            wrong = _wrong_contact(contacts, step, changes > 2 * len(contacts))
            if wrong >= 0:
                contacts[wrong, ACTIVE], changes = 1 - contacts[wrong, ACTIVE], changes + 1
                if changes < 8 + 6 * len(contacts):
                    continue
            elif abs(step[0]) <= reach[0] and abs(step[1]) <= reach[1] and abs(step[2]) <= reach[2]:
                break
            if extra > 1e9:
                break
        extra, changes = max(2 * extra, 1e-9), 0
    for c in contacts:
        c[FORCE] = max(force_after(c, step), 0.0) if c[ACTIVE] else 0.0
    return Newton(step, e[3:], grounding.newton_step(*((0.0, 0.0, 0.0) + e[3:]))[3:], extra > 0)


@inlined
def _braces(contacts: Floats, size: float) -> tuple[_Brace, _Brace]:
    """Rigid contacts that are close together, or nearly in line, hold her in a turn far better than their springs do.

    So a stiff spring is added about each principal axis of their plan along which they are little spread.
    """
    count = t = h = rate = 0.0
    for c in contacts:
        if _holds(c):
            count, t, h, rate = count + 1, t + c[RISE + 1], h + c[RISE + 2], c[RATE] * size**2
    if count < 2:
        return _NO_BRACE, _NO_BRACE
    t, h, difference, product = t / count, h / count, 0.0, 0.0
    for c in contacts:
        if _holds(c):
            difference += (c[RISE + 1] - t) ** 2 - (c[RISE + 2] - h) ** 2
            product += (c[RISE + 1] - t) * (c[RISE + 2] - h)
    angle = math.atan2(2 * product, difference) / 2
    cos, sin = math.cos(angle), math.sin(angle)
    return _brace(contacts, size, rate, cos, sin, cos * t + sin * h), _brace(
        contacts, size, rate, -sin, cos, cos * h - sin * t
    )


@inlined
def _brace(contacts: Floats, size: float, rate: float, trim: float, heel: float, middle: float) -> _Brace:
    spread = gap = 0.0
    for c in contacts:
        if _holds(c):
            arm = trim * c[RISE + 1] + heel * c[RISE + 2] - middle
            spread, gap = spread + arm**2, gap + arm * c[SUNK]
    return _Brace(trim, heel, middle, spread, gap / spread, rate) if _IN_LINE**2 < spread / size**2 < 1 else _NO_BRACE


@inlined
def _carried(brace: _Brace, c: Floats, step: Three) -> float:
    """A contact's share of a brace's moment."""
    moment = brace.rate * (brace.gap - brace.trim * step[1] - brace.heel * step[2])
    arm: float = brace.trim * c[RISE + 1] + brace.heel * c[RISE + 2] - brace.middle
    return moment * arm / brace.spread if _holds(c) else 0.0


@inlined
def _holds(c: Floats) -> bool:
    return c[ACTIVE] > 0 and math.isnan(c[STIFFNESS])


@inlined
def _wrong_contact(contacts: Floats, step: Three, in_order: bool) -> int:
    """The contact that pulls hardest, or else the one that she would meet first; or -1.

    That is how a slow change would go. Taking the first that is wrong, `in_order`, cannot go round in circles.
    """
    found, worst = -1, 0.0
    for row, c in enumerate(contacts):
        force = force_after(c, step)
        # Rounding error in a rigid contact's force is that in a height, times its rate.
        if force < 0 if c[ACTIVE] else force > 1e-12 * c[RATE]:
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
    force: float = c[PUSH] + c[BRACED] - c[RATE] * (c[RISE] * step[0] + c[RISE + 1] * step[1] + c[RISE + 2] * step[2])
    return force


@inlined
def share_afresh(contacts: Floats, energy: Energy) -> None:
    """Share the reaction as if rigid contacts were equally stiff springs, whatever they carried on the way here."""
    for attempt in range(8):
        for c in contacts:
            if math.isnan(c[STIFFNESS]):
                c[PUSH] = c[RATE] * c[SUNK] + (c[FORCE] if attempt else 0.0)
        newton(contacts, energy, (1.0, 1.0, 1.0), (math.inf, math.inf, math.inf), 0.0)
