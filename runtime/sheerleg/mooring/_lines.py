"""The pull of one line."""

import math

from sheerleg._statics.catenary import catenary_pull
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record
from sheerleg_kernels import lines

# H, V, tension, uplift and tautness.
Pull = tuple[float, float, float, float, float]


@in_loop
def pull(line: Record, span: float, height: float, span_rate: float, height_rate: float) -> Pull:
    if math.isnan(line.weight):
        return lines.spring(span, height, span_rate, height_rate, line.length, line.ea, line.damping, line.taut)
    height = max(height, 1e-9 * line.length)
    line.H, line.V = catenary_pull(span, height, line.length, line.weight, line.ea, line.H, line.V)
    return lines.catenary_loads(line.H, line.V, line.length, line.weight)


@inlined
def noise(line: Record) -> float:
    """The rounding error in a line's tautness. It must pass this to count as a change of sign."""
    ea: float = line.ea
    return 1e-13 * ea if math.isnan(line.weight) else 1e-13 * ea + 1e-9 * line.weight * line.length


@inlined
def span_for(line: Record, height: float, H: float) -> float:
    """The longest span at which the horizontal pull is no more than H."""
    low, high, line.taut = 0.0, 2 * line.length * (1 + H / line.ea), 1.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if pull(line, middle, height, 0.0, 0.0)[0] > H else (middle, high)
    return low
