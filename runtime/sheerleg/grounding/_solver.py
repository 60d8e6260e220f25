"""A grounding at each point of a case's grid: gather the numbers, run the stages and the plan, label the results."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from sheerleg._case.grid import Grid
from sheerleg._case.rows import Chunk, labelled, split
from sheerleg._statics import sweep
from sheerleg._statics.vessel import Vessel, deck_points, varied_notes
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.results import dataset, labels
from sheerleg.grounding import _flags, _plan
from sheerleg.grounding._actions import actions_of, as_steps
from sheerleg.grounding._case import SEABEDS, Grounding, Tide
from sheerleg.grounding._contacts import COLUMNS, STIFFNESS
from sheerleg.grounding._explain import Single, explained
from sheerleg.grounding._positions import off_hull, require_marks_on_hull
from sheerleg.grounding._stages import LOWEST_TIDE, STEPS, Inputs, outputs_for, solve_steps
from sheerleg.grounding._stowage import stowage
from sheerleg.grounding._survey import COB, COG, CONTACT, FINDINGS, UNBALANCED, heel_per_centimetre, readings
from sheerleg.grounding._trials import Planner

# Degrees of heel that a centimetre in one draft reading may be worth. It is assumed.
_MOST_SWING = 0.3
_POINTS = {
    "contact": (CONTACT, "where the reaction acts"),
    "cog": (COG, "centre of gravity"),
    "cob": (COB, "centre of buoyancy"),
}
_UNBALANCED = {
    "unbalanced_trim": ("t m", "moment that the contact leaves at the survey, bow down"),
    "unbalanced_heel": ("t m", "the same, port side down"),
}
_WINDOW = {
    "pull_tide": ("m", "tide at which the pull is enough, as last loaded"),
    "window_start": ("h", "start of the first time with that much tide"),
    "window_end": ("h", "its end"),
}


def solve(case: Grounding, grid: Grid, threads: int | None) -> xr.Dataset:
    require_marks_on_hull(case, grid)
    shapes, dims = _shapes(case), list(grid.axes)
    singles: list[Single] = []

    def solve_chunk(one: Grounding, vessel: Vessel, chunk: Chunk) -> None:
        singles[:] = [_solve_chunk(one, vessel, chunk)]

    width = sum(map(math.prod, shapes.values()))
    values, status, notes = sweep.over_ships(case, grid, solve_chunk, width, [*_flags.FATAL, *_flags.FLAGS], threads)
    parts = split(values, shapes)
    if status.single_fault():
        status = explained(case, singles[0], status)
    variables = labelled(parts["steps"], STEPS, [*dims, "step"])
    for name, (first, about) in _POINTS.items():
        variables[name] = (
            [*dims, "axis"],
            parts["findings"][..., first : first + 3],
            labels("m", f"{about}, at the survey"),
        )
    variables |= labelled(parts["findings"][..., UNBALANCED : UNBALANCED + 2], _UNBALANCED, dims)
    variables |= labelled(parts["window"], _WINDOW, dims)
    coords: dict[str, Any] = {**grid.coords, "step": ("step", np.arange(len(case.step) + 1)), "axis": ["x", "y", "z"]}
    if case.contact:
        variables["contact_reaction"] = (
            [*dims, "step", "point"],
            parts["forces"],
            labels("tf", "reaction at each contact"),
        )
        coords["point"] = [contact.name for contact in case.contact]
        rigid = np.array([(1, *contact.at[:2]) for contact in case.contact if contact.stiffness is None])
        if len(rigid) and np.linalg.matrix_rank(rigid) < len(rigid):
            notes.append(
                "balance cannot share the reaction among these rigid contacts, so they are taken to be equally stiff"
            )
    if case.plan:
        variables |= labelled(parts["plan"], _plan.SCALARS, dims)
        variables |= labelled(parts["actions"], _plan.ACTIONS, [*dims, "action"])
        coords["action"] = [str(action) for action in actions_of(case)]
        if not dims:
            variables["plan_steps"] = (), singles[0].plan_steps, {"long_name": "The plan, to paste into the case"}
    variables = {name: one for name, one in variables.items() if _is_asked(case, name)}
    notes += _doubts(case, grid.whole)
    notes += sweep.later_flags(parts["flags"], status, len(_flags.FLAGS)) + varied_notes(case, grid)
    return dataset(variables, coords, dims, status, notes)


def _doubts(case: Grounding, grid: Grid) -> Iterator[str]:
    if np.all(np.fmin(grid["aground.low_water"], min(case.tide.level) if case.tide else np.nan) > 0):
        yield (
            "low water is above the survey's tide, so no ebb below that is checked. Tides are measured from the "
            "survey's and not from chart datum, and a fall is negative"
        )
    if (swing := heel_per_centimetre(case)) > _MOST_SWING:
        yield f"the marks are nearly in one line, so 1 cm in one reading changes the heel by {swing:.2g} degrees"


def _is_asked(case: Grounding, name: str) -> bool:
    if name.endswith("_low_water"):
        return case.aground.low_water is not None or case.tide is not None
    if name in _WINDOW:
        return case.aground.pull is not None and (name == "pull_tide" or case.tide is not None)
    if name in _UNBALANCED:
        return bool(case.contact or case.aground.contact)
    return name != "freeing_force_low" or isinstance(case.aground.friction, str)


def _shapes(case: Grounding) -> dict[str, tuple[int, ...]]:
    steps = len(case.step) + 1
    shapes = {
        "steps": (steps, len(STEPS)),
        "findings": (FINDINGS,),
        "window": (len(_WINDOW),),
        "forces": (steps, len(case.contact) or 1),
        "flags": (),
    }
    if case.plan:
        shapes |= {"plan": (len(_plan.SCALARS),), "actions": (len(actions_of(case)), len(_plan.ACTIONS))}
    return shapes


def _solve_chunk(case: Grounding, vessel: Vessel, chunk: Chunk) -> Single:
    """Fills in the chunk, and returns what a single run says of its point."""
    ship, count, stowed = vessel.for_one_thread(), len(chunk.status), stowage(case, chunk)
    survey, misread = readings(case, chunk, ship.origin[0])
    ground = chunk.numbers(["", "", *(f"aground.{key}" for key in ("freeing_factor", "pull", "low_water"))])
    friction = case.aground.friction
    ground[:, :2] = SEABEDS[friction] if isinstance(friction, str) else chunk.numbers(["aground.friction"])
    ground[:, LOWEST_TIDE] = np.fmin(ground[:, LOWEST_TIDE], min(case.tide.level) if case.tide else np.nan)
    contacts = np.zeros((count, len(case.contact) or 1, COLUMNS))
    if case.contact:
        contacts[..., : STIFFNESS + 1] = chunk.tables(
            [f"contact.{c.name}" for c in case.contact], ["at.x", "at.y", "at.z", "stiffness"]
        )
    else:
        contacts[..., : STIFFNESS + 1] = chunk.tables(["aground.contact"], ["x", "y", "z", "stiffness"])
    astray, distances = off_hull(case, vessel.hull, chunk, contacts[..., :STIFFNESS])
    start, deck = np.full((count, 5), np.nan), deck_points(case.deck_edge, vessel)
    by_step, by_marks = (stowed.weights, stowed.tanks, stowed.tides), bool(case.aground.marks)
    inputs = Inputs(survey, ground, *by_step, contacts, stowed.pontoons, start, deck, by_marks)
    out = outputs_for(inputs)
    solve_steps(ship, inputs, out, chunk.status)
    overdrawn = stowed.overdrawn > 0
    chunk.status[overdrawn], out.stopped[overdrawn] = _flags.OVERDRAWN, stowed.overdrawn[overdrawn]

    flags, windows = np.bitwise_or.reduce(out.flags, axis=1), _windows(case.tide, out.pull_tide)
    flags[misread] |= _flags.MARKS_DISAGREE
    flags[astray] |= _flags.OFF_HULL
    if case.tide and case.plan:
        # The plan frees her at the last step's tide.
        flags[np.isnan(windows[:, 0]) & (stowed.tides[:, -1] > max(case.tide.level))] |= _flags.NO_WINDOW
    elif case.tide and case.aground.pull is not None:
        flags[np.isnan(windows[:, 0])] |= _flags.NO_WINDOW
    parts = {name: np.full((count, *shape), np.nan) for name, shape in _shapes(case).items()}
    parts |= {
        "steps": out.steps,
        "findings": out.findings,
        "window": np.c_[out.pull_tide, windows],
        "forces": out.forces,
    }
    single = Single(out, distances)
    for i in map(int, np.flatnonzero(chunk.status == 0) if case.plan else ()):
        planner = Planner(case, ship, chunk, inputs, out, i, stowed.removable)
        plan = _plan.planned(planner)
        parts["plan"][i], parts["actions"][i] = plan.scalars, plan.actions
        flags[i] |= plan.flags
        text = as_steps(planner.actions, plan.parts, planner.places, planner.contents)
        single = single._replace(plan_steps=text, plan_flags=plan.flags)
    sweep.store(chunk, parts, flags, len(_flags.FATAL))
    return single


def _windows(tide: Tide | None, needed: Floats) -> Floats:
    """The first stretch of the table with at least the `needed` tide. It may be cut short by the table's ends."""
    windows = np.full((len(needed), 2), np.nan)
    if not tide:
        return windows
    time, over = np.array(tide.time), np.array(tide.level) - needed[:, None]
    for row in np.flatnonzero((over >= 0).any(axis=1)):
        first = int(np.argmax(over[row] >= 0))
        last = first + int(np.argmax(np.r_[over[row, first:] < 0, True])) - 1
        for column, (inside, outside) in enumerate([(first, max(first - 1, 0)), (last, min(last + 1, len(time) - 1))]):
            windows[row, column] = np.interp(0, over[row, [outside, inside]], time[[outside, inside]])
    return windows
