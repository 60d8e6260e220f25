"""A derivation made from a dict of expressions, whose inputs are their free symbols."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sympy import (
    Basic,
    Derivative,
    Expr,
    Integral,
    MatrixBase,
    MatrixExpr,
    MatrixSymbol,
    Ne,
    S,
    Subs,
    Symbol,
    SympifyError,
    floor,
    sympify,
)
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from sheerleg_derive._declare import Derivation, Quantity
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import parts
from sheerleg_derive._labels import filled_in, in_radians
from sheerleg_derive._matrices import MOST_ENTRIES, entries_of, with_entries
from sheerleg_derive._sheet import Fault, Sheet, places
from sheerleg_derive._sums import written_out_sums
from sheerleg_derive._symbols import plain_name

UNNAMED = "kernel"
# The entries of an input or an output, and its shape: none for a scalar, and one length for a vector.
_Group = tuple[list[Any], tuple[int, ...]]


class Expressions(Derivation):
    """The arguments are those of `kernel`."""

    def __init__(
        self,
        given: Mapping[Any, Any],
        units: Mapping[Any, str],
        inputs: Mapping[str, Any] | Iterable[Any] | None,
        examples: Sequence[Mapping[str, float]],
        name: str,
        check_units: bool,
    ) -> None:
        self.name, self.source, self._examples, self._returned = name, "the expressions as given", examples, None
        self.__module__ = "expressions"
        results = _by_name(given.items(), "output")
        values = [_evaluated(entry) for entries, _ in results.values() for entry in entries]
        free = _free(values)
        parameters = _parameters(free, inputs)
        units = {key if isinstance(key, str) else plain_name(key): unit for key, unit in units.items()}
        self._parameters = {key: _quantity(key, group, units, "input") for key, group in parameters.items()}
        self._results = {key: _quantity(key, group, units, "output") for key, group in results.items()}
        self.inputs, self.outputs = self._flatten(self._parameters), self._flatten(self._results)
        self.__doc__ = f"{', '.join(results)}, from {', '.join(parameters)}."
        self._require_sound(units)

        # Symbols of one name are one input, whatever else was said of them.
        symbols = {name: Symbol(name, real=True) for name in self.inputs}
        entries = [_name_of(entry) for entries, _ in parameters.values() for entry in entries]
        renamed = dict(zip(entries, symbols.values(), strict=True))
        if missing := [one for one in free if _name_of(one) not in renamed]:
            raise DerivationError(f"{name} uses {missing[0]}, which is not among its `inputs`")
        sheet = Sheet(list(symbols.values()))
        inside = {key: symbol * in_radians(self.inputs[symbol.name].unit, sheet) for key, symbol in renamed.items()}
        shortened = sheet.shortened(values, {one: inside[_name_of(one)] for one in free})
        for (output, quantity), value in zip(self.outputs.items(), shortened, strict=True):
            sheet.outputs[output] = _evaluated(value) / in_radians(quantity.unit, sheet)
        sheet.steps = {symbol: _evaluated(value) for symbol, value in sheet.steps.items()}
        sheet.faults = _assumed({one: renamed[_name_of(one)] for one in free})
        vars(self)["_sheet"] = sheet
        if units and check_units:
            self._check(sheet)

    def named(self, name: str) -> "Expressions":
        other = copy.copy(self)
        other.name = name
        return other

    def _require_sound(self, units: Mapping[str, str]) -> None:
        known = [*self._parameters, *self.inputs, *self._results, *self.outputs]
        if strays := [key for key in units if key not in known]:
            raise DerivationError(f"`units` names {strays[0]!r}, which is not one of {', '.join(dict.fromkeys(known))}")
        if strays := [key for example in self._examples for key in example if key not in self.inputs]:
            raise DerivationError(f"an example names {strays[0]!r}, which is not one of {', '.join(self.inputs)}")
        if not self.inputs or not self.outputs:
            raise DerivationError("a kernel needs an expression with at least one free symbol")
        if max(len(self.inputs), len(self.outputs)) > MOST_ENTRIES:
            raise DerivationError(f"a kernel can have {MOST_ENTRIES:,} inputs and as many outputs, at most")

    def _check(self, sheet: Sheet) -> None:
        """Check the units, and fill in those that follow from the ones given."""
        declared = [{name: one.unit for name, one in side.items()} for side in (self.inputs, self.outputs)]
        try:
            found = filled_in(self.name, sheet, *declared)
        except DerivationError as error:
            raise DerivationError(f"{self.name}: {error}") from None
        for side, units in zip((self.inputs, self.outputs), found, strict=True):
            side |= {name: replace(one, unit=units[name]) for name, one in side.items()}


def _group(value: Any, what: str) -> _Group:
    if isinstance(value, MatrixExpr | MatrixBase):
        # A symbol keeps the shape that it was given. Any other column is a vector.
        column = value.cols == 1 and not (isinstance(value, MatrixSymbol) and what.startswith("the input"))
        entries = list(entries_of(value))
        return entries, (len(entries),) if column else tuple(map(int, value.shape))
    if isinstance(value, list | tuple):
        rows = [_group(one, what) for one in value]
        if len(shapes := {shape for _, shape in rows}) != 1 or len(shape := (len(rows), *shapes.pop())) > 2:
            raise DerivationError(f"{what} must be a list of expressions, or of rows of one length")
        return [entry for entries, _ in rows for entry in entries], shape
    try:
        if isinstance(entry := sympify(value, strict=True), Expr):
            return [with_entries(entry)], ()
    except SympifyError:
        pass
    raise DerivationError(f"{what} must be a SymPy expression, a list of them or a Matrix, not {value!r:.60}")


def _by_name(items: Iterable[tuple[Any, Any]], role: str) -> dict[str, _Group]:
    found: dict[str, _Group] = {}
    for key, value in items:
        if not isinstance(key, str | Symbol | MatrixSymbol | AppliedUndef | Derivative):
            raise DerivationError(f"an {role} is named by a string or a symbol, not by {key!r:.60}")
        if (name := plain_name(Symbol(key) if isinstance(key, str) else key)) in found:
            raise DerivationError(f"two {role}s are named {name}")
        found[name] = _group(value, f"the {role} {name}")
    return found


def _is_input(part: Basic) -> bool:
    """A symbol, an entry of a matrix symbol, or a function of time or its rate."""
    if isinstance(part, Derivative):
        return isinstance(part.expr, AppliedUndef) and _is_input(part.expr)
    if isinstance(part, MatrixElement):
        return bool(isinstance(part.parent, MatrixSymbol) and part.i.is_Integer and part.j.is_Integer)
    if isinstance(part, AppliedUndef):
        return len(part.args) == 1 and part.args[0].is_Symbol and part.args[0].name == "t"
    return isinstance(part, Symbol)


def _evaluated(value: Expr) -> Expr:
    """With its sums written out, and what SymPy has left undone done."""
    undone = Derivative | Integral | Subs
    left = {one: one.doit() for one in parts([value], {}) if isinstance(one, undone) and not _is_input(one)}
    for one, done in left.items():
        if isinstance(one, Integral) and done.has(Integral):
            raise DerivationError(f"SymPy finds no closed form for {one!s:.100}")
    return written_out_sums(value.xreplace(left) if left else value)


def _free(values: Sequence[Expr]) -> list[Expr]:
    stops = {part: S.Zero for part in parts(values, {}) if _is_input(part)}
    found = [part for part in parts(values, stops) if part in stops]
    names = [_name_of(one) for one in found]
    for one, name in zip(found, names, strict=True):
        first = found[names.index(name)]
        if first != one and not (type(one) is type(first) is Symbol and one.name == first.name):
            raise DerivationError(f"{first} and {one} are different symbols, and both would be the input {name}")
    return found


def _name_of(entry: Any) -> str:
    if isinstance(entry, MatrixElement):
        rows, columns = map(int, entry.parent.shape)
        return f"{plain_name(entry.parent)}_{places(rows, columns)[entry.i * columns + entry.j]}"
    return plain_name(entry)


def _parameters(free: Sequence[Expr], inputs: Mapping[str, Any] | Iterable[Any] | None) -> dict[str, _Group]:
    if inputs is None:
        whole = {
            plain_name(one): one for one in (one.parent if isinstance(one, MatrixElement) else one for one in free)
        }
        inputs = dict(sorted(whole.items(), key=lambda item: item[0]))
    if isinstance(inputs, str | set | frozenset | Basic):
        raise DerivationError("`inputs` is a list of symbols, or a dict that names symbols, vectors and matrices")
    pairs = inputs.items() if isinstance(inputs, Mapping) else [(one, one) for one in inputs]
    found = _by_name([(key, Symbol(one) if isinstance(one, str) else one) for key, one in pairs], "input")
    entries = [entry for entries, _ in found.values() for entry in entries]
    if wrong := [one for one in entries if not _is_input(one)]:
        raise DerivationError(f"an input must be a symbol, and {wrong[0]!s:.60} is not")
    names = list(map(_name_of, entries))
    if len(set(names)) < len(names):
        raise DerivationError(f"{next(one for one in names if names.count(one) > 1)} is in `inputs` twice")
    return found


def _quantity(name: str, group: _Group, units: Mapping[str, str], role: str) -> Quantity:
    entries, shape = group
    if not shape:
        names = [name]
    elif role == "input":
        names = list(map(_name_of, entries))
    else:
        names = [f"{name}_{place}" for place in places(*(*shape, 1)[:2])]
    if wrong := [key for key in (name, *names) if not isinstance(units.get(key, ""), str)]:
        raise DerivationError(f'the unit of {wrong[0]} must be text, such as "m/s"')
    whole = Quantity(units.get(name, ""), name, " ".join(names) * bool(shape))._scalars(name)
    unit = ", ".join(units.get(part, one.unit) for part, one in whole.items())
    return Quantity(unit, name, " ".join(names) * bool(shape), (shape[0], shape[1]) if len(shape) == 2 else None)


def _assumed(inputs: Mapping[Expr, Symbol]) -> list[Fault]:
    """SymPy may have simplified by what a symbol was declared to be. Zero passes, as the limit of what is positive."""
    found = []
    for given, symbol in sorted(inputs.items(), key=lambda item: item[1].name):
        for declared, condition, words in [
            (given.is_nonnegative, symbol < 0, "negative, which its symbol was declared not to be"),
            (given.is_nonpositive, symbol > 0, "positive, which its symbol was declared not to be"),
            (given.is_integer, Ne(floor(symbol), symbol), "not a whole number, which its symbol was declared to be"),
        ]:
            if declared:
                found.append(Fault(f"{symbol}_out_of_range", condition, f"{symbol} is {words}", fatal=False))
    return found
