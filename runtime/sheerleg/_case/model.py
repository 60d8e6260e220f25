"""The base of every analysis's case, and the keys of `[uncertainty]`, which any case may have."""

import importlib
import os
from collections.abc import Container, Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, cast

from pydantic import BeforeValidator, Field, StrictInt

from sheerleg._input.keys import Table
from sheerleg._input.text import Sources, recording

if TYPE_CHECKING:
    import xarray as xr

    from sheerleg._case.grid import Grid
    from sheerleg._sweep.execute import Request
    from sheerleg._sweep.reduce import Reduce
    from sheerleg._sweep.run import Options
    from sheerleg._sweep.tally import Tally


def _flattened(table: Any) -> dict[str, Any]:
    """TOML reads `line.length = [30, 50]` as a table in a table."""
    if not isinstance(table, Mapping):
        raise ValueError("expected a table of paths and their values")
    flat: dict[str, Any] = {}
    for key, given in table.items():
        if isinstance(given, Mapping):
            flat |= {f"{key}.{path}": values for path, values in _flattened(given).items()}
        else:
            flat[key] = given.tolist() if hasattr(given, "tolist") and not hasattr(given, "magnitude") else given
    return flat


ByPath = Annotated[dict[str, Any], BeforeValidator(_flattened)]


class Uncertainty(Table):
    """How far some numbers of a case may be from their given values.

    The case's results then gain the dimension `statistic`, with their least and greatest values, and for samples their
    mean, deviation and percentiles.

    >>> import sheerleg
    >>> uncertainty = sheerleg.Uncertainty(range={"cog": {"x": 0.5}, "weight": "5 %"}, samples=1000)
    >>> uncertainty.range
    {'cog.x': 0.5, 'weight': '5 %'}
    """

    range: ByPath = Field(default_factory=dict)
    """Dotted paths, each with how far either way its number may be: `{ cog.x = 0.5, weight = "5 %" }`. A size is in the
    number's own unit, or a percentage of its value. Samples are uniform. Give this, `deviation` or both.
    """
    deviation: ByPath = Field(default_factory=dict)
    """Dotted paths, each with the standard deviation of a normal distribution. It needs `samples`. As in `range`, a `*`
    stands for any name: `"rope.*.length_error"` gives each rope its own error.
    """
    samples: Annotated[StrictInt, Field(ge=2, le=10**10)] | None = None
    """How many random samples to draw. Without it, every combination of `levels` values is run, which gives an
    envelope.
    """
    seed: Annotated[StrictInt, Field(ge=0)] = 0
    """The seed of the random samples. A number's draws depend only on this and on its path."""
    levels: Annotated[StrictInt, Field(ge=2, le=1000)] = 3
    """How many evenly spaced values an envelope takes across each `range`, both ends included. It has no effect with
    `samples`.
    """

    def _check_keys(self) -> None:
        if not (self.range or self.deviation):
            raise ValueError("expected a `range` or a `deviation` for at least one number")
        if self.deviation and self.samples is None:
            raise ValueError("a `deviation` has no ends, so it needs `samples`; an envelope takes only `range`")


class Case(Table):
    """A validated case: the base of `Lift`, `Hydrostatics`, `Stability`, `Grounding` and `Mooring`.

    `sheerleg.load` reads one from a file. Its subclasses build one in code, from the same keys, and raise `InputError`
    if a key is wrong. A case cannot be changed once it is built. `run` solves it.

    >>> import sheerleg
    >>> case = sheerleg.example("tanker-upright")
    >>> isinstance(case, sheerleg.Case), case.analysis
    (True, 'lift')
    """

    # A key that is already a list of values, and the last dimension of the result. Varying it replaces that list.
    _own_axis: ClassVar[str] = ""

    # The files that were read, and the warnings from reading them.
    _sources: Sources = Sources()

    analysis: str
    """The kind of case."""
    title: str = ""
    """A heading for tables, plots and the report."""
    vary: ByPath | None = None
    """Numbers to sweep in every run, each by its dotted path, with a list of values or `"START:STOP:STEP"`. Each adds a
    dimension to the result. Without it, only what the run asks for is varied.
    """
    uncertainty: Uncertainty | None = None
    """How far some numbers may be from their given values. Without it, every number is exact."""

    @classmethod
    def _read(cls, keys: Mapping[str, Any], context: Any = None) -> Self:
        with recording() as read:
            case = super()._read(keys, context)
        case._sources = read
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

        Args:
            vary: The dotted path of any number in the case, with its values: a sequence, or "START:STOP:STEP". Plain
                numbers are in the key's own unit. Each path becomes a leading dimension of the result, after any in the
                case's own `vary`, which it may replace.
            threads: How many threads to use. The default is one for each core.
            out: A path that ends in `.zarr`. The result is streamed to that store, an interrupted run resumes, and the
                store is returned unread.
            reduce: A `Reduce`, to keep only the envelope.
            client: A `distributed.Client` or a scheduler's address, to run on a Dask cluster.
            chunk: The most points in one task. It does not change the result.

        Returns:
            A Dataset. A variable's attributes give its `units` and its meaning, `long_name`. `status` is 0 where the
            answer is an ordinary one. A point of a sweep with no answer is NaN.

        Raises:
            InputError: An argument is wrong.
            NoEquilibriumError: A single run has no answer.

        Example:
            >>> import sheerleg
            >>> ropes = [{"name": "aft", "lug": (0, 0, 0)}, {"name": "fore", "lug": (10, 0, 0)}]
            >>> beam = sheerleg.Lift(model="rigid", weight=100, cog=(2, 0, -1), rope=ropes)
            >>> result = beam.run(vary={"cog.x": "2:6:2"})
            >>> result["tension"].sel(rope="fore").values.round(3).tolist()  # 100 tf times x / 10 m
            [20.0, 40.0, 60.0]
        """
        from sheerleg._sweep.results import announce
        from sheerleg._sweep.run import Options

        return announce(self._run(vary, Options(threads, out, reduce, client, chunk)))

    def _run(self, vary: Mapping[str, Any] | None, options: "Options", force_unit: str = "tf") -> "xr.Dataset":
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

            return run(SampledSweep(case, grid, self, force_unit), options)
        case._extend(grid)
        return run(CaseSweep(case, grid, self, force_unit), options)

    def _solve(self, grid: "Grid", threads: int | None) -> "xr.Dataset":
        """By `solve` in the analysis's `_solver`. The grid may be a window of a larger one, which must not matter."""
        solver = importlib.import_module(f"sheerleg.{self.analysis}._solver")
        return cast("xr.Dataset", solver.solve(self, grid, threads))

    def _seconds(self, grid: "Grid") -> float:
        """About how long one thread takes over a point."""
        raise NotImplementedError

    def _shaping(self, grid: "Grid") -> list[str]:
        """The varied paths that change a mesh or the method, so that each value must be prepared apart."""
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
        """Reduce the points as they are solved, and return the warnings; or None if the analysis cannot."""
        return None

    def _sampled(self) -> Self:
        """The case without results that are too large to keep for each sample."""
        return self

    def _governing(self, result: "xr.Dataset") -> "xr.DataArray | None":
        """The result whose greatest value marks the worst sample."""
        return None

    def _events(self, result: "xr.Dataset") -> "dict[str, xr.DataArray]":
        """The events whose probability sampling reports, besides each status."""
        return {}
