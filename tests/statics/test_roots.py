"""The scalar root finder, against closed forms and SciPy."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import lambertw

from sheerleg._statics import roots
from sheerleg._statics.roots import last_at_most_zero
from sheerleg._sweep.jit import compiled


# Python cannot call a helper of compiled code directly.
@compiled
def start_search(x, low, high):
    return roots.start_search(x, low, high)


@compiled
def next_try(search, value, slope, reach, tolerance):
    return roots.next_try(search, value, slope, reach, tolerance)


def unknown(x):
    return math.nan


def follow(function, slope, guess, low=-math.inf, high=math.inf, reach=math.inf, tolerance=0.0):
    """Every state of a search, until it stops moving or its bracket is closed."""
    states = [start_search(guess, low, high)]
    while abs((last := states[-1]).step) > 1e-13 and last.high - last.low > 2 * tolerance:
        states.append(next_try(last, function(last.x), slope(last.x), reach, tolerance))
        assert len(states) < 200
    return states


@pytest.mark.parametrize(("slope", "most_tries"), [(lambda x: (1 + x) * math.exp(x), 12), (unknown, 16)])
def test_newton_and_secant_steps_find_lamberts_function_much_sooner_than_bisection(slope, most_tries):
    for a, guess in np.random.default_rng(1).uniform([0.1, 0], [10, 2], (50, 2)):
        states = follow(lambda x, a=a: x * math.exp(x) - a, slope, guess, 0.0, 2.0)
        assert states[-1].x == pytest.approx(lambertw(a).real, abs=1e-12)
        assert len(states) <= most_tries


@pytest.mark.parametrize(
    ("function", "slope"),
    [
        pytest.param(math.atan, lambda x: 1 / (1 + x * x), id="Newton's method diverges"),
        pytest.param(lambda x: math.copysign(abs(x) ** 0.5, x), lambda x: 0.5 / (abs(x) ** 0.5 + 1e-99), id="cycles"),
        pytest.param(lambda x: math.expm1(30 * x), lambda x: 30 * math.exp(30 * x), id="crawls"),
        pytest.param(lambda x: math.copysign(1, x), unknown, id="a jump"),
        pytest.param(lambda x: x if x <= 0 else math.nan, unknown, id="NaN past the root"),
        pytest.param(lambda x: x if x <= 0 else math.inf, unknown, id="infinite past the root"),
        pytest.param(lambda x: x, lambda x: -1.0, id="a wrong slope"),
    ],
)
def test_a_hard_root_stays_bracketed_and_is_found(function, slope):
    for root, guess in np.random.default_rng(2).uniform(-9, 9, (20, 2)):
        states = follow(lambda x, r=root: function(x - r), lambda x, r=root: slope(x - r), guess, -10.0, 10.0, 20, 1e-9)
        assert all(one.low <= root <= one.high and one.low <= one.x <= one.high for one in states)
        assert states[-1].x == pytest.approx(root, abs=2e-9)
        assert len(states) < 100


def test_a_pendulum_falls_to_its_own_stable_balance_in_steps_within_reach():
    for guess in np.random.default_rng(3).uniform(-20, 20, 100):
        states = follow(math.sin, math.cos, guess, reach=0.5)
        assert states[-1].x == pytest.approx(math.tau * round(guess / math.tau), abs=1e-12)
        assert max(abs(one.step) for one in states[1:]) <= 0.5 + 1e-12


def test_a_search_that_starts_on_an_unstable_balance_leaves_it_the_positive_way():
    assert follow(lambda x: x**3 - x, lambda x: 3 * x * x - 1, 0.0, reach=0.3)[-1].x == pytest.approx(1, abs=1e-12)


def test_many_roots_at_once_are_on_the_safe_side_and_do_not_depend_on_one_another():
    """Kepler's equation, from either side."""
    eccentricity, mean = np.random.default_rng(4).uniform([0, 0.1], [0.99, 3], (40, 2)).T
    way = np.resize([1.0, -1.0], 40)
    inside, outside = 2 - 2 * way, 2 + 2 * way

    def excess(x, rows=slice(None)):
        return way[rows] * (x - eccentricity[rows] * np.sin(x) - mean[rows])

    found = last_at_most_zero(excess, inside, outside, 1e-6)
    short = way * ([brentq(excess, 0, 4, (row,), xtol=1e-14) for row in range(40)] - found)
    assert short.min() > -1e-13
    assert short.max() <= 2 * 4e-6
    for row in range(40):
        assert last_at_most_zero(lambda x, row=row: excess(x, row), inside[[row]], outside[[row]], 1e-6) == found[row]
