"""Integrate the equations of motion in time, with adaptive steps.

Each line is held slack or taut through a step, so that the equations are smooth. A step in which one changes is cut
short at that moment.
"""

import math
from typing import NamedTuple

from sheerleg._case.faults import Flags
from sheerleg._statics.faults import NOT_FOUND
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.mooring import _events, _flags
from sheerleg.mooring._events import GREATEST, LAST, NEGATED, PITCH, SWITCH, TENSION, line_column, sample, through_step
from sheerleg.mooring._lines import rounding_error
from sheerleg.mooring._loads import coefficients, line_pull, net_load
from sheerleg.mooring._records import Model, State
from sheerleg.mooring._runge_kutta import LAST_SLOPE, interpolate, store_slope, try_step
from sheerleg.mooring._sea import Seaway, build_sea, ramp_at, surface_along
from sheerleg_kernels import _mooring, mooring
from sheerleg_kernels.lines import utilisation

# A run may take `_MOST_STEPS`, spread evenly over its duration, and `_SPARE_STEPS` more at any time.
_SPARE_STEPS, _MOST_STEPS = 100_000, 20_000_000
# She must start with no more than this share of her weight out of balance.
_BALANCED = 1e-6
# The fault that stopped a run or 0, the time that it reached, and the time with the deck wet.
_Outcome = tuple[int, float, float]


class Setup(NamedTuple):
    """What the points of a chunk share. `times` are the histories'; `waves`, `step` and `samples` are scratch."""

    profile: Floats
    deck: Floats
    waves: Floats
    step: Floats
    samples: Floats
    times: Floats
    check: bool


@inlined
def _set_taut(model: Model, state: State) -> None:
    for line in model.lines:
        line.taut = 0.0
        pulled, _, _ = line_pull(model.case, line, state)
        line.taut = 1.0 if pulled.tautness > -rounding_error(line) else 0.0


@inlined
def _residual(model: Model, first: State) -> float:
    """What the equations of motion leave out of balance where the statics put her. This turns the weather on."""
    case = model.case
    case.weather = case.starts_steady
    _set_taut(model, first)
    surge, heave, pitch = net_load(model, -1.0, first)
    case.weather = 1.0
    return math.sqrt((surge * case.starts_steady) ** 2 + heave**2 + (pitch / case.gyradius) ** 2)


@inlined
def _highest_frequency(model: Model) -> float:
    case, stiffness = model.case, 0.0
    for line in model.lines:
        stiffness += _mooring.line_stiffness(line.ea, line.length) if line.taut else 0.0
    return _mooring.highest_frequency(case.mass, stiffness, max(case.heave_frequency, case.pitch_frequency))


@inlined
def _record(model: Model, t: float, state: State, first: State, history: Record, tensions: Record) -> None:
    history.surge, history.heave, history.pitch = state.X, state.Z - first.Z, state.pitch
    history.wave, _ = surface_along(Seaway(model.case, model.waves, ramp_at(model.case, t), t), state.X, 0.0, 0)
    for i, line in enumerate(model.lines):
        pulled, _, _ = line_pull(model.case, line, state)
        tensions[i].tension = max(pulled.tension, 0.0)


@inlined
def _run(model: Model, first: State, setup: Setup, histories: Record, tensions: Record, checking: bool) -> _Outcome:
    """Peaks are left in the samples. The run that is `checking` has 30 times the tolerance, and finds only tensions."""
    case, step, samples, times = model.case, setup.step, setup.samples, setup.times
    duration, tolerance = case.motion_duration, case.motion_tolerance * (30 if checking else 1)
    longest = min(case.shortest_period / 4, 1.5 / max(case.heave_frequency, case.pitch_frequency))
    # Errors are measured against the highest speed so far.
    speed = 1e-4 * case.length * case.heave_frequency
    t, h, state, changed, frequency = 0.0, longest / 100, first, True, 0.0
    wet_time, steps, recorded = 0.0, 0, len(times) if checking else 0
    samples[GREATEST] = -math.inf
    _set_taut(model, state)
    while t < duration:
        if changed:
            store_slope(model, t, state, step, 0)
            sample(model, t, state, samples, 0, not checking)
            frequency, changed = _highest_frequency(model), False
            h = min(h, 1 / frequency)
        # No step may pass a moment at which the loads have a corner, or at which the peaks start to count.
        stop = duration
        for moment in (case.sea_ramp_1, case.sea_ramp_2, case.motion_settle):
            stop = moment if t < moment < stop else stop
        taken = stop - t if t + 1.001 * h >= stop else h
        error = try_step(model, t, state, taken, frequency, step) / (tolerance * speed)
        steps += 1
        if steps > _SPARE_STEPS + _MOST_STEPS * t / duration:
            return _flags.TOO_STIFF, t, wet_time
        if taken >= h or not error <= 1:
            h = min(taken * (min(max(0.85 * error**-0.2, 0.2), 4.0) if error >= 0 else 0.2), longest)
        if not error <= 1:
            continue

        # The step is kept up to the share `end`, at which the line `switched` goes slack or taut.
        end, switched = 1.0, -1
        _events.sample_step(model, t, taken, end, step, samples, not checking)
        aground = _events.first_rise(model, t, taken, step, samples, _events.KEEL_IN_SEABED)
        for i in range(len(model.lines)):
            share = _events.first_rise(model, t, taken, step, samples, line_column(i, SWITCH))
            end, switched = (share, i) if share <= end else (end, switched)
        if aground <= end:
            return _flags.AGROUND, t + aground * taken, wet_time
        if switched >= 0:
            _events.sample_step(model, t, taken, end, step, samples, not checking)
        before, after = samples[0, PITCH], samples[LAST, PITCH]
        if abs(after) > 90:
            return _flags.CAPSIZES, t + end * taken * (90 - abs(before)) / abs(after - before), wet_time

        reached = stop if end == 1 and taken == stop - t else t + end * taken
        if t >= case.motion_settle:
            _events.update_peaks(model, t, taken, end, step, samples, checking)
            wet_time += end * taken * _events.share_positive(samples, _events.WATER_ON_DECK)
            for i, line in enumerate(model.lines):
                line.impulse += end * taken * _mooring.quartic(through_step(samples, line_column(i, TENSION)), 0.0).mean
        while recorded < len(times) and times[recorded] <= reached:
            then = interpolate(step, (times[recorded] - t) / taken)
            _record(model, times[recorded], then, first, histories[recorded], tensions[recorded])
            recorded += 1
        t, state = reached, interpolate(step, end)
        speed = max(speed, abs(state.u), abs(state.w), abs(state.q) * case.gyradius)
        for i, line in enumerate(model.lines):
            # Twin lines change together.
            if i == switched or samples[LAST, line_column(i, SWITCH)] > 0:
                line.taut, changed = 1 - line.taut, True
                line.snaps += line.taut if t > case.motion_settle else 0.0
        # The last slope and the last samples of this step are the first of the next.
        for part in range(6):
            step[0, part] = step[LAST_SLOPE, part]
        for column in range(samples.shape[1]):
            samples[0, column] = samples[LAST, column]
    return 0, t, wet_time


@compiled
def simulate(
    setup: Setup, cases: Record, lines: Record, draws: Floats, found: tuple[Record, ...], flags: Flags
) -> None:
    """Run each point that has no fatal fault yet. `found` has the records of each group in `OF_A_RUN`."""
    line_results, hulls, motions, stops, histories, tensions = found
    for point, case in enumerate(cases):
        if flags[point] & _flags.FATAL:
            stops[point].stopped_at = 0.0 if flags[point] & _flags.AGROUND else math.nan
            continue
        model = Model(case, lines[point], setup.profile, setup.deck, setup.waves)
        first = State(0.0, case.start_Z, case.start_pitch, 0.0, 0.0, 0.0)
        flags[point] |= build_sea(case, draws[point], setup.waves)
        case.residual, noise = _residual(model, first), _BALANCED * case.mass
        for line in model.lines:
            noise += 100 * rounding_error(line)
        if not case.residual <= noise:
            flags[point] |= NOT_FOUND
            continue
        fault, t, wet_time = _run(model, first, setup, histories[point], tensions[point], False)
        if fault:
            flags[point], stops[point].stopped_at = fault, t
            continue
        flags[point] |= _summarise_hull(case, setup.samples, wet_time, hulls[point], motions[point])
        flags[point] |= _summarise_lines(model, setup.samples, line_results[point])
        if setup.check:
            fault, _, _ = _run(model, first, setup, histories[point], tensions[point], True)
            for i, line in enumerate(line_results[point]):
                line.peak_error = abs(setup.samples[GREATEST, line_column(i, TENSION)] - line.peak_tension)
                if fault or _mooring.peak_error_excess(line.peak_error, line.peak_tension, case.mass) > 0:
                    flags[point] |= _flags.SENSITIVE


@inlined
def _summarise_hull(case: Record, samples: Floats, wet_time: float, hull: Record, motions: Record) -> int:
    peaks = samples[GREATEST]
    hull.surge_range = peaks[_events.SURGE] + peaks[NEGATED + _events.SURGE]
    hull.heave_range = peaks[_events.HEAVE] + peaks[NEGATED + _events.HEAVE]
    hull.pitch_range = peaks[PITCH] + peaks[NEGATED + PITCH]
    hull.least_freeboard, hull.keel_clearance = -peaks[_events.WATER_ON_DECK], -peaks[_events.KEEL_IN_SEABED]
    hull.heave_period, hull.pitch_period = _mooring.period(case.heave_frequency), _mooring.period(case.pitch_frequency)
    hull.deck_wet_time, hull.start_residual = wet_time, case.residual
    added, damping = coefficients(case)
    for i, motion in enumerate(motions):
        motion.added_mass, motion.damping = added[i], damping[i]
    # The search for the moment that she touches can pass over a graze that the search for peaks finds.
    return _flags.AGROUND if hull.keel_clearance < 0 else 0


@inlined
def _summarise_lines(model: Model, samples: Floats, results: Record) -> int:
    flags, sideways, total = 0, 0.0, 0.0
    for i, line in enumerate(model.lines):
        found, column = results[i], line_column(i, TENSION)
        found.peak_tension, found.peak_time = max(samples[GREATEST, column], 0.0), samples[_events.WHEN, column]
        found.mean_tension = max(line.impulse, 0.0) / (model.case.motion_duration - model.case.motion_settle)
        found.anchor_uplift = max(samples[GREATEST, line_column(i, _events.UPLIFT)], 0.0)
        found.snaps, found.span = line.snaps, line.span
        found.utilisation = utilisation(found.peak_tension, line.breaking_load, line.safety_factor)
        if found.peak_tension > line.breaking_load:
            flags |= _flags.BREAKS
        elif found.utilisation > 1:
            flags |= _flags.OVERLOADED
        sideways += mooring.on_heading(found.mean_tension, line.heading).along_Y
        total += found.mean_tension
    return flags | (_flags.SIDE_LOAD if _mooring.side_load_excess(sideways, total) > 0 else 0)
