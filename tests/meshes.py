"""Meshes for the tests, made with trimesh, and a plain solver for convex bodies that uses only Qhull."""

import itertools
import warnings

import numpy as np
import trimesh
from scipy.optimize import brentq
from scipy.spatial import ConvexHull

import sheerleg
from sheerleg._geometry.build import build
from support import ship_rotation


def box(low=(0, -4, 0), high=(40, 4, 5), splits=0):
    mesh = trimesh.creation.box(bounds=[low, high])
    for _ in range(splits):
        mesh = mesh.subdivide()
    return np.array(mesh.triangles)


def box_corners(x0, x1, y0, y1, z0, z1):
    return np.array(list(itertools.product((x0, x1), (y0, y1), (z0, z1))), float)


def stl_text(triangles):
    facets = ("".join(f"vertex {x!r} {y!r} {z!r}\n" for x, y, z in corners) for corners in np.array(triangles).tolist())
    return (
        "solid test\n"
        + "".join(f"facet normal 0 0 0\nouter loop\n{f}endloop\nendfacet\n" for f in facets)
        + "endsolid\n"
    )


def write_stl(folder, triangles, name="hull.stl"):
    (folder / name).write_text(stl_text(triangles))
    return folder / name


def hydrostatics(hull, vary=None, **keys):
    """A result, whose warnings are left in its attributes."""
    hull = hull if isinstance(hull, dict) else {"file": hull}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sheerleg.SheerlegWarning)
        return sheerleg.Hydrostatics(hull=hull, **keys).run(vary)


def upward(heel, trim):
    return ship_rotation(heel, trim).as_matrix()[2]


def convex_part(points, up, level):
    """The volume, centroid and area of the part of a convex body with up . r < level, and its points on that plane."""
    heights = points @ up - level
    wet, dry = points[heights < 0], points[heights >= 0]
    below, above = heights[heights < 0][:, None, None], heights[heights >= 0][None, :, None]
    rim = (wet[:, None] + below / (below - above) * (dry[None] - wet[:, None])).reshape(-1, 3)
    hull = ConvexHull(np.vstack([wet, rim]), qhull_options="Qt Q12")
    corners = hull.points[hull.simplices]
    apex = hull.points.mean(axis=0)
    volumes = abs(np.linalg.det(corners - apex)) / 6
    return hull.volume, volumes @ (corners.sum(axis=1) + apex) / (4 * volumes.sum()), hull.area, rim


def clip_polygon(corners, up, level):
    """The area and centroid of the part of a convex plane polygon with up . r < level."""
    kept = []
    for a, b in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        over_a, over_b = a @ up - level, b @ up - level
        kept += [a] * bool(over_a < 0) + (
            [a + over_a / (over_a - over_b) * (b - a)] if (over_a < 0) != (over_b < 0) else []
        )
    if not kept:
        return 0.0, np.zeros(2)
    p, q = np.array(kept), np.roll(kept, -1, axis=0)
    twice = p[:, 0] * q[:, 1] - p[:, 1] * q[:, 0]
    return twice.sum() / 2, twice @ (p + q) / (3 * twice.sum() or 1)


def rectangle_centroid(y0, y1, z0, z1, share, heel):
    """The centroid, and the level, of a share of a rectangle that lies lowest at this heel."""
    corners, up = np.array([(y0, z0), (y1, z0), (y1, z1), (y0, z1)], float), upward(heel, 0)[1:]
    area, heights = share * (y1 - y0) * (z1 - z0), corners @ up
    level = brentq(lambda level: clip_polygon(corners, up, level)[0] - area, heights.min(), heights.max(), xtol=1e-14)
    return clip_polygon(corners, up, level)[1], level


def built(path, **keys):
    return build(sheerleg.Hull(file=path, **keys))


def volume_below(mesh, level):
    """By trimesh's slicing and the divergence theorem, with the field (0, 0, z - level)."""
    corners = mesh.triangles.reshape(-1, 3)
    vertices, faces, _ = trimesh.intersections.slice_faces_plane(
        corners, np.arange(len(corners)).reshape(-1, 3), np.array([0, 0, -1.0]), np.array([0, 0, level], float)
    )
    a, b, c = vertices[faces].swapaxes(0, 1)
    return float(np.cross(b - a, c - a)[:, 2] @ ((a + b + c)[:, 2] / 3 - level) / 2)


def saved(folder, name, data):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return folder / name


def without(triangles, axis, value):
    return triangles[~(triangles[..., axis] == value).all(axis=1)]
