"""The limits on a lift, and what a case leaves unchecked."""

import numpy as np
import xarray as xr

from sheerleg._case.limits import MAX, MIN, Extreme, Limit, given, names_in
from sheerleg._sweep.jit import on_arrays
from sheerleg.lift._case import Lift
from sheerleg.lift._flags import LEAST_TIPPING, MOST_TILT
from sheerleg_kernels.hanging import rotation

_OUT = "on the way out of the water"


def limits(case: Lift, result: xr.Dataset) -> list[Limit]:
    """The solver raises a status wherever one of these is passed."""
    free = {"rope": [rope.name for rope in case.rope if rope.tension is None]}
    slack = Extreme("least tension in a free rope", "load" if case.factors else "tension", MIN, free)
    # A rigid rope may carry exactly nothing. Any other is then slack.
    strict = case.model != "rigid"
    taut = [
        Limit(slack, 0.0, strict=strict),
        Limit(slack._replace(name="tension"), 0.0, listed=False),
        Limit(Extreme(f"least tension {_OUT}", "emerging_tension", MIN, free), 0.0, strict=strict),
    ]
    capacities = {rope.name: given(result, f"rope.{rope.name}.capacity", rope.capacity, True) for rope in case.rope}
    drawn = [
        Limit(Extreme("", "tension", MAX, {"rope": [name]}), one, listed=False) for name, one in capacities.items()
    ]
    found = [
        Limit(Extreme("highest utilisation", "utilisation", MAX), 1.0),
        Limit(Extreme("highest utilisation of a crane", "hook_utilisation", MAX), 1.0),
        *(taut if free["rope"] else []),
        Limit(Extreme("least tipping angle", "tipping_angle", MIN), LEAST_TIPPING),
        Limit(Extreme(f"highest utilisation {_OUT}", "emerging_utilisation", MAX), 1.0),
        Limit(Extreme(f"greatest tilt {_OUT}", "emerging_tilt", MAX), MOST_TILT),
        Limit(Extreme(f"least tipping angle {_OUT}", "emerging_tipping_angle", MIN), LEAST_TIPPING),
        *([] if case.factors else drawn),
    ]
    return [limit._replace(flagged=True) for limit in found]


def unchecked(case: Lift, result: xr.Dataset) -> str:
    wet = case.submerged > 0 or np.any(given(result, "submerged", 0.0) != 0)
    up = np.array(on_arrays(rotation)(case.heel, case.trim, 0.0)[6:])
    high = case.cog and up @ case.cog > min(up @ rope.lug for rope in case.rope)
    found = {
        'how far she can tilt before she topples, since G is above a lug; model = "hanging" finds that': (
            high and case.model != "hanging" and not case._tandem
        ),
        "overload, since the ropes have no capacities": not case._rated,
        "overload of the ropes, since only the cranes have capacities": case._rated and not case.rope[0].capacity,
        "her way out of the water, which needs margins = true": (
            case.weight_in_air and wet and "emerging_tension" not in names_in(result)
        ),
    }
    return "" if case.load_cells else "; ".join(text for text, holds in found.items() if holds)
