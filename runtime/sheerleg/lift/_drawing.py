"""A lift's rigging, in plan and elevation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sheerleg._output.plots.style import COLOURS, FAULT_COLOUR
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg.lift._case import Lift
from sheerleg_kernels.hanging import rotation

_VIEWS = {"Plan": [0, 1], "From starboard": [0, 2], "From ahead": [1, 2]}


def rigging(panels: Sequence[Axes], result: xr.Dataset, case: Lift) -> None:
    for axes, view in zip(panels, _VIEWS.items(), strict=True):
        _view(axes, result, case, *view)


def attitude(result: xr.Dataset, case: Lift) -> tuple[Floats, Floats]:
    """Her rotation, and G in the world."""
    hangs = case.model == "hanging"
    given = {"heel": case.heel, "trim": case.trim, "yaw": 0.0}
    angles = [result[name].item() if name in result.data_vars else angle for name, angle in given.items()]
    turn = np.reshape(on_arrays(rotation)(*angles), (3, 3))
    return turn, result["position"].values if hangs else turn @ _cog(case)


def _cog(case: Lift) -> Floats:
    """Load cells may be there to find it."""
    return np.array(case.cog or np.mean([rope.lug for rope in case.rope], axis=0))


def _view(axes: Axes, result: xr.Dataset, case: Lift, title: str, shown: list[int]) -> None:
    hangs, cog, (turn, centre) = case.model == "hanging", _cog(case), attitude(result, case)
    lugs = centre + (np.array([rope.lug for rope in case.rope]) - cog) @ turn.T
    top = lugs[:, 2].max() + 0.5 * np.ptp(lugs, axis=0).max()
    top = case.hook_height if case.model == "elastic" and not case.load_cells else top
    hooks = np.array([rope.hook for rope in case.rope]) if hangs else np.c_[lugs[:, :2], np.full(len(lugs), top)]
    ring = lugs[np.argsort(np.arctan2(*(lugs - lugs.mean(axis=0))[:, 1::-1].T))]
    for corner, following in zip(ring, np.roll(ring, 1, axis=0), strict=True):
        axes.fill(*np.array([corner, following, centre])[:, shown].T, color="#dddddd", linewidth=0.5)
    tensions = result["tension"].values if "tension" in result else np.ones(len(lugs))
    names: dict[Any, list[str]] = {}
    size = np.ptp(np.r_[lugs, hooks], axis=0).max() or 1
    for rope, lug, hook, tension in zip(case.rope, lugs, hooks, tensions, strict=True):
        colour = FAULT_COLOUR if tension <= 0 else COLOURS[rope.tension is not None]
        axes.plot(*np.array([lug, hook])[:, shown].T, ":" if tension <= 0 else "-", color=colour, linewidth=1.2)
        axes.plot(*hook[shown], "v", color=COLOURS[5], markersize=0 if case.model == "rigid" else 4)
        axes.plot(*lug[shown], "o", color=colour, markersize=5)
        near = next((at for at in names if np.hypot(*(lug[shown] - at)) < 0.05 * size), tuple(lug[shown]))
        names.setdefault(near, []).append(rope.name)
    for at, together in names.items():
        axes.annotate("\n".join(together), at, (0, -6), textcoords="offset points", ha="center", va="top", fontsize=8)
    if case.cog:
        axes.plot(*centre[shown], "P", color=COLOURS[5])
        axes.annotate("G", tuple(centre[shown]), (5, 3), textcoords="offset points", fontsize=8)
    axes.set(title=title, xlabel=f"{'XYZ'[shown[0]]} [m]", ylabel=f"{'XYZ'[shown[1]]} [m]")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.15)
