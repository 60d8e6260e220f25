"""The GZ curve at the user's angles, and its features."""

import math

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.faults import Flags
from sheerleg._statics.afloat import Balance, has_list, heel_to, is_unstable, wets_closed_deck
from sheerleg._statics.faults import NOT_FOUND
from sheerleg._statics.loading import Loaded
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.stability._condition import Condition, Inputs, condition, upright_draft
from sheerleg.stability._curve import (
    BEAM_ENDS,
    find_features,
    infinite_if_nan,
    is_symmetric,
    knot,
    side_tolerance,
    trace,
)
from sheerleg.stability._flags import CAPSIZED, DECK_UNDER, DECK_WET, LOLL, OPENING_UNDER
from sheerleg_kernels import _stability, clipping, stability

Order = NDArray[np.intp]


@inlined
def step_to(ship: Ship, loaded: Loaded, free: bool, upright: Balance, state: Balance, heel: float) -> Balance:
    """Go on to `heel` in steps short enough for the trim to stay on one branch."""
    state = upright if state.heel * heel < 0 or math.isnan(state.trim) else state
    while state.heel != heel:
        state = heel_to(ship, loaded, state, max(min(heel, state.heel + 10), state.heel - 10), free)
    return state


@inlined
def _one_side(ship: Ship, inputs: Inputs, i: int, c: Condition, side: float, found: Record) -> tuple[int, bool]:
    """Fill in the curve's features. Return its flags, and whether the other side could be worse."""
    curve = trace(ship, c.loaded, c.free, side, c.upright, inputs.knots, _stability.rule_angles(math.inf).second)
    if not curve.used:
        return NOT_FOUND, False
    find_features(ship, curve, inputs.deck, inputs.openings[i], found)
    rest, flags = abs(found.equilibrium_heel), LOLL if is_unstable(c.upright) else 0
    if found.downflooding_angle <= rest:
        flags |= OPENING_UNDER
    if found.deck_edge_angle <= rest:
        flags |= DECK_UNDER
    if rest > BEAM_ENDS:
        flags = CAPSIZED
    if len(ship.bvh.trees) == len(ship.liquids):
        return flags, side == c.side and not (has_list(c.upright) or is_symmetric(ship, curve))
    # She has a deck that we closed, which water may reach on either side.
    for index in range(curve.used):
        state = knot(curve, index)
        if wets_closed_deck(ship, clipping.rotation(state.heel, state.trim), state.level):
            return flags | DECK_WET, True
    return flags, True


@inlined
def _is_worse(ship: Ship, one: Record, other: Record) -> bool:
    """Whether a side has less area under GZ than the other, or as much and floods sooner."""
    area, other_area = (0.0 if math.isnan(one.area) else one.area), (0.0 if math.isnan(other.area) else other.area)
    if abs(area - other_area) > side_tolerance(ship):
        return bool(area < other_area)
    return bool(one.downflooding_angle < infinite_if_nan(other.downflooding_angle) - 0.01)


@compiled
def solve_levers(
    ship: Ship, inputs: Inputs, heels: Floats, order: Order, features: Record, curves: Record, flags: Flags
) -> None:
    """In `order`, each of the `heels` is near the last."""
    for i, found in enumerate(features):
        c = condition(ship, inputs, i, 0.0)
        if c.loaded.flags:
            flags[i] = c.loaded.flags
            continue
        flags[i], try_other_side = _one_side(ship, inputs, i, c, c.side, found)
        if try_other_side:
            more, _ = _one_side(ship, inputs, i, c, -c.side, inputs.spare[0])
            # With a list she comes to rest on that side alone.
            flags[i] |= more & (DECK_WET | NOT_FOUND) if has_list(c.upright) else more
            if not has_list(c.upright) and _is_worse(ship, inputs.spare[0], found):
                features[i] = inputs.spare[0]
        if flags[i] & NOT_FOUND:
            continue
        found.displacement, found.draft = c.mass, upright_draft(ship, c.upright, inputs.given[i].draft_x)
        found.kg, found.gm_solid, found.gg0, found.gm = c.kg, c.gm_solid, c.gg0, c.upright.gm
        found.keel_y, found.keel_z = inputs.keel_point

        state, (x, y, z) = c.upright, ship.origin
        for j in order:
            state, point = step_to(ship, c.loaded, c.free, c.upright, state, heels[j]), curves[i, j]
            R = clipping.rotation(state.heel, state.trim)
            point.gz, point.heeled_trim = state.gz, state.trim
            point.kn = stability.cross_curve(R, state.buoyancy, ship.origin)
            point.kn_keel = stability.cross_curve(R, state.buoyancy, (x, y - found.keel_y, z - found.keel_z))
            if math.isnan(state.trim):
                flags[i] |= NOT_FOUND
            elif wets_closed_deck(ship, R, state.level):
                flags[i] |= DECK_WET
