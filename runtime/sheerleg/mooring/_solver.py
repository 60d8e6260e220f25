"""A mooring at each point of a case's grid: gather the numbers, run the compiled stages, and label what they give."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from sheerleg._case.grid import Grid
from sheerleg._case.rows import Chunk, labelled, split
from sheerleg._errors import InputError
from sheerleg._statics import sweep
from sheerleg._statics.vessel import Vessel, loading, varied_notes
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.results import dataset, labels
from sheerleg._sweep.status import Status
from sheerleg.mooring import _flags, _records, _sea, _step, _watch
from sheerleg.mooring._case import Line, Mooring
from sheerleg.mooring._sections import sections
from sheerleg.mooring._simulate import HISTORIES, LINES, SCALARS, USED, Results, Room, simulate
from sheerleg.mooring._start import float_her
from sheerleg_kernels.waves import gumbel

_SEED = "sea.seed"


def solve(case: Mooring, grid: Grid, threads: int | None) -> xr.Dataset:
    _check(case, grid.whole)
    times, names = _times(case, grid.whole), [path.removeprefix("line.") for path in case._lines]
    shapes = _shapes(len(names), len(times))
    values, status, notes = sweep.over_ships(
        case,
        grid,
        partial(_solve_chunk, times),
        sum(map(math.prod, shapes.values())),
        [*_flags.STOPS, *_flags.FLAGS],
        threads,
        kept=2,
    )
    parts, dims = split(values, shapes), list(grid.axes)
    variables = labelled(parts["lines"], LINES, [*dims, "line"], -2)
    unasked = ["peak_error"] * (not case.motion.check)
    unasked += ["utilisation"] * all(line.breaking_load is None for line in case._lines.values())
    variables = {name: one for name, one in variables.items() if name not in unasked}
    variables |= labelled(parts["scalars"], SCALARS, dims)
    variables |= labelled(parts["used"], USED, [*dims, "motion"], -2)
    if dims:
        variables["stopped_at"] = dims, parts["stopped"], labels("s", "time at which the run stopped, if it did")
    coords: dict[str, Any] = {**grid.coords, "line": names, "motion": ["surge", "heave", "pitch"]}
    if len(times):
        variables |= labelled(parts["histories"][..., :4, :], HISTORIES, [*dims, "time"], -2)
        tensions = parts["histories"][..., 4:, :].swapaxes(-1, -2)
        variables["tension"] = [*dims, "time", "line"], tensions, labels("tf", "tension at the fairlead")
        coords["time"] = "time", times, labels("s", "time") | {"history": 1}
    notes += _held_back(case, grid.whole, parts["used"][..., 0, 1]) + sweep.later_flags(
        parts["flags"], status, len(_flags.FLAGS)
    )
    notes += varied_notes(case, grid) + _other_seeds(case, grid.whole)
    result = dataset(variables, coords, dims, _explained(status, parts["stopped"]), notes)
    return result.squeeze("line", drop=True) if isinstance(case.line, Line) else result


def _check(case: Mooring, grid: Grid) -> None:
    """What must hold between numbers, any of which may be varied."""
    if np.max(grid["motion.settle"]) >= np.min(grid["motion.duration"]):
        raise InputError("motion.settle: expected less than motion.duration")
    if np.max(grid["sea.ramp.1"]) >= np.min(grid["sea.ramp.2"]):
        raise InputError("sea.ramp: expected the waves to begin before they reach their full height")


def _times(case: Mooring, grid: Grid) -> Floats:
    duration, samples = float(np.max(grid["motion.duration"])), case.motion.samples
    if samples is None:
        waves = np.nan_to_num(duration / np.min(grid["sea.wave_period"]))
        samples = 1 + 100 * int(np.clip(np.ceil(waves * 0.4), 4, 50))
    return np.linspace(0, duration, samples)


def _shapes(lines: int, times: int) -> dict[str, tuple[int, ...]]:
    """The parts of a point's row of results."""
    first: dict[str, tuple[int, ...]] = {"mass": (), "stopped": (), "flags": (), "scalars": (len(SCALARS),)}
    return first | {"used": (len(USED), 3), "lines": (len(LINES), lines), "histories": (len(HISTORIES) + lines, times)}


def _solve_chunk(times: Floats, case: Mooring, vessel: Vessel, chunk: Chunk) -> None:
    count, paths = len(chunk.status), list(case._lines)
    barges, flags = _records.barges(chunk), np.zeros(count, np.int16)
    springs = all(line.model == "spring" for line in case._lines.values())
    barges["steady"] = case.motion.start == "steady" if case.motion.start else not springs
    barges["pushes"] = case.sea.wave_force == "froude-krylov"
    own = case.motion.added_mass is not None or case.motion.damping is not None
    barges["relative"] = barges["pushes"] * (not own if case.motion.relative is None else case.motion.relative)
    barges["gyradius"] = np.nan_to_num(barges["gyradius"], nan=np.ptp(vessel.bounds[:, 0]) / 4)
    drawn = np.empty((count, 0, 2))
    if case.sea.spectrum == "jonswap":
        seeds, barges["gamma"] = chunk.numbers([_SEED, "sea.gamma"]).T
        drawn = np.array([_sea.draws(seed, case.sea.components) for seed in seeds])
    float_her(vessel.for_one_thread(), *loading(case, chunk), barges, flags, chunk.status)

    parts = {name: np.full((count, *shape), np.nan) for name, shape in _shapes(len(paths), len(times)).items()}
    parts["mass"][:] = barges["mass"]
    seen = np.empty((_watch.ROWS, _watch.FIRST_LINE + _watch.PER_LINE * len(paths)))
    room = Room(_sea.room(max(drawn.shape[1], 1)), np.empty((_step.ROWS, 6)), seen, times)
    results = Results(*(parts[name] for name in Results._fields))
    hull, lines = sections(vessel.hull, case.motion.sections, case.deck_edge), _records.lines(chunk, paths)
    simulate(hull, barges, lines, drawn, case.motion.check, room, results, flags, chunk.status)
    # The search for the moment that she touches can pass over a graze that the search for peaks finds.
    grazes = parts["scalars"][:, list(SCALARS).index("keel_clearance")] < 0
    chunk.status[grazes & (chunk.status == 0)] = _flags.AGROUND
    height, full, end = chunk.numbers(["sea.wave_height", "sea.ramp.2", "motion.duration"]).T
    flags[(height > 0) & (full >= end)] |= _flags.IN_RAMP
    if len(vessel.hull.deck):
        flags[parts["scalars"][:, list(SCALARS).index("deck_wet_time")] > 0] |= _flags.DECK_WET
    sweep.store(chunk, parts, flags, len(_flags.STOPS))


def _held_back(case: Mooring, grid: Grid, added_heave: Floats) -> list[str]:
    motion, pressed = case.motion, np.any(np.asarray(grid["sea.wave_force"]) == "froude-krylov")
    if motion.relative is not None or (motion.added_mass is None and motion.damping is None):
        return []
    return [
        "added mass and damping act on her motion over the ground, since the case gives one of them. With this much "
        "added mass, that can overstate a peak several times; set motion.relative to true, or to false to keep it so"
    ] * bool(pressed and np.any(grid["sea.wave_height"]) and np.any(added_heave > 1))


def add_seeds(case: Mooring, grid: Grid) -> None:
    if case.sea.seeds > 1 and _SEED not in grid.axes:
        grid.add(_SEED, _seeds(case))


def _seeds(case: Mooring) -> Floats:
    return case.sea.seed + np.arange(float(case.sea.seeds))


def _other_seeds(case: Mooring, grid: Grid) -> list[str]:
    """`seeds` varies the seed too, so only the values tell whether the user did."""
    ignored = case.sea.seeds > 1 and not np.array_equal(grid[_SEED], _seeds(case))
    return ["sea.seeds has no effect: sea.seed is varied"] * ignored


def over_seeds(case: Mooring, result: xr.Dataset) -> dict[str, Any]:
    """A seed whose run stopped makes these NaN, since to leave it out would flatter the mooring."""
    if case.sea.spectrum != "jonswap" or result.sizes.get(_SEED, 0) < 2:
        return {}
    given = result.variables["peak_tension"]
    # NumPy's order of summing follows the layout in memory.
    dims, peaks, unit = given.dims, np.ascontiguousarray(given.values), given.attrs["units"]
    axis, others = dims.index(_SEED), [dim for dim in dims if dim != _SEED]
    mean, deviation = peaks.mean(axis), peaks.std(axis, ddof=1)
    mode, ninetieth = on_arrays(gumbel)(mean, deviation)
    found = {
        "peak_mean": (mean, "mean of the peak tension over the seeds"),
        "peak_deviation": (deviation, "its standard deviation"),
        "peak_most_probable": (mode, "most probable peak, from a Gumbel fit"),
        "peak_ninetieth": (ninetieth, "peak that one seed in ten passes, from that fit"),
        "peak_greatest": (peaks.max(axis), "greatest peak of any seed"),
    }
    return {name: (others, value, labels(unit, meaning)) for name, (value, meaning) in found.items()}


def _explained(status: Status, stopped: Floats) -> Status:
    fault = status.single_fault()
    if fault and status.codes == _flags.TOO_SHORT:
        raise InputError(fault.message)
    if not fault or np.isnan(stopped):
        return status
    message = f"at {stopped:.4g} s {fault.message}" + "; a shorter motion.duration shows the run up to then" * bool(
        stopped
    )
    return replace(status, faults={**status.faults, int(status.codes): fault._replace(message=message)})
