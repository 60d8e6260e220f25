"""Draw a case's uncertain numbers, and keep statistics of the results block by block.

Samples run along the last axis. NaN is left out of the statistics.
"""

import hashlib
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from sheerleg._case.grid import Grid
from sheerleg._case.model import Uncertainty
from sheerleg._errors import InputError
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.units import convert

_CUT_OFF = "is cut off where it leaves the values that are allowed"
_PERCENTILES = [0.1, 1, 5, 50, 95, 99, 99.9]
DRAWN = ["mean", "deviation", "least", *(f"p{share:g}" for share in _PERCENTILES), "greatest"]
ENVELOPE = ["least", "greatest"]


class Spread(NamedTuple):
    nominal: float
    size: float
    normal: bool
    low: float
    high: float
    unit: str


def spreads_of(grid: Grid, given: Uncertainty, notes: list[str]) -> dict[str, Spread]:
    """Each uncertain number's distribution, by its path. Warnings are added to `notes`."""
    spreads = {}
    for kind, normal in (("range", False), ("deviation", True)):
        for pattern, text in getattr(given, kind).items():
            try:
                for path, (nominal, unit) in grid.matching(pattern).items():
                    relative = isinstance(text, str) and text.strip().endswith("%")
                    size = convert(text, "1") * abs(nominal) if relative else convert(text, unit.symbol)
                    if path in spreads:
                        raise ValueError(f"{path} is given twice")
                    if size < 0 or (relative and not nominal):
                        raise ValueError(f"expected a size above 0 for {path}")
                    lows = [one for one in (unit.least, unit.above) if one is not None]
                    low = math.nextafter(lows[0], math.inf) if lows else -math.inf
                    high = math.inf if unit.most is None else unit.most
                    spreads[path] = Spread(nominal, size, normal, low, high, unit.symbol)
                    reach = size * (3 if normal else 1) * (1 - 1e-9)
                    if nominal - reach < low - 1e-300 or nominal + reach > high:
                        notes.append(f"the uncertainty of {path} {_CUT_OFF}")
            except ValueError as error:
                raise InputError(f"uncertainty.{kind}.{pattern}: {error}") from None
    return spreads


def draws(spreads: dict[str, Spread], given: Uncertainty, start: int, stop: int) -> Iterator[Floats]:
    for place, (path, (nominal, size, normal, low, high, _)) in enumerate(spreads.items()):
        if given.samples is None:
            shares = np.arange(start, stop) // given.levels**place % given.levels / (given.levels - 1)
        else:
            # A stream for each number, so that its draws do not depend on the others or on the blocks.
            stream = np.random.PCG64([given.seed, int.from_bytes(hashlib.sha256(path.encode()).digest()[:8])])
            shares = ((stream.advance(start).random_raw(stop - start) >> np.uint64(12)) + 0.5) / 2.0**52
        if normal and size:
            first, last = (float(ndtr((end - nominal) / size)) for end in (low, high))
            yield np.clip(nominal + size * ndtri(first + shares * (last - first)), low, high)
        else:
            first, last = max(nominal - size, low), min(nominal + size, high)
            yield first + shares * (last - first)


def summarised(values: Floats, drawn: bool) -> Floats:
    """Rows of the least and the greatest; and if `drawn`, the count, mean, squares and percentiles times the count."""
    values = np.array(values, order="C")
    ends = [np.fmin.reduce(values, axis=-1), np.fmax.reduce(values, axis=-1)]
    if not drawn:
        return np.stack(ends)
    values.sort(axis=-1)
    missing = np.isnan(values)
    count = values.shape[-1] - missing.sum(axis=-1)
    values[missing] = 0
    places = np.maximum(count - 1, 0)[..., None] * np.divide(_PERCENTILES, 100)
    below, above = (np.take_along_axis(values, whole(places).astype(np.intp), -1) for whole in (np.floor, np.ceil))
    percentiles = count[..., None] * (below + places % 1 * (above - below))
    mean = values.sum(axis=-1) / np.maximum(count, 1)
    values -= mean[..., None]
    values[missing] = 0
    return np.stack([*ends, count, mean, np.einsum("...i,...i", values, values), *np.moveaxis(percentiles, -1, 0)])


def combined(a: Floats, b: Floats) -> Floats:
    """The summary of two blocks together, by Chan's update of the mean and the sum of squares."""
    ends = [np.fmin(a[0], b[0]), np.fmax(a[1], b[1])]
    if len(a) == len(ends):
        return np.stack(ends)
    (count_a, mean_a, squares_a), (count_b, mean_b, squares_b) = a[2:5], b[2:5]
    share, step = count_b / np.maximum(count_a + count_b, 1), mean_b - mean_a
    squares = squares_a + squares_b + step**2 * count_a * share
    return np.stack([*ends, count_a + count_b, mean_a + step * share, squares, *a[5:] + b[5:]])


def finished(summary: Floats) -> Floats:
    """The rows of `DRAWN` or `ENVELOPE`. A percentile is the mean of the blocks' own."""
    if len(summary) == len(ENVELOPE):
        return summary
    least, greatest, count, mean, squares = summary[:5]
    count = np.where(count > 0, count, np.nan)
    deviation = np.sqrt(squares / np.where(count > 1, count - 1, np.nan))
    return np.stack([mean + 0 * count, deviation, least, *summary[5:] / count, greatest])
