"""A ship's arrangement in three views: her outline, the water, her weights and tanks, and other points."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from sheerleg._case.ship import ShipCase
from sheerleg._geometry.mesh import cut
from sheerleg._output.plots.lines_plan import draw_sections, label_view
from sheerleg._output.plots.style import COLOURS, FAULT_COLOUR, legend_below
from sheerleg._statics.examine import Attitude
from sheerleg._statics.vessel import tank_mesh, vessel_of
from sheerleg_kernels.clipping import rotation

_VIEWS = {"profile": (0, 2), "plan": (0, 1), "from astern": (1, 2)}
_MARKERS = [("black", "o"), (FAULT_COLOUR, "^"), (COLOURS[2], "s")]
_MOST_NAMED = 12
Points = Mapping[str, Sequence[float]]


def arrangement(case: ShipCase, at: Attitude, marks: Mapping[str, Points], extra: bool = False) -> tuple[Figure, Any]:
    """In the ship's own axes, so that it is the water that slopes. `extra` adds an empty panel, and returns it."""
    vessel, figure = vessel_of(case), Figure(figsize=(9.5, 4.6 + 2.8 if extra else 4.6), layout="constrained")
    rows: Any = [["profile", "from astern"], ["plan", "from astern"], *([["extra", "extra"]] if extra else [])]
    panels = figure.subplot_mosaic(rows, width_ratios=[2.6, 1], height_ratios=[1, 1, 1.4][: len(rows)])
    triangles = vessel.hull.triangles
    up = np.array(rotation.py_func(at.heel, at.trim)[6:])
    water = cut(triangles, up, up @ [vessel.ship.origin[0] if at.draft_x is None else at.draft_x, 0, at.draft])
    kinds = {"weight": {one.name: one.cog for one in case.weight}, **marks}
    legend: dict[str, Any] = {"waterline": Line2D([], [], color=COLOURS[0])}
    for view, shown in _VIEWS.items():
        axes = panels[view]
        draw_sections(axes, triangles, shown, 3 - sum(shown), 11, color="#999999", rasterized=True)
        axes.add_collection(LineCollection(list(water[..., shown]), color=COLOURS[0], lw=1.4, rasterized=True))
        for tank in case.tank:
            corner, far = tank_mesh(tank, case.hull).bounds[:, shown]
            axes.add_patch(Rectangle(tuple(corner), *far - corner, facecolor=(COLOURS[4], 0.25), edgecolor=COLOURS[4]))
            legend["extent of a tank"] = Patch(facecolor=(COLOURS[4], 0.25), edgecolor=COLOURS[4])
        for (kind, points), (colour, marker) in zip(kinds.items(), _MARKERS, strict=False):
            if points:
                places = np.array(list(points.values()))[:, shown]
                (legend[kind],) = axes.plot(*places.T, marker, color=colour, markersize=4)
        axes.margins(0.04, 0.15)
        label_view(axes, view, shown)
    _annotate(panels["profile"], [(name, at[0], at[2]) for points in kinds.values() for name, at in points.items()])
    middles = [(tank.name, *tank_mesh(tank, case.hull).bounds.mean(axis=0)[:2]) for tank in case.tank]
    _annotate(panels["plan"], middles, spread=False)
    legend_below(figure, legend)
    return figure, panels.get("extra")


def _annotate(axes: Axes, points: list[Any], spread: bool = True) -> None:
    """Names are `spread` evenly along the top, in the order of their points, so that they do not overlap."""
    for place, (name, *at) in enumerate(sorted(points, key=lambda one: one[1]) if len(points) <= _MOST_NAMED else ()):
        leader: dict[str, Any] = {
            "xytext": ((place + 0.5) / len(points), 0.93 if place % 2 or len(points) < 5 else 0.06),
            "textcoords": "axes fraction",
            "arrowprops": {"arrowstyle": "-", "linewidth": 0.4},
        }
        axes.annotate(name, tuple(at), ha="center", va="center", fontsize=7.5, **(leader if spread else {}))
