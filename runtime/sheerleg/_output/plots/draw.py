"""Pick the figure that suits a result."""

import json
from functools import partial

import xarray as xr
from matplotlib.figure import Figure

from sheerleg._case.recorded import module_of
from sheerleg._errors import InputError
from sheerleg._output.plots.bands import band_figure
from sheerleg._output.plots.style import image_bytes, style
from sheerleg._output.plots.sweeps import sweep_figure


def plot(result: xr.Dataset) -> Figure:
    """Draw a result of `run` or `sweep`, as `--plot` does. Save the figure with its `savefig`, or use `save`."""
    with style(label_text(result)):
        figure = _drawn(result)
    # Jupyter shows a figure by itself only once pyplot has been used.
    vars(figure)["_repr_png_"] = partial(image_bytes, figure, "png")
    return figure


def label_text(result: xr.Dataset) -> str:
    """Every name that a figure of this result could show."""
    return json.dumps([json.loads(result.attrs.get("case", "0")), list(result.variables)], ensure_ascii=False)


def _drawn(result: xr.Dataset) -> Figure:
    if "statistic" in result.dims or "reduced" in result.attrs:
        return band_figure(result)
    if analysis := module_of(result, "_plots"):
        figure: Figure = analysis.draw(result)
        return figure
    if not result.dims:
        raise InputError("there is nothing to plot, since no input is varied")
    return sweep_figure(result, {str(name): one for name, one in result.items() if name != "status"})
