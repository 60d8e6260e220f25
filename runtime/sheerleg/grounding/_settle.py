"""The balance of a ship on her contacts under one load: near her last balance, or else wherever she falls to."""

import math
from typing import NamedTuple

from sheerleg._geometry.immerse import Rotation, Six, Three, Wet, immerse, level_range
from sheerleg._statics.liquids import find_level
from sheerleg._statics.loading import Loaded
from sheerleg._statics.vessel import HULL, Ship
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats
from sheerleg.grounding._contacts import (
    ACTIVE,
    AT_LOWEST,
    BRACED,
    FORCE,
    PUSH,
    RATE,
    RISE,
    STIFFNESS,
    SUNK,
    Energy,
    Newton,
    copy_forces,
    force_after,
    is_stable,
    newton,
    press,
    touch,
)
from sheerleg_kernels import afloat, clipping, grounding, hanging

# One increment may turn her by this many radians, and move the water at her ends by this share of her depth.
_TURN, _SHIFT = math.radians(2), 1 / 24
# What Newton's method may add to its first step: a share of that step, and an angle.
_CONTRACTION, _CORRECTION = 0.25, math.radians(0.1)
# A search ends with a linearised correction, so its error is about the square of these: a share of the longest
# increment, and of her weight.
_TOLERANCE, _RESIDUAL = 3e-5, 1e-6
# In weights times her depth: rounding error in the energy, and the moment that takes her off a knife edge.
_NOISE, _NUDGE = 1e-11, 1e-10
_UPRIGHT = 1e-9
_NO_LIMIT = (math.inf, math.inf, math.inf)


class Site(NamedTuple):
    """What stays the same along a path. `trim` and `heel` are those of the survey."""

    density: float
    contacts: Floats
    deck: Floats
    trim: float
    heel: float


class Pose(NamedTuple):
    level: float
    trim: float
    heel: float


class Rest(NamedTuple):
    """A balance at `pose`, whose level is NaN if none was found.

    `wet` and `energy` are for `near`, the pose before the last correction. `stiffness` has the contacts in it, and
    `touching` says which they are, as bits.
    """

    pose: Pose
    reaction: float
    near: Pose
    wet: Wet
    energy: Energy
    stiffness: Six
    pivots: Three
    touching: int


@inlined
def energy_of(ship: Ship, loaded: Loaded, density: float, pose: Pose, R: Rotation, wet: Wet) -> tuple[Energy, float]:
    """The potential energy's gradient and Hessian, and the energy. A trim of 0 makes the turns those of the world."""
    N = afloat.solid_load(*((0.0,) + R + loaded.solid))
    for liquid in ship.liquids[1:]:
        if liquid.volume > 0:
            level, w, _ = find_level(ship.bvh, liquid, R, False)
            L = afloat.liquid_load(liquid.density, liquid.volume, 0.0, level, w.volume, w.moment, w.waterplane).loading
            N = (N[0] + L[0], N[1] + L[1], N[2] + L[2], N[3] + L[3], N[4] + L[4], N[5] + L[5], N[6] + L[6])
    found = grounding.energy(*((loaded.mass, density, 0.0, pose.level, wet.volume) + wet.moment + wet.waterplane + N))
    return found.gradient + found.hessian, found.potential


@inlined
def unsolved(ship: Ship, pose: Pose) -> Rest:
    """A pose to start a search from."""
    wet, zero = immerse(ship.bvh, HULL, clipping.rotation(pose.heel, pose.trim), pose.level), (0.0, 0.0, 0.0)
    return Rest(pose, 0.0, pose, wet, zero + zero + zero, zero + zero, zero, -1)


@inlined
def _moved(pose: Pose, R: Rotation, step: Three) -> Pose:
    heel, trim, _ = hanging.attitude(*hanging.turned(*(R + (step[2], step[1], 0.0))))
    return Pose(pose.level + step[0], trim, heel)


@inlined
def _longest(ship: Ship, R: Rotation, level: float) -> Three:
    """The longest increment. Water that is clear of the hull may come right up to it."""
    box, (low, high) = ship.bvh.nodes[1], level_range(ship.bvh, HULL, R)
    shift = _SHIFT * 2 * box[5]
    return shift + max(low - level, level - high, 0.0), min(_TURN, 2 * shift / box[3]), _TURN


@inlined
def _length(step: Three, longest: Three) -> float:
    return max(abs(step[0]) / longest[0], abs(step[1]) / longest[1], abs(step[2]) / longest[2])


@inlined
def _rest(contacts: Floats, near: Pose, R: Rotation, wet: Wet, energy: Energy, found: Newton) -> Rest:
    reaction, touching = 0.0, 0
    for row, c in enumerate(contacts):
        reaction, touching = reaction + c[FORCE], touching ^ (int(c[ACTIVE]) << row % 62)
    return Rest(_moved(near, R, found.step), reaction, near, wet, energy, found.stiffness, found.pivots, touching)


@inlined
def _is_balanced(ship: Ship, mass: float, contacts: Floats, energy: Energy) -> bool:
    """Whether the contacts' forces cancel the weight and buoyancy, with no rigid one that pushes off the ground."""
    force, trimming, heeling, box = energy[0], energy[1], energy[2], ship.bvh.nodes[1]
    for c in contacts:
        force, trimming = force - c[FORCE] * c[RISE], trimming - c[FORCE] * c[RISE + 1]
        heeling -= c[FORCE] * c[RISE + 2]
        gap = c[SUNK] if c[FORCE] == 0 else abs(c[SUNK])
        if math.isnan(c[STIFFNESS]) and not gap <= 0.1 * _RESIDUAL * box[5]:
            return False
    residual: float = abs(force) + (abs(trimming) + abs(heeling)) / (2 * box[3])
    return residual <= _RESIDUAL * mass


@inlined
def carry_on(ship: Ship, site: Site, loaded: Loaded, tide: float, last: Rest, final: bool) -> tuple[Rest, float]:
    """The balance that `last` becomes under a slightly different load, by Newton's method alone.

    Also gives the size of the change, as a share of the most that is sure to stay on the branch. Above 1 there is no
    answer. Unless it is `final` or she is afloat, the balance is only as precise as the next increment needs.
    """
    contacts, pose, wet, strain, first, allowed = site.contacts, last.near, last.wet, 0.0, 0.0, 0.0
    R = clipping.rotation(pose.heel, pose.trim)
    longest, size = _longest(ship, R, pose.level), ship.half_depth
    for attempt in range(12):
        energy = energy_of(ship, loaded, site.density, pose, R, wet)[0]
        touch(ship, loaded.mass, contacts, tide, R, pose.level)
        found = newton(contacts, energy, (1.0, 1.0, 1.0), _NO_LIMIT, size)
        if not found.damped:
            # Again from the new forces, which set her stiffness and take the give out of rigid ground.
            press(contacts)
            found = newton(contacts, energy, (1.0, 1.0, 1.0), _NO_LIMIT, size)
        length = _length(found.step, longest)
        if attempt == 0:
            strain, first, allowed = length, length, _CONTRACTION * length + _TOLERANCE
        else:
            turn = math.hypot(found.step[1], found.step[2])
            strain = max(strain, length / allowed, math.sqrt(turn / _CORRECTION))
            allowed = 0.5 * length + _TOLERANCE
        if found.damped or not strain <= 1:
            return last, strain if strain > 1 and not found.damped else 2.0
        rest = _rest(contacts, pose, R, wet, energy, found)
        if length < _TOLERANCE and _is_balanced(ship, loaded.mass, contacts, energy):
            return rest, strain
        if attempt and length < 0.03 * first and not final and rest.reaction > 0:
            return rest, strain
        pose = rest.pose
        R = clipping.rotation(pose.heel, pose.trim)
        wet = immerse(ship.bvh, HULL, R, pose.level)
    return last, 2.0


@inlined
def descend(ship: Ship, site: Site, loaded: Loaded, tide: float, last: Rest) -> tuple[Rest, bool]:
    """Follow her down the energy's slope in short steps, to the first stable balance.

    Also says whether she was unstable on the way. From a knife edge she goes by the head, and the way that she heels;
    if she is upright, away from the side that the ground pushes on, or else to starboard.
    """
    contacts, depth = site.contacts, 2 * ship.half_depth
    moment = loaded.mass * depth
    # Sinkage is hardly damped, so that the water and the ground carry her all the way.
    damping = (1e-4 * loaded.mass / depth, moment, moment)
    pose = lowest = last.pose
    lean = 0.0
    for c in contacts:
        lean += c[FORCE] * (c[1] - ship.origin[1]) / moment
    lean = pose.heel if abs(pose.heel) > _UPRIGHT else lean
    nudge = _NUDGE * moment * (-1.0 if lean < -_UPRIGHT else 1.0)
    least, reach, length, unstable = math.inf, 1e-3, 0.0, False
    for _ in range(20_000):
        R = clipping.rotation(pose.heel, pose.trim)
        pose, stored = _set_down(ship, loaded.mass, contacts, tide, R, pose)
        wet = immerse(ship.bvh, HULL, R, pose.level)
        e, potential = energy_of(ship, loaded, site.density, pose, R, wet)
        if not potential + stored <= least + _NOISE * moment:
            pose, reach, least = lowest, length / 8, math.inf
            copy_forces(contacts, AT_LOWEST, FORCE)
            continue
        least, lowest, reach = potential + stored, pose, min(2 * reach, 0.5)
        copy_forces(contacts, FORCE, AT_LOWEST)
        longest, nudged = _longest(ship, R, pose.level), (e[0], e[1] - 0.3 * _NUDGE * moment, e[2] - nudge)
        within = (reach * longest[0], reach * longest[1], reach * longest[2])
        found = newton(contacts, nudged + e[3:], damping, within, depth / 2)
        length, rest = _length(found.step, longest), _rest(contacts, pose, R, wet, e, found)
        unstable |= not is_stable(found.pivots)
        if not found.damped and length < _TOLERANCE and _is_balanced(ship, loaded.mass, contacts, e):
            return rest, unstable
        pose = rest.pose
    return unsolved(ship, Pose(math.nan, 0.0, 0.0)), unstable


@inlined
def _set_down(ship: Ship, mass: float, contacts: Floats, tide: float, R: Rotation, pose: Pose) -> tuple[Pose, float]:
    """Set her exactly on the rigid ground, so that energies can be compared. Also gives the energy in soft ground."""
    touch(ship, mass, contacts, tide, R, pose.level)
    deepest, pressing, stored = -math.inf, False, 0.0
    for c in contacts:
        if math.isnan(c[STIFFNESS]):
            deepest, pressing = max(deepest, c[SUNK]), pressing or c[FORCE] > 0
    level = pose.level - (deepest if pressing or deepest > 0 else 0.0)
    touch(ship, mass, contacts, tide, R, level)
    for c in contacts:
        stored += 0.0 if math.isnan(c[STIFFNESS]) else grounding.spring_energy(c[PUSH], c[RATE])
    return Pose(level, pose.trim, pose.heel), stored


@inlined
def gm_of(rest: Rest, mass: float) -> float:
    """GM as she lies, with sinkage and trim free."""
    return grounding.gm_aground(rest.pivots[2], mass - rest.reaction, 0.0)


@inlined
def reaction_per_tide(contacts: Floats, rest: Rest) -> float:
    """The contacts must be as the search for `rest` left them."""
    load, change = rest.energy[3:6], 0.0
    # The second pass starts from the first one's forces, which takes the give out of rigid ground.
    for second in range(2):
        step = grounding.newton_step(*(load + rest.stiffness)).step
        for c in contacts:
            if c[ACTIVE] and (second or math.isnan(c[STIFFNESS])):
                force = force_after(c, step) - c[PUSH] - c[BRACED]
                load = (load[0] - force * c[RISE], load[1] - force * c[RISE + 1], load[2] - force * c[RISE + 2])
                change += force
    return change if rest.reaction > 0 else 0.0
