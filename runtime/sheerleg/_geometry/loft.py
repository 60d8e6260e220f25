"""Skin a row of stations. Each is an x and an outline of (y, z) points, and they need not have the same points."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sheerleg._geometry.mesh import mirrored, normals
from sheerleg._geometry.polygon import about_centres, fill, signed_area
from sheerleg._sweep.memory import Floats

# A raked station has an x for each point.
Station = tuple[float | Floats, Floats]
# The most that a file may give for one station.
MOST_POINTS = 2000

# A chine turns by this many radians or more, and moves by less than this share of the girth from one station to the
# next.
_CHINE, _FARTHEST = 0.15, 0.4
_MOST_CHINES = 24


def loft_halves(stations: Sequence[Station], matched: bool = False) -> Floats:
    """A symmetric body, from outlines of one side. With `matched`, the nth points of all stations are joined."""
    outlines: list[Station] = []
    for x, points in stations:
        outline = np.array([[0, points[0, 1]], *points, [0, points[-1, 1]]])
        area = signed_area(outline)
        backwards = area < 0 or (area == 0 and points[0, 1] > points[-1, 1])
        along = np.pad(np.broadcast_to(x, len(points)), 1, "edge")
        outlines.append((along[::-1], outline[::-1]) if backwards else (along, outline))
    half = _skin(outlines, matched, halves=True)
    half = half[half[:, :, 1].any(axis=1)]
    return np.concatenate([half, mirrored(half)])


def loft_outlines(stations: Sequence[Station]) -> Floats:
    """A body, from outlines that go all the way round."""
    outlines: list[Station] = []
    for x, points in stations:
        placed = np.column_stack([points, np.broadcast_to(x, len(points))])
        ring = _from_the_keel(placed[::-1] if signed_area(points) < 0 else placed)
        outlines.append((ring[:, 2], ring[:, :2]))
    return _skin(outlines)


def _from_the_keel(points: Floats) -> Floats:
    """The closed outline, starting and ending where it passes under its own middle."""
    middle, ends = (points[:, 0].min() + points[:, 0].max()) / 2, np.roll(points, -1, axis=0)
    edges = np.flatnonzero((points[:, 0] <= middle) & (ends[:, 0] > middle))
    if not len(edges):
        return np.concatenate([np.roll(points, -points[:, 1].argmin(), axis=0), points[[points[:, 1].argmin()]]])
    share = (middle - points[edges, 0]) / (ends[edges, 0] - points[edges, 0])
    keels = points[edges] + share[:, None] * (ends[edges] - points[edges])
    lowest = keels[:, 1].argmin()
    return np.array([keels[lowest], *np.roll(points, -edges[lowest] - 1, axis=0), keels[lowest]])


def _skin(stations: Sequence[Station], matched: bool = False, halves: bool = False) -> Floats:
    rings = [np.column_stack([np.full(len(points), x), points]) for x, points in stations]
    pieces = [
        _panels(aft, fore) if matched else _panels(*_paired(_distinct(aft), _distinct(fore)))
        for aft, fore in pairwise(rings)
    ]
    for end in (_distinct(rings[0])[::-1], _distinct(rings[-1])):
        if halves and np.ptp(end[:, 0]):
            # A raked end may be curved in profile, so it is planked straight across.
            pieces.append(_panels(end, end * [1, 0, 1]))
        else:
            end = end[:-1] if len(end) > 1 and (end[0] == end[-1]).all() else end
            pieces.append(end[fill(end)])
    triangles = np.concatenate(pieces)
    return np.asarray(triangles[normals(triangles).any(axis=1)])


def _panels(aft: Floats, fore: Floats) -> Floats:
    corners = np.array([aft[:-1], aft[1:], fore[1:], fore[:-1]])
    corners = corners[:, ((corners[0] != corners[1]) | (corners[2] != corners[3])).any(axis=1)]
    return about_centres(corners)


def _distinct(ring: Floats) -> Floats:
    return np.asarray(ring[np.r_[True, np.diff(ring, axis=0).any(axis=1)]])


def _paired(aft: Floats, fore: Floats) -> tuple[Floats, Floats]:
    """Both outlines with points added, so that the nth of one is joined to the nth of the other.

    Chines are joined to chines, and the rest by their share of the girth. Girth is measured with both outlines shrunk
    to the smaller width and depth, so that a section meets a stem height for height.
    """
    common = np.minimum(np.ptp(aft, axis=0), np.ptp(fore, axis=0))[1:]
    girths = []
    for ring in (aft, fore):
        size = np.ptp(ring, axis=0)[1:]
        weights = np.maximum(np.divide(common, size, out=np.ones(2), where=size > 0), 1e-9)
        girth = np.r_[0, np.linalg.norm(np.diff(ring[:, 1:], axis=0) * weights, axis=1).cumsum()]
        girths.append(girth / (girth[-1] or 1))
    knots = np.array([(0, 0), *_chines(aft, fore, *girths), (1, 1)])
    shares = [np.interp(girth, knots[:, side], knots.mean(axis=1)).round(13) for side, girth in enumerate(girths)]
    every = np.union1d(*shares)
    aft = np.column_stack([np.interp(every, shares[0], column) for column in aft.T])
    return aft, np.column_stack([np.interp(every, shares[1], column) for column in fore.T])


def _chines(aft: Floats, fore: Floats, along_aft: Floats, along_fore: Floats) -> list[tuple[float, float]]:
    """The shares of girth at which corners of the two outlines belong together: sharp, alike, near, and in order."""
    corners = []
    for ring, girth in ((aft, along_aft), (fore, along_fore)):
        edges = np.diff(ring[:, 1] + 1j * ring[:, 2])
        turns = np.angle(edges[1:] * edges[:-1].conj())
        count = min(np.count_nonzero(abs(turns) > _CHINE), _MOST_CHINES)
        sharp = np.sort(np.argsort(-abs(turns), kind="stable")[:count])
        corners.append(list(zip(girth[sharp + 1], turns[sharp], strict=True)))
    best: list[tuple[float, list[tuple[float, float]]]] = [(0.0, [])] * (len(corners[1]) + 1)
    for here, turn in corners[0]:
        before, best = best, best[:1]
        for index, (there, other) in enumerate(corners[1]):
            score = min(abs(turn), abs(other)) * (1 - abs(here - there) / _FARTHEST) if turn * other > 0 else -1
            joined = (before[index][0] + score, [*before[index][1], (here, there)])
            best.append(max(before[index + 1], best[index], joined, key=lambda option: option[0]))
    return best[-1][1]
