"""Split large expressions into named steps, in time that grows with their graph and not with their tree.

SymPy shares equal parts in memory, but prints, compares and substitutes as if it did not. `LUsolve` of six equations
gives a few thousand distinct parts, and a tree of millions.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from sympy import Add, Basic, Expr, Mul, Pow, S, Symbol, arg, conjugate, im, re
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanFunction

# In nodes of a tree: an expression that is left as it is, a part that is not worth a name, and a step.
LARGE, _SHORTEST, _LONGEST = 500, 4, 60


class _Node(NamedTuple):
    """A part, with the places of the arguments that may be named, and the size of its tree up to `LARGE`.

    `plain` is a short part with its leaves replaced.
    """

    part: Basic
    plain: Basic | None
    inner: tuple[int, ...]
    size: int
    real: bool


def _is_open(part: Basic) -> bool:
    """Whether a real symbol may stand for its arguments. One may not in a derivative, an integral or `im`."""
    if isinstance(part, Add | Mul | Pow | Relational | BooleanFunction):
        return True
    return (type(part).__module__ or "").startswith("sympy.functions") and not isinstance(
        part, re | im | arg | conjugate
    )


def _is_call(part: Basic) -> bool:
    return isinstance(part, Expr) and not (part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer))


def _rebuilt(part: Basic, arguments: Sequence[Basic]) -> Basic:
    same = all(new is old for new, old in zip(arguments, part.args, strict=False))
    return part if same else part.func(*arguments)


def _inside_out(expressions: Iterable[Basic], enter: Callable[[Basic], bool]) -> Iterator[Basic]:
    """Each object once. Comparing two equal copies of a part would walk their whole trees."""
    seen, waiting = set(), [(one, False) for one in reversed(list(expressions))]
    while waiting:
        part, entered = waiting.pop()
        if entered:
            yield part
        elif id(part) not in seen:
            seen.add(id(part))
            waiting.append((part, True))
            if enter(part):
                waiting += [(one, False) for one in reversed(part.args)]


def is_large(expressions: Sequence[Basic], steps: Mapping[Symbol, Basic] | None = None) -> bool:
    """Whether the tree of any of them is large, with any of `steps` written out. Steps come before their uses."""
    sizes: dict[int, int] = {}
    named: dict[Basic, int] = {}
    for symbol, value in [*(steps or {}).items(), *((None, one) for one in expressions)]:
        for part in _inside_out([value], lambda part: id(part) not in sizes):
            if id(part) not in sizes:
                size = named.get(part, 1) if part.is_Symbol else 1 + sum(sizes[id(one)] for one in part.args)
                sizes[id(part)] = min(size, LARGE)
        named[symbol] = sizes[id(value)]
    return any(sizes[id(one)] >= LARGE for one in expressions)


class Splitter:
    """Names the parts of large expressions. A part keeps its name from one call to the next."""

    def __init__(self) -> None:
        self.steps: dict[Symbol, Expr] = {}
        self._nodes: list[_Node] = []
        self._places: dict[object, int] = {}
        self._names: dict[int, Symbol] = {}

    def __call__(
        self, expressions: Sequence[Basic], fresh: Callable[[], Symbol], leaf: Callable[[Basic], Basic | None]
    ) -> list[Basic]:
        """`leaf` gives what stands for a part that is not to be entered, or None for any other."""
        roots = self._laid(expressions, leaf)
        split = any(self._nodes[root].size >= LARGE for root in roots)
        uses, waiting = Counter(roots), list(dict.fromkeys(roots))
        while waiting:
            if not (split and waiting[-1] in self._names):
                inner = self._nodes[waiting.pop()].inner
                waiting += [one for one in dict.fromkeys(inner) if one not in uses]
                uses.update(inner)
            else:
                waiting.pop()
        done: dict[int, tuple[Basic, int]] = {}
        for place in sorted(uses):
            part, plain, inner, whole, real = self._nodes[place]
            if split and place in self._names:
                done[place] = self._names[place], 1
                continue
            size = 1 + sum(done[one][1] for one in inner) if inner else whole
            part = _rebuilt(part, [done[one][0] for one in inner]) if inner else plain
            # A proof knows a function only by how it is written, so one of a named part is written once.
            long = size >= (_SHORTEST if uses[place] > 1 else _LONGEST) or bool(inner and _is_call(part))
            if (
                split
                and long
                and real
                and isinstance(part, Expr)
                and part.args
                and part.is_commutative
                and not part.is_number
            ):
                self._names[place] = fresh()
                self.steps[self._names[place]] = part
                part, size = self._names[place], 1
            done[place] = part, size
        return [done[root][0] for root in roots]

    def _laid(self, expressions: Sequence[Basic], leaf: Callable[[Basic], Basic | None]) -> list[int]:
        """The place of each. Equal parts have one place, which comes after those of their arguments."""
        leaves: dict[int, Basic] = {}

        def enter(part: Basic) -> bool:
            if (other := leaf(part)) is not None:
                leaves[id(part)] = other
            return other is None

        found: dict[int, int] = {}
        for part in _inside_out(expressions, enter):
            if id(part) in leaves:
                own = leaves[id(part)]
                key, node = (type(own), own), _Node(own, own, (), 1, not own.has(S.ImaginaryUnit))
            else:
                inner = tuple(found[id(one)] for one in part.args)
                size = min(1 + sum(self._nodes[one].size for one in inner), LARGE)
                real = all(self._nodes[one].real for one in inner)
                # Terms are in the order of their symbols' names, and a leaf may have replaced those.
                order = tuple(sorted(inner)) if (part.is_Add or part.is_Mul) and part.is_commutative else inner
                key, node = (part.func, order), _Node(part, None, inner, size, real)
                if size < _LONGEST:
                    # The sine of a short sum stays whole, so that a proof can expand it.
                    short = _rebuilt(part, [self._nodes[one].plain for one in inner])
                    node = node._replace(plain=short, inner=() if _is_call(part) else inner)
            found[id(part)] = self._places.setdefault(key, len(self._nodes))
            if found[id(part)] == len(self._nodes):
                self._nodes.append(node)
        return [found[id(one)] for one in expressions]


def leaves(given: Mapping[Basic, Basic], evaluate: bool = False) -> Callable[[Basic], Basic | None]:
    """A `leaf` for a splitter, which replaces what is `given`, and may `evaluate` derivatives and integrals."""

    def leaf(part: Basic) -> Basic | None:
        if given and part in given:
            return given[part]
        if not part.args:
            return part
        return None if _is_open(part) else (part.doit() if evaluate else part).xreplace(given)

    return leaf
