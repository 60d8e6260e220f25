"""Keep the envelope of a sweep, and not its points."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from sheerleg._errors import InputError, suggest
from sheerleg._sweep.execute import Request
from sheerleg._sweep.job import Blocks, Budget, Job, Piece, Sweep, Window, block_shape, shape_of, whole
from sheerleg._sweep.results import dataset, labels, outline
from sheerleg._sweep.status import Status, status_of
from sheerleg._sweep.tally import Tally
from sheerleg._sweep.units import convert

_ENDS = {"min": "least", "max": "greatest"}


@dataclass(frozen=True)
class Reduce:
    """Keep only the envelope of a sweep. Give it as `reduce` to `Case.run` or `sweep`.

    Each result NAME is replaced by `NAME_min`, `NAME_max` and `NAME_mean` in its own unit, and by `NAME_min_at_PATH`
    and `NAME_max_at_PATH`, which say where the extremes first occur.

    Args:
        over: The varied path or paths to reduce over. The default is all of them.
        above: Upper limits by result, as in `{"tension": "3 MN"}`. A plain number is in the result's unit. Each adds
            `NAME_share_above`, the share of the points past it. A point with no answer counts as past.
        below: Lower limits in the same way. Each adds `NAME_share_below`.

    Example:
        >>> import sheerleg
        >>> ropes = [{"name": "aft", "lug": (0, 0, 0)}, {"name": "fore", "lug": (10, 0, 0)}]
        >>> beam = sheerleg.Lift(model="rigid", weight=100, cog=(2, 0, -1), rope=ropes)
        >>> envelope = beam.run({"cog.x": [2, 4, 6, 8]}, reduce=sheerleg.Reduce()).sel(rope="fore")
        >>> [round(envelope[name].item(), 3) for name in ("tension_max", "tension_max_at_cog.x", "tension_mean")]
        [80.0, 8.0, 50.0]
    """

    over: str | Sequence[str] | None = None
    above: Mapping[str, float | str] = field(default_factory=dict)
    below: Mapping[str, float | str] = field(default_factory=dict)


class Reduced(Job):
    """A block is some cells along the dimensions that are kept. Its parts divide those that are reduced."""

    def __init__(self, sweep: Sweep, budget: Budget, wanted: Reduce) -> None:
        self.sweep, self._point, names = sweep, sweep.template(), list(sweep.coords)
        self._over = _reduced_axes(wanted.over, names)
        self._kept = [axis for axis in range(len(names)) if axis not in self._over]
        self.coords = {names[axis]: sweep.coords[names[axis]] for axis in self._kept}
        self._faults, self.reduced_points = status_of(self._point).faults, math.prod(sweep.shape)
        self._results = {str(name): one.variable for name, one in self._point.items() if one.dtype.kind == "f"}
        self._limits = {"below": self._read("below", wanted.below), "above": self._read("above", wanted.above)}
        if "utilisation" in self._results:
            self._limits["above"].setdefault("utilisation", 1.0)
        pairs = [[limits.get(name, np.nan) for limits in self._limits.values()] for name in self._results]
        self._pairs = np.repeat(np.array(pairs), [one.size for one in self._results.values()], axis=0)
        self.identity = {"reduction": repr((self._over, self._pairs.tolist()))}
        self._reduced = [sweep.shape[axis] for axis in self._over]

        order = sorted(sweep.cutting_order(), key=lambda axis: names[axis] not in sweep.slow and axis in self._over)
        block = block_shape(sweep.shape, order, budget.points(self.reduced_points, sweep.seconds))
        most_cells = budget.bytes // sum(one.nbytes for one in self._empty(1))
        kept = block_shape(block, [axis for axis in order if axis in self._kept], most_cells)
        self.blocks = Blocks(whole([sweep.shape[axis] for axis in self._kept]), [kept[axis] for axis in self._kept])
        self._parts = Blocks(whole(self._reduced), [block[axis] for axis in self._over])
        self.parts, self._cuts = len(self._parts), order
        self._stored = max(1, budget.bytes // (8 * len(self._pairs)))

        one_cell = self._statistics(self._empty(1), (1,) * len(self._kept))
        variables = {name: ([*self.coords, *dims], one, about) for name, (dims, one, about) in one_cell.items()}
        fixed = {name: one.variable for name, one in self._point.coords.items() if name not in names}
        status = Status(variables.pop("status")[1], self._faults, {}, self.reduced_points)
        self.template = dataset(variables, fixed, list(self.coords), status)

    def _read(self, side: str, given: Mapping[str, float | str]) -> dict[str, float]:
        if not isinstance(given, Mapping):
            raise InputError(f'{side} must map results to limits, as in {{"tension": 300}}')
        limits = {}
        for name, limit in given.items():
            if name not in self._results:
                raise InputError(f"{side} {name}: there is no such result; {suggest(str(name), self._results)}")
            try:
                limits[name] = convert(limit, self._results[name].attrs.get("units", "1"))
            except ValueError as error:
                raise InputError(f"{side} {name}: {error} (found {limit!r:.60})") from None
        return limits

    def _empty(self, cells: int) -> Tally:
        return Tally.empty(cells, len(self._pairs), max(self._faults, default=0) + 1)

    def part(self, block: int, part: int) -> Piece:
        slices = dict(zip([*self._kept, *self._over], self.blocks[block] + self._parts[part], strict=True))
        window, cells = tuple(slices[axis] for axis in sorted(slices)), shape_of(self.blocks[block])
        totals, tally = Piece({}, {}, []), self._empty(math.prod(cells))
        if (notes := self.sweep.tally(window, self._request(window), tally)) is not None:
            return Piece(tally._asdict(), {}, notes)
        tally, places = self._empty(math.prod(cells)), np.arange(math.prod(cells)).reshape(cells)
        for small in Blocks(window, block_shape(shape_of(window), self._cuts, self._stored)):
            piece = Piece.of(self.sweep.solve(small, 1))
            within = tuple(slice(small[a].start - window[a].start, small[a].stop - window[a].start) for a in self._kept)
            chosen = places[within].ravel()
            some = Tally(tally.columns[chosen], tally.codes[chosen])
            self._add(some, small, piece)
            tally.columns[chosen], tally.codes[chosen] = some
            totals = totals.joined(piece)
        return Piece(tally._asdict(), {}, totals.notes)

    def _request(self, window: Window) -> Request:
        strides = dict.fromkeys(self._kept, 0)
        strides |= {axis: math.prod(self._reduced[place + 1 :]) for place, axis in enumerate(self._over)}
        first = sum(stride * window[axis].start for axis, stride in strides.items())
        return Request(tuple(strides[axis] for axis in sorted(strides)), first, self._pairs)

    def _add(self, tally: Tally, window: Window, piece: Piece) -> None:
        varied, cells = [*self._kept, *self._over], len(tally.codes)
        indices = np.ix_(*(np.arange(window[axis].start, window[axis].stop) for axis in self._over))
        where = np.ravel_multi_index(indices, self._reduced).ravel()
        values = [
            one.transpose(*range(len(varied), one.ndim), *varied).reshape(-1, cells, len(where))
            for one in map(piece.arrays.__getitem__, self._results)
        ]
        status = piece.arrays["status"].transpose(varied).reshape(cells, -1)
        tally.add(np.concatenate(values), status, where, self._pairs)

    def finish(self, block: int, parts: Iterable[Piece]) -> Piece:
        shape = shape_of(self.blocks[block])
        totals, tally = Piece({}, {}, []), self._empty(math.prod(shape))
        for piece in parts:
            tally.merge(Tally(**piece.arrays))
            totals = totals.joined(piece)
        counts = {code: count for code, count in enumerate(tally.codes.sum(axis=0).tolist()) if code and count}
        return Piece({name: one for name, (_, one, _) in self._statistics(tally, shape).items()}, counts, totals.notes)

    def _statistics(self, tally: Tally, shape: tuple[int, ...]) -> dict[str, Any]:
        """Each variable's dimensions past the kept ones, its values and its attributes."""
        found, first, points = {}, 0, math.prod(self._reduced)
        fatal = status_of(self._point).fatal
        unanswered = tally.codes[:, fatal].sum(axis=1, keepdims=True)
        for name, given in self._results.items():
            columns, first = slice(first, first + given.size), first + given.size
            some, own = tally._replace(columns=tally.columns[:, columns]), len(self.sweep.coords)
            rows = self._extremes(some, given.attrs)
            rows["mean"] = some.mean(), given.attrs | {"long_name": "mean"}
            for side, limits in self._limits.items():
                if name in limits:
                    unit = f" {given.attrs.get('units', '1')}".removesuffix(" 1")
                    about = labels("1", f"share of the points {side} {limits[name]:.10g}{unit}, or with no answer")
                    # A few results, such as her mass, have a value even where there is no answer.
                    failing = some.columns[side] + np.minimum(unanswered, points - some.columns["count"])
                    rows[f"share_{side}"] = failing / points, about | {"limit": limits[name]}
            for ending, (values, about) in rows.items():
                shaped = values.reshape(shape + given.shape[own:])
                found[f"{name}_{ending}"] = given.dims[own:], shaped, about | {"reduces": name}
        flags = [code for code in self._faults if code not in fatal]
        for name, codes, which in [
            ("flagged", flags, "with a warning"),
            ("unanswered", fatal, "with no answer, which the extremes and means leave out"),
        ]:
            share = tally.codes[:, codes].sum(axis=1).reshape(shape) / points
            found[f"share_{name}"] = (), np.asarray(share), labels("1", f"share of the points {which}")
        ranked = np.array([*fatal, *flags, 0], np.int8)
        found["status"] = (), ranked[(tally.codes[:, ranked] > 0).argmax(axis=1)].reshape(shape), {}
        return found

    def _extremes(self, tally: Tally, about: dict[str, Any]) -> dict[str, tuple[Any, dict[str, Any]]]:
        rows, known, axes = {}, tally.columns["count"] > 0, list(self.sweep.coords.values())
        for ending, end in _ENDS.items():
            rows[ending] = np.where(known, tally.columns[end], np.nan), about
            places = np.unravel_index(np.where(known, tally.columns[f"{end}_at"], 0), self._reduced)
            for axis, place in zip(self._over, places, strict=True):
                path, values, label = axes[axis]
                label = label | {"long_name": f"{path} at the first point with the {end} value"}
                if values.dtype.kind == "f":
                    rows[f"{ending}_at_{path}"] = np.where(known, values[place], np.nan), label
                else:
                    words = {"flag_values": np.arange(-1, len(values)), "flag_meanings": " ".join(["-", *values])}
                    rows[f"{ending}_at_{path}"] = np.where(known, place, -1), label | words
        return rows

    def result(self, arrays: Mapping[str, Any], totals: Piece) -> xr.Dataset:
        axes = [list(self.sweep.coords.values())[axis] for axis in self._over]
        spans = {path: outline(values, about["units"]) for path, values, about in axes}
        return super().result(arrays, totals).assign_attrs(reduced=json.dumps(spans, ensure_ascii=False))


def _reduced_axes(over: str | Sequence[str] | None, names: list[str]) -> list[int]:
    if not names:
        raise InputError("there is nothing to reduce, since no input is varied")
    over = names if over is None else [over] if isinstance(over, str) else list(over)
    if not over:
        raise InputError("reduce: expected at least one varied input to reduce over")
    if unknown := [str(name) for name in over if name not in names]:
        hint = suggest(unknown[0], names)
        raise InputError(f"cannot reduce over {unknown[0]}: it is not among the varied inputs; {hint}")
    return [axis for axis, name in enumerate(names) if name in over]
