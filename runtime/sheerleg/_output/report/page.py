"""Put a report together."""

import base64
import datetime
import importlib.metadata
import json
import platform
import sys
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from sheerleg._case.grid import Grid
from sheerleg._case.limits import MAX, MIN, Extreme, every_warning, names_in, unchecked
from sheerleg._case.recorded import case_of, module_of, require_same_meshes
from sheerleg._errors import InputError, SheerlegError
from sheerleg._output.columns import Place, axes_of, in_words, span
from sheerleg._output.equations import equations_of
from sheerleg._output.plots.draw import label_text, plot
from sheerleg._output.plots.style import image_bytes, style
from sheerleg._output.report import TEMPLATES, mathml
from sheerleg._output.report.findings import findings
from sheerleg._output.report.inputs import input_tables
from sheerleg._output.report.ran import kernels_of
from sheerleg._output.tables import Cells, tabulate
from sheerleg._sweep import digests, forces
from sheerleg._sweep.run import Options
from sheerleg._sweep.source import source_of
from sheerleg._sweep.status import status_of

# Letters across a page of A4.
_WIDTH = 112
_UNAPPROVED = (
    "No class society or standard has approved Sheerleg. Check this result independently before you act on it."
)
_SAMPLED = (
    "Uncertain numbers are independent. The least and greatest values are those of the samples that were run, and the "
    "true extremes can lie beyond them."
)


class _Image(NamedTuple):
    data: str
    caption: str


def page(result: xr.Dataset, command: str = "") -> str:
    if "status" not in result or not result.attrs.keys() & {"analysis", "kernel"}:
        raise InputError("a report needs a whole result of `run`, `sweep` or `evaluate`")
    if result["status"].size != np.sum(result["status"].attrs["flag_counts"]) and "reduced" not in result.attrs:
        raise InputError("a report needs a whole result, and this is a part of one, whose warnings would be wrong")
    account = module_of(result, "_account")
    parts = _of_case(result, account) if account else _of_kernel(result)
    if varied := [span(path, **about).split(" = ", 1) for path, about in axes_of(result).items()]:
        parts["inputs"].insert(0, Cells.of_rows(["path", "values"], varied, set(), "varied"))
        parts["assumptions"].append("Nothing is known of what lies between the points of the sweep.")
    warnings, kernels = every_warning(result), [equations_of(name) for name in parts.pop("kernels")]
    if account and result.attrs["kernels"] != digests.kernels():
        warnings.append("the result is from other kernels than those whose equations and residual this page shows")
    points, kind = status_of(result).points, result.attrs.get("analysis") or kernels[0].name
    scope = f"{points:,} points" if points else "one run"
    scope += ", with uncertainty" if "statistic" in result.dims else ""
    return TEMPLATES.get_template("report.html.jinja").render(
        **parts | {"assumptions": [*parts["assumptions"], _UNAPPROVED]},
        title=result.attrs.get("title") or f"Calculation: {kind}",
        subtitle=f"Sheerleg calculation report: {kind}, {scope}. {datetime.date.today()}.",
        warnings=warnings,
        figure=_figure(result),
        results=list(tabulate(result, _WIDTH)),
        equations=[(kernel, [mathml.pieces(line) for line in kernel.lines]) for kernel in kernels],
        origins=_origins(result),
        command=command,
    )


def _of_case(result: xr.Dataset, account: Any) -> dict[str, Any]:
    require_same_meshes(result)
    case, known = case_of(result), names_in(result)
    found = findings(result, [one for one in account.answers(case) if one.name in known], unchecked(result))
    ran = kernels_of(result, found.place)
    parts: dict[str, Any] = {
        "findings": found,
        "inputs": list(input_tables(case, axes_of(result), dict(case._unused_keys(axes_of(result))))),
        "kernels": ran.kernels,
        "kernels_doubt": ran.doubt,
        "assumptions": account.assumptions(case) + ([_SAMPLED] if case.uncertainty else []),
    }
    place = {path: one for path, one in found.place.items() if path in axes_of(result)}
    at = f", at the governing point: {in_words(place)}" if place else ""
    at += ", with each uncertain number at its given value" if case.uncertainty else ""
    try:
        case, single = _one_run(case, result, account, place) if at or axes_of(result) else (case, result)
    except SheerlegError as error:
        missing = f"There is none{at}. The run there fails: {error}."
        return parts | {"drawing": missing, "residuals": [missing]}
    single = forces.forces_in(single, "tf")
    with style(label_text(result)):
        drawing = _embedded(account.drawing(case, single), at and f"Drawn{at[1:]}.")
    how, residuals = account.residuals(case, single)
    rows = [
        (one.words, f"{abs(one.value):.1e}", one.unit, f"{abs(one.value) / one.scale:.0e}" if one.scale else "")
        for one in residuals
    ]
    table = Cells.of_rows(["", "residual", "unit", "share of the load"], rows, {1, 3})
    return parts | {"drawing": drawing, "residuals": [f"{how}{at}.", *([table] if rows else [])]}


def _one_run(case: Any, result: xr.Dataset, account: Any, place: Place) -> tuple[Any, xr.Dataset]:
    if place.keys() != axes_of(result).keys():
        raise SheerlegError("no point has an answer")
    unit, size = forces.shown(result)
    numbers = {path: value / size if unit in given.split("/") else value for path, (value, given) in place.items()}
    case = account.alone(Grid(case, {}).changed(case, numbers).model_copy(update={"uncertainty": None}))
    return case, case._run(None, Options())


def _of_kernel(result: xr.Dataset) -> dict[str, Any]:
    name, fixed = result.attrs["kernel"], json.loads(result.attrs.get("inputs", "{}"))
    equations_of(name)
    module, _, short = name.rpartition(".")
    spec = source_of(getattr(sys.modules[module], short)).spec
    ends = {"greatest": MAX, "least": MIN}
    answers = [Extreme(f"{word} {one}", one, end) for one in spec.outputs for word, end in ends.items()]
    rows = [(key, f"{value:.10g}", *spec.inputs[key]) for key, value in fixed.items()]
    return {
        "findings": findings(result, answers),
        "drawing": "A kernel alone has none. Its inputs and outputs are defined with its equations.",
        "inputs": [Cells.of_rows(["input", "value", "unit", "meaning"], rows, {1})] if rows else [],
        "kernels": [name],
        "kernels_doubt": "",
        "assumptions": [f"There is no answer where {message}." for _, _, message in spec.refuses],
        "residuals": [
            "None was worked out. The kernel is a closed form; what was proved of it is under its equations."
        ],
    }


def _figure(result: xr.Dataset) -> _Image | None:
    # Some figures of one run start with the arrangement, which the page has already.
    own = getattr(module_of(result, "_plots"), "beside_arrangement", None)
    try:
        with style(label_text(result)):
            figure = own(result) if own and not axes_of(result) and "statistic" not in result.dims else plot(result)
    except InputError:
        return None
    if figure is None:
        return None
    # The page has the title.
    figure.suptitle(figure.get_suptitle().removeprefix(result.attrs.get("title", "")).strip(":\n "), parse_math=False)
    return _embedded(figure, "")


def _embedded(figure: Figure, caption: str) -> _Image:
    return _Image(base64.b64encode(image_bytes(figure, "svg")).decode(), caption)


def _origins(result: xr.Dataset) -> list[Cells | str]:
    versions = [("Sheerleg", result.attrs["sheerleg_version"]), ("its kernels", result.attrs["kernels"])]
    versions += [("its solvers", digests.runtime()), ("Python", f"{platform.python_version()} on {platform.machine()}")]
    versions += [(name, importlib.metadata.version(name)) for name in ("numba", "numpy", "scipy", "xarray")]
    files = json.loads(result.attrs.get("files", "[]"))
    tables = [Cells.of_rows(["file", "SHA-256"], files, set())] if files else []
    return [*tables, Cells.of_rows(["software", "version or digest"], versions, set())]
