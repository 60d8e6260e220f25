"""Points, planes and convex polygons in whole numbers, so that no test of sides can be wrong.

A point is (x, y, z, w) in lowest terms with w > 0, and stands for (x/w, y/w, z/w). So equal points are equal tuples.
"""

from collections.abc import Sequence
from math import gcd

Exact = tuple[int, ...]
Polygon = list[Exact]
# Two ends, and a plane through them that is not the polygon's own.
Cut = tuple[Exact, Exact, Exact]


def cross(a: Exact, b: Exact) -> Exact:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def inner(a: Exact, b: Exact) -> int:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def direction(start: Exact, end: Exact) -> Exact:
    s, e = start[3], end[3]
    return end[0] * s - start[0] * e, end[1] * s - start[1] * e, end[2] * s - start[2] * e


def plane_through(corner: Exact, along: Exact, across: Exact) -> Exact:
    """`corner` has w = 1."""
    normal = cross(along, across)
    return *normal, -inner(normal, corner)


def heights(plane: Exact, points: Sequence[Exact]) -> list[int]:
    a, b, c, d = plane
    return [a * x + b * y + c * z + d * w for x, y, z, w in points]


def line_key(start: Exact, end: Exact) -> Exact:
    """Plücker's coordinates in lowest terms, which are the same for any two points of a line."""
    line = direction(start, end) + cross(start, end)
    common = gcd(*line) if line > (0,) * 6 else -gcd(*line)
    return tuple([part // common for part in line])


def between(p: Exact, q: Exact, at_p: int, at_q: int) -> Exact:
    """Where a plane cuts a segment, from the heights of its ends."""
    s, t = abs(at_q), abs(at_p)
    x, y, z, w = s * p[0] + t * q[0], s * p[1] + t * q[1], s * p[2] + t * q[2], s * p[3] + t * q[3]
    common = gcd(w, x, y, z)
    return x // common, y // common, z // common, w // common


def section(polygon: Polygon, over: list[int]) -> Polygon:
    """The points of a polygon's border that are on a plane, from the heights of its corners."""
    found = []
    for k, here in enumerate(over):
        if here == 0:
            found.append(polygon[k])
        elif over[k - 1] and (here > 0) != (over[k - 1] > 0):
            found.append(between(polygon[k - 1], polygon[k], over[k - 1], here))
    return found


def clipped(p: Exact, q: Exact, walls: Sequence[Exact]) -> tuple[Exact, Exact] | None:
    """The part of a segment that is on or above every wall, if it has any length."""
    for wall in walls:
        at_p, at_q = heights(wall, (p, q))
        if at_p < 0 or at_q < 0:
            if at_p <= 0 and at_q <= 0:
                return None
            middle = between(p, q, at_p, at_q)
            p, q = (middle, q) if at_p < 0 else (p, middle)
    return p, q


def partition(polygon: Polygon, cuts: list[Cut]) -> list[Polygon]:
    """Convex pieces that no cut runs through: the leaves of a binary space partition."""
    pieces, stack = [], [(polygon, cuts)]
    while stack:
        polygon, cuts = stack.pop()
        if not cuts:
            pieces.append(polygon)
            continue
        plane = cuts.pop()[2]
        over = heights(plane, polygon)
        if min(over) >= 0 or max(over) <= 0:
            stack.append((polygon, cuts))
        else:
            stack += zip(_halves(polygon, over), _sorted_cuts(cuts, plane), strict=True)
    return pieces


def _halves(polygon: Polygon, over: list[int]) -> tuple[Polygon, Polygon]:
    above, below = [], []
    for k, here in enumerate(over):
        if here and over[k - 1] and (here > 0) != (over[k - 1] > 0):
            above.append(middle := between(polygon[k - 1], polygon[k], over[k - 1], here))
            below.append(middle)
        if here >= 0:
            above.append(polygon[k])
        if here <= 0:
            below.append(polygon[k])
    return above, below


def _sorted_cuts(cuts: list[Cut], plane: Exact) -> tuple[list[Cut], list[Cut]]:
    above: list[Cut] = []
    below: list[Cut] = []
    for p, q, own in cuts:
        at_p, at_q = heights(plane, (p, q))
        if at_p > 0 > at_q or at_q > 0 > at_p:
            middle = between(p, q, at_p, at_q)
            above.append((p if at_p > 0 else q, middle, own))
            below.append((q if at_p > 0 else p, middle, own))
        elif at_p or at_q:
            (above if at_p + at_q > 0 else below).append((p, q, own))
    return above, below
