"""The numbers of many lifts as records, which a search can change and solve again."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from sheerleg._case.faults import Flags
from sheerleg._case.points import Chunk
from sheerleg._statics.system import System
from sheerleg._sweep.jit import compiled, on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.lift._body import empty_system
from sheerleg.lift._case import Factors, Lift, Rope, SideLoad
from sheerleg.lift._flags import NOISE, OVERLOADED, ROPE_PUSHES, SLACK
from sheerleg.lift._hang import hang, swing_out
from sheerleg.lift._hooks import share_hooks, sum_hook_loads
from sheerleg.lift._rates import held_rates
from sheerleg.lift._results import POSE
from sheerleg.lift._settle import ROW, WHERE_IT_MATTERS, settle
from sheerleg.lift._tipping import find_tipping_angles
from sheerleg.lift._unused import unread_keys
from sheerleg_kernels import _lift, lift_planning
from sheerleg_kernels.mooring import drag, on_heading

# What the solvers add to each record. A load is on its way from what she `had` to what is given.
_BODY_STATE = "had place[3] R[9] found_heel found_trim needs_exact may_tip position[3]"
_ROPE_STATE = "X Y Z rate had pull lead[3] lean hook_number hook_capacity"
_SIDE_STATE = "had[3]"


class Solved(NamedTuple):
    """By load case, point and rope. The load cases are the static one and, with factors, those of `factored_weight`.

    A slack rope's tension is negative. `flags` are those of every load case. `poses` has records of `POSE` for the
    static load. `rigs` has the rig of each load case, which goes on from there if it is solved again.
    """

    tensions: Floats
    hook_loads: Floats
    poses: Record
    flags: Flags
    rigs: list["Rig"]

    @property
    def rig(self) -> "Rig":
        return self.rigs[0]


class Factored(NamedTuple):
    with_dynamic: Floats
    with_skew: Floats
    utilisation: Floats


@dataclass(frozen=True)
class Rig:
    """The records have the numbers of `Lift`, `Rope` and `SideLoad`, as in `rope.lug_x`.

    With `also_in_air`, solving adds the load cases that she has once clear of the water.
    """

    case: Lift
    bodies: Record
    ropes: Record
    sides: Record
    also_in_air: bool = False

    @classmethod
    def of(cls, case: Lift, chunk: Chunk) -> Self:
        unread = dict(unread_keys(case))
        bodies = chunk.record(Lift, "", _BODY_STATE, unread)
        ropes = chunk.records(Rope, [f"rope.{rope.name}." for rope in case.rope], _ROPE_STATE, unread)
        sides = chunk.records(SideLoad, [f"side_load.{load.name}." for load in case.side_load], _SIDE_STATE, unread)
        if not case.factors:
            for key, field in Factors.model_fields.items():
                bodies[f"factors_{key}"] = field.default
        ropes["length_error"], ropes["lead"] = np.nan_to_num(ropes["length_error"]), (0, 0, 1)
        for side, load in zip(sides.T, case.side_load, strict=True):
            if load.at is None:
                side["at_x"], side["at_y"], side["at_z"] = bodies["cog_x"], bodies["cog_y"], bodies["cog_z"]
        if case._hooked:
            hooks = np.stack([ropes[f"hook_{part}"] for part in "xyz"], axis=-1)
            # Ropes stay on one hook when its place is uncertain.
            if any(".hook." in path for path in chunk.grid.drawn):
                hooks[:] = [rope.hook for rope in case.rope]
            names = [rope.crane for rope in case.rope]
            share_hooks(ropes, hooks, np.array([names.index(name) if name else -1 for name in names]))
        rig = cls(case, bodies, ropes, sides)
        rig._set_loads()
        return rig

    def copy(self, points: Any = None) -> Self:
        """Of every point, or of those at some indices, which may repeat."""
        points = np.arange(len(self.bodies)) if points is None else points
        names = ("bodies", "ropes", "sides")
        return replace(self, **{name: getattr(self, name).take(points, axis=0) for name in names})

    def off_the_seabed(self, submerged: Any) -> Self:
        """A copy with no breakout force, and with this share of her under water."""
        rig = self.copy()
        rig.bodies["submerged"], rig.bodies["factors_breakout"] = submerged, 0
        rig._set_loads()
        return rig

    def _set_loads(self) -> None:
        """Her weight, currents and winds depend on how much of her is under water."""
        if self.case.weight_in_air:
            weighing = (self.bodies[key] for key in ("weight_in_air", "material_density", "density", "submerged"))
            self.bodies["weight"] = on_arrays(lift_planning.weight_in_water)(*weighing)
        if self.case.side_load:
            _flows(self.bodies, self.sides)

    def solve(self, may_push: bool = False, moving: int = WHERE_IT_MATTERS, tips: bool = False) -> Solved:
        """Each load case goes on from the last. `may_push` and `moving` are for `settle`. `tips` finds her tipping."""
        (count, ropes), weights = self.ropes.shape, [self.bodies["weight"]]
        if self.case.factors:
            factors = self.bodies["factors_contingency"], self.bodies["factors_breakout"]
            weights += on_arrays(lift_planning.factored_weight)(weights[0], *factors)
        tensions, flags = np.empty((len(weights), count, ropes)), np.zeros((len(weights), count), np.int64)
        hooks = np.empty_like(tensions) if self.case._hooked else tensions
        poses, rigs = POSE.blank(len(weights), count), [self]
        for stage, weight in enumerate(weights):
            if stage and np.array_equal(weight, weights[stage - 1]):
                tensions[stage], hooks[stage] = tensions[stage - 1], hooks[stage - 1]
                rigs.append(rigs[-1])
                continue
            rigs.append(rig := rigs[-1].copy())
            rig.bodies["weight"] = weight
            rig._balance(may_push, moving, tips, tensions[stage], poses[stage], flags[stage])
            if self.case._hooked:
                sum_hook_loads(rig.ropes, tensions[stage], hooks[stage])
        solved = Solved(tensions, hooks, poses[0], np.bitwise_or.reduce(flags), rigs[1:])
        if not self.also_in_air:
            return solved
        dry = replace(solved.rig.off_the_seabed(0.0), also_in_air=False).solve(may_push, moving, tips)
        tensions, hooks = np.concatenate([tensions, dry.tensions]), np.concatenate([hooks, dry.hook_loads])
        return Solved(tensions, hooks, solved.poses, solved.flags | dry.flags, solved.rigs + dry.rigs)

    def heaviest(self) -> Floats:
        """Her weight, or that in air if it is solved for."""
        return np.asarray(self.bodies["weight_in_air" if self.also_in_air else "weight"])

    def _balance(self, may_push: bool, moving: int, tips: bool, *found: Any) -> None:
        if self.case.model == "hanging":
            hang(self.bodies, self.ropes, self.sides, self._system(), *found)
            if tips and self.bodies["may_tip"].any():
                find_tipping_angles(self.bodies, self.ropes, self.sides, self._system(), *found[1:])
            return
        settle(self.bodies, self.ropes, self.case.model == "elastic", may_push, moving, np.empty(3, ROW), *found)
        if self.bodies["needs_exact"].any():
            swing_out(self.bodies, self.ropes, self.sides, self._system(), *found)

    def held_rates(self, tensions: Floats) -> Floats:
        """Of one solved point. For each held rope, the derivatives of the tensions and then of the hook loads."""
        rates, kinds = np.empty((len(tensions), 2, len(tensions))), (self.case.model == "rigid", self.case._tandem)
        held_rates(self.bodies[0], self.ropes[0], self.sides[0], self._system(), *kinds, tensions, rates)
        return np.compress(~np.isnan(self.ropes["tension"][0]), rates, axis=0)

    def _system(self) -> System:
        return empty_system(self.ropes.shape[1], self.sides.shape[1], self.case.model != "hanging")

    def factored(self, tensions: Floats, capacity: str = "capacity") -> Factored:
        """The kernel `factored_tension`, for each rope's worst load case."""
        factors = self.bodies["factors_dynamic"][:, None], self.bodies["factors_skew"][:, None]
        worst = np.maximum(tensions.max(axis=0), 0)
        return Factored(*on_arrays(lift_planning.factored_tension)(worst, *factors, self.ropes[capacity]))

    def hook_utilisation(self, loads: Floats) -> Floats:
        return self.factored(loads, "hook_capacity" if self.case._hooked else "capacity").utilisation

    def utilisation(self, solved: Solved) -> Floats:
        """Of each rope or of its crane, whichever is higher. NaN if there are no capacities."""
        used = self.factored(solved.tensions).utilisation
        return np.fmax(used, self.hook_utilisation(solved.hook_loads)) if self.case._hooked else used

    def all_flags(self, solved: Solved) -> Flags:
        """The solver's flags, with those of slack and overload."""
        least = np.where(np.isnan(self.ropes["tension"]), solved.tensions.min(axis=0), np.inf).min(axis=1)
        flags, noise = solved.flags.copy(), NOISE * self.bodies["weight"]
        if self.case.model == "rigid":
            flags[least < -noise] |= ROPE_PUSHES
        else:
            flags[least <= noise] |= SLACK
        if self.case._rated:
            flags[(self.utilisation(solved) > 1 + NOISE).any(axis=1)] |= OVERLOADED
        return flags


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
                (side.force_x, side.force_y), side.force_z = on_heading(force, side.heading), 0.0
