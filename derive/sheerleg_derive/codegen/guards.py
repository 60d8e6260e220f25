"""Make NaN pass through conditions, with as few added tests as that takes.

A comparison with NaN is false, so a plain `if` would take it for an answer. A choice needs no guard if the branch that
NaN falls into is then NaN itself, and often it can be turned round so that this is so.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sympy import And, Basic, Expr, Ne, Not, Or, Piecewise, S, Symbol
from sympy.core.relational import Relational
from sympy.logic.boolalg import ITE, Boolean, BooleanFunction

from sheerleg_derive._branches import has_domain
from sheerleg_derive._graph import parts, rewriter
from sheerleg_derive._sheet import Fault

NO_VALUE = "not_finite"
# These are NaN only if an argument is.
_TOTAL = {"Add", "Mul", "Abs", "Min", "Max", "sign", "Heaviside", "exp", "sind", "cosd", "tanh", "atan", "quotient"}


class Choice(Expr):  # type: ignore[misc]
    """`yes if condition else no`, which SymPy leaves as it is written. Its arguments are in that order."""

    is_commutative = True


class Unless(BooleanFunction):  # type: ignore[misc]
    """Python's `not`. SymPy's own would turn `not x > 0` into `x <= 0`, which differs at NaN."""


def _surely(condition: Boolean, truth: bool) -> Boolean:
    """A test that passes where the condition has this truth value, and fails where it has none."""
    if isinstance(condition, Not):
        return _surely(condition.args[0], not truth)
    if isinstance(condition, ITE):
        where, yes, no = condition.args
        return (_surely(where, True) & _surely(yes, truth)) | (_surely(where, False) & _surely(no, truth))
    if isinstance(condition, And | Or):
        return (And if isinstance(condition, And) == truth else Or)(*(_surely(one, truth) for one in condition.args))
    test = condition if truth else ~condition
    return (test.lhs < test.rhs) | (test.lhs > test.rhs) if isinstance(test, Ne) else test


def _unless(test: Boolean) -> Boolean:
    if isinstance(test, And | Or):
        return (Or if isinstance(test, And) else And)(*map(_unless, test.args))
    return Unless(test) if isinstance(test, Relational) else ~test


def _operands(condition: Boolean) -> list[Expr]:
    if isinstance(condition, Relational):
        return list(condition.args)
    return [operand for one in condition.args for operand in _operands(one)]


class _Flow:
    """Which parts, by being NaN, make which others so."""

    def __init__(self, work: Mapping[Symbol, Basic]) -> None:
        self._work = work
        self._sources: dict[Basic, frozenset[Basic] | None] = {}

    def carries(self, value: Basic, operands: Iterable[Basic]) -> bool:
        """Whether the value is NaN if any of the operands is."""
        return (sources := self._of(value)) is None or all(self._within(one, sources) for one in operands)

    def _within(self, operand: Basic, sources: frozenset[Basic]) -> bool:
        seen, waiting = set(), [operand]
        while waiting:
            if (part := waiting.pop()) in seen or part in sources or part.is_number:
                continue
            seen.add(part)
            total = type(part).__name__ in _TOTAL or (part.is_Pow and part.exp.is_Integer and part.exp > 0)
            divides = part.is_Mul and any(one.is_Pow and one.exp.is_negative for one in part.args)
            if part not in self._work and (divides or not total):
                return False
            waiting += [self._work[part]] if part in self._work else part.args
        return True

    def _of(self, value: Basic) -> frozenset[Basic] | None:
        """None for NaN itself, which carries everything."""
        for part in () if value in self._sources else parts([value], self._work):
            if part not in self._sources:
                self._sources[part] = None if part is S.NaN else self._found(part) | {part}
        return self._sources[value]

    def _found(self, part: Basic) -> frozenset[Basic]:
        if isinstance(part, Piecewise | Choice):
            values = [value for value, _ in part.args] if isinstance(part, Piecewise) else part.args[::2]
            known = [sources for sources in map(self._of, values) if sources is not None]
            shared = frozenset.intersection(*known) if known else frozenset()
            # A choice has been made to carry what a plain comparison in it compares.
            plain = isinstance(part, Choice) and isinstance(part.args[1], Relational)
            return shared.union(*(self._of(one) or () for one in part.args[1].args)) if plain else shared
        inner = [self._work[part]] if part in self._work else part.args
        return frozenset().union(*(self._of(one) or () for one in inner))


def guarded(
    work: Mapping[Symbol, Basic], outputs: Sequence[Symbol], faults: Sequence[Fault]
) -> tuple[dict[Symbol, Basic], list[Fault]]:
    """Each `Piecewise` as choices, and each fault raised also where NaN would otherwise hide it."""
    flow = _Flow(work)
    needs = {output: set(parts([output], work)) for output in outputs}
    in_faults = set(parts([fault.condition for fault in faults], work))

    def as_choices(part: Basic, statement: Symbol | None) -> Basic:
        if not isinstance(part, Piecewise):
            return part
        users = [one for one in outputs if statement is None or statement in in_faults or statement in needs[one]]
        rest = S.NaN
        for value, where in reversed(part.args):
            # An operand that makes NaN of every result that the choice leads to needs no guard here.
            loose = [one for one in _operands(where) if not all(flow.carries(user, [one]) for user in users)]
            if where == S.true:
                rest = value
            elif not loose:
                rest = Choice(value, where, rest)
            elif flow.carries(rest, loose):
                rest = Choice(value, _surely(where, True), rest)
            elif flow.carries(value, loose):
                rest = Choice(rest, _surely(where, False), value)
            else:
                rest = Choice(value, _surely(where, True), Choice(rest, _surely(where, False), S.NaN))
        return rest

    def rewritten(value: Basic, statement: Symbol | None) -> Basic:
        return rewriter(lambda part: as_choices(part, statement))(value)

    found = []
    for fault in faults:
        enough = all if fault.fatal else any
        loose = [one for one in _operands(fault.condition) if not enough(flow.carries(out, [one]) for out in outputs)]
        holds, fails = _surely(fault.condition, True), _surely(fault.condition, False)
        # A sweep itself tells of an input that is NaN, but not of a function that is out of its domain in a condition.
        if fault.fatal and any(map(has_domain, parts(loose, work))):
            message = f"the condition for {fault.name} has no value"
            found.append(Fault(NO_VALUE, rewritten(_unless(holds) & _unless(fails), None), message, fatal=True))
        found.append(replace(fault, condition=rewritten(_unless(fails) if loose else fault.condition, None)))
    return {symbol: rewritten(value, symbol) for symbol, value in work.items()}, found
