"""Pick the figure that suits a result. That of a sampled or reduced one shows how widely its main variable ranges."""

import json
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sheerleg._case.limits import ends, limits_of, names_in
from sheerleg._case.recorded import module_of
from sheerleg._errors import InputError
from sheerleg._output.columns import in_words, is_named, spans, unit_of
from sheerleg._output.plots.style import COLOURS, axis_label, image_bytes, legend_below, new_figure, style
from sheerleg._output.plots.sweeps import draw_limits, sweep_figure

_MAIN = ("utilisation", "peak_tension", "tension", "gz", "reaction", "draft", "displacement")
_PERCENTILES = {"1 to 99 %": ("p1", "p99"), "5 to 95 %": ("p5", "p95")}
_MOST_PANELS = 12
# The low and the high edge of each band, by its label.
_Bands = dict[str, tuple[xr.DataArray, xr.DataArray]]


def plot(result: xr.Dataset) -> Figure:
    """Draw a result, as `--plot` does.

    Args:
        result: A result of `Case.run` or `sweep`. Each axis is labelled with its variable's unit.

    Returns:
        A Matplotlib figure, which Jupyter shows. Save it with its `savefig`, or give the result to `save`.

    Raises:
        InputError: There is nothing to draw, as for a kernel with no varied input.

    Example:
        >>> import sheerleg
        >>> ropes = [{"name": "aft", "lug": (0, 0, 0)}, {"name": "fore", "lug": (10, 0, 0)}]
        >>> beam = sheerleg.Lift(model="rigid", weight=100, cog=(2, 0, -1), rope=ropes)
        >>> figure = sheerleg.plot(beam.run({"cog.x": "1:9:1"}))
        >>> figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()
        ('cog.x [m]', 'tension [tf]')
    """
    with style(label_text(result)):
        if "statistic" in result.dims or "reduced" in result.attrs:
            figure = _band_figure(result)
        elif analysis := module_of(result, "_plots"):
            figure = analysis.draw(result)
        elif result.dims:
            figure = sweep_figure(result, {str(name): one for name, one in result.items() if name != "status"})
        else:
            raise InputError("there is nothing to plot, since no input is varied")
    # Jupyter shows a figure by itself only once pyplot has been used.
    vars(figure)["_repr_png_"] = partial(image_bytes, figure, "png")
    return figure


def label_text(result: xr.Dataset) -> str:
    """Every name that a figure of this result could show."""
    return json.dumps([json.loads(result.attrs.get("case", "0")), list(result.variables)], ensure_ascii=False)


def _band_figure(result: xr.Dataset) -> Figure:
    """Bands along the longest numbered dimension, a panel for each entry of another, and the envelope over the rest."""
    known = names_in(result)
    names = [name for name in _MAIN if name in known][:1] if "analysis" in result.attrs else known
    if not names:
        raise InputError("there is nothing to plot in this result")
    shape = ends(result, names[0])[0]
    dims = sorted(shape.dims, key=lambda dim: (is_named(result, dim), -shape.sizes[dim]))
    split = next((dim for dim in reversed(dims[1:]) if shape.sizes[dim] <= _MOST_PANELS and len(names) == 1), None)
    over = [dim for dim in dims[1:] if dim != split]
    picks: list[dict[Any, int]] = [{split: i} for i in range(shape.sizes[split])] if split else [{}]
    figure, panels = new_figure(result, len(names) * len(picks))
    legend, limits = dict[str, Any](), limits_of(result)
    for axes, (name, pick) in zip(panels, [(name, pick) for name in names for pick in picks], strict=True):
        bands, middles = _bands(result, name)
        for label, (low, high) in bands.items():
            bands[label] = low.isel(pick).min(over, keep_attrs=True), high.isel(pick).max(over)
        legend |= _draw_bands(axes, bands, {} if over else {label: one.isel(pick) for label, one in middles.items()})
        shown = next(iter(bands.values()))[0].rename(name)
        title = in_words({str(split): (shown[split].item(), unit_of(shown[split]))}) if split else ""
        axes.set(ylabel=axis_label(shown), title=title)
        legend |= draw_limits(axes, shown, limits)
    if enveloped := [f"over {one}" for one in [*spans(result), *over]]:
        figure.suptitle("\n".join([result.attrs.get("title", ""), *enveloped]).strip(), fontsize="medium")
    legend_below(figure, legend)
    return figure


def _bands(result: xr.Dataset, name: str) -> tuple[_Bands, dict[str, xr.DataArray]]:
    bands = {"least to greatest": ends(result, name)}
    if "reduced" in result.attrs:
        return bands, {} if "statistic" in result.dims else {"mean": result[f"{name}_mean"]}
    if "p50" not in result["statistic"].values:
        return bands, {}
    for label, (low, high) in _PERCENTILES.items():
        bands[label] = result[name].sel(statistic=low), result[name].sel(statistic=high)
    return bands, {"median": result[name].sel(statistic="p50")}


def _draw_bands(axes: Axes, bands: _Bands, middles: dict[str, xr.DataArray]) -> dict[str, Any]:
    first, legend = next(iter(bands.values()))[0], dict[str, Any]()
    along = first[first.dims[0]].values if first.dims else np.array([""])
    numbered = along.dtype.kind == "f" and len(along) > 1
    order = np.argsort(along) if numbered else np.arange(len(along))
    x, axes.use_sticky_edges = along[order] if numbered else order, False
    for depth, (label, band) in enumerate(bands.items()):
        low, high = (np.atleast_1d(one.values)[order] for one in band)
        shade: dict[str, Any] = {"facecolor": (COLOURS[0], 0.2 + 0.1 * depth), "edgecolor": COLOURS[0]}
        draw = partial(axes.fill_between, x, low, high) if numbered else partial(axes.bar, x, high - low, 0.5, low)
        legend[label] = draw(linewidth=0 if depth else 0.8, **shade)
    for label, middle in middles.items():
        y = np.atleast_1d(middle.values)[order]
        (legend[label],) = axes.plot(x, y, "-" if numbered else "_", color=COLOURS[5], markersize=20)
    if not numbered:
        axes.set_xticks(x, [str(name) for name in along])
        axes.grid(False, axis="x")
    axes.set_xlabel(axis_label(first[first.dims[0]]) if first.dims else "")
    return legend
