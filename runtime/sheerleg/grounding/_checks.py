"""The limits on a grounding, and what a case leaves unchecked."""

import xarray as xr

from sheerleg._output.limits import MAX, MIN, Extreme, Limit, given
from sheerleg.grounding._case import Grounding


def _last(case: Grounding) -> tuple[str, dict[str, int]]:
    return f"after step {len(case.step)}" if case.step else "as surveyed", {"step": len(case.step)}


def limits(case: Grounding, result: xr.Dataset) -> list[Limit]:
    when, last = _last(case)
    found, pull = [], given(result, "aground.pull", case.aground.pull, True)
    if not case.plan:
        found.append(Limit(Extreme(f"greatest pull to free her {when}", "freeing_force", MAX, last), pull))
    else:
        target = given(result, "plan.target_reaction", case.plan.target_reaction, True)
        if case.plan.target_reaction is None:
            found.append(Limit(Extreme("greatest pull to free her after the plan", "planned_force", MAX), pull))
        found.append(Limit(Extreme("greatest ground reaction after the plan", "planned_reaction", MAX), target))
        least = given(result, "plan.min_gm", case.plan.min_gm or 0.0)
        found.append(Limit(Extreme("least GM after the plan", "planned_gm", MIN), least))
        for name in ("heel", "trim"):
            if (most := given(result, f"plan.max_{name}", getattr(case.plan, f"max_{name}"))) is not None:
                found.append(Limit(Extreme(f"greatest {name} after the plan", f"planned_{name}", MAX), most))
                found.append(Limit(Extreme(f"least {name} after the plan", f"planned_{name}", MIN), -most))
    return [
        *found,
        Limit(Extreme(f"least GM afloat {when}", "gm_afloat", MIN, last), 0.0, needed=True),
        Limit(Extreme("least GM as she lies", "gm", MIN), 0.0),
        Limit(Extreme("least freeboard", "freeboard", MIN), 0.0),
    ]


def unchecked(case: Grounding, result: xr.Dataset) -> str:
    return "whether she can be freed, since no pull is given" * (case.aground.pull is None and not case.plan)
