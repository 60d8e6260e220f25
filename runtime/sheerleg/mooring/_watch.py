"""Watch quantities through a step: their peaks between its ends, and the moment that a line goes slack or taut.

Each is sampled five times a step. The quartic through those samples shows where to look, and the quantity itself is
then worked out there.
"""

import math

import numpy as np

from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats
from sheerleg.mooring._lines import noise
from sheerleg.mooring._loads import grown, line_pull
from sheerleg.mooring._records import Model, State
from sheerleg.mooring._sea import surface_along
from sheerleg.mooring._start import keel
from sheerleg.mooring._step import within
from sheerleg_kernels import mooring

# Columns of `seen`, in each of which the greatest value matters. First come X, Z and pitch, and their negatives.
WATER_ON_DECK, KEEL_IN_SEABED, FIRST_LINE = 6, 7, 8
# Each line has these. `SWITCH` is positive once it is slack though taken as taut, or the other way round.
TENSION, UPLIFT, SWITCH, PER_LINE = range(4)
# Rows of `seen`, after the five samples.
SPARE, GREATEST, WHEN, ROWS = 5, 6, 7, 8
_POWERS = np.linalg.inv(np.vander(np.linspace(0, 1, 5), increasing=True))
_SCAN = 16
Quartic = tuple[float, float, float, float, float]


@inlined
def look(model: Model, t: float, state: State, seen: Floats, row: int, all_round: bool) -> None:
    """Only a look `all_round` takes in the deck and the keel."""
    for part in range(3):
        seen[row, part], seen[row, 3 + part] = state[part], -state[part]
    seen[row, WATER_ON_DECK] = -_freeboard(model, t, state) if all_round else -math.inf
    seen[row, KEEL_IN_SEABED] = -keel(model, state) - model.barge.depth if all_round else -math.inf
    for i, line in enumerate(model.lines):
        _, _, tension, uplift, tautness = line_pull(model.barge, line, state)[0]
        column = FIRST_LINE + PER_LINE * i
        seen[row, column + TENSION], seen[row, column + UPLIFT] = tension, uplift
        seen[row, column + SWITCH] = (-tautness if line.taut else tautness) - 2 * noise(line)


@inlined
def _freeboard(model: Model, t: float, state: State) -> float:
    """Between points a ninth of a wave apart, a cubic finds the least freeboard to a thousandth of the amplitude."""
    b, deck, least = model.barge, model.deck, math.inf
    share, X0, Z0 = grown(b, t), 0.0, 0.0
    for row in range(len(deck)):
        arm = mooring.carried(state[2], 0.0, 0.0, 0.0, deck[row, 0], deck[row, 1], b.xg, b.zg)
        X1, Z1 = state[0] + arm[0], state[1] + arm[1]
        pieces = 1 + int(min(abs(X1 - X0) * b.typical_k / 0.7, 1000.0))
        dX, dZ, before, falling = (X1 - X0) / pieces, (Z1 - Z0) / pieces, 0.0, 0.0
        for i in range(pieces + 1 if row else 0):
            wave = surface_along(model.waves, b.components, share, t, X0, dX, i)
            height, rising = Z0 + i * dZ - wave[0], dZ - wave[1] * dX
            least = min(least, height)
            if falling < 0 < rising:
                s = falling / (falling - rising)
                bend = (1 - s) * (falling - height + before) - s * (rising - height + before)
                least = min(least, before + s * (height - before + (1 - s) * bend))
            before, falling = height, rising
        X0, Z0 = X1, Z1
    return least


@inlined
def bound(seen: Floats, column: int) -> float:
    """A value that the quantity does not pass in this step."""
    a, b, c, d, e = seen[0, column], seen[1, column], seen[2, column], seen[3, column], seen[4, column]
    highest: float = max(a, b, c, d, e) + 0.5 * max(0.0, 2 * b - a - c, 2 * c - b - d, 2 * d - c - e)
    return highest


@inlined
def _quartic(seen: Floats, column: int) -> Quartic:
    b = c = d = e = 0.0
    for row in range(1, 5):
        rise = seen[row, column] - seen[0, column]
        b, c = b + _POWERS[1, row] * rise, c + _POWERS[2, row] * rise
        d, e = d + _POWERS[3, row] * rise, e + _POWERS[4, row] * rise
    return seen[0, column], b, c, d, e


@inlined
def _value(p: Quartic, s: float) -> float:
    return p[0] + s * (p[1] + s * (p[2] + s * (p[3] + s * p[4])))


@inlined
def _summit(seen: Floats, column: int) -> float:
    """Where the quartic is highest, from 0 to 1."""
    p, best, highest = _quartic(seen, column), 0.0, seen[0, column]
    if p[1] > -2 * min(p[2], 0.0) - 3 * min(p[3], 0.0) - 4 * min(p[4], 0.0):
        return 1.0
    for i in range(1, _SCAN + 1):
        value = _value(p, i / _SCAN)
        if value > highest:
            best, highest = i / _SCAN, value
    for _ in range(2):
        bend = 2 * p[2] + best * (6 * p[3] + best * 12 * p[4])
        step = -(p[1] + best * (2 * p[2] + best * (3 * p[3] + best * 4 * p[4]))) / bend
        best = min(max(best + step, 0.0), 1.0) if bend < 0 and abs(step) < 1 / _SCAN else best
    return best


@inlined
def note_peaks(model: Model, t: float, h: float, end: float, work: Floats, seen: Floats, tensions_alone: bool) -> None:
    """The samples span the share `end` of the step."""
    for column in range(FIRST_LINE * tensions_alone, seen.shape[1], PER_LINE if tensions_alone else 1):
        is_switch = column >= FIRST_LINE and (column - FIRST_LINE) % PER_LINE == SWITCH
        if is_switch or not bound(seen, column) > seen[GREATEST, column]:
            continue
        s = _summit(seen, column)
        seen[SPARE, column] = -math.inf
        if 0 < s < 1:
            look(model, t + s * end * h, within(work, s * end), seen, SPARE, WATER_ON_DECK <= column < FIRST_LINE)
        for row in range(SPARE + 1):
            if seen[row, column] > seen[GREATEST, column]:
                seen[GREATEST, column] = seen[row, column]
                seen[WHEN, column] = t + (s if row == SPARE else row / 4) * end * h


@inlined
def first_rise(model: Model, t: float, h: float, work: Floats, seen: Floats, column: int) -> float:
    """The share of the step after which a quantity has just turned positive, or infinity if it does not."""
    if not bound(seen, column) > 0:
        return math.inf
    high, above = math.inf, 0.0
    for row in range(4, 0, -1):
        high, above = (row / 4, seen[row, column]) if seen[row, column] > 0 else (high, above)
    if high > 1:
        # It may rise and fall again between two samples.
        high = _summit(seen, column)
        look(model, t + high * h, within(work, high), seen, SPARE, column < FIRST_LINE)
        above = seen[SPARE, column]
        if not (above > 0 and high > 0):
            return math.inf
    row = math.ceil(4 * high) - 1
    low, below, last = row / 4, min(seen[row, column], 0.0), 0
    # The Illinois method.
    for _ in range(60):
        s = (low * above - high * below) / (above - below)
        s = s if low < s < high else (low + high) / 2
        look(model, t + s * h, within(work, s), seen, SPARE, column < FIRST_LINE)
        value = seen[SPARE, column]
        if value > 0:
            high, above, below, last = s, value, below / 2 if last > 0 else below, 1
        else:
            low, below, above, last = s, value, above / 2 if last < 0 else above, -1
        if high - low < 1e-9:
            break
    return high


@inlined
def mean(seen: Floats, column: int) -> float:
    a, b, c, d, e = _quartic(seen, column)
    return a + b / 2 + c / 3 + d / 4 + e / 5


@inlined
def share_positive(seen: Floats, column: int) -> float:
    if not bound(seen, column) > 0:
        return 0.0
    p, share, before = _quartic(seen, column), 0.0, seen[0, column]
    for i in range(1, _SCAN + 1):
        value = _value(p, i / _SCAN)
        if before > 0 or value > 0:
            share += (max(before, 0.0) + max(value, 0.0)) / (abs(before) + abs(value))
        before = value
    return share / _SCAN
