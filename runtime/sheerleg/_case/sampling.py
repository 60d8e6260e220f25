"""Run a case over its uncertainty, a block of samples at a time, and keep only the statistics."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from sheerleg._case import statistics
from sheerleg._case.grid import SAMPLE, Grid
from sheerleg._case.model import Case
from sheerleg._case.statistics import Spread, draws, spreads_of
from sheerleg._case.sweep import CaseSweep
from sheerleg._errors import InputError
from sheerleg._sweep.execute import Request
from sheerleg._sweep.job import Blocks, Budget, Job, Piece, Window, shape_of, whole
from sheerleg._sweep.results import dataset, labels, notes_of
from sheerleg._sweep.status import Fault, Status, count_faults, status_of
from sheerleg._sweep.tally import Tally

# A block holds at most this many samples, and this many results. Its size is fixed, since percentiles depend on it.
_BLOCK, _BLOCK_RESULTS, _LARGEST_ENVELOPE = 2**17, 2**23, 10**9
_COUNTED = re.compile(r"^also, at [\d,]+ of those points,|, at [\d,]+ points$")


class SampledSweep(CaseSweep):
    """Each varied point gets the same draws, so that differences between points are not noise."""

    def __init__(self, case: Case, grid: Grid, read: Case, force_unit: str) -> None:
        super().__init__(case, grid, read, force_unit)
        assert case.uncertainty
        self._given = given = case.uncertainty
        _, spreads, _ = self.point(first := whole([1] * len(self.coords)))
        self.total = given.samples or given.levels ** len(spreads)
        if given.samples is None and self.total > _LARGEST_ENVELOPE:
            raise InputError(f"uncertainty: the envelope has {self.total:,} points; set levels = 2, or draw `samples`")
        case, grid, self._first = self._solved(first, 0, 1, 1)
        self._unused = [f"{path} is uncertain, but this case does not use it" for path in grid.unused()]
        most = min(_BLOCK, max(1024, _BLOCK_RESULTS // sum(one.size for one in self._first.values())))
        self.samples = Blocks(whole([self.total]), [-(-self.total // -(-self.total // most))])
        self.each = (case._seconds(grid) + 5e-7) * math.prod(grid.shape)
        self.seconds = self.total * self.each + 0.01

    def tally(self, window: Window, request: Request, tally: Tally) -> None:
        return None

    def across(self, result: xr.Dataset) -> dict[str, Any]:
        return {}

    def job(self, budget: Budget) -> Job:
        samples = budget.points(self.total * math.prod(self.shape), self.each)
        if samples < self.total or not self.coords:
            return _BySamples(self, samples)
        return Job(self, budget._replace(chunk=budget.chunk and budget.chunk // self.total))

    def point(self, window: Window) -> tuple[Case, dict[str, Spread], list[str]]:
        """The case at the window's first point, what is uncertain in it, and warnings about that."""
        numbers = {path: values[0] for path, values in self.grid.within(window).axes.items()}
        case, notes = self.grid.changed(self.case, numbers)._sampled(), list[str]()
        return case, spreads_of(Grid(case, {}), self._given, notes), notes

    def _solved(self, window: Window, start: int, stop: int, threads: int | None) -> tuple[Case, Grid, xr.Dataset]:
        case, spreads, _ = self.point(window)
        grid = Grid(case, {})
        grid.draw(dict(zip(spreads, draws(spreads, self._given, start, stop), strict=True)))
        case._extend(grid)
        result = case._solve(grid, threads)
        return case, grid, result.assign(more) if (more := case._across(result)) else result

    def rows(self, window: Window, start: int, stop: int, threads: int | None) -> Piece:
        """What the statistics need of some samples, which run along the last axis."""
        case, _, block = self._solved(window, start, stop, threads)
        arrays = {f"value {name}": one for name, one in block.items() if one.dtype.kind == "f"}
        arrays |= {f"event {name}": one for name, one in case._events(block).items()}
        found = {name: one.variable.transpose(..., SAMPLE).values for name, one in arrays.items()}
        found["codes"] = _by_sample(block["status"]).max(axis=1)
        if (governing := case._governing(block)) is not None:
            found["governing"] = np.nan_to_num(_by_sample(governing), nan=np.inf).max(axis=1)
        return Piece(found, {}, [_COUNTED.sub(_in_some, line) for line in notes_of(block)])

    def summarised(self, rows: Piece, start: int) -> Piece:
        found: dict[str, Any] = {}
        for name, values in rows.arrays.items():
            if name.startswith("value "):
                found[name] = statistics.summarised(values, self._given.samples is not None)
            elif name.startswith("event "):
                found[name] = values.sum(axis=-1)
                found[f"any {name}"] = values.reshape(-1, values.shape[-1]).any(axis=0).sum()
            elif name == "governing":
                found[name] = np.array([values.max(), start + values.argmax()])
        found["codes"] = np.bincount(rows.arrays["codes"], minlength=128)
        return rows._replace(arrays=found)

    def solve(self, window: Window, threads: int | None) -> xr.Dataset:
        def blocks(at: Window) -> Iterator[Piece]:
            for (some,) in self.samples:
                yield self.summarised(self.rows(at, some.start, some.stop, threads), some.start)

        return self.labelled(window, [self.statistics(at, blocks(at)) for at in Blocks(window, [1] * len(window))])

    def template(self) -> xr.Dataset:
        first = whole([1] * len(self.coords))
        return self.labelled(first, [self.statistics(first, [self.summarised(self.rows(first, 0, 1, 1), 0)])])

    def statistics(self, at: Window, blocks: Iterable[Piece]) -> Piece:
        """One point's results, from the summaries of its blocks in order."""
        _, spreads, notes = self.point(at)
        sums: dict[str, Any] = {}
        for block in blocks:
            notes = sorted({*notes, *block.notes})
            sums = {name: _added(name, sums[name], one) if sums else one for name, one in block.arrays.items()}
        faults, outcomes = status_of(self._first).faults, sums["codes"]
        found = {name[6:]: statistics.finished(one) for name, one in sums.items() if name.startswith("value ")}
        if self._given.samples:
            for name in (name[6:] for name in sums if name.startswith("event ")):
                found[f"chance_of_{name}"] = sums[f"event {name}"] / self.total
                found[f"chance_of_any_{name}"] = sums[f"any event {name}"] / self.total
            found["chance"] = outcomes[[0, *faults]] / self.total
        if "governing" in sums:
            worst = int(sums["governing"][1])
            found["worst_at"] = np.concatenate(list(draws(spreads, self._given, worst, worst + 1)))
        seen = [code for code in faults if outcomes[code]]
        if lost := sum(outcomes[code] for code in seen if faults[code].fatal):
            notes.append(f"{lost:,} of {self.total:,} samples have no answer, and the statistics leave them out")
        found["status"] = np.array(max(seen, key=lambda code: (faults[code].fatal, outcomes[code]), default=0), np.int8)
        return Piece(found, {}, [*self._unused, *notes])

    def labelled(self, window: Window, points: list[Piece]) -> xr.Dataset:
        first, dims = self._first, list(self.coords)
        # What any sample lacks, the statistics of the others still show.
        faults = {
            code: Fault(fault.name, f"in some samples, {fault.message}", fatal=False)
            for code, fault in status_of(first).faults.items()
        }
        about: dict[str, Any] = {name: (["statistic", *one.dims[1:]], one.attrs) for name, one in first.items()}  # type: ignore[misc]
        share = labels("1", "share of the samples")
        for name, event in self.case._events(first).items():
            about[f"chance_of_{name}"] = [dim for dim in event.dims if dim != SAMPLE], share
            about[f"chance_of_any_{name}"] = [], share
        about["chance"] = ["outcome"], labels("1", "share of the samples with this status")
        about["worst_at"] = ["input"], {"long_name": "the inputs of the worst sample"}
        arrays = {
            name: np.reshape([point.arrays[name] for point in points], shape_of(window) + np.shape(one))
            for name, one in points[0].arrays.items()
        }
        codes = arrays.pop("status")
        coords = self.grid.within(window).coords | {name: one.variable for name, one in first.coords.items()}
        coords["statistic"] = statistics.DRAWN if self._given.samples else statistics.ENVELOPE
        if "chance" in arrays:
            coords["outcome"] = ["ok", *(fault.name for fault in faults.values())]
        if "worst_at" in arrays:
            spreads = self.point(window)[1]
            coords |= {"input": list(spreads), "input_unit": ("input", [one.unit for one in spreads.values()])}
        variables = {name: ([*dims, *about[name][0]], one, about[name][1]) for name, one in arrays.items()}
        notes = dict.fromkeys(note for point in points for note in point.notes)
        return dataset(variables, coords, dims, Status(codes, faults, count_faults(codes, faults)), list(notes))


class _BySamples(Job):
    """A block of the result is one point. A part is a block of its samples, or a share of one if that is slow."""

    sweep: SampledSweep

    def __init__(self, sweep: SampledSweep, samples: int) -> None:
        self.sweep, self.template, self.coords = sweep, sweep.template(), sweep.coords
        self.blocks = Blocks(whole(sweep.shape), [1] * len(sweep.shape))
        (shortest,) = shape_of(sweep.samples[len(sweep.samples) - 1])
        self._shares = min(-(-sweep.samples.block[0] // samples), shortest)
        self.parts = len(sweep.samples) * self._shares

    def part(self, block: int, part: int) -> Piece:
        number, share = divmod(part, self._shares)
        (some,) = self.sweep.samples[number]
        start, stop = (some.start + (some.stop - some.start) * one // self._shares for one in (share, share + 1))
        rows = self.sweep.rows(self.blocks[block], start, stop, 1)
        return self.sweep.summarised(rows, start) if self._shares == 1 else rows

    def finish(self, block: int, parts: Iterable[Piece]) -> Piece:
        window, summaries = self.blocks[block], parts if self._shares == 1 else self._summaries(iter(parts))
        return Piece.of(self.sweep.labelled(window, [self.sweep.statistics(window, summaries)]))

    def _summaries(self, parts: Iterator[Piece]) -> Iterator[Piece]:
        for (some,) in self.sweep.samples:
            shares = list(itertools.islice(parts, self._shares))
            arrays = {name: np.concatenate([one.arrays[name] for one in shares], -1) for name in shares[0].arrays}
            yield self.sweep.summarised(Piece(arrays, {}, [note for one in shares for note in one.notes]), some.start)


def _added(name: str, earlier: Any, later: Any) -> Any:
    if name == "governing":
        return later if later[0] > earlier[0] else earlier
    return statistics.combined(earlier, later) if name.startswith("value ") else earlier + later


def _by_sample(array: xr.DataArray) -> Any:
    return array.variable.transpose(SAMPLE, ...).values.reshape(array.sizes[SAMPLE], -1)


def _in_some(match: re.Match[str]) -> str:
    return ", in some samples" if match.start() else "in some samples,"
