"""What an analysis says of itself in a report. Each has a module `_account` with these names."""

from typing import Any, Protocol

import xarray as xr
from matplotlib.figure import Figure

from sheerleg._case.limits import Extreme, Residual


class Account(Protocol):
    def answers(self, case: Any) -> list[Extreme]:
        """The first that the result has is the answer."""

    def alone(self, case: Any) -> Any:
        """The case as one run."""

    def drawing(self, case: Any, single: xr.Dataset) -> Figure: ...

    def assumptions(self, case: Any) -> list[str]: ...

    def residuals(self, case: Any, single: xr.Dataset) -> tuple[str, list[Residual]]:
        """How they were found, and the residuals. Forces are in tonnes-force."""
