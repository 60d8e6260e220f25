"""Faulty meshes are mended and reported, or refused."""

import numpy as np
import pytest
import trimesh

from meshes import box, hydrostatics, without, write_stl
from sheerleg import InputError
from support import public_hull

BOX = box(splits=2)
rng = np.random.default_rng(0)


def mixed(triangles):
    return np.where(rng.random((len(triangles), 1, 1)) < 0.4, triangles[:, ::-1], triangles)


def with_pinhole(size):
    (a, b, c), rest = BOX[0], BOX[1:]
    p, q = a + size * (b - a), a + size * (c - a)
    return [*rest, (p, b, c), (p, c, q)]


FINER = box(splits=3)
HALF = without(box((0, 0, 0), (40, 4, 5), 1), 1, 0)
MENDED = {
    "inside out": (BOX[:, ::-1], "turned 192 faces"),
    "mixed normals": (mixed(BOX), "pointed inwards"),
    "empty faces": ([*BOX, BOX[0, [0, 0, 1]], BOX[5, [1, 1, 1]]], "dropped 2 empty faces"),
    "repeated faces": ([*BOX, *BOX[:7], *BOX[3:20, ::-1]], "dropped 24 repeated faces"),
    "double sided": ([*BOX, *BOX[:, ::-1]], "dropped 192 repeated faces"),
    "open deck": (without(BOX, 2, 5), "closed the open deck"),
    "open deck, mixed normals": (mixed(without(BOX, 2, 5)), "closed the open deck"),
    "unwelded": (BOX + rng.uniform(-1e-7, 1e-7, BOX.shape), "welded"),
    "T-junctions": ([*without(BOX, 1, 4), *FINER[(FINER[..., 1] == 4).all(axis=1)]], "crack"),
    "pinhole": (with_pinhole(0.01), "can change a volume by"),
    "sliver on an edge": ([*BOX, (BOX[0, 0], BOX[0, 1], BOX[0, :2].mean(axis=0) + 1e-7)], "crack"),
    "two blocks face to face": ([*box(high=(20, 4, 5)), *(box(high=(20, 4, 5)) * [-1, 1, 1] + [40, 0, 0])], "repeated"),
    "bulkhead": ([*BOX, *(BOX[(BOX[..., 0] == 0).all(axis=1)] + [20, 0, 0])], "40 m² of faces that the sea cannot"),
    "second skin": ([*BOX, *box((1, -3, 1), (39, 3, 4))], "second skin"),
    "second skin, facing in": ([*BOX, *box((0.01, -3.99, 0.01), (39.99, 3.99, 4.99))[:, ::-1]], "second skin"),
}


@pytest.mark.parametrize("fault", MENDED)
def test_an_unambiguous_fault_is_mended_and_reported(fault, tmp_path):
    triangles, note = MENDED[fault]
    result = hydrostatics(write_stl(tmp_path, triangles), draft=2, heel=10)
    tan = np.tan(np.radians(10))
    found = [result[name].item() for name in ("volume", "tcb", "wetted_area")]
    assert found == pytest.approx([640, -64 / 24 * tan, 320 + 96 * 2], rel=1e-6)
    assert note in result.attrs["warnings"]
    assert result["status"] == 0


def test_a_sound_mesh_draws_no_remark(tmp_path):
    assert hydrostatics(write_stl(tmp_path, BOX), draft=2).attrs["warnings"] == ""


def test_the_leak_bounds_the_error(tmp_path, cli):
    sphere = trimesh.creation.icosphere(4, radius=10)
    holed = sphere.triangles[~(sphere.faces == 100).any(axis=1)]
    values = cli("hull", write_stl(tmp_path, np.delete(sphere.triangles, 7, axis=0)), "--json").json["values"]
    assert values["enclosed_volume"] == pytest.approx(sphere.volume)
    assert 0 < values["leak"] < 1e-4 * sphere.volume
    refusal = cli("hull", write_stl(tmp_path, holed))
    bound = float(refusal.err.split("change its volume by ")[1].split()[0])
    assert sphere.volume - trimesh.PointCloud(holed.reshape(-1, 3)).convex_hull.volume < bound


def test_water_on_a_deck_that_we_closed(tmp_path):
    result = hydrostatics(write_stl(tmp_path, without(BOX, 2, 5)), {"heel": [10, 20]}, draft=4)
    assert result["status"].values.astype(bool).tolist() == [False, True]
    assert "water reaches the deck that we closed" in result.attrs["warnings"]


def test_an_open_deck_with_sheer_is_planked_across(tmp_path):
    hull = without(box(splits=3), 2, 5)
    hull[..., 2] *= 1 + 0.4 * abs(hull[..., 0] / 20 - 1)
    assert hydrostatics(write_stl(tmp_path, hull), draft=20)["volume"] == pytest.approx(1600 * 1.2)


@pytest.mark.parametrize("half", [HALF, without(HALF, 2, 5), box((0, -4, 0), (40, 0, 5)), HALF + [0, 1e-4, 0]])
def test_mirror_completes_a_half_hull(half, tmp_path):
    result = hydrostatics({"file": write_stl(tmp_path, half), "mirror": True}, draft=2)
    assert [result["volume"], result["wetted_area"], result["km"]] == pytest.approx([640, 512, 11 / 3], rel=1e-4)


@pytest.mark.parametrize(
    ("triangles", "message"),
    [
        (without(BOX, 0, 0), "The largest has 40 m², at x = 0, y = -4 to 4, z = 0 to 5"),
        (BOX[1:], "not closed"),
        (without(BOX, 2, 0), "open underneath"),
        (HALF, "set `mirror = true`"),
        (without(HALF, 2, 5) + [0, 3, 0], "`mirror = true`, and move it by -3"),
        (BOX[(BOX[..., 2] == 5).all(axis=1)], "not closed"),
        (BOX * [1, 0, 0], "no volume|empty|one side"),
        (np.where(BOX == 40, np.nan, BOX), "not a finite number"),
    ],
)
def test_the_rest_is_refused_with_its_place(triangles, message, tmp_path):
    with pytest.raises(InputError, match=f"hull.stl: .*({message})"):
        hydrostatics(write_stl(tmp_path, triangles), draft=2)


def test_bodies_that_touch_along_an_edge_are_both_counted(tmp_path):
    result = hydrostatics(write_stl(tmp_path, [*box(), *box((0, 4, 5), (40, 6, 8))[:, ::-1]]), draft=6)
    assert result["volume"] == pytest.approx(1600 + 80)


VEE = trimesh.PointCloud([(x, y, z) for x in (0, 40) for y, z in [(0, 0), (4, 5), (-4, 5)]]).convex_hull.triangles
INNER = without(box((0.01, -3.99, 0.01), (39.99, 3.99, 5)), 2, 5)
RIM = [(0, -4), (40, -4), (40, 4), (0, 4)], [(0.01, -3.99), (39.99, -3.99), (39.99, 3.99), (0.01, 3.99)]
GUNWALE = [
    [(*RIM[k][i % 4], 5) for k, i in corners]
    for n in range(4)
    for corners in ([(0, n), (0, n + 1), (1, n)], [(0, n + 1), (1, n + 1), (1, n)])
]


@pytest.mark.parametrize(
    ("triangles", "doubt"),
    [
        (VEE * 1000, "millimetres"),
        (VEE[..., [1, 0, 2]], "longer along y"),
        (VEE[..., [0, 2, 1]], "symmetric in z and not in y"),
        (VEE * [1, 1, -1], "upside down"),
        (VEE * [1, 1, -1] + [0, 0, 5], "upside down"),
        (np.where([False, True, False], VEE.clip(0), VEE), "mirror = true"),
    ],
)
def test_a_doubtful_mesh_is_warned_of(triangles, doubt, tmp_path):
    assert doubt in hydrostatics(write_stl(tmp_path, triangles), draft=1).attrs["warnings"]


def test_plating_with_a_thickness_is_dry_inside_unless_it_is_flooded(tmp_path):
    path = write_stl(tmp_path, [*without(box(), 2, 5), *INNER, *GUNWALE])
    assert hydrostatics(path, draft=1)["volume"] == pytest.approx(320)
    assert "thin shell" in hydrostatics({"file": path, "holds": "flooded"}, draft=1).attrs["warnings"]


def test_kvlcc2_is_stitched():
    result = hydrostatics({"file": public_hull("kvlcc2-broken.stl"), "mirror": True}, draft=20.8)
    # The published figure is of the fair hull, and this mesh is coarse.
    assert result["volume"] == pytest.approx(312_622, rel=3e-3)


def test_the_broken_half_of_kvlcc2_gives_no_number_silently(cli, tmp_path):
    done = cli("hull", public_hull("kvlcc2-broken.stl"), "--draft", "20.8", "--plot", tmp_path / "faults.png")
    assert (done.code, done.out) == (2, "")
    assert "mirror = true" in done.err
    assert (tmp_path / "faults.png").exists()
