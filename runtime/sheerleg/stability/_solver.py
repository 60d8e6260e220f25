"""Stability at each point of a case's grid: gather the numbers, run the compiled stages, and label what they give."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from sheerleg._case.declared import Layout, Results, variables
from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk
from sheerleg._geometry.build import build
from sheerleg._geometry.keel import keel_of
from sheerleg._statics.coverage import MOST_HEEL
from sheerleg._statics.loading import EXACT, FROZEN, SECOND_MOMENT
from sheerleg._statics.ships import over_ships
from sheerleg._statics.vessel import Vessel, both_sides, deck_points, loading
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg._sweep.results import dataset
from sheerleg._sweep.source import source_of
from sheerleg.stability._case import Opening, Stability
from sheerleg.stability._condition import Inputs
from sheerleg.stability._criteria import Rules, solve_criteria
from sheerleg.stability._curve import KNOTS
from sheerleg.stability._flags import (
    BOOKLET,
    CAPSIZES_IN_TURN,
    CRITERION_FAILS,
    FAULTS,
    LURCHES_IN_TURN,
    OPENING_UNDER,
    SIDES,
)
from sheerleg.stability._levers import solve_levers
from sheerleg.stability._results import CHECKS, CRITERIA, CURVES, FEATURES, HEEL, TURN, TURN_CURVES
from sheerleg.stability._turn import solve_turn
from sheerleg_kernels._stability import required

FREE_SURFACE = {"exact": EXACT, "second-moment": SECOND_MOMENT, "none": FROZEN}
# The columns of a booklet that GM rests on.
_NEEDED = ("KM",)
# Each criterion's unit, and its meaning, which starts with its clause.
_EVERY_CRITERION = source_of(required).spec.outputs


def solve(case: Stability, grid: Grid, threads: int | None) -> xr.Dataset:
    dims, left_out, asked = list(grid.axes), list(_left_out(case)), _criteria(case)
    groups = [FEATURES, CURVES, *([TURN, TURN_CURVES] if case.turn else []), *([CRITERIA, CHECKS] if asked else [])]
    layout = Layout(groups, heel=len(case.heel), criterion=len(asked))
    found, flags, notes, messages = over_ships(case, grid, _solve_chunk, layout, FAULTS, threads)
    results, coords = variables(found, dims, left_out), {**grid.coords, "heel": ("heel", np.array(case.heel), HEEL)}
    if asked:
        units, meanings = zip(*(_EVERY_CRITERION[name] for name in asked), strict=True)
        clauses = [meaning.partition(":")[0] for meaning in meanings]
        coords |= {"criterion": asked, "unit": ("criterion", list(units)), "clause": ("criterion", clauses)}
        for _, _, attributes in (results[name] for name in CHECKS.declared):
            attributes.pop("units", None)
        if not case.opening:
            notes.append("no [[opening]] is given, so the criteria take the whole hull to be watertight at any heel")
    status, other_faults = FAULTS.status(flags, {} if dims else messages | _messages(case, found))
    return dataset(results, coords, dims, status, notes + other_faults)


def _left_out(case: Stability) -> Iterator[str]:
    """The results and the criteria that the case does not ask for."""
    if case.criteria and not case.criteria.weather:
        yield from ("wind_lever", "gust_lever", "roll_angle", "wind_heel", "weather_area")
    if case.criteria and case.criteria.service_speed is None:
        yield "turning_heel"
    if case.criteria and not case.criteria.limiting_kg:
        yield from ("limiting_kg", "limiting_side")


def _criteria(case: Stability) -> list[str]:
    return [name for name in _EVERY_CRITERION if case.criteria and name not in _left_out(case)]


def _messages(case: Stability, found: dict[Results, Record]) -> dict[int, str]:
    """The faults of a single run, with their sides and angles."""
    flooding, rest, messages = found[FEATURES]["downflooding_angle"], abs(found[FEATURES]["equilibrium_heel"]), {}
    if flooding <= rest:
        messages[OPENING_UNDER] = (
            f"an opening goes under at {flooding:.2f} degrees and she rests at {rest:.2f}, so she floods"
        )
    if case.hull.booklet:
        messages |= BOOKLET.messages(build(case.hull), _NEEDED)
        messages[BOOKLET.angle] = (
            f"a booklet's table gives GM, and GZ to about {MOST_HEEL:g} degrees. The rest of the curve, and its peak, "
            "range, areas and criteria, depend on a shape that is assumed; use her cross curves or her lines"
        )
    if case.criteria:
        failed: dict[float, list[str]] = {}
        for name, check in zip(_criteria(case), found[CHECKS], strict=True):
            if not check["margin"] >= 0:
                failed.setdefault(check["worse_side"], []).append(name)
        lists = [", ".join(names) + SIDES.get(side, "") for side, names in failed.items()]
        if not math.isnan(kg := found[CRITERIA]["limiting_kg"]):
            lists.append(f"the limiting KG is {kg:.3f} m{SIDES.get(found[CRITERIA]['limiting_side'].item(), '')}")
        messages[CRITERION_FAILS] = f"criteria that are not met: {'; '.join(lists)}"
    for flag in (CAPSIZES_IN_TURN, LURCHES_IN_TURN) if case.turn else ():
        messages[flag] = f"{FAULTS.by_flag[flag].message}; she heels{SIDES.get(found[TURN]['turn_side'].item())}"
    return messages


def _solve_chunk(case: Stability, vessel: Vessel, chunk: Chunk, found: dict[Results, Record]) -> None:
    ship, heels, (low, high) = vessel.for_one_thread(), np.array(case.heel), vessel.bounds
    given = chunk.record(Stability, unread=[] if case.turn else ["gravity"])
    for key, default in {"draft_x": ship.origin[0], "sinkage_bow_x": high[0], "sinkage_stern_x": low[0]}.items():
        given[key][np.isnan(given[key])] = default
    inputs = Inputs(
        given,
        *loading(case, chunk),
        openings=_openings(case, vessel, chunk),
        deck=deck_points(case.deck_edge, vessel),
        knots=np.empty(KNOTS),
        spare=FEATURES.blank(1),
        free_surface=FREE_SURFACE[case.free_surface],
        keel=float(ship.midship[..., 2].min() + ship.origin[2] if len(ship.midship) else low[2]),
        keel_point=keel_of(vessel.hull)[:2],
    )
    # Out to starboard, and then out to port.
    order = np.lexsort((abs(heels), heels < 0))
    solve_levers(ship, inputs, heels, order, found[FEATURES], found[CURVES], chunk.flags)
    if case.turn:
        solve_turn(ship, inputs, heels, order, found[CURVES], found[TURN], found[TURN_CURVES], chunk.flags)
    if criteria := case.criteria:
        asked = np.array([list(_EVERY_CRITERION).index(name) for name in _criteria(case)])
        sharp = criteria.weather is not None and criteria.weather.bilge == "sharp"
        rules = Rules(asked, sharp, criteria.limiting_kg, CHECKS.blank(len(asked)))
        solve_criteria(ship, inputs, rules, found[CRITERIA], found[CHECKS], chunk.flags)
    if vessel.hull.booklet:
        trim = found[CURVES]["heeled_trim"][:, abs(heels).argmin()]
        state = given["density"], found[FEATURES]["displacement"], 0.0, trim, found[FEATURES]["gm"]
        chunk.flags[:] |= BOOKLET.of(vessel.hull, *state) | BOOKLET.needing(vessel.hull, _NEEDED) | BOOKLET.angle


def _openings(case: Stability, vessel: Vessel, chunk: Chunk) -> Floats:
    """Their places, by point of the sweep. The rim of a deck that we closed is an opening too."""
    given = chunk.records(Opening, [f"opening.{one.name}." for one in case.opening])
    places = both_sides(np.stack([given["at_x"], given["at_y"], given["at_z"]], axis=-1), vessel)
    rim = np.tile(vessel.hull.deck.reshape(-1, 3), (len(given), 1, 1))
    return np.ascontiguousarray(np.concatenate([places, rim], axis=1))
