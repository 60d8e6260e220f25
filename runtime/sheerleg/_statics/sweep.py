"""Run a compiled solver over a ship's grid, and explain the faults that all such solvers share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from sheerleg._case.faults import Flags
from sheerleg._case.grid import Grid
from sheerleg._case.rows import Chunk, over_rows
from sheerleg._case.ship import ShipCase
from sheerleg._errors import InputError
from sheerleg._statics.faults import OVERFULL, TOO_HEAVY, WEIGHTLESS
from sheerleg._statics.vessel import FIRST_TANK, HULL, Vessel, vessel_of
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.results import also_at
from sheerleg._sweep.status import Fault, Status
from sheerleg_kernels.afloat import liquid_mass

_Case = TypeVar("_Case", bound=ShipCase)

FAULTS = [
    Fault("too_heavy", "she is too heavy to float"),
    Fault("weightless", "the weights and tanks add up to nothing"),
    Fault("overfull", "a tank is given more than it holds"),
    Fault("not_found", "no equilibrium was found"),
]
DECK_WET = Fault(
    "deck_wet", "water reaches the deck that we closed, so the answer holds only if it is watertight", False
)


def over_ships(
    case: _Case,
    grid: Grid,
    solve: Callable[[_Case, Vessel, Chunk], None],
    width: int,
    faults: Sequence[Fault],
    threads: int | None,
    kept: int = 0,
) -> tuple[Floats, Status, list[str]]:
    """The results, their status, and notes on the meshes.

    A solver that cannot load her leaves her mass in its first result. A point with no answer keeps its first `kept`.
    """
    notes: dict[str, None] = {}

    def prepare(one: _Case) -> Callable[[Chunk], None]:
        vessel = vessel_of(one)
        notes.update(dict.fromkeys(vessel.notes))
        return lambda chunk: solve(one, vessel, chunk)

    chunk = max(1, 4096 // case._immersions(grid))
    values, status = over_rows(case, grid, case._shaping(grid), prepare, width, [*FAULTS, *faults], chunk, threads)
    if fault := status.single_fault():
        status = _explained(case, vessel_of(case), float(values[0]), status, fault)
    elif status.counts:
        values[np.isin(status.codes, [code for code, fault in status.faults.items() if fault.fatal]), kept:] = np.nan
    return values, status, list(notes)


def store(chunk: Chunk, parts: dict[str, Floats], flags: Flags, fatal: int = 0) -> None:
    """Put the parts in the chunk's rows. Each bit of `flags` is a status, after the analysis's own `fatal` ones."""
    flags[chunk.status != 0] = 0
    chunk.status[flags != 0] = len(FAULTS) + fatal + np.frexp((flags & -flags)[flags != 0].astype(float))[1]
    parts["flags"][:] = flags
    chunk.results[:] = np.hstack([part.reshape(len(flags), -1) for part in parts.values()])


def later_flags(flags: Floats, status: Status, count: int) -> list[str]:
    """A point's status names only its first flag.

    These are warnings of the others, which are the last `count` faults.
    """
    bits, notes = np.nan_to_num(flags).astype(np.int16), []
    for bit, fault in enumerate(list(status.faults.values())[-count:]):
        if hidden := np.count_nonzero((bits >> bit & 1) & (bits & ((1 << bit) - 1) != 0)):
            notes.append(also_at(int(hidden), fault.message) if flags.ndim else fault.message)
    return notes


def _explained(case: ShipCase, vessel: Vessel, mass: float, status: Status, fault: Fault) -> Status:
    roots = vessel.ship.bvh.nodes[vessel.ship.bvh.trees[:, 0] + 1]
    if status.codes == WEIGHTLESS:
        raise InputError(fault.message)
    if status.codes == OVERFULL:
        problems = []
        for tank, root in zip(case.tank, roots[FIRST_TANK:], strict=False):
            capacity, depth = liquid_mass.py_func(tank.density, root[6]), 2 * root[5]
            if (tank.mass or 0) > capacity or (tank.sounding or 0) > depth:
                given = f"{tank.mass:g} t" if tank.mass else f"a sounding of {tank.sounding:g} m"
                problems.append(
                    f"tank.{tank.name}: given {given}, but it holds {capacity:.6g} t and is {depth:.6g} m deep"
                )
        if problems:
            raise InputError("\n".join(problems))
    if status.codes == TOO_HEAVY:
        most = liquid_mass.py_func(case.density, roots[HULL, 6])
        message = f"{fault.message}: she weighs {mass:.1f} t, and the whole hull displaces {most:.1f} t"
        return replace(status, faults={**status.faults, TOO_HEAVY: fault._replace(message=message)})
    return status
