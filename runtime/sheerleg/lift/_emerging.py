"""Follow a lift out of the water, and judge every stage."""

from typing import Any

import numpy as np

from sheerleg._sweep.jit import compiled
from sheerleg._sweep.memory import Floats
from sheerleg.lift import _flags
from sheerleg.lift._balance import tilt
from sheerleg.lift._rig import Solved
from sheerleg_kernels.hanging import rotation

SUBMERGED = np.linspace(1, 0, 5)
RESULTS = {
    "emerging_weight": ("tf", "weight on the ropes"),
    "emerging_utilisation": ("1", "highest utilisation, with no breakout"),
    "emerging_heel": ("deg", "heel"),
    "emerging_trim": ("deg", "trim"),
    "emerging_tilt": ("deg", "tilt from her attitude at the start"),
    "emerging_tipping_angle": ("deg", "tipping angle"),
}
# She is judged this many times for each stage that is reported.
_BETWEEN = 8
_ON_THE_WAY = {
    **dict.fromkeys(_flags.FATAL, _flags.OUT_UNBALANCED),
    _flags.TOPPLES: _flags.OUT_TOPPLES,
    _flags.OVERLOADED: _flags.OUT_OVERLOADED,
    _flags.SETTLES_FAR: _flags.OUT_TILTS,
    _flags.ROPE_PUSHES: _flags.OUT_SLACK,
    _flags.SLACK: _flags.OUT_SLACK,
    _flags.TOP_HEAVY: _flags.OUT_TOP_HEAVY,
    _flags.NEUTRAL: _flags.OUT_TOP_HEAVY,
}


def emerging(start: Solved, known: Any) -> tuple[Floats, Floats, Any]:
    """`RESULTS` and the static tensions at each share in `SUBMERGED`, and the flags that are not `known` at the start.

    She is clear of the seabed. A stage deeper than her own is NaN.
    """
    solved, own, hangs = start, start.rig.bodies["submerged"], start.rig.case.model == "hanging"
    rows, tensions, seen, far = [], [], np.zeros_like(known), np.zeros(len(own), bool)
    for number, share in enumerate(np.linspace(1, 0, _BETWEEN * (len(SUBMERGED) - 1) + 1)):
        rig = solved.rig.submerged(np.minimum(share, own))
        rig.bodies["breakout"] = 0
        solved, tilts = rig.solve(tips=True), np.empty(len(own))
        _tilts(start.poses, solved.poses, tilts)
        seen, far = seen | rig.verdict(solved), far | (tilts > _flags.MOST_TILT)
        if number % _BETWEEN == 0:
            static = solved.tensions[0] if rig.case.model == "rigid" else np.maximum(solved.tensions[0], 0)
            tipping = solved.poses[:, 3] if hangs else np.nan * own
            found = [rig.bodies["weight"], rig.utilisation(solved).max(axis=1), *solved.poses.T[:2], tilts, tipping]
            rows.append(np.where(share <= own, found, np.nan).T)
            tensions.append(np.where((share <= own)[:, None], static, np.nan))
    flags = far.astype(np.int64) << _flags.OUT_TILTS
    for code in _flags.present(seen & ~known):
        flags |= _flags.has(seen & ~known, code).astype(np.int64) << _ON_THE_WAY[code]
    return np.stack(rows, axis=-1), np.stack(tensions, axis=1), flags


@compiled
def _tilts(before: Floats, after: Floats, tilts: Floats) -> None:
    for i in range(len(tilts)):
        tilts[i] = tilt(rotation(after[i, 0], after[i, 1], 0.0), rotation(before[i, 0], before[i, 1], 0.0))
