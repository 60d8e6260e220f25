"""Decide whether a formula equals a derived one."""

import random
import warnings
from dataclasses import dataclass

import mpmath
from sympy import Dummy, Expr, Float, Rational, Symbol, sympify

from sheerleg_derive._modular import SAMPLED
from sheerleg_derive._precise import DIGITS, Tape, gap
from sheerleg_derive._progress import stage
from sheerleg_derive._proof import decided
from sheerleg_derive._split import Splitter, is_large, leaves
from sheerleg_derive._time_limit import VARIABLE, OutOfTime, limited

_TRIES = 200


@dataclass(frozen=True)
class Comparison:
    """What `compare` found. It is true only if the two expressions are proved equal.

    Args:
        equal: True if that is proved, False if there is a counterexample, and None if neither was found.
        at: The counterexample, by the symbols' names, with angles in radians.
        values: The formula and the derived form there.
        note: Says if the proof was at a random point, or ran out of time.

    Example:
        >>> from sympy import symbols
        >>> from sheerleg_derive import compare
        >>> a = symbols("a")
        >>> found = compare(2 * a, a**2, a=3)
        >>> found.equal, found.at, found.values
        (False, {'a': 3}, (6.0, 9.0))
    """

    equal: bool | None
    at: dict[str, float]
    values: tuple[float, float] | None = None
    note: str = ""

    def __bool__(self) -> bool:
        return self.equal is True

    def __repr__(self) -> str:
        if self.note:
            return f"proved equal {self.note}" if self.equal else f"not decided: {self.note}"
        if self.values is None:
            return "proved equal" if self.equal else "not decided: there is no proof, and no counterexample was found"
        where = ", ".join(f"{name} = {value:g}" for name, value in self.at.items())
        return f"differs: {self.values[0]:.9g} against the derived {self.values[1]:.9g}, at {where}"


def compare(formula: Expr, derived: Expr, **example: float) -> Comparison:
    """Prove that two expressions are equal wherever both have a value, or find where they are not.

    Symbols are matched by name, and taken as real; one that either side makes positive is positive. A decimal counts as
    the fraction that it spells.

    Args:
        formula: The expression to check, such as one that a paper prints.
        derived: The expression to check it against, in the same units.
        **example: Values to try first, so that a counterexample means something. Angles are in radians.

    Returns:
        A `Comparison`.

    Example:
        >>> from sympy import cos, sin, symbols
        >>> from sheerleg_derive import compare
        >>> a = symbols("a")
        >>> compare(sin(2 * a), 2 * sin(a) * cos(a))
        proved equal
    """
    sides = [sympify(side, strict=True) for side in (formula, derived)]
    splitter = Splitter()
    if is_large(sides):
        sides = splitter(sides, lambda: Dummy(real=True), leaves({}))
    written = [*sides, *splitter.steps.values()]
    found = sorted(
        (one for side in written for one in side.free_symbols if one not in splitter.steps),
        key=lambda one: (one.name, bool(one.is_positive)),
    )
    common = {one.name: Symbol(one.name, **{"positive" if one.is_positive else "real": True}) for one in found}
    plain = {one: common[one.name] for one in found}
    plain |= {one: Rational(str(float(one))) for side in written for one in side.atoms(Float)}
    sides = [side.xreplace(plain) for side in sides]
    steps = {symbol: value.xreplace(plain) for symbol, value in splitter.steps.items()}
    rng, valued = random.Random(0), False
    with mpmath.workdps(DIGITS):
        tape = Tape(list(common.values()), steps, sides)
        for attempt in range(_TRIES):
            at = {
                name: round(rng.uniform(0.1, 10) * 10 ** (attempt % 5 // 3 * rng.randint(-2, 2)), 3)
                * (1 if symbol.is_positive or attempt < _TRIES / 4 else rng.choice([-1, 1]))
                for name, symbol in common.items()
            } | {name: value for name, value in example.items() if name in common and not attempt}
            mine, theirs = tape(mpmath.mpf(str(value)) for value in at.values())
            valued = valued or (mpmath.isfinite(mine) and mpmath.isfinite(theirs))
            if 1e-25 < gap(mine, theirs, 1e-10) <= 2:
                return Comparison(False, at, (float(mine), float(theirs)))
    if not valued:
        return Comparison(None, {})
    try:
        with stage("comparing two formulas"):
            verdict = limited(lambda: decided([sides[0] - sides[1]], steps))
    except OutOfTime as limit:
        note = f"the proof stopped at {limit}. The formulas agree at the numerical points, but are NOT proved equal"
        warnings.warn(f"compare: {note}. Set {VARIABLE} to allow more time", stacklevel=2)
        return Comparison(None, {}, note=note)
    return Comparison(None if verdict.doubt else True, {}, note=SAMPLED if verdict.sampled else "")
