"""Turn each `root` and `minimum` of a derivation into a loop, and its equations into a private kernel."""

import ast
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import ClassVar

from sympy import Basic, Eq, Function, Or, S, Symbol, cos, sin, tan
from sympy.logic.boolalg import BooleanFunction

from sheerleg_derive._declare import Derivation, Quantity
from sheerleg_derive._graph import parts, rewriter
from sheerleg_derive._newton import NOT_BRACKETED, NOT_CONVERGED
from sheerleg_derive._sheet import Fault, Mark, Sheet
from sheerleg_derive._solution import Solution, System
from sheerleg_derive.codegen.guards import Choice

Tree = Callable[[Basic], ast.expr]
_FAULTS = {
    "not_bracketed": (NOT_BRACKETED, "an equation has no change of sign between the ends of its bracket"),
    "not_converged": (NOT_CONVERGED, "Newton's method found no isolated root, or no strict minimum"),
}
# The library's own would stop a loop around them from vectorising.
_sin, _cos = Function("_sin", real=True), Function("_cos", real=True)


class Equations(Derivation):
    """What one step of a search needs at its trial values."""

    def __init__(self, solution: Solution, name: str, owner: Derivation) -> None:
        system = solution.system
        self.system, self.name, self.__module__, self._examples = system, name, owner.__module__, ()
        self.source, self._returned = owner.source, None
        what = "energy that is least at" if system.kind == "minimum" else "equations that fix"
        self.__doc__ = f"The {what} {', '.join(map(str, system.unknowns))} in `{owner.name}`, with derivatives."
        self.inputs = {one.name: Quantity("", "a trial value") for one in system.unknowns}
        for one, value in zip(system.parameters, solution.args, strict=False):
            self.inputs[one.name] = Quantity("", "as given" if str(value) == one.name else f"{value}")
        self.outputs, taken = {}, {one.name for one in [*system.unknowns, *system.parameters, *system.linearised.steps]}
        for label, description in system.linearised.labels:
            while label in taken or label in self.outputs:
                label += "_"
            self.outputs[label] = Quantity("", description)
        self._parameters, self._results = self.inputs, self.outputs

    @property
    def _branching(self) -> list[Basic]:
        """The derivatives branch where the equations do, and the sizes at every term."""
        return self.system.equations

    @cached_property
    def _sheet(self) -> Sheet:
        found = self.system.linearised
        sheet = Sheet([*self.system.unknowns, *self.system.parameters], steps=dict(found.steps))
        sheet.outputs = dict(zip(self.outputs, found.outputs, strict=True))
        sheet.marks = [Mark("definition", "the equations as they were given, and their derivatives", ())]
        return sheet


class Search(Function):  # type: ignore[misc]
    """A finished search. It prints as its start, and `step` gives the body of the loop that follows."""

    equations: ClassVar[Equations]
    is_real = True

    def printed(self, tree: Tree) -> ast.expr:
        system = self.equations.system
        starts = ast.Tuple(list(map(tree, self.args[len(system.parameters) :])))
        return ast.Call(ast.Name(f"start_{system.kind}"), [starts], [])

    def step(self, search: Symbol, python: Callable[[Basic], str]) -> str:
        system = self.equations.system
        trial = [f"{search}[{place}]" for place in range(len(system.unknowns))]
        given = ", ".join([*trial, *map(python, self.args[: len(system.parameters)])])
        return f"step_{system.kind}({search}, {self.equations.name}({given}))"


class Entry(Function):  # type: ignore[misc]
    is_real = True

    def printed(self, tree: Tree) -> ast.expr:
        return ast.Subscript(tree(self.args[0]), ast.parse(str(self.args[1]), mode="eval").body)


class IsNan(BooleanFunction):  # type: ignore[misc]
    def printed(self, tree: Tree) -> ast.expr:
        return ast.Call(ast.Attribute(ast.Name("math"), "isnan"), [tree(self.args[0])], [])


def _quick(part: Basic) -> Basic:
    if isinstance(part, tan):
        return _sin(*part.args) / _cos(*part.args)
    return _sin(*part.args) if isinstance(part, sin) else _cos(*part.args) if isinstance(part, cos) else part


def solutions_in(sheet: Sheet) -> list[Solution]:
    return [part for part in parts(sheet.results, sheet.steps) if isinstance(part, Solution)]


@cache
def equations_of(derivation: Derivation) -> dict[System, Equations]:
    found: dict[System, Equations] = {}
    for solution in solutions_in(derivation._sheet):
        name = f"_{derivation.name.lstrip('_')}_equations" + f"_{len(found) + 1}" * bool(found)
        if solution.system not in found:
            found[solution.system] = Equations(solution, name, derivation)
    return found


def with_equations(derivations: Sequence[Derivation]) -> list[Derivation]:
    """Each derivation, followed by the equations that it solves."""
    return [one for owner in derivations for one in [owner, *with_equations(list(equations_of(owner).values()))]]


def with_searches(derivation: Derivation, old: Sheet) -> Sheet:
    """Its sheet, with a step for each search, and the solutions as that step's entries."""
    equations = equations_of(derivation)
    if not equations and not isinstance(derivation, Equations):
        return old
    sheet, searches = replace(old, steps={}), dict[tuple[System, tuple[Basic, ...]], list[Symbol]]()
    taken = {*derivation.outputs, *(one.name for one in [*old.inputs, *old.steps])}
    kinds = {system: type(f"search{one.name}", (Search,), {"equations": one}) for system, one in equations.items()}

    # A solution keeps the name of the step or the output that it is.
    names = {value: name for name, value in old.outputs.items() if Symbol(name, real=True) not in old.inputs}
    names = {value: name for value, name in names.items() if Symbol(name, real=True) not in old.steps}
    names |= {value: symbol.name for symbol, value in old.steps.items()}

    def let(name: str, value: Basic, own: str | None = None) -> Basic:
        if value.is_Atom:
            return value
        labels = (name + f"_{count}" * (count > 1) for count in itertools.count(1))
        taken.add(label := own or next(one for one in labels if one not in taken))
        sheet.steps[symbol := Symbol(label, real=True)] = value
        return symbol

    def change(part: Basic) -> Basic:
        if not isinstance(part, Solution):
            return _quick(part) if isinstance(derivation, Equations) else part
        system = part.system
        if (system, part.args) not in searches:
            given = [let(one.name, value) for one, value in zip(system.parameters, part.args, strict=False)]
            starts = part.args[len(given) :]
            # The last digit of a guess does not matter, but that of a bracket may.
            search = let("search", kinds[system](*given, *(starts if system.kind == "bracket" else map(quick, starts))))
            searches[system, part.args] = [
                let(one.name, Entry(search, place), names.get(solution))
                for place, (one, solution) in enumerate(zip(system.unknowns, system(*part.args), strict=True))
            ]
        return searches[system, part.args][part.index]

    quick = rewriter(_quick)
    write = rewriter(change)
    needed = set(parts(old.results, old.steps))
    for symbol, value in old.steps.items():
        if symbol in needed and write(value) != symbol:
            sheet.steps[symbol] = write(value)
    sheet.outputs = {name: write(value) for name, value in old.outputs.items()}
    sheet.faults = [replace(fault, condition=write(fault.condition)) for fault in old.faults]
    return sheet


def with_statuses(work: Mapping[Symbol, Basic], outputs: Sequence[Symbol], faults: Sequence[Fault]) -> list[Fault]:
    """The faults, with those of the searches before any that a search's NaN could raise for the wrong reason."""
    searches = {symbol: value for symbol, value in work.items() if isinstance(value, Search)}
    if not searches:
        return list(faults)
    inside = [set(parts([fault.condition], work)) for fault in faults]
    choices = [one for one in parts(outputs, work) if isinstance(one, Choice)]
    always = set(parts(outputs, {**work, **dict.fromkeys(choices, S.Zero)})).union(*inside)
    own = []
    for name, (code, message) in _FAULTS.items():
        failed = [
            # A search on a branch that is not taken may fail.
            Eq(Entry(symbol, -1), int(code)) & (symbol in always or Or(*map(IsNan, outputs)))
            for symbol, search in searches.items()
            if code == NOT_CONVERGED or search.equations.system.kind == "bracket"
        ]
        own += [Fault(name, Or(*failed), message, fatal=True)] * bool(failed)
    first = next((place for place, found in enumerate(inside) if not found.isdisjoint(searches)), len(faults))
    return [*faults[:first], *own, *faults[first:]]
