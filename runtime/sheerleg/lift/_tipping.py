"""How far a hanging body can tilt from her rest before she goes over: the lowest barrier in her energy."""

import math

from sheerleg._case.faults import Flags
from sheerleg._geometry.immerse import Rotation
from sheerleg._statics.elements import ORIGIN, assemble, measure
from sheerleg._statics.equilibrium import FOUND, descend, final_pose, tilt
from sheerleg._statics.path import set_loads
from sheerleg._statics.roots import next_try, start_search
from sheerleg._statics.step import prepare
from sheerleg._statics.system import System, X, Y, place_body, put, restore, rotation_of, save
from sheerleg._sweep.jit import by_reference, compiled, inlined
from sheerleg._sweep.records import Record
from sheerleg.lift._body import FALL, lug_height, rig_up
from sheerleg.lift._flags import LEAST_TIPPING, TOP_HEAVY
from sheerleg_kernels import hanging

# She is tilted by at most this many degrees at a time, and let go this far past a crest, which is found this closely.
_STEP, _PAST, _PRECISION = 4.0, 0.02, 5e-7
# She is tilted towards this many sides, as well as over each edge.
_SIDES = 12
# The slots in which she is saved: at rest, at the last tilt that she held, and before she is let go.
_REST, _HELD, _RELEASED = range(3)


@inlined
def hangs_lowest(system: System) -> bool:
    """Whether G is below every lug, and she has less energy at this balance than anywhere else.

    A free rope's energy is convex in the square of its span, and a held rope's in its lug's place. Their tangents bound
    her energy from below by a function with only one valley, so it is enough that this function is stable here.
    """
    links, reassemble = system.links[:-1], False
    for i in range(len(links)):
        if lug_height(system, i) < -1e-9 * system.bodies[0].size:
            return False
    for span in system.spans:
        if links[span.link].held:
            put(span.bend, ORIGIN + ORIGIN)
            reassemble = True
    if reassemble:
        assemble(system)
    for i, link in enumerate(links):
        link.kept, link.rate = link.rate, link.force / system.spans[i].length if len(system.spans) else 0.0
    stable = prepare(system, 0.0)
    for link in links:
        link.rate = link.kept
    return stable


@compiled
def find_tipping_angles(
    lifts: Record, ropes: Record, sides: Record, whole: System, poses: Record, flags: Flags
) -> None:
    """For each lift that `hang` has solved, and that `may_tip`."""
    system = by_reference(whole)
    for point, lift in enumerate(lifts):
        if lift.may_tip:
            rig_up(system, lift, ropes[point], sides[point])
            place_body(system.bodies[0], lift.place, lift.R)
            set_loads(system, 1.0)
            measure(system)
            poses[point].tipping_angle = _tipping_angle(system, ropes[point])
            flags[point] |= TOP_HEAVY if poses[point].tipping_angle < LEAST_TIPPING else 0


@inlined
def _tipping_angle(system: System, ropes: Record) -> float:
    """The tilt to the lowest barrier, over each edge of the free lugs and each side. NaN if none is within 90°."""
    lowest, rest = (math.inf, math.nan), rotation_of(system.bodies[0].R)
    save(system, _REST)
    for i, rope in enumerate(ropes):
        rope.X, rope.Y = system.spans[i].arm[X], system.spans[i].arm[Y]
    for first in ropes:
        for second in ropes:
            dX, dY = second.X - first.X, second.Y - first.Y
            span = math.hypot(dX, dY)
            edge = first.rate > 0 and second.rate > 0 and span > 1e-6 * system.bodies[0].size
            for other in ropes:
                x, y = other.X - first.X, other.Y - first.Y
                inside, along = (dX * y - dY * x) / span**2, (dX * x + dY * y) / span**2
                edge &= other.rate == 0 or inside > 1e-9 or (inside > -1e-9 and -1e-9 < along < 1 + 1e-9)
            if edge:
                lowest = _barrier(system, rest, math.atan2(dX, -dY), lowest)
    # Sides count from her bow, since on one hook her yaw is a matter of chance.
    for side in range(_SIDES):
        lowest = _barrier(system, rest, math.atan2(rest[3], rest[0]) + 2 * math.pi * side / _SIDES, lowest)
    restore(system, _REST)
    put(system.contacts[0].at, ORIGIN)
    return lowest[1]


@inlined
def _tilted(system: System, rest: Rotation, bearing: float, angle: float) -> float:
    """From the last tilt that she held, raise one side to an angle, with all else free.

    Returns the couple that she needs to stay there, over her weight: at most 0 if she pushes back, NaN if she falls.
    """
    restore(system, _HELD)
    size, cos, sin = system.bodies[0].size, math.cos(math.radians(angle)), math.sin(math.radians(angle))
    # The couple keeps this vector of hers level.
    level = (size * math.cos(bearing) * cos, size * math.sin(bearing) * cos, -size * sin)
    put(system.contacts[0].at, hanging.arm(rest[0::3] + rest[1::3] + rest[2::3], level, ORIGIN).arm)
    outcome, _, fallen = descend(system, 2.0, False)
    return -system.links[-1].force / system.scales[0].weight - 1e-9 if outcome == FOUND and fallen < FALL else math.nan


@inlined
def _energy(system: System) -> float:
    energy = measure(system)
    for link in system.links[:-1]:
        energy += hanging.rope_energy(link.stretch, 0.0, link.rate, 0.0).energy
    return energy


@inlined
def _let_go(system: System) -> tuple[Rotation, int]:
    """Where she would come to rest from here, and the search's outcome."""
    save(system, _RELEASED)
    couple = system.links[-1]
    couple.force, couple.rate, couple.two_way = 0.0, 0.0, 0
    outcome = descend(system, math.inf, False)[0]
    stop = final_pose(system.bodies[0])[1]
    restore(system, _RELEASED)
    return stop, outcome


@inlined
def _barrier(system: System, rest: Rotation, bearing: float, lowest: tuple[float, float]) -> tuple[float, float]:
    """The energy and tilt at which she stops pushing back, unless `lowest` is lower.

    She is let go just past each crest. It is no barrier if she then comes back, or if another rope soon catches her.
    """
    restore(system, _REST)
    body, couple = system.bodies[0], system.links[-1]
    couple.rate, couple.two_way = 1e4 * body.solid[0] / body.size, 1
    crest = home = rest
    angle, step, peak, climbing = 0.0, 0.25, -math.inf, True
    while angle < 90 and peak < lowest[0]:
        save(system, _HELD)
        holds = _tilted(system, rest, bearing, angle + step) <= 0
        if climbing and not holds:
            search = start_search(angle + step / 2, angle, angle + step)
            while search.high - search.low > 2 * _PRECISION:
                needed = _tilted(system, rest, bearing, search.x)
                if needed <= 0:
                    save(system, _HELD)
                search = next_try(search, needed, math.nan, math.inf, _PRECISION)
            restore(system, _HELD)
            angle, step, crest, peak = search.low, _PAST, final_pose(body)[1], max(peak, _energy(system))
            _tilted(system, rest, bearing, angle + step)
        if not holds:
            stop, outcome = _let_go(system)
            if outcome != FOUND or min(tilt(stop, home), tilt(stop, crest)) > FALL:
                found = peak, tilt(crest, rest)
                return found if found[0] < lowest[0] and found[1] < 90 else lowest
            home = stop
        angle, step = angle + step, min(2 * step, _STEP if holds else 1.0)
        peak, climbing = max(peak, _energy(system)), holds
    return lowest
