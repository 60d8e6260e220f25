"""The limits on a ship's stability, and what a case leaves unchecked."""

import numpy as np
import xarray as xr

from sheerleg._output.limits import MIN, Extreme, Limit, ends
from sheerleg.stability._case import Stability


def limits(case: Stability, result: xr.Dataset) -> list[Limit]:
    found = [Limit(Extreme("least margin of GZ in the turn", "turn_margin", MIN), 0.0, needed=True)]
    for name in map(str, result["criterion"].values if case.criteria else ()):
        asked = abs(ends(result, "required")[1].sel(criterion=name))
        extreme = Extreme(
            f"least margin on criterion {name} ({asked['clause'].item()})", "margin", MIN, {"criterion": name}
        )
        scale = float(np.fmax.reduce(asked.values, axis=None))
        found.append(Limit(extreme, 0.0, scale, asked["unit"].item(), needed=True))
    return [*found, Limit(Extreme("least GM", "gm", MIN), 0.0)]


def unchecked(case: Stability, result: xr.Dataset) -> str:
    return "" if case.criteria else "the intact stability criteria, since the case has no [criteria]"
