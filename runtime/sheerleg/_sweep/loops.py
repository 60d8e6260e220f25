"""Write a program as nested loops, with each operation in the outermost loop that it can be in.

A costly operation that depends on one inner axis alone, such as its sine, is tabulated before the loops start.
The innermost loop has no jumps and unsigned indices, so that LLVM vectorises it.
"""

import hashlib
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from sheerleg._sweep import jit, lanes
from sheerleg._sweep.program import Plan, needed
from sheerleg._sweep.source import with_source
from sheerleg._sweep.tally import TILE, add_tile, count_codes

# Tables are filled again for each chunk of points, and must stay in the processor's cache.
_LONGEST_TABLE = 8192
# Rough costs, in vectorised operations, for choosing the innermost axis.
_COSTLY, _SEARCH, _SCALAR, _LOOP_START = 20, 1000, 5, 100


class Loop(NamedTuple):
    """Call `run(start, stop, sizes, fixed, tables, *varied, *results, status)`.

    The results hold the flat range of points from start to stop, of a grid whose axes are laid out in `order`.
    """

    run: Callable[..., None]
    order: list[int]
    tables: tuple[int, int]


@lru_cache(maxsize=256)
def build(plan: Plan, shape: tuple[int, ...], kept: tuple[int, ...] | None = None) -> Loop:
    """With `kept` axes, the loop tallies the points along the others: see `execute.tally_grid`."""
    order = _cheapest_order(plan, shape, kept or ())
    tables = _tabulated(plan, shape, order)
    longest = max((shape[axis] for axis in tables.values()), default=0)
    source = _write(plan, order, tables, kept is not None)
    return Loop(_compile(source, tuple(plan.functions.items())), order, (len(tables), longest))


def _tabulated(plan: Plan, shape: Sequence[int], order: Sequence[int]) -> dict[str, int]:
    """The operations to tabulate, and the axis of each."""
    inner = {frozenset([axis]): axis for axis in order[1:] if shape[axis] <= _LONGEST_TABLE}
    return {name: inner[one.axes] for name, one in plan.operations.items() if one.costly and one.axes in inner}


def _cheapest_order(plan: Plan, shape: Sequence[int], outer: Sequence[int]) -> list[int]:
    """The `outer` axes and then the rest as given, unless another innermost one would halve the work."""
    inner = [axis for axis in range(len(shape)) if axis not in outer]
    given = [*outer, *inner]

    def cost(order: list[int]) -> float:
        tables = _tabulated(plan, shape, order)
        work = [0.0] * len(order)
        live = needed(plan.operations, [*plan.results, plan.status], tables)
        for name, operation in plan.operations.items():
            amount = _COSTLY if operation.costly and name not in tables else 1
            if operation.axes:
                work[max(map(order.index, operation.axes))] += _SEARCH if operation.search and name in live else amount
        # An outer loop is scalar, and so is a short inner one.
        turns = [_SCALAR * amount + _LOOP_START for amount in work[:-1]]
        turns.append(work[-1] * (1 if shape[order[-1]] >= 16 else _SCALAR))
        return sum(amount * math.prod(shape[a] for a in order[: i + 1]) for i, amount in enumerate(turns))

    # A small sweep is quick in any order, and one order means one compilation.
    if len(shape) == 1 or math.prod(shape) < 100_000:
        return given
    best = min(([*(one for one in given if one != axis), axis] for axis in inner), key=cost)
    return best if 2 * cost(best) < cost(given) else given


def _indented(lines: Iterable[str], depth: int = 1) -> list[str]:
    return ["    " * depth + line for line in lines]


def _write(plan: Plan, order: list[int], tables: dict[str, int], tallied: bool = False) -> str:
    """The loops' source, from the function's opening bracket on."""
    slot = {name: index for index, name in enumerate(plan.fixed)}
    row = {name: index for index, name in enumerate(tables)}
    level = {name: max(map(order.index, one.axes), default=-1) for name, one in plan.operations.items()}

    def assignment(name: str, index: str) -> list[str]:
        if name in slot:
            return [f"{name} = fixed[{slot[name]}]"]
        if name in plan.varied:
            return [f"{name} = {name}_values[{index}]"]
        code, (first, *others) = plan.operations[name].code, plan.operations[name].operands
        if search := plan.operations[name].search:
            return search.alone(name, first, others)
        return [f"{name} = {code.format(first, *others)}"]

    def at_depth(d: int, wanted: Iterable[str], solved: Mapping[str, int]) -> list[str]:
        """What `wanted` needs at this depth. Searches that are `solved` lie in those rows of the lanes."""
        body = [f"i{d} = n{d} - unsigned(first{d})"]
        for name in (name for name in needed(plan.operations, wanted, {*row, *solved}) if level[name] == d):
            if name in solved:
                body.append(f"{name} = load(lanes, {solved[name]}, {searches[name].size}, lane)")
            else:
                body += [f"{name} = tables[{row[name]}, i{d}]"] if name in row else assignment(name, f"i{d}")
        return body

    lines = [line for name in level if level[name] < 0 for line in assignment(name, "")]
    for axis in dict.fromkeys(tables.values()):
        lines.append(f"for i in range(sizes[{order.index(axis)}]):")
        own = [name for name, one in plan.operations.items() if one.axes == {axis}]
        lines += _indented(line for name in own for line in assignment(name, "i"))
        lines += [f"    tables[{row[name]}, i] = {name}" for name in tables if tables[name] == axis]

    # At each depth, n counts that loop's turns over the whole grid, and i is the index along its axis.
    last = len(order) - 1
    lines += [f"step{last} = 1", "first0 = 0"]
    lines += [f"step{d} = step{d + 1} * sizes[{d + 1}]" for d in reversed(range(last))]
    loops = [f"low{d}, high{d} = start // step{d}, (stop - 1) // step{d} + 1" for d in range(len(order))]
    wanted = [*plan.results, plan.status]
    innermost = [name for name in needed(plan.operations, wanted, row) if level[name] == last]
    searches = {name: search for name in innermost if (search := plan.operations[name].search)}
    for d in range(len(order)):
        begin = f"unsigned(select(low{d} > first{d}, low{d}, first{d}))"
        end = f"unsigned(select(high{d} < end{d}, high{d}, end{d}))"
        header, solved, rows = [f"for n{d} in range({begin}, {end}):"], dict[str, int](), 0
        if d == last and searches and jit.internals:
            # A tile's searches are set up, and then finished together, one search after another.
            each = ["for lane in range(points):", f"    n{d} = tile + lane"]
            header = [f"for tile in range({begin}, {end}, {(whole := f'unsigned({lanes.TILE})')}):"]
            header.append(f"    points = select({end} - tile < {whole}, {end} - tile, {whole})")
            for name, search in searches.items():
                start, *given = plan.operations[name].operands
                varied = [one for one in dict.fromkeys(given) if level.get(one) == d]
                setup = [*at_depth(d, [start, *given], solved), f"store(lanes, {rows}, lane, {start})"]
                if varied:
                    setup.append(f"store(lanes, {rows + search.size}, lane, ({', '.join(varied)},))")
                solved[name], (steps, rows) = rows, search.together(name, given, varied, rows)
                header += _indented([*each, *_indented(setup), *steps])
            lines.append(f"lanes = buffer({rows})")
            header += _indented(each)
        body = at_depth(d, wanted, solved)
        if tallied:
            body.append(f"index{d + 1} = index{d} + signed(i{d}) * stride{d}")
        if d < last:
            body.append(f"first{d + 1} = signed(n{d}) * sizes[{d + 1}]")
        else:
            body.append(f"point = n{d} - unsigned(start)")
            body += [f"result{index}[point] = {name}" for index, name in enumerate(plan.results)]
            body += [f"status[point] = {plan.status}", *([f"where[point] = index{d + 1}"] if tallied else [])]
        loops += _indented([f"end{d} = first{d} + sizes[{d}]", *header, *_indented(body, 2 if solved else 1)], d)
    results = [f"result{index}" for index in range(len(plan.results))]
    arrays = ", ".join(["sizes, fixed, tables", *(f"{name}_values" for name in plan.varied), *results, "status"])
    if not tallied:
        return "\n    ".join([f"(start, stop, {arrays}):", *lines, *loops])
    lines += [f"stride{d} = strides[{d}]" for d in range(len(order))]
    loops += ["first = count_codes(status, where, stop - start, codes[cell])"]
    for k, name in enumerate(results):
        limits = f"limits[{k}, 0], limits[{k}, 1]"
        loops.append(f"add_tile({name}, where, stop - start, first, {limits}, columns[cell, {k}])")
    lines += [
        "for cell in range(len(codes)):",
        f"    for start in range(cell * each, (cell + 1) * each, {TILE}):",
        f"        stop = min(start + {TILE}, (cell + 1) * each)",
        *(f"        {line}" for line in loops),
    ]
    return "\n    ".join([f"(each, index0, strides, {arrays}, where, limits, columns, codes):", *lines])


@lru_cache(maxsize=256)
def _compile(source: str, functions: tuple[tuple[str, object], ...]) -> Callable[..., None]:
    # Loops cached by different processes must not share a symbol.
    name = f"loop_{hashlib.sha256(source.encode()).hexdigest()[:16]}"
    namespace: dict[str, Any] = {"__name__": __name__, "math": math, "signed": np.int64, "unsigned": np.uint64}
    namespace.update(functions, select=jit.select, add_tile=add_tile, count_codes=count_codes)
    if jit.internals:
        namespace |= jit.internals.LANES
        # Numba caches only the functions of a real file.
        exec(compile(f"def {name}{source}", __file__, "exec"), namespace)
    else:
        exec(with_source(f"def {name}{source}", f"<{name}>"), namespace)
    loop: Callable[..., None] = jit.compiled(namespace[name])
    return loop
