"""Why a run stops, and what can be wrong with one that ends."""

from sheerleg._case.faults import Faults
from sheerleg._statics.coverage import add_booklet_faults
from sheerleg._statics.faults import DECK_WET_MESSAGE, SHIP_FAULTS

FAULTS = Faults(SHIP_FAULTS)
TOO_SHORT = FAULTS.add("line_too_short", "a line does not reach from its fairlead to the seabed", fatal=True)
AGROUND = FAULTS.add("aground", "she touches the seabed", fatal=True)
CAPSIZES = FAULTS.add("capsizes", "she pitches past the vertical, and capsizes", fatal=True)
TOO_STIFF = FAULTS.add(
    "too_stiff", "the steps are too short to go on, as a line is far too stiff or too damped for her mass", fatal=True
)
UNSTABLE = FAULTS.add("unstable", "she is unstable upright (GM < 0), and this model has no heel", fatal=True)
BREAKS = FAULTS.add("line_breaks", "a line passes its breaking load; the run goes on as if it held")
OVERLOADED = FAULTS.add("line_overloaded", "a line passes its breaking load over its safety factor")
SENSITIVE = FAULTS.add(
    "sensitive",
    "a peak moves by over 1 % with the tolerance, as it does when she bounces chaotically on a slack "
    "line; take it as one sample, and vary the sea or the length a little to see the spread",
)
DECK_WET = FAULTS.add("deck_wet", DECK_WET_MESSAGE)
LISTS = FAULTS.add("lists", "her weights heel her by over 2 degrees, and this model has no heel")
SIDE_LOAD = FAULTS.add("side_load", "the lines pull her to one side, and this model has no sway or yaw")
COARSE = FAULTS.add(
    "coarse_sections", "the sections miss her stiffness in heave or pitch by over 3 %; raise motion.sections"
)
NOT_FREE = FAULTS.add("not_a_free_wave", "the wavelength is over 2 % from that of a free wave of this period and depth")
BREAKING = FAULTS.add("wave_breaks", "the highest waves would break, and linear waves do not show that")
IN_RAMP = FAULTS.add(
    "in_ramp", "the run ends before the waves reach their full height; see sea.ramp and motion.duration"
)
BOOKLET = add_booklet_faults(FAULTS)
FATAL = FAULTS.fatal
