"""Statistics of samples along the last axis, block by block. NaN is left out."""

import numpy as np

from sheerleg._sweep.memory import Floats

_PERCENTILES = [0.1, 1, 5, 50, 95, 99, 99.9]
DRAWN = ["mean", "deviation", "least", *(f"p{share:g}" for share in _PERCENTILES), "greatest"]
ENVELOPE = ["least", "greatest"]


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


def statistics(summary: Floats) -> Floats:
    """The rows of `DRAWN` or `ENVELOPE`. A percentile is the mean of the blocks' own."""
    if len(summary) == len(ENVELOPE):
        return summary
    least, greatest, count, mean, squares = summary[:5]
    count = np.where(count > 0, count, np.nan)
    deviation = np.sqrt(squares / np.where(count > 1, count - 1, np.nan))
    return np.stack([mean + 0 * count, deviation, least, *summary[5:] / count, greatest])
