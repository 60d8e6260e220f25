"""Which kernels gave a result its numbers. The case is run again, with `trace.py` watching."""

import ast
import json
import logging
import math
import os
import subprocess
import sys
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sheerleg._case.grid import Grid
from sheerleg._case.recorded import case_of
from sheerleg._case.statistics import spreads_of
from sheerleg._output.columns import Place, axes_of
from sheerleg._output.equations import kernel_names
from sheerleg._sweep import digests, forces

# A sweep of more seconds or points than this is thinned.
_SECONDS, _POINTS = 10.0, 10**6
_RUNTIME = Path(__file__).parents[2]
_log = logging.getLogger("sheerleg.status")
_Vary = dict[str, list[Any]]


class KernelList(NamedTuple):
    """`doubt` is empty if the list is known to be whole."""

    kernels: list[str]
    doubt: str


def kernels_of(result: xr.Dataset, governing: Place) -> KernelList:
    keys, sweeps, whole = _runs(result, governing)
    found = _traced(json.dumps([keys, sweeps]), result.attrs.get("files", ""), digests.kernels())
    if isinstance(found, str):
        found, doubt = (), f"The case could not be run again to find its equations ({found})."
    else:
        doubt = "The sweep was not run again whole, so these are the equations that ran at a sample of its points."
    others = [] if whole and found else [name for name in _reachable_kernels(keys["analysis"]) if name not in found]
    return KernelList(list(found), f"{doubt} Its code can also call {', '.join(others)}." if others else "")


def _runs(result: xr.Dataset, governing: Place) -> tuple[dict[str, Any], list[_Vary], bool]:
    """The case's keys, the runs to make of it, and whether those cover every point of the result."""
    case, (unit, size) = case_of(result), forces.shown(result)
    keys, own = json.loads(result.attrs["case"]) | {"vary": None}, Grid(case, {})
    case._extend(own)
    outlines = {path: about for path, about in axes_of(result).items() if path not in own.axes}
    axes = {path: _values(result, path, about) for path, about in outlines.items()}
    whole = all(path in result.dims or len(about["values"]) == about["count"] for path, about in outlines.items())

    room = max(min(_POINTS, _SECONDS / case._seconds(own)) / math.prod(own.shape), 2)
    if given := case.uncertainty:
        samples = given.samples or given.levels ** len(spreads_of(Grid(case, {}), given, []))
        if samples * math.prod(map(len, axes.values())) > room:
            whole, samples = False, min(samples, max(int(math.sqrt(room)), 2))
            keys["uncertainty"] = keys["uncertainty"] | {"samples": samples}
        room /= samples
    places = []
    if not whole or math.prod(map(len, axes.values())) > room:
        places = [{path: value for path, (value, _) in governing.items()}, *_one_of_each_status(result)]
    while axes and math.prod(map(len, axes.values())) > max(room, 1):
        longest = max(axes, key=lambda path: len(axes[path]))
        whole, count = False, len(axes[longest])
        axes[longest] = axes[longest][np.linspace(0, count - 1, (count + 1) // 2).astype(int)]
    points = [{path: np.array([place.get(path, axes[path][0])]) for path in axes} for place in places if axes]

    def as_given(path: str, values: Any) -> list[Any]:
        return list((values / size if unit in outlines[path]["units"].split("/") else values).tolist())

    return keys, [{path: as_given(path, values) for path, values in one.items()} for one in [axes, *points]], whole


def _values(result: xr.Dataset, path: str, outline: dict[str, Any]) -> Any:
    """Of a long axis that was reduced over, only the ends are known."""
    if path in result.dims:
        return result[path].values
    values, count = outline["values"], outline["count"]
    return np.array(values) if len(values) == count else np.linspace(values[0], values[-1], min(count, 1000))


def _one_of_each_status(result: xr.Dataset) -> list[dict[str, Any]]:
    status, places = result["status"], {}
    # A store may be larger than memory, so it is read in slices, and no further than it has to be.
    wanted = np.count_nonzero(status.attrs["flag_counts"])
    rows = max(1, 2**24 * status.shape[0] // status.size) if status.ndim else 0
    for start in range(0, status.shape[0], rows) if rows else ():
        part = status[start : start + rows]
        for code, first in zip(*np.unique(part.values, return_index=True), strict=True):
            at = zip(part.dims, np.unravel_index(first, part.shape), strict=True)
            places[code] = {str(dim): part[dim].values[index].item() for dim, index in at}
        if len(places) >= wanted:
            break
    return list(places.values())


@lru_cache(maxsize=64)
def _traced(request: str, *_: str) -> tuple[str, ...] | str:
    """The kernels' names, or what went wrong."""
    _log.info("running the case again, to list its equations")
    command = [sys.executable, "-m", "sheerleg._output.report.trace"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(_RUNTIME.parent), *sys.path]), "PYTHONSAFEPATH": "1"}
    try:
        done = subprocess.run(command, input=request, capture_output=True, text=True, env=environment, check=False)
    except OSError as error:
        return str(error)
    if done.returncode:
        return ["it stopped", *done.stderr.strip().splitlines()][-1]
    return tuple(json.loads(done.stdout.splitlines()[-1]))


def _reachable_kernels(analysis: str) -> list[str]:
    """Every kernel that an analysis's modules name, or the modules that they import."""
    files, found = sorted((_RUNTIME / analysis).glob("*.py")), set()
    for file in files:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
        imports = [(node.module, alias) for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names]
        # The full name of each thing that the file imports, and of each attribute that it takes from one.
        imported = {alias.asname or alias.name: f"{module}.{alias.name}" for module, alias in imports}
        uses = [node for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)]
        found |= {*imported.values(), *(f"{imported.get(ast.unparse(node.value))}.{node.attr}" for node in uses)}
        for package, *path in (name.split(".") for name in imported.values()):
            named = [_RUNTIME.joinpath(*one).with_suffix(".py") for one in (path, path[:-1]) if one]
            files += [one for one in named if package == "sheerleg" and one.is_file() and one not in files]
    return [name for name in kernel_names(private=True) if f"sheerleg_kernels.{name}" in found]
