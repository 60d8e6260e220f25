"""One step of Dormand and Prince's 5(4) pair, and the state at any time within it."""

import math

import numpy as np

from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg.mooring._loads import accelerations
from sheerleg.mooring._records import Model, State

# Rows of `work`: seven slopes, the state at the step's start and at its end, and three terms of the interpolant.
LAST_SLOPE, BEFORE, AFTER, ROWS = 6, 7, 8, 12
_TIMES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_BETWEEN = np.array([-12715105075, 0, 87487479700, -10690763975, 701980252875, -1453857185, 69997945]) / [
    *(11282082432, 1, 32700410799, 1880347072, 199316789632, 822651844, 29380423)
]


@in_loop
def state_in(work: Floats, row: int) -> State:
    return work[row, 0], work[row, 1], work[row, 2], work[row, 3], work[row, 4], work[row, 5]


@inlined
def slope(model: Model, t: float, state: State, work: Floats, row: int) -> None:
    work[row, 0], work[row, 1], work[row, 2] = state[3], state[4], math.degrees(state[5])
    work[row, 3], work[row, 4], work[row, 5] = accelerations(model, t, state)


@inlined
def attempt(model: Model, t: float, h: float, frequency: float, work: Floats) -> float:
    """Step on from the state and the slope in `work`. The error is a speed: a distance counts times `frequency`."""
    for stage in range(1, 7):
        for part in range(6):
            change = 0.0
            for earlier in range(stage):
                change += _WEIGHTS[stage, earlier] * work[earlier, part]
            work[AFTER, part] = work[BEFORE, part] + h * change
        slope(model, t + _TIMES[stage] * h, state_in(work, AFTER), work, stage)
    radius, squares = model.barge.gyradius, 0.0
    scales = (frequency, frequency, frequency * math.radians(radius), 1.0, 1.0, radius)
    for part in range(6):
        error = between = 0.0
        for stage in range(7):
            error += _ERROR[stage] * work[stage, part]
            between += _BETWEEN[stage] * work[stage, part]
        squares += (h * error * scales[part]) ** 2
        change = work[AFTER, part] - work[BEFORE, part]
        work[9, part] = h * work[0, part] - change
        work[10, part] = change - h * work[LAST_SLOPE, part] - work[9, part]
        work[11, part] = h * between
    return math.sqrt(squares)


@in_loop
def _part(work: Floats, part: int, s: float) -> float:
    inner = work[9, part] + s * (work[10, part] + (1 - s) * work[11, part])
    value: float = work[BEFORE, part] + s * (work[AFTER, part] - work[BEFORE, part] + (1 - s) * inner)
    return value


@inlined
def within(work: Floats, s: float) -> State:
    """The state after the share `s` of the step."""
    return (
        _part(work, 0, s),
        _part(work, 1, s),
        _part(work, 2, s),
        _part(work, 3, s),
        _part(work, 4, s),
        _part(work, 5, s),
    )
