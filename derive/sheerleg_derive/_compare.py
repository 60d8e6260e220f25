"""Decide whether a formula equals a derived one."""

import random
from dataclasses import dataclass

import mpmath
from sympy import Expr, Float, Rational, Symbol, sympify

from sheerleg_derive._precise import DIGITS, Tape, gap
from sheerleg_derive._proof import is_zero

_TRIES = 200


@dataclass(frozen=True)
class Comparison:
    """`equal` is True if that is proved, False if there is a counterexample, and None if neither was found.

    `at` is the counterexample, with angles in radians, and `values` are the formula and the derived form there.
    """

    equal: bool | None
    at: dict[str, float]
    values: tuple[float, float] | None = None

    def __bool__(self) -> bool:
        return self.equal is True

    def __repr__(self) -> str:
        if self.values is None:
            return "proved equal" if self.equal else "not decided: there is no proof, and no counterexample was found"
        where = ", ".join(f"{name} = {value:g}" for name, value in self.at.items())
        return f"differs: {self.values[0]:.9g} against the derived {self.values[1]:.9g}, at {where}"


def compare(formula: Expr, derived: Expr, **example: float) -> Comparison:
    """Prove that two expressions are equal wherever both have a value, or find where they are not.

    Symbols are matched by name, and taken as real; one that either side makes positive is positive. A decimal counts as
    the fraction that it spells. `example` gives values to try first, so that a counterexample means something.
    """
    sides = [sympify(side, strict=True) for side in (formula, derived)]
    found = sorted(
        (one for side in sides for one in side.free_symbols), key=lambda one: (one.name, bool(one.is_positive))
    )
    common = {one.name: Symbol(one.name, **{"positive" if one.is_positive else "real": True}) for one in found}
    sides = [
        side.xreplace(
            {one: common[one.name] for one in found} | {one: Rational(str(float(one))) for one in side.atoms(Float)}
        )
        for side in sides
    ]
    rng, valued = random.Random(0), False
    with mpmath.workdps(DIGITS):
        tape = Tape(list(common.values()), {}, sides)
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
    difference = sides[0] - sides[1]
    return Comparison(True if valued and is_zero(difference, {}) else None, {})
