"""Figures of a mooring: the histories of one run, or the peak against what was varied."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from sheerleg._case.limits import limits_of
from sheerleg._case.recorded import case_of
from sheerleg._errors import InputError
from sheerleg._output.plots.style import COLOURS, FAULT_COLOUR, axis_label, beyond_noise, new_figure
from sheerleg._output.plots.sweeps import sweep_figure
from sheerleg._sweep.forces import shown
from sheerleg.mooring._case import SEED, Mooring


def draw(result: xr.Dataset) -> Figure:
    case = case_of(result)
    varied = result["status"].dims
    on_peaks = [one.bound for one in limits_of(result) if one.extreme.name == "peak_tension"]
    allowed = sorted({bound for bound in on_peaks if np.ndim(bound) == 0})
    if not varied:
        return _histories(result, case, allowed)
    whole = result
    if "peak_mean" in result and len(varied) > 1:
        result = result.assign(status=result["status"].max(SEED, keep_attrs=True))
        across = ["line"] if "line" in result.dims else []
        series = {
            name: result[name].max(across, skipna=False, keep_attrs=True).rename("peak_tension")
            for name in ("peak_most_probable", "peak_ninetieth", "peak_greatest")
        }
    elif "line" in result.dims:
        series = {str(name): result["peak_tension"].sel(line=name) for name in result["line"].values}
    else:
        series = {"peak_tension": result["peak_tension"]}
    if varied == (SEED,):
        return _seeds(result, series, allowed)
    return sweep_figure(result, series, whole)


def _mark_allowed(draw_line: Callable[..., object], result: xr.Dataset, allowed: list[float]) -> None:
    for load in allowed:
        draw_line(load, color=FAULT_COLOUR, ls="--", lw=1, label=f"allowed: {load:.4g} {shown(result)[0]}")


def _histories(result: xr.Dataset, case: Mooring, allowed: list[float]) -> Figure:
    if "time" not in result.dims:
        raise InputError("there is nothing to plot, since motion.samples is 0 and no input is varied")
    figure = Figure(figsize=(9, 8.5), layout="constrained")
    figure.suptitle(result.attrs.get("title", ""))
    loads, surge, heave, pitch = panels = figure.subplots(4, sharex=True, height_ratios=[2, 1, 1, 1])
    time, each = result["time"].values, result if "line" in result.dims else result.expand_dims(line=["line"])
    for index, name in enumerate(each["line"].values):
        one, colour = each.isel(line=index), COLOURS[index % len(COLOURS)]
        when, peak = one["peak_time"].item(), one["peak_tension"].item()
        # A snap can fall between samples, so the peak is drawn into its history.
        at = np.searchsorted(time, when)
        label = f"{name}: peak {peak:.4g} {shown(result)[0]} at {when:.4g} s"
        tension = np.insert(one["tension"].values, at, peak)
        loads.plot(np.insert(time, at, when), tension, color=colour, lw=1, label=label)
        loads.plot(when, peak, "o", color=colour)
    _mark_allowed(loads.axhline, result, allowed)
    heave.plot(time, result["wave"], color=COLOURS[4], linewidth=0.8, label="wave at G")
    for axes, name in ((surge, "surge"), (heave, "heave"), (pitch, "pitch")):
        axes.plot(time, result[name], color=COLOURS[5], linewidth=1)
        axes.set(ylabel=axis_label(result[name]), ylim=beyond_noise(axes.get_ylim()))
    for axes in panels if case.motion.settle else ():
        axes.axvspan(0, case.motion.settle, color="#eeeeee", zorder=0, label="settling" if axes is loads else "")
    loads.set(ylabel=axis_label(result["tension"]), ylim=beyond_noise(loads.get_ylim()))
    pitch.set(xlabel=axis_label(result["time"]), xlim=(0, time[-1]))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _seeds(result: xr.Dataset, series: dict[str, xr.DataArray], allowed: list[float]) -> Figure:
    figure, (axes,) = new_figure(result, 1)
    for index, (name, peaks) in enumerate(series.items()):
        shares = 100 * np.arange(peaks.size, 0, -1) / (peaks.size + 1)
        stopped = int(peaks.isnull().sum())
        label = f"{name} ({stopped} runs stopped)" if stopped else name
        axes.plot(np.sort(peaks.values), shares, "o-", color=COLOURS[index % len(COLOURS)], markersize=4, label=label)
    _mark_allowed(axes.axvline, result, allowed)
    axes.set(xlabel=axis_label(result["peak_tension"]), ylabel="seeds with at least that peak [%]", ylim=(0, 100))
    axes.legend()
    return figure
