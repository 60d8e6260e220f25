"""Choi and Shin's worked figures."""

from itertools import pairwise
from typing import Any

import numpy as np

from sheerleg_kernels.rope_elongation import tensions
from sheerleg_kernels.safe_lifting import tensions_3d


def recompute(given: dict[str, Any]) -> dict[str, Any]:
    W, lugs = given["W"], np.ravel(given["lugs"])

    def elastic(psi: float, phi: float, cog: Any = given["cog"]) -> Any:
        return np.array(tensions(psi, 0, phi, given["H"], W, *lugs, *cog))

    def rigid(psi: float) -> float:
        return tensions_3d(psi, 0, 0, 0, W, *lugs, *given["cog"])[2]

    steps = list(pairwise(given["angles"]))
    table = {
        f"table_3_{row}_{column}": elastic(psi[0], phi[0]) - elastic(psi[1], phi[1])
        for row, psi in enumerate(steps, 1)
        for column, phi in enumerate(steps, 1)
    }
    symmetric = elastic(0, 0, np.mean(given["lugs"], axis=0))[0]
    return table | {"quarter": symmetric, "roll": rigid(1) - rigid(0), "wide_roll": rigid(6) - rigid(-6)}
