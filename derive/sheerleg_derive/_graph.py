"""Walk expressions in named steps, visiting each shared part once."""

from collections.abc import Callable, Iterable, Mapping

from sympy import Basic, Symbol

Steps = Mapping[Symbol, Basic]


def parts(expressions: Iterable[Basic], steps: Steps) -> list[Basic]:
    """Every part, through the steps, each after those that it is made of."""
    found: dict[Basic, None] = {}

    def visit(part: Basic) -> None:
        if part not in found:
            for inner in [steps[part]] if part in steps else part.args:
                visit(inner)
            found[part] = None

    for expression in expressions:
        visit(expression)
    return list(found)


def unknowns(expressions: Iterable[Basic], steps: Steps) -> list[Symbol]:
    """The symbols that are not steps, in an order that does not depend on the hash seed."""
    found = [part for part in parts(expressions, steps) if part.is_Symbol and part not in steps]
    return sorted(found, key=lambda symbol: (getattr(symbol, "dummy_index", 0), symbol.name))


def rewriter(change: Callable[[Basic], Basic], steps: Steps | None = None) -> Callable[[Basic], Basic]:
    """A function that applies `change` to each part, innermost first, and writes out any of `steps` on the way."""
    done: dict[Basic, Basic] = {}

    def rewrite(part: Basic) -> Basic:
        if part not in done:
            if steps and part in steps:
                done[part] = rewrite(steps[part])
            else:
                inner = tuple(map(rewrite, part.args))
                done[part] = change(part if inner == part.args else part.func(*inner))
        return done[part]

    return rewrite
