"""From faces that may cross, branch or stop short, to faces that meet only at shared edges."""

from typing import NamedTuple

import numpy as np

from sheerleg._geometry import solids
from sheerleg._geometry.arrangement import MOST_FACES, Arrangement, arrange
from sheerleg._geometry.contacts import gaskets, slit_between
from sheerleg._geometry.flood import Flood
from sheerleg._geometry.mesh import Indices
from sheerleg._geometry.pairs import boxes, overlapping
from sheerleg._geometry.rays import miscounted
from sheerleg._geometry.topology import Edges
from sheerleg._sweep.memory import Floats

# The kind of a face is one of these, or the number of the cap that it is in.
GIVEN, STRIP, FILLER = -1, -2, -3
# Faces this share of the size apart are touching, and folds with this share of the volume are rounding.
TOUCHING, _FOLDS = 1e-6, 1e-6


class Resolved(NamedTuple):
    """`summed` is the volume of the closed shells, if they had to be united. `turned` faces pointed inwards."""

    mesh: Arrangement
    kinds: Indices
    flood: Flood
    summed: float | None = None
    turned: int | None = None


def resolve(vertices: Floats, faces: Indices, kinds: Indices, edges: Edges) -> Resolved:
    """Closed shells that are apart need nothing, and those that overlap are united. All else is cut exactly."""
    summed = None
    if edges.closed:
        flood = Flood(vertices, faces, edges)
        shell = edges.patch
        if (flood.wall[:, 0] != flood.wall[:, 1]).all() and _unfolded(flood, shell):
            if not _any_near(flood.triangles, shell, TOUCHING * flood.size):
                return Resolved(Arrangement(vertices, faces, np.arange(len(faces)), None), kinds, flood)
            if (kinds < 0).all():
                summed = float(flood.volumes.clip(0).sum())
                if united := _united(flood, shell, kinds, summed):
                    return united
    width = TOUCHING * float(np.ptp(vertices, axis=0).max())
    given = vertices[faces[kinds == GIVEN]]
    if len(faces) <= MOST_FACES and len(walls := gaskets(given[_beside_slits(given, width)], width)):
        added = len(vertices) + np.arange(3 * len(walls)).reshape(-1, 3)
        vertices, faces = np.concatenate([vertices, walls.reshape(-1, 3)]), np.concatenate([faces, added])
        kinds = np.r_[kinds, np.full(len(walls), FILLER)]
    # Of faces in one plane the first is kept, and a cap may be taken away again.
    order = np.argsort(kinds.clip(-1) + (kinds < GIVEN) / 2, kind="stable")
    mesh = arrange(vertices, faces[order])
    mesh = mesh._replace(source=order[mesh.source])
    return Resolved(mesh, kinds[mesh.source], Flood(mesh.vertices, mesh.faces, Edges(mesh.faces, mesh.rank)), summed)


def _unfolded(flood: Flood, shell: Indices) -> bool:
    outer = flood.outer
    return miscounted(flood.facing(outer), np.r_[shell[outer[:, 0]], shell[outer[:, 1]]]) <= _FOLDS


def _any_near(triangles: Floats, shell: Indices, width: float) -> bool:
    """Whether the boxes of any two faces of different shells overlap."""
    if not shell.any():
        return False
    near = _near_others(box := boxes(triangles, width), shell)
    return any((shell[near[i]] != shell[near[j]]).any() for i, j in overlapping(box[:, near]))


def _near_others(box: Floats, shell: Indices) -> Indices:
    """The faces that may be near another shell. Most of a hull is far from its rudder."""
    is_main = shell == np.bincount(shell).argmax()
    near = np.ones(len(shell), bool)
    for these in (is_main, ~is_main):
        low, high = box[:, near & ~these]
        reach = (box[0] <= high.max(axis=0, initial=-np.inf)) & (box[1] >= low.min(axis=0, initial=np.inf))
        if these is is_main or shell.max() == 1:
            near &= ~these | np.logical_and.reduce(reach.T)
    return np.flatnonzero(near)


def _beside_slits(triangles: Floats, width: float) -> Indices:
    found = [np.empty(0, np.intp)]
    for i, j in overlapping(boxes(triangles, width)):
        slit = slit_between(triangles[i], triangles[j], width)
        found += [i[slit], j[slit]]
    return np.unique(np.concatenate(found))


def _united(flood: Flood, shell: Indices, kinds: Indices, summed: float) -> Resolved | None:
    """None if a shell is a sheet, or if the union would leave wet faces between bodies that touch."""
    width = TOUCHING * flood.size
    if (np.bincount(flood.group, abs(flood.volumes)).min() <= width * 1e-5 * flood.areas.sum()) or len(
        _beside_slits(flood.triangles[_near_others(boxes(flood.triangles, width), shell)], width)
    ):
        return None
    outward = np.where(flood.outer[:, :1], flood.faces, flood.faces[:, ::-1])
    members = np.split(outward[np.argsort(shell)], np.cumsum(np.bincount(shell))[:-1])
    parts = [part for faces in members if (part := solids.solid(flood.vertices, faces)) is not None]
    if len(parts) < len(members):
        return None
    vertices, faces = solids.surface(solids.union(parts))
    mesh, turned = Arrangement(vertices, faces, np.arange(len(faces)), None), flood.outer[kinds == GIVEN, 1].sum()
    return Resolved(mesh, np.full(len(faces), GIVEN), Flood(vertices, faces, Edges(faces)), summed, int(turned))
