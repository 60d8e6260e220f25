"""Stability of boxes, against closed forms and a plain solver in two dimensions."""

import warnings

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, fsolve, minimize_scalar

import sheerleg
from meshes import box, box_corners, convex_part, rectangle_centroid, upward, write_stl
from sheerleg_kernels import criteria
from sheerleg_kernels.stability import wall_sided
from support import public_hull, quietly, ship_rotation

L, B, D = 40, 8, 5
TANK = {"name": "cargo", "box": [10, 30, -3, 3, 0.5, 3.5], "density": 0.9}
G = 9.80665


def run(draft=3.5, kg=2.5, tcg=0, lcg=L / 2, vary=None, **keys):
    """A box whose one weight would float it at `draft`. Warnings are left in the result's attributes."""
    weight = {"name": "ship", "mass": 1.025 * L * B * draft, "cog": [lcg, tcg, kg]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sheerleg.SheerlegWarning)
        return sheerleg.Stability(**{"hull": {"box": [L, B, D]}, "weight": [weight], **keys}).run(vary)


def plain_gz(heel, draft=3.5, kg=2.5, tcg=0, fill=0, tilt=0):
    solid, liquid = 1.025 * L * B * draft, 324 * fill
    centre = rectangle_centroid(-3, 3, 0.5, 3.5, fill, heel + tilt)[0] if fill else 0
    cog = (solid * np.array([tcg, kg]) + liquid * centre) / (solid + liquid)
    buoyancy = rectangle_centroid(-B / 2, B / 2, 0, D, (solid + liquid) / (1.025 * L * B * D), heel)[0]
    return (cog - buoyancy) @ [np.cos(np.radians(heel)), -np.sin(np.radians(heel))]


def immersion_angle(y, z, draft=3.5):
    return brentq(
        lambda heel: upward(heel, 0)[1:] @ [y, z] - rectangle_centroid(-B / 2, B / 2, 0, D, draft / D, heel)[1], 0, 89
    )


def area(gz, start, stop):
    return np.radians(quad(gz, start, stop, epsabs=1e-9, limit=200)[0])


def peak(gz, low, high):
    best = minimize_scalar(lambda heel: -gz(heel), bounds=(low, high), options={"xatol": 1e-7})
    return -best.fun, best.x


def status(result):
    return result["status"].attrs["flag_meanings"].split()[result["status"].item()]


def test_wall_sided_and_then_past_deck_immersion_in_closed_form():
    heels = np.arange(0, 91, 7.5)
    result, bm = run(draft=2.5, kg=2.5, heel=heels), B**2 / 30
    sin, cos = np.sin(np.radians(heels)), np.cos(np.radians(heels))
    # Half immersed, the deck edge and the bilge meet the water together, and she is then wall-sided on deck and bottom.
    with np.errstate(all="ignore"):
        beyond = cos * (B / 4 - D**2 / (6 * B) - D**2 / (12 * B) * (cos / sin) ** 2)
    upright = [wall_sided(heel, bm - 1.25, bm) for heel in heels]
    assert result["gz"].values == pytest.approx(np.where(heels < 32, upright, beyond), abs=1e-10)
    assert result["kn"].values == pytest.approx(result["gz"].values + 2.5 * sin, abs=1e-9)
    assert (result["gm"], result["deck_edge_angle"]) == pytest.approx((bm - 1.25, np.degrees(np.arctan(D / B))))


def test_every_heel_with_a_slack_tank_in_any_order():
    heels = np.random.default_rng(0).permutation(np.arange(-180, 181, 20))
    result = run(draft=3, tcg=0.1, heel=heels, tank=[TANK | {"fill": 0.4}])
    assert result["gz"].values == pytest.approx([plain_gz(heel, 3, tcg=0.1, fill=0.4) for heel in heels], abs=1e-9)


@pytest.mark.parametrize("side", [1, -1])
def test_features_are_exact_whatever_the_grid(side):
    def gz(heel):
        return plain_gz(heel, tcg=-0.05)

    result = run(tcg=-0.05 * side, heel=[0], opening=[{"name": "vent", "at": [9, 2.5, 5.3]}])
    rest, vanishing, flooding = brentq(gz, 0, 20), brentq(gz, 60, 120), immersion_angle(-2.5, 5.3)
    expected = {
        "side": side,
        "equilibrium_heel": side * rest,
        "vanishing_angle": vanishing,
        "range": vanishing - rest,
        **dict(zip(["gz_max", "gz_max_angle"], peak(gz, 20, 70), strict=True)),
        "deck_edge_angle": immersion_angle(-4, 5),
        "downflooding_angle": flooding,
        "area": area(gz, rest, vanishing),
        "area_30": area(gz, 0, 30),
        "area_40": area(gz, 0, flooding),
        "area_30_40": area(gz, 30, flooding),
    }
    assert 30 < flooding < 40
    assert {name: result[name].item() for name in expected} == pytest.approx(expected, rel=1e-6)


def test_free_and_fixed_trim_against_qhull():
    corners, cog, volume = box_corners(0, L, -4, 4, 0, D), np.array([18, 0, 2.5]), L * B * 3.5

    def arm(heel, trim):
        up = upward(heel, trim)
        low, high = np.percentile(corners @ up, [0, 100]) + [0.1, -0.1]
        level = brentq(lambda level: convex_part(corners, up, level)[0] - volume, low, high, xtol=1e-13)
        return ship_rotation(heel, trim).apply(cog - convex_part(corners, up, level)[1])

    free, fixed = run(lcg=18, heel=[15, 45]), run(lcg=18, heel=[15, 45], trim=-1)
    for heel in (15, 45):
        (trim,) = fsolve(lambda trim, heel=heel: arm(heel, trim[0])[0], [-3], xtol=1e-11)
        assert [free[name].sel(heel=heel) for name in ("heeled_trim", "gz")] == pytest.approx(
            [trim, arm(heel, trim)[1]]
        )
        assert fixed["gz"].sel(heel=heel) == pytest.approx(arm(heel, -1)[1])
    fine = run(lcg=18, heel="0:30:0.01")
    assert fine["area_30"] == pytest.approx(np.radians(fine["gz"].integrate("heel").item()), rel=1e-5)


def test_three_ways_with_a_free_surface():
    result = run(
        draft=3, heel=[10, 50], tank=[TANK | {"fill": 0.5}], vary={"free_surface": ["none", "second-moment", "exact"]}
    )
    mass = 984 + 162
    kg, gg0, draft = (984 * 2.5 + 162 * 1.25) / mass, 0.9 * 20 * 6**3 / 12 / mass, mass / 328
    gm = draft / 2 + B**2 / 12 / draft - kg
    np.testing.assert_allclose(
        [result[name] for name in ("displacement", "kg", "gg0", "gm_solid")], np.outer([mass, kg, gg0, gm], [1, 1, 1])
    )
    assert result["gm"].values == pytest.approx([gm, gm - gg0, gm - gg0])
    expected = [[plain_gz(heel, draft, height) for heel in (10, 50)] for height in (kg, kg + gg0)]
    np.testing.assert_allclose(result["gz"], [*expected, [plain_gz(heel, 3, fill=0.5) for heel in (10, 50)]])


@pytest.mark.parametrize("filling", [{"fill": 0}, {"fill": 1}, {"mass": 324}, {"sounding": 3}, {"sounding": 0}])
def test_empty_and_full_tanks_have_no_free_surface(filling):
    result = run(draft=3, tank=[TANK | filling], vary={"free_surface": "none,second-moment,exact"})
    assert result["displacement"].values == pytest.approx([984 + 324 * any(filling.values())] * 3)
    assert result["gg0"].values == pytest.approx([0, 0, 0], abs=1e-12)
    np.testing.assert_allclose(result["gz"], [result["gz"][0]] * 3, atol=1e-10)


def test_a_tank_is_the_same_by_fraction_sounding_mass_or_mesh(tmp_path):
    mesh = {
        "name": "cargo",
        "file": write_stl(tmp_path, box((0, -3, 0), (20, 3, 3), 2)),
        "offset": [10, 0, 0.5],
        "density": 0.9,
    }
    for tank in (TANK | {"sounding": 1.2}, TANK | {"mass": 129.6}, mesh | {"fill": 0.4}):
        assert run(draft=3, heel=[35], tank=[tank])["gz"].item() == pytest.approx(plain_gz(35, 3, fill=0.4))


def test_loll():
    bm = B**2 / 12 / 2.5
    result = run(draft=2.5, kg=1.25 + bm + 0.05)
    assert (result["gm"], status(result)) == (pytest.approx(-0.05), "loll")
    assert result["equilibrium_heel"] == pytest.approx(np.degrees(np.arctan(np.sqrt(0.1 / bm))))


def test_no_range_of_stability():
    result = run(kg=4.5)
    assert (status(result), result["equilibrium_heel"]) == ("capsized", 180)
    assert np.isnan([result[name] for name in ("gz_max", "range", "area")]).all()


def test_a_ship_that_rights_herself():
    assert run(draft=4.5, kg=0.5)["range"] == 180


def test_an_overloaded_ship_is_refused():
    with pytest.raises(sheerleg.NoEquilibriumError, match=r"weighs 1800.0 t, and the whole hull displaces 1640.0 t"):
        run(draft=4.5, tank=[TANK | {"fill": 1}])
    with pytest.raises(sheerleg.NoEquilibriumError, match="too heavy"):
        run(draft=4.9, sinkage={"bow": 0.3, "stern": 0.3})
    swept = run(turn={"speed": 1, "radius": 50}, criteria={}, vary={"weight.ship.mass": [1000, 1700]})
    assert all(np.isnan(swept[name][1]).all() for name in swept if name != "status")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tank": [TANK | {"mass": 330}]}, "tank.cargo: given 330 t, but it holds 324 t"),
        ({"tank": [TANK | {"sounding": 3.1}]}, "3 m deep"),
        ({"tank": [TANK | {"fill": 60}]}, "fill: expected at most 1"),
        ({"tank": [TANK]}, "exactly one of fill, sounding, ullage, mass"),
        ({"heel": "0:200:10"}, "-180 to 180"),
        ({"vary": {"free_surface": "exakt"}}, "expected some of exact"),
    ],
)
def test_a_wrong_case(keys, message):
    with pytest.raises(sheerleg.InputError, match=message):
        run(**keys)


def test_tanks_out_of_place_are_warned_of():
    tanks = [TANK | {"fill": 0.1}, TANK | {"name": "wing", "box": [29, 45, 0, 4, 0, 2], "fill": 0.1}]
    notes = run(draft=2, tank=tanks).attrs["warnings"]
    assert "tank wing reaches outside the hull" in notes
    assert "cargo and wing overlap" in notes


def test_a_deck_that_we_closed_is_an_opening(tmp_path):
    open_box = box()[~(box()[..., 2] == 5).all(axis=1)]
    result = run(hull={"file": write_stl(tmp_path, open_box)})
    assert (status(result), result["downflooding_angle"]) == ("deck_wet", pytest.approx(immersion_angle(-4, 5)))


def test_level_sinkage_gives_the_curve_of_the_deeper_box():
    result = run(heel=[10, 30], sinkage={"bow": 0.4, "stern": 0.4})
    assert result["gz"].values == pytest.approx([plain_gz(heel, 3.9) for heel in (10, 30)])
    assert result["displacement"] == pytest.approx(328 * 3.5)


@pytest.mark.parametrize(("bow", "stern"), [(0.5, 0.1), (0.2, -0.2)])
def test_sinkage_is_read_at_the_given_marks(bow, stern):
    result = run(
        heel=[0], sinkage={"bow": bow, "stern": stern, "bow_x": 30, "stern_x": 10}, tank=[TANK | {"fill": 0.2}]
    )
    assert result["draft"] == pytest.approx(3.5 + 64.8 / 328 + (bow + stern) / 2)
    assert np.tan(np.radians(result["heeled_trim"].item())) == pytest.approx(0.02)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("free_surface", ["exact", "second-moment", "none"])
def test_a_turn_counts_the_liquids_tilt_once(free_surface, side):
    mass = 984 + 162
    kg, gg0, draft, tcg = (984 * 2.8 + 162 * 1.25) / mass, 0.9 * 20 * 6**3 / 12 / mass, mass / 328, -0.01
    gg0 *= free_surface != "none"

    def net(heel, speed=6):
        slope = speed**2 / (G * 60)
        if free_surface == "exact":
            return plain_gz(heel, 3, 2.8, tcg, 0.5, np.degrees(np.arctan(slope))) - slope * (kg - draft / 2)
        return plain_gz(heel, draft, kg + gg0, tcg * 984 / mass) - slope * (kg - draft / 2 + gg0)

    turn = {"speed": 6, "radius": 60}
    result = run(
        3, 2.8, side * tcg, heel=[20 * side], tank=[TANK | {"fill": 0.5}], turn=turn, free_surface=free_surface
    )
    slope = 36 / (G * 60)
    assert (result["turning_lever"], result["liquid_lever"]) == pytest.approx(
        (slope * (kg - draft / 2), slope * gg0), abs=1e-9
    )
    assert result["turn_heel"] == pytest.approx(brentq(net, 0, 25))
    assert side * (result["gz"] - result["heeling_lever"]).item() == pytest.approx(net(20))
    assert result["turn_margin"] == pytest.approx(peak(net, 20, 60)[0])
    assert peak(lambda heel: net(heel, result["safe_speed"].item()), 20, 60)[0] == pytest.approx(0, abs=1e-7)


def test_past_the_safe_speed_she_capsizes():
    safe = run(kg=3, turn={"speed": 1, "radius": 40})["safe_speed"].item()
    assert status(run(kg=3, turn={"speed": 0.999 * safe, "radius": 40})) == "ok"
    result = run(kg=3, turn={"speed": 1.001 * safe, "radius": 40})
    assert (status(result), np.isnan(result["turn_heel"]), result["turn_margin"] < 0) == (
        "capsizes_in_turn",
        True,
        True,
    )


def test_a_narrow_first_peak_is_not_missed():
    # Almost awash, with a narrow trunk that takes over at larger angles.
    hull = {"body": [{"box": [L, B, 3.55]}, {"box": [L, 5, 4], "offset": [0, 0, 3.55]}]}
    fine = run(kg=2.65, hull=hull, heel="0:6:0.005")["gz"].values
    first = fine[np.flatnonzero(np.diff(fine) < 0)[0]]
    slope = (first + 1e-3) / (2.65 - 1.75)
    result = run(kg=2.65, hull=hull, turn={"speed": np.sqrt(slope * G * 50), "radius": 50})
    assert result["turn_margin"] == pytest.approx(-1e-3, abs=1e-6)
    assert (status(result), result["turn_heel"] > 6) == ("lurches_in_turn", True)


WEATHER = {"area": 250, "centre": 7, "bilge": "sharp"}
VENT = [{"name": "vent", "at": [20, 1.5, 5.2]}]


def test_criteria_worked_by_hand():
    result = run(opening=VENT, criteria={"weather": WEATHER, "service_speed": "14 kn"})
    gm, flooding = 1.75 + B**2 / 42 - 2.5, immersion_angle(-1.5, 5.2)
    steady = 504 * 250 * (7 - 1.75) / (1000 * 9.81 * 1148)
    period = 2 * (0.373 + 0.023 * 8 / 3.5 - 0.043 * 0.4) * 8 / np.sqrt(gm)
    roll = 109 * 0.7 * np.sqrt((0.73 - 0.6 / 3.5) * np.interp(period, [7, 8], [0.098, 0.093]))
    turning = 0.2 * (14 * 1852 / 3600) ** 2 / 40 * 0.75 / 9.81
    wind, gust, turn = (brentq(lambda heel, y=y: plain_gz(heel) - y, 0, 30) for y in (steady, 1.5 * steady, turning))
    a = -area(lambda heel: plain_gz(heel) - 1.5 * steady, wind - roll, gust)
    b = area(lambda heel: plain_gz(heel) - 1.5 * steady, gust, min(50, flooding))
    assert 7 < period < 8
    assert result["required"].values == pytest.approx([0.055, 0.09, 0.03, 0.2, 25, 0.15, 16, a, 10])
    areas = [area(plain_gz, *span) for span in [(0, 30), (0, 40), (30, 40)]]
    best, at = peak(plain_gz, 20, 70)
    assert result["actual"].values == pytest.approx(
        [*areas, best if at < flooding else plain_gz(flooding), at, gm, wind, b, turn]
    )
    signs = np.array([1, 1, 1, 1, 1, 1, -1, 1, -1])
    assert result["margin"].values == pytest.approx(signs * (result["actual"] - result["required"]).values)
    assert status(result) == "ok"


def test_the_roll_angle_between_the_rows_of_each_table():
    roll, period = criteria.roll_to_windward(100, 16.5, 6, 0.525, 0.5, 0.9, 37.125, 0)
    assert period == pytest.approx(2 * (0.373 + 0.023 * 2.75 - 0.043) * 16.5 / np.sqrt(0.9))
    assert roll == pytest.approx(109 * 0.835 * 0.94 * 0.855 * np.sqrt(0.78 * (0.065 - 0.006 * (period - 12))))


def test_failed_criteria_are_named_even_beside_another_fault():
    notes = run(kg=3.3, criteria={}).attrs["warnings"]
    assert "criteria that are not met: area_30" in notes
    assert "angle of loll" in notes
    assert "no [[opening]]" in notes
    early = run(criteria={}, opening=[{"name": "door", "at": [20, 4, 4.5]}])
    assert "area_30_40, gz_30" in early.attrs["warnings"]


def test_the_limiting_kg_is_where_the_first_criterion_fails():
    drafts = np.array([2.5, 3, 3.5])
    rules = {"weather": WEATHER, "limiting_kg": True}
    limits = run(opening=VENT, criteria=rules, vary={"weight.ship.mass": 328 * drafts})["limiting_kg"].values
    for draft, limit in zip(drafts, limits, strict=True):
        passes = [
            (run(draft, limit + step, opening=VENT, criteria=rules)["margin"] >= 0).all() for step in (-1e-5, 1e-5)
        ]
        assert passes == [True, False]

    # For a symmetric box each area falls by KG times a known factor, so the general criteria can be solved directly.
    room = [
        (area(plain_gz, a, b) - least) / -np.diff(np.cos(np.radians([a, b])))[0]
        for a, b, least in [(0, 30, 0.055), (0, 40, 0.09), (30, 40, 0.03)]
    ]
    lever = brentq(lambda kg: peak(lambda heel: plain_gz(heel, kg=kg), 30, 70)[0] - 0.2, 2.5, 3.3)
    assert run(criteria={"limiting_kg": True})["limiting_kg"] == pytest.approx(min(2.5 + min(room), lever), abs=1e-5)


def test_results_do_not_depend_on_the_threads():
    case, vary = sheerleg.example("coaster-criteria"), {"tank.fuel.fill": "0:1:0.125"}
    assert case.run(vary, threads=1).equals(case.run(vary, threads=3))


def test_the_plot_shows_the_levers_and_areas():
    legend = sheerleg.plot(sheerleg.example("coaster-criteria").run()).legends[0]
    assert {"area to 30°", "30° to 40°", "gust", "a", "b"} <= {text.get_text().split(":")[0] for text in legend.texts}
    three = quietly(sheerleg.example("chemical-tanker"), {"free_surface": "none,second-moment,exact"})
    assert len(sheerleg.plot(three).legends[0].texts) == 4


def test_dtmb_against_ghs_and_navaltoolbox():
    weight = [{"name": "ship", "mass": 8635, "cog": [71.67, 0, 7.555]}]
    gz = run(hull={"file": public_hull("dtmb5415.stl")}, weight=weight, heel="10:60:10")["gz"].values
    assert gz == pytest.approx([0.339, 0.674, 0.993, 1.077, 0.924, 0.625], abs=0.025)  # Ariffin (2017), off a figure
    assert gz == pytest.approx([0.3246, 0.6521, 0.9713, 1.0592, 0.9107, 0.6128], abs=0.002)
