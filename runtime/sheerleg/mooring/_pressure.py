"""Find the stretches of the profile on which the head is positive, and sum the water's load on them."""

import math
from typing import NamedTuple

from sheerleg._geometry.immerse import Three
from sheerleg._statics.roots import next_try, start_search
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg.mooring._records import State, hull_point
from sheerleg.mooring._sea import CALM, Field, Seaway, field
from sheerleg_kernels._mooring import crossing_guess, safe_step
from sheerleg_kernels.waves import stretch_load

Pair = tuple[float, float]
# The head is 0 at the end of a wet stretch, so to miss it by this share of an edge costs the square of it.
_NEAR = 1e-5


class Point(NamedTuple):
    X: float
    Z: float
    field: Field


@inlined
def pressure(sea: Seaway, profile: Floats, state: State) -> Three:
    """The head, integrated over the hull as a force and a moment about G."""
    case, total = sea.case, (0.0, 0.0, 0.0)
    crest, start, has_field = sea.ramp * case.max_crest, Point(0.0, 0.0, CALM), False
    for row in range(len(profile)):
        corner, breadth = hull_point(case, state, profile[row, 0], profile[row, 1]), profile[row, 2]
        X0, Z0, X1, Z1 = start.X, start.Z, state.X + corner.arm_X, state.Z + corner.arm_Z
        if breadth == 0 or min(Z0, Z1) >= crest:
            start, has_field = Point(X1, Z1, CALM), False
            continue
        if not has_field:
            start, has_field = _point(sea, X0, Z0, case.froude_krylov), True
        # The head decays below the calm surface and not above it, so an edge through it is taken in two parts.
        split = case.froude_krylov * crest > 0 and Z0 * Z1 < 0
        for part in range(2 if split else 1):
            X, Z = (X0 + (X1 - X0) * Z0 / (Z0 - Z1), 0.0) if split and part == 0 else (X1, Z1)
            end = _point(sea, X, Z, case.froude_krylov)
            total, start = _add_strip(total, breadth, _edge_load(sea, (state.X, state.Z), start, end)), end
    return total


@in_loop
def _edge_load(sea: Seaway, centre: Pair, start: Point, end: Point) -> Three:
    """Most edges are plainly wet or dry, or cross the surface once."""
    dX, dZ = end.X - start.X, end.Z - start.Z
    decays = sea.case.froude_krylov if start.Z + end.Z < 0 else 0.0
    curvature = sea.ramp * sea.case.curvature * (dX * dX + decays * dZ * dZ)
    (first, first_slope), (last, last_slope) = _head(start, dX, dZ, decays), _head(end, dX, dZ, decays)
    if max(first, last) <= -curvature / 8:
        return 0.0, 0.0, 0.0
    if not (min(first, last) >= curvature / 8 or max(start.Z, end.Z) < -sea.ramp * sea.case.max_crest):
        rise = last - first
        if not (first * last < 0 and abs(rise) > 4 * curvature):
            return _load_by_steps(sea, centre, start, end, decays, curvature)
        # The guess is mostly near enough already.
        search = start_search(crossing_guess(first, last, first_slope, last_slope), 0.0, 1.0)
        while True:
            here = _point(sea, start.X + search.x * dX, start.Z + search.x * dZ, decays)
            head, slope = _head(here, dX, dZ, decays)
            if not abs(head) > _NEAR * abs(slope):
                break
            search = next_try(search, head / rise, slope / rise, math.inf, 0.0)
        start, end = (start, here) if first > 0 else (here, end)
    return _wet_load(sea, centre, start, end, decays)


@inlined
def _load_by_steps(sea: Seaway, centre: Pair, start: Point, end: Point, decays: float, curvature: float) -> Three:
    """Go along an edge in steps that cannot pass a zero of the head. They close on one as Newton's method does."""
    dX, dZ = end.X - start.X, end.Z - start.Z
    (first, _), (last, last_slope) = _head(start, dX, dZ, decays), _head(end, dX, dZ, decays)
    side, end_side = 1.0 if first > 0 else -1.0, 1.0 if last > 0 else -1.0
    safe_from_end = safe_step(abs(last), -end_side * last_slope, curvature)
    total, s, here, wet_from = (0.0, 0.0, 0.0), 0.0, start, start
    while True:
        head, slope = _head(here, dX, dZ, decays)
        head, slope = side * head, side * slope
        crossing = slope < 0 and head <= -_NEAR * slope
        s += 0.0 if crossing else max(safe_step(max(head, 0.0), slope, curvature), _NEAR / 10)
        done = not (crossing or s + (safe_from_end if side == end_side else 0.0) < 1)
        if side > 0 and (done or crossing):
            total = _add_strip(total, 1.0, _wet_load(sea, centre, wet_from, end if done else here, decays))
        if done:
            return total
        if crossing:
            side, wet_from = -side, here
        else:
            here = _point(sea, start.X + s * dX, start.Z + s * dZ, decays)


@in_loop
def _add_strip(total: Three, breadth: float, load: Three) -> Three:
    return total[0] + breadth * load[0], total[1] + breadth * load[1], total[2] + breadth * load[2]


@in_loop
def _point(sea: Seaway, X: float, Z: float, decays: float) -> Point:
    return Point(X, Z, field(sea, X, decays * Z))


@in_loop
def _head(at: Point, dX: float, dZ: float, decays: float) -> Pair:
    """The head of the waves and the still water together, and its rate along an edge."""
    head, head_X, head_Z, _, _, _, _ = at.field
    return head - at.Z, head_X * dX + (decays * head_Z - 1) * dZ


@in_loop
def _wet_load(sea: Seaway, centre: Pair, start: Point, end: Point, decays: float) -> Three:
    pushes, k = sea.case.froude_krylov, sea.case.highest_k
    return stretch_load((start.X, start.Z), (end.X, end.Z), centre, decays, pushes, k, start.field, end.field)[:]
