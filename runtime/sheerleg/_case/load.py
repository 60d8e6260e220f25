"""Read a case file."""

import importlib
import os
import re
import tomllib
from pathlib import Path
from typing import Any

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
# What a word processor or a PDF puts in place of the characters that TOML needs.
_LOOKALIKES = {
    "\u201c\u201d\u201e\u2018\u2019\u00ab\u00bb": 'that line has curly quotes; type straight ones, as in "text"',
    "\u2212\u2010\u2011\u2012\u2013\u2014": "that line has a Unicode minus sign or dash; type a plain hyphen, -",
    "\u00a0\u202f\u2007\u2009\u3000": "that line has a no-break space or another special one; type a plain space",
    "\u200b\u200e\u200f\u2060\ufeff": "that line has an invisible character, such as a zero-width space; type it again",
}


def _as_literal_string(match: re.Match[str]) -> str:
    return match[0] if re.fullmatch(r"(?:[^\\]|\\\\|\\u[0-9a-fA-F]{4})*", match[1]) else f"'{match[1]}'"


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        lines, at = text.split("\n"), re.search(r"at line (\d+)", str(error))
        line = lines[int(at[1]) - 1] if at else text.rstrip("\n").rpartition("\n")[2]
        # Inside a whole string or a comment they do no harm.
        bare = re.sub(r"\"[^\"]*\"|'[^']*'|#.*", "", line[:10_000])
        causes = [f"; {cause}" for marks, cause in _LOOKALIKES.items() if set(marks) & set(bare)]
        raise InputError(f"not valid TOML: {error}{''.join(causes)}") from None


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
        keys = _parsed(_WINDOWS_PATH.sub(_as_literal_string, text))
        if not keys:
            raise InputError("the file is empty")
        analysis = next((value for key, value in keys.items() if folded(key) == "analysis"), None)
        analysis = folded(analysis) if isinstance(analysis, str) else analysis
        if analysis is None:
            raise InputError(f"analysis: missing; expected one of {', '.join(ANALYSES)}")
        if not isinstance(analysis, str) or analysis not in ANALYSES:
            raise InputError(f"analysis: {analysis!r} is unknown; {suggest(str(analysis), ANALYSES)}")
        case = kind_of(analysis)._read(keys, path.absolute().parent)
        own = case._sources
        case._sources = Sources(read.digests | own.digests, read.notes + own.notes, own.tables)
        return case
    except (ValueError, RecursionError) as error:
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
