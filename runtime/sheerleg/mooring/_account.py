"""A mooring's part of a report."""

import math

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from sheerleg._case.limits import MAX, MIN, Extreme, Residual
from sheerleg._output.plots.arrangement import arrangement
from sheerleg._output.plots.style import COLOURS
from sheerleg._statics import examine
from sheerleg._statics.loading import FROZEN
from sheerleg._statics.vessel import vessel_of
from sheerleg._sweep.jit import on_arrays
from sheerleg.mooring._case import Mooring
from sheerleg_kernels.mooring import on_heading


def answers(case: Mooring) -> list[Extreme]:
    return [
        Extreme("greatest peak tension", "peak_tension", MAX),
        Extreme("greatest peak that one seed in ten passes", "peak_ninetieth", MAX),
        Extreme("greatest mean tension", "mean_tension", MAX),
        Extreme("greatest uplift on an anchor", "anchor_uplift", MAX),
        Extreme("least freeboard", "least_freeboard", MIN),
    ]


def alone(case: Mooring) -> Mooring:
    return case.model_copy(update={"sea": case.sea.model_copy(update={"seeds": 1})})


def _afloat(case: Mooring) -> tuple[examine.Attitude, list[Residual]]:
    return examine.examined(case, examine.Attitude(math.nan, 0.0, 0.0, case.draft_x), free_surface=FROZEN)


def drawing(case: Mooring, single: xr.Dataset) -> Figure:
    at, lines = _afloat(case)[0], {path.removeprefix("line."): line for path, line in case._lines.items()}
    figure, axes = arrangement(case, at, {"fairlead": {name: one.fairlead for name, one in lines.items()}}, extra=True)
    (aft, *_, keel), (fore, *_, deck) = vessel_of(case).bounds
    seabed, anchors = at.draft - case.sea.depth, [aft, fore]
    axes.fill([aft, fore, fore, aft], [keel, keel, deck, deck], color="#cccccc")
    for (name, line), span in zip(lines.items(), np.atleast_1d(single["span"].values), strict=True):
        ahead, _ = on_arrays(on_heading)(float(span), line.heading)
        anchors.append(line.fairlead[0] + ahead)
        axes.plot([line.fairlead[0], anchors[-1]], [line.fairlead[2], seabed], "--v", color=COLOURS[1], markevery=[1])
        label = f"{name}: {span:.1f} m away" + (f", bearing {line.heading:g}°" if line.heading else "")
        axes.annotate(
            label, (anchors[-1], seabed), (0, -8), textcoords="offset points", ha="center", va="top", size=7.5
        )
    for level, colour in ((at.draft, COLOURS[0]), (seabed, "black")):
        axes.axhline(level, color=colour, linewidth=1)
    axes.set(title="anchors, with each line drawn as its chord", xlabel="x [m]", ylabel="z [m], stretched")
    axes.margins(0.1, 0.2)
    axes.grid(False)
    return figure


def assumptions(case: Mooring) -> list[str]:
    always = [
        "She moves in surge, heave and pitch alone, in head seas. Sheering on one line can govern, and is left out.",
        "Waves are linear, and the hull does not disturb them. Gusts, drift forces and slamming are left out.",
        "Lines have no mass or drag of their own, anchors hold, and the seabed is flat and has no friction.",
        "Added mass and damping are constant. Those that the case leaves out are rough defaults: see Results.",
    ]
    return [examine.ASSUMPTIONS[0], *always, *(["The liquid in tanks does not move."] if case.tank else [])]


def residuals(case: Mooring, single: xr.Dataset) -> tuple[str, list[Residual]]:
    found = [one._replace(words=f"{one.words}, floating free") for one in _afloat(case)[1][:2]]
    found.append(
        Residual("load where she starts, with her lines", float(single["start_residual"]), "tf", found[0].scale)
    )
    if case.motion.check:
        error, peak = float(single["peak_error"].max(skipna=False)), float(single["peak_tension"].max())
        found.append(Residual("change of the peak with 30 times the tolerance", error, "tf", peak))
    return "A moving hull is not in balance. These are the balances that the run starts from, and its error", found
