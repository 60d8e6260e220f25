"""What the compiled solver takes and gives."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sheerleg._case.declared import Results
from sheerleg._case.faults import Flags
from sheerleg._geometry.bend import Bending
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record, record_type
from sheerleg.grounding._results import SOLVED

# The extremes along a path. `fall` is the largest, in degrees; `fall_tide` is that of the last.
EXTREMES = record_type("least_heel most_heel least_trim most_trim gm freeboard fall fall_tide", "far_over flags")
# `stiffness` is NaN for rigid ground. The link's length at a tide of 0 is `rest`, and `force` is that in the state.
CONTACT = record_type("at[3] stiffness gap rest force")
# Where a run leaves her, for a plan to start from.
STATE = record_type("level trim heel surveyed_trim surveyed_heel", "is_known just_touches")


class Inputs(NamedTuple):
    """A chunk's numbers. The arrays are by point; `weights`, `tanks` and `tides` are then by step.

    The points of `bending` are the deck edge.
    A run rewrites `contacts` and `state`, and a later run goes on from there. The first contact is NaN if unknown.
    Steps before `first_checked` only lead to the rest. With `check_midway`, pumping is checked part way too.
    """

    aground: Record
    weights: Record
    tanks: Record
    tides: Floats
    pontoons: Record
    contacts: Record
    state: Record
    bending: Bending
    first_checked: int = 0
    check_midway: bool = True


class Outputs(NamedTuple):
    """The groups of `SOLVED` by point, and then what a plan and a message need, by point and step.

    A step has the extremes of three paths: to it from the last step, up until she floats, and down to low water.
    `at_unstable` is how she lies at `unstable_tide`. `upright_gz` is for her afloat. `tried` is scratch space.
    """

    lying: Record
    afloat: Record
    low_water: Record
    unstable: Record
    centres: Record
    unbalanced: Record
    window: Record
    forces: Record
    in_step: Record
    on_flood: Record
    on_ebb: Record
    at_unstable: Record
    upright_gz: Floats
    flags: Flags
    tried: Record

    def by_step(self) -> dict[str, Floats]:
        return {name: group[name] for group in (self.lying, self.afloat, self.low_water) for name in group.dtype.names}


def outputs_for(inputs: Inputs, found: Mapping[Results, Record]) -> Outputs:
    shape = inputs.tides.shape
    by_step = *np.zeros((4, *shape), EXTREMES), np.full(shape, np.nan), np.zeros(shape, np.int64)
    return Outputs._make([*(found[group] for group in SOLVED), *by_step, np.zeros(1, EXTREMES)])
