"""Run a kernel's search at several points at once, so that its steps vectorise.

A tile of points keeps its searches in a buffer on the stack, with a row for each number and a lane for each point.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

# The lanes of a group step together until the last of them has finished.
TILE, GROUP = 64, 16
# Rows of 512 bytes would fall on the same few lines of the cache.
_ROW = TILE + 8


class Search(NamedTuple):
    """The loop `while search[-1] > 0: search = step(search, equations(search[0], ..., given, ...))`.

    `size` and `found` are how many numbers the search holds, and how many the equations return. `usual`, if it is
    not empty, is a quicker step that gives a count of NaN where the whole one is needed.
    """

    step: str
    equations: str
    unknowns: int
    size: int
    found: int
    usual: str

    def evaluated(self, search: str, given: Sequence[str]) -> str:
        return f"{self.equations}({', '.join([*(f'{search}[{place}]' for place in range(self.unknowns)), *given])})"

    def alone(self, search: str, start: str, given: Sequence[str]) -> list[str]:
        step = f"{search} = {self.step}({search}, {self.evaluated(search, given)})"
        return [f"{search} = {start}", f"while {search}[-1] > 0:", f"    {step}"]

    def together(self, search: str, given: Sequence[str], varied: Sequence[str], row: int) -> tuple[list[str], int]:
        """The loop that finishes a tile's searches, and the first row that it leaves free.

        The searches start at `row`, and the values that are `varied` follow them.
        """
        each, old = f"    for lane in range(group, group + unsigned({GROUP})):", row + self.size + len(varied)
        found = old + self.size

        def stepped(step: str) -> list[str]:
            return [
                "    busy = 0",
                each,
                f"        {search} = load(lanes, {old}, {self.size}, lane)",
                f"        {search}_next = {step}({search}, load(lanes, {found}, {self.found}, lane))",
                f"        busy |= advance(lanes, {row}, lane, {search}, {search}_next, {self.unknowns})",
            ]

        loop = [
            "busy = 1",
            "while busy:",
            each,
            f"        {search} = load(lanes, {row}, {self.size}, lane)",
            *[f"        {', '.join(varied)}, = load(lanes, {row + self.size}, {len(varied)}, lane)"] * bool(varied),
            # To update a search in place LLVM would use masked stores, which are very slow on some processors.
            f"        store(lanes, {old}, lane, {search})",
            f"        store(lanes, {found}, lane, {self.evaluated(search, given)})",
            *stepped(self.usual or self.step),
        ]
        if self.usual:
            loop += ["    if busy > 1:", *(f"    {line}" for line in stepped(self.step))]
        groups = f"for group in range(unsigned(0), points, unsigned({GROUP})):"
        return [groups, *(f"    {line}" for line in loop)], found + self.found


def _cells(builder: Any, lanes: Any, row: int, count: int, lane: Any) -> list[Any]:
    places = (builder.add(lane, lane.type((row + more) * _ROW), flags=["nsw"]) for more in range(count))
    return [builder.gep(lanes, [place], inbounds=True) for place in places]


@intrinsic(prefer_literal=True)
def buffer(typing: Any, rows: Any) -> Any:
    """Zeros, which are finished searches."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        size = rows.literal_value * _ROW
        lanes = cgutils.alloca_once(builder, context.get_value_type(types.float64), size)
        # This aligns the whole frame, so that no vector which is spilled to it straddles two lines of the cache.
        lanes.align = 64
        cgutils.memset(builder, lanes, cgutils.intp_t(8 * size), 0)
        return lanes

    return types.CPointer(types.float64)(rows), write


@intrinsic(prefer_literal=True)
def load(typing: Any, lanes: Any, row: Any, count: Any, lane: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cells = _cells(builder, values[0], row.literal_value, count.literal_value, values[3])
        return cgutils.pack_array(builder, list(map(builder.load, cells)))

    return types.UniTuple(types.float64, count.literal_value)(lanes, row, count, lane), write


@intrinsic(prefer_literal=True)
def store(typing: Any, lanes: Any, row: Any, lane: Any, numbers: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cells = _cells(builder, values[0], row.literal_value, len(numbers), values[2])
        for cell, kind, value in zip(cells, numbers, cgutils.unpack_tuple(builder, values[3]), strict=True):
            builder.store(context.cast(builder, value, kind, types.float64), cell)
        return context.get_dummy_value()

    return types.void(lanes, row, lane, numbers), write


@intrinsic(prefer_literal=True)
def advance(typing: Any, lanes: Any, row: Any, lane: Any, search: Any, following: Any, unknowns: Any) -> Any:
    """Store a search's next state, and return 1 if it runs on, or 2 if its count is NaN. A finished one stays so."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        old, new = (cgutils.unpack_tuple(builder, one) for one in values[3:5])
        zero = context.get_constant(types.float64, 0.0)
        running = builder.fcmp_ordered(">", old[-1], zero)
        for place in [*range(unknowns.literal_value), -1]:
            new[place] = builder.select(running, new[place], old[place])
        for cell, value in zip(_cells(builder, values[0], row.literal_value, len(new), values[2]), new, strict=True):
            builder.store(value, cell)
        runs = builder.zext(builder.fcmp_ordered(">", new[-1], zero), cgutils.intp_t)
        return builder.select(builder.fcmp_unordered("uno", new[-1], zero), cgutils.intp_t(2), runs)

    return types.intp(lanes, row, lane, search, following, unknowns), write


FUNCTIONS = {"buffer": buffer, "load": load, "store": store, "advance": advance}
