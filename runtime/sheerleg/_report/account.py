"""What an analysis says of itself in a report. Each has a module `_account` with these names."""

from typing import Any, NamedTuple, Protocol

import xarray as xr
from matplotlib.figure import Figure

from sheerleg._output.limits import Extreme


class Residual(NamedTuple):
    """What is left out of balance, and a load of the case to compare it with."""

    words: str
    value: float
    unit: str
    scale: float


class Account(Protocol):
    def answers(self, case: Any) -> list[Extreme]:
        """The first that the result has is the answer."""

    def alone(self, case: Any) -> Any:
        """The case as one run."""

    def drawing(self, case: Any, single: xr.Dataset) -> Figure: ...

    def assumptions(self, case: Any) -> list[str]: ...

    def residuals(self, case: Any, single: xr.Dataset) -> tuple[str, list[Residual]]:
        """How they were found, and the residuals. Forces are in tonnes-force."""
