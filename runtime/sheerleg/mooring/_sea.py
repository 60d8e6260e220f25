"""Build a sea's waves, and sum them at a point.

They are stored so that the sums vectorise: in blocks of seven rows, with one wave in each of a row's `LANES`. The first
block is scratch space for the sums. In each other one, the rows are the waves' constants.
"""

import math
from typing import Any, NamedTuple

import numba
import numpy as np

from sheerleg._geometry.immerse import Three
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.mooring._flags import BREAKING, IN_RAMP, NOT_FREE
from sheerleg_kernels import _mooring
from sheerleg_kernels import waves as kernels

# The results of the kernel `head`: the head, its slopes along X and Z, and four integrals of it.
Field = tuple[float, float, float, float, float, float, float]
CALM = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
LANES = 16
_BLOCK = 7 * LANES
_K, _FREQUENCY, _START, _STRENGTH, _SEABED, _ENERGY = range(0, 6 * LANES, LANES)
# An unsigned index needs no check for a negative value, which would stop a loop from vectorising.
_U = np.uint64


class Seaway(NamedTuple):
    """The sea at the time `t`, when the waves have the share `ramp` of their full height.

    Each user builds its own, since Numba cannot return a tuple that holds a record.
    """

    case: Record
    waves: Floats
    ramp: float
    t: float


def blank_waves(components: int) -> Floats:
    return np.zeros(_BLOCK * (1 + -(-components // LANES)))


def random_draws(seed: float, components: int) -> Floats:
    """For each wave, where it lies in its band and its phase, from 0 to 1. PCG64's own stream never changes."""
    return (np.random.PCG64(int(seed)).random_raw((components, 2)) >> _U(11)) / 2.0**53


@inlined
def build_sea(case: Record, draws: Floats, waves: Floats) -> int:
    """Fill in `waves`, and return the sea's flags. A regular wave has no `draws`."""
    count, height, depth, case.shortest_period = len(draws), case.sea_wave_height, case.sea_depth, math.inf
    if height == 0:
        return 0
    peak, total = _mooring.angular_frequency(case.sea_wave_period), 0.0
    free_k = kernels.wavenumber(peak, depth, case.gravity)
    peak_k = free_k if math.isnan(case.sea_wavelength) else _mooring.wavenumber_of_length(case.sea_wavelength)
    for i in range(len(waves) // _BLOCK * LANES - LANES):
        # Spare lanes hold waves with no energy.
        k, frequency, start, energy = peak_k, peak, 0.0, 1.0 if i == 0 else 0.0
        if i < count:
            # Each wave lies at random in its band, so that the sea does not repeat.
            frequency, start, energy = _mooring.band((i + draws[i, 0]) / count, draws[i, 1], peak, case.sea_gamma)
            k = kernels.wavenumber(frequency, depth, case.gravity)
        at = _BLOCK * (1 + i // LANES) + i % LANES
        waves[at + _K], waves[at + _FREQUENCY], waves[at + _START], waves[at + _ENERGY] = k, frequency, start, energy
        total += energy
        case.highest_k = max(case.highest_k, k)
        case.shortest_period = min(case.shortest_period, _mooring.period(frequency))
    for i in range(len(waves) // _BLOCK * LANES - LANES):
        at = _BLOCK * (1 + i // LANES) + i % LANES
        k, share = waves[at + _K], waves[at + _ENERGY] / total
        amplitude = kernels.amplitude(height, share) if count else _mooring.regular_amplitude(height) * share
        waves[at + _STRENGTH], waves[at + _SEABED], curvature = kernels.component(amplitude, k, depth)
        case.max_crest += amplitude
        case.curvature += curvature
        case.typical_k += share * k**4
    case.components, case.typical_k = max(count, 1), case.typical_k**0.25
    highest = _mooring.storm_height(height) if count else height
    flags = BREAKING if highest > kernels.breaking_height(peak_k, depth) else 0
    flags |= NOT_FREE if _mooring.wavenumber_excess(peak_k, free_k) > 0 else 0
    return flags | (IN_RAMP if case.sea_ramp_2 >= case.motion_duration else 0)


@in_loop
def ramp_at(case: Record, t: float) -> float:
    return kernels.ramp(t, case.sea_ramp_1, case.sea_ramp_2) if case.components else 0.0


@in_loop
def field(sea: Seaway, X: float, Z: float) -> Field:
    """The kernel `head` for the whole sea. Above Z = 0 it is the surface's."""
    if sea.case.components > 1:
        return _summed_field(sea.waves, sea.ramp, sea.t, X, Z)
    return _one_field(sea.waves, _U(_BLOCK), sea.ramp, sea.t, X, Z) if sea.ramp else CALM


@in_loop
def surface_along(sea: Seaway, X: float, dX: float, i: int) -> tuple[float, float]:
    """The surface's height and slope at X + i dX. Ask for each i in turn: a regular wave's are found eight at once."""
    case, waves, ramp, t = sea
    if case.components > 1 or not ramp:
        return field(sea, X + i * dX, 0.0)[:2]
    if i & 7 == 0:
        for lane in range(numba.uint64(8)):
            wave = _one_field(waves, _U(_BLOCK), ramp, t, X + (i + numba.int64(lane)) * dX, 0.0)
            waves[lane], waves[lane + _U(LANES)] = wave[:2]
    return waves[i & 7], waves[(i & 7) + LANES]


@in_loop
def _one_field(waves: Floats, at: Any, ramp: float, t: float, X: float, Z: float) -> Field:
    k, strength, seabed = waves[at + _U(_K)], ramp * waves[at + _U(_STRENGTH)], waves[at + _U(_SEABED)]
    phase = kernels.phase(k, waves[at + _U(_FREQUENCY)], waves[at + _U(_START)], t, X)
    return kernels.head(phase, strength, seabed, k, Z) if Z < 0 else kernels.surface(phase, strength, seabed, k)


@inlined
def _summed_field(waves: Floats, ramp: float, t: float, X: float, Z: float) -> Field:
    waves[:_BLOCK] = 0.0
    for block in range(_BLOCK, len(waves), _BLOCK):
        # Tested outside the loop over the lanes, so that it vectorises.
        if Z < 0:
            for lane in range(numba.uint64(LANES)):
                _add_to_lane(waves, lane, _one_field(waves, _U(block) + lane, 1.0, t, X, Z))
        else:
            for lane in range(numba.uint64(LANES)):
                _add_to_lane(waves, lane, _one_field(waves, _U(block) + lane, 1.0, t, X, 0.0))
    return _totals(waves, ramp)


@inlined
def flow(sea: Seaway, X: float, Z: float, length: float) -> tuple[Three, Three]:
    """The kernel `flow` for the whole sea: the water's velocities in surge, heave and pitch, and their rates."""
    case, waves, ramp, t = sea
    gravity, Z = case.gravity, min(Z, 0.0)
    if ramp == 0 or not case.froude_krylov:
        found = CALM
    elif case.components == 1:
        found = _one_flow(waves, _U(_BLOCK), ramp, gravity, t, X, Z, length)
    else:
        waves[:_BLOCK] = 0.0
        for block in range(_BLOCK, len(waves), _BLOCK):
            for lane in range(numba.uint64(LANES)):
                _add_to_lane(waves, lane, _one_flow(waves, _U(block) + lane, 1.0, gravity, t, X, Z, length))
        found = _totals(waves, ramp)
    return found[:3], found[3:6]


@in_loop
def _one_flow(waves: Floats, at: Any, ramp: float, g: float, t: float, X: float, Z: float, length: float) -> Field:
    """A zero is added, so that it can be summed as a field is."""
    k, frequency, strength = waves[at + _U(_K)], waves[at + _U(_FREQUENCY)], ramp * waves[at + _U(_STRENGTH)]
    phase, half = kernels.phase(k, frequency, waves[at + _U(_START)], t, X), kernels.phase(k, 0.0, 0.0, 0.0, length / 2)
    return kernels.flow(phase, half, strength, waves[at + _U(_SEABED)], k, frequency, g, Z) + (0.0,)


@in_loop
def _add_to_lane(waves: Floats, lane: Any, terms: Field) -> None:
    for row in range(7):
        waves[lane + _U(row * LANES)] += terms[row]


@inlined
def _totals(waves: Floats, ramp: float) -> Field:
    a = b = c = d = e = f = g = 0.0
    for i in range(LANES):
        a, b, c, d = a + waves[i], b + waves[i + LANES], c + waves[i + 2 * LANES], d + waves[i + 3 * LANES]
        e, f, g = e + waves[i + 4 * LANES], f + waves[i + 5 * LANES], g + waves[i + 6 * LANES]
    return ramp * a, ramp * b, ramp * c, ramp * d, ramp * e, ramp * f, ramp * g
