"""A booklet's hydrostatic table as an array, and what is wrong or missing in it. Every allowance here is assumed."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._errors import InputError
from sheerleg._geometry.booklet_keys import Booklet
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg_kernels.afloat import liquid_mass


class _Column(NamedTuple):
    """The fit aims to be within `aim`, and is poor past `allowed`.

    Those are shares of her length for a position, of her depth for KB, and otherwise of the value.
    """

    title: str
    unit: str
    aim: float
    allowed: float


# In the order of the kernel `hydrostatic_row`.
COLUMNS = {
    "displacement": _Column("displacement", "t", 5e-5, 4e-3),
    "lcb": _Column("LCB", "m", 3e-5, 2e-3),
    "kb": _Column("KB", "m", 1e-3, 1e-2),
    "lcf": _Column("LCF", "m", 1e-4, 7e-3),
    "tpc": _Column("TPC", "t/cm", 5e-4, 2e-2),
    "mct": _Column("MCT", "t m/cm", 1e-3, 3e-2),
    "km": _Column("KM", "m", 3e-4, 1e-2),
    "kml": _Column("KML", "m", 1e-3, 3e-2),
}
DISPLACEMENT, LCB, KB, LCF, TPC, MCT, KM, KML = range(len(COLUMNS))
ALONG = [LCB, LCF]
AIM, ALLOWED = np.array([column[2:] for column in COLUMNS.values()]).T
_MOST_NAMED = 4


def columns_of(booklet: Booklet) -> tuple[Floats, Floats, list[str]]:
    """The drafts in order, and the table with x from the aft perpendicular and NaN in each empty cell."""
    rows = sorted((row for row in booklet.row if row.draft <= booklet.depth), key=lambda row: row.draft)
    if not rows:
        raise InputError(f"every draft of the booklet is above the depth of {booklet.depth:g} m; check their unit")
    table = np.array([[getattr(row, name) for name in COLUMNS] for row in rows], float)
    displaced = on_arrays(liquid_mass)(booklet.density, np.array([row.volume for row in rows], float))
    table[:, DISPLACEMENT] = np.where(np.isnan(table[:, DISPLACEMENT]), displaced, table[:, DISPLACEMENT])
    table[:, ALONG] -= booklet._perpendiculars()[0]
    table[np.isfinite(table[:, MCT]), KML] = np.nan
    above = len(booklet.row) - len(rows)
    notes = [f"{above:,} of the booklet's rows are above the depth of {booklet.depth:g} m, and are left out"]
    return np.array([row.draft for row in rows]), table, notes if above else []


def require_sound(drafts: Floats, table: Floats, booklet: Booklet) -> None:
    for row in np.flatnonzero(np.diff(table[:, DISPLACEMENT]) < 0)[:1]:
        below, above = (cell_text(booklet, drafts, table, one, DISPLACEMENT) for one in (row, row + 1))
        raise InputError(f"the booklet's {below}, and its {above}; expected it to rise with the draft")
    block = table[-1, DISPLACEMENT] / on_arrays(liquid_mass)(
        booklet.density, booklet.length * booklet.breadth * drafts[-1]
    )
    if not 0.1 < block < 1.15:
        raise InputError(
            f"the booklet's {cell_text(booklet, drafts, table, -1, DISPLACEMENT)}, which is a block coefficient of "
            f"{block:.3g}; check the table's units, and `length` and `breadth`"
        )
    for column in (one for one in ALONG if abs(table[-1, one] / booklet.length - 0.5) > 0.25):
        raise InputError(
            f"the booklet's {cell_text(booklet, drafts, table, -1, column)}, far from midships at x = "
            f"{sum(booklet._perpendiculars()) / 2:zg} m; give `origin`, if x does not run from the aft perpendicular"
        )


def value_text(booklet: Booklet, table: Floats, row: int, column: int) -> str:
    value = table[row, column] + (booklet._perpendiculars()[0] if column in ALONG else 0)
    return f"{value:,.6g} {list(COLUMNS.values())[column].unit}"


def cell_text(booklet: Booklet, drafts: Floats, table: Floats, row: int, column: int) -> str:
    title = list(COLUMNS.values())[column].title
    return f"{title} at a draft of {drafts[row]:.6g} m is {value_text(booklet, table, row, column)}"


def first_few(found: Iterator[str]) -> list[str]:
    notes = list(found)
    more = f", and so are {len(notes) - _MOST_NAMED:,} more values" if notes[_MOST_NAMED:] else ""
    return [*notes[: _MOST_NAMED - 1], *(last + more for last in notes[_MOST_NAMED - 1 : _MOST_NAMED])]


def slips_in(drafts: Floats, table: Floats, allowed: Floats) -> NDArray[np.bool_]:
    """Values that are off to one side of the line through their neighbours, and of the lines from above and below.

    A knuckle or a step in the hull lies on one of those lines, and a smooth curve between them.
    """
    slips = np.zeros(table.shape, bool)
    if len(drafts) >= 5:
        z, row = drafts[:, None], np.arange(2, len(drafts) - 2)
        off = np.array(
            [
                table[row] - table[a] - (table[b] - table[a]) * (z[row] - z[a]) / (z[b] - z[a])
                for a, b in ((row - 1, row + 1), (row - 2, row - 1), (row + 1, row + 2))
            ]
        )
        least = np.fmax(
            allowed[row], abs(table[row + 1] - table[row - 1]) / 4 * (np.arange(len(COLUMNS)) != DISPLACEMENT)
        )
        slips[row] = (off > least).all(axis=0) | (off < -least).all(axis=0)
    return slips


def rounding_of(drafts: Floats, table: Floats) -> Floats:
    """About how much each column's values are out, from their last digit, or from cubics through the rest."""
    found = np.zeros(len(COLUMNS))
    # A small craft's are printed with few digits. A round length is more likely to be exact.
    for column, digit in product((DISPLACEMENT, TPC, MCT), (0.001, 0.01, 0.1, 1)):
        digits = table[np.isfinite(table[:, column]), column] / digit
        if len(set(digits)) > 2 and np.allclose(digits, digits.round(), rtol=1e-12, atol=0):
            found[column] = digit / 3
    if len(drafts) < 7:
        return found
    z, values = (np.lib.stride_tricks.sliding_window_view(one, 5, axis=0) for one in (drafts, table))
    weights = 1 / (z[:, :, None] - z[:, None, :] + np.eye(5)).prod(axis=2)
    scatter = abs(np.einsum("rk,rck->rc", weights / np.linalg.norm(weights, axis=1, keepdims=True), values))
    return np.maximum(found, [np.median(one[np.isfinite(one)]) if np.isfinite(one).any() else 0 for one in scatter.T])


def shell_factor(drafts: Floats, table: Floats) -> float:
    """By how much displacement grows faster than TPC says, as when only one of them counts her plating."""
    ratios = np.diff(table[:, DISPLACEMENT]) / (100 * np.diff(drafts)) / ((table[1:, TPC] + table[:-1, TPC]) / 2)
    ratios = ratios[np.isfinite(ratios)]
    factor = float(np.median(ratios)) if len(ratios) >= 6 else 1.0
    return factor if 2e-3 < abs(factor - 1) < ALLOWED[TPC] else 1.0


def lacking(table: Floats) -> tuple[str, ...]:
    """The columns that are neither given, nor follow from how another changes with the draft."""
    count = dict(zip(COLUMNS, np.isfinite(table).sum(axis=0), strict=True))
    given = {name: 2 * number > len(table) for name, number in count.items()}
    known = {
        "LCB": given["lcb"] or (given["lcf"] and count["lcb"] > 0),
        "LCF": given["lcf"] or (given["lcb"] and count["lcb"] >= 3),
        "TPC": given["tpc"] or len(table) >= 3,
        "MCT": given["mct"] or given["kml"],
        "KM": given["km"],
    }
    return tuple(name for name, is_known in known.items() if not is_known)
