"""One step of a hanging body: the least of a quadratic model of her energy, in which ropes still only pull.

A *link* is a rope in that model, whose stretch is linear in the step. Steps and loads have six parts: three shifts, and
three turns that are counted as distances.
"""

import math

from sheerleg._statics.linear import downhill
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg_kernels import hanging

Six = tuple[float, float, float, float, float, float]
# `stretch` is measured, and `start` is what it was where the model was made. A link that `pushes` is never slack.
LINK = "X Y Z A B C stretch start rate tension kept pushes taut"
STILL = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@in_loop
def lever(link: Record) -> Six:
    return link.X, link.Y, link.Z, link.A, link.B, link.C


@in_loop
def dot(a: Six, b: Six) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5]


@in_loop
def plus(a: Six, share: float, b: Six) -> Six:
    return (
        a[0] + share * b[0],
        a[1] + share * b[1],
        a[2] + share * b[2],
        a[3] + share * b[3],
        a[4] + share * b[4],
        a[5] + share * b[5],
    )


@in_loop
def last_row(system: Floats) -> Six:
    return system[6, 0], system[6, 1], system[6, 2], system[6, 3], system[6, 4], system[6, 5]


@in_loop
def tension_after(link: Record, step: Six) -> float:
    """Negative if the link would be slack."""
    return hanging.rope_energy(link.start - dot(lever(link), step), 0.0, link.rate, 0.0)[1]


@inlined
def curvature(model: Floats, a: Six, b: Six) -> float:
    total = 0.0
    for row in range(6):
        total += model[row, row] * a[row] * b[row]
        for column in range(row):
            total += model[row, column] * (a[row] * b[column] + a[column] * b[row])
    return total


@inlined
def stiffen(system: Floats, model: Floats, links: Record, damping: Six, load: Six) -> None:
    """Fill `system` with the model's stiffness, the damping and the taut links, and with a load."""
    for row in range(6):
        for column in range(row + 1):
            system[row, column] = model[row, column]
        system[row, row] += damping[row]
        system[6, row] = load[row]
    for link in links:
        if link.taut:
            along = lever(link)
            for row in range(6):
                for column in range(row + 1):
                    system[row, column] += link.rate * along[row] * along[column]


@inlined
def least(system: Floats, model: Floats, links: Record, damping: Six, floor: float) -> tuple[Six, bool]:
    """The step, by an active-set method, and whether the damped model was convex on the way to it.

    `model` has the stiffness that the tensions give her, and in its last row the loads that are not links.
    """
    step = STILL
    for link in links:
        link.taut = link.tension > 0 or link.pushes
    for attempt in range(20 + 2 * len(links)):
        load = last_row(model)
        for link in links:
            load = plus(load, link.taut * tension_after(link, step), lever(link))
        stiffen(system, model, links, damping, load)
        for row in range(6 if attempt else 0):
            system[6, row] -= damping[row] * step[row]
            for column in range(6):
                system[6, row] -= model[max(row, column), min(row, column)] * step[column]
        load = last_row(system)
        if not downhill(system, 6, floor) > 0:
            return step, False
        move = last_row(system)
        whole, settled = plus(step, 1.0, move), True
        for link in links:
            settled &= link.pushes > 0 or (tension_after(link, whole) > 0) == (link.taut > 0)
        if settled:
            return whole, True
        # The first set of taut links is a guess. After it, each move must lower the model's energy.
        if attempt:
            bend = curvature(model, move, move)
            for row in range(6):
                bend += damping[row] * move[row] ** 2
            whole = plus(step, _lowest(links, step, move, -dot(load, move), bend), move)
        step = whole
        for link in links:
            link.taut = tension_after(link, step) > 0 or link.pushes
    return step, True


@inlined
def _lowest(links: Record, step: Six, move: Six, slope: float, steady: float) -> float:
    """The share of a move at which the energy's slope, now negative, is zero. It bends where each link changes."""
    share = 0.0
    while share < 1:
        bend, change = steady, 1.0
        for link in links:
            closing = dot(lever(link), move)
            if closing and link.rate:
                at = (
                    math.copysign(math.inf, closing) if link.pushes else tension_after(link, step) / link.rate / closing
                )
                bend += link.rate * closing**2 if (at <= share) == (closing < 0) else 0.0
                change = at if share < at < change else change
        if not slope + bend * (change - share) < 0:
            return share - slope / bend if bend > 0 else change
        share, slope = change, slope + bend * (change - share)
    return 1.0
