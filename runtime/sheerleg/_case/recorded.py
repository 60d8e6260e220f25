"""The case that a result records."""

import contextlib
import importlib
import json
import os
from pathlib import Path
from typing import Any

import xarray as xr

from sheerleg._case.load import ANALYSES, kind_of
from sheerleg._errors import InputError
from sheerleg._sweep import digests
from sheerleg._sweep.writing import protect, refuse_input


def module_of(result: xr.Dataset, name: str) -> Any:
    """One of the modules of the result's analysis, or None for a kernel's result."""
    analysis = result.attrs.get("analysis")
    return importlib.import_module(f"sheerleg.{analysis}.{name}") if analysis in ANALYSES else None


def case_of(result: xr.Dataset) -> Any:
    """Without its own `vary`, which is among the result's axes."""
    return kind_of(result.attrs["analysis"])._read(json.loads(result.attrs["case"]) | {"vary": None})


def require_same_meshes(result: xr.Dataset) -> None:
    """A result must not be drawn on a hull that it was not worked out for."""
    recorded = {digest for _, digest in json.loads(result.attrs["files"])}
    for path in mesh_files(json.loads(result.attrs["case"])):
        if not os.path.isfile(path) or digests.of_file(path) not in recorded:
            raise InputError(f"{Path(path)} is missing, or has changed since this result was worked out; run it again")


def protect_meshes(keys: Any) -> None:
    """A case's tables are protected as it is read, but its meshes are not read until it is run."""
    for path in mesh_files(keys):
        protect(path)


def require_not_input(result: xr.Dataset, path: Path) -> None:
    """A stored result knows the files that it came from by their digests."""
    protect_meshes(json.loads(result.attrs.get("case", "{}")))
    recorded = {digest for _, digest in json.loads(result.attrs.get("files", "[]"))}
    with contextlib.suppress(OSError):
        if recorded and path.is_file() and digests.of_file(str(path)) in recorded:
            refuse_input(path)


def mesh_files(keys: Any) -> list[str]:
    found: dict[str, None] = {}
    with_files(keys, found.setdefault)
    return list(found)


def with_files(keys: Any, change: Any) -> Any:
    """A case's keys, with the path of each mesh changed. Tables were read into the case, and have none."""
    if isinstance(keys, list):
        return [with_files(one, change) for one in keys]
    if not isinstance(keys, dict):
        return keys
    changed = {key: with_files(one, change) for key, one in keys.items()}
    return changed | {"file": change(keys["file"])} if isinstance(keys.get("file"), str) else changed
