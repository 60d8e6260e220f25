"""Walk expressions in named steps, visiting each shared part once."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping

from sympy import Basic, Symbol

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
