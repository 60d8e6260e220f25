"""A grounding at each point of a case's grid: gather the numbers, run the stages and the plan, label the results."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from sheerleg._case.declared import Layout, Results, variables
from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk
from sheerleg._geometry.bend import bending_of
from sheerleg._statics.ships import over_ships
from sheerleg._statics.vessel import Ship, Vessel, deck_points
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg._sweep.results import dataset
from sheerleg.grounding._actions import actions_of, as_steps
from sheerleg.grounding._case import Grounding
from sheerleg.grounding._doubts import booklet_flags, contact_flags, doubts, sets_lcg
from sheerleg.grounding._drafts import FIELDS, Reading, read_drafts
from sheerleg.grounding._explain import Details, messages_of
from sheerleg.grounding._flags import FAULTS, NO_WINDOW, OFF_HULL, OVERDRAWN
from sheerleg.grounding._plan import find_plan
from sheerleg.grounding._positions import off_hull, require_marks_on_hull
from sheerleg.grounding._records import CONTACT, STATE, Inputs, outputs_for
from sheerleg.grounding._results import (
    ACTIONS,
    DRAFTS,
    FORCES,
    LOW_WATER,
    PLAN,
    PLAN_TEXT,
    SOLVED,
    UNBALANCED,
    UNSTABLE,
)
from sheerleg.grounding._stages import solve_steps
from sheerleg.grounding._stowage import Stowage, stowage, xyz
from sheerleg.grounding._survey_keys import SEABEDS, Aground, Contact, Tide
from sheerleg.grounding._trials import Planner
from sheerleg.grounding._unlisted import balancing_couple, from_drafts_before, with_unlisted
from sheerleg_kernels._booklet import add_free_surface
from sheerleg_kernels.stability import centre_of_mass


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
    layout = Layout((*SOLVED, DRAFTS, *((PLAN, ACTIONS) if case.plan else ())), axis=3, **sizes)
    solved = over_ships(case, grid, solve_chunk, layout, FAULTS, threads)
    status, hidden = FAULTS.status(solved.flags, {} if dims else messages_of(case, details[0], int(solved.flags)))
    found = variables(solved.found, dims, list(_left_out(case, grid)))
    if case.plan and not dims:
        found["plan_steps"] = (), details[0].plan_steps, {"long_name": PLAN_TEXT.declared["plan_steps"][1]}
    notes = [*solved.notes, *doubts(case, grid.whole, None if dims else details[0]), *hidden]
    return dataset(found, coords, dims, status, notes)


def _finds_unstable(case: Grounding, grid: Grid) -> bool:
    wanted = case.aground.find_unstable_tide
    return not grid.axes if wanted is None else wanted


def _left_out(case: Grounding, grid: Grid) -> Iterator[str]:
    """The results that the case does not ask for."""
    if case.aground.low_water is None and not case.tide:
        yield from LOW_WATER.declared
        yield from (f"planned_{name}" for name in LOW_WATER.declared)
    if not _finds_unstable(case, grid):
        yield from UNSTABLE.declared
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
    if not case.aground._bends():
        yield "hog"
    if not (case.before and case.before._bends()):
        yield "hog_before"
    if not case.before:
        yield from ("mass_before", "unlisted_mass")


def _survey(case: Grounding, chunk: Chunk, middle: float) -> Record:
    """The table `aground` at each point, with its defaults. `friction_low` is the seabed's least."""
    aground = chunk.record(Aground, "aground.", f"density friction_low finds_unstable {FIELDS}")
    aground["density"], aground["friction_low"] = chunk.number("density"), aground["friction"]
    aground["finds_unstable"] = _finds_unstable(case, chunk.grid)
    if isinstance(case.aground.friction, str):
        aground["friction_low"], aground["friction"] = SEABEDS[case.aground.friction]
    if case.tide:
        aground["low_water"] = np.fmin(aground["low_water"], case.tide._above_survey().min())
    if case.aground.draft_x is None:
        aground["draft_x"] = middle if case.draft_x is None else chunk.number("draft_x")
    return aground


def _contacts(case: Grounding, chunk: Chunk, aground: Record) -> Record:
    table = np.zeros((len(aground), len(case.contact) or 1), CONTACT)
    if case.contact:
        given = chunk.records(Contact, [f"contact.{one.name}." for one in case.contact])
        table["at"], table["stiffness"], table["gap"] = (
            xyz(given, "at"),
            given["stiffness"],
            np.nan_to_num(given["gap"]),
        )
    else:
        table["at"][:, 0], table["stiffness"] = xyz(aground, "contact"), np.nan
    return table


def inputs_of(
    case: Grounding, vessel: Vessel, ship: Ship, chunk: Chunk, stowed: Stowage, shown: Record
) -> tuple[Inputs, list[Reading]]:
    """With her drafts read, and any mass that only they show put aboard. `shown` gets the results of `DRAFTS`."""
    aground, state = _survey(case, chunk, ship.origin[0]), np.zeros(len(chunk.flags), STATE)
    readings = [read_drafts(case.aground, "aground", chunk, ship, aground)]
    bending = bending_of(ship.bvh, deck_points(case.deck_edge, vessel), ship.origin[0], ship.half_length, vessel.bends)
    by_step = stowed.weights, stowed.tanks, stowed.tides, stowed.pontoons
    inputs, shown["hog"] = Inputs(aground, *by_step, _contacts(case, chunk, aground), state, bending), aground["hog"]
    if case.before:
        unlisted, then, reading = from_drafts_before(case, chunk, ship, inputs)
        shown["hog_before"], shown["mass_before"] = then["hog"], then["displacement"]
        shown["unlisted_mass"] = unlisted[:, 0]
        return with_unlisted(ship, inputs, unlisted), [*readings, reading]
    if sets_lcg(case, vessel.hull):
        return with_unlisted(ship, inputs, balancing_couple(ship, inputs)), readings
    return inputs, readings


def _solve_chunk(case: Grounding, vessel: Vessel, chunk: Chunk, found: dict[Results, Record]) -> Details:
    """Fills in `found` and the chunk's flags. What it returns is only of use for a single run."""
    ship, stowed, flags = vessel.for_one_thread(), stowage(case, chunk), chunk.flags
    inputs, readings = inputs_of(case, vessel, ship, chunk, stowed, found[DRAFTS])
    misplaced, distances = off_hull(case, vessel.hull, chunk, inputs.contacts["at"])
    solve_steps(ship, inputs, out := outputs_for(inputs, found))
    overdrawn = stowed.overdrawn.any(axis=1)
    out.flags[overdrawn] = np.where(stowed.overdrawn[overdrawn], OVERDRAWN, 0)
    # The solver's G is the virtual one.
    with np.errstate(divide="ignore", invalid="ignore"):
        virtual = on_arrays(add_free_surface)(out.lying["mass"][:, 0], 0, 0, 0, inputs.weights["fsm"][:, 0].sum(axis=1))
        out.centres["cog"][:, 2] -= on_arrays(centre_of_mass)(*virtual, 0, 0, 0)[2]

    flags[:] = np.bitwise_or.reduce([*out.flags.T, *(one.flags for one in readings)])
    flags[misplaced] |= OFF_HULL
    if case.tide:
        out.window["window_start"], out.window["window_end"] = _windows(case.tide, out.window["pull_tide"]).T
        # A plan frees her at the last step's tide.
        needed = stowed.tides[:, -1] > case.tide._above_survey().max() if case.plan else case.aground.pull is not None
        flags[np.isnan(out.window["window_start"]) & needed] |= NO_WINDOW
    details = Details(out, inputs, readings, distances)
    for i in map(int, np.flatnonzero(flags & FAULTS.fatal == 0) if case.plan else ()):
        planner = Planner(case, ship, chunk, inputs, out, i, stowed.removable)
        parts, plan_flags, planned = find_plan(planner, found[PLAN][i], found[ACTIONS][i])
        plan_flags |= int(booklet_flags(vessel.hull, inputs.aground[i : i + 1], planned)[0])
        flags[i] |= plan_flags
        steps = as_steps(planner.actions, parts, planner.places, planner.contents)
        details = Details(out, inputs, readings, distances, steps, plan_flags)
    flags[:] |= booklet_flags(vessel.hull, inputs.aground, out) | contact_flags(case, vessel.hull, inputs, out)
    return details


def _windows(tide: Tide, needed: Floats) -> Floats:
    """The first stretch of the table with at least the `needed` tide. It may be cut short by the table's ends."""
    windows = np.full((len(needed), 2), np.nan)
    time, over = np.array(tide.time), tide._above_survey() - needed[:, None]
    for row in np.flatnonzero((over >= 0).any(axis=1)):
        first = int(np.argmax(over[row] >= 0))
        last = first + int(np.argmax(np.r_[over[row, first:] < 0, True])) - 1
        for column, (inside, outside) in enumerate([(first, max(first - 1, 0)), (last, min(last + 1, len(time) - 1))]):
            windows[row, column] = np.interp(0, over[row, [outside, inside]], time[[outside, inside]])
    return windows
