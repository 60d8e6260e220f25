"""Results, declared once with their names, units, meanings and dimensions.

The record that a solver fills in, the labels of the Dataset and the manual's tables all come from that declaration.
"""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record, record_type
from sheerleg._sweep.results import labels


class Results:
    """Results that lie along the same dimensions, after the varied ones. Each is `name=(unit, meaning)`."""

    def __init__(self, *dims: str, **declared: tuple[str, str]) -> None:
        self.dims, self.declared, self.dtype = dims, declared, record_type(" ".join(declared))

    def blank(self, *shape: int) -> Record:
        """Records full of NaN, for a solver to fill in by name."""
        return np.full((*shape, len(self.declared)), np.nan).view(self.dtype)[..., 0]

    def variables(self, values: Any, varied: Iterable[str] = (), without: Iterable[str] = ()) -> dict[str, Any]:
        """As xarray takes them. `values` is records, or anything else that gives an array for each name."""
        dims, without = [*varied, *self.dims], set(without)
        wanted = {name: about for name, about in self.declared.items() if name not in without}
        return {name: (dims, values[name], labels(*about)) for name, about in wanted.items()}


class Layout:
    """Several groups of results, side by side in one row of numbers for each point of a sweep."""

    def __init__(self, groups: Iterable[Results], **sizes: int) -> None:
        """`sizes` gives the length of each of their dimensions."""
        self.shapes = {group: tuple(sizes[dim] for dim in group.dims) for group in groups}
        widths = [math.prod(shape) * len(group.declared) for group, shape in self.shapes.items()]
        self._ends = [0, *itertools.accumulate(widths)]
        self.width = self._ends[-1]

    def blank(self, points: int) -> dict[Results, Record]:
        return {group: group.blank(points, *shape) for group, shape in self.shapes.items()}

    def pack(self, found: Mapping[Results, Record], rows: Floats) -> None:
        for group, part in self.unpack(rows).items():
            part[...] = found[group]

    def unpack(self, rows: Floats) -> dict[Results, Record]:
        """Views of the rows."""
        return {
            group: rows[..., start:stop].view(group.dtype).reshape((*rows.shape[:-1], *shape))
            for (group, shape), (start, stop) in zip(self.shapes.items(), itertools.pairwise(self._ends), strict=True)
        }


def variables(found: Mapping[Results, Any], varied: Sequence[str], without: Sequence[str] = ()) -> dict[str, Any]:
    """Those of several groups, in order."""
    return {name: one for group in found for name, one in group.variables(found[group], varied, without).items()}
