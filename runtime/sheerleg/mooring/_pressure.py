"""Find the stretches of the profile on which the head is positive, and sum the water's load on them."""

import math

from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.mooring._records import State, Three
from sheerleg.mooring._sea import CALM, Field, field
from sheerleg_kernels import mooring
from sheerleg_kernels.waves import stretch_load

Point = tuple[float, float]
# X and Z, and the wave's field there.
End = tuple[float, float, Field]
# The head is 0 at the end of a wet stretch, so to miss it by this share of an edge costs the square of it.
_NEAR = 1e-5


@inlined
def pressure(barge: Record, profile: Floats, waves: Floats, share: float, t: float, state: State) -> Three:
    push = lift = turn = 0.0
    reach, start, known = share * barge.reach, (0.0, 0.0, CALM), False
    for row in range(len(profile)):
        arm = mooring.carried(state[2], 0.0, 0.0, 0.0, profile[row, 0], profile[row, 1], barge.xg, barge.zg)
        X0, Z0, X1, Z1, breadth = start[0], start[1], state[0] + arm[0], state[1] + arm[1], profile[row, 2]
        if breadth == 0 or min(Z0, Z1) >= reach:
            start, known = (X1, Z1, CALM), False
            continue
        if not known:
            start, known = _at(barge, waves, share, t, X0, Z0, barge.pushes), True
        # The head decays below the calm surface and not above it, so an edge through it is taken in two parts.
        split = barge.pushes * reach > 0 and Z0 * Z1 < 0
        for part in range(1 + split):
            X, Z = (X0 + (X1 - X0) * Z0 / (Z0 - Z1), 0.0) if split and part == 0 else (X1, Z1)
            end = _at(barge, waves, share, t, X, Z, barge.pushes)
            load = _edge(barge, waves, share, t, (state[0], state[1]), start, end)
            push, lift, turn = push + breadth * load[0], lift + breadth * load[1], turn + breadth * load[2]
            start = end
    return push, lift, turn


@inlined
def _clear(head: float, slope: float, curvature: float) -> float:
    """How far a positive head surely stays so, given a bound on its second derivative."""
    head = max(head, 0.0)
    root = math.sqrt(slope * slope + 2 * curvature * head)
    return 2 * head / (root - slope) if slope < 0 else (slope + root) / curvature if curvature > 0 else math.inf


@in_loop
def _edge(barge: Record, waves: Floats, share: float, t: float, centre: Point, start: End, end: End) -> Three:
    """Most edges are plainly wet or dry, or cross the surface once."""
    dX, dZ = end[0] - start[0], end[1] - start[1]
    decays = barge.pushes if start[1] + end[1] < 0 else 0.0
    curvature = share * barge.curvature * (dX * dX + decays * dZ * dZ)
    (first, leaving), (last, arriving) = _head(start, dX, dZ, decays), _head(end, dX, dZ, decays)
    if max(first, last) <= -curvature / 8:
        return 0.0, 0.0, 0.0
    if not (min(first, last) >= curvature / 8 or max(start[1], end[1]) < -share * barge.reach):
        if not (first * last < 0 and abs(last - first) > 4 * curvature):
            return _walk(barge, waves, share, t, centre, start, end, decays, curvature)
        # The cubic for the place against the head, and then Newton's method.
        s = first / (first - last)
        s += s * (1 - s) * ((1 - s) * ((last - first) / leaving - 1) - s * ((last - first) / arriving - 1))
        while True:
            here = _at(barge, waves, share, t, start[0] + s * dX, start[1] + s * dZ, decays)
            head, slope = _head(here, dX, dZ, decays)
            if not abs(head) > _NEAR * abs(slope):
                break
            s -= head / slope
        start, end = (start, here) if first > 0 else (here, end)
    return _load(barge, centre, start, end, decays)


@inlined
def _walk(
    barge: Record,
    waves: Floats,
    share: float,
    t: float,
    centre: Point,
    start: End,
    end: End,
    decays: float,
    bound: float,
) -> Three:
    """Walk along an edge in steps that cannot pass a zero of the head. They close on one as Newton's method does."""
    dX, dZ = end[0] - start[0], end[1] - start[1]
    last, arriving = _head(end, dX, dZ, decays)
    side, end_side = 1.0 if start[2][0] > start[1] else -1.0, 1.0 if last > 0 else -1.0
    back, here, wet_from = _clear(end_side * last, -end_side * arriving, bound), start, start
    push = lift = turn = s = 0.0
    while True:
        head, slope = _head(here, dX, dZ, decays)
        head, slope = side * head, side * slope
        crossing = slope < 0 and head <= -_NEAR * slope
        s += 0.0 if crossing else max(_clear(head, slope, bound), _NEAR / 10)
        done = not (crossing or s + (back if side == end_side else 0.0) < 1)
        if side > 0 and (done or crossing):
            load = _load(barge, centre, wet_from, end if done else here, decays)
            push, lift, turn = push + load[0], lift + load[1], turn + load[2]
        if done:
            return push, lift, turn
        if crossing:
            side, wet_from = -side, here
        else:
            here = _at(barge, waves, share, t, start[0] + s * dX, start[1] + s * dZ, decays)


@in_loop
def _at(barge: Record, waves: Floats, share: float, t: float, X: float, Z: float, decays: float) -> End:
    return X, Z, field(waves, barge.components, share, t, X, decays * Z)


@in_loop
def _head(at: End, dX: float, dZ: float, decays: float) -> Point:
    """The whole head, and its rate along an edge."""
    return at[2][0] - at[1], at[2][1] * dX + (decays * at[2][2] - 1) * dZ


@in_loop
def _load(barge: Record, centre: Point, start: End, end: End, decays: float) -> Three:
    ends = (start[0], start[1], end[0], end[1])
    return stretch_load(*(ends + centre + (decays, barge.pushes, barge.highest_k) + start[2] + end[2]))
