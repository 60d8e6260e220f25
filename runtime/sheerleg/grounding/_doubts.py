"""What the survey and the booklet leave in doubt."""

from collections.abc import Iterator

import numpy as np

from sheerleg._case.faults import Flags
from sheerleg._case.grid import Grid
from sheerleg._geometry.build import build
from sheerleg._geometry.mesh import Mesh
from sheerleg._sweep.records import Record
from sheerleg.grounding._case import Grounding
from sheerleg.grounding._explain import Details, needed_columns
from sheerleg.grounding._flags import BOOKLET, CONTACT_UNKNOWN
from sheerleg.grounding._records import Inputs, Outputs
from sheerleg.grounding._survey import READING_ERROR
from sheerleg.grounding._survey_keys import Tide


def sets_lcg(case: Grounding, hull: Mesh) -> bool:
    """Whether G is moved to balance the survey. Without LCB, the listed LCG says less than a known contact does."""
    return bool(
        hull.booklet and "LCB" in hull.booklet.guessed and "LCB" not in needed_columns(case) and not case.before
    )


def booklet_flags(hull: Mesh, aground: Record, out: Outputs) -> Flags:
    """By point, for her as she lies, afloat and at low water."""
    if not hull.booklet:
        return np.zeros(len(aground), np.int64)
    step, density = out.by_step(), aground["density"][:, None]
    reactions = {"": step["reaction"], "_afloat": 0 * step["float_tide"], "_low_water": step["reaction_low_water"]}
    found = [
        BOOKLET.of(hull, density, step["mass"] - reaction, step[f"heel{end}"], step[f"trim{end}"], step[f"gm{end}"])
        for end, reaction in reactions.items()
    ]
    return np.asarray(np.bitwise_or.reduce(np.hstack(found), axis=1))


def contact_flags(case: Grounding, hull: Mesh, inputs: Inputs, out: Outputs) -> Flags:
    """By point, where the place of the contact is a guess that matters."""
    flags = np.full(len(inputs.state), BOOKLET.needing(hull, needed_columns(case)))
    if not (case.contact or case.aground.contact):
        reactions = np.hstack([out.lying["reaction"], out.low_water["reaction_low_water"]])
        grows = (reactions > reactions[:, :1] + 1e-4 * out.lying["mass"][:, :1]).any(axis=1)
        flags[(inputs.state["just_touches"] > 0) & grows] |= CONTACT_UNKNOWN
    return flags


def doubts(case: Grounding, grid: Grid, single: Details | None) -> Iterator[str]:
    """Warnings. `single` is None for a sweep."""
    rigid = np.array([(1, *one.at[:2]) for one in case.contact if one.stiffness is None])
    if len(rigid) and np.linalg.matrix_rank(rigid) < len(rigid):
        yield "balance cannot share the reaction among these rigid contacts, so they are taken to be equally stiff"
    if case.tide and "tide.survey_level" not in grid.axis_of and (doubt := _off_datum(case.tide)):
        yield doubt
    elif np.all(np.fmin(grid["aground.low_water"], case.tide._above_survey().min() if case.tide else np.nan) > 0):
        yield (
            "low water is above the survey's tide, so no ebb below that is checked. Tides are measured from the "
            "survey's and not from chart datum, and a fall is negative"
        )
    if (
        single
        and case.aground._bends()
        and np.isnan(single.inputs.aground["hog"][0])
        and not single.readings[0].flags[0]
    ):
        yield "the marks do not show her hog or sag, so she is taken to be straight; read one amidships, or give `hog`"
    if sets_lcg(case, hull := build(case.hull)):
        yield "the booklet has no LCB, so G is moved along her until the survey balances on the given contact"
    if single and single.inputs.state["just_touches"][0]:
        guess = "" if case.contact or case.aground.contact else ", so `contact` and what rests on it are a guess"
        yield f"she just touches: her weight and her buoyancy agree within {100 * READING_ERROR:g} cm of draft{guess}"
    if single and hull.booklet and single.inputs.aground["finds_unstable"][0]:
        out, density = single.out, single.inputs.aground["density"][0]
        left, angles = np.nan_to_num(out.lying["mass"] - out.unstable["unstable_reaction"]), out.at_unstable
        if BOOKLET.of(hull, density, left, angles["most_heel"], angles["most_trim"]).any():
            yield "unstable_tide is only an estimate: by then she is past the drafts or angles that the booklet covers"


def _off_datum(tide: Tide) -> str:
    """A table that is measured from the survey passes through 0, unless it starts later."""
    levels = tide._above_survey()
    low, high = levels.min(), levels.max()
    if max(low, -high) <= (1e-9 if tide.survey_level is None else high - low):
        return ""
    found = f"no level in the tide table is the survey's: they run from {low:z.4g} to {high:z.4g} m above it"
    if tide.survey_level is not None:
        return f"{found}; check `survey_level`"
    return f"{found}. If they are above chart datum, give the level at the survey as `tide.survey_level`"
