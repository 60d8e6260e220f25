"""From the keys of a hull to its mesh."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry import forms
from sheerleg._geometry.bodies import combine
from sheerleg._geometry.booklet import booklet_hull
from sheerleg._geometry.ghs import read_ghs
from sheerleg._geometry.keys import Hull, Placed
from sheerleg._geometry.mesh import MOST_TRIANGLES, Mesh, MeshError, cones, cut, mirrored
from sheerleg._geometry.mesh_files import count_stl, read_obj, read_ply, read_stl
from sheerleg._geometry.offsets import read_offsets
from sheerleg._input.tables.keys import KINDS
from sheerleg._input.text import decode, read_bytes, recording
from sheerleg._sweep.digests import stamp
from sheerleg._sweep.memory import Floats

_KINDS = ("stl", "obj", "ply", "gf", *KINDS)
_LARGEST_MESH, _LARGEST_TABLE = 2_000_000_000, 16_000_000
_LONGEST_SHIP = 600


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
    notes = [*mesh.notes, *(_frame_warnings(mesh) if hull.file and not is_part else ())]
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
        return booklet_hull(hull.booklet)
    if hull.ship:
        return Mesh(forms.ship(hull.ship))
    return combine([build(body, is_part=True) for body in hull.body or ()])


def _from_file(hull: Hull, path: Path) -> Mesh:
    kind = path.name.lower().removesuffix(".gz").rpartition(".")[2]
    if kind not in _KINDS:
        raise InputError(f"expected a name that ends in .{', .'.join(_KINDS)}, perhaps followed by .gz")
    if kind in KINDS:
        with recording() as read:
            return _placed(hull, Mesh(read_offsets(path, hull), notes=tuple(read.notes)))
    data = read_bytes(path, _LARGEST_TABLE if kind == "gf" else _LARGEST_MESH, count_stl if kind == "stl" else None)
    if not data:
        raise InputError("the file is empty")
    if kind == "gf":
        return _placed(hull, read_ghs(decode(data)))

    from sheerleg._geometry.repair import repair

    triangles, vertices = (read_stl(data), None) if kind == "stl" else (read_obj if kind == "obj" else read_ply)(data)
    del data
    if not 0 < len(triangles) <= MOST_TRIANGLES:
        raise InputError(f"it has {len(triangles):,} triangles; expected from 1 to {MOST_TRIANGLES:,}")
    if len(bad := np.flatnonzero(~(abs(triangles) < 1e30).all(axis=(1, 2)))):
        raise InputError(f"triangle {bad[0] + 1:,} has a corner that is not a finite number")
    triangles = moved(hull, triangles)
    return combine(repair(_completed(triangles) if hull.mirror else triangles, None if hull.mirror else vertices))


def _placed(hull: Hull, mesh: Mesh) -> Mesh:
    """Place a mesh that is closed already."""
    if not len(mesh.triangles):
        raise InputError("it encloses no volume")
    booklet = mesh.booklet.moved(*hull.offset[::2]) if mesh.booklet else None
    mesh = Mesh(moved(hull, mesh.triangles), moved(hull, mesh.deck), mesh.leak * hull.scale**3, mesh.notes, booklet)
    if not hull.mirror:
        return mesh
    whole = _completed(mesh.triangles)
    deck = np.concatenate([mesh.deck, mirrored(mesh.deck)])
    return replace(mesh, triangles=whole[whole[..., 1].any(axis=1)], deck=deck, leak=2 * mesh.leak)


def moved(keys: Placed, triangles: Floats) -> Floats:
    parts = keys.axes.split(",")
    order, signs = ["xyz".index(part[-1]) for part in parts], np.array([-1.0 if "-" in part else 1.0 for part in parts])
    # Left-handed axes turn a mesh inside out.
    handedness = round(np.linalg.det(np.eye(3)[order] * signs[:, None]))
    result = np.ascontiguousarray(triangles[:, ::handedness, order])
    result *= signs * keys.scale
    result += keys.offset
    return result


def _completed(half: Floats) -> Floats:
    low, high = half[..., 1].min(), half[..., 1].max()
    if min(-low, high) > 0.01 * (high - low):
        raise MeshError(
            f"`mirror` needs a half on one side of y = 0, and this runs from y = {low:.6g} to {high:.6g}", half
        )
    return np.concatenate([half, mirrored(half)])


def _frame_warnings(mesh: Mesh) -> Iterator[str]:
    """Signs that a file is not in the units or axes that we take it to be in."""
    low, high = mesh.bounds
    size = high - low
    length, breadth, depth = size
    volume, *moments, area = cones(mesh.triangles, (low + high) / 2).sum(axis=0)
    asymmetry = np.abs(moments) / (volume * size)
    if size.max() > _LONGEST_SHIP:
        yield f"it is {size.max():,.0f} m long; if the file is in millimetres set `scale = 0.001`, or 0.3048 for feet"
    if max(breadth, depth) > 1.2 * length:
        yield f"it is longest along {'y' if breadth > depth else 'z'}, but x should point forward; check `axes`"
    elif asymmetry[1] > 0.01 and asymmetry[2] < 0.1 * asymmetry[1]:
        yield "it is symmetric in z and not in y, but y should point to port and z up; check `axes`"
    elif asymmetry[1] > 0.02 and min(abs(low[1]), abs(high[1])) < 0.005 * breadth:
        yield "it lies on one side of y = 0 and is not symmetric; if it is half a hull, set `mirror = true`"
    elif high[2] < 0.02 * depth or _narrows_upwards(mesh, low[2], depth):
        yield "it looks upside down, but z should point up; check `axes`"
    if volume < 0.01 * area * size.min():
        yield "it is a thin shell, with a second skin inside the first, so only its plating displaces water"


def _narrows_upwards(mesh: Mesh, keel: float, depth: float) -> bool:
    """A hull's waterplane grows on the way up from its keel, even if a deckhouse makes it shrink later."""
    areas = []
    for share in (0.03, 0.2, 0.4, 0.9):
        ends = cut(mesh.triangles, (0, 0, 1), keel + share * depth) - mesh.triangles[0, 0]
        areas.append(abs(np.cross(ends[:, 0], ends[:, 1])[:, 2].sum()))
    return bool((np.diff(areas) < -0.005 * areas[0]).all())
