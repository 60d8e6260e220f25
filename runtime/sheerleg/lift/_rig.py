"""The numbers of many lifts as records, which a search can change and solve again."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from sheerleg._case.rows import Chunk, records
from sheerleg._sweep.jit import compiled, on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.lift._case import Lift
from sheerleg.lift._flags import NOISE, OVERLOADED, ROPE_PUSHES, SLACK
from sheerleg.lift._hang import POSE, hang
from sheerleg.lift._hooks import hook_loads, share_hooks
from sheerleg.lift._settle import WHERE_IT_MATTERS, settle, swing_out
from sheerleg.lift._step import LINK
from sheerleg.lift._unused import unread_keys
from sheerleg_kernels import _lift, lift_planning
from sheerleg_kernels.mooring import drag, on_heading

_WEIGHING = ["weight_in_air", "material_density", "density"]
_BODY = {
    **{key: key for key in ("heel", "trim", "yaw", "hook_height", "weight", "submerged", "air_density", *_WEIGHING)},
    **{part: f"cog.{part}" for part in "xyz"},
    **{key: f"factors.{key}" for key in ("contingency", "breakout", "dynamic", "skew")},
}
_ROPE = {
    **{key: key for key in ("tension", "ea", "capacity", "crane_capacity", "length", "length_error")},
    **{part: f"lug.{part}" for part in "xyz"},
    **{f"hook_{part}": f"hook.{part}" for part in "xyz"},
}
_SIDE = {
    **{key: key for key in ("speed", "wind_speed", "area", "drag", "heading")},
    **{f"F_{part.upper()}": f"force.{part}" for part in "xyz"},
    **{part: f"at.{part}" for part in "xyz"},
}
# What the solvers add to each record. A load is on its way from what she `had` to what is given.
_BODY_STATE = "load had spins firmness level_x level_y level_z found_heel found_trim doubtful"
_ROPE_STATE = "X Y Z rest_X rest_Y rate held had slack_length distance nX nY nZ pull hook hook_capacity"
_SIDE_STATE = "X Y Z load_X load_Y load_Z had_X had_Y had_Z"
_NO_FACTORS = {"factors.contingency": 1, "factors.breakout": 0, "factors.dynamic": 1, "factors.skew": 1}
_LINK = records(np.empty(0), (), LINK).dtype


class Solved(NamedTuple):
    """By load case, point and rope. The load cases are the static one and, with factors, those of `factored_weight`.

    A slack rope's tension is negative. `flags` are those of every load case. `poses` is for the static load, and so is
    `rig`, which goes on from there if it is solved again.
    """

    tensions: Floats
    hooks: Floats
    poses: Floats
    flags: Any
    rig: "Rig"


@dataclass(frozen=True)
class Rig:
    """`states` has the place and rotation of each hanging body that has been solved.

    With `also_in_air`, solving adds the load cases that she has once clear of the water.
    """

    case: Lift
    bodies: Record
    ropes: Record
    sides: Record
    states: Floats
    also_in_air: bool = False

    @classmethod
    def of(cls, case: Lift, chunk: Chunk) -> Self:
        unread = dict(unread_keys(case))

        def read(prefixes: list[str], keys: dict[str, str], more: str) -> Record:
            paths = ["" if prefix + key in unread else prefix + key for prefix in prefixes for key in keys.values()]
            rows = chunk.numbers(paths, **_NO_FACTORS)
            return records(rows.reshape(len(rows), len(prefixes), len(keys)), keys, more)

        bodies = read([""], _BODY, _BODY_STATE).reshape(-1)
        ropes = read([f"rope.{rope.name}." for rope in case.rope], _ROPE, _ROPE_STATE)
        sides = read([f"side_load.{load.name}." for load in case.side_load], _SIDE, _SIDE_STATE)
        ropes["length_error"], ropes["nZ"] = np.nan_to_num(ropes["length_error"]), 1
        for side, load in zip(sides.T, case.side_load, strict=True):
            for part in "xyz" if load.at is None else "":
                side[part] = bodies[part]
        if case._hooked:
            hooks = np.stack([ropes[f"hook_{part}"] for part in "xyz"], axis=-1)
            # Doubt about where a hook is does not part its ropes.
            if any(".hook." in path for path in chunk.grid.drawn):
                hooks[:] = [rope.hook for rope in case.rope]
            names = [rope.crane for rope in case.rope]
            share_hooks(ropes, hooks, np.array([names.index(name) if name else -1 for name in names]))
        rig = cls(case, bodies, ropes, sides, np.empty((len(bodies), 12 * (case.model == "hanging"))))
        return rig.submerged(bodies["submerged"]) if case.weight_in_air or case.side_load else rig

    def taken(self, points: Any) -> Self:
        """A copy of some points, which may repeat."""
        names = ("bodies", "ropes", "sides", "states")
        return replace(self, **{name: getattr(self, name).take(points, axis=0) for name in names})

    def submerged(self, share: Any) -> Self:
        """A copy with the weight, currents and winds that she has with this share of her under water."""
        rig = self.taken(np.arange(len(self.bodies)))
        rig.bodies["submerged"] = share
        if self.case.weight_in_air:
            weighing = (rig.bodies[key] for key in _WEIGHING)
            rig.bodies["weight"] = on_arrays(lift_planning.weight_in_water)(*weighing, share)
        if self.case.side_load:
            _flows(rig.bodies, rig.sides)
        return rig

    def solve(self, may_push: bool = False, moving: int = WHERE_IT_MATTERS, tips: bool = False) -> Solved:
        """Each load case goes on from the one before. `may_push` and `moving` are for `settle`, `tips` for `hang`."""
        (count, ropes), weights = self.ropes.shape, [self.bodies["weight"]]
        if self.case.factors:
            factors = (self.bodies[key] for key in ("contingency", "breakout"))
            weights += on_arrays(lift_planning.factored_weight)(weights[0], *factors)
        tensions, flags = np.empty((len(weights), count, ropes)), np.zeros((len(weights), count), np.int64)
        hooks = np.empty_like(tensions) if self.case._hooked else tensions
        poses = np.empty((len(weights), count, len(POSE) + 3 + ropes if self.case.model == "hanging" else 2))
        rigs = [self]
        for stage, weight in enumerate(weights):
            if stage and np.array_equal(weight, weights[stage - 1]):
                tensions[stage], hooks[stage] = tensions[stage - 1], hooks[stage - 1]
                continue
            rigs.append(rig := rigs[-1].taken(np.arange(count)))
            rig.bodies["weight"] = weight
            rig._balance(may_push, moving, tips, tensions[stage], poses[stage], flags[stage])
            if self.case._hooked:
                hook_loads(rig.ropes, tensions[stage], hooks[stage])
        solved = Solved(tensions, hooks, poses[0], np.bitwise_or.reduce(flags), rigs[1])
        if not self.also_in_air:
            return solved
        dry = replace(solved.rig.submerged(0.0), also_in_air=False)
        dry.bodies["breakout"] = 0
        more = dry.solve(may_push, moving, tips)
        tensions, hooks = np.concatenate([tensions, more.tensions]), np.concatenate([hooks, more.hooks])
        return solved._replace(tensions=tensions, hooks=hooks, flags=solved.flags | more.flags)

    def heaviest(self) -> Floats:
        """Her weight, or that in air if it is solved for."""
        return np.asarray(self.bodies["weight_in_air" if self.also_in_air else "weight"])

    def _balance(self, may_push: bool, moving: int, tips: bool, *found: Any) -> None:
        links, scratch = np.zeros(self.ropes.shape[1] + 1, _LINK), np.empty((2, 7, 6))
        if self.case.model == "hanging":
            hang(self.bodies, self.ropes, self.sides, self.states, tips, links, scratch, *found)
            return
        settle(self.bodies, self.ropes, self.case.model == "elastic", may_push, moving, scratch[0], *found)
        if self.bodies["doubtful"].any():
            swing_out(self.bodies, self.ropes, self.sides, links[1:], scratch, *found)

    def factored(self, tensions: Floats, capacity: str = "capacity") -> tuple[Floats, Floats, Floats]:
        """The kernel `factored_tension`, for each rope's worst load case."""
        dynamic, skew = self.bodies["dynamic"][:, None], self.bodies["skew"][:, None]
        found: tuple[Floats, Floats, Floats] = on_arrays(lift_planning.factored_tension)(
            np.maximum(tensions.max(axis=0), 0), dynamic, skew, self.ropes[capacity]
        )
        return found

    def hook_usage(self, loads: Floats) -> Floats:
        return self.factored(loads, "hook_capacity" if self.case._hooked else "capacity")[2]

    def utilisation(self, solved: Solved) -> Floats:
        """Of each rope or of its crane, whichever is higher. NaN if there are no capacities."""
        used = self.factored(solved.tensions)[2]
        return np.fmax(used, self.hook_usage(solved.hooks)) if self.case._hooked else used

    def verdict(self, solved: Solved) -> Any:
        """The solver's flags, with those of slack and overload."""
        least = np.where(np.isnan(self.ropes["tension"]), solved.tensions.min(axis=0), np.inf).min(axis=1)
        if self.case.model == "rigid":
            flags = solved.flags | (least < -NOISE * self.bodies["weight"]) << ROPE_PUSHES
        else:
            flags = solved.flags | (least <= NOISE * self.bodies["weight"]) << SLACK
        return flags | (self.utilisation(solved) > 1 + NOISE).any(axis=1) << OVERLOADED if self.case._rated else flags


@compiled
def _flows(bodies: Record, sides: Record) -> None:
    """Give each current and wind its force."""
    for point, body in enumerate(bodies):
        for side in sides[point]:
            if not math.isnan(side.area):
                wet, dry = _lift.exposed(side.area, body.submerged)
                force = drag(body.density, side.drag * wet, side.speed)
                if math.isnan(side.speed):
                    force = drag(body.air_density / 1000, side.drag * dry, side.wind_speed)
                (side.F_X, side.F_Y), side.F_Z = on_heading(force, side.heading), 0.0
