"""The stability's part of a report."""

import xarray as xr
from matplotlib.figure import Figure

from sheerleg._case.limits import MIN, Extreme, Residual
from sheerleg._output.plots.arrangement import arrangement
from sheerleg._statics import examine
from sheerleg._sweep.run import Options
from sheerleg.stability._case import Stability
from sheerleg.stability._solver import FREE_SURFACE


def answers(case: Stability) -> list[Extreme]:
    words = {
        "gz_max": "least peak of GZ",
        "gz_max_angle": "least angle of that peak",
        "range": "least range of stability",
        "downflooding_angle": "least downflooding angle",
        "limiting_kg": "least limiting KG",
        "safe_speed": "least safe speed in the turn",
    }
    return [Extreme(text, name, MIN) for name, text in words.items()]


def alone(case: Stability) -> Stability:
    return case.model_copy(update={"criteria": None, "turn": None})


def _upright(case: Stability) -> examine.Attitude:
    result = alone(case).model_copy(update={"heel": (0.0,)})._run(None, Options())
    return examine.Attitude(result["draft"].item(), 0.0, result["heeled_trim"].item(), case.draft_x)


def drawing(case: Stability, single: xr.Dataset) -> Figure:
    return arrangement(case, _upright(case), {"opening": {one.name: one.at for one in case.opening}})[0]


def assumptions(case: Stability) -> list[str]:
    liquids = {
        "exact": "Each tank's liquid is level at every attitude.",
        "second-moment": "Liquids are frozen, and G is raised by the second moments of their surfaces.",
        "none": "Liquids are frozen, with no correction for their free surfaces.",
    }
    found = {
        "The water is calm, and she is " + ("free to trim." if case.trim is None else "held at the given trim."): True,
        liquids[case.free_surface].removesuffix(".") + ", unless free_surface is varied.": case.tank,
        "No opening is given, so water cannot get in at any heel.": not case.opening,
        "Sinkage under way is a suction at G with a trimming couple, which stay the same as she heels.": case.sinkage,
        "The turn is steady, and either way. The swing as it starts, and water on deck, are left out.": case.turn,
        "Each criterion, and the limiting KG, is for the worse side: see worse_side in Results.": case.criteria,
        "The IS Code's constants are from secondary sources, and some are unchecked: see the manual.": case.criteria,
    }
    return [*examine.assumptions(case), *(text for text, holds in found.items() if holds)]


def residuals(case: Stability, single: xr.Dataset) -> tuple[str, list[Residual]]:
    still = case.model_copy(update={"sinkage": None})
    found = examine.examined(still, _upright(still), free_surface=FREE_SURFACE[case.free_surface])[1]
    how = "Weight less buoyancy, upright and with no way on, worked out again at the solver's draft and trim"
    return how, found[: 2 if case.trim is None else 1]
