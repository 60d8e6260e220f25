"""A threshold in the wrong place makes an output jump, which a proof on each branch alone does not see."""

from typing import Annotated, NamedTuple

import mpmath
import pytest
from sympy import Expr, Piecewise, Rational

from sheerleg_derive import Quantity, derivation
from sheerleg_derive._outcome import outcomes
from sheerleg_derive._strength import aims_of
from sheerleg_derive.codegen.project import own
from support import ROOT

DERIVATIONS = own(ROOT).derivations
# Each has a switch, a pole, or a guard for a degenerate input such as a length of zero.
JUMPS = {
    "barge_mooring.trim_from_drafts": "theta",
    "turning_capsize.liquid_tilt": "tilt",
    "_lift.rolled": "excess to_y to_z",
    "_statics.anchored": "K_XX K_YX K_YY K_ZX K_ZY",
    "afloat.liquid_load": "N_Z",
    "clipping.cut_corner": "cone_z",
    "criteria.roll_to_windward": "roll",
    "lift_planning.held_window": "best",
    "lines.spring": "tautness",
    "lines.catenary": "span_by_V",
    "lines.catenary_guess": "V",
    "stability.sunk_attitude": "sunk_trim",
    "waves.ramp": "share",
    "waves.stretch_load": "lift push turn",
}
Number = Annotated[Expr, Quantity("1", "a number")]


class Result(NamedTuple):
    y: Number


def jumping(derivation):
    """The outputs that change across a threshold by no less over a step that is a thousand times shorter."""
    found = set()
    for point, on in aims_of(derivation):
        if on is not None and all(one == 0 or 1e-4 < abs(one) < 1e5 for one in point):
            steps = [way * size * (abs(point[on]) or 1) for size in (1e-9, 1e-12) for way in (1, -1)]
            sides = outcomes(derivation, [(*point[:on], point[on] + step, *point[on + 1 :]) for step in steps])
            for name, a, b, c, d in zip(derivation.outputs, *(one.outputs for one in sides), strict=True):
                if (
                    all(map(mpmath.isfinite, (a, b, c, d)))
                    and 0.9 < abs(c - d) / (abs(a - b) + 1e-6 * abs(a) + 1e-12) < 1.1
                ):
                    found.add(name)
    return found


def test_only_the_listed_outputs_jump():
    found = {name: " ".join(sorted(outputs)) for name, one in DERIVATIONS.items() if (outputs := jumping(one))}
    assert found == JUMPS


@pytest.mark.parametrize(("share", "expected"), [(1, set()), (Rational(1001, 1000), {"y"})])
def test_a_threshold_that_is_out_by_a_thousandth_is_seen(share, expected):
    @derivation("test")
    def model(x: Number, limit: Number) -> Result:
        return Result(Piecewise((x, x <= limit * share), (limit + 9 * (x - limit), True)))

    assert jumping(model) == expected
