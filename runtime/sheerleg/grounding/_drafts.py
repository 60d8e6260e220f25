"""From draft readings to her waterline and her hog. Every allowance here is assumed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.faults import Flags
from sheerleg._case.points import Chunk
from sheerleg._statics.vessel import Ship
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.grounding._flags import HEEL_UNKNOWN, MARKS_DISAGREE
from sheerleg.grounding._survey_keys import Drafts
from sheerleg_kernels import _grounding, grounding

# Fields that `read_drafts` fills in. The first three are the water's plane about the straight hull.
FIELDS = "mean_draft slope_x slope_y bent"
# A reading may be this many metres off the waterline through them all.
_MISREAD = 0.05
# A sound hull bends by less than this share of her length.
_MOST_HOG = 1 / 500
# Marks show a hog if a centimetre in each reading is worth no more than this many in it.
_MOST_GAIN = 10.0
# The share of her breadth within which a mark is on the centreline.
_ON_CENTRELINE = 0.02
# Marks are nearly in line if they are within this share of her breadth of one, and 1 cm is worth so many degrees.
_IN_LINE, _MOST_SWING = 0.1, 0.3


class Reading(NamedTuple):
    """The flags of each point, and fuller words for those of the first."""

    flags: Flags
    messages: dict[int, str]


def marks_of(table: Drafts, key: str, chunk: Chunk) -> Floats:
    """By point and mark: its x, its y and the draft there."""
    marks = np.empty((len(chunk.flags), len(table.marks or ()), 3))
    for mark, axis in np.ndindex(marks.shape[1:]):
        marks[:, mark, axis] = chunk.number(f"{key}.marks.{mark + 1}.{'xyz'[axis]}")
    return marks


def read_drafts(table: Drafts, key: str, chunk: Chunk, ship: Ship, drafts: Record) -> Reading:
    """Fill in `FIELDS`. `hog` is left NaN if it is unknown, and `trim` if the slopes give it."""

    def rise(hog: Floats | float, x: Floats) -> Floats:
        return np.asarray(on_arrays(_grounding.deflection)(hog, x, ship.origin[0], ship.half_length))

    if not table.marks:
        for name in ("trim", "heel"):
            drafts[name][np.isnan(drafts[name])] = 0
        drafts["bent"] = np.nan_to_num(drafts["hog"])
        drafts["mean_draft"] = drafts["draft"] + rise(drafts["bent"], drafts["draft_x"])
        return Reading(np.zeros(len(drafts), np.int64), {})

    x, y, read = np.moveaxis(marks_of(table, key, chunk), -1, 0)
    terms = np.stack([np.ones_like(x), x - drafts["draft_x"][:, None], y, -rise(1.0, x)], axis=2)
    given = np.zeros((len(x), 4, 1))
    if table.heel is not None:
        given[:, 2, 0] = np.vectorize(on_arrays(_grounding.slope_of_heel))(drafts["heel"])
    given[:, 3, 0] = np.nan_to_num(drafts["hog"])

    def fit(heel: NDArray[np.bool_], hog: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """The plane and the hog, and the change of each for a metre in each reading."""
        gains = np.linalg.pinv(terms * np.stack([heel | True, heel | True, heel, hog], axis=1)[:, None])
        return (given + gains @ (read[..., None] - terms @ given))[..., 0], gains

    never = np.zeros(len(x), bool)
    heel = (np.linalg.matrix_rank(terms[..., :3]) == 3) & (table.heel is None)
    hog = _shows_hog(terms[..., :2], terms[..., 3]) & (table._bends() and table.hog is None)
    lever, either = _left(terms[..., :2], y), heel & hog & ~_shows_hog(terms[..., :3], terms[..., 3])
    # Marks in pairs show the heel whatever the hog, and then it is only the hog that is in doubt.
    paired = (_left(terms[..., [0, 1, 3]], y) ** 2).sum(axis=1) > (lever**2).sum(axis=1) / 4
    hog, either = hog & ~(either & paired), either & ~paired
    one_side = ~heel & (table.heel is None) & (abs(y - ship.origin[1]) > _ON_CENTRELINE * 2 * ship.half_breadth).any(1)
    most, messages = _MOST_HOG * 2 * ship.half_length, {}
    if either.any():
        bent, heeled = fit(never, hog)[0][:, 3], fit(heel, never)[0][:, 2]
        upright = abs(bent) <= most
        heel, hog = heel & ~(either & upright), hog & ~(either & ~upright)
        angle = on_arrays(grounding.attitude_of_plane)(0.0, heeled[0])[0]
        ways = [f"upright with {_bend(bent[0])}", f"straight with {angle:z.2f} degrees of heel"]
        taken, other = ways if upright[0] else ways[::-1]
        messages[HEEL_UNKNOWN] = (
            f"{key}.marks cannot tell heel from hog. She is taken to be {taken}, but could be {other}; give "
            f"`{key}.heel` from an inclinometer, or a mark on her other side"
        )
    elif one_side.any():
        messages[HEEL_UNKNOWN] = (
            f"{key}.marks are in one line off her centreline, and cannot show a heel. She is taken to be upright; give "
            f"`{key}.heel` from an inclinometer, or a mark on her other side"
        )
    found, gains = fit(heel, hog)
    # Marks in one plane leave only rounding error, which is not worth bending the hull for.
    found[abs(found[:, 3]) < 1e-10, 3] = 0
    drafts["mean_draft"], drafts["slope_x"], drafts["slope_y"], drafts["bent"] = found.T
    drafts["hog"][hog] = found[hog, 3]
    off = abs((terms @ found[..., None])[..., 0] - read)
    misread, broken = off.max(axis=1) > _MISREAD, hog & (abs(found[:, 3]) > most)
    if misread[0]:
        suspects = "a mark is misread, or she is twisted" + ("" if table.heel is None else f", or {key}.heel is wrong")
        messages[MARKS_DISAGREE] = (
            f"{key}.marks.{off[0].argmax() + 1} is {100 * off[0].max():.0f} cm off the waterline through them all: "
            + (suspects if hog[0] or table.hog is not None else f"she is bent, or {suspects}")
        )
    elif broken[0]:
        messages[MARKS_DISAGREE] = (
            f"{key}.marks show {_bend(found[0, 3])}, which is over 1/{1 / _MOST_HOG:.0f} of her length: her back may "
            "be broken, or a mark is misread"
        )
    swing = np.degrees(0.01 * abs(gains[:, 2]).max(axis=1))
    in_line = heel & (swing > _MOST_SWING) & (abs(lever).max(axis=1) < _IN_LINE * 2 * ship.half_breadth)
    if in_line[0]:
        messages[HEEL_UNKNOWN] = (
            f"{key}.marks are nearly in one line, so 1 cm in one reading changes the heel by {swing[0]:.2g} degrees; "
            f"give `{key}.heel` from an inclinometer, or a mark on her other side"
        )
    return Reading(MARKS_DISAGREE * (misread | broken) | HEEL_UNKNOWN * (either | one_side | in_line), messages)


def _left(others: Floats, term: Floats) -> Floats:
    """What is left of a term at the marks, once the others have taken what they can."""
    return np.asarray(term - (others @ np.linalg.pinv(others) @ term[..., None])[..., 0])


def _shows_hog(others: Floats, shape: Floats) -> NDArray[np.bool_]:
    left = _left(others, shape)
    return np.asarray(abs(left).sum(axis=1) + 1e-9 < _MOST_GAIN * (left**2).sum(axis=1))


def _bend(hog: float) -> str:
    return f"{100 * abs(hog):.1f} cm of {'hog' if hog >= 0 else 'sag'}"
