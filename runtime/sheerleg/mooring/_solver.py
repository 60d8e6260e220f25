"""A mooring at each point of a case's grid: gather the numbers, run the compiled stages, and label what they give."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from sheerleg._case.declared import Layout, Results, variables
from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk
from sheerleg._errors import InputError
from sheerleg._statics.ships import over_ships
from sheerleg._statics.vessel import Vessel, loading
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg._sweep.results import dataset, labels
from sheerleg.mooring import _events, _runge_kutta, _sea
from sheerleg.mooring._case import MOTIONS, SEED, Line, Mooring
from sheerleg.mooring._flags import BOOKLET, DECK_WET, FATAL, FAULTS, TOO_SHORT
from sheerleg.mooring._records import CASE_FIELDS, LINE_FIELDS
from sheerleg.mooring._results import COEFFICIENTS, HULL, OF_A_RUN, OVER_SEEDS, STOP
from sheerleg.mooring._sections import sections
from sheerleg.mooring._simulate import Setup, simulate
from sheerleg.mooring._start import empty_system, find_starts
from sheerleg_kernels.waves import gumbel


def solve(case: Mooring, grid: Grid, threads: int | None) -> xr.Dataset:
    _require_times_in_order(grid.whole)
    times, names = _times(case, grid.whole), [path.removeprefix("line.") for path in case._lines]
    # The time of a stop comes first in a point's row, since it is the one result that a stopped run keeps.
    layout = Layout([STOP, *OF_A_RUN], line=len(names), motion=len(MOTIONS), time=len(times))
    solved = over_ships(case, grid, partial(_solve_chunk, times), layout, FAULTS, threads, kept=1)
    found, messages = solved.found, solved.messages
    if not grid.axes:
        messages |= _stop_message(int(solved.flags) & FATAL, float(found[STOP]["stopped_at"]))
        messages[BOOKLET.doubtful] = "loads from waves rest on the buoyancy of each section, which no booklet gives"
    status, hidden = FAULTS.status(solved.flags, messages)
    notes = solved.notes + _relative_note(case, grid.whole, found[COEFFICIENTS]["added_mass"]) + hidden
    # `seeds` varies the seed too, so only the values tell whether the user did.
    if case.sea.seeds > 1 and not np.array_equal(grid.whole[SEED], seeds_of(case)):
        notes.append("sea.seeds has no effect: sea.seed is varied")

    coords: dict[str, Any] = {**grid.coords, "line": names, "motion": list(MOTIONS)}
    if len(times):
        coords["time"] = "time", times, labels("s", "time") | {"history": 1}
    wanted = {
        "peak_error": case.motion.check,
        "utilisation": any(line.breaking_load is not None for line in case._lines.values()),
        "stopped_at": bool(grid.axes),
    }
    groups = {group: found[group] for group in OF_A_RUN if coords.keys() >= {*group.dims}}
    dims, without = list(grid.axes), [name for name, is_wanted in wanted.items() if not is_wanted]
    result = dataset(variables(groups, dims, without), coords, dims, status, notes)
    return result.squeeze("line", drop=True) if isinstance(case.line, Line) else result


def _require_times_in_order(grid: Grid) -> None:
    """The case cannot check this itself, since any of these numbers may be varied."""
    if np.max(grid["motion.settle"]) >= np.min(grid["motion.duration"]):
        raise InputError("motion.settle: expected less than motion.duration")
    if np.max(grid["sea.ramp.1"]) >= np.min(grid["sea.ramp.2"]):
        raise InputError("sea.ramp: expected the waves to begin before they reach their full height")


def _times(case: Mooring, grid: Grid) -> Floats:
    """When the histories are sampled. By default, about 40 times in each wave period."""
    duration, samples = float(np.max(grid["motion.duration"])), case.motion.samples
    if samples is None:
        waves = np.nan_to_num(duration / np.min(grid["sea.wave_period"]))
        samples = 1 + 100 * int(np.clip(np.ceil(waves * 0.4), 4, 50))
    return np.linspace(0, duration, samples)


def _solve_chunk(times: Floats, case: Mooring, vessel: Vessel, chunk: Chunk, found: dict[Results, Record]) -> None:
    irregular, motion = case.sea.spectrum == "jonswap", case.motion
    unread = ["draft_x"] if irregular else ["draft_x", SEED, "sea.gamma"]
    cases = chunk.record(Mooring, more=CASE_FIELDS, unread=unread)
    prefixes = [f"{path}." for path in case._lines]
    lines = chunk.records(Line, prefixes, LINE_FIELDS, unread=[f"{prefix}fairlead.y" for prefix in prefixes])
    has_catenary = any(line.model == "catenary" for line in case._lines.values())
    cases["starts_steady"] = motion.start == "steady" if motion.start else has_catenary
    if case.sea.wave_force == "froude-krylov":
        cases["froude_krylov"] = True
        cases["relative"] = not _gives_coefficients(case) if motion.relative is None else motion.relative
    draws = np.empty((len(cases), 0, 2))
    if irregular:
        draws = np.array([_sea.random_draws(seed, case.sea.components) for seed in cases["sea_seed"]])

    profile, deck, solid = sections(vessel.hull, motion.sections, case.deck_edge)
    system = empty_system(solid, len(prefixes))
    find_starts(vessel.for_one_thread(), system, profile, *loading(case, chunk), cases, lines, chunk.flags)
    waves, samples = _sea.blank_waves(case.sea.components if irregular else 1), _events.blank_samples(len(prefixes))
    setup = Setup(profile, deck, waves, np.empty((_runge_kutta.ROWS, 6)), samples, times, motion.check)
    simulate(setup, cases, lines, draws, tuple(found[group] for group in OF_A_RUN), chunk.flags)
    if vessel.hull.booklet:
        chunk.flags[:] |= BOOKLET.doubtful | BOOKLET.of(vessel.hull, cases["density"], cases["mass"], 0.0, 0.0)
    if len(vessel.hull.deck):
        chunk.flags[found[HULL]["deck_wet_time"] > 0] |= DECK_WET


def _gives_coefficients(case: Mooring) -> bool:
    return case.motion.added_mass is not None or case.motion.damping is not None


def _relative_note(case: Mooring, grid: Grid, added_mass: Floats) -> list[str]:
    pressed, heave = np.any(np.asarray(grid["sea.wave_force"]) == "froude-krylov"), added_mass[..., 1]
    by_default = case.motion.relative is None and _gives_coefficients(case)
    if not (by_default and pressed and np.any(grid["sea.wave_height"]) and np.any(heave > 1)):
        return []
    return [
        "added mass and damping act on her motion over the ground, since the case gives one of them. With this much "
        "added mass, that can overstate a peak several times; set motion.relative to true, or to false to keep it so"
    ]


def seeds_of(case: Mooring) -> Floats:
    return case.sea.seed + np.arange(float(case.sea.seeds))


def over_seeds(case: Mooring, result: xr.Dataset) -> dict[str, Any]:
    """A seed whose run stopped makes these NaN, since to leave it out would flatter the mooring."""
    if case.sea.spectrum != "jonswap" or result.sizes.get(SEED, 0) < 2:
        return {}
    given = result.variables["peak_tension"]
    # NumPy's order of summing follows the layout in memory.
    dims, peaks, unit = given.dims, np.ascontiguousarray(given.values), given.attrs["units"]
    axis, others = dims.index(SEED), [dim for dim in dims if dim != SEED]
    mean, deviation = peaks.mean(axis), peaks.std(axis, ddof=1)
    found = {"peak_mean": mean, "peak_deviation": deviation, "peak_greatest": peaks.max(axis)}
    found["peak_most_probable"], found["peak_ninetieth"] = on_arrays(gumbel)(mean, deviation)
    # A stored result may be in another unit of force.
    declared = OVER_SEEDS.variables(found)
    return {name: (others, value, about | {"units": unit}) for name, (_, value, about) in declared.items()}


def _stop_message(fault: int, stopped_at: float) -> dict[int, str]:
    """Say when a single run stopped."""
    if fault == TOO_SHORT:
        raise InputError(FAULTS.by_flag[fault].message)
    if np.isnan(stopped_at):
        return {}
    advice = "; a shorter motion.duration shows the run up to then" if stopped_at else ""
    return {fault: f"at {stopped_at:.4g} s {FAULTS.by_flag[fault].message}{advice}"}
