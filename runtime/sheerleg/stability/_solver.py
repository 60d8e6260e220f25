"""Stability at each point of a case's grid: gather the numbers, run the compiled stages, and label what they give."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from sheerleg._case.grid import Grid
from sheerleg._case.rows import Chunk, labelled, split
from sheerleg._geometry.keel import keel_of
from sheerleg._statics import sweep
from sheerleg._statics.loading import EXACT, FROZEN, SECOND_MOMENT
from sheerleg._statics.vessel import Vessel, both_sides, deck_points, loading, varied_notes
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.results import dataset, labels
from sheerleg._sweep.status import Status
from sheerleg.stability import _condition, _criteria, _levers, _turn
from sheerleg.stability._case import Stability
from sheerleg.stability._curve import KNOTS
from sheerleg.stability._flags import CAPSIZES_IN_TURN, CRITERION_FAILS, FAULTS, LURCHES_IN_TURN, OPENING_UNDER, SIDES

FREE_SURFACE = {"exact": EXACT, "second-moment": SECOND_MOMENT, "none": FROZEN}
_CHECKS = {
    "required": "value that the criterion asks for",
    "actual": "value that she has",
    "margin": "negative if not met",
    "worse_side": "side that these are for: 1 starboard, -1 port, 0 both alike",
}


def solve(case: Stability, grid: Grid, threads: int | None) -> xr.Dataset:
    shapes = _shapes(case)
    width = sum(map(math.prod, shapes.values()))
    values, status, notes = sweep.over_ships(case, grid, _solve_chunk, width, FAULTS, threads)
    parts, dims = split(values, shapes), list(grid.axes)
    along = [*dims, "heel"]
    variables = labelled(parts["scalars"], _levers.SCALARS, dims) | labelled(parts["curves"], _levers.CURVES, along, -2)
    if case.turn:
        variables |= labelled(parts["turn"], _turn.SCALARS, dims)
        variables |= labelled(parts["turn_curves"], _turn.CURVES, along, -2)
    coords = {**grid.coords, "heel": ("heel", np.array(case.heel), labels("deg", "heel, starboard down"))}

    if case.criteria:
        variables |= labelled(parts["rules"], _criteria.SCALARS, dims)
        unasked = [
            *list(_criteria.SCALARS)[:3] * (not case.criteria.weather),
            *["limiting_kg", "limiting_side"] * (not case.criteria.limiting_kg),
        ]
        variables = {name: one for name, one in variables.items() if name not in unasked}
        checks = _checks(case)
        for row, (name, meaning) in zip(np.moveaxis(parts["checks"], len(dims), 0), _CHECKS.items(), strict=True):
            variables[name] = ([*dims, "criterion"], row, {"long_name": meaning})
        clauses, units = zip(*checks.values(), strict=True)
        coords |= {
            "criterion": list(checks),
            "unit": ("criterion", list(units)),
            "clause": ("criterion", list(clauses)),
        }
        if not case.opening:
            notes.append("no [[opening]] is given, so the criteria take the whole hull to be watertight at any heel")

    status = status if dims else _explained(case, parts, status)
    notes += varied_notes(case, grid) + sweep.later_flags(parts["flags"], status, len(FAULTS))
    return dataset(variables, coords, dims, status, notes)


def _explained(case: Stability, parts: dict[str, Floats], status: Status) -> Status:
    """The faults of a single run, with their sides and angles."""
    found, messages = dict(zip(_levers.SCALARS, parts["scalars"], strict=True)), {}
    if found["downflooding_angle"] <= (rest := abs(found["equilibrium_heel"])):
        messages[OPENING_UNDER] = (
            f"an opening goes under at {found['downflooding_angle']:.2f} degrees and she rests at {rest:.2f}, "
            "so she floods"
        )
    if case.criteria:
        failed: dict[float, list[str]] = {}
        for name, margin, side in zip(_checks(case), *parts["checks"][2:], strict=True):
            if not margin >= 0:
                failed.setdefault(side, []).append(name)
        lists = [", ".join(names) + SIDES.get(side, "") for side, names in failed.items()]
        rules = dict(zip(_criteria.SCALARS, parts["rules"], strict=True))
        if not math.isnan(rules["limiting_kg"]):
            lists.append(f"the limiting KG is {rules['limiting_kg']:.3f} m{SIDES.get(rules['limiting_side'], '')}")
        messages[CRITERION_FAILS] = f"criteria that are not met: {'; '.join(lists)}"
    for flag in (CAPSIZES_IN_TURN, LURCHES_IN_TURN) if case.turn else ():
        side = SIDES.get(parts["turn"][list(_turn.SCALARS).index("turn_side")])
        messages[flag] = f"{FAULTS[flag.bit_length() - 1].message}; she heels{side}"
    faults = dict(status.faults)
    for flag, message in messages.items():
        code = len(sweep.FAULTS) + flag.bit_length()
        faults[code] = faults[code]._replace(message=message)
    return replace(status, faults=faults)


def _checks(case: Stability) -> dict[str, tuple[str, str]]:
    if not case.criteria:
        return {}
    weather, turning = case.criteria.weather, case.criteria.service_speed is not None
    return _criteria.GENERAL | (_criteria.WEATHER if weather else {}) | (_criteria.TURNING if turning else {})


def _shapes(case: Stability) -> dict[str, tuple[int, ...]]:
    """The parts of a point's row of results."""
    heels = len(case.heel)
    shapes = {"scalars": (len(_levers.SCALARS),), "curves": (len(_levers.CURVES), heels), "flags": ()}
    shapes |= {"turn": (len(_turn.SCALARS),), "turn_curves": (len(_turn.CURVES), heels)} if case.turn else {}
    return shapes | (
        {"rules": (len(_criteria.SCALARS),), "checks": (len(_CHECKS), len(_checks(case)))} if case.criteria else {}
    )


def _solve_chunk(case: Stability, vessel: Vessel, chunk: Chunk) -> None:
    ship, count, heels = vessel.for_one_thread(), len(chunk.status), np.array(case.heel)
    low, high = vessel.bounds
    defaults = {"draft_x": ship.origin[0], "sinkage.bow_x": high[0], "sinkage.stern_x": low[0]}
    inputs = _condition.Inputs(
        chunk.numbers(_condition.SETTINGS, **defaults),
        *loading(case, chunk),
        _openings(case, vessel, chunk),
        deck_points(case.deck_edge, vessel),
        np.empty(KNOTS),
        FREE_SURFACE[case.free_surface],
        float(ship.midship[..., 2].min() + ship.origin[2] if len(ship.midship) else low[2]),
        keel_of(vessel.hull)[:2],
    )
    parts = {name: np.full((count, *shape), np.nan) for name, shape in _shapes(case).items()}
    order, flags = _levers.outwards(heels), np.zeros(count, np.int16)
    _levers.solve_levers(ship, inputs, heels, order, parts["scalars"], parts["curves"], flags, chunk.status)
    if case.turn:
        turns, gz = chunk.numbers(_turn.SETTINGS), parts["curves"][:, 0].copy()
        _turn.solve_turn(ship, inputs, turns, heels, order, gz, parts["turn"], parts["turn_curves"], flags)
    if rules := case.criteria:
        sharp, numbers = (
            float(bool(rules.weather and rules.weather.bilge == "sharp")),
            chunk.numbers(_criteria.SETTINGS),
        )
        spare = np.empty_like(parts["checks"][0])
        _criteria.solve_criteria(
            ship, inputs, numbers, sharp, rules.limiting_kg, spare, parts["checks"], parts["rules"], flags
        )
    sweep.store(chunk, parts, flags)


def _openings(case: Stability, vessel: Vessel, chunk: Chunk) -> Floats:
    """The rim of a deck that we closed is an opening too."""
    given = both_sides(chunk.tables([f"opening.{one.name}" for one in case.opening], ["at.x", "at.y", "at.z"]), vessel)
    rim = vessel.hull.deck.reshape(1, -1, 3)
    return np.ascontiguousarray(np.concatenate([given, np.broadcast_to(rim, (len(given), *rim.shape[1:]))], axis=1))
