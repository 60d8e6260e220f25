"""A lines plan of a mesh, with a waterline or its faulty edges."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sheerleg._geometry.mesh import bounds_of, cut
from sheerleg._output.plots.style import COLOURS, FAULT_COLOUR, legend_below
from sheerleg._sweep.memory import Floats

_MOST_SHADED = 40_000
_VIEWS = {"profile": (0, 2), "plan": (0, 1), "body plan, from astern": (1, 2)}


def lines_plan(title: str, triangles: Floats, water: tuple[Any, float] | None = None, faults: Any = None) -> Figure:
    """`water` is the upward normal of the water's plane in the ship frame, and its distance from the origin."""
    figure = Figure(figsize=(12, 5.5), layout="constrained")
    figure.suptitle(title)
    panels = figure.subplot_mosaic([["profile", [*_VIEWS][2]], ["plan", [*_VIEWS][2]]], width_ratios=[2.6, 1])
    waterline = cut(triangles, *water) if water else None
    marks = {"waterline": (waterline, COLOURS[0]), "faulty edges": (faults, FAULT_COLOUR)}
    marks = {name: mark for name, mark in marks.items() if mark[0] is not None and len(mark[0])}
    for name, shown in _VIEWS.items():
        axes, into = panels[name], 3 - sum(shown)
        if len(triangles) <= _MOST_SHADED:
            axes.add_collection(PolyCollection(list(triangles[..., shown]), color="#e8e8e8", lw=0.3, rasterized=True))
        # Stations in every view, and buttocks or waterlines as well in the long ones.
        for axis in {0, into}:
            colour = "#555555" if axis == into else "#b0b0b0"
            draw_sections(axes, triangles, shown, axis, 21 if axis == 0 else 11, color=colour)
        for segments, colour in marks.values():
            axes.add_collection(LineCollection(list(segments[..., shown]), color=colour, lw=1.6))
        axes.autoscale()
        label_view(axes, name, shown)
    legend_below(figure, {name: Line2D([], [], color=colour) for name, (_, colour) in marks.items()})
    return figure


def draw_sections(axes: Axes, triangles: Floats, shown: tuple[int, int], axis: int, count: int, **style: Any) -> None:
    """Evenly spaced cuts across one axis of a mesh, in the view of the two axes that are `shown`."""
    low, high = bounds_of(triangles)[:, axis]
    for share in np.linspace(0.0013, 0.9987, count):
        line = cut(triangles, np.eye(3)[axis], low + share * (high - low))
        axes.add_collection(LineCollection(list(line[..., shown]), lw=0.5, **style))


def label_view(axes: Axes, title: str, shown: tuple[int, int]) -> None:
    """To scale, with port on the left in a view from astern."""
    across, up = ("xyz"[axis] for axis in shown)
    axes.set(title=title, xlabel=f"{across} [m]", ylabel=f"{up} [m]", aspect="equal", adjustable="datalim")
    axes.xaxis.set_inverted(across == "y")
    axes.grid(False)
