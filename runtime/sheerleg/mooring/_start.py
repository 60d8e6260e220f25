"""Float her, fill in what the case leaves out, lay the anchors, and find where she starts."""

import math

from sheerleg._case.faults import Flags
from sheerleg._geometry.immerse import immerse
from sheerleg._statics.afloat import NEUTRAL, balance
from sheerleg._statics.faults import NOT_FOUND
from sheerleg._statics.linear import downhill
from sheerleg._statics.loading import FROZEN, load
from sheerleg._statics.vessel import HULL, Ship
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Codes, Floats
from sheerleg._sweep.records import Record
from sheerleg.mooring._flags import COARSE, LISTS, TOO_SHORT, UNSTABLE
from sheerleg.mooring._lines import noise, span_for
from sheerleg.mooring._loads import line_pull, net_load
from sheerleg.mooring._records import Model, State, Three
from sheerleg_kernels import afloat, clipping, mooring
from sheerleg_kernels._support import sind


@compiled
def float_her(ship: Ship, weights: Floats, tanks: Floats, barges: Record, flags: Flags, status: Codes) -> None:
    """Her mass and her waterplane, from the hull's own mesh."""
    for i, b in enumerate(barges):
        loaded = load(ship, b.density, weights[i], tanks[i], FROZEN)
        b.mass, status[i] = loaded.mass, loaded.flags
        if loaded.flags:
            continue
        rest = balance(ship, loaded, 0.0, 0.0, True)
        if not (abs(rest.trim) < 90 and rest.gm > -NEUTRAL):
            status[i] = NOT_FOUND if math.isnan(rest.trim) else UNSTABLE
            continue
        flags[i] = LISTS * (abs(rest.gz) > max(rest.gm * sind(2.0), NEUTRAL))
        R, level = clipping.rotation(0.0, 0.0), rest.level
        b.xg, _, b.zg = afloat.ship_point(*(R + loaded.solid + ship.origin))
        R = clipping.rotation(0.0, rest.trim)
        wet = immerse(ship.bvh, HULL, R, level)
        arm = mooring.carried(rest.trim, 0.0, 0.0, 0.0, b.xg, b.zg, ship.origin[0], ship.origin[2])
        b.rest_Z, b.rest_pitch, b.area, b.gml = arm[1] - level, rest.trim, wet.waterplane[0], rest.gml
        b.mean_draft = wet.volume / b.area
        b.length, _, middle = mooring.rectangle(*wet.waterplane)
        b.middle = afloat.ship_point(*(R + (1.0, middle, 0.0, level) + ship.origin))[0]
        b.drag_z = afloat.ship_point(*(R + (wet.volume,) + wet.moment + ship.origin))[2]


@inlined
def keel(model: Model, state: State) -> float:
    """The Z of her lowest point."""
    b, profile, lowest = model.barge, model.profile, math.inf
    for row in range(len(profile)):
        lowest = min(lowest, mooring.carried(state[2], 0.0, 0.0, 0.0, profile[row, 0], profile[row, 1], b.xg, b.zg)[1])
    return state[1] + lowest


@inlined
def _given(value: float, default: float) -> float:
    return default if math.isnan(value) else value


@inlined
def fill_in(model: Model) -> None:
    b = model.barge
    breadth, b.draft = b.area / b.length, -keel(model, (0.0, b.rest_Z, b.rest_pitch, 0.0, 0.0, 0.0))
    b.wind_speed, b.wind_centre = _given(b.wind_speed, 0.0), _given(b.wind_centre, b.zg)
    b.current_speed, b.current_drag = _given(b.current_speed, 0.0), _given(b.current_drag, 0.0)
    b.current_area = _given(b.current_area, breadth * b.draft)
    if math.isnan(b.added_surge):
        b.added_surge, b.added_heave, b.added_pitch = mooring.added_mass(
            b.mass, b.gyradius, b.density, b.length, breadth
        )
    b.heave_frequency, b.pitch_frequency = mooring.natural_frequencies(
        b.mass, b.gyradius, b.added_surge, b.added_heave, b.added_pitch, b.density, b.gravity, b.area, b.gml
    )
    if math.isnan(b.damping_surge):
        b.damping_surge, b.damping_heave, b.damping_pitch = mooring.damping(
            b.heave_frequency, b.pitch_frequency, b.length, b.gravity
        )


@inlined
def set_taut(model: Model, state: State) -> None:
    for line in model.lines:
        line.taut = 0.0
        line.taut = 1.0 if line_pull(model.barge, line, state)[0][4] > -noise(line) else 0.0


@inlined
def _state(b: Record, place: Three) -> State:
    return place[0], place[1], math.degrees(place[2] / b.gyradius), 0.0, 0.0, 0.0


@inlined
def _imbalance(model: Model, place: Three, step: Three, share: float) -> Three:
    """Statics are solved in three lengths and three forces: the third of each is scaled by the gyradius."""
    b = model.barge
    state = _state(b, (place[0] + share * step[0], place[1] + share * step[1], place[2] + share * step[2]))
    set_taut(model, state)
    F_X, F_Z, M = net_load(model, -1.0, state)
    return F_X * b.weather, F_Z, M / b.gyradius


@inlined
def _dot(a: Three, b: Three) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _settle(model: Model, place: Three, system: Floats) -> tuple[Three, float, float]:
    """Her rest with no waves, and her stiffness there in heave and pitch. She keeps her X unless there is weather."""
    b, free = model.barge, model.barge.weather
    nudge, farthest = 1e-8 * b.length, b.length
    for line in model.lines:
        farthest = max(farthest, line.length)
    for _ in range(400):
        force = _imbalance(model, place, place, 0.0)
        for i in range(3):
            moved = _imbalance(model, place, (1.0 * (i == 0), 1.0 * (i == 1), 1.0 * (i == 2)), -nudge)
            for j in range(3):
                system[i, j] = (moved[j] - force[j]) / nudge
            system[3, i] = force[i]
        heave, pitch = system[1, 1], system[2, 2] - system[2, 1] ** 2 / system[1, 1]
        b.residual = math.sqrt(_dot(force, force))
        if b.residual < 1e-12 * b.mass:
            return place, heave, pitch
        downhill(system, 3, 1e-9 * b.mass / b.length)
        step = (free * system[3, 0], system[3, 1], system[3, 2])
        low, high = 0.0, 1 / max(1.0, 4 * abs(step[0]) / farthest, 4 * math.hypot(step[1], step[2]) / b.draft)
        share, pushed = high, _dot(force, step)
        # A step may bring a line taut. Halve it down to where the load along it has all but gone.
        for _ in range(60):
            left = _dot(_imbalance(model, place, step, share), step)
            if abs(left) < 0.3 * pushed or (left > 0 and share == high):
                break
            low, high = (share, high) if left > 0 else (low, share)
            share = (low + high) / 2
        place = (place[0] + share * step[0], place[1] + share * step[1], place[2] + share * step[2])
        if _dot(step, step) < (1e-11 * b.length) ** 2:
            return place, heave, pitch
    return (math.nan, math.nan, math.nan), math.nan, math.nan


@inlined
def start(model: Model, system: Floats) -> tuple[State, int, int]:
    """Where she starts, with X = 0; a status; and flags."""
    b = model.barge
    b.weather = 0.0
    alone = Model(b, model.lines[:0], model.profile, model.deck, model.waves)
    place, heave, pitch = _settle(alone, (0.0, b.rest_Z, math.radians(b.rest_pitch) * b.gyradius), system)
    nothing = (0.0, 0.0, 0.0)
    exact = mooring.net_load(*((0.0, b.density, b.gravity, 0.0, b.area, b.mass * b.gml / b.density) + nothing))
    flags = COARSE * (max(abs(heave / exact[1] - 1), abs(pitch * b.gyradius**2 / exact[2] - 1)) > 0.03)
    state = _state(b, place)
    for line in model.lines:
        arm = mooring.carried(*(state[2:] + (line.x, line.z, b.xg, b.zg)))
        height = b.depth + state[1] + arm[1]
        if math.isnan(line.span):
            if line.length < height:
                return state, TOO_SHORT, flags
            line.span = span_for(line, height, _given(line.pretension, 0.0))
        ahead, line.abeam = mooring.on_heading(line.span, line.heading)
        line.anchor = arm[0] + ahead
    b.weather = b.steady
    state = _state(b, _settle(model, place, system)[0])
    b.weather = 1.0
    for line in model.lines:
        line.anchor -= state[0]
    return (0.0,) + state[1:], NOT_FOUND * math.isnan(state[1]), flags
