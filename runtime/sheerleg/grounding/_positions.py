"""Draft marks and contacts that are not on the hull. Every allowance here is assumed."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sheerleg._case.grid import Grid
from sheerleg._case.points import Chunk
from sheerleg._case.positions import around
from sheerleg._errors import InputError
from sheerleg._geometry.build import build
from sheerleg._geometry.columns import faces_up
from sheerleg._geometry.mesh import Mesh
from sheerleg._geometry.outside import distance
from sheerleg._sweep.memory import Floats
from sheerleg.grounding._case import Grounding
from sheerleg.grounding._drafts import marks_of

# Shares of her length and breadth by which a mark may pass her ends and sides.
_MARK = np.array([0.05, 0.1])
# The share of her breadth by which a contact may miss her bottom and sides. A mesh seldom has the bar keel.
_CONTACT = 0.02
_MOST_NAMED = 6


def require_marks_on_hull(case: Grounding, grid: Grid) -> None:
    """Such a mark gives a wrong waterline. Where it or the hull is varied, each point is flagged instead."""
    problems: list[str] = []
    for key, table in case._drafts().items():
        if not any(path.startswith(("hull.", f"{key}.marks")) for path in grid.axis_of):
            found = _marks(build(case.hull), key, np.array([table.marks or np.empty((0, 3))]))
            problems += [text for off, text in found if off.any()]
    if problems:
        raise InputError("\n".join(problems))


def off_hull(case: Grounding, hull: Mesh, chunk: Chunk, contacts: Floats) -> tuple[NDArray[np.bool_], str]:
    """Whether each point has a mark or a contact off the hull; and at the first point, which and by how much."""
    found = [one for key, table in case._drafts().items() for one in _marks(hull, key, marks_of(table, key, chunk))]
    paths = [f"contact.{one.name}.at" for one in case.contact] or ["aground.contact"]
    for path, points in zip(paths, contacts.swapaxes(0, 1), strict=True):
        if not np.isnan(points[0, 0]):
            distinct = points[:1] if (points == points[0]).all() else points
            gaps = np.broadcast_to([_gap(hull, *point) for point in distinct.tolist()], len(points))
            found.append((gaps > 0, f"{path} is {gaps[0]:.3g} m from her bottom and sides"))
    texts = [text for off, text in found if off[0]]
    flagged = np.any([np.zeros(len(contacts), bool), *(off for off, _ in found)], axis=0)
    return flagged, "; ".join(texts[:_MOST_NAMED]) + ("; and more" if texts[_MOST_NAMED:] else "")


def _marks(hull: Mesh, key: str, marks: Floats) -> Iterator[tuple[NDArray[np.bool_], str]]:
    low, high = hull.bounds[:, :2]
    past = np.maximum(low - marks[..., :2], marks[..., :2] - high)
    off = past > _MARK * (high - low)
    for mark, axis in np.argwhere(off.any(axis=0)):
        yield (
            off[:, mark, axis],
            f"{key}.marks.{mark + 1}: {'xy'[axis]} = {marks[0, mark, axis]:g} is {past[0, mark, axis]:.4g} m off "
            f"the hull, which runs from {'xy'[axis]} = {low[axis]:z.6g} to {high[axis]:z.6g}",
        )


@lru_cache(maxsize=4)
def _without_decks(hull: Mesh) -> Mesh:
    return Mesh(hull.triangles[~faces_up(hull.triangles)])


@lru_cache(maxsize=64)
def _gap(hull: Mesh, *point: float) -> float:
    """The distance to her bottom and sides, or 0 within the allowance."""
    allowed = _CONTACT * float(np.ptp(hull.bounds[:, 1]))
    if hull.booklet:
        low, high = around(hull).bounds
        found = float(np.linalg.norm(point - np.clip(point, low, high)))
    else:
        found = distance(_without_decks(hull), np.array(point), allowed)
    return found if found > allowed else 0.0
