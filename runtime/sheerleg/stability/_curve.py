"""Trace a GZ curve on one side, and find its features exactly.

The curve is kept as knots, between which GZ only rises or only falls. Angles and levers here are measured towards the
side in question, so that both sides read alike.
"""

import math
from typing import NamedTuple

from sheerleg._statics.afloat import NEUTRAL, Balance, balance, heel_to, least_freeboard
from sheerleg._statics.loading import Loaded
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats
from sheerleg_kernels import clipping, stability

# Columns of the knots, after the fields of a Balance.
AREA = len(Balance._fields)
KNOTS = (2000, AREA + 1)
# What a search looks for.
LEVER, SLOPE, FREEBOARD = range(3)
# Steps in degrees. One is halved while the curve strays from what its end slopes foretell, by this share of her
# breadth.
_LONGEST, _SHORTEST, _STRAY = 5.0, 0.2, 3e-4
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
def _gap(ship: Ship, side: float, state: Balance, kind: int, target: float, points: Floats) -> float:
    if kind != FREEBOARD:
        return state.gz_slope if kind == SLOPE else side * state.gz - target
    return least_freeboard(ship, clipping.rotation(state.heel, state.trim), state.level, points)


@inlined
def _between(ship: Ship, curve: Curve, a: Balance, b: Balance, kind: int, target: float, points: Floats) -> Balance:
    """The root between two states, by the Illinois form of false position."""
    at_a, at_b = _gap(ship, curve.side, a, kind, target, points), _gap(ship, curve.side, b, kind, target, points)
    for _ in range(60):
        heel = b.heel - at_b * (b.heel - a.heel) / (at_b - at_a)
        if not abs(heel - b.heel) > 1e-7:
            break
        state = heel_to(ship, curve.loaded, b, heel, curve.free)
        gap = _gap(ship, curve.side, state, kind, target, points)
        if gap * at_b < 0:
            a, at_a = b, at_b
        else:
            at_a /= 2
        b, at_b = state, gap
    return b


@inlined
def trace(ship: Ship, loaded: Loaded, free: bool, side: float, upright: Balance, knots: Floats, least: float) -> Curve:
    """Follow the curve to `least` degrees, and on until a positive range has ended. A failure leaves no knots."""
    curve = Curve(loaded, free, side, knots, 0)
    last, count, step, area = upright, 0, _LONGEST, 0.0
    allowed = _STRAY * 2 * ship.half_breadth
    state, risen, pending = upright, False, False
    while count < len(knots):
        area += stability.area_between(last.energy, last.trim, state.energy, state.trim)
        for column, value in enumerate(state[:] + (area,)):
            knots[count, column] = value
        last, count, risen = state, count + 1, risen or side * state.gz > NEUTRAL
        angle = side * last.heel
        if angle >= 180 or (risen and side * last.gz < 0 and angle >= least):
            return Curve(loaded, free, side, knots, count)
        while True:
            state = heel_to(ship, loaded, last, side * min(angle + step, 180.0), free)
            width = math.radians(side * state.heel - angle)
            stray = side * (state.gz - last.gz) - width * (state.gz_slope + last.gz_slope) / 2
            # Near a level stretch, even a small stray could hide a hump.
            hidden = state.gz_slope * last.gz_slope > 0 and 6 * abs(stray) > width * min(
                abs(state.gz_slope), abs(last.gz_slope)
            )
            if step <= _SHORTEST or not (abs(stray) > allowed or (hidden and abs(stray) > NEUTRAL and not pending)):
                break
            step /= 2
        if math.isnan(state.trim):
            break
        step = min(2 * step, _LONGEST)
        pending = not pending and state.gz_slope * last.gz_slope < -(NEUTRAL**2)
        if pending:
            state = _between(ship, curve, last, state, SLOPE, 0.0, knots)
    return curve


@inlined
def crossing(ship: Ship, curve: Curve, kind: int, target: float, points: Floats, sign: float, after: float) -> float:
    """The first angle past `after` at which GZ less `target`, or the freeboard of `points`, takes this sign."""
    for index in range(curve.used):
        state = knot(curve, index)
        if curve.side * state.heel >= after and sign * _gap(ship, curve.side, state, kind, target, points) > NEUTRAL:
            before = knot(curve, max(index - 1, 0))
            if sign * _gap(ship, curve.side, before, kind, target, points) >= -NEUTRAL:
                return curve.side * before.heel + 0.0
            return curve.side * _between(ship, curve, before, state, kind, target, points).heel
    return math.nan


@inlined
def past_loll(curve: Curve) -> float:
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
    state, after = knot(curve, 0), past_loll(curve)
    if not curve.used or after > 0 or curve.side * state.gz - lever <= NEUTRAL:
        return crossing(ship, curve, LEVER, lever, curve.knots, 1.0, after)
    while abs(state.heel) < 90:
        last, state = state, heel_to(ship, curve.loaded, state, state.heel - curve.side, curve.free)
        if curve.side * state.gz < lever:
            return curve.side * _between(ship, curve, last, state, LEVER, lever, curve.knots).heel
    return math.nan


@inlined
def alike(ship: Ship) -> float:
    """The least difference between her sides that counts, as a lever or as an area under GZ."""
    half_breadth: float = ship.half_breadth
    return _ALIKE * 2 * half_breadth


@inlined
def is_symmetric(ship: Ship, curve: Curve) -> bool:
    """Whether she floats alike on the other side, at the curve's end and half way there."""
    for index in (curve.used - 1, curve.used // 2):
        here = knot(curve, index)
        there = balance(ship, curve.loaded, -here.heel, here.trim, curve.free)
        if not abs(here.gz + there.gz) + abs(here.energy - there.energy) < alike(ship):
            return False
    return True


@inlined
def read(ship: Ship, curve: Curve, angle: float) -> tuple[float, float]:
    """GZ at an angle, and the area under it from upright."""
    if math.isnan(angle):
        return math.nan, math.nan
    index, heel = 0, curve.side * angle
    while index + 1 < curve.used and curve.side * curve.knots[index + 1, 0] <= angle:
        index += 1
    state, area = knot(curve, index), curve.knots[index, AREA]
    while state.heel != heel:
        last = state
        state = heel_to(
            ship, curve.loaded, last, max(min(heel, last.heel + _LONGEST), last.heel - _LONGEST), curve.free
        )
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


class Features(NamedTuple):
    """NaN where the curve has no such feature. Areas to 30 and 40 degrees stop at downflooding."""

    equilibrium: float
    deck_edge: float
    downflooding: float
    gz_max: float
    gz_max_angle: float
    vanishing: float
    range: float
    area: float
    area_30: float
    area_40: float
    area_30_40: float


@inlined
def features(ship: Ship, curve: Curve, deck: Floats, openings: Floats) -> Features:
    rest = crossing(ship, curve, LEVER, 0.0, deck, 1.0, past_loll(curve))
    rest = 180.0 if math.isnan(rest) else rest
    vanishing = crossing(ship, curve, LEVER, 0.0, deck, -1.0, rest + 1e-9)
    vanishing = math.nan if rest > 90 else 180.0 if math.isnan(vanishing) else vanishing
    peak, at = highest(curve, rest, vanishing)
    flooding = crossing(ship, curve, FREEBOARD, 0.0, openings, -1.0, 0.0)
    to_30, to_40 = (
        read(ship, curve, flooding if flooding < 30 else 30.0)[1],
        read(ship, curve, flooding if flooding < 40 else 40.0)[1],
    )
    return Features(
        rest,
        crossing(ship, curve, FREEBOARD, 0.0, deck, -1.0, 0.0),
        flooding,
        peak if at == at else math.nan,
        at,
        vanishing,
        vanishing - rest,
        read(ship, curve, vanishing)[1] - read(ship, curve, rest)[1],
        to_30,
        to_40,
        to_40 - to_30,
    )
