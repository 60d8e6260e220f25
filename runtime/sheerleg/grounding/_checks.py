"""The limits on a grounding, and what a case leaves unchecked."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from sheerleg._case.limits import MAX, MIN, Extreme, Limit, given
from sheerleg.grounding._case import Grounding, Plan

_STATES = {"": "after the plan", "_afloat": "afloat after the plan", "_low_water": "at low water after the plan"}


def last_step(case: Grounding) -> tuple[str, dict[str, int]]:
    """In words, and as an extreme picks it."""
    return f"after step {len(case.step)}" if case.step else "as surveyed", {"step": len(case.step)}


def limits(case: Grounding, result: xr.Dataset) -> list[Limit]:
    when, last = last_step(case)
    pull = given(result, "aground.pull", case.aground.pull, True)
    flagged = [
        *(_of_plan(case.plan, result, pull) if case.plan else ()),
        Limit(Extreme(f"least GM afloat {when}", "gm_afloat", MIN, last), 0.0, needed=True),
        Limit(Extreme("least GM as she lies", "gm", MIN), 0.0),
        Limit(Extreme("least GM at low water", "gm_low_water", MIN), 0.0),
        Limit(Extreme("least freeboard", "freeboard", MIN), 0.0),
        Limit(Extreme("least freeboard afloat", "freeboard_afloat", MIN), 0.0),
    ]
    freed = [] if case.plan else [Limit(Extreme(f"greatest pull to free her {when}", "freeing_force", MAX, last), pull)]
    return freed + [limit._replace(flagged=True) for limit in flagged]


def _of_plan(plan: Plan, result: xr.Dataset, pull: Any) -> Iterator[Limit]:
    if plan.target_reaction is None:
        yield Limit(Extreme("greatest pull to free her after the plan", "planned_force", MAX), pull)
    target = given(result, "plan.target_reaction", plan.target_reaction, True)
    yield Limit(Extreme("greatest ground reaction after the plan", "planned_reaction", MAX), target)
    least = given(result, "plan.min_gm", plan.min_gm or 0.0)
    for ending, when in _STATES.items():
        yield Limit(Extreme(f"least GM {when}", f"planned_gm{ending}", MIN), least)
        for name in ("heel", "trim"):
            if (most := given(result, f"plan.max_{name}", getattr(plan, f"max_{name}"))) is not None:
                yield Limit(Extreme(f"greatest {name} {when}", f"planned_{name}{ending}", MAX), most)
                yield Limit(Extreme(f"least {name} {when}", f"planned_{name}{ending}", MIN), -most)


def unchecked(case: Grounding, result: xr.Dataset) -> str:
    target = case.plan and case.plan.target_reaction is not None
    found = {
        "whether she can be freed, since no pull is given": case.aground.pull is None and not case.plan,
        "whether the pull frees her after the plan, which has a target of its own": (
            target and case.aground.pull is not None
        ),
        "her hog or sag, since no mark is amidships": bool(case.aground.marks) and not case.aground._bends(),
    }
    return "; ".join(text for text, holds in found.items() if holds)
