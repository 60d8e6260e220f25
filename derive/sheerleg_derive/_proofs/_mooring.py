"""Proofs of `models._mooring`."""

from sympy import Expr, Matrix, Rational, integrate, interpolate, pi, sin, sqrt

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import not_negative
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import _mooring

_KN_PER_TF = Rational(980665, 100000)


@proof(_mooring.angular_frequency, "the phase makes one turn in a period")
def _(at: Subject, period: Expr) -> Residuals:
    yield at().frequency * period - 2 * pi


@proof(_mooring.period, "the phase makes one turn in a period")
def _(at: Subject, frequency: Expr) -> Residuals:
    yield frequency * at().period - 2 * pi


@proof(_mooring.wavenumber_of_length, "the phase makes one turn in a wavelength")
def _(at: Subject, wavelength: Expr) -> Residuals:
    yield at().k * wavelength - 2 * pi


@proof(_mooring.regular_amplitude, "the crest is the height above the trough")
def _(at: Subject, height: Expr) -> Residuals:
    crest, trough = (at().amplitude * sin(phase) for phase in (pi / 2, 3 * pi / 2))
    yield crest - trough - height


@proof(_mooring.wind_force, "it is the stagnation pressure on the area, and acts downwind")
def _(at: Subject, air_density: Expr, area: Expr, speed: Expr) -> Residuals:
    newtons = 1000 * _KN_PER_TF * at().force
    yield newtons + area * air_density * speed * abs(speed) / 2


@proof(_mooring.weight, "it gives the mass the acceleration of gravity")
def _(at: Subject, mass: Expr, gravity: Expr) -> Residuals:
    yield _KN_PER_TF * at().force - mass * gravity


@proof(_mooring.line_stiffness, "the tension is EA times the strain")
def _(at: Subject, ea: Expr, length: Expr, strain: Expr) -> Residuals:
    yield at().stiffness * strain * length - ea * strain


@proof(_mooring.highest_frequency, "a motion at it obeys Newton's second law", positive="mass stiffness")
def _(at: Subject, mass: Expr, stiffness: Expr, afloat: Expr, t: Expr) -> Residuals:
    shift = sin(at().frequency * t)
    yield mass * shift.diff(t, 2) + (_KN_PER_TF * stiffness + mass * afloat**2) * shift
    yield not_negative(at().frequency)


@proof(_mooring.quartic, "it is Lagrange's polynomial through the samples, with its derivatives and its integral")
def _(at: Subject, samples: Matrix, s: Expr) -> Residuals:
    found, curve = at(), interpolate([(Rational(i, 4), sample) for i, sample in enumerate(samples)], s)
    yield from (found.value - curve, found.slope - curve.diff(s), found.curvature - curve.diff(s, 2))
    yield found.mean - integrate(curve, (s, 0, 1))


@proof(_mooring.safe_step, "it is the later root of the parabola", positive="head curvature")
def _(at: Subject, head: Expr, slope: Expr, curvature: Expr) -> Residuals:
    step = at().share
    yield head + slope * step - curvature * step**2 / 2
    yield curvature * step - slope - sqrt(slope**2 + 2 * curvature * head)
