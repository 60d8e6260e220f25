"""One Newton step: the least of a quadratic model of the energy, in which a link still only pulls or only pushes."""

import math

from sheerleg._statics.constraints import constrain, solve_constrained, spring_rate
from sheerleg._statics.linear import factorise, substitute
from sheerleg._statics.system import RIGID, System
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record

# A pivot within this many floors of zero is neutral, and not unstable.
NEUTRAL = 100.0


@in_loop
def closing(link: Record, rows: Record, n: int) -> float:
    """How much shorter the `step` makes a link."""
    total = 0.0
    for i in range(n):
        total += link.lever[i] * rows[i].step
    return total


@inlined
def prepare(system: System, damping: float) -> bool:
    """Factorise the stiffness with the `active` links, and this much of each freedom's damping. True if stable."""
    rows, n, floor = system.freedoms, len(system.free), system.scales[0].floor
    for i in range(n):
        for j in range(i + 1):
            rows[i].factors[j] = rows[i].stiffness[j]
        rows[i].factors[i] += floor + damping * rows[i].damping
    for link in system.links:
        if link.active and link.rate < RIGID:
            for i in range(n):
                for j in range(i + 1):
                    rows[i].factors[j] += link.rate * link.lever[i] * link.lever[j]
    constrain(system, system.constraints)
    return bool(factorise(rows, n, floor) > (0.0 if damping else -NEUTRAL * floor))


@inlined
def respond(system: System) -> None:
    """After `prepare`: the `step`, and each link's `trial` force, for loads in `solution` and stretches in `target`.

    With a small change of the loads or the lengths in those, it gives the derivatives of a balance.
    """
    rows, links, n = system.freedoms, system.links, len(system.free)
    for link in links:
        link.trial = 0.0
        if link.active and link.rate < RIGID:
            for i in range(n):
                rows[i].solution += link.rate * link.target * link.lever[i]
    if not solve_constrained(system, system.constraints):
        substitute(rows, n)
    for i in range(n):
        rows[i].step = rows[i].solution
    for link in links:
        if link.active and link.rate < RIGID:
            link.trial = link.rate * (link.target - closing(link, rows, n))


@inlined
def newton_step(system: System, damping: float) -> bool:
    """By an active-set method that starts with the links that have a force. False if the model is not convex."""
    rows, links = system.freedoms, system.links
    for link in links:
        link.active, link.target = link.force > 0 or link.two_way > 0, link.start
    for changes in range(8 + 6 * len(links)):
        if not prepare(system, damping):
            break
        for i in range(len(system.free)):
            rows[i].solution = rows[i].load
        respond(system)
        wrong = _wrong_link(system, changes > 2 * len(links))
        if wrong < 0:
            return True
        links[wrong].active = 1 - links[wrong].active
    return False


@inlined
def take_step_forces(system: System) -> None:
    if newton_step(system, 0.0):
        for link in system.links:
            link.force = link.trial


@inlined
def soften(system: System) -> None:
    """Make each rigid link a stiff spring, until `harden`."""
    for link in system.links:
        link.kept, link.rate = link.rate, spring_rate(system) if link.rate == RIGID else link.rate


@inlined
def harden(system: System) -> None:
    for link in system.links:
        link.rate = link.kept


@inlined
def share_equally(system: System) -> None:
    """At a balance, share the load among all rigid links that touch, and not only those that held on the way there."""
    soften(system)
    take_step_forces(system)
    harden(system)
    take_step_forces(system)


@in_loop
def _wrong_link(system: System, in_order: bool) -> int:
    """The link whose force is most negative, or else the idle one that the step would close first; or -1.

    That is how a slow change would go. Taking the first that is wrong, `in_order`, is Murty's rule, and cannot cycle.
    """
    found, worst, scales = -1, 0.0, system.scales[0]
    for number, link in enumerate(system.links):
        score = 2 - link.trial / scales.total if link.trial < 0 and not link.two_way else 0.0
        if link.rate and not link.active:
            stretch = link.start - closing(link, system.freedoms, len(system.free))
            noise = scales.rounding * (1.0 if link.rate < RIGID else 100.0)
            score = stretch / (stretch + abs(link.start)) if stretch > noise else 0.0
        if score > worst and not (in_order and found >= 0):
            found, worst = number, score
    return found


@in_loop
def imbalance(system: System, after_step: bool) -> float:
    """The largest load that the links leave unbalanced here, with their present forces or with those of the step."""
    largest = 0.0
    for i in range(len(system.free)):
        load = system.freedoms[i].load
        for link in system.links:
            load += (link.trial if after_step else link.force) * link.lever[i]
        largest = largest if abs(load) <= largest or math.isnan(largest) else abs(load)
    return largest
