"""The base of every analysis's case."""

import os
from collections.abc import Container, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from sheerleg._case.uncertainty import ByPath, Uncertainty
from sheerleg._input.keys import Table
from sheerleg._input.notes import Sources, gathered, sources

if TYPE_CHECKING:
    import xarray as xr

    from sheerleg._case.grid import Grid
    from sheerleg._sweep.execute import Request
    from sheerleg._sweep.reduce import Reduce
    from sheerleg._sweep.run import Options
    from sheerleg._sweep.tally import Tally


class Case(Table):
    """A validated case. `sheerleg.load` reads one from a file; its subclasses build one in code."""

    # A key that is already a list of values, and the last dimension of the result. Varying it replaces that list.
    _own_axis: ClassVar[str] = ""

    # What was in doubt when the case and its tables were read.
    _notes: tuple[str, ...] = ()
    _sources: Sources = Sources()

    analysis: str
    title: str = ""
    vary: ByPath | None = None
    uncertainty: Uncertainty | None = None

    @classmethod
    def _read(cls, keys: Mapping[str, Any], context: Any = None) -> Self:
        with gathered() as notes, sources() as read:
            case = super()._read(keys, context)
        case._notes, case._sources = tuple(notes), Sources(read)
        return case

    def run(
        self,
        vary: Mapping[str, Any] | None = None,
        *,
        threads: int | None = None,
        out: str | os.PathLike[str] | None = None,
        reduce: "Reduce | None" = None,
        client: Any = None,
        chunk: int | None = None,
    ) -> "xr.Dataset":
        """Solve the case, or sweep it.

        `vary` maps the dotted path of any number in the case to its values: a sequence, or "START:STOP:STEP". Each
        becomes a leading dimension of the result, after any in the case's own `vary`, which it may replace.
        `threads=1` runs serially; the default is one thread a core.

        `out="FILE.zarr"` streams the result to a store, resumes an interrupted run, and returns the store unread.
        `reduce` keeps only the envelope. `client`, a `distributed.Client` or a scheduler's address, runs the sweep on a
        Dask cluster. `chunk` sets the most points in a task, and does not change the result.
        """
        from sheerleg._sweep.results import announce
        from sheerleg._sweep.run import Options

        return announce(self._run(vary, Options(threads, out, reduce, client, chunk)))

    def _run(self, vary: Mapping[str, Any] | None, options: "Options") -> "xr.Dataset":
        from sheerleg._case.grid import Grid
        from sheerleg._case.sweep import CaseSweep
        from sheerleg._sweep.run import run

        options.check()
        case, own = self, self._own_axis
        if self.vary and isinstance(vary, Mapping | None):
            vary = {**self.vary, **(vary or {})}
        if isinstance(vary, Mapping) and own and own in vary:
            case = self._read(self.model_dump(exclude_none=True) | {own: vary[own]})
            vary = {path: values for path, values in vary.items() if path != own}
        grid = Grid(case, {} if vary is None else vary, options.require_room)
        case = grid.changed(case, grid.additions())
        grid.check(case)
        if case.uncertainty:
            from sheerleg._case.sampling import SampledSweep

            return run(SampledSweep(case, grid, self), options)
        case._extend(grid)
        return run(CaseSweep(case, grid, self), options)

    def _solve(self, grid: "Grid", threads: int | None) -> "xr.Dataset":
        """The grid may be a window of a larger one, and the answers must not depend on which."""
        raise NotImplementedError

    def _seconds(self, grid: "Grid") -> float:
        """About how long one thread takes over a point."""
        raise NotImplementedError

    def _shaping(self, grid: "Grid") -> list[str]:
        """The varied paths whose every value costs some preparation."""
        return []

    def _unused_keys(self, varied: Container[str]) -> Iterator[tuple[str, str]]:
        """The dotted path of each key that has no effect in this case, given or not, and the reason."""
        return iter(())

    def _doubts(self, grid: "Grid") -> Iterator[str]:
        """Warnings that follow from the case and its whole grid, before anything is solved."""
        return iter(())

    def _extend(self, grid: "Grid") -> None:
        """Add any axis that the case itself asks for."""

    def _across(self, result: "xr.Dataset") -> dict[str, Any]:
        """Variables that need a whole axis."""
        return {}

    def _tally(self, grid: "Grid", request: "Request", tally: "Tally") -> list[str] | None:
        """As `Sweep.tally`."""
        return None

    def _sampled(self) -> Self:
        """The case without results that are too large to keep for each sample."""
        return self

    def _governing(self, result: "xr.Dataset") -> "xr.DataArray | None":
        """The result whose greatest value marks the worst sample."""
        return None

    def _events(self, result: "xr.Dataset") -> "dict[str, xr.DataArray]":
        """What sampling gives the chance of, besides each status."""
        return {}
