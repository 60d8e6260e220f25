"""Marine salvage calculations on generated kernels."""

import importlib
from typing import TYPE_CHECKING

from sheerleg._sweep import __version__ as __version__

# For type checkers and editors, which do not run `__getattr__`.
if TYPE_CHECKING:
    from sheerleg._case.load import example as example
    from sheerleg._case.load import load as load
    from sheerleg._case.model import Case as Case
    from sheerleg._case.model import Uncertainty as Uncertainty
    from sheerleg._case.ship import Tank as Tank
    from sheerleg._case.ship import Weight as Weight
    from sheerleg._errors import InputError as InputError
    from sheerleg._errors import NoEquilibriumError as NoEquilibriumError
    from sheerleg._errors import SheerlegError as SheerlegError
    from sheerleg._errors import SheerlegWarning as SheerlegWarning
    from sheerleg._geometry.booklet_keys import Booklet as Booklet
    from sheerleg._geometry.booklet_keys import Soundings as Soundings
    from sheerleg._geometry.keys import Hull as Hull
    from sheerleg._geometry.keys import ShipForm as ShipForm
    from sheerleg._geometry.keys import Wigley as Wigley
    from sheerleg._output.files import save as save
    from sheerleg._output.plots.draw import plot as plot
    from sheerleg._output.terminal import table as table
    from sheerleg._sweep.forces import forces_in as forces_in
    from sheerleg._sweep.kernels import evaluate as evaluate
    from sheerleg._sweep.kernels import sweep as sweep
    from sheerleg._sweep.reduce import Reduce as Reduce
    from sheerleg.grounding import *  # noqa: F403
    from sheerleg.hydrostatics import *  # noqa: F403
    from sheerleg.lift import *  # noqa: F403
    from sheerleg.mooring import *  # noqa: F403
    from sheerleg.mooring._catenary import catenary as catenary
    from sheerleg.stability import *  # noqa: F403

# Numba, xarray and Matplotlib take a second to import, so each name is loaded when it is first used.
_MODULES = {
    "_errors": "InputError NoEquilibriumError SheerlegError SheerlegWarning",
    "_case.load": "example load",
    "_case.model": "Case Uncertainty",
    "_sweep.kernels": "evaluate sweep",
    "_sweep.reduce": "Reduce",
    "_output.plots.draw": "plot",
    "_output.files": "save",
    "_sweep.forces": "forces_in",
    "_output.terminal": "table",
    "_geometry.keys": "Hull ShipForm Wigley",
    "_geometry.booklet_keys": "Booklet Soundings",
    "_case.ship": "Tank Weight",
    "hydrostatics": "Hydrostatics",
    "grounding": "Aground Before Contact Grounding Place Plan Step Tide",
    "lift": "Factors Lift LoadCells LugSearch Reading Rope SideLoad",
    "mooring": "Current Line Mooring Motion Sea Wind",
    "mooring._catenary": "catenary",
    "stability": "Criteria Opening Sinkage Stability Turn Weather",
}

if not TYPE_CHECKING:
    __all__ = sorted(" ".join(_MODULES.values()).split())

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names.split():
                return getattr(importlib.import_module(f"sheerleg.{module}"), name)
        raise AttributeError(f"module 'sheerleg' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
