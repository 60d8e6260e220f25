"""Sum the loads on her."""

import numpy as np

from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record
from sheerleg.mooring._lines import Pull, pull
from sheerleg.mooring._pressure import pressure
from sheerleg.mooring._records import Model, State, Three
from sheerleg.mooring._sea import flow
from sheerleg_kernels import mooring
from sheerleg_kernels.waves import ramp

# The water's drag is summed over the waterline by Gauss's rule.
_PLACES, _SHARES = (part / 2 for part in np.polynomial.legendre.leggauss(4))


@in_loop
def grown(barge: Record, t: float) -> float:
    return ramp(t, barge.ramp_start, barge.ramp_end) if barge.components else 0.0


@in_loop
def line_pull(barge: Record, line: Record, state: State) -> tuple[Pull, Three]:
    """A line's pull; and the arm of its fairlead, with the share of H that is along X."""
    arm_X, arm_Z, u, w = mooring.carried(*(state[2:] + (line.x, line.z, barge.xg, barge.zg)))
    span, span_rate, forward = mooring.lead(line.anchor - state[0] - arm_X, line.abeam, u)
    return pull(line, span, barge.depth + state[1] + arm_Z, span_rate, w), (arm_X, arm_Z, forward)


@inlined
def net_load(model: Model, t: float, state: State) -> Three:
    barge, load = model.barge, (0.0, 0.0, 0.0)
    share = grown(barge, t)
    for line in model.lines:
        (H, V, _, _, _), (arm_X, arm_Z, forward) = line_pull(barge, line, state)
        load = mooring.point_load(*(load + (arm_X, arm_Z, H * forward, -V)))
    if barge.wind_speed:
        arm = mooring.carried(*(state[2:] + (barge.xg, barge.wind_centre, barge.xg, barge.zg)))
        wind = mooring.drag(barge.air_density / 1000, barge.wind_drag * barge.wind_area, -barge.wind_speed)
        load = mooring.point_load(*(load + (arm[0], arm[1], barge.weather * wind, 0.0)))
    for i in range(len(_PLACES) if barge.current_drag or barge.heave_drag else 0):
        point = (barge.middle + _PLACES[i] * barge.length, barge.drag_z, barge.xg, barge.zg)
        arm_X, arm_Z, u, w = mooring.carried(*(state[2:] + point))
        X, Z = state[0] + arm_X, state[1] + arm_Z
        orbit = flow(barge, model.waves, barge.pushes * share, t, X, Z, _SHARES[i] * barge.length)
        through = orbit[0] - barge.weather * barge.current_speed - u
        along = mooring.drag(barge.density, _SHARES[i] * barge.current_drag * barge.current_area, through)
        up = mooring.drag(barge.density, _SHARES[i] * barge.heave_drag * barge.area, orbit[1] - w)
        load = mooring.point_load(*(load + (arm_X, arm_Z, along, up)))
    heads = pressure(barge, model.profile, model.waves, share, t, state)
    return mooring.net_load(*((barge.mass, barge.density, barge.gravity) + heads + load))


@inlined
def accelerations(model: Model, t: float, state: State) -> Three:
    b = model.barge
    added = (b.added_surge, b.added_heave, b.added_pitch)
    damping = (b.damping_surge, b.damping_heave, b.damping_pitch)
    own = mooring.accelerations(*((b.mass, b.gyradius) + added + damping + state[3:] + net_load(model, t, state)))
    if not b.relative:
        return own
    water = flow(b, model.waves, grown(b, t), t, state[0] + b.middle - b.xg, -b.mean_draft, b.length)
    gain = mooring.carried_along(*(added + damping + water[:6]))
    return own[0] + gain[0], own[1] + gain[1], own[2] + gain[2]
