"""Small linear systems in compiled code, which cannot allocate or call LAPACK."""

import math

from sheerleg._sweep.jit import inlined
from sheerleg._sweep.memory import Floats


@inlined
def downhill(system: Floats, size: int, least: float) -> float:
    """Solve stiffness * step = load by Cholesky's method, and return the lowest pivot.

    `system` holds the lower triangle, and the load in the row after it, which becomes the step. A pivot is raised to
    `least`, and a negative one changes its sign, so the step lowers the energy even where the balance is unstable.
    """
    lowest = math.inf
    for j in range(size):
        pivot = system[j, j]
        for k in range(j):
            pivot -= system[j, k] ** 2
        lowest = min(lowest, pivot)
        system[j, j] = 1 / math.sqrt(max(abs(pivot), least))
        for i in range(j + 1, size + 1):
            entry = system[i, j]
            for k in range(j):
                entry -= system[i, k] * system[j, k]
            system[i, j] = entry * system[j, j]
    for j in range(size - 1, -1, -1):
        entry = system[size, j]
        for k in range(j + 1, size):
            entry -= system[k, j] * system[size, k]
        system[size, j] = entry * system[j, j]
    return lowest
