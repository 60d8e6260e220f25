"""`sheerleg run`."""

import os
import shlex
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import sheerleg
from sheerleg._case.examples import example_paths
from sheerleg._errors import InputError, prefixed

# A larger store is described, and not read back.
_LARGEST_SHOWN = 2**26


def case_path(case: Path) -> Path:
    """A file comes before a bundled example of that name."""
    return case if os.path.isfile(case) else example_paths().get(str(case), case)


def run(
    case: Annotated[Path, Argument(metavar="CASE", help="A case file, or the name of a bundled example.")],
    vary: Annotated[
        list[str] | None,
        Option(metavar="PATH=VALUES", help="Sweep a number: heel=-6:6:1, or rope.T4.tension=200,250. May be repeated."),
    ] = None,
    json: Annotated[bool, Option("--json", help="Print JSON instead of a table.")] = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the results: .csv, .nc or .json; or stream them to .zarr.")
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the results: .png, .svg or .pdf.")] = None,
    report: Annotated[Path | None, Option(metavar="FILE", help="Write a calculation report: .html.")] = None,
    strict: Annotated[bool, Option("--strict", help="Exit with 1 if any point is flagged or fails a limit.")] = False,
    force_unit: Annotated[str, Option(metavar="UNIT", help="Give forces in tf, kN or MN.")] = "tf",
    reduce: Annotated[
        list[str] | None, Option(metavar="PATHS", help="Keep only the envelope over these varied paths, or over `all`.")
    ] = None,
    above: Annotated[
        list[str] | None, Option(metavar="RESULT=LIMIT", help="With --reduce, give the share of points above a limit.")
    ] = None,
    below: Annotated[list[str] | None, Option(metavar="RESULT=LIMIT", help="The same for points below one.")] = None,
    threads: Annotated[int | None, Option(metavar="N", help="Threads to use. The default is one a core.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")] = None,
    chunk: Annotated[int | None, Option(metavar="N", help="The most points in a task. It changes no result.")] = None,
) -> None:
    """Solve a case, or sweep it."""
    from sheerleg._case.limits import failed_checks, unchecked
    from sheerleg._case.recorded import protect_meshes
    from sheerleg._output import files, terminal
    from sheerleg._sweep.forces import require_force_unit
    from sheerleg._sweep.results import announce
    from sheerleg._sweep.run import Options
    from sheerleg._sweep.writing import check_writable

    require_force_unit(force_unit)
    store = out if out and out.suffix.lower() == ".zarr" else None
    loaded, varied = (
        sheerleg.load(case_path(case)),
        _pairs("--vary", vary, "PATH=START:STOP:STEP or PATH=a,b,c", "varied"),
    )
    protect_meshes(loaded.model_dump(mode="json", exclude_none=True))
    for path, suffixes in ((out, files.TABLES), (plot, files.FIGURES), (report, files.REPORTS)):
        if path:
            check_writable(path, suffixes)
    options = Options(threads, store, _reduction(reduce, above, below, varied), scheduler, chunk)
    try:
        result = announce(loaded._run(varied, options, force_unit))
    except InputError as error:
        raise InputError(prefixed(case, error)) from None
    if store and not (json or plot or report) and result.nbytes > _LARGEST_SHOWN:
        terminal.show_stored(result, str(store))
    else:
        result = files.loaded(result)
        for path in filter(None, (None if store else out, plot)):
            files.save(result, path)
        if report:
            files.save_report(result, report, shlex.join(["sheerleg", *sys.argv[1:]]))
        print(files.to_json(result)) if json else terminal.show(result)
    if strict and (left_out := unchecked(result)):
        print(f"warning: not checked: {left_out}", file=sys.stderr)
    if strict and (failed := failed_checks(result)):
        print("\n".join(f"failed: {line}" for line in failed), file=sys.stderr)
        raise Exit(1)


def _reduction(
    over: list[str] | None, above: list[str] | None, below: list[str] | None, varied: dict[str, str]
) -> "sheerleg.Reduce | None":
    if not over:
        if above or below:
            raise InputError("--above and --below need --reduce, such as --reduce all")
        return None
    paths = [path.strip() for given in over for path in ([given] if given in varied else given.split(","))]
    limits = (_pairs(flag, given, "RESULT=LIMIT", "given") for flag, given in (("--above", above), ("--below", below)))
    return sheerleg.Reduce(None if "all" in paths else paths, *limits)


def _pairs(flag: str, options: list[str] | None, form: str, verb: str) -> dict[str, str]:
    pairs = {}
    for option in options or ():
        name, _, values = (part.strip() for part in option.rpartition("="))
        if not name:
            raise InputError(f"{flag} {option}: expected {form}")
        if name in pairs:
            raise InputError(f"{flag} {option}: {name} is {verb} twice")
        pairs[name] = values
    return pairs
