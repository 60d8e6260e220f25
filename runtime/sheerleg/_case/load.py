"""Read a case file."""

import importlib
import os
import re
import tomllib
from pathlib import Path

from sheerleg._case.examples import example_path
from sheerleg._case.model import Case
from sheerleg._errors import InputError, prefixed, suggest
from sheerleg._input.keys import folded
from sheerleg._input.text import Sources, decode, read_bytes, recording, source

# Each analysis is a package of this name, with this class in it.
ANALYSES = {name: name.capitalize() for name in ("lift", "hydrostatics", "stability", "grounding", "mooring")}
_LARGEST_FILE = 16_000_000
# In "hulls\new.stl", TOML would read a new line.
_WINDOWS_PATH = re.compile(r"""(?i)(?<=[=,\[\s])"([^"'\n]*\\[^"'\n]*\.(?:stl|obj|ply|gf|gz|csv|tsv|txt|xls[xm]))\"""")


def _as_literal_string(match: re.Match[str]) -> str:
    return match[0] if re.fullmatch(r"(?:[^\\]|\\\\|\\u[0-9a-fA-F]{4})*", match[1]) else f"'{match[1]}'"


def kind_of(analysis: str) -> type[Case]:
    kind: type[Case] = getattr(importlib.import_module(f"sheerleg.{analysis}"), ANALYSES[analysis])
    return kind


def load(path: str | os.PathLike[str]) -> Case:
    """Read and validate a case file.

    Args:
        path: A TOML file. Paths in the case are relative to it. Its plain numbers are in m, s, deg, t and tf.

    Returns:
        A `Lift`, `Hydrostatics`, `Stability`, `Grounding` or `Mooring`, as the file's `analysis` says.

    Raises:
        InputError: The file is missing or wrong. The message names each wrong key.

    Example:
        >>> import pathlib, sheerleg
        >>> lines = ['analysis = "hydrostatics"', "hull.box = [100, 20, 10]", 'draft = "450 cm"']
        >>> _ = pathlib.Path("box.toml").write_text("\\n".join(lines))
        >>> sheerleg.load("box.toml").draft
        4.5
    """
    path = Path(path)
    try:
        with recording() as read:
            text = decode(source(path, read_bytes(path, _LARGEST_FILE)), name=path.name)
        keys = tomllib.loads(_WINDOWS_PATH.sub(_as_literal_string, text))
        if not keys:
            raise InputError("the file is empty")
        analysis = next((value for key, value in keys.items() if folded(key) == "analysis"), None)
        analysis = folded(analysis) if isinstance(analysis, str) else analysis
        if analysis is None:
            raise InputError(f"analysis: missing; expected one of {', '.join(ANALYSES)}")
        if not isinstance(analysis, str) or analysis not in ANALYSES:
            raise InputError(f"analysis: {analysis!r} is unknown; {suggest(str(analysis), ANALYSES)}")
        case = kind_of(analysis)._read(keys, path.absolute().parent)
        case._sources = Sources(read.digests | case._sources.digests, read.notes + case._sources.notes)
        return case
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except ValueError as error:
        raise InputError(prefixed(path, error)) from None


def example(name: str) -> Case:
    """Read a bundled case.

    Args:
        name: One of the names that the command `sheerleg example` lists.

    Returns:
        The case, as `load` gives it.

    Raises:
        InputError: There is no such example.

    Example:
        >>> import sheerleg
        >>> [rope.name for rope in sheerleg.example("tanker-upright").rope]
        ['T1', 'T2', 'T3', 'T4']
    """
    return load(example_path(name))
