"""A lift at each point of a case's grid. Vertical ropes go through the closed forms, and the solvers do the rest."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from sheerleg._case.declared import Layout
from sheerleg._case.faults import Flags
from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk, at_points
from sheerleg._errors import InputError
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import require_room
from sheerleg._sweep.results import dataset
from sheerleg._sweep.status import Status
from sheerleg._sweep.threads import thread_count
from sheerleg.lift._case import Lift
from sheerleg.lift._chain import closed_form, codes_for_solver, rolls
from sheerleg.lift._emerging import emerging
from sheerleg.lift._flags import FAULTS, NO_HELD_TENSION, NO_LUGS, NOISE, READINGS_DISAGREE, code_of
from sheerleg.lift._margins import held_ranges, tilt_limits
from sheerleg.lift._results import EMERGED, HELD, POSE, STAGES, TILTS, Found, groups_of, labelled
from sheerleg.lift._rig import Rig
from sheerleg.lift._status import Outcome, status_and_notes
from sheerleg_kernels.lift_planning import factored_tension


def solve(case: Lift, grid: Grid, threads: int | None) -> xr.Dataset:
    varied = list(grid.axes)
    if varied and (case.load_cells or case.lug_search):
        raise InputError(
            f"{'load_cells' if case.load_cells else 'lug_search'}: this needs a single run, with nothing varied"
        )
    if case.load_cells:
        return _from_readings(case, grid)
    found, outcome = _solve_points(case, grid, _wanted(case, grid), threads)
    if case._rated and "utilisation" not in found:
        capacities = np.stack(np.broadcast_arrays(*(grid.spread(f"rope.{r.name}.capacity") for r in case.rope)), -1)
        _, _, found["utilisation"] = on_arrays(factored_tension)(found["tension"], 1, 1, capacities)
    if case.lug_search:
        from sheerleg.lift._lugs import ranked

        found |= ranked(replace(Rig.of(case, Chunk.single(grid)), also_in_air="emerging_weight" in found), threads)
        if not found["usable_choices"]:
            flags = outcome.flags if len(outcome.points) else np.array([1 << int(outcome.closed_form.codes)])
            outcome = outcome._replace(points=np.arange(1), flags=flags | NO_LUGS)
    status, notes = status_and_notes(case, found, outcome)
    variables, coords = labelled(found, varied)
    ropes = {
        "rope": [rope.name for rope in case.rope],
        "held": ("rope", [rope.tension is not None for rope in case.rope]),
    }
    return dataset(variables, grid.coords | ropes | coords, varied, status, notes + _best_fails_in_air(found))


def _best_fails_in_air(found: Found) -> list[str]:
    if "emerging_held_best" in found:
        best, least, most = found["held_best"], found["emerging_held_least"], found["emerging_held_most"]
        # With several held ropes, each range is for the others as given, and not at their best.
        alone = np.isfinite(best).sum(axis=-1, keepdims=True) == 1
        if (alone & np.isfinite(least) & ((best < least - 1e-6) | (best > most + 1e-6))).any():
            return ["held_best will not do once she is out of the water; emerging_held_best does for both"]
    return []


def _from_readings(case: Lift, grid: Grid) -> xr.Dataset:
    from sheerleg.lift import _inverse

    assert case.load_cells
    if case.load_cells._weighs:
        found, notes, conflicts = _inverse.weigh(case, case.load_cells)
    else:
        weight = Rig.of(case, Chunk.single(grid)).bodies["weight"].item()
        found, notes, conflicts = _inverse.attitudes(case, case.load_cells, weight)
    messages = {READINGS_DISAGREE: conflicts[0]} if conflicts else {}
    status, _ = FAULTS.status(np.array(sum(messages)), messages)
    listed = {code: fault for code, fault in status.faults.items() if code == code_of(READINGS_DISAGREE)}
    return dataset(*labelled(found, []), [], replace(status, faults=listed), notes + conflicts[1:])


def _wanted(case: Lift, grid: Grid) -> list[str]:
    """The results that are kept for each point. A utilisation that needs only the tension is added later."""
    hanging, swept, free = case.model == "hanging", bool(grid.axes), sum(rope.tension is None for rope in case.rope)
    margins = (case._rated and not swept) if case.margins is None else case.margins
    held = margins and free < len(case.rope)
    emerges = (case.submerged or "submerged" in grid.axis_of or (swept and case.margins)) and case._follows_out(grid)
    conditions = {
        ("tension",): True,
        ("load",): case.factors,
        ("utilisation",): case._rated and (case.factors or case._hooked),
        ("hook_load",): case._hooked,
        ("hook_utilisation",): case._hooked and case._rated,
        (*POSE.declared, "position", "lean"): hanging,
        # Sampling solves each varied point as a case of its own, and more lugs than two may be in line at only some.
        ("heel", "trim"): case._tandem and (not case.uncertainty or free == 2),
        (*TILTS.declared,): margins and not hanging,
        (*HELD.declared,): held,
        ("best_utilisation",): held and case._rated,
        (*(f"emerging_{name}" for name in HELD.declared),): emerges and held,
        ("emerging_weight", "emerging_tension"): emerges,
        ("emerging_utilisation",): emerges and case._rated,
        ("emerging_heel", "emerging_trim", "emerging_tilt"): emerges and (case.model != "rigid" or rolls(case)),
        ("emerging_tipping_angle",): emerges and hanging,
    }
    return [name for names, holds in conditions.items() if holds for name in names]


def _solve_points(case: Lift, grid: Grid, wanted: list[str], threads: int | None) -> tuple[Found, Outcome]:
    count, ropes = math.prod(grid.shape), len(case.rope)
    layout = Layout(groups_of(wanted), rope=ropes, stage=len(STAGES), axis=3, emerged=len(EMERGED))

    def solve_chunk(chunk: Chunk) -> None:
        found, chunk.flags[:] = _solve_rig(Rig.of(case, chunk), wanted)
        for group, records in layout.unpack(chunk.results).items():
            for name in group.declared:
                records[name] = found[name]
        chunk.results[chunk.flags & FAULTS.fatal != 0] = np.nan

    size = 16 if "held_best" in wanted or "heel_most" in wanted else 1024 if case.model == "hanging" else 4096
    size = min(size, -(-count // thread_count(threads)))
    if case.model != "hanging":
        values, status = closed_form(case, grid, threads)
        if wanted == (["tension", "heel", "trim"] if rolls(case) else ["tension"]):
            points, flags = np.zeros(0, np.intp), np.zeros(0, np.int64)
            if status.counts.keys() & codes_for_solver(case):
                points = np.flatnonzero(where := np.isin(status.codes, codes_for_solver(case)))
                values[where], flags = at_points(grid, points, solve_chunk, layout.width, size, threads)
            attitude = zip(wanted[1:], np.moveaxis(values[..., ropes:], -1, 0), strict=True)
            return {"tension": values[..., :ropes], **dict(attitude)}, Outcome(status, points, flags)
    require_room(layout.width + 2, count)
    rows, flags = at_points(grid, points := np.arange(count), solve_chunk, layout.width, size, threads)
    if case.model == "hanging":
        status = Status(np.zeros(grid.shape, np.int8), {}, {})
    else:
        # A refusal by the closed form stands, unless the solver is there to look into it.
        final = [code for code, fault in status.faults.items() if fault.fatal and code not in codes_for_solver(case)]
        refused = np.isin(status.codes, final).ravel()
        rows[refused], flags[refused] = np.nan, 1 << status.codes.ravel()[refused].astype(np.int64)
    parts = layout.unpack(rows.reshape(*grid.shape, layout.width))
    return {name: parts[group][name] for group in parts for name in group.declared}, Outcome(status, points, flags)


def _solve_rig(rig: Rig, wanted: list[str]) -> tuple[Found, Flags]:
    """At least the results that are wanted."""
    solved = rig.solve(tips=True)
    tensions = solved.tensions if rig.case.model == "rigid" else np.maximum(solved.tensions, 0)
    flags, found = rig.all_flags(solved), {name: solved.poses[name] for name in POSE.declared}
    found |= {"tension": tensions[0], "hook_load": solved.hook_loads[0]}
    found |= {"position": solved.rig.bodies["position"], "lean": solved.rig.ropes["lean"]}
    if "load" in wanted:
        factored = rig.factored(tensions)
        found["load"] = np.stack([*tensions, factored.with_dynamic, factored.with_skew], axis=1)
    if "utilisation" in wanted:
        found |= {"utilisation": rig.utilisation(solved), "hook_utilisation": rig.hook_utilisation(solved.hook_loads)}
    if "heel_most" in wanted:
        found |= tilt_limits(rig)
    if "held_best" in wanted:
        ranges, found["best_utilisation"] = held_ranges(rig)
        found |= {name: ranges[name] for name in HELD.declared}
        no_best = ~(found["best_utilisation"] <= (1 + NOISE if rig.case._rated else np.inf))
        # If the given tensions will do, then it is only the search for the best ones that has failed.
        flags[no_best & (flags != 0) & np.isnan(ranges["held_least"]).all(axis=1)] |= NO_HELD_TENSION
    if "emerging_held_best" in wanted:
        ranges, _ = held_ranges(replace(rig, also_in_air=True))
        found |= {f"emerging_{name}": ranges[name] for name in HELD.declared}
    if "emerging_weight" in wanted:
        on_the_way, later = emerging(solved, flags)
        found, flags = found | on_the_way, flags | later
    return found, flags
