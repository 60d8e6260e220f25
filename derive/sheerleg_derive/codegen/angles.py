"""Keep angles in degrees wherever that is exact, so that a threshold at 60 degrees is met at 60.

A derivation has its angles in radians, and a kernel is given degrees. Converting first would round both the angle and
its threshold, in different directions.
"""

import math
import warnings
from collections.abc import Mapping, Sequence
from functools import cache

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
    acos,
    asin,
    atan,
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
from sheerleg_derive._precise import unrounded
from sheerleg_derive.codegen.names import Names

sind, cosd = Function("sind", real=True), Function("cosd", real=True)
sincd = Function("sincd", real=True)
# A true division, where a product with the rounded reciprocal would miss a whole number.
quotient = Function("quotient", real=True)
# The powers of the sine and the cosine in each.
_CIRCULAR = {"sin": (1, 0), "cos": (0, 1), "tan": (1, -1), "cot": (-1, 1), "sec": (0, -1), "csc": (-1, 0)}
_INVERSES = {"sin": asin, "cos": acos, "tan": atan}


class Degrees:
    """Rewrites a derivation's expressions for a kernel, whose `angles` are in degrees. It may add `steps`."""

    def __init__(self, angles: Sequence[Symbol], work: Mapping[Symbol, Basic], names: Names) -> None:
        self._angles, self._work, self._names = angles, work, names
        self._named: dict[Basic, Symbol] = {}
        self._done: dict[Basic, Basic] = {}
        self._powers: dict[Basic, Rational | None] = dict.fromkeys(angles, S.One)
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
        exact = self._in_degrees(angle, S.One) if self._power(angle) == 1 else None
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
        if (name := type(part).__name__) in _CIRCULAR and self._power(part.args[0]) == 1:
            # Expanding a sum or a multiple would lose digits, and could make a pole.
            if (angle := self._in_degrees(part.args[0], S.One)) is not None:
                return self._circular(name, angle)
        elif name == "sinc" and self._power(part.args[0]) == 1:
            if (angle := self._in_degrees(part.args[0], S.One)) is not None:
                return sincd(angle)
        elif isinstance(part, Relational):
            sides = self._exactly(part.args) or self._like_with_like(*part.args)
            return part.func(*(_divided(side) if any(one.is_number for one in sides) else side for side in sides))
        elif isinstance(part, sign | Heaviside):
            (value,) = self._exactly(part.args[:1]) or [self(part.args[0])]
            return part.func(_divided(value), *part.args[1:])
        elif isinstance(part, floor | ceiling):
            turns = self._in_degrees(part.args[0], S.Zero) if self._power(part.args[0]) == 0 else None
            return part.func(_divided(self(self._linear(part.args[0])) if turns is None else turns))
        elif isinstance(part, Mod) and self._power(part) is None and (size := unrounded(part.args[1])).is_Rational:
            # 0.1 is not a double, and 1 % 0.1 is nearly 0.1.
            if size.q & (size.q - 1):
                return quotient(Mod(self(part.args[0]) * size.q, size.p, evaluate=False), size.q)
        elif isinstance(part, Add | Mul | Mod) and (power := self._power(part)) is not None:
            # A difference from a round angle must be exactly zero there, and a ratio of angles needs no conversion.
            delicate = power == 0 or isinstance(part, Mod) or (part.is_Add and any(one.is_number for one in part.args))
            if delicate and (exact := self._in_degrees(part, power)) is not None:
                return exact * (pi / 180) ** power
        return part.func(*map(self, part.args))

    def _circular(self, name: str, degrees: Expr) -> Expr:
        sine, cosine = (self._named.get(function(degrees), function(degrees)) for function in (sind, cosd))
        return sine ** _CIRCULAR[name][0] * cosine ** _CIRCULAR[name][1]

    def _like_with_like(self, first: Expr, second: Expr) -> list[Expr]:
        """In `tan(a) < tan(pi / 6)` the same code must work out both sides, or they may differ at 30 degrees."""
        sides = [self._written_out(first), self._written_out(second)]
        for way in (1, -1):
            function, limit = sides[::way]
            if (name := type(function).__name__) in _INVERSES and limit.is_number and not limit.is_Rational:
                angle = _INVERSES[name](limit).evalf(30) * 180 / pi
                if self._power(function.args[0]) == 1 and angle.is_real and (whole := unrounded(angle)).is_Rational:
                    return [self((first, second)[way < 0]), self._circular(name, whole)][::way]
        return [self(first), self(second)]

    def _written_out(self, part: Expr) -> Expr:
        return self._written_out(self._work[part]) if part in self._work else part

    def _exactly(self, sides: Sequence[Expr]) -> list[Expr] | None:
        """All of them in degrees, if one has an input angle and none needs rounding to convert."""
        power = next((one for one in map(self._power, sides) if one is not None), None)
        found = [None] if power is None else [self._in_degrees(side, power) for side in sides]
        return None if any(one is None for one in found) else found

    def _linear(self, part: Expr) -> Expr:
        """With steps that only scale or shift written out."""
        if part in self._work and self._work[part].is_polynomial() and len(self._work[part].free_symbols) <= 1:
            return self._linear(self._work[part])
        return part.func(*map(self._linear, part.args)) if part.is_Add or part.is_Mul else part

    def _power(self, part: Basic) -> Rational | None:
        """The power of an angle that it is: 2 for a^2, and 0 for a / b or a / pi.

        None if no input angle is there as itself, but at most through a function such as its sine.
        """
        if part not in self._powers:
            if part in self._work:
                power = self._power(self._work[part])
            elif part.is_Pow:
                base = self._power(part.base)
                power = base * part.exp if base is not None and part.exp.is_Rational else None
            else:
                found = [one for one in map(self._power, _operands(part)) if one is not None]
                power = found[0] if found else None
                if found and part.is_Mul:
                    power = sum(found) + self._linear(self._beside_angles(part)).as_coeff_exponent(pi)[1]
            self._powers[part] = power
        return self._powers[part]

    def _beside_angles(self, product: Expr) -> Expr:
        return Mul(*(one for one in product.args if self._power(one) is None))

    def _in_degrees(self, part: Expr, power: Rational) -> Expr | None:
        """The part over (pi / 180)^power, if that can be written with no pi to round."""
        if (own := self._power(part)) is None:
            scaled = self._linear(part) * (180 / pi) ** power
            return unrounded(scaled) if scaled.is_number else None if scaled.has(pi) else self(scaled)
        if part in self._work:
            return self._in_degrees(self._work[part], power)
        if part.is_Mul:
            angles = {one: inner for one in part.args if (inner := self._power(one)) is not None}
            wanted = [*angles.items(), (self._beside_angles(part), power - sum(angles.values()))]
        elif own != power or part in self._angles:
            return part if own == power else None
        else:
            wanted = [(one, power / part.exp if part.is_Pow else power) for one in _operands(part)]
        found = [self._in_degrees(*one) for one in wanted]
        if any(one is None for one in found):
            return None
        if isinstance(part, Piecewise):
            return Piecewise(*((value, self(where)) for value, (_, where) in zip(found, part.args, strict=True)))
        if isinstance(part, Mod):
            return Mod(*found, evaluate=False)
        return found[0] ** part.exp if part.is_Pow else part.func(*found)


def _operands(part: Basic) -> Sequence[Expr]:
    """Those through which an angle stays an angle, or a power of one."""
    if isinstance(part, Piecewise):
        return [value for value, _ in part.args]
    return [part.base] if part.is_Pow else part.args if isinstance(part, Add | Mul | Abs | Min | Max | Mod) else []


def _divided(value: Expr) -> Expr:
    """Over a common denominator, which is divided by last."""
    if value.is_number:
        return value
    sizes = [term.as_coeff_Mul(rational=True)[0] for term in Add.make_args(value) if not term.is_number]
    below = math.lcm(*(size.q for size in sizes))
    return value if below & (below - 1) == 0 else quotient(value * below, below)


def _is_factor(product: Expr, size: float) -> bool:
    numbers = [one for one in Mul.make_args(product) if one.is_number and one.is_finite]
    return not product.is_number and math.isclose(abs(float(Mul(*numbers))), size, rel_tol=1e-3)


def warn_of_bare_degrees(derivation: Derivation) -> None:
    """An angle is in radians inside a derivation, so `heel > 30` is almost surely a slip."""
    sheet = derivation._sheet
    angles = [
        one for one, about in zip(sheet.inputs, derivation.inputs.values(), strict=True) if about.unit in ("deg", "rad")
    ]

    @cache
    def scale(part: Expr) -> tuple[float, float] | None:
        """A size and a power, if this is simply size * angle^power."""
        if part in sheet.steps:
            return scale(sheet.steps[part])
        if part in angles or isinstance(part, InverseTrigonometricFunction):
            return 1.0, 1.0
        if part.is_Mul:
            number, rest = part.as_independent(*part.free_symbols, as_Add=False)
            inner = None if rest.is_Mul or number.has(pi) else scale(rest)
            return (inner[0] * abs(float(number)), inner[1]) if inner else None
        found = [scale(one) for one in _operands(part) if not one.is_number]
        if not found or not all(found):
            return None
        size, power = max(filter(None, found))
        if part.is_Pow:
            return (size ** float(part.exp), power * float(part.exp)) if part.exp.is_Number and part.exp > 0 else None
        return size, power

    def is_degrees(term: Expr) -> bool:
        return term.as_coeff_Mul()[1] in in_degrees

    in_degrees = {one for one, angle in zip(sheet.inputs, derivation._in_degrees, strict=True) if angle}
    for name, value in sheet.outputs.items():
        terms = Add.make_args(sheet.steps.get(value, value))
        if derivation.outputs[name].unit == "deg" and any(_is_factor(one, 180 / math.pi) for one in terms):
            message = f"{name} is converted to degrees twice; leave it in radians, and the kernel converts it"
            warnings.warn(f"{derivation.name}: {message}", stacklevel=1)
    numbers: dict[Symbol, Basic] = {}
    for symbol, value in sheet.steps.items():
        if value.free_symbols <= numbers.keys():
            numbers[symbol] = value
    constants = rewriter(lambda part: part, numbers)
    for part in parts(sheet.results, sheet.steps):
        if isinstance(sheet.steps.get(part), Expr):
            # In order, which keeps the recursion shallow.
            scale(part)
        if isinstance(part, floor | ceiling | Mod):
            edges = [part.args[0] - (part.args[1] if isinstance(part, Mod) else 1)]
        else:
            edges = thresholds(part)
        if part.is_Add and any(map(is_degrees, part.args)):
            edges = [part]
        if part.is_Mul and any(one in in_degrees for one in part.args) and _is_factor(part, math.pi / 180):
            warnings.warn(f"{derivation.name}: {part} converts to radians what is in radians already", stacklevel=1)
        for edge in map(constants, edges):
            number, rest = edge.as_independent(*edge.free_symbols, as_Add=True)
            if number.is_finite and not number.has(pi) and (found := scale(rest)):
                angle = (abs(float(number)) / found[0]) ** (1 / found[1])
                if angle > 2 * math.pi * (1 + 1e-12):
                    verb = "joins" if part.is_Add else "compares"
                    warnings.warn(
                        f"{derivation.name}: {part} {verb} an angle with {angle:g}, which is in radians inside a "
                        f"derivation; for degrees, write {angle:g} * pi / 180",
                        stacklevel=1,
                    )
