"""Build a hull from a booklet's hydrostatic table, and say how well it fits. Every allowance here is assumed."""

import numpy as np
from threadpoolctl import threadpool_limits

from sheerleg._errors import InputError
from sheerleg._geometry.booklet_keys import Booklet
from sheerleg._geometry.booklet_table import (
    AIM,
    ALLOWED,
    ALONG,
    COLUMNS,
    DISPLACEMENT,
    KB,
    KM,
    KML,
    LCB,
    LCF,
    MCT,
    TPC,
    cell_text,
    columns_of,
    first_few,
    lacking,
    require_sound,
    rounding_of,
    shell_factor,
    slips_in,
    value_text,
)
from sheerleg._geometry.mesh import Coverage, Indices, Mesh, mirrored, normals
from sheerleg._geometry.polygon import about_centres
from sheerleg._geometry.waterplanes import Size, Stack, fitted, table_of
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg_kernels.afloat import liquid_volume

# A table that is missed by this many allowances is refused.
_REFUSED = 5.0
_ADVICE = (
    "Check the table's units and datum, and `length`, `breadth` and `density`. Twin hulls, a notch or a well need her "
    "lines"
)
# The share of the table's drafts that is near her keel, and of her depth between rows that are far apart.
_BOTTOM, _WIDE = 0.35, 0.15
_MOST_FITTED = 36
# Shares of a draft by which she may pass the ends of a table, and of one with a single row.
_MARGIN, _MARGIN_OF_ONE = 0.03, 0.1
_MOST_TRIM, _MOST_TRIM_OF_FEW = 2.0, 0.75


def booklet_hull(booklet: Booklet) -> Mesh:
    drafts, table, notes = columns_of(booklet)
    size = Size(booklet.length, booklet.breadth, booklet.density)
    require_sound(drafts, table, booklet)
    scale, rounding = abs(table), rounding_of(drafts, table)
    scale[:, ALONG], scale[:, KB] = booklet.length, booklet.depth
    allowed = scale * ALLOWED + 2 * rounding
    slips = slips_in(drafts, table, allowed)
    notes += first_few(
        f"the booklet's {cell_text(booklet, drafts, table, row, column)}. That is out of line with the rows beside it, "
        "and is left out"
        for row, column in np.argwhere(slips)
    )
    table[slips] = np.nan

    (z, rows), guessed = _levels(drafts, booklet.depth), lacking(table)
    # Keels and skegs rule the lowest rows, which the hull must not be bent to follow.
    looseness = np.maximum(_BOTTOM * drafts[-1] / drafts, 1)[:, None] ** 2
    wanted, tolerance = _targets(z[1:], drafts[rows], table[rows], (np.fmax(scale * AIM, rounding) * looseness)[rows])
    wanted[:, TPC] *= shell_factor(drafts, table)
    if np.isnan(table[:, LCB]).all():
        lowest = np.searchsorted(z[1:], drafts[0])
        wanted[lowest, LCB], tolerance[lowest, LCB] = booklet.length / 2, 0.005 * booklet.length
    # The last digits would depend on the number of threads, which differs between a driver and its workers.
    with threadpool_limits(1, "blas"):
        stack = fitted(z, wanted, tolerance, size)
    found = table_of(stack, drafts, size)

    misses = np.nan_to_num(abs(found - table) / allowed)
    first = 1 + np.flatnonzero((misses > 1).any(axis=1) & (drafts < _BOTTOM * drafts[-1])).max(initial=-1)
    notes += [f"it does not follow the booklet below {drafts[first]:.4g} m, near her keel"] if first else []
    drafts, table, found, misses, scale = (one[first:] for one in (drafts, table, found, misses, scale))
    poor = "; ".join(
        f"{cell_text(booklet, drafts, table, row, column)}, and the hull has {value_text(booklet, found, row, column)}"
        for column, row in enumerate(misses.argmax(axis=0))
        if misses[row, column] > 1
    )
    if (misses > _REFUSED).any():
        raise InputError(f"no single hull of this size fits the booklet: {poor}. {_ADVICE}")
    notes += [f"it fits the booklet poorly: {poor}. {_ADVICE}"] if poor else []
    if (gap := np.diff(drafts).max(initial=0)) > _WIDE * booklet.depth:
        notes.append(f"the booklet's rows are up to {gap:.3g} m apart, and her shape between them is assumed")
    off = np.nan_to_num(abs(found - table))
    fit = _fit_note(drafts, table, off, np.nan_to_num(off / scale), guessed)
    # Only several rows show how she flares.
    trim = _MOST_TRIM if len(drafts) > 2 and "MCT" not in guessed else _MOST_TRIM_OF_FEW
    coverage = _coverage(booklet, stack, drafts)._replace(most_trim=trim, guessed=guessed, fits_poorly=bool(poor))
    return Mesh(_skin(stack) + np.array([coverage.aft, 0, 0]), notes=(fit, *notes), booklet=coverage)


def _coverage(booklet: Booklet, stack: Stack, drafts: Floats) -> Coverage:
    margin = _MARGIN if len(drafts) > 1 else _MARGIN_OF_ONE
    middles = (drafts.repeat(2)[:-1] + drafts.repeat(2)[1:]) / 2
    at = np.r_[drafts[0] * (1 - margin), middles, min(drafts[-1] * (1 + margin), booklet.depth)]
    found = table_of(stack, at, Size(booklet.length, booklet.breadth, booklet.density))[:, DISPLACEMENT]
    off_row = abs(at - np.r_[drafts[0], drafts.repeat(2)]) / booklet.depth
    return Coverage(*booklet._perpendiculars(), 0.0, on_arrays(liquid_volume)(booklet.density, found), off_row)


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
    for column in (LCF, TPC, MCT, KML):
        if (known := np.isfinite(table[:, column])).any():
            rows, values = drafts[known], table[known, column]
            wanted[:, column] = np.interp(z, rows, values, np.nan, np.nan)
            steps = np.r_[np.nan, abs(np.diff(values)), np.nan][np.searchsorted(rows, z)]
            tolerance[:, column] = 2 * np.interp(z, rows, within[known, column]) + steps / 20
    given = np.nonzero(np.isfinite(table))
    cells = np.searchsorted(z, drafts)[given[0]], given[1]
    wanted[cells], tolerance[cells] = table[given], within[given]
    return wanted, tolerance


def _fit_note(drafts: Floats, table: Floats, off: Floats, shares: Floats, guessed: tuple[str, ...]) -> str:
    worst = [
        f"{column.title} {off[:, index].max():.3f} m" if index in (*ALONG, KB, KM) else
        f"{column.title} {100 * shares[:, index].max():.2f} %"
        for index, column in enumerate(COLUMNS.values())
        if np.isfinite(table[:, index]).any()
    ]  # fmt: skip
    span = f"drafts of {drafts[0]:.4g} to {drafts[-1]:.4g} m" if len(drafts) > 1 else f"one draft, {drafts[0]:.4g} m"
    assumed = f". The booklet has no {', '.join(guessed)}, for which a usual form is assumed" if guessed else ""
    return f"fitted to the booklet at {span}, within {', '.join(worst)}. Its shape is not her own{assumed}"


def _skin(stack: Stack) -> Floats:
    """The starboard half runs from the centreline at the transom to the stem, and from the keel's to the deck's."""
    x, y = np.column_stack([stack.x[:, 0], stack.x]), np.column_stack([0 * stack.z, -stack.y])
    points = np.stack([x, y, np.broadcast_to(stack.z[:, None], x.shape)], axis=-1)
    points = np.concatenate([points[:1] * [1, 0, 1], points, points[-1:] * [1, 0, 1]])
    corners = np.array([points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]]).reshape(4, -1, 3)
    half = about_centres(corners)
    half = half[normals(half).any(axis=1) & half[..., 1].any(axis=1)]
    return np.concatenate([half, mirrored(half)])
