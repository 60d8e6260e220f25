"""Follow a hanging body's balance as her loads change, from the given attitude or from where she last hung."""

import math

from sheerleg._case.faults import Flags
from sheerleg._geometry.immerse import Rotation
from sheerleg._statics.elements import ORIGIN, measure
from sheerleg._statics.equilibrium import FOUND, descend, finish, tilt
from sheerleg._statics.path import advance, set_loads, start_path
from sheerleg._statics.step import NEUTRAL as NEUTRAL_FLOORS
from sheerleg._statics.system import A, B, C, System, X, Y, Z, place_body, put, rotation_of
from sheerleg._sweep.jit import by_reference, compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.lift._body import FALL, lug_height, rig_up, signed_tension
from sheerleg.lift._flags import FALLS, NEUTRAL, NOT_FOUND, TOPPLES, TWO_BLOCKED
from sheerleg.lift._tipping import hangs_lowest
from sheerleg_kernels import hanging, lift_planning

# The load is taken up from where the ropes stretch by this share of her size.
_LIGHT = 1e-4
# Radians from the given attitude that count as right beside it.
_BESIDE = 0.07
# The flag for each outcome of a search.
_FLAGS = (0, NOT_FOUND, TWO_BLOCKED, FALLS)


@inlined
def _start(system: System, R: Rotation, share: float) -> None:
    """Under the hooks at a share of the load, with the shortest rope just taut, and the weight shared out equally."""
    body, count = system.bodies[0], len(system.links) - 1
    set_loads(system, share)
    place_body(body, ORIGIN, R)
    measure(system)
    x = y = below = 0.0
    for span in system.spans:
        x, y = x + (span.other_at[X] - span.arm[X]) / count, y + (span.other_at[Y] - span.arm[Y]) / count
        below += (span.other_at[Z] - span.arm[Z]) / count
    z = -math.inf
    for i, link in enumerate(system.links[:count]):
        link.force, taut = body.solid[0] / count if link.rate else 0.0, link.stretch
        if len(system.spans):
            span = system.spans[i]
            aside = math.hypot(span.other_at[X] - span.arm[X] - x, span.other_at[Y] - span.arm[Y] - y)
            taut = span.other_at[Z] - span.arm[Z] - math.sqrt(max(link.rest**2 - aside**2, 0.0))
        z = max(z, taut) if link.rate else z
    place_body(body, (x, y, z if z > -math.inf else below - body.size), R)


@inlined
def _follow(system: System, share: float) -> tuple[int, bool]:
    """From her balance at a share of the change of load to the whole of it. Gives the outcome, and whether she fell."""
    path, fell = start_path(system, share), False
    while path.share < 1 and path.outcome == FOUND:
        path = advance(system, path, 1.0)
        fell |= path.fall > FALL
    finish(system)
    return path.outcome, fell


@inlined
def _take_up(system: System, given: Rotation) -> tuple[int, bool, bool]:
    """As `_follow`, from no load at the given attitude. The last result is true if `hangs_lowest` is known to be."""
    body, stiffness, low = system.bodies[0], 0.0, True
    _start(system, given, 1.0)
    for i, link in enumerate(system.links[:-1]):
        stiffness, low = stiffness + link.rate, low and lug_height(system, i) >= 0
    # If her lowest place of all is right beside the given attitude, every path leads there.
    if low and descend(system, _BESIDE, False)[0] == FOUND:
        finish(system)
        if hangs_lowest(system):
            return FOUND, False, True
    share = min(_LIGHT * body.size * stiffness / body.solid[0], 1.0) or 1.0
    _start(system, given, share)
    held, body.held = body.held, body.held | 1 << A | 1 << B | 1 << C
    # Held ropes may need her to turn before they can balance her.
    if descend(system, math.inf, False)[0] != FOUND:
        _start(system, given, share)
    body.held = held
    outcome, _, fallen = descend(system, math.inf, False)
    if outcome != FOUND:
        return outcome, False, False
    outcome, fell = _follow(system, share)
    return outcome, fell or fallen > FALL, False


@inlined
def _resume(system: System, lift: Record) -> tuple[int, bool, bool]:
    place_body(system.bodies[0], lift.place, lift.R)
    set_loads(system, 0.0)
    descend(system, math.inf, False)
    outcome, fell = _follow(system, 0.0)
    return outcome, fell, False


@inlined
def _remember(system: System, lift: Record, ropes: Record, sides: Record) -> None:
    lift.had = lift.weight
    put(lift.place, system.bodies[0].place)
    put(lift.R, system.bodies[0].R)
    for i, rope in enumerate(ropes):
        rope.had, rope.pull = system.links[i].held, system.links[i].force
        put(rope.lead, system.spans[i].direction)
    for i, side in enumerate(sides):
        put(side.had, system.forces[i].force)


@inlined
def _freedom_to_turn(system: System) -> tuple[bool, bool]:
    """Whether nothing holds her in yaw, and whether she can move in any way with no effort."""
    yaw, least, little = system.freedoms[C].stiffness[C], math.inf, NEUTRAL_FLOORS * system.scales[0].floor
    for link in system.links:
        yaw += link.rate * link.lever[C] ** 2 if link.force > 1e-7 * system.scales[0].total else 0.0
    for pivot in system.bodies[0].pivots:
        least = min(least, pivot)
    return abs(yaw) < little, least < little


@compiled
def hang(
    lifts: Record, ropes: Record, sides: Record, system: System, tensions: Floats, poses: Record, flags: Flags
) -> None:
    """`poses` are blank records of `POSE`. Each lift gets its `position`, and each rope its `lean`.

    A lift that `had` a weight goes on from its `place` and `R`.
    """
    system = by_reference(system)
    for point, lift in enumerate(lifts):
        lift.may_tip = 0
        if math.isnan(lift.had):  # An earlier load had no balance, and its flag says why.
            tensions[point] = math.nan
            continue
        rig_up(system, lift, ropes[point], sides[point])
        given, first, pose = hanging.rotation(lift.heel, lift.trim, lift.yaw).rotation, ropes[point, 0], poses[point]
        outcome, fell, lowest = _resume(system, lift) if lift.had else _take_up(system, given)
        if outcome != FOUND:
            tensions[point], flags[point], lift.had = math.nan, _FLAGS[outcome], math.nan
            continue
        _remember(system, lift, ropes[point], sides[point])
        # On one hook, with no side load, any yaw will do.
        (spins, neutral), any_yaw = _freedom_to_turn(system), system.scales[0].weight == lift.weight
        for i, rope in enumerate(ropes[point]):
            tensions[point, i], rope.lean = signed_tension(system.links[i]), hanging.lean(rope.lead)
            any_yaw &= rope.hook_x == first.hook_x and rope.hook_y == first.hook_y
        pose.heel, pose.trim, yaw = hanging.attitude(lift.R)
        pose.yaw, pose.free_to_spin = lift.yaw if spins and any_yaw else yaw, spins
        put(lift.position, (lift.place[X] + first.hook_x, lift.place[Y] + first.hook_y, lift.place[Z] + first.hook_z))
        lift.may_tip = not (lowest or hangs_lowest(system))
        flags[point] = TOPPLES if fell or tilt(rotation_of(lift.R), given) > 45 else 0
        flags[point] |= NEUTRAL if neutral and not spins else 0


@compiled
def swing_out(
    lifts: Record, ropes: Record, sides: Record, system: System, tensions: Floats, poses: Record, flags: Flags
) -> None:
    """Solve each lift on vertical ropes that `needs_exact` with no small angles, in a plumb system."""
    system = by_reference(system)
    for point, lift in enumerate(lifts):
        if lift.needs_exact:
            rig_up(system, lift, ropes[point], sides[point])
            given = hanging.rotation(lift.found_heel, lift.found_trim, 0.0).rotation
            outcome, fell, _ = _take_up(system, given)
            R = rotation_of(system.bodies[0].R)
            flags[point] = _FLAGS[outcome] or flags[point] | (TOPPLES if fell or tilt(R, given) > 45 else 0)
            for i in range(ropes.shape[1]):
                tensions[point, i] = signed_tension(system.links[i]) if outcome == FOUND else math.nan
            lift.found_heel, lift.found_trim = lift_planning.plumb_attitude(R[6:])
            poses[point].heel, poses[point].trim = lift.found_heel, lift.found_trim
