"""The Jacobian of a derivation, as a derivation of its own."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath
from sympy import (
    And,
    Basic,
    Eq,
    Expr,
    Heaviside,
    Not,
    Or,
    Piecewise,
    S,
    Symbol,
    sign,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from sheerleg_derive import _dimensions
from sheerleg_derive._branches import aimed
from sheerleg_derive._declare import Derivation, Quantity
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import parts, rewriter
from sheerleg_derive._precise import DIGITS, RELATIONS, Tape, gap
from sheerleg_derive._proof import sample
from sheerleg_derive._sheet import Sheet
from sheerleg_derive._slope import slope

_NARROW = 1e-3


class Jacobian(Derivation):
    def __init__(self, of: Derivation, inputs: tuple[str, ...]) -> None:
        # A vector or a matrix stands for its entries.
        whole = {name: one._names(name) for name, one in of._parameters.items() if name not in of.inputs}
        inputs = tuple(entry for name in inputs for entry in whole.get(name, [name]))
        if unknown := [name for name in inputs if name not in of.inputs]:
            raise DerivationError(f"{of.name} has no input {unknown[0]!r}; it takes {', '.join(of.inputs)}")
        vars(self).update({name: value for name, value in vars(of).items() if name != "_sheet"})
        self.of, self._by, self.name = of, tuple(dict.fromkeys(inputs or of.inputs)), f"{of.name}_jacobian"
        self.__doc__ = f"`{of.name}`, and its derivatives. Angles in them are in radians."
        self.outputs = dict(of.outputs)
        self.rates: dict[str, str] = {}
        for output, quantity in of.outputs.items():
            for name in self._by:
                unit = _dimensions.times(_in_radians(quantity.unit), _in_radians(of.inputs[name].unit), -1)
                if (rate := f"d{output}_d{name}") in self.outputs:
                    raise DerivationError(f"{self.name}: two of its quantities are named {rate}")
                known = quantity.unit and of.inputs[name].unit
                self.outputs[rate] = Quantity(known and _dimensions.spelled(unit), f"rate of {output} with {name}")
                self.rates[rate] = output
        self._results, self._returned = self.outputs, None

    @cached_property
    def _sheet(self) -> Sheet:
        """The chain rule goes through the named steps, so the derivatives are as short as they are."""
        old = self.of._sheet
        sheet, found = replace(old, steps=dict(old.steps)), dict[str, Expr]()
        taken = {symbol.name for symbol in [*old.inputs, *old.steps]}
        for name in self._by:
            rates: dict[Symbol, Expr] = {Symbol(name, real=True): S.One}
            for symbol, value in old.steps.items():
                if isinstance(value, Expr) and (rate := _rate(value, rates, old)) != 0:
                    label = f"d{symbol.name}_d{name}"
                    while label in taken:
                        label += "_"
                    rates[symbol] = rate if rate.is_Atom else Symbol(label, real=True)
                    sheet.steps |= {} if rate.is_Atom else {rates[symbol]: rate}
                    taken.add(label)
            found |= {f"d{output}_d{name}": _rate(value, rates, old) for output, value in old.outputs.items()}
        sheet.outputs = {name: (old.outputs | found)[name] for name in self.outputs}
        return sheet


def _in_radians(unit: str) -> dict[str, Fraction]:
    return _dimensions.parse("rad" if unit == "deg" else unit)


def _rate(value: Expr, rates: dict[Symbol, Expr], sheet: Sheet) -> Expr:
    """NaN at a point that has a branch to itself, since that branch's formula says nothing of the slope there."""
    lone = [_lone_points(part, rates, sheet) for part in parts([value], {})]
    found = _by_branch(value, rates)
    return found if (where := Or(*lone)) == S.false else Piecewise((S.NaN, where), (found, True))


def _lone_points(part: Basic, rates: dict[Symbol, Expr], sheet: Sheet) -> Boolean:
    if isinstance(part, sign | Heaviside) and part.args[0].has(*rates):
        return Eq(part.args[0], 0)
    if not isinstance(part, Piecewise):
        return S.false
    named = {symbol: value for symbol, value in sheet.steps.items() if not isinstance(value, Expr)}
    conditions = [rewriter(lambda one: one, named)(where) for _, where in part.args]
    relations = [one for one in parts(conditions, {}) if isinstance(one, Relational) and one.has(*rates)]
    found = [_flat_window(part, conditions, one, rates, sheet) for one in relations]
    for edge in dict.fromkeys(_edge(one)[0] for one in relations):
        whole = sheet.expand(edge)
        sides = [side for side, never in ((1, whole.is_nonpositive), (-1, whole.is_nonnegative)) if not never]
        on, *beside = (_chosen(conditions, relations, edge, side) for side in (0, *sides))
        found.append(Eq(edge, 0) & Or(*(And(here, *map(Not, near)) for here, *near in zip(on, *beside, strict=True))))
    return Or(*found)


def _flat_window(
    part: Piecewise, conditions: list[Boolean], relation: Relational, rates: dict[Symbol, Expr], sheet: Sheet
) -> Boolean:
    """Where a constant stands in for a quotient, as in `Abs(x) < 1e-9`. The quotient's limit has a slope of its own."""
    edge = sheet.expand(relation.lhs - relation.rhs)
    width, distance = edge.as_independent(*edge.free_symbols, as_Add=True)
    inside = parts([value for value, _ in part.args], sheet.steps)
    if not 0 < abs(width) <= _NARROW or not any(
        one.is_Pow and one.exp.is_negative and one.has(*rates) for one in inside
    ):
        return S.false
    if _slopes_differ(part, edge, width, next(iter(rates)), sheet):
        return abs(distance) <= abs(width)
    flat = [index for index, (value, _) in enumerate(part.args) if not value.has(*rates) and value is not S.NaN]
    return (abs(distance) <= abs(width)) & Or(*(And(conditions[one], *map(Not, conditions[:one])) for one in flat))


def _slopes_differ(part: Piecewise, edge: Expr, width: Expr, by: Symbol, sheet: Sheet) -> bool:
    """Whether the branches have different slopes at a window's edge, as they do unless it holds the limit's series."""
    slopes = [_by_branch(sheet.expand(value), {by: S.One}) for value, _ in part.args]
    starts = (tuple(sample(sheet.inputs, index)) for index in range(2))
    with mpmath.workdps(DIGITS):
        tape = Tape(sheet.inputs, {}, [edge, *slopes])
        for aim in aimed(sheet.inputs, [False] * len(sheet.inputs), {}, [edge > 0], starts):
            off, *found = tape(mpmath.mpf(repr(one)) for one in aim.point)
            found = [one for one in found if mpmath.isfinite(one)]
            if (
                found
                and abs(off) < abs(float(width)) / 2
                and gap(min(found), max(found), 100 * abs(float(width))) > 0.05
            ):
                return True
    return False


def _edge(relation: Relational) -> tuple[Expr, int]:
    """What is zero on a threshold, written alike for `x > 1` and `2 > 2*x`, and its sign against lhs - rhs."""
    edge = (relation.lhs - relation.rhs).as_content_primitive()[1]
    return (-edge, -1) if edge.could_extract_minus_sign() else (edge, 1)


def _chosen(conditions: list[Boolean], relations: list[Relational], edge: Expr, side: int) -> list[Boolean]:
    """Where each branch is the one taken, on one side of an edge or on it."""
    known = {
        one: S.true if RELATIONS[one.rel_op](side * _edge(one)[1], 0) else S.false
        for one in relations
        if _edge(one)[0] == edge
    }
    left = [condition.xreplace(known) for condition in conditions]
    return [And(where, *map(Not, left[:index])) for index, where in enumerate(left)]


def _by_branch(value: Expr, rates: dict[Symbol, Expr]) -> Expr:
    return sum((slope(value, symbol) * rate for symbol, rate in rates.items() if value.has(symbol)), S.Zero)


def jacobian(of: Derivation | Callable[..., Any], *inputs: str) -> Derivation:
    """Add the derivatives of a derivation's outputs.

    Args:
        of: A derivation, or a result of `kernel`.
        *inputs: The names of the inputs to differentiate against. With none, it is all of them.

    Returns:
        A derivation `NAME_jacobian`, with the same outputs and each `dOUTPUT_dINPUT`. That is in the output's unit over
        the input's, with angles in radians. Assign it to a name in the module, and it gets a kernel like any other.

    Example:
        >>> from typing import Annotated, NamedTuple
        >>> from sympy import Expr, cos
        >>> from sheerleg_derive import Quantity, derivation, jacobian
        >>> class Legs(NamedTuple):
        ...     T: Annotated[Expr, Quantity("tf", "tension in each leg")]
        >>> @derivation("Vertical balance")
        ... def bridle(W: Annotated[Expr, Quantity("tf", "load")], a: Annotated[Expr, Quantity("deg", "lean")]) -> Legs:
        ...     return Legs(W / 2 / cos(a))
        >>> jacobian(bridle, "W")().dT_dW
        1/(2*cos(a))
    """
    if not isinstance(of := getattr(of, "derivation", of), Derivation):
        raise DerivationError(f"jacobian takes a derivation or a result of kernel(...), not {of!r:.60}")
    return Jacobian(of, inputs)
