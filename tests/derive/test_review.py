"""What `sheerleg derive` says of a change."""

from typing import Annotated, NamedTuple

import pytest
from sympy import Abs, Expr, Max, Piecewise, Rational, cos, pi, sin, sqrt

from sheerleg_derive import Quantity, derivation, flag_if, let, refuse_if
from sheerleg_derive.codegen import review
from sheerleg_derive.codegen.files import Difference
from sheerleg_derive.codegen.render import render
from sheerleg_derive.papers import safe_lifting
from support import ROOT, model_module

Number = Annotated[Expr, Quantity("1", "a number")]
Angle = Annotated[Expr, Quantity("deg", "an angle")]
SAME = "only its text changed"


class Result(NamedTuple):
    y: Number


def generated(body):
    @derivation("test", examples=[{"heel": 20, "V": 8}])
    def model(heel: Angle, V: Number) -> Result:
        return Result(body(heel, V))

    return model, render([model_module(model)], "k")


def said(path, before, after, **derivations):
    found = review.changes([Difference(path, before.encode(), after.encode())], derivations)
    return "\n".join(map(str, found))


def change(old, new):
    (_, before), (model, after), path = generated(old), generated(new), "k/test_review.py"
    return said(path, before[path], after[path], **{"test_review.model": model})


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        (lambda heel, V, k: Piecewise((V, V < 15), (k * V, True)), "NUMBERS CHANGED"),
        (lambda heel, V, k: V + Piecewise((0, heel < pi / 2), (k * sin(heel), True)), "NUMBERS CHANGED"),
        (lambda heel, V, k: Piecewise((k * V, (V > 900) & (heel < -3)), (V, True)), "NUMBERS CHANGED"),
        (lambda heel, V, k: Max(V, -1000 * k), "NUMBERS CHANGED"),
        (
            lambda heel, V, k: refuse_if(Abs(V - heel) < Rational(k, 10**9), "singular", "near") or V,
            "refusals or flags changed",
        ),
        (lambda heel, V, k: flag_if(1000 * k < V, "fast", "fast") or 2 * V, "refusals or flags changed"),
        (lambda heel, V, k: Piecewise((1, V > 15 if k == 2 else V >= 15), (0, True)), "NUMBERS CHANGED"),
        (lambda heel, V, k: V + 5000 if k == 2 else let("root", sqrt(V + 5000)) ** 2, "NUMBERS CHANGED"),
        (lambda heel, V, k: V * (1 + Rational(k, 10**13)), "NOT PROVED EQUAL"),
    ],
)
def test_a_change_on_any_branch_is_not_called_text(body, verdict):
    found = change(lambda heel, V: body(heel, V, 2), lambda heel, V: body(heel, V, 20))
    assert verdict in found and SAME not in found


def test_a_rewording_is_proved_equal_on_every_branch():
    def reworded(heel, V):
        return let("along", V * cos(heel)) * Piecewise((2, V >= 15), (1, True)) + V

    assert SAME in change(lambda heel, V: Piecewise((V * cos(heel), V < 15), (2 * V * cos(heel), True)) + V, reworded)


@pytest.mark.parametrize(
    ("old", "new", "verdict"),
    [
        ("1e-12 * size", "1e-05 * size", "tensions_3d: NUMBERS CHANGED; its refusals or flags changed"),
        ("fastmath=False", "fastmath=True", "tensions_3d: its compile options changed"),
        ("import numba\n", "import numba\nabs = float\n", "safe_lifting: CODE OUTSIDE ITS KERNELS CHANGED"),
    ],
)
def test_a_moved_threshold_an_option_and_stray_code_are_told(old, new, verdict):
    text = (ROOT / "generated/sheerleg_kernels/safe_lifting.py").read_text()
    derivations = {f"safe_lifting.{name}": getattr(safe_lifting, name) for name in safe_lifting.__all__}
    found = said("k/safe_lifting.py", text.replace(old, new), text, **derivations)
    assert verdict in found and SAME not in found


def test_the_support_module_gets_a_row():
    text = (ROOT / "generated/sheerleg_kernels/_support.py").read_text()
    assert "_support: CODE OR COMPILE OPTIONS CHANGED, in _sine;" in said(
        "k/_support.py", text.replace("0.015625", "0.02"), text
    )
    assert said("k/_support.py", text.replace("within 2 ulp", "closely"), text) == f"_support: {SAME}"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (lambda heel, V: V * heel + 7, lambda heel, V: (V**2 * heel**2 - 49) / (V * heel - 7)),
        (lambda heel, V: (sqrt(V**2 + 4 * heel) - V) / 2, lambda heel, V: 2 * heel / (V + sqrt(V**2 + 4 * heel))),
    ],
)
def test_a_form_that_is_zero_over_zero_somewhere_is_not_the_same(old, new):
    assert SAME not in change(old, new) and SAME not in change(new, old)
