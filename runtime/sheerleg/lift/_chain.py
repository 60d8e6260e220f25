"""Chain the closed forms for a case's vertical ropes, and run them over its grid."""

from functools import lru_cache
from typing import Any

import numpy as np

from sheerleg._case.grid import Grid
from sheerleg._sweep.execute import Request, over_grid, tally_grid
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.program import MARK, Plan, Program
from sheerleg._sweep.results import also_at
from sheerleg._sweep.status import Status
from sheerleg._sweep.tally import Tally
from sheerleg.lift import _flags
from sheerleg.lift._case import Lift
from sheerleg.lift._flags import code_of
from sheerleg_kernels import _lift, hanging
from sheerleg_kernels import lift as kernels
from sheerleg_kernels.lift_planning import factored_tension, plumb_attitude, weight_in_water


def codes_for_solver(case: Lift) -> list[int]:
    """The codes at which the closed form hands a point to the solver."""
    if case.model == "elastic":
        return [code_of(flag) for flag in (_flags.ROPE_PUSHES, _flags.LOAD_OFF_LINE, _flags.SETTLES_FAR)]
    return [code_of(_flags.ROPE_PUSHES), code_of(_flags.SETTLES_FAR)] if rolls(case) else []


def rolls(case: Lift) -> bool:
    """Whether the closed form rolls her about two free lugs, and so gives her heel and trim after the tensions."""
    return case.model == "rigid" and sum(rope.tension is None for rope in case.rope) == 2


def closed_form(case: Lift, grid: Grid, threads: int | None) -> tuple[Floats, Status]:
    """Tensions with the shape (*grid.shape, rope). Every free rope is taken as taut, even if it must push."""
    values, status = over_grid(*_planned(case, grid, False), grid.shape, threads)
    return values.transpose(*range(1, values.ndim), 0), status


def tallied(case: Lift, grid: Grid, request: Request, tally: Tally) -> list[str] | None:
    """Tally the tensions and any utilisations. Returns the warnings, or None if a point needs the solver."""
    codes = np.zeros((len(tally.codes), 2, MARK), np.int64)
    plan, inputs = _planned(case, grid, case._rated)
    tally_grid(plan, inputs, grid.shape, request, tally._replace(codes=codes.reshape(len(codes), -1)))
    if codes[..., codes_for_solver(case)].any():
        return None
    overloaded = codes[:, 1]
    tally.codes[:, :MARK] = codes.sum(axis=1)
    tally.codes[:, 0], tally.codes[:, code_of(_flags.OVERLOADED)] = codes[:, 0, 0], overloaded[:, 0]
    also = overloaded[:, 1:].sum()
    return [also_at(also, _flags.FAULTS.by_flag[_flags.OVERLOADED].message)] if also else []


def _planned(case: Lift, grid: Grid, rated: bool) -> tuple[Plan, dict[str, Any]]:
    ropes = tuple((rope.name, rope.tension is not None) for rope in case.rope)
    varied = tuple((path, list(grid.axes).index(axis)) for path, axis in grid.axis_of.items())
    plan = _plan(case.model, ropes, case.weight is None, rated, varied)
    return plan, {path: grid[path] for path in [*plan.fixed.values(), *plan.varied.values()]}


@lru_cache(maxsize=64)
def _plan(
    model: str, ropes: tuple[tuple[str, bool], ...], in_air: bool, rated: bool, varied: tuple[tuple[str, int], ...]
) -> Plan:
    """`ropes` gives each rope's name, and whether it is held. `varied` gives the axis of each varied path."""
    program = Program(dict(varied))
    number = program.input

    def point(path: str) -> list[str]:
        return [number(f"{path}.{part}") for part in "xyz"]

    attitude, weighing = [number("heel"), number("trim")], ["weight_in_air", "material_density", "density", "submerged"]
    weight = program.call(weight_in_water, *map(number, weighing))[0] if in_air else number("weight")
    lugs = {name: point(f"rope.{name}.lug") for name, _ in ropes}
    tensions = {name: number(f"rope.{name}.tension") for name, held in ropes if held}
    free = [name for name in lugs if name not in tensions]
    origin = lugs[free[-1]]
    cog, rolled = point("cog"), list[str]()
    if model == "rigid" and len(free) == 2:
        up = program.call(hanging.rotation, *attitude, "0.0")[6:]
        moments = [program.call(_lift.first_moment, T, *lugs[name], *origin) for name, T in tensions.items()]
        held = program.totals(moments) or ["0.0"] * 3
        *up, _ = program.call(_lift.rolled, weight, *up, *cog, *held, *origin, *lugs[free[0]])
        attitude = rolled = program.call(plumb_attitude, *up)
    levers = {name: program.call(kernels.lever, *attitude, *lug, *origin) for name, lug in lugs.items()}
    weight_lever = program.call(kernels.lever, *attitude, *cog, *origin)
    loads = [program.call(kernels.held_load, tension, *levers[name]) for name, tension in tensions.items()]
    load = program.totals([program.call(kernels.weight_load, weight, *weight_lever), *loads])

    if model == "rigid":
        kernel = kernels.three_ropes if len(free) == 3 else kernels.two_ropes
        solved = program.call(kernel, weight, *load, *(part for name in free[:-1] for part in levers[name]))
    else:
        hooks = number("hook_height")
        springs = [
            program.call(
                kernels.rope_stiffness, *attitude, hooks, number(f"rope.{name}.ea"), *lugs[name], *levers[name]
            )
            for name in free
        ]
        # Each free rope's rate, its error in length, and its lever.
        elastic = {
            name: (rate, number(f"rope.{name}.length_error"), *levers[name])
            for name, (rate, *_) in zip(free, springs, strict=True)
        }
        unsettled = [program.call(kernels.error_load, *rope) for rope in elastic.values()]
        load = program.totals([load, *unsettled])
        stiffness = program.totals(terms for _, *terms in springs)
        settled = program.call(kernels.settlement, weight, *load, *stiffness)
        solved = [program.call(kernels.elastic_tension, weight, *rope, *settled)[0] for rope in elastic.values()]
    tensions.update(zip(free, solved, strict=True))
    if model == "elastic":
        # These only hand the solver the points at which G's movement matters.
        moments = [program.call(_lift.first_moment, T, *levers[name], *weight_lever) for name, T in tensions.items()]
        (_, _, righting), (_, *tilt) = program.totals(moments), settled
        *swing, _ = program.call(_lift.swing, righting, *stiffness, *tilt)
        for name, (rate, *_) in elastic.items():
            program.call(_lift.swung_tension, weight, tensions[name], rate, *levers[name], *swing)
    used = [
        program.call(factored_tension, tensions[name], "1.0", "1.0", number(f"rope.{name}.capacity"))[2]
        for name in (lugs if rated else ())
    ]
    results = [*(tensions[name] for name in lugs), *used, *rolled]
    return program.finish(results, _flags.CLOSED_FORM, [(one, 1 + _flags.NOISE) for one in used])
