"""The limits on a ship's stability, and what a case leaves unchecked."""

import numpy as np
import xarray as xr

from sheerleg._case.limits import MIN, Extreme, Limit, ends
from sheerleg.stability._case import Stability
from sheerleg.stability._flags import SIDES


def limits(case: Stability, result: xr.Dataset) -> list[Limit]:
    words = "least margin of GZ in the turn" + side_of(result, "turn_side")
    found = [Limit(Extreme(words, "turn_margin", MIN), 0.0, needed=True, flagged=True)]
    for name in map(str, result["criterion"].values if case.criteria else ()):
        asked = abs(ends(result, "required")[1].sel(criterion=name))
        words = f"least margin on criterion {name} ({asked['clause'].item()})"
        extreme = Extreme(words + side_of(result, "worse_side", criterion=name), "margin", MIN, {"criterion": name})
        scale = float(np.fmax.reduce(asked.values, axis=None))
        found.append(Limit(extreme, 0.0, scale, asked["unit"].item(), needed=True, flagged=True))
    return [*found, Limit(Extreme("least GM", "gm", MIN), 0.0, flagged=True)]


def side_of(result: xr.Dataset, name: str, **pick: str) -> str:
    """In words, the side that a single run gives. In a sweep it can differ from point to point."""
    sides = result[name].sel(pick) if name in result else None
    return "" if sides is None or sides.ndim else SIDES.get(sides.item(), "")


def unchecked(case: Stability, result: xr.Dataset) -> str:
    found = {
        "the intact stability criteria, since the case has no [criteria]": not case.criteria,
        "how she floats at her own trim, since `trim` is held": case.trim is not None,
    }
    return "; ".join(text for text, holds in found.items() if holds)
