"""Run a compiled solver over a ship's grid, and explain the faults that all such solvers share."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from sheerleg._case.declared import Layout, Results
from sheerleg._case.faults import Faults, Flags
from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk, over_grid
from sheerleg._case.ship import ShipCase
from sheerleg._errors import InputError
from sheerleg._geometry.immerse import whole_volume
from sheerleg._statics.faults import OVERFULL, SHIP_FAULTS, TOO_HEAVY, WEIGHTLESS
from sheerleg._statics.loading import tank_contents
from sheerleg._statics.vessel import HULL, Vessel, loading, tank_mesh, varied_notes, vessel_of
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.records import Record
from sheerleg_kernels.afloat import liquid_mass

_Case = TypeVar("_Case", bound=ShipCase)


class Solved(NamedTuple):
    """`notes` are on the meshes and positions. `messages` has fuller words for the faults of a single run."""

    found: dict[Results, Record]
    flags: Flags
    notes: list[str]
    messages: dict[int, str]


def over_ships(
    case: _Case,
    grid: Grid,
    solve: Callable[[_Case, Vessel, Chunk, dict[Results, Record]], None],
    layout: Layout,
    faults: Faults,
    threads: int | None,
    kept: int = 0,
) -> Solved:
    """`solve` fills in the blank records that it is given, and the chunk's flags.

    In a sweep, a point with a fatal fault keeps only its first `kept` numbers.
    """
    notes: dict[str, None] = {}

    def prepare(one: _Case) -> Callable[[Chunk], None]:
        vessel = vessel_of(one)
        notes.update(dict.fromkeys(vessel.notes))

        def solve_chunk(chunk: Chunk) -> None:
            solve(one, vessel, chunk, found := layout.blank(len(chunk.flags)))
            layout.pack(found, chunk.results)
            if grid.axes:
                chunk.results[chunk.flags & faults.fatal != 0, kept:] = np.nan

        return solve_chunk

    chunk = max(1, 4096 // case._immersions(grid))
    values, flags = over_grid(case, grid, case._shaping(grid), prepare, layout.width, chunk, threads)
    cannot_load = not grid.axes and flags & (TOO_HEAVY | WEIGHTLESS | OVERFULL)
    messages = _explained(case, grid, int(flags)) if cannot_load else {}
    return Solved(layout.unpack(values), flags, [*notes, *varied_notes(case, grid)], messages)


def _explained(case: ShipCase, grid: Grid, flags: int) -> dict[int, str]:
    if flags & WEIGHTLESS:
        raise InputError(SHIP_FAULTS.by_flag[WEIGHTLESS].message)
    ship, (weights, tanks) = vessel_of(case).for_one_thread(), loading(case, Chunk.single(grid))
    tank_contents(ship, tanks[0], contents := np.empty((2, len(case.tank))))
    (capacities, masses), problems = contents, []
    for tank, capacity, row in zip(case.tank, capacities, tanks[0], strict=True):
        depth = np.ptp(tank_mesh(tank, case.hull).bounds[:, 2])
        if flags & OVERFULL and (row["mass"] > capacity or row["sounding"] > depth or row["fill"] > 1):
            gauge = f"an ullage of {tank.ullage:g} m" if tank.sounding is None and not tank.mass else ""
            given = gauge or (f"{tank.mass:g} t" if tank.mass else f"a sounding of {tank.sounding:g} m")
            size = (
                "that is outside its table"
                if row["fill"] > 1
                else f"it holds {capacity:.6g} t and is {depth:.6g} m deep"
            )
            problems.append(f"tank.{tank.name}: given {given}, but {size}")
    if problems:
        raise InputError("\n".join(problems))
    mass = weights["mass"].sum() + masses.sum()
    most = on_arrays(liquid_mass)(case.density, on_arrays(whole_volume)(ship.bvh, HULL))
    return {TOO_HEAVY: f"she is too heavy to float: she weighs {mass:.1f} t, and the whole hull displaces {most:.1f} t"}
