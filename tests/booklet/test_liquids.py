"""Free-surface moments, and tanks from sounding tables."""

import tomllib

import numpy as np
import pytest

import sheerleg
from sheerleg import InputError
from support import meaning, quietly

BOX = {"box": [100, 20, 10]}
# At 5 m of draft, KM is this.
KM = 2.5 + 400 / 60


def weights(kg=6, fsm=2050):
    return [
        {"name": "barge", "mass": 10000, "cog": [50, 0, kg]},
        {"name": "fuel", "mass": 250, "cog": [50, 0, kg], "fsm": fsm},
    ]


def test_a_free_surface_moment_takes_its_share_of_gm():
    assert sheerleg.Hydrostatics(hull=BOX, weight=weights()).run()["gm"].item() == pytest.approx(KM - 6.2)
    result = sheerleg.Stability(hull=BOX, weight=weights(), heel=[10]).run({"free_surface": ["exact", "none"]})
    assert result["gm"].values == pytest.approx([KM - 6.2, KM - 6])
    assert [result[key].values[0] for key in ("kg", "gm_solid", "gg0")] == pytest.approx([6, KM - 6, 0.2])
    assert np.diff(result["gz"].values[:, 0]) == pytest.approx(0.2 * np.sin(np.radians(10)))


def test_it_goes_with_the_last_of_its_weight():
    steps = [{"move": {"name": "fuel", "by": [0, 0, 0]}}, {"remove": {"name": "fuel", "mass": 125}}, {"remove": "fuel"}]
    result = sheerleg.Grounding(hull=BOX, weight=weights(), aground={"draft": 4.5, "friction": 1}, step=steps).run()
    mass = np.array([10250, 10250, 10125, 10000])
    expected = mass / 4100 + 400 * 2050 / (12 * mass) - 6 - np.array([2050, 2050, 2050, 0]) / mass
    assert result["gm_afloat"].values == pytest.approx(expected)
    assert result["cog"].values[2] == pytest.approx(6)


@pytest.mark.parametrize("filling", [False, True])
def test_she_is_judged_with_all_of_it_and_almost_none_of_the_liquid(filling):
    # Low ballast gains more GM than its free surface loses, but not with its first tonne.
    ship = {"name": "barge", "mass": 10250, "cog": [50, 0, 9]}
    ballast = {"name": "ballast", "mass": 1000, "cog": [50, 0, 0.5], "fsm": 2500}
    keys = (
        {"weight": [ship], "step": [{"add": ballast}]}
        if filling
        else {"weight": [ship, ballast], "step": [{"remove": "ballast"}]}
    )
    blocks = [{"name": f"{x}, {y}", "at": [x, y, 0]} for x in (10, 90) for y in (-5, 5)]
    result = quietly(sheerleg.Grounding(hull=BOX, aground={"draft": 4.9, "friction": 1}, contact=blocks, **keys))
    assert (result["gm_afloat"] > 0).all()
    assert meaning(result) == "unstable_afloat"


def vee(heights, digits=9):
    """A tank 20 m long, with a V that is 8 m broad at its top, 4 m up."""
    rows = [
        {
            "sounding": h,
            "volume": 20 * h**2,
            "lcg": 30,
            "tcg": 2,
            "vcg": 1 + 2 * h / 3,
            "inertia": 20 * (2 * h) ** 3 / 12,
        }
        for h in heights
    ]
    return [{key: round(float(value), digits) for key, value in row.items()} for row in rows]


def afloat(tank):
    weight = [{"name": "barge", "mass": 4000, "cog": [50, 0, 6]}]
    return sheerleg.Stability(hull=BOX, weight=weight, tank=[{"name": "t", "density": 0.9} | tank], heel=[0, 5, 15])


@pytest.mark.parametrize(("count", "digits"), [(9, 9), (41, 2), (401, 2)])
def test_a_sounding_table_gives_its_mass_centre_and_free_surface(count, digits):
    heights = np.array([1.0, 2, 3])
    case = afloat({"soundings": {"row": vee(np.linspace(0, 4, count), digits)}, "sounding": 1})
    result, liquid = case.run({"tank.t.sounding": heights}), 0.9 * 20 * heights**2
    mass = 4000 + liquid
    assert result["displacement"].values == pytest.approx(mass)
    assert result["kg"].values == pytest.approx((24000 + liquid * (1 + 2 * heights / 3)) / mass, abs=3e-4)
    assert result["gg0"].values == pytest.approx(0.9 * 20 * (2 * heights) ** 3 / 12 / mass, rel=0.03, abs=1e-3)
    assert result["gz"].values[:, 0] == pytest.approx(2 * liquid / mass, rel=1e-3)


@pytest.mark.parametrize(
    ("table", "filling"),
    [
        (
            {"row": [{"sounding": h, "volume": 160 * h} for h in (0, 4)], "floor": [30, 2, 1], "breadth": 8},
            {"sounding": 2.5},
        ),
        (
            {"row": [{"ullage": 4.7 - h, "volume": 160 * h} for h in (4, 1, 0)], "floor": [30, 2, 1], "breadth": 8},
            {"ullage": 2.2},
        ),
        (
            {
                "row": [
                    {
                        "sounding": h - 0.2,
                        "volume": 160 * h,
                        "lcg": 30,
                        "tcg": 2,
                        "vcg": 1 + h / 2,
                        "fsm": 1.025 * 2560 / 3 * (h < 4),
                    }
                    for h in (0.2, 2, 4)
                ],
                "density": 1.025,
            },
            {"sounding": 2.3},
        ),
    ],
)
def test_the_table_of_a_box_is_that_box_at_any_heel(table, filling):
    box = afloat({"box": [20, 40, -2, 6, 1, 5], "ullage": 1.5}).run()
    assert box["displacement"] == pytest.approx(4000 + 0.9 * 160 * 2.5)
    assert afloat({"soundings": table} | filling).run()["gz"].values == pytest.approx(box["gz"].values, abs=1e-7)


def test_a_step_sounds_it_by_the_table():
    tank = [{"name": "t", "density": 1, "soundings": {"row": vee(np.arange(5))}, "sounding": 3}]
    steps = [{"tank": {"name": "t", "sounding": 1.5}}]
    case = sheerleg.Grounding(hull=BOX, weight=weights(), tank=tank, aground={"draft": 4.5, "friction": 1}, step=steps)
    assert case.run()["mass"].values == pytest.approx([10250 + 180, 10250 + (20 + 80) / 2])


@pytest.mark.parametrize(
    ("rows", "filling", "words"),
    [
        (vee(np.arange(5)), {"sounding": 4.5}, "outside its table"),
        (vee(np.arange(1, 5)), {"sounding": 0.5}, "outside its table"),
        (vee(np.arange(5)), {"ullage": 1}, "no column of ullages"),
        ([row | {"inertia": None} for row in vee(np.arange(5))], {"fill": 0.5}, "no free surface"),
        ([row | {"lcg": None} for row in vee(np.arange(5))], {"fill": 0.5}, "no LCG"),
        ([*vee([0, 1, 3]), vee([2])[0] | {"volume": 800}], {"fill": 0.5}, "800 m³ at 2 m and 180 m³ at 3 m"),
    ],
)
def test_what_a_table_does_not_give_is_refused(rows, filling, words):
    with pytest.raises(InputError, match=f"tank.t: .*{words}"):
        afloat({"soundings": {"row": rows}} | filling).run()


def test_soundings_in_the_wrong_unit_are_told():
    rows = [row | {"sounding": row["sounding"] * 3.28} for row in vee(np.arange(5))]
    assert "check their units" in quietly(afloat({"soundings": {"row": rows}, "fill": 0.5})).attrs["warnings"]


def test_a_plan_that_empties_a_slack_weight_holds_when_it_is_pasted_back():
    cargo = {"name": "cargo", "mass": 900, "cog": [50, 0, 8], "removable": True}
    ballast = {"name": "ballast", "mass": 150, "cog": [60, -8, 1], "fsm": 9000, "removable": True}
    weight = [{"name": "barge", "mass": 9200, "cog": [50, 0, 6]}, cargo, ballast]
    keys = {"hull": BOX, "weight": weight, "aground": {"draft": 4.7, "heel": -1, "trim": -0.1, "friction": 0.4}}
    planned = quietly(sheerleg.Grounding(**keys, plan={"target_reaction": 100}))
    assert planned["tonnage"].sel(action="remove ballast") == pytest.approx(150, abs=0.01)
    pasted = quietly(sheerleg.Grounding(**keys, **tomllib.loads(planned["plan_steps"].item()))).isel(step=-1)
    assert [pasted[key] for key in ("reaction", "heel")] == pytest.approx(
        [planned[key].item() for key in ("planned_reaction", "planned_heel")], rel=1e-6
    )


def test_a_step_in_a_tank_does_not_put_it_outside_the_hull():
    heights = np.linspace(0, 4, 41)
    volumes, inertias = np.interp(heights, [0, 3, 4], [0, 600, 604]), np.where(heights <= 3, 20000 / 12, 16 / 12)
    rows = [{"sounding": h, "volume": v, "inertia": i} for h, v, i in zip(heights, volumes, inertias, strict=True)]
    assert afloat({"soundings": {"row": rows, "floor": [50, 0, 0]}, "sounding": 2}).run().attrs["warnings"] == ""
    wide = [row | {"inertia": 115.9 * row["inertia"]} for row in rows]
    result = quietly(afloat({"soundings": {"row": wide, "floor": [50, 0, 0]}, "sounding": 2}))
    assert "outside the hull, along y" in result.attrs["warnings"]
