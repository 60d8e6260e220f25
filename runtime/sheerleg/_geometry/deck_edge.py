"""Find the edge of a hull's weather deck.

In each cross-section, a flat is an unbroken stretch that faces up. The lowest flat that tops the body of the hull sets
the level of the deck. Below that level lie bulbs, domes, skegs and fenders. On each side, the edge is the end of the
lowest other flat that runs out to the shell, or to a bulwark. Every share and size here is assumed.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheerleg._geometry.columns import Columns, columns, faces_up, ranges
from sheerleg._geometry.mesh import Indices, Mesh
from sheerleg._sweep.memory import Floats

_Mask = NDArray[np.bool_]
_EVEN_STATIONS, _MOST_CORNERS, _LEVELS = 65, 300, 512
# Shares of her breadth: a gap that is none; the narrowest side deck; the thickest bulwark; the least depth of hull
# under a deck; and the lowest deckhouse.
_GAP, _LEDGE, _BULWARK, _SHALLOWEST, _HOUSE = 2e-4, 0.005, 0.05, 0.04, 0.1
# Under a deck she has this share of her greatest breadth at that height, and this share of her volume.
_BROAD, _BULK = 0.6, 0.05
_STEEPEST_SHEER = 0.5


class WeatherDeck(NamedTuple):
    """Each side's points run forward. If no deck is `found`, they are where each section is widest."""

    starboard: Floats
    port: Floats
    found: bool


class _Flats(NamedTuple):
    """`y` and `z` hold the starboard and port ends.

    A `substantial` flat is no ledge, fin or floor of a short tunnel.
    """

    station: Indices
    y: Floats
    z: Floats
    depth: Floats
    substantial: _Mask


def deck_edge(hull: Mesh) -> Floats:
    """The points of both sides."""
    return np.concatenate(weather_deck(hull)[:2])


@lru_cache(maxsize=4)
def weather_deck(hull: Mesh) -> WeatherDeck:
    if hull.booklet:
        # Its deck is flat, and any ledge below that is of the fit's own making.
        on_deck, middle = hull.triangles[..., 2] == hull.bounds[1, 2], hull.bounds[:, 1].mean()
        rim = np.unique(hull.triangles[on_deck & ~on_deck.all(axis=1, keepdims=True)], axis=0)
        return WeatherDeck(rim[rim[:, 1] < middle], rim[rim[:, 1] > middle], True)
    # A lid on a well would lift the deck to the top of its bulwark.
    hull = hull.bare or hull
    x, breadth = _stations(hull), float(np.ptp(hull.bounds[:, 1]))
    solid = columns(hull.triangles, x, _GAP * breadth)
    flats = _flats(solid, x, breadth)
    ends = [_outer_ends(solid, flats, side, breadth) for side in (-1, 1)]
    decks = flats.substantial & _on_the_body(solid, flats, x)
    heights = np.concatenate([z[decks & reaches] for _, z, reaches in ends])
    sides = []
    for side, (y, z, reaches) in zip((-1, 1), ends, strict=True):
        level = heights.min(initial=np.inf) - _GAP * breadth
        # Of two flats at one height, the outer.
        order = np.lexsort((z - 1e-3 * side * y, flats.station))
        order = order[reaches[order]]
        chosen = order[_lowest_decks(x, flats.station[order], z[order], flats.substantial[order], level)]
        station = flats.station[chosen]
        points = np.column_stack([x[station], y[chosen], z[chosen]])
        sides.append(_corners(_under_houses(points, station, solid, side, breadth), breadth))
    if all(map(len, sides)):
        return WeatherDeck(sides[0], sides[1], True)
    return WeatherDeck(_widest(solid, x, -1), _widest(solid, x, 1), False)


def _stations(hull: Mesh) -> Floats:
    """Just aft and forward of each corner. Of a fine mesh, even stations and the sharpest corners of what faces up."""
    aft, fore = hull.bounds[:, 0]
    corners, even = np.unique(hull.triangles[..., 0]), np.empty(0)
    if len(corners) > _MOST_CORNERS:
        corners = np.r_[aft, fore, _sharpest(hull.triangles[faces_up(hull.triangles)])]
        even = np.linspace(aft, fore, _EVEN_STATIONS)
    step = 1e-9 * (fore - aft)
    stations = np.unique(np.r_[corners - step, corners + step, even + step])
    return np.asarray(stations[(stations > aft) & (stations < fore)])


def _sharpest(triangles: Floats) -> Floats:
    """The x of the corners at which the outline of some triangles turns most."""
    points, index = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    start, end = index.ravel(), np.roll(index.reshape(-1, 3), -1, axis=1).ravel()
    outline = ~np.isin(start * len(points) + end, end * len(points) + start)
    start, end = start[outline], end[outline]
    along = points[end] - points[start]
    lengths = np.linalg.norm(along, axis=1)
    turn, reach = np.zeros_like(points), np.zeros(len(points))
    for corner, sign in ((start, 1), (end, -1)):
        np.add.at(turn, corner, sign * along / lengths[:, None])
        np.add.at(reach, corner, lengths)
    size = np.linalg.norm(turn, axis=1) * reach
    x = points[np.argsort(-size)[: np.count_nonzero(size)], 0]
    return np.asarray(x[np.sort(np.unique(x, return_index=True)[1])[:_MOST_CORNERS]])


def _flats(solid: Columns, x: Floats, breadth: float) -> _Flats:
    gap, depth = _GAP * breadth, solid.top.mean(axis=1) - solid.bottom
    first, stop = (np.searchsorted(solid.strip, solid.strip, side) for side in ("left", "right"))
    under, deepest = stop - 1 - np.arange(len(depth)), np.zeros(len(depth))
    np.maximum.at(deepest, first, depth)
    order = np.lexsort((solid.strip, under, solid.station))
    order = order[solid.facing_up[order]]
    station, y, z = solid.station[order], solid.y[order], solid.top[order]
    apart = (np.diff(station) != 0) | (abs(y[1:, 0] - y[:-1, 1]) > gap) | (abs(z[1:, 0] - z[:-1, 1]) > gap)
    starts, lasts = (np.flatnonzero(one[: len(order)]) for one in (np.r_[True, apart], np.r_[apart, True]))
    y, z = (np.column_stack([one[starts, 0], one[lasts, 1]]) for one in (y, z))
    width, thickness = y[:, 1] - y[:, 0], np.maximum.reduceat(depth[order], starts)
    substantial = (width > _LEDGE * breadth) & (thickness > min(_SHALLOWEST * breadth, depth.max() / 2))
    # A narrow side deck has the ship's side under it, and a fender does not.
    substantial &= (width > _BULWARK * breadth) | (2 * thickness > z.min(axis=1) - solid.bottom.min())
    # Under something deeper, it is a deck only if that overhangs most of her length, as cargo on a grillage may.
    covered = ~np.logical_or.reduceat((depth >= deepest[first])[order], starts)
    overhung = np.isin(np.arange(len(x)), station[starts][substantial & covered])
    if np.trapezoid(overhung.astype(float), x) < np.ptp(x) / 2:
        substantial &= ~covered
    # Rounding leaves slivers beside a body that stands flush on another.
    highest = np.full(solid.station.max() + 1, -np.inf)
    np.maximum.at(highest, solid.station, solid.top.max(axis=1))
    kept = (width > gap) | (z.max(axis=1) > highest[station[starts]] - gap)
    return _Flats(station[starts][kept], y[kept], z[kept], thickness[kept], substantial[kept])


def _on_the_body(solid: Columns, flats: _Flats, x: Floats) -> _Mask:
    """Whether each flat tops the body of the hull, and not something that stands out from it."""
    levels = np.linspace(solid.bottom.min(), solid.top.max(), _LEVELS)
    widths = np.zeros((len(x), _LEVELS + 1))
    for z, sign in ((solid.bottom, 1), (solid.top.mean(axis=1), -1)):
        np.add.at(widths, (solid.station, np.searchsorted(levels, z)), sign * (solid.y[:, 1] - solid.y[:, 0]))
    widths = widths.cumsum(axis=1)
    volume = np.trapezoid(widths, x, axis=0).cumsum()
    level = (np.searchsorted(levels, flats.z.min(axis=1)) - 2).clip(0)
    broad = widths[flats.station, level] > _BROAD * widths.max(axis=0)[level]
    return np.asarray(broad & (volume[level] > _BULK * volume[-1]))


def _beside(solid: Columns, station: Indices, z: Floats, side: int) -> tuple[Indices, Floats, Floats]:
    """The columns that reach each height at its station: which height, how far out they end, and their tops."""
    owner, column = ranges(np.searchsorted(solid.station, station), np.searchsorted(solid.station, station, "right"))
    top = np.maximum(solid.top[column, 0], solid.top[column, 1])
    there = (solid.bottom[column] < z[owner]) & (z[owner] < top)
    return owner[there], side * solid.y[column[there], int(side > 0)], top[there]


def _outer_ends(solid: Columns, flats: _Flats, side: int, breadth: float) -> tuple[Floats, Floats, _Mask]:
    """The y and z of each flat's end, carried through any bulwark; and whether nothing more stands outside it."""
    end, z = side * flats.y[:, int(side > 0)], flats.z[:, int(side > 0)]
    owner, out, top = _beside(solid, flats.station, z + _GAP * breadth, side)
    outside = out > end[owner]
    shell, wall = end.copy(), z.copy()
    np.maximum.at(shell, owner[outside], out[outside])
    np.maximum.at(wall, owner[outside], top[outside])
    # A wall that is higher than the hull under the flat is the side of an open hold.
    return side * shell, z, (shell - end <= _BULWARK * breadth) & (wall - z <= flats.depth)


def _lowest_decks(x: Floats, station: Indices, z: Floats, substantial: _Mask, level: float) -> Indices:
    """The first flat that is deck at each station. Under `level`, that is a well, or where the deck slopes on down."""
    deck = z >= level
    if not deck.any():
        return np.empty(0, np.intp)
    decked = station[deck]
    deck |= substantial & (station > decked[0]) & (station < decked[-1]) & ~np.isin(station, decked)
    for step in (1, -1):
        low = np.flatnonzero(~deck)[::step]
        starts, stops = (np.searchsorted(station, station[low] - step, side) for side in ("left", "right"))
        for flat, start, stop in zip(low, starts, stops, strict=True):
            if start < stop:
                fall = _STEEPEST_SHEER * abs(x[station[flat]] - x[station[start]]) + 1e-9 * (x[-1] - x[0])
                # Only a deck that ends may go on, or a long step between stations would reach a fender.
                ends = deck[start:stop] & (abs(z[start:stop] - z[flat]) <= fall)
                deck[flat] = ends.any() and not deck[station == station[flat]].any()
    return np.asarray(np.flatnonzero(deck)[np.unique(station[deck], return_index=True)[1]])


def _under_houses(points: Floats, station: Indices, solid: Columns, side: int, breadth: float) -> Floats:
    """Carry the deck on under a house that is flush with her side. A forecastle or a poop keeps its own deck."""
    x, y, z = points.T
    steep = abs(np.diff(z)) > np.diff(x)
    for foot in np.flatnonzero(steep & (np.diff(z) > _HOUSE * breadth)):
        down = foot + 1 + np.flatnonzero((steep & (np.diff(z) < 0) & (z[1:] < (z[foot] + z[foot + 1]) / 2))[foot:])
        if len(down):
            house, feet = slice(foot + 1, down[0]), [foot, down[0]]
            z[house] = np.minimum(z[house], np.interp(x[house], x[feet], z[feet]))
            owner, out, _ = _beside(solid, station[house], z[house] - _GAP * breadth, side)
            shell = np.full(len(z[house]), -np.inf)
            np.maximum.at(shell, owner, out)
            y[house] = np.where(np.isfinite(shell), side * shell, y[house])
    return points


def _corners(points: Floats, breadth: float) -> Floats:
    """Without the points that repeat the last, or that lie straight between their neighbours."""
    points = points[np.r_[True, abs(np.diff(points, axis=0)).max(axis=1) > 1e-6 * breadth][: len(points)]]
    along = np.diff(points, axis=0)
    turns = np.diff(along / np.linalg.norm(along, axis=1, keepdims=True), axis=0)
    return np.asarray(points[np.r_[True, abs(turns).max(axis=1) > 1e-8, True][: len(points)]])


def _widest(solid: Columns, x: Floats, side: int) -> Floats:
    y, z = solid.y[:, int(side > 0)], solid.top[:, int(side > 0)]
    order = np.lexsort((-side * y, solid.station))
    chosen = order[np.unique(solid.station[order], return_index=True)[1]]
    return np.column_stack([x[solid.station[chosen]], y[chosen], z[chosen]])
