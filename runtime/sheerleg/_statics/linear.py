"""Small symmetric systems in compiled code, which cannot allocate or call LAPACK. Each row is a record."""

from sheerleg._sweep.jit import in_loop
from sheerleg._sweep.records import Record


@in_loop
def factorise(rows: Record, size: int, floor: float) -> float:
    """Turn the lower triangle in `factors` into L D L', and return the lowest `pivot`: negative if it is unstable.

    A pivot within `floor` of zero counts as that much, so a freedom that nothing resists or loads keeps its value.
    """
    lowest = 1e308
    for j in range(size):
        row = rows[j]
        row.pivot = row.factors[j]
        lowest = lowest if row.pivot >= lowest or lowest != lowest else row.pivot
        inverse = row.factors[j] = 1 / (row.pivot if abs(row.pivot) > floor else floor)
        for i in range(size - 1, j, -1):
            share = rows[i].factors[j] * inverse
            for k in range(j + 1, i + 1):
                rows[i].factors[k] -= share * rows[k].factors[j]
            rows[i].factors[j] = share
    return lowest


@in_loop
def substitute(rows: Record, size: int) -> None:
    """Replace the right-hand side in `solution` by the solution."""
    for i in range(size):
        value = rows[i].solution
        for k in range(i):
            value -= rows[i].factors[k] * rows[k].solution
        rows[i].solution = value
    for i in range(size - 1, -1, -1):
        value = rows[i].solution * rows[i].factors[i]
        for k in range(i + 1, size):
            value -= rows[k].factors[i] * rows[k].solution
        rows[i].solution = value
