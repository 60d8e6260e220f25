"""Which ropes hang from one hook, and the load on it."""

import math
from typing import Any

from sheerleg._geometry.immerse import Three
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.lift._case import ONE_HOOK
from sheerleg_kernels import _lift, hanging


@compiled
def share_hooks(ropes: Record, hooks: Floats, cranes: Any) -> None:
    """Give each rope its `hook_number` and `hook_capacity`. `cranes` numbers the cranes' names, with -1 for none."""
    for point, rig in enumerate(ropes):
        at = hooks[point]
        for i, rope in enumerate(rig):
            rope.hook_number = i
            for j in range(i):
                apart = (at[i, 0] - at[j, 0]) ** 2 + (at[i, 1] - at[j, 1]) ** 2 + (at[i, 2] - at[j, 2]) ** 2
                if cranes[i] == cranes[j] if min(cranes[i], cranes[j]) >= 0 else apart <= ONE_HOOK**2 + 1e-12:
                    mine, theirs = rope.hook_number, rig[j].hook_number
                    for other in rig[: i + 1]:
                        other.hook_number = theirs if other.hook_number == mine else other.hook_number
        for rope in rig:
            stated = implied = math.inf
            for other in rig:
                if other.hook_number == rope.hook_number:
                    stated = other.crane_capacity if other.crane_capacity < stated else stated
                    implied = other.capacity if other.capacity < implied else implied
            rope.hook_capacity = stated if stated < math.inf else implied if implied < math.inf else math.nan


@inlined
def hook_pull(ropes: Record, tensions: Floats, hook: float) -> Three:
    """The vector sum of the pulls of one hook's ropes on their lugs."""
    X = Y = Z = 0.0
    for i, rope in enumerate(ropes):
        if rope.hook_number == hook and not tensions[i] < 0:
            pull = hanging.pull(tensions[i], 0.0, 0.0, rope.lead, (0.0, 0.0, 0.0))
            X, Y, Z = X + pull.F_X, Y + pull.F_Y, Z + pull.F_Z
    return X, Y, Z


@compiled
def sum_hook_loads(ropes: Record, tensions: Floats, loads: Floats) -> None:
    """For each rope, the load on its hook."""
    for point, rig in enumerate(ropes):
        for i, rope in enumerate(rig):
            loads[point, i] = _lift.hook_load(hook_pull(rig, tensions[point], rope.hook_number))
