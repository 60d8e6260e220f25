"""Hydrostatics at each point of a case's grid."""

import math

import numpy as np
import xarray as xr

from sheerleg._case.grid import Grid
from sheerleg._case.rows import Chunk, labelled
from sheerleg._geometry.build import build
from sheerleg._geometry.immerse import Rotation, immerse
from sheerleg._geometry.keel import keel_of
from sheerleg._statics.afloat import NEUTRAL, balance, come_to_rest, heel_to, wets_closed_deck
from sheerleg._statics.faults import NOT_FOUND
from sheerleg._statics.loading import EXACT, load
from sheerleg._statics.sweep import DECK_WET, over_ships
from sheerleg._statics.vessel import HULL, Ship, Vessel, loading, varied_notes
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Codes, Floats
from sheerleg._sweep.results import dataset
from sheerleg._sweep.status import Fault
from sheerleg.hydrostatics._case import Hydrostatics
from sheerleg_kernels import clipping, hydrostatics

_FLOATING = {
    "draft": ("m", "draft at draft_x"),
    "heel": ("deg", "heel, starboard down"),
    "trim": ("deg", "trim, bow down"),
    "gm": ("m", "metacentric height at rest, with free surface"),
    "gml": ("m", "longitudinal metacentric height at rest"),
}
_PARTICULARS = {
    "volume": ("m^3", "displaced volume"),
    "displacement": ("t", "displacement"),
    "lcb": ("m", "x of the centre of buoyancy"),
    "tcb": ("m", "y of the centre of buoyancy"),
    "vcb": ("m", "z of the centre of buoyancy"),
    "lcf": ("m", "x of the centre of flotation"),
    "tcf": ("m", "y of the centre of flotation"),
    "bm": ("m", "transverse metacentric radius"),
    "bml": ("m", "longitudinal metacentric radius"),
    "km": ("m", "vcb + bm"),
    "kml": ("m", "vcb + bml"),
    "tpc": ("t/cm", "tonnes per centimetre of immersion"),
    "mct": ("t m/cm", "moment to change trim one centimetre"),
    "waterplane_area": ("m^2", "area of the waterplane"),
    "wetted_area": ("m^2", "wetted area"),
    "lwl": ("m", "length of the waterline"),
    "bwl": ("m", "breadth of the waterline"),
    "cb": ("1", "block coefficient"),
    "cp": ("1", "prismatic coefficient"),
    "cm": ("1", "midship coefficient"),
    "cw": ("1", "waterplane coefficient"),
}
_FAULTS = [
    DECK_WET,
    Fault("dry", "the hull is clear of the water", fatal=False),
    Fault("submerged", "the whole hull is under water", fatal=False),
    Fault(
        "loll",
        "she is unstable upright (GM < 0), and lies at an angle of loll; she could flop to the other side",
        False,
    ),
    Fault("capsized", "she has no stable position the right way up, and comes to rest capsized or on end", fatal=False),
]
_DECK_WET, _DRY, _SUBMERGED, _LOLL, _CAPSIZED = range(5, 10)
# A heel, in degrees, that is too small to matter.
_NUDGE = 1e-3


def solve(case: Hydrostatics, grid: Grid, threads: int | None) -> xr.Dataset:
    floating = case.draft is None
    names = _FLOATING | _PARTICULARS if floating else _PARTICULARS
    values, status, notes = over_ships(case, grid, _solve_chunk, len(names), _FAULTS, threads)
    dims = list(grid.axes)
    heels = values[..., list(names).index("heel")] if floating else grid["heel"]
    if np.any(np.abs(heels) > 1e-3) and (centreline := keel_of(build(case.hull)).y):
        notes.append(f"she is heeled, and `draft` is read at y = 0, not on her centreline at y = {centreline:.6g}")
    return dataset(labelled(values, names, dims), grid.coords, dims, status, notes + varied_notes(case, grid))


def _solve_chunk(case: Hydrostatics, vessel: Vessel, chunk: Chunk) -> None:
    ship = vessel.for_one_thread()
    water = chunk.numbers(["density", "draft_x"], draft_x=ship.origin[0])
    if case.draft is None:
        _float(ship, water, *loading(case, chunk), chunk.results, chunk.status)
    else:
        _hold(ship, water, chunk.numbers(["draft", "heel", "trim"], heel=0, trim=0), chunk.results, chunk.status)


@compiled
def _hold(ship: Ship, water: Floats, attitudes: Floats, results: Floats, status: Codes) -> None:
    for i in range(len(status)):
        R = clipping.rotation(attitudes[i, 1], attitudes[i, 2])
        level = hydrostatics.level_at(*(R + (attitudes[i, 0], water[i, 1]) + ship.origin))
        status[i] = _particulars(ship, water[i, 0], R, level, results[i])


@compiled
def _float(ship: Ship, water: Floats, weights: Floats, tanks: Floats, results: Floats, status: Codes) -> None:
    for i in range(len(status)):
        loaded = load(ship, water[i, 0], weights[i], tanks[i], EXACT)
        if loaded.flags:
            status[i], results[i, 0] = loaded.flags, loaded.mass
            continue
        upright = balance(ship, loaded, 0.0, 0.0, True)
        lolls = min(upright.gz_slope, upright.gm) < -NEUTRAL
        # With nothing to choose her side she may fall either way, and the further fall is the answer.
        either = lolls and abs(upright.gz) < 1e3 * NEUTRAL
        rest = upright
        for way in range(2 if either else 1):
            start = heel_to(ship, loaded, upright, _NUDGE * (1 - 2 * way), True) if either else upright
            fallen = come_to_rest(ship, loaded, start, True)
            if way == 0 or math.isnan(fallen.trim) or abs(fallen.heel) > abs(rest.heel) + _NUDGE:
                rest = fallen
        if math.isnan(rest.trim):
            status[i] = NOT_FOUND
            continue
        R = clipping.rotation(rest.heel, rest.trim)
        draft = hydrostatics.draft_at(*(R + (rest.level, water[i, 1]) + ship.origin))
        heel = rest.heel - 360 * math.ceil(rest.heel / 360 - 0.5 - 1e-9)
        for column, value in enumerate((draft, heel, rest.trim, rest.gm, rest.gml)):
            results[i, column] = value
        found = _particulars(ship, water[i, 0], R, rest.level, results[i, 5:])
        status[i] = _CAPSIZED if R[8] < 0.2 else found if found else _LOLL if lolls or rest.gm < -NEUTRAL else 0


@inlined
def _particulars(ship: Ship, density: float, R: Rotation, level: float, row: Floats) -> int:
    wet = immerse(ship.bvh, HULL, R, level)
    section, depth, tilt = 0.0, 0.0, 1.0
    for edge in ship.midship:
        width, start, end, tilt = clipping.section_edge(*(R + (level, edge[0, 1], edge[0, 2], edge[1, 1], edge[1, 2])))
        section, depth = section + clipping.section_strip(width, start, end), max(depth, start)
    found = hydrostatics.particulars(
        *((density, wet.length) + R + (level, wet.volume) + wet.moment + wet.waterplane + ship.origin)
    )
    area = wet.waterplane[0]
    form = hydrostatics.coefficients(wet.volume, area, section / tilt, wet.length, wet.breadth, depth / tilt)
    for column, value in enumerate((wet.volume,) + found + (area, wet.area, wet.length, wet.breadth) + form):
        row[column] = value
    return _DRY if wet.area == 0 else _DECK_WET if wets_closed_deck(ship, R, level) else _SUBMERGED if area == 0 else 0
