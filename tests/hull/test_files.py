"""Each kind of hull file, and `sheerleg hull`."""

import gzip

import numpy as np
import pytest
import trimesh

import sheerleg
from meshes import box, hydrostatics, saved, stl_text, write_stl
from sheerleg import InputError
from support import public_hull

MESH = trimesh.creation.box(bounds=[(0, -4, 0), (40, 4, 5)])
BINARY, TEXT = MESH.export(file_type="stl"), stl_text(box())
OBJ = """mtllib missing.mtl
o bottom
v 0 -4 0
v 40 -4 0
v 40 4 0
v 0 4 0
vt 0 0
usemtl steel
f -1/1 -2/1 -3/1 -4/1
o rest
v 0 -4 5
v 40 -4 5
v 40 4 5
v 0 4 5  # the last
f -4 -3 -2 -1
f 1 2 6 5
f 2//1 3//1 7//1 6//1
f 3 4 8 7
f 4 1 5 8
"""
OFFSETS = "x,y,z\n0,4,0\n0,4,5\n15,0,0\n15,1,0\n15,4,0\n15,4,1\n15,4,5\n40,4,0\n40,4,3\n40,4,5\n"
SECTION = "{},4\n0,0\n13.12335958,0\n13.12335958,16.40419948,0,0,DK\n0,16.40419948\n"
GHS = (
    "Box\nP:M\n\\a comment\n*\ns1\n2\n" + SECTION.format(-131.2335958) + SECTION.format(0) + "0,0,0\n"
    "**\nHULL.C\n0\n1\n0,0,0\ns1\n***\nHULL\nSEA WATER\n1\n1.025\n0,0,0\n1\nHULL.C\n****\n"
)
SAME_BOX = {
    "binary.stl": BINARY,
    "header.STL": b"solid" + BINARY[5:],
    "text.stl": TEXT,
    "windows.stl": TEXT.upper().replace("\n", "\r\n").encode("utf-16"),
    "named.stl": TEXT.replace("solid test", "solid vertex 선수"),
    "packed.stl.gz": gzip.compress(BINARY),
    "quads.obj": OBJ,
    "binary.ply": MESH.export(file_type="ply"),
    "text.ply": MESH.export(file_type="ply", encoding="ascii"),
    "points.csv": OFFSETS,
    "deck-first.csv": "z,y,x\n" + "\n".join(",".join(line.split(",")[::-1]) for line in OFFSETS.split()[:0:-1]),
    "spreadsheet.csv": "\ufeffMy barge\r\n\r\nX [m];Half-breadth (mm);Height\r\n"
    "0;4000;0\r\n0;4000;5,0\r\n40;4000;0\r\n40;4000;5\r\n",
    "grid.csv": "x,0,2.5,5\n0,4,4,4\n20,4,,4\n40,4,4,4\n",
    "outlines.csv": "x,y,z\n0,-4,0\n0,4,0\n0,4,5\n0,-4,5\n40,4,5\n40,4,0\n40,1,0\n40,-4,0\n40,-4,5\n",
    "box.gf": GHS,
}


@pytest.mark.parametrize("name", SAME_BOX)
def test_every_format_gives_the_same_box(name, tmp_path):
    result = hydrostatics(saved(tmp_path, name, SAME_BOX[name]), {"draft": [2, 6]}, draft=2)
    found = np.array([result[name] for name in ("volume", "lcb", "km", "wetted_area")]).T
    np.testing.assert_allclose(found, [[640, 20, 11 / 3, 512], [1600, 20, 2.5, 1120]], rtol=1e-8)
    assert name not in result.attrs["warnings"]


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.stl", b"", "empty"),
        ("a.stl", BINARY[:-70], "counts 12 triangles, and it holds 10"),
        ("a.stl", TEXT[:-200], "cut off"),
        ("a.stl", TEXT.replace("40.0", "40,0"), "decimal points"),
        ("a.stl", TEXT.replace("vertex 40.0", "vertex", 1), "not three numbers"),
        ("a.stl.gz", gzip.compress(BINARY)[:-30], "damaged or cut off"),
        ("a.obj", OBJ.replace("f 4 1 5 8", "f 4 1 5 99"), "three or more of its 8 vertices"),
        ("a.obj", "hello", "0 triangles"),
        ("a.ply", SAME_BOX["binary.ply"][:-30], "not a valid PLY"),
        ("a.3dm", "x", "ends in .stl.*from Rhino"),
        ("a.step", "x", "cut off"),
        ("a.csv", OFFSETS.replace("15,1,0", "#N/A,1,0"), "line 5, column 1"),
        ("a.csv", "x,0,2,5\n0,4,4,\n9,4,4,\n", "column 4 needs both"),
        ("a.csv", "1,2,3\n", "no header"),
        ("a.csv", OFFSETS.replace("15,1,0", "15,one,0"), "line 5, column 2"),
        ("a.csv", OFFSETS.replace("15,1,0", "15,1,5,0"), "line 5: more cells"),
        ("a.csv", OFFSETS.replace("15,1,0", "15,-1,0"), "half-breadth of -1 is negative"),
        ("a.csv", OFFSETS.replace("15,1,0\n15,4,0\n15,4,1", "15,4,3\n15,4,0\n15,1,2"), "x = 15 crosses itself"),
        ("a.csv", "x,y,z\n0,4,0\n0,4,5\n", "two or more"),
        ("a.gf", GHS[:-40], "cut off"),
        ("a.gf", GHS.replace("13.12335958,0\n", "13.1\n", 1), "line 9: expected 2 numbers"),
        ("a.gf", GHS.replace("0\n1\n0,0,0\ns1", "0\n0.95\n0,0,0\ns1"), "effectiveness 0.95"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_bad_file_is_named_with_its_fault(name, data, message, tmp_path):
    with pytest.raises(InputError, match=f"{name}: .*({message})"):
        hydrostatics(saved(tmp_path, name, data), draft=2)


def offsets(folder, stations):
    rows = [f"{number},{x},{y},{z}" for number, (x, points) in enumerate(stations) for y, z in points]
    return saved(folder, "offsets.csv", "\n".join(["station,x,y,z", *rows]))


def test_a_chine_meets_the_next_stations_chine_whatever_their_points(tmp_path):
    aft, fore = [(0, 0), (3, 1), (3.5, 2.5), (4, 4)], [(0, 0), (0.3, 0.1), (0.6, 0.2), (1.5, 0.5), (2, 2)]
    # The fore station is the aft one halved, so the body is a frustum.
    result = hydrostatics(offsets(tmp_path, [(0, aft), (12, fore)]), draft=9)
    assert result["volume"] == pytest.approx(12 / 3 * (24 + 12 + 6))


def test_chines_at_different_heights_are_joined(tmp_path):
    def station(chine, count):
        return np.vstack([np.linspace((0, 0), (4, chine), count), np.linspace((4, chine), (4, 5), count)[1:]])

    result = hydrostatics(offsets(tmp_path, [(0, station(1, 9)), (10, station(3, 14))]), draft=9)
    assert result["volume"] == pytest.approx(10 * (40 - 4 * 2))


@pytest.mark.parametrize(("bow", "volume"), [([(0, 0), (0, 5)], 200), ([(4, 5)], 200), ([(0, 5)], 400 / 3)])
def test_a_bow_that_ends_in_a_stem_a_rake_or_a_point(bow, volume, tmp_path):
    result = hydrostatics(offsets(tmp_path, [(0, [(4, 0), (4, 1), (4, 5)]), (10, bow)]), draft=9)
    assert result["volume"] == pytest.approx(volume)


def test_a_transom_a_step_and_a_bulb(tmp_path):
    low, high = [(4, 0), (4, 5)], [(4, 0), (4, 7)]
    bulb = [(0, 0), (1, 1), (0, 2), (0, 4), (2, 7)]
    hull = offsets(tmp_path, [(0, low), (10, low), (10, high), (30, high), (30, bulb), (35, bulb)])
    result = hydrostatics(hull, {"draft": [3, 9]}, draft=1)
    assert result["volume"].values == pytest.approx([30 * 8 * 3 + 5 * 2, 400 + 1120 + 5 * (2 + 6)])
    assert result["wetted_area"][0] == pytest.approx(240 + 180 + 48 + 20 * np.sqrt(2))


def test_offsets_of_a_wigley_hull_with_differing_points(tmp_path):
    rng = np.random.default_rng(0)
    stations = []
    for s in np.linspace(-1, 1, 41):
        down = np.linspace(1, 0, rng.integers(15, 30))
        stations.append((50 * s, np.c_[5 * (1 - s**2) * np.r_[1 - down**2, 1], np.r_[6.25 * (1 - down), 10]]))
    result = hydrostatics(offsets(tmp_path, stations), draft=6.25)
    assert [result["volume"], result["km"]] == pytest.approx([2777.8, 3.90625 + 1.37143], rel=2e-3)


def test_ghs_components_are_placed_in_the_ship_frame(tmp_path):
    starboard = "**\nSPONSON.S\n1\n1\n-10,20,0\ns1\n***\nTANK\nOIL\n4\n.9\n0,0,0\n1\nHULL.C\n***\nHULL"
    text = GHS.replace("***\nHULL", starboard).replace("1\nHULL.C\n****", "2\nHULL.C\nSPONSON.S\n****")
    result = hydrostatics(saved(tmp_path, "a.gf", text), draft=2)
    assert [result["volume"], result["lcb"], result["tcb"]] == pytest.approx([960, 20 + 3.048 / 3, -(6.096 + 2) / 3])
    assert "TANK" in result.attrs["warnings"]


def test_a_real_ghs_file_against_its_own_sectional_areas():
    lines = iter(public_hull("hull_30fr.gf").read_text().splitlines()[6:])
    xs, areas = [], []
    for _ in range(30):
        x, count = next(lines).split(",")
        y, z = np.array([next(lines).split(",") for _ in range(int(count))], float).T
        xs.append(float(x))
        areas.append((y @ np.roll(z, -1) - z @ np.roll(y, -1)) / 2)
    result = hydrostatics(public_hull("hull_30fr.gf"), draft=20)
    assert result["volume"] == pytest.approx(np.trapezoid(areas, xs) * 0.3048**3, rel=3e-3)


@pytest.mark.parametrize("axes", ["z,x,y", "-y,z,x", "x,-y,z"])
def test_a_file_is_turned_then_scaled_then_moved(axes, tmp_path):
    drawn = np.zeros_like(box())
    for ours, part in enumerate(axes.split(",")):
        drawn[..., "xyz".index(part[-1])] = box((0, -3, 0), (40, 5, 5))[..., ours] * (-1000 if "-" in part else 1000)
    hull = {"file": write_stl(tmp_path, drawn), "axes": axes, "scale": "1 mm", "offset": [5, 0, -1]}
    result = hydrostatics(hull, draft=1)
    assert [result["volume"], result["lcb"], result["tcb"], result["vcb"]] == pytest.approx([640, 25, 1, 0])


def test_a_path_is_relative_to_the_case_and_a_changed_file_is_read_again(tmp_path):
    (tmp_path / "hulls").mkdir()
    (tmp_path / "case.toml").write_text("analysis = 'hydrostatics'\ndraft = 2\n[hull]\nfile = 'hulls\\hull.stl'")
    write_stl(tmp_path / "hulls", box())
    case = sheerleg.load(tmp_path / "case.toml")
    assert case.run()["volume"] == pytest.approx(640)
    write_stl(tmp_path / "hulls", box(high=(20, 4, 5)))
    assert case.run()["volume"] == pytest.approx(320)


def test_the_hull_command(cli, tmp_path):
    path = write_stl(tmp_path, box()[:, ::-1])
    done = cli("hull", path, "--plot", tmp_path / "hull.svg")
    assert ["enclosed_volume", "1600.000"] in [line.split()[:2] for line in done.out.splitlines()]
    assert done.err.count("pointed inwards") == 1
    done = cli("hull", path, "--draft", "2", "--heel", "5", "--json", "--plot", tmp_path / "afloat.svg")
    assert (done.json["values"]["size"], done.json["values"]["volume"]) == ([40, 8, 5], pytest.approx(640))
    assert "waterline" in (tmp_path / "afloat.svg").read_text()
    assert cli("hull", path, "--heel", "5").code == 2


def test_varying_the_draft_draws_hydrostatic_curves():
    figure = sheerleg.plot(hydrostatics({"box": [40, 8, 5]}, {"draft": [3, 1, 2]}, draft=1))
    np.testing.assert_allclose(figure.axes[0].lines[0].get_xydata(), [[328, 1], [656, 2], [984, 3]])
