"""Try a plan's tonnages with the full solver, from where the last step leaves one point of a sweep."""

from typing import NamedTuple

import numpy as np

from sheerleg._case.rows import Chunk
from sheerleg._statics.loading import tank_contents
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg.grounding._actions import actions_of
from sheerleg.grounding._case import Grounding
from sheerleg.grounding._stages import (
    COLUMN,
    FACTOR,
    FRICTION,
    IN_STEP,
    LOWEST_TIDE,
    ON_EBB,
    ON_FLOOD,
    PULL,
    SEEN,
    Inputs,
    Outputs,
    outputs_for,
    solve_steps,
)
from sheerleg_kernels import refloating

# The change of a mass that gives a slope, as a share of her own.
_NUDGE = 2e-5
# How far past every limit she counts as being, at the least, if she would fall.
_FALLEN = 100.0
# The excess over a limit that does not apply, as to GM where the ground holds her upright.
_FAR_INSIDE = -1e4


class Trial(NamedTuple):
    """How far she is past the target and then past each limit, and the rates of that by action.

    The first is negative once she is afloat with tide to spare.
    """

    excess: Floats
    rates: Floats


class Planner:
    """All that the solver needs of the weights is their mass and moments, so four fixed weights stand for them.

    A loading is those four masses and the mass in each tank.
    """

    def __init__(
        self, case: Grounding, ship: Ship, chunk: Chunk, inputs: Inputs, out: Outputs, i: int, rows: dict[str, int]
    ) -> None:
        assert case.plan
        self._ship, self._inputs, self._i, self._end = ship, inputs, i, out.end[i]
        self._per_tide = min(out.steps[i, 0, COLUMN["reaction_per_tide"]], -1e-2 * out.steps[i, 0, COLUMN["mass"]])
        self.actions, self.contacts = actions_of(case), inputs.contacts.shape[1]
        places = chunk.tables(
            [f"plan.place.{place.name}" for place in case.plan.place], ["at.x", "at.y", "at.z", "capacity"]
        )[i]
        self.places = {place.name: row[:3] for place, row in zip(case.plan.place, places, strict=True)}
        keys = [f"plan.{key}" for key in ("target_reaction", "max_trim", "max_heel", "min_gm")]
        self._target, *limits = chunk.numbers(keys)[i]
        self._limits, ground = np.array(limits), inputs.ground[i]
        if np.isnan(self._target):
            with np.errstate(divide="ignore", invalid="ignore"):
                per_tonne = on_arrays(refloating.freeing_force)(ground[FRICTION], 1.0, ground[FACTOR])
                self._target = np.fmin(ground[PULL] / per_tonne, 1e15)

        weights, tanks = inputs.weights[i, -1], {tank.name: row for row, tank in enumerate(case.tank)}
        self._capacities, held = masses = np.empty((2, len(tanks)))
        tank_contents(ship, inputs.tanks[i, -1], masses)
        self.contents = dict(zip(tanks, held.tolist(), strict=True))
        self._corners = ship.origin + np.vstack([np.zeros(3), np.diag(ship.bvh.nodes[1, 3:6])])
        self._start = np.r_[weights[:, 0] @ self._shares(weights[:, 1:]), held]
        self._effects = np.zeros((len(self.actions), len(self._start)))
        for effect, action in zip(self._effects, self.actions, strict=True):
            if action.pumps:
                effect[4 + tanks[action.name]] = 1 if action.verb == "fill" else -1
            else:
                arrives = self._shares(self.places[action.place]) if action.place else 0
                effect[:4] = arrives - self._shares(weights[rows[action.name], 1:])

        stocks = {("weight", name): weights[row, 0] for name, row in rows.items()}
        stocks |= {
            ("place", name): np.inf if np.isnan(row[3]) else row[3]
            for name, row in zip(self.places, places, strict=True)
        }
        for name in case.plan.ballast:
            stocks["fill", name] = max(self._capacities[tanks[name]] - self.contents[name], 0)
            stocks["empty", name] = self.contents[name]
        self.stocks = np.array(list(stocks.values()))
        drawn = [{(a.verb if a.pumps else "weight", a.name), ("place", a.place)} for a in self.actions]
        self.uses = np.array([[key in keys for keys in drawn] for key in stocks], float)

    def _shares(self, points: Floats) -> Floats:
        """The four masses that have the mass and moments of a tonne at each point."""
        along = (points - self._corners[0]) / self._ship.bvh.nodes[1, 3:6]
        return np.concatenate([1 - along.sum(axis=-1, keepdims=True), along], axis=-1)

    def attempt(self, tonnages: Floats) -> Trial:
        """All the actions done together. The slopes are differences, since a path's extremes have no others."""
        loading = self._start + tonnages @ self._effects
        moved, size = np.flatnonzero(self._effects.any(axis=0)), _NUDGE * self._start.sum()
        inwards = np.minimum(size, self._capacities / 100) * np.where(loading[4:] < self._capacities / 2, 1, -1)
        nudges = np.diag(np.r_[np.full(4, -size), inwards])[moved]
        out = self._solve(np.vstack([loading, loading + nudges])[:, None], first=1, midway=False)
        excess = self.excess(out, on_the_way=False)[:, -1]
        excess[out.steps[:, -1, COLUMN["fall"]] > 0] = np.nan
        slopes = (excess[1:] - excess[0]) / nudges.sum(axis=1)[:, None]
        slopes[:, 1:][np.minimum(excess[1:], excess[0])[:, 1:] <= _FAR_INSIDE] = 0
        return Trial(excess[0], (self._effects[:, moved] @ np.nan_to_num(slopes)).T)

    def through(self, tonnages: Floats, first: int = 1) -> Outputs:
        """Take her through each row of tonnages in turn, after step 0. Those before `first` are not judged."""
        return self._solve((self._start + tonnages @ self._effects)[None], first, midway=True)

    def _solve(self, loadings: Floats, first: int, midway: bool) -> Outputs:
        """`loadings` is by trial and step."""
        whole, (count, steps) = self._inputs, (len(loadings), loadings.shape[1] + 1)
        loadings = np.concatenate([np.tile(self._start, (count, 1, 1)), loadings], axis=1)
        survey, ground, contacts = (one[[self._i] * count] for one in (whole.survey, whole.ground, whole.contacts))
        ground[:, PULL] = np.nan
        weights, tanks = np.empty((count, steps, 4, 4)), np.full((count, steps, len(self._capacities), 4), np.nan)
        weights[..., 0], weights[..., 1:] = loadings[..., :4], self._corners
        tanks[..., 0], tanks[..., 3] = whole.tanks[self._i, -1, :, 0], loadings[..., 4:].clip(0, self._capacities)
        tides, start = np.full((count, steps), whole.tides[self._i, -1]), np.tile(self._end, (count, 1))
        pontoons = whole.pontoons[[self._i] * count]
        pontoons[..., 3] = np.where(np.isinf(pontoons[..., 3]), np.inf, 0)
        given = (survey, ground, weights, tanks, tides, contacts, pontoons, start, whole.deck, whole.by_marks)
        inputs = Inputs(*given, first, midway)
        out, status = outputs_for(inputs), np.zeros(count, np.int8)
        solve_steps(self._ship, inputs, out, status)
        out.steps[status != 0] = np.nan
        return out

    def excess(self, out: Outputs, on_the_way: bool) -> Floats:
        """By trial and step, as in a `Trial`. The limits hold as she lies, afloat and at low water, and between those.

        With `on_the_way` they also hold from each step to the next.
        """
        limits = self._limits
        step = {name: out.steps[..., column] for name, column in COLUMN.items()}
        seen = {name: out.seen[..., column] for column, name in enumerate(SEEN)}

        def past(trims: list[Floats], heels: list[Floats], gm: Floats) -> Floats:
            rows = [trims[-1], -trims[0], heels[-1], -heels[0], -gm]
            return np.compress(given, np.stack(rows, axis=-1) - limits[[0, 0, 1, 1, 2]] * [1, 1, 1, 1, -1], axis=-1)

        def along(path: int) -> Floats:
            trims, heels = (
                [seen[f"{end}_{name}"][..., path] for end in ("least", "most")] for name in ("trim", "heel")
            )
            return past(trims, heels, seen["gm"][..., path])

        given = ~np.isnan(limits[[0, 0, 1, 1, 2]])
        lying = along(IN_STEP) if on_the_way else past([step["trim"]], [step["heel"]], step["gm"])
        # A ship that sinks has no GM afloat.
        off = past([step["trim_afloat"]], [step["heel_afloat"]], np.nan_to_num(step["gm_afloat"], nan=-_FALLEN))
        ebb = past([step["trim_low_water"]], [step["heel_low_water"]], step["gm_low_water"])
        flood, ebb = np.concatenate([off, along(ON_FLOOD)], axis=-1), np.concatenate([ebb, along(ON_EBB)], axis=-1)
        # Where she ends after a fall says nothing of how to avoid it. These do.
        capsizes = _FALLEN * (1 + abs(out.levers) - step["gm_afloat"].clip(max=5) / 10)
        topples = _FALLEN + 10 * (seen["fall_tide"][..., ON_EBB] - self._inputs.ground[self._i, LOWEST_TIDE])
        flood = np.where(seen["fall"][..., ON_FLOOD, None] > 0, capsizes[..., None], flood)
        ebb = np.where(seen["fall"][..., ON_EBB, None] > 0, topples[..., None], ebb)
        spare = self._per_tide * np.nan_to_num(step["tide"] - step["float_tide"])
        reaction = np.where(step["reaction"] == 0, spare, step["reaction"]) - self._target
        rest = np.nan_to_num(np.concatenate([lying, flood, ebb], axis=-1), nan=-np.inf).clip(_FAR_INSIDE)
        return np.concatenate([reaction[..., None], rest], axis=-1)
