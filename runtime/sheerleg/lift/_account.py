"""A lift's part of a report."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from sheerleg._case.grid import Grid
from sheerleg._case.limits import MAX, Extreme, Residual
from sheerleg._case.points import Chunk
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg.lift._case import ONE_HOOK, Lift
from sheerleg.lift._drawing import attitude, rigging
from sheerleg.lift._flags import LEAST_TIPPING, MOST_TILT
from sheerleg.lift._rig import Rig
from sheerleg_kernels import hanging


def answers(case: Lift) -> list[Extreme]:
    return [
        Extreme("greatest factored tension", "load", MAX, {"stage": "with skew"}),
        Extreme("greatest static tension" if case.factors else "greatest tension", "tension", MAX),
        Extreme("greatest static hook load", "hook_load", MAX),
        Extreme("weight that the readings show", "found_weight", MAX),
        Extreme("standard deviation of that weight", "weight_error", MAX),
        *([Extreme("greatest heel that a reading shows", "found_heel", MAX)] if case.load_cells else []),
        Extreme("greatest heel at rest", "heel", MAX),
        Extreme("highest utilisation at the best held tension for her own depth", "best_utilisation", MAX),
        Extreme("greatest lean of a rope", "lean", MAX),
    ]


def alone(case: Lift) -> Lift:
    return case.model_copy(update={"margins": False})


def drawing(case: Lift, single: xr.Dataset) -> Figure:
    figure = Figure(figsize=(9.5, 3.4), layout="constrained")
    rigging(figure.subplots(1, 3), single, case)
    return figure


def assumptions(case: Lift) -> list[str]:
    found = {
        "The lift is static. Waves, crane motion and breakout enter only through the given factors.": case.factors,
        "The lift is static, with no factor for waves, crane motion, breakout or contingency.": not case.factors,
        "The ropes are vertical. The attitude is an input, and whether she would stay at it is not checked.": (
            case.model != "hanging" and not case._tandem
        ),
        "The ropes are vertical. She rolls about the line of the free lugs until she balances.": case._tandem,
        "The ropes do not stretch, and each held rope keeps exactly its tension.": case.model == "rigid",
        "The ropes stretch by Hooke's law. G's movement is allowed for where it changes a tension by over 1 %.": (
            case.model == "elastic"
        ),
        f"Ropes share a hook if they name one crane, or their hooks are within an assumed {ONE_HOOK} m.": case._hooked,
        "A current acts on the submerged share of its area, and wind on the rest.": any(
            load.force is None for load in case.side_load
        ),
        f"She may tilt by an assumed {MOST_TILT}° as she leaves the water.": (
            case.weight_in_air and (case.model != "rigid" or case._tandem)
        ),
        f"The ropes are straight and weightless. The least tipping angle of {LEAST_TIPPING}° is assumed.": (
            case.model == "hanging"
        ),
        "Buoyancy is that of her material, and acts at G. Trapped water and mud are not added.": case.weight_in_air,
        "Cranes and hull are rigid, and ropes do not foul her. Lugs and hull are not checked for strength.": 1,
    }
    return [text for text, holds in found.items() if holds]


def residuals(case: Lift, single: xr.Dataset) -> tuple[str, list[Residual]]:
    if case.load_cells:
        return "The readings are measured, not solved for. Their misfit is given as errors under Results", []
    rig = Rig.of(case, Chunk.single(Grid(case, {})))
    (turn, centre), weight = attitude(single, case), float(rig.bodies["weight"][0])
    if case.model != "hanging":
        # Elastic ropes balance her before she settles, unless G's movement is allowed for.
        heel, trim = rig.solve().rig.bodies[["found_heel", "found_trim"]].item()
        turn = np.array(on_arrays(hanging.rotation)(heel, trim, 0.0)).reshape(3, 3)

    def arm_to(point: Sequence[float]) -> Floats:
        return np.array(on_arrays(hanging.arm)(*turn.ravel(), *point, *case.cog or ()))

    arms = [arm_to(rope.lug) for rope in case.rope]
    loads = [((0.0, 0.0, -weight), np.zeros(3))]
    for rope, arm, tension in zip(case.rope, arms, single["tension"].values, strict=True):
        _, *direction = on_arrays(hanging.reach)(*rope.hook, *centre, *arm) if rope.hook else (0, 0, 0, 1)
        loads.append((tension * np.array(direction), arm))
    for side in rig.sides[0]:
        loads.append((side[["force_x", "force_y", "force_z"]].item(), arm_to(side[["at_x", "at_y", "at_z"]].item())))
    left = np.sum([on_arrays(hanging.pull)(1.0, 0.0, 0.0, *force, *arm)[:6] for force, arm in loads], axis=0)
    return "The static tensions as reported, summed again with the loads on her", [
        Residual("force", float(np.linalg.norm(left[:3])), "tf", weight),
        Residual(
            "moment about G", float(np.linalg.norm(left[3:])), "tf m", weight * np.linalg.norm(arms, axis=1).max()
        ),
    ]
