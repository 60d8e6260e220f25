"""Look for cancellation and overflow: rewrite what has an exact remedy, and warn of the rest.

A result is at fault if doubles lose half its digits, and far more than a change in the inputs' last digits explains.
So a - b near a = b is not, and nor is a pole, or a result that is itself too large for a double.
"""

import math
import random
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice, zip_longest
from typing import Any, NamedTuple

import mpmath
from sympy import Basic
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from sheerleg_derive._branches import BRANCHING, Point, scattered
from sheerleg_derive._declare import Derivation
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import parts, unknowns
from sheerleg_derive._outcome import evaluator
from sheerleg_derive._precise import DIGITS, State, Tape, gap
from sheerleg_derive._sheet import Sheet
from sheerleg_derive._solution import patience
from sheerleg_derive._strength import aims_of
from sheerleg_derive.codegen.rewrites import rewritten
from sheerleg_derive.codegen.searches import solutions_in

HALF_THE_DIGITS = 1e-7
_SMALL, _LARGE, _EXPONENTS = (1e-4, 1e-8, 1e-12), (1e4, 1e8, 1e12), (9.0, 40.0, 1e3, 1e5)
_EXPONENTIALS = {"exp", "expm1", "exp2", "cosh", "sinh", "tanh", "coth", "sech", "csch", "erf", "gamma"}
_EXPONENTIALS |= {"erfc", "besseli", "besselk"}
# Near an argument of 1 these magnify its rounding.
_STEEP = {"log", "log2", "log10", "acos", "asin", "acosh", "atanh", "loggamma"}
# Operations to spend on one kernel: on looking in doubles, and on judging in 50 digits. Some points are always tried.
_LOOKING, _JUDGING, _FEWEST = 100_000, 5_000, 6
_FEW = 2
# A smaller result is as good as zero, and a larger one as good as an overflow.
_NEGLIGIBLE, _HUGE = 1e-100, 1e280
# Sheerleg's own that lose digits only far from any ship, and only in a step that a solver then corrects.
_HARMLESS = {f"sheerleg_derive.models.{name}" for name in ("_lift.rolled", "lines.catenary_guess", "waves.dispersion")}


class Loss(NamedTuple):
    output: int
    point: Point
    found: float
    right: Any


@cache
@patience()
def steadied(derivation: Derivation) -> Sheet:
    """The derivation's sheet, rewritten for those outputs where that removes a loss."""
    sheet = derivation._sheet
    if rewritten(sheet, sheet.outputs) is sheet:
        return sheet
    try:
        with mpmath.workdps(DIGITS):
            points = _suspects(derivation, sheet)
            before = list(_losses(derivation, sheet, _in_doubles(derivation, sheet), points))
            names = list(sheet.outputs)
            better = rewritten(sheet, {names[loss.output] for loss in before})
            if better is sheet:
                return sheet
            after = list(_losses(derivation, better, _in_doubles(derivation, better), points))
    except DerivationError:
        # The later checks say what is wrong with it.
        return sheet
    return better if len(after) < len(before) else sheet


def warn_of_losses(
    derivation: Derivation,
    inputs: Sequence[str],
    outputs: Sequence[str | None],
    run: Callable[[Point], Sequence[float]],
) -> None:
    """Warn once for each output that has a name here. `run` is the kernel in doubles."""
    if f"{derivation.__module__}.{derivation.name}" in _HARMLESS:
        return
    sheet = steadied(derivation)
    worst: dict[int, Loss] = {}
    for loss in _losses(derivation, sheet, run, _suspects(derivation, sheet)):
        # The mildest input comes first, and stays unless it shows only a small error.
        if loss.output not in worst or gap(*worst[loss.output][2:]) < min(1e-3, gap(*loss[2:])):
            worst[loss.output] = loss
    for output, point, found, right in worst.values():
        if outputs[output]:
            at = ", ".join(f"{name} = {value!r}" for name, value in zip(inputs, point, strict=True))
            warnings.warn(
                f"{derivation.name}: cancellation or overflow gives {outputs[output]} = {found:.9g} "
                f"for {float(right):.9g}, at {at}",
                stacklevel=1,
            )


def _radians(derivation: Derivation, point: Point) -> list[float]:
    return [math.radians(value) if angle else value for value, angle in zip(point, derivation._in_degrees, strict=True)]


def _in_doubles(derivation: Derivation, sheet: Sheet) -> Callable[[Point], list[float]]:
    tape = Tape(sheet.inputs, sheet.steps, sheet.outputs.values(), precise=False)
    scales = [math.degrees(1) if one.unit == "deg" else 1 for one in derivation.outputs.values()]
    return lambda point: [value * scale for value, scale in zip(tape(_radians(derivation, point)), scales, strict=True)]


def _first_overflow(tape: Tape, start: Sequence[float], index: int, way: int) -> list[float]:
    """The value of one input, if there is one, just past where any of the tape's results stops being finite."""

    def finite(size: float) -> int:
        return sum(map(math.isfinite, tape([*start[:index], way * size, *start[index + 1 :]])))

    low, high = 1.0, 1e12
    if finite(high) >= (count := finite(low)):
        return []
    for _ in range(11):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if finite(middle) < count else (middle, high)
    return [way * float(f"{1.01 * high:.3g}")]


def _probes(derivation: Derivation, sheet: Sheet, start: Point) -> Iterator[tuple[int, Point]]:
    """One input at a time is made small or large, or put beside a threshold or a divisor's zero. It gives which."""
    every = parts(sheet.outputs.values(), sheet.steps)
    exponentials = list(filter(_is_exponential, every))
    used, in_exponents = set(every), unknowns(exponentials, sheet.steps)
    tape, radians = Tape(sheet.inputs, sheet.steps, exponentials, precise=False), _radians(derivation, start)
    searches = _LOOKING // (26 * len(tape.place) + 1)
    lines, in_sines = [], unknowns((one for one in every if isinstance(one, TrigonometricFunction)), sheet.steps)
    for index, (symbol, angle) in enumerate(zip(sheet.inputs, derivation._in_degrees, strict=True)):
        values = [math.copysign(size, start[index]) for size in [*_SMALL, *(() if angle else _LARGE)]]
        if symbol in in_exponents and not angle:
            values = [way * size for size in _EXPONENTS for way in (1, -1)] + values
            if in_exponents.index(symbol) < searches:
                values += [value for way in (1, -1) for value in _first_overflow(tape, radians, index, way)]
        if symbol in in_sines:
            right = 90.0 if angle else math.pi / 2
            values += [turns * right * (1 - step) for turns in (1, 2) for step in (1e-8, 1e-13)]
        lines.append([(index, (*start[:index], value, *start[index + 1 :])) for value in values if symbol in used])
    beside = [
        (on, (*point[:on], point[on] * (1 + step), *point[on + 1 :]))
        for point, on in aims_of(derivation)
        if on is not None and point[on] and (abs(point[on]) < 1e6 or len(repr(point[on])) < 10)
        # Only at a round number will anyone come so near.
        for step in (1e-6, 1e-13)[: 1 + (len(repr(point[on])) < 10)]
    ]
    # In turns, so that a limit on their number leaves out no input.
    return (probe for row in zip_longest(*lines, beside) for probe in row if probe)


def _watched(sheet: Sheet) -> dict[Basic, frozenset[int]]:
    """Each sum, and the inputs for which its cancelling counts.

    Those are the inputs of the functions and roots that it adds up, or all of a sum that has only a few. Any long
    elimination cancels for some matrix that it was never meant for.
    """
    held: dict[Basic, frozenset[int]] = {one: frozenset([index]) for index, one in enumerate(sheet.inputs)}
    curved: dict[Basic, frozenset[int]] = dict.fromkeys(held, frozenset())
    for part in parts(sheet.outputs.values(), sheet.steps):
        if part not in held:
            inner = [sheet.steps[part]] if part in sheet.steps else part.args
            held[part] = frozenset().union(*(held[one] for one in inner))
            function = part.is_Function and not isinstance(part, BRANCHING)
            curves = function or (part.is_Pow and not part.exp.is_Integer)
            curved[part] = held[part] if curves else frozenset().union(*(curved[one] for one in inner))
    return {one: inputs if len(inputs) <= _FEW else curved[one] for one, inputs in held.items() if one.is_Add}


def _suspects(derivation: Derivation, sheet: Sheet) -> list[Point]:
    """Those probes at which, in doubles, a sum cancels or a function is out of range."""
    tape = Tape(sheet.inputs, sheet.steps, sheet.results, precise=False)
    every = [one for one in parts(sheet.outputs.values(), sheet.steps) if one.args]
    sums = [(tape.place[one], [tape.place[term] for term in one.args], by) for one, by in _watched(sheet).items()]
    steep = [tape.place[one.args[0]] for one in every if _is_steep(one)]
    limited = [tape.place[one] for one in every if _is_exponential(one) or one.is_Pow]

    def trouble_in(state: State, moved: int) -> tuple[object, ...]:
        """Each part in trouble, with a rough measure of how deep."""
        shares = [
            (at, abs(state[at]) / (max([abs(state[one]) for one in terms]) or math.nan))
            for at, terms, inputs in sums
            if moved in inputs
        ]
        shares += [(at, abs(abs(state[at]) - 1)) for at in steep]
        return (
            *((at, math.frexp(share)[1] // 8) for at, share in shares if share < 1e-4),
            *(at for at in limited if not 1e-300 < abs(state[at]) < 1e300),
        )

    def answered(point: Point) -> bool:
        results, count = tape(_radians(derivation, point)), len(sheet.outputs)
        return all(map(math.isfinite, results[:count])) and not any(results[count:])

    units = {name: quantity.unit for name, quantity in derivation.inputs.items()}
    starts = list(scattered(units, derivation._examples[:1], 8))
    probes, size = _probes(derivation, sheet, next(filter(answered, starts), starts[0])), len(tape.place)
    found, seen = list[tuple[int, int, Point]](), Counter[object]()
    for moved, point in islice(probes, max(_LOOKING // size, 4 * _FEWEST)):
        if trouble := trouble_in(tape.run(_radians(derivation, point)), moved):
            seen[trouble] += 1
            found.append((seen[trouble], len(found), point))
    # Each kind of trouble is judged once before any is judged again.
    return [point for *_, point in sorted(sorted(found)[: max(_JUDGING // size, _FEWEST)], key=lambda one: one[1])]


def _is_exponential(part: Basic) -> bool:
    return type(part).__name__ in _EXPONENTIALS or bool(part.is_Pow and not part.exp.is_number)


def _is_steep(part: Basic) -> bool:
    return type(part).__name__ in _STEEP or bool(part.is_Pow and not part.exp.is_number)


def _losses(
    derivation: Derivation, sheet: Sheet, run: Callable[[Point], Sequence[float]], points: Sequence[Point]
) -> Iterator[Loss]:
    if not points:
        return
    exactly = evaluator(derivation, sheet)
    # A solution near zero is only as good as the rounding of its equations' terms.
    floor = 1e-3 if solutions_in(sheet) else _NEGLIGIBLE
    for point in points:
        # A flag already tells the user not to trust the point.
        if any((outcome := exactly(point)).flags) or not any(map(mpmath.isfinite, outcome.outputs)):
            continue
        pairs = enumerate(zip(run(point), outcome.outputs, strict=True))
        wrong = [
            Loss(index, point, found, right)
            for index, (found, right) in pairs
            if 0 < abs(right) < _HUGE and gap(found, right, floor) > HALF_THE_DIGITS
        ]
        rng = random.Random(0)
        for _ in range(3):
            if wrong:
                moved = exactly([value * (1 + rng.uniform(-3e-14, 3e-14)) for value in point]).outputs
                wrong = [one for one in wrong if min(gap(*one[2:]), 1) > 30 * gap(moved[one.output], one.right)]
        yield from wrong
