"""From faces that may cross, branch or stop short, to faces that meet only at shared edges."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sheerleg._geometry import solids
from sheerleg._geometry.arrangement import MOST_FACES, Arrangement, arrange
from sheerleg._geometry.contacts import gaskets, slit_between
from sheerleg._geometry.flood import Flood
from sheerleg._geometry.mesh import Indices, dot, normals, unit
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


def resolve(vertices: Floats, faces: Indices, kinds: Indices, edges: Edges, slit: float = 0.0) -> Resolved:
    """Closed shells that are apart need nothing, and those that overlap are united. All else is cut exactly.

    The sea is kept out from between faces that are less than `slit` apart.
    """
    summed = None
    if edges.closed and not slit:
        flood = Flood(vertices, faces, edges)
        shell = edges.patch
        if (flood.wall[:, 0] != flood.wall[:, 1]).all() and _unfolded(flood, shell):
            if next(_near_pairs(flood.triangles, shell, TOUCHING * flood.size), None) is None:
                return Resolved(Arrangement(vertices, faces, np.arange(len(faces)), None), kinds, flood)
            if (kinds < 0).all():
                summed = float(flood.volumes.clip(0).sum())
                if united := _united(flood, shell, kinds, summed):
                    return united
    width = max(slit, TOUCHING * float(np.ptp(vertices, axis=0).max()))
    given = vertices[faces[kinds == GIVEN]]
    if len(faces) <= MOST_FACES and len(
        walls := gaskets(given[_beside_slits(given, edges.patch[kinds == GIVEN], width)], width)
    ):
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


def _near_pairs(triangles: Floats, patch: Indices, width: float) -> Iterator[tuple[Indices, Indices]]:
    """Batches of the faces of different patches whose boxes overlap. The largest patch is not tried against itself."""
    if patch.any():
        box, lesser = boxes(triangles, width), np.flatnonzero(patch != np.bincount(patch).argmax())
        # Of two bodies, neither is.
        others = np.flatnonzero(patch != patch[lesser[0]]) if patch.max() == 1 else np.arange(len(patch))
        for i, j in overlapping(box[:, lesser], box[:, others]):
            if (apart := patch[lesser[i]] != patch[others[j]]).any():
                yield lesser[i[apart]], others[j[apart]]


def _beside_slits(triangles: Floats, patch: Indices, width: float) -> Indices:
    found, normal = [np.empty(0, np.intp)], unit(normals(triangles))
    for pairs in map(np.array, _near_pairs(triangles, patch, width)):
        pairs = pairs[:, abs(dot(*normal[pairs])) > 0.999]
        found.append(pairs[:, slit_between(triangles[pairs[0]], triangles[pairs[1]], width)].ravel())
    return np.unique(np.concatenate(found))


def _united(flood: Flood, shell: Indices, kinds: Indices, summed: float) -> Resolved | None:
    """None if a shell is a sheet, or if the union would leave wet faces between bodies that touch."""
    width, thickness = (
        TOUCHING * flood.size,
        np.bincount(flood.group, abs(flood.volumes)) / np.bincount(flood.group[flood.wall[:, 0]], flood.areas),
    )
    if thickness.min() < width or len(_beside_slits(flood.triangles, shell, width)):
        return None
    outward = np.where(flood.outer[:, :1], flood.faces, flood.faces[:, ::-1])
    members = np.split(outward[np.argsort(shell)], np.cumsum(np.bincount(shell))[:-1])
    parts = [part for faces in members if (part := solids.solid(flood.vertices, faces)) is not None]
    if len(parts) < len(members):
        return None
    vertices, faces = solids.surface(solids.union(parts))
    mesh, turned = Arrangement(vertices, faces, np.arange(len(faces)), None), flood.outer[kinds == GIVEN, 1].sum()
    return Resolved(mesh, np.full(len(faces), GIVEN), Flood(vertices, faces, Edges(faces)), summed, int(turned))
