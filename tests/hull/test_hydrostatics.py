"""Hydrostatics against closed forms, a plain solver, and published values."""

import numpy as np
import pytest
import trimesh
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

import sheerleg
from meshes import box, box_corners, convex_part, hydrostatics, upward, write_stl
from sheerleg._geometry.immerse import immerse
from sheerleg._statics.vessel import vessel_of
from sheerleg._sweep.jit import compiled
from sheerleg_kernels import clipping
from support import public_hull, ship_rotation

BOX = {"box": [40, 8, 5]}
WIGLEY = {"wigley": {"length": 100, "breadth": 10, "draft": 6.25, "depth": 10}}


def check(result, rel=1e-11, **expected):
    assert {name: result[name].item() for name in expected} == pytest.approx(expected, rel=rel, abs=1e-9)


def status(result):
    return result["status"].attrs["flag_meanings"].split()[result["status"].item()]


def test_box():
    L, B, T = 40, 8, 2
    result = hydrostatics(BOX, draft=T, density=1.01)
    check(result, volume=L * B * T, displacement=1.01 * L * B * T, lcb=20, tcb=0, vcb=1, lcf=20, lwl=L, bwl=B)
    check(
        result, bm=B**2 / 12 / T, bml=L**2 / 12 / T, km=1 + B**2 / 12 / T, kml=1 + L**2 / 12 / T, cb=1, cp=1, cm=1, cw=1
    )
    check(result, waterplane_area=L * B, wetted_area=L * B + 2 * T * (L + B), tpc=3.232, mct=1.01 * B * L**2 / 1200)


def test_box_heeled_and_trimmed_has_the_ship_frames_signs():
    tan = np.tan(np.radians(10))
    check(
        hydrostatics(BOX, draft=2, heel=10),
        volume=640,
        tcb=-64 / 24 * tan,
        vcb=1 + 64 / 48 * tan**2,
        cm=16 / (8 * (2 + 4 * tan)),
    )
    tan = np.tan(np.radians(2))
    check(hydrostatics(BOX, draft=2, trim=2), volume=640, lcb=20 + 1600 / 24 * tan)
    check(hydrostatics(BOX, draft=2, trim=2, draft_x=0), volume=320 * (2 + 20 * tan))


@pytest.mark.parametrize("order", [1, -1])
def test_wedge(order):
    result = hydrostatics({"profile": [(0, 0), (30, 6), (0, 6)][::order], "breadth": 7}, draft=4)
    wetted = 80 + 28 + 7 * np.hypot(20, 4)
    check(result, volume=280, lcb=20 / 3, vcb=8 / 3, lcf=10, bm=20 * 343 / 12 / 280, wetted_area=wetted)


def test_a_profile_with_a_notch():
    profile = [(0, 0), (10, 0), (10, 3), (20, 3), (20, 0), (30, 0), (30, 5), (0, 5)]
    check(hydrostatics({"profile": profile, "breadth": 4}, draft=4), volume=360, wetted_area=180 + 4 * 44)


def test_wigley():
    L, B, T = 100, 10, 6.25
    result = hydrostatics(WIGLEY, draft=T)
    check(
        result, rel=4e-4, volume=4 / 9 * L * B * T, vcb=5 / 8 * T, lcb=50, bm=3 * B**2 / 35 / T, bml=3 * L**2 / 40 / T
    )
    check(result, rel=4e-4, cb=4 / 9, cp=2 / 3, cm=2 / 3, cw=2 / 3, wetted_area=0.1487906 * L**2)


def test_a_sphere_converges_at_second_order(tmp_path):
    errors = []
    for splits in (2, 3, 4):
        path = write_stl(tmp_path, trimesh.creation.icosphere(splits, radius=5).triangles, f"{splits}.stl")
        result = hydrostatics(path, draft=-2 / np.cos(np.radians(25)), heel=25)
        errors.append([1 - result["volume"] / (np.pi * 9 * 4), 1 - result["wetted_area"] / (2 * np.pi * 5 * 3)])
    assert np.array(errors[:-1]) / errors[1:] == pytest.approx(np.full((2, 2), 4), rel=0.15)
    assert max(errors[-1]) < 0.006


@pytest.mark.parametrize(("block", "waterplane"), [(0.5, None), (0.69, 0.85), (0.85, None)])
def test_the_ship_form_has_the_coefficients_that_it_is_given(block, waterplane):
    form = {"length": 44, "breadth": 8, "draft": 3, "depth": 3.5, "block": block, "waterplane": waterplane}
    result = hydrostatics({"ship": form | {"poop": [9, 2], "forecastle": [5, 2]}}, draft=3)
    check(result, rel=1e-9, volume=block * 44 * 8 * 3, waterplane_area=(waterplane or (1 + 2 * block) / 3) * 44 * 8)


@pytest.mark.parametrize("seed", range(5))
def test_any_attitude_of_a_convex_body_against_qhull(seed, tmp_path):
    rng = np.random.default_rng(seed)
    mesh = trimesh.PointCloud(rng.normal(size=(80, 3)) * [20, 5, 4] + [7, 1, 3]).convex_hull
    path = write_stl(tmp_path, mesh.subdivide().triangles)
    for heel, trim, draft in rng.uniform([-180, -80, 0], [180, 80, 6], (6, 3)):
        up, turn = upward(heel, trim), ship_rotation(heel, trim)
        volume, centre, area, rim = convex_part(mesh.vertices, up, up @ [5, 0, draft])
        plan = turn.apply(rim)[:, :2]
        waterplane = ConvexHull(plan).volume
        result = hydrostatics(path, draft=draft, heel=heel, trim=trim, draft_x=5)
        check(result, rel=1e-9, volume=volume, **dict(zip(["lcb", "tcb", "vcb"], centre, strict=True)))
        check(result, rel=1e-9, waterplane_area=waterplane, wetted_area=area - waterplane, lwl=np.ptp(plan[:, 0]))


@compiled
def immersed(bvh, rotation, level):
    return immerse(bvh, 0, rotation, level)


@pytest.mark.parametrize("attitude", [(0.5, 0, 0), (-1, 37, 4), (1, -140, -25)])
def test_derivatives_against_differences(attitude):
    ship = vessel_of(sheerleg.example("coaster-afloat")).for_one_thread()

    def wet(level, heel, trim):
        return immersed(ship.bvh, clipping.rotation(heel, trim), float(level))

    at = wet(*attitude)
    rates = np.reshape(clipping.immersion_rates(attitude[2], attitude[0], *at.moment, *at.waterplane), (3, 4))
    for rate, step in zip(rates, np.diag([1e-6, np.degrees(1e-6), np.degrees(1e-6)]), strict=True):
        up, down = (np.array([one.volume, *one.moment]) for one in (wet(*attitude + step), wet(*attitude - step)))
        assert rate == pytest.approx((up - down) / 2e-6, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_rigid_motion_of_hull_and_water_changes_nothing(seed, tmp_path):
    rng = np.random.default_rng(seed)
    triangles = np.concatenate([box(splits=1), box((5, 9, 1), (30, 12, 7))])
    before = hydrostatics(write_stl(tmp_path, triangles), draft=2, heel=9, trim=1, draft_x=0)
    turn, shift = Rotation.random(rng=rng), rng.uniform(-50, 50, 3)
    up, mark = turn.apply(upward(9, 1)), turn.apply([0, 0, 2]) + shift
    heel, trim = np.degrees([np.arctan2(up[1], up[2]), -np.arcsin(up[0])])
    moved = write_stl(tmp_path, (turn.apply(triangles.reshape(-1, 3)) + shift).reshape(-1, 3, 3), "moved.stl")
    after = hydrostatics(moved, draft=up @ mark / up[2], heel=heel, trim=trim, draft_x=0)
    centre = turn.apply([before[name] for name in ("lcb", "tcb", "vcb")]) + shift
    check(after, rel=1e-9, lcb=centre[0], tcb=centre[1], vcb=centre[2])
    check(after, rel=1e-9, **{name: before[name].item() for name in ("volume", "wetted_area", "waterplane_area")})
    assert after["bm"] + after["bml"] == pytest.approx((before["bm"] + before["bml"]).item())


def test_a_waterline_through_vertices_and_along_the_deck(tmp_path):
    path = write_stl(tmp_path, box(splits=2))
    for draft in (1.25, 2.5, 5):
        check(hydrostatics(path, draft=draft), volume=320 * draft, waterplane_area=320, wetted_area=320 + 96 * draft)
    through_edges = hydrostatics(path, draft=2.5, heel=np.degrees(np.arctan(5 / 8)))
    check(through_edges, volume=800, tcb=-4 / 3, waterplane_area=40 * np.hypot(8, 5))
    check(hydrostatics({"box": [40, 8, 0.1], "scale": 3, "offset": [0, 0, 0.7]}, draft=1), waterplane_area=2880)


def test_dry_and_submerged():
    for draft in (0, -3):
        dry = hydrostatics(BOX, draft=draft)
        check(dry, volume=0, wetted_area=0, waterplane_area=0)
        assert (status(dry), np.isnan(dry["vcb"]), np.isnan(dry["km"])) == ("dry", True, True)
    ridge = {"profile": [(0, 0), (30, 0), (11.3, 6.1)], "breadth": 7}
    for sunk, volume, vcb in [
        (hydrostatics(BOX, draft=50, heel=20), 1600, 2.5),
        (hydrostatics(ridge, draft=6.1), 640.5, 6.1 / 3),
    ]:
        check(sunk, volume=volume, vcb=vcb, km=vcb, waterplane_area=0)
        assert (status(sunk), np.isnan(sunk["lcf"])) == ("submerged", True)


def test_on_her_side_on_end_and_upside_down():
    check(hydrostatics(BOX, draft=1, heel=90), volume=800, tcb=-2, vcb=2.5, waterplane_area=200, bm=25 / 48)
    check(hydrostatics(BOX, draft=1, heel=180), volume=1280, vcb=3, waterplane_area=320)
    check(hydrostatics(BOX, draft=1, trim=90, draft_x=30), volume=400, lcb=35)


@pytest.mark.parametrize(
    "hull",
    [
        {"body": [{"box": [30, 2, 4], "offset": [0, y, 0]} for y in (-5, 5)]},
        {"box": [30, 2, 4], "offset": [0, 5, 0], "mirror": True},
    ],
)
def test_catamaran(hull):
    result = hydrostatics(hull, draft=1.5)
    check(result, volume=180, tcb=0, bm=2 * (30 * 8 / 12 + 60 * 25) / 180, bwl=12, wetted_area=2 * (60 + 96))
    assert result.attrs["warnings"] == ""


def test_far_from_the_origin():
    result = hydrostatics(BOX | {"offset": [4e6, 7e5, 1e4]}, draft=1e4 + 2)
    check(result, rel=1e-12, volume=640, lcb=4e6 + 20, bm=64 / 24, bml=1600 / 24)


def test_a_sweep_over_hull_and_attitude_in_any_order():
    vary = {"draft": [1, 2, 3], "hull.box.y": [6, 8], "density": [1, 1.025], "hull.box.x": [10, 20, 30]}
    result = hydrostatics(BOX, vary, draft=1)
    assert result["displacement"].dims == tuple(vary)
    np.testing.assert_allclose(result["displacement"], np.einsum("i,j,k,l", *vary.values()))


def test_published_values():
    # Second-hand: SIMMAN for DTMB 5415, el Moctar et al. (2012) for the DTC, and the Tokyo 2015 workshop for the KCS.
    dtmb = hydrostatics(public_hull("dtmb5415.stl"), draft=6.15)
    check(dtmb, rel=5e-3, volume=8424)
    assert dtmb["km"] - 7.555 == pytest.approx(1.95, abs=0.025)
    check(hydrostatics(public_hull("dtc.stl.gz"), draft=0.244), rel=2e-3, volume=0.827, wetted_area=6.243)
    kcs = hydrostatics({"file": public_hull("kcs.stl"), "axes": "x,-y,-z"}, draft=10.8)
    check(kcs, rel=1e-3, volume=52030, lcb=115 - 0.0148 * 230)
    check(hydrostatics({"file": public_hull("wigley.stl"), "scale": 100}, draft=0), rel=4e-3, volume=2777.8)


def afloat(mass, cog, hull=BOX, **keys):
    return hydrostatics(hull, weight=[{"name": "ship", "mass": mass, "cog": cog}], **keys)


def test_a_box_floats_at_the_wall_sided_angles():
    check(afloat(656, [20, 0, 2]), draft=2, heel=0, trim=0, gm=1 + 64 / 24 - 2, gml=1 + 1600 / 24 - 2)
    tan = np.tan(np.radians(12))
    check(afloat(656, [20, -tan * (5 / 3 + 4 / 3 * tan**2), 2]), rel=1e-9, draft=2, heel=12, trim=0)
    tan = np.tan(np.radians(-3))
    check(afloat(656, [20 + tan * (197 / 3 + 100 / 3 * tan**2), 0, 2]), rel=1e-9, draft=2, heel=0, trim=-3)


@pytest.mark.parametrize("gm", [-0.2, -1e-3])
def test_negative_gm_gives_the_angle_of_loll(gm):
    result = afloat(656, [20, 0, 11 / 3 - gm])
    check(result, rel=1e-8, heel=np.degrees(np.arctan(np.sqrt(-2 * gm / (8 / 3)))))
    assert status(result) == "loll"
    assert result["gm"] > 0


def test_a_top_heavy_box_turns_over():
    result = afloat(656, [20, 0, 6])
    check(result, heel=180, draft=3)
    assert status(result) == "capsized"


def test_random_loadings_balance_and_are_stable():
    rng, corners = np.random.default_rng(0), box_corners(0, 40, -4, 4, 0, 5)
    for mass, *cog in rng.uniform([5, 8, -2, 0], [1635, 32, 2, 5], (150, 4)):
        result = afloat(mass, cog)
        up = upward(result["heel"].item(), result["trim"].item())
        volume, centre, *_ = convex_part(corners, up, up @ [20, 0, result["draft"].item()])
        assert 1.025 * volume == pytest.approx(mass, rel=1e-9)
        assert np.cross(centre - cog, up) == pytest.approx([0, 0, 0], abs=1e-8)
        assert min(result["gm"], result["gml"]) > 0


def test_too_heavy_to_float():
    with pytest.raises(sheerleg.NoEquilibriumError, match=r"weighs 1700.0 t, and the whole hull displaces 1640.0 t"):
        afloat(1700, [20, 0, 2])
    result = afloat(1, [20, 0, 2], vary={"weight.ship.mass": [656, 1700]})
    np.testing.assert_allclose(result["draft"], [2, np.nan])
    assert "too_heavy" in result.attrs["warnings"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "draft: missing"),
        ({"draft": 1, "weight": [{"name": "a", "mass": 1, "cog": [0, 0, 0]}]}, "one or the other"),
        ({"draft": 1, "density": 1025}, "density: expected at most"),
        ({"draft": 1, "hull": {"box": [1, 1, 1], "file": "a.stl"}}, "found file and box"),
        ({"draft": 1, "hull": {"box": [1, 0, 1]}}, "more than 0"),
        ({"draft": 1, "hull": BOX | {"axes": "x,x,z"}}, "forward, to port and up"),
        ({"draft": 1, "hull": BOX | {"mirror": True}}, "needs a half"),
        ({"draft": 1, "hull": {"profile": [(0, 0), (9, 4), (9, 0), (0, 5)], "breadth": 1}}, "crosses itself"),
    ],
)
def test_a_wrong_case(keys, message):
    with pytest.raises(sheerleg.InputError, match=message):
        hydrostatics(**{"hull": BOX, **keys})


@pytest.mark.parametrize(
    ("breadth", "plan_area", "girth"),
    [
        ([[12, 10], [12, 16]], 120 + 16 * 28, 80 + 32),
        ([[30, 16], [40, 0]], 16 * 35, 60 + 16 + 2 * np.hypot(10, 8)),
        ([[-10, 4], [50, 16]], 400, 6 + 14 + 2 * np.hypot(40, 4)),
        ([[10, 8], [10, 0], [20, 0], [20, 8]], 240, 60 + 32),
    ],
)
def test_a_profile_whose_breadth_changes(breadth, plan_area, girth):
    hull = {"profile": [[0, 0], [0, 5], [25, 5], [25, 3], [40, 3], [40, 0]], "breadth": breadth}
    result = sheerleg.Hydrostatics(hull=hull, draft=2).run()
    found = [result[name].item() for name in ("volume", "waterplane_area", "wetted_area", "tcb")]
    assert found == pytest.approx([2 * plan_area, plan_area, plan_area + 2 * girth, 0])
