"""A ship in a steady turn, whichever way is the worse."""

import math

import numpy as np

from sheerleg._case.faults import Flags
from sheerleg._statics.afloat import balance
from sheerleg._statics.loading import EXACT, FROZEN, Loaded
from sheerleg._statics.roots import next_try, start_search
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.stability._condition import Condition, Inputs, condition
from sheerleg.stability._curve import BEAM_ENDS, Curve, gz_and_area, heel_under, immersion_angle, knot, trace
from sheerleg.stability._flags import CAPSIZES_IN_TURN, FATAL, LURCHES_IN_TURN
from sheerleg.stability._levers import Order, step_to
from sheerleg_kernels import _stability, stability, turning_capsize

# The search for a safe speed gives up here, in m/s.
_FASTEST = 100.0
# Margins that differ by less than this, in metres, are alike.
_ALIKE = 1e-7


@inlined
def _in_turn(
    ship: Ship, inputs: Inputs, i: int, c: Condition, side: float, speed: float
) -> tuple[Curve, float, float, float, float]:
    """The curve with the liquids as they lie in the turn; the centrifugal lever, and any for the liquids that is not in
    the curve already; the margin; and the angle beyond which she is lost."""
    given, heights = inputs.given[i], _stability.midship_heights(c.water, inputs.keel, c.kg)
    depth = heights.resistance_depth if math.isnan(given.turn_resistance_depth) else given.turn_resistance_depth
    lever = turning_capsize.turning_moment(c.mass, speed, given.turn_radius, given.gravity, heights.OG, depth).lever
    tilt = turning_capsize.liquid_tilt(speed, given.turn_radius, given.gravity)
    liquid = 0.0 if inputs.free_surface == FROZEN else stability.tilt_lever(c.gg0, tilt)
    # With a very low G she heels inwards, and it is the opposite turn that heels her to this side.
    way, exact = math.copysign(1.0, lever + liquid), inputs.free_surface == EXACT
    lever, liquid = way * lever, 0.0 if exact else way * liquid
    loaded = Loaded(c.loaded.solid, c.loaded.mass, way * side * tilt if exact else 0.0, 0)
    upright = balance(ship, loaded, 0.0, c.upright.trim, c.free)
    curve = trace(ship, loaded, c.free, side, upright, inputs.knots, BEAM_ENDS)
    lost = np.fmin(immersion_angle(ship, curve, inputs.openings[i]), BEAM_ENDS)
    gz, _ = gz_and_area(ship, curve, min(_first_peak(curve), lost) if curve.used else math.nan)
    return curve, lever, liquid, _stability.turn_margin(gz, lever + liquid), lost


@inlined
def _first_peak(curve: Curve) -> float:
    for index in range(1, curve.used - 1):
        before, here, after = knot(curve, index - 1), knot(curve, index), knot(curve, index + 1)
        if curve.side * here.gz > max(curve.side * before.gz, curve.side * after.gz):
            return curve.side * here.heel
    return math.inf


@inlined
def _safe_speed(ship: Ship, inputs: Inputs, i: int, c: Condition, side: float) -> float:
    """NaN if no speed uses up the margin. The search is in the speed's square, in which the margin is nearly linear."""
    search = start_search(0.0, 0.0, math.inf)
    while search.x < _FASTEST**2:
        speed = math.sqrt(search.x)
        _, _, _, margin, _ = _in_turn(ship, inputs, i, c, side, speed)
        if speed == 0 and math.isnan(margin):
            break
        # The speed about doubles until the margin is gone.
        slope = 0.0 if margin > 0 and search.high == math.inf else math.nan
        search = next_try(search, -margin, slope, 3 * search.x + 25, 0.0)
        if abs(margin) < 1e-9 or search.high - search.low < 1e-9 * (1 + search.low):
            return speed
    return math.nan


@compiled
def solve_turn(
    ship: Ship, inputs: Inputs, heels: Floats, order: Order, curves: Record, turns: Record, levers: Record, flags: Flags
) -> None:
    """`curves` has her GZ with the liquids level."""
    for i, found in enumerate(turns):
        if flags[i] & FATAL:
            continue
        c, worst = condition(ship, inputs, i, 0.0), -1
        for side in (c.side, -c.side):
            curve, lever, liquid, margin, lost = _in_turn(ship, inputs, i, c, side, inputs.given[i].turn_speed)
            heel = heel_under(ship, curve, lever + liquid)
            heel = heel if heel <= lost else math.nan
            severity = 2 if math.isnan(heel) else 0 if margin >= 0 else 1
            heels_more = margin < found.turn_margin + _ALIKE and heel > found.turn_heel + 1e-4
            if severity > worst or (severity == worst and (margin < found.turn_margin - _ALIKE or heels_more)):
                worst, upright = severity, knot(curve, 0)
                found.turn_side, found.turning_lever, found.turn_heel, found.turn_margin = side, lever, heel, margin
                found.liquid_lever = _stability.heeling_lever(side * c.upright.gz, side * upright.gz, liquid)
                state, steady = upright, side * (lever + liquid)
                for j in order:
                    state = step_to(ship, curve.loaded, c.free, upright, state, heels[j])
                    levers[i, j].heeling_lever = _stability.heeling_lever(curves[i, j].gz, state.gz, steady)
            found.safe_speed = np.fmin(found.safe_speed, _safe_speed(ship, inputs, i, c, side))
        flags[i] |= (0, LURCHES_IN_TURN, CAPSIZES_IN_TURN)[worst]
