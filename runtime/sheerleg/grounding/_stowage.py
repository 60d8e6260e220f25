"""Work through the steps, to what is aboard after each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.rows import Chunk
from sheerleg._statics.vessel import loading
from sheerleg._sweep.memory import Floats
from sheerleg.grounding._case import Grounding
from sheerleg_kernels.afloat import liquid_mass


class Stowage(NamedTuple):
    """Arrays by point and step, the survey first. A lift is a weight of negative mass.

    `removable` gives the row of each weight that a plan may handle. `overdrawn` is the first step that takes more of a
    weight than there is, or 0. `pontoons` has the x, y and z of each, and the step that adds it.
    """

    weights: Floats
    tanks: Floats
    tides: Floats
    removable: dict[str, int]
    overdrawn: NDArray[np.intp]
    pontoons: Floats


def stowage(case: Grounding, chunk: Chunk) -> Stowage:
    first, tanks_first = loading(case, chunk)
    count, steps, free = len(first), len(case.step) + 1, len(case.weight)
    spare = sum(bool(change) for step in case.step for change in (step.add, step.move, step.lift))
    weights, tides = np.zeros((count, steps, free + spare, 4)), np.zeros((count, steps))
    weights[:, :, :free] = first[:, None]
    tanks, overdrawn = np.repeat(tanks_first[:, None], steps, axis=1), np.zeros(count, np.intp)
    rows, pontoons = {weight.name: row for row, weight in enumerate(case.weight)}, np.empty((count, 0, 4))

    def numbers(prefix: str, *keys: str) -> Floats:
        return chunk.tables([prefix], keys)[:, 0]

    for number, step in enumerate(case.step, 1):
        path, now = f"step.{number}", weights[:, number - 1].copy()
        if step.add:
            now[:, free] = numbers(f"{path}.add", "mass", "cog.x", "cog.y", "cog.z")
            rows[step.add.name], free = free, free + 1
        for key, part in (("move", step.move), ("remove", step.remove)):
            if not part:
                continue
            row, (mass, fraction) = rows[part.name], numbers(f"{path}.{key}", "mass", "fraction").T
            taken = np.where(np.isnan(mass), np.nan_to_num(fraction, nan=1) * now[:, row, 0], mass)
            overdrawn[(overdrawn == 0) & (taken > now[:, row, 0] + 1e-9)] = number
            now[:, row, 0] = np.maximum(now[:, row, 0] - taken, 0)
            whole = part.mass is None and part.fraction is None
            if step.move and key == "move":
                where = numbers(f"{path}.move.{'to' if step.move.to else 'by'}", "x", "y", "z")
                now[:, free] = np.column_stack([taken, where if step.move.to else now[:, row, 1:] + where])
                # The name goes with a weight that moves whole, and stays with what is left of one that does not.
                rows[part.name], free = free if whole else row, free + 1
        if step.lift:
            force, volume, *at = numbers(f"{path}.lift", "force", "volume", "at.x", "at.y", "at.z").T
            floated = np.vectorize(liquid_mass.py_func)(chunk.numbers(["density"])[:, 0], volume)
            now[:, free], free = np.column_stack([-np.fmax(force, floated), *at]), free + 1
            if step.lift.volume is not None:
                pontoon = np.column_stack([*at, np.where(volume > 0, number, np.inf)])
                pontoons = np.concatenate([pontoons, pontoon[:, None]], axis=1)
        weights[:, number] = now
        if step.tank:
            row = [tank.name for tank in case.tank].index(step.tank.name)
            tanks[:, number:, row, 1:] = numbers(f"{path}.tank", "fill", "sounding", "mass")[:, None]
        if step.tide is not None:
            tides[:, number:] = numbers(path, "tide")
    return Stowage(weights, tanks, tides, {name: rows[name] for name in case._removable()}, overdrawn, pontoons)
