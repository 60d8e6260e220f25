"""Polynomials for the sine and cosine of an angle between -45 and 45 degrees, the exponential, and the logarithm."""

from dataclasses import dataclass
from itertools import pairwise

import mpmath

# Rounding angle / 90 can leave a remainder a little past 45 degrees.
_REACH = 45.01
_RAISE = 4e-17


@dataclass(frozen=True)
class Polynomials:
    """With r in degrees, sin r = r (1/64 + S(r^2)) and cos r = 1 + r^2 C(r^2). exp r = 1 + r + r^2 E(r).
    log((1 + s) / (1 - s)) = 2 s + s^3 L(s^2).

    Coefficients run from the lowest power up. `log_2` is in two parts, the first of which has 32 bits.
    `right_angle` is in four, the first three of which have 23 bits.
    """

    sine: list[float]
    cosine: list[float]
    exponential: list[float]
    logarithm: list[float]
    log_2: tuple[float, float]
    right_angle: list[float]


def polynomials() -> Polynomials:
    with mpmath.workdps(60):
        radian = mpmath.pi / 180

        def sine(square: mpmath.mpf) -> mpmath.mpf:
            return (mpmath.sin(radian * mpmath.sqrt(square)) / mpmath.sqrt(square) - radian) / square

        def cosine(square: mpmath.mpf) -> mpmath.mpf:
            return (mpmath.cos(radian * mpmath.sqrt(square)) - 1) / square

        fits = [mpmath.chebyfit(function, [0, _REACH**2], terms) for function, terms in ((sine, 6), (cosine, 7))]
        fits.append(mpmath.chebyfit(lambda r: (mpmath.expm1(r) - r) / r**2, [-0.347, 0.347], 12))
        fits.append(mpmath.chebyfit(lambda z: 2 * (mpmath.atanh(z**0.5) / z**0.5 - 1) / z, [0, 0.0295], 8))
        sines, cosines, powers, logs = ([float(coefficient) for coefficient in reversed(fit)] for fit in fits)
        # The fit is a hair low at 45 degrees. Raised by this, its cosine there is the sine, and the tangent is 1.
        cosines[-1] += _RAISE / 45**14
        high = mpmath.floor(mpmath.ln2 * 2**32) / 2**32
        log_2 = float(high), float(mpmath.ln2 - high)
        cuts = [0, *(mpmath.floor(mpmath.pi / 2 * 2**bits) / 2**bits for bits in (22, 45, 68)), mpmath.pi / 2]
        right_angle = [float(more - less) for less, more in pairwise(cuts)]
        return Polynomials([float(radian - mpmath.mpf(1) / 64), *sines], cosines, powers, logs, log_2, right_angle)
