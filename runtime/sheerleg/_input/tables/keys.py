"""Let a case name a table in place of a list's entries. The reader is loaded only if it does."""

import codecs
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from sheerleg._input.keys import Table
from sheerleg._input.paths import File
from sheerleg._input.units import Length


def _known(encoding: str) -> str:
    try:
        b"".decode(codecs.lookup(encoding).name), "a".encode(encoding)
    except (LookupError, ValueError):
        raise ValueError('expected the name of an encoding, such as "cp949" or "cp1252"') from None
    return encoding


class Spelling(Table):
    """What a table's file may leave open."""

    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_known)] | None = None


class Source(Spelling):
    table: File


class TideSource(Source):
    dates: Literal["day-first", "month-first"] | None = None
    survey_level: Length | None = None


def names_table(given: Any) -> bool:
    """For a key that otherwise holds a quantity."""
    if isinstance(given, str | os.PathLike):
        from sheerleg._input.tables.sheet import KINDS

        return str(given).lower().removesuffix(".gz").endswith(tuple(f".{kind}" for kind in KINDS))
    return isinstance(given, Mapping) and "table" in given


@dataclass(frozen=True)
class FromTable:
    """Marks a key whose entries may come from tables. `kind` names the function in `entries` that reads them."""

    kind: str

    def expand(self, given: Any, info: ValidationInfo) -> Any:
        def is_source(one: Any) -> bool:
            return isinstance(one, str | os.PathLike) or (isinstance(one, Mapping) and "table" in one)

        def read(one: Any) -> Any:
            from sheerleg._input.tables import entries

            keys = one if isinstance(one, Mapping) else {"table": one}
            return entries.read(self.kind, (TideSource if self.kind == "tides" else Source)._read(keys, info.context))

        if is_source(given):
            return read(given)
        if self.kind == "tides" or not isinstance(given, list | tuple):
            return given
        return [entry for one in given for entry in (read(one) if is_source(one) else [one])]

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_before_validator_function(self.expand, handler(source))

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        plain, source = handler(schema), (TideSource if self.kind == "tides" else Source).model_json_schema()
        named = [{"type": "string"}, source]
        if "items" in plain:
            plain = plain | {"items": {"anyOf": [plain["items"], *named]}}
        return {"anyOf": [plain, *named]}
