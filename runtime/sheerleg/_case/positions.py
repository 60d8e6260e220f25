"""Warn of tanks and points that cannot be where a case puts them. Every allowance here is assumed."""

import itertools
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from sheerleg._case.ship import Position, Tank
from sheerleg._geometry import forms
from sheerleg._geometry.deck_edge import deck_edge, weather_deck
from sheerleg._geometry.keel import keel_of
from sheerleg._geometry.mesh import Mesh
from sheerleg._geometry.outside import distance, spaces
from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg_kernels.afloat import liquid_mass, liquid_volume

_MOST_NAMED = 6
# A tank that follows a curved shell has facets of its own, which put up to this share of it outside.
_MOST_OUTSIDE = 0.01
_PAST_THE_EXTENT = 0.05
# Shares of her breadth by which a point may lie outside her outline, and above her top. A mesh seldom has the funnel.
_ALLOWED = {"opening": (0.1, 2.0), "fairlead": (0.25, 0.5)}
_OFF_THE_DECK = 0.01
# Shares of her length by which an x may pass her ends. A weight may hang from a jib.
_PAST_THE_ENDS = {"mark": 0.05, "weight": 0.25}


@lru_cache(maxsize=4)
def tank_notes(hull: Mesh, tanks: tuple[tuple[Tank, Mesh], ...]) -> tuple[str, ...]:
    notes = [note for tank, mesh in tanks for note in _outside(hull, tank, mesh)]
    boxes = {tank.name: mesh.bounds for tank, mesh in tanks if len(mesh.triangles) == 12}
    for (first, a), (second, b) in itertools.combinations(boxes.items(), 2):
        if (np.minimum(a[1], b[1]) - np.maximum(a[0], b[0]) > 1e-6).all():
            notes.append(f"tanks {first} and {second} overlap")
    return tuple(notes)


def _outside(hull: Mesh, tank: Tank, mesh: Mesh) -> Iterator[str]:
    if hull.booklet or tank.soundings:
        # One of the two shapes is only fitted, so just their extents are compared.
        low, high = mesh.bounds
        if tank.soundings:
            # A thin layer at a step in the tank may be of any size.
            layers = mesh.triangles.reshape(-1, 36, 3)
            low, high = np.median(layers.min(axis=1), axis=0), np.median(layers.max(axis=1), axis=0)
        past = np.maximum(hull.bounds[0] - low, (high - hull.bounds[1]) * [1, 1, 0])
        for axis in np.flatnonzero(past > _PAST_THE_EXTENT * np.ptp(hull.bounds, axis=0))[:1]:
            yield f"tank {tank.name} reaches {past[axis]:.3g} m outside the hull, along {'xyz'[axis]}"
        return
    found = spaces(mesh, hull)
    share = found.share_outside()
    if share <= _MOST_OUTSIDE or (share > 0.9 and _stands_on_deck(hull, mesh)):
        return
    if tank.ullage is not None:
        level = mesh.bounds[1, 2] - tank.ullage
    elif tank.sounding is None:
        fill = tank.fill if tank.mass is None else on_arrays(liquid_volume)(tank.density, tank.mass) / mesh.volume
        level = found.level_of(fill or 0.0)
    else:
        level = mesh.bounds[0, 2] + tank.sounding
    liquid = on_arrays(liquid_mass)(tank.density, mesh.volume * found.share_outside(level))
    yield (
        f"tank {tank.name} reaches outside the hull by {100 * share:.0f} % of its volume, or about "
        f"{_two_figures(share * mesh.volume)} m³"
        + (f"; about {_two_figures(liquid)} t of its liquid is outside, and is counted as aboard" if liquid else "")
    )


def _stands_on_deck(hull: Mesh, tank: Mesh) -> bool:
    """Whether the middle of its floor is over her, on or near a deck."""
    (low, high), breadth = tank.bounds, np.ptp(hull.bounds[:, 1])
    floor = np.r_[(low + high)[:2] / 2, low[2]]
    edge = deck_edge(hull)
    over = distance(hull, floor, 1e-6 * breadth, in_plan=True) <= 1e-6 * breadth
    return bool(over and edge[:, 2].min() - _OFF_THE_DECK * breadth < low[2] < hull.bounds[1, 2] + breadth / 2)


def _two_figures(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.10g}"


@lru_cache(maxsize=8)
def position_notes(hull: Mesh, positions: tuple[Position, ...]) -> tuple[str, ...]:
    notes: list[str] = []
    for _, alike in itertools.groupby(positions, lambda one: one.kind):
        found = (f"{one.path} is {off}" for one in alike if (off := _off_the_hull(hull, one.kind, np.array(one.at))))
        notes += itertools.islice(found, _MOST_NAMED)
        if next(found, None):
            notes[-1] += ", and more of the kind are off the hull"
    return tuple(notes)


@lru_cache(maxsize=4)
def around(hull: Mesh) -> Mesh:
    """A box with room for her overhangs and her keel, which is all that a booklet says of where her plating is."""
    room = _PAST_THE_EXTENT * np.ptp(hull.bounds, axis=0) * np.array([[-1, 0, -5], [1, 0, 0]])
    return Mesh(forms.box(*(hull.bounds + room).T.ravel()), booklet=hull.booklet)


def _off_the_hull(hull: Mesh, kind: str, at: Floats) -> str:
    low, high = hull.bounds
    length, breadth, _ = high - low
    if hull.booklet:
        hull = around(hull)
    if kind == "deck edge":
        off = distance(hull, at, _OFF_THE_DECK * breadth, in_plan=hull.booklet is not None)
        return f"{off:.3g} m off the hull" if off > _OFF_THE_DECK * breadth else ""
    if kind in _ALLOWED:
        beside, above = breadth * np.array(_ALLOWED[kind])
        amounts = [(distance(hull, at, beside, in_plan=True), beside, "outside her outline, seen from above")]
        amounts += [(low[2] - at[2], beside, "below her keel"), (at[2] - high[2], above, "above the hull")]
    else:
        past = np.maximum(low[: len(at)] - at, at - high[: len(at)])
        ends = f"beyond her ends, which are at x = {low[0]:z.6g} and {high[0]:z.6g}"
        amounts = [(past[0], _PAST_THE_ENDS[kind] * length, ends)]
        if kind == "weight":
            amounts += [(past[1], breadth, "beyond her side"), (low[2] - at[2], breadth / 2, "below her keel")]
            amounts += [(at[2] - high[2], 2 * length, "above the hull")]
    return next((f"{amount:.4g} m {where}" for amount, allowed, where in amounts if amount > allowed), "")


def deck_notes(hull: Mesh, given: Sequence[Sequence[float]] | None, positions: Sequence[Position]) -> Iterator[str]:
    """`given` is the case's `deck_edge`, or None if its analysis has no freeboard."""
    if given == () and not weather_deck(hull).found:
        yield "no deck was found on the hull, so its edge is taken to be where she is widest; give `deck_edge`"
    if any(one.kind in ("opening", "deck edge") for one in positions) and (keel := keel_of(hull)).doubtful:
        yield (
            f"the hull is not symmetric; openings and deck_edge are mirrored in y = {keel.y:.6g}, the middle of her "
            "bottom. If that is not her centreline, give them on both sides"
        )
