"""Test how strong a derivation's own claims are, by corrupting its outputs and seeing whether a claim then fails."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import mpmath
import numpy as np
from numpy.typing import NDArray
from sympy import Basic, Expr, Rational, Symbol, Tuple

from sheerleg_derive._branches import BRANCHING, Aim, Point, aimed, branches, has_domain, scattered
from sheerleg_derive._declare import Derivation
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import Steps, parts, rewriter, unknowns
from sheerleg_derive._precise import State, Tape, gap, precisely
from sheerleg_derive._proof import sample
from sheerleg_derive._sheet import Claim, Sheet
from sheerleg_derive._split import is_large

NUDGE = mpmath.mpf(2) ** -70
_POINTS, _SEARCHED, _TRIES = 6, 2, 12
Floats = NDArray[np.float64]


def fails(residuals: Sequence[Any]) -> bool:
    """A residual that has lost its value, as the root of a negated number has, is not zero either."""
    return any(not abs(residual) < 1e-28 for residual in residuals)


def slopes(before: Sequence[Any], after: Sequence[Any]) -> list[float]:
    changes = [new - old for old, new in zip(before, after, strict=True)]
    return [float(change / NUDGE) if 1e-44 < abs(change) < math.inf else 0.0 for change in changes]


def determined(columns: Sequence[Sequence[float]]) -> list[bool]:
    """For each column of a Jacobian, whether no change in the others can make up for a change in its unknown."""
    matrix = np.array(columns).T
    for axis in (1, 0, 1):
        sizes = np.abs(matrix).max(axis=axis, keepdims=True, initial=0)
        matrix = matrix / np.where(sizes, sizes, 1)
    _, sizes, directions = np.linalg.svd(np.vstack([matrix, np.zeros(len(columns))]))
    free = directions[np.count_nonzero(sizes > 1e-11) :]
    return [bool(size < 1e-9) for size in np.abs(free).max(axis=0, initial=0)]


def _scattered(derivation: Derivation) -> list[Point]:
    units = {name: quantity.unit for name, quantity in derivation.inputs.items()}
    return list(scattered(units, derivation._examples, _POINTS))


@cache
def aims_of(derivation: Derivation) -> list[Aim]:
    """Inputs that are aimed at every branch of its outputs, refusals and flags."""
    sheet = derivation._sheet
    return aimed(sheet.inputs, derivation._in_degrees, sheet.steps, derivation._branching, _scattered(derivation))


def answered(derivation: Derivation, also: Sequence[Expr], steps: Steps) -> tuple[Tape, list[State], list[State]]:
    """States in which the kernel is not refused: at scattered inputs, and aimed at its branches and those of `also`."""
    sheet = derivation._sheet
    refusals = [fault.condition for fault in sheet.faults if fault.fatal]
    results = [*sheet.outputs.values(), *refusals, *also]
    tape = Tape(sheet.inputs, steps, results)
    points = _scattered(derivation)
    found = aimed(sheet.inputs, derivation._in_degrees, steps, results, points) if also else aims_of(derivation)
    aims = [aim.point for aim in found]

    def kept(points: Sequence[Sequence[float]]) -> list[State]:
        states = (tape.run(precisely(point, derivation._in_degrees)) for point in points)
        return [state for state in states if all(state[tape.place[one]] is False for one in refusals)]

    # An example is often special, with an angle or a lever of zero.
    count = len(derivation._examples)
    return tape, kept(points[count:]), kept([*points[:count], *aims])


def pinned_by_claims(derivation: Derivation) -> dict[str, list[str]]:
    """The outputs that `prove_zero` pins, each with the claims that its corruption breaks.

    An output must be pinned at every scattered input, and somewhere on each branch of it and of the residuals.
    """
    sheet = derivation._sheet
    named = {
        name: value
        for name, value in sheet.outputs.items()
        # A name that belongs to another output means that the two were returned in the wrong order.
        if value in sheet.steps and (value.name not in sheet.outputs or sheet.outputs[value.name] == value)
    }
    symbols = list(dict.fromkeys(named.values()))
    claims = [claim for claim in sheet.claims if _may_pin(claim, sheet, symbols)]
    if not claims:
        return {}
    residuals = [residual for claim in claims for residual in claim.residuals]
    # A residual may hold for every value of a symbol of its own, such as the point that moments are taken about.
    free = [one for one in unknowns(residuals, sheet.all_steps) if one not in sheet.inputs]
    steps = sheet.all_steps | dict(zip(free, map(Rational, sample(free, 0)), strict=True))
    bound = _Bound(derivation, claims, symbols, steps)
    tape, ordinary, special = answered(derivation, residuals, steps)
    verdicts: dict[Symbol, dict[object, bool]] = {symbol: {} for symbol in symbols}
    broken: dict[Symbol, set[int]] = {symbol: set() for symbol in symbols}
    limited = [part for part in parts(residuals, steps) if has_domain(part)]
    whole = Tuple(*residuals)
    forked = {one for one in [whole, *symbols] if any(isinstance(part, BRANCHING) for part in parts([one], steps))}

    def taken(expression: Basic, state: State) -> set[tuple[Basic, int]]:
        return branches(expression, steps, tape, state) if expression in forked else set()

    for index, state in enumerate([*ordinary, *special]):
        shared = taken(whole, state)
        # Outside its domain a residual says nothing, so that is a branch too.
        shared |= {
            (one, 0) for one in limited if mpmath.isnan(state[tape.place[one]]) and state[tape.place[one.args[0]]]
        }
        keys = {one: frozenset(shared | taken(one, state)) for one in symbols}
        valued = [one for one in symbols if mpmath.isfinite(state[tape.place[one]])]
        if index >= len(ordinary) and all(verdicts[one].get(keys[one]) for one in valued):
            continue
        pinned = bound.pinned(state[: len(sheet.inputs)], search=index < _SEARCHED or index >= len(ordinary))
        for symbol in valued:
            verdicts[symbol][keys[symbol]] = verdicts[symbol].get(keys[symbol], False) or symbol in pinned
            verdicts[symbol][index] = symbol in pinned or index >= len(ordinary)
            broken[symbol] |= pinned.get(symbol, set())
    return {
        name: [str(claims[index]) for index in sorted(broken[symbol])]
        for name, symbol in named.items()
        if broken[symbol] and all(verdicts[symbol].values())
    }


def _may_pin(claim: Claim, sheet: Sheet, outputs: Sequence[Symbol]) -> bool:
    """Not if it never mentions an output, or only says of each that it equals its own formula."""
    steps = sheet.all_steps
    try:
        Tape(unknowns(claim.residuals, steps), steps, claim.residuals)
    except DerivationError:
        # What cannot be worked out in numbers cannot be tested.
        return False
    others = {symbol: value for symbol, value in steps.items() if symbol not in outputs}
    mentioned = [one for one in unknowns(claim.residuals, others) if one in outputs]
    formulas = [steps[one] for one in mentioned]
    if mentioned and is_large([*claim.residuals, *formulas], others):
        return _says_more(claim.residuals, [one - steps[one] for one in mentioned], others)
    written_out = rewriter(lambda part: part, others)
    restatements = {way * (one - written_out(steps[one])) for one in mentioned for way in (1, -1)}
    return bool(mentioned) and any(written_out(one) not in {0, *restatements} for one in claim.residuals)


def _says_more(residuals: Sequence[Expr], restatements: Sequence[Expr], steps: Steps) -> bool:
    """Whether a residual differs from every restatement, in numbers, since they are too large to write out."""
    symbols = unknowns([*residuals, *restatements], steps)
    tape = Tape(symbols, steps, [*residuals, *restatements])
    for index in range(_TRIES):
        sizes = [abs(one) for one in tape(map(mpmath.mpf, sample(symbols, index)))]
        own, restated = sizes[: len(residuals)], sizes[len(residuals) :]
        if any(one > 1e-28 and all(1e-20 < gap(one, other) <= 1 for other in restated) for one in own):
            return True
    return False


class _Bound:
    """Residuals as functions of the outputs, each of which can be changed while the others are held."""

    def __init__(
        self, derivation: Derivation, claims: Sequence[Claim], symbols: Sequence[Symbol], steps: Steps
    ) -> None:
        sheet, self._symbols = derivation._sheet, symbols
        self._owners = [index for index, claim in enumerate(claims) for _ in claim.residuals]
        self._tape = Tape(sheet.inputs, steps, [*(one for claim in claims for one in claim.residuals), *symbols])
        self._angles = {value for name, value in sheet.outputs.items() if derivation.outputs[name].unit == "deg"}

    def pinned(self, inputs: Sequence[Any], search: bool) -> dict[Symbol, set[int]]:
        """The outputs that can have no other value at these inputs, each with the claims that say so."""
        state = self._tape.run(inputs)
        true = {one: state[self._tape.place[one]] for one in self._symbols}
        true = {one: value for one, value in true.items() if mpmath.isfinite(value)}
        rows = [row for row, value in enumerate(self._tape.results(state)[: len(self._owners)]) if value == value]
        if not rows or not true:
            return {}

        def residuals(changed: Mapping[Symbol, Any]) -> list[Any]:
            found = self._tape.rerun(state, {**true, **changed})
            return [found[row] for row in rows]

        columns, found = _jacobian(residuals, true), {}
        for symbol, column, alone in zip(true, columns, determined(columns), strict=True):
            value = true[symbol]
            wrong = [-value, 2 * value, value + 1, *[value + mpmath.pi, mpmath.pi - value] * (symbol in self._angles)]
            if alone and all(fails(residuals({symbol: one})) for one in wrong if self._differs(symbol, one, value)):
                found[symbol] = {self._owners[row] for row, slope in zip(rows, column, strict=True) if slope}
        for other in _other_roots(residuals, true, np.array(columns).T) if search and found else ():
            found = {one: claims for one, claims in found.items() if not self._differs(one, other[one], true[one])}
        return found

    def _differs(self, symbol: Symbol, value: Any, true: Any) -> bool:
        apart = mpmath.sin((value - true) / 2) if symbol in self._angles else value - true
        return bool(abs(apart) > 1e-9 * abs(true) + 1e-20)


_Residuals = Callable[[Mapping[Symbol, Any]], list[Any]]


def _jacobian(residuals: _Residuals, at: Mapping[Symbol, Any]) -> list[list[float]]:
    before = residuals(at)
    return [slopes(before, residuals({**at, symbol: value + NUDGE})) for symbol, value in at.items()]


def _other_roots(residuals: _Residuals, true: Mapping[Symbol, Any], jacobian: Floats) -> Iterator[dict[Symbol, Any]]:
    """Claims that are not linear may allow several outputs to be wrong together, or one to be a second root."""
    shift = np.array([(1 + abs(float(value))) * math.sqrt(place + 2) for place, value in enumerate(true.values())])
    moved = np.array(residuals({one: true[one] + step for one, step in zip(true, shift, strict=True)}), float)
    if np.all(np.abs(moved - jacobian @ shift) <= 1e-10 * (np.abs(jacobian) @ shift)):
        return
    values = list(true.values())
    starts = [[scale * value + add for value in values] for scale, add in ((-1, 0), (0.1, 0), (30, 30), (-30, -30))]
    for start in [*starts, values[::-1], list(shift)]:
        at = {symbol: mpmath.mpf(value) for symbol, value in zip(true, start, strict=True)}
        for _ in range(40):
            if not fails(left := residuals(at)):
                yield at
                break
            if not np.isfinite(missed := np.array(left, float)).all():
                break
            step = np.linalg.lstsq(np.array(_jacobian(residuals, at)).T, missed)[0]
            at = {symbol: value - change for (symbol, value), change in zip(at.items(), step, strict=True)}
