"""Kong, Kim and Sadakane (2002): printed figures, and those recomputed with a separate solver."""

import numpy as np
import pytest

import sheerleg
from meshes import rectangle_centroid
from sheerleg_kernels import turning_capsize as paper
from support import quietly

# Table 3: length, breadth and sounding of each pair of tanks.
TANKS = [(7.7, 3.1, 1.958), (8.8, 4, 1.809), (9.35, 4, 1.599)]
HEELS = [5, 10, 20, 30, 40, 50, 60]
BY_EQ_2 = [0.0324, 0.0646, 0.1273, 0.1861, 0.2393, 0.2852, 0.3224]
BY_EQ_3 = [0.0326, 0.0656, 0.1357, 0.2120, 0.2706, 0.3057, 0.3170]


def test_the_turn():
    outward = paper.turning_moment(W=778.5, V=3.08, R=35, g=9.8, OG=-0.88, h=1.55)
    liquid = paper.tilted_liquid(W=778.5, V=3.08, R=35, g=9.8, gamma=1.25, length=25.9, b=4)
    assert (outward[0], liquid[0]) == (pytest.approx(14.43, abs=5e-3), pytest.approx(9.551, abs=5e-4))
    assert (outward[1], liquid[1]) == pytest.approx((0.0185, 0.0123), abs=5e-5)
    assert outward[1] + liquid[1] == pytest.approx(0.031, abs=5e-4)
    assert paper.liquid_tilt(V=10, R=10, g=10) == pytest.approx(45)


def test_loss_of_gz_in_the_six_tanks():
    rise = [
        sum(2 * np.array(paper.free_surface(phi, 778.5, 1.25, length, b)) for length, b, _ in TANKS) for phi in HEELS
    ]
    exact = [
        sum(2 * paper.exact_shift(phi, 778.5, 1.25, length, b, 2.7, h)[1] for length, b, h in TANKS) for phi in HEELS
    ]
    assert rise[0][0] == pytest.approx(0.3722, abs=5e-5)
    assert [loss for _, loss in rise] == pytest.approx(BY_EQ_2, abs=6e-5)
    assert exact == pytest.approx(BY_EQ_3, abs=6e-5)


@pytest.mark.parametrize("phi", [5, 30, 60])
def test_the_moment_is_the_same_at_20_and_80_percent_and_largest_at_50(phi):
    loss = sheerleg.sweep(paper.exact_shift, h=np.arange(1, 10) * 0.27, phi=phi, W=1, gamma=1, length=1, b=4, d=2.7)[
        "loss"
    ].values
    assert loss[1] == pytest.approx(loss[7])
    assert loss[4] == pytest.approx(loss.max())


def test_every_regime_against_a_clipped_polygon():
    rng = np.random.default_rng(0)
    for b, d, share, phi in [
        *rng.uniform([1, 1, 0.01, -90], [8, 8, 0.99, 90], (300, 4)),
        (4, 3, 0.5, 90),
        (4, 3, 0.3, 0),
    ]:
        y, z = rectangle_centroid(-b / 2, b / 2, 0, d, share, phi)[0] - [0, share * d / 2]
        expected = z * np.sin(np.radians(phi)) - y * np.cos(np.radians(phi))
        assert paper.exact_shift(phi, 1, 1, 1, b, d, share * d)[0] == pytest.approx(expected, abs=1e-9)


def test_the_stand_in_has_the_papers_particulars_and_its_losses():
    keys = sheerleg.example("chemical-tanker").model_dump(exclude_none=True, exclude={"sinkage", "turn", "gravity"})
    rest = quietly(sheerleg.Stability(**keys)).sel(heel=0)
    found = [rest[name].item() for name in ("displacement", "draft", "kg", "gm_solid", "gg0")]
    assert found == pytest.approx([778.5, 3.1, 2.22, 0.69, 0.3722], abs=2e-4)
    assert 44 * np.tan(np.radians(rest["heeled_trim"])) == pytest.approx(-0.2, abs=1e-3)

    gz = quietly(sheerleg.Stability(**keys | {"trim": 0, "heel": HEELS}), {"free_surface": "none,second-moment,exact"})
    gz = gz["gz"].values
    assert gz[0] - gz[1] == pytest.approx(BY_EQ_2, abs=6e-5)
    assert gz[0] - gz[2] == pytest.approx(BY_EQ_3, abs=6e-5)


def test_under_way_the_stand_in_sinks_by_what_was_measured():
    with pytest.warns(sheerleg.SheerlegWarning, match="reaches outside the hull"):
        result = sheerleg.example("chemical-tanker").run()
    half_trim = 22 * np.tan(np.radians(result["heeled_trim"].sel(heel=0).item()))
    assert (result["draft"] + half_trim, result["draft"] - half_trim) == pytest.approx((3.16, 3.29), abs=1e-3)
    assert result["displacement"] == pytest.approx(778.5, abs=1e-3)
