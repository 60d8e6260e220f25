"""The values that a case's uncertain numbers take, sample by sample."""

import hashlib
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from sheerleg._case.grid import Grid
from sheerleg._case.uncertainty import Uncertainty
from sheerleg._errors import InputError
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.units import convert

_CUT_OFF = "is cut off where it leaves the values that are allowed"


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
