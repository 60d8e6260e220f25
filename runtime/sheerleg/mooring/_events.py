"""Event location and peak finding within one time step. An event is a line going slack or taut, or the keel touching.

Each quantity is sampled five times a step. The quartic through those samples shows where to search, and the quantity
itself is then worked out there.
"""

import math
from typing import Any

import numpy as np

from sheerleg._statics.roots import Search, next_try, start_search
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg.mooring._lines import rounding_error
from sheerleg.mooring._loads import line_pull
from sheerleg.mooring._records import Model, State, hull_point
from sheerleg.mooring._runge_kutta import interpolate
from sheerleg.mooring._sea import Seaway, ramp_at, surface_along
from sheerleg.mooring._start import keel
from sheerleg_kernels._mooring import cubic_minimum, quartic

# Columns of `samples`, in each of which the greatest value matters. So the three motions come again, `NEGATED`.
SURGE, HEAVE, PITCH, NEGATED, WATER_ON_DECK, KEEL_IN_SEABED, _FIRST_LINE = 0, 1, 2, 3, 6, 7, 8
# Each line has these. `SWITCH` is positive once it is slack though taken as taut, or the other way round.
TENSION, UPLIFT, SWITCH, _PER_LINE = range(4)
# Rows of `samples`: five through the step up to `LAST`, one more for a search, and the peak so far with its time.
LAST, _SPARE, GREATEST, WHEN = range(4, 8)
# A quartic is scanned in this many parts, and an event is found to this share of a step.
_SCAN, _EVENT_TOLERANCE = 16, 1e-9


def blank_samples(lines: int) -> Floats:
    return np.empty((WHEN + 1, _FIRST_LINE + _PER_LINE * lines))


@in_loop
def line_column(line: int, quantity: int) -> int:
    return _FIRST_LINE + _PER_LINE * line + quantity


@inlined
def sample(model: Model, t: float, state: State, samples: Floats, row: int, with_hull: bool) -> None:
    """Fill in one row. The deck and the keel are costly, and are left out unless `with_hull`."""
    for part in range(3):
        samples[row, part], samples[row, NEGATED + part] = state[part], -state[part]
    samples[row, WATER_ON_DECK] = -_freeboard(model, t, state) if with_hull else -math.inf
    samples[row, KEEL_IN_SEABED] = (
        -keel(model.case, model.profile, state) - model.case.sea_depth if with_hull else -math.inf
    )
    for i, line in enumerate(model.lines):
        pulled, _, _ = line_pull(model.case, line, state)
        samples[row, line_column(i, TENSION)], samples[row, line_column(i, UPLIFT)] = pulled.tension, pulled.uplift
        switch = -pulled.tautness if line.taut else pulled.tautness
        samples[row, line_column(i, SWITCH)] = switch - 2 * rounding_error(line)


@inlined
def sample_step(model: Model, t: float, h: float, end: float, step: Floats, samples: Floats, with_hull: bool) -> None:
    """Take samples up to the share `end` of the step. That at its start is already there."""
    for row in range(1, LAST + 1):
        s = row / LAST * end
        sample(model, t + s * h, interpolate(step, s), samples, row, with_hull)


@in_loop
def _value_at(model: Model, t: float, h: float, s: float, step: Floats, samples: Floats, column: int) -> Any:
    """One quantity after the share `s` of the step."""
    sample(model, t + s * h, interpolate(step, s), samples, _SPARE, WATER_ON_DECK <= column < _FIRST_LINE)
    return samples[_SPARE, column]


@inlined
def _freeboard(model: Model, t: float, state: State) -> float:
    """Between points a ninth of a wave apart, a cubic finds the least freeboard to a thousandth of the amplitude."""
    sea = Seaway(model.case, model.waves, ramp_at(model.case, t), t)
    deck, least, X0, Z0 = model.deck, math.inf, 0.0, 0.0
    for row in range(len(deck)):
        point = hull_point(model.case, state, deck[row, 0], deck[row, 1])
        X1, Z1 = state.X + point.arm_X, state.Z + point.arm_Z
        pieces = 1 + int(min(abs(X1 - X0) * model.case.typical_k / 0.7, 1000.0))
        dX, dZ, before, falling = (X1 - X0) / pieces, (Z1 - Z0) / pieces, 0.0, 0.0
        for i in range(pieces + 1 if row else 0):
            wave, slope = surface_along(sea, X0, dX, i)
            height, rising = Z0 + i * dZ - wave, dZ - slope * dX
            least = min(least, height)
            if falling < 0 < rising:
                least = min(least, cubic_minimum(before, height, falling, rising))
            before, falling = height, rising
        X0, Z0 = X1, Z1
    return least


@in_loop
def through_step(samples: Floats, column: int) -> tuple[float, float, float, float, float]:
    """One quantity's five samples, as the kernel `quartic` takes them."""
    return samples[0, column], samples[1, column], samples[2, column], samples[3, column], samples[LAST, column]


@inlined
def _upper_bound(samples: Floats, column: int) -> float:
    """A value that the quantity does not pass in this step."""
    a, b, c, d, e = through_step(samples, column)
    return max(a, b, c, d, e) + 0.5 * max(0.0, 2 * b - a - c, 2 * c - b - d, 2 * d - c - e)


@inlined
def _highest_at(samples: Floats, column: int) -> float:
    """Where the quartic is highest, from 0 to 1."""
    values, best, highest = through_step(samples, column), 0.0, samples[0, column]
    if quartic(values, 0.0).least_slope > 0:
        return 1.0
    for i in range(1, _SCAN + 1):
        value = quartic(values, i / _SCAN).value
        if value > highest:
            best, highest = i / _SCAN, value
    search = start_search(best, max(best - 1 / _SCAN, 0.0), min(best + 1 / _SCAN, 1.0))
    for _ in range(2):
        here = quartic(values, search.x)
        search = next_try(search, -here.slope, -here.curvature, math.inf, 0.0)
    return search.x


@inlined
def update_peaks(model: Model, t: float, h: float, end: float, step: Floats, samples: Floats, lines_only: bool) -> None:
    """The samples span the share `end` of the step."""
    for column in range(_FIRST_LINE if lines_only else 0, samples.shape[1], _PER_LINE if lines_only else 1):
        is_switch = column >= _FIRST_LINE and (column - _FIRST_LINE) % _PER_LINE == SWITCH
        if is_switch or not _upper_bound(samples, column) > samples[GREATEST, column]:
            continue
        s = _highest_at(samples, column)
        samples[_SPARE, column] = _value_at(model, t, h, s * end, step, samples, column) if 0 < s < 1 else -math.inf
        for row in range(_SPARE + 1):
            if samples[row, column] > samples[GREATEST, column]:
                samples[GREATEST, column] = samples[row, column]
                samples[WHEN, column] = t + (s if row == _SPARE else row / LAST) * end * h


@inlined
def first_rise(model: Model, t: float, h: float, step: Floats, samples: Floats, column: int) -> float:
    """The share of the step after which a quantity has just turned positive, or infinity if it does not."""
    if not _upper_bound(samples, column) > 0:
        return math.inf
    high, above = math.inf, 0.0
    for row in range(LAST, 0, -1):
        high, above = (row / LAST, samples[row, column]) if samples[row, column] > 0 else (high, above)
    if high > 1:
        # It may rise and fall again between two samples.
        high = _highest_at(samples, column)
        above = _value_at(model, t, h, high, step, samples, column)
        if not (above > 0 and high > 0):
            return math.inf
    row = math.ceil(LAST * high) - 1
    low, below = row / LAST, min(samples[row, column], 0.0)
    search, value = Search(high, low, high, high - low, math.inf, below), above
    while True:
        search = next_try(search, value, math.nan, math.inf, _EVENT_TOLERANCE / 4)
        if search.high - search.low < _EVENT_TOLERANCE:
            return search.high
        value = _value_at(model, t, h, search.x, step, samples, column)


@inlined
def share_positive(samples: Floats, column: int) -> float:
    """The share of the step for which a quantity is positive."""
    if not _upper_bound(samples, column) > 0:
        return 0.0
    values, share, before = through_step(samples, column), 0.0, samples[0, column]
    for i in range(1, _SCAN + 1):
        value = quartic(values, i / _SCAN).value
        if before > 0 or value > 0:
            share += (max(before, 0.0) + max(value, 0.0)) / (abs(before) + abs(value))
        before = value
    return share / _SCAN
