"""Build a hull from a booklet's hydrostatic table, and say how well it fits. Every allowance here is assumed."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._errors import InputError
from sheerleg._geometry.booklet_keys import Booklet
from sheerleg._geometry.mesh import Coverage, Indices, Mesh, mirrored, normals
from sheerleg._geometry.waterplanes import Size, Stack, fitted, table_of
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg_kernels.afloat import liquid_mass, liquid_volume


class _Column(NamedTuple):
    """The fit aims to be within `aim`, and is poor past `allowed`.

    Those are shares of her length for a position, of her depth for KB, and otherwise of the value.
    """

    title: str
    unit: str
    aim: float
    allowed: float


# In the order of the kernel `hydrostatic_row`.
_COLUMNS = {
    "displacement": _Column("displacement", "t", 5e-5, 4e-3),
    "lcb": _Column("LCB", "m", 3e-5, 2e-3),
    "kb": _Column("KB", "m", 1e-3, 1e-2),
    "lcf": _Column("LCF", "m", 1e-4, 7e-3),
    "tpc": _Column("TPC", "t/cm", 5e-4, 2e-2),
    "mct": _Column("MCT", "t m/cm", 1e-3, 3e-2),
    "km": _Column("KM", "m", 3e-4, 1e-2),
    "kml": _Column("KML", "m", 1e-3, 3e-2),
}
_DISPLACEMENT, _LCB, _KB, _LCF, _TPC, _MCT, _KM, _KML = range(len(_COLUMNS))
_ALONG = [_LCB, _LCF]
_AIM, _ALLOWED = np.array([column[2:] for column in _COLUMNS.values()]).T
# A table that is missed by this many allowances is refused.
_REFUSED = 5.0
_ADVICE = (
    "Check the table's units and datum, and `length`, `breadth` and `density`. Twin hulls, a notch or a well need her "
    "lines"
)
# The share of the table's drafts that is near her keel, and of her depth between rows that are far apart.
_BOTTOM, _WIDE = 0.35, 0.15
_MOST_FITTED, _MOST_NAMED = 36, 4
# Shares of a draft by which she may pass the ends of a table, and of one with a single row.
_MARGIN, _MARGIN_OF_ONE = 0.03, 0.1
_MOST_TRIM, _MOST_TRIM_OF_FEW = 2.0, 0.75


def booklet_hull(booklet: Booklet) -> Mesh:
    drafts, table, notes = _columns(booklet)
    size = Size(booklet.length, booklet.breadth, booklet.density)
    _require_sound(drafts, table, booklet)
    scale, rounding = abs(table), _rounding(drafts, table)
    scale[:, _ALONG], scale[:, _KB] = booklet.length, booklet.depth
    allowed = scale * _ALLOWED + 2 * rounding
    slips = _slips(drafts, table, allowed)
    notes += _named(
        f"the booklet's {_cell(booklet, drafts, table, row, column)}. That is out of line with the rows beside it, "
        "and is left out"
        for row, column in np.argwhere(slips)
    )
    table[slips] = np.nan

    (z, rows), guessed = _levels(drafts, booklet.depth), _guessed(table)
    # Keels and skegs rule the lowest rows, which the hull must not be bent to follow.
    looseness = np.maximum(_BOTTOM * drafts[-1] / drafts, 1)[:, None] ** 2
    wanted, tolerance = _targets(z[1:], drafts[rows], table[rows], (np.fmax(scale * _AIM, rounding) * looseness)[rows])
    wanted[:, _TPC] *= _shell_factor(drafts, table)
    if np.isnan(table[:, _LCB]).all():
        lowest = np.searchsorted(z[1:], drafts[0])
        wanted[lowest, _LCB], tolerance[lowest, _LCB] = booklet.length / 2, 0.005 * booklet.length
    stack = fitted(z, wanted, tolerance, size)
    found = table_of(stack, drafts, size)

    misses = np.nan_to_num(abs(found - table) / allowed)
    first = 1 + np.flatnonzero((misses > 1).any(axis=1) & (drafts < _BOTTOM * drafts[-1])).max(initial=-1)
    notes += [f"it does not follow the booklet below {drafts[first]:.4g} m, near her keel"] if first else []
    drafts, table, found, misses, scale = (one[first:] for one in (drafts, table, found, misses, scale))
    poor = "; ".join(
        f"{_cell(booklet, drafts, table, row, column)}, and the hull has {_shown(booklet, found, row, column)}"
        for column, row in enumerate(misses.argmax(axis=0))
        if misses[row, column] > 1
    )
    if (misses > _REFUSED).any():
        raise InputError(f"no single hull of this size fits the booklet: {poor}. {_ADVICE}")
    notes += [f"it fits the booklet poorly: {poor}. {_ADVICE}"] if poor else []
    if (gap := np.diff(drafts).max(initial=0)) > _WIDE * booklet.depth:
        notes.append(f"the booklet's rows are up to {gap:.3g} m apart, and KM between them is an estimate")
    off = np.nan_to_num(abs(found - table))
    fit, coverage = (
        _fit_note(drafts, table, off, np.nan_to_num(off / scale), guessed),
        _coverage(booklet, stack, drafts),
    )
    # Only several rows show how she flares.
    trim = _MOST_TRIM if len(drafts) > 2 and "MCT" not in guessed else _MOST_TRIM_OF_FEW
    coverage = coverage._replace(most_trim=trim, guessed=guessed, fits_poorly=bool(poor))
    return Mesh(_skin(stack) + np.array([coverage.aft, 0, 0]), notes=(fit, *notes), booklet=coverage)


def _coverage(booklet: Booklet, stack: Stack, drafts: Floats) -> Coverage:
    margin = _MARGIN if len(drafts) > 1 else _MARGIN_OF_ONE
    at = np.r_[drafts[0] * (1 - margin), min(drafts[-1] * (1 + margin), booklet.depth), drafts]
    found = table_of(stack, at, Size(booklet.length, booklet.breadth, booklet.density))[:, _DISPLACEMENT]
    least, most, *volumes = on_arrays(liquid_volume)(booklet.density, found)
    return Coverage(*booklet._perpendiculars(), 0.0, least, most, np.column_stack([volumes, drafts / booklet.depth]))


def _columns(booklet: Booklet) -> tuple[Floats, Floats, list[str]]:
    """The drafts in order, and the table with x from the aft perpendicular and NaN in each empty cell."""
    rows = sorted((row for row in booklet.row if row.draft <= booklet.depth), key=lambda row: row.draft)
    if not rows:
        raise InputError(f"every draft of the booklet is above the depth of {booklet.depth:g} m; check their unit")
    table = np.array([[getattr(row, name) for name in _COLUMNS] for row in rows], float)
    displaced = on_arrays(liquid_mass)(booklet.density, np.array([row.volume for row in rows], float))
    table[:, _DISPLACEMENT] = np.where(np.isnan(table[:, _DISPLACEMENT]), displaced, table[:, _DISPLACEMENT])
    table[:, _ALONG] -= booklet._perpendiculars()[0]
    table[np.isfinite(table[:, _MCT]), _KML] = np.nan
    above = len(booklet.row) - len(rows)
    notes = [f"{above:,} of the booklet's rows are above the depth of {booklet.depth:g} m, and are left out"]
    return np.array([row.draft for row in rows]), table, notes if above else []


def _require_sound(drafts: Floats, table: Floats, booklet: Booklet) -> None:
    for row in np.flatnonzero(np.diff(table[:, _DISPLACEMENT]) < 0)[:1]:
        below, above = (_cell(booklet, drafts, table, one, _DISPLACEMENT) for one in (row, row + 1))
        raise InputError(f"the booklet's {below}, and its {above}; expected it to rise with the draft")
    block = table[-1, _DISPLACEMENT] / on_arrays(liquid_mass)(
        booklet.density, booklet.length * booklet.breadth * drafts[-1]
    )
    if not 0.1 < block < 1.15:
        raise InputError(
            f"the booklet's {_cell(booklet, drafts, table, -1, _DISPLACEMENT)}, which is a block coefficient of "
            f"{block:.3g}; check the table's units, and `length` and `breadth`"
        )
    for column in (one for one in _ALONG if abs(table[-1, one] / booklet.length - 0.5) > 0.25):
        raise InputError(
            f"the booklet's {_cell(booklet, drafts, table, -1, column)}, far from midships at x = "
            f"{sum(booklet._perpendiculars()) / 2:zg} m; give `origin`, if x does not run from the aft perpendicular"
        )


def _shown(booklet: Booklet, table: Floats, row: int, column: int) -> str:
    value = table[row, column] + (booklet._perpendiculars()[0] if column in _ALONG else 0)
    return f"{value:,.6g} {list(_COLUMNS.values())[column].unit}"


def _cell(booklet: Booklet, drafts: Floats, table: Floats, row: int, column: int) -> str:
    title = list(_COLUMNS.values())[column].title
    return f"{title} at a draft of {drafts[row]:.6g} m is {_shown(booklet, table, row, column)}"


def _named(found: Iterator[str]) -> list[str]:
    notes = list(found)
    more = f", and so are {len(notes) - _MOST_NAMED:,} more values" if notes[_MOST_NAMED:] else ""
    return [*notes[: _MOST_NAMED - 1], *(last + more for last in notes[_MOST_NAMED - 1 : _MOST_NAMED])]


def _slips(drafts: Floats, table: Floats, allowed: Floats) -> NDArray[np.bool_]:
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
            allowed[row], abs(table[row + 1] - table[row - 1]) / 4 * (np.arange(len(_COLUMNS)) != _DISPLACEMENT)
        )
        slips[row] = (off > least).all(axis=0) | (off < -least).all(axis=0)
    return slips


def _rounding(drafts: Floats, table: Floats) -> Floats:
    """About how much each column's values are out, from their last digit, or from cubics through the rest."""
    found = np.zeros(len(_COLUMNS))
    # A small craft's are printed with few digits. A round length is more likely to be exact.
    for column, digit in product((_DISPLACEMENT, _TPC, _MCT), (0.001, 0.01, 0.1, 1)):
        digits = table[np.isfinite(table[:, column]), column] / digit
        if len(set(digits)) > 2 and np.allclose(digits, digits.round(), rtol=1e-12, atol=0):
            found[column] = digit / 3
    if len(drafts) < 7:
        return found
    z, values = (np.lib.stride_tricks.sliding_window_view(one, 5, axis=0) for one in (drafts, table))
    weights = 1 / (z[:, :, None] - z[:, None, :] + np.eye(5)).prod(axis=2)
    scatter = abs(np.einsum("rk,rck->rc", weights / np.linalg.norm(weights, axis=1, keepdims=True), values))
    return np.maximum(found, [np.median(one[np.isfinite(one)]) if np.isfinite(one).any() else 0 for one in scatter.T])


def _levels(drafts: Floats, depth: float) -> tuple[Floats, Indices]:
    """The heights of the hull's waterplanes, and the rows that are among them. A fine table has many more."""
    even = np.linspace(drafts[0], drafts[-1], _MOST_FITTED)
    rows = np.arange(len(drafts)) if len(drafts) <= _MOST_FITTED else np.unique(abs(drafts - even[:, None]).argmin(1))
    usual = depth * np.r_[0.01, 0.03, 0.06, np.linspace(0.1, 1, 19)]
    apart = abs(usual[:, None] - drafts[rows]).min(axis=1) > np.minimum(0.015 * depth, 0.3 * usual)
    # Between two rows, a level lets the hull match both their waterplanes and the volume between them.
    between = (drafts[rows][1:] + drafts[rows][:-1]) / 2 if len(rows) <= 2 * _MOST_FITTED // 3 else np.empty(0)
    apart &= abs(usual[:, None] - np.r_[0, between]).min(axis=1) > np.minimum(0.015 * depth, 0.3 * usual)
    return np.unique(np.r_[0, usual[apart], drafts[rows], between, depth]), rows


def _targets(z: Floats, drafts: Floats, table: Floats, within: Floats) -> tuple[Floats, Floats]:
    """The table and its tolerances by level.

    Between rows the waterplane is held near its neighbours, or it would zigzag to match columns that differ a little.
    """
    wanted, tolerance = np.full((2, len(z), table.shape[1]), np.nan)
    for column in (_LCF, _TPC, _MCT, _KML):
        if (known := np.isfinite(table[:, column])).any():
            rows, values = drafts[known], table[known, column]
            wanted[:, column] = np.interp(z, rows, values, np.nan, np.nan)
            steps = np.r_[np.nan, abs(np.diff(values)), np.nan][np.searchsorted(rows, z)]
            tolerance[:, column] = 2 * np.interp(z, rows, within[known, column]) + steps / 20
    row, column = np.nonzero(np.isfinite(table))
    cells = np.searchsorted(z, drafts)[row], column
    wanted[cells], tolerance[cells] = table[row, column], within[row, column]
    return wanted, tolerance


def _shell_factor(drafts: Floats, table: Floats) -> float:
    """By how much displacement grows faster than TPC says, as when only one of them counts her plating."""
    ratios = np.diff(table[:, _DISPLACEMENT]) / (100 * np.diff(drafts)) / ((table[1:, _TPC] + table[:-1, _TPC]) / 2)
    ratios = ratios[np.isfinite(ratios)]
    factor = float(np.median(ratios)) if len(ratios) >= 6 else 1.0
    return factor if 2e-3 < abs(factor - 1) < _ALLOWED[_TPC] else 1.0


def _guessed(table: Floats) -> tuple[str, ...]:
    """The columns that are neither given, nor follow from how another changes with the draft."""
    count = dict(zip(_COLUMNS, np.isfinite(table).sum(axis=0), strict=True))
    given = {name: 2 * number > len(table) for name, number in count.items()}
    known = {
        "LCB": given["lcb"] or (given["lcf"] and count["lcb"] > 0),
        "LCF": given["lcf"] or (given["lcb"] and count["lcb"] >= 3),
        "TPC": given["tpc"] or len(table) >= 3,
        "MCT": given["mct"] or given["kml"],
        "KM": given["km"],
    }
    return tuple(name for name, is_known in known.items() if not is_known)


def _fit_note(drafts: Floats, table: Floats, off: Floats, shares: Floats, guessed: tuple[str, ...]) -> str:
    worst = [
        f"{column.title} {off[:, index].max():.3f} m" if index in (*_ALONG, _KB, _KM) else
        f"{column.title} {100 * shares[:, index].max():.2f} %"
        for index, column in enumerate(_COLUMNS.values())
        if np.isfinite(table[:, index]).any()
    ]  # fmt: skip
    span = f"drafts of {drafts[0]:.4g} to {drafts[-1]:.4g} m" if len(drafts) > 1 else f"one draft, {drafts[0]:.4g} m"
    lacking = f". The booklet has no {', '.join(guessed)}, for which a usual form is assumed" if guessed else ""
    return f"fitted to the booklet at {span}, within {', '.join(worst)}. Its shape is not her own{lacking}"


def _skin(stack: Stack) -> Floats:
    """The starboard half runs from the centreline at the transom to the stem, and from the keel's to the deck's."""
    x, y = np.column_stack([stack.x[:, 0], stack.x]), np.column_stack([0 * stack.z, -stack.y])
    points = np.stack([x, y, np.broadcast_to(stack.z[:, None], x.shape)], axis=-1)
    points = np.concatenate([points[:1] * [1, 0, 1], points, points[-1:] * [1, 0, 1]])
    corners = np.array([points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]]).reshape(4, -1, 3)
    # Four triangles about the centre hold the volume of a twisted panel, which two would miss.
    centre = ((corners[0] + corners[2]) + (corners[1] + corners[3])) / 4
    half = np.concatenate([np.stack([corners[k], corners[(k + 1) % 4], centre], axis=1) for k in range(4)])
    half = half[normals(half).any(axis=1) & half[..., 1].any(axis=1)]
    return np.concatenate([half, mirrored(half)])
