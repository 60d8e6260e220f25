"""Hulls made from a few numbers. Each has x from 0, is centred in y, and has its keel at z = 0."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.keys import ShipForm, Wigley
from sheerleg._geometry.loft import Station, loft_halves
from sheerleg._geometry.mesh import mirrored, normals
from sheerleg._geometry.polygon import crossing, fill, signed_area
from sheerleg._sweep.memory import Floats


def box(x0: float, x1: float, y0: float, y1: float, z0: float, z1: float) -> Floats:
    return prism([(x0, z0), (x1, z0), (x1, z1), (x0, z1)], y0, y1)


def outline(profile: Sequence[tuple[float, float]]) -> Floats:
    """A profile of (x, z) points, checked and turned anticlockwise."""
    points: Floats = np.array(profile, float).reshape(-1, 2)
    points = points[(points != np.roll(points, 1, axis=0)).any(axis=1)]
    if len(points) >= 3 and (near := crossing(points)) is not None:
        raise InputError(f"the profile crosses itself after ({near[0]:g}, {near[1]:g}); list its points in order")
    if len(points) < 3 or signed_area(points) == 0:
        raise InputError("the profile encloses no area")
    return np.asarray(points if signed_area(points) > 0 else points[::-1])


def prism(profile: Sequence[tuple[float, float]], y0: float, y1: float) -> Floats:
    """A profile drawn out from y0 to y1."""
    points = outline(profile)
    starboard, port = (np.insert(points, 1, y, axis=1) for y in (y0, y1))
    ahead, side = np.roll(np.arange(len(points)), -1), fill(starboard)
    walls = np.stack([starboard, port, port[ahead]], 1), np.stack([starboard, port[ahead], starboard[ahead]], 1)
    return np.concatenate([starboard[side], port[side[:, ::-1]], *walls])


def wigley(form: Wigley) -> Floats:
    along, down = np.linspace(-1, 1, 101), np.linspace(1, 0, 41)
    z = np.r_[form.draft * (1 - down), form.depth]
    section = form.breadth / 2 * np.r_[1 - down**2, 1]
    stations = [(form.length * (1 + s) / 2, np.column_stack([(1 - s**2) * section, z])) for s in along]
    return loft_halves(stations, matched=True)


def ship(form: ShipForm) -> Floats:
    """The waterline is 1 - |s|^p along the ship and each section 1 - d^q down it, with p and q fitted to the mesh."""
    waterplane = form.waterplane or (1 + 2 * form.block) / 3
    (poop, aft_top), (forecastle, fore_top) = form.poop or (0, 0), form.forecastle or (0, 0)
    if poop + forecastle >= form.length:
        raise InputError("the poop and the forecastle are together as long as the ship")
    tops = [(0, poop, aft_top), (poop, form.length - forecastle, 0), (form.length - forecastle, form.length, fore_top)]
    even = np.linspace(0, form.length, 61)
    # Each deck has its own end stations, so a break is a step.
    rows = [(x, top) for a, b, top in tops if b > a for x in [a, *even[(even > a + 1e-6) & (even < b - 1e-6)], b]]
    x, top = np.array(rows).T
    s, down = np.abs(2 * x / form.length - 1), 1 - np.linspace(0, 1, 17) ** 2

    def mean(values: Floats, over: Floats) -> Floats:
        return np.asarray(np.trapezoid(values, over) / (over[-1] - over[0]))

    def sections(fullness: float) -> Floats:
        # They are fullest amidships, and sharpen to a parabola at the ends.
        return np.asarray(1 - down ** (fullness * (1 - s[:, None] ** 2) + min(fullness, 2) * s[:, None] ** 2))

    line = 1 - s ** _exponent(lambda p: float(mean(1 - s**p, x)), waterplane)
    if not 0.45 * waterplane < form.block < 0.99 * waterplane:
        raise InputError(
            f"a block coefficient of {form.block:g} does not suit a waterplane coefficient of {waterplane:g}"
        )
    widths = line[:, None] * sections(_exponent(lambda q: float(mean(line * mean(sections(q), down), x)), form.block))
    stations: list[Station] = []
    for along, width, height in zip(x, widths * form.breadth / 2, top, strict=True):
        z = np.r_[form.draft * (1 - down), form.depth, form.depth + height]
        stations.append((along, np.column_stack([np.r_[width, width[-1], width[-1]], z])))
    return loft_halves(stations, matched=True)


def _exponent(coefficient: Callable[[float], float], wanted: float) -> float:
    """Bisection, since importing SciPy's would take longer than the whole run."""
    low, high = 0.1, 1000.0
    for _ in range(56):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if coefficient(middle) < wanted else (low, middle)
    return low


def shaped_in_plan(outline: Floats, plan: Floats) -> Floats:
    """`outline` is anticlockwise in (x, z). `plan` is (x, breadth): straight between points, and level beyond them.

    Between one corner of either and the next, the hull is a stack of blocks with flat faces.
    """
    starts, ends = outline, np.roll(outline, -1, axis=0)
    stations = np.union1d(outline[:, 0], plan[:, 0].clip(outline[:, 0].min(), outline[:, 0].max()))
    skin: list[Floats] = []
    sides: list[Floats] = []
    aft: tuple[Floats, float] = (np.empty(0), 0.0)
    for x0, x1 in itertools.pairwise(stations):
        spans = (np.minimum(starts, ends)[:, 0] <= x0) & (np.maximum(starts, ends)[:, 0] >= x1)
        (xa, za), (xb, zb) = starts[spans].T, ends[spans].T
        z0, z1 = (za * ((xb - x) / (xb - xa)) + zb * ((x - xa) / (xb - xa)) for x in (x0, x1))
        order = np.argsort(z0 + z1)
        z0, z1 = z0[order], z1[order]
        # Only the points on this side of a step count.
        index = np.searchsorted(plan[:, 0], (x0 + x1) / 2)
        y0, y1 = np.interp([x0, x1], *plan[max(index - 1, 0) : index + 1].T) / 2
        for floor0, floor1, top0, top1 in zip(z0[::2], z1[::2], z0[1::2], z1[1::2], strict=True):
            skin += _quad((x0, -y0, floor0), (x0, y0, floor0), (x1, y1, floor1), (x1, -y1, floor1))
            skin += _quad((x0, -y0, top0), (x1, -y1, top1), (x1, y1, top1), (x0, y0, top0))
            side = _quad((x0, -y0, floor0), (x1, -y1, floor1), (x1, -y1, top1), (x0, -y0, top0))
            sides += side if y0 or y1 else []
        sides += _step(x0, aft, (z0, y0))
        aft = z1, y1
    sides += _step(stations[-1], aft, (np.empty(0), 0.0))
    starboard = np.array(sides).reshape(-1, 3, 3)
    triangles = np.concatenate([skin, starboard, mirrored(starboard)])
    return triangles[normals(triangles).any(axis=1)]


def _quad(*corners: tuple[float, float, float]) -> list[Floats]:
    return list(np.array(corners)[[[0, 1, 2], [0, 2, 3]]])


def _step(x: float, aft: tuple[Floats, float], fore: tuple[Floats, float]) -> list[Floats]:
    """The starboard half of what one section leaves bare of the next. Each is its sorted heights and half breadth."""
    faces = []
    for low, high in itertools.pairwise(np.union1d(aft[0], fore[0])):
        a, b = (half * (np.searchsorted(heights, (low + high) / 2) % 2) for heights, half in (aft, fore))
        faces += _quad((x, -a, low), (x, -b, low), (x, -b, high), (x, -a, high))
    return faces
