"""The contracts in pyproject.toml hold the runtime's layout, and each fails if it is broken."""

import ast
import re
import shutil

import pytest

import sheerleg
from support import ROOT

RUNTIME = ROOT / "runtime/sheerleg"
LINT = "from importlinter.cli import lint_imports_command; lint_imports_command(['--no-cache'])"
# A file, a line that it must not have, and how the report names that import.
FORBIDDEN = [
    ("sheerleg/_sweep/units.py", "import sheerleg._input.text", "sheerleg._sweep.units -> sheerleg._input.text"),
    ("sheerleg/_sweep/memory.py", "import sheerleg", "sheerleg._sweep.memory -> sheerleg "),
    ("sheerleg/_case/grid.py", "import sheerleg._output.files", "sheerleg._case.grid -> sheerleg._output.files"),
    ("sheerleg/lift/_case.py", "import sheerleg.mooring", "sheerleg.lift._case -> sheerleg.mooring"),
    ("sheerleg/_geometry/mesh.py", "import sympy", "sheerleg._geometry.mesh -> sympy"),
    ("sheerleg/_geometry/keel.py", "import llvmlite", "sheerleg._geometry.keel -> llvmlite"),
    ("sheerleg_kernels/waves.py", "import sheerleg._errors", "sheerleg_kernels.waves -> sheerleg._errors"),
    ("sheerleg/_unlisted.py", "", "- sheerleg._unlisted"),
]


@pytest.fixture
def copy(tmp_path, monkeypatch):
    for package in ("runtime/sheerleg", "derive/sheerleg_derive", "generated/sheerleg_kernels"):
        shutil.copytree(ROOT / package, tmp_path / package.partition("/")[2], ignore=shutil.ignore_patterns("*.pyc"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    return tmp_path


def test_the_contracts_are_kept_until_an_import_breaks_them(copy, python):
    done = python("-c", LINT, cwd=copy)
    assert done.code == 0, done.out
    for file, line, _ in FORBIDDEN:
        with (copy / file).open("a") as source:
            print(line, file=source)
    done = python("-c", LINT, cwd=copy)
    assert (done.code, "0 kept" in done.out) == (1, True)
    report = " ".join(done.out.split())
    assert [named for _, _, named in FORBIDDEN if named not in report] == []


def test_one_file_of_the_runtime_uses_the_internals_of_numba():
    internal = re.compile(r"numba\.(core|extending|np|cpython)\b|from numba import .*\b(core|extending|np|cpython)\b")
    users = [file for file in RUNTIME.rglob("*.py") if internal.search(file.read_text("utf-8"))]
    assert users == [RUNTIME / "_sweep/internals.py"]


def test_type_checkers_see_every_public_name():
    tree = ast.parse((RUNTIME / "__init__.py").read_text("utf-8"))
    imports = next(one for one in tree.body if isinstance(one, ast.If)).body
    seen = {}
    exec(compile(ast.Module(imports, []), "<imports>", "exec"), {}, seen)
    assert seen == {name: getattr(sheerleg, name) for name in sheerleg.__all__}
    # Only these two forms of import pass a name on.
    assert all(alias.name in ("*", alias.asname) for node in imports for alias in node.names)
