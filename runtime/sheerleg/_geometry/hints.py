"""Signs that a file is not in the units or axes that we take it to be in. Every share here is assumed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sheerleg._geometry.mesh import Mesh, areas, cones
from sheerleg._geometry.rays import SHIFT, grid_hits
from sheerleg._sweep.memory import Floats

_LONGEST_SHIP = 600
_LINES = 48, 24


class _View(NamedTuple):
    """A hull seen along an axis: on each line that meets it, its distance from the low and the high side of its box."""

    low: Floats
    high: Floats

    @property
    def lopsided(self) -> float:
        """How much the two sides differ, as a share of the box."""
        return float(abs(self.low - self.high).mean())


def frame_hints(mesh: Mesh) -> Iterator[str]:
    low, high = mesh.bounds
    length, breadth, depth = size = high - low
    if size.max() > _LONGEST_SHIP:
        yield f"it is {size.max():,.0f} m long; if the file is in millimetres set `scale = 0.001`, or 0.3048 for feet"
    side, plan = _view(mesh, 1), _view(mesh, 2)
    # An open top shows which way is up, and a float may be of any proportions.
    is_upright, is_round = areas(mesh.deck).sum() > 0.2 * length * breadth, abs(length - breadth) < 0.2 * breadth
    if breadth > 1.2 * length:
        yield "it is longer along y than along x; if it is a ship, x should point forward, so check `axes`"
    elif depth > 1.2 * length and not (is_upright and is_round):
        yield "it is longest along z; if it is a ship, x should point forward, so check `axes`"
    elif not is_upright and side.lopsided > 0.002 and plan.lopsided < 0.1 * side.lopsided and depth > 0.7 * breadth:
        yield "it is symmetric in z and not in y, but y should point to port and z up; check `axes`"
    elif min(abs(low[1]), abs(high[1])) < 0.005 * breadth and _is_flat(side.low if high[1] > -low[1] else side.high):
        yield "it lies on one side of y = 0 and is flat there; if it is half a hull, set `mirror = true`"
    elif not is_upright and not is_round and depth > 2 * breadth and plan.lopsided < 0.002:
        yield "it is over twice as deep as it is wide, and symmetric in z; if the file has y up, set `axes`"
    elif not is_upright and _is_upside_down(plan):
        yield "it is flat underneath and hull-shaped on top; if it is upside down, set `axes`"
    volume, *_, area = cones(mesh.triangles, (low + high) / 2).sum(axis=0)
    if volume < 0.01 * area * size.min() and volume < 0.05 * size.prod() * len(plan.low) / np.prod(_LINES):
        yield "it holds very little for its surface; if it is a thin shell, only its plating displaces water"


def _view(mesh: Mesh, axis: int) -> _View:
    (low, high), order = mesh.bounds, [0, 3 - axis, axis]
    step = (high - low)[order[:2]] / _LINES
    line, at, *_ = grid_hits(mesh.triangles, low[order[:2]] + step * SHIFT[:2], step, _LINES, order)
    share, which = (at - low[axis]) / (high - low)[axis], np.unique(line, return_inverse=True)[1]
    gaps = np.ones((2, which.max(initial=0) + 1))
    np.minimum.at(gaps[0], which, share)
    np.minimum.at(gaps[1], which, 1 - share)
    return _View(*gaps)


def _is_flat(gaps: Floats) -> bool:
    return bool((gaps < 0.01).mean() > 0.95)


def _is_upside_down(plan: _View) -> bool:
    """A bottom falls away through many heights towards her ends and sides. A deck does not, or only in steps."""

    def falls_away(gaps: Floats) -> float:
        _, counts = np.unique((gaps[gaps > np.median(gaps) + 0.03] * 40).round(), return_counts=True)
        is_sloping = counts[counts < 0.06 * len(gaps)].sum() > 0.06 * len(gaps)
        return float(np.quantile(gaps, 0.97) - np.median(gaps)) if is_sloping else 0.0

    # A deckhouse that hangs below her is no part of her depth.
    return falls_away(plan.high) > max(0.25 * (1 - float(np.median(plan.low))), 3 * falls_away(plan.low))
