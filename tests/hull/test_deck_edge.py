"""The edge of the weather deck, on hulls whose edge is known by construction."""

import numpy as np
import pytest
import trimesh

import sheerleg
from meshes import write_stl
from sheerleg._geometry.build import build
from sheerleg._geometry.deck_edge import weather_deck
from support import ROOT, public_hull, quietly

BARGE = {"box": [60, 16, 4]}
SHIP = {"length": 80, "breadth": 13, "depth": 7, "draft": 5, "block": 0.72}


def part(x0, x1, y0, y1, z0, z1):
    return {"box": [x1 - x0, y1 - y0, z1 - z0], "offset": [x0, (y0 + y1) / 2, z0]}


def pair(x0, x1, y0, y1, z0, z1):
    return [part(x0, x1, y0, y1, z0, z1), part(x0, x1, -y1, -y0, z0, z1)]


def edge(**hull):
    found = weather_deck(build(sheerleg.Hull(**hull)))
    assert found.found
    return found


def drawn_out(folder, half):
    """One mesh 60 m long, from the port half of its section as (y, z), from the keel round to the top."""
    outline = [*half, *((-y, z) for y, z in reversed(half) if y)]
    hull = sheerleg.Hull(profile=outline, breadth=60, axes="y,x,z", offset=[30, 0, 0])
    return write_stl(folder, build(hull).triangles)


ON_THE_BARGE = {
    "narrow house": [part(2, 10, -3, 3, 4, 14)],
    "house amidships": [part(25, 35, -3, 3, 4, 24)],
    "full-breadth house": [part(20, 40, -8, 8, 4, 14)],
    "long house": [part(1, 59, -8, 8, 4, 20)],
    "house from end to end": [part(0, 60, -7.7, 7.7, 4, 20)],
    "house flush with one side": [part(5, 55, -8, -4, 4, 8)],
    "house wider than the hull": [part(20, 30, -10, 10, 4, 8)],
    "cargo that overhangs from end to end": [part(0, 60, -4, 4, 4, 5), part(0, 60, -16, 16, 5, 15)],
    "bridge wings": [part(5, 12, -4, 4, 4, 10), part(5, 12, -11, 11, 10, 11)],
    "mast and funnel": [part(29.8, 30.2, -0.2, 0.2, 4, 44), part(5, 8, 1, 3, 4, 15)],
    "hatch coamings": [*pair(10, 50, 6, 6.1, 4, 5.5), part(10, 10.1, -6, 6, 4, 5.5)],
    "bulwarks": pair(0, 60, 7.8, 8, 4, 5.2),
    "bulb": [part(60, 66, -3, 3, 0, 3)],
    "sonar dome": [part(54, 60, -3, 3, -3, 0), part(60, 63, -3, 3, -3, -0.5)],
    "skegs": pair(-4, 0, 4, 4.5, -1, 2.5),
    "bilge keels": pair(15, 45, 8, 8.6, 0.2, 0.5),
    "fenders": pair(0, 60, 8, 8.3, 2.2, 3.2),
}


@pytest.mark.parametrize("origin", [(0, 0, 0), (-130, 21, -40)])
@pytest.mark.parametrize("name", ON_THE_BARGE)
def test_nothing_on_her_or_under_her_moves_the_edge(name, origin):
    found = edge(body=[BARGE, *ON_THE_BARGE[name]], offset=origin)
    for points, y in ((found.starboard - origin, -8), (found.port - origin, 8)):
        assert points[:, 1:] == pytest.approx(np.tile([y, 4], (len(points), 1)))
        assert points[[0, -1], 0] == pytest.approx([0, 60], abs=1e-6)


@pytest.mark.parametrize(
    ("half", "expected"),
    [
        ([(0, 0), (8, 0), (8, 4), (4, 4.3), (0, 4.4)], (8, 4)),
        ([(0, 0), (8, 0), (8, 5.2), (7.9, 5.2), (7.9, 4), (0, 4.3)], (8, 4)),
        ([(0, 0), (8, 0), (8, 4), (3, 4), (3, 15), (0, 15)], (8, 4)),
        ([(0, 0), (8, 0), (8, 4), (6.1, 4), (6.1, 5), (6, 5), (6, 1), (0, 1)], (8, 4)),
        ([(0, 0), (8, 0), (8, 4), (7.6, 4), (7.6, 0.8), (0, 0.8)], (8, 4)),
        ([(0, 0), (8, 0), (8, 2), (7, 6), (0, 6)], (7, 6)),
        ([(0, 3), (5, 3), (5, 0), (8, 0), (8, 4), (0, 4)], (8, 4)),
    ],
    ids=["camber", "bulwark", "trunk", "hopper", "open hold", "tumblehome", "catamaran"],
)
def test_sections_of_one_mesh(tmp_path, half, expected):
    found = edge(file=drawn_out(tmp_path, half))
    assert found.port[:, 1:] == pytest.approx(np.tile(expected, (len(found.port), 1)))
    assert found.starboard == pytest.approx(found.port * [1, -1, 1])


def test_a_catamaran_has_the_decks_of_her_hulls():
    found = edge(body=[*pair(0, 40, 6, 10, 0, 4), part(10, 30, -8, 8, 4, 7), *pair(40, 43, 7.5, 8.5, 0, 2)])
    assert found.port[:, 1:] == pytest.approx(np.tile([10, 4], (len(found.port), 1)))


def test_cargo_that_overhangs_her_all_round_leaves_her_corners():
    port = edge(body=[BARGE, part(20, 40, -4, 4, 4, 5), part(-9, 70, -12, 12, 5, 15)]).port
    assert port[port[:, 2] < 15] == pytest.approx(np.array([[0, 8, 4], [60, 8, 4]]), abs=1e-6)


def test_bodies_one_on_another_have_one_deck():
    assert edge(body=[part(0, 60, -8, 8, 0, 2), part(0, 60, -8, 8, 2, 4)]).port[:, 2] == pytest.approx(4)


@pytest.mark.parametrize(
    "deck",
    [
        [(0, 6), (10, 6), (10, 4), (50, 4), (50, 7), (60, 7)],
        [(0, 5), (20, 4), (35, 4), (60, 7)],
        [(0, 2), (40, 2), (40, 12), (60, 12)],
        [(0, 4), (30.2, 4), (30.2, 3), (30.5, 3), (30.5, 4), (60, 4)],
        [(0, 4), (30.2, 4), (30.4, 3.9), (30.6, 4), (60, 4)],
    ],
    ids=["poop and forecastle", "sheer", "low deck aft", "short well", "dip"],
)
@pytest.mark.parametrize("splits", [0, 4])
def test_every_corner_of_the_deck_is_kept(tmp_path, deck, splits):
    triangles = build(sheerleg.Hull(profile=[(60, 0), (0, 0), *deck], breadth=16)).triangles
    mesh = trimesh.Trimesh(**trimesh.triangles.to_kwargs(triangles))
    for _ in range(splits):
        mesh = mesh.subdivide()
    # A fine mesh has its corners at too many values of x for each to be a station.
    on_bottom = (mesh.vertices[:, 2] == 0) & (abs(mesh.vertices[:, 0] - 30) < 29.9) & bool(splits)
    mesh.vertices[on_bottom, 0] += np.random.default_rng(0).uniform(-1e-3, 1e-3, on_bottom.sum())
    port = edge(file=write_stl(tmp_path, mesh.triangles)).port
    for x, z in deck:
        assert np.linalg.norm(port - [x, 8, z], axis=1).min() < 1e-5
    assert port[:, 2].min() == pytest.approx(min(z for _, z in deck))


def test_a_house_across_a_curved_hull_leaves_her_edge_as_it_was():
    bare, housed = edge(ship=SHIP).port, edge(body=[{"ship": SHIP}, part(12, 68, -6.5, 6.5, 7, 16)]).port
    assert housed[:, 2] == pytest.approx(7)
    assert housed[:, 1] == pytest.approx(np.interp(housed[:, 0], *bare.T[:2]), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "keys"), [("dtmb5415.stl", {}), ("kcs.stl", {"axes": "x,-y,-z"}), ("wigley.stl", {"scale": 100})]
)
def test_public_hulls_have_their_edge_along_the_top(name, keys):
    hull = build(sheerleg.Hull(file=public_hull(name), **keys))
    (low, high), port = hull.bounds, weather_deck(hull).port
    assert port[:, 2].min() > low[2] + 0.65 * (high - low)[2]
    assert port[:, 1].max() == pytest.approx(high[1], rel=2e-3)
    assert np.ptp(port[:, 0]) == pytest.approx((high - low)[0], rel=1e-3)


def test_the_wind_heel_is_held_to_the_deck_and_not_to_the_house():
    result = quietly(sheerleg.load(ROOT / "tests/faults/ships/deck-edge-on-the-house.toml"))
    angle = np.degrees(np.arctan((4 - 3400 / (1.025 * 960)) / 8))
    assert result["deck_edge_angle"] == pytest.approx(angle)
    assert result["required"].sel(criterion="wind_heel") == pytest.approx(0.8 * angle)
    assert result["margin"].sel(criterion="wind_heel") < 0


def test_a_hull_with_no_deck_says_so(tmp_path):
    keys = {
        "hull": {"file": drawn_out(tmp_path, [(0, 0), (8, 0), (8, 4), (0, 20)])},
        "weight": [{"name": "all", "mass": 1968, "cog": [30, 0, 2]}],
    }
    result = quietly(sheerleg.Stability(**keys))
    assert "no deck was found" in result.attrs["warnings"]
    assert result["deck_edge_angle"] == pytest.approx(np.degrees(np.arctan(2 / 8)))
    assert "no deck" not in quietly(sheerleg.Stability(**keys, deck_edge=[[30, 8, 4]])).attrs["warnings"]
