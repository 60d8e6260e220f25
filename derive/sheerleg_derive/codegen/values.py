"""A derivation's results on fixed inputs.

They come from the derivation itself, in 50-digit software arithmetic, so they are the same on every processor and
independent of the optimiser and the printer. The tests hold the compiled kernels to them.
"""

import zlib
from dataclasses import dataclass

from sheerleg_derive._declare import Derivation
from sheerleg_derive._outcome import outcomes

_SHOWN = 12
_DRAWN = 3


@dataclass(frozen=True)
class Column:
    """One set of inputs and its results, as text."""

    inputs: list[str]
    outputs: list[str]
    status: str


def table(derivation: Derivation) -> list[Column]:
    points = [
        [given.get(name, _drawn(name, quantity.unit, index)) for name, quantity in derivation.inputs.items()]
        for index, given in enumerate([*derivation._examples, *[{}] * _DRAWN])
    ]
    return [
        Column(
            [*map(repr, point)],
            ["nan" if found.status == "not_finite" else f"{float(one):.{_SHOWN}g}" for one in found.outputs],
            found.status,
        )
        for point, found in zip(points, outcomes(derivation, points), strict=True)
    ]


def _drawn(name: str, unit: str, index: int) -> float:
    """An arbitrary input. It depends on its own name alone, so that a new input leaves the others as they are."""
    share = zlib.crc32(f"{index} {name} {index}".encode()) % 997
    return (share - 498) / 10 if unit == "deg" else (share + 50) / 100
