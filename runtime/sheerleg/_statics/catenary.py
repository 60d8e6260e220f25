"""The pull of an elastic catenary whose ends are given."""

import math

from sheerleg._sweep.jit import inlined
from sheerleg_kernels import lines


@inlined
def catenary_pull(
    span: float, height: float, length: float, weight: float, ea: float, H: float, V: float
) -> tuple[float, float]:
    """The horizontal and vertical pull at the fairlead, by Newton's method, or NaN if it fails.

    The search starts from the `H` and `V` that are given, if H is positive.
    """
    plumb = lines.plumb(height, length, weight, ea)
    if span <= plumb.slack_span + 1e-15 * length:
        return 0.0, plumb.V
    for attempt in range(100):
        if attempt == 20 or not H > 0:
            H, V = lines.catenary_guess(span, height, length, weight, ea)
        shape = lines.catenary(H, V, length, weight, ea)
        dH, dV = lines.catenary_step((span - shape.span, height - shape.height), shape.compliance)
        if abs(span - shape.span) + abs(height - shape.height) <= 1e-15 * (length + height + span):
            return H, V
        if abs(dH) <= 1e-8 * H and abs(dV) <= 1e-8 * V:
            return H + dH, V + dV
        H, V = max(H + dH, H / 8), max(V + dV, V / 8, 0.99 * plumb.V)
    return math.nan, math.nan
