"""Lists of values: "START:STOP:STEP", "a,b,c", or a sequence."""

import math
import re
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any

import numpy as np

from sheerleg._sweep.memory import Floats
from sheerleg._sweep.units import convert

LONGEST_RANGE = 100_000_000


def read_values(given: Any, unit: str) -> Floats:
    """The values as a 1-D array in `unit`. Raises ValueError, for the caller to say where."""
    if isinstance(given, str):
        if ":" in given:
            return _range(given, unit)
        if re.search(r",0\d", given):
            raise ValueError("commas separate values here; write thousands without them, and decimals with a point")
        given = _same_style(given.split(","))
    if hasattr(given, "magnitude") or np.ma.is_masked(given):
        raise ValueError("expected plain numbers, or strings with their unit")
    if isinstance(given, Mapping | Set):
        raise ValueError("expected a list of values, in order")
    if getattr(getattr(given, "dtype", None), "kind", "O") in "iuf":
        values = np.array(given, np.float64, ndmin=1)
    else:
        values = np.array([convert(one, unit) for one in (given if isinstance(given, Iterable) else [given])])
    if values.ndim != 1 or not values.size:
        raise ValueError("expected a flat list of one or more values")
    if not np.isfinite(values).all():
        raise ValueError("expected finite numbers")
    return values


def _same_style(parts: list[str]) -> list[str]:
    """In "0:300:50 kN" the unit may be meant for all three or for the last, so it is refused."""
    named = {bool(re.search(r"[^\d.\s]\s*$|[A-Za-df-z]", part)) for part in parts if part.strip("0. ")}
    if len(named) > 1:
        raise ValueError("give every value its unit, or none of them")
    return parts


def count_values(given: Any, unit: str) -> int:
    """How many there are, before any memory is taken for a range."""
    if isinstance(given, str):
        return _steps(given, unit)[3] if ":" in given else given.count(",") + 1
    return int(getattr(given, "size", len(given) if isinstance(given, list | tuple | range) else 1))


def _steps(text: str, unit: str) -> tuple[float, float, float, int]:
    parts = text.split(":")
    if len(parts) != 3:
        raise ValueError("expected START:STOP:STEP")
    start, stop, step = (convert(part, unit) for part in _same_style(parts))
    if step == 0:
        raise ValueError("the step is zero")
    steps = (stop - start) / step
    if steps < 0:
        raise ValueError("the step has the wrong sign, and leads away from the stop")
    if steps >= LONGEST_RANGE:
        raise ValueError(f"a range may have at most {LONGEST_RANGE:,} values")
    return start, stop, step, math.floor(steps * (1 + 1e-12) + 1e-9) + 1


def _range(text: str, unit: str) -> Floats:
    start, stop, step, count = _steps(text, unit)
    values = np.arange(float(count))
    values *= step
    values += start
    # 0:1:0.1 should hold 0.3, not 0.30000000000000004.
    decimals = max(-int(Decimal(repr(number)).as_tuple().exponent) for number in (start, step))
    if decimals <= 12 and max(abs(start), abs(stop)) < 10.0 ** (14 - decimals):
        values.round(decimals, out=values)
        values += 0.0
    if abs(values[-1] - stop) <= 1e-6 * abs(step) and len(values) > 1:
        values[-1] = stop
    return values
