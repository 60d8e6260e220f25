"""Trace a GZ curve on one side, and find its features exactly.

The curve is kept as knots, between which GZ only rises or only falls. Angles and levers here are measured towards the
side in question, so that both sides read alike.
"""

import math
from typing import NamedTuple

import numpy as np

from sheerleg._statics.afloat import NEUTRAL, Balance, balance, heel_to, least_freeboard
from sheerleg._statics.loading import Loaded
from sheerleg._statics.roots import next_try, start_search
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg_kernels import _stability, clipping, stability

# A knot is a row with the fields of a Balance, and then the area under GZ from upright.
_AREA = len(Balance._fields)
KNOTS = (2000, _AREA + 1)
# The heels at which she lies on her side, and upside down.
BEAM_ENDS, _UPSIDE_DOWN = 90.0, 180.0
# What a search brings to zero: GZ less a lever, the slope of GZ, or the least freeboard of some points.
_LEVER, _SLOPE, _FREEBOARD = range(3)
# Steps in degrees. One is halved while GZ misses what the slopes at its ends predict, by this share of her breadth.
_LONGEST, _SHORTEST, _STEP_ERROR = 5.0, 0.2, 3e-4
# Levers on the two sides are alike if they differ by less than this share of her breadth. The mesh of a
# symmetric hull is seldom quite symmetric.
_ALIKE = 1e-4


class Curve(NamedTuple):
    """`side` is 1 for starboard and -1 for port. The first `used` rows of `knots` are in use."""

    loaded: Loaded
    free: bool
    side: float
    knots: Floats
    used: int


@inlined
def knot(curve: Curve, index: int) -> Balance:
    k = curve.knots[index]
    return Balance(k[0], k[1], k[2], k[3], k[4], k[5], k[6], k[7], k[8], k[9], k[10])


@inlined
def _residual(ship: Ship, side: float, state: Balance, kind: int, lever: float, points: Floats) -> float:
    """Only `_LEVER` reads `lever`, and only `_FREEBOARD` reads `points`."""
    if kind != _FREEBOARD:
        return state.gz_slope if kind == _SLOPE else side * state.gz - lever
    return least_freeboard(ship, clipping.rotation(state.heel, state.trim), state.level, points)


@inlined
def _root_between(ship: Ship, curve: Curve, a: Balance, b: Balance, kind: int, lever: float, points: Floats) -> Balance:
    """The state between two others at which the residual is zero."""
    value = _residual(ship, curve.side, b, kind, lever, points)
    slope = (value - _residual(ship, curve.side, a, kind, lever, points)) / (b.heel - a.heel)
    search, sign = start_search(b.heel, min(a.heel, b.heel), max(a.heel, b.heel)), math.copysign(1.0, slope)
    search = next_try(search, sign * value, sign * slope, math.inf, 0.0)
    while abs(search.step) > 1e-7 and not math.isnan(b.trim):
        b = heel_to(ship, curve.loaded, b, search.x, curve.free)
        search = next_try(search, sign * _residual(ship, curve.side, b, kind, lever, points), math.nan, math.inf, 0.0)
    return b


@inlined
def trace(ship: Ship, loaded: Loaded, free: bool, side: float, upright: Balance, knots: Floats, least: float) -> Curve:
    """Follow the curve to `least` degrees, and on until a positive range has ended. A failure leaves no knots."""
    curve = Curve(loaded, free, side, knots, 0)
    last, state, step, area = upright, upright, _LONGEST, 0.0
    allowed, was_positive, at_extremum = _STEP_ERROR * 2 * ship.half_breadth, False, False
    for index in range(len(knots)):
        area += stability.area_between(last.energy, last.trim, state.energy, state.trim)
        for column, value in enumerate(state[:] + (area,)):
            knots[index, column] = value
        last, angle, was_positive = state, side * state.heel, was_positive or side * state.gz > NEUTRAL
        if angle >= _UPSIDE_DOWN or (was_positive and side * last.gz < 0 and angle >= least):
            return Curve(loaded, free, side, knots, index + 1)
        while True:
            state = heel_to(ship, loaded, last, side * min(angle + step, _UPSIDE_DOWN), free)
            width = math.radians(side * state.heel - angle)
            error = abs(side * (state.gz - last.gz) - width * (state.gz_slope + last.gz_slope) / 2)
            # Near a level stretch, even a small error could hide a hump.
            gentlest = min(abs(state.gz_slope), abs(last.gz_slope))
            may_hide = state.gz_slope * last.gz_slope > 0 and 6 * error > width * gentlest and error > NEUTRAL
            if step <= _SHORTEST or not (error > allowed or (may_hide and not at_extremum)):
                break
            step /= 2
        if math.isnan(state.trim):
            break
        step = min(2 * step, _LONGEST)
        at_extremum = not at_extremum and state.gz_slope * last.gz_slope < -(NEUTRAL**2)
        if at_extremum:
            state = _root_between(ship, curve, last, state, _SLOPE, 0.0, knots)
    return curve


@inlined
def _crossing(ship: Ship, curve: Curve, kind: int, lever: float, points: Floats, sign: float, after: float) -> float:
    """The first angle past `after` at which the residual takes this sign."""
    for index in range(curve.used):
        state = knot(curve, index)
        if (
            curve.side * state.heel >= after
            and sign * _residual(ship, curve.side, state, kind, lever, points) > NEUTRAL
        ):
            before = knot(curve, max(index - 1, 0))
            if sign * _residual(ship, curve.side, before, kind, lever, points) >= -NEUTRAL:
                return curve.side * before.heel + 0.0
            return curve.side * _root_between(ship, curve, before, state, kind, lever, points).heel
    return math.nan


@inlined
def immersion_angle(ship: Ship, curve: Curve, points: Floats) -> float:
    """The angle at which the first of some points goes under."""
    return _crossing(ship, curve, _FREEBOARD, 0.0, points, -1.0, 0.0)


@inlined
def infinite_if_nan(angle: float) -> float:
    """An angle that she never reaches is NaN in the results, but a kernel would pass NaN on."""
    return math.inf if math.isnan(angle) else angle


@inlined
def falls_below(ship: Ship, curve: Curve, lever: float, after: float) -> float:
    """The first angle past `after` at which GZ falls below a lever."""
    return _crossing(ship, curve, _LEVER, lever, curve.knots, -1.0, after + 1e-9)


@inlined
def _past_loll(curve: Curve) -> float:
    """The angle from which to look for her rest on this side.

    It is 0, unless she lists the other way and is unstable upright, so that she could flop over to a loll on this side.
    """
    if curve.used and curve.side * knot(curve, 0).gz > NEUTRAL:
        for index in range(1, curve.used):
            before, state = knot(curve, index - 1), knot(curve, index)
            if not curve.side * state.gz < curve.side * before.gz:
                break
            if curve.side * state.gz < -NEUTRAL:
                return curve.side * state.heel
    return 0.0


@inlined
def heel_under(ship: Ship, curve: Curve, lever: float) -> float:
    """Her steady heel under a lever. It is negative if that does not bring her upright from a list the other way."""
    state, after = knot(curve, 0), _past_loll(curve)
    if not curve.used or after > 0 or curve.side * state.gz - lever <= NEUTRAL:
        return _crossing(ship, curve, _LEVER, lever, curve.knots, 1.0, after)
    while abs(state.heel) < BEAM_ENDS:
        last, state = state, heel_to(ship, curve.loaded, state, state.heel - curve.side, curve.free)
        if curve.side * state.gz < lever:
            return curve.side * _root_between(ship, curve, last, state, _LEVER, lever, curve.knots).heel
    return math.nan


@inlined
def side_tolerance(ship: Ship) -> float:
    """The least difference between her sides that counts, as a lever or as an area under GZ."""
    return _ALIKE * 2 * ship.half_breadth


@inlined
def is_symmetric(ship: Ship, curve: Curve) -> bool:
    """Whether she floats alike on the other side, at the curve's end and half way there."""
    for index in (curve.used - 1, curve.used // 2):
        here = knot(curve, index)
        there = balance(ship, curve.loaded, -here.heel, here.trim, curve.free)
        if not abs(here.gz + there.gz) + abs(here.energy - there.energy) < side_tolerance(ship):
            return False
    return True


@inlined
def gz_and_area(ship: Ship, curve: Curve, angle: float) -> tuple[float, float]:
    """GZ at an angle, and the area under it from upright."""
    if math.isnan(angle):
        return math.nan, math.nan
    index, heel = 0, curve.side * angle
    while index + 1 < curve.used and curve.side * knot(curve, index + 1).heel <= angle:
        index += 1
    state, area = knot(curve, index), curve.knots[index, _AREA]
    while state.heel != heel:
        following = max(min(heel, state.heel + _LONGEST), state.heel - _LONGEST)
        last, state = state, heel_to(ship, curve.loaded, state, following, curve.free)
        area += stability.area_between(last.energy, last.trim, state.energy, state.trim)
    return curve.side * state.gz, area


@inlined
def highest(curve: Curve, start: float, stop: float) -> tuple[float, float]:
    """The greatest GZ at a knot between two angles, and its angle."""
    best, at = -math.inf, math.nan
    for index in range(curve.used):
        state = knot(curve, index)
        if start <= curve.side * state.heel <= stop and curve.side * state.gz > best:
            best, at = curve.side * state.gz, curve.side * state.heel
    return best, at


@inlined
def find_features(ship: Ship, curve: Curve, deck: Floats, openings: Floats, found: Record) -> None:
    """Fill in those of the `FEATURES` that depend on the side. Each is NaN if the curve does not have it."""
    rest = np.fmin(_crossing(ship, curve, _LEVER, 0.0, curve.knots, 1.0, _past_loll(curve)), _UPSIDE_DOWN)
    vanishing = math.nan if rest > BEAM_ENDS else np.fmin(falls_below(ship, curve, 0.0, rest), _UPSIDE_DOWN)
    # Adding zero turns -0.0 into 0.0.
    found.side, found.equilibrium_heel = curve.side, curve.side * rest + 0.0
    found.vanishing_angle, found.range = vanishing, vanishing - rest
    peak, found.gz_max_angle = highest(curve, rest, vanishing)
    found.gz_max = math.nan if math.isnan(found.gz_max_angle) else peak
    found.deck_edge_angle = immersion_angle(ship, curve, deck)
    found.downflooding_angle = immersion_angle(ship, curve, openings)
    ends = _stability.rule_angles(infinite_if_nan(found.downflooding_angle))
    found.area = gz_and_area(ship, curve, vanishing)[1] - gz_and_area(ship, curve, rest)[1]
    found.area_30, found.area_40 = gz_and_area(ship, curve, ends.first)[1], gz_and_area(ship, curve, ends.second)[1]
    found.area_30_40 = found.area_40 - found.area_30
