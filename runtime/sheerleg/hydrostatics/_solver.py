"""Hydrostatics at each point of a case's grid."""

import math

import numpy as np
import xarray as xr

from sheerleg._case.declared import Layout, Results, variables
from sheerleg._case.faults import Flags
from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk
from sheerleg._geometry.build import build
from sheerleg._geometry.immerse import Rotation, immerse
from sheerleg._geometry.keel import keel_of
from sheerleg._statics import afloat
from sheerleg._statics.faults import NOT_FOUND
from sheerleg._statics.loading import EXACT, Loaded, load
from sheerleg._statics.ships import over_ships
from sheerleg._statics.vessel import HULL, Ship, Vessel, loading
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.records import Record
from sheerleg._sweep.results import dataset
from sheerleg.hydrostatics._case import Hydrostatics
from sheerleg.hydrostatics._flags import BOOKLET, CAPSIZED, DECK_WET, DRY, FAULTS, LOLL, SUBMERGED
from sheerleg.hydrostatics._results import FLOATING, GROUPS, PARTICULARS
from sheerleg_kernels import _stability, clipping, hydrostatics

# A heel, in degrees, that is too small to matter.
_SMALL_HEEL = 1e-3


def solve(case: Hydrostatics, grid: Grid, threads: int | None) -> xr.Dataset:
    layout, dims = Layout(GROUPS if case.draft is None else [PARTICULARS]), list(grid.axes)
    found, flags, notes, messages = over_ships(case, grid, _solve_chunk, layout, FAULTS, threads)
    heels = found[FLOATING]["heel"] if case.draft is None else grid["heel"]
    if np.any(np.abs(heels) > _SMALL_HEEL) and (centreline := keel_of(build(case.hull)).y):
        notes.append(f"she is heeled, and `draft` is read at y = 0, not on her centreline at y = {centreline:.6g}")
    if case.hull.booklet:
        notes.append("wetted_area, lwl, bwl and the form coefficients are those of the fitted hull, and not hers")
        messages |= {} if dims else BOOKLET.messages(build(case.hull), _needed(case))
    status, hidden = FAULTS.status(flags, messages)
    return dataset(variables(found, dims), grid.coords, dims, status, notes + hidden)


def _needed(case: Hydrostatics) -> tuple[str, ...]:
    """The columns of a booklet that her attitude rests on."""
    return ("LCB", "LCF", "TPC", "MCT") if case.draft is None else ()


def _solve_chunk(case: Hydrostatics, vessel: Vessel, chunk: Chunk, found: dict[Results, Record]) -> None:
    ship, given = vessel.for_one_thread(), chunk.record(Hydrostatics)
    for key, default in {"draft_x": ship.origin[0], "heel": 0.0, "trim": 0.0}.items():
        given[key][np.isnan(given[key])] = default
    if case.draft is None:
        _solve_floating(ship, given, *loading(case, chunk), found[FLOATING], found[PARTICULARS], chunk.flags)
    else:
        _solve_held(ship, given, found[PARTICULARS], chunk.flags)
    if vessel.hull.booklet:
        at, gm = (found[FLOATING], found[FLOATING]["gm"]) if case.draft is None else (given, np.nan)
        state = given["density"], found[PARTICULARS]["displacement"], at["heel"], at["trim"], gm
        chunk.flags[:] |= BOOKLET.of(vessel.hull, *state) | BOOKLET.needing(vessel.hull, _needed(case))


@compiled
def _solve_held(ship: Ship, cases: Record, particulars: Record, flags: Flags) -> None:
    for i, given in enumerate(cases):
        R = clipping.rotation(given.heel, given.trim)
        level = hydrostatics.level_at(R, given.draft, given.draft_x, ship.origin)
        flags[i] = _measure(ship, given.density, R, level, particulars[i])


@compiled
def _solve_floating(
    ship: Ship, cases: Record, weights: Record, tanks: Record, floating: Record, particulars: Record, flags: Flags
) -> None:
    for i, given in enumerate(cases):
        loaded = load(ship, given.density, weights[i], tanks[i], EXACT)
        if loaded.flags:
            flags[i] = loaded.flags
            continue
        upright = afloat.balance(ship, loaded, 0.0, 0.0, True)
        rest, found = _at_rest(ship, loaded, upright), floating[i]
        if math.isnan(rest.trim):
            flags[i] = NOT_FOUND
            continue
        R = clipping.rotation(rest.heel, rest.trim)
        found.draft = hydrostatics.draft_at(R, rest.level, given.draft_x, ship.origin)
        # Within half a turn of upright, with upside down as +180.
        found.heel = rest.heel - 360 * math.ceil(rest.heel / 360 - 0.5 - 1e-9)
        found.trim, found.gm, found.gml = rest.trim, rest.gm, rest.gml
        flags[i] = _measure(ship, given.density, R, rest.level, particulars[i])
        if _stability.overturned(R) > 0:
            flags[i] = CAPSIZED
        elif not flags[i] and (afloat.is_unstable(upright) or rest.gm < -afloat.NEUTRAL):
            flags[i] = LOLL


@inlined
def _at_rest(ship: Ship, loaded: Loaded, upright: afloat.Balance) -> afloat.Balance:
    """With nothing to choose her side she may fall either way, and the further fall is the answer."""
    if afloat.has_list(upright) or not afloat.is_unstable(upright):
        return afloat.come_to_rest(ship, loaded, upright, True)
    starboard = afloat.come_to_rest(ship, loaded, afloat.heel_to(ship, loaded, upright, _SMALL_HEEL, True), True)
    port = afloat.come_to_rest(ship, loaded, afloat.heel_to(ship, loaded, upright, -_SMALL_HEEL, True), True)
    return port if math.isnan(port.trim) or abs(port.heel) > abs(starboard.heel) + _SMALL_HEEL else starboard


@inlined
def _measure(ship: Ship, density: float, R: Rotation, level: float, found: Record) -> int:
    """Fill in the particulars at one attitude, and return its flag."""
    wet = immerse(ship.bvh, HULL, R, level)
    area, depth, tilt = 0.0, 0.0, 1.0
    for edge in ship.midship:
        width, start, end, tilt = clipping.section_edge(R, level, (edge[0, 1], edge[0, 2], edge[1, 1], edge[1, 2]))
        area, depth = area + clipping.section_strip(width, start, end), max(depth, start)
    section, waterplane = _stability.midship_section(area, depth, tilt), wet.waterplane[0]
    length = wet.length if math.isnan(ship.baseline) else 2 * ship.half_length
    table = hydrostatics.particulars(density, length, R, level, wet.volume, wet.moment, wet.waterplane, ship.origin)
    form = hydrostatics.coefficients(wet.volume, waterplane, section.area, wet.length, wet.breadth, section.depth)
    found.volume, found.displacement, found.tpc, found.mct = wet.volume, table.displacement, table.tpc, table.mct
    found.lcb, found.tcb, found.vcb, found.lcf, found.tcf = table.lcb, table.tcb, table.vcb, table.lcf, table.tcf
    found.bm, found.bml, found.km, found.kml = table.bm, table.bml, table.km, table.kml
    found.waterplane_area, found.wetted_area, found.lwl, found.bwl = waterplane, wet.area, wet.length, wet.breadth
    found.cb, found.cp, found.cm, found.cw = form.cb, form.cp, form.cm, form.cw
    if wet.area == 0:
        return DRY
    return DECK_WET if afloat.wets_closed_deck(ship, R, level) else SUBMERGED if waterplane == 0 else 0
