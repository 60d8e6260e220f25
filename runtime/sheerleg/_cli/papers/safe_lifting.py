"""Shin and Choi's worked figures."""

from typing import Any

import numpy as np

from sheerleg_kernels.safe_lifting import tensions_2d, tensions_3d


def recompute(given: dict[str, Any]) -> dict[str, Any]:
    def three(case: str, phi: float = 0, T3: float = 0) -> Any:
        return np.array(tensions_2d(phi, T3, given["W"], *np.ravel(given[case])))

    def four(case: str, psi: float = 0, T4: float = 0) -> Any:
        return np.array(tensions_3d(psi, 0, 0, T4, given["W"], *np.ravel(given[case])))

    (x1, x2, first, xc), second = np.array(given["case_1"])[:, 0], given["case_2"][2][0]
    return {
        "slopes": three("case_1", T3=1) - three("case_1"),
        "case_1": three("case_1") - three("case_1", T3=20),
        "case_2": three("case_2") - three("case_2", T3=20),
        "pitch": three("case_1", phi=1) - three("case_1"),
        "spacing": [first - x1, x2 - first, second - x1, x2 - second],
        "from_g": [first - xc, xc - second, first + second - 2 * xc],
        "fourth": four("upright", T4=1) - four("upright"),
        "roll": abs(four("upright", psi=1) - four("upright")),
        "wide_roll": (four("upright", psi=6) - four("upright", psi=-6))[2],
        "capsized": abs(four("capsized", psi=1) - four("capsized"))[1:],
        "capsized_spacing": given["capsized"][0][2] - given["capsized"][3][2],
    }
