"""The pull of one line."""

import math

from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record
from sheerleg_kernels import lines

# H, V, tension, uplift and tautness.
Pull = tuple[float, float, float, float, float]


@inlined
def hang(
    span: float, height: float, length: float, weight: float, ea: float, H: float, V: float
) -> tuple[float, float]:
    """A catenary's H and V, or NaN. The search starts from those given if H is positive."""
    hanging, slack_span = lines.plumb(height, length, weight, ea)
    if span <= slack_span + 1e-15 * length:
        return 0.0, hanging
    for attempt in range(100):
        if attempt == 20 or not H > 0:
            H, V = lines.catenary_guess(span, height, length, weight, ea)
        x, z, span_by_H, span_by_V, height_by_V, _ = lines.catenary(H, V, length, weight, ea)
        dH, dV = lines.catenary_step(span - x, height - z, span_by_H, span_by_V, height_by_V)
        if abs(span - x) + abs(height - z) <= 1e-15 * (length + height + span):
            return H, V
        if abs(dH) <= 1e-8 * H and abs(dV) <= 1e-8 * V:
            return H + dH, V + dV
        H, V = max(H + dH, H / 8), max(V + dV, V / 8, 0.99 * hanging)
    return math.nan, math.nan


@in_loop
def pull(line: Record, span: float, height: float, span_rate: float, height_rate: float) -> Pull:
    if math.isnan(line.weight):
        return lines.spring(span, height, span_rate, height_rate, line.length, line.ea, line.damping, line.taut)
    line.H, line.V = hang(span, max(height, 1e-9 * line.length), line.length, line.weight, line.ea, line.H, line.V)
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
