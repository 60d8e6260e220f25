"""One Runge-Kutta step by the Dormand-Prince 5(4) pair, and its dense output: the state at any time within it.

SciPy's `RK45` has the same Butcher tableau, but importing it would add a third to a run's start-up time.
"""

import math

import numpy as np

from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg.mooring._loads import accelerations
from sheerleg.mooring._records import Model, State

# Rows of `step`: seven slopes, the state before, after and within the step, and three terms of the interpolant.
LAST_SLOPE, _BEFORE, _AFTER, _WITHIN, _QUADRATIC, _CUBIC, _QUARTIC, ROWS = range(6, 14)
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
_DENSE_OUTPUT = np.array([-12715105075, 0, 87487479700, -10690763975, 701980252875, -1453857185, 69997945]) / [
    *(11282082432, 1, 32700410799, 1880347072, 199316789632, 822651844, 29380423)
]


@in_loop
def _state_in(step: Floats, row: int) -> State:
    return State(step[row, 0], step[row, 1], step[row, 2], step[row, 3], step[row, 4], step[row, 5])


@inlined
def store_slope(model: Model, t: float, state: State, step: Floats, row: int) -> None:
    step[row, 0], step[row, 1], step[row, 2] = state.u, state.w, math.degrees(state.q)
    step[row, 3], step[row, 4], step[row, 5] = accelerations(model, t, state)


@inlined
def try_step(model: Model, t: float, state: State, h: float, frequency: float, step: Floats) -> float:
    """Step on from `state`, with its slope in row 0. The error is a speed: a distance counts times `frequency`."""
    for stage in range(1, 7):
        for part in range(6):
            change = 0.0
            for earlier in range(stage):
                change += _WEIGHTS[stage, earlier] * step[earlier, part]
            step[_AFTER, part] = state[part] + h * change
        store_slope(model, t + _TIMES[stage] * h, _state_in(step, _AFTER), step, stage)
    radius, squares = model.case.gyradius, 0.0
    scales = (frequency, frequency, frequency * math.radians(radius), 1.0, 1.0, radius)
    for part in range(6):
        error = dense = 0.0
        for stage in range(7):
            error += _ERROR[stage] * step[stage, part]
            dense += _DENSE_OUTPUT[stage] * step[stage, part]
        squares += (h * error * scales[part]) ** 2
        step[_BEFORE, part], change = state[part], step[_AFTER, part] - state[part]
        step[_QUADRATIC, part] = h * step[0, part] - change
        step[_CUBIC, part] = change - h * step[LAST_SLOPE, part] - step[_QUADRATIC, part]
        step[_QUARTIC, part] = h * dense
    return math.sqrt(squares)


@inlined
def interpolate(step: Floats, s: float) -> State:
    """The state after the share `s` of the step."""
    for part in range(6):
        inner = step[_QUADRATIC, part] + s * (step[_CUBIC, part] + (1 - s) * step[_QUARTIC, part])
        step[_WITHIN, part] = step[_BEFORE, part] + s * (step[_AFTER, part] - step[_BEFORE, part] + (1 - s) * inner)
    return _state_in(step, _WITHIN)
