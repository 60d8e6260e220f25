"""A lift at each point of a case's grid. Vertical ropes go through the closed forms, and the solvers do the rest."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from sheerleg._case.grid import Grid
from sheerleg._case.rows import Chunk, at_points, labelled, split
from sheerleg._errors import InputError
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats, require_room
from sheerleg._sweep.results import dataset, labels
from sheerleg._sweep.status import Status, count_faults
from sheerleg._sweep.threads import thread_count
from sheerleg.lift import _emerging, _flags, _margins
from sheerleg.lift._case import Lift
from sheerleg.lift._chain import closed_form, doubts, rolls
from sheerleg.lift._hang import POSE
from sheerleg.lift._rig import Rig
from sheerleg.lift._status import judged
from sheerleg_kernels import lift_planning

_STAGES = ["static", "with contingency", "with breakout", "with dynamic", "with skew"]
Shapes = dict[str, tuple[int, ...]]


def solve(case: Lift, grid: Grid, threads: int | None) -> xr.Dataset:
    dims = list(grid.axes)
    if dims and (case.load_cells or case.lug_search):
        raise InputError(
            f"{'load_cells' if case.load_cells else 'lug_search'}: this needs a single run, with nothing varied"
        )
    if case.load_cells:
        return _from_readings(case, grid)
    parts, flags, status = _solve_parts(case, grid, _shapes(case, grid), threads)
    if case._rated and "utilisation" not in parts:
        capacities = np.stack(np.broadcast_arrays(*(grid.spread(f"rope.{r.name}.capacity") for r in case.rope)), -1)
        parts["utilisation"] = on_arrays(lift_planning.factored_tension)(parts["tension"], 1, 1, capacities)[2]
    variables, coords = _labelled(case, parts, dims)
    if case.lug_search:
        from sheerleg.lift._lugs import ranked

        more, ranks = ranked(replace(Rig.of(case, Chunk.single(grid)), also_in_air="emerging" in parts), threads)
        variables, coords = variables | more, coords | ranks
        if not ranks:
            flags = np.array([flags.sum() | 1 << int(status.codes) | 1 << _flags.NO_LUGS])
            codes = np.array(status.codes or _flags.NO_LUGS, np.int8)
            status = Status(codes, status.faults, count_faults(codes, status.faults))
    status, notes = judged(case, parts, flags, status)
    return dataset(variables, grid.coords | coords, dims, status, notes + _best_fails_in_air(parts))


def _best_fails_in_air(parts: dict[str, Floats]) -> list[str]:
    if "held_out" in parts:
        best, (least, most, _) = parts["held"][..., 2, :], np.moveaxis(parts["held_out"], -2, 0)
        # With several held ropes, each range is for the others as given, and not at their best.
        alone = np.isfinite(best).sum(axis=-1, keepdims=True) == 1
        if (alone & np.isfinite(least) & ((best < least - 1e-6) | (best > most + 1e-6))).any():
            return ["held_best will not do once she is out of the water; emerging_held_best does for both"]
    return []


def _from_readings(case: Lift, grid: Grid) -> xr.Dataset:
    from sheerleg.lift import _inverse

    assert case.load_cells
    if case.load_cells._weighs:
        variables, coords, notes, conflicts = _inverse.weigh(case, case.load_cells)
    else:
        weight = Rig.of(case, Chunk.single(grid)).bodies["weight"].item()
        variables, coords, notes, conflicts = _inverse.attitudes(case, case.load_cells, weight)
    fault = _flags.FAULTS[_flags.READINGS_DISAGREE]
    faults = {_flags.READINGS_DISAGREE: fault._replace(message=conflicts[0]) if conflicts else fault}
    codes = np.array(_flags.READINGS_DISAGREE if conflicts else 0, np.int8)
    return dataset(variables, coords, [], Status(codes, faults, count_faults(codes, faults)), notes + conflicts[1:])


def _shapes(case: Lift, grid: Grid) -> Shapes:
    """The parts of a point's row of results."""
    ropes, hanging, steps = len(case.rope), case.model == "hanging", len(_emerging.SUBMERGED)
    swept = bool(grid.axes)
    margins = (case._rated and not swept) if case.margins is None else case.margins
    shapes: Shapes = {"tension": (ropes,)}
    shapes |= {"load": (len(_STAGES), ropes)} if case.factors else {}
    shapes |= {"utilisation": (ropes,)} if case._rated and (case.factors or case._hooked) else {}
    shapes |= {"hook_load": (ropes,)} if case._hooked else {}
    shapes |= {"hook_utilisation": (ropes,)} if case._hooked and case._rated else {}
    shapes |= {"pose": (len(POSE),), "position": (3,), "lean": (ropes,)} if hanging else {}
    # Sampling solves each varied point as a case of its own, and more lugs than two may be in line at only some.
    if case._tandem and (not case.uncertainty or sum(rope.tension is None for rope in case.rope) == 2):
        shapes["pose"] = (2,)
    shapes |= {"tilts": (len(_margins.TILTS),)} if margins and not hanging else {}
    if margins and any(rope.tension is not None for rope in case.rope):
        shapes |= {"held": (len(_margins.HELD), ropes), "best": ()}
    wet = case.submerged or "submerged" in grid.axis_of or (swept and case.margins)
    if wet and case._follows_out(grid):
        shapes |= {"emerging": (len(_emerging.RESULTS), steps), "emerging_tension": (steps, ropes)}
        shapes |= {"held_out": shapes["held"]} if "held" in shapes else {}
    return shapes


def _solve_parts(case: Lift, grid: Grid, shapes: Shapes, threads: int | None) -> tuple[dict[str, Floats], Any, Status]:
    """The parts, every flag of each point that a solver took, and the status."""
    points, width = math.prod(grid.shape), sum(map(math.prod, shapes.values()))

    def solve_chunk(chunk: Chunk) -> None:
        parts, flags = _solve_rig(Rig.of(case, chunk), shapes)
        chunk.results[:, :-1] = np.hstack([parts[name].reshape(len(flags), -1) for name in shapes])
        chunk.results[:, -1], chunk.status[:] = flags, _flags.gravest(flags)

    chunk = 16 if "held" in shapes or "tilts" in shapes else 1024 if case.model == "hanging" else 4096
    chunk = min(chunk, -(-points // thread_count(threads)))
    first, faults = None, dict(_flags.FAULTS)
    if case.model != "hanging":
        values, first = closed_form(case, grid, threads)
        faults = dict(sorted({**first.faults, **faults}.items()))
        if list(shapes) == ["tension", *["pose"] * rolls(case)]:
            if not first.counts.keys() & doubts(case):
                return split(values, shapes), np.zeros(0, np.int64), Status(first.codes, faults, first.counts)
            where = np.isin(first.codes, doubts(case))
            rows, first.codes[where] = at_points(grid, np.flatnonzero(where), solve_chunk, width + 1, chunk, threads)
            rows[np.isin(first.codes[where], _flags.FATAL), :-1] = np.nan
            values[where], status = rows[:, :-1], Status(first.codes, faults, count_faults(first.codes, faults))
            return split(values, shapes), rows[:, -1].astype(np.int64), status
    require_room(width + 2, points)
    rows, codes = at_points(grid, np.arange(points), solve_chunk, width + 1, chunk, threads)
    rows, codes = rows.reshape(*grid.shape, width + 1), codes.reshape(grid.shape)
    if first:
        refused = np.isin(first.codes, [code for code in _flags.FATAL if code not in doubts(case)])
        codes[refused] = first.codes[refused]
    rows[np.isin(codes, _flags.FATAL)] = [*[np.nan] * width, 0]
    flags = rows[..., -1].astype(np.int64).ravel()
    return split(rows[..., :-1], shapes), flags, Status(codes, faults, count_faults(codes, faults))


def _solve_rig(rig: Rig, shapes: Shapes) -> tuple[dict[str, Floats], Any]:
    solved = rig.solve(tips=True)
    tensions = solved.tensions if rig.case.model == "rigid" else np.maximum(solved.tensions, 0)
    flags, poses = rig.verdict(solved), solved.poses
    parts = {"tension": tensions[0], "pose": poses[:, : len(POSE)], "position": poses[:, len(POSE) : len(POSE) + 3]}
    parts |= {"lean": poses[:, len(POSE) + 3 :], "hook_load": solved.hooks[0]}
    if "load" in shapes:
        parts["load"] = np.stack([*tensions, *rig.factored(tensions)[:2]], axis=1)
    if "utilisation" in shapes:
        parts["utilisation"], parts["hook_utilisation"] = rig.utilisation(solved), rig.hook_usage(solved.hooks)
    if "tilts" in shapes:
        parts["tilts"] = _margins.tilt_limits(rig)
    if "held" in shapes:
        parts["held"], parts["best"] = _margins.held_ranges(rig)
        shut = ~(parts["best"] <= (1 + _flags.NOISE if rig.case._rated else np.inf))
        # If the given tensions will do, then the search for the best ones has only lost its way.
        flags |= (shut & (flags != 0) & np.isnan(parts["held"][:, 0]).all(axis=1)) << _flags.NO_HELD_TENSION
    if "held_out" in shapes:
        parts["held_out"] = _margins.held_ranges(replace(rig, also_in_air=True))[0]
    if "emerging" in shapes:
        parts["emerging"], parts["emerging_tension"], later = _emerging.emerging(solved, flags)
        flags |= later
    return parts, np.where(_flags.has(flags, *_flags.FATAL), 1 << _flags.gravest(flags).astype(np.int64), flags)


def _labelled(case: Lift, parts: dict[str, Floats], dims: list[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The variables and their coordinates."""
    along = [*dims, "rope"]
    coords: dict[str, Any] = {
        "rope": ("rope", [rope.name for rope in case.rope]),
        "held": ("rope", [rope.tension is not None for rope in case.rope]),
    }
    variables: dict[str, Any] = {"tension": (along, parts["tension"], labels("tf", "tension"))}
    if "load" in parts:
        variables["load"] = [*dims, "stage", "rope"], parts["load"], labels("tf", "tension, with each factor in turn")
        coords["stage"] = _STAGES
    by_rope = {
        "utilisation": ("1", "factored load over capacity, of the rope or its crane"),
        "hook_load": ("tf", "static load on the hook that the rope hangs from"),
        "hook_utilisation": ("1", "factored hook load over the crane's capacity"),
    }
    variables |= {name: (along, parts[name], labels(*about)) for name, about in by_rope.items() if name in parts}
    if "pose" in parts:
        # A varied heel, trim or yaw is where she starts, and keeps the name.
        names = list(POSE.items())[: parts["pose"].shape[-1]]
        variables |= labelled(parts["pose"], {f"found_{n}" if n in dims else n: about for n, about in names}, dims)
    if "position" in parts:
        variables["position"] = [*dims, "axis"], parts["position"], labels("m", "G in the world")
        variables["lean"] = along, parts["lean"], labels("deg", "angle of the rope from the vertical")
        coords["axis"] = ["x", "y", "z"]
    if "tilts" in parts:
        variables |= labelled(parts["tilts"], _margins.TILTS, dims)
    if "held" in parts:
        variables |= labelled(parts["held"], _margins.HELD, along, -2)
        if case._rated:
            variables["best_utilisation"] = dims, parts["best"], labels("1", "highest utilisation at held_best")
    if "held_out" in parts:
        variables |= labelled(parts["held_out"], _margins.HELD_OUT, along, -2)
    if "emerging" in parts:
        out = [*dims, "emerged"]
        coords["emerged"] = "emerged", 1 - _emerging.SUBMERGED, labels("1", "share of her that is out of the water")
        found = labelled(parts["emerging"], _emerging.RESULTS, out, -2)
        variables["emerging_weight"] = found["emerging_weight"]
        variables["emerging_tension"] = [*out, "rope"], parts["emerging_tension"], labels("tf", "static tension")
        names_shown = ["utilisation"] * case._rated + ["heel", "trim", "tilt"] * (case.model != "rigid" or rolls(case))
        for name in names_shown + ["tipping_angle"] * (case.model == "hanging"):
            variables[f"emerging_{name}"] = found[f"emerging_{name}"]
    return variables, coords
