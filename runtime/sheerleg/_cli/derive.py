"""`sheerleg derive`: the one place where the runtime loads SymPy."""

import importlib.util
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from sheerleg._errors import InputError


def derive(
    module: Annotated[
        Path | None, Argument(metavar="[MODULE.py]", help="Derivations of your own. The default is a checkout's.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Where to write those of MODULE.py.")] = None,
    check: Annotated[
        bool, Option("--check", help="Write nothing; print a diff, and exit with 1 if there is one.")
    ] = False,
    markdown: Annotated[
        Path | None, Option(metavar="FILE", help="Write what changes in each kernel as Markdown.")
    ] = None,
) -> None:
    """Generate kernels, equations and values from derivations, and say what changes in each kernel."""
    if not importlib.util.find_spec("sympy"):
        raise InputError("deriving needs SymPy: install the extra, sheerleg[derive]")
    if (module is None) != (out is None):
        raise InputError("MODULE.py and --out DIR go together")
    if module and not module.is_file():
        raise InputError(f"there is no file {module}")
    if markdown and (markdown.is_dir() or not markdown.parent.is_dir()):
        raise InputError(f"cannot write {markdown}")
    if not module:
        # A checkout's generated files must come from its own derivations, whichever copy is installed.
        sys.path.insert(0, str(_checkout() / "derive"))
    from sheerleg_derive import DerivationError
    from sheerleg_derive.codegen import files, project, review

    try:
        found = project.outside(module, out) if module and out else project.own(_checkout())
        differences, notes = found.differences()
    except DerivationError as error:
        print(f"error: {error}", file=sys.stderr)
        raise Exit(2 if module else 1) from None
    changes, prefix = list(review.changes(differences, found.derivations)), f"{out.as_posix() if out else 'generated'}/"
    try:
        if markdown:
            markdown.write_text(review.as_markdown(changes, differences, notes), "utf-8")
        if not check:
            files.update(differences, found.folder)
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}") from None
    for difference in differences:
        if check:
            print(difference.diff(prefix), end="")
        done = "removed" if difference.kind == "orphan" else "wrote"
        print(f"{difference.kind if check else done}: {prefix}{difference.path}", file=sys.stderr)
    for line in [*changes, *notes]:
        print(line, file=sys.stderr)
    if check and differences:
        remedy = "this without --check" if module else "`make generate`"
        print(f"{prefix} is out of date; run {remedy}", file=sys.stderr)
        raise Exit(1)
    print(f"{prefix} is up to date", file=sys.stderr)
    if module and not check:
        name, kernel = next(iter(found.derivations)).split(".")
        print(f"With {out} on Python's path: from {found.package}.{name} import {kernel}")


def _checkout() -> Path:
    """The checkout that holds the working folder, or else the one that this package is installed from."""
    for folder in [Path.cwd(), *Path.cwd().parents, *Path(__file__).parents]:
        if (folder / "derive" / "sheerleg_derive").is_dir():
            return folder
    raise InputError(
        "run `sheerleg derive` in a checkout of Sheerleg, where it can find derive/ and generated/; "
        "or give derivations of your own, as `sheerleg derive MODULE.py --out DIR`"
    )
