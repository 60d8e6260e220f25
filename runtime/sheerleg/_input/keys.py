"""A table of keys in a case, and the messages for one that is wrong.

A key is declared once, as a field of a `Table`. Its type gives its shape and its `Unit`, and the string under it gives
its meaning. Validation, `vary`, the compiled record, `help`, the schema and the manual all come from that.
"""

import ast
import contextlib
import inspect
import re
import textwrap
import typing
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Discriminator, Tag, ValidationError, model_validator
from pydantic_core import ErrorDetails

from sheerleg._errors import InputError, suggest
from sheerleg._input.units import Unit

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _Base
else:
    _Base = type(BaseModel)


class _TableType(_Base):
    def __call__(cls: Any, **keys: Any) -> Any:
        """A table built in Python fails with the same error as one read from a file."""
        return cls._read(keys)

    @property
    def __doc__(cls: Any) -> str:  # type: ignore[override]
        """What `help` shows: the table's own docstring, and then its keys."""
        lines = [inspect.cleandoc(vars(cls)["__doc__"] or ""), "", "Keys:"]
        for key, field in cls.model_fields.items():
            default = "" if field.is_required() else f" = {field.get_default(call_default_factory=True)!r}"
            lines += [f"    {key}{default}", textwrap.indent(textwrap.fill(_description(cls, key), 100), 8 * " ")]
        return "\n".join(lines)


def _description(table: type["Table"], key: str) -> str:
    meaning, symbol = meanings(table).get(key, ""), declared_keys(table)[key].symbol
    return meaning if symbol == "1" else f"{meaning} In {symbol}, or text with its own unit."


def _describe_schema(schema: dict[str, Any], table: type["Table"]) -> None:
    schema["description"] = (table.__doc__ or "").partition("\n\n")[0]
    for key, entry in schema["properties"].items():
        entry["description"] = _description(table, key)


class Table(BaseModel, metaclass=_TableType):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, json_schema_extra=_describe_schema)

    @classmethod
    def _read(cls, keys: Mapping[str, Any], context: Any = None) -> Self:
        keys = _normalised(cls, keys)
        try:
            return cls.model_validate(keys, context=context)
        except ValidationError as error:
            problems = dict.fromkeys(_explain(cls, keys, problem) for problem in error.errors())
            raise InputError("\n".join(problems)) from None

    @model_validator(mode="after")
    def _checked(self) -> Self:
        self._check_keys()
        return self

    def _check_keys(self) -> None:
        """Raise ValueError if the keys, each of which is sound alone, do not go together."""

    def _require_one(self, *keys: str) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            raise ValueError(f"expected exactly one of {', '.join(keys)}; found {' and '.join(given) or 'none'}")


def _printable(name: str) -> str:
    if not name.strip() or any(ord(c) < 32 or 127 <= ord(c) < 160 for c in name):
        raise ValueError("expected a name that is not blank and has no control characters")
    return unicodedata.normalize("NFC", name)


Name = Annotated[str, AfterValidator(_printable)]


# Mark the two branches of a key that takes one thing or a list, so that an error speaks of the branch that was meant.
ONE, SEVERAL = Tag("*one"), Tag("*several")
ONE_OR_SEVERAL = Discriminator(
    lambda given: SEVERAL.tag if isinstance(given, list | tuple) or getattr(given, "shape", None) else ONE.tag
)


class Choice:
    """Marks a `Literal` field as one that may be varied."""


def require_unique(kind: str, entries: Sequence[Any]) -> None:
    seen = set()
    for number, entry in enumerate(entries, 1):
        if (name := entry.name or str(number)) in seen:
            raise ValueError(f"two of the {kind}s are named {name!r}")
        seen.add(name)


def within(annotation: Any) -> Iterator[Any]:
    """An annotation and everything nested in it."""
    yield annotation
    for argument in typing.get_args(annotation):
        yield from within(argument)


def folded(word: str) -> str:
    """A key or a choice, whatever its letter case and whichever of space, hyphen and underscore it has."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", word).strip().casefold())


class Key(NamedTuple):
    """What the type of a key declares."""

    table: type[Table] | None = None  # the kind of table that it holds, alone or in a list
    units: tuple[Unit, ...] = ()
    symbol: str = "1"
    entries: tuple[Any, ...] = ()  # the types in a list, which end in `...` if it has any length
    words: tuple[str, ...] = ()
    is_choice: bool = False


@cache
def declared_keys(table: type[Table]) -> dict[str, Key]:
    found = {}
    for key, field in table.model_fields.items():
        nested = [*field.metadata, *within(field.annotation)]
        # A key with a reader of its own gives its unit in the type that the reader takes.
        read = [part for one in nested for part in within(getattr(one, "json_schema_input_type", None))]
        found[key] = Key(
            next((one for one in nested if isinstance(one, type) and issubclass(one, Table)), None),
            tuple(one for one in nested if isinstance(one, Unit)),
            next((one.symbol for one in nested + read if isinstance(one, Unit)), "1"),
            next((typing.get_args(one) for one in nested if typing.get_origin(one) is tuple), ()),
            tuple(word for one in nested if typing.get_origin(one) is Literal for word in typing.get_args(one)),
            any(isinstance(one, Choice) for one in nested),
        )
    return found


def _normalised(table: type[Table], keys: Any) -> Any:
    """The keys and choices as the table spells them."""
    if isinstance(keys, list | tuple):
        return [_normalised(table, entry) for entry in keys]
    if not isinstance(keys, Mapping):
        return keys
    found = {}
    for given, value in keys.items():
        key = given if given in table.model_fields or not isinstance(given, str) else folded(given)
        if key in found:
            raise InputError(f"{key}: given twice, in different letter case")
        declared = declared_keys(table).get(key, Key())
        if isinstance(value, str):
            value = next((word for word in declared.words if folded(word) == folded(value)), value)
        found[key] = _normalised(declared.table, value) if declared.table else value
    return found


def _explain(table: type[Table], keys: Any, problem: ErrorDetails) -> str:
    # The tag of a union's branch is not a key.
    location = tuple(step for step in problem["loc"] if step not in (ONE.tag, SEVERAL.tag))
    kind, found = problem["type"], problem["input"]
    if kind == "missing" and isinstance(location[-1], int):
        location, kind = location[:-1], "too_short"
    path = []
    for index, step in enumerate(location):
        try:
            keys = keys[step]
        except (LookupError, TypeError):
            keys = None
        name = keys.get("name") if isinstance(keys, Mapping) else None
        path.append(step if isinstance(step, str) else name if isinstance(name, str) else f"{step + 1}")
        if index < len(location) - 1 and step in table.model_fields:
            table = declared_keys(table)[str(step)].table or table
    where = f"{'.'.join(path)}: " if path else ""
    if kind == "extra_forbidden":
        return f"{where}unknown key; {suggest(path[-1], table.model_fields)}"
    if kind == "missing":
        return f"{where}missing"
    message = {
        "too_short": "too few entries",
        "too_long": "too many entries",
        "tuple_type": "expected a list",
        "model_type": "expected a table of keys",
    }.get(kind) or problem["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
    if isinstance(problem.get("ctx", {}).get("error"), InputError):
        return "\n".join(where + line for line in message.split("\n"))
    whole = kind == "value_error" and isinstance(found, Mapping | Table | list | tuple)
    return f"{where}{message}" if whole else f"{where}{message} (found {found!r:.60})"


@cache
def meanings(table: type) -> dict[str, str]:
    """The meaning of each key, which is the string under its field, with those that the table inherits.

    Python keeps no such string, so it is read from the source. That is slow, and is done only for `help`, the schema
    and the manual.
    """
    found = {key: text for base in table.__bases__ for key, text in meanings(base).items()}
    # A class that is built in, or typed at a prompt, has no source.
    with contextlib.suppress(OSError, TypeError):
        definition = ast.parse(textwrap.dedent(inspect.getsource(table))).body[0]
        for statement, after in pairwise(ast.iter_child_nodes(definition)):
            match statement, after:
                case ast.AnnAssign(target=ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                    found[key] = " ".join(text.split())
    return found
