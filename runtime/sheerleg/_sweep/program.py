"""Chain kernels into one list of single operations, each knowing which axes of a sweep it depends on."""

import ast
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

from sheerleg._sweep.lanes import Search
from sheerleg._sweep.source import Source, source_of
from sheerleg._sweep.status import NOT_FINITE, Fault

MARK = 8
_CHEAP = ("abs", "min", "max", "_min", "_max", "_step", "math.isnan")
# Stands for an operand in the code of an operation.
_OPERAND = ast.Name("{}")


class Operation(NamedTuple):
    """`code` has a `{}` for each operand. An input has neither.

    A `search` starts as its first operand, and its equations are given the others.
    """

    code: str
    operands: tuple[str, ...]
    axes: frozenset[int]
    costly: bool = False
    search: Search | None = None


@dataclass(frozen=True, eq=False)
class Plan:
    """A finished program. `fixed` and `varied` give the key of each input variable."""

    operations: dict[str, Operation]
    fixed: dict[str, str]
    varied: dict[str, str]
    functions: dict[str, object]
    results: list[str]
    status: str
    faults: dict[int, Fault]

    @property
    def searching(self) -> int:
        """How many numbers its searches hold. Each costs about as much as a whole closed form."""
        return sum(one.search.size for one in self.operations.values() if one.search)


def needed(operations: dict[str, Operation], wanted: Iterable[str], ready: Container[str] = ()) -> dict[str, Operation]:
    """The operations that these need, in order, without what those that are `ready` were made from."""
    live = set(wanted)
    for name, operation in reversed(operations.items()):
        if name in live and name not in ready:
            live.update(operation.operands)
    return {name: operation for name, operation in operations.items() if name in live}


class Program:
    """Values are the names of variables. A program holds no numbers, so one serves every sweep of its pattern."""

    def __init__(self, axes: Mapping[str, int]) -> None:
        """`axes` gives the axis of each input that is varied, by its key."""
        self._axes = axes
        self._operations: dict[str, Operation] = {}
        self._fixed: dict[str, str] = {}
        self._varied: dict[str, str] = {}
        self._functions: dict[str, object] = {}
        self._known: dict[tuple[str, tuple[str, ...]], str] = {}
        self._faults: list[tuple[Fault, str]] = []

    def input(self, key: str) -> str:
        name = f"v{len(self._operations)}"
        (self._varied if key in self._axes else self._fixed)[name] = key
        self._operations[name] = Operation("", (), frozenset([self._axes[key]] if key in self._axes else []))
        return name

    def call(self, kernel: object, *arguments: str) -> list[str]:
        source = source_of(kernel)
        scope = dict(zip(source.spec.inputs, arguments, strict=True))
        for name, expression in source.statements:
            if name in scope:
                scope[name] = self._search(name, expression, scope, source)
            else:
                scope[name] = self._flatten(expression, scope, source)
        for fatal, listed in ((True, source.spec.refuses), (False, source.spec.flags)):
            for name, condition, message in listed:
                holds = self._flatten(ast.parse(condition, mode="eval").body, scope, source)
                self._faults.append((Fault(name, message, fatal), holds))
        return [self._flatten(expression, scope, source) for expression in source.returned]

    def totals(self, rows: Iterable[Sequence[str]]) -> list[str]:
        """The sum of each column."""
        return [self._combine("+", column) for column in zip(*rows, strict=True)]

    def finish(
        self, results: Sequence[str], order: Sequence[str] = (), marked: Sequence[tuple[str, float]] = ()
    ) -> Plan:
        """Add the status, make the results NaN where there is no answer, and drop what they do not need.

        The statuses named in `order` get the codes 1, 2, ... whether or not this program can raise them.
        `MARK` is added to the code of an answered point at which any value in `marked` is above its limit.
        """
        finite_inputs = self._all_finite([*self._fixed, *self._varied])
        faults = [*self._faults, (NOT_FINITE, self._add("not {}", self._all_finite(results, finite_inputs)))]
        faults.sort(key=lambda pair: not pair[0].fatal)
        listed = (fault.name for fault, _ in faults if fault is NOT_FINITE or fault.name != NOT_FINITE.name)
        names = list(dict.fromkeys([*order, *listed]))
        status = "0"
        for fault, condition in reversed(faults):
            status = self._add("select({}, {}, {})", condition, str(names.index(fault.name) + 1), status)
        if faults[0][0] is not NOT_FINITE:
            # A kernel refuses whatever it cannot rule out, so at an input of NaN its reason would be a false one.
            status = self._add("select({}, {}, {})", finite_inputs, status, str(names.index(NOT_FINITE.name) + 1))
        refused = self._combine("|", [condition for fault, condition in faults if fault.fatal])
        if marked:
            past = self._combine("|", [self._add("{} > {}", value, repr(limit)) for value, limit in marked])
            status = self._add("{} + {}", status, self._add("select({} & (not {}), {}, 0)", past, refused, str(MARK)))
        results = [self._add("select({}, math.nan, {})", refused, result) for result in results]
        operations = needed(self._operations, [*results, status])
        codes = dict(sorted({names.index(fault.name) + 1: fault for fault, _ in faults}.items()))
        return Plan(operations, self._fixed, self._varied, self._functions, results, status, codes)

    def _all_finite(self, values: Sequence[str], *conditions: str) -> str:
        return self._combine("&", [*conditions, *(self._add("abs({}) < math.inf", one) for one in values)] or ["True"])

    def _axes_of(self, value: str) -> frozenset[int]:
        return self._operations[value].axes if value in self._operations else frozenset()

    def _combine(self, operator: str, values: Iterable[str]) -> str:
        # Values that do not vary go first, so that their part is done once.
        ordered = sorted(values, key=lambda value: bool(self._axes_of(value))) if operator != "+" else values
        return reduce(lambda a, b: self._add(f"{{}} {operator} {{}}", a, b), ordered)

    def _add(self, code: str, *operands: str, costly: bool = False, search: Search | None = None) -> str:
        if (code, operands) not in self._known:
            name = self._known[code, operands] = f"v{len(self._operations)}"
            axes = frozenset().union(*map(self._axes_of, operands))
            self._operations[name] = Operation(code, operands, axes, costly, search)
        return self._known[code, operands]

    def _search(self, name: str, step: Any, scope: dict[str, str], source: Source) -> str:
        """`step` is `step_root(search, equations(search[0], ..., given, ...))`."""
        equations, start = step.args[1], self._operations[scope[name]]
        begin = source.namespace[step.func.id.replace("step", "start")]
        self._functions |= {one.func.id: source.namespace[one.func.id] for one in (step, equations)}
        unknowns = sum(isinstance(one, ast.Subscript) for one in equations.args)
        given = [self._flatten(one, scope, source) for one in equations.args[unknowns:]]
        size = len(begin([0.0] * len(self._operations[start.operands[0]].operands)))
        found = len(source.namespace["_SPECS"][equations.func.id].outputs)
        # With more unknowns, a second copy of the linear solve takes too long to compile.
        usual = getattr(self._functions[step.func.id], "usual", None) if unknowns <= 6 else None
        self._functions |= {usual.__name__: usual} if usual else {}
        search = Search(step.func.id, equations.func.id, unknowns, size, found, usual.__name__ if usual else "")
        return self._add(search.equations, scope[name], *given, search=search)

    def _flatten(self, node: ast.expr, scope: dict[str, str], source: Source) -> str:
        def each(*nodes: ast.expr) -> list[str]:
            return [self._flatten(one, scope, source) for one in nodes]

        match node:
            case ast.Name(name):
                return scope[name]
            case ast.BinOp(base, ast.Pow(), ast.Constant(2)):
                return self._add("{} * {}", *each(base, base))
            case ast.BinOp(left, op, right):
                costly = isinstance(op, ast.Div | ast.FloorDiv | ast.Mod)
                return self._add(ast.unparse(ast.BinOp(_OPERAND, op, _OPERAND)), *each(left, right), costly=costly)
            case ast.Compare(left, [comparison], [right]):
                return self._add(ast.unparse(ast.Compare(_OPERAND, [comparison], [_OPERAND])), *each(left, right))
            case ast.UnaryOp(sign, operand):
                return self._add(ast.unparse(ast.UnaryOp(sign, _OPERAND)), *each(operand))
            case ast.BoolOp(joint, values):
                # Without short circuits there are no jumps, so the loop vectorises.
                return self._combine("&" if isinstance(joint, ast.And) else "|", each(*values))
            case ast.IfExp(test, body, orelse):
                # Both sides are worked out. Compiled arithmetic does not raise, and the unwanted side is dropped.
                return self._add("select({}, {}, {})", *each(test, body, orelse))
            case ast.Tuple(entries):
                return self._add(f"({'{}, ' * len(entries)})", *each(*entries))
            case ast.Subscript(search, place):
                # As costly as the search that it comes from.
                return self._add(f"{{}}[{ast.unparse(place)}]", *each(search), costly=True)
            case ast.Call(function, arguments):
                name = function.id if isinstance(function, ast.Name) else ast.unparse(function)
                if name in source.namespace:
                    self._functions[name] = source.namespace[name]
                code = f"{name}({', '.join(['{}'] * len(arguments))})"
                return self._add(code, *each(*arguments), costly=name not in _CHEAP and not name.startswith("start_"))
        return ast.unparse(node)
