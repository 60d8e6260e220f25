"""Run her through time.

Each line is held slack or taut through a step, so that the equations are smooth. A step in which one changes is cut
short at that moment.
"""

import math
from typing import NamedTuple

from sheerleg._case.faults import Flags
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Codes, Floats
from sheerleg._sweep.records import Record
from sheerleg.mooring import _flags, _watch
from sheerleg.mooring._loads import grown, line_pull
from sheerleg.mooring._records import Model, State
from sheerleg.mooring._sea import field, lay_out
from sheerleg.mooring._sections import Sections
from sheerleg.mooring._start import fill_in, set_taut, start
from sheerleg.mooring._step import BEFORE, LAST_SLOPE, attempt, slope, within
from sheerleg.mooring._watch import FIRST_LINE, GREATEST, KEEL_IN_SEABED, PER_LINE, WATER_ON_DECK, WHEN, look
from sheerleg_kernels import lines as line_kernels
from sheerleg_kernels import mooring

SCALARS = {
    "surge_range": ("m", "greatest surge less the least"),
    "heave_range": ("m", "greatest heave less the least"),
    "pitch_range": ("deg", "greatest pitch less the least"),
    "least_freeboard": ("m", "least height of the deck edge above the wave, with no list"),
    "deck_wet_time": ("s", "time with the deck edge under water"),
    "keel_clearance": ("m", "least height of the hull above the seabed"),
    "heave_period": ("s", "natural period of heave"),
    "pitch_period": ("s", "natural period of pitch"),
    "start_residual": ("tf", "load left out of balance where she starts"),
}
USED = {"added_mass": ("1", "added mass, as a share of her own"), "damping": ("1/s", "linear damping")}
LINES = {
    "peak_tension": ("tf", "greatest tension at the fairlead"),
    "peak_time": ("s", "when it comes"),
    "peak_error": ("tf", "how far the peak moves with 30 times the tolerance"),
    "mean_tension": ("tf", "mean tension"),
    "snaps": ("1", "times that the line comes taut"),
    "anchor_uplift": ("tf", "greatest upward pull on the anchor"),
    "span": ("m", "horizontal distance from the fairlead to the anchor, as laid"),
    "utilisation": ("1", "peak tension times the safety factor, over the breaking load"),
}
HISTORIES = {
    "surge": ("m", "G forward of where it starts"),
    "heave": ("m", "G above where it starts"),
    "pitch": ("deg", "pitch, bow down"),
    "wave": ("m", "height of the surface at G"),
}
# A run may take this many steps, and the first of these at once.
_STEPS_AT_ONCE, _MOST_STEPS = 100_000, 20_000_000


class Room(NamedTuple):
    """Scratch space, and the times of the histories."""

    waves: Floats
    work: Floats
    seen: Floats
    times: Floats


class Results(NamedTuple):
    """For each point: when it stopped, if it did; and the rows of the tables above. Tensions end the histories."""

    stopped: Floats
    scalars: Floats
    used: Floats
    lines: Floats
    histories: Floats


@inlined
def _quickest(model: Model) -> float:
    """About the highest frequency at which she can move just now."""
    b, rate = model.barge, 0.0
    for line in model.lines:
        rate += line.taut * line.ea / line.length
    on_lines = mooring.accelerations(b.mass, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, rate, 0.0, 0.0)[0]
    return math.sqrt(on_lines + max(b.heave_frequency, b.pitch_frequency) ** 2)


@inlined
def _record(model: Model, t: float, state: State, first: State, histories: Floats, sample: int) -> None:
    b = model.barge
    histories[0, sample], histories[1, sample], histories[2, sample] = state[0], state[1] - first[1], state[2]
    histories[3, sample] = field(model.waves, b.components, grown(b, t), t, state[0], 0.0)[0]
    for i, line in enumerate(model.lines):
        histories[4 + i, sample] = max(line_pull(b, line, state)[0][2], 0.0)


@inlined
def _run(model: Model, first: State, room: Room, histories: Floats, checking: bool) -> tuple[int, float, float]:
    """The status, the time reached, and the time with the deck wet. Peaks are left in `room.seen`."""
    b, work, seen, times = model.barge, room.work, room.seen, room.times
    tolerance = b.tolerance * (30 if checking else 1)
    longest = min(b.shortest_period / 4, 1.5 / max(b.heave_frequency, b.pitch_frequency))
    # Errors are measured against the highest speed so far.
    speed = 1e-4 * b.length * b.heave_frequency
    t, h, state, changed, wet, sample, steps = 0.0, longest / 100, first, True, 0.0, len(times) * checking, 0
    frequency = 0.0
    seen[GREATEST] = -math.inf
    set_taut(model, state)
    for line in model.lines:
        line.snaps = line.impulse = 0.0
    while t < b.duration:
        if changed:
            slope(model, t, state, work, 0)
            look(model, t, state, seen, 0, not checking)
            frequency, changed = _quickest(model), False
            h = min(h, 1 / frequency)
        for part in range(6):
            work[BEFORE, part] = state[part]
        mark = b.duration
        for corner in (b.ramp_start, b.ramp_end, b.settle):
            mark = corner if t < corner < mark else mark
        taken = mark - t if t + 1.001 * h >= mark else h
        error = attempt(model, t, taken, frequency, work) / (tolerance * speed)
        steps += 1
        if steps > _STEPS_AT_ONCE + _MOST_STEPS * t / b.duration:
            return _flags.TOO_STIFF, t, wet
        if taken >= h or not error <= 1:
            h = min(taken * (min(max(0.85 * error**-0.2, 0.2), 4.0) if error >= 0 else 0.2), longest)
        if not error <= 1:
            continue

        end, switched = 1.0, -1
        for again in range(2):
            for row in range(1, 5):
                look(model, t + row / 4 * end * taken, within(work, row / 4 * end), seen, row, not checking)
            if again:
                break
            aground = _watch.first_rise(model, t, taken, work, seen, KEEL_IN_SEABED)
            for i in range(len(model.lines)):
                share = _watch.first_rise(model, t, taken, work, seen, FIRST_LINE + PER_LINE * i + _watch.SWITCH)
                end, switched = (share, i) if share <= end else (end, switched)
            if aground <= end:
                return _flags.AGROUND, t + aground * taken, wet
            if switched < 0:
                break
        if max(seen[4, 2], seen[4, 5]) > 90:
            return _flags.CAPSIZES, t + end * taken * (90 - abs(seen[0, 2])) / abs(seen[4, 2] - seen[0, 2]), wet

        reached = mark if end == 1 and taken == mark - t else t + end * taken
        if t >= b.settle:
            _watch.note_peaks(model, t, taken, end, work, seen, checking)
            wet += end * taken * _watch.share_positive(seen, WATER_ON_DECK)
            for i, line in enumerate(model.lines):
                line.impulse += end * taken * _watch.mean(seen, FIRST_LINE + PER_LINE * i)
        while sample < len(times) and times[sample] <= reached:
            _record(model, times[sample], within(work, (times[sample] - t) / taken), first, histories, sample)
            sample += 1
        t, state = reached, within(work, end)
        speed = max(speed, abs(state[3]), abs(state[4]), abs(state[5]) * b.gyradius)
        for i, line in enumerate(model.lines):
            # Twin lines change together.
            if i == switched or seen[4, FIRST_LINE + PER_LINE * i + _watch.SWITCH] > 0:
                line.taut, changed = 1 - line.taut, True
                line.snaps += line.taut * (t > b.settle)
        for part in range(6):
            work[0, part] = work[LAST_SLOPE, part]
        for column in range(seen.shape[1]):
            seen[0, column] = seen[4, column]
    return 0, t, wet


@compiled
def simulate(
    hull: Sections,
    barges: Record,
    lines: Record,
    drawn: Floats,
    check: bool,
    room: Room,
    results: Results,
    flags: Flags,
    status: Codes,
) -> None:
    seen = room.seen
    for point, b in enumerate(barges):
        if status[point]:
            continue
        model, found = Model(b, lines[point], hull.profile, hull.deck, room.waves), results.lines[point]
        fill_in(model)
        flags[point] |= lay_out(b, drawn[point], room.waves)
        first, code, doubts = start(model, room.work)
        if b.draft >= b.depth:
            code, results.stopped[point] = _flags.AGROUND, 0.0
        wet = 0.0
        for checking in (False, True):
            if code or (checking and not check):
                break
            stop, t, wet = _run(model, first, room, results.histories[point], checking)
            if stop and not checking:
                code, results.stopped[point] = stop, t
            elif checking:
                for i in range(len(model.lines)):
                    found[2, i] = abs(seen[GREATEST, FIRST_LINE + PER_LINE * i] - found[0, i])
                    doubts |= _flags.SENSITIVE * (stop != 0 or found[2, i] > 0.01 * found[0, i] + 1e-8 * b.mass)
            else:
                doubts |= _sum_up(model, seen, wet, results, point)
        status[point] = code
        flags[point] |= doubts


@inlined
def _sum_up(model: Model, seen: Floats, wet: float, results: Results, point: int) -> int:
    b, peaks, flags = model.barge, seen[GREATEST], 0
    ranges = (peaks[0] + peaks[3], peaks[1] + peaks[4], peaks[2] + peaks[5])
    periods = (2 * math.pi / b.heave_frequency, 2 * math.pi / b.pitch_frequency)
    for i, value in enumerate(ranges + (-peaks[WATER_ON_DECK], wet, -peaks[KEEL_IN_SEABED]) + periods + (b.residual,)):
        results.scalars[point, i] = value
    used = (b.added_surge, b.added_heave, b.added_pitch, b.damping_surge, b.damping_heave, b.damping_pitch)
    for i, value in enumerate(used):
        results.used[point, i // 3, i % 3] = value
    sideways = total = 0.0
    for i, line in enumerate(model.lines):
        column = FIRST_LINE + PER_LINE * i
        peak, uplift = max(peaks[column], 0.0), max(peaks[column + _watch.UPLIFT], 0.0)
        utilisation = line_kernels.utilisation(peak, line.breaking_load, line.safety_factor)
        mean = max(line.impulse, 0.0) / (b.duration - b.settle)
        for row, value in enumerate(
            (peak, seen[WHEN, column], math.nan, mean, line.snaps, uplift, line.span, utilisation)
        ):
            results.lines[point, row, i] = value
        flags |= _flags.BREAKS if peak > line.breaking_load else _flags.OVERLOADED if utilisation > 1 else 0
        sideways, total = sideways + mooring.on_heading(mean, line.heading)[1], total + mean
    return flags | _flags.SIDE_LOAD * (abs(sideways) > 0.05 * total)
