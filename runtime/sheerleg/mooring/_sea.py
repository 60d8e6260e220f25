"""Lay out a sea's waves, and sum them at a point."""

import math
from typing import Any

import numba
import numpy as np

from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg.mooring._flags import BREAKING, NOT_FREE
from sheerleg_kernels import waves as kernels

Field = tuple[float, float, float, float, float, float, float]
# `waves` holds seven rows of sums and then blocks of as many rows of constants, each row a vector's worth of waves.
LANES = 16
_BLOCK = 7 * LANES
_K, _FREQUENCY, _START, _STRENGTH, _ECHO, _SHARE = range(0, 6 * LANES, LANES)
# A spectrum is cut at these shares of its peak's frequency, which leaves out 1 % of its energy or less.
_LOWEST, _HIGHEST = 0.6, 3.0
_U = np.uint64
CALM = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


def room(components: int) -> Floats:
    return np.zeros(_BLOCK * (1 + -(-components // LANES)))


def draws(seed: float, components: int) -> Floats:
    """For each wave, where it lies in its band and its phase, from 0 to 1. PCG64's own stream never changes."""
    return (np.random.PCG64(int(seed)).random_raw((components, 2)) >> _U(11)) / 2.0**53


@inlined
def lay_out(barge: Record, drawn: Floats, waves: Floats) -> int:
    """Fill in `waves`, and return the sea's flags. Nothing is `drawn` for a regular wave."""
    count = len(drawn)
    barge.components = barge.reach = barge.curvature = barge.highest_k = barge.typical_k = 0.0
    barge.shortest_period = math.inf
    if barge.wave_height == 0:
        return 0
    peak, energy = 2 * math.pi / barge.wave_period, 0.0
    free = kernels.wavenumber(peak, barge.depth, barge.gravity)
    given = free if math.isnan(barge.wavelength) else 2 * math.pi / barge.wavelength
    for i in range(len(waves) // _BLOCK * LANES - LANES):
        at = _BLOCK * (1 + i // LANES) + i % LANES
        # Bands widen with frequency. Each wave lies at random in its band, so that the sea does not repeat.
        ratio = _LOWEST * (_HIGHEST / _LOWEST) ** ((i + drawn[i, 0]) / count) if i < count else 1.0
        waves[at + _FREQUENCY], waves[at + _START] = peak * ratio, 360 * drawn[i, 1] if i < count else 0.0
        waves[at + _K] = kernels.wavenumber(peak * ratio, barge.depth, barge.gravity) if i < count else given
        waves[at + _SHARE] = kernels.jonswap(ratio, barge.gamma) * ratio if i < count else 1.0 if i == 0 else 0.0
        energy += waves[at + _SHARE]
    for i in range(len(waves) // _BLOCK * LANES - LANES):
        at = _BLOCK * (1 + i // LANES) + i % LANES
        k, frequency, share = waves[at + _K], waves[at + _FREQUENCY], waves[at + _SHARE] / energy
        amplitude = kernels.amplitude(barge.wave_height, share) if count else barge.wave_height / 2 * share
        waves[at + _STRENGTH], waves[at + _ECHO], curvature = kernels.component(amplitude, k, barge.depth)
        barge.reach += amplitude
        barge.curvature += curvature
        barge.typical_k += share * k**4
        barge.highest_k = max(barge.highest_k, k)
        barge.shortest_period = min(barge.shortest_period, 2 * math.pi / frequency)
    barge.components, barge.typical_k = max(count, 1), barge.typical_k**0.25
    highest = kernels.highest_wave(barge.wave_height, 1000.0) if count else barge.wave_height
    breaks = highest > kernels.breaking_height(given, barge.depth)
    return (BREAKING if breaks else 0) | (NOT_FREE if abs(free / given - 1) > 0.02 else 0)


@in_loop
def field(waves: Floats, components: float, share: float, t: float, X: float, Z: float) -> Field:
    """The kernel `head` for the whole sea, grown to `share` of its height. Above Z = 0 it is the surface's."""
    if components > 1:
        return _summed(waves, share, t, X, Z)
    return _wave(waves, _U(_BLOCK), share, t, X, Z) if share else CALM


@in_loop
def surface_along(
    waves: Floats, components: float, share: float, t: float, X: float, dX: float, i: int
) -> tuple[float, float]:
    """The surface's height and slope at X + i dX. Ask for each i in turn: a regular wave's are found eight at once."""
    if components > 1 or not share:
        return field(waves, components, share, t, X + i * dX, 0.0)[:2]
    if i & 7 == 0:
        for lane in range(numba.uint64(8)):
            wave = _wave(waves, _U(_BLOCK), share, t, X + (i + numba.int64(lane)) * dX, 0.0)
            waves[lane], waves[lane + _U(LANES)] = wave[:2]
    return waves[i & 7], waves[(i & 7) + LANES]


@in_loop
def _wave(waves: Floats, at: Any, share: float, t: float, X: float, Z: float) -> Field:
    k, strength, echo = waves[at + _U(_K)], share * waves[at + _U(_STRENGTH)], waves[at + _U(_ECHO)]
    phase = kernels.phase(k, waves[at + _U(_FREQUENCY)], waves[at + _U(_START)], t, X)
    return kernels.head(phase, strength, echo, k, Z) if Z < 0 else kernels.surface(phase, strength, echo, k)


@inlined
def _summed(waves: Floats, share: float, t: float, X: float, Z: float) -> Field:
    _clear(waves)
    for block in range(_BLOCK, len(waves), _BLOCK):
        if Z < 0:
            for lane in range(numba.uint64(LANES)):
                _add(waves, lane, _wave(waves, _U(block) + lane, 1.0, t, X, Z))
        else:
            for lane in range(numba.uint64(LANES)):
                _add(waves, lane, _wave(waves, _U(block) + lane, 1.0, t, X, 0.0))
    return _totals(waves, share)


@inlined
def flow(barge: Record, waves: Floats, share: float, t: float, X: float, Z: float, length: float) -> Field:
    """The kernel `flow` for the whole sea, and a zero."""
    if share == 0:
        return CALM
    gravity, Z = barge.gravity, min(Z, 0.0)
    if barge.components == 1:
        return _flow(waves, _U(_BLOCK), share, gravity, t, X, Z, length)
    _clear(waves)
    for block in range(_BLOCK, len(waves), _BLOCK):
        for lane in range(numba.uint64(LANES)):
            _add(waves, lane, _flow(waves, _U(block) + lane, 1.0, gravity, t, X, Z, length))
    return _totals(waves, share)


@in_loop
def _flow(waves: Floats, at: Any, share: float, gravity: float, t: float, X: float, Z: float, length: float) -> Field:
    k, frequency, strength = waves[at + _U(_K)], waves[at + _U(_FREQUENCY)], share * waves[at + _U(_STRENGTH)]
    phase, half = kernels.phase(k, frequency, waves[at + _U(_START)], t, X), kernels.phase(k, 0.0, 0.0, 0.0, length / 2)
    return kernels.flow(phase, half, strength, waves[at + _U(_ECHO)], k, frequency, gravity, Z) + (0.0,)


@in_loop
def _clear(waves: Floats) -> None:
    for at in range(_BLOCK):
        waves[at] = 0.0


@in_loop
def _add(waves: Floats, lane: Any, terms: Field) -> None:
    waves[lane] += terms[0]
    waves[lane + _U(LANES)] += terms[1]
    waves[lane + _U(2 * LANES)] += terms[2]
    waves[lane + _U(3 * LANES)] += terms[3]
    waves[lane + _U(4 * LANES)] += terms[4]
    waves[lane + _U(5 * LANES)] += terms[5]
    waves[lane + _U(6 * LANES)] += terms[6]


@inlined
def _totals(waves: Floats, share: float) -> Field:
    a = b = c = d = e = f = g = 0.0
    for i in range(LANES):
        a, b, c, d = a + waves[i], b + waves[i + LANES], c + waves[i + 2 * LANES], d + waves[i + 3 * LANES]
        e, f, g = e + waves[i + 4 * LANES], f + waves[i + 5 * LANES], g + waves[i + 6 * LANES]
    return share * a, share * b, share * c, share * d, share * e, share * f, share * g
