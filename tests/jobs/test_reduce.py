"""Reductions against NumPy on the stored points, and sums against exact fractions."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sheerleg
from sheerleg import InputError, Reduce, SheerlegWarning
from sheerleg._sweep.tally import Tally
from sheerleg_kernels.safe_lifting import tensions_3d
from support import UPRIGHT, quietly
from sweeps import SWEEPS, assert_same, run


def check(reduced, stored, over):
    for name, points in stored.items():
        if name == "status" or not set(over) <= set(points.dims) or f"{name}_min" not in reduced:
            continue
        rest = [dim for dim in points.dims if dim not in over]
        values = points.transpose(*rest, *over).values.reshape(*(points.sizes[dim] for dim in rest), -1)
        assert reduced[f"{name}_min"].dims == tuple(rest)
        for end, extreme in (("min", np.fmin), ("max", np.fmax)):
            best = extreme.reduce(values, axis=-1)
            np.testing.assert_array_equal(reduced[f"{name}_{end}"], best, err_msg=name)
            places = np.unravel_index((values == best[..., None]).argmax(-1), [points.sizes[dim] for dim in over])
            for dim, place in zip(over, places, strict=True):
                numbered = points[dim].dtype.kind == "f"
                at = np.where(
                    np.isnan(best), np.nan if numbered else -1, points[dim].values[place] if numbered else place
                )
                np.testing.assert_array_equal(reduced[f"{name}_{end}_at_{dim}"], at, err_msg=name)
        with np.errstate(invalid="ignore"):
            mean = np.nansum(values, axis=-1) / (~np.isnan(values)).sum(axis=-1)
        scale = np.abs(values[np.isfinite(values)]).max(initial=0)
        np.testing.assert_allclose(reduced[f"{name}_mean"], mean, rtol=0, atol=1e-14 * scale, err_msg=name)
    status = stored["status"]
    fatal = status.isin(status.flag_values[status.flag_fatal == 1])
    np.testing.assert_allclose(reduced["share_unanswered"], fatal.mean(over))
    np.testing.assert_allclose(reduced["share_flagged"], ((status != 0) & ~fatal).mean(over))
    np.testing.assert_array_equal(reduced["status"] != 0, (status != 0).any(over))
    # An envelope may have limits of its own.
    assert [line for line in reduced.warnings.split("\n") if not line.startswith("the limit on")] == [
        line for line in stored.warnings.split("\n") if not line.startswith("the limit on")
    ]


@pytest.mark.parametrize("name", [name for name in SWEEPS if name != "samples alone"])
def test_the_envelope_is_that_of_the_stored_points_however_they_are_divided(name):
    stored = run(name)
    dims = stored["status"].dims
    for over in {dims, dims[:1], dims[-1:]}:
        reduced = run(name, reduce=Reduce(over))
        check(reduced, stored, over)
        assert_same(run(name, reduce=Reduce(over), chunk=5, threads=3), reduced)


@pytest.mark.parametrize("name", ["rigid", "taut"])
def test_closed_forms_are_tallied_without_storing_points(name, monkeypatch):
    from sheerleg.lift import _solver

    sizes, solve = [], _solver.solve
    monkeypatch.setattr(
        _solver, "solve", lambda case, grid, *rest: sizes.append(grid.shape) or solve(case, grid, *rest)
    )
    assert run(name, reduce=Reduce())["utilisation_share_above"].max() > 0
    assert [np.prod(shape) for shape in sizes] == [1]


@pytest.mark.parametrize("over", [("psi", "phi", "T4"), ("psi", "phi"), ("T4",), ("psi", "T4")])
def test_a_kernel_over_many_tiles_with_ties_and_singular_points(over):
    axes = {"T4": np.arange(0.0, 600, 3), "psi": np.arange(-90.0, 91, 0.5), "phi": [3.0, -3, 3, 0, 90]}
    over = tuple(name for name in axes if name in over)
    with pytest.warns(SheerlegWarning, match="singular|the limit on the (greatest T1|least T2)"):
        stored = sheerleg.sweep(tensions_3d, theta=0, **axes, **UPRIGHT)
        wanted = Reduce(over, above={"T1": "3 MN"}, below={"T2": 0})
        reduced, again = (
            sheerleg.sweep(tensions_3d, theta=0, reduce=wanted, chunk=n, **axes, **UPRIGHT) for n in (None, 7001)
        )
    check(reduced, stored, over)
    np.testing.assert_allclose(reduced["T1_share_above"], (~(stored["T1"] <= 3000 / 9.80665)).mean(over))
    np.testing.assert_allclose(reduced["T2_share_below"], (~(stored["T2"] >= 0)).mean(over))
    assert 0 < reduced["T2_share_below"].mean() < 1
    assert_same(again, reduced)


def tallied(values, cuts):
    total = Tally.empty(1, 1, 1)
    for part in np.split(np.arange(len(values)), cuts):
        one = Tally.empty(1, 1, 1)
        one.add(values[part][None, None], np.zeros((1, len(part)), np.int8), part, np.full((1, 2), np.nan))
        total.merge(one)
    return total


@settings(max_examples=300)
@given(st.lists(st.floats(-1e280, 1e280), min_size=1, max_size=40), st.integers(0, 2**32))
def test_the_mean_is_near_the_exact_one_and_the_same_in_any_order(values, seed):
    values, rng = np.array(values), np.random.default_rng(seed)
    mean = tallied(values, []).mean().item()
    assert abs(Fraction(mean) - sum(map(Fraction, values)) / len(values)) <= 2e-15 * abs(values).max() + 1e-300
    assert tallied(rng.permutation(values), np.sort(rng.integers(0, len(values), 4))).mean().item() == mean


@pytest.mark.parametrize(
    ("values", "mean"),
    [
        ([1, np.inf], np.inf),
        ([-np.inf, np.inf], np.nan),
        ([np.nan], np.nan),
        ([1, np.nan, 4], 2.5),
        ([1e305, 1], np.nan),
    ],
)
def test_a_mean_past_the_range_of_numbers_is_never_a_plausible_one(values, mean):
    np.testing.assert_equal(tallied(np.array(values, float), [1]).mean().item(), mean)


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        (Reduce("hel"), "did you mean 'heel'"),
        (Reduce([]), "at least one"),
        (Reduce(above={"tenson": 1}), "did you mean 'tension'"),
        (Reduce(below={"tension": "3 m"}), "below tension"),
        (Reduce(above=300), "must map results"),
        ("heel", "must be a sheerleg.Reduce"),
    ],
)
def test_a_wrong_reduction_is_refused(wanted, message):
    with pytest.raises(InputError, match=message):
        quietly(sheerleg.example("tanker-upright"), {"heel": [0, 1]}, reduce=wanted)


def test_from_the_command_line(cli, tmp_path):
    sweep = ["run", "tanker-upright", "--vary", "heel=-6:6:3", "--vary", "rope.T4.tension=150:300:50"]
    points = np.array(cli(*sweep, "--json").json["values"]["tension"])
    found = cli(*sweep, "--reduce", "heel", "--above", "tension=3 MN", "--force-unit", "kN", "--json").json
    np.testing.assert_allclose(found["values"]["tension_max"], points.max(axis=0) * 9.80665)
    np.testing.assert_allclose(found["values"]["tension_share_above"], (points * 9.80665 > 3000).mean(axis=0))
    assert (found["units"]["tension_max"], found["units"]["tension_max_at_heel"]) == ("kN", "deg")
    assert f"{points.max():.3f}" in cli(*sweep, "--reduce", "all", "--out", tmp_path / "envelope.csv").out
    assert f"{points.max():.3f}" in cli(*sweep, "--reduce", "heel", "--out", tmp_path / "envelope.nc").out
    assert "need --reduce" in cli(*sweep, "--above", "tension=1").err
    assert "nothing to reduce" in cli("run", "tanker-upright", "--reduce", "all").err
