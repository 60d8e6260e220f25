"""Figures of a lift: its tensions, and the safe window."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk
from sheerleg._case.recorded import case_of
from sheerleg._errors import SheerlegWarning
from sheerleg._output.plots.style import COLOURS, FAULT_COLOUR, axis_label, fault_words, new_figure
from sheerleg._output.plots.sweeps import sweep_figure
from sheerleg._sweep.forces import shown
from sheerleg.lift._case import Lift
from sheerleg.lift._drawing import rigging
from sheerleg.lift._flags import NOISE, TOPPLES, code_of
from sheerleg.lift._rig import Rig

_SAFE, _SLACK, _OVER = "#cdeadf", "#e8e8e8", "#f7dfcc"


def draw(result: xr.Dataset) -> Figure:
    case = case_of(result)
    if case.load_cells:
        return _readings(result)
    tension, varied = result["tension"], result["status"].dims
    if varied:
        series = {str(name): tension.sel(rope=name) for name in tension["rope"].values}
        # Like the papers' figures, a family of lines leaves out the held rope, which is an input.
        if len(varied) > 1:
            series = {name: one for name, one in series.items() if not one["held"]} or series
        if "utilisation" in result and (case.factors or case._hooked):
            highest = result["utilisation"].max("rope", skipna=False, keep_attrs=True)
            series["highest, with factors" if case.factors else "highest, of ropes and cranes"] = highest
        return sweep_figure(result, series)
    return _one_lift(result, case, 3)


def beside_arrangement(result: xr.Dataset) -> Figure:
    case = case_of(result)
    return _readings(result) if case.load_cells else _one_lift(result, case, 0)


def _one_lift(result: xr.Dataset, case: Lift, views: int) -> Figure:
    held = [rope.name for rope in case.rope if rope.tension is not None]
    apart = any(rope.crane_capacity for rope in case.rope)
    wanted = {
        _hooks: "hook_load" in result and (apart or len(_cranes(case)) < len(case.rope)),
        _window: case.model != "hanging" or held,
        _emerging: "emerged" in result.dims,
        _emerging_attitude: "emerging_tilt" in result,
        _ranking: "rank" in result.dims,
    }
    extras = [panel for panel, needed in wanted.items() if needed]
    figure, panels = new_figure(result, views + 1 + len(extras))
    figure.set_size_inches(figure.get_size_inches() * 1.15)
    if views:
        rigging(panels[:views], result, case)
    for axes, panel in zip(panels[views:], [_tensions, *extras], strict=True):
        panel(axes, result, case)
    return figure


def _tensions(axes: Axes, result: xr.Dataset, case: Lift) -> None:
    tension, places = result["tension"].values, np.arange(len(case.rope))
    if "load" in result:
        bars = axes.bar(places, result["load"].values[-1], color=COLOURS[4], label="factored")
        axes.bar_label(bars, fmt="%.0f", fontsize=8)
    colours = [FAULT_COLOUR if T < 0 else COLOURS[0] for T in tension]
    bars = axes.bar(places, tension, color=colours, label="static")
    style: dict[str, Any] = {"label_type": "center", "color": "white"} if "load" in result else {"color": "black"}
    axes.bar_label(bars, fmt="%.1f", fontsize=8, **style)
    if case.rope[0].capacity:
        capacities = [(rope.capacity or 0.0) * shown(result)[1] for rope in case.rope]
        axes.hlines(capacities, places - 0.45, places + 0.45, FAULT_COLOUR, "dashed", label="capacity")
    names = [rope.name if rope.tension is None else f"{rope.name}\n(held)" for rope in case.rope]
    crowded = len(names) * max(len(line) + 1 for name in names for line in name.splitlines()) > 36
    if crowded:
        axes.set_xticks(places, [name.replace("\n", " ") for name in names], rotation=30, ha="right")
    else:
        axes.set_xticks(places, names)
    _finish_bars(axes, "Tensions", axis_label(result["tension"]), fault_words(result))


def _finish_bars(axes: Axes, title: str, ylabel: str, fault: str) -> None:
    axes.set_ylabel(ylabel)
    axes.set_title(f"{title}: {fault}" if fault else title, color=FAULT_COLOUR if fault else "black")
    axes.margins(y=0.25)
    axes.grid(False, axis="x")
    axes.legend(loc="upper center", ncols=3, fontsize=8, columnspacing=0.8, handlelength=1.4)


def _cranes(case: Lift) -> list[tuple[Any, float]]:
    """Each hook's ropes, and its crane's capacity."""
    ropes = Rig.of(case, Chunk.single(Grid(case, {}))).ropes[0]
    groups = [np.flatnonzero(ropes["hook_number"] == hook) for hook in dict.fromkeys(ropes["hook_number"])]
    return [(group, float(ropes["hook_capacity"][group[0]])) for group in groups]


def _hooks(axes: Axes, result: xr.Dataset, case: Lift) -> None:
    groups, capacities = zip(*_cranes(case), strict=True)
    first, places = [group[0] for group in groups], np.arange(len(groups))
    limits, over = np.multiply(capacities, shown(result)[1]), np.zeros(len(groups), bool)
    if case._rated:
        used = result["hook_utilisation"].values[first]
        over = used > 1 + NOISE
        axes.hlines(limits, places - 0.45, places + 0.45, FAULT_COLOUR, "dashed", label="capacity")
        if case.factors:
            axes.bar_label(axes.bar(places, used * limits, color=COLOURS[4], label="factored"), fmt="%.0f", fontsize=8)
    bars = axes.bar(places, result["hook_load"].values[first], color=COLOURS[0], label="static")
    axes.bar_label(bars, fmt="%.1f", fontsize=8, label_type="center", color="white")
    names = [case.rope[group[0]].crane or "\n".join(case.rope[i].name for i in group) for group in groups]
    axes.set_xticks(places, names)
    _finish_bars(axes, "Hooks", axis_label(result["hook_load"], "hook load"), "overloaded" if over.any() else "")


def _swept(case: Lift, vary: dict[str, Any], in_air: bool) -> tuple[Any, Any]:
    """The highest utilisation, and whether she stays upright with every free rope taut; perhaps in air as well."""
    with warnings.catch_warnings(action="ignore", category=SheerlegWarning):
        swept = case.model_copy(update={"margins": False, "lug_search": None}).run(vary)
    taut = ~case._events(swept)["slack"].any("rope").values & (swept["status"].values != code_of(TOPPLES))
    used = swept["utilisation"].max("rope", skipna=False).values if "utilisation" in swept else 0.0 * taut
    if not in_air:
        return used, taut
    factors = case.factors and case.factors.model_copy(update={"breakout": 0.0})
    dry = _swept(case.model_copy(update={"submerged": 0.0, "factors": factors}), vary, False)
    return np.maximum(used, dry[0]), taut & dry[1]


def _window(axes: Axes, result: xr.Dataset, case: Lift) -> None:
    held = next((rope for rope in case.rope if rope.tension is not None), None)
    weight = result["load"][:3].sum("rope").max().item() if "load" in result else result["tension"].sum().item()
    if held:
        across, now = f"rope.{held.name}.tension", held.tension or 0.0
        unit, size = shown(result)
        xs = np.linspace(0, 1.1 * max(held.capacity or 0.7 * weight / size, now), 241)
        label = f"{held.name} held [{unit}]"
    else:
        size = 1.0
        across, now, xs, label = "trim", case.trim, case.trim + np.linspace(-45, 45, 241), "trim [deg]"
    in_air = "emerged" in result.dims
    finds_heel, heels = case.model == "hanging" or case._tandem, case.heel + np.linspace(-45, 45, 241)
    used, taut = _swept(case, {across: xs} if finds_heel else {"heel": heels, across: xs}, in_air)
    xs, now = xs * size, now * size
    if finds_heel:
        for where, colour in ((taut & (used <= 1), _SAFE), (~taut, _SLACK), (taut & (used > 1), _OVER)):
            axes.fill_between(xs, 0, 1, where=where, color=colour, transform=axes.get_xaxis_transform(), linewidth=0)
        axes.axvline(now, color=COLOURS[5], linewidth=1)
        if case._rated:
            axes.plot(xs, used, color=COLOURS[0])
        axes.set(ylabel="highest utilisation" if case._rated else "", xlim=xs[[0, -1]])
    else:
        axes.contourf(
            xs, heels, np.where(taut, 1 + (used > 1), 0), [-0.5, 0.5, 1.5, 2.5], colors=[_SLACK, _SAFE, _OVER]
        )
        if case._rated and taut.any():
            lines = axes.contour(
                xs, heels, np.where(taut, used, np.nan), [0.6, 0.7, 0.8, 0.9, 1], colors=COLOURS[0], linewidths=0.6
            )
            axes.clabel(lines, fontsize=7)
        axes.plot(now, case.heel, "o", color=COLOURS[5])
        axes.set(ylabel="heel [deg]")
    kinds = {"safe": _SAFE, "slack, or no balance": _SLACK} | ({"overloaded": _OVER} if case._rated else {})
    axes.legend([Patch(color=c) for c in kinds.values()], kinds, loc="lower right", fontsize=8, frameon=True)
    axes.set(title="Safe window, in water and air" if in_air else "Safe window", xlabel=label)


def _emerging(axes: Axes, result: xr.Dataset, case: Lift) -> None:
    stages = result["emerging_tension"]
    for rope, start, tensions in zip(case.rope, result["tension"].values, stages.values.T, strict=True):
        axes.plot(*_from_start(result, case, start, tensions), label=rope.name)
    axes.set(title="Leaving the water", xlabel="emerged [%]", ylabel=axis_label(stages, "static tension"))
    axes.legend(fontsize=8, ncols=2)


def _emerging_attitude(axes: Axes, result: xr.Dataset, case: Lift) -> None:
    for name, colour in zip(("heel", "trim"), COLOURS, strict=False):
        start = result[name].item() if name in result else np.nan
        axes.plot(*_from_start(result, case, start, result[f"emerging_{name}"].values), color=colour, label=name)
    axes.set(title="Attitude on the way out", xlabel="emerged [%]", ylabel="angle [deg]")
    axes.legend(fontsize=8, ncols=2)


def _from_start(result: xr.Dataset, case: Lift, start: float, stages: Any) -> tuple[Any, Any]:
    """The share emerged, in per cent, and a result at each, from her own state on."""
    later = result["emerged"].values >= 1 - case.submerged
    return 100 * np.r_[1 - case.submerged, result["emerged"].values[later]], np.r_[start, stages[later]]


def _ranking(axes: Axes, result: xr.Dataset, case: Lift) -> None:
    best = result.isel(rank=slice(10))
    axes.barh(best["rank"], best["choice_utilisation"], color=COLOURS[0])
    axes.axvline(1, color=FAULT_COLOUR, linestyle="--", linewidth=1)
    axes.set_yticks(best["rank"], [", ".join(f"{x:g}" for x in dict.fromkeys(row)) for row in best["lug_x"].values])
    axes.set(title="Choices of lugs", xlabel="worst utilisation", ylabel="x of the lugs [m]")
    axes.set_ylim(best.sizes["rank"] + 0.6, 0.4)
    axes.grid(False, axis="y")


def _readings(result: xr.Dataset) -> Figure:
    """Each result with two standard deviations."""
    if "reading" in result.dims:
        figure, (axes,) = new_figure(result, 1)
        heel, trim = result["found_heel"].values, result["found_trim"].values
        axes.errorbar(heel, trim, 2 * result["trim_error"], 2 * result["heel_error"], "o", color=COLOURS[0], capsize=3)
        for number, at in enumerate(zip(heel, trim, strict=True), 1):
            axes.annotate(f"reading {number}", at, (5, 5), textcoords="offset points")
        axes.set(xlabel="heel [deg]", ylabel="trim [deg]", title="Attitude, ± two standard deviations")
        return figure
    figure, panels = new_figure(result, 4)
    values = np.r_[result["found_weight"].item(), result["found_cog"].values]
    errors = np.r_[result["weight_error"].item(), result["cog_error"].values]
    names = [axis_label(result["found_weight"], "weight"), *(f"{part} of G [m]" for part in "xyz")]
    for axes, value, error, label in zip(panels, values, errors, names, strict=True):
        axes.errorbar(0, value, 2 * error, fmt="o", color=COLOURS[0], capsize=6)
        axes.set(ylabel=label, xticks=[], title="not settled" if np.isnan(value) else f"{value:.2f} ± {2 * error:.2f}")
    return figure
