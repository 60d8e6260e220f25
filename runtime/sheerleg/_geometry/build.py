"""From the keys of a hull to its mesh."""

import os
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry import forms
from sheerleg._geometry.cad import read_cad
from sheerleg._geometry.formats import kind_of
from sheerleg._geometry.ghs import read_ghs, read_ghs_part
from sheerleg._geometry.hints import frame_hints
from sheerleg._geometry.keys import Hull, Placed
from sheerleg._geometry.mesh import MOST_TRIANGLES, Mesh, MeshError, cones, mirrored
from sheerleg._geometry.mesh_files import count_stl, read_obj, read_stl
from sheerleg._geometry.offsets import read_offsets
from sheerleg._geometry.panel_files import read_gdf, read_mar
from sheerleg._geometry.ply import read_ply
from sheerleg._input.text import decode, read_bytes, recording
from sheerleg._sweep.digests import stamp
from sheerleg._sweep.memory import Floats

_READERS = {"obj": read_obj, "ply": read_ply, "gdf": read_gdf, "mar": read_mar}
_LARGEST_MESH, _LARGEST_MODEL, _LARGEST_TABLE = 2_000_000_000, 200_000_000, 16_000_000


def build(hull: Hull, is_part: bool = False) -> Mesh:
    """The checked mesh. A part, such as a tank or a rudder, need not look like a hull. The last few are kept."""
    return _build(hull, is_part, _stamps(hull))


def _stamps(hull: Hull) -> tuple[object, ...]:
    return hull.file and stamp(hull.file), *map(_stamps, hull.body or ())


@lru_cache(maxsize=16)
def _build(hull: Hull, is_part: bool, stamps: object) -> Mesh:
    label = Path(hull.file).name if hull.file else "hull"
    try:
        mesh = _from_file(hull, Path(hull.file)) if hull.file else _placed(hull, _from_numbers(hull))
        if mesh.volume <= 0:
            raise InputError("it encloses no volume")
    except InputError as error:
        if not hull.body:
            error.args = (f"{os.path.normpath(hull.file) if hull.file else label}: {error}",)
        raise
    notes = [*mesh.notes, *(frame_hints(mesh) if hull.file and not is_part else ())]
    return replace(mesh, notes=tuple(note if hull.body else f"{label}: {note}" for note in notes))


def _from_numbers(hull: Hull) -> Mesh:
    if hull.box:
        length, breadth, depth = hull.box
        return Mesh(forms.box(0, length, -breadth / 2, breadth / 2, 0, depth))
    if hull.profile is not None and hull.breadth:
        if isinstance(hull.breadth, tuple):
            return Mesh(forms.shaped_in_plan(forms.outline(hull.profile), np.array(hull.breadth)))
        return Mesh(forms.prism(hull.profile, -hull.breadth / 2, hull.breadth / 2))
    if hull.wigley:
        return Mesh(forms.wigley(hull.wigley))
    if hull.booklet:
        from sheerleg._geometry.booklet import booklet_hull

        return booklet_hull(hull.booklet)
    if hull.ship:
        return Mesh(forms.ship(hull.ship))

    from sheerleg._geometry.bodies import combine

    bodies = [
        body.model_copy(update={"holds": "flooded"}) if hull.holds == "flooded" else body for body in hull.body or ()
    ]
    return combine([build(body, is_part=True) for body in bodies], hull.holds == "dry")


def _from_file(hull: Hull, path: Path) -> Mesh:
    kind = kind_of(path)
    if kind == "offsets":
        with recording() as read:
            return _placed(hull, Mesh(read_offsets(path, hull), notes=tuple(read.notes)))
    data = _contents(path, kind)
    if kind == "gf":
        return _placed(hull, read_ghs(decode(data)))
    if kind in ("step", "iges"):
        return read_cad(data, kind, lambda triangles: _repaired(hull, triangles))
    with recording() as read:
        triangles, vertices = (read_stl(data), None) if kind == "stl" else _READERS[kind](data)
    del data
    mesh = _repaired(hull, triangles, vertices)
    return replace(mesh, notes=(*read.notes, *mesh.notes))


def _contents(path: Path, kind: str) -> bytes:
    most = _LARGEST_MESH if kind in ("stl", "obj", "ply") else _LARGEST_TABLE if kind == "gf" else _LARGEST_MODEL
    if data := read_bytes(path, most, count_stl if kind == "stl" else None):
        return data
    raise InputError("the file is empty")


def _repaired(hull: Hull, triangles: Floats, vertices: int | None = None) -> Mesh:
    from sheerleg._geometry.repair import repair

    if not 0 < len(triangles) <= MOST_TRIANGLES:
        raise InputError(f"it has {len(triangles):,} triangles; expected from 1 to {MOST_TRIANGLES:,}")
    if not -1e30 < triangles.min() <= triangles.max() < 1e30:
        bad = np.flatnonzero(~(abs(triangles) < 1e30).all(axis=(1, 2)))
        raise InputError(f"triangle {bad[0] + 1:,} has a corner that is not a finite number")
    triangles = moved(hull, triangles)
    if hull.mirror:
        triangles, vertices = _completed(triangles), None
    return repair(triangles, hull.seam, hull.holds == "dry", vertices)


def build_part(hull: Hull, name: str) -> tuple[Mesh, float]:
    """A tank or compartment of the hull's GHS file, placed as the hull is, and its permeability."""
    return _build_part(hull, name, _stamps(hull))


@lru_cache(maxsize=512)
def _build_part(hull: Hull, name: str, stamps: object) -> tuple[Mesh, float]:
    inner = [body for body in hull.body or () if names_ghs(body)]
    if not names_ghs(hull) or len(inner) > 1:
        raise InputError(f"the part {name!r} needs a hull with one GHS `.gf` file")
    if inner:
        mesh, permeability = build_part(inner[0], name)
    else:
        path = Path(hull.file or "")
        try:
            mesh, permeability = read_ghs_part(decode(_contents(path, "gf")), name)
        except InputError as error:
            raise InputError(f"{os.path.normpath(path)}: {error}") from None
        mesh = replace(mesh, notes=tuple(f"{path.name}, part {name}: {note}" for note in mesh.notes))
    return replace(mesh, triangles=moved(hull, mesh.triangles)), permeability


@lru_cache(maxsize=512)
def _shortened(mesh: Mesh, share: float) -> Mesh:
    centre = mesh.bounds.mean(axis=0)
    volume, moment = cones(mesh.triangles, centre).sum(axis=0)[:2]
    return replace(mesh, triangles=mesh.triangles * [share, 1, 1] + [(1 - share) * (centre[0] + moment / volume), 0, 0])


def part_as_tank(hull: Hull, name: str) -> Mesh:
    """The part, shortened about its centre by its permeability, which gives its capacity at every sounding."""
    return _shortened(*build_part(hull, name))


def names_ghs(hull: Hull) -> bool:
    return kind_of(Path(hull.file)) == "gf" if hull.file else any(map(names_ghs, hull.body or ()))


def _placed(hull: Hull, mesh: Mesh) -> Mesh:
    """Place a mesh that is closed already."""
    if not len(mesh.triangles):
        raise InputError("it encloses no volume")
    triangles, deck, leak = moved(hull, mesh.triangles), moved(hull, mesh.deck), mesh.leak * hull.scale**3
    if hull.mirror:
        triangles, deck, leak = _completed(triangles), np.concatenate([deck, mirrored(deck)]), 2 * leak
    booklet, bare = mesh.booklet and mesh.booklet.moved(*hull.offset[::2]), mesh.bare and _placed(hull, mesh.bare)
    return replace(mesh, triangles=triangles, deck=deck, leak=leak, booklet=booklet, bare=bare)


def moved(keys: Placed, triangles: Floats) -> Floats:
    parts = keys.axes.split(",")
    order, signs = ["xyz".index(part[-1]) for part in parts], np.array([-1.0 if "-" in part else 1.0 for part in parts])
    # Left-handed axes turn a mesh inside out.
    handedness = round(np.linalg.det(np.eye(3)[order] * signs[:, None]))
    result = (
        triangles.copy() if order == [0, 1, 2] and handedness > 0 else np.take(triangles[:, ::handedness], order, 2)
    )
    result *= signs * keys.scale
    result += keys.offset
    return result


def _completed(half: Floats) -> Floats:
    low, high = half[..., 1].min(), half[..., 1].max()
    if min(-low, high) > 0.01 * (high - low):
        raise MeshError(
            f"`mirror` needs a half on one side of y = 0, and this runs from y = {low:.6g} to {high:.6g}", half
        )
    half = half[half[..., 1].any(axis=1)]
    if not len(half):
        raise InputError("it encloses no volume")
    return np.concatenate([half, mirrored(half)])
