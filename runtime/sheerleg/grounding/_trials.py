"""Try a plan's tonnages with the full solver, from where the last step leaves one point of a sweep."""

import numpy as np

from sheerleg._case.declared import Layout
from sheerleg._case.points import Chunk
from sheerleg._statics.loading import tank_contents
from sheerleg._statics.optimise import Linearised
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.grounding._actions import actions_of
from sheerleg.grounding._case import Grounding, Place, Plan
from sheerleg.grounding._flags import FAULTS
from sheerleg.grounding._records import Inputs, Outputs, outputs_for
from sheerleg.grounding._results import SOLVED
from sheerleg.grounding._stages import solve_steps
from sheerleg.grounding._stowage import as_weights, xyz
from sheerleg.grounding._unlisted import corners_of
from sheerleg_kernels import _grounding, refloating

# The step of a finite difference, as a share of her mass.
_DIFFERENCE = 2e-5
# How far past every limit she counts as being, at the least, if she would fall.
_FALLEN = 100.0
# The excess over a limit that does not apply, as to GM where the ground holds her upright.
_FAR_INSIDE = -1e4


class Planner:
    """All that the solver needs of the weights is their mass and moments, so four fixed weights stand for them.

    A loading is those four masses and the mass in each tank. The weights keep all their free surface.
    """

    def __init__(
        self, case: Grounding, ship: Ship, chunk: Chunk, inputs: Inputs, out: Outputs, i: int, rows: dict[str, int]
    ) -> None:
        assert case.plan
        self._ship, self._inputs, self._i = ship, inputs, i
        survey, aground = out.lying[i, 0], inputs.aground[i]
        self._per_tide = min(survey.reaction_per_tide, -1e-2 * survey.mass)
        self.actions, self.contacts = actions_of(case), inputs.contacts.shape[1]
        places = chunk.records(Place, [f"plan.place.{place.name}." for place in case.plan.place])[i]
        self.places = dict(zip((place.name for place in case.plan.place), xyz(places, "at"), strict=True))
        self._limits = chunk.record(Plan, "plan.")[i]
        if case.plan.target_reaction is None:
            with np.errstate(divide="ignore", invalid="ignore"):
                freed = aground.pull / on_arrays(refloating.freeing_force)(aground.friction, 1, aground.freeing_factor)
            self._limits.target_reaction = np.fmin(freed, 1e15)

        weights, tanks = inputs.weights[i, -1], {tank.name: row for row, tank in enumerate(case.tank)}
        self._capacities, held = masses = np.empty((2, len(tanks)))
        tank_contents(ship, inputs.tanks[i, -1], masses)
        self.contents = dict(zip(tanks, held.tolist(), strict=True))
        self._corners, self._arms = corners_of(ship)
        self._fsm = np.r_[weights["fsm"].sum(), 0, 0, 0]
        shares = self._shares(xyz(weights, "cog"))
        self._start = np.r_[weights["mass"] @ shares, held]
        self._effects = np.zeros((len(self.actions), len(self._start)))
        for effect, action in zip(self._effects, self.actions, strict=True):
            if action.pumps:
                effect[4 + tanks[action.name]] = 1 if action.verb == "fill" else -1
            else:
                arrives = self._shares(self.places[action.place]) if action.place else 0
                effect[:4] = arrives - shares[rows[action.name]]

        # A kilogram of a slack weight is left, so that its free surface stays when the plan is pasted into the case.
        most = np.maximum(weights["mass"] - 0.001 * (weights["fsm"] > 0), 0)
        stocks = {("weight", name): most[row] for name, row in rows.items()}
        for name, place in zip(self.places, places, strict=True):
            stocks["place", name] = np.fmin(place.capacity, np.inf)
        for name in case.plan.ballast:
            stocks["fill", name] = max(self._capacities[tanks[name]] - self.contents[name], 0)
            stocks["empty", name] = self.contents[name]
        self.stocks = np.array(list(stocks.values()))
        drawn = [{(a.verb if a.pumps else "weight", a.name), ("place", a.place)} for a in self.actions]
        self.uses = np.array([[key in keys for keys in drawn] for key in stocks], float)

    def _shares(self, points: Floats) -> Floats:
        """The four masses that have the mass and moments of a tonne at each point."""
        return np.stack(on_arrays(_grounding.equivalent_masses)(*points.T, *self._ship.origin, *self._arms), axis=-1)

    def linearise(self, tonnages: Floats) -> Linearised:
        """The excess with all the actions done together, and its Jacobian by finite differences."""
        loading = self._start + tonnages @ self._effects
        moved, size = np.flatnonzero(self._effects.any(axis=0)), _DIFFERENCE * self._start.sum()
        inwards = np.minimum(size, self._capacities / 100) * np.where(loading[4:] < self._capacities / 2, 1, -1)
        changes = np.diag(np.r_[np.full(4, -size), inwards])[moved]
        out = self._solve(np.vstack([loading, loading + changes])[:, None], first_checked=1, check_midway=False)
        excess = self.excess(out, on_the_way=False)[:, -1]
        excess[out.lying["fall"][:, -1] > 0] = np.nan
        slopes = (excess[1:] - excess[0]) / changes.sum(axis=1)[:, None]
        slopes[:, 1:][np.minimum(excess[1:], excess[0])[:, 1:] <= _FAR_INSIDE] = 0
        return Linearised(excess[0], (self._effects[:, moved] @ np.nan_to_num(slopes)).T)

    def run_steps(self, tonnages: Floats, first_checked: int = 1) -> Outputs:
        """Take her through each row of tonnages in turn, after step 0."""
        return self._solve((self._start + tonnages @ self._effects)[None], first_checked, check_midway=True)

    def _solve(self, loadings: Floats, first_checked: int, check_midway: bool) -> Outputs:
        """`loadings` is by trial and step. A trial that fails has NaN results."""
        case, count, steps = self._inputs, len(loadings), loadings.shape[1] + 1
        loadings = np.concatenate([np.tile(self._start, (count, 1, 1)), loadings], axis=1)
        point, last_step = np.full(count, self._i), (np.full((count, steps), self._i), -1)
        aground, tanks = case.aground[point], case.tanks[last_step]
        aground["pull"] = tanks["fill"] = tanks["sounding"] = np.nan
        aground["finds_unstable"] = 0
        tanks["mass"] = loadings[..., 4:].clip(0, self._capacities)
        weights = as_weights(loadings[..., :4], self._corners, self._fsm)
        by_step = weights, tanks, case.tides[last_step], case.pontoons[last_step]
        inputs = Inputs(
            aground, *by_step, case.contacts[point], case.state[point], case.bending, first_checked, check_midway
        )
        out = outputs_for(inputs, Layout(SOLVED, step=steps, axis=3, point=self.contacts).blank(count))
        solve_steps(self._ship, inputs, out)
        failed = (out.flags & FAULTS.fatal).any(axis=1)
        out.lying[failed] = out.afloat[failed] = out.low_water[failed] = np.nan
        out.flags[:] &= ~FAULTS.fatal
        return out

    def excess(self, out: Outputs, on_the_way: bool) -> Floats:
        """By trial and step, how far she is past the target and then past each limit.

        The first is negative once she is afloat with tide to spare. The limits hold as she lies, afloat and at low
        water, and between those. With `on_the_way` they also hold from each step to the next.
        """
        step, plan = out.by_step(), self._limits
        limits = np.array([plan.max_trim, plan.max_trim, plan.max_heel, plan.max_heel, -plan.min_gm])

        def past(*values: Floats) -> Floats:
            return np.compress(~np.isnan(limits), np.stack(values, axis=-1) - limits, axis=-1)

        def at(ending: str, gm: Floats) -> Floats:
            trim, heel = step[f"trim{ending}"], step[f"heel{ending}"]
            return past(trim, -trim, heel, -heel, -gm)

        def along(path: Record) -> Floats:
            return past(path["most_trim"], -path["least_trim"], path["most_heel"], -path["least_heel"], -path["gm"])

        lying = along(out.in_step) if on_the_way else at("", step["gm"])
        # A ship that sinks has no GM afloat.
        flood = np.dstack([at("_afloat", np.nan_to_num(step["gm_afloat"], nan=-_FALLEN)), along(out.on_flood)])
        ebb = np.dstack([at("_low_water", step["gm_low_water"]), along(out.on_ebb)])
        # Where she ends after a fall says nothing of how to avoid it. These do.
        capsizes = _FALLEN * (1 + abs(out.upright_gz) - step["gm_afloat"].clip(max=5) / 10)
        topples = _FALLEN + 10 * (out.on_ebb["fall_tide"] - self._inputs.aground[self._i].low_water)
        flood = np.where(out.on_flood["fall"][..., None] > 0, capsizes[..., None], flood)
        ebb = np.where(out.on_ebb["fall"][..., None] > 0, topples[..., None], ebb)
        spare = self._per_tide * np.nan_to_num(step["tide"] - step["float_tide"])
        reaction = np.where(step["reaction"] == 0, spare, step["reaction"]) - plan.target_reaction
        others = np.nan_to_num(np.dstack([lying, flood, ebb]), nan=-np.inf).clip(_FAR_INSIDE)
        others[np.isnan(reaction)] = _FAR_INSIDE
        return np.dstack([reaction, others])
