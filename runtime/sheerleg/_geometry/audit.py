"""Check a repaired hull against the file's own triangles, by a method that shares nothing with the repairs.

Rays along x, y and z run through a grid of points. A point is shut in if the triangles stop all six of its rays. That
needs no normals and no closed surface.
"""

from collections.abc import Iterator

import numpy as np

from sheerleg._geometry.mesh import Mesh, MeshError, bounds_of, figure, normals, place, unit
from sheerleg._geometry.rays import SHIFT, grid_hits
from sheerleg._sweep.memory import Floats

_POINTS = np.array([97, 47, 41])
# Shares of the volume: a difference that is warned of, and one that is refused.
_WARNED, _REFUSED = 0.01, 0.25


def audit(raw: Floats, mesh: Mesh, tolerance: float) -> Iterator[str]:
    """Warnings of a difference in extent or volume."""
    box = bounds_of(raw)
    for axis in np.flatnonzero((abs(box - mesh.bounds) > tolerance).any(axis=0)).tolist():
        (a, b), (c, d) = box[:, axis], mesh.bounds[:, axis]
        yield f"the file runs from {'xyz'[axis]} = {a:z.6g} to {b:z.6g}, but what floats runs from {c:z.6g} to {d:z.6g}"
    step = np.ptp(box, axis=0) / _POINTS
    first = box[0] + step * SHIFT
    stopped = []
    for axis in range(3):
        before, after = _hits_each_way(raw, first, step, axis, signed=False)
        stopped += [before > 0, after > 0]
    inside = _hits_each_way(mesh.triangles, first, step, 2, signed=True)[0] > 0
    # Under an open deck, the ray upwards is free.
    under_deck = first[2] + step[2] * np.arange(_POINTS[2]) < mesh.deck[..., 2].min() if len(mesh.deck) else False
    shut_in = np.all(stopped[:5], axis=0) & (stopped[5] | under_deck)
    lost, gained = shut_in & ~inside, inside & (np.sum(stopped, axis=0) < 3)
    total = int(np.count_nonzero(inside | shut_in)) or 1
    for wrong, text in (
        (
            lost,
            "the file's faces surround about {} m³ or more that does not count as hull, as the sea gets in, at {}",
        ),
        (gained, "about {} m³ counts as hull that the file's faces do not surround, at {}"),
    ):
        if (share := np.count_nonzero(wrong) / total) > _WARNED:
            message = text.format(figure(share * total * step.prod()), place(first + step * np.argwhere(wrong)))
            if share > _REFUSED:
                raise MeshError(f"{message}. That is {share:.0%} of it", raw)
            yield message


def slits(skin: Floats, widest: float) -> tuple[Floats, Floats, Floats]:
    """Where rays cross a narrow gap between parallel faces: its width, the area that each stands for, and the point."""
    box, found = bounds_of(skin), []
    step = np.ptp(box, axis=0) / _POINTS
    first = box[0] + step * SHIFT
    for axis in range(3):
        order = [(axis + 1) % 3, (axis + 2) % 3, axis]
        across, beside = _POINTS[order[:2]].tolist()
        hits = grid_hits(skin, first[order[:2]], step[order[:2]], (across, beside), order)
        line, at, entering, face = hits[:, np.lexsort((hits[1], hits[0]))]
        normal = unit(normals(skin[face.astype(np.intp)]))
        gap = np.diff(at) * abs(normal[:-1, axis])
        is_slit = (np.diff(line) == 0) & (entering[:-1] < 0) & (gap < widest)
        k = np.flatnonzero(is_slit & ((normal[:-1] * normal[1:]).sum(axis=1) < -0.999))
        # The three directions together see each face once.
        area = 2 * step[order[:2]].prod() * abs(normal[k, axis])
        points = np.column_stack([first[order[:2]] + step[order[:2]] * np.transpose(np.divmod(line[k], beside)), at[k]])
        found.append(np.column_stack([gap[k], area, points[:, np.argsort(order)]]))
    every = np.concatenate(found)
    return every[:, 0], every[:, 1], every[:, 2:]


def _hits_each_way(triangles: Floats, first: Floats, step: Floats, axis: int, signed: bool) -> tuple[Floats, Floats]:
    """For each point of the grid, how many triangles lie before it and after it along an axis."""
    order = [(axis + 1) % 3, (axis + 2) % 3, axis]
    across, beside, along = _POINTS[order].tolist()
    line, at, entering, _ = grid_hits(triangles, first[order[:2]], step[order[:2]], (across, beside), order)
    slot = (line * (along + 1) + np.ceil((at - first[axis]) / step[axis]).clip(0, along)).astype(np.intp)
    hits = np.bincount(slot, entering if signed else None, across * beside * (along + 1))
    passed = hits.reshape(across, beside, -1).cumsum(axis=2)
    back = np.argsort(order)
    return passed[..., :-1].transpose(back), (passed[..., -1:] - passed[..., :-1]).transpose(back)
