"""Vertical ropes: roll the body about a line of lugs, settle it on the ropes, and slacken those that would push."""

import math
from typing import Any

from sheerleg._geometry.immerse import Rotation, Six, Three
from sheerleg._statics.elements import ORIGIN
from sheerleg._statics.linear import factorise, substitute
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record, record_type
from sheerleg.lift._body import norm
from sheerleg.lift._flags import LOAD_OFF_LINE, LUG_ABOVE_HOOK, NOISE, OVERTURNS, SETTLES_FAR, TOPPLES
from sheerleg_kernels import _lift, hanging, lift, lift_planning

# When elastic ropes allow for G's movement. Searches that need smooth tensions take one of the ends.
NEVER, WHERE_IT_MATTERS, ALWAYS = range(3)
# One of three rows of working space.
ROW = record_type("factors[3] pivot solution")
_NO_STIFFNESS = ORIGIN + ORIGIN


@compiled
def settle(
    bodies: Record,
    ropes: Record,
    elastic: bool,
    may_push: bool,
    moving: int,
    rows: Record,
    tensions: Floats,
    poses: Record,
    flags: Any,
) -> None:
    """A slack rope's tension is the negative one that would close its slack. Rigid ropes may always push.

    Each of `poses` gets her heel and trim. Where small angles will not do, a body's `needs_exact` asks for `swing_out`.
    """
    for point, body in enumerate(bodies):
        rig, pose, fault, weight = ropes[point], poses[point], 0, body.weight
        heel, trim, rolls_over = _rolled(body, rig)
        body.found_heel, body.found_trim = pose.heel, pose.trim = heel, trim
        origin = _lug(rig[0])
        cog = lift.lever(heel, trim, (body.cog_x, body.cog_y, body.cog_z), origin).lever
        preload = load = lift.weight_load(weight, cog).load
        stiffness = _NO_STIFFNESS
        for rope in rig:
            rope.X, rope.Y, rope.Z = lever = lift.lever(heel, trim, _lug(rope), origin).lever
            if not math.isnan(rope.tension):
                held = lift.held_load(rope.tension, lever).load
                load, preload, rope.rate = _plus(load, held), _plus(preload, held), 0.0
                continue
            # Balance alone fixes rigid ropes, so any rate will do.
            rope.rate = 1.0
            if elastic:
                rope.rate = lift.rope_stiffness(body.heel, body.trim, body.hook_height, rope.ea, _lug(rope), lever).rate
                fault = LUG_ABOVE_HOOK if math.isnan(rope.rate) else fault
            preload = _plus(preload, lift.error_load(rope.rate, rope.length_error, lever).load)
            stiffness = _add_stiffness(stiffness, rope)
        settled = lift.settlement(weight, preload, stiffness).settlement
        if math.isnan(settled[0]) and not fault:
            fault = LOAD_OFF_LINE
        swing, stable, moves, least = ORIGIN, True, False, 0.0
        if elastic and moving != NEVER and not fault:
            swing, stable, moves, least = _swing(rig, weight, cog, settled, -math.inf)
            rolls_over |= not stable
            if stable and least < -NOISE * weight and not may_push:
                settled = _settle_with_slack(rig, weight, load, settled, stiffness, rows)
                fault = OVERTURNS if math.isnan(settled[0]) else 0
                swing, stable, moves, _ = _swing(rig, weight, cog, settled, -NOISE * weight)
        # A search only needs to know roughly how hard a rope would push.
        pushes = may_push and stable and least < -0.01 * weight
        body.needs_exact = (moves or not stable or moving == ALWAYS) and elastic and not (pushes or fault)
        far = elastic and _lift.tilt_excess(settled[1:]) > 0
        flags[point] = fault or (SETTLES_FAR if far else 0) | (TOPPLES if rolls_over else 0)
        settled = _plus(settled, swing) if pushes else settled
        for i, rope in enumerate(rig):
            tensions[point, i] = math.nan if fault else rope.tension if rope.rate == 0 else _tension(rope, settled)
        if elastic:
            _, tilt_x, tilt_y = settled
            turned = hanging.turned(hanging.rotation(heel, trim, 0.0).rotation, (-tilt_x, -tilt_y, 0.0))
            pose.heel, pose.trim = lift_planning.plumb_attitude(_vertical(turned.rotation))


@inlined
def _rolled(body: Record, rig: Record) -> tuple[float, float, bool]:
    """Her heel and trim once she has rolled about the free lugs, if they are in a line; and whether she went over."""
    first = second = held = ORIGIN
    span = -1.0
    for rope in rig:
        if math.isnan(rope.tension):
            lug = _lug(rope)
            first = lug if span < 0 else first
            apart = norm(_minus(lug, first))
            second, span = lug if apart > span else second, max(apart, span)
    axis = _minus(second, first)
    for rope in rig:
        lug = _lug(rope)
        if not math.isnan(rope.tension):
            held = _plus(held, _lift.first_moment(rope.tension, lug, first).moment)
        elif not norm(_lift.rope_lever(axis, _minus(lug, first)).lever[3:]) < 1e-6 * span**2:
            return body.heel, body.trim, False
    up = _vertical(hanging.rotation(body.heel, body.trim, 0.0).rotation)
    found = _lift.rolled(body.weight, up, (body.cog_x, body.cog_y, body.cog_z), held, first, second)
    heel, trim = lift_planning.plumb_attitude(found.rolled)
    return heel, trim, found.excess > 0


@inlined
def _swing(rig: Record, weight: float, cog: Three, settled: Three, slack: float) -> tuple[Three, bool, bool, float]:
    """What G's movement adds to the settlement, to first order, on the ropes with more tension than `slack`.

    Also whether they hold her upright, whether any tension changes by over 1 %, and the least that results.
    """
    righting, stiffness = 0.0, _NO_STIFFNESS
    for rope in rig:
        tension = _tension(rope, settled) if rope.rate else rope.tension
        if tension > slack:
            righting += _lift.first_moment(tension, _lever(rope), cog).M_z
            stiffness = _add_stiffness(stiffness, rope)
    found, moves, least = _lift.swing(righting, stiffness, settled[1:]), False, math.inf
    for rope in rig:
        if rope.rate:
            swung, excess = _lift.swung_tension(weight, _tension(rope, settled), rope.rate, _lever(rope), found.swing)
            moves, least = moves or excess > 0, min(least, swung)
    return found.swing, found.stable > 0, moves, least


@inlined
def _lug(rope: Record) -> Three:
    return rope.lug_x, rope.lug_y, rope.lug_z


@inlined
def _lever(rope: Record) -> Three:
    return rope.X, rope.Y, rope.Z


@inlined
def _vertical(rotation: Rotation) -> Three:
    """The world's vertical in the ship's frame is the last row."""
    return rotation[6:]


@inlined
def _minus(a: Three, b: Three) -> Three:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def _plus(a: Three, b: Three) -> Three:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inlined
def _add_stiffness(K: Six, rope: Record) -> Six:
    k = lift.rate_stiffness(rope.rate, _lever(rope)).stiffness
    return K[0] + k[0], K[1] + k[1], K[2] + k[2], K[3] + k[3], K[4] + k[4], K[5] + k[5]


@inlined
def _tension(rope: Record, settled: Three) -> float:
    return lift.elastic_tension(0.0, rope.rate, rope.length_error, _lever(rope), settled)


@inlined
def _imbalance(rig: Record, load: Three, settled: Three) -> tuple[Three, Six]:
    stiffness = _NO_STIFFNESS
    for rope in rig:
        tension = _tension(rope, settled)
        if tension > 0:
            load = _plus(load, lift.held_load(tension, _lever(rope)).load)
            stiffness = _add_stiffness(stiffness, rope)
    return load, stiffness


@inlined
def _settle_with_slack(rig: Record, weight: float, load: Three, settled: Three, whole: Six, rows: Record) -> Three:
    """The energy is convex, so Newton's steps, each taken to the lowest point on its line, find any minimum."""
    size, error = math.sqrt((whole[3] + whole[5]) / whole[0]), math.inf
    for _ in range(60):
        left, K = _imbalance(rig, load, settled)
        error = (abs(left[0]) + math.hypot(left[1], left[2]) / size) / weight
        if error < 1e-13:
            break
        first, second, third = rows[0], rows[1], rows[2]
        first.factors[0], second.factors[0], third.factors[0] = K[0], K[1] / size, K[2] / size
        second.factors[1], third.factors[1], third.factors[2] = K[3] / size**2, K[4] / size**2, K[5] / size**2
        first.solution, second.solution, third.solution = -left[0], -left[1] / size, -left[2] / size
        factorise(rows, 3, 1e-10 * whole[0])
        substitute(rows, 3)
        step = (first.solution, second.solution / size, third.solution / size)
        share = _line_search(rig, settled, step, left[0] * step[0] + left[1] * step[1] + left[2] * step[2])
        if not 0 < share < math.inf:
            break
        settled = _plus(settled, (share * step[0], share * step[1], share * step[2]))
    # A load within a millionth of the edge of the lugs counts as on it.
    return settled if error < 2e-6 else (math.nan, math.nan, math.nan)


@inlined
def _line_search(rig: Record, settled: Three, step: Three, slope: float) -> float:
    """The share of the step at which the energy's slope, now negative, is zero. It bends where each rope changes."""
    share = 0.0
    while True:
        bend, change = 0.0, math.inf
        for rope in rig:
            rate = lift.elastic_tension(0.0, rope.rate, 0.0, _lever(rope), step)
            if rate:
                at = -_tension(rope, settled) / rate
                bend += rate**2 / rope.rate if (at <= share) == (rate > 0) else 0.0
                change = at if share < at < change else change
        if not slope + bend * (change - share) < 0:
            return share - slope / bend
        share, slope = change, slope + bend * (change - share)
