"""Follow a hanging body's balance as her loads change, from the given attitude or from where she last hung."""

import math
from typing import Any

from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.lift._balance import FALL, ORIGIN, Hung, Pose, Rotation, descend, keep, measure, norm, restore, tilt
from sheerleg.lift._flags import LEAST_TIPPING, NEUTRAL, TOP_HEAVY, TOPPLES
from sheerleg.lift._tipping import hangs_lowest, tipping_angle
from sheerleg_kernels import hanging

# The load is taken up from where the ropes stretch by this share of her size.
_LIGHT = 1e-4
# A change of load is halved until she turns by less than this many radians, or it is this share of the whole.
_GENTLE, _FINEST = 0.035, 2.0**-14


@inlined
def _load(rig: Hung, share: float) -> None:
    """Set the loads this share of the way from those that she had."""
    body = rig.body
    body.load = body.had + share * (body.weight - body.had)
    for rope in rig.ropes:
        rope.held = 0.0 if rope.rate else rope.had + share * (rope.tension - rope.had)
    for side in rig.sides:
        side.load_X = side.had_X + share * (side.force_x - side.had_X)
        side.load_Y = side.had_Y + share * (side.force_y - side.had_Y)
        side.load_Z = side.had_Z + share * (side.force_z - side.had_Z)


@inlined
def _start(rig: Hung, R: Rotation) -> Pose:
    """Under the hooks, with the shortest rope just taut, and the weight shared out as a first guess."""
    ropes, first, count = rig.ropes, rig.ropes[0], len(rig.ropes)
    measure(rig, Pose(ORIGIN, R))
    X = Y = below = 0.0
    Z = -math.inf
    for rope in ropes:
        X, Y = X + (rope.hook_x - first.hook_x - rope.X) / count, Y + (rope.hook_y - first.hook_y - rope.Y) / count
        below += (rope.hook_z - rope.Z) / count
    for i, rope in enumerate(ropes):
        rig.links[i].tension = rig.body.load / count if rope.rate else 0.0
        if rope.rate:
            aside = math.hypot(rope.hook_x - first.hook_x - rope.X - X, rope.hook_y - first.hook_y - rope.Y - Y)
            drop = rope.slack_length if rig.plumb else math.sqrt(max(rope.slack_length**2 - aside**2, 0.0))
            Z = max(Z, rope.hook_z - rope.Z - drop)
    Z = Z if -math.inf < Z else min(rig.body.cog_z, below - rig.size)
    return Pose((0.0, 0.0, Z) if rig.plumb else (X, Y, Z - first.hook_z), R)


@inlined
def _follow(rig: Hung, pose: Pose, share: float) -> tuple[Pose, int, bool]:
    """From her balance at a share of the change of load to the whole of it. Also a flag, and whether she fell."""
    stride, fell = 1.0, False
    while share < 1:
        stride = min(stride, 1 - share)
        keep(rig.links)
        _load(rig, share + stride)
        # Where no change is small enough, the branch has ended.
        ended = stride <= _FINEST
        found, code, _ = descend(rig, pose, True, math.inf if ended else _GENTLE)
        if code and ended:
            return found, code, fell
        if code:
            restore(rig.links)
            stride /= 2
        else:
            fell |= ended and tilt(found.R, pose.R) > FALL
            pose, share, stride = found, share + stride, 2 * stride
    return pose, 0, fell


@inlined
def take_up(rig: Hung, given: Rotation) -> tuple[Pose, int, bool, bool]:
    """As `_follow`, from no load at the given attitude. The last result is true if `hangs_lowest` is known to be."""
    stiffness, rig.body.had = 0.0, 0.0
    for i, rope in enumerate(rig.ropes):
        stiffness, rope.had, rig.links[i].rate, rig.links[i].pushes = stiffness + rope.rate, 0.0, rope.rate, 0.0
    for side in rig.sides:
        side.had_X = side.had_Y = side.had_Z = 0.0
    _load(rig, 1.0)
    pose = _start(rig, given)
    low = True
    for rope in rig.ropes:
        low &= rope.Z >= 0
    # If her lowest place of all is right beside the given attitude, every path leads there.
    if low:
        pose, code, _ = descend(rig, pose, True, 2 * _GENTLE)
        if code == 0 and hangs_lowest(rig):
            return pose, 0, False, True
    share = min(_LIGHT * rig.size * stiffness / rig.force, 1.0) or 1.0
    _load(rig, share)
    pose, code, _ = descend(rig, _start(rig, given), False, math.inf)
    # Held ropes may need her to turn before they can balance her.
    pose, code, fallen = descend(rig, _start(rig, given) if code else pose, True, math.inf)
    if code:
        return pose, code, False, False
    pose, code, fell = _follow(rig, pose, share)
    return pose, code, fell or fallen > FALL, False


@inlined
def typical(body: Record, ropes: Record, sides: Record) -> tuple[float, float]:
    """Her `force` and `size`."""
    force, size, count = body.weight, 0.0, len(ropes)
    for rope in ropes:
        size += norm((rope.lug_x - body.cog_x, rope.lug_y - body.cog_y, rope.lug_z - body.cog_z)) / count
        size += 1e-3 * abs(rope.slack_length) / count
    for side in sides:
        force += norm((side.force_x, side.force_y, side.force_z))
    return force, size or 1.0


@inlined
def signed_tension(rig: Hung, i: int) -> float:
    """A slack rope's is the negative one that would close its slack."""
    link = rig.links[i]
    slack = min(hanging.rope_energy(link.stretch, 0.0, link.rate, 0.0).tension, 0.0)
    return float(rig.ropes[i].held + link.tension or slack)


@inlined
def _resume(rig: Hung, state: Floats) -> tuple[Pose, int, bool, bool]:
    for i, rope in enumerate(rig.ropes):
        rig.links[i].tension, rig.links[i].rate, rig.links[i].pushes = rope.pull, rope.rate, 0.0
    R = (state[3], state[4], state[5], state[6], state[7], state[8], state[9], state[10], state[11])
    pose, code, fell = _follow(rig, Pose((state[0], state[1], state[2]), R), 0.0)
    return pose, code, fell, False


@inlined
def _remember(rig: Hung, pose: Pose, state: Floats) -> None:
    for column, value in enumerate(pose.place + pose.R):
        state[column] = value
    rig.body.had = rig.body.weight
    for i, rope in enumerate(rig.ropes):
        rope.had, rope.pull = rope.held, rig.links[i].tension
    for side in rig.sides:
        side.had_X, side.had_Y, side.had_Z = side.force_x, side.force_y, side.force_z


@compiled
def hang(
    bodies: Record,
    ropes: Record,
    sides: Record,
    states: Floats,
    tips: bool,
    links: Record,
    scratch: Floats,
    tensions: Floats,
    poses: Record,
    flags: Any,
) -> None:
    """`poses` are blank records of `POSE`. Each body gets its `position`, and each rope its `lean`.

    A body that `had` a weight goes on from its row of `states`. Without `tips` no tipping angle is sought.
    """
    for point, body in enumerate(bodies):
        first, count = ropes[point, 0], ropes.shape[1]
        for rope in ropes[point]:
            free = math.isnan(rope.tension)
            rope.slack_length = rope.length + rope.length_error if free else 0.0
            rope.rate = hanging.rope_rate(rope.ea, rope.slack_length, 0.0) if free else 0.0
        force, size = typical(body, ropes[point], sides[point])
        rig = Hung(body, ropes[point], sides[point], links[:count], scratch[0], scratch[1], force, size, False)
        given = hanging.rotation(body.heel, body.trim, body.yaw)
        if math.isnan(body.had):  # An earlier load had no balance, and its flag says why.
            tensions[point] = math.nan
            continue
        pose, code, fell, lowest = _resume(rig, states[point]) if body.had else take_up(rig, given)
        if code:
            tensions[point], flags[point], body.had = math.nan, code, math.nan
            continue
        _remember(rig, pose, states[point])
        spins, neutral, kept = body.spins > 0, body.firmness < 1, rig.force == body.weight
        for i, rope in enumerate(rig.ropes):
            tensions[point, i], rope.lean = signed_tension(rig, i), hanging.lean(rope.nX, rope.nY, rope.nZ)
            kept &= rope.hook_x == first.hook_x and rope.hook_y == first.hook_y
        tipping = math.nan
        if tips and not (lowest or hangs_lowest(rig)):
            pushed = Hung(body, rig.ropes, rig.sides, links, rig.model, rig.system, force, size, False)
            tipping = tipping_angle(pushed, pose)
            measure(rig, pose)
        found = poses[point]
        found.heel, found.trim, yaw = hanging.attitude(pose.R)
        # On one hook any yaw will do, so the given one is kept.
        found.yaw, found.tipping_angle, found.free_to_spin = body.yaw if spins and kept else yaw, tipping, spins
        for axis, hook in enumerate((first.hook_x, first.hook_y, first.hook_z)):
            body.position[axis] = pose.place[axis] + hook
        flags[point] = TOPPLES if fell or tilt(pose.R, given) > 45 else 0
        flags[point] |= (TOP_HEAVY if tipping < LEAST_TIPPING else 0) | (NEUTRAL if neutral and not spins else 0)
