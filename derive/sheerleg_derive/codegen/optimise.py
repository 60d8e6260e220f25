"""Turn a derivation's sheet into an ordered list of assignments with nothing computed twice."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from sympy import Basic, Dummy, Expr, Symbol, cse, numbered_symbols, preorder_traversal
from sympy.core.relational import Relational

from sheerleg_derive._declare import Derivation
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import parts, rewriter, unknowns
from sheerleg_derive._progress import stage
from sheerleg_derive._sheet import Fault, Sheet
from sheerleg_derive.codegen.angles import Degrees
from sheerleg_derive.codegen.guards import Choice, guarded
from sheerleg_derive.codegen.names import Names, describe, require_free
from sheerleg_derive.codegen.printer import require_printable
from sheerleg_derive.codegen.rounding import steadied
from sheerleg_derive.codegen.searches import with_searches, with_statuses


@dataclass(frozen=True)
class Body:
    """A kernel's statements. Every symbol's name is a Python identifier, and each is assigned once."""

    inputs: list[str]
    statements: list[tuple[Symbol, Basic]]
    outputs: dict[str, Symbol]
    faults: list[Fault]
    refusals: list[Symbol]


def optimise(derivation: Derivation) -> Body:
    sheet = derivation._sheet
    with stage(f"optimising {derivation.name}", derivation.__module__):
        return _optimised(derivation, sheet)


def _optimised(derivation: Derivation, sheet: Sheet) -> Body:
    require_free(derivation.name)
    try:
        for value in [
            *_needed(sheet.steps, _in_order(set().union(*(one.free_symbols for one in sheet.results)))).values(),
            *sheet.results,
        ]:
            require_printable(value)
    except DerivationError as error:
        raise DerivationError(f"{derivation.name}: {error}") from None
    sheet = with_searches(derivation, steadied(derivation))
    names = Names([*derivation.inputs, *derivation.outputs, *(symbol.name for symbol in sheet.steps)])
    renamed = {symbol: Symbol(names[symbol.name], real=True) for symbol in [*sheet.inputs, *sheet.steps]}
    inputs = [renamed[symbol] for symbol in sheet.inputs]
    # A named condition is written out where it is used, since its guard depends on the place.
    conditions = {symbol: value for symbol, value in sheet.steps.items() if not isinstance(value, Expr)}
    write = rewriter(lambda part: renamed.get(part, part) if part.is_Symbol else part, conditions)
    steps = {renamed[symbol]: write(value) for symbol, value in sheet.steps.items() if symbol not in conditions}
    if strays := [one for one in unknowns(sheet.results, sheet.steps) if one not in sheet.inputs]:
        raise DerivationError(f"{derivation.name} uses {strays[0]}, which is not one of its inputs")

    degrees = Degrees([one for one, angle in zip(inputs, derivation._in_degrees, strict=True) if angle], steps, names)
    work, outputs = {symbol: degrees(value) for symbol, value in steps.items()}, {}
    for name, value in sheet.outputs.items():
        value = (degrees.output if derivation.outputs[name].unit == "deg" else degrees)(write(value))
        symbol = Symbol(names[name], real=True)
        if value != symbol:
            symbol = names.fresh(f"{name}_out") if symbol in work or symbol in inputs else symbol
            work[symbol] = value
        outputs[names[name]] = symbol
    faults = [replace(fault, condition=degrees(write(fault.condition))) for fault in sheet.faults]
    work, faults = guarded(degrees.steps | work, list(outputs.values()), faults)
    faults, refusals = with_statuses(work, list(outputs.values()), faults), []
    for index, fault in enumerate(faults):
        if fault.fatal:
            refusals.append(names.fresh(fault.name))
            work[refusals[-1]] = fault.condition
            faults[index] = replace(fault, condition=refusals[-1])
    flagged = [symbol for fault in faults for symbol in _in_order(fault.condition.free_symbols)]
    wanted = [*outputs.values(), *flagged]
    work = _share_comparisons(_needed(_share(_needed(work, wanted), names), wanted), names)
    return Body([symbol.name for symbol in inputs], list(work.items()), outputs, faults, refusals)


def _in_order(symbols: Iterable[Symbol]) -> list[Symbol]:
    """Sets of symbols iterate in an order that depends on the hash seed."""
    return sorted(symbols, key=lambda symbol: symbol.name)


def _needed(work: Mapping[Symbol, Basic], wanted: Iterable[Symbol]) -> dict[Symbol, Basic]:
    live = set(wanted)
    for symbol, value in reversed(list(work.items())):
        if symbol in live:
            live |= value.free_symbols
    return {symbol: value for symbol, value in work.items() if symbol in live}


def _share(work: Mapping[Symbol, Basic], names: Names) -> dict[Symbol, Basic]:
    """Eliminate common subexpressions, and assign each just before its first use."""
    # `cse` would lift a division out of the branch that guards it, so it does not get to look inside one.
    hidden: dict[Basic, Dummy] = {}

    def hide(value: Basic) -> Basic:
        if isinstance(value, Choice):
            return hidden.setdefault(value, Dummy(f"piecewise_{len(hidden)}", real=True))
        return value.func(*map(hide, value.args)) if value.has(Choice) else value

    found, reduced = cse([hide(value) for value in work.values()], numbered_symbols(cls=Dummy, real=True))
    pending = dict(found) | {dummy: value for value, dummy in hidden.items()}
    rank = {dummy: index for index, dummy in enumerate(pending)}
    uses = dict.fromkeys(pending, 0)
    for value in [*reduced, *pending.values()]:
        for dummy in value.free_symbols & uses.keys():
            uses[dummy] += value.count(dummy)
    result: dict[Symbol, Basic] = {}
    named: dict[Symbol, Basic] = {}

    def resolve(value: Basic) -> Basic:
        for dummy in sorted(value.free_symbols & rank.keys(), key=rank.__getitem__):
            if dummy not in named:
                named[dummy] = shared = resolve(pending[dummy])
                if uses[dummy] > 1 and not (shared.is_Mul and (-shared).is_Symbol):
                    named[dummy] = names.fresh(describe(shared))
                    result[named[dummy]] = shared
        return value.xreplace(named)

    for symbol, value in zip(work, reduced, strict=True):
        if value in pending and value not in named:
            # The derivation has its own name for this one.
            result[symbol], named[value] = resolve(pending[value]), symbol
        else:
            result[symbol] = resolve(value)
    return result


def _share_comparisons(work: Mapping[Symbol, Basic], names: Names) -> dict[Symbol, Basic]:
    """Name a comparison that is made more than once. One of sums and products alone needs no guard."""

    def safe(part: Basic) -> bool:
        return bool(
            part.is_Atom or part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer and part.exp > 0)
        )

    uses = Counter(
        part for value in work.values() for part in preorder_traversal(value) if isinstance(part, Relational)
    )
    named: dict[Basic, Symbol] = {}
    result: dict[Symbol, Basic] = {}
    for symbol, value in work.items():
        for part in parts([value], {}):
            if uses[part] > 1 and part not in named and all(map(safe, parts(part.args, {}))):
                named[part] = names.fresh(describe(part))
                result[named[part]] = part
        result[symbol] = value.xreplace(named)
    return result
