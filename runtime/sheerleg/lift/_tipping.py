"""How far a hanging body can tilt from her rest before she goes over: the lowest barrier in her energy."""

import math

from sheerleg._statics.linear import downhill
from sheerleg._sweep.jit import inlined
from sheerleg.lift._balance import FALL, ORIGIN, Hung, Pose, add, descend, keep, measure, restore, scale, scales, tilt
from sheerleg_kernels import hanging

# She is tilted by at most this many degrees at a time, and let go this far past a crest.
_STRIDE, _PAST = 4.0, 0.02
# She is tilted towards this many sides, as well as over each edge.
_SIDES = 12


@inlined
def hangs_lowest(rig: Hung) -> bool:
    """Whether G is below every lug, and she has less energy where she was last measured than anywhere else.

    A free rope's energy is convex in the square of its span, and a held rope's in its lug's place. Their tangents bound
    her energy from below by a function with only one valley, so it is enough that this function is stable here.
    """
    model, total = rig.model, rig.force
    model[:] = 0.0
    for i, rope in enumerate(rig.ropes):
        if rope.Z / rig.size < -1e-9:
            return False
        tension, per_distance = rope.held + rig.links[i].tension, 0.0 if rope.held or rig.plumb else 1 / rope.distance
        add(model, tension, tension * per_distance, per_distance, (rope.nX, rope.nY, rope.nZ), (rope.X, rope.Y, rope.Z))
        total += tension
    for side in rig.sides:
        add(model, 1.0, 0.0, 0.0, (side.load_X, side.load_Y, side.load_Z), (side.X, side.Y, side.Z))
    scale(model, scales(rig, True), total / rig.size)
    floor = 1e-8 * total / rig.size
    return downhill(model, 6, floor) > -floor


@inlined
def tipping_angle(rig: Hung, rest: Pose) -> float:
    """The tilt to the lowest barrier, sought over each edge of the free lugs and each side. NaN if none is within 90°.

    `rig` has the extra link, and each rope's `pull` is its tension at rest.
    """
    lowest, ropes = (math.inf, math.nan), rig.ropes
    for rope in ropes:
        rope.rest_X, rope.rest_Y = rope.X, rope.Y
    for first in ropes:
        for second in ropes:
            dX, dY = second.rest_X - first.rest_X, second.rest_Y - first.rest_Y
            span = math.hypot(dX, dY)
            edge = first.rate > 0 and second.rate > 0 and span > 1e-6 * rig.size
            for other in ropes:
                X, Y = other.rest_X - first.rest_X, other.rest_Y - first.rest_Y
                inside, along = (dX * Y - dY * X) / span**2, (dX * X + dY * Y) / span**2
                edge &= other.rate == 0 or inside > 1e-9 or (inside > -1e-9 and -1e-9 < along < 1 + 1e-9)
            if edge:
                lowest = _barrier(rig, rest, -dY / span, dX / span, lowest)
    # Sides count from her bow, since on one hook her yaw is a matter of chance.
    bow = math.atan2(rest.R[3], rest.R[0])
    for side in range(_SIDES):
        bearing = bow + 2 * math.pi * side / _SIDES
        lowest = _barrier(rig, rest, math.cos(bearing), math.sin(bearing), lowest)
    return lowest[1]


@inlined
def _tilted(rig: Hung, rest: Pose, start: Pose, X: float, Y: float, angle: float) -> tuple[Pose, bool]:
    """Her balance with the side (X, Y) raised by an angle and all else free, and whether she pushes back."""
    R, body, cos, sin = rest.R, rig.body, math.cos(math.radians(angle)), math.sin(math.radians(angle))
    back, level = (R[0], R[3], R[6], R[1], R[4], R[7], R[2], R[5], R[8]), (X * cos, Y * cos, -sin)
    x, y, z = hanging.arm(*(back + level + ORIGIN))
    body.level_x, body.level_y, body.level_z = rig.size * x, rig.size * y, rig.size * z
    pose, code, fallen = descend(rig, start, True, 2.0)
    return pose, code == 0 and fallen < FALL and rig.links[-1].tension > -1e-9 * rig.force


@inlined
def _energy(rig: Hung, pose: Pose) -> float:
    energy = measure(rig, pose)
    for link in rig.links[:-1]:
        energy += hanging.rope_energy(link.stretch, 0.0, link.rate, 0.0).energy
    return energy


@inlined
def _let_go(rig: Hung, pose: Pose) -> tuple[Pose, int]:
    """Where she comes to rest from here, and a status. The links stay as they were."""
    keep(rig.links)
    free = Hung(rig.body, rig.ropes, rig.sides, rig.links[:-1], rig.model, rig.system, rig.force, rig.size, False)
    pose, code, _ = descend(free, pose, True, math.inf)
    restore(rig.links)
    return pose, code


@inlined
def _barrier(rig: Hung, rest: Pose, X: float, Y: float, lowest: tuple[float, float]) -> tuple[float, float]:
    """The energy and tilt at which she stops pushing back, unless `lowest` is lower.

    She is let go just past each crest. It is no barrier if she then comes back, or if another rope soon catches her.
    """
    links, couple = rig.links, rig.links[-1]
    for i, rope in enumerate(rig.ropes):
        links[i].tension = rope.pull
    couple.tension, couple.rate, couple.pushes = 0.0, 1e4 * rig.force / rig.size, 1.0
    safe = crest = home = rest
    angle, stride, peak, climbing = 0.0, 0.25, -math.inf, True
    while angle < 90 and peak < lowest[0]:
        keep(links)
        pose, holds = _tilted(rig, rest, safe, X, Y, angle + stride)
        if climbing and not holds:
            while stride > 5e-7:
                restore(links)
                stride /= 2
                pose, nearer = _tilted(rig, rest, safe, X, Y, angle + stride)
                if nearer:
                    safe, angle = pose, angle + stride
                    keep(links)
            restore(links)
            crest, stride, peak = safe, _PAST, max(peak, _energy(rig, safe))
            pose, _ = _tilted(rig, rest, safe, X, Y, angle + stride)
        if not holds:
            stop, code = _let_go(rig, pose)
            if code or min(tilt(stop.R, home.R), tilt(stop.R, crest.R)) > FALL:
                found = peak, tilt(crest.R, rest.R)
                return found if found[0] < lowest[0] and found[1] < 90 else lowest
            home = stop
        safe, angle, stride = pose, angle + stride, min(2 * stride, _STRIDE if holds else 1.0)
        peak, climbing = max(peak, _energy(rig, pose)), holds
    return lowest
