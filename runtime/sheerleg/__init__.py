"""Marine salvage calculations on generated kernels."""

import importlib
from typing import TYPE_CHECKING

from sheerleg._errors import InputError, NoEquilibriumError, SheerlegError, SheerlegWarning
from sheerleg._sweep import __version__ as __version__

if TYPE_CHECKING:
    from sheerleg._case.forces import forces_in
    from sheerleg._case.load import example, load
    from sheerleg._case.model import Case
    from sheerleg._case.ship import Tank, Weight
    from sheerleg._case.uncertainty import Uncertainty
    from sheerleg._geometry.keys import Hull, ShipForm, Wigley
    from sheerleg._output.files import save
    from sheerleg._output.notebook import table
    from sheerleg._output.plots.draw import plot
    from sheerleg._sweep.kernels import evaluate, sweep
    from sheerleg._sweep.reduce import Reduce
    from sheerleg.grounding import Aground, Contact, Grounding, Place, Plan, Step, Tide
    from sheerleg.hydrostatics import Hydrostatics
    from sheerleg.lift import Factors, Lift, LoadCells, LugSearch, Reading, Rope, SideLoad
    from sheerleg.mooring import Current, Line, Mooring, Motion, Sea, Wind
    from sheerleg.mooring._catenary import catenary
    from sheerleg.stability import Criteria, Opening, Sinkage, Stability, Turn, Weather

__all__ = [
    "Aground",
    "Case",
    "Contact",
    "Criteria",
    "Current",
    "Factors",
    "Grounding",
    "Hull",
    "Hydrostatics",
    "InputError",
    "Lift",
    "Line",
    "LoadCells",
    "LugSearch",
    "Mooring",
    "Motion",
    "NoEquilibriumError",
    "Opening",
    "Place",
    "Plan",
    "Reading",
    "Reduce",
    "Rope",
    "Sea",
    "SheerlegError",
    "SheerlegWarning",
    "ShipForm",
    "SideLoad",
    "Sinkage",
    "Stability",
    "Step",
    "Tank",
    "Tide",
    "Turn",
    "Uncertainty",
    "Weather",
    "Weight",
    "Wigley",
    "Wind",
    "catenary",
    "evaluate",
    "example",
    "forces_in",
    "load",
    "plot",
    "save",
    "sweep",
    "table",
]

# Numba, xarray and Matplotlib take a second to import, so each name is loaded when it is first used.
_HOMES = {
    "_case.load": "example load",
    "_case.model": "Case",
    "_case.uncertainty": "Uncertainty",
    "_sweep.kernels": "evaluate sweep",
    "_sweep.reduce": "Reduce",
    "_output.plots.draw": "plot",
    "_output.files": "save",
    "_case.forces": "forces_in",
    "_output.notebook": "table",
    "_geometry.keys": "Hull ShipForm Wigley",
    "_case.ship": "Tank Weight",
    "hydrostatics": "Hydrostatics",
    "grounding": "Aground Contact Grounding Place Plan Step Tide",
    "lift": "Factors Lift LoadCells LugSearch Reading Rope SideLoad",
    "mooring": "Current Line Mooring Motion Sea Wind",
    "mooring._catenary": "catenary",
    "stability": "Criteria Opening Sinkage Stability Turn Weather",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(importlib.import_module(f"sheerleg.{home}"), name)
        raise AttributeError(f"module 'sheerleg' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
