"""Tell half sections from whole ones. A wrong guess halves or doubles the ship, so what is in doubt is refused."""

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.loft import Station
from sheerleg._geometry.mesh import Mesh
from sheerleg._geometry.polygon import crossing, signed_area
from sheerleg._input.text import note
from sheerleg._sweep.memory import Floats

# Shares of her half-breadth past the centreline: rounding, and the most that is taken for a slip.
HAIR, SLIP = 0.01, 0.05


def tell_of_slip(past: float, half_breadth: float) -> None:
    if past > HAIR * half_breadth:
        note(f"points up to {past:g} past the centreline were put on it, in half sections that reach {half_breadth:g}")


def of_one_kind(stations: list[Station]) -> tuple[list[Station], bool]:
    """The stations as halves with y from 0 up, or as whole outlines; and whether they are whole."""
    reach = np.array([(-points[:, 0].min(), points[:, 0].max()) for _, points in stations]).clip(0)
    lesser, greater, size = reach.min(axis=1), reach.max(axis=1), reach.max()
    even = (lesser > 0.9 * greater) & (np.abs([_middle(points) for _, points in stations]) <= SLIP * size)
    whole = (lesser > SLIP * size) | (even & (lesser > HAIR * size))
    if whole.any() and not even[whole & (greater > 0.2 * size)].all():
        for (x, points), near, far in zip(stations, lesser, greater, strict=True):
            ends_on_centre = abs(points[[0, -1], 0]).min() <= HAIR * size
            if far > 0.2 * size and near < 0.5 * far and (ends_on_centre or lesser.max() < 3 * SLIP * size):
                raise InputError(
                    f"the station at x = {np.mean(x):g} runs from y = {points[:, 0].min():g} to "
                    f"{points[:, 0].max():g}, so it looks like a half, but some half-breadths are negative by too much "
                    "for a slip; give halves on one side of y = 0, or whole outlines about her centreline"
                )
            if far > 0.2 * size and not near and (lesser.max() < 0.5 * size or far > 0.5 * size):
                half = f"the station at x = {np.mean(x):g} is a half"
                raise InputError(f"a half-breadth of {-reach[:, 0].max():g} is negative, and {half}")
        note("y has both signs, so each station is read as a whole outline, though they are not symmetric about y = 0")
        whole[:] = True
    elif whole.any():
        whole |= even | (greater <= HAIR * size)
    # A body plan has her afterbody on one side and her forebody on the other.
    sides = np.where(reach[:, 1] >= reach[:, 0], 1, -1)
    if len(set(used := sides[~whole & (greater > SLIP * size)].tolist())) > 1:
        note("its half stations lie on both sides of y = 0, as in a body plan, and each is mirrored")
    elif used:
        sides[:] = used[0]
    if used and whole.any():
        note("it has both whole and half stations, and the halves are mirrored")
    tell_of_slip(np.where(sides > 0, reach[:, 0], reach[:, 1])[~whole].max(initial=0), size)
    found: list[Station] = []
    for (x, points), side, is_whole in zip(stations, sides, whole, strict=True):
        if not is_whole:
            points = np.column_stack([(side * points[:, 0]).clip(0), points[:, 1]])
        outline = points if is_whole else np.array([[0, points[0, 1]], *points, [0, points[-1, 1]]])
        if (at := crossing(outline)) is not None:
            raise InputError(
                f"the station at x = {np.mean(x):g} crosses itself after y = {at[0]:g}, z = {at[1]:g}; list its "
                "points in order from keel to deck, and tell two stations at one x apart with a `station` column"
            )
        if whole.any() and not is_whole:
            along = np.broadcast_to(x, len(points))
            x, points = np.r_[along, along[::-1]], np.r_[points, points[::-1] * [-1, 1]]
        found.append((x, points))
    return found, bool(whole.any())


def _middle(outline: Floats) -> float:
    """The y of the centre of an outline's area."""
    (y, z), (next_y, next_z) = outline.T, np.roll(outline, -1, axis=0).T
    twice = y * next_z - next_y * z
    return float(twice @ (y + next_y) / (3 * twice.sum())) if abs(twice.sum()) > 1e-9 * abs(twice).sum() else 0.0


def check_loft(stations: list[Station], triangles: Floats, halves: bool) -> None:
    """Compare a lofted volume with what the sections' own areas, breadths and depths allow. Rakes are not checked."""
    if not len(triangles) or any(np.ptp(x) for x, _ in stations):
        return
    outlines = [np.r_[points, points[::-1] * [-1, 1]] if halves else points for _, points in stations]
    area, breadth, depth = np.array([(abs(signed_area(one)), *np.ptp(one, axis=0)) for one in outlines]).T
    spans, ends = np.diff([np.mean(x) for x, _ in stations]), area[1:] + area[:-1]
    # By the prismoid rule: between sections of one shape, and between the rectangles round them.
    least = spans @ (ends + np.sqrt(area[1:] * area[:-1])) / 3
    most = spans @ (ends + (breadth[1:] * depth[:-1] + breadth[:-1] * depth[1:]) / 2) / 3
    if (volume := Mesh(triangles).volume) > 0 and not 0.95 * least <= volume <= 1.05 * most:
        note(
            f"joined up, its sections hold {volume / (least if volume < least else most or volume):.0%} of what their "
            "own areas give; check that each lists its points in order, and add sections where her shape changes fast"
        )
