"""What her drafts show to be aboard besides the listed weights and tanks. It is carried as four fixed masses."""

import math

import numpy as np

from sheerleg._case.declared import Layout
from sheerleg._case.points import Chunk
from sheerleg._case.ship import Weight
from sheerleg._geometry.bend import Bending, bend
from sheerleg._geometry.immerse import immerse
from sheerleg._statics.afloat import moments
from sheerleg._statics.loading import EXACT, FROZEN, load
from sheerleg._statics.vessel import FIRST_TANK, HULL, Ship
from sheerleg._sweep.jit import compiled, on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.grounding._case import Grounding
from sheerleg.grounding._drafts import FIELDS, Reading, read_drafts
from sheerleg.grounding._flags import UNLISTED
from sheerleg.grounding._records import Inputs, outputs_for
from sheerleg.grounding._results import SOLVED
from sheerleg.grounding._stages import solve_steps
from sheerleg.grounding._stowage import as_weights
from sheerleg.grounding._survey import waterline
from sheerleg.grounding._survey_keys import Before
from sheerleg_kernels import _grounding, afloat, clipping, stability

# The share of her mass by which her drafts may differ from a whole list of weights. It is assumed.
_MOST_UNLISTED = 0.03
_OUTSIDE = "That would have to lie outside her to give this G; check the drafts, `before.kg` and the weights' centres"


def corners_of(ship: Ship) -> tuple[Floats, tuple[float, float, float]]:
    """The four places, and how far the last three are from the first."""
    arms = ship.half_length, ship.half_breadth, ship.half_depth
    return ship.origin + np.vstack([np.zeros(3), np.diag(arms)]), arms


def with_unlisted(ship: Ship, inputs: Inputs, solids: Floats) -> Inputs:
    """`solids` is by point: a mass, and its moments about the ship's origin."""
    corners, arms = corners_of(ship)
    four = as_weights(np.stack(on_arrays(_grounding.as_masses)(*solids.T, *arms), axis=-1), corners)
    weights = inputs.weights, np.repeat(four[:, None], inputs.weights.shape[1], axis=1)
    return inputs._replace(weights=np.concatenate(weights, axis=2).astype(four.dtype))


def balancing_couple(ship: Ship, inputs: Inputs) -> Floats:
    """By point, the shift of G along her that balances the survey on its one contact."""
    by_step = {key: getattr(inputs, key)[:, :1].copy() for key in ("weights", "tanks", "tides", "pontoons")}
    trial = inputs._replace(**by_step, contacts=inputs.contacts.copy(), state=inputs.state.copy(), first_checked=1)
    solve_steps(ship, trial, out := outputs_for(trial, Layout(SOLVED, step=1, axis=3, point=1).blank(len(trial.state))))
    solids, left = np.zeros((len(trial.state), 4)), np.nan_to_num(out.unbalanced["unbalanced_trim"])
    for solid, moment, lying in zip(solids, left, out.lying[:, 0], strict=True):
        R = on_arrays(clipping.rotation)(*np.nan_to_num([lying["heel"], lying["trim"]]))
        solid[1:] = on_arrays(afloat.ship_point)(*R, 1.0, -moment, 0.0, 0.0, 0.0, 0.0, 0.0)
    return solids


def from_drafts_before(case: Grounding, chunk: Chunk, ship: Ship, inputs: Inputs) -> tuple[Floats, Record, Reading]:
    """By point, the unlisted mass with its moments, and her drafts then."""
    before = case.before
    assert before
    drafts = chunk.record(Before, "before.", f"{FIELDS} displacement")
    middle = ship.origin[0] if case.draft_x is None else chunk.number("draft_x")
    for key, default in {"density": inputs.aground["density"], "draft_x": middle}.items():
        drafts[key] = np.where(np.isnan(drafts[key]), default, drafts[key])
    reading = read_drafts(before, "before", chunk, ship, drafts)
    aboard = [index for index, one in enumerate(case.weight) if one.name not in (before.added or ())]
    gone = chunk.records(Weight, [f"before.removed.{one.name}." for one in before.removed or ()])
    weights = np.concatenate([inputs.weights[:, 0, aboard], gone], axis=1).astype(gone.dtype, order="C")
    tanks = inputs.tanks[:, 0].copy()
    for index in (index for index, one in enumerate(case.tank) if one.name in (before.added or ())):
        tanks["fill"][:, index], tanks["sounding"][:, index], tanks["mass"][:, index] = 0, np.nan, np.nan
    _find_unlisted(ship, inputs.bending, drafts, weights, tanks, solids := np.empty((len(drafts), 4)))
    mass, allowed = solids[:, 0], _MOST_UNLISTED * drafts["displacement"]
    # Her upperworks and deck cargo may stand well above the hull.
    arms = np.array([ship.half_length, ship.half_breadth, 2 * (ship.half_depth + ship.half_breadth)])
    reach = arms * (abs(mass) + allowed)[:, None]
    amiss = (-mass if before.kg is not None else abs(mass)) > allowed
    outside = (abs(solids[:, 1:]) > reach).any(axis=1)
    reading.flags[amiss | outside] |= UNLISTED
    advice = "That is taken to be at their height; give `before.kg`, or check" if before.kg is None else "Check"
    reading.messages[UNLISTED] = (
        f"her drafts before show {drafts['displacement'][0]:,.1f} t, which is {abs(mass[0]):,.1f} t "
        f"{'more' if mass[0] > 0 else 'less'} than the weights and tanks. "
        + (f"{advice} the drafts and the weights" if amiss[0] else _OUTSIDE)
    )
    return solids, drafts, reading


@compiled
def _find_unlisted(
    ship: Ship, bending: Bending, drafts: Record, weights: Record, tanks: Record, solids: Floats
) -> None:
    for i, then in enumerate(drafts):
        bend(ship.bvh, bending, then.bent)
        level, then.trim, then.heel = waterline(ship, then)
        R, frozen = (
            clipping.rotation(then.heel, then.trim),
            load(ship, then.density, weights[i], tanks[i], FROZEN).solid,
        )
        listed = load(ship, then.density, weights[i], tanks[i], EXACT)
        N, wet = moments(ship, listed, then.heel, then.trim, FIRST_TANK, False)[0], immerse(ship.bvh, HULL, R, level)
        kg = then.kg - ship.origin[2]
        if math.isnan(kg):
            kg = stability.centre_of_mass(frozen, (0.0, 0.0, 0.0)).z
        known = (listed.mass, N[0], N[1], frozen[3])
        for column, value in enumerate(_grounding.unlisted(then.density, kg, R, wet.volume, wet.moment, known)):
            solids[i, column] = value
        then.displacement = afloat.liquid_mass(then.density, wet.volume)
