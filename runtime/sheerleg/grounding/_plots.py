"""The ship on the ground, and her reaction by step or by what was varied."""

import textwrap

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from sheerleg._case.recorded import case_of, require_same_meshes
from sheerleg._geometry.build import build
from sheerleg._geometry.mesh import cut
from sheerleg._output.plots.style import COLOURS, FAULT_COLOUR, axis_label
from sheerleg._output.plots.sweeps import sweep_figure
from sheerleg._sweep.forces import shown
from sheerleg._sweep.status import status_of
from sheerleg.grounding._case import Grounding
from sheerleg_kernels.clipping import rotation


def draw(result: xr.Dataset) -> Figure:
    if result["status"].ndim:
        last = result.isel(step=-1)
        names = ["reaction", "freeing_force", "trim", "heel", *(["handled_mass"] if "handled_mass" in result else [])]
        return sweep_figure(
            last.assign_attrs(title=f"{result.attrs['title'] or 'Grounding'}: last step"),
            {name: last[name] for name in names},
            result,
        )
    case = case_of(result)
    figure = Figure(figsize=(10, 7), layout="constrained")
    fault = status_of(result).single_fault()
    figure.suptitle(case.title)
    if fault:
        figure.supxlabel(textwrap.fill(f"Flagged as {fault.name}: {fault.message}.", 130), color=FAULT_COLOUR, size=9)
    panels = figure.subplot_mosaic([["profile", "profile"], ["steps", "tide" if case.tide else "steps"]])
    _profile(panels["profile"], case, result)
    axes, planned = panels["steps"], "planned_reaction" in result
    names = ["survey", *map(str, result["step"].values[1:]), *(["with the plan"] if planned else [])]
    steps = np.arange(len(names))
    for shift, name, after, colour in (
        (-0.2, "reaction", "planned_reaction", COLOURS[0]),
        (0.2, "freeing_force", "planned_force", COLOURS[1]),
    ):
        heights = np.append(result[name], result[after] if planned else [])
        bars = axes.bar(steps + shift, heights, 0.38, color=colour, label=name.replace("_", " "))
        axes.bar_label(bars, fmt="%.0f", fontsize=8)
    if case.aground.pull is not None:
        axes.axhline(case.aground.pull * shown(result)[1], color=FAULT_COLOUR, linestyle="--", label="pull at hand")
    axes.set_xticks(steps, names)
    axes.set(xlabel="step", ylabel=axis_label(result["reaction"], "force"), xlim=(-0.6, max(steps[-1], 1) + 0.6))
    axes.margins(y=0.25)
    axes.legend(ncols=3, fontsize="small", loc="upper right")
    if case.tide:
        axes = panels["tide"]
        axes.plot(case.tide.time, case.tide._above_survey(), color=COLOURS[0])
        axes.axhline(result["float_tide"].values[-1], color=COLOURS[2], label="she floats")
        if "pull_tide" in result:
            axes.axhline(result["pull_tide"].item(), color=FAULT_COLOUR, linestyle="--", label="the pull is enough")
            if np.isfinite(start := result["window_start"].item()):
                axes.axvspan(start, result["window_end"].item(), color=COLOURS[2], alpha=0.15, label="window")
        if "unstable_tide" in result and result["unstable_tide"].values[-1] > case.tide._above_survey().min() - 1:
            axes.axhline(result["unstable_tide"].values[-1], color="black", linestyle=":", label="she is unstable")
        axes.set(xlabel="time [h]", ylabel="tide above the survey's [m]")
        axes.legend(fontsize="small", loc="lower left", frameon=True)
    return figure


def _profile(axes: Axes, case: Grounding, result: xr.Dataset) -> None:
    """In the ship's own axes, so that it is the water that slopes."""
    require_same_meshes(result)
    unit, per_tonne = shown(result)
    mesh, survey = build(case.hull), result.isel(step=0)
    low, high = mesh.bounds
    for share, colour in ((0.9, "#b0b0b0"), (0.7, "#b0b0b0"), (0.5001, "black")):
        lines = cut(mesh.triangles, (0, 1, 0), low[1] + (high - low)[1] * share)[..., ::2]
        axes.add_collection(LineCollection(list(lines), color=colour, linewidth=1, rasterized=True))
    ends = [mesh.booklet.aft, mesh.booklet.fore] if mesh.booklet else [low[0], high[0]]
    for step in sorted({0, result.sizes["step"] - 1}):
        drafts = [result[name].values[step] for name in ("draft_aft", "draft_fore")]
        line, label = ("--", f"water after step {step}") if step else ("-", "water at the survey")
        axes.plot(ends, drafts, line, color=COLOURS[0], label=label)

    R = np.reshape(rotation(survey["heel"].item(), survey["trim"].item()), (3, 3))
    up, size = R[2, ::2], 0.45 * (high - low)[2]
    mass, reaction = survey["mass"].item(), survey["reaction"].item()
    contacts = {one.name: np.array(one.at) for one in case.contact} or {"reaction": result["contact"].values}
    forces = survey["contact_reaction"].values if case.contact else [reaction]
    arrows = [
        (f"{name} {force:.0f} {unit}", at, 1, FAULT_COLOUR)
        for (name, at), force in zip(contacts.items(), forces, strict=True)
    ]
    arrows += [
        (f"weight {mass * per_tonne:.0f} {unit}", result["cog"].values, -1, "black"),
        (f"buoyancy {mass * per_tonne - reaction:.0f} {unit}", result["cob"].values, 1, COLOURS[2]),
    ]
    for text, at, way, colour in arrows:
        tail = at[::2] - way * size * up * (max((at[2] - low[2]) / size, 0) + 1.45 if text.startswith("buoy") else 1)
        axes.plot(*at[::2], "o", color=colour, markersize=4)
        axes.plot(*(tail - 0.3 * way * size * up), alpha=0)
        axes.annotate(
            text,
            tuple(at[::2]),
            tuple(tail),
            color=colour,
            ha="center",
            va="center",
            arrowprops={"arrowstyle": "-|>", "color": colour},
            zorder=2 if text.startswith("buoy") else 3,
            bbox={"color": "white", "pad": 1},
        )
    axes.set(xlabel="x [m]", ylabel="z [m], stretched")
    axes.grid(False)
    axes.legend(loc="lower left", fontsize="small")
