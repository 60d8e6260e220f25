"""A lift as a system of the statics core: one body with its origin at G, a link for each rope, and the side loads.

Ropes lead to their hooks. In a *plumb* system each hook stays straight above its lug instead, so a rope is a contact
that pushes the lug up. The last link is a couple, which has no stiffness except while `_tipping.py` tilts her.
"""

import math

from sheerleg._geometry.immerse import Three
from sheerleg._statics.system import WORLD, A, B, C, System, X, Y, Z, new_system, put
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record
from sheerleg_kernels import hanging

# A drop of over this many degrees, with nothing to hold her, is a fall.
FALL = 5.0


def empty_system(ropes: int, sides: int, plumb: bool) -> System:
    spans = 0 if plumb else ropes
    system = new_system(
        (X, Y, Z, A, B, C), 1e-7, 1e-8, forces=sides, links=ropes + 1, spans=spans, contacts=ropes - spans + 1
    )
    system.spans["link"], system.spans["other"] = range(spans), WORLD
    system.contacts["link"], system.contacts["direction"] = range(spans, ropes + 1), (0, 0, 1)
    system.contacts["couple"][-1], system.bodies["held"] = 1, (1 << X | 1 << Y | 1 << C if plumb else 0)
    return system


@in_loop
def norm(vector: Three) -> float:
    return math.sqrt(vector[0] ** 2 + vector[1] ** 2 + vector[2] ** 2)


@inlined
def rig_up(system: System, lift: Record, ropes: Record, sides: Record) -> None:
    """Fill in one lift, with a path from the loads that she `had` to the given ones. The first hook is the origin."""
    body, first, size = system.bodies[0], ropes[0], 0.0
    body.solid_from[0], body.solid_to[0] = lift.had, lift.weight
    for i, rope in enumerate(ropes):
        link, at = system.links[i], (rope.lug_x - lift.cog_x, rope.lug_y - lift.cog_y, rope.lug_z - lift.cog_z)
        held = not math.isnan(rope.tension)
        if len(system.spans):
            length = 0.0 if held else rope.length + rope.length_error
            rope.rate, link.rest = 0.0 if held else hanging.rope_rate(rope.ea, length, 0.0), length
            put(system.spans[i].at, at)
            hook = (rope.hook_x - first.hook_x, rope.hook_y - first.hook_y, rope.hook_z - first.hook_z)
            put(system.spans[i].other_at, hook)
        else:
            length, link.rest = abs(rope.length_error), rope.length_error - rope.Z
            put(system.contacts[i].at, at)
        link.rate, link.rest_from, link.rest_to, link.force = rope.rate, link.rest, link.rest, rope.pull
        link.held_from, link.held_to = rope.had, rope.tension if held else 0.0
        size += norm(at) + 1e-3 * length
    body.size = size / len(ropes) or 1.0
    for i, side in enumerate(sides):
        put(system.forces[i].at, (side.at_x - lift.cog_x, side.at_y - lift.cog_y, side.at_z - lift.cog_z))
        put(system.forces[i].force_from, side.had)
        put(system.forces[i].force_to, (side.force_x, side.force_y, side.force_z))


@in_loop
def lug_height(system: System, rope: int) -> float:
    """Above G."""
    return float(system.spans[rope].arm[Z] if len(system.spans) else system.contacts[rope].arm[Z])


@inlined
def signed_tension(link: Record) -> float:
    """A slack rope's is the negative one that would close its slack."""
    return float(link.held + link.force or min(hanging.rope_energy(link.stretch, 0.0, link.rate, 0.0).tension, 0.0))
