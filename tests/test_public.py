"""What is public stays so. A line may be added to public_names.txt; to change or drop one breaks a user's program.

`python tests/test_public.py` prints the list as the code now has it.
"""

import importlib
import inspect
import pkgutil
import warnings

import numpy as np
import pytest
import typer
import xarray as xr

import sheerleg
import sheerleg_derive
import sheerleg_kernels
from sheerleg._case.examples import example_paths
from sheerleg._cli import app
from sheerleg._input.keys import Table, within
from support import ROOT


def modules():
    yield sheerleg
    for package in (sheerleg, sheerleg_derive, sheerleg_kernels):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not any(part.startswith("_") or part in ("codegen", "mechanics") for part in found.name.split(".")):
                yield importlib.import_module(found.name)
    yield sheerleg_derive


def arguments(function):
    listed = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    return str(inspect.Signature([one.replace(annotation=one.empty) for one in listed]))


def keys(table, path):
    for key, field in table.model_fields.items():
        default = field.get_default(call_default_factory=True)
        yield f"{path}.{key}" + ("" if field.is_required() else f" = {default!r}")
        for inner in dict.fromkeys(one for one in within(field.annotation) if isinstance(one, type)):
            if issubclass(inner, Table) and inner.__name__ not in sheerleg.__all__:
                yield from keys(inner, f"{path}.{key}")


def surface():
    for module in modules():
        for name in module.__all__:
            path = f"{module.__name__}.{name}"
            thing = getattr(module, name, None) or importlib.import_module(path)
            if module is not sheerleg and thing is getattr(sheerleg, name, None):
                yield path
            elif isinstance(thing, type) and issubclass(thing, Table):
                yield from keys(thing, path)
            elif isinstance(thing, sheerleg_derive.Derivation):
                yield f"{path}({', '.join(thing.inputs)}) -> {', '.join(thing.outputs)}"
            elif inspect.ismodule(thing) or (isinstance(thing, type) and issubclass(thing, Exception)):
                yield path
            else:
                yield path + arguments(thing)
    yield "sheerleg.Case.run" + arguments(sheerleg.Case.run)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"$ sheerleg {name} {one.opts[0]}" for one in command.params)
    yield from (f"$ sheerleg example {name}" for name in example_paths())
    results = {}
    for name, path in {**example_paths(), "": ROOT / "tests/faults/lifts/emerging-trim.toml"}.items():
        with warnings.catch_warnings(action="ignore"):
            result = sheerleg.load(path).run({"motion.duration": [70]} if name == "barge-on-chain" else None)
        status = result["status"]
        results |= {f"{result.analysis} result {key} [{one.attrs.get('units', '')}]": 0 for key, one in result.items()}
        codes = zip(status.flag_values, status.flag_meanings.split(), strict=True)
        results |= {f"{result.analysis} status {code} {meaning}": 0 for code, meaning in codes}
    yield from sorted(results)


def test_the_public_surface_is_the_one_on_record():
    found, recorded = set(surface()), set((ROOT / "tests/public_names.txt").read_text().splitlines())
    assert (sorted(recorded - found), sorted(found - recorded)) == ([], [])


def test_every_public_name_is_documented_and_typed():
    assert [name for name in sheerleg.__all__ if not getattr(sheerleg, name).__doc__] == []
    assert all(
        (ROOT / folder / "py.typed").exists()
        for folder in ("runtime/sheerleg", "derive/sheerleg_derive", "generated/sheerleg_kernels")
    )


@pytest.mark.parametrize("name", ["lift-1.nc", "lift-1.zarr"])
def test_a_stored_result_of_each_format_version_still_opens_whole(name, tmp_path):
    stored = (xr.open_zarr if name.endswith("zarr") else xr.open_dataset)(ROOT / "tests/stored" / name).load()
    again = sheerleg.example("tanker-upright").run({"heel": [0, 3]})
    np.testing.assert_allclose(stored["tension"], again["tension"], rtol=1e-12)
    # Upright, the aft pair's share comes from moments about the fore lugs, and each side takes half.
    aft = 904 * (65.6 - 35.86) / (65.6 - 16.2)
    np.testing.assert_allclose(
        stored["tension"].sel(heel=0), [aft - 250, 452 - (aft - 250), 452 - 250, 250], rtol=1e-12
    )
    for kind in ("html", "png", "csv", "nc"):
        sheerleg.save(stored, tmp_path / f"again.{kind}")
    assert f"greatest tension is {again['tension'].max():.1f} tf" in (tmp_path / "again.html").read_text()


@pytest.mark.parametrize("name", ["hanging", "weighing", "grounding", "stability"])
def test_a_stored_result_that_lacks_later_names_is_still_reported(name, tmp_path):
    stored = xr.load_dataset(ROOT / "tests/stored" / f"{name}-1.nc")
    with warnings.catch_warnings(action="ignore"):
        for kind in ("html", "png", "csv", "nc"):
            sheerleg.save(stored, tmp_path / f"again.{kind}")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "again.nc"), stored)
    assert f"Sheerleg calculation report: {stored.analysis}" in (tmp_path / "again.html").read_text()


if __name__ == "__main__":
    print("\n".join(surface()))
