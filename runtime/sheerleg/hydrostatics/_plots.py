"""Hydrostatic curves, or the hull and its waterline."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from sheerleg._case.recorded import case_of, require_same_meshes
from sheerleg._geometry.build import build
from sheerleg._output.plots.lines_plan import lines_plan
from sheerleg._output.plots.style import COLOURS, axis_label, beyond_noise, new_figure
from sheerleg._output.plots.sweeps import sweep_figure
from sheerleg.hydrostatics._account import attitude
from sheerleg_kernels.clipping import rotation

_CURVES = [
    ["displacement"],
    ["lcb", "lcf"],
    ["vcb", "km"],
    ["kml"],
    ["waterplane_area", "wetted_area"],
    ["tpc"],
    ["mct"],
    ["cb", "cp", "cm", "cw"],
]


def draw(result: xr.Dataset) -> Figure:
    dims = result["volume"].dims
    if not dims:
        return _waterline(result)
    if dims == ("draft",):
        return _curves(result.sortby("draft"))
    held = ["displacement", "lcb", "tcb", "vcb", "km", "waterplane_area"]
    names = ["draft", "heel", "trim", "gm"] if "gm" in result else held
    return sweep_figure(result, {name: result[name] for name in names})


def beside_arrangement(result: xr.Dataset) -> None:
    """One attitude has nothing more to show."""


def _curves(result: xr.Dataset) -> Figure:
    """With draft running up the page, as is the custom."""
    figure, panels = new_figure(result, len(_CURVES))
    line = ".-" if result.sizes["draft"] < 15 else "-"
    for axes, names in zip(panels, _CURVES, strict=True):
        for name, colour in zip(names, COLOURS, strict=False):
            axes.plot(result[name], result["draft"], line, color=colour, label=name)
        axes.set(xlabel=axis_label(result[names[0]], ", ".join(names)), ylabel=axis_label(result["draft"]))
        axes.locator_params(axis="x", nbins=5)
        if len(names) > 1:
            axes.legend()
        axes.set_xlim(beyond_noise(axes.get_xlim()))
    return figure


def _waterline(result: xr.Dataset) -> Figure:
    case = case_of(result)
    require_same_meshes(result)
    mesh = build(case.hull)
    draft, heel, trim = attitude(case, result)[:3]
    up = np.array(rotation(heel, trim)[6:])
    mark = [mesh.bounds[:, 0].mean() if case.draft_x is None else case.draft_x, 0, draft]
    title = f"{case.title or 'Hull'}: draft {draft:z.3f} m, heel {heel:z.2f}°, trim {trim:z.2f}°"
    return lines_plan(title, mesh.triangles, (up, float(up @ mark)))
