"""Work through the steps, to what is aboard after each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.grid import numeric_keys
from sheerleg._case.points import Chunk
from sheerleg._case.ship import Filling, Weight
from sheerleg._statics.vessel import gauged, loading
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record, record_type
from sheerleg.grounding._case import Grounding
from sheerleg.grounding._steps import Step
from sheerleg_kernels.afloat import liquid_mass

_WEIGHT = record_type(" ".join(numeric_keys(Weight)).replace(".", "_"))


class Stowage(NamedTuple):
    """Arrays by point and step, the survey first. A lift is a weight of negative mass.

    `pontoons` is by point and step too: each is the weight that stands for a pontoon, with no mass before its step.
    `overdrawn` marks the steps that take more of a weight than there is. `removable` gives the row of each weight that
    a plan may handle.
    """

    weights: Record
    tanks: Record
    tides: Floats
    pontoons: Record
    overdrawn: NDArray[np.bool_]
    removable: dict[str, int]


def xyz(records: Record, key: str) -> Floats:
    """A point's three fields, along a last axis."""
    return np.stack([records[f"{key}_{axis}"] for axis in "xyz"], axis=-1)


def as_weights(mass: Floats, cog: Floats, fsm: Floats | float = 0.0) -> Record:
    weights = np.empty(mass.shape, _WEIGHT)
    weights["fsm"] = np.nan_to_num(fsm)
    weights["mass"], weights["cog_x"], weights["cog_y"], weights["cog_z"] = mass, *np.moveaxis(cog, -1, 0)
    return weights


def stowage(case: Grounding, chunk: Chunk) -> Stowage:
    surveyed, tanks = loading(case, chunk)
    shape, free_row = (len(surveyed), len(case.step) + 1), len(case.weight)
    added = sum(change is not None for step in case.step for change in (step.add, step.move, step.lift))
    weights, tides, overdrawn = np.zeros((*shape, free_row + added), _WEIGHT), np.zeros(shape), np.zeros(shape, bool)
    weights[:, 0, :free_row] = as_weights(surveyed["mass"], xyz(surveyed, "cog"), surveyed["fsm"])
    tanks = np.repeat(tanks[:, None], shape[1], axis=1)
    rows, pontoons = {weight.name: row for row, weight in enumerate(case.weight)}, []
    for number, step in enumerate(case.step, 1):
        weights[:, number] = weights[:, number - 1]
        given, now = chunk.record(Step, f"step.{number}."), weights[:, number]
        if step.add:
            now[:, free_row] = as_weights(given["add_mass"], xyz(given, "add_cog"), given["add_fsm"])
            rows[step.add.name], free_row = free_row, free_row + 1
        for key, part in (("move", step.move), ("remove", step.remove)):
            if not part:
                continue
            source, taken = now[:, rows[part.name]], given[f"{key}_mass"]
            if part.mass is None:
                taken = np.nan_to_num(given[f"{key}_fraction"], nan=1) * source["mass"]
            overdrawn[:, number] |= taken > source["mass"] + 1e-9
            source["mass"] = np.maximum(source["mass"] - taken, 0)
            if step.move and key == "move":
                to = xyz(given, "move_to") if step.move.to else xyz(source, "cog") + xyz(given, "move_by")
                # The name goes with a weight that moves whole, and stays with what is left of one that does not.
                now[:, free_row], free_row = as_weights(taken, to), free_row + 1
                if part.mass is None and part.fraction is None:
                    rows[part.name], now["fsm"][:, free_row - 1] = free_row - 1, source["fsm"]
                    source["fsm"] = 0
            else:
                source["fsm"][source["mass"] <= 1e-9] = 0
        if step.lift:
            force = given["lift_force"]
            if step.lift.volume is not None:
                force = on_arrays(liquid_mass)(chunk.number("density"), given["lift_volume"])
                pontoons.append(free_row)
            now[:, free_row], free_row = as_weights(-force, xyz(given, "lift_at")), free_row + 1
        if step.tank:
            row = [tank.name for tank in case.tank].index(step.tank.name)
            for key in numeric_keys(Filling):
                tanks[key][:, number:, row] = given[f"tank_{key}"][:, None]
        if step.tide is not None:
            tides[:, number:] = given["tide"][:, None]
    removable = {name: rows[name] for name in case._removable()}
    return Stowage(weights, gauged(case, tanks), tides, weights.take(pontoons, axis=2), overdrawn, removable)
