"""The limits on a mooring, and what a case leaves unchecked."""

import xarray as xr

from sheerleg._case.limits import MAX, MIN, Extreme, Limit, ends, given, names_in
from sheerleg._sweep.jit import on_arrays
from sheerleg.mooring._case import Line, Mooring
from sheerleg_kernels.lines import allowed_load


def limits(case: Mooring, result: xr.Dataset) -> list[Limit]:
    found = [
        Limit(Extreme("highest utilisation of a line", "utilisation", MAX), 1.0, flagged=True),
        Limit(Extreme("least clearance under the keel", "keel_clearance", MIN), 0.0, flagged=True),
    ]
    for path, line in case._lines.items():
        load = given(result, f"{path}.breaking_load", line.breaking_load, True)
        factor = given(result, f"{path}.safety_factor", line.safety_factor)
        pick = {} if isinstance(case.line, Line) else {"line": [path.removeprefix("line.")]}
        if load is not None and factor is not None:
            allowed = on_arrays(allowed_load)(load, factor)
            found.append(Limit(Extreme("", "peak_tension", MAX, pick), allowed, listed=False, flagged=True))
    return found


def unchecked(case: Mooring, result: xr.Dataset) -> str:
    found = {
        "overload of a line that has no breaking load": any(one.breaking_load is None for one in case._lines.values()),
        "the water on her deck, which the model takes to be watertight and to shed it at once": (
            "least_freeboard" in names_in(result) and (ends(result, "least_freeboard")[MIN].values < 0).any()
        ),
    }
    return "; ".join(text for text, holds in found.items() if holds)
