"""Sum the energies, loads and stiffnesses of the elements. The solver knows nothing else of them.

`measure` finds where everything is, which is the costly part. `assemble` then builds the linear system there.
"""

import math
from typing import Any

from sheerleg._geometry.immerse import Three, immerse, level_range
from sheerleg._statics.catenary import catenary_pull
from sheerleg._statics.liquids import find_level
from sheerleg._statics.system import WORLD, A, B, C, System, X, Z, put, rotation_of
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record
from sheerleg_kernels import _statics, hanging, lines

ORIGIN = (0.0, 0.0, 0.0)
# One step may turn a body by so many radians, shift it by a share of the longest rope, and move the water at its ends
# by a share of its depth.
MOST_TURN, _MOST_SHIFT, _MOST_RISE = math.radians(2), 0.3, 1 / 24


@inlined
def measure(system: System) -> float:
    """The potential energy, but for what is stored in the links. Each link is left with its `stretch`."""
    bodies, links, energy = system.bodies, system.links, 0.0
    for link in links:
        link.stretch = -link.rest
    for body in bodies:
        put(body.vertical, _statics.solid(body.R, body.place[Z], body.solid))
    _measure_liquids(system.liquids, bodies, system.bvh)
    _measure_spans(system.spans, bodies, links)
    _measure_contacts(system.contacts, bodies, links)
    for body in bodies:
        energy, body.moved = energy + body.vertical[0], 0
    for link in links:
        energy += hanging.rope_energy(link.stretch, 0.0, 0.0, link.held).energy
    return energy + _measure_forces(system.forces, bodies) + _measure_catenaries(system.catenaries, bodies)


@in_loop
def _locate(bodies: Record, number: int, at: Any, arm: Any) -> Three:
    """A point's place in the world. This fills in its arm."""
    if number == WORLD:
        return at[0], at[1], at[2]
    found = _statics.point(bodies[number].R, bodies[number].place, at)
    put(arm, found.arm)
    position: Three = found.position
    return position


@in_loop
def _measure_forces(forces: Record, bodies: Record) -> float:
    energy = 0.0
    if forces is not None:
        for one in forces:
            energy += hanging.load_energy(one.force, _locate(bodies, one.body, one.at, one.arm), ORIGIN)
    return energy


@in_loop
def _measure_spans(spans: Record, bodies: Record, links: Record) -> None:
    if spans is not None:
        for span in spans:
            first = _locate(bodies, span.body, span.at, span.arm)
            found = _statics.span(first, _locate(bodies, span.other, span.other_at, span.other_arm))
            put(span.direction, found.direction)
            put(span.bend, found.bend)
            span.length = found.length
            links[span.link].stretch += found.length


@in_loop
def _measure_contacts(contacts: Record, bodies: Record, links: Record) -> None:
    if contacts is not None:
        for one in contacts:
            position = _locate(bodies, one.body, one.at, one.arm)
            point = (one.arm[0], one.arm[1], one.arm[2]) if one.couple else position
            links[one.link].stretch += hanging.load_energy(one.direction, point, ORIGIN)


@inlined
def _measure_catenaries(catenaries: Record, bodies: Record) -> float:
    energy = 0.0
    if catenaries is not None:
        for line in catenaries:
            if line.weight > 0:
                x, y, z = _locate(bodies, line.body, line.at, line.arm)
                apart, build = (x - line.anchor[0], y - line.anchor[1]), (line.length, line.weight, line.ea)
                span, height = math.hypot(apart[0], apart[1]), max(z - line.anchor[2], 1e-9 * line.length)
                H, V = line.H, line.V = catenary_pull(span, height, line.length, line.weight, line.ea, line.H, line.V)
                # The compliance of a line that hangs straight down is a limit.
                found = _statics.anchored(apart, H, V, lines.catenary(max(H, 1e-12 * V), V, *build).compliance)
                put(line.force, found.force)
                put(line.spring, found.stiffness)
                energy += _statics.catenary_energy(H, V, span, height, *build)
    return energy


@inlined
def _measure_liquids(liquids: Record, bodies: Record, bvh: Any) -> None:
    if liquids is not None:
        for liquid in liquids:
            if not (liquid.open or liquid.volume > 0):
                continue
            body = bodies[liquid.body]
            height, state = body.place[Z], (0.0 if liquid.open else liquid.volume)
            if body.moved or state != liquid.measured_at:
                if liquid.open:
                    wet = immerse(bvh, liquid.tree, rotation_of(body.R), -height)
                    found = _statics.sea(-liquid.density, -height, wet.volume, wet.moment, wet.waterplane)
                else:
                    level, wet, _ = find_level(bvh, liquid, rotation_of(body.R), False)
                    found = _statics.tank(
                        liquid.density, liquid.volume, height, level, wet.volume, wet.moment, wet.waterplane
                    )
                put(liquid.vertical, found)
                put(liquid.wet_moment, wet.moment)
                liquid.wet_volume, liquid.measured_at = wet.volume, state
            for index in range(len(body.vertical)):
                body.vertical[index] += liquid.vertical[index]


@inlined
def assemble(system: System) -> None:
    """Give each free freedom its `load`, `stiffness` and `reach`, and each link its `lever`, where last measured.

    The load leaves out the links' `force`, but the stiffness has the part that comes from turning those forces.
    """
    rows, links, scales, count = system.freedoms, system.links, system.scales[0], len(system.freedoms)
    for i in range(count):
        rows[i].load, rows[i].reach = 0.0, math.inf
        for j in range(len(rows[i].stiffness)):
            rows[i].stiffness[j] = 0.0
    scales.weight, scales.size, scales.shortest_held = 0.0, 0.0, math.inf
    scales.farthest = 0.0
    for number, body in enumerate(system.bodies):
        scales.weight, scales.size = scales.weight + abs(body.solid[0]), max(scales.size, body.size)
        scales.farthest = max(scales.farthest, abs(body.place[0]) + abs(body.place[1]) + abs(body.place[2]))
        _add_vertical(rows, 6 * number, body.vertical)
    scales.longest, scales.total = scales.size, 0.0
    for link in links:
        link.start, scales.longest = link.stretch, max(scales.longest, abs(link.stretch))
        scales.total += abs(link.force) + link.held
        for j in range(len(link.lever)):
            link.lever[j] = 0.0
    _add_forces(system.forces, rows, scales)
    _add_forces(system.catenaries, rows, scales)
    _add_catenaries(system.catenaries, rows, scales)
    _add_spans(system.spans, rows, links, scales)
    _add_contacts(system.contacts, rows, links, scales)
    _add_liquids(system.liquids, system.bodies, system.bvh, rows, scales)
    scales.total += scales.weight
    scales.rounding = 1e-15 * (scales.longest + scales.farthest)
    _keep_free(system)


@in_loop
def _add_vertical(rows: Record, first: int, vertical: Any) -> None:
    """The outputs of the kernels `solid`, `sea` and `tank`: an energy, three loads and ten stiffnesses."""
    entry = 4
    for i in range(Z, C + 1):
        rows[first + i].load += vertical[i - 1] if i < C else 0.0
        for j in range(Z, i + 1):
            rows[first + i].stiffness[first + j] += vertical[entry]
            entry += 1


@in_loop
def _add_turning(rows: Record, first: int, force: float, stiffness: Any) -> None:
    entry = 0
    for i in range(first + A, first + C + 1):
        for j in range(first + A, i + 1):
            rows[i].stiffness[j] += force * stiffness[entry]
            entry += 1


@in_loop
def _add_lever(rows: Record, link: Record, number: int, direction: Any, arm: Any, start: int) -> None:
    """One place where a link's force acts. With a `start` of A, only its moment counts."""
    found = _statics.point_force(direction, arm)
    for i in range(6):
        link.lever[6 * number + i] += found.load[i] if i >= start else 0.0
    _add_turning(rows, 6 * number, link.held + link.force, found.stiffness)


@in_loop
def _add_spring(rows: Record, times: float, spring: Any, number: int, arm: Any, other: int, other_arm: Any) -> None:
    """One block of a stiffness between two points, as far as it is in the lower triangle."""
    block = _statics.coupling(spring, arm, other_arm)
    for i in range(6):
        for j in range(6):
            if number > other or (number == other and j <= i):
                rows[6 * number + i].stiffness[6 * other + j] += times * block[6 * i + j]


@in_loop
def _add_forces(forces: Record, rows: Record, scales: Record) -> None:
    if forces is not None:
        for one in forces:
            found = _statics.point_force(one.force, one.arm)
            for i in range(6):
                rows[6 * one.body + i].load += found.load[i]
            _add_turning(rows, 6 * one.body, 1.0, found.stiffness)
            scales.weight += abs(one.force[0]) + abs(one.force[1]) + abs(one.force[2])


@in_loop
def _add_catenaries(catenaries: Record, rows: Record, scales: Record) -> None:
    """What they have beyond a steady force."""
    if catenaries is not None:
        for line in catenaries:
            _add_spring(rows, 1.0, line.spring, line.body, line.arm, line.body, line.arm)
            scales.longest = max(scales.longest, line.length)


@in_loop
def _add_spans(spans: Record, rows: Record, links: Record, scales: Record) -> None:
    """A span's `body` is never the world."""
    if spans is not None:
        for span in spans:
            link, along = links[span.link], span.direction
            tension, scales.longest = link.held + link.force, max(scales.longest, span.length)
            if link.held:
                scales.shortest_held = min(scales.shortest_held, span.length)
            _add_lever(rows, link, span.body, along, span.arm, X)
            _add_spring(rows, tension, span.bend, span.body, span.arm, span.body, span.arm)
            if span.other != WORLD:
                _add_other_end(rows, link, span, tension)


@inlined
def _add_other_end(rows: Record, link: Record, span: Record, tension: float) -> None:
    along = span.direction
    _add_lever(rows, link, span.other, (-along[0], -along[1], -along[2]), span.other_arm, X)
    ends = ((span.body, span.arm), (span.other, span.other_arm))
    for first, second in ((1, 1), (0, 1), (1, 0)):
        times = tension if first == second else -tension
        _add_spring(rows, times, span.bend, ends[first][0], ends[first][1], ends[second][0], ends[second][1])


@in_loop
def _add_contacts(contacts: Record, rows: Record, links: Record, scales: Record) -> None:
    if contacts is not None:
        for one in contacts:
            scales.farthest = max(scales.farthest, abs(one.arm[0]) + abs(one.arm[1]) + abs(one.arm[2]))
            _add_lever(rows, links[one.link], one.body, one.direction, one.arm, A if one.couple else X)


@in_loop
def _add_liquids(liquids: Record, bodies: Record, bvh: Any, rows: Record, scales: Record) -> None:
    """Their loads are in the bodies' `vertical`. The sea limits a step, unless it is well clear of the hull."""
    if liquids is not None:
        for liquid in liquids:
            if not liquid.open:
                scales.weight += abs(liquid.vertical[1]) if liquid.volume > 0 else 0.0
                continue
            body, box, first = bodies[liquid.body], bvh.nodes[bvh.trees[liquid.tree, 0] + 1], 6 * liquid.body
            R, rise = rotation_of(body.R), _MOST_RISE * 2 * box[5]
            low, high = level_range(bvh, liquid.tree, R)
            rows[first + Z].reach = rise + max(low + body.place[Z], -body.place[Z] - high, 0.0)
            for turn, axis in ((A, 3), (B, 0)):
                extent = abs(R[axis]) * box[3] + abs(R[axis + 1]) * box[4] + abs(R[axis + 2]) * box[5]
                rows[first + turn].reach = body.size * 2 * rise / extent


@in_loop
def _keep_free(system: System) -> None:
    """Move the free freedoms to the front, and count each turn as a distance.

    One that is held for now gets a scale of 0, and a spring with no load on it.
    """
    rows, free, scales, stiffest = system.freedoms, system.free, system.scales[0], 0.0
    for i in range(len(free)):
        body, kind, row, old = system.bodies[free[i] // 6], free[i] % 6, rows[i], rows[free[i]]
        row.scale = 0.0 if body.held >> kind & 1 else 1 / body.size if kind >= A else 1.0
        usual = MOST_TURN * body.size if kind >= A else _MOST_SHIFT * scales.longest
        row.reach = min(
            old.reach if kind < A and old.reach < math.inf else min(old.reach, usual), 0.2 * scales.shortest_held
        )
        row.load = old.load * row.scale
        for j in range(i + 1):
            row.stiffness[j] = old.stiffness[free[j]] * row.scale * rows[j].scale
        row.stiffness[i] += 0.0 if row.scale else scales.total / scales.size
    for link in system.links:
        for i in range(len(free)):
            link.lever[i] = link.lever[free[i]] * rows[i].scale
            rows[i].load += link.held * link.lever[i]
        stiffest += link.rate if (link.force > 0 or link.two_way) and link.rate < 1e299 else 0.0
    scales.floor = scales.neutral * scales.total / scales.longest + 2e-15 * stiffest
