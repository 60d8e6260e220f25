"""Follow a lift out of the water, and check every stage."""

import numpy as np

from sheerleg._case.faults import Flags
from sheerleg._statics.equilibrium import tilt
from sheerleg._sweep.jit import compiled
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.lift import _flags
from sheerleg.lift._results import EMERGED, Found
from sheerleg.lift._rig import Solved
from sheerleg_kernels.hanging import rotation

# She is checked this many times for each stage that is reported.
_BETWEEN = 8
# What each fault is called if she gets it only on the way out.
_ON_THE_WAY = {
    _flags.FAULTS.fatal: _flags.OUT_UNBALANCED,
    _flags.TOPPLES: _flags.OUT_TOPPLES,
    _flags.OVERLOADED: _flags.OUT_OVERLOADED,
    _flags.SETTLES_FAR: _flags.OUT_TILTS,
    _flags.ROPE_PUSHES | _flags.SLACK: _flags.OUT_SLACK,
    _flags.TOP_HEAVY | _flags.NEUTRAL: _flags.OUT_TOP_HEAVY,
}


def emerging(start: Solved, known: Flags) -> tuple[Found, Flags]:
    """The results at each share in `EMERGED`, and the flags of the faults that are not `known` at the start.

    She is clear of the seabed. A stage deeper than her own is NaN.
    """
    solved, own = start, start.rig.bodies["submerged"]
    stages, seen, flags = [], np.zeros_like(known), np.zeros_like(known)
    for number, share in enumerate(np.linspace(1, 0, _BETWEEN * (len(EMERGED) - 1) + 1)):
        rig = solved.rig.off_the_seabed(np.minimum(share, own))
        solved, tilts = rig.solve(tips=True), np.empty(len(own))
        _tilts(start.poses, solved.poses, tilts)
        seen |= rig.all_flags(solved)
        flags[tilts > _flags.MOST_TILT] |= _flags.OUT_TILTS
        if number % _BETWEEN == 0:
            stage = {name: solved.poses[name] for name in ("heel", "trim", "tipping_angle")}
            stage["tension"] = solved.tensions[0] if rig.case.model == "rigid" else np.maximum(solved.tensions[0], 0)
            stage |= {"weight": rig.bodies["weight"], "utilisation": rig.utilisation(solved).max(axis=1), "tilt": tilts}
            stages.append(stage)
    for faults, flag in _ON_THE_WAY.items():
        flags[seen & ~known & faults != 0] |= flag
    found = {f"emerging_{name}": np.stack([stage[name] for stage in stages], axis=1) for name in stages[0]}
    for values in found.values():
        values[~(own[:, None] >= 1 - EMERGED)] = np.nan
    return found, flags


@compiled
def _tilts(starts: Record, poses: Record, tilts: Floats) -> None:
    for i, pose in enumerate(poses):
        tilts[i] = tilt(
            rotation(pose.heel, pose.trim, 0.0).rotation, rotation(starts[i].heel, starts[i].trim, 0.0).rotation
        )
