"""The IMO 2008 Intact Stability Code's criteria on the worse side, and the highest G that meets them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.faults import Flags
from sheerleg._geometry.immerse import Wet, immerse
from sheerleg._statics.roots import next_try, start_search
from sheerleg._statics.vessel import HULL, Ship
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.records import Record
from sheerleg.stability._condition import Condition, Inputs, condition
from sheerleg.stability._curve import (
    Curve,
    falls_below,
    find_features,
    gz_and_area,
    heel_under,
    highest,
    infinite_if_nan,
    trace,
)
from sheerleg.stability._flags import BEYOND_WEATHER, CRITERION_FAILS, FATAL, WINDAGE_UNDER
from sheerleg_kernels import _stability, clipping, criteria, hydrostatics

# Margins on the two sides are alike if they differ by less than this share of what is required.
_ALIKE = 1e-5
# Of the limiting KG, in metres.
_TOLERANCE = 1e-6


class Rules(NamedTuple):
    """`asked` is the place of each of the case's criteria among all of them. `port` is room for one side's checks."""

    asked: NDArray[np.intp]
    sharp_bilge: bool
    limiting_kg: bool
    port: Record


@inlined
def _check_side(
    ship: Ship, inputs: Inputs, i: int, c: Condition, side: float, rules: Rules, found: Record, checks: Record
) -> int:
    """Fill in the checks, and return any flags of the weather. What she cannot attain at all is NaN, and fails."""
    given, features, angles = inputs.given[i], inputs.spare[0], _stability.rule_angles(math.inf)
    curve = trace(ship, c.loaded, c.free, side, c.upright, inputs.knots, angles.gust)
    if not curve.used:
        for check in checks:
            check.required = check.actual = check.margin = math.nan
        return 0
    find_features(ship, curve, inputs.deck, inputs.openings[i], features)
    wet = immerse(ship.bvh, HULL, clipping.rotation(0.0, c.upright.trim), c.upright.level)
    flags, gz_30, wind_heel, area_a, area_b, turning_heel = 0, math.nan, math.nan, math.nan, math.nan, math.nan
    start, end = angles.large_heel, np.fmin(features.downflooding_angle, features.vanishing_angle)
    if features.vanishing_angle >= end >= start:
        gz_30 = max(highest(curve, start, end)[0], gz_and_area(ship, curve, start)[0], gz_and_area(ship, curve, end)[0])
    if not math.isnan(given.criteria_weather_area):
        flags = _wind_and_roll(given, c, inputs.keel, wet, rules.sharp_bilge, found)
        wind_heel, area_a, area_b = _weather_areas(ship, curve, infinite_if_nan(features.downflooding_angle), found)
    if not math.isnan(given.criteria_service_speed):
        heights = _stability.midship_heights(c.water, inputs.keel, c.kg)
        lever = criteria.turning_lever(given.criteria_service_speed, wet.length, heights.draft, heights.OG)
        turning_heel = heel_under(ship, curve, abs(lever))

    areas = (features.area_30, features.area_40, features.area_30_40)
    actual = (*areas, gz_30, features.gz_max_angle, c.upright.gm, wind_heel, area_b, turning_heel)
    required = _stability.required(infinite_if_nan(features.deck_edge_angle), area_a)
    margins = _stability.margins(required, actual)
    for check, place in zip(checks, rules.asked):  # noqa: B905
        check.required, check.actual, check.margin = required[place], actual[place], margins[place]
    return flags


@inlined
def _wind_and_roll(given: Record, c: Condition, keel: float, wet: Wet, sharp_bilge: bool, found: Record) -> int:
    """Fill in the wind's levers and the roll, and return their flags."""
    heights, windage = _stability.midship_heights(c.water, keel, c.kg), given.criteria_weather_centre - c.water
    found.wind_lever, found.gust_lever = criteria.wind_levers(
        given.criteria_weather_pressure, given.criteria_weather_area, windage, heights.draft, c.mass
    )
    block = hydrostatics.coefficients(wet.volume, 1.0, 1.0, wet.length, wet.breadth, heights.draft).cb
    keels, sharp = given.criteria_weather_keel_area, 1.0 if sharp_bilge else 0.0
    found.roll_angle, period = criteria.roll_to_windward(
        wet.length, wet.breadth, heights.draft, block, heights.OG, c.upright.gm, keels, sharp
    )
    # With a negative GM she has no period, but her proportions still count.
    beyond = _stability.weather_range(wet.breadth, heights.draft, heights.OG, np.fmax(period, 0.0)) > 0
    return (BEYOND_WEATHER if beyond else 0) | (WINDAGE_UNDER if windage < 0 else 0)


@inlined
def _weather_areas(ship: Ship, curve: Curve, flooding: float, found: Record) -> tuple[float, float, float]:
    """The heel in the steady wind, and the areas a and b between GZ and the gust's lever."""
    heel, gust = heel_under(ship, curve, found.wind_lever), found.gust_lever
    start, middle = heel - found.roll_angle, heel_under(ship, curve, gust)
    stop = max(np.fmin(_stability.rule_angles(flooding).gust, falls_below(ship, curve, gust, middle)), middle)
    to_middle = gz_and_area(ship, curve, middle)[1]
    a = -criteria.surplus_area(gust, start, middle, gz_and_area(ship, curve, start)[1], to_middle)
    return heel, a, criteria.surplus_area(gust, middle, stop, to_middle, gz_and_area(ship, curve, stop)[1])


@inlined
def _check_both_sides(
    ship: Ship, inputs: Inputs, i: int, c: Condition, rules: Rules, found: Record, checks: Record
) -> tuple[int, float, float]:
    """Fill in each check for its worse side. Return the flags, the least margin, and the side that fails."""
    flags = _check_side(ship, inputs, i, c, 1.0, rules, found, checks)
    flags |= _check_side(ship, inputs, i, c, -1.0, rules, found, rules.port)
    least, failing = math.inf, math.nan
    for row, check in enumerate(checks):
        # `fmax` turns NaN into the worst margin of all.
        starboard, port = np.fmax(check.margin, -math.inf), np.fmax(rules.port[row].margin, -math.inf)
        alike = starboard == port or abs(starboard - port) < _ALIKE * abs(check.required)
        if port < starboard:
            checks[row] = rules.port[row]
        check.worse_side = 0.0 if alike else 1.0 if starboard < port else -1.0
        least = min(least, starboard, port)
        if min(starboard, port) < 0:
            failing = check.worse_side if math.isnan(failing) or failing == check.worse_side else 0.0
    return flags | CRITERION_FAILS if least < 0 else flags, least, failing


@inlined
def _limiting_kg(ship: Ship, inputs: Inputs, i: int, rules: Rules, found: Record, checks: Record) -> None:
    """Come down in even steps from where GM just fails. A low G can fail too, by rolling further."""
    c, depth = condition(ship, inputs, i, 0.0), 2 * ship.half_depth
    too_high, step = c.upright.gm - _stability.required(math.inf, 0.0).gm + 1e-3, depth / 40
    search, found.limiting_side = start_search(too_high - step, -math.inf, too_high), 0.0
    while search.high - search.low > _TOLERANCE:
        c = condition(ship, inputs, i, search.x)
        _, margin, side = _check_both_sides(ship, inputs, i, c, rules, found, checks)
        if margin >= 0:
            found.limiting_kg = c.kg
        else:
            found.limiting_side = side
        slope = 0.0 if margin < 0 and search.low == -math.inf else math.nan
        search = next_try(search, -margin, slope, step, _TOLERANCE / 2)
        if not c.kg > inputs.keel - depth:
            break


@compiled
def solve_criteria(ship: Ship, inputs: Inputs, rules: Rules, results: Record, checks: Record, flags: Flags) -> None:
    for i, found in enumerate(results):
        if flags[i] & FATAL:
            continue
        # This comes first, since it overwrites the checks.
        if rules.limiting_kg:
            _limiting_kg(ship, inputs, i, rules, found, checks[i])
        more, _, _ = _check_both_sides(ship, inputs, i, condition(ship, inputs, i, 0.0), rules, found, checks[i])
        flags[i] |= more
