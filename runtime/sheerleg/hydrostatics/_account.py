"""The hydrostatics' part of a report."""

import xarray as xr
from matplotlib.figure import Figure

from sheerleg._case.limits import MAX, MIN, Extreme, Residual
from sheerleg._geometry.build import build
from sheerleg._geometry.mesh import cones
from sheerleg._output.plots.arrangement import arrangement
from sheerleg._statics import examine
from sheerleg.hydrostatics._case import Hydrostatics


def answers(case: Hydrostatics) -> list[Extreme]:
    return [
        Extreme("greatest draft", "draft", MAX),
        Extreme("greatest displacement", "displacement", MAX),
        Extreme("least heel", "heel", MIN),
        Extreme("greatest heel", "heel", MAX),
        Extreme("least trim", "trim", MIN),
        Extreme("greatest trim", "trim", MAX),
        Extreme("least KM", "km", MIN),
    ]


def alone(case: Hydrostatics) -> Hydrostatics:
    return case


def attitude(case: Hydrostatics, single: xr.Dataset) -> examine.Attitude:
    draft, heel, trim = (float(single.get(key, getattr(case, key) or 0)) for key in ("draft", "heel", "trim"))
    return examine.Attitude(draft, heel, trim, case.draft_x)


def drawing(case: Hydrostatics, single: xr.Dataset) -> Figure:
    centre = [float(single[key]) for key in ("lcb", "tcb", "vcb")]
    return arrangement(case, attitude(case, single), {"centre of buoyancy": {"B": centre}})[0]


def assumptions(case: Hydrostatics) -> list[str]:
    floating = "She lies at the first stable position that she reaches from upright, with each tank's liquid level."
    return [*examine.assumptions(case), "The water is calm.", *([floating] if case.draft is None else [])]


def residuals(case: Hydrostatics, single: xr.Dataset) -> tuple[str, list[Residual]]:
    if case.draft is None:
        how = "Weight less buoyancy, worked out again at the reported draft, heel and trim"
        return how, examine.examined(case, attitude(case, single))[1]
    mesh = build(case.hull)
    other = float(cones(mesh.triangles, mesh.bounds[0])[:, 0].sum())
    return "The attitude is given, so no balance is solved. A closed hull has one volume, summed from any point", [
        Residual("whole volume, from a corner less from the middle", other - mesh.volume, "m^3", mesh.volume),
        Residual("volume that repairs can have changed", mesh.leak, "m^3", mesh.volume),
    ]
