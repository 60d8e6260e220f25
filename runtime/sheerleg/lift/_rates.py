"""The Jacobian of a lift's loads by its held tensions, from the stiffness of the statics core at her balance."""

import math

from sheerleg._statics.elements import ORIGIN, assemble, measure
from sheerleg._statics.equilibrium import add_step
from sheerleg._statics.path import set_loads
from sheerleg._statics.step import closing, prepare, respond
from sheerleg._statics.system import System, place_body
from sheerleg._sweep.jit import by_reference, compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.lift._body import rig_up
from sheerleg.lift._hooks import hook_pull
from sheerleg_kernels import _lift, hanging

# The rate that stands for a rigid rope's, in weights for each size.
_STIFF = 1e7


@compiled
def held_rates(
    lift: Record,
    ropes: Record,
    sides: Record,
    system: System,
    rigid: bool,
    tandem: bool,
    tensions: Floats,
    rates: Floats,
) -> None:
    """For one solved lift. `rates[i]` gets the derivatives of the tensions and of the hook loads by held rope i."""
    system = by_reference(system)
    rig_up(system, lift, ropes, sides)
    set_loads(system, 1.0)
    body, links, hangs = system.bodies[0], system.links[:-1], len(system.spans) > 0
    place_body(body, ORIGIN, hanging.rotation(lift.found_heel, lift.found_trim, 0.0).rotation)
    if hangs:
        place_body(body, lift.place, lift.R)
    # In the closed forms a rope may push, and G does not move unless she rolls about a line of lugs.
    exact = hangs or lift.needs_exact > 0
    for i, link in enumerate(links):
        link.rate *= _STIFF * lift.weight / body.size if rigid else 1.0
        link.active, link.target = link.rate > 0 and (tensions[i] > 0 or not exact), 0.0
        link.held, link.force = 0.0, tensions[i] if (link.active or not link.rate) and (exact or tandem) else 0.0
    measure(system)
    assemble(system)
    prepare(system, 0.0)
    for held, rope in enumerate(ropes):
        if not math.isnan(rope.tension):
            for i, row in enumerate(system.freedoms):
                row.solution = links[held].lever[i]
            respond(system)
            add_step(system, 0.0, 1.0)
            for i, link in enumerate(links):
                rates[held, 0, i] = 1.0 if i == held else -link.rate * closing(link, system.freedoms, 6)
            _hook_rates(system, ropes, tensions, rates[held, 0], rates[held, 1])


@inlined
def _hook_rates(system: System, ropes: Record, tensions: Floats, changes: Floats, rates: Floats) -> None:
    move = system.bodies[0].step
    for i, rope in enumerate(ropes):
        rates[i], pull = 0.0, hook_pull(ropes, tensions, rope.hook_number)
        for j, other in enumerate(ropes):
            if other.hook_number == rope.hook_number and not tensions[j] < 0:
                # A hook with no load takes its first along the rope.
                along = pull if _lift.hook_load(pull) else (other.lead[0], other.lead[1], other.lead[2])
                per_length, arm = 0.0, system.contacts[0].arm
                if len(system.spans):
                    per_length, arm = 1 / system.spans[j].length, system.spans[j].arm
                rates[i] += _lift.hook_load_rate(along, tensions[j], changes[j], per_length, other.lead, arm, move)
