"""Put several bodies together, without counting any space twice.

Overlap is measured along a grid of vertical lines: exactly along each, and by sampling across them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sheerleg._geometry.columns import ranges, winding_numbers
from sheerleg._geometry.mesh import Mesh, MeshError, normals, place
from sheerleg._sweep.memory import Floats

_LINES = (61, 29)
# Overlap as a share of the volume: under the first it passes in silence, and over the second it is refused.
_SILENT, _REFUSED = 1e-6, 5e-3


def combine(bodies: Sequence[Mesh]) -> Mesh:
    kept: list[Mesh] = []
    notes = [note for body in bodies for note in body.notes]
    overlaps: list[tuple[float, Floats]] = []
    for body in sorted(bodies, key=lambda body: -body.volume):
        own, folded = _volumes([body], box := body.bounds)
        overlaps.append((folded, box))
        near = [mesh for mesh in kept if (mesh.bounds[0] <= box[1]).all() and (box[0] <= mesh.bounds[1]).all()]
        if near:
            shared = _volumes([body, *near], box)[1] - _volumes(near, box)[1] - folded
            if own and shared > 0.999 * own:
                notes.append(f"left out a second skin inside the first, at {place(box)}")
                continue
            notes.append("where its bodies touch, the faces between them count in the wetted area")
            overlaps.append((shared, box))
        kept.append(body)
    mesh = Mesh(np.concatenate([body.triangles for body in kept]), np.concatenate([body.deck for body in kept]))
    twice, (_, worst) = sum(volume for volume, _ in overlaps), max(overlaps, key=lambda overlap: overlap[0])
    overlap = f"bodies or folds of it overlap by about {twice:.3g} m³, mostly within {place(worst)}"
    if twice > _REFUSED * (volume := mesh.volume):
        raise MeshError(f"{overlap}. That would count twice, so unite them in your modeller", mesh.triangles)
    if twice > _SILENT * volume:
        notes.append(f"{overlap}, and that counts twice")
    return replace(mesh, leak=sum(body.leak for body in bodies), notes=tuple(dict.fromkeys(notes)))


def _volumes(meshes: Sequence[Mesh], box: Floats) -> tuple[float, float]:
    """Over the plan of `box`: the volume that is enclosed once or more, and the volume that is miscounted."""
    if not (step := np.ptp(box, axis=0)[:2] / _LINES).all():
        return 0.0, 0.0
    batches = [mesh.triangles[at : at + 2**17] for mesh in meshes for at in range(0, len(mesh.triangles), 2**17)]
    line, z, entering, _ = cast_rays(batches, box)
    depth = winding_numbers(line, entering)
    lengths = np.where(np.diff(line) == 0, np.diff(z), 0) * step.prod()
    return float(lengths @ (depth[:-1] > 0)), float(lengths @ np.where(depth > 0, depth - 1, -depth)[:-1])


def cast_rays(meshes: Sequence[Floats], box: Floats) -> Floats:
    """Where a grid of vertical lines over `box` crosses some meshes, in order along each line.

    The rows are the line, z, +1 going in or -1 coming out, and the number of the mesh.
    """
    step = np.ptp(box, axis=0)[:2] / _LINES
    # An irrational shift keeps the lines off the edges of a regular mesh.
    hits = [_crossings(mesh, box[0, :2] + step * [0.5**0.5, 0.2**0.5], step) for mesh in meshes]
    line, z, entering = np.concatenate(hits, axis=1)
    mesh = np.repeat(np.arange(len(hits)), [one.shape[1] for one in hits])
    return np.array([line, z, entering, mesh])[:, np.lexsort((z, line))]


def _crossings(triangles: Floats, first: Floats, step: Floats) -> Floats:
    """For each crossing of a line and a triangle: the line, z, and +1 going in or -1 coming out."""
    plan = (triangles[..., :2] - first) / step
    low = np.ceil(np.minimum(np.minimum(plan[:, 0], plan[:, 1]), plan[:, 2])).clip(0, _LINES).astype(np.intp)
    high = (np.floor(np.maximum(np.maximum(plan[:, 0], plan[:, 1]), plan[:, 2])) + 1).clip(0, _LINES).astype(np.intp)
    spans = high - low
    face, index = ranges(np.zeros(len(plan), np.intp), spans[:, 0] * spans[:, 1])
    cell = low[face] + np.stack(np.divmod(index, spans[face, 1]), 1)
    a, b = (np.roll(plan[face], shift, axis=1) - cell[:, None] for shift in (-1, -2))
    weights = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    inside = (weights > 0).all(axis=1) | (weights < 0).all(axis=1)
    weights, hit = weights[inside], triangles[face[inside]]
    z = (weights * hit[..., 2]).sum(axis=1) / weights.sum(axis=1)
    return np.array([cell[inside] @ [_LINES[1], 1], z, -np.sign(normals(hit)[:, 2])])
