"""The limits on a lift, and what a case leaves unchecked."""

import xarray as xr

from sheerleg._output.limits import MAX, MIN, Extreme, Limit, given, names_in
from sheerleg.lift._case import Lift
from sheerleg.lift._flags import LEAST_TIPPING


def limits(case: Lift, result: xr.Dataset) -> list[Limit]:
    free = {"rope": [rope.name for rope in case.rope if rope.tension is None]}
    slack = Extreme("least tension in a free rope", "load" if case.factors else "tension", MIN, free)
    capacities = {rope.name: given(result, f"rope.{rope.name}.capacity", rope.capacity, True) for rope in case.rope}
    drawn = [
        Limit(Extreme("", "tension", MAX, {"rope": [name]}), one, listed=False) for name, one in capacities.items()
    ]
    return [
        Limit(Extreme("highest utilisation", "utilisation", MAX), 1.0),
        *(
            [Limit(slack, 0.0, strict=True), Limit(slack._replace(name="tension"), 0.0, listed=False)]
            * bool(free["rope"])
        ),
        Limit(Extreme("highest utilisation on the way out of the water", "emerging_utilisation", MAX), 1.0),
        Limit(Extreme("least tension on the way out of the water", "emerging_tension", MIN), 0.0, needed=True),
        Limit(Extreme("least tipping angle", "tipping_angle", MIN), LEAST_TIPPING),
        *drawn * (not case.factors),
    ]


def unchecked(case: Lift, result: xr.Dataset) -> str:
    found = {
        "overload, since the ropes have no capacities": not case.rope[0].capacity,
        "her way out of the water, which needs margins = true": (
            case.weight_in_air and case.submerged > 0 and "emerging_tension" not in names_in(result)
        ),
    }
    return "" if case.load_cells else "; ".join(text for text, holds in found.items() if holds)
