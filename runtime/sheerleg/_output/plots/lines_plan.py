"""A lines plan of a mesh, with a waterline or its faulty edges."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sheerleg._geometry.mesh import bounds_of, cut
from sheerleg._output.plots.style import COLOURS, FAULT_COLOUR
from sheerleg._sweep.memory import Floats

_MOST_SHADED = 40_000
_VIEWS = {"profile": (0, 2, 1), "plan": (0, 1, 2), "body plan, from astern": (1, 2, 0)}


def lines_plan(title: str, triangles: Floats, water: tuple[Any, float] | None = None, faults: Any = None) -> Figure:
    """`water` is the upward normal of the water's plane in the ship frame, and its distance from the origin."""
    low, high = bounds_of(triangles)
    figure = Figure(figsize=(12, 5.5), layout="constrained")
    figure.suptitle(title)
    panels = figure.subplot_mosaic([["profile", [*_VIEWS][2]], ["plan", [*_VIEWS][2]]], width_ratios=[2.6, 1])
    waterline = cut(triangles, *water) if water else None
    marks = {"waterline": (waterline, COLOURS[0]), "faulty edges": (faults, FAULT_COLOUR)}
    marks = {name: mark for name, mark in marks.items() if mark[0] is not None and len(mark[0])}
    for name, (across, up, into) in _VIEWS.items():
        axes, shown = panels[name], [across, up]
        if len(triangles) <= _MOST_SHADED:
            axes.add_collection(PolyCollection(list(triangles[..., shown]), color="#e8e8e8", lw=0.3, rasterized=True))
        # Stations in every view, and buttocks or waterlines as well in the long ones.
        for axis in {0, into}:
            for share in np.linspace(0.0013, 0.9987, 21 if axis == 0 else 11):
                line = cut(triangles, np.eye(3)[axis], low[axis] + share * (high - low)[axis])
                axes.add_collection(
                    LineCollection(list(line[..., shown]), color="#555555" if axis == into else "#b0b0b0", lw=0.5)
                )
        for segments, colour in marks.values():
            axes.add_collection(LineCollection(list(segments[..., shown]), color=colour, lw=1.6))
        axes.autoscale()
        axes.set_aspect("equal", adjustable="datalim")
        axes.set(title=name, xlabel=f"{'xyz'[across]} [m]", ylabel=f"{'xyz'[up]} [m]")
        axes.grid(False)
        axes.xaxis.set_inverted(across == 1)
    if marks:
        handles = [Line2D([], [], color=colour) for _, colour in marks.values()]
        figure.legend(handles, marks, loc="outside lower center", ncols=2)
    return figure
