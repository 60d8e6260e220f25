"""The one search for a root in one unknown: Newton's method, or the secant method, kept inside a bracket.

The caller owns the loop, so that the function can be any compiled code:

    search = start_search(guess, low, high)
    while not close_enough:
        search = next_try(search, f(search.x), slope, reach, 0.0)
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sheerleg._sweep.jit import compiled, in_loop
from sheerleg._sweep.memory import Floats


class Search(NamedTuple):
    """`x` is the point to try next, and `step` led to it. The function is at most 0 at `low`, and not at `high`."""

    x: float
    low: float
    high: float
    step: float
    earlier_step: float
    last_value: float


@in_loop
def start_search(x: float, low: float, high: float) -> Search:
    """For a function that rises through zero. Either end may be infinite."""
    return Search(x, low, high, math.inf, math.inf, math.nan)


@in_loop
def next_try(search: Search, value: float, slope: float, reach: float, tolerance: float) -> Search:
    """Take in the function's value at `search.x`. A value of NaN counts as positive, and a slope of NaN as unknown.

    No step is longer than `reach`. Where the function falls, the search moves on by that much, so it cannot end on an
    unstable balance. No step is shorter than `tolerance`, so that the bracket closes from both sides.
    """
    x, way = search.x, 1.0 if value <= 0 else -1.0
    low, high = (x, search.high) if way > 0 else (search.low, x)
    slope = (value - search.last_value) / search.step if math.isnan(slope) else slope
    length = abs(value / slope) if 0 < slope < math.inf else reach
    length = max(length if length < reach else reach, tolerance)
    slow = high - low < math.inf and length > abs(search.earlier_step) / 2
    following = x + way * length
    if slow or not (low < following < high or following == x):
        following = (low + high) / 2
    return Search(following, low, high, following - x, search.step, value)


def last_at_most_zero(function: Callable[[Floats], Floats], inside: Floats, outside: Floats, share: float) -> Floats:
    """Many roots at once, each to a `share` of the way from `inside`, where the function is at most 0, to `outside`."""
    rows = np.tile(Search(0.5, 0, 1, math.inf, math.inf, math.nan), (len(inside), 1))
    every = Search(*rows.T)
    while np.any(every.high - every.low > 2 * share):
        _next_tries(rows, np.array(function(inside + every.x * (outside - inside)), float), share)
    return inside + every.low * (outside - inside)


@compiled
def _next_tries(searches: Floats, values: Floats, tolerance: float) -> None:
    for i, row in enumerate(searches):
        search = Search(row[0], row[1], row[2], row[3], row[4], row[5])
        # One that has ended stays, so that no answer depends on the others.
        if search.high - search.low > 2 * tolerance:
            for column, value in enumerate(next_try(search, values[i], math.nan, math.inf, tolerance)):
                row[column] = value
