"""Put a lift's flags into words, and warn of those that a point's status does not name."""

from typing import Any

import numpy as np

from sheerleg._errors import InputError
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.results import also_at
from sheerleg._sweep.status import Fault, Status, count_faults
from sheerleg.lift import _flags
from sheerleg.lift._case import Lift

_IN_LINE = (
    "the free ropes' lugs are in a line, so balance alone cannot share the load among three ropes: "
    'hold the tension of one more, or use model = "elastic"'
)


def judged(case: Lift, parts: dict[str, Floats], flags: Any, status: Status) -> tuple[Status, list[str]]:
    """`flags` are those of the points that a solver took. The closed forms leave overloads to be added here."""
    codes, faults, counts = status.codes, dict(status.faults), status.counts
    named = _flags.gravest(flags)
    hidden = {code: np.count_nonzero(_flags.has(flags, code) & (named != code)) for code in _flags.present(flags)}
    if "utilisation" in parts and (over := (parts["utilisation"] > 1 + _flags.NOISE).any(axis=-1)).any():
        codes[over & (codes == 0)] = _flags.OVERLOADED
        hidden[_flags.OVERLOADED] = np.count_nonzero(over & (codes != _flags.OVERLOADED))
        counts = count_faults(codes, faults)
    if codes.ndim:
        notes = [also_at(int(count), faults[code].message) for code, count in hidden.items() if count]
        return Status(codes, faults, counts), notes
    faults = _with_names(case, parts, faults)
    if codes == _flags.LOAD_OFF_LINE and case._tandem and case.model == "rigid":
        raise InputError(_IN_LINE)
    if codes == _flags.INDETERMINATE:
        raise InputError(faults[_flags.INDETERMINATE].message)
    return Status(codes, faults, counts), [faults[code].message for code, count in hidden.items() if count]


def _with_names(case: Lift, parts: dict[str, Floats], faults: dict[int, Fault]) -> dict[int, Fault]:
    """A single run names the ropes."""
    names, free = np.array([rope.name for rope in case.rope]), np.array([rope.tension is None for rope in case.rope])
    least = parts["load"][:3].min(axis=0) if "load" in parts else parts["tension"]
    pushing = ", ".join(f"{name} at {T:.4g} tf" for name, T in zip(names, least, strict=True) if T < 0)
    over, hooks = (parts.get(name, 0 * least) > 1 + _flags.NOISE for name in ("utilisation", "hook_utilisation"))
    # A rope alone on its hook, with one capacity for both, needs no more said.
    hooks &= (parts.get("hook_load", least) > (1 + 1e-6) * parts["tension"]) | any(r.crane_capacity for r in case.rope)
    cranes = f" (the crane of {', '.join(names[hooks])})" if hooks.any() else ""
    endings = {
        _flags.ROPE_PUSHES: f": {pushing}. A real rope would go slack, and the others' loads would change",
        _flags.SLACK: f": {', '.join(names[free & (least <= _flags.NOISE * parts['tension'].sum())])}",
        _flags.OVERLOADED: f": {', '.join(names[over])}{cranes}",
    }
    endings |= {code: f" (free ropes: {', '.join(names[free])})" for code in _flags.FATAL if code <= _flags.OVERTURNS}
    return {code: fault._replace(message=fault.message + endings.get(code, "")) for code, fault in faults.items()}
