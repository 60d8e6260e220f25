"""Both sides of a ship, her openings at rest, and her keel, wherever her origin is."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import sheerleg
from meshes import clip_polygon, upward, write_stl
from sheerleg._geometry.build import build
from support import ROOT, meaning, public_hull, quietly

BOX = {"hull": {"box": [100, 20, 10]}, "heel": [20]}


def fault(name):
    return sheerleg.load(ROOT / "tests/faults/ships" / f"{name}.toml")


def run(mass, cog, **keys):
    return quietly(sheerleg.Stability(weight=[{"name": "all", "mass": mass, "cog": cog}], **keys))


def with_house(y, length=60):
    """A barge with a house along one side, or the other."""
    return {"body": [{"box": [60, 16, 4]}, {"box": [length, 4, 4], "offset": [30 - length / 2, y, 4]}]}


def plain_gz(heel, rectangles, area, cog):
    up = upward(heel, 0)[1:]
    shapes = [np.array([(y0, z0), (y1, z0), (y1, z1), (y0, z1)], float) for y0, y1, z0, z1 in rectangles]
    level = brentq(lambda level: sum(clip_polygon(one, up, level)[0] for one in shapes) - area, -30, 30, xtol=1e-13)
    buoyancy = sum(part * centre for part, centre in (clip_polygon(one, up, level) for one in shapes)) / area
    return (cog - buoyancy) @ [np.cos(np.radians(heel)), -np.sin(np.radians(heel))]


def test_she_fails_to_port_as_her_mirror_image_does_to_starboard(tmp_path):
    case = fault("criteria-one-side")
    mirror = sheerleg.Stability(**case.model_dump(exclude_none=True) | {"hull": with_house(6, 50)})
    for result, side, word in ((quietly(case), -1, "port"), (quietly(mirror), 1, "starboard")):
        failed = result.sel(criterion=result["margin"] < 0)
        assert failed["criterion"].values.tolist() == ["area_30_40", "gz_30", "gz_max_angle"]
        assert failed["worse_side"].values.tolist() == [side] * 3
        assert (result["limiting_kg"], result["limiting_side"]) == (pytest.approx(2.411, abs=5e-4), side)
        assert f"gz_max_angle to {word}; the limiting KG is 2.411 m to {word}" in result.attrs["warnings"]
        sheerleg.save(result, tmp_path / "report.html")
        assert f"gz_30 (A 2.2.2) to {word}" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("tcg", [0, -0.05, -0.6])
def test_each_area_is_the_less_of_the_two_sides_whichever_way_she_lists(tcg):
    result = run(2952, [30, tcg, 4], hull=with_house(-6), criteria={})

    def area(side, start, stop):
        def gz(heel):
            return side * plain_gz(side * heel, [(-8, 8, 0, 4), (-8, -4, 4, 8)], 48, np.array([tcg, 4]))

        return np.radians(quad(gz, start, stop, epsabs=1e-6)[0])

    for name, span in {"area_30": (0, 30), "area_30_40": (30, 40)}.items():
        least, side = min((area(side, *span), side) for side in (1, -1))
        found = result.sel(criterion=name)
        assert (found["actual"], found["worse_side"]) == (pytest.approx(least, abs=1e-6), side)


def test_a_wind_that_does_not_bring_her_upright_from_her_list():
    # With a house on the side that she lists to, the weather criterion is worse on the other.
    rules = {"weather": {"area": 200, "centre": 6, "bilge": "sharp"}}
    result = run(2952, [30, -0.15, 4], hull=with_house(-6), criteria=rules)
    found, steady = result.sel(criterion="weather_area"), result["wind_lever"].item()

    def to_port(heel):
        return -plain_gz(-heel, [(-8, 8, 0, 4), (-8, -4, 4, 8)], 48, np.array([-0.15, 4]))

    heel, start = (brentq(lambda heel, y=y: to_port(heel) - y, -6, 0) for y in (steady, 1.5 * steady))
    stop = brentq(lambda heel: to_port(heel) - 1.5 * steady, 20, 50)
    a, b = (
        np.radians(quad(lambda heel: to_port(heel) - 1.5 * steady, start, end, epsabs=1e-6)[0])
        for end in (heel - result["roll_angle"].item(), stop)
    )
    assert [found[name] for name in ("worse_side", "required", "actual")] == pytest.approx([-1, a, b], abs=1e-5)


def test_a_slight_list_does_not_hide_the_loll_on_the_other_side():
    even, listed = (run(10250, [50, tcg, 9.25], **BOX, criteria={}) for tcg in (0, -1e-5))
    assert listed["actual"].values == pytest.approx(even["actual"].values, abs=1e-3)


@pytest.mark.parametrize("y", [-6, 6])
def test_she_may_turn_either_way(y):
    turn = {"speed": 9, "radius": 60}
    result = run(2952, [30, np.sign(y) * 0.01, 4.6], hull=with_house(y), turn=turn)
    bare = run(2952, [30, 0.01, 4.6], hull={"box": [60, 16, 4]}, turn=turn)
    # The peak on the side with no house is the bare barge's, but for the list, which there helps her.
    assert result["turn_side"] == np.sign(y)
    assert result["turn_margin"] == pytest.approx(bare["turn_margin"].item() + 0.02, abs=1e-3)
    past = run(
        2952,
        [30, np.sign(y) * 0.01, 4.6],
        hull=with_house(y),
        turn=turn | {"speed": 1.01 * result["safe_speed"].item()},
    )
    assert meaning(past) == "capsizes_in_turn"


@pytest.mark.parametrize("y", [-6, 6])
def test_unstable_upright_she_may_fall_to_the_side_that_does_not_hold_her(y):
    keys = {"hull": with_house(y), "weight": [{"name": "all", "mass": 3800, "cog": [30, 0, 7.5]}]}
    assert meaning(quietly(sheerleg.Stability(**keys))) == "capsized"
    assert meaning(quietly(sheerleg.Hydrostatics(**keys))) == "capsized"


@pytest.mark.parametrize("side", [1, -1])
def test_a_hole_in_one_side_of_the_deck_is_wet_whichever_side_it_is(tmp_path, side):
    def hull(y):
        return build(sheerleg.Hull(box=[60, 4, 4], offset=[0, y, 0])).triangles

    opened = hull(6 * side)[~(hull(6 * side)[..., 2] == 4).all(axis=1)]
    bodies = [{"file": write_stl(tmp_path, opened)}, {"box": [60, 12, 4], "offset": [0, -2 * side, 0]}]
    result = run(1968, [30, 0, 5], hull={"body": bodies}, heel=[0])
    assert (meaning(result), result["side"]) == ("deck_wet", -side)
    assert result["downflooding_angle"] == pytest.approx(np.degrees(np.arctan(2 / 8)))


def test_an_opening_that_is_under_at_rest():
    result = quietly(fault("opening-under-water"))
    assert meaning(result) == "opening_under"
    assert "goes under at 11.31 degrees and she rests at 16.18" in result.attrs["warnings"]


@pytest.mark.parametrize(
    ("tcg", "at", "floods"),
    [(0, [50, 10, 4], True), (-1, [50, 10, 4.9], True), (1, [50, -10, 7], True), (-1, [50, -10, 8], False)],
)
def test_openings_upright_on_the_high_side_and_clear(tcg, at, floods):
    keys = BOX | {"opening": [{"name": "door", "at": at}]}
    assert meaning(run(10250, [50, tcg, 6], **keys)) == ("opening_under" if floods else "ok")
    assert ("she floods" in run(10250, [50, tcg, 6], **keys, criteria={}).attrs["warnings"]) == floods


def test_kn_about_the_origin_and_about_the_keel():
    result = fault("kn-datum").run()
    assert (result["kn"].item(), result["kn_keel"].item()) == pytest.approx((1.576, 3.286), abs=5e-4)
    assert (result["keel_y"], result["keel_z"]) == (0, -5)
    assert "keel" not in result["kn"].attrs["long_name"]


@pytest.mark.parametrize("x", [0, 46, 90])
def test_a_skeg_a_fin_or_a_dome_is_not_the_keel(x):
    hull = {"body": [BOX["hull"], {"box": [10, 2, 3], "offset": [x, 0, -3]}], "offset": [0, 7, 2]}
    result = run(10250, [50, 7, 8], hull=hull, heel=[20], trim=0)
    assert (result["keel_y"], result["keel_z"]) == pytest.approx((7, 2))
    assert result["kn_keel"].item() == pytest.approx(result["gz"].item() + 6 * np.sin(np.radians(20)))


def test_the_keel_of_a_ship_with_a_sonar_dome():
    result = run(8635, [71.67, 0, 7.555], hull={"file": public_hull("dtmb5415.stl")}, heel=[0])
    assert result["keel_z"] == pytest.approx(0, abs=1e-3)
    assert result["side"] == 1, "her mesh is a little lopsided, and she is not"


def test_a_centreline_in_doubt_is_named():
    hull = {"body": [{"box": [60, 10, 6]}, {"box": [60, 2, 6], "offset": [0, 12, 0]}]}
    notes = run(2000, [30, 2, 3], hull=hull, opening=[{"name": "vent", "at": [30, 2, 8]}]).attrs["warnings"]
    assert "mirrored in y = 4" in notes


def harsh_ship(seed, side=1, origin=(0, 0, 0)):
    """A barge with a house and a slack tank off the centreline, and perhaps a list or a loll."""
    draw = np.random.default_rng(seed).uniform

    def placed(x, y, z):
        return [x + origin[0], side * y + origin[1], z + origin[2]]

    length, breadth, depth = draw(40, 70), draw(8, 16), draw(3, 6)
    size = [draw(0.2, 0.8) * length, draw(0.1, 0.5) * breadth, draw(2, 8)]
    flush = (breadth - size[1]) / 2
    house = {"box": size, "offset": placed(0.1 * length, draw(-1.5, 1.5, 1).clip(-1, 1)[0] * flush, depth)}
    mass = draw(0.35, 0.8) * length * breadth * depth
    tcg, tank_y = draw(-0.02, 0.02) * breadth, draw(-0.3, 0.3) * breadth
    tank = {"box": [0, 0.2 * length, -0.15 * breadth, 0.15 * breadth, 0, 2], "offset": placed(0.4 * length, tank_y, 0)}
    return sheerleg.Stability(
        hull={"body": [{"box": [length, breadth, depth], "offset": placed(0, 0, 0)}, house]},
        heel=[-25 * side, 35 * side],
        weight=[{"name": "all", "mass": mass, "cog": placed(draw(0.47, 0.53) * length, tcg, draw(0.2, 0.5) * breadth)}],
        tank=[tank | {"name": "wing", "density": 1, "fill": draw(0.1, 0.9)}],
        opening=[{"name": "vent", "at": placed(draw(0, length), draw(-0.5, 0.5) * breadth, draw(0.8, 2) * depth)}],
        turn={"speed": draw(2, 8), "radius": 80},
        criteria={
            "weather": {"area": draw(50, 500), "centre": 1.5 * depth + origin[2]},
            "service_speed": 6,
            "limiting_kg": True,
        },
    )


SIGNED = ["side", "equilibrium_heel", "gz", "kn_keel", "heeling_lever", "turn_side", "worse_side", "limiting_side"]


@pytest.mark.parametrize("seed", range(25))
def test_a_mirror_image_about_another_origin_gives_mirrored_answers(seed):
    origin = (-31.7, 12.3, -4.9)
    one, other = quietly(harsh_ship(seed)), quietly(harsh_ship(seed, -1, origin))
    shifts = dict.fromkeys(["draft", "kg", "limiting_kg", "keel_z"], origin[2]) | {"keel_y": origin[1]}
    for name in one.drop_vars("kn"):
        expected = one[name].values * (-1 if name in SIGNED else 1) + shifts.get(name, 0)
        assert other[name].values == pytest.approx(expected, abs=1e-4, nan_ok=True), name


@pytest.mark.parametrize("side", [1, -1])
def test_a_deck_edge_under_water_at_rest_is_flagged(side):
    # Her deck edge goes under at atan(1/2), where the wall-sided formula needs G 2 m off the centreline.
    assert [meaning(run(10250, [50, side * y, 6], **BOX)) for y in (1.99, 2.01)] == ["ok", "deck_under"]
