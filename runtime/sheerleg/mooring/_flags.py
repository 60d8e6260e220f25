"""Why a run stops, and what can be wrong with one that ends. Several of those may hold at once, so each is a bit."""

from sheerleg._statics import sweep
from sheerleg._sweep.status import Fault

TOO_SHORT, AGROUND, CAPSIZES, TOO_STIFF, UNSTABLE = range(len(sweep.FAULTS) + 1, len(sweep.FAULTS) + 6)
STOPS = [
    Fault("line_too_short", "a line does not reach from its fairlead to the seabed"),
    Fault("aground", "she touches the seabed"),
    Fault("capsizes", "she pitches past the vertical, and capsizes"),
    Fault("too_stiff", "the steps are too short to go on, as a line is far too stiff or too damped for her mass"),
    Fault("unstable", "she is unstable upright (GM < 0), and this model has no heel"),
]
BREAKS, OVERLOADED, SENSITIVE, DECK_WET, LISTS, SIDE_LOAD, COARSE, NOT_FREE, BREAKING = (1 << bit for bit in range(9))
IN_RAMP = 1 << 9
FLAGS = [
    Fault(name, message, fatal=False)
    for name, message in {
        "line_breaks": "a line passes its breaking load; the run goes on as if it held",
        "line_overloaded": "a line passes its breaking load over its safety factor",
        "sensitive": "a peak moves by over 1 % with the tolerance, as it does when she bounces chaotically on a slack "
        "line; take it as one sample, and vary the sea or the length a little to see the spread",
        sweep.DECK_WET.name: sweep.DECK_WET.message,
        "lists": "her weights heel her by over 2 degrees, and this model has no heel",
        "side_load": "the lines pull her to one side, and this model has no sway or yaw",
        "coarse_sections": "the sections miss her stiffness in heave or pitch by over 3 %; raise motion.sections",
        "not_a_free_wave": "the wavelength is over 2 % from that of a free wave of this period and depth",
        "wave_breaks": "the highest waves would break, and linear waves do not show that",
        "in_ramp": "the run ends before the waves reach their full height; see sea.ramp and motion.duration",
    }.items()
]
