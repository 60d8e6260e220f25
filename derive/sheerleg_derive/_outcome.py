"""What a derivation gives at some inputs, worked out from its expressions alone."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import mpmath
from sympy import Basic, pi

from sheerleg_derive._declare import Derivation
from sheerleg_derive._graph import rewriter
from sheerleg_derive._precise import DIGITS, Tape, in_range, precisely, unrounded
from sheerleg_derive._sheet import Sheet
from sheerleg_derive._solution import Solution

UNSOLVED = "not_converged"


class Outcome(NamedTuple):
    """`outputs` are what a direct call of the kernel must return, and `flags` say which flags a sweep must raise."""

    outputs: list[Any]
    flags: list[bool]
    status: str


def _as_meant(part: Basic) -> Basic:
    """`math.radians(57)` is a float, and means 57 degrees all the same."""
    if not part.is_Float:
        return part
    if (plain := unrounded(part)).is_Rational:
        return plain
    return degrees * pi / 180 if (degrees := unrounded(part * 180 / pi)).is_Rational else part


def outcomes(derivation: Derivation, points: Iterable[Sequence[float]]) -> list[Outcome]:
    """Angles are in degrees. A fault whose condition has no value cannot be ruled out, and so counts."""
    with mpmath.workdps(DIGITS):
        return list(map(evaluator(derivation, derivation._sheet), points))


def evaluator(derivation: Derivation, sheet: Sheet) -> Callable[[Sequence[float]], Outcome]:
    """For its own sheet or a rewritten one. Make it and call it under `mpmath.workdps(DIGITS)`."""
    exact = rewriter(_as_meant)
    steps = {symbol: exact(value) for symbol, value in sheet.steps.items()}
    tape = Tape(sheet.inputs, steps, map(exact, sheet.results), wide=True)
    scales = [180 / mpmath.pi if quantity.unit == "deg" else 1 for quantity in derivation.outputs.values()]
    solutions = [place for part, place in tape.place.items() if isinstance(part, Solution)]

    def outcome(point: Sequence[float]) -> Outcome:
        results = tape.results(state := tape.run(precisely(point, derivation._in_degrees)))
        outputs = [in_range(value * scale) for value, scale in zip(results, scales, strict=False)]
        faults = list(zip(sheet.faults, results[len(scales) :], strict=True))
        refused = [
            fault.name if holds else "not_finite" for fault, holds in faults if fault.fatal and holds is not False
        ]
        if any(mpmath.isnan(state[one]) for one in solutions) and (
            not all(map(mpmath.isfinite, outputs)) or any(holds is None for _, holds in faults)
        ):
            refused = [fault.name for fault, holds in faults if fault.fatal and holds] + [UNSOLVED]
        names = refused + ["not_finite"] * (not all(map(mpmath.isfinite, outputs)))
        names += [fault.name for fault, holds in faults if holds is not False]
        flags = [holds is not False for fault, holds in faults if not fault.fatal]
        return Outcome([mpmath.nan] * len(outputs) if refused else outputs, flags, [*names, "ok"][0])

    return outcome
