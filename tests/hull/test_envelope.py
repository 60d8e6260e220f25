"""What floats is all that the sea cannot reach, however the faces are written."""

import itertools
from pathlib import Path

import numpy as np
import pytest
import trimesh
from scipy import ndimage
from scipy.spatial import ConvexHull, HalfspaceIntersection
from scipy.spatial.transform import Rotation

import sheerleg
from meshes import box, built, hydrostatics, saved, volume_below, without, write_stl
from sheerleg import InputError
from sheerleg._geometry import arrangement
from sheerleg._geometry.audit import audit
from sheerleg._geometry.build import build
from sheerleg._geometry.deck_edge import deck_edge
from sheerleg._geometry.mesh import Mesh
from sheerleg._geometry.repair import repair

FAULTS = Path(__file__).parents[1] / "faults" / "hulls"
BARGE = box((0, -6, 0), (60, 6, 4))
# The draft, the volume by hand, and a part of the warning if there must be one.
FILES = {
    "pasted-twice.obj": (2, 1440, "repeated"),
    "two-sided.obj": (2, 1445, "repeated"),
    "open-hopper.obj": (2, 1440, "adds 1,575 m³"),
    "twisted-quads.obj": (2, 540, ""),
    "transom-gap.obj": (2, 1440, "1 mm"),
    "deck-seam.obj": (2, 1118.89, "stitched"),
    "deckhouse-let-in.obj": (2, 1440, "24 m³ less"),
    "skeg-let-in.obj": (2, 1452, "18 m³ less"),
    "skeg-open-root.obj": (2, 1445, "cannot reach"),
    "bulkhead.obj": (2, 1440, "48 m²"),
    "bilge-keel.obj": (2, 1440, "sheets"),
    "moonpool.obj": (2, 1392, "open deck"),
    "wetted-surface.obj": (0, 1440, "open deck"),
    "closed-half-barge.obj": (2, 648, "mirror = true"),
    "y-up-barge.obj": (9, 4212, "symmetric in z and not in y"),
    "binary-quads.ply": (5, 3600, ""),
    "station-x-wobbles.csv": (2, 1440, ""),
    "raked-stem.csv": (2, 1115.83, ""),
    "grid-wl-headings.csv": (1, 660, "waterline_spacing"),
    "offsets-units-row.csv": (2, 1200, ""),
    "feet-inches-eighths.csv": (2, 60 * (5 + 7 * 151 / 24) * 0.3048**3, ""),
    "centreline-rounding.gf": (1.524, 1132.67, ""),
    "freeship-metres.gf": (1, 720, "metres"),
    "skeg-overlaps.gf": (1.524, 1173.45, "overlap by 81.6 m³"),
    "component-name-reused.gf": (6.096, 3398.02, ""),
    "catamaran-stem.gf": (9, 1291.25, ""),
    "deducted-end.gf": (1.524, 180 * 40 * 5 * 0.3048**3, ""),
}


def area_of(mesh):
    return trimesh.triangles.area(mesh.triangles).sum()


def quad(*corners):
    return np.array(corners, float)[[[0, 1, 2], [0, 2, 3]]]


def shuffled(triangles, rng):
    triangles = rng.permutation(triangles)
    turned = np.where(rng.random((len(triangles), 1, 1)) < 0.5, triangles[:, ::-1], triangles)
    return np.roll(turned, rng.integers(3), axis=1)


def finer(triangles):
    a, b, c = triangles.swapaxes(0, 1)
    ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
    return np.concatenate([np.stack(one, 1) for one in ((a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca))])


@pytest.mark.parametrize("name", FILES)
def test_a_file_as_it_was_exported(name):
    draft, volume, warning = FILES[name]
    mesh = built(FAULTS / name)
    notes = "\n".join(mesh.notes)
    assert volume_below(mesh, draft) == pytest.approx(volume, rel=2e-4 if "raked" in name else 1e-5)
    assert warning in notes if warning else not notes
    assert "upside down" not in notes
    assert bool(len(mesh.deck)) == (name in ("open-hopper.obj", "moonpool.obj", "wetted-surface.obj"))


@pytest.mark.parametrize("seed", range(24))
def test_blocks_on_a_grid_against_counted_cells(seed):
    """They touch, overlap and share edges, and some have a sheet through them."""
    rng, cells, pieces = np.random.default_rng(seed), np.zeros((8, 8, 8), bool), []
    for _ in range(rng.integers(2, 8)):
        low = rng.integers(1, 5, 3)
        high = low + rng.integers(1, 4, 3)
        cells[tuple(map(slice, low, high))] = True
        pieces.append(box(low, high, splits=rng.integers(2)))
    if seed % 3 == 0:
        pieces.append(quad((0.5, 0.5, 3.5), (7.5, 0.5, 3.5), (7.5, 7.5, 3.5), (0.5, 7.5, 3.5)) + [0, 0, 5 * (seed % 2)])
    cells = ndimage.binary_fill_holes(cells)
    area = sum(np.count_nonzero(np.diff(cells, axis=axis)) for axis in range(3))
    triangles = np.concatenate(pieces)
    for variant in (shuffled(triangles, rng), triangles * [1, -1, 1] + [1000.1, -7.3, 0.7], finer(triangles)):
        mesh = repair(variant, dry_holds=False)
        assert [mesh.volume, area_of(mesh)] == pytest.approx([cells.sum(), area], rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_convex_bodies_that_overlap_against_qhull(seed):
    rng = np.random.default_rng(seed)
    hulls = [ConvexHull(np.r_[rng.normal(size=(12, 3)), 0.3 * np.eye(3), -0.3 * np.eye(3)]) for _ in range(3)]
    union = 0
    for count in (1, 2, 3):
        for some in itertools.combinations(hulls, count):
            shared = HalfspaceIntersection(np.concatenate([one.equations for one in some]), np.zeros(3))
            union -= (-1) ** count * ConvexHull(shared.intersections).volume
    closed = np.concatenate([one.points[one.simplices] for one in hulls])
    # A fin on an edge sends them through the exact cutter, and not manifold3d.
    finned = np.r_[closed, [[*closed[0, :2], closed[0, 2] * 1.2]]]
    for triangles in (closed, shuffled(finned, rng)):
        assert repair(triangles, dry_holds=False).volume == pytest.approx(union, rel=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_a_hold_of_any_shape_fills_as_rain_would(seed):
    """Columns of random height on a slab. The water that they would hold is dry space."""
    rng = np.random.default_rng(seed)
    heights = rng.integers(1, 6, (5, 5))
    level = np.where(np.pad(np.ones((3, 3), bool), 1), 9, heights)
    for _ in range(9):
        level = np.maximum(heights, ndimage.minimum_filter(level, footprint=[[0, 1, 0], [1, 1, 1], [0, 1, 0]]))
    triangles = np.concatenate([box((i, j, 0), (i + 1, j + 1, top)) for (i, j), top in np.ndenumerate(heights)])
    mesh = repair(shuffled(triangles, rng) * [3.1, 1.3, 0.7] + rng.normal(size=3))
    assert mesh.volume == pytest.approx(level.sum() * 3.1 * 1.3 * 0.7)
    assert trimesh.triangles.area(mesh.deck).sum() == pytest.approx((level > heights).sum() * 3.1 * 1.3)


def patch(surface, u, v, counts):
    grid = np.stack(surface(*np.meshgrid(np.linspace(*u, counts[0]), np.linspace(*v, counts[1]))), axis=-1)
    a, b, c, d = (one.reshape(-1, 3) for one in (grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]))
    return np.concatenate([np.stack([a, b, c], 1), np.stack([a, c, d], 1)])


@pytest.mark.parametrize("seed", range(6))
def test_patches_that_share_no_vertices_are_stitched(seed):
    def ellipsoid(u, v):
        return 30 * np.cos(u), 6 * np.sin(u) * np.cos(v), 4 * np.sin(u) * np.sin(v)

    rng, pieces = np.random.default_rng(seed), []
    for u in itertools.pairwise([0, 1, 2, np.pi]):
        for v in itertools.pairwise(np.array([0, 2, 4, 2 * np.pi]) + rng.random()):
            pieces.append(patch(ellipsoid, u, v, rng.integers(14, 24, 2)) + rng.normal(size=3) * 0.002 * (seed % 2))
    mesh = repair(shuffled(np.concatenate(pieces), rng))
    assert mesh.volume == pytest.approx(4 / 3 * np.pi * 720 * 0.9965, rel=2e-3)
    assert not len(mesh.deck)


def test_the_widest_seam_can_be_set(tmp_path):
    transom = BARGE[(BARGE[..., 0] == 0).all(axis=1)]
    path = write_stl(tmp_path, [*without(BARGE, 0, 0), *(transom - [0.3, 0, 0])])
    with pytest.raises(InputError, match=r"not closed.*`seam` to more than 0.12 m"):
        built(path)
    assert built(path, seam="40 cm").volume == pytest.approx(60.3 * 48)
    with pytest.raises(InputError, match="not closed"):
        built(FAULTS / "deck-seam.obj", seam="1 mm")


def test_a_quad_is_the_same_from_any_corner(tmp_path):
    lines = (FAULTS / "twisted-quads.obj").read_text().splitlines()
    for shift in range(4):
        turned = [" ".join(["f", *np.roll(line.split()[1:], shift)]) if line[0] == "f" else line for line in lines]
        assert volume_below(built(saved(tmp_path, f"{shift}.obj", "\n".join(turned))), 2) == pytest.approx(540)


OPEN = without(box((0, -6, 0), (60, 6, 4), 1), 2, 4)
WALL = quad((30, -6, 0), (30, 6, 0), (30, 6, 4), (30, -6, 4))
SKEG = without(box((2, -0.25, -1), (12, 0.25, 0)), 2, 0)
WELL = without(without(box((27, -2, 0), (33, 2, 3.5)), 2, 0), 2, 3.5)
FLOOR = [
    quad((a, c, 0), (b, c, 0), (b, d, 0), (a, d, 0))
    for a, b, c, d in [(0, 27, -6, 6), (33, 60, -6, 6), (27, 33, -6, -2), (27, 33, 2, 6)]
]
# The faces, the whole volume, and the lowest opening.
SHAPES = {
    "open, with bulkheads": ([OPEN, WALL, WALL + [11, 0, 0], WALL * [0.5, 1, 0.5]], 2880, 4),
    "open, with a tween deck": ([OPEN, quad((0, -6, 2), (60, -6, 2), (60, 6, 2), (0, 6, 2))], 2880, 4),
    "one hold undecked": ([OPEN, WALL, quad((0, -6, 4), (30, -6, 4), (30, 6, 4), (0, 6, 4))], 2880, 4),
    "a deck that overhangs": ([OPEN, quad((-1, -7, 4), (61, -7, 4), (61, 7, 4), (-1, 7, 4))], 2880, None),
    "a deck that falls short": (
        [OPEN, quad((0.01, -5.99, 3), (59.99, -5.99, 3), (59.99, 5.99, 3), (0.01, 5.99, 3))],
        2880,
        4,
    ),
    "a house with no floor": ([BARGE, without(box((5, -4, 4), (20, 4, 8)), 2, 4)], 3360, None),
    "the same, 5 mm up": ([BARGE, without(box((5, -4, 4.005), (20, 4, 8)), 2, 4.005)], 3360, None),
    "the same, let in": ([BARGE, without(box((5, -4, 3), (20, 4, 8)), 2, 3)], 3360, None),
    "a skeg 5 mm down": ([BARGE, SKEG - [0, 0, 0.005]], 2885.025, None),
    "a moonpool lower than her side": ([without(OPEN, 2, 0), *FLOOR, WELL], 2880 - 84, 3.5),
    "a twisted sheet": ([BARGE, quad((10, 6, 1), (50, 6, 1), (50, 7, 0), (10, 7, 1))], 2880, None),
    "back faces on other diagonals": ([BARGE, BARGE * [1, -1, 1]], 2880, None),
}


@pytest.mark.parametrize("name", SHAPES)
def test_sheets_and_open_shells(name):
    pieces, volume, opening = SHAPES[name]
    rng, triangles = np.random.default_rng(0), np.concatenate(pieces)
    yawed = (triangles @ Rotation.from_euler("z", 0.3).as_matrix()).astype(np.float32).astype(float)
    for variant in (triangles, shuffled(finer(triangles), rng) * [-1, 1, 1], yawed):
        mesh = repair(variant)
        assert mesh.volume == pytest.approx(volume, rel=1e-5)
        assert (mesh.deck[..., 2].min() if len(mesh.deck) else None) == pytest.approx(opening)


@pytest.mark.parametrize("seed", range(4))
def test_faces_that_touch_are_not_wetted_even_after_rounding(seed):
    turn = Rotation.random(random_state=seed).as_matrix()
    triangles = (np.r_[BARGE, box((5, -4, 4), (20, 6, 8))] @ turn).astype(np.float32).astype(float)
    mesh = repair(triangles, dry_holds=False)
    assert [mesh.volume, area_of(mesh)] == pytest.approx([3480, 2016 + 200], rel=1e-4)


def test_plates_that_were_not_trimmed_still_enclose_their_box():
    corners = (-1, -1), (11, -1), (11, 11), (-1, 11)
    plates = [quad(*(np.roll([at, *one], axis) for one in corners)) for axis in range(3) for at in (0, 10)]
    assert repair(np.concatenate(plates), dry_holds=False).volume == pytest.approx(1000)


def test_a_missing_transom_is_plated_flat_and_is_an_opening():
    def shell(x, turn):
        return x, 6 * np.cos(turn), -(2 + x / 30) * np.sin(turn)

    hull = patch(shell, (0, 60), (0, np.pi), (31, 21))
    bow = hull[..., 0] == 60
    hull[bow] = hull[bow] * [1, 0, 1]
    section = 10 * 6 * np.sin(np.pi / 20)
    mesh = repair(hull)
    assert mesh.volume == pytest.approx(section * (58 * (2 + 29 / 30) + 2 + 58 / 30 + 2 / 90), rel=1e-6)
    assert mesh.deck[..., 2].min() == pytest.approx(-2)


def test_bodies_are_united():
    mesh = build(sheerleg.Hull(body=[{"box": [60, 12, 4]}, {"box": [10, 2, 3], "offset": [5, 0, -1]}]))
    assert [mesh.volume, area_of(mesh)] == pytest.approx([2900, 2016 + 24])
    assert "overlap by 40 m³" in mesh.notes[0]


def test_the_coaming_of_a_dry_hold_is_an_opening():
    result = hydrostatics(FAULTS / "open-hopper.obj", {"heel": [10, 20]}, draft=3)
    assert result["status"].values.astype(bool).tolist() == [False, True]
    assert volume_below(built(FAULTS / "open-hopper.obj", holds="flooded"), 2) == pytest.approx(765)


def test_a_bulwark_does_not_raise_the_deck_edge(tmp_path):
    rail = without(without(box((0, -6, 4), (60, 6, 5)), 2, 4), 2, 5)
    path = write_stl(tmp_path, [*BARGE, *rail])
    assert [built(path).volume, built(path, holds="flooded").volume] == pytest.approx([3600, 2880])
    assert deck_edge(built(path))[:, 2] == pytest.approx(4)


def test_a_compartment_with_a_hole_is_not_lost_in_silence():
    closed = box((0, -6, 0), (60, 6, 4), 1)
    side = (closed[..., 1] == 6).all(axis=1) & (closed[..., 0] >= 30).all(axis=1)
    with pytest.raises(InputError, match="not closed"):
        repair(np.r_[closed[~side], finer(WALL)])
    house = without(box((5, -2, 3), (9, 2, 7)), 0, 9)
    assert "left out" in "\n".join(repair(np.r_[BARGE, house]).notes)


def test_the_audit_notices_a_lost_body():
    pontoon = box((62, -6, 0), (68, 6, 4))
    extent, volume = audit(np.r_[BARGE, pontoon], Mesh(BARGE), 0.1)
    assert "x = 0 to 68" in extent
    assert float(volume.split("about ")[1].split()[0]) == pytest.approx(288, rel=0.1)
    with pytest.raises(InputError, match="does not count as hull"):
        list(audit(np.r_[BARGE, pontoon], Mesh(pontoon), 0.1))


def test_too_tangled_a_mesh_is_refused(monkeypatch):
    monkeypatch.setattr(arrangement, "_MOST_CROSSINGS", 3)
    with pytest.raises(InputError, match="limit of 3 cross"):
        repair(np.r_[BARGE, WALL])


SOUND = {
    "under water": BARGE - [0, 0, 9],
    "a tall house": np.r_[BARGE, box((5, -5, 4), (50, 5, 9)), box((9, -3, 9), (30, 3, 20))],
    "pontoons and columns": np.concatenate(
        [box((0, y - 5, 0), (80, y + 5, 8)) for y in (-25, 25)]
        + [box((x, y - 4, 8), (x + 8, y + 4, 30)) for x in (8, 64) for y in (-25, 25)]
    ),
    "a submarine": np.r_[trimesh.creation.icosphere(3).triangles * [30, 4, 4], box((5, -1, 2), (12, 1, 9))],
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_hull_gets_no_hint(name, tmp_path):
    assert "`" not in "".join(built(write_stl(tmp_path, SOUND[name])).notes)
