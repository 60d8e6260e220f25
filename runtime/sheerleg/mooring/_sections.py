"""A hull as lengthwise sections, each standing for a strip of its breadth, and its deck edge as a line."""

import itertools
from functools import lru_cache

import numpy as np

from sheerleg._geometry.deck_edge import weather_deck
from sheerleg._geometry.hierarchy import Hierarchy, build_hierarchy
from sheerleg._geometry.immerse import Three
from sheerleg._geometry.mesh import Mesh, cut, distance_to_segments
from sheerleg._geometry.polygon import signed_area
from sheerleg._sweep.memory import Floats

# A curved section keeps to within this share of the hull's depth.
_TOLERANCE = 2e-3
_MOST_STEPS = 64


@lru_cache(maxsize=8)
def sections(hull: Mesh, count: int, given_edge: tuple[Three, ...] = ()) -> tuple[Floats, Floats, Hierarchy]:
    """The `profile` and `deck` of a `Model`, and the solid that the sections stand for.

    There are `count` sections a side, or as few as are exact for a hull whose breadth goes in steps.
    """
    low, high = hull.bounds
    noise, depth = 1e-9 * (high - low).max(), (high - low)[2]
    steps = np.unique(hull.triangles[..., 1])
    steps = steps[np.r_[True, np.diff(steps) > noise]]
    strips = list(itertools.pairwise(steps)) if len(steps) <= _MOST_STEPS else []
    exact = bool(strips) and all(
        _same_section(_loops(hull, 0.8 * a + 0.2 * b, noise), _loops(hull, 0.3 * a + 0.7 * b, noise), noise)
        for a, b in strips
    )
    if not exact:
        # Strips are narrower at the sides, where a ship's sections change fastest.
        edges = (low[1] + high[1]) / 2 + (high - low)[1] / 2 * np.sin(np.linspace(-np.pi, np.pi, 2 * count + 1) / 2)
        strips = list(itertools.pairwise(edges))
    tolerance = noise if exact else _TOLERANCE * depth * min(1, 8 / count)
    kept: list[list[Floats]] = []
    breadths: list[float] = []
    for a, b in strips:
        loops = _loops(hull, (a + b) / 2, noise)
        twin = next((i for i, other in enumerate(kept) if _same_section(loops, other, tolerance / 4)), None)
        if twin is None:
            kept.append(loops)
            breadths.append(b - a)
        else:
            breadths[twin] += b - a
    rows = []
    for loops, breadth in zip(kept, breadths, strict=True):
        for loop in loops:
            simple = _douglas_peucker(loop, tolerance)
            if len(simple) > 3 and abs(area := signed_area(simple)) > 0:
                # Cutting corners loses area, which the breadth makes up.
                width = breadth * signed_area(loop) / area
                rows.append(np.column_stack([simple, np.r_[0, np.full(len(simple) - 1, width)]]))
    solid = np.concatenate([_extruded(loop) for loop in rows])
    return (
        np.concatenate(rows),
        _deck(hull, given_edge, tolerance),
        build_hierarchy([solid], hull.middle * [1, 0, 1]),
    )


def _extruded(loop: Floats) -> Floats:
    """A prism about the centre plane. Its two ends are fans of triangles, whose overlaps cancel."""
    a, b = (np.insert(loop[:, :2], 1, side * loop[-1, 2] / 2, axis=1) for side in (-1, 1))
    faces = (a[:-1], b[:-1], b[1:]), (a[:-1], b[1:], a[1:]), (a[:1], a[:-1], a[1:]), (b[:1], b[1:], b[:-1])
    return np.concatenate([np.stack(np.broadcast_arrays(*face), axis=1) for face in faces])


def _loops(hull: Mesh, y: float, noise: float) -> list[Floats]:
    """The section at y, as closed loops of (x, z) that start at their highest corner, which is mostly dry."""
    segments = cut(hull.triangles, (0, -1, 0), -y)[..., ::2]
    segments = segments[abs(segments[:, 1] - segments[:, 0]).max(axis=1) > noise]
    left, loops = np.ones(len(segments), bool), []
    while left.any():
        chain = [int(left.argmax())]
        while True:
            left[chain[-1]] = False
            gaps = abs(segments[:, 0] - segments[chain[-1], 1]).sum(axis=1)
            following = int(np.where(left, gaps, np.inf).argmin())
            if not left[following] or gaps[chain[0]] <= gaps[following]:
                break
            chain.append(following)
        points = segments[chain, 0]
        top = np.flatnonzero(points[:, 1] >= points[:, 1].max() - noise)
        points = np.roll(points, -top[points[top, 0].argmin()], axis=0)
        loops.append(np.concatenate([points, points[:1]]))
    return loops


def _same_section(first: list[Floats], second: list[Floats], tolerance: float) -> bool:
    """Whether every corner of each section lies on the other."""
    if not first or not second:
        return not first and not second
    areas = [sum(map(signed_area, loops)) for loops in (first, second)]
    if abs(areas[0] - areas[1]) > 4 * tolerance * np.ptp(np.concatenate(first), axis=0).sum():
        return False
    for mine, theirs in ((first, second), (second, first)):
        starts, ends = (np.concatenate([loop[part] for loop in theirs]) for part in (np.s_[:-1], np.s_[1:]))
        corners = np.concatenate(mine)
        if distance_to_segments(corners[:: 1 + len(corners) // 200, None], starts, ends).min(axis=1).max() > tolerance:
            return False
    return True


def _douglas_peucker(points: Floats, tolerance: float) -> Floats:
    """A line with fewer points, which keeps within `tolerance` of this one."""
    kept, waiting = {0, len(points) - 1}, [(0, len(points) - 1)]
    while waiting:
        first, last = waiting.pop()
        distances = distance_to_segments(points[first : last + 1], points[first], points[last])
        if distances.max() > tolerance:
            kept.add(middle := first + int(distances.argmax()))
            waiting += [(first, middle), (middle, last)]
    return points[sorted(kept)]


def _deck(hull: Mesh, given: tuple[Three, ...], tolerance: float) -> Floats:
    """The given points in order of x, or else the lower of her two sides."""
    if given:
        points = np.array(sorted(given, key=lambda point: point[0]))[:, ::2]
        return np.concatenate([points[:1], points])
    sides = weather_deck(hull)[:2]
    x = np.union1d(sides[0][:, 0], sides[1][:, 0])
    z = np.minimum(*(np.interp(x, side[:, 0], side[:, 2]) for side in sides))
    # A mast makes the hull deep, and must not make the deck coarse.
    tolerance = min(tolerance, _TOLERANCE * (z.min() - hull.bounds[0, 2]))
    return np.ascontiguousarray(_douglas_peucker(np.column_stack([x, z])[np.r_[0, : len(x)]], max(tolerance, 0.0)))
