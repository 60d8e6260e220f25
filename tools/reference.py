"""Write docs/reference/ from the declared keys, results and statuses. `make generate` runs this.

With `--check` it writes nothing, and fails if a page is out of date.
"""

import importlib
import inspect
import json
import re
import sys
import types
import typing
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic.fields import FieldInfo

from sheerleg._case.load import ANALYSES, kind_of
from sheerleg._input.keys import Table, declared_keys, meanings, within
from sheerleg._input.tables.keys import FromTable, Source, TideSource
from sheerleg._input.units import Unit

FOLDER = Path(__file__).parents[1] / "docs/reference"
NOTICE = "<!-- Written by `make generate` from the declarations in runtime/. Do not edit. -->"
CONVENTIONS = (
    "A plain number is in the unit given here, and a string may have [its own](../frames.md#units). Positions and "
    "angles follow [the ship frame](../frames.md#frame). A key with nothing under *default* may be left out, as its "
    "meaning says."
)
PLAIN_TYPES = {float: "number", int: "whole number", bool: "true or false", str: "text"}
BOUNDS = {
    "above": "over {}",
    "least": "at least {}",
    "ge": "at least {}",
    "most": "at most {}",
    "le": "at most {}",
    "max_length": "no longer than {}",
}


def nested_tables(table: type[Table], prefix: str = "") -> Iterator[tuple[type[Table], str]]:
    """Each kind of table under this one, with its dotted path."""
    for key, declared in declared_keys(table).items():
        if declared.table and declared.table is not table:
            yield declared.table, prefix + key
            yield from nested_tables(declared.table, f"{prefix}{key}.")


def headings() -> dict[type[Table], str]:
    """A kind of table is headed by the first path at which it appears."""
    found: dict[type[Table], str] = {}
    for analysis in ANALYSES:
        for table, path in nested_tables(kind_of(analysis)):
            found.setdefault(table, f"`{path}`")
    return found | {Source: "A file of entries", TideSource: "A file of tides"}


HEADINGS = headings()


def page_of(table: type[Table]) -> str:
    package = table.__module__.split(".")[1]
    return package if package in ANALYSES else "shared"


def link(table: type[Table], text: str) -> str:
    anchor = re.sub(r"[^\w -]", "", HEADINGS[table]).lower().replace(" ", "-")
    return f"[{text}]({page_of(table)}.md#{anchor})"


def shape(kind: Any, marks: Sequence[Any] = ()) -> str:
    """A type in words. `marks` are those that `Annotated` puts on it."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is Annotated:
        return shape(arguments[0], [*arguments[1:], *marks])
    if origin in (typing.Union, types.UnionType):
        words = "; or ".join(shape(one) for one in arguments if one is not types.NoneType)
    elif origin is Literal:
        words = ", ".join(f"`{json.dumps(word)}`" for word in arguments)
    elif origin is dict:
        words = "table by path" if arguments[1] is Any else f"table by name of {plural(arguments[1])}"
    elif origin is tuple and arguments[-1] is ...:
        words = f"list of {plural(arguments[0])}"
    elif origin is tuple:
        parts = next(one.parts for one in within(kind) if isinstance(one, Unit))
        words = f"`[{', '.join(parts or 'xyz')}]`" if parts or len(arguments) == 3 else f"{len(arguments)} numbers"
        words += bounds(typing.get_args(arguments[0]))
    else:
        words = PLAIN_TYPES.get(kind) or link(kind, "table")
    files = [f"; or {link(one.source, 'a file')}" for one in marks if isinstance(one, FromTable)]
    return words + bounds(marks) + "".join(files)


def plural(kind: Any) -> str:
    return re.sub(r"^(number|text|\[table)", r"\1s", shape(kind)).replace("2 numbers", "pairs of numbers")


def bounds(marks: Iterable[Any]) -> str:
    limits = [part for one in marks for part in (one.metadata if isinstance(one, FieldInfo) else [one])]
    given = [(words, getattr(one, name, None)) for one in limits for name, words in BOUNDS.items()]
    found = [words.format(f"{bound:,.16g}") for words, bound in given if bound is not None]
    return f" ({', '.join(found)})" if found else ""


def default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value in (None, (), {}, ""):
        return ""
    if isinstance(value, tuple):
        numbers = [f"{one:g}" for one in value]
        return f"`[{', '.join(numbers if len(value) < 6 else [*numbers[:2], '...', numbers[-1]])}]`"
    return f"`{value:g}`" if isinstance(value, float) else f"`{json.dumps(value)}`"


def unit(symbol: str) -> str:
    return "" if symbol == "1" else symbol.replace("s^-1", "1/s").replace("^2", "²").replace("^3", "³")


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def keys(table: type[Table]) -> str:
    """What the table is, and then its keys. Its example is left out, with the words that lead to it."""
    paragraphs = (table.__doc__ or "").split("\n\n")
    about = [" ".join(one.split()) for one in paragraphs if not one.startswith((">>>", "Keys:"))]
    declared = dict.fromkeys(key for base in table.__mro__ for key in inspect.get_annotations(base))
    own_first = {key: table.model_fields[key] for key in declared if key in table.model_fields}
    rows = [
        (
            f"`{key}`",
            unit(declared_keys(table)[key].symbol),
            shape(field.annotation, field.metadata),
            default(field),
            meanings(table)[key],
        )
        for key, field in own_first.items()
    ]
    text = " ".join(one for one in about if not one.endswith(":"))
    return f"{text}\n\n{markdown(('key', 'unit', 'shape', 'default', 'meaning'), rows)}"


def tables_on(page: str, level: str) -> list[str]:
    return [f"{level} {heading}\n\n{keys(table)}" for table, heading in HEADINGS.items() if page_of(table) == page]


def results(analysis: str) -> str:
    rows = [
        (f"`{name}`", unit(symbol), ", ".join(f"`{dim}`" for dim in group.dims), meaning)
        for group in importlib.import_module(f"sheerleg.{analysis}._results").GROUPS
        for name, (symbol, meaning) in group.declared.items()
    ]
    return markdown(("result", "unit", "along", "meaning"), rows)


def statuses(analysis: str) -> str:
    faults = importlib.import_module(f"sheerleg.{analysis}._flags").FAULTS
    gravest_first = {flag: faults.by_flag[flag] for flag in faults.present(np.array(list(faults.by_flag)))}
    rows = [
        (str(flag.bit_length() - 1), f"`{fault.name}`", "NaN" if fault.fatal else "kept", fault.message)
        for flag, fault in gravest_first.items()
    ]
    return markdown(("code", "status", "results", "meaning"), rows)


def pages() -> dict[str, str]:
    found = {"shared": ["# Reference: tables that several analyses have", CONVENTIONS, *tables_on("shared", "##")]}
    for analysis in ANALYSES:
        found[analysis] = [
            f"# Reference: {analysis}",
            f'The [keys](#keys), [results](#results) and [statuses](#statuses) of `analysis = "{analysis}"`. '
            f"[The manual's page](../{analysis}.md) has an example, the model and its limits.",
            "## Keys",
            CONVENTIONS,
            keys(kind_of(analysis)),
            *tables_on(analysis, "###"),
            "## Results",
            "A case gives those that its keys call for. Each varied number adds a leading dimension.",
            results(analysis),
            "## Statuses",
            "`status` is 0 for an [ordinary answer](../cases.md#when-there-is-no-answer), and otherwise the code of "
            "the first row here that holds. Where the results are kept, the warnings name any others.",
            statuses(analysis),
        ]
    return {f"{name}.md": "\n\n".join([NOTICE, *parts]) + "\n" for name, parts in found.items()}


def main() -> None:
    wanted, found = pages(), {path.name: path.read_text("utf-8") for path in FOLDER.glob("*.md")}
    stale = sorted(name for name in wanted | found if wanted.get(name) != found.get(name))
    if stale and "--check" in sys.argv:
        sys.exit(f"out of date in docs/reference/: {', '.join(stale)}; run `make generate`")
    for name in stale:
        if name in wanted:
            (FOLDER / name).write_text(wanted[name], "utf-8", newline="\n")
        else:
            (FOLDER / name).unlink()


if __name__ == "__main__":
    main()
