"""A grounding's part of a report."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from sheerleg._case.grid import Grid
from sheerleg._case.limits import MAX, Extreme, Residual
from sheerleg._case.points import Chunk
from sheerleg._output.plots.arrangement import Points, arrangement
from sheerleg._statics import examine
from sheerleg._statics.vessel import vessel_of
from sheerleg._sweep.jit import on_arrays
from sheerleg.grounding._case import Grounding
from sheerleg.grounding._checks import last_step
from sheerleg.grounding._results import DRAFTS
from sheerleg.grounding._solver import inputs_of
from sheerleg.grounding._stowage import as_weights, stowage
from sheerleg.grounding._survey_keys import SEABEDS
from sheerleg_kernels._grounding import deflection


def answers(case: Grounding) -> list[Extreme]:
    when, last = last_step(case)
    return [
        Extreme("greatest tonnage for the plan to handle", "handled_mass", MAX),
        Extreme(f"greatest ground reaction {when}", "reaction", MAX, last),
        *([Extreme("greatest ground reaction as surveyed", "reaction", MAX, {"step": 0})] if case.step else []),
        Extreme(f"greatest pull to free her {when}", "freeing_force", MAX, last),
        Extreme(f"greatest tide to float her {when}", "float_tide", MAX, last),
        Extreme(f"highest tide at which she loses her stability {when}", "unstable_tide", MAX, last),
        Extreme(f"greatest draft aft as she comes off {when}", "draft_aft_afloat", MAX, last),
        Extreme(f"greatest draft forward as she comes off {when}", "draft_fore_afloat", MAX, last),
        Extreme("greatest ground reaction after the plan", "planned_reaction", MAX),
    ]


def alone(case: Grounding) -> Grounding:
    return case.model_copy(update={"plan": None})


def _attitude(case: Grounding, single: xr.Dataset, step: int) -> examine.Attitude:
    draft, heel, trim = (single[key].values[step] for key in ("draft", "heel", "trim"))
    draft_x = case.draft_x if case.aground.draft_x is None else case.aground.draft_x
    return examine.Attitude(draft, heel, trim, draft_x, float(np.nan_to_num(single.get("hog", 0.0))))


def _contacts(case: Grounding, single: xr.Dataset) -> dict[str, tuple[float, ...]]:
    return {one.name: one.at for one in case.contact} or {"contact": tuple(single["contact"].values)}


def drawing(case: Grounding, single: xr.Dataset) -> Figure:
    places = {one.name: one.at for one in case.plan.place} if case.plan else {}
    marks: dict[str, Points] = {"on the ground": _contacts(case, single), "place for moved weight": places}
    return arrangement(case, _attitude(case, single, 0), marks)[0]


def assumptions(case: Grounding) -> list[str]:
    friction = case.aground.friction
    found = {
        "The hull touches only at its contacts, which stay fixed in it. The ground pushes straight up.": True,
        "She is bent in a parabola, by the same hog or sag at every step.": case.aground._bends(),
        "No mark amidships shows a hog or a sag, so she is taken to be straight.": not case.aground._bends(),
        "Suction in mud and impalement on rock are left out.": True,
        f"The friction of {friction} is assumed to lie in {SEABEDS.get(str(friction))}, and the greater is used.": (
            friction in SEABEDS
        ),
        "Every change is slow, and the keys of one step change together. A fall has no momentum.": True,
        "No low water is given, so the ebb is not checked.": case.aground.low_water is None and not case.tide,
        "The plan is a local optimum. Its limits hold through its steps, afloat, and at any low water.": case.plan,
    }
    return [*examine.assumptions(case), *(text for text, holds in found.items() if holds)]


def residuals(case: Grounding, single: xr.Dataset) -> tuple[str, list[Residual]]:
    chunk, vessel, points = Chunk.single(Grid(case, {})), vessel_of(case), np.array([*_contacts(case, single).values()])
    stowed, _ = inputs_of(case, vessel, ship := vessel.for_one_thread(), chunk, stowage(case, chunk), DRAFTS.blank(1))
    points[:, 2] += on_arrays(deflection)(
        _attitude(case, single, 0).hog, points[:, 0], ship.origin[0], ship.half_length
    )
    forces, found = single["contact_reaction"].values if case.contact else single["reaction"].values[:, None], []
    for step, reactions in enumerate(forces):
        supports = as_weights(-reactions, points)
        aboard = np.concatenate([stowed.weights[0, step], supports], dtype=supports.dtype), stowed.tanks[0, step]
        found.append(examine.examined(case, _attitude(case, single, step), aboard)[1])
    rows = [one._replace(words=f"{one.words}, as surveyed") for one in found[0]]
    for steps in zip(*found[1:], strict=True):
        worst = max(steps, key=lambda one: abs(one.value))
        rows.append(worst._replace(words=f"{worst.words}, at the worst of the steps"))
    return "Weight less buoyancy and the reported reaction, worked out again at each reported attitude", rows
