"""Run a kernel's search at several points at once, so that its steps vectorise.

A tile of points keeps its searches in a buffer on the stack, with a row for each number and a lane for each point.
"""

from collections.abc import Sequence
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

# The lanes of a group step together until the last of them has finished.
TILE, GROUP = 64, 16
# Rows of 512 bytes would fall on the same few lines of the cache.
_ROW = TILE + 8


def stepped(search: str, step: str, given: Sequence[str], row: int, size: int) -> list[str]:
    """The loop that finishes a tile's searches, which start at `row`. The values `given` to them follow."""
    return [
        f"for group in range(unsigned(0), points, unsigned({GROUP})):",
        "    busy = True",
        "    while busy:",
        "        busy = False",
        f"        for member in range(unsigned({GROUP})):",
        f"            {search} = load(lanes, {row}, {size}, group + member)",
        *[f"            {', '.join(given)}, = load(lanes, {row + size}, {len(given)}, group + member)"] * bool(given),
        f"            busy |= advance(lanes, {row}, group + member, {step})",
    ]


def _cells(builder: Any, lanes: Any, row: int, count: int, lane: Any) -> list[Any]:
    places = (builder.add(lane, lane.type((row + more) * _ROW), flags=["nsw"]) for more in range(count))
    return [builder.gep(lanes, [place], inbounds=True) for place in places]


@intrinsic(prefer_literal=True)
def buffer(typing: Any, rows: Any) -> Any:
    """Zeros, which are finished searches."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        size = rows.literal_value * _ROW
        lanes = cgutils.alloca_once(builder, context.get_value_type(types.float64), size)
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
def advance(typing: Any, lanes: Any, row: Any, lane: Any, search: Any) -> Any:
    """Store a search's next state, unless it had finished. Returns whether it is still running."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cells = _cells(builder, values[0], row.literal_value, len(search), values[2])
        old, zero = list(map(builder.load, cells)), context.get_constant(types.float64, 0.0)
        running = builder.fcmp_ordered(">", old[-1], zero)
        for cell, before, after in zip(cells, old, cgutils.unpack_tuple(builder, values[3]), strict=True):
            builder.store(last := builder.select(running, after, before), cell)
        return builder.fcmp_ordered(">", last, zero)

    return types.boolean(lanes, row, lane, search), write


FUNCTIONS = {"buffer": buffer, "load": load, "store": store, "advance": advance}
