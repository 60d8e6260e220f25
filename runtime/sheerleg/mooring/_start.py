"""Find how she floats, fill in what the case leaves out, lay the anchors, and find where she starts."""

import math

from sheerleg._case.faults import Flags
from sheerleg._geometry.immerse import Three, immerse
from sheerleg._statics.afloat import NEUTRAL, balance
from sheerleg._statics.faults import NOT_FOUND
from sheerleg._statics.linear import downhill
from sheerleg._statics.loading import FROZEN, UPRIGHT, load
from sheerleg._statics.vessel import HULL, Ship
from sheerleg._sweep.jit import compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.mooring._flags import COARSE, LISTS, TOO_SHORT, UNSTABLE
from sheerleg.mooring._lines import rounding_error, span_for
from sheerleg.mooring._loads import coefficients, line_pull, net_load
from sheerleg.mooring._records import Model, State, hull_point
from sheerleg_kernels import _mooring, afloat, clipping, mooring


@compiled
def float_freely(ship: Ship, weights: Record, tanks: Record, cases: Record, flags: Flags) -> None:
    """Her mass and her waterplane with no lines, from the hull's own mesh."""
    for i, case in enumerate(cases):
        loaded = load(ship, case.density, weights[i], tanks[i], FROZEN)
        case.mass, flags[i] = loaded.mass, loaded.flags
        if loaded.flags:
            continue
        rest = balance(ship, loaded, 0.0, 0.0, True)
        if not (abs(rest.trim) < 90 and rest.gm > -NEUTRAL):
            flags[i] = NOT_FOUND if math.isnan(rest.trim) else UNSTABLE
            continue
        if abs(rest.gz) > NEUTRAL and _mooring.list_excess(rest.gz, rest.gm) > 0:
            flags[i] = LISTS
        case.xg, _, case.zg = afloat.ship_point(UPRIGHT, loaded.solid[0], loaded.solid[1:], ship.origin)
        case.gyradius = _given(case.motion_pitch_gyradius, _mooring.default_gyradius(2 * ship.half_length))
        R = clipping.rotation(0.0, rest.trim)
        wet = immerse(ship.bvh, HULL, R, rest.level)
        cog = mooring.carried(rest.trim, (0.0, 0.0, 0.0), (case.xg, case.zg), ship.origin[::2])
        case.rest_Z, case.rest_pitch, case.gml = cog.arm_Z - rest.level, rest.trim, rest.gml
        case.area = wet.waterplane[0]
        case.mean_draft = _mooring.mean_draft(wet.volume, case.area)
        case.length, case.breadth, middle = mooring.rectangle(wet.waterplane)
        case.middle = afloat.ship_point(R, 1.0, (middle, 0.0, rest.level), ship.origin).x
        case.drag_z = afloat.ship_point(R, wet.volume, wet.moment, ship.origin).z


@inlined
def keel(model: Model, state: State) -> float:
    """The Z of her lowest point."""
    profile, lowest = model.profile, math.inf
    for row in range(len(profile)):
        lowest = min(lowest, hull_point(model.case, state, profile[row, 0], profile[row, 1]).arm_Z)
    return state.Z + lowest


@inlined
def _given(value: float, default: float) -> float:
    return default if math.isnan(value) else value


@inlined
def set_defaults(model: Model) -> None:
    """Her draft and natural frequencies, and the numbers that the case leaves out."""
    case = model.case
    case.draft = -keel(model, State(0.0, case.rest_Z, case.rest_pitch, 0.0, 0.0, 0.0))
    case.wind_speed, case.wind_centre = _given(case.wind_speed, 0.0), _given(case.wind_centre, case.zg)
    case.current_speed, case.current_drag = _given(case.current_speed, 0.0), _given(case.current_drag, 0.0)
    case.current_area = _given(case.current_area, _mooring.frontal_area(case.area, case.length, case.draft))
    added, _ = coefficients(case)
    if math.isnan(case.motion_added_mass_surge):
        added = mooring.added_mass(case.mass, case.gyradius, case.density, case.length, case.breadth)
        case.motion_added_mass_surge, case.motion_added_mass_heave, case.motion_added_mass_pitch = added
    case.heave_frequency, case.pitch_frequency = mooring.natural_frequencies(
        case.mass, case.gyradius, added, case.density, case.gravity, case.area, case.gml
    )
    if math.isnan(case.motion_damping_surge):
        damping = mooring.damping((case.heave_frequency, case.pitch_frequency), case.length, case.gravity)
        case.motion_damping_surge, case.motion_damping_heave, case.motion_damping_pitch = damping


@inlined
def set_taut(model: Model, state: State) -> None:
    for line in model.lines:
        line.taut = 0.0
        pulled, _, _ = line_pull(model.case, line, state)
        line.taut = 1.0 if pulled.tautness > -rounding_error(line) else 0.0


@inlined
def _state(b: Record, place: Three) -> State:
    return State(place[0], place[1], math.degrees(place[2] / b.gyradius), 0.0, 0.0, 0.0)


@inlined
def _imbalance(model: Model, place: Three, step: Three, share: float) -> Three:
    """Statics are solved in three lengths and three forces: the third of each is scaled by the gyradius."""
    b = model.case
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
    b, free = model.case, model.case.weather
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
def start(model: Model, system: Floats) -> tuple[State, int]:
    """Lay the anchors. Return where she starts, with X = 0, and flags."""
    case = model.case
    case.weather = 0.0
    unmoored = Model(case, model.lines[:0], model.profile, model.deck, model.waves)
    place, heave, pitch = _settle(unmoored, (0.0, case.rest_Z, math.radians(case.rest_pitch) * case.gyradius), system)
    state, pitch = _state(case, place), pitch * case.gyradius**2
    excess = _mooring.stiffness_excess(heave, pitch, case.mass, case.density, case.gravity, case.area, case.gml)
    for line in model.lines:
        fairlead = hull_point(case, state, line.fairlead_x, line.fairlead_z)
        height = case.sea_depth + state.Z + fairlead.arm_Z
        if math.isnan(line.span):
            if line.length < height:
                return state, TOO_SHORT
            line.span = span_for(line, height, _given(line.pretension, 0.0))
        ahead, line.abeam = mooring.on_heading(line.span, line.heading)
        line.anchor = fairlead.arm_X + ahead
    case.weather = case.starts_steady
    state = _state(case, _settle(model, place, system)[0])
    case.weather = 1.0
    for line in model.lines:
        line.anchor -= state.X
    flags = NOT_FOUND if math.isnan(state.Z) else COARSE if excess > 0 else 0
    return State(0.0, state.Z, state.pitch, 0.0, 0.0, 0.0), flags
