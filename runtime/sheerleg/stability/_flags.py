"""What can be wrong with a ship's stability. Several may hold at once, and the status names the first."""

from sheerleg._case.faults import Faults
from sheerleg._statics.coverage import add_booklet_faults
from sheerleg._statics.faults import DECK_WET_MESSAGE, SHIP_FAULTS
from sheerleg._sweep.source import source_of
from sheerleg_kernels._stability import weather_range

SIDES = {1.0: " to starboard", -1.0: " to port"}
[(_, _, _WEATHER_RANGE)] = source_of(weather_range).spec.flags

FAULTS = Faults(SHIP_FAULTS)
CAPSIZED = FAULTS.add("capsized", "she has no stable position the right way up")
CAPSIZES_IN_TURN = FAULTS.add(
    "capsizes_in_turn", "she capsizes in the turn: GZ does not match the heeling levers before she floods or lies flat"
)
LURCHES_IN_TURN = FAULTS.add(
    "lurches_in_turn", "the turn's levers pass the first peak of GZ, so she lurches to a large heel and may capsize"
)
CRITERION_FAILS = FAULTS.add("criterion_fails", "a criterion is not met, on the side that worse_side gives")
LOLL = FAULTS.add("loll", "she is unstable upright (GM < 0), and lies at an angle of loll")
DECK_WET = FAULTS.add("deck_wet", DECK_WET_MESSAGE)
BEYOND_WEATHER = FAULTS.add("beyond_weather", _WEATHER_RANGE)
OPENING_UNDER = FAULTS.add(
    "opening_under", "an opening is under water at rest, or on her way there from upright, so she floods"
)
WINDAGE_UNDER = FAULTS.add(
    "windage_under", "criteria.weather.centre is under water; it is a z, not a height above the water"
)
DECK_UNDER = FAULTS.add(
    "deck_under", "the deck edge is under water at rest, so the answer holds only if she is watertight"
)
BOOKLET = add_booklet_faults(FAULTS)
FATAL = FAULTS.fatal
