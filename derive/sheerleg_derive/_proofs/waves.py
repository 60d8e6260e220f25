"""Proofs of `models.waves`."""

from collections.abc import Sequence

from sympy import (
    EulerGamma,
    Expr,
    Matrix,
    Poly,
    Rational,
    S,
    cos,
    cosh,
    diag,
    diff,
    exp,
    log,
    pi,
    sin,
    sqrt,
    tanh,
    zeta,
)

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import PORT, not_negative, rate, unbalanced, vector
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import waves


def _decay(k: Expr, depth: Expr, Z: Expr) -> Expr:
    """The harmonic function's fall with depth, for which no water passes through the seabed."""
    return cosh(k * (Z + depth)) / cosh(k * depth)


def _constants(amplitude: Expr, k: Expr, depth: Expr) -> dict[str, Expr]:
    return {"strength": amplitude / (1 + exp(-2 * k * depth)), "echo": exp(-2 * k * depth)}


@proof(waves.dispersion, "it is Newton's step on the free surface's condition")
def _(at: Subject, k: Expr, frequency: Expr, depth: Expr, gravity: Expr, t: Expr, Z: Expr) -> Residuals:
    potential = _decay(k, depth, Z) * cos(frequency * t)
    condition = rate(potential.diff(t, 2) + gravity * potential.diff(Z), [t, Z])
    yield condition + condition.diff(k) * (at().better - k)


@proof(waves.wavenumber, "it meets the free surface's condition")
def _(at: Subject, frequency: Expr, depth: Expr, gravity: Expr, t: Expr, Z: Expr) -> Residuals:
    potential = _decay(at().k, depth, Z) * cos(frequency * t)
    yield rate(potential.diff(t, 2) + gravity * potential.diff(Z), [t, Z])


@proof(waves.breaking_height, "its steepness is 0.142 tanh(k depth)")
def _(at: Subject, wavelength: Expr, depth: Expr) -> Residuals:
    yield 1000 * at(k=2 * pi / wavelength).height / wavelength - 142 * tanh(2 * pi * depth / wavelength)


@proof(waves.highest_wave, "by Rayleigh's distribution, one wave in so many is higher", positive="ratio")
def _(at: Subject, height: Expr, ratio: Expr) -> Residuals:
    yield at(waves=exp(2 * ratio**2)).highest - ratio * height


@proof(
    waves.jonswap,
    "it is gamma times the developed sea's at the peak, and falls off over widths of 0.07 and 0.09",
    positive="gamma",
)
def _(at: Subject, gamma: Expr) -> Residuals:
    for ratio, power in ((1, 1), (Rational(93, 100), exp(-S.Half)), (Rational(109, 100), exp(-S.Half))):
        yield at(ratio=ratio).density * ratio**5 * exp(Rational(5, 4) / ratio**4) - gamma**power


@proof(waves.amplitude, "the wave's mean square is its share of the sea's variance", positive="deviation share")
def _(at: Subject, deviation: Expr, share: Expr) -> Residuals:
    found = at(height=4 * deviation).amplitude
    yield from (found**2 / 2 - share * deviation**2, not_negative(found))


@proof(waves.component, "with these the head is the amplitude at the surface, and has no slope at the seabed")
def _(at: Subject, amplitude: Expr, k: Expr, depth: Expr, Z: Expr) -> Residuals:
    found = at()
    head = found.strength * (exp(k * Z) + found.echo / exp(k * Z))
    yield from (head.subs(Z, 0) - amplitude, head.diff(Z).subs(Z, -depth), head.diff(Z, 2).subs(Z, 0) - found.curvature)


@proof(waves.phase, "a crest runs aft, and the phase grows by the frequency")
def _(at: Subject, k: Expr, frequency: Expr, start: Expr, t: Expr) -> Residuals:
    yield from (at(X=-frequency / k * t).phase - start, at().phase.diff(t) - frequency)


@proof(waves.ramp, "it is 0 before, 1 after, and linear between", positive="a b")
def _(at: Subject, start: Expr, a: Expr, b: Expr) -> Residuals:
    yield at(t=start - a, end=start + b).share
    yield at(t=start + a, end=start + a + b).share * (a + b) - a
    yield at(t=start + a + b, end=start + a).share - 1


def _field(amplitude: Expr, phase: Expr, k: Expr, depth: Expr, Z: Expr) -> Matrix:
    """To integrate a harmonic wave in X is to differentiate it and divide by -k^2, and in Z by k^2."""
    X, z = vector("place", 2)
    wave = amplitude * _decay(k, depth, z) * sin(phase + k * X)
    slopes = [wave.diff(X), wave.diff(z)]
    integrals = [-slopes[0] / k**2, slopes[1] / k**2, wave.diff(X, 2) / k**4, -wave.diff(X, z) / k**4]
    return Matrix([wave, *slopes, *integrals]).xreplace({X: 0, z: Z})


_FIELD = "these are the head of a harmonic wave over the seabed, its slopes and its integrals"
_DEEP = "below k Z = -300, where nothing is left of it, it is as at that depth"
_SHALLOW = [{"k": 1.0, "Z": Z} for Z in (-299, -0.5)]
_BELOW = [{"k": 1, "Z": -301, "echo": 0}]


@proof(waves.head, _FIELD, cases=[one | {"depth": 0.1 - one["Z"]} for one in _SHALLOW])
def _(at: Subject, amplitude: Expr, phase: Expr, k: Expr, depth: Expr, Z: Expr) -> Residuals:
    yield at(**_constants(amplitude, k, depth)).field - _field(amplitude, phase, k, depth, Z)


@proof(waves.head, _DEEP, cases=_BELOW)
def _(at: Subject, k: Expr) -> Residuals:
    yield at().field - at.other(waves.head, Z=-300 / k).field


@proof(waves.surface, _FIELD)
def _(at: Subject, amplitude: Expr, phase: Expr, k: Expr, depth: Expr) -> Residuals:
    yield at(**_constants(amplitude, k, depth)).field - _field(amplitude, phase, k, depth, 0)


@proof(
    waves.flow,
    "what this leaves of the potential's velocity has no mean and no moment; these are its time derivatives",
    cases=_SHALLOW[1:],
)
def _(
    at: Subject,
    amplitude: Expr,
    phase: Expr,
    half: Expr,
    k: Expr,
    depth: Expr,
    frequency: Expr,
    gravity: Expr,
    Z: Expr,
    s: Expr,
) -> Residuals:
    found = at(**_constants(amplitude, k, depth)).flow
    # Its time derivative is minus gravity times the head. `s` is k X.
    potential = gravity / frequency * amplitude * _decay(k, depth, Z) * cos(phase + s)
    surge, heave = k * potential.diff(s), potential.diff(Z)
    # By parts, since each velocity is minus its own second derivative.
    primitives = Matrix([-surge.diff(s), -heave.diff(s), heave - s * heave.diff(s)])
    rigid = Matrix([found[0] * s, found[1] * s, -found[2] / k * s**3 / 3])
    yield (primitives - rigid).subs(s, half) - (primitives - rigid).subs(s, -half)
    yield found[3:, :] - frequency * found[:3, :].diff(phase)


@proof(waves.flow, _DEEP, cases=_BELOW)
def _(at: Subject, k: Expr) -> Residuals:
    yield at().flow - at.other(waves.flow, Z=-300 / k).flow


def _harmonic(along: Expr, down: Expr, degree: int, s: Expr) -> Matrix:
    """`head`'s field at the share s of a stretch, for the real part of any complex polynomial of this degree."""
    twice = [
        sum(one * s**power for power, one in enumerate(vector(part, degree + 3))) for part in ("real", "imaginary")
    ]

    def times(pair: Sequence[Expr], x: Expr, y: Expr) -> list[Expr]:
        return [pair[0] * x - pair[1] * y, pair[0] * y + pair[1] * x]

    once, value, slope = ([diff(one, s, order) for one in twice] for order in (1, 2, 3))
    size = along**2 + down**2
    slope = times(slope, along / size, -down / size)
    return Matrix(
        [value[0], slope[0], -slope[1], *times(once, along, down), *times(times(twice, along, down), along, down)]
    )


_SHORT = {"dX": 0.6, "dZ": 0.8, "decays": 1, "k": 0.0099}


@proof(
    waves.stretch_load,
    "it is the integral of the pressure along the stretch, for any harmonic head; on a short one, for a cubic",
    restricted="first last",
    cases=[_SHORT, _SHORT | {"k": 0.0101}],
)
def _(at: Subject, start: Matrix, centre: Matrix, decays: Expr, pushes: Expr, dX: Expr, dZ: Expr, s: Expr) -> Residuals:
    field = _harmonic(dX, decays * dZ, 3 if at.case is _SHORT else 5, s)
    found = at(end=start + Matrix([dX, dZ]), first=field.subs(s, 0), last=field.subs(s, 1))
    point, along = Matrix([start[0] + s * dX, 0, start[1] + s * dZ]), Matrix([dX, 0, dZ])
    # The pressure acts into the hull, which is on the left when X is to the right and Z is up.
    force = (field[0] - point[2]) * diag(pushes, 1, 1) * along.cross(PORT)
    loads = unbalanced((point - Matrix([centre[0], 0, centre[1]]), force))[[0, 2, 4], :]
    yield found.load - loads.applyfunc(lambda one: Poly(one, s).integrate().eval(1))


@proof(waves.gumbel, "the distribution with this mean and deviation peaks at the mode, and is 0.9 at the other")
def _(at: Subject, mode: Expr, scale: Expr) -> Residuals:
    found = at(mean=mode + EulerGamma * scale, deviation=scale * sqrt(zeta(2)))
    yield from (found.mode - mode, (found.ninetieth - mode) / scale + log(log(Rational(10, 9))))
