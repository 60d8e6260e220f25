"""Files that could pass for another ship: each gives its true value, or is refused."""

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from meshes import box, built, saved, without, write_stl
from sheerleg import InputError, SheerlegWarning
from sheerleg._geometry.deck_edge import deck_edge
from sheerleg._geometry.repair import repair
from sheerleg._geometry.sides import check_loft

FOOT = 0.3048
HALF, PORT = [(0, 0), (5, 0), (5, 4), (0, 4)], [(0, 0), (-5, 0), (-5, 4)]
WHOLE = [(-5, 4), (-5, 0), (5, 0), (5, 4)]


def points(*stations, head="station,x,y,z"):
    return "\n".join([head, *(f"{n},{20 * n},{y},{z}" for n, one in enumerate(stations) for y, z in one)])


def past(by):
    return [(-by, 0), *HALF[1:]]


def grid(head, breadth=5):
    return "\n".join([head, *(f"{x},{breadth},{breadth}" for x in (0, 30, 60))])


def gf(section):
    sections = [line for x in (0, 60) for line in (f"{x},{len(section)}", *(f"{y},{z}" for y, z in section))]
    part = ["***", "HULL", "SEA WATER", "1", "1.025", "0,0,0", "1", "C", "****"]
    return "\n".join(["T", "*", "S", "2", *sections, "0,0,0", "**", "C", "0", "1", "0,0,0", "S", *part])


# Each is a box of 60 x 10 x 4. The text, its unit, and a part of the warning if there must be one.
TABLES = {
    "a hair past": (points(*[past(0.01)] * 4), 1, ""),
    "a slip past": (points(*[past(0.2)] * 4), 1, "0.2 past the centreline"),
    "a body plan": (points(PORT, PORT, HALF, HALF), 1, "body plan"),
    "halves and wholes": (points(WHOLE, HALF, PORT, WHOLE), 1, "halves are mirrored"),
    "wholes": (points(*[WHOLE] * 4), 1, ""),
    "wholes off the centre": (points(*[np.add(WHOLE, [2, 0])] * 4), 1, "not symmetric"),
    "feet in x alone": (points(*[HALF] * 4, head="station,x (ft),y,z"), FOOT, "read in feet"),
    "feet in the waterlines": (grid("x,WL 0 ft,WL 4 ft"), FOOT, "read in feet"),
    "feet in a title": (grid("Offsets, in feet and inches\nx,0,4"), FOOT, "read in feet"),
    "inches in a comment": (points(*[HALF] * 4) + "\n# all in inches", 0.0254, "read in inches"),
    "feet in her name": (grid("A 200 ft barge\nx,0,4"), 1, "read in metres"),
    "a unit of something else": (grid("Plate thickness in mm\nx,0,4"), 1, ""),
    "a line of units": (grid("Units: in\nx,0,4"), 0.0254, "read in inches"),
    "converted": (grid("Converted from feet to metres\nx,0,4"), 1, "read in metres"),
    "metres in a title": (grid("M.V. Tern, 200 ft: half-breadths in metres\nx,0,4"), 1, ""),
    "millimetres beside metres": (grid("x,WL 0 mm,WL 4000 mm"), 1, ""),
    "GHS, a slip past": (gf(past(0.15)), FOOT, "0.15 past the centreline"),
    "GHS, whole": (gf(WHOLE), FOOT, ""),
}


@pytest.mark.parametrize("name", TABLES)
def test_sides_and_units(name, tmp_path):
    text, unit, warning = TABLES[name]
    mesh = built(saved(tmp_path, "a.gf" if "GHS" in name else "a.csv", text))
    assert mesh.volume == pytest.approx(2400 * unit**3)
    assert warning in "".join(mesh.notes) if warning else not mesh.notes


def test_a_title_is_not_applied_on_top_of_scale(tmp_path):
    mesh = built(saved(tmp_path, "a.csv", grid("In feet\nx,0,4")), scale=FOOT)
    assert mesh.volume == pytest.approx(2400 * FOOT**3)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", points(*[past(1)] * 4), "looks like a half"),
        ("a.csv", points(HALF, past(0.5), HALF), "looks like a half"),
        ("a.csv", "x,0,2,4\n0,-5,5,5\n60,-5,5,5", "-5 is negative"),
        ("a.csv", points(HALF, [(5, 0), (-5, 2), (5, 4)], HALF), "half"),
        ("a.gf", gf(past(1)), "neither halves nor"),
        ("a.csv", grid("Full breadths\nx,0,4"), "half-breadths"),
        ("a.csv", grid("x,WL 0 in,WL 48 in"), "no unit"),
        ("a.csv", grid("x,WL 0 mm,WL 4000 mm", 5000), "only some"),
        ("a.csv", grid("Half-breadths in mm\nx,0,4", 5000), "only some"),
    ],
)
def test_what_could_be_two_ships_is_refused(name, text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        built(saved(tmp_path, name, text))


def test_blanks_that_notch_her_side_are_warned_of(tmp_path):
    assert "as low as z = 2" in built(saved(tmp_path, "a.csv", "x,0,2,4\n0,5,5,5\n30,5,5,-\n60,5,5,5")).notes[0]


def test_a_loft_is_checked_against_its_sections():
    with pytest.warns(SheerlegWarning, match="hold 50%"):
        check_loft([(x, np.array(HALF, float)) for x in (0, 60)], box((0, 0, 0), (60, 5, 4)), halves=True)


BARGE = box((0, -6, 0), (60, 6, 6))


def tube(x0, x1, y0, y1, z0, z1):
    return without(without(box((x0, y0, z0), (x1, y1, z1)), 2, z0), 2, z1)


def with_hatch(x0, x1, y0, y1):
    outer, inner = ([(a, c, 6), (b, c, 6), (b, d, 6), (a, d, 6)] for a, b, c, d in [(0, 60, -6, 6), (x0, x1, y0, y1)])
    deck = [
        face for k in range(4) for face in ([outer[k - 1], outer[k], inner[k]], [outer[k - 1], inner[k], inner[k - 1]])
    ]
    return np.r_[without(BARGE, 2, 6), deck]


HATCH, RAIL = with_hatch(12, 48, -4, 4), tube(0, 60, -6, 6, 6, 7)
HOLD = np.r_[HATCH, without(box((12, -4, 1), (48, 4, 6)), 2, 6)]


@pytest.mark.parametrize(
    ("pieces", "dry", "flooded"),
    [
        ([HOLD, RAIL], 5040, 4320 - 1440),
        ([HOLD, tube(0.3, 59.7, -5.7, 5.7, 6, 7)], 4320 + 59.4 * 11.4, 4320 - 1440),
        ([HATCH, RAIL], 5040, 4320),
        ([HATCH, RAIL, tube(12, 48, -4, 4, 6, 8)], 5040 + 288, 4320 + 576),
    ],
)
def test_a_bulwark_round_a_hold_does_not_raise_the_deck_edge(pieces, dry, flooded):
    for dry_holds, volume in ((True, dry), (False, flooded)):
        mesh = repair(np.concatenate(pieces), dry_holds=dry_holds)
        assert mesh.volume == pytest.approx(volume)
        assert deck_edge(mesh)[:, 2] == pytest.approx(6)


def test_a_tween_deck_is_not_her_weather_deck():
    assert deck_edge(repair(np.r_[HATCH, box((0, -6, 0), (60, 6, 3))]))[:, 2] == pytest.approx(6)
    assert "z = 6 for a tween deck" in "".join(repair(np.r_[BARGE, tube(0, 60, -6, 6, 6, 9)]).notes)


def test_a_double_bottom_under_open_holds_is_no_deck():
    plates = [box((0, -6, 0), (60, 6, 1)), *(tube(x, x + 10, -6, 6, 1, 6) for x in range(0, 60, 10))]
    mesh = repair(np.concatenate(plates))
    assert mesh.volume == pytest.approx(4320)
    assert deck_edge(mesh)[:, 2] == pytest.approx(6)


def test_a_coaming_let_through_a_hatch_has_no_deck_under_it():
    mesh = repair(np.r_[HATCH, tube(12, 48, -4, 4, 5.5, 6.5)], dry_holds=False)
    assert mesh.volume == pytest.approx(4320 + 144)
    assert "closed deck" not in "".join(mesh.notes)


@pytest.mark.parametrize("hatch", [(15, 45, 4.9, 5), (30, 30.5, 4.5, 5), (30, 30.1, 4.9, 5)])
def test_a_small_hatch_is_an_opening(hatch):
    mesh = repair(with_hatch(*hatch))
    assert mesh.volume == pytest.approx(4320)
    assert [mesh.deck[..., 1].max(), mesh.deck[..., 2].min()] == pytest.approx([5, 6])


@pytest.mark.parametrize("foot", [6, 5.9, 5.5])
def test_so_is_the_top_of_its_coaming(foot):
    mesh = repair(np.r_[with_hatch(30, 30.4, 4.6, 5), tube(30, 30.4, 4.6, 5, foot, 6.5)])
    assert mesh.deck[..., 2].min() == pytest.approx(6.5)


def test_a_crack_or_an_open_mast_is_no_opening():
    assert not len(repair(with_hatch(15, 45, 4.995, 5)).deck)
    assert not len(repair(np.r_[BARGE, tube(30, 30.3, 0, 0.3, 6, 9)], dry_holds=False).deck)


@pytest.mark.parametrize(("gap", "seam"), [(1e-4, None), (3e-3, None), (0.02, 0.05)])
def test_a_hairs_gap_between_bodies_is_not_wetted(gap, seam):
    blocks = np.r_[box((0, -6, 0), (30, 6, 6)), box((30 + gap, -6, 0), (60, 6, 6), 1)]
    for triangles in (blocks, blocks @ Rotation.from_euler("yz", [0.02, 0.1]).as_matrix()):
        mesh = repair(triangles, seam)
        assert [mesh.volume, trimesh.triangles.area(mesh.triangles).sum()] == pytest.approx([4320, 2304], rel=2e-4)


def test_a_wider_gap_is_warned_of_with_its_area():
    (note,) = repair(np.r_[box((0, -6, 0), (30, 6, 6)), box((30.02, -6, 0), (60, 6, 6))]).notes
    assert "about 144 m² of her skin faces a gap of up to 20 mm" in note


def test_a_hull_with_a_house_is_seen_to_be_upside_down(tmp_path):
    vee = trimesh.PointCloud([(x, y, z) for x in (0, 40) for y, z in [(0, 0), (4, 3), (-4, 3)]]).convex_hull.triangles
    path = write_stl(tmp_path, np.r_[vee, box((5, -2, 2.9), (12, 2, 9))] * [1, -1, -1])
    assert "upside down" in "".join(built(path).notes)
