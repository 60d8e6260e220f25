"""The IMO 2008 Intact Stability Code's criteria on the worse side, and the highest G that meets them."""

import math

from sheerleg._case.faults import Flags
from sheerleg._geometry.immerse import immerse
from sheerleg._statics.vessel import HULL, Ship
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg.stability._condition import Condition, Inputs, condition, midship_draft
from sheerleg.stability._curve import LEVER, crossing, features, heel_under, highest, read, trace
from sheerleg.stability._flags import BEYOND_WEATHER, CRITERION_FAILS, WINDAGE_UNDER
from sheerleg_kernels import clipping, criteria, hydrostatics

SETTINGS = [
    *(f"criteria.weather.{key}" for key in ("pressure", "area", "centre", "keel_area")),
    "criteria.service_speed",
]
# Each criterion's clause and unit, in the order of the solver's rows.
GENERAL = {
    "area_30": ("A 2.2.1", "m rad"),
    "area_40": ("A 2.2.1", "m rad"),
    "area_30_40": ("A 2.2.1", "m rad"),
    "gz_30": ("A 2.2.2", "m"),
    "gz_max_angle": ("A 2.2.3", "deg"),
    "gm": ("A 2.2.4", "m"),
}
WEATHER = {"wind_heel": ("A 2.3.1.2", "deg"), "weather_area": ("A 2.3.1.4", "m rad")}
TURNING = {"turning_heel": ("A 3.1.2", "deg")}
SCALARS = {
    "wind_lever": ("m", "lever of the steady wind"),
    "gust_lever": ("m", "lever of the gust"),
    "roll_angle": ("deg", "roll to windward"),
    "limiting_kg": ("m", "highest kg that meets every criterion"),
    "limiting_side": ("1", "side that sets it: 1 starboard, -1 port, 0 both"),
}
_LEAST = (0.055, 0.09, 0.03, 0.2, 25.0, 0.15)
# Margins on the two sides are alike if they differ by less than this share of what is required.
_ALIKE = 1e-5


@inlined
def _assess(
    ship: Ship,
    inputs: Inputs,
    i: int,
    c: Condition,
    side: float,
    rules: Floats,
    sharp: float,
    table: Floats,
    scalars: Floats,
) -> int:
    """Fill the rows of required value, actual value and margin. What she cannot attain at all is NaN, and fails."""
    curve = trace(ship, c.loaded, c.free, side, c.upright, inputs.knots, 50.0)
    if not curve.used:
        table[:] = math.nan
        return CRITERION_FAILS
    f = features(ship, curve, inputs.deck, inputs.openings[i])
    end = f.downflooding if f.downflooding < f.vanishing else f.vanishing
    gz_30 = (
        max(highest(curve, 30.0, end)[0], read(ship, curve, 30.0)[0], read(ship, curve, end)[0])
        if end >= 30
        else math.nan
    )
    for row, actual in enumerate((f.area_30, f.area_40, f.area_30_40, gz_30, f.gz_max_angle, c.upright.gm)):
        table[0, row], table[1, row], table[2, row] = _LEAST[row], actual, actual - _LEAST[row]
    flags, rows = 0, 6

    water, depth = midship_draft(ship, inputs, c.upright)
    wet = immerse(ship.bvh, HULL, clipping.rotation(0.0, c.upright.trim), c.upright.level)
    if not math.isnan(rules[0]):
        steady, gust = criteria.wind_levers(rules[0], rules[1], rules[2] - water, depth, c.mass)
        block = hydrostatics.coefficients(wet.volume, 1.0, 1.0, wet.length, wet.breadth, depth).cb
        roll, period = criteria.roll_to_windward(
            wet.length, wet.breadth, depth, block, c.kg - water, c.upright.gm, rules[3], sharp
        )
        heel, start = heel_under(ship, curve, steady), heel_under(ship, curve, gust)
        stop = 50.0
        for angle in (f.downflooding, crossing(ship, curve, LEVER, gust, inputs.deck, -1.0, start + 1e-9)):
            stop = angle if angle < stop else stop
        stop, middle = max(stop, start), read(ship, curve, start)[1]
        a = -criteria.surplus_area(gust, heel - roll, start, read(ship, curve, heel - roll)[1], middle)
        b = criteria.surplus_area(gust, start, stop, middle, read(ship, curve, stop)[1])
        most = 0.8 * f.deck_edge if 0.8 * f.deck_edge < 16 else 16.0
        table[0, 6], table[1, 6], table[2, 6] = most, heel, most - heel
        table[0, 7], table[1, 7], table[2, 7] = a, b, b - a
        scalars[0], scalars[1], scalars[2], rows = steady, gust, roll, 8
        if wet.breadth > 3.5 * depth or period > 20 or not -0.3 <= (c.kg - water) / depth <= 0.5:
            flags = BEYOND_WEATHER
        flags |= WINDAGE_UNDER * (rules[2] < water)
    if not math.isnan(rules[4]):
        lever = abs(criteria.turning_lever(rules[4], wet.length, depth, c.kg - water))
        heel = heel_under(ship, curve, lever)
        table[0, rows], table[1, rows], table[2, rows] = 10.0, heel, 10.0 - heel
    for margin in table[2]:
        flags |= 0 if margin >= 0 else CRITERION_FAILS
    return flags


@inlined
def _keep_worse(table: Floats, port: Floats) -> float:
    """Merge the port side into starboard's table, with a last row of sides. Return the side that fails."""
    failing = math.nan
    for row in range(table.shape[1]):
        one, other = (
            -math.inf if math.isnan(table[2, row]) else table[2, row],
            -math.inf if math.isnan(port[2, row]) else port[2, row],
        )
        alike = one == other or abs(one - other) < _ALIKE * abs(table[0, row])
        table[3, row] = 0.0 if alike else 1.0 if one < other else -1.0
        for part in range(3 if other < one else 0):
            table[part, row] = port[part, row]
        if min(one, other) < 0:
            failing = table[3, row] if math.isnan(failing) or failing == table[3, row] else 0.0
    return failing


@compiled
def solve_criteria(
    ship: Ship,
    inputs: Inputs,
    rules: Floats,
    sharp: float,
    limit: bool,
    spare: Floats,
    tables: Floats,
    scalars: Floats,
    flags: Flags,
) -> None:
    """`spare` is room for one table."""
    depth = 2 * ship.half_depth
    for i in range(len(flags)):
        c = condition(ship, inputs, i, 0.0)
        if c.loaded.flags:
            continue
        # Come down from where GM just fails, then bisect. A low G can fail too, by rolling further.
        kg, passes, fails, limiting_side = c.kg, math.nan, c.upright.gm - 0.149, 0.0
        searching = limit
        while True:
            rise = 0.0 if not searching else fails - depth / 40 if math.isnan(passes) else (passes + fails) / 2
            c, found = condition(ship, inputs, i, rise), 0
            for side, table in ((1.0, tables[i]), (-1.0, spare)):
                found |= _assess(ship, inputs, i, c, side, rules[i], sharp, table, scalars[i])
            failing = _keep_worse(tables[i], spare)
            if not searching:
                break
            if found & CRITERION_FAILS:
                fails, limiting_side = rise, failing
            else:
                passes = rise
            searching = not fails - passes < 1e-6 and kg + rise > inputs.keel - depth
        flags[i] |= found
        scalars[i, 3], scalars[i, 4] = kg + passes, limiting_side
