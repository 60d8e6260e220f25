"""Walk expressions in named steps, visiting each shared part once."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence

from sympy import Basic, Expr, S, Symbol

Steps = Mapping[Symbol, Basic]


def _after_arguments(expressions: Iterable[Basic], steps: Steps, known: Container[Basic]) -> Iterator[Basic]:
    """The parts that are not `known`, to which the caller adds each. A long chain would overflow a recursive walk."""
    waiting = [(one, False) for one in reversed(list(expressions))]
    while waiting:
        part, entered = waiting.pop()
        if entered:
            yield part
        elif part not in known:
            waiting.append((part, True))
            waiting += [(one, False) for one in ([steps[part]] if part in steps else reversed(part.args))]


def parts(expressions: Iterable[Basic], steps: Steps) -> list[Basic]:
    """Every part, through the steps, each after those that it is made of."""
    found: dict[Basic, None] = {}
    for part in _after_arguments(expressions, steps, found):
        found[part] = None
    return list(found)


def unknowns(expressions: Iterable[Basic], steps: Steps) -> list[Symbol]:
    """The symbols that are not steps, in an order that does not depend on the hash seed."""
    found = [part for part in parts(expressions, steps) if part.is_Symbol and part not in steps]
    return sorted(found, key=lambda symbol: (getattr(symbol, "dummy_index", 0), symbol.name))


def rewriter(change: Callable[[Basic], Basic], steps: Steps | None = None) -> Callable[[Basic], Basic]:
    """A function that applies `change` to each part, innermost first, and writes out any of `steps` on the way."""
    done: dict[Basic, Basic] = {}

    def rewrite(expression: Basic) -> Basic:
        for part in _after_arguments([expression], steps or {}, done):
            if steps and part in steps:
                done[part] = done[steps[part]]
            else:
                inner = tuple(done[one] for one in part.args)
                done[part] = change(part if inner == part.args else part.func(*inner))
        return done[expression]

    return rewrite


def with_names(
    expressions: Sequence[Basic],
    name: Callable[[Expr], Basic],
    least: int,
    given: Mapping[Basic, Basic] | None = None,
) -> list[Basic]:
    """The expressions, with `name(part)` for each part of `least` nodes or more that is used twice.

    The parts in `given` are replaced, and not entered. Parts are rebuilt only from their shortened arguments, since
    SymPy walks the whole tree of whatever it builds.
    """
    done, sizes = dict(given or {}), dict.fromkeys(given or {}, 1)
    every = [part for part in parts(expressions, dict.fromkeys(done, S.Zero)) if part not in done]
    uses = Counter([*expressions, *(inner for part in every for inner in part.args)])
    for part in every:
        inner = tuple(done[one] for one in part.args)
        done[part] = short = part if inner == part.args else part.func(*inner)
        sizes[part] = 1 + sum(sizes[one] for one in part.args)
        if uses[part] > 1 and sizes[part] >= least and isinstance(short, Expr) and short.args and not short.is_number:
            done[part], sizes[part] = name(short), 1
    return [done[expression] for expression in expressions]
