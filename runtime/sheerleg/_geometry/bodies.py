"""Put closed bodies together, without counting any space twice."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry import solids
from sheerleg._geometry.envelope import TOUCHING
from sheerleg._geometry.mesh import Mesh, figure, place
from sheerleg._geometry.pairs import boxes, overlapping
from sheerleg._geometry.repair import closed_surface, unite


def combine(bodies: Sequence[Mesh], dry_holds: bool = False) -> Mesh:
    mesh = Mesh(np.concatenate([body.triangles for body in bodies]))
    extents = boxes(np.array([body.bounds for body in bodies]), TOUCHING * np.ptp(mesh.bounds, axis=0).max())
    if any(len(pairs) for pairs, _ in overlapping(extents)):
        mesh = unite(mesh.triangles, dry_holds)
        summed = sum(body.volume for body in bodies)
        mesh = replace(mesh, notes=(*_difference(summed, (mesh.bare or mesh).volume, "bodies"), *mesh.notes))
    has_lids = any(body.bare for body in bodies)
    return Mesh(
        mesh.triangles,
        np.concatenate([body.deck for body in (*bodies, mesh)]),
        sum(body.leak for body in bodies),
        tuple(dict.fromkeys(note for body in (*bodies, mesh) for note in body.notes)),
        bare=Mesh(np.concatenate([(body.bare or body).triangles for body in bodies])) if has_lids else mesh.bare,
    )


def deduct(added: Sequence[Mesh], deducted: Sequence[Mesh]) -> Mesh:
    """What is deducted stays hollow, even if it is shut in."""
    parts = []
    for body in (*added, *deducted):
        if (part := solids.solid(*closed_surface(body.triangles))) is None:
            raise InputError(f"the component at {place(body.triangles)} crosses itself, so nothing can be cut from it")
        parts.append(part)
    vertices, faces = solids.surface(solids.signed_sum(parts[: len(added)], parts[len(added) :]))
    if not len(faces):
        raise InputError("its deductions leave no volume")
    mesh = Mesh(vertices[faces])
    summed = sum(body.volume for body in added) - sum(body.volume for body in deducted)
    if mesh.volume > summed + 1e-4 * mesh.volume:
        extra = figure(mesh.volume - summed)
        return replace(
            mesh, notes=(f"{extra} m³ of its deductions is outside it or deducted twice, and is not taken off",)
        )
    return replace(mesh, notes=tuple(_difference(summed, mesh.volume, "components", 1e-4)))


def _difference(summed: float, united: float, things: str, least: float = 1e-6) -> Iterator[str]:
    if summed - united > least * united:
        yield f"united {things} that overlap by {figure(summed - united)} m³, which counts once"
    elif united - summed > least * united:
        yield f"its {things} shut in {figure(united - summed)} m³ that the sea cannot reach, which counts as hull"
