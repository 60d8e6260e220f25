"""The freeboard of a moored barge is that of her weather deck."""

import pytest

import sheerleg
from sheerleg._case.limits import unchecked
from support import meaning, quietly

BARGE = {"box": [40, 10, 5]}


def run(hull=BARGE, height=0, ramp=(1, 3), **keys):
    case = sheerleg.Mooring(
        hull=hull,
        weight=[{"name": "barge", "mass": 1640, "cog": [20, 0, 2]}],
        motion={"duration": 20, "check": False},
        sea={"depth": 30, "wave_height": height, "wave_period": 6, "ramp": ramp},
        line={"length": 200, "ea": 4000, "span": 150, "fairlead": [40, 0, 5]},
        **keys,
    )
    return quietly(case)


@pytest.mark.parametrize(
    "house",
    [
        {"box": [8, 4, 20], "offset": [2, 0, 5]},
        {"box": [10, 10, 8], "offset": [15, 0, 5]},
        {"box": [40, 8, 9], "offset": [0, 0, 5]},
    ],
)
def test_a_house_gives_her_no_more_freeboard(house):
    assert run({"body": [BARGE, house]})["least_freeboard"] == pytest.approx(1)


def test_a_short_well_is_wet_when_the_deck_is_not():
    well = {
        "profile": [[0, 0], [40, 0], [40, 7], [20.6, 7], [20.6, 4.1], [20.2, 4.1], [20.2, 7], [0, 7]],
        "breadth": 10,
    }
    assert run(well)["least_freeboard"] == pytest.approx(0.1)
    assert run(well, 1.5)["deck_wet_time"] > 0
    assert run({"box": [40, 10, 7]}, 1.5)["deck_wet_time"] == 0


def test_the_case_may_give_the_deck_edge():
    assert run(deck_edge=[[20, 5, 4.4]])["least_freeboard"] == pytest.approx(0.4)
    corners = [[0, 5, 5], [40, 5, 5], [40, -5, 5], [0, -5, 5]]
    assert run(height=1.5, deck_edge=corners)["least_freeboard"] == pytest.approx(run(height=1.5)["least_freeboard"])


def test_water_on_deck_is_listed_as_not_checked():
    assert "water on her deck" in unchecked(run(deck_edge=[[0, 5, 3.9], [40, 5, 3.9]]))
    assert "water on her deck" not in unchecked(run())


def test_a_run_that_ends_before_the_waves_have_grown_is_flagged():
    assert [meaning(run(height=0.2, ramp=(1, end))) for end in (3, 20)] == ["ok", "in_ramp"]


def test_a_booklet_gives_her_freeboard_but_not_the_loads_of_waves():
    row = {"draft": 4, "displacement": 1640, "lcb": 20, "lcf": 20, "tpc": 4.1, "mct": 13.667, "km": 4.083}
    result = run({"booklet": {"row": [row], "length": 40, "breadth": 10, "depth": 5}})
    assert (meaning(result), result["least_freeboard"]) == ("booklet_doubtful", pytest.approx(1, abs=0.01))
