"""Rigid links, by the null-space method: they fix part of a step exactly, and their forces are the multipliers.

Where there are more of them than balance needs, they share the load as equally stiff springs would.
"""

import math

from sheerleg._statics.linear import factorise, substitute
from sheerleg._statics.system import RIGID, System
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record

# The rate of those springs, in weights for each size.
_RATE = 2e6
# Contacts count as in line within this share of the body's size.
_IN_LINE = 5e-6


@in_loop
def spring_rate(system: System) -> float:
    rate: float = _RATE * system.scales[0].weight / system.scales[0].size
    return rate


@in_loop
def _holds(link: Record) -> bool:
    return bool(link.active and link.rate == RIGID)


@inlined
def constrain(system: System, constraints: Record) -> None:
    """Find an orthonormal `basis` for the rigid links' levers, and take those directions out of the `factors`."""
    if constraints is None:
        return
    rows, links, n, rank = system.freedoms, system.links, len(system.free), 0
    for link in links:
        for i in range(n):
            link.rest_of[i] = link.lever[i]
    # Gram and Schmidt's method, with the longest remainder first, so that the order of the links does not matter.
    while rank < n:
        longest, basis = _IN_LINE**2, constraints[rank].basis
        for link in links:
            square = 0.0
            for i in range(n if _holds(link) else 0):
                square += link.rest_of[i] ** 2
            if square > longest:
                longest, per_length = square, 1 / math.sqrt(square)
                for i in range(n):
                    basis[i] = link.rest_of[i] * per_length
        if longest == _IN_LINE**2:
            break
        for k in range(rank + 1):
            constraints[rank].factors[k] = 0.0
        for link in links:
            if _holds(link):
                link.parts[rank] = part = _dot(link.rest_of, basis, n)
                for i in range(n):
                    link.rest_of[i] -= part * basis[i]
                for k in range(rank + 1):
                    constraints[rank].factors[k] += part * link.parts[k]
        rank += 1
    system.scales[0].rank = rank
    if rank:
        factorise(constraints, rank, 0.0)
        for i in range(n):
            for j in range(i + 1):
                rows[i].whole[j] = rows[j].whole[i] = rows[i].factors[j]
        for k in range(rank):
            _project(rows, n, constraints[k].basis, system.scales[0].total / system.scales[0].size)


@in_loop
def _dot(first: Record, second: Record, n: int) -> float:
    total = 0.0
    for i in range(n):
        total += first[i] * second[i]
    return total


@in_loop
def _project(rows: Record, n: int, basis: Record, spring: float) -> None:
    """Leave the matrix with only a spring in one direction, which is tied to no other."""
    for i in range(n):
        rows[i].forced = 0.0
        for j in range(n):
            rows[i].forced += rows[max(i, j)].factors[min(i, j)] * basis[j]
        spring += rows[i].forced * basis[i]
    for i in range(n):
        for j in range(i + 1):
            rows[i].factors[j] += (spring * basis[i] - rows[i].forced) * basis[j] - basis[i] * rows[j].forced


@inlined
def solve_constrained(system: System, constraints: Record) -> bool:
    """As `substitute`, with each rigid link closing its `target` and getting its `trial` force. False if none holds."""
    if constraints is None:
        return False
    rows, links, n, rank = system.freedoms, system.links, len(system.free), system.scales[0].rank
    if rank == 0:
        return False
    for k in range(rank):
        constraints[k].solution = 0.0
        for link in links:
            constraints[k].solution += link.parts[k] * link.target if _holds(link) else 0.0
    substitute(constraints, rank)
    for i in range(n):
        rows[i].right, rows[i].solution = rows[i].solution, 0.0
        for k in range(rank):
            rows[i].solution += constraints[k].solution * constraints[k].basis[i]
    # The first pass adds the free part of the step, and the second leaves what the links must carry.
    for last in range(2):
        for i in range(n):
            rows[i].forced = rows[i].solution
        for i in range(n):
            rows[i].solution = rows[i].right
            for j in range(n):
                rows[i].solution -= rows[i].whole[j] * rows[j].forced
        for k in range(rank):
            basis, along = constraints[k].basis, 0.0
            for i in range(n):
                along += basis[i] * rows[i].solution
            for i in range(n):
                rows[i].solution -= along * basis[i]
            constraints[k].solution = -along
        if not last:
            substitute(rows, n)
        for i in range(n):
            rows[i].solution = rows[i].forced + (0.0 if last else rows[i].solution)
    # Links that cannot all fit act as springs on what is left over. The multipliers carry the rest of the load.
    for link in links:
        left = link.target
        for i in range(n):
            left -= link.lever[i] * rows[i].solution
        link.trial = spring_rate(system) * left if _holds(link) else 0.0
        for k in range(rank if _holds(link) else 0):
            constraints[k].solution -= link.parts[k] * link.trial
    substitute(constraints, rank)
    for link in links:
        for k in range(rank if _holds(link) else 0):
            link.trial += link.parts[k] * constraints[k].solution
    return True
