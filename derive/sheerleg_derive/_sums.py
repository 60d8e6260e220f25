"""Write out finite sums and products, term by term."""

from sympy import Add, Basic, Integer, Mul, Product, Sum, Symbol

from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import parts

MOST_TERMS = 500
_Indices = dict[Symbol, Integer]


def written_out_sums(expression: Basic) -> Basic:
    """The expression with no `Sum` or `Product`. Each may have `MOST_TERMS` terms, with those of any inside it."""
    every = parts([expression], {})
    indices = {index for part in every if isinstance(part, Sum | Product) for index in part.variables}
    if not indices:
        return expression
    # A part is written once for each value of the indices that it holds, and so only once if it holds none.
    held: dict[Basic, frozenset[Symbol]] = {}
    for part in every:
        held[part] = frozenset({part} & indices).union(*(held[one] for one in part.args))
    done: dict[object, Basic] = {}
    open_sums: list[Basic] = []
    count = 0

    def write(part: Basic, at: _Indices) -> Basic:
        if not held[part] or part.is_Symbol:
            return at.get(part, part)
        key = part, frozenset((index, value) for index, value in at.items() if index in held[part])
        if key not in done:
            if isinstance(part, Sum | Product):
                nonlocal count
                count = count if open_sums else 0
                open_sums.append(part)
                done[key] = over(part, len(part.limits), at)
                open_sums.pop()
            else:
                done[key] = part.func(*(write(one, at) for one in part.args))
        return done[key]

    def over(part: Sum | Product, depth: int, at: _Indices) -> Basic:
        """The last of its limits is the outermost."""
        nonlocal count
        if not depth:
            return write(part.function, at)
        index, *ends = part.limits[depth - 1]
        first, last = (write(end, at) for end in ends)
        kind = type(part).__name__
        if not (first.is_Integer and last.is_Integer):
            raise DerivationError(
                f"a {kind} is written out, so its limits must be whole numbers, and {index} runs from {first} to {last}"
            )
        # As in SymPy, limits the wrong way round undo the terms between them.
        backwards = last < first - 1
        low, high = (int(last) + 1, int(first)) if backwards else (int(first), int(last) + 1)
        # Each of these terms takes the place of one that was counted further out.
        count += max(high - low - bool(count), 0)
        if count > MOST_TERMS:
            raise DerivationError(
                f"a {kind} is written out, so it can have {MOST_TERMS} terms at most, with those of any inside it; "
                f"the one over {open_sums[0].variables[-1]} has more"
            )
        terms = [over(part, depth - 1, at | {index: Integer(value)}) for value in range(low, high)]
        if isinstance(part, Sum):
            return -Add(*terms) if backwards else Add(*terms)
        return 1 / Mul(*terms) if backwards else Mul(*terms)

    return write(expression, {})
