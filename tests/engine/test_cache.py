"""Compiled code is kept between runs, and is never stale."""

import shutil

import pytest

from support import ROOT, UPRIGHT

SCRIPT = f"""
import logging, sheerleg
from sheerleg._sweep.jit import compiled
from sheerleg_kernels import safe_lifting
from sheerleg_kernels.safe_lifting import tensions_3d
logging.basicConfig(level=logging.INFO)
GEOMETRY = {tuple(map(float, UPRIGHT.values()))}

@compiled
def by_name():
    return tensions_3d(3.0, 0.0, 0.0, 250.0, *GEOMETRY)[2]

@compiled
def by_module():
    return safe_lifting.tensions_3d(3.0, 0.0, 0.0, 250.0, *GEOMETRY)[2]

swept = sheerleg.sweep(tensions_3d, psi=[3], theta=0, phi=0, T4=250, **{UPRIGHT})["T3"].item()
print(swept, by_name(), by_module(), tensions_3d(3.0, 0.0, 0.0, 250.0, *GEOMETRY)[2])
"""


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """A copy of the kernels that comes first on the path, with an empty cache."""
    shutil.copytree(ROOT / "generated/sheerleg_kernels", tmp_path / "sheerleg_kernels")
    (tmp_path / "script.py").write_text(SCRIPT)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    return tmp_path


def test_a_cached_caller_follows_a_regenerated_kernel_and_its_helpers(copy, python):
    def answer(compiles):
        done = python(copy / "script.py")
        assert ("compiling" in done.err) == compiles, done.err
        (only,) = set(done.out.split())
        return float(only)

    def edit(name, old, new):
        path = copy / "sheerleg_kernels" / name
        path.write_text(path.read_text().replace(old, new))

    first = answer(compiles=True)
    assert answer(compiles=False) == first
    edit("safe_lifting.py", "T3 = W - T1 - T2 - T4", "T3 = W - T1 - T2 + T4")
    assert answer(compiles=True) == pytest.approx(first + 500)
    edit("_support.py", "0.015625", "0.025625")
    changed = answer(compiles=True)
    assert abs(changed - first - 500) > 1
    for damaged in (copy / "cache").rglob("*.nb[ci]"):
        damaged.write_bytes(b"damaged")
    assert answer(compiles=True) == changed
    assert answer(compiles=False) == changed


def test_a_kernel_regenerated_after_its_import_is_refused(copy, python):
    script = f"""
import pathlib, sheerleg
from sheerleg_kernels import safe_lifting
path = pathlib.Path(safe_lifting.__file__)
path.write_text(path.read_text().replace("T2 - T4", "T2 + T4"))
sheerleg.sweep(safe_lifting.tensions_3d, psi=[3], theta=0, phi=0, T4=250, **{UPRIGHT})
"""
    assert "has changed since it was imported" in python("-c", script, cwd=copy).err


def test_it_runs_with_nowhere_to_cache_and_without_sympy(tmp_path, python, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "file" / "home"))
    script = "import sys; sys.modules.update(sympy=None, jinja2=None); from sheerleg._cli import main; main()"
    done = python("-c", script, "run", "tanker-elastic", "--json")
    assert done.json["values"]["tension"] == pytest.approx([272.115, 179.885, 179.885, 272.115], abs=5e-4)
    assert done.err.count("compiling") == 1
    assert not list((ROOT / "runtime").rglob("*.nbi"))
