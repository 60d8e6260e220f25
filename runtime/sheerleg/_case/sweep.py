"""A case and its grid, as a sweep."""

import json
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from sheerleg._case import forces
from sheerleg._case.checks import every_warning
from sheerleg._case.grid import Grid
from sheerleg._case.model import Case
from sheerleg._case.recorded import mesh_files, with_files
from sheerleg._case.unused import unused_notes
from sheerleg._sweep import digests
from sheerleg._sweep.blocks import Sweep, Window
from sheerleg._sweep.execute import Request
from sheerleg._sweep.results import warnings_of
from sheerleg._sweep.tally import Tally


class CaseSweep(Sweep):
    def __init__(self, case: Case, grid: Grid, read: Case, force_unit: str) -> None:
        """`read` is the case as it was read, with its doubts and its sources."""
        self.case, self.grid, self._sources, self._force_unit = case, grid, read._sources, force_unit
        self._notes = [*read._notes, *unused_notes(case, read, grid.axis_of), *case._doubts(grid)]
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

    def _idle(self) -> list[str]:
        return self.grid.unused()

    def finished(self, result: xr.Dataset) -> xr.Dataset:
        idle = [f"{path} is varied, but this case does not use it" for path in self._idle()]
        files = self._sources.digests | {path: digests.of_file(path) for path in self.files}
        result.attrs.update(
            analysis=self.case.analysis,
            title=self.case.title,
            case=self.case.model_dump_json(exclude_none=True),
            files=json.dumps([[Path(path).name, digest] for path, digest in files.items()], ensure_ascii=False),
            warnings="\n".join([*self._notes, *warnings_of(result), *idle]),
        )
        return result

    def warnings(self, result: xr.Dataset) -> list[str]:
        return every_warning(result)

    def factors(self, result: xr.Dataset) -> dict[str, float]:
        return forces.factors(result, self._force_unit)

    def converted(self, result: xr.Dataset, done: Container[str] = ()) -> xr.Dataset:
        return forces.converted(result, self._force_unit, done)

    def identity(self) -> dict[str, str]:
        """A case is the same one in another folder, and its own `vary` counts among the axes."""
        keys = with_files({**self._keys, "vary": None}, lambda path: Path(path).name)
        files = " ".join(map(digests.of_file, self.files))
        return {"case": json.dumps(keys), "hull or tank files": files, "unit of force": self._force_unit}

    def on_worker(self, moved: Mapping[str, str]) -> None:
        if moved:
            self.case = self.case._read(with_files(self._keys, moved.__getitem__))
