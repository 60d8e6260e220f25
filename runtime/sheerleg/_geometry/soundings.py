"""Build a tank from its sounding table, as thin boxes with the table's volumes, centres and free surface."""

from itertools import pairwise
from typing import Literal

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry import forms
from sheerleg._geometry.booklet_keys import Soundings
from sheerleg._geometry.mesh import Indices, Mesh
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg_kernels._booklet import surface_breadth
from sheerleg_kernels.afloat import liquid_volume

_LAYERS = 128
# The share of its depth by which the table's VCG may differ from the one that its volumes give. It is assumed.
_VCG_ALLOWED = 0.03


def _column(table: Soundings, key: str) -> Floats:
    return np.array([getattr(row, key) for row in table.row], float)


def fill_at(table: Soundings, key: Literal["sounding", "ullage"], readings: Floats) -> Floats:
    """The share of the tank that is full, straight between rows. It is infinite for a reading outside the table."""
    gauge, volume = _column(table, key), _column(table, "volume")
    known = np.flatnonzero(np.isfinite(gauge))
    if len(known) < 2:
        raise InputError(f"its table has no column of {key}s")
    known = known[np.argsort(gauge[known], kind="stable")]
    gauge, fill = gauge[known], volume[known] / volume.max()
    # Past the end of a table that ends at an empty tank, it is still empty.
    left, right = np.where(fill[[0, -1]] > 0, np.inf, 0.0)
    return np.asarray(np.interp(readings, gauge, fill, left, right))


def sounded_tank(table: Soundings, density: float) -> Mesh:
    """`density` is that of its liquid. The caller names the tank in any error or note."""
    rows, height, volume = _rising(table)
    notes: list[str] = []
    # Rounded centres would scatter the layers of a fine table, so only some rows bound a layer.
    progress = _LAYERS * (volume / volume[-1] + (height - height[0]) / np.ptp(height)) / 2
    spaced = abs(progress - np.arange(_LAYERS + 1)[:, None]).argmin(axis=1)
    bounds = np.unique(spaced) if len(volume) > _LAYERS else np.arange(len(volume))
    parts = np.diff(progress[bounds]).round().clip(1).astype(int)
    place = np.r_[np.concatenate([index + np.arange(count) / count for index, count in enumerate(parts)]), len(parts)]
    held, z = (np.asarray(np.interp(place, np.arange(len(bounds)), one[bounds])) for one in (volume, height))
    centres = {key: np.where(volume > 0, _column(table, key)[rows], np.nan) for key in ("lcg", "tcg", "vcg")}
    lacking = [key for key, column in centres.items() if np.isnan(column).all()]
    if table.floor is None and lacking == ["tcg"]:
        notes.append("its table has no TCG, so it is taken to be on the centreline; if not, give `soundings.floor`")
    elif table.floor is None and lacking:
        raise InputError(f"its table has no {lacking[0].upper()}; give the middle of its floor as `soundings.floor`")
    floor = table.floor or (0.0, 0.0, 0.0)

    def in_layers(column: Floats, instead: float) -> Floats:
        """The centre of each layer, which takes the centre of all under it to the table's."""
        if not (known := np.isfinite(column)).any():
            return np.full(len(held) - 1, instead)
        moments = volume[bounds] * np.interp(volume[bounds], volume[known], column[known])
        return np.asarray(np.diff(np.interp(held, volume[bounds], moments)) / np.diff(held))

    z = z - z[0] + floor[2] if "vcg" in lacking else _heights(z, held, volume, centres["vcg"], notes)
    places = np.column_stack([in_layers(centres["lcg"], floor[0]), in_layers(centres["tcg"], floor[1]), z[:-1]])
    area = np.diff(held) / np.diff(z)
    breadth = _breadths(table, density, rows, volume, (held[1:] + held[:-1]) / 2, area, notes)
    sizes = np.column_stack([area / breadth, breadth, np.diff(z)])
    triangles = forms.box(-0.5, 0.5, -0.5, 0.5, 0, 1) * sizes[:, None, None] + places[:, None, None]
    return Mesh(triangles.reshape(-1, 3, 3), notes=tuple(notes))


def _rising(table: Soundings) -> tuple[Indices, Floats, Floats]:
    """The rows from empty to full, with their heights from any level and their volumes."""
    sounding, ullage, volume = (_column(table, key) for key in ("sounding", "ullage", "volume"))
    height = sounding if np.isfinite(sounding).sum() >= np.isfinite(ullage).sum() else -ullage
    rows = np.argsort(height, kind="stable")[: np.isfinite(height).sum()]
    for a, b in pairwise(rows):
        if volume[b] < volume[a] or (height[b] == height[a] and volume[b] > volume[a]):
            raise InputError(
                f"its table has {volume[a]:g} m³ at {abs(height[a]):g} m and {volume[b]:g} m³ at {abs(height[b]):g} m; "
                "expected one volume for each level, which rises with the liquid"
            )
    # Of rows with one volume, the last is where the tank begins and the first is where it ends.
    changes = np.diff(volume[rows]) > 0
    if not changes.any():
        raise InputError("the volume is the same in every row of its table")
    rows = np.r_[rows[changes.argmax()], rows[1:][changes]]
    height, volume = height[rows], volume[rows]
    if volume[0] == 0:
        return rows, height, volume
    # Some liquid lies below the first sounding.
    floor = height[0] - volume[0] * (height[1] - height[0]) / (volume[1] - volume[0])
    return np.r_[rows[0], rows], np.r_[floor, height], np.r_[0, volume]


def _heights(z: Floats, held: Floats, volume: Floats, vcg: Floats, notes: list[str]) -> Floats:
    """The layers, moved up to the table's VCG. They are stretched too, since a sounding pipe may slope."""
    known = np.isfinite(vcg)
    moments = np.r_[0, np.cumsum(np.diff(held) * (z[1:] + z[:-1]) / 2)]
    own, given, weight = np.interp(volume[known], held[1:], moments[1:] / held[1:]), vcg[known], volume[known]
    slope = np.polyfit(own, given, 1, w=weight)[0] if np.ptp(own) > 0.1 * np.ptp(z) else 1.0
    stretch = np.clip(slope, 0.7, 1.05)
    shift = np.average(given - stretch * own, weights=weight**2)
    off = abs(stretch * own + shift - given)[weight > volume[-1] / 20].max(initial=0)
    if off > _VCG_ALLOWED * np.ptp(z) + 0.01:
        notes.append(f"its table's VCG is up to {off:.2g} m from what its levels and volumes give; check their units")
    return np.asarray(stretch * z + shift)


def _breadths(
    table: Soundings, density: float, rows: Indices, volume: Floats, at: Floats, area: Floats, notes: list[str]
) -> Floats:
    inertia, fsm = _column(table, "inertia")[rows], _column(table, "fsm")[rows]
    if not (inertia > 0).any() and (fsm > 0).any():
        # A moment is to its second moment as a mass is to its volume.
        inertia = on_arrays(liquid_volume)(table.density or density, fsm)
        if table.density is None:
            notes.append(
                f"its table's FSM is taken to be for a density of {density:g}; if not, give `soundings.density`"
            )
    # A table gives no free surface for an empty or a full tank, and one that is nearly so has all of it.
    known = inertia > 0
    if known.any():
        return np.asarray(np.vectorize(on_arrays(surface_breadth))(area, np.interp(at, volume[known], inertia[known])))
    if table.breadth is None:
        raise InputError("its table has no free surface, as a second moment or an FSM; give `soundings.breadth`")
    return np.full(len(area), table.breadth)
