"""Unions and differences of closed, outward shells, by manifold3d."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sheerleg._geometry.mesh import Indices
from sheerleg._sweep.memory import Floats

if TYPE_CHECKING:
    from manifold3d import Manifold

# A deduction that leaves a film this thin, as a share of its own size, was meant to be flush.
_FILM = 2e-5


def solid(vertices: Floats, faces: Indices) -> "Manifold | None":
    """None if the faces do not close."""
    from manifold3d import Manifold, ManifoldError, Mesh64

    used, local = np.unique(faces, return_inverse=True)
    try:
        return Manifold(Mesh64(vertices[used], local.reshape(-1, 3).astype(np.uint64)))
    except ManifoldError:
        return None


def union(solids: Sequence["Manifold"]) -> "Manifold":
    from manifold3d import Manifold, OpType

    return Manifold.batch_boolean(list(solids), OpType.Add)


def signed_sum(added: Sequence["Manifold"], deducted: Sequence["Manifold"]) -> "Manifold":
    """Where there are more of the first than of the second. So a deduction may take back an overlap, or cut a hole."""
    exact, flush = _counted(added, deducted), _counted(added, [_swollen(one) for one in deducted])
    return flush if flush.surface_area() < 0.999 * exact.surface_area() else exact


def _counted(added: Sequence["Manifold"], deducted: Sequence["Manifold"]) -> "Manifold":
    # Layer k is where the count is more than k.
    layers = [union([]) for _ in range(min(len(added), len(deducted) + 1))]
    for one in added:
        layers = [layer + (layers[k - 1] ^ one if k else one) for k, layer in enumerate(layers)]
    for one in deducted:
        layers = [union([layer - one, *layers[k + 1 : k + 2]]) for k, layer in enumerate(layers)]
    return layers[0]


def _swollen(one: "Manifold") -> "Manifold":
    centre = np.reshape(one.bounding_box(), (2, 3)).mean(axis=0)
    return one.translate(tuple(-centre)).scale((1 + 1e-9, 1 + _FILM, 1 + _FILM)).translate(tuple(centre))


def surface(one: "Manifold") -> tuple[Floats, Indices]:
    mesh = one.to_mesh64()
    return np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.intp)
