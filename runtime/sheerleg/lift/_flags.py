"""What can be wrong with a lift. Stored results hold the codes, so add to the end."""

from sheerleg._case.faults import Faults
from sheerleg._sweep.status import NOT_FINITE

# Assumed limits, in degrees: the least tipping angle, and the most that she may tilt as she leaves the water.
LEAST_TIPPING, MOST_TILT = 20, 5
# So little past a limit, as a share of the weight or the capacity, is rounding error.
NOISE = 1e-9
_OUT = "as she comes out of the water"

FAULTS = Faults()
# A result lists only those of the first six that its closed forms can raise, with the kernels' own messages.
ROPE_PUSHES = FAULTS.add("rope_pushes", "a rope would have to push")
LOAD_OFF_LINE = FAULTS.add("load_off_line", "the free ropes' lugs are in a line, and the load is off it", fatal=True)
INDETERMINATE = FAULTS.add("indeterminate", "balance alone cannot share the load among the free ropes", fatal=True)
SINGULAR = FAULTS.add("singular", "seen from above, the free ropes' lugs are at one point", fatal=True)
LUG_ABOVE_HOOK = FAULTS.add("lug_above_hook", "a lug is at or above its hook", fatal=True)
FAULTS.add(*NOT_FINITE)
SETTLES_FAR = FAULTS.add(
    "settles_far", 'she tilts by over 2 degrees on the ropes, which is too far for this model; use model = "hanging"'
)
# The statuses of the closed forms, in the order of their codes.
CLOSED_FORM = [fault.name for fault in FAULTS.by_flag.values()]
OVERTURNS = FAULTS.add(
    "overturns",
    "no tensions that only pull can balance her: seen from above, what the held ropes leave of the load is outside "
    "the free ropes' lugs, or the held ropes carry more than she weighs",
    fatal=True,
)
NOT_FOUND = FAULTS.add("not_found", "no equilibrium was found", fatal=True)
TWO_BLOCKED = FAULTS.add("two_blocked", "a held rope hoists its lug right up to its hook", fatal=True)
FALLS = FAULTS.add("falls", "the held tensions cannot carry her, and no other rope does", fatal=True)
TOPPLES = FAULTS.add(
    "topples",
    "she topples: she cannot hang near the given attitude, as when G is too high above the lugs or outside them; "
    "the results are for where she comes to rest, as if the ropes did not foul her",
)
OVERLOADED = FAULTS.add("overloaded", "a rope or its crane is over its capacity")
SLACK = FAULTS.add("rope_slack", "a rope is slack, and the others take its load")
TOP_HEAVY = FAULTS.add("top_heavy", f"she is top-heavy: a tilt of under {LEAST_TIPPING}° can topple her")
NEUTRAL = FAULTS.add("neutral", "she can turn with no effort, so this is only one of the ways that she can hang")
OUT_UNBALANCED = FAULTS.add(
    "emerging_unbalanced",
    "the ropes cannot balance her all the way out of the water, with the held tensions as they are",
)
OUT_TOPPLES = FAULTS.add("emerging_topples", f"she topples {_OUT}")
OUT_OVERLOADED = FAULTS.add("emerging_overloaded", f"a rope or its crane passes its capacity {_OUT}")
OUT_TILTS = FAULTS.add("emerging_tilts", f"she tilts by over {MOST_TILT}°, or too far for the elastic model, {_OUT}")
OUT_SLACK = FAULTS.add("emerging_slack", f"a rope goes slack {_OUT}")
OUT_TOP_HEAVY = FAULTS.add("emerging_top_heavy", f"she becomes top-heavy, or free to turn, {_OUT}")
NO_HELD_TENSION = FAULTS.add("no_held_tension", "no held tension keeps every rope taut and within its capacity")
NO_LUGS = FAULTS.add("no_lugs", "each choice of lugs leaves a rope slack, or topples her, at some attitude")
READINGS_DISAGREE = FAULTS.add("readings_disagree", "the readings disagree by more than their errors explain")
FAULTS.first = [ROPE_PUSHES, TOPPLES, OVERLOADED]


def code_of(flag: int) -> int:
    return flag.bit_length() - 1
