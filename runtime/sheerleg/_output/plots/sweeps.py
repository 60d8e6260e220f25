"""The figure of a sweep: lines, a family of lines, a map, or an envelope."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from sheerleg._case.limits import Limit, limits_of, within
from sheerleg._output.plots.style import (
    COLOURS,
    FAULT_COLOUR,
    SCALE,
    axis_label,
    beyond_noise,
    fault_words,
    legend_below,
    new_figure,
)

_MOST_IN_LEGEND, _FINEST_MAP = 9, 400


def sweep_figure(result: xr.Dataset, series: Mapping[str, xr.DataArray], checked: xr.Dataset | None = None) -> Figure:
    """Lines for one varied input; for two, a family of lines or a map; and for more, the envelope.

    The input with the most values runs along x. The limits are those of `checked`, if `result` is only a part of it.
    """
    first, checked = next(iter(series.values())), result if checked is None else checked
    along = max(reversed(first.dims), key=lambda dim: (first[dim].dtype.kind not in "OUT", first.sizes[dim]))
    others = [dim for dim in first.dims if dim != along and first.sizes[dim] > 1]
    single = {dim: 0 for dim in first.dims if dim != along and dim not in others}
    x, limits = first[along], limits_of(checked)
    order = np.argsort(x.values, kind="stable")

    def arranged(array: xr.DataArray) -> Any:
        return array.isel(single).transpose(*others, along).values[..., order]

    flagged = arranged((result["status"] != 0).broadcast_like(first))
    mapped = len(others) == 1 and len(np.unique(first[others[0]])) > _MOST_IN_LEGEND and len(np.unique(x)) > 1
    together = not others and len({one.name for one in series.values()}) == 1
    figure, panels = new_figure(result, 1 if together else len(series))
    figure.set_figwidth(figure.get_figwidth() * (1.2 if mapped and len(panels) > 1 else 1))
    legend: dict[str, Any] = {}
    safe = arranged(within(checked, limits, first.dims).broadcast_like(first)) if mapped else None
    for index, (name, array) in enumerate(series.items()):
        axes, y = panels[0 if together else index], arranged(array)
        colour = COLOURS[index % len(COLOURS) if together else 0]
        axes.set(xlabel=axis_label(x), ylabel=axis_label(first[others[0]] if mapped else array))
        if not together and name != array.name:
            axes.set_title(name)
        if mapped:
            legend |= _map(axes, x.values[order], first[others[0]].values, y, safe, flagged, axis_label(array))
            continue
        if not others:
            dashes = ["-", "--", "-."][index // len(COLOURS) % 3] if together else "-"
            line = _line(axes, x.values[order], y, flagged, colour, dashes)
            legend |= {name: line} if together else {}
        elif len(others) == 1:
            legend |= _family(axes, x.values[order], y, flagged, first[others[0]])
        else:
            legend |= _envelope(axes, x.values[order], y, flagged, others)
    for index, array in enumerate({} if mapped else series.values()):
        legend |= draw_limits(panels[0 if together else index], array, limits)
    if flagged.any() and not mapped:
        legend[f"dotted or missing: {fault_words(result)}"] = Line2D([], [], color="grey", linestyle=":")
    legend_below(figure, legend)
    return figure


def draw_limits(axes: Axes, array: xr.DataArray, limits: list[Limit]) -> dict[str, Any]:
    """Those on this array, as level lines. A limit of zero is drawn only where it is passed. Returns their legend."""
    legend = {}
    for limit in limits:
        if limit.applies_to(array) and (limit.bound or axes.dataLim.y0 <= 0):
            line = axes.axhline(float(limit.bound), color=FAULT_COLOUR, linestyle="--", linewidth=1)
            legend[f"limit: {limit.bound:.4g} {array.attrs.get('units', '1')}".removesuffix(" 1")] = line
    axes.set_ylim(beyond_noise(axes.get_ylim()))
    return legend


def _line(axes: Axes, x: Any, y: Any, flagged: Any, colour: Any, style: str = "-") -> Line2D:
    """A line that is dotted where the status is not ok."""
    if flagged.any():
        axes.plot(x, y, ":", color=colour, marker="x" if len(x) == 1 else "")
    good = ~flagged
    alone = good & ~np.r_[False, good[:-1]] & ~np.r_[good[1:], False]
    axes.plot(x[alone], y[alone], "o", color=colour, markersize=4)
    return axes.plot(x, np.where(good, y, np.nan), style, color=colour)[0]


def _family(axes: Axes, x: Any, y: Any, flagged: Any, family: xr.DataArray) -> dict[str, Any]:
    values, unit = family.values, f" {family.attrs.get('units', '1')}".removesuffix(" 1")
    legend, few = {}, values.dtype.kind in "OUT" or len(values) <= 4
    for place, i in enumerate(range(len(values)) if values.dtype.kind in "OUT" else np.argsort(values)):
        colour = COLOURS[place % len(COLOURS)] if few else SCALE(Normalize(values.min(), values.max())(values[i]))
        label = values[i] if values.dtype.kind in "OUT" else f"{values[i]:g}{unit}"
        legend[f"{family.name} = {label}"] = _line(axes, x, y[i], flagged[i], colour)
    return legend


def _map(axes: Axes, x: Any, y: Any, values: Any, safe: Any, flagged: Any, label: str) -> dict[str, Any]:
    """Filled contours. What is not safe is paler and hatched, and what is only flagged is dotted."""
    (x, columns), (y, rows) = (np.unique(axis, return_index=True) for axis in (x, y))
    values, unsafe, flagged = (one[np.ix_(rows, columns)] for one in (values, ~safe, flagged))
    for axis, size in enumerate(values.shape):
        # A thinned map keeps every unsafe point.
        starts = np.unique(np.linspace(0, size - 1, min(size, _FINEST_MAP)).astype(int))
        unsafe, flagged = (np.logical_or.reduceat(one, starts, axis) for one in (unsafe, flagged))
        values, y, x = values.take(starts, axis), y if axis else y[starts], x[starts] if axis else x
    figure, known = axes.get_figure(root=True), np.isfinite(values)
    assert figure
    if known.any():
        low, high = np.percentile(values[known], [0, 100])
        if (safe_values := values[known & ~unsafe]).size and np.ptp(safe_values):
            # Near a singular attitude a few huge values would take the whole scale.
            room = np.ptp(safe_values)
            low, high = max(low, safe_values.min() - room), min(high, safe_values.max() + room)
        levels = MaxNLocator(10).tick_values(*beyond_noise((low, high)))
        filled = axes.contourf(x, y, np.ma.masked_invalid(values), levels, cmap=SCALE, extend="both")
        figure.colorbar(filled, ax=axes, label=label)
    axes.grid(False)
    legend = {"clear: safe": Patch(facecolor=SCALE(0.6))} if not unsafe.all() else {}
    marks = {
        "hatched: past a limit, or no answer": (unsafe, "////", FAULT_COLOUR, (1, 1, 1, 0.55)),
        "dotted: within the limits, with a warning": (flagged & ~unsafe, "..", "black", (1, 1, 1, 0)),
    }
    for name, (where, hatch, colour, wash) in marks.items():
        if where.any():
            # The edge lies at the last safe point, and not halfway to the first unsafe one.
            region = axes.contourf(x, y, where.astype(float), [0.01, 2], colors=[wash], hatches=[hatch])
            region.set(edgecolor=colour, linewidth=1)
            legend[name] = Patch(facecolor="white", edgecolor=colour, hatch=hatch)
    return legend


def _envelope(axes: Axes, x: Any, y: Any, flagged: Any, over: list[Any]) -> dict[str, Any]:
    inner = tuple(range(len(over)))
    low, high = np.fmin.reduce(y, axis=inner), np.fmax.reduce(y, axis=inner)
    for edge in (low, high):
        _line(axes, x, edge, flagged.any(axis=inner), COLOURS[0])
    band = axes.fill_between(x, low, high, color=COLOURS[0], alpha=0.2, linewidth=0)
    return {f"least to greatest over {', '.join(over)}": band}
