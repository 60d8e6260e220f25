"""Decide exactly whether an expression in named steps is zero.

`simplify` on the expanded expression takes minutes for a four-rope lift. Here it is a sparse polynomial. Each step,
reciprocal, root and sine is an unknown with one equation, and these are put back one at a time, last first, so that
most of it cancels while it is still small. An expression with branches is proved on each of them.
"""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import mpmath
from sympy import (
    QQ,
    Abs,
    Add,
    Basic,
    Dummy,
    Expr,
    Heaviside,
    LambertW,
    Max,
    Min,
    Mul,
    Piecewise,
    S,
    Symbol,
    cos,
    exp,
    expand_trig,
    factor,
    sign,
    signsimp,
    simplify,
    sin,
    tan,
)
from sympy.core.relational import Relational
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.polys.rings import PolyElement, ring

from sheerleg_derive._branches import BRANCHING, aimed
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._functions import elementary
from sheerleg_derive._graph import Steps, parts, rewriter, unknowns
from sheerleg_derive._precise import DIGITS, RELATIONS, Tape, meant

_SAMPLES, _ENOUGH, _CASES = 40, 3, 400
_NO_VALUE = (S.NaN, S.ComplexInfinity)


class _TooLarge(Exception):
    pass


def unproved(residuals: Sequence[Expr], steps: Steps, examples: Sequence[Mapping[str, float]] = ()) -> str | None:
    """None if every residual has a value somewhere, and is zero wherever it has one. Otherwise, what is wrong."""
    residuals = list(dict.fromkeys(residuals))
    # Numbers refute a false claim at once, where algebra might take minutes to give up.
    with mpmath.workdps(DIGITS):
        try:
            doubt = _refuted(residuals, steps, examples)
        except DerivationError:
            divisors = [part.base for part in parts(residuals, steps) if part.is_Pow and part.exp.is_negative]
            doubt = next((f"it divides by {one}, which is zero" for one in divisors if is_zero(one, steps)), None)
    return doubt or next((f"left with {one!s:.300}" for one in residuals if not is_zero(one, steps)), None)


def sample(symbols: Sequence[Symbol], index: int, given: Mapping[str, float] | None = None) -> list[float]:
    """Arbitrary values that keep to each symbol's assumptions. The first few samples are positive."""
    point = []
    for place, symbol in enumerate(symbols):
        # Dummies may share a name, and SymPy numbers those that have none as it goes.
        rng = random.Random(f"{index} {place if symbol.is_Dummy else symbol.name}")
        size = round(rng.uniform(0.2, 1.4), 4) * (10.0 ** rng.randint(-2, 3) if index > 11 else 1)
        way = -1 if symbol.is_nonpositive or (index > 1 and not symbol.is_nonnegative and rng.random() < 0.5) else 1
        point.append((given or {}).get(symbol.name, way * (rng.randint(1, 9) if symbol.is_integer else size)))
    return point


def _refuted(residuals: Sequence[Expr], steps: Steps, examples: Sequence[Mapping[str, float]]) -> str | None:
    symbols = unknowns(residuals, steps)
    tape, valueless = Tape(symbols, steps, residuals), dict.fromkeys(residuals)
    functions = [
        place
        for part, place in tape.place.items()
        if part.is_Pow or (part.is_Function and not isinstance(part, BRANCHING))
    ]

    def points() -> Iterator[Sequence[float]]:
        yield from (sample(symbols, 0, example) for example in examples)
        yield from (sample(symbols, index) for index in range(_SAMPLES))
        if not any(one.is_nonnegative or one.is_nonpositive or one.is_integer for one in symbols):
            starts = [tuple(sample(symbols, 0))]
            yield from (aim.point for aim in aimed(symbols, [False] * len(symbols), steps, residuals, starts))

    for count, point in enumerate(points(), 1):
        state = tape.run(mpmath.mpf(repr(one)) for one in point)
        # An overflow would turn 0/0 into 0/inf, which has a value.
        if any(state[place] in (mpmath.inf, -mpmath.inf) for place in functions):
            continue
        for residual, value in zip(residuals, tape.results(state), strict=True):
            if mpmath.isfinite(value):
                valueless.pop(residual, None)
                if abs(value) > 1e-15:
                    at = ", ".join(f"{one.name} = {number:g}" for one, number in zip(symbols, point, strict=True))
                    return f"left with {float(value):.6g}" + f" at {at}" * bool(at)
        # An example is often symmetric, so that a false term vanishes at it.
        if not valueless and count >= len(examples) + _ENOUGH:
            break
    if not valueless:
        return None
    return f"{next(iter(valueless))!s:.300} has no value at any input that was tried; 0/0 is not zero"


def is_zero(expression: Expr, steps: Steps, largest: int | None = None) -> bool:
    """True only if the expression vanishes wherever it has a value. False means not proved.

    With `largest`, it gives up on a polynomial of more terms than that, and does not call SymPy's simplifier.
    """
    if expression == 0 or expression in _NO_VALUE:
        return bool(expression == 0)
    with suppress(_TooLarge):
        if _vanishes(expression, steps, largest):
            return True
        whole = rewriter(lambda part: meant(float(part)) if part.is_Float else part, steps)(expression)
        return whole not in _NO_VALUE and _on_every_branch(whole, largest, iter(range(_CASES)))
    return False


def _on_every_branch(expression: Expr, largest: int | None, budget: Iterator[int]) -> bool:
    if expression == 0 or expression in _NO_VALUE:
        return True
    if next(budget, None) is None:
        raise _TooLarge
    if _vanishes(expression, {}, largest):
        return True
    if not (switches := [one for part in parts([expression], {}) if (one := _switch(part)) is not None]):
        if (plain := rewriter(_canonical)(expression)) != expression and _vanishes(plain, {}, largest):
            return True
        if (whole := _whole_angles(plain)) != plain and _vanishes(whole, {}, largest):
            return True
        if plain.has(Abs):
            return _on_every_branch(plain, largest, budget)
        # Functions were taken for independent unknowns, so a general simplifier may still succeed.
        special = (part for part in parts([plain], {}) if part.is_Function or (part.is_Pow and not part.exp.is_Integer))
        return largest is None and any(not isinstance(one, sin | cos) for one in special) and simplify(plain) == 0
    switch = switches[0]
    # Factors show the sign of a switch whose symbols have signs.
    signed = any(one.is_nonnegative or one.is_nonpositive for one in switch.free_symbols)
    known = factor(rewriter(_canonical)(switch)) if signed else switch
    sides = [side for side, never in ((1, known.is_nonpositive), (-1, known.is_nonnegative)) if not never]
    cases = [_on_side(expression, switch, side) for side in sides]
    if known.is_zero is not False and (on_it := _on_side(expression, switch, 0)) not in cases:
        linear = [one for one in unknowns([switch], {}) if (slope := switch.diff(one)).is_Rational and slope]
        # SymPy will not compare what has no value, as a quotient may not on the threshold.
        with suppress(TypeError):
            on_it = on_it.subs(linear[0], (linear[0] - switch / switch.diff(linear[0])).expand()) if linear else on_it
            on_it = on_it.xreplace({switch: S.Zero})
        cases.append(on_it)
    return all(_on_every_branch(case, largest, budget) for case in cases)


def _whole_angles(expression: Expr) -> Expr:
    """With each symbol scaled so that no fraction of it is an angle. What is zero for all x is so for all 2 x."""
    scales: dict[Basic, int] = {}
    for part in parts([expression], {}):
        for term in Add.make_args(part.args[0]) if isinstance(part, sin | cos | tan) else ():
            size, rest = term.as_coeff_Mul(rational=True)
            if rest.is_Symbol and not rest.is_integer:
                scales[rest] = math.lcm(scales.get(rest, 1), size.q)
    return expression.xreplace({symbol: scale * symbol for symbol, scale in scales.items() if scale <= 12})


def _switch(part: Basic) -> Expr | None:
    if isinstance(part, Relational | Min | Max):
        return part.args[0] - part.args[1]
    return part.args[0] if isinstance(part, Abs | sign | Heaviside) else None


def _on_side(expression: Expr, switch: Expr, side: int) -> Expr:
    """The expression where the switch has this sign."""

    def decided(part: Basic) -> Basic:
        if (own := _switch(part)) is None or own not in (switch, -switch):
            return part
        way = side if own == switch else -side
        if isinstance(part, Relational):
            return S.true if RELATIONS[part.rel_op](way, 0) else S.false
        if isinstance(part, Min | Max):
            return part.func(part.args[(way >= 0) == isinstance(part, Min)], *part.args[2:])
        return (own if way >= 0 else -own) if isinstance(part, Abs) else part.func(way, *part.args[1:])

    return rewriter(decided)(expression)


def _canonical(part: Basic) -> Basic:
    """Factor what is under a root, so that equal roots are written alike and squares come out."""
    if part.is_Pow and part.exp.is_Rational and not part.exp.is_Integer:
        base = factor(part.base)
        if sines := base.atoms(sin):
            base = factor(base.subs({one**2: 1 - cos(one.args[0]) ** 2 for one in sines}))
        return base**part.exp
    return expand_trig(part) if isinstance(part, sin | cos) else part


class _System:
    """An expression as a polynomial in unknowns, some of which have an equation: unknown^power = top / bottom."""

    def __init__(self, steps: Steps) -> None:
        self._steps = steps
        self._lowered: dict[Basic, Basic] = {}
        self._named: dict[object, Dummy] = {}
        self.equations: list[tuple[Dummy, int, Expr, Expr]] = []

    @property
    def unknowns(self) -> list[Dummy]:
        return list(self._named.values())

    def lower(self, part: Basic) -> Expr:
        if part not in self._lowered:
            self._lowered[part] = self._lower(part)
        return self._lowered[part]

    def _name(self, key: object, power: int = 0, top: Expr = S.One, bottom: Expr = S.One) -> Dummy:
        if key not in self._named:
            self._named[key] = Dummy()
            self.equations += [(self._named[key], power, top, bottom)] * bool(power)
        return self._named[key]

    def _power(self, base: Expr, power: int) -> Expr:
        if power >= 0 or (base.is_Rational and base):
            return base**power
        return self._name(("reciprocal", base), 1, S.One, base) ** -power

    def _lower(self, part: Basic) -> Expr:
        if part in self._steps:
            return self._name(part, 1, self.lower(self._steps[part]))
        if part.is_Rational or part.is_Float:
            return meant(float(part)) if part.is_Float else part
        if part.is_Add or part.is_Mul:
            return part.func(*map(self.lower, part.args))
        if part.is_Pow and part.exp.is_Rational:
            base, order = self.lower(part.base), part.exp.q
            root = base if order == 1 else self._name(("root", signsimp(base), order), order, base)
            return self._power(root, part.exp.p)
        if isinstance(part, Piecewise) and len(values := {one for one, _ in part.args} - {S.NaN}) == 1:
            return self.lower(values.pop())
        if isinstance(part, Abs) and part.args[0].is_Pow and part.args[0].exp.is_integer is False:
            # A root that has a value is not negative.
            return self.lower(part.args[0])
        if (plain := elementary(part)) is not part:
            return self.lower(plain)
        if isinstance(part, HyperbolicFunction):
            return self.lower(part.rewrite(exp))
        if isinstance(part, exp) and isinstance(w := part.args[0], LambertW):
            return self.lower(w.args[0] / w)
        if isinstance(part, exp):
            terms = [term.as_coeff_Mul(rational=True) for term in Add.make_args(part.args[0].expand())]
            return Mul(*(self._power(self._name(("exp", rest / size.q)), size.p) for size, rest in terms))
        if isinstance(part, tan):
            return self.lower(sin(part.args[0])) * self._power(self.lower(cos(part.args[0])), -1)
        if isinstance(part, sin | cos) and (opened := expand_trig(part.func(part.args[0].expand()))) != part:
            return self.lower(opened)
        if isinstance(part, sin):
            return self._name(part, 2, 1 - self.lower(cos(part.args[0])) ** 2)
        return self._name(part)


def _vanishes(expression: Expr, steps: Steps, largest: int | None) -> bool:
    system = _System(steps)
    needed = set(parts([expression], steps)) if steps else set()
    for symbol in (one for one in steps if one in needed):
        system.lower(symbol)
    lowered = system.lower(expression)
    polynomials, *generators = ring(system.unknowns or [Dummy()], QQ)
    known: dict[Basic, PolyElement] = dict(zip(system.unknowns, generators, strict=False))

    def times(first: PolyElement, second: PolyElement) -> PolyElement:
        if largest and len(first) * len(second) > largest:
            raise _TooLarge
        return first * second

    def polynomial(part: Expr) -> PolyElement:
        if part not in known:
            if part.is_Add:
                known[part] = polynomials.add(*map(polynomial, part.args))
            else:
                factors = [part.base] * int(part.exp) if part.is_Pow else part.args
                product = polynomials(part if part.is_Rational else 1)
                for one in factors:
                    product = times(product, polynomial(one))
                known[part] = product
        return known[part]

    residual = polynomial(lowered)
    for unknown, power, top, bottom in reversed(system.equations):
        generator = known[unknown]
        if (degree := residual.degree(generator)) >= power:
            # Horner's rule, in unknown^power.
            above, below, result, scale = polynomial(top), polynomial(bottom), polynomials.zero, polynomials.one
            for whole in range(degree // power, -1, -1):
                terms = [residual.coeff_wrt(generator, whole * power + rest) * generator**rest for rest in range(power)]
                result = times(result, above) + times(polynomials.add(*terms), scale)
                scale = times(scale, below) if whole else scale
            residual = result
    return not residual
