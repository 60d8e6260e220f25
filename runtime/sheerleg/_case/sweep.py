"""A case and its grid as a sweep, with warnings of the keys that have no effect in it."""

import json
from collections.abc import Container, Iterator, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from sheerleg._case.grid import Grid
from sheerleg._case.limits import Limit, stated_limits
from sheerleg._case.model import Case
from sheerleg._case.recorded import mesh_files, with_files
from sheerleg._input.keys import Table
from sheerleg._sweep import digests
from sheerleg._sweep.execute import Request
from sheerleg._sweep.job import Sweep, Window
from sheerleg._sweep.results import warnings_of
from sheerleg._sweep.tally import Tally

_MOST_NAMED = 6
_UNUSED_WITH_SAMPLES = "uncertainty.levels", "samples are drawn"
_UNUSED_WITHOUT = "uncertainty.seed", "with no uncertainty.samples, nothing is drawn"


class CaseSweep(Sweep):
    def __init__(self, case: Case, grid: Grid, read: Case, force_unit: str) -> None:
        """`read` is the case as it was read, with its warnings and its sources."""
        self.case, self.grid, self._sources, self.force_unit = case, grid, read._sources, force_unit
        self._notes = [*read._sources.notes, *unused_notes(case, read, grid.axis_of), *case._doubts(grid)]
        self.coords, self.slow = grid.coords, case._shaping(grid)
        self._keys = case.model_dump(mode="json", exclude_none=True)
        self.files = mesh_files(self._keys)
        self.seconds = case._seconds(grid)

    def solve(self, window: Window, threads: int | None) -> xr.Dataset:
        return self.case._solve(self.grid.within(window), threads)

    def tally(self, window: Window, request: Request, tally: Tally) -> list[str] | None:
        return self.case._tally(self.grid.within(window), request, tally)

    def across(self, result: xr.Dataset) -> dict[str, Any]:
        return self.case._across(result)

    def finished(self, result: xr.Dataset) -> xr.Dataset:
        # With uncertainty, the solver reads grids of samples and never this one.
        paths = [] if self.case.uncertainty else self.grid.unused()
        unused = [f"{path} is varied, but this case does not use it" for path in paths]
        files = self._sources.digests | {path: digests.of_file(path) for path in self.files}
        result.attrs.update(
            analysis=self.case.analysis,
            title=self.case.title,
            case=self.case.model_dump_json(exclude_none=True),
            files=json.dumps([[Path(path).name, digest] for path, digest in files.items()], ensure_ascii=False),
            warnings="\n".join([*self._notes, *warnings_of(result), *unused]),
        )
        return result

    def limits(self, result: xr.Dataset) -> list[Limit]:
        return stated_limits(result)

    def identity(self) -> dict[str, str]:
        """A case is the same one in another folder, and its own `vary` counts among the axes."""
        keys = with_files({**self._keys, "vary": None}, lambda path: Path(path).name)
        files = " ".join(map(digests.of_file, self.files))
        return {"case": json.dumps(keys), "hull or tank files": files, "unit of force": self.force_unit}

    def on_worker(self, moved: Mapping[str, str]) -> None:
        if moved:
            self.case = self.case._read(with_files(self._keys, moved.__getitem__))


def unused_notes(case: Case, read: Case, varied: Container[str]) -> list[str]:
    """A warning for each reason. `read` is the case as the user gave it, before anything was varied."""
    given = set(_given(read, "", bool(read._sources.digests)))
    by_reason: dict[str, list[str]] = {}
    sampled = case.uncertainty and case.uncertainty.samples
    for path, reason in [*case._unused_keys(varied), _UNUSED_WITH_SAMPLES if sampled else _UNUSED_WITHOUT]:
        if path in given and path not in varied:
            by_reason.setdefault(reason, []).append(path)
    notes = []
    for reason, paths in by_reason.items():
        more = f" and {len(paths) - _MOST_NAMED:,} more" if len(paths) > _MOST_NAMED else ""
        notes.append(f"{', '.join(paths[:_MOST_NAMED])}{more} {'have' if paths[1:] else 'has'} no effect: {reason}")
    return notes


def _given(table: Table, prefix: str, from_file: bool) -> Iterator[str]:
    """A case built from another's `model_dump` has every key, so in code a key at its default does not count."""
    for key, value in table:
        default = type(table).model_fields[key].default
        if value is not None and (value != default or (from_file and key in table.model_fields_set)):
            yield prefix + key
        if isinstance(value, Table):
            yield from _given(value, f"{prefix}{key}.", from_file)
        elif isinstance(value, tuple) and value and isinstance(value[0], Table):
            for number, entry in enumerate(value, 1):
                yield from _given(entry, f"{prefix}{key}.{getattr(entry, 'name', None) or number}.", from_file)
