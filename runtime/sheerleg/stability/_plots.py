"""GZ curves, with the heeling levers and the criteria's areas."""

import itertools
import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sheerleg._output.plots.style import COLOURS, FAULT_COLOUR, SCALE, axis_label, fault_words, new_figure
from sheerleg._output.plots.sweeps import sweep_figure
from sheerleg.stability._checks import side_of
from sheerleg_kernels._stability import rule_angles

_MOST_CURVES = 12
_NAMES = {"gz": "GZ", "kn_keel": "KN about the keel", "kn": "KN about the origin"}
_MARKED_ANGLES = {"deck_edge_angle": ("deck edge under", ":"), "downflooding_angle": ("downflooding", "-.")}


def draw(result: xr.Dataset) -> Figure:
    result = result.sortby("heel")
    dims = result["gm"].dims
    if not dims:
        return _one_curve(result)
    if "limiting_kg" in result and len(dims) == 1 and result[dims[0]].dtype.kind == "f":
        return _limits(result)
    if result["gm"].size <= _MOST_CURVES or all(result[dim].dtype.kind != "f" for dim in dims):
        return _family(result)
    names = ["turn_margin", "turn_heel", "safe_speed"] if "turn_margin" in result else ["gm", "gz_max", "range"]
    return sweep_figure(result, {name: result[name] for name in names})


def _frame(axes: Axes, result: xr.Dataset, name: str = "gz") -> None:
    axes.axhline(0, color="black", linewidth=0.7)
    axes.set(xlabel=axis_label(result["heel"]), ylabel=axis_label(result[name], _NAMES[name]))


def _family(result: xr.Dataset) -> Figure:
    dims = result["gm"].dims
    # Curves at several displacements are cross curves too.
    crossed = float(result["displacement"].std()) > 1e-9 * float(result["displacement"].mean())
    figure, panels = new_figure(result, 1 + crossed)
    # A result stored by an earlier release has only `kn`.
    names = ["gz", "kn_keel" if "kn_keel" in result else "kn"]
    every = list(itertools.product(*(range(result.sizes[dim]) for dim in dims)))
    for number, index in enumerate(every):
        point = result.isel(dict(zip(dims, index, strict=True)))
        colour = COLOURS[number] if len(every) <= len(COLOURS) else SCALE(number / (len(every) - 1))
        label = ", ".join(f"{dim} = {point[dim].item():{'g' if point[dim].dtype.kind == 'f' else ''}}" for dim in dims)
        for axes, name in zip(panels, names, strict=False):
            axes.plot(point["heel"], point[name], color=colour, label=label if name == "gz" else None)
        if "heeling_lever" in point:
            panels[0].plot(point["heel"], point["heeling_lever"], "--", color=colour, linewidth=0.9)
    if "heeling_lever" in result:
        panels[0].plot([], [], "--", color="grey", label="heeling levers of the turn")
    for axes, name in zip(panels, names, strict=False):
        _frame(axes, result, name)
    figure.set_figheight(figure.get_figheight() + 0.12 * min(len(every), 2 * _MOST_CURVES))
    if len(every) <= 2 * _MOST_CURVES:
        figure.legend(loc="outside lower center", ncols=2, fontsize="small")
    return figure


def _limits(result: xr.Dataset) -> Figure:
    figure, (axes,) = new_figure(result, 1)
    x = result["displacement"] if np.nanstd(result["displacement"]) > 1e-9 else result[result["gm"].dims[0]]
    axes.plot(x, result["limiting_kg"], ".-", color=FAULT_COLOUR, label="limiting KG")
    for side, marker, name in ((-1, "<", "port"), (1, ">", "starboard")) if "limiting_side" in result else ():
        if (there := result["limiting_side"].values == side).any():
            axes.plot(x[there], result["limiting_kg"][there], marker, color=FAULT_COLOUR, label=f"set to {name}")
    axes.plot(x, result["kg"], ".-", color=COLOURS[0], label="KG as loaded")
    axes.set(xlabel=axis_label(x), ylabel="KG [m]")
    axes.legend()
    return figure


def _one_curve(result: xr.Dataset) -> Figure:
    figure, (axes,) = new_figure(result, 1)
    figure.set_figheight(5.6)
    heel, gz, side = result["heel"].values, result["gz"].values, result["side"].item()
    axes.plot(heel, gz, ".-" if len(heel) < 15 else "-", color=COLOURS[0], label="GZ", zorder=3)
    _frame(axes, result)
    if "heeling_lever" in result:
        label = f"heeling levers of the turn{side_of(result, 'turn_side')}"
        axes.plot(heel, result["heeling_lever"], "--", color=FAULT_COLOUR, label=label)
    fine = np.linspace(heel.min(), heel.max(), 1000)
    angle, lever = side * fine, np.interp(fine, heel, gz)
    ends = rule_angles(np.fmin(result["downflooding_angle"].item(), np.inf))

    def shade(start: float, stop: float, base: float, label: str, **style: Any) -> None:
        if (where := (angle >= start) & (angle <= stop)).any():
            axes.fill_between(fine, lever, side * base, where=where, label=label, linewidth=0, **style)

    if "criterion" in result.dims:
        shade(0, ends.first, 0, f"area to 30°: {result['area_30']:.3f} m rad", color=COLOURS[4], alpha=0.35)
        shade(ends.first, ends.second, 0, f"30° to 40°: {result['area_30_40']:.3f} m rad", color=COLOURS[2], alpha=0.35)
    if "gust_lever" in result:
        gust, areas = result["gust_lever"].item(), result.sel(criterion="weather_area")
        a, b = areas["required"].item(), areas["actual"].item()
        axes.axhline(side * result["wind_lever"].item(), color=COLOURS[1], linewidth=1, label="steady wind")
        axes.axhline(side * gust, color=COLOURS[1], linewidth=1, linestyle="--", label="gust")
        above = angle[side * lever > gust]
        sides = result["worse_side"].sel(criterion=["wind_heel", "weather_area"]) if "worse_side" in result else side
        if np.any(sides == -side):
            # These are not the areas on the side that is shaded.
            there = side_of(result, "worse_side", criterion="weather_area")
            axes.plot([], [], " ", label=f"a, b{there}: {a:.3f}, {b:.3f} m rad")
        elif len(above) and np.isfinite(a):
            rolled = result["actual"].sel(criterion="wind_heel").item() - result["roll_angle"].item()
            label = f"a: {a:.3f} m rad" + ("" if rolled >= angle.min() else ", partly off the plot")
            start, stop = above.min(), min(ends.gust, above.max())
            shade(rolled, start, gust, label, facecolor="none", edgecolor=FAULT_COLOUR, hatch="\\\\\\")
            shade(start, stop, gust, f"b: {b:.3f} m rad", facecolor="none", edgecolor="grey", hatch="//")
    for name, (label, line) in _MARKED_ANGLES.items():
        if angle.min() <= (at := result[name].item()) <= angle.max():
            axes.axvline(side * at, color="grey", linestyle=line, label=f"{label}: {at:.1f}°")
    if angle.min() <= (at := result["gz_max_angle"].item()) <= angle.max():
        label = f"greatest: {result['gz_max']:.3f} m at {at:.1f}°"
        axes.plot(side * at, side * result["gz_max"].item(), "o", color="black", markersize=4, zorder=4, label=label)
    if result["status"]:
        failed = result["criterion"].values[~(result["margin"].values >= 0)] if "margin" in result else ()
        names = ", ".join(name + side_of(result, "worse_side", criterion=name) for name in failed)
        title = "\n".join([fault_words(result), *textwrap.wrap(names and f"not met: {names}", 80)])
        axes.set_title(title, color=FAULT_COLOUR)
    figure.legend(loc="outside lower center", ncols=3, fontsize="small")
    return figure
