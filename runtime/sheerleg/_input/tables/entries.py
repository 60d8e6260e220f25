"""Turn a table into the entries that a case would have.

| stage | files |
|---|---|
| a file becomes rows of cells | `sheet`, `delimited`, `workbook` |
| the header is found, and each heading's meaning | `header`, `headings`, `wording`, `spelling` |
| each key gets a column and a unit | `table`, `columns`, `measures` |
| rows become entries | `weights`, `tanks`, `ropes`, `tides`, `booklet`, `soundings` |
| what those share | `vocabulary`, `positions`, `lists`, `summaries`, `series`, `times` |
"""

import os
from collections.abc import Callable
from typing import Any

from sheerleg._errors import InputError, prefixed
from sheerleg._input.tables import booklet, ropes, soundings, tanks, tides, weights
from sheerleg._input.tables.keys import Source
from sheerleg._input.tables.positions import Ship

_READERS: dict[str, Callable[[Source, Ship], Any]] = {
    "weights": weights.weights,
    "tanks": tanks.tanks,
    "ropes": ropes.ropes,
    "readings": ropes.readings,
    "tides": tides.tides,
    "booklet": booklet.hydrostatics,
    "soundings": soundings.soundings,
}


def read(
    kind: str,
    source: Source,
    perpendiculars: tuple[float, float] | None = None,
    baseline: float = 0.0,
    density_given: bool = False,
) -> Any:
    """`perpendiculars` are the x of the aft and the forward one, and `baseline` is a z, all in the ship frame."""
    try:
        return _READERS[kind](source, Ship(perpendiculars, baseline, density_given))
    except InputError as error:
        raise InputError(prefixed(os.path.normpath(source.table), error)) from None
