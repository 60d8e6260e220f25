"""The balance under one load: by Newton's method from close by, or else by going down the energy's slope.

Stiff ropes make the energy a narrow, curved valley. So the links' forces are unknowns of their own, as in sequential
quadratic programming, and a second-order correction brings each step back to the valley's floor.
"""

import math

from sheerleg._geometry.immerse import Rotation, Three
from sheerleg._statics.elements import ORIGIN, assemble, measure
from sheerleg._statics.step import NEUTRAL, closing, imbalance, newton_step, prepare, respond
from sheerleg._statics.system import A, B, C, System, place_body, put, rotation_of
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record
from sheerleg_kernels import hanging

# How a search ends. A held rope may hoist its load up to its hook, or nothing may hold the load at all.
FOUND, LOST, TWO_BLOCKED, UNSUPPORTED = range(4)
# What Newton's method may add to its first step: a share of that step, and a share of the longest turn.
_CONTRACTION, _CORRECTION = 0.25, 0.05
# Shares of the load, for each freedom. They lie in no plane of symmetry.
_NUDGE = (0.0, 0.0, 0.0, 1e-9, 0.3e-9, 0.7e-9)
# An angle below this many radians is rounding error.
_UPRIGHT = 2e-11


@inlined
def tilt(R: Rotation, before: Rotation) -> float:
    """The angle, in degrees, by which the vertical has moved in a body."""
    return hanging.lean(hanging.arm(R, (before[6], before[7], before[8]), ORIGIN))


@in_loop
def _stepped(place: Record, R: Record, step: Record) -> tuple[Three, Rotation]:
    shifted = (place[0] + step[0], place[1] + step[1], place[2] + step[2])
    return shifted, hanging.turned(R, (step[A], step[B], step[C])).rotation


@inlined
def final_pose(body: Record) -> tuple[Three, Rotation]:
    """The place and rotation that a search found. The body stays where it was last measured, to start the next."""
    return _stepped(body.place, body.R, body.step)


@inlined
def finish(system: System) -> None:
    """Make the last correction of a search, and find the lengths, the stiffness and its pivots exactly there."""
    for body in system.bodies:
        place_body(body, *final_pose(body))
        put(body.step, ORIGIN + ORIGIN)
    measure(system)
    assemble(system)
    keep_pivots(system, prepare(system, 0.0))


@in_loop
def add_step(system: System, kept: float, share: float) -> None:
    """Hand a share of the freedoms' `step` to the bodies, which keep so much of their own."""
    for i in range(len(system.free)):
        step, kind, row = system.bodies[system.free[i] // 6].step, system.free[i] % 6, system.freedoms[i]
        step[kind] = (step[kind] if kept else 0.0) + share * row.step * row.scale


@in_loop
def _take_forces(system: System) -> float:
    """Returns the largest change, as a share of the total load."""
    change = 0.0
    for link in system.links:
        change, link.force = max(change, abs(link.trial - link.force)), link.trial
    return float(change / system.scales[0].total)


@inlined
def _lengths(system: System) -> tuple[float, float, float]:
    """The step's longest shift and longest turn, as shares of their reach; and its largest part, in sizes."""
    shift = turn = largest = 0.0
    for i in range(len(system.free)):
        length = abs(system.freedoms[i].step)
        share, largest = length / system.freedoms[i].reach, max(largest, length)
        shift, turn = (max(shift, share), turn) if system.free[i] % 6 < A else (shift, max(turn, share))
    return shift, turn, largest / system.scales[0].size


@inlined
def _is_balanced(system: System, largest: float, slack: float) -> bool:
    """After a stable step with no damping. If so, the step is kept as the last correction. `slack` loosens the test."""
    scales, rows = system.scales[0], system.freedoms
    left, small = imbalance(system, True) / scales.total, largest <= scales.tolerance
    if not left <= (10 * scales.tolerance if small else 1e-10 * slack):
        return False
    # Along a freedom that is nearly neutral, the step is rounding error. Then the links must fit without it.
    for link in system.links:
        fit = slack * (1e-10 * scales.total / link.rate + 4 * scales.rounding)
        if not small and (abs(closing(link, rows, len(system.free))) if link.active else link.start) > fit:
            return False
    _accept(system, 1.0 if small else 0.0)
    return True


@inlined
def _accept(system: System, share: float) -> None:
    _take_forces(system)
    add_step(system, 0.0, share)
    keep_pivots(system, True)


@in_loop
def keep_pivots(system: System, stable: bool) -> None:
    for i in range(len(system.free)):
        body = system.bodies[system.free[i] // 6]
        body.pivots[system.free[i] % 6], body.stable = system.freedoms[i].pivot, stable


@inlined
def _set_damping(system: System) -> None:
    """Shifts are hardly damped, so that the water, the ground and the ropes carry her all the way."""
    scales = system.scales[0]
    drift = 1e-4 if system.bvh is not None else 0.1 * (scales.size / scales.longest) ** 2
    for i in range(len(system.free)):
        system.freedoms[i].damping = drift if system.free[i] % 6 < A else 1.0


@inlined
def correct(system: System, final: bool) -> float:
    """Newton's method, from the balance under a slightly different load.

    Returns the size of the change, as a share of the most that is sure to stay on the branch. Above 1 there is no
    answer. Unless it is `final` or no link has a force, the balance is only as precise as the next increment needs.
    """
    scales, strain, first, allowed = system.scales[0], 0.0, 0.0, 0.0
    for attempt in range(12):
        measure(system)
        for _ in range(2):
            assemble(system)
            damping, convex = 0.0, newton_step(system, 0.0)
            if not convex:
                # A body that is free to spin can seem unstable, by about as much as it is out of balance.
                _set_damping(system)
                damping = 4 * imbalance(system, False) / scales.size
                if not (damping > 0 and newton_step(system, damping)):
                    return 2.0
            # The forces are part of the stiffness, so a step that changes them is worked out again.
            if _take_forces(system) < (1e-8 if final else 1e-4):
                break
        shift, turn, largest = _lengths(system)
        length, least = max(shift, turn), 30 * scales.tolerance
        if convex and _is_balanced(system, largest, 1.0):
            return strain
        if attempt == 0:
            strain, first, allowed = length, length, _CONTRACTION * length + least
        else:
            strain, allowed = max(strain, length / allowed, math.sqrt(turn / _CORRECTION)), 0.5 * length + least
        if not strain <= 1:
            return strain if strain > 1 else 2.0
        if attempt and convex and length < 0.03 * first and not final and scales.total > scales.weight:
            _accept(system, 1.0)
            return strain
        add_step(system, 0.0, 1.0)
        for body in system.bodies:
            place_body(body, *final_pose(body))
    return 2.0


@inlined
def descend(system: System, farthest_turn: float, gently: bool) -> tuple[int, bool, float]:
    """Go down the energy's slope in short steps, to the first stable balance.

    Returns how it ended, whether a body was unstable on the way, and the degrees through which it then tilted.
    The search gives up after turning by `farthest_turn` radians. With `gently`, its first turns are very short.
    """
    scales, energy, reach = system.scales[0], measure(system), 1e-3 if gently else 1.0
    damping, turned, fallen, share, was_unstable = 0.0, 0.0, 0.0, 1.0, False
    for count in range(5000):
        assemble(system)
        if scales.shortest_held < 1e-3 * scales.size:
            return TWO_BLOCKED, was_unstable, fallen
        if scales.longest > 1e5 * scales.size and _is_slack(system):
            return UNSUPPORTED, was_unstable, fallen
        if not (turned <= farthest_turn and energy < math.inf):
            break
        convex = newton_step(system, 0.0)
        shift, turn, largest = _lengths(system)
        # Rounding may stop the last digits.
        if convex and _is_balanced(system, largest, 1.0 if count < 200 else 100.0):
            return FOUND, was_unstable, fallen
        plain = convex and share == 1 and shift <= 1 and turn <= reach
        if not plain:
            damping = _damped_step(system, damping / 4 if share == 1 else 4 * damping, reach, not convex)
            shift, turn, _ = _lengths(system)
        _take_forces(system)
        energy, share = _line_search(system, energy, 1 / max(1.0, shift, turn / reach))
        unstable = not plain and _tips(system)
        was_unstable, reach = was_unstable or unstable, min(2 * reach, 0.5 if gently else 1.0)
        for body in system.bodies:
            turned += math.sqrt(body.step[A] ** 2 + body.step[B] ** 2 + body.step[C] ** 2)
            fallen += tilt(rotation_of(body.R), rotation_of(body.last_R)) if unstable else 0.0
    return LOST, was_unstable, fallen


@in_loop
def _is_slack(system: System) -> bool:
    slack = True
    for link in system.links:
        slack &= link.force == 0
    return slack


@in_loop
def _tips(system: System) -> bool:
    """Whether the first unstable freedom, on the active links, is other than a spin."""
    prepare(system, 0.0)
    for i in range(len(system.free)):
        if system.freedoms[i].pivot < -NEUTRAL * system.scales[0].floor:
            return bool(system.free[i] % 6 != C)
    return False


@inlined
def _nudge(system: System, i: int, damping: float) -> float:
    """A moment too small to matter, which takes a body off an unstable balance, the way that her `step` goes.

    If it goes nowhere she goes by the head, and the way that she heels. If she is upright, she goes away from the side
    that the links push on, or else to starboard.
    """
    body, kind, total, lean = system.bodies[system.free[i] // 6], system.free[i] % 6, system.scales[0].total, 0.0
    for link in system.links:
        lean += link.force * link.lever[i] / total
    way = (body.R[7] if abs(body.R[7]) > _UPRIGHT else lean + 1e-9) if kind == A else 1.0
    step = system.freedoms[i].step
    way = step if abs(step) * damping > 1e-13 * total else way
    return math.copysign(_NUDGE[kind] * total, way)


@inlined
def _damped_step(system: System, damping: float, reach: float, unstable: bool) -> float:
    """Raise the damping, as if she moved in water, until the step is downhill and short. Returns the damping."""
    scales, rows, n = system.scales[0], system.freedoms, len(system.free)
    _set_damping(system)
    stiffness = scales.total / scales.size
    damping = min(max(damping, 0.1 * imbalance(system, False) / scales.size, NEUTRAL * scales.floor), 1e6 * stiffness)
    for i in range(n):
        rows[i].kept = rows[i].load
    for _ in range(60):
        convex = newton_step(system, damping)
        shift, turn, _ = _lengths(system)
        if not (convex and ((shift <= 1 and turn <= reach) or damping * rows[0].damping > 1e3 * stiffness)):
            damping *= 4
        elif unstable:
            # Other links may have caught her, and then she needs no nudge.
            unstable = False
            for i in range(0 if prepare(system, 0.0) else n):
                rows[i].load += _nudge(system, i, damping) if rows[i].scale else 0.0
        else:
            break
    for i in range(n):
        rows[i].load = rows[i].kept
    return damping


@in_loop
def _stored(link: Record, stretch: float, most: float) -> float:
    """A link's energy, which grows only linearly past the force `most`. For a rigid link that is an exact penalty."""
    stretch = abs(stretch) if link.two_way else stretch
    elastic = min(stretch, most / link.rate)
    return float(hanging.rope_energy(elastic, 0.0, link.rate, 0.0).energy + most * (stretch - elastic))


@inlined
def _line_search(system: System, energy: float, longest: float) -> tuple[float, float]:
    """Take as much of the step as loses the energy that the model says it will. Gives the energy, and the share taken.

    No more than `longest` of the step is tried, and the share is of that.
    """
    scales, rows, links, n = system.scales[0], system.freedoms, system.links, len(system.free)
    most, slope, curve, before = scales.total, 0.0, 0.0, energy
    for link in links:
        most = max(most, 2 * abs(link.force))
    for link in links:
        link.kept, before = closing(link, rows, n), before + _stored(link, link.start, most)
    for i in range(n):
        rows[i].kept, slope = rows[i].step, slope - rows[i].load * rows[i].step
        for j in range(i + 1):
            curve += rows[i].stiffness[j] * rows[i].step * rows[j].step * (0.5 if i == j else 1.0)
    for body in system.bodies:
        put(body.last_place, body.place)
        put(body.last_R, body.R)
    noise = most * (4 * len(links) * scales.rounding + 10 * scales.tolerance**2 * scales.size)
    share = 2 * longest
    for halvings in range(41):
        share = share / 2 if halvings < 40 else 0.0
        hoped, squares = energy + share * (slope + share * curve), 0.0
        for link in links:
            hoped += _stored(link, link.start - share * link.kept, most)
        for i in range(n):
            rows[i].step, squares = rows[i].kept, squares + (share * rows[i].kept) ** 2
        add_step(system, 0.0, share)
        for _ in range(3):
            for body in system.bodies:
                place_body(body, *_stepped(body.last_place, body.last_R, body.step))
            total = reached = measure(system)
            for link in links:
                total += _stored(link, link.stretch, most)
            if total <= hoped + abs(before - hoped) / 2 + noise or share == 0:
                return reached, share / longest
            # Take out the stretch that the model did not foresee.
            for link in links:
                link.target = link.stretch - (link.start - share * link.kept)
            for i in range(n):
                rows[i].solution = 0.0
            respond(system)
            correction = 0.0
            for i in range(n):
                correction += rows[i].step ** 2
            if not 1e-12 * squares < correction <= squares:
                break
            add_step(system, 1.0, 1.0)
    return energy, 0.0
