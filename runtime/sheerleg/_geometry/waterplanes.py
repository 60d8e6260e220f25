"""A hull as a stack of simple waterplanes, and its fit to a hydrostatic table.

Each waterplane has a run, a parallel middle and an entrance. Seven numbers shape it, and the table has at most four for
it, so the rest follow from a usual form that changes smoothly with height. A box and Wigley's hull are of this kind.
Lengths here are from the aft perpendicular and the baseline.
"""

from typing import NamedTuple

import numpy as np

from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg_kernels import _booklet, clipping

# For each number of a waterplane: its bounds, its usual value, how far a ship strays from that, and how much it
# changes from keel to deck. All are assumed, and the last two were chosen with the public hulls in view.
_LEAST, _MOST, _USUAL, _SPREAD, _CHANGE = np.array(
    [
        (-0.2, 0.45, 0.0, 0.03, 0.1),  # the after end, in lengths from its perpendicular
        (-0.45, 0.2, 0.0, 0.02, 0.02),  # the forward end, from its own
        (1e-3, 1.0, 1.0, 0.03, 0.3),  # the breadth, as a share of hers
        (0.0, 1.0, 0.6, 1.0, 1.0),  # the share of its length that the run and the entrance take
        (0.02, 0.98, 0.5, 0.5, 1.5),  # the run's share of that
        (1.0, 5.0, 2.0, 0.5, 1.5),  # the power of the curve at each end
        (0.0, 0.95, 0.0, 1.0, 3.0),  # the transom, as a share of the breadth
    ]
).T
# From an end to the parallel middle.
_ALONG = np.linspace(0, 1, 11) ** 1.3
_MOST_STEPS, _DIFFERENCE = 120, 1e-6
# A value that is this many tolerances off is given up on, so that one slip in a table does not bend the hull.
_OUTLIER = 10.0


class Size(NamedTuple):
    length: float
    breadth: float
    density: float


class Stack(NamedTuple):
    """`x` and the half-breadth `y` are by level and by point, from aft forward. The hull is straight between levels."""

    z: Floats
    x: Floats
    y: Floats

    def at(self, z: Floats) -> "Stack":
        upper = np.searchsorted(self.z, z).clip(1, len(self.z) - 1)
        share = ((z - self.z[upper - 1]) / np.diff(self.z)[upper - 1])[:, None]
        return Stack(z, *(one[..., upper - 1, :] * (1 - share) + one[..., upper, :] * share for one in self[1:]))


def _stack(z: Floats, shape: Floats, size: Size) -> Stack:
    aft, fore, breadth, ends, run, power, transom = np.moveaxis(shape, -1, 0)[..., None]
    share = np.concatenate([ends * run * _ALONG, 1 - ends * (1 - run) * _ALONG[::-1]], axis=-1)
    curve = 1 - (1 - _ALONG) ** power
    width = np.concatenate([transom + (1 - transom) * curve, curve[..., ::-1]], axis=-1)
    return Stack(z, size.length * (aft + (1 + fore - aft) * share), size.breadth / 2 * breadth * width)


def _waterplanes(stack: Stack) -> Floats:
    """The six integrals of each level, and of the plane half way to the next."""
    _, x, y = stack.at(np.interp(np.arange(2 * len(stack.z) - 1) / 2, np.arange(len(stack.z)), stack.z))
    # The starboard half, anticlockwise from the centreline at the transom.
    x, y = np.concatenate([x[..., :1], x], axis=-1), np.concatenate([0 * y[..., :1], -y], axis=-1)
    sectors = on_arrays(clipping.waterplane_sector)(x[..., :-1], y[..., :-1], x[..., 1:], y[..., 1:])
    return np.stack([times * one.sum(axis=-1) for one, times in zip(sectors, (2, 2, 0, 2, 0, 2), strict=True)], axis=-1)


def _rows(z: Floats, waterplanes: Floats, size: Size) -> Floats:
    """The table's columns at each level above the keel. Simpson's rule is exact between two levels."""
    heights = np.interp(np.arange(2 * len(z) - 1) / 2, np.arange(len(z)), z)
    area = waterplanes[..., 0]
    slices = np.stack([area, waterplanes[..., 1], area * heights])
    below = np.cumsum((slices[..., :-1:2] + 4 * slices[..., 1::2] + slices[..., 2::2]) * np.diff(z) / 6, axis=-1)
    level = np.moveaxis(waterplanes[..., 2::2, :], -1, 0)
    return np.stack(on_arrays(_booklet.hydrostatic_row)(size.density, size.length, *below, *level), axis=-1)


def table_of(stack: Stack, drafts: Floats, size: Size) -> Floats:
    """By draft, the outputs of the kernel `hydrostatic_row`."""
    z = np.union1d(stack.z, drafts)
    return _rows(z, _waterplanes(stack.at(z)), size)[np.searchsorted(z, drafts) - 1]


def _usual_form(z: Floats) -> tuple[Floats, Floats]:
    """The matrix and the vector of a quadratic cost, which is least for a smooth hull of the usual form."""
    # A hull changes fastest near its keel.
    height = np.sqrt(z / z[-1])
    steps, same = np.diff(height), np.eye(len(z))
    slope = np.diff(same, axis=0) / steps[:, None]
    spans = (steps[1:] + steps[:-1]) / 2
    curve = np.diff(slope, axis=0) / spans[:, None]
    rough = slope.T @ (slope * steps[:, None]) + curve.T @ (curve * spans[:, None]) / 100
    near = np.kron(np.diag(np.gradient(height) * height**3), np.diag(_SPREAD**-2.0))
    return near + np.kron(rough, np.diag(_CHANGE**-2.0)), near @ np.tile(_USUAL, len(z))


def _jacobian(z: Floats, shape: Floats, size: Size) -> Floats:
    """Of `_rows`, by each number of `shape`. A level changes only the planes beside it, so half are tried at once."""
    levels, numbers = shape.shape
    parity = np.arange(levels) % 2
    nudges = (parity == np.arange(2)[:, None])[:, None, :, None] * np.eye(numbers)[:, None, :] * _DIFFERENCE
    planes = _waterplanes(_stack(z, shape, size))
    changes = _waterplanes(_stack(z, shape + nudges, size)) - planes
    beside = abs(np.arange(len(planes)) - 2 * np.arange(levels)[:, None]) <= 1
    tried = _rows(z, planes + changes[parity] * beside[:, None, :, None], size)
    return ((tried - _rows(z, planes, size)) / _DIFFERENCE).reshape(shape.size, levels - 1, -1)


def fitted(z: Floats, wanted: Floats, tolerance: Floats, size: Size) -> Stack:
    """By damped Gauss-Newton steps within bounds. `wanted` is by level above the keel, and NaN where it is unknown.

    SciPy's `least_squares` would take several times as long as the rest of a run.
    """
    known = np.isfinite(wanted)
    (stiffness, pull), least, most = _usual_form(z), np.tile(_LEAST, len(z)), np.tile(_MOST, len(z))
    shape, damping = np.tile(_USUAL, len(z)), 1.0

    def misfit(trial: Floats, scale: Floats) -> Floats:
        found = _rows(z, _waterplanes(_stack(z, trial.reshape(len(z), -1), size)), size)
        return np.asarray((found - wanted)[known] / scale)

    def cost(trial: Floats, scale: Floats) -> float:
        robust = 2 * _OUTLIER**2 * (np.hypot(1, misfit(trial, scale) / _OUTLIER) - 1)
        return float(robust.sum() + trial @ (stiffness @ trial - 2 * pull))

    for step in range(_MOST_STEPS):
        # The table is taken loosely at first, so that the hull stays smooth on the way.
        looseness = max(300 * 0.4**step, 1)
        scale = looseness * tolerance[known]
        left, before = misfit(shape, scale), cost(shape, scale)
        slopes = _jacobian(z, shape.reshape(len(z), -1), size)[:, known] / scale
        weighted = slopes / np.hypot(1, left / _OUTLIER)
        gradient, hessian = weighted @ left + stiffness @ shape - pull, weighted @ slopes.T + stiffness
        for _ in range(12):
            trial = _bounded_step(shape, gradient, hessian + damping * stiffness, least, most)
            if (gain := before - cost(trial, scale)) > 0:
                shape, damping = trial, damping / 5
                break
            damping = max(5 * damping, 0.1)
        if looseness == 1 and gain < 0.03:
            break
    return _stack(z, shape.reshape(len(z), -1), size)


def _bounded_step(start: Floats, gradient: Floats, hessian: Floats, least: Floats, most: Floats) -> Floats:
    """Newton's step. A number that it would take past a bound is held there, and the step is worked out again."""
    held = ((start <= least) & (gradient > 0)) | ((start >= most) & (gradient < 0))
    end = start.copy()
    for _ in range(6):
        free, moved = ~held, np.where(held, end - start, 0)
        end[free] = start[free] - np.linalg.solve(hessian[np.ix_(free, free)], (gradient + hessian @ moved)[free])
        past = (end < least) | (end > most)
        end, held = end.clip(least, most), held | past
        if not past.any():
            break
    return end
