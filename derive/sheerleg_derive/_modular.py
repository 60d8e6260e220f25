"""Test an identity at a pseudo-random point modulo a large prime, in time linear in its graph (Schwartz-Zippel).

The numerator of a false identity is a polynomial that is not zero. It passes only if the prime divides all of its
coefficients, or the point is one of its roots. The prime is so much longer than the degree and the coefficients can be
that the two together have a chance below 1e-30. Both come from a digest of the claim, which cannot be made to suit.
"""

import hashlib
import random
from collections.abc import Sequence
from enum import Enum, auto
from functools import reduce
from typing import Any

from sympy import Basic, Expr, cos, isprime, sin

from sheerleg_derive._graph import Steps, parts
from sheerleg_derive._system import BranchedSystem, System

SAMPLED = "at a random point, with a chance of error below 1e-30"
# In bits. 100 give that chance, and the rest cover constant factors and the number of roots that are compared.
_MARGIN, _LONGEST = 192, 2048
# Each square root doubles the numbers in an element.
_PRODUCTS = 20_000_000
# An integer, or (n, a, b) for a + b r, where r is root n, b is not zero, and a and b hold only earlier roots.
_Element = Any


class Finding(Enum):
    ZERO = auto()
    NOT_ZERO = auto()
    NO_VALUE = auto()
    UNDECIDED = auto()


class _GiveUp(Exception):
    pass


class _Ring:
    """Integers modulo a prime, with square roots adjoined. A root has no sign, so what holds here holds for both."""

    def __init__(self, prime: int) -> None:
        self.prime, self._products = prime, 0
        self._squares: list[_Element] = []
        self._shared: dict[_Element, _Element] = {}

    def root(self, square: _Element, own: bool) -> _Element:
        """Equal squares have one root, unless it is to be of its `own`."""
        if own or square not in self._shared:
            self._squares.append(square)
        root = len(self._squares) - 1, 0, 1
        return root if own else self._shared.setdefault(square, root)

    def add(self, x: _Element, y: _Element) -> _Element:
        if type(x) is int and type(y) is int:
            return (x + y) % self.prime
        (last, a, b), y = _last_first(x, y)
        if type(y) is int or y[0] < last:
            return last, self.add(a, y), b
        return _element(last, self.add(a, y[1]), self.add(b, y[2]))

    def times(self, x: _Element, y: _Element) -> _Element:
        if not x or not y:
            return 0
        if type(x) is int and type(y) is int:
            self._products += 1
            if self._products > _PRODUCTS:
                raise _GiveUp
            return x * y % self.prime
        (last, a, b), y = _last_first(x, y)
        if type(y) is int or y[0] < last:
            return _element(last, self.times(a, y), self.times(b, y))
        _, c, d = y
        plain = self.add(self.times(a, c), self.times(self.times(b, d), self._squares[last]))
        return _element(last, plain, self.add(self.times(a, d), self.times(b, c)))

    def power(self, x: _Element, exponent: int) -> _Element:
        found: _Element = 1
        for bit in f"{exponent:b}":
            found = self.times(self.times(found, found), x if bit == "1" else 1)
        return found

    def inverse(self, x: _Element) -> _Element:
        """It gives up on a zero divisor, such as sqrt(x^2) + x, which is zero for one sign of the root."""
        if type(x) is int:
            if not x:
                raise _GiveUp
            return pow(x, -1, self.prime)
        conjugate = x[0], x[1], self.times(x[2], self.prime - 1)
        return self.times(conjugate, self.inverse(self.times(x, conjugate)))


def _element(root: int, a: _Element, b: _Element) -> _Element:
    return (root, a, b) if b else a


def _last_first(x: _Element, y: _Element) -> tuple[_Element, _Element]:
    return (y, x) if type(x) is int or (type(y) is not int and y[0] > x[0]) else (x, y)


def at_random(residuals: Sequence[Expr], steps: Steps) -> Finding:
    """Whether all of them are zero wherever they have a value.

    Roots and branches are first taken for independent unknowns, which is quick, and is enough for a linear solve.
    """
    rng = random.Random(_digest(residuals, steps))
    system = System(steps)
    lowered = system.lower_all(residuals)
    if (found := _tested(system, lowered, rng, with_roots=False)) is not Finding.NOT_ZERO or system.is_complete:
        return found
    system = BranchedSystem(steps)
    found = _tested(system, system.lower_all(residuals), rng, with_roots=True)
    return found if found is Finding.ZERO else Finding.UNDECIDED


def _digest(residuals: Sequence[Expr], steps: Steps) -> bytes:
    digest, places = hashlib.sha512(), dict[Basic, int]()
    for part in parts(residuals, steps):
        places[part] = len(places)
        inner = [places[one] for one in ([steps[part]] if part in steps else part.args)]
        own = f"{part.p:x}/{part.q:x}" if part.is_Rational else str(part) if part.is_Atom and not part.is_Dummy else ""
        digest.update(f"{type(part).__name__} {own} {inner};".encode())
    return digest.digest()


def _bits(system: System, lowered: Sequence[Expr]) -> int:
    """The length of a number above the degree of any numerator, and above the length of any of its coefficients."""
    weights: dict[Basic, int] = dict.fromkeys(system.unknowns, 4)

    def weight(part: Expr) -> int:
        if part not in weights:
            if part.is_Rational:
                weights[part] = part.p.bit_length() + part.q.bit_length()
            else:
                weights[part] = (
                    weight(part.base) * int(part.exp) if part.is_Pow else sum(weight(one) + 1 for one in part.args)
                )
        return weights[part]

    for unknown, _, top, bottom in system.equations:
        weights[unknown] = weight(top) + weight(bottom)
    # Clearing a root's square of its denominator at most triples the weight.
    roots = sum(isinstance(key, tuple) and key[0] != "reciprocal" for key in system.named)
    return sum([*map(weight, lowered), *weights.values()]).bit_length() + 2 * roots


def _tested(system: System, lowered: Sequence[Expr], rng: random.Random, with_roots: bool) -> Finding:
    if (bits := _bits(system, lowered) + _MARGIN) > _LONGEST:
        return Finding.UNDECIDED
    while not isprime(prime := rng.getrandbits(bits) | 1 << bits | 1):
        pass
    ring = _Ring(prime)
    values: dict[Basic, _Element] = {unknown: rng.randrange(prime) for unknown in system.unknowns}

    def value(part: Expr) -> _Element:
        if part not in values:
            if part.is_Rational:
                values[part] = ring.times(part.p % prime, ring.inverse(part.q % prime))
            elif part.is_Pow:
                values[part] = ring.power(value(part.base), int(part.exp))
            else:
                values[part] = reduce(ring.add if part.is_Add else ring.times, map(value, part.args))
        return values[part]

    try:
        sines = {unknown: key for key, unknown in system.named.items() if isinstance(key, sin)}
        for unknown, key in sines.items():
            if (cosine := system.named.get(cos(key.args[0]))) is not None:
                # The rational points of the circle, by the tangent of half the angle.
                half = values[unknown]
                scale = ring.inverse((1 + half**2) % prime)
                values[unknown], values[cosine] = 2 * half * scale % prime, (1 - half**2) * scale % prime
        for unknown, power, top, bottom in system.equations:
            if power == 1:
                if not value(bottom):
                    return Finding.NO_VALUE
                values[unknown] = ring.times(value(top), ring.inverse(value(bottom)))
            elif power == 2 and with_roots and unknown not in sines:
                values[unknown] = ring.root(value(top), own=unknown in system.switches)
        return Finding.NOT_ZERO if any(map(value, lowered)) else Finding.ZERO
    except _GiveUp:
        return Finding.UNDECIDED
