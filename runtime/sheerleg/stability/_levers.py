"""The GZ curve at the user's angles, and its features."""

import math

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.faults import Flags
from sheerleg._statics.afloat import NEUTRAL, Balance, heel_to, wets_closed_deck
from sheerleg._statics.faults import NOT_FOUND
from sheerleg._statics.loading import Loaded
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Codes, Floats
from sheerleg.stability._condition import Condition, Inputs, condition
from sheerleg.stability._curve import Features, alike, features, is_symmetric, knot, trace
from sheerleg.stability._flags import CAPSIZED, DECK_UNDER, DECK_WET, LOLL, OPENING_UNDER
from sheerleg_kernels import clipping, stability

SCALARS = {
    "displacement": ("t", "displacement"),
    "draft": ("m", "draft at draft_x, upright"),
    "kg": ("m", "z of G, liquids included"),
    "gm_solid": ("m", "GM with the liquids frozen"),
    "gg0": ("m", "virtual rise of G, by the second moment"),
    "gm": ("m", "GM with free surface"),
    "side": ("1", "side of the angles below: 1 starboard, -1 port"),
    "equilibrium_heel": ("deg", "heel at rest, starboard down"),
    "deck_edge_angle": ("deg", "angle at which the deck edge goes under"),
    "downflooding_angle": ("deg", "angle at which an opening goes under"),
    "gz_max": ("m", "greatest GZ"),
    "gz_max_angle": ("deg", "angle of the greatest GZ"),
    "vanishing_angle": ("deg", "angle of vanishing stability"),
    "range": ("deg", "range of stability, from rest"),
    "area": ("m rad", "area under GZ over that range"),
    "area_30": ("m rad", "area from 0 to 30 degrees, or downflooding"),
    "area_40": ("m rad", "area from 0 to 40 degrees, or downflooding"),
    "area_30_40": ("m rad", "area from 30 to 40 degrees, or downflooding"),
    "keel_y": ("m", "y of the keel point K, on her centreline"),
    "keel_z": ("m", "z of the keel point K, amidships"),
}
CURVES = {
    "gz": ("m", "righting lever"),
    "kn": ("m", "lever about the origin, y = z = 0"),
    "kn_keel": ("m", "lever about the keel point K"),
    "heeled_trim": ("deg", "trim at that heel"),
}
Order = NDArray[np.intp]
_LOST = Features(*[math.nan] * len(Features._fields))


def outwards(heels: Floats) -> Order:
    """An order in which each angle is near the last: out to starboard, and then out to port."""
    return np.lexsort((abs(heels), heels < 0))


@inlined
def walk(ship: Ship, loaded: Loaded, free: bool, upright: Balance, state: Balance, heel: float) -> Balance:
    """Go on to `heel` in steps short enough for the trim to stay on one branch."""
    state = upright if state.heel * heel < 0 or math.isnan(state.trim) else state
    while state.heel != heel:
        state = heel_to(ship, loaded, state, max(min(heel, state.heel + 10), state.heel - 10), free)
    return state


@inlined
def _one_side(ship: Ship, inputs: Inputs, i: int, c: Condition, side: float) -> tuple[Features, int, bool]:
    """The curve's features; its flags, or -1 if it was lost; and whether the other side could be worse."""
    curve = trace(ship, c.loaded, c.free, side, c.upright, inputs.knots, 40.0)
    found = features(ship, curve, inputs.deck, inputs.openings[i]) if curve.used else _LOST
    flags = LOLL if min(c.upright.gz_slope, c.upright.gm) < -NEUTRAL else 0
    flags = CAPSIZED if found.equilibrium > 90 else flags | OPENING_UNDER * (found.downflooding <= found.equilibrium)
    flags |= DECK_UNDER * (found.deck_edge <= found.equilibrium <= 90)
    has_closed_deck = len(ship.bvh.trees) > len(ship.liquids)
    for index in range(curve.used if has_closed_deck else 0):
        state = knot(curve, index)
        flags |= DECK_WET * wets_closed_deck(ship, clipping.rotation(state.heel, state.trim), state.level)
    if not curve.used:
        return found, -1, False
    return found, flags, side == c.side and (has_closed_deck or not (_lists(c) or is_symmetric(ship, curve)))


@inlined
def _lists(c: Condition) -> bool:
    return abs(c.upright.gz) > 1e3 * NEUTRAL


@inlined
def _is_worse(ship: Ship, one: Features, other: Features) -> bool:
    """Whether it has less area under GZ, or as much and floods sooner."""
    area, other_area = (0.0 if math.isnan(one.area) else one.area), (0.0 if math.isnan(other.area) else other.area)
    if abs(area - other_area) > alike(ship):
        return area < other_area
    return one.downflooding < (181.0 if math.isnan(other.downflooding) else other.downflooding - 0.01)


@compiled
def solve_levers(
    ship: Ship,
    inputs: Inputs,
    heels: Floats,
    order: Order,
    scalars: Floats,
    curves: Floats,
    flags: Flags,
    status: Codes,
) -> None:
    for i in range(len(status)):
        c = condition(ship, inputs, i, 0.0)
        status[i], scalars[i, 0] = c.loaded.flags, c.loaded.mass
        if c.loaded.flags:
            continue
        side, (found, flagged, doubt) = c.side, _one_side(ship, inputs, i, c, c.side)
        if doubt:
            other, more, _ = _one_side(ship, inputs, i, c, -c.side)
            # With a list she comes to rest on that side alone.
            flagged |= more & DECK_WET if _lists(c) and more >= 0 else more
            if not _lists(c) and _is_worse(ship, other, found):
                side, found = -side, other
        if flagged < 0:
            status[i] = NOT_FOUND
            continue
        head = (c.mass, c.draft, c.kg, c.gm_solid, c.gg0, c.upright.gm, side, side * found.equilibrium + 0.0)
        for column, value in enumerate(head + found[1:] + inputs.keel_point):
            scalars[i, column] = value

        state, (x, y, z) = c.upright, ship.origin
        from_keel = (x, y - inputs.keel_point[0], z - inputs.keel_point[1])
        for j in order:
            state = walk(ship, c.loaded, c.free, c.upright, state, heels[j])
            R = clipping.rotation(state.heel, state.trim)
            curves[i, 0, j], curves[i, 3, j] = state.gz, state.trim
            curves[i, 1, j] = stability.cross_curve(*(R + (state.buoyancy,) + ship.origin))
            curves[i, 2, j] = stability.cross_curve(*(R + (state.buoyancy,) + from_keel))
            flagged |= DECK_WET * wets_closed_deck(ship, R, state.level)
            status[i] = NOT_FOUND if math.isnan(state.trim) else status[i]
        flags[i] = flagged
