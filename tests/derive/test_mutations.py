"""A slip in one of our own derivations stops at a proof."""

import shutil

import pytest

from support import ROOT

SCRIPT = """
import importlib, sys
sys.path.insert(0, sys.argv[1])
from sheerleg_derive._evidence import require_pinned
from sheerleg_derive.codegen.render import render_printed
module, _, name = sys.argv[2].rpartition(".")
require_pinned(getattr(importlib.import_module(f"sheerleg_derive.{module}"), name)) if module else render_printed()
"""
MUTATIONS = [
    ("models.afloat.liquid_load", "", "+ jacobian[1:, 0] * follow", "- 3 * jacobian[1:, 0] * follow"),
    (
        "models.afloat.liquid_load",
        "mechanics/integrals",
        "Matrix([0, *(spin * moment)])",
        "Matrix([0, *(-3 * spin * moment)])",
    ),
    ("models.afloat.levers", "", "Levers(gz, slope", "Levers(-gz, slope"),
    ("models.grounding.energy", "", "hessian.applyfunc(by_density)", "Matrix([*hessian[:5], 2 * hessian[5]])"),
    ("models.grounding.energy", "", "by_trim.integrate(dt)", "by_trim.subs(dh, -dh).integrate(dt)"),
    ("models.grounding.add_support", "", "spring - reaction", "spring + reaction"),
    ("models.hanging.arm", "", "point - cog", "cog - point"),
    ("models.hanging.tipping", "", "Tipping(atan2(", "Tipping(-atan2("),
    ("models.mooring.added_mass", "", "surge, heave / mass", "surge, -heave / mass"),
    ("models.mooring.added_mass", "", "[surge, heave", "[-surge, heave"),
    ("models.mooring.accelerations", "", "(1 + share) * own.diff", "(1 - share) * own.diff"),
    ("papers.rope_elongation.tensions", "", "H - up.dot(lug)", "H - up.dot(lug) + lug[0] / 100"),
    (
        "papers.rope_elongation.tensions",
        "",
        "settlement, Y_UP) for",
        "settlement, Y_UP) + settlement[1] * lever[0] for",
    ),
    ("papers.turning_capsize.exact_shift", "", "across * cos(phi) + up * rise", "across * cos(phi) - up * rise"),
    ("printed", "papers/turning_capsize", "across * cos(phi) + up * rise", "across * cos(phi) - up * rise"),
    ("printed", "printed/_equations", "(1 + tan(phi) ** 2 / 2)", "(1 - tan(phi) ** 2 / 2)"),
    ("papers.safe_lifting.tensions_3d", "mechanics/rotation", "rot_ccw_axis2(theta)", "rot_ccw_axis2(-theta)"),
    ("models.lines.spring", "", "(pull, taut > 0)", "(pull, taut >= 0)"),
    ("models._lift.swing", "", "return Swing(more,", "return Swing(-more,"),
    ("models._lift.rolled", "", "return Rolled(to,", "return Rolled(-to,"),
    ("papers.refloating.freeing_force", "", "Freeing(factor", "Freeing(-factor"),
    ("models.criteria.roll_to_windward", "", "14: 0.053", "14: 0.035"),
    ("models.lift.three_ropes", "", "_IN_LINE = Rational(1, 10**6)", "_IN_LINE = Rational(2, 10**6)"),
]


@pytest.mark.parametrize(("target", "file", "old", "new"), MUTATIONS)
def test_a_slip_fails_a_proof(target, file, old, new, tmp_path, python):
    shutil.copytree(ROOT / "derive", tmp_path, dirs_exist_ok=True)
    path = tmp_path / "sheerleg_derive" / f"{file or '/'.join(target.split('.')[:2])}.py"
    text = path.read_text()
    assert text.count(old) == 1
    path.write_text(text.replace(old, new))
    done = python("-B", "-c", SCRIPT, tmp_path, target)
    last = done.err.strip().rpartition("\n")[2]
    assert "DerivationError" in last and ("not proved: " in last or "neither proved nor corrected" in last), done.err
