"""What can be wrong with a ship's stability. Several may hold at once, so each is a bit; the status names the first."""

from sheerleg._statics import sweep
from sheerleg._sweep.status import Fault

(
    CAPSIZED,
    CAPSIZES_IN_TURN,
    LURCHES_IN_TURN,
    CRITERION_FAILS,
    LOLL,
    DECK_WET,
    BEYOND_WEATHER,
    OPENING_UNDER,
    WINDAGE_UNDER,
    DECK_UNDER,
) = (1 << bit for bit in range(10))
SIDES = {1.0: " to starboard", -1.0: " to port"}
FAULTS = [
    Fault("capsized", "she has no stable position the right way up", fatal=False),
    Fault(
        "capsizes_in_turn",
        "she capsizes in the turn: GZ does not match the heeling levers before she floods or lies flat",
        False,
    ),
    Fault(
        "lurches_in_turn",
        "the turn's levers pass the first peak of GZ, so she lurches to a large heel and may capsize",
        False,
    ),
    Fault("criterion_fails", "a criterion is not met, on the side that worse_side gives", fatal=False),
    Fault("loll", "she is unstable upright (GM < 0), and lies at an angle of loll", fatal=False),
    sweep.DECK_WET,
    Fault(
        "beyond_weather",
        "the weather criterion's tables are meant for B/d under 3.5, KG/d from 0.7 to 1.5 and a roll period under 20 s",
        fatal=False,
    ),
    Fault("opening_under", "an opening is under water at rest, or on her way there from upright, so she floods", False),
    Fault("windage_under", "criteria.weather.centre is under water; it is a z, not a height above the water", False),
    Fault("deck_under", "the deck edge is under water at rest, so the answer holds only if she is watertight", False),
]
