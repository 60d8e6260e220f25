"""What can be wrong with a lift. Stored results hold the codes, so add to the end.

A solver gives each point a set of flags: an integer, with the bit `1 << code` for each.
"""

from typing import Any

import numpy as np

from sheerleg._sweep.memory import Codes
from sheerleg._sweep.status import Fault

# The closed forms raise the first of these, with messages of their own.
CLOSED_FORM = [
    "rope_pushes",
    "load_off_line",
    "indeterminate",
    "singular",
    "lug_above_hook",
    "not_finite",
    "settles_far",
]
ROPE_PUSHES, LOAD_OFF_LINE, INDETERMINATE, _, LUG_ABOVE_HOOK, _, SETTLES_FAR = range(1, 8)
OVERTURNS, NOT_FOUND, TWO_BLOCKED, FALLS, TOPPLES, OVERLOADED, SLACK, TOP_HEAVY, NEUTRAL = range(8, 17)
OUT_UNBALANCED, OUT_TOPPLES, OUT_OVERLOADED, OUT_TILTS, OUT_SLACK, OUT_TOP_HEAVY = range(17, 23)
NO_HELD_TENSION, NO_LUGS, READINGS_DISAGREE = range(23, 26)
# Assumed limits, in degrees: the least tipping angle, and the most that she may tilt as she leaves the water.
LEAST_TIPPING, MOST_TILT = 20, 5
# So little past a limit, as a share of the weight or the capacity, is rounding error.
NOISE = 1e-9
_OUT = "as she comes out of the water"
FAULTS = {
    SETTLES_FAR: Fault(
        "settles_far",
        'she tilts by over 2 degrees on the ropes, which is too far for this model; use model = "hanging"',
        False,
    ),
    OVERTURNS: Fault(
        "overturns",
        "no tensions that only pull can balance her: seen from above, what the held ropes leave of the load is outside "
        "the free ropes' lugs, or the held ropes carry more than she weighs",
    ),
    NOT_FOUND: Fault("not_found", "no equilibrium was found"),
    TWO_BLOCKED: Fault("two_blocked", "a held rope hoists its lug right up to its hook"),
    FALLS: Fault("falls", "the held tensions cannot carry her, and no other rope does"),
    TOPPLES: Fault(
        "topples",
        "she topples: she cannot hang near the given attitude, as when G is too high above the lugs or outside them; "
        "the results are for where she comes to rest, as if the ropes did not foul her",
        fatal=False,
    ),
    OVERLOADED: Fault("overloaded", "a rope or its crane is over its capacity", fatal=False),
    SLACK: Fault("rope_slack", "a rope is slack, and the others take its load", fatal=False),
    TOP_HEAVY: Fault("top_heavy", f"she is top-heavy: a tilt of under {LEAST_TIPPING}° can topple her", False),
    NEUTRAL: Fault("neutral", "she can turn with no effort, so this is only one of the ways that she can hang", False),
    OUT_UNBALANCED: Fault(
        "emerging_unbalanced",
        "the ropes cannot balance her all the way out of the water, with the held tensions as they are",
        False,
    ),
    OUT_TOPPLES: Fault("emerging_topples", f"she topples {_OUT}", False),
    OUT_OVERLOADED: Fault("emerging_overloaded", f"a rope or its crane passes its capacity {_OUT}", False),
    OUT_TILTS: Fault(
        "emerging_tilts", f"she tilts by over {MOST_TILT}°, or too far for the elastic model, {_OUT}", False
    ),
    OUT_SLACK: Fault("emerging_slack", f"a rope goes slack {_OUT}", False),
    OUT_TOP_HEAVY: Fault("emerging_top_heavy", f"she becomes top-heavy, or free to turn, {_OUT}", False),
    NO_HELD_TENSION: Fault("no_held_tension", "no held tension keeps every rope taut and within its capacity", False),
    NO_LUGS: Fault("no_lugs", "each choice of lugs leaves a rope slack, or topples her, at some attitude", False),
    READINGS_DISAGREE: Fault("readings_disagree", "the readings disagree by more than their errors explain", False),
}
FATAL = [*range(LOAD_OFF_LINE, SETTLES_FAR), *range(OVERTURNS, TOPPLES)]
# Of several flags, a point's status names the first here.
ORDER = [*FATAL, ROPE_PUSHES, TOPPLES, OVERLOADED, SETTLES_FAR, SLACK, TOP_HEAVY, NEUTRAL]
ORDER += range(OUT_UNBALANCED, READINGS_DISAGREE + 1)


def has(flags: Any, *codes: int) -> Any:
    """Where any of these codes is flagged."""
    return flags & sum(1 << code for code in codes) != 0


def present(flags: Any) -> list[int]:
    """The codes that any point has, the gravest first."""
    every = int(np.bitwise_or.reduce(flags, axis=None))
    return [code for code in ORDER if every >> code & 1]


def gravest(flags: Any) -> Codes:
    codes = np.zeros(flags.shape, np.int8)
    for code in reversed(present(flags)):
        codes[has(flags, code)] = code
    return codes
