"""Running extremes, sums and counts that come out the same to the bit, however the points are grouped or ordered.

A tie between extremes goes to the lower index. Sums are kept in integers, after the manner of Demmel and Nguyen's
reproducible summation: each value is rounded to two digits of base 2^50, whose place is set by the largest value.
That is within 2e-15 of the largest value, and adding integers does not depend on their order.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from sheerleg._sweep.jit import compiled, greater, in_loop, inlined, lesser
from sheerleg._sweep.memory import Codes, Floats

# Points are tallied this many at a time, while they are still in the processor's cache.
TILE = 1024
_BITS, _LOWEST, _HIGHEST = 50, -20, 18
_UNITS = 2.0 ** (_BITS * np.arange(_LOWEST, _HIGHEST + 3))
_NOWHERE = 2**62
_WHOLE = "least_at greatest_at count above below place coarse_high coarse_low fine_high fine_low"
_RECORD = np.dtype([("least", "f8"), ("greatest", "f8"), *((name, "i8") for name in _WHOLE.split())], align=True)
Indices = NDArray[np.int64]


class Tally(NamedTuple):
    """`columns` has a record for each cell and result. `codes` counts each cell's points of each status."""

    columns: NDArray[Any]
    codes: Indices

    @classmethod
    def empty(cls, cells: int, columns: int, codes: int) -> Self:
        records = np.zeros((cells, columns), _RECORD)
        records["least"], records["greatest"] = np.inf, -np.inf
        records["least_at"] = records["greatest_at"] = _NOWHERE
        return cls(records, np.zeros((cells, codes), np.int64))

    def add(self, values: Floats, status: Codes, where: Indices, limits: Floats) -> None:
        """`values` is by result, cell and point; `status` by cell and point; `where` gives each point's index."""
        _add_stored(np.ascontiguousarray(values), np.ascontiguousarray(status), where, limits, *self)

    def merge(self, other: "Tally") -> None:
        _merge(self.columns.reshape(-1), other.columns.reshape(-1))
        self.codes[:] += other.codes

    def mean(self) -> Floats:
        one = self.columns
        # Python's integers are exact, but slow. Two floats hold each digit's sum nearly as well.
        coarse, fine = (one[f"{digit}_high"] * 2.0**32 + one[f"{digit}_low"] for digit in ("coarse", "fine"))
        with np.errstate(all="ignore"):
            mean = (coarse * 2.0**_BITS + fine) / one["count"] * _UNITS[np.minimum(one["place"], len(_UNITS) - 1)]
            ends = one["least"] + one["greatest"]
            beyond = np.where(np.isinf(ends), ends, np.nan)
            return np.where(one["place"] > _HIGHEST - _LOWEST, beyond, mean.clip(one["least"], one["greatest"]))


@in_loop
def _bits(value: float) -> Any:
    return np.float64(value).view(np.int64)


@inlined
def add_tile(values: Floats, where: Indices, count: int, start: int, below: float, above: float, one: Any) -> None:
    """Tally the first `count` values in the record `one`. NaN is left out. `start` is the least of `where`."""
    size = np.uint64(count)
    # Nearly always there is no NaN and the digits stay in their place, so one pass is enough.
    least, greatest, coarse, fine, known = _scan(values, size, one.place, False)
    if known < count:
        least, greatest, coarse, fine, known = _scan(values, size, one.place, True)
        if not known:
            return
    exponent = (_bits(max(abs(least), abs(greatest))) >> 52) - 1022
    place = max(exponent // _BITS - 1 - _LOWEST, one.place)
    if place > one.place:
        _, _, coarse, fine, _ = _scan(values, size, place, True)
    _add_digits(one, place, 0, coarse, 0, fine)
    one.count += known
    if least < one.least or (least == one.least and start < one.least_at):
        _update_least(one, least, _first(values, where, size, least))
    if greatest > one.greatest or (greatest == one.greatest and start < one.greatest_at):
        _update_greatest(one, greatest, _first(values, where, size, greatest))
    over, under = known * (least > above), known * (greatest < below)
    for i in range(size if least <= above < greatest else np.uint64(0)):
        over += values[i] > above
    for i in range(size if least < below <= greatest else np.uint64(0)):
        under += values[i] < below
    one.above, one.below = one.above + over, one.below + under


@in_loop
def _scan(values: Floats, size: Any, place: int, careful: bool) -> tuple[float, float, int, int, int]:
    """The extremes, the sums of the digits, and how many are not NaN. If any is, the rest need a `careful` pass."""
    # Adding one of these leaves the rounded digit in the last bits of the sum.
    place = min(place, _HIGHEST - _LOWEST)
    fine_shift, coarse_shift = 1.5 * 2.0**52 * _UNITS[place], 1.5 * 2.0**52 * _UNITS[place + 1]
    least, greatest, known = math.inf, -math.inf, 0
    coarse, fine = -np.int64(size) * _bits(coarse_shift), -np.int64(size) * _bits(fine_shift)
    for i in range(size):
        value, missing = values[i], careful & (values[i] != values[i])
        known += value == value
        least = lesser(least, math.inf if missing else value)
        greatest = greater(greatest, -math.inf if missing else value)
        value = 0.0 if missing else value
        shifted = value + coarse_shift
        coarse += _bits(shifted)
        fine += _bits(value - (shifted - coarse_shift) + fine_shift)
    return least, greatest, coarse, fine, known


@in_loop
def _first(values: Floats, where: Indices, size: Any, wanted: float) -> int:
    first = _NOWHERE
    for i in range(size):
        first = min(first, where[i] if values[i] == wanted else _NOWHERE)
    return first


@in_loop
def _update_least(one: Any, value: float, at: int) -> None:
    if value < one.least or (value == one.least and at < one.least_at):
        one.least, one.least_at = value + 0.0, at


@in_loop
def _update_greatest(one: Any, value: float, at: int) -> None:
    if value > one.greatest or (value == one.greatest and at < one.greatest_at):
        one.greatest, one.greatest_at = value + 0.0, at


@in_loop
def _add_digits(one: Any, place: int, coarse_high: int, coarse_low: int, fine_high: int, fine_low: int) -> None:
    """Seen from one place higher, a coarse digit is a fine one; from two, it is nothing."""
    if place > one.place:
        near = place == one.place + 1
        one.fine_high, one.fine_low = one.coarse_high * near, one.coarse_low * near
        one.place, one.coarse_high, one.coarse_low = place, 0, 0
    elif place < one.place:
        near = place == one.place - 1
        coarse_high, coarse_low, fine_high, fine_low = 0, 0, coarse_high * near, coarse_low * near
    coarse_low, fine_low = coarse_low + one.coarse_low, fine_low + one.fine_low
    one.coarse_high, one.coarse_low = one.coarse_high + coarse_high + (coarse_low >> 32), coarse_low & 0xFFFFFFFF
    one.fine_high, one.fine_low = one.fine_high + fine_high + (fine_low >> 32), fine_low & 0xFFFFFFFF


@inlined
def count_codes(status: Codes, where: Indices, count: int, codes: Indices) -> int:
    """Count a tile's codes, and give its least index."""
    size, lowest, highest, start = np.uint64(count), np.int8(127), np.int8(0), _NOWHERE
    for i in range(size):
        start = min(start, where[i])
    for i in range(size):
        lowest, highest = min(lowest, status[i]), max(highest, status[i])
    for code in range(lowest, highest):
        found, wanted = 0, np.int8(code)
        for i in range(size):
            found += status[i] == wanted
        codes[code] += found
        count -= found
    codes[highest] += count
    return start


@compiled
def _add_stored(values: Floats, status: Codes, where: Indices, limits: Floats, columns: Any, codes: Indices) -> None:
    for cell in range(len(status)):
        for start in range(0, len(where), TILE):
            count = min(TILE, len(where) - start)
            first = count_codes(status[cell, start:], where[start:], count, codes[cell])
            for k in range(len(values)):
                below, above = limits[k, 0], limits[k, 1]
                add_tile(values[k, cell, start:], where[start:], count, first, below, above, columns[cell, k])


@compiled
def _merge(ours: Any, theirs: Any) -> None:
    for i in range(len(ours)):
        one, other = ours[i], theirs[i]
        _update_least(one, other.least, other.least_at)
        _update_greatest(one, other.greatest, other.greatest_at)
        one.count, one.above, one.below = one.count + other.count, one.above + other.above, one.below + other.below
        _add_digits(one, other.place, other.coarse_high, other.coarse_low, other.fine_high, other.fine_low)
