"""The equations of motion: the loads of the lines, wind, drag and water, and the accelerations that they give."""

from typing import Any

import numpy as np

from sheerleg._geometry.immerse import Three
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record
from sheerleg.mooring._lines import pull
from sheerleg.mooring._pressure import pressure
from sheerleg.mooring._records import Model, State, hull_point
from sheerleg.mooring._sea import Seaway, flow, ramp_at
from sheerleg_kernels import _mooring, mooring

# The water's drag is summed over the waterline by Gauss-Legendre quadrature.
_PLACES, _SHARES = (part / 2 for part in np.polynomial.legendre.leggauss(4))


@in_loop
def line_pull(case: Record, line: Record, state: State) -> tuple[Any, tuple[float, float], float]:
    """A line's `pull`, the arm of its fairlead, and the share of H that is along X."""
    fairlead = hull_point(case, state, line.fairlead_x, line.fairlead_z)
    lead = mooring.lead(line.anchor - state.X - fairlead.arm_X, line.abeam, fairlead.point_u)
    height = case.sea_depth + state.Z + fairlead.arm_Z
    return pull(line, lead.span, height, (lead.span_rate, fairlead.point_w)), fairlead.arm, lead.forward


@inlined
def net_load(model: Model, t: float, state: State) -> Three:
    """The force along X and Z, and the moment about G."""
    case, sea, load = model.case, Seaway(model.case, model.waves, ramp_at(model.case, t), t), (0.0, 0.0, 0.0)
    for line in model.lines:
        pulled, arm, forward = line_pull(case, line, state)
        load = mooring.point_load(load, arm, (pulled.H * forward, -pulled.V))
    if case.wind_speed:
        wind = _mooring.wind_force(case.air_density, case.wind_drag * case.wind_area, case.wind_speed)
        centre = hull_point(case, state, case.xg, case.wind_centre)
        load = mooring.point_load(load, centre.arm, (case.weather * wind, 0.0))
    for i in range(len(_PLACES) if case.current_drag or case.motion_heave_drag else 0):
        point, share = hull_point(case, state, case.middle + _PLACES[i] * case.length, case.drag_z), _SHARES[i]
        (water_u, water_w, _), _ = flow(sea, state.X + point.arm_X, state.Z + point.arm_Z, share * case.length)
        past_hull = water_u - case.weather * case.current_speed - point.point_u
        along = mooring.drag(case.density, share * case.current_drag * case.current_area, past_hull)
        up = mooring.drag(case.density, share * case.motion_heave_drag * case.area, water_w - point.point_w)
        load = mooring.point_load(load, point.arm, (along, up))
    return mooring.net_load(case.mass, case.density, case.gravity, pressure(sea, model.profile, state), load)


@in_loop
def coefficients(case: Record) -> tuple[Three, Three]:
    """Her added mass and her damping, each in surge, heave and pitch."""
    added = case.motion_added_mass_surge, case.motion_added_mass_heave, case.motion_added_mass_pitch
    return added, (case.motion_damping_surge, case.motion_damping_heave, case.motion_damping_pitch)


@inlined
def accelerations(model: Model, t: float, state: State) -> Three:
    case, load = model.case, net_load(model, t, state)
    added, damping = coefficients(case)
    own = mooring.accelerations(case.mass, case.gyradius, added, damping, (state.u, state.w, state.q), load)
    if not case.relative:
        return own
    sea = Seaway(case, model.waves, ramp_at(case, t), t)
    water, rates = flow(sea, state.X + case.middle - case.xg, -case.mean_draft, case.length)
    gain = mooring.carried_along(added, damping, water, rates)
    return own.du + gain.du, own.dw + gain.dw, own.dq + gain.dq
