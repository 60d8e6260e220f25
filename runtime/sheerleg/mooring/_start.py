"""Find how she floats, fill in what the case leaves out, lay the anchors, and find where she starts."""

import math
from typing import Any

import numpy as np

from sheerleg._case.faults import Flags
from sheerleg._geometry.hierarchy import Hierarchy
from sheerleg._geometry.immerse import immerse
from sheerleg._statics.afloat import NEUTRAL, balance
from sheerleg._statics.elements import ORIGIN
from sheerleg._statics.equilibrium import FOUND, descend, final_pose
from sheerleg._statics.faults import NOT_FOUND
from sheerleg._statics.loading import FROZEN, UPRIGHT, load
from sheerleg._statics.system import LIQUID, WORLD, B, System, X, Z, new_system, place_body, put
from sheerleg._statics.vessel import HULL, Ship
from sheerleg._sweep.jit import by_reference, compiled, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.mooring._flags import AGROUND, COARSE, FATAL, LISTS, TOO_SHORT, UNSTABLE
from sheerleg.mooring._lines import span_for
from sheerleg.mooring._loads import coefficients
from sheerleg.mooring._records import State, hull_point
from sheerleg_kernels import _mooring, _statics, afloat, clipping, hanging, mooring

# The rate of the spring that holds G from surging, in weights for each size.
_HOLD = 1e9


def empty_system(solid: Hierarchy, lines: int) -> System:
    """She surges, heaves and pitches. Each line has a span and a catenary, and uses one. The last link holds G."""
    sea = np.zeros(1, LIQUID)
    sea["open"] = 1
    counts: dict[str, Any] = {"forces": 2, "links": lines + 1, "spans": lines, "contacts": 1, "catenaries": lines}
    system = new_system((X, Z, B), 1e-7, 1e-11, liquids=sea, bvh=solid.for_one_thread(), **counts)
    system.spans["link"], system.spans["other"] = range(lines), WORLD
    system.contacts["link"], system.contacts["direction"] = lines, (1, 0, 0)
    return system


@compiled
def find_starts(
    ship: Ship,
    system: System,
    profile: Floats,
    weights: Record,
    tanks: Record,
    cases: Record,
    lines: Record,
    flags: Flags,
) -> None:
    """Fill in each case and its lines, up to where she starts."""
    for i, case in enumerate(cases):
        flags[i] = _float_freely(by_reference(ship), weights[i], tanks[i], case)
        if not flags[i] & FATAL:
            _set_defaults(case, profile)
            clear = case.draft < case.sea_depth
            flags[i] |= _start(by_reference(ship), by_reference(system), case, lines[i]) if clear else AGROUND


@inlined
def _float_freely(ship: Ship, weights: Record, tanks: Record, case: Record) -> int:
    """Her mass and her waterplane with no lines, from the hull's own mesh."""
    loaded = load(ship, case.density, weights, tanks, FROZEN)
    case.mass = loaded.mass
    if loaded.flags:
        return loaded.flags
    rest = balance(ship, loaded, 0.0, 0.0, True)
    if not (abs(rest.trim) < 90 and rest.gm > -NEUTRAL):
        return NOT_FOUND if math.isnan(rest.trim) else UNSTABLE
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
    return LISTS if abs(rest.gz) > NEUTRAL and _mooring.list_excess(rest.gz, rest.gm) > 0 else 0


@inlined
def keel(case: Record, profile: Floats, state: State) -> float:
    """The Z of her lowest point."""
    lowest = math.inf
    for row in range(len(profile)):
        lowest = min(lowest, hull_point(case, state, profile[row, 0], profile[row, 1]).arm_Z)
    return state.Z + lowest


@inlined
def _given(value: float, default: float) -> float:
    return default if math.isnan(value) else value


@inlined
def _set_defaults(case: Record, profile: Floats) -> None:
    """Her draft and natural frequencies, and the numbers that the case leaves out."""
    case.draft = -keel(case, profile, State(0.0, case.rest_Z, case.rest_pitch, 0.0, 0.0, 0.0))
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
def _settle(system: System, surges: bool) -> State:
    """Her rest with no waves. Its Z is NaN if there is none."""
    body, hold = system.bodies[0], system.links[-1]
    hold.two_way, hold.force, hold.rate = not surges, 0.0, 0.0 if surges else _HOLD * body.solid[0] / body.size
    found = descend(system, math.inf, False)[0] == FOUND
    place, R = final_pose(body)
    x, _, z = _statics.point(R, place, system.contacts[0].at).position
    return State(x, z if found else math.nan, hanging.attitude(R).trim, 0.0, 0.0, 0.0)


@inlined
def _cast_off(ship: Ship, system: System, case: Record) -> None:
    """Put her where the hull floats, with G at X = 0, and with no lines and no weather."""
    body, (x, _, z), weight = system.bodies[0], ship.origin, _mooring.weight(case.mass, case.gravity)
    R, cog = clipping.rotation(0.0, case.rest_pitch).rotation, (case.xg - x, 0.0, case.zg - z)
    arm_X, _, arm_Z = _statics.point(R, ORIGIN, cog).arm
    place_body(body, (-arm_X, 0.0, case.rest_Z - arm_Z), R)
    put(body.solid, afloat.add_mass((0.0, 0.0, 0.0, 0.0), weight, cog, ORIGIN).solid)
    put(system.contacts[0].at, cog)
    body.size, system.liquids[0].density = 2 * ship.half_depth, -_mooring.weight(case.density, case.gravity)
    for i, line in enumerate(system.catenaries):
        line.weight, system.links[i].rate, system.links[i].force = 0.0, 0.0, 0.0
        # The last point's lengths would set the solver's scales, and so the last digits of this one.
        line.length = system.links[i].rest = 0.0
        put(line.force, ORIGIN)
        put(line.spring, ORIGIN + ORIGIN)
        put(system.spans[i].at, ORIGIN)
        put(system.spans[i].other_at, (0.0, 0.0, -case.sea_depth - body.size))
    wind, current = system.forces[0], system.forces[1]
    put(wind.at, (case.xg - x, 0.0, case.wind_centre - z))
    put(current.at, (case.middle - x, 0.0, case.drag_z - z))
    wind.force[X] = current.force[X] = 0.0


@inlined
def _start(ship: Ship, system: System, case: Record, lines: Record) -> int:
    """Lay the anchors, and find where she starts, which then becomes X = 0. Returns flags."""
    _cast_off(ship, system, case)
    state, body = _settle(system, False), system.bodies[0]
    heave, pitch = body.pivots[Z], body.pivots[B] * body.size**2
    excess = _mooring.stiffness_excess(heave, pitch, case.mass, case.density, case.gravity, case.area, case.gml)
    for i, line in enumerate(lines):
        fairlead = hull_point(case, state, line.fairlead_x, line.fairlead_z)
        height = case.sea_depth + state.Z + fairlead.arm_Z
        if math.isnan(line.span):
            if line.length < height:
                return TOO_SHORT
            line.span = span_for(line, height, _given(line.pretension, 0.0))
        ahead, line.abeam = mooring.on_heading(line.span, line.heading)
        line.anchor = fairlead.arm_X + ahead
        span, chain, link = system.spans[i], system.catenaries[i], system.links[i]
        put(span.at, (line.fairlead_x - ship.origin[0], 0.0, line.fairlead_z - ship.origin[2]))
        put(span.other_at, (line.anchor, line.abeam, -case.sea_depth))
        put(chain.at, span.at)
        put(chain.anchor, span.other_at)
        chain.length, chain.weight, chain.ea, chain.H = line.length, line.weight, line.ea, 0.0
        link.rest, link.rate = line.length, _mooring.line_stiffness(line.ea, line.length) * math.isnan(line.weight)
    if case.starts_steady:
        area = case.wind_drag * case.wind_area
        system.forces[0].force[X] = (
            _mooring.wind_force(case.air_density, area, case.wind_speed) if case.wind_speed else 0.0
        )
        system.forces[1].force[X] = mooring.drag(
            case.density, case.current_drag * case.current_area, -case.current_speed
        )
    state = _settle(system, case.starts_steady > 0)
    case.start_Z, case.start_pitch = state.Z, state.pitch
    for line in lines:
        line.anchor -= state.X
    return NOT_FOUND if math.isnan(state.Z) else COARSE if excess > 0 else 0
