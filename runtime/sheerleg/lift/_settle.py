"""Vertical ropes: roll the body about a line of lugs, settle it on the ropes, and let go of those that would push."""

import math
from typing import Any

from sheerleg._statics.linear import downhill
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.lift._balance import ORIGIN, Hung, Three, norm, tilt
from sheerleg.lift._flags import LOAD_OFF_LINE, LUG_ABOVE_HOOK, NOISE, OVERTURNS, SETTLES_FAR, TOPPLES
from sheerleg.lift._hang import signed_tension, take_up, typical
from sheerleg.lift._step import STILL, Six
from sheerleg_kernels import _lift, hanging, lift, lift_planning

# When elastic ropes allow for G's movement. Searches that need smooth tensions take one of the ends.
NEVER, WHERE_IT_MATTERS, ALWAYS = range(3)


@compiled
def settle(
    bodies: Record,
    ropes: Record,
    elastic: bool,
    may_push: bool,
    moving: int,
    system: Floats,
    tensions: Floats,
    poses: Floats,
    flags: Any,
) -> None:
    """A slack rope's tension is the negative one that would close its slack. Rigid ropes may always push.

    A row of `poses` is her heel and trim. A body that is `doubtful` is left for `swing_out`.
    """
    for point, body in enumerate(bodies):
        rig, code, weight = ropes[point], 0, body.weight
        body.found_heel, body.found_trim, rolls_over = _rolled(body, rig)
        origin, attitude = (rig[0].x, rig[0].y, rig[0].z), (body.found_heel, body.found_trim)
        cog = lift.lever(*(attitude + (body.x, body.y, body.z) + origin))
        preload = load = lift.weight_load(weight, *cog)
        stiffness = STILL
        for rope in rig:
            lug = (rope.x, rope.y, rope.z)
            rope.X, rope.Y, rope.Z = lever = lift.lever(*(attitude + lug + origin))
            if not math.isnan(rope.tension):
                held = lift.held_load(rope.tension, *lever)
                load, preload, rope.rate = _plus(load, held), _plus(preload, held), 0.0
                continue
            # Balance alone fixes rigid ropes, so any rate will do.
            rope.rate = 1.0
            if elastic:
                rope.rate = lift.rope_stiffness(*((body.heel, body.trim, body.hook_height, rope.ea) + lug + lever))[0]
                code = LUG_ABOVE_HOOK if math.isnan(rope.rate) else code
            preload = _plus(preload, lift.error_load(rope.rate, rope.length_error, *lever))
            stiffness = _stiffer(stiffness, rope)
        settled = lift.settlement(*((weight,) + preload + stiffness))
        code = code or LOAD_OFF_LINE * math.isnan(settled[0])
        swing, stable, moves, least = ORIGIN, True, False, 0.0
        if elastic and moving != NEVER and not code:
            swing, stable, moves, least = _swing(rig, weight, cog, settled, -math.inf)
            rolls_over |= not stable
            if stable and least < -NOISE * weight and not may_push:
                settled = _let_go(rig, weight, load, settled, stiffness, system)
                code = OVERTURNS * math.isnan(settled[0])
                swing, stable, moves, _ = _swing(rig, weight, cog, settled, -NOISE * weight)
        # A search only needs to know roughly how hard a rope would push.
        pushes = may_push and stable and least < -0.01 * weight
        body.doubtful = (moves or not stable or moving == ALWAYS) and elastic and not (pushes or code)
        far = elastic and math.degrees(math.hypot(settled[1], settled[2])) > 2
        flags[point] = 1 << code if code else far << SETTLES_FAR | rolls_over << TOPPLES
        settled = _plus(settled, swing) if pushes else settled
        for i, rope in enumerate(rig):
            tensions[point, i] = math.nan if code else rope.tension if rope.rate == 0 else _tension(rope, settled)
        if elastic:
            R = hanging.turned(
                *(hanging.rotation(body.found_heel, body.found_trim, 0.0) + (-settled[1], -settled[2], 0.0))
            )
            attitude = lift_planning.plumb_attitude(R[6], R[7], R[8])
        poses[point, 0], poses[point, 1] = attitude


@compiled
def swing_out(
    bodies: Record,
    ropes: Record,
    sides: Record,
    links: Record,
    scratch: Floats,
    tensions: Floats,
    poses: Floats,
    flags: Any,
) -> None:
    """Solve the doubtful bodies again with no small angles, as hanging from hooks that stay above their lugs."""
    for point, body in enumerate(bodies):
        if not body.doubtful:
            continue
        for rope in ropes[point]:
            rope.hook_z, rope.slack_length = rope.Z, rope.length_error
        force, size = typical(body, ropes[point], sides[point])
        rig = Hung(body, ropes[point], sides[point], links, scratch[0], scratch[1], force, size, True)
        given = hanging.rotation(body.found_heel, body.found_trim, 0.0)
        pose, code, fell, _ = take_up(rig, given)
        flags[point] = 1 << code if code else flags[point] | (fell or tilt(pose.R, given) > 45) << TOPPLES
        for i in range(len(links)):
            tensions[point, i] = math.nan if code else signed_tension(rig, i)
        body.found_heel, body.found_trim = lift_planning.plumb_attitude(pose.R[6], pose.R[7], pose.R[8])
        poses[point, 0], poses[point, 1] = body.found_heel, body.found_trim


@inlined
def _rolled(body: Record, rig: Record) -> tuple[float, float, bool]:
    """Her heel and trim once she has rolled about the free lugs, if they are in a line; and whether she went over."""
    first = second = held = ORIGIN
    span = -1.0
    for rope in rig:
        if math.isnan(rope.tension):
            lug = (rope.x, rope.y, rope.z)
            first = lug if span < 0 else first
            apart = norm(_minus(lug, first))
            second, span = lug if apart > span else second, max(apart, span)
    axis = _minus(second, first)
    for rope in rig:
        lug = (rope.x, rope.y, rope.z)
        if not math.isnan(rope.tension):
            held = _plus(held, _lift.first_moment(rope.tension, *(lug + first)))
        elif not norm(_lift.rope_lever(*(axis + _minus(lug, first)))[3:]) < 1e-6 * span**2:
            return body.heel, body.trim, False
    up = hanging.rotation(body.heel, body.trim, 0.0)[6:]
    x, y, z, past = _lift.rolled(body.weight, *(up + (body.x, body.y, body.z) + held + first + second))
    heel, trim = lift_planning.plumb_attitude(x, y, z)
    return heel, trim, past > 0


@inlined
def _swing(rig: Record, weight: float, cog: Three, settled: Three, slack: float) -> tuple[Three, bool, bool, float]:
    """What G's movement adds to the settlement, to first order, on the ropes with more tension than `slack`.

    Also whether they hold her upright, whether any tension changes by over 1 %, and the least that results.
    """
    righting, stiffness = 0.0, STILL
    for rope in rig:
        tension = _tension(rope, settled) if rope.rate else rope.tension
        if tension > slack:
            righting += _lift.first_moment(tension, rope.X, rope.Y, rope.Z, *cog)[2]
            stiffness = _stiffer(stiffness, rope)
    sinkage, tilt_x, tilt_y, stable = _lift.swing(righting, *(stiffness + settled[1:]))
    swing, moves, least = (sinkage, tilt_x, tilt_y), False, math.inf
    for rope in rig:
        if rope.rate:
            swung, past = _lift.swung_tension(
                weight, _tension(rope, settled), rope.rate, rope.X, rope.Y, rope.Z, *swing
            )
            moves, least = moves or past > 0, min(least, swung)
    return swing, stable > 0, moves, least


@inlined
def _minus(a: Three, b: Three) -> Three:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def _plus(a: Three, b: Three) -> Three:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inlined
def _stiffer(K: Six, rope: Record) -> Six:
    k = lift.rate_stiffness(rope.rate, rope.X, rope.Y, rope.Z)
    return K[0] + k[0], K[1] + k[1], K[2] + k[2], K[3] + k[3], K[4] + k[4], K[5] + k[5]


@inlined
def _tension(rope: Record, settled: Three) -> float:
    return lift.elastic_tension(0.0, rope.rate, rope.length_error, rope.X, rope.Y, rope.Z, *settled)


@inlined
def _imbalance(rig: Record, load: Three, settled: Three) -> tuple[Three, Six]:
    stiffness = STILL
    for rope in rig:
        tension = _tension(rope, settled)
        if tension > 0:
            load, stiffness = _plus(load, lift.held_load(tension, rope.X, rope.Y, rope.Z)), _stiffer(stiffness, rope)
    return load, stiffness


@inlined
def _let_go(rig: Record, weight: float, load: Three, settled: Three, whole: Six, system: Floats) -> Three:
    """The energy is convex, so Newton's steps, each taken to the lowest point on its line, find any minimum."""
    size, error = math.sqrt((whole[3] + whole[5]) / whole[0]), math.inf
    for _ in range(60):
        left, K = _imbalance(rig, load, settled)
        error = (abs(left[0]) + math.hypot(left[1], left[2]) / size) / weight
        if error < 1e-13:
            break
        system[0, 0], system[1, 0], system[2, 0] = K[0], K[1] / size, K[2] / size
        system[1, 1], system[2, 1], system[2, 2] = K[3] / size**2, K[4] / size**2, K[5] / size**2
        system[3, 0], system[3, 1], system[3, 2] = -left[0], -left[1] / size, -left[2] / size
        downhill(system, 3, 1e-10 * whole[0])
        step = (system[3, 0], system[3, 1] / size, system[3, 2] / size)
        share = _lowest(rig, settled, step, left[0] * step[0] + left[1] * step[1] + left[2] * step[2])
        if not 0 < share < math.inf:
            break
        settled = _plus(settled, (share * step[0], share * step[1], share * step[2]))
    # A load within a millionth of the edge of the lugs counts as on it.
    return settled if error < 2e-6 else (math.nan, math.nan, math.nan)


@inlined
def _lowest(rig: Record, settled: Three, step: Three, slope: float) -> float:
    """The share of the step at which the energy's slope, now negative, is zero. It bends where each rope changes."""
    share = 0.0
    while True:
        bend, change = 0.0, math.inf
        for rope in rig:
            rate = lift.elastic_tension(0.0, rope.rate, 0.0, rope.X, rope.Y, rope.Z, *step)
            if rate:
                at = -_tension(rope, settled) / rate
                bend += rate**2 / rope.rate if (at <= share) == (rate > 0) else 0.0
                change = at if share < at < change else change
        if not slope + bend * (change - share) < 0:
            return share - slope / bend
        share, slope = change, slope + bend * (change - share)
