"""A grounding at each point of a case's grid: gather the numbers, run the stages and the plan, label the results."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from sheerleg._case.declared import Layout, Results, variables
from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk
from sheerleg._statics.ships import over_ships
from sheerleg._statics.vessel import Vessel, deck_points
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg._sweep.results import dataset
from sheerleg.grounding._actions import actions_of, as_steps
from sheerleg.grounding._case import Contact, Grounding, Tide
from sheerleg.grounding._explain import Details, messages_of
from sheerleg.grounding._flags import FAULTS, MARKS_DISAGREE, NO_WINDOW, OFF_HULL, OVERDRAWN
from sheerleg.grounding._plan import find_plan
from sheerleg.grounding._positions import off_hull, require_marks_on_hull
from sheerleg.grounding._records import CONTACT, STATE, Inputs, outputs_for
from sheerleg.grounding._results import ACTIONS, FORCES, LOW_WATER, PLAN, PLAN_TEXT, SOLVED, UNBALANCED
from sheerleg.grounding._stages import solve_steps
from sheerleg.grounding._stowage import stowage, xyz
from sheerleg.grounding._survey import heel_per_centimetre, readings
from sheerleg.grounding._trials import Planner

# Degrees of heel that a centimetre in one draft reading may be worth. It is assumed.
_MOST_SWING = 0.3


def solve(case: Grounding, grid: Grid, threads: int | None) -> xr.Dataset:
    require_marks_on_hull(case, grid)
    dims, details = list(grid.axes), list[Details]()

    def solve_chunk(one: Grounding, vessel: Vessel, chunk: Chunk, found: dict[Results, Record]) -> None:
        details[:] = [_solve_chunk(one, vessel, chunk, found)]

    coords: dict[str, Any] = {**grid.coords, "step": ("step", np.arange(len(case.step) + 1)), "axis": ["x", "y", "z"]}
    if case.contact:
        coords["point"] = [contact.name for contact in case.contact]
    if case.plan:
        coords["action"] = [str(action) for action in actions_of(case)]
    sizes = {"step": len(case.step) + 1, "point": len(case.contact) or 1, "action": len(coords.get("action", ()))}
    layout = Layout((*SOLVED, PLAN, ACTIONS) if case.plan else SOLVED, axis=3, **sizes)
    solved = over_ships(case, grid, solve_chunk, layout, FAULTS, threads)
    status, hidden = FAULTS.status(solved.flags, {} if dims else messages_of(case, details[0], int(solved.flags)))
    found = variables(solved.found, dims, list(_left_out(case)))
    if case.plan and not dims:
        found["plan_steps"] = (), details[0].plan_steps, {"long_name": PLAN_TEXT.declared["plan_steps"][1]}
    return dataset(found, coords, dims, status, [*solved.notes, *_doubts(case, grid.whole), *hidden])


def _doubts(case: Grounding, grid: Grid) -> Iterator[str]:
    rigid = np.array([(1, *contact.at[:2]) for contact in case.contact if contact.stiffness is None])
    if len(rigid) and np.linalg.matrix_rank(rigid) < len(rigid):
        yield "balance cannot share the reaction among these rigid contacts, so they are taken to be equally stiff"
    if np.all(np.fmin(grid["aground.low_water"], min(case.tide.level) if case.tide else np.nan) > 0):
        yield (
            "low water is above the survey's tide, so no ebb below that is checked. Tides are measured from the "
            "survey's and not from chart datum, and a fall is negative"
        )
    if (swing := heel_per_centimetre(case)) > _MOST_SWING:
        yield f"the marks are nearly in one line, so 1 cm in one reading changes the heel by {swing:.2g} degrees"


def _left_out(case: Grounding) -> Iterator[str]:
    """The results that the case does not ask for."""
    if case.aground.low_water is None and not case.tide:
        yield from LOW_WATER.declared
        yield from (f"planned_{name}" for name in LOW_WATER.declared)
    if case.aground.pull is None:
        yield "pull_tide"
    if case.aground.pull is None or not case.tide:
        yield from ("window_start", "window_end")
    if not case.contact:
        yield from FORCES.declared
    if not (case.contact or case.aground.contact):
        yield from UNBALANCED.declared
    if not isinstance(case.aground.friction, str):
        yield "freeing_force_low"


def _contacts(case: Grounding, chunk: Chunk, aground: Record) -> Record:
    table = np.zeros((len(aground), len(case.contact) or 1), CONTACT)
    if case.contact:
        given = chunk.records(Contact, [f"contact.{one.name}." for one in case.contact])
        table["at"], table["stiffness"] = xyz(given, "at"), given["stiffness"]
    else:
        table["at"][:, 0], table["stiffness"] = xyz(aground, "contact"), np.nan
    return table


def _solve_chunk(case: Grounding, vessel: Vessel, chunk: Chunk, found: dict[Results, Record]) -> Details:
    """Fills in `found` and the chunk's flags. What it returns is only of use for a single run."""
    ship, stowed, flags = vessel.for_one_thread(), stowage(case, chunk), chunk.flags
    aground, misread = readings(case, chunk, ship.origin[0])
    contacts = _contacts(case, chunk, aground)
    misplaced, distances = off_hull(case, vessel.hull, chunk, contacts["at"])
    state, deck = np.zeros(len(flags), STATE), deck_points(case.deck_edge, vessel)
    inputs = Inputs(aground, stowed.weights, stowed.tanks, stowed.tides, stowed.pontoons, contacts, state, deck)
    solve_steps(ship, inputs, out := outputs_for(inputs, found))
    overdrawn = stowed.overdrawn.any(axis=1)
    out.flags[overdrawn] = np.where(stowed.overdrawn[overdrawn], OVERDRAWN, 0)

    flags[:] = np.bitwise_or.reduce(out.flags, axis=1)
    flags[misread] |= MARKS_DISAGREE
    flags[misplaced] |= OFF_HULL
    if case.tide:
        out.window["window_start"], out.window["window_end"] = _windows(case.tide, out.window["pull_tide"]).T
        # A plan frees her at the last step's tide.
        needed = stowed.tides[:, -1] > max(case.tide.level) if case.plan else case.aground.pull is not None
        flags[np.isnan(out.window["window_start"]) & needed] |= NO_WINDOW
    details = Details(out, distances)
    for i in map(int, np.flatnonzero(flags & FAULTS.fatal == 0) if case.plan else ()):
        planner = Planner(case, ship, chunk, inputs, out, i, stowed.removable)
        parts, plan_flags = find_plan(planner, found[PLAN][i], found[ACTIONS][i])
        flags[i] |= plan_flags
        steps = as_steps(planner.actions, parts, planner.places, planner.contents)
        details = Details(out, distances, steps, plan_flags)
    return details


def _windows(tide: Tide, needed: Floats) -> Floats:
    """The first stretch of the table with at least the `needed` tide. It may be cut short by the table's ends."""
    windows = np.full((len(needed), 2), np.nan)
    time, over = np.array(tide.time), np.array(tide.level) - needed[:, None]
    for row in np.flatnonzero((over >= 0).any(axis=1)):
        first = int(np.argmax(over[row] >= 0))
        last = first + int(np.argmax(np.r_[over[row, first:] < 0, True])) - 1
        for column, (inside, outside) in enumerate([(first, max(first - 1, 0)), (last, min(last + 1, len(time) - 1))]):
            windows[row, column] = np.interp(0, over[row, [outside, inside]], time[[outside, inside]])
    return windows
