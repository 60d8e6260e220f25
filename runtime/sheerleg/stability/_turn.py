"""A ship in a steady turn, whichever way is the worse."""

import math

from sheerleg._case.faults import Flags
from sheerleg._statics.afloat import balance
from sheerleg._statics.loading import EXACT, SECOND_MOMENT, Loaded
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg.stability._condition import Condition, Inputs, condition, midship_draft
from sheerleg.stability._curve import FREEBOARD, Curve, crossing, heel_under, knot, read, trace
from sheerleg.stability._flags import CAPSIZES_IN_TURN, LURCHES_IN_TURN
from sheerleg.stability._levers import Order, walk
from sheerleg_kernels import stability, turning_capsize

SETTINGS = ["turn.speed", "turn.radius", "gravity", "turn.resistance_depth"]
SCALARS = {
    "turn_side": ("1", "side that the worse turn heels her to: 1 starboard, -1 port"),
    "turning_lever": ("m", "lever of the centrifugal force"),
    "liquid_lever": ("m", "lever of the liquid that the turn tilts, upright"),
    "turn_heel": ("deg", "steady heel in the turn"),
    "turn_margin": ("m", "first peak of GZ, less both levers"),
    "safe_speed": ("m/s", "speed at which that margin is gone, on either side"),
}
CURVES = {"heeling_lever": ("m", "both levers of the turn")}
_FASTEST = 100.0
# Margins that differ by less than this, in metres, are alike.
_ALIKE = 1e-7


@inlined
def _in_turn(
    ship: Ship, inputs: Inputs, i: int, c: Condition, side: float, turn: Floats, speed: float
) -> tuple[Curve, float, float, float, float]:
    """The curve with the liquids as they lie in the turn; the centrifugal lever, and any for the liquids that is not in
    the curve already; the margin; and the angle beyond which she is lost."""
    water, depth = midship_draft(ship, inputs, c.upright)
    below = depth / 2 if math.isnan(turn[3]) else turn[3]
    lever = turning_capsize.turning_moment(c.mass, speed, turn[1], turn[2], c.kg - water, below)[1]
    tilt = turning_capsize.liquid_tilt(speed, turn[1], turn[2])
    liquid = stability.tilt_lever(c.gg0, tilt) if inputs.free_surface <= SECOND_MOMENT else 0.0
    # With a very low G she heels inwards, and it is the opposite turn that heels her to this side.
    way = math.copysign(1.0, lever + liquid)
    exact = inputs.free_surface == EXACT
    lever, liquid = way * lever, 0.0 if exact else way * liquid
    loaded = Loaded(c.loaded.solid, c.loaded.mass, way * side * tilt if exact else 0.0, 0)
    curve = trace(ship, loaded, c.free, side, balance(ship, loaded, 0.0, c.upright.trim, c.free), inputs.knots, 90.0)
    flooding = crossing(ship, curve, FREEBOARD, 0.0, inputs.openings[i], -1.0, 0.0)
    lost, peak = flooding if flooding < 90 else 90.0, 90.0
    for index in range(1, curve.used - 1):
        here = knot(curve, index)
        if side * here.gz > max(side * knot(curve, index - 1).gz, side * knot(curve, index + 1).gz):
            peak = side * here.heel
            break
    margin = read(ship, curve, min(peak, lost))[0] - lever - liquid if curve.used else math.nan
    return curve, lever, liquid, margin, lost


@inlined
def _safe_speed(ship: Ship, inputs: Inputs, i: int, c: Condition, side: float, turn: Floats) -> float:
    """NaN if no speed uses up the margin, which is nearly linear in the speed's square."""
    low = at_low = high = at_high = safe = math.nan
    square = 0.0
    for attempt in range(1, 40):
        margin = _in_turn(ship, inputs, i, c, side, turn, math.sqrt(square))[3]
        if abs(margin) < 1e-9 or (attempt == 1 and margin < 0) or high - low < 1e-9 * high:
            return math.sqrt(square)
        if margin > 0:
            low, at_low, at_high = square, margin, at_high / (2 if attempt % 3 == 0 else 1)
        else:
            high, at_high, at_low = square, margin, at_low / (2 if attempt % 3 == 0 else 1)
        square = 4 * low + 25 if math.isnan(high) else low + at_low * (high - low) / (at_low - at_high)
        safe = math.sqrt(low) if high == high else math.nan
        if not square < _FASTEST**2:
            break
    return safe


@compiled
def solve_turn(
    ship: Ship,
    inputs: Inputs,
    turns: Floats,
    heels: Floats,
    order: Order,
    gz: Floats,
    scalars: Floats,
    curves: Floats,
    flags: Flags,
) -> None:
    for i in range(len(flags)):
        c = condition(ship, inputs, i, 0.0)
        if c.loaded.flags:
            continue
        worst, least, greatest, safe = -1, math.inf, -math.inf, math.nan
        for side in (c.side, -c.side):
            curve, lever, liquid, margin, lost = _in_turn(ship, inputs, i, c, side, turns[i], turns[i, 0])
            heel = heel_under(ship, curve, lever + liquid)
            heel = heel if heel <= lost else math.nan
            harm = 2 if math.isnan(heel) else 0 if margin >= 0 else 1
            closer = margin < least - _ALIKE or (margin < least + _ALIKE and heel > greatest + 1e-4)
            if harm > worst or (harm == worst and closer):
                worst, least, greatest = harm, margin, heel
                state = upright = knot(curve, 0)
                for column, value in enumerate(
                    (side, lever, liquid + side * (c.upright.gz - upright.gz), heel, margin)
                ):
                    scalars[i, column] = value
                for j in order:
                    state = walk(ship, curve.loaded, c.free, upright, state, heels[j])
                    curves[i, 0, j] = gz[i, j] - state.gz + side * (lever + liquid)
            speed = _safe_speed(ship, inputs, i, c, side, turns[i])
            safe = speed if math.isnan(safe) or speed < safe else safe
        flags[i] |= (0, LURCHES_IN_TURN, CAPSIZES_IN_TURN)[worst]
        scalars[i, 5] = safe
