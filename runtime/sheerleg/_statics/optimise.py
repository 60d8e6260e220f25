"""The one sequential linear program: least cost under limits that are nearly linear."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sheerleg._sweep.memory import Floats


class Linearised(NamedTuple):
    """How far a setting is past each limit, and the Jacobian of that. NaN rules the setting out."""

    excess: Floats
    rates: Floats


class Problem(NamedTuple):
    """Make `costs @ x` least, with x >= 0 and `uses @ x <= stocks`.

    Each limit belongs to one of `groups`, and the worst excess in a group is charged at that group's price.
    """

    linearise: Callable[[Floats], Linearised]
    costs: Floats
    groups: Any
    prices: Floats
    uses: Floats
    stocks: Floats

    def merit(self, x: Floats, at_x: Linearised) -> float:
        worst = np.where(self.groups[:, None] == np.arange(len(self.prices)), at_x.excess[:, None], 0)
        return float(self.costs @ x + self.prices @ worst.max(axis=0, initial=0))


def least_cost(
    problem: Problem, x: Floats, at_x: Linearised, reach: float, tolerance: float
) -> tuple[Floats, Linearised]:
    """The best setting found from `x`, in steps of at most `reach`, until they are shorter than `tolerance`."""
    from scipy.optimize import linprog

    groups, best = np.eye(len(problem.prices))[problem.groups], (problem.merit(x, at_x), x, at_x)
    for _ in range(60 if np.isfinite(best[0]) else 0):
        matrix = np.block([[at_x.rates, -groups], [problem.uses, np.zeros((len(problem.uses), groups.shape[1]))]])
        right = np.r_[at_x.rates @ x - at_x.excess, problem.stocks]
        bounds = [*zip((x - reach).clip(0), x + reach, strict=True), *[(0, None)] * groups.shape[1]]
        found = linprog(np.r_[problem.costs, problem.prices], matrix, right, bounds=bounds)
        # Where many settings are equally good, the present one stays.
        if found.x is None or found.fun is None or found.fun >= (1 - 1e-9) * problem.merit(x, at_x):
            break
        if (step := abs((tried := found.x[: len(x)].clip(0)) - x).max()) < tolerance:
            break
        at_tried = problem.linearise(tried)
        merit = problem.merit(tried, at_tried)
        # A step may be worse at first and good once corrected, so it is taken; but the next must then be shorter.
        reach = reach if merit < best[0] else step / 2
        if np.isfinite(merit):
            x, at_x = tried, at_tried
            best = min(best, (merit, x, at_x), key=lambda option: option[0])
    return best[1:]
