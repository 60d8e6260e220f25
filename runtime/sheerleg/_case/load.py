"""Read a case file."""

import importlib
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from sheerleg._case.examples import example_path
from sheerleg._case.model import Case
from sheerleg._errors import InputError, suggest
from sheerleg._input.keys import folded
from sheerleg._input.notes import Sources, gathered, source, sources
from sheerleg._input.text import decode, read_bytes

# Each analysis is a package of this name, with this class in it.
ANALYSES = {name: name.capitalize() for name in ("lift", "hydrostatics", "stability", "grounding", "mooring")}
_LARGEST = 16_000_000
# In "hulls\new.stl", TOML would read a new line.
_WINDOWS_PATH = re.compile(r"""(?i)(?<=[=,\[\s])"([^"'\n]*\\[^"'\n]*\.(?:stl|obj|ply|gf|gz|csv|tsv|txt|xls[xm]))\"""")


def _literal(match: re.Match[str]) -> str:
    return match[0] if re.fullmatch(r"(?:[^\\]|\\\\|\\u[0-9a-fA-F]{4})*", match[1]) else f"'{match[1]}'"


def kind_of(analysis: str) -> type[Case]:
    kind: type[Case] = getattr(importlib.import_module(f"sheerleg.{analysis}"), ANALYSES[analysis])
    return kind


def json_schema() -> dict[str, Any]:
    from pydantic.json_schema import models_json_schema

    references, schema = models_json_schema([(kind_of(name), "validation") for name in ANALYSES], title="Sheerleg case")
    choices = [
        {"if": {"properties": {"analysis": {"const": name}}, "required": ["analysis"]}, "then": reference}
        for name, reference in zip(ANALYSES, references.values(), strict=True)
    ]
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "type": "object", "required": ["analysis"]}
    return head | {"properties": {"analysis": {"enum": list(ANALYSES)}}, "allOf": choices} | schema


def load(path: str | os.PathLike[str]) -> Case:
    """Read and validate a case. Paths in it are relative to its file."""
    path = Path(path)
    try:
        with gathered() as notes, sources() as read:
            text = decode(source(path, read_bytes(path, _LARGEST)), name=path.name)
        keys = tomllib.loads(_WINDOWS_PATH.sub(_literal, text))
        if not keys:
            raise InputError("the file is empty")
        analysis = next((value for key, value in keys.items() if folded(key) == "analysis"), None)
        analysis = folded(analysis) if isinstance(analysis, str) else analysis
        if analysis is None:
            raise InputError(f"analysis: missing; expected one of {', '.join(ANALYSES)}")
        if not isinstance(analysis, str) or analysis not in ANALYSES:
            raise InputError(f"analysis: {analysis!r} is unknown; {suggest(str(analysis), ANALYSES)}")
        case = kind_of(analysis)._read(keys, path.absolute().parent)
        case._notes, case._sources = (*notes, *case._notes), Sources(read | case._sources.digests)
        return case
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except ValueError as error:
        raise InputError("\n".join(f"{path}: {line}" for line in str(error).split("\n"))) from None


def example(name: str) -> Case:
    """One of the bundled cases, which `sheerleg example` lists."""
    return load(example_path(name))
