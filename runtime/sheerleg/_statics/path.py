"""Follow a stable balance through a slow change of the loads.

The change is made in increments, each short enough that the bodies turn little, their stiffness changes little, and
Newton's method converges at once. Where the increments shrink to nothing the branch has ended, and they fall.

    path = start_path(system, 0.0)
    while path.share < 1 and path.outcome == FOUND:
        path = advance(system, path, 1.0)  # And look at the balance.
"""

import math
from typing import Any, NamedTuple

from sheerleg._geometry.immerse import whole_volume
from sheerleg._statics.equilibrium import FOUND, LOST, correct, descend, final_pose, tilt
from sheerleg._statics.liquids import PRESSED
from sheerleg._statics.step import NEUTRAL
from sheerleg._statics.system import BEFORE_INCREMENT, A, B, System, put, restore, save
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record
from sheerleg_kernels import afloat

# Increments, as a share of the weight or the size: the shortest, the first from an unstable balance, and the shortest
# that a change of stiffness can ask for.
_SHORTEST, _FIRST, _SHORT = 1e-8, 1e-6, 1e-3
# One increment may change the stiffness by this share, and fill this share of a tank.
_STIFFENING, _FILLING = 0.4, 1 / 16
_MOST_TRIES = 100_000


class Path(NamedTuple):
    """The loads are a `share` of the way from their `_from` values to their `_to` values.

    If the last increment ended a branch, `fall` is the degrees through which a body tilted, and `unstable` says whether
    it was so on the way. `extent` is the whole change, in weights and sizes, and the rest set the next increment.
    """

    share: float
    outcome: int
    unstable: bool
    fall: float
    extent: float
    increment: float
    shortest: float
    longest: float
    tries: int


@in_loop
def _between(start: float, end: float, share: float) -> float:
    return end + (start - end) * (1 - share)


@inlined
def set_loads(system: System, share: float) -> None:
    for body in system.bodies:
        for i in range(4):
            body.solid[i] = _between(body.solid_from[i], body.solid_to[i], share)
    for link in system.links:
        link.rest = _between(link.rest_from, link.rest_to, share)
        link.held = _between(link.held_from, link.held_to, share)
    _set_forces(system.forces, share)
    _set_tanks(system.liquids, system.bvh, share)


@in_loop
def _set_forces(forces: Record, share: float) -> None:
    if forces is not None:
        for one in forces:
            for i in range(3):
                one.force[i] = _between(one.force_from[i], one.force_to[i], share)


@in_loop
def _set_tanks(liquids: Record, bvh: Any, share: float) -> None:
    if liquids is not None:
        for tank in liquids:
            volume = _between(tank.volume_from, tank.volume_to, share)
            if not tank.open and volume != tank.volume:
                tank.volume = volume if volume > PRESSED * whole_volume(bvh, tank.tree) else 0.0
                tank.measured_at = math.nan


@in_loop
def _pumping(liquids: Record, bvh: Any) -> tuple[float, float, float]:
    """The tanks' mass, the mass that is pumped, and the longest increment for that."""
    mass, pumped, longest = 0.0, 0.0, 1.0
    if liquids is not None:
        for tank in liquids:
            if not tank.open:
                change = abs(tank.volume_to - tank.volume_from)
                mass += afloat.liquid_mass(tank.density, min(tank.volume_from, tank.volume_to))
                pumped += afloat.liquid_mass(tank.density, change)
                longest = min(longest, _FILLING * whole_volume(bvh, tank.tree) / change)
    return mass, pumped, longest


@in_loop
def _force_change(forces: Record) -> float:
    change = 0.0
    if forces is not None:
        for one in forces:
            for i in range(3):
                change += abs(one.force_to[i] - one.force_from[i])
    return change


@inlined
def start_path(system: System, share: float) -> Path:
    """From the balance at a share of the change. If that is not `stable`, the start of the change decides the fall."""
    weight, loads, longest = _pumping(system.liquids, system.bvh)
    size, lengths, stable = 0.0, 0.0, True
    for body in system.bodies:
        weight, size = weight + max(abs(body.solid_from[0]), abs(body.solid_to[0])), max(size, body.size)
        stable &= body.stable > 0
        for i in range(4):
            loads += abs(body.solid_to[i] - body.solid_from[i]) / (body.size if i else 1.0)
    for link in system.links:
        loads, lengths = loads + abs(link.held_to - link.held_from), max(lengths, abs(link.rest_to - link.rest_from))
    extent = (loads + _force_change(system.forces)) / weight + lengths / size
    increment, shortest = (longest, _SHORTEST) if stable else (_FIRST / extent, 2 * _FIRST)
    return Path(share, FOUND, False, 0.0, extent, increment, shortest, longest, 0)


@inlined
def advance(system: System, path: Path, stop: float) -> Path:
    """Make one increment, to a share of no more than `stop`."""
    increment, shortest, outcome, unstable, fall, end = path.increment, path.shortest, LOST + 0, False, 0.0, path.share
    save(system, BEFORE_INCREMENT)
    for tries in range(path.tries, _MOST_TRIES):  # noqa: B007
        increment = min(increment, path.longest, stop - path.share)
        end = path.share + increment if increment < stop - path.share else stop
        set_loads(system, end)
        strain = correct(system, end == stop)
        if strain <= 1 and increment * path.extent > _SHORT:
            strain = max(strain, _stiffening(system))
        if strain <= 1:
            outcome, shortest, increment = FOUND, _SHORTEST, increment / max(strain / 0.9, 0.25)
            break
        restore(system, BEFORE_INCREMENT)
        if not increment * path.extent > shortest:
            set_loads(system, end)
            outcome, unstable, _ = descend(system, math.inf, True)
            for number, body in enumerate(system.bodies):
                before = system.saved_bodies[number]
                fall = max(fall, tilt(final_pose(body)[1], final_pose(before)[1]))
            # Where she is neutral for long, the shortest increments would never get through.
            shortest, increment = min(2 * shortest, _SHORT), 4 * increment
            break
        increment *= min(0.9 / strain, 0.7)
    return Path(end, outcome, unstable, fall, path.extent, increment, shortest, path.longest, tries + 1)


@in_loop
def _stiffening(system: System) -> float:
    """As `correct` measures a change. A stiffness that changes fast could pass through zero and back, unseen."""
    for number, link in enumerate(system.links):
        if link.active != system.saved_links[number].active:
            return 0.0
    strain = 0.0
    for number, body in enumerate(system.bodies):
        before = system.saved_bodies[number]
        for turn in (A, B):
            larger = max(body.pivots[turn], before.pivots[turn], 10 * NEUTRAL * system.scales[0].floor)
            strain = max(strain, abs(body.pivots[turn] - before.pivots[turn]) / (_STIFFENING * larger))
    return min(strain, 2.0)


@inlined
def hold_loads(system: System) -> None:
    """Have the next path start from the loads as they are, and change none until a `_to` value is set."""
    for body in system.bodies:
        put(body.solid_from, body.solid)
        put(body.solid_to, body.solid)
    for link in system.links:
        link.rest_from, link.rest_to, link.held_from, link.held_to = link.rest, link.rest, link.held, link.held
    _hold_others(system.forces, system.liquids)


@in_loop
def _hold_others(forces: Record, liquids: Record) -> None:
    if forces is not None:
        for one in forces:
            put(one.force_from, one.force)
            put(one.force_to, one.force)
    if liquids is not None:
        for tank in liquids:
            tank.volume_from = tank.volume_to = tank.volume
