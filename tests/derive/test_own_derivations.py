"""What a researcher and a reviewer use: units, Jacobians, `compare`, and `sheerleg derive` on a module of their own."""

import importlib
import math
import sys
from typing import Annotated, NamedTuple

import numpy as np
import pytest
import sympy
from sympy import Abs, Expr, Heaviside, Matrix, Max, Mod, Piecewise, Rational, ceiling, cos, cot, exp, floor, sin, sqrt

import sheerleg
from sheerleg_derive import DerivationError, Quantity, compare, constant, derivation, jacobian, let, printed
from sheerleg_derive.codegen import printer
from sheerleg_derive.codegen.render import render
from sheerleg_kernels.safe_lifting import tensions_3d
from support import compile_derivations, model_module

MODEL = '''
from typing import Annotated, NamedTuple
from sympy import Expr, Piecewise, cos, sin, zeta
from sheerleg_derive import Quantity, derivation, let

class Leg(NamedTuple):
    tension: Annotated[Expr, Quantity("tf", "tension")]

@derivation("balance", [{"weight": 100, "θ": 30}])
def bridle(weight: Annotated[Expr, Quantity("tf", "load")], θ: Annotated[Expr, Quantity("deg", "spread")]) -> Leg:
    """Two legs."""
    return Leg(weight / (2 * cos(θ)))

@derivation("balance")
def sheave(weight: Annotated[Expr, Quantity("tf", "load")], θ: Annotated[Expr, Quantity("deg", "wrap")]) -> Leg:
    """A line round a block."""
    return Leg(weight * (1 + cos(θ)) * sin(θ))
'''


def measured(unit):
    return Annotated[Expr, Quantity(unit, "a quantity")]


def with_units(body, out):
    Out = NamedTuple("Out", [("y", measured(out))])  # noqa: UP014

    @derivation("test")
    def model(L: measured("m"), F: measured("tf"), m: measured("t"), gap: measured("mm"), a: measured("deg")) -> Out:
        return Out(body(L=L, F=F, m=m, gap=gap, a=a))

    return model


@pytest.mark.parametrize(
    ("body", "out", "message"),
    [
        (lambda L, F, **_: F * (L + F), "tf m", "model: in y, cannot add F, in tf, and L, in m"),
        (
            lambda L, gap, **_: let("reach", L + gap),
            "m",
            "in reach, cannot add L, in m, and gap, in mm.*factor of 0.001",
        ),
        (lambda L, **_: L + 1, "m", "cannot add L, in m, and 1, in 1"),
        (lambda L, **_: sin(L), "1", "argument of sin must be a plain number, and L is in m"),
        (lambda L, F, **_: Piecewise((L, F > L), (0, True)), "m", "cannot compare"),
        (lambda L, F, **_: Piecewise((L, F > 0), (F, True)), "m", "cannot choose between L, in m, and F, in tf"),
        (lambda L, F, **_: F * L, "tf", r"declared in tf, and F\*L is in"),
        (lambda m, **_: m * constant("g", 9.81, "m/s^2"), "tf", "factor of 0.101972"),
        (lambda L, **_: L, "m/(s", "cannot read the unit"),
    ],
)
def test_units_that_do_not_agree_are_refused_with_the_term(body, out, message):
    with pytest.raises(DerivationError, match=message):
        with_units(body, out)()


@pytest.mark.parametrize(
    ("body", "out"),
    [
        (lambda m, **_: m * constant("g", 9.81, "m/s^2"), "kN"),
        (lambda L, gap, a, **_: Max(sqrt(L**2 + (gap * constant("c", 0.001, "m/mm")) ** 2) * a, 0), "m"),
        (lambda F, L, **_: Abs(F) ** Rational(1, 2) / L**2, "tf^0.5/m²"),
    ],
)
def test_units_that_agree(body, out):
    assert with_units(body, out)().y.free_symbols


class Solved(NamedTuple):
    x: Annotated[Matrix, Quantity("m", "solution", shape=(2, 1))]
    inverse: Annotated[Matrix, Quantity("m/tf", "compliance", shape=(2, 2))]


@derivation("test")
def solved(
    K: Annotated[Matrix, Quantity("tf/m", "stiffness", shape=(2, 2))],
    F: Annotated[Matrix, Quantity("tf", "load", "f g")],
) -> Solved:
    inverse = let("C", K.inv())
    return Solved(inverse * F, inverse)


class Odd(NamedTuple):
    y: measured("1")
    angle: measured("deg")


@derivation("test")
def awkward(x: measured("1"), a: measured("deg")) -> Odd:
    step = let("step", Piecewise((x**2 * sin(a), x > 1), (exp(x), True)))
    jumps = Mod(x, 2) + floor(x) + ceiling(x) * Heaviside(x - 3) + Max(x, 2) * Abs(a)
    return Odd(step * cot(a) + jumps, a * step)


def test_matrices_and_jacobians(tmp_path):
    kernels = compile_derivations(tmp_path, solved, awkward, jacobian(awkward), jacobian(solved, "K_12"))
    K = np.array([[4.0, 1], [2, 3]])
    assert kernels.solved(*K.ravel(), 5, 6) == pytest.approx([*np.linalg.solve(K, [5, 6]), *np.linalg.inv(K).ravel()])
    assert kernels._SPECS["solved_jacobian"].outputs["dx_1_dK_12"][0] == "m^2/tf"

    def plain(x, a):
        step = x**2 * math.sin(a) if x > 1 else math.exp(x)
        return np.array(
            [step / math.tan(a) + x % 2 + math.floor(x) + math.ceil(x) * (x > 3) + max(x, 2) * abs(a), a * step]
        )

    for x, a in [(0.3, 0.5), (3.4, -0.9), (-1.7, 2.0)]:
        found = sheerleg.sweep(kernels.awkward_jacobian, x=x, a=math.degrees(a))
        assert [found["y"], np.radians(found["angle"])] == pytest.approx(plain(x, a))
        for name, (dx, da) in {"x": (1e-6, 0), "a": (0, 1e-6)}.items():
            slopes = (plain(x + dx, a + da) - plain(x - dx, a - da)) / 2e-6
            assert [found[f"dy_d{name}"], found[f"dangle_d{name}"]] == pytest.approx(slopes, rel=1e-6)


def test_a_kernel_that_is_not_its_expression_is_never_written(monkeypatch):
    monkeypatch.setitem(printer._FUNCTIONS, "Max", "_min")
    with pytest.raises(DerivationError, match=r"awkward: its kernel gives y = .* where the expression gives"):
        render([model_module(awkward)], "k")


def test_a_kernel_that_loses_its_digits_or_has_no_answer():
    with pytest.warns(UserWarning, match="y loses over half its digits"):
        render([model_module(with_units(lambda a, **_: 10**18 * (a / 10**6 - sin(a / 10**6)), "1"))], "k")
    with pytest.raises(DerivationError, match="no answer at any trial input"):
        render([model_module(with_units(lambda a, **_: sqrt(sin(a) - 2), "1"))], "k")


def test_compare_proves_or_gives_a_counterexample():
    x, y, p = *sympy.symbols("x y"), sympy.Symbol("p", positive=True)
    assert compare(sin(2 * x) * 0.1, sin(sympy.Symbol("x", real=True)) * cos(x) / 5)
    assert compare(sqrt(p**2), p)
    root = compare(sqrt(x**2), x)
    assert root.equal is False
    assert root.values == (-root.at["x"], root.at["x"])
    close = compare(x * y * (1 + Rational(1, 10**20)), x * y, x=2, y=3)
    assert (close.equal, close.at) == (False, {"x": 2, "y": 3})
    assert compare(Piecewise((0, sympy.Eq(x, sympy.pi)), (x, True)), x).equal is None


def test_which_printed_equations_hold():
    verdicts = {(one.paper[0], one.number): one.comparison and one.comparison.equal for one in printed.equations()}
    assert len(verdicts) == 21
    assert [key for key, verdict in verdicts.items() if verdict is None] == [("s", 14), ("s", 15), ("s", 16)]
    proved = [("s", 10), ("s", 11), ("s", 12), *(("t", number) for number in (1, 2, 3, 5, 6, 7, 8))]
    assert [key for key, verdict in verdicts.items() if verdict] == proved


def test_kernels_and_results_show_in_jupyter():
    assert r"\begin{aligned}" in tensions_3d._repr_markdown_().split("$$")[1]
    assert "tensions_3d_rectangle" not in tensions_3d._repr_markdown_()
    keys = sheerleg.example("tanker-upright").model_dump(exclude_none=True)
    keys["rope"][0]["name"] = "<i>A&B</i> $x$"
    tables = sheerleg.table(sheerleg.Lift(**keys).run())
    assert "&lt;i&gt;A&amp;B&lt;/i&gt; <span>$</span>x" in tables._repr_html_()
    assert "294.230" in repr(tables)


@pytest.fixture
def derive(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])

    def run(*options, old="", new=""):
        (tmp_path / "my rig.py").write_text(MODEL.replace(old, new), "utf-8")
        return cli("derive", "my rig.py", "--out", "out", *options)

    return run


def test_a_module_outside_the_checkout_is_generated_and_swept(derive, tmp_path):
    (tmp_path / "out/equations").mkdir(parents=True)
    (tmp_path / "out/equations/notes.md").write_text("mine")
    assert "from my_rig_kernels.my_rig import bridle" in derive().out
    assert (tmp_path / "out/equations/notes.md").read_text() == "mine"
    assert r"\theta" in (tmp_path / "out/equations/my_rig.md").read_text("utf-8")
    sys.path.insert(0, str(tmp_path / "out"))
    kernel = importlib.import_module("my_rig_kernels.my_rig").bridle
    assert sheerleg.sweep(kernel, weight=100, θ=[0, 60])["tension"].values == pytest.approx([50, 100])
    assert derive("--check").code == 0
    (tmp_path / "out/values/my_rig.md").write_text("mine too")
    assert "is not a generated file" in derive().err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 * cos(θ)", "zeta(θ)", "bridle: cannot compile zeta"),
        ("2 * cos(θ)", "2 * coss(θ)", "my rig.py, line 12: NameError"),
        ("2 * cos(θ)", "2 + weight", "bridle: in tension, cannot add"),
        ("def bridle", "def exp", "cannot be named exp"),
        ("@derivation", "# ", "no function marked with @derivation"),
        ('@derivation("balance")', "@derivation", "needs its source"),
        ("return Leg(weight /", "return (weight /", "must return its Leg"),
        ("Two legs.", '"""(', "SyntaxError"),
    ],
)
def test_what_cannot_be_generated_is_refused_by_name(old, new, message, derive, tmp_path):
    done = derive(old=old, new=new)
    assert (done.code, message in done.err) == (2, True), done.err
    assert not (tmp_path / "out").exists()


def test_a_review_tells_changed_numbers_from_changed_text(derive, tmp_path):
    derive()
    reworded = derive("--check", old="weight * (1 + cos(θ))", new='let("both", weight + weight * cos(θ))')
    assert reworded.code == 1
    assert "my_rig.sheave: only its text changed" in reworded.err
    flipped = derive("--check", "--markdown", "review.md", old="2 * cos(θ)", new="4 * cos(θ)")
    assert "my_rig.bridle: NUMBERS CHANGED; operations 3 -> 3\n    largest: tension from" in flipped.err
    assert "(50 % of the larger)\n    at weight=" in flipped.err
    assert "| `my_rig.bridle` | NUMBERS CHANGED | 3 to 3 | tension from" in (tmp_path / "review.md").read_text("utf-8")
    assert "sheave" not in flipped.err
    assert "my_rig.bridle: removed" in derive("--check", old="def bridle", new="def sling").err


def test_another_sympy_is_named_as_the_likely_cause(derive, tmp_path):
    derive()
    stamp = tmp_path / "out/my_rig_kernels/sympy_version.txt"
    stamp.write_text(stamp.read_text().replace(sympy.__version__, "1.2"))
    assert derive("--check").code == 0
    assert f"SymPy 1.2, and this is {sympy.__version__}" in derive("--check", old="Two legs", new="A pair").err
