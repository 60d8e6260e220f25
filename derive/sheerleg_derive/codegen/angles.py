"""Keep angles in degrees wherever that is exact, so that a threshold at 60 degrees is met at 60.

A derivation has its angles in radians, and a kernel is given degrees. Converting first would round both the angle and
its threshold, in different directions.
"""

import math
import warnings
from collections.abc import Mapping, Sequence

from sympy import (
    Abs,
    Add,
    Basic,
    Expr,
    Function,
    Heaviside,
    Max,
    Min,
    Mod,
    Mul,
    Piecewise,
    Rational,
    S,
    Symbol,
    ceiling,
    floor,
    pi,
    sign,
)
from sympy.core.relational import Relational
from sympy.functions.elementary.trigonometric import InverseTrigonometricFunction

from sheerleg_derive._branches import thresholds
from sheerleg_derive._declare import Derivation
from sheerleg_derive._graph import parts, rewriter
from sheerleg_derive.codegen.names import Names

sind, cosd = Function("sind", real=True), Function("cosd", real=True)
# A true division, where a product with the rounded reciprocal would miss a whole number.
quotient = Function("quotient", real=True)
# The powers of the sine and the cosine in each.
_CIRCULAR = {"sin": (1, 0), "cos": (0, 1), "tan": (1, -1), "cot": (-1, 1), "sec": (0, -1), "csc": (-1, 0)}


class Degrees:
    """Rewrites a derivation's expressions for a kernel, whose `angles` are in degrees. It may add `steps` of its own."""

    def __init__(self, angles: Sequence[Symbol], work: Mapping[Symbol, Basic], names: Names) -> None:
        self._angles, self._work, self._names = angles, work, names
        self._named: dict[Basic, Symbol] = {}
        self._done: dict[Basic, Basic] = {}
        self.steps: dict[Symbol, Basic] = {}
        for angle in angles:
            self._name(f"sin_{angle}", sind(angle))
            self._name(f"cos_{angle}", cosd(angle))
            self._name(f"{angle}_radians", angle * pi / 180)

    def __call__(self, part: Basic) -> Basic:
        if part not in self._done:
            self._done[part] = self._rewritten(part)
        return self._done[part]

    def output(self, angle: Expr) -> Expr:
        """An angle, in degrees."""
        exact = self._in_degrees(angle) if self._has_angle(angle) else None
        return self(angle) * 180 / pi if exact is None else exact

    def _name(self, name: str, value: Basic) -> Symbol:
        if value not in self._named:
            self._named[value] = self._names.fresh(name)
            self.steps[self._named[value]] = value
        return self._named[value]

    def _rewritten(self, part: Basic) -> Basic:
        if part in self._angles:
            return self._named[part * pi / 180]
        if not part.args:
            return part
        if (powers := _CIRCULAR.get(type(part).__name__)) and (angle := self._exactly(part.args[:1])):
            # Expanding a sum or a multiple would lose digits, and could make a pole.
            sine, cosine = (self._named.get(function(*angle), function(*angle)) for function in (sind, cosd))
            return sine ** powers[0] * cosine ** powers[1]
        if isinstance(part, Relational):
            sides = self._exactly(part.args) or [self(one) for one in part.args]
            return part.func(*(_divided(side) if any(one.is_number for one in sides) else side for side in sides))
        if isinstance(part, sign | Heaviside):
            (value,) = self._exactly(part.args[:1]) or [self(part.args[0])]
            return part.func(_divided(value), *part.args[1:])
        if isinstance(part, floor | ceiling):
            (turns,) = self._exactly([Mul(part.args[0], pi / 180)]) or [self(self._linear(part.args[0]))]
            return part.func(_divided(turns))
        if isinstance(part, Mod) and (both := self._exactly(part.args)):
            return Mod(*both, evaluate=False) * pi / 180
        return part.func(*map(self, part.args))

    def _exactly(self, angles: Sequence[Expr]) -> list[Expr] | None:
        """All of them in degrees, if one has an input angle and none needs rounding to convert."""
        found = [self._in_degrees(angle) for angle in angles] if any(map(self._has_angle, angles)) else [None]
        return None if any(one is None for one in found) else found

    def _linear(self, part: Expr) -> Expr:
        """With steps that only scale or shift written out."""
        if part in self._work and self._work[part].is_polynomial() and len(self._work[part].free_symbols) == 1:
            return self._linear(self._work[part])
        return part.func(*map(self._linear, part.args)) if part.is_Add or part.is_Mul else part

    def _has_angle(self, part: Basic) -> bool:
        """Whether an input angle is there as itself, and not only through a function such as its sine."""
        if part in self._work:
            return self._has_angle(self._work[part])
        if isinstance(part, Piecewise):
            return any(self._has_angle(value) for value, _ in part.args)
        return part in self._angles or (
            isinstance(part, Add | Mul | Abs | Min | Max | Mod) and any(map(self._has_angle, part.args))
        )

    def _in_degrees(self, part: Expr) -> Expr | None:
        if part in self._angles:
            return part
        if part in self._work:
            return self._in_degrees(self._work[part])
        if part.is_number:
            return _round_angle(part * 180 / pi)
        if part.is_Mul:
            angles = [one for one in part.args if self._has_angle(one)]
            if len(angles) == 1 and (angle := self._in_degrees(angles[0])) is not None:
                return _scaled(angle, self(self._linear(Mul(*(one for one in part.args if one != angles[0])))))
            return self(part * 180 / pi) if pi in part.args and not angles else None
        values = [value for value, _ in part.args] if isinstance(part, Piecewise) else part.args
        if not isinstance(part, Add | Abs | Min | Max | Mod | Piecewise):
            return None
        found = [self._in_degrees(value) for value in values]
        if any(one is None for one in found):
            return None
        if isinstance(part, Piecewise):
            return Piecewise(*((value, self(where)) for value, (_, where) in zip(found, part.args, strict=True)))
        return part.func(*found)


def _scaled(angle: Expr, factor: Expr) -> Expr:
    return angle * (_round_angle(factor) if factor.is_number else factor)


def _round_angle(number: Expr) -> Expr:
    """`math.radians(60)` is a float, and means 60 degrees all the same."""
    if not number.has(pi) and not number.is_Float or not number.is_finite:
        return number
    size = float(number)
    whole = Rational(round(size * 60), 60) if abs(size) > 0.1 else 1 / Rational(round(60 / size), 60)
    return whole if math.isclose(whole, size, rel_tol=1e-15) else number


def _divided(value: Expr) -> Expr:
    """Over a common denominator, which is divided by last."""
    if value.is_number:
        return value
    sizes = [term.as_coeff_Mul(rational=True)[0] for term in Add.make_args(value) if not term.is_number]
    below = math.lcm(*(size.q for size in sizes))
    return value if below & (below - 1) == 0 else quotient(value * below, below)


def warn_of_bare_degrees(derivation: Derivation) -> None:
    """An angle is in radians inside a derivation, so `heel > 30` is almost surely a slip."""
    sheet = derivation._sheet
    angles = [
        one for one, about in zip(sheet.inputs, derivation.inputs.values(), strict=True) if about.unit in ("deg", "rad")
    ]

    def scale(part: Expr) -> float | None:
        """How many radians of an angle make one unit of this, or None if it is not simply an angle."""
        if part in sheet.steps:
            return scale(sheet.steps[part])
        if part in angles or isinstance(part, InverseTrigonometricFunction):
            return 1.0
        number, rest = part.as_independent(*part.free_symbols, as_Add=False)
        if part.is_Mul and number != 1 and (inner := scale(rest)):
            return inner / abs(float(number))
        values = [value for value, _ in part.args] if isinstance(part, Piecewise) else part.args
        found = (
            [scale(one) for one in values if not one.is_number]
            if isinstance(part, Add | Abs | Min | Max | Mod | Piecewise)
            else []
        )
        return min(filter(None, found)) if found and all(found) else None

    constants = rewriter(
        lambda part: part, {one: value for one, value in sheet.steps.items() if sheet.expand(value).is_number}
    )
    for part in parts(sheet.results, sheet.steps):
        edges = [part.args[0] - part.args[1]] if isinstance(part, Mod) else thresholds(part)
        for edge in map(constants, [] if isinstance(part, floor | ceiling) else edges):
            number, rest = edge.as_independent(*edge.free_symbols, as_Add=True)
            bare = number.is_finite and not number.has(pi) and rest is not S.Zero
            if bare and abs(number) * (scale(rest) or 0) > 2 * math.pi * (1 + 1e-12):
                warnings.warn(
                    f"{derivation.name}: {part} compares an angle with {float(abs(number)):g}, which is in radians "
                    f"inside a derivation; for degrees, write {float(abs(number)):g} * pi / 180",
                    stacklevel=1,
                )
