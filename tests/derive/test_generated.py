"""The files in generated/, and the check that keeps them current."""

import ast
import importlib
import re
import shutil
import sys

import numba
import numpy as np
import pytest

from sheerleg._output.equations import equations_of, kernel_names
from sheerleg_kernels.safe_lifting import tensions_3d
from support import ROOT, UPRIGHT

KERNELS = {
    key: (importlib.import_module(f"sheerleg_kernels.{key.split('.')[0]}"), key.split(".")[1])
    for key in kernel_names(private=True)
}
# The command that derives, and the function that loads what it has derived.
BRIDGES = ["runtime/sheerleg/_cli/derive.py", "derive/sheerleg_derive/_kernel.py"]
CEILINGS = dict(line.split() for line in (ROOT / "tests/derive/operation_ceilings.txt").read_text().splitlines())


@pytest.mark.parametrize("key", KERNELS)
def test_operation_count_is_honest_and_under_its_ceiling(key):
    module, name = KERNELS[key]
    stated = module._SPECS[name].operations
    assert stated <= int(CEILINGS[key])
    assert f"Operations: {stated}." in getattr(module, name).__doc__
    body = re.search(rf'(?s)def {name}\(.*?""".*?"""(.*?)\n    return', (ROOT / module.__file__).read_text())[1]
    assert len(re.findall(r"\s(?:[-+*/]|\*\*)\s", body)) <= stated


@pytest.mark.parametrize("key", KERNELS)
def test_every_output_is_pinned_or_names_its_source(key):
    module, name = KERNELS[key]
    bases = {output: basis for outputs, basis in equations_of(key).bases for output in outputs.split(", ")}
    assert bases.keys() == module._SPECS[name].outputs.keys()
    assert all(
        re.match(r"(proved|solved|a definition|an empirical formula): \w|the derivative of", one)
        for one in bases.values()
    )


def test_the_3d_solution_beats_a_plain_cse():
    assert int(CEILINGS["safe_lifting.tensions_3d"]) < 122


@pytest.mark.parametrize("key", KERNELS)
def test_compiled_kernel_gives_its_table_of_values(key):
    module, name = KERNELS[key]
    page = (ROOT / "generated/values" / f"{key.split('.')[0]}.md").read_text()
    section = page.split(f"## {name}\n")[1].split("## ")[0]
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in section.splitlines()]
    inputs, outputs = (
        np.array([row[3:] for row in rows if row[:1] == [role] and row[1] != "status"], float).T
        for role in ("in", "out")
    )
    assert np.isfinite(outputs).any(), "every example is refused, so the table shows nothing"
    for given, expected in zip(inputs, outputs, strict=True):
        np.testing.assert_allclose(np.atleast_1d(getattr(module, name)(*given)), expected, rtol=1e-10, atol=1e-11)


def test_a_kernel_is_callable_from_compiled_code():
    geometry = tuple(map(float, UPRIGHT.values()))

    @numba.njit
    def total(psi):
        T1, T2, T3 = tensions_3d(psi, 0, 0, 250, *geometry)
        return T1 + T2 + T3

    assert total(3.0) == pytest.approx(904 - 250)


@pytest.mark.parametrize(
    ("folder", "banned"),
    [
        ("generated", lambda name: name not in ("numpy", "numba", "llvmlite", "scipy", *sys.stdlib_module_names)),
        ("derive", lambda name: name in ("sheerleg", "sheerleg_kernels", "numba")),
        ("runtime", lambda name: name in ("sympy", "sheerleg_derive", "jax", "moorpy", "navaltoolbox")),
    ],
)
def test_imports_go_one_way(folder, banned):
    for path in set((ROOT / folder).rglob("*.py")) - {ROOT / one for one in BRIDGES}:
        for node in ast.walk(ast.parse(path.read_text())):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            names += [node.module] if isinstance(node, ast.ImportFrom) and not node.level else []
            assert not [name for name in names if banned(name.split(".")[0])], path


@pytest.fixture
def checkout(tmp_path):
    for folder in ("derive", "generated"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path


def test_check_shows_edited_missing_and_orphan_files_and_derive_changes_only_what_it_must(
    checkout, python, monkeypatch
):
    """One test, since each run of `derive` takes a minute."""
    generated = checkout / "generated"
    kernel = generated / "sheerleg_kernels/safe_lifting.py"
    kernel.write_text(kernel.read_text().replace("T2 = W - T1 - T3", "T2 = W + T1 - T3"))
    (generated / "values/lift.md").unlink()
    (generated / "equations/old.md").write_text("left behind")

    monkeypatch.setenv("PYTHONHASHSEED", "1")
    check = python("-m", "sheerleg", "derive", "--check", cwd=checkout)
    assert check.code == 1
    assert "-    T2 = W + T1 - T3\n+    T2 = W - T1 - T3\n" in check.out
    assert "--- /dev/null\n+++ b/generated/values/lift.md" in check.out
    assert "--- a/generated/equations/old.md\n+++ /dev/null" in check.out
    assert check.out.count("\n+++ ") == 3

    monkeypatch.setenv("PYTHONHASHSEED", "4242")
    paper = checkout / "derive/sheerleg_derive/papers/refloating.py"
    paper.write_text(paper.read_text().replace("Freeing(factor * mu * FR)", 'Freeing(-factor * let("grip", mu * FR))'))
    # A new formula gets no further until its check agrees.
    check = checkout / "derive/sheerleg_derive/_proofs/refloating.py"
    check.write_text(check.read_text().replace("(mu * FR) - factor", "(mu * FR) + factor"))
    done = python("-m", "sheerleg", "derive", cwd=checkout)
    told = dict(re.findall(r"(?m)^(\w+\.\w+): (.*);", done.err))
    assert {name: said for name, said in told.items() if "safe_lifting" not in name} == {
        "refloating.freeing_force": "NUMBERS CHANGED"
    }
    assert (generated / "values/lift.md").exists() and not (generated / "equations/old.md").exists()
    changed = []
    for path in (checkout / "generated").rglob("*.*"):
        if path.suffix != ".pyc":
            texts = (one.read_text() for one in (ROOT / path.relative_to(checkout), path))
            sections = zip(*(re.split(r"\n(?:## |# From \S+\.)", text) for text in texts), strict=True)
            changed += [(path.stem, new.split()[0]) for old, new in sections if old != new]
    assert changed == [("refloating", "freeing_force")] * 3


def test_a_wrong_sign_in_a_derivation_fails_its_proof(checkout, python):
    ropes = checkout / "derive/sheerleg_derive/mechanics/ropes.py"
    ropes.write_text(ropes.read_text().replace("tension + sum(others)", "tension - sum(others)"))
    check = python("-m", "sheerleg", "derive", "--check", cwd=checkout)
    assert check.code == 1
    assert "not proved: all forces and moments balance" in check.err
