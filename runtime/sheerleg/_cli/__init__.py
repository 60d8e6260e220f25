"""The command line: a thin shell around the library."""

import gc
import logging
import sys
import warnings
from typing import Annotated, Any

import typer

from sheerleg import __version__
from sheerleg._cli import check, derive, hull, papers, run
from sheerleg._cli.listings import equations, example, schema
from sheerleg._errors import NoEquilibriumError, SheerlegError, SheerlegWarning, prefixed

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (run.run, check.check, example, hull.hull, papers.papers, equations, derive.derive, schema):
    app.command()(_command)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"sheerleg {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    """Marine salvage calculations.

    Exit status: 0 answered, 1 a check failed, 2 bad input, 3 no equilibrium.
    """


class _Once(logging.Handler):
    """Says each thing once, such as that Numba is at work."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._shown:
            self._shown.add(message)
            print(f"sheerleg: {message}", file=sys.stderr, flush=True)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main() -> None:
    # Collecting garbage among the objects that imports create, then and at exit, takes a fifth of a short run.
    gc.set_threshold(500_000)
    log = logging.getLogger("sheerleg")
    log.setLevel(logging.INFO)
    log.handlers = [_Once()]
    # Dask logs a traceback for a lost scheduler, which is then reported as an error of our own.
    logging.getLogger("distributed.client").addFilter(lambda record: not record.exc_info)
    warnings.showwarning = _show_warning
    warnings.simplefilter("always", SheerlegWarning)
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
    try:
        app(prog_name="sheerleg")
    except SheerlegError as error:
        print(prefixed("error", error), file=sys.stderr)
        sys.exit(3 if isinstance(error, NoEquilibriumError) else 2)
    except MemoryError:
        print("error: there is not enough memory for this hull or sweep", file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()
