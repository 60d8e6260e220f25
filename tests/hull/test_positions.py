"""Tanks and points that are off the hull, and keys with no effect."""

import re

import numpy as np
import pytest
import trimesh

import sheerleg
from meshes import write_stl
from sheerleg._case.sweep import unused_notes
from sheerleg._geometry.build import build
from support import CASES, ROOT, quietly

SHIP = {"length": 80, "breadth": 13, "depth": 7, "draft": 5, "block": 0.72}
BARGE = {"hull": {"box": [40, 10, 5]}, "weight": [{"name": "barge", "mass": 820, "cog": [20, 0, 2]}]}
LINE = {"length": 50, "ea": 4000, "fairlead": [40, 0, 5]}
MOORED = {"motion": {"duration": 2}, "sea": {"depth": 10}, "line": LINE}
WAVES = {"depth": 10, "wave_height": 0.5, "wave_period": 8}
KINDS = {"hydrostatics": {}, "stability": {"heel": [0]}, "mooring": MOORED}


def warnings_of(analysis, vary=None, **keys):
    case = getattr(sheerleg, analysis.capitalize())(**BARGE | KINDS[analysis] | keys)
    return quietly(case, vary).attrs["warnings"]


def tank(box, **keys):
    return [{"name": "T", "box": box, "density": 1, **(keys or {"fill": 0.5})}]


def amounts(notes):
    found = re.search(r"by (\d+) % of its volume, or about ([\d.]+) m³; about ([\d.]+) t", notes)
    return [float(number) for number in found.groups()]


def test_a_tank_in_the_bow_is_measured_against_the_shell():
    case = sheerleg.load(ROOT / "tests/faults/ships/tank-outside-the-bow.toml")
    bow = build(case.hull).triangles
    inside = []
    for top in (7, 3.5):
        # The hull forward of x = 74 and below `top`, by the divergence theorem for the field (0, y, 0).
        part = trimesh.Trimesh(**trimesh.triangles.to_kwargs(bow))
        for origin, normal in (([74, 0, 0], [1, 0, 0]), ([0, 0, top + 1e-9], [0, 0, -1])):
            part = trimesh.Trimesh(
                *trimesh.intersections.slice_faces_plane(
                    part.vertices, part.faces, np.array(normal, float), np.array(origin)
                )[:2]
            )
        inside.append((part.triangles_center[:, 1] * part.face_normals[:, 1]) @ part.area_faces)
    expected = [100 * (1 - inside[0] / 546), 546 - inside[0], 1.025 * (273 - inside[1])]
    assert amounts(quietly(case).attrs["warnings"]) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("analysis", KINDS)
@pytest.mark.parametrize(
    ("box", "filling", "expected"),
    [
        ([36, 41, -2, 2, 0, 3], {"fill": 0.5}, [20, 12, 6]),
        ([10, 20, -5.5, 4.5, 0, 1], {"mass": 40}, [5, 5, 2]),
        ([10, 14, -2, 2, -1, 3], {"sounding": 2}, [25, 16, 16]),
        ([10, 14, -2, 2, 3, 7], {"fill": 0.75}, [50, 32, 16]),
    ],
)
def test_how_much_of_a_tank_is_outside(analysis, box, filling, expected):
    assert amounts(warnings_of(analysis, tank=tank(box, **filling))) == pytest.approx(expected, rel=0.05)


def test_a_tank_between_two_hulls_is_outside():
    hull = {"body": [{"box": [40, 4, 6], "offset": [0, y, 0]} for y in (-6, 6)]}
    assert amounts(warnings_of("hydrostatics", hull=hull, tank=tank([10, 14, -2, 2, 0, 2]))) == [100, 32, 16]


def test_tanks_that_are_flush_or_on_deck_pass_in_silence(tmp_path):
    for box in ([0, 10, -5, 5, 0, 0.5], [38, 40, 0, 5, 0, 5], [10, 14, -2, 2, 5, 7]):
        assert not warnings_of("hydrostatics", tank=tank(box))
    whole = {"name": "T", "file": write_stl(tmp_path, build(sheerleg.Hull(ship=SHIP)).triangles), "density": 1}
    assert "outside" not in warnings_of("hydrostatics", hull={"ship": SHIP}, tank=[whole | {"fill": 0.1}])


@pytest.mark.parametrize(
    ("analysis", "keys", "message"),
    [
        ("stability", {"opening": [{"name": "o", "at": [20, 9, 6]}]}, "opening.o.at is 4 m outside her outline"),
        ("stability", {"opening": [{"name": "o", "at": [20, 3, 60]}]}, "opening.o.at is 55 m above the hull"),
        ("stability", {"deck_edge": [[0, 5, 5], [20, 5, 6.5]]}, "deck_edge.2 is 1.5 m off the hull"),
        ("stability", {"sinkage": {"bow": 0.1, "stern": 0, "stern_x": -20}}, "stern_x is 20 m beyond her ends"),
        ("stability", {"criteria": {"weather": {"area": 90, "centre": 1.5}}}, "centre is under water"),
        ("hydrostatics", {"draft_x": 70}, "draft_x is 30 m beyond her ends"),
        ("hydrostatics", {"vary": {"draft_x": [20, 70]}}, "draft_x is 30 m beyond her ends"),
        ("hydrostatics", {"weight": [*BARGE["weight"], {"name": "w", "mass": 1, "cog": [-20, 0, 2]}]}, "w.cog is 20 m"),
        ("mooring", {"line": LINE | {"fairlead": [50, 0, 5]}}, "line.fairlead is 10 m outside her outline"),
        ("mooring", {"deck_edge": [[43, 9, 5]]}, "deck_edge.1 is 5 m off the hull"),
    ],
)
def test_points_that_cannot_be(analysis, keys, message):
    assert message in warnings_of(analysis, **keys)


def test_points_that_can_be():
    assert not warnings_of("stability", opening=[{"name": "funnel", "at": [5, 1, 18]}], deck_edge=[[20, -5, 5]])
    assert not warnings_of("mooring", line=LINE | {"fairlead": [41, 0, 6]})


def test_a_draft_that_is_not_read_on_her_centreline():
    keys = {"hull": {"box": [40, 10, 5], "offset": [0, 5, 0]}, "weight": [], "draft": 2}
    assert "not on her centreline at y = 5" in warnings_of("hydrostatics", **keys, heel=5)
    assert not warnings_of("hydrostatics", **keys)


WEATHER = {"area": 90, "centre": 4, "bilge": "sharp", "keel_area": 5}


@pytest.mark.parametrize(
    ("analysis", "keys", "path"),
    [
        ("stability", {"gravity": 9.8}, "gravity"),
        ("stability", {"free_surface": "none"}, "free_surface"),
        ("stability", {"criteria": {"weather": WEATHER}}, "criteria.weather.keel_area"),
        ("stability", {"sinkage": {"bow": 0.1, "stern": 0.1, "bow_x": 30}}, "sinkage.bow_x"),
        ("stability", {"trim": 0, "draft_x": 3}, "draft_x"),
        ("hydrostatics", {"weight": [BARGE["weight"][0] | {"removable": True}]}, "weight.barge.removable"),
        ("hydrostatics", {"weight": [], "draft": 2, "draft_x": 3}, "draft_x"),
        ("hydrostatics", {"hull": {"body": [{"box": [40, 10, 5], "decimal": ","}]}}, "hull.body.1.decimal"),
        ("mooring", {"draft_x": 3}, "draft_x"),
        ("mooring", {"air_density": 1.3}, "air_density"),
        ("mooring", {"sea": {"depth": 10, "wave_period": 8}}, "sea.wave_period"),
        ("mooring", {"sea": WAVES | {"gamma": 2}}, "sea.gamma"),
        ("mooring", {"motion": {"duration": 2, "sections": 20}}, "motion.sections"),
        (
            "mooring",
            {"sea": WAVES | {"wave_force": "buoyancy"}, "motion": {"duration": 2, "relative": True}},
            "motion.relative",
        ),
    ],
)
def test_a_key_with_no_effect(analysis, keys, path):
    assert f"{path} has no effect" in warnings_of(analysis, **keys)


def test_a_varied_or_uncertain_input_gives_a_key_its_effect():
    calm = {"depth": 10, "wave_height": 0, "wave_period": 8}
    assert "no effect" not in warnings_of("mooring", {"sea.wave_height": [0, 1]}, sea=calm)
    held = {"weight": [], "draft": 2, "draft_x": 3, "trim": 0}
    assert "no effect" not in warnings_of("hydrostatics", {"trim": [0, 1]}, **held)
    assert "no effect" not in warnings_of("hydrostatics", **held, uncertainty={"range": {"trim": 1}})


def test_seeds_have_no_effect_only_if_the_user_varies_the_seed():
    sea = WAVES | {"spectrum": "jonswap", "seeds": 3}
    assert "no effect" not in warnings_of("mooring", sea=sea)
    assert "sea.seeds has no effect" in warnings_of("mooring", {"sea.seed": [4, 9]}, sea=sea)


def test_a_table_of_weights_may_be_shared_with_a_plan(tmp_path):
    (tmp_path / "weights.csv").write_text("name,mass,x,y,z,removable\nbarge,820,20,0,2,yes\n")
    assert not warnings_of("hydrostatics", weight=tmp_path / "weights.csv")


@pytest.mark.parametrize(
    "path",
    [*(ROOT / "runtime/sheerleg/_case/examples").glob("*.toml"), *CASES.glob("*.toml")],
    ids=lambda path: path.stem,
)
def test_no_bundled_case_has_a_key_with_no_effect(path):
    case = sheerleg.load(path)
    assert not unused_notes(case, case, case.vary or ())
