"""Try a kernel's text against its derivation: at scattered inputs, on every branch and threshold, and at NaN."""

import math
import random
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import mpmath

from sheerleg_derive._branches import Aim, Point, scattered
from sheerleg_derive._declare import Derivation
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._outcome import UNSOLVED, Outcome, evaluator, outcomes
from sheerleg_derive._precise import DIGITS, gap
from sheerleg_derive._solution import patience
from sheerleg_derive._strength import aims_of
from sheerleg_derive.codegen.rounding import HALF_THE_DIGITS, steadied, warn_of_losses
from sheerleg_derive.codegen.searches import Equations
from sheerleg_derive.codegen.written import EXACT, ROUNDED, Answer, Kernel

_POINTS = 24
# Constants are rounded to 16 digits, and a badly conditioned point magnifies that.
SAME = 1e-9


def examples_of(derivation: Derivation, kernel: Kernel) -> list[dict[str, float]]:
    """By the names that the kernel gives its inputs."""
    names = dict(zip(derivation.inputs, kernel.inputs, strict=True))
    return [{names[name]: value for name, value in one.items() if name in names} for one in derivation._examples]


def with_nan(points: Sequence[Point]) -> Iterator[Point]:
    """Each point with each of its inputs NaN in turn."""
    return ((*point[:index], math.nan, *point[index + 1 :]) for point in points for index in range(len(point)))


def floor_of(values: Sequence[Any]) -> float:
    """Beside the largest of a kernel's results, one smaller than this is as good as zero."""
    return 1e-6 * float(max([abs(value) for value in values if mpmath.isfinite(value)], default=0)) or 1e-9


def _differences(found: Answer, expected: Outcome, tolerance: float = HALF_THE_DIGITS) -> dict[str, tuple[Any, Any]]:
    floor = floor_of(expected.outputs)
    pairs = {name: (one, other) for (name, one), other in zip(found.outputs.items(), expected.outputs, strict=True)}
    wrong = {name: pair for name, pair in pairs.items() if gap(*pair, floor) > tolerance}
    # A flag means nothing at a point that has no answer.
    if all(map(mpmath.isfinite, expected.outputs)) and found.flags != expected.flags:
        wrong["a flag"] = next(pair for pair in zip(found.flags, expected.flags, strict=True) if pair[0] != pair[1])
    return wrong


@patience()
def verify(derivation: Derivation, kernel: Kernel) -> None:
    """Refuse a kernel that does not give its derivation's numbers, and warn of one that rounding spoils."""
    name, solving = derivation.name, isinstance(derivation, Equations)
    # Each point of a large system is a whole search in Python.
    searching = 4 if sum(one.spec["operations"] for one in kernel.equations.values()) > 200 else 1
    with mpmath.workdps(DIGITS):
        points = list(scattered(kernel.inputs, examples_of(derivation, kernel), _POINTS // searching))
        aims = [*map(Aim, points), *aims_of(derivation)]
        aims += map(Aim, with_nan(points[:1]))
        expected = outcomes(derivation, [aim.point for aim in aims])
        valued = [any(map(mpmath.isfinite, one.outputs)) for one in expected]
        answered = sum(valued[: len(points)])
        # Arbitrary inputs may well have no equilibrium. The equations themselves are tried as a kernel of their own.
        if not (any(valued) or solving or any(one.status == UNSOLVED for one in expected)):
            raise DerivationError(f"{name} has no answer at any trial input; give it `examples` at which it has")
        in_doubles, precisely, lossy, missed = kernel.runner(None), kernel.runner(EXACT), Counter[str](), []
        warned: set[str] = set()
        for index, (aim, outcome) in enumerate(zip(aims, expected, strict=True)):
            at = dict(zip(kernel.inputs, aim.point, strict=True))
            if outcome.status == UNSOLVED or not (rounded := _differences(in_doubles(at), outcome)):
                continue
            # A user will type a round number on a threshold, so it has to be right however delicate it is.
            strictly = aim.on is not None and len(repr(aim.point[aim.on])) < 10
            found = precisely(at)
            wrong = _differences(found, outcome)
            # A rounded constant may step over the edge of a domain. NaN is no wrong number, so it only gets a warning.
            outside = all(value != value for value, _ in wrong.values())
            if wrong and not _excused(derivation, kernel, at, found, strictly and not outside):
                output, (value, right) = next(iter(wrong.items()))
                raise DerivationError(
                    f"{name}: its kernel gives {output} = {float(value):.12g} where the expression gives "
                    f"{float(right):.12g}, at {at}"
                )
            if index < len(derivation._examples) and not _is_pole(derivation, at, in_doubles(at)):
                output, (value, right) = next(iter(rounded.items()))
                warned.add(output)
                warnings.warn(
                    f"{name}: rounding gives {output} = {float(value):.9g} for {float(right):.9g}, at its example {at}",
                    stacklevel=1,
                )
            lossy.update(rounded.keys() if index < len(points) else ())
            if (
                aim.on is not None
                and strictly
                and derivation._in_degrees[aim.on]
                and _jumps(rounded, outcome)
                and not _is_pole(derivation, at, in_doubles(at))
            ):
                missed.append(at)
    if solving:
        # Residuals are meant to cancel, and a search that their rounding spoils does not converge.
        return
    if poor := [output for output, count in lossy.items() if 2 * count > answered]:
        warnings.warn(
            f"{name}: {', '.join(poor)} loses over half its digits to rounding at most trial inputs", stacklevel=1
        )
    with mpmath.workdps(DIGITS):
        warn_of_losses(
            derivation,
            list(kernel.inputs),
            [None if output in {*warned, *poor} else output for output in kernel.spec["outputs"]],
            lambda point: list(in_doubles(dict(zip(kernel.inputs, point, strict=True))).outputs.values()),
        )
    if missed:
        warnings.warn(f"{name}: rounding takes the wrong side of a threshold, at {missed[0]}", stacklevel=1)


def _around(derivation: Derivation, at: Mapping[str, float]) -> list[Outcome]:
    """With the inputs changed in their last digits, and with numbers in place of NaN."""
    rng = random.Random(0)
    ways = [[rng.uniform(-3e-14, 3e-14) for _ in at] for _ in range(4)]
    near = [
        [
            x + back * step * (x or 1e-9) if x == x else back * 30.0**size / 41
            for x, step in zip(at.values(), way, strict=True)
        ]
        for size, way in enumerate(ways)
        for back in (1, -1)
    ]
    return outcomes(derivation, near)


def _is_pole(derivation: Derivation, at: Mapping[str, float], found: Answer) -> bool:
    """Whether the expression lacks a value at this one point, and the kernel gives its limit or something huge."""
    (expected,), around = outcomes(derivation, [list(at.values())]), _around(derivation, at)
    for index, (name, value) in enumerate(found.outputs.items()):
        if name in _differences(found, expected):
            limits = [one.outputs[index] for one in around]
            near = all(gap(value, one, 1e-5) < HALF_THE_DIGITS or min(abs(value), abs(one)) > 1e9 for one in limits)
            if mpmath.isfinite(expected.outputs[index]) or not near:
                return False
    return "a flag" not in _differences(found, expected)


def _excused(derivation: Derivation, kernel: Kernel, at: Mapping[str, float], found: Answer, strictly: bool) -> bool:
    """Whether a difference comes from the last digits of a constant or an input, as it may beside a pole."""
    (expected,) = outcomes(derivation, [list(at.values())])
    if not _differences(kernel.runner(ROUNDED)(at), expected) or _is_pole(derivation, at, found):
        return True
    # The form that was rewritten may cancel beyond even 50 digits, as log(1 + exp(-110)) does.
    sheet = steadied(derivation)
    if sheet is not derivation._sheet and not _differences(
        found, steady := evaluator(derivation, sheet)([*at.values()])
    ):
        pairs = zip(steady.outputs, expected.outputs, strict=True)
        if all(gap(one, other, 1e-20) < HALF_THE_DIGITS or other == 0 for one, other in pairs):
            return True
    shaken = kernel.runner(EXACT, shaken=True)(at)
    delicate = set(_differences(found, Outcome(list(shaken.outputs.values()), shaken.flags, ""), SAME))
    if not strictly and not any(map(math.isnan, at.values())):
        itself = Answer(dict(zip(found.outputs, expected.outputs, strict=True)), [], expected.flags)
        delicate = delicate.union(*(_differences(itself, other, SAME) for other in _around(derivation, at)))
    return _differences(found, expected).keys() <= delicate


def _jumps(wrong: Mapping[str, tuple[Any, Any]], expected: Outcome) -> bool:
    """Whether a result is on another branch, and has not just lost some digits."""
    return any(gap(*pair, 1e6 * floor_of(expected.outputs)) > 1e-3 for pair in wrong.values())
