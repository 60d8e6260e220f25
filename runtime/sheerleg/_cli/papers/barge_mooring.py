"""Park, Kim, Moon and Jang's worked figures."""

from typing import Any

import numpy as np

import sheerleg
from sheerleg_kernels import barge_mooring as paper
from sheerleg_kernels.waves import wavenumber


def recompute(given: dict[str, Any]) -> dict[str, Any]:
    parts = given["parts"]

    def summed(prefix: str) -> Any:
        """Volume, its two moments, and its centre."""
        total = np.zeros(5)
        for name, (_, _, volume, x, y) in parts.items():
            if name.startswith(prefix):
                total[:] = paper.add_part(total[0], total[1], total[2], volume, 1, x, y)
        return total

    (stern, stem), groups = given["drafts"], np.array([summed(prefix) for prefix in ("A1", "A2", "A3", "A")])
    trim = paper.trim_from_drafts(stern, stem, given["length"])
    hull = dict(sheerleg.example("barge-after"))["hull"]
    afloat = sheerleg.Hydrostatics(hull=hull, draft=(stern + stem) / 2, trim=-trim).run()
    k = wavenumber(given["frequency"], given["depth"], 9.80665)
    before, after, peaks = np.array(given["before"]), np.array(given["after"]), np.array(given["peaks"])
    each = np.abs([summed(name) for name in parts])
    return {
        "trim": trim,
        "weight": afloat["volume"].item(),
        "whole": sum(given["volumes"]),
        "gain": given["volumes"][1] - given["built"],
        "volumes": [area * breadth for area, breadth, *_ in parts.values()],
        # A21 has the base and height of A13.
        "triangle": parts["A13"][0],
        "x_moments": each[:, 1],
        "y_moments": each[:, 2],
        **dict(zip(("sums", "x_sums", "y_sums", "x_centres", "y_centres"), groups.T, strict=True)),
        "wavenumber": [k, k],
        **dict(zip(("wind_rise", "current_rise", "peak_rise"), after - before, strict=True)),
        "line_share": 100 * 1.5 / np.array([524, 1500]),
        "falls": 100 * (1 - peaks[1:3] / peaks[0]),
        "rises": 100 * (after / before - 1),
        "short_line": 100 * (peaks[0] / peaks[3] - 1),
    }
