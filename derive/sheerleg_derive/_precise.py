"""Work out expressions in 50-digit arithmetic, with none of the generator's optimiser or printer.

What has no real value is NaN, and NaN passes through every function. A condition on NaN is None: neither true nor
false. A sum that cancels to its last few digits is exactly zero, so sin(pi) is 0, and 0/0 cannot hide in rounding.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any

import mpmath
from sympy import Basic, Expr, Float, Piecewise, Rational, Symbol
from sympy.core.relational import Relational

from sheerleg_derive._errors import DerivationError
from sheerleg_derive._functions import POWERS, elementary
from sheerleg_derive._functions import functions as special
from sheerleg_derive._graph import parts

DIGITS = 50
RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_NOISE = 1e-44
# How many of a function's first arguments can be of any size.
_ANY_SIZE = dict.fromkeys(["Pow", "pow", "sqrt", "log", "log1p", "log2", "log10", "asinh", "acosh"], 1)
_ANY_SIZE |= dict.fromkeys(["Add", "Sub", "Div", "Against", "hypot", "atan2"], 2)
State = list[Any]


def meant(number: float) -> Rational:
    """The fraction that a float stands for: a simple one that rounds to it, or else the decimal that it spells."""
    simple = Fraction(number).limit_denominator(10**4)
    return Rational(simple.numerator, simple.denominator) if float(simple) == number else Rational(repr(number))


def unrounded(number: Expr) -> Expr:
    """The short decimal or simple fraction within rounding of a number that holds a float, if there is one."""
    if not number.has(Float) or not number.is_finite or not 1e-100 < abs(size := float(number)) < 1e100:
        return number
    near = [Rational(f"{size:.8g}"), Rational(Fraction(size).limit_denominator(3600)), 1 / Rational(f"{1 / size:.8g}")]
    return next((one for one in near if math.isclose(one, size, rel_tol=1e-15)), number)


def _noise() -> Any:
    """Six digits above rounding."""
    return _NOISE if mpmath.mp.prec < 300 else 1e6 * mpmath.eps


def total(*terms: Any, noise: float | None = None) -> Any:
    found = mpmath.fsum(terms)
    # Comparing exponents first is quick, and rules out nearly every sum.
    cancelled = (
        found
        and mpmath.mag(found) < max(map(mpmath.mag, terms)) - 40
        and abs(found) <= (noise or _noise()) * max(map(abs, terms))
    )
    return mpmath.mp.zero if cancelled else found


def rounded_down(x: Any, noise: float | None = None) -> Any:
    if not mpmath.isfinite(x):
        return mpmath.nan
    return mpmath.floor(x) if total(x, -mpmath.nint(x), noise=noise) else mpmath.nint(x)


def _circular(function: Callable[[Any], Any], x: Any) -> Any:
    found = function(x)
    return mpmath.mp.zero if abs(found) <= _noise() * abs(x) else found


def _every(*conditions: bool | None) -> bool | None:
    return False if False in conditions else None if None in conditions else True


def _some(*conditions: bool | None) -> bool | None:
    return True if True in conditions else None if None in conditions else False


def _piecewise(*pieces: Any) -> Any:
    for value, where in zip(pieces[::2], pieces[1::2], strict=True):
        if where is None or where:
            return value if where else math.nan
    return math.nan


def _strict(function: Callable[..., Any], unknown: Any = math.nan) -> Callable[..., Any]:
    return lambda *values: unknown if any(one != one for one in values) else function(*values)


def in_range(value: Any, bits: int = 1024) -> Any:
    """Infinity where a double would overflow."""
    return value * math.inf if isinstance(value, mpmath.mpf) and mpmath.mag(value) > bits else value


def real(function: Callable[..., Any], bits: int = 1024) -> Callable[..., Any]:
    """NaN in place of an exception or a complex number, and infinity above 2^bits."""

    def call(*arguments: Any) -> Any:
        try:
            value = function(*arguments)
        except (ValueError, ZeroDivisionError, OverflowError, TypeError, mpmath.libmp.NoConvergence):
            return math.nan
        if isinstance(value, mpmath.mpc | complex):
            return math.nan
        return in_range(value, bits)

    return call


def unbounded(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """As `real`, but a result may be too large for a double, so that cosh(1000) / sinh(1000) has its value."""
    # mpmath would take for ever over the sine or the exponential of such a number.
    free = _ANY_SIZE.get(name, 0)
    return real(lambda *values: function(*values[:free], *map(in_range, values[free:])), 2**60)


@cache
def _functions(precise: bool, wide: bool) -> dict[str, Callable[..., Any]]:
    one: Any = mpmath.mp.one if precise else 1.0
    add: Any = total if precise else lambda *terms: sum(terms)
    floor: Any = rounded_down if precise else lambda x: x // 1.0
    sin, cos = (partial(_circular, mpmath.sin), partial(_circular, mpmath.cos)) if precise else (math.sin, math.cos)

    def compared(relation: Callable[[Any, Any], bool], a: Any, b: Any) -> bool:
        return relation(0 if a == b else add(a, -b), 0)

    guarded: dict[str, Callable[..., Any]] = {
        "Pow": _strict(mpmath.power if precise else math.pow),
        "Mod": lambda a, b: add(a, -b * floor(a / b)),
        "floor": floor,
        "ceiling": lambda x: -floor(-x),
        "sin": sin,
        "cos": cos,
        "tan": lambda x: sin(x) / cos(x),
        "cot": lambda x: cos(x) / sin(x),
        "sec": lambda x: 1 / cos(x),
        "csc": lambda x: 1 / sin(x),
        **{name: _strict(function) for name, function in special(precise).items()},
    }
    return {
        **{name: unbounded(name, function) if wide else real(function) for name, function in guarded.items()},
        **{name: _strict(partial(compared, relation), None) for name, relation in RELATIONS.items()},
        "Add": add,
        "Mul": lambda first, *others: math.prod(others, start=first),
        "Abs": abs,
        "Min": _strict(min),
        "Max": _strict(max),
        "sign": _strict(lambda x: one * ((x > 0) - (x < 0))),
        "Heaviside": _strict(lambda x, middle: middle if x == 0 else one * (x > 0)),
        "And": _every,
        "Or": _some,
        "Not": lambda condition: None if condition is None else not condition,
        "ITE": lambda condition, yes, no: None if condition is None else yes if condition else no,
        "Piecewise": _piecewise,
    }


class Tape:
    """Expressions in named steps, laid out once so that they can be worked out at many points.

    Build and run it under `mpmath.workdps(DIGITS)`. With `precise=False` it works in doubles, which is for searching.
    With `wide=True` its parts do not overflow where a double would.
    """

    def __init__(
        self,
        inputs: Sequence[Symbol],
        steps: Mapping[Symbol, Basic],
        results: Iterable[Basic],
        precise: bool = True,
        wide: bool = False,
    ) -> None:
        self._steps, self._precise, self._inputs = steps, precise, len(inputs)
        self._wide = wide
        self._start: State = [None] * len(inputs)
        self._work: list[tuple[int, Callable[..., Any], list[int]]] = []
        self.place: dict[Basic, int] = {symbol: index for index, symbol in enumerate(inputs)}
        results = list(results)
        # Steps go first, since a long chain of them would overflow the recursion.
        for part in parts(results, steps):
            if part in steps:
                self._lay(part)
        self._results = [self._lay(result) for result in results]

    def run(self, point: Iterable[Any]) -> State:
        """The value of every part, at its `place`."""
        state = [*point, *self._start[self._inputs :]]
        for place, function, operands in self._work:
            if len(operands) == 2:
                state[place] = function(state[operands[0]], state[operands[1]])
            else:
                state[place] = function(*[state[operand] for operand in operands])
        return state

    def results(self, state: State) -> list[Any]:
        return [state[place] for place in self._results]

    def __call__(self, point: Iterable[Any]) -> list[Any]:
        return self.results(self.run(point))

    def rerun(self, state: State, held: Mapping[Symbol, Any]) -> list[Any]:
        """The results with some inputs or steps held at these values. Only what they change is worked out again."""
        state, fixed = state.copy(), {self.place[one]: value for one, value in held.items() if one in self.place}
        changed = {place for place, value in fixed.items() if value != state[place]}
        for place in changed:
            state[place] = fixed[place]
        for place, function, operands in self._work:
            if not changed.isdisjoint(operands) and place not in fixed:
                state[place] = function(*[state[operand] for operand in operands])
                changed.add(place)
        return self.results(state)

    def _lay(self, part: Basic) -> int:
        if part not in self.place:
            if part.is_Atom and not part.is_Symbol:
                self._start.append(self._constant(part))
            else:
                function, operands = self._operation(part)
                places = [self._lay(operand) for operand in operands]
                self._work.append((len(self._start), function, places))
                self._start.append(None)
            self.place[part] = len(self._start) - 1
        return self.place[part]

    def _constant(self, atom: Basic) -> Any:
        if atom.is_Boolean:
            return bool(atom)
        if not atom.is_extended_real:
            return math.nan
        number = (meant(float(atom)) if atom.is_Float else atom)._to_mpmath(mpmath.mp.prec, allow_ints=False)
        return number if self._precise else float(number)

    def _operation(self, part: Basic) -> tuple[Callable[..., Any], Sequence[Basic]]:
        if part.is_Symbol:
            if part not in self._steps:
                raise DerivationError(f"uses {part}, which is not one of its inputs")
            return lambda value: value, [self._steps[part]]
        if hasattr(part, "numerically"):
            return part.numerically(self._precise), part.args
        name = part.rel_op if isinstance(part, Relational) else type(part).__name__
        operands = [one for pair in part.args for one in pair] if isinstance(part, Piecewise) else part.args
        if len(operands) == 2 and (name == "Mul" or (name == "Add" and not self._precise)):
            return operator.mul if name == "Mul" else operator.add, operands
        if name in RELATIONS and not self._precise:
            relation = RELATIONS[name]
            return lambda a, b: relation(a, b) if a == a and b == b else None, operands
        if name in (functions := _functions(self._precise, self._wide)):
            return functions[name], operands
        if name in POWERS:
            return lambda value: value, [elementary(part)]
        if not part.is_Function or not hasattr(mpmath, name):
            raise DerivationError(f"cannot work out {name}, in {part}")
        if self._precise:
            function = _strict(getattr(mpmath, name))
            return unbounded(name, function) if self._wide else real(function), operands
        return real(getattr(math, name, None) or (lambda *values: float(getattr(mpmath, name)(*values)))), operands


def precisely(point: Iterable[float], in_degrees: Iterable[bool]) -> list[Any]:
    """A kernel's inputs as its derivation takes them: each the decimal that it spells, and angles in radians."""
    return [
        mpmath.mpf(repr(float(value))) * (mpmath.pi / 180 if angle else 1)
        for value, angle in zip(point, in_degrees, strict=True)
    ]


def gap(first: Any, second: Any, floor: float = 0.0) -> float:
    """How far apart two results are, as a share of the larger. Two that are both no answer agree."""
    finite = [bool(mpmath.isfinite(one)) for one in (first, second)]
    if not all(finite):
        return math.inf if any(finite) else 0.0
    return float(abs(first - second) / (max(abs(first), abs(second), floor) or 1))
