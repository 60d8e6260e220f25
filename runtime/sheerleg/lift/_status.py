"""A lift's status, from the closed forms' codes and the solvers' flags."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.faults import Flags
from sheerleg._errors import InputError
from sheerleg._sweep.results import also_at, merged_notes
from sheerleg._sweep.status import Fault, Status, count_faults
from sheerleg.lift import _flags
from sheerleg.lift._case import Lift
from sheerleg.lift._flags import FAULTS, NOISE, OVERLOADED, code_of
from sheerleg.lift._results import Found

_IN_LINE = (
    "the free ropes' lugs are in a line, so balance alone cannot share the load among three ropes: "
    'hold the tension of one more, or use model = "elastic"'
)


class Outcome(NamedTuple):
    """The closed forms give a code to each point. Only the `points` that a solver took, by flat index, have `flags`.

    So a large sweep of closed forms needs one byte of status for each point, and not eight.
    """

    closed_form: Status
    points: NDArray[np.intp]
    flags: Flags


def status_and_notes(case: Lift, found: Found, outcome: Outcome) -> tuple[Status, list[str]]:
    """The notes warn of the faults that a point has besides the one that its status names."""
    closed_form, points, flags = outcome
    codes, counts = closed_form.codes, closed_form.counts
    own = {code_of(flag): fault for flag, fault in FAULTS.by_flag.items() if flag >= _flags.SETTLES_FAR}
    faults, notes = dict(sorted({**closed_form.faults, **own}.items())), list[str]()
    if not codes.ndim:
        faults = _with_names(case, found, faults)
    if len(points):
        messages = {1 << code: fault.message for code, fault in faults.items()}
        solved, notes = FAULTS.status(flags if codes.ndim else flags.reshape(()), messages)
        codes.put(points, solved.codes)
        counts = count_faults(codes, faults)
    # The closed forms know nothing of capacities.
    if "utilisation" in found and (over := np.asarray((found["utilisation"] > 1 + NOISE).any(axis=-1))).any():
        over.put(points[flags & OVERLOADED != 0], False)
        message = faults[code_of(OVERLOADED)].message
        if hidden := int(np.count_nonzero(over & (codes != 0))):
            notes = merged_notes([*notes, also_at(hidden, message) if codes.ndim else message])
        codes[over & (codes == 0)] = code_of(OVERLOADED)
        counts = count_faults(codes, faults)
    if not codes.ndim and codes == code_of(_flags.LOAD_OFF_LINE) and case._tandem and case.model == "rigid":
        raise InputError(_IN_LINE)
    if not codes.ndim and codes == code_of(_flags.INDETERMINATE):
        raise InputError(faults[int(codes)].message)
    return Status(codes, faults, counts), notes


def _with_names(case: Lift, found: Found, faults: dict[int, Fault]) -> dict[int, Fault]:
    """A single run names the ropes."""
    names, free = np.array([rope.name for rope in case.rope]), np.array([rope.tension is None for rope in case.rope])
    least = found["load"][:3].min(axis=0) if "load" in found else found["tension"]
    pushing = ", ".join(f"{name} at {T:.4g} tf" for name, T in zip(names, least, strict=True) if T < 0)
    over, hooks = (found.get(name, 0 * least) > 1 + NOISE for name in ("utilisation", "hook_utilisation"))
    # A rope alone on its hook, with one capacity for both, needs no more said.
    hooks &= (found.get("hook_load", least) > (1 + 1e-6) * found["tension"]) | any(r.crane_capacity for r in case.rope)
    cranes = f" (the crane of {', '.join(names[hooks])})" if hooks.any() else ""
    endings = {
        _flags.ROPE_PUSHES: f": {pushing}. A real rope would go slack, and the others' loads would change",
        _flags.SLACK: f": {', '.join(names[free & (least <= NOISE * found['tension'].sum())])}",
        OVERLOADED: f": {', '.join(names[over])}{cranes}",
    }
    unbalanced = [flag for flag in FAULTS.by_flag if flag & FAULTS.fatal and flag <= _flags.OVERTURNS]
    endings |= dict.fromkeys(unbalanced, f" (free ropes: {', '.join(names[free])})")
    return {code: fault._replace(message=fault.message + endings.get(1 << code, "")) for code, fault in faults.items()}
