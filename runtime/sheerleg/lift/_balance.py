"""A body on ropes from hooks: go downhill in six degrees of freedom, in short steps, to the first stable balance.

Stiff ropes make the energy a narrow, curved valley. So the tensions are unknowns of their own, as in sequential
quadratic programming, and a second-order correction brings each step back to the valley's floor.
"""

import math
from typing import NamedTuple

from sheerleg._statics.linear import downhill
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.lift._flags import FALLS, NOT_FOUND, TWO_BLOCKED
from sheerleg.lift._step import STILL, Six, curvature, dot, last_row, least, lever, plus, stiffen, tension_after
from sheerleg_kernels import _lift, hanging

Three = tuple[float, float, float]
Rotation = tuple[float, float, float, float, float, float, float, float, float]
ORIGIN = (0.0, 0.0, 0.0)
# A drop of over this many degrees, with nothing to hold her, is a fall.
FALL = 5.0
# One step may turn her by this many radians.
_REACH = 0.05
# A load too small to matter, in no plane of symmetry, which tips her off an unstable balance.
_NUDGE = (0.0, 0.0, 0.0, 3.1e-9, 1.7e-9, 2.3e-9)


class Hung(NamedTuple):
    """One body with its loads. `force` and `size` are typical of the loads and their arms.

    There is a link for each rope, and perhaps one more, which keeps the body's vector `level` horizontal.
    With `plumb`, each hook stays straight above its lug. `model` and `system` are scratch space.
    """

    body: Record
    ropes: Record
    sides: Record
    links: Record
    model: Floats
    system: Floats
    force: float
    size: float
    plumb: bool


class Pose(NamedTuple):
    """G, from the first rope's hook, and the rotation from the ship to the world."""

    place: Three
    R: Rotation


@in_loop
def norm(vector: Three) -> float:
    return math.sqrt(vector[0] ** 2 + vector[1] ** 2 + vector[2] ** 2)


@inlined
def tilt(R: Rotation, before: Rotation) -> float:
    """The angle, in degrees, by which the vertical has moved in her."""
    return hanging.lean(*hanging.arm(*(R + (before[6], before[7], before[8]) + ORIGIN)))


@inlined
def measure(rig: Hung, pose: Pose) -> float:
    """The energy of all but the links. This leaves each rope's arm and lead in its record, and each link's stretch."""
    body, first, (place, R) = rig.body, rig.ropes[0], pose
    cog = (body.cog_x, body.cog_y, body.cog_z)
    energy = hanging.load_energy(*((0.0, 0.0, -body.load) + place + ORIGIN))
    for i, rope in enumerate(rig.ropes):
        rope.X, rope.Y, rope.Z = arm = hanging.arm(*(R + (rope.lug_x, rope.lug_y, rope.lug_z) + cog))
        hook = (rope.hook_x - first.hook_x, rope.hook_y - first.hook_y, rope.hook_z - first.hook_z)
        if rig.plumb:
            rope.distance, rope.nX, rope.nY, rope.nZ = rope.hook_z - place[2] - arm[2], 0.0, 0.0, 1.0
        else:
            rope.distance, rope.nX, rope.nY, rope.nZ = hanging.reach(*(hook + place + arm))
        rig.links[i].stretch = rope.distance - rope.slack_length
        energy += hanging.rope_energy(rope.distance, 0.0, 0.0, rope.held).energy
    for side in rig.sides:
        side.X, side.Y, side.Z = arm = hanging.arm(*(R + (side.at_x, side.at_y, side.at_z) + cog))
        energy += hanging.load_energy(*((side.load_X, side.load_Y, side.load_Z) + place + arm))
    if len(rig.links) > len(rig.ropes):
        rig.links[-1].stretch = -hanging.arm(*(R + (body.level_x, body.level_y, body.level_z) + ORIGIN))[2]
    return float(energy)


@inlined
def add(model: Floats, tension: float, rate: float, per_distance: float, direction: Three, arm: Three) -> None:
    found, at = hanging.pull(*((tension, rate, per_distance) + direction + arm)), 6
    for row in range(6):
        model[6, row] += found[row]
        for column in range(row + 1):
            model[row, column] += found[at]
            at += 1


@inlined
def scale(model: Floats, by: Six, spring: float) -> None:
    """Count each turn as a distance. A freedom with a scale of zero is held, by a spring with no load on it."""
    for row in range(6):
        model[6, row] *= by[row]
        for column in range(row + 1):
            model[row, column] *= by[row] * by[column]
        model[row, row] += 0.0 if by[row] else spring


@in_loop
def scales(rig: Hung, turns: bool) -> Six:
    swings, turn = 0.0 if rig.plumb else 1.0, 1 / rig.size if turns else 0.0
    return swings, swings, 1.0, turn, turn, swings * turn


@in_loop
def _aim(link: Record, along: Six, by: Six) -> None:
    link.X, link.Y, link.Z = along[0] * by[0], along[1] * by[1], along[2] * by[2]
    link.A, link.B, link.C = along[3] * by[3], along[4] * by[4], along[5] * by[5]


@inlined
def _assemble(rig: Hung, R: Rotation, by: Six) -> float:
    """Make the model, where she was last measured. Returns the largest load that the tensions leave out of balance."""
    model, body = rig.model, rig.body
    model[:] = 0.0
    model[6, 2] = -body.load
    for i, rope in enumerate(rig.ropes):
        direction, arm, link = (rope.nX, rope.nY, rope.nZ), (rope.X, rope.Y, rope.Z), rig.links[i]
        add(model, rope.held + link.tension, 0.0, 0.0 if rig.plumb else 1 / rope.distance, direction, arm)
        _aim(link, _lift.rope_lever(*(direction + arm)), by)
    for side in rig.sides:
        add(model, 1.0, 0.0, 0.0, (side.load_X, side.load_Y, side.load_Z), (side.X, side.Y, side.Z))
    if len(rig.links) > len(rig.ropes):
        # A couple: up at the end of `level`, and down at G.
        link, arm = rig.links[-1], hanging.arm(*(R + (body.level_x, body.level_y, body.level_z) + ORIGIN))
        add(model, link.tension, 0.0, 0.0, (0.0, 0.0, 1.0), arm)
        _aim(link, _lift.rope_lever(0.0, 0.0, 1.0, *arm), by)
        model[6, 2], link.Z = model[6, 2] - link.tension, 0.0
    scale(model, by, rig.force / rig.size)
    load, left = last_row(model), 0.0
    for row in range(6):
        left = left if abs(load[row]) <= left else abs(load[row])
    for link in rig.links:
        link.start, load = link.stretch, plus(load, -link.tension, lever(link))
    for row in range(6):
        model[6, row] = load[row]
    return left


@inlined
def _lowest_pivot(rig: Hung, freedoms: int, floor: float) -> float:
    """Of her stiffness on the taut ropes: negative if she is unstable. Five freedoms leave out yaw."""
    for link in rig.links:
        link.taut = link.tension > 0 or link.pushes
    stiffen(rig.system, rig.model, rig.links, STILL, STILL)
    rig.body.spins = abs(rig.system[5, 5]) < 100 * floor
    return downhill(rig.system, freedoms, floor) / (100 * floor)


@in_loop
def _stored(link: Record, stretch: float, most: float) -> float:
    """A link's energy, which grows only linearly past the tension `most`, so that it does not swamp a step's gain."""
    stretch = abs(stretch) if link.pushes else stretch
    elastic = min(stretch, most / link.rate)
    return hanging.rope_energy(elastic, 0.0, link.rate, 0.0)[0] + most * (stretch - elastic)


@in_loop
def _moved(pose: Pose, step: Six, size: float) -> Pose:
    place = (pose.place[0] + step[0], pose.place[1] + step[1], pose.place[2] + step[2])
    return Pose(place, hanging.turned(*(pose.R + (step[3] / size, step[4] / size, step[5] / size))))


@inlined
def _advance(
    rig: Hung, pose: Pose, energy: float, step: Six, damping: Six, floor: float, noise: float
) -> tuple[Pose, float, float]:
    """Take as much of a step as loses the energy that the model says it will. Gives the pose, energy and share."""
    most, share, reached, moved = rig.force, 1.0, energy, pose
    for link in rig.links:
        most = max(most, 2 * abs(link.tension))
    for _ in range(40):
        part = plus(STILL, share, step)
        before, hoped = energy, energy - dot(last_row(rig.model), part) + curvature(rig.model, part, part) / 2
        for link in rig.links:
            before += _stored(link, link.start, most)
            hoped += _stored(link, link.start - dot(lever(link), part), most)
        wanted, tried = min(before, (before + hoped) / 2) + noise * most, part
        for _ in range(3):
            moved = _moved(pose, tried, rig.size)
            total = reached = measure(rig, moved)
            for link in rig.links:
                total += _stored(link, link.stretch, most)
            if total <= wanted:
                return moved, reached, share
            load = STILL
            for link in rig.links:
                load = plus(load, link.taut * (link.rate * link.stretch - tension_after(link, part)), lever(link))
            stiffen(rig.system, rig.model, rig.links, damping, load)
            downhill(rig.system, 6, floor)
            tried = plus(tried, 1.0, last_row(rig.system))
            if not dot(tried, tried) <= 4 * dot(part, part):
                break
        share /= 2
    return pose, measure(rig, pose), 0.0


@inlined
def descend(rig: Hung, pose: Pose, turns: bool, farthest_turn: float) -> tuple[Pose, int, float]:
    """The balance, a fault's flag, and the degrees that she tilted while unstable. The links keep the tensions.

    Without `turns` her attitude is held. The search gives up once she has turned by `farthest_turn` radians.
    """
    size, by, energy = rig.size, scales(rig, turns), measure(rig, pose)
    viscous = turned = fallen = 0.0
    for count in range(3000):
        left, total, stiffness = _assemble(rig, pose.R, by), rig.body.load, 0.0
        farthest, nearest = size, math.inf
        for rope in rig.ropes:
            farthest = max(farthest, rope.distance)
            nearest = min(nearest, rope.distance if rope.held and not rig.plumb else math.inf)
        for link in rig.links:
            total, stiffness = total + abs(link.tension), stiffness + link.rate * (link.tension > 0 or link.pushes > 0)
        if nearest < 1e-3 * size or (farthest > 1e5 * size and stiffness == 0):
            return pose, TWO_BLOCKED if nearest < size else FALLS, fallen
        if not (turned <= farthest_turn and left < math.inf):
            break
        rounding, floor = 1e-15 * (farthest + norm(pose.place)), 1e-8 * total / farthest + 2e-15 * stiffness
        # A balance needs the loads to cancel, and each tension to match its stretch. Rounding may stop the last digits.
        tolerance = 1.0 if count < 200 else 100.0
        balanced = left <= 1e-10 * tolerance * total
        for link in rig.links:
            stretch = link.stretch if link.pushes else max(link.stretch, 0.0)
            balanced &= abs(link.rate * stretch - link.tension) <= tolerance * (
                1e-10 * total + 4 * rounding * link.rate
            )
        if balanced:
            rig.body.firmness = _lowest_pivot(rig, 6, floor)
            if rig.body.firmness >= -1:
                return pose, 0, fallen
        unstable = viscous > 0 and turns and _lowest_pivot(rig, 5, floor) < -1
        for row in range(6 if balanced or unstable else 0):
            rig.model[6, row] += _NUDGE[row] * total * (by[row] > 0)

        # Damping, as if she moved in water, is raised until the step is downhill and short.
        gentlest, over = max(0.1 * left / size, 100 * floor), 1.0
        step = damping = STILL
        for _ in range(60):
            drift = floor + 0.1 * viscous * (size / farthest) ** 2
            damping = (drift, drift, drift, floor + viscous, floor + viscous, floor + viscous)
            step, convex = least(rig.system, rig.model, rig.links, damping, floor)
            shift, turn = norm((step[0], step[1], step[2])), norm((step[3], step[4], step[5]))
            over = max(1.0, turn / (_REACH * size), shift / (0.3 * farthest), (shift + turn) / (0.7 * nearest))
            if convex and (over == 1 or drift > 1e3 * total / size):
                break
            viscous = max(4 * viscous, gentlest)
        for link in rig.links:
            link.tension = tension_after(link, step) if link.pushes else max(tension_after(link, step), 0.0)
        before, step = pose.R, plus(STILL, 1 / over, step)
        pose, energy, share = _advance(rig, pose, energy, step, damping, floor, 4 * len(rig.links) * rounding)
        turned += share * norm((step[3], step[4], step[5])) / size
        fallen += tilt(pose.R, before) if unstable else 0.0
        viscous = viscous / 4 * (viscous > floor) if share == 1 else min(max(4 * viscous, gentlest), 1e6 * total / size)
    return pose, NOT_FOUND, fallen


@inlined
def keep(links: Record) -> None:
    for link in links:
        link.kept = link.tension


@inlined
def restore(links: Record) -> None:
    for link in links:
        link.tension = link.kept
