"""Decide exactly whether an expression in named steps is zero.

`simplify` on the expanded expression takes minutes for a four-rope lift. Here it is a sparse polynomial. Each step,
reciprocal, root and sine is an unknown with one equation, and these are put back one at a time, last first, so that
most of it cancels while it is still small. An expression with branches is proved on each of them.
"""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import mpmath
from sympy import (
    QQ,
    Abs,
    Add,
    Basic,
    Dummy,
    Expr,
    Heaviside,
    Max,
    Min,
    S,
    Symbol,
    cos,
    expand_trig,
    factor,
    sign,
    simplify,
    sin,
    tan,
)
from sympy.core.relational import Relational
from sympy.polys.groebnertools import groebner
from sympy.polys.rings import PolyElement, ring

from sheerleg_derive._branches import BRANCHING, aimed
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import Steps, parts, rewriter, unknowns
from sheerleg_derive._modular import Finding, at_random
from sheerleg_derive._precise import DIGITS, RELATIONS, Tape
from sheerleg_derive._solution import Solution, patience
from sheerleg_derive._split import is_large
from sheerleg_derive._system import System, exact

_SAMPLES, _ENOUGH, _CASES = 40, 3, 400
# About a quarter of a second of polynomial algebra.
_WORK = 2_000_000
# The most terms of equations for which a Groebner basis is sought.
_BASIS = 100
_NO_VALUE = (S.NaN, S.ComplexInfinity)


class _TooLarge(Exception):
    pass


class Verdict(NamedTuple):
    """`doubt` is what is wrong, if anything is. A proof that is `sampled` has a chance of error."""

    doubt: str | None = None
    sampled: bool = False


def unproved(residuals: Sequence[Expr], steps: Steps, examples: Sequence[Mapping[str, float]] = ()) -> str | None:
    """None if every residual has a value somewhere, and is zero wherever it has one. Otherwise, what is wrong.

    This is by algebra alone, however long that takes.
    """
    residuals = list(dict.fromkeys(residuals))
    try:
        doubt = refuted(residuals, steps, examples)
    except DerivationError:
        doubt = zero_divisor(residuals, steps)
    return doubt or next((f"left with {one!s:.300}" for one in residuals if not is_zero(one, steps)), None)


def zero_divisor(residuals: Sequence[Expr], steps: Steps) -> str | None:
    """For residuals that cannot be worked out in numbers, which would show that they have no value."""
    divisors = [part.base for part in parts(residuals, steps) if part.is_Pow and part.exp.is_negative]
    return next((f"it divides by {one}, which is zero" for one in divisors if not decided([one], steps).doubt), None)


def decided(residuals: Sequence[Expr], steps: Steps) -> Verdict:
    """Whether all are zero wherever they have a value: by algebra while that stays small, or else at a random point."""
    left, large, sampled = [], is_large(residuals, steps), False
    if large and (rest := [one for one in residuals if not _is_an_equation(one, steps)]) != list(residuals):
        verdict = decided(rest, steps) if rest else Verdict(None)
        return Verdict(verdict.doubt, not verdict.doubt)
    for index, residual in enumerate(residuals):
        try:
            if residual != 0 and (residual in _NO_VALUE or not _vanishes(residual, steps, None, _WORK)):
                left.append(residual)
        except _TooLarge:
            # The residuals of one claim are alike, so the others would grow too.
            left, large = [*left, *residuals[index:]], True
            break
    if large and not any(one in _NO_VALUE for one in left):
        # Rounding in a long calculation can hide 0/0 from the numbers, and algebra cancels it.
        finding = at_random(residuals, steps)
        if finding is Finding.NO_VALUE:
            return Verdict("it divides by something that is always zero")
        if left and finding is Finding.NOT_ZERO:
            return Verdict("in exact arithmetic it is not zero")
        # One residual may need the simplifier, and the others be too large for it.
        rest = [] if finding is Finding.ZERO else [one for one in left if at_random([one], steps) is not Finding.ZERO]
        left, sampled = rest, len(rest) < len(left)
    doubt = next((f"left with {one!s:.300}" for one in left if not is_zero(one, steps)), None)
    return Verdict(doubt, sampled and not doubt)


def _relations(expression: Expr, steps: Steps) -> list[Expr]:
    """What is zero because of the roots and minima in an expression."""
    solutions = dict.fromkeys((one.system, one.args) for one in parts([expression], steps) if isinstance(one, Solution))
    return [rewriter(exact)(one) for system, arguments in solutions for one in system.residuals(arguments)]


def _is_an_equation(residual: Expr, steps: Steps) -> bool:
    """Whether it is one of the equations that were solved, but for its sign. That takes no algebra to show."""
    if not _relations(residual, steps):
        return False
    whole = rewriter(exact, steps)(residual)
    return any(at_random([whole + way * one], {}) is Finding.ZERO for one in _relations(whole, {}) for way in (-1, 1))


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


def refuted(residuals: Sequence[Expr], steps: Steps, examples: Sequence[Mapping[str, float]]) -> str | None:
    """Numbers refute a false claim at once, where algebra might take minutes to give up."""
    with mpmath.workdps(DIGITS), patience():
        return _refuted(residuals, steps, examples)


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
        whole = rewriter(exact, steps)(expression)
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

    def chosen(part: Basic) -> Basic:
        if (own := _switch(part)) is None or own not in (switch, -switch):
            return part
        way = side if own == switch else -side
        if isinstance(part, Relational):
            return S.true if RELATIONS[part.rel_op](way, 0) else S.false
        if isinstance(part, Min | Max):
            return part.func(part.args[(way >= 0) == isinstance(part, Min)], *part.args[2:])
        return (own if way >= 0 else -own) if isinstance(part, Abs) else part.func(way, *part.args[1:])

    return rewriter(chosen)(expression)


def _canonical(part: Basic) -> Basic:
    """Factor what is under a root, so that equal roots are written alike and squares come out."""
    if part.is_Pow and part.exp.is_Rational and not part.exp.is_Integer:
        base = factor(part.base)
        if sines := base.atoms(sin):
            base = factor(base.subs({one**2: 1 - cos(one.args[0]) ** 2 for one in sines}))
        return base**part.exp
    return expand_trig(part) if isinstance(part, sin | cos) else part


def _vanishes(expression: Expr, steps: Steps, largest: int | None, work: float = math.inf) -> bool:
    """`work` counts the exponents of the terms that it may multiply."""
    system = System(steps)
    lowered, *relations = system.lower_all([expression, *_relations(expression, steps)])
    width = len(system.unknowns) + 20
    if 40 * width**2 > work:
        raise _TooLarge
    polynomials, *generators = ring(system.unknowns or [Dummy()], QQ)
    known: dict[Basic, PolyElement] = dict(zip(system.unknowns, generators, strict=False))

    def times(first: PolyElement, second: PolyElement) -> PolyElement:
        nonlocal work
        work -= len(first) * len(second) * width
        if work < 0 or (largest and len(first) * len(second) > largest):
            raise _TooLarge
        return first * second

    def polynomial(part: Expr) -> PolyElement:
        if part not in known:
            if part.is_Add:
                known[part] = polynomials.add(*map(polynomial, part.args))
            else:
                factors = (part.base for _ in range(int(part.exp))) if part.is_Pow else part.args
                product = polynomials(part if part.is_Rational else 1)
                for one in factors:
                    product = times(product, polynomial(one))
                known[part] = product
        return known[part]

    def eliminated(residual: PolyElement) -> PolyElement:
        """With the system's equations put in, and times their denominators."""
        for unknown, power, top, bottom in reversed(system.equations):
            generator = known[unknown]
            if (degree := residual.degree(generator)) >= power:
                # Horner's rule, in unknown^power.
                above, below, result, scale = polynomial(top), polynomial(bottom), polynomials.zero, polynomials.one
                for whole in range(degree // power, -1, -1):
                    terms = [residual.coeff_wrt(generator, whole * power + k) * generator**k for k in range(power)]
                    result = times(result, above) + times(polynomials.add(*terms), scale)
                    scale = times(scale, below) if whole else scale
                residual = result
        return residual

    if not (residual := eliminated(polynomial(lowered))) or not relations:
        return not residual
    divisors = [eliminated(polynomial(bottom)) for *_, bottom in system.equations if bottom != 1]
    return _follows(residual, [eliminated(polynomial(one)) for one in relations], divisors)


def _follows(claim: PolyElement, equations: Sequence[PolyElement], divisors: Sequence[PolyElement]) -> bool:
    """Whether it is a sum of multiples of the equations, and so zero at every root. No divisor is zero."""
    plain = []
    for equation in filter(None, equations):
        for divisor in filter(None, divisors):
            while not (common := equation.gcd(divisor)).is_ground:
                equation = equation.exquo(common)
        plain.append(equation)
    if not plain or not claim.rem(plain):
        return bool(plain)
    return len(plain) > 1 and sum(map(len, plain)) <= _BASIS and not claim.rem(groebner(plain, claim.ring))
