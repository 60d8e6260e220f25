"""The pull of one line."""

import math
from typing import Any

from sheerleg._statics.catenary import catenary_pull
from sheerleg._statics.roots import next_try, start_search
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record
from sheerleg_kernels import lines


@in_loop
def pull(line: Record, span: float, height: float, rates: tuple[float, float]) -> Any:
    """H, V, tension, uplift and tautness, by name. `rates` are those of the span and the height."""
    if math.isnan(line.weight):
        return lines.spring(span, height, rates, line.length, line.ea, line.damping, line.taut)
    height = max(height, 1e-9 * line.length)
    line.H, line.V = catenary_pull(span, height, line.length, line.weight, line.ea, line.H, line.V)
    return lines.catenary_loads(line.H, line.V, line.length, line.weight)


@inlined
def rounding_error(line: Record) -> float:
    """That of a line's tautness, which must pass it to count as a change of sign."""
    return float(1e-13 * line.ea + (0.0 if math.isnan(line.weight) else 1e-9 * line.weight * line.length))


@inlined
def span_for(line: Record, height: float, H: float) -> float:
    """The longest span at which the horizontal pull is no more than H."""
    too_long, line.taut = 2 * line.length * (1 + H / line.ea), 1.0
    search, tolerance = start_search(too_long / 2, 0.0, too_long), 2.0**-52 * too_long
    while search.high - search.low > 2 * tolerance:
        search = next_try(search, pull(line, search.x, height, (0.0, 0.0)).H - H, math.nan, math.inf, tolerance)
    return search.low
