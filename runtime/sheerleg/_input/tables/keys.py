"""The keys that name a file, such as a table in place of a list's entries. The reader is loaded only if needed."""

import codecs
import contextlib
import datetime
import os
import unicodedata
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from sheerleg._input.keys import Table
from sheerleg._input.units import Length, Unit

KINDS = ("csv", "tsv", "txt", "xlsx", "xlsm")


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _resolve_path(file: Any, info: ValidationInfo) -> str:
    """A case from Windows has backslashes, and may not keep to the letter case of the name."""
    if not isinstance(file, str | os.PathLike) or not str(file).strip() or "\0" in str(file):
        raise ValueError("expected the path of a file")
    folder = info.context or Path.cwd()
    if os.path.exists(exact := folder / os.path.expanduser(file)):
        return str(exact)
    path = Path()
    for part in (folder / os.path.expanduser(str(file).strip().replace("\\", "/"))).parts:
        if not os.path.exists(path / part):
            with contextlib.suppress(OSError, ValueError):
                (part,) = (name for name in os.listdir(path) if _caseless(name) == _caseless(part))
        path /= part
    return str(path)


File = Annotated[str, BeforeValidator(_resolve_path)]


def _known_encoding(encoding: str) -> str:
    try:
        b"".decode(codecs.lookup(encoding).name), "a".encode(encoding)
    except (LookupError, ValueError):
        raise ValueError('expected the name of an encoding, such as "cp949" or "cp1252"') from None
    return encoding


class TableFormat(Table):
    """How to read a table, where its file does not make that clear."""

    sheet: str | None = None
    """The sheet of a workbook that holds the table. It is needed only if several sheets have such a header."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of a table's numbers. Without it, the mark is worked out from all of them."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """The code page of a table in a text file, such as `"cp1251"`. Without it, Unicode is tried, and then Korean
    (cp949) or Western (cp1252) with a warning.
    """


_Perpendicular = Literal["aft", "midships", "forward"]


def _datum(given: Any) -> Any:
    try:
        return given if given in get_args(_Perpendicular) else Unit("m").read(given)
    except ValueError:
        raise ValueError('expected "aft", "midships", "forward" or an x in the ship frame') from None


_Datum = Annotated[_Perpendicular | float, BeforeValidator(_datum, json_schema_input_type=_Perpendicular | Length)]


class Source(TableFormat):
    """A file that holds some entries of a list, one in each row."""

    table: File
    """The CSV, TSV or xlsx file. The path is relative to the case file."""
    columns: dict[str, str] | None = None
    """The heading of each column that is not recognised, or that is one of several: `{ mass = "Wt", x = "Arm" }`."""
    units: dict[str, str] | None = None
    """The unit of a column, in place of any in its heading: `{ mass = "LT", x = "ft" }`. A cell's own comes first."""
    x_from: _Datum | None = None
    """Where the table's x is measured from: a perpendicular, midships, or an x in the ship frame. Without it, what the
    table says is used, and otherwise x = 0.
    """
    x_positive: Literal["forward", "aft"] | None = None
    """The way in which the table's x is positive. Without it, what the table says is used, and otherwise forward."""
    y_positive: Literal["port", "starboard"] | None = None
    """The side to which the table's y is positive. Without it, what the table says is used, and otherwise port."""
    z_from: Length | None = None
    """The z in the ship frame above which the table's heights are measured. Without it, z = 0."""


def _moment(given: Any) -> Any:
    """TOML has dates and times of its own."""
    if isinstance(given, datetime.date | datetime.time):
        return given.isoformat()
    return given if isinstance(given, str) else Unit("h").read(given)


class TideSource(Source):
    """A file that holds a tide table."""

    dates: Literal["day-first", "month-first", "year-first"] | None = None
    """The order of day, month and year. It is needed only if a date such as `03/04` can be read in two ways."""
    zone: str | None = None
    """The time zone of the table's clock, such as `"Europe/London"`. It is needed only if the clock changes to or from
    summer time and the rows do not say so.
    """
    survey_level: Length | None = None
    """The table's level at the time of the survey, which is taken off every row. Without it, the levels must already be
    measured from the survey's, or `survey_time` must be given.
    """
    survey_time: Annotated[str | float, BeforeValidator(_moment)] | None = None
    """The time of the survey, written as in the table or as hours. The table's level then is taken off every row."""

    def _check_keys(self) -> None:
        if self.survey_level is not None and self.survey_time is not None:
            raise ValueError("expected `survey_level` or `survey_time`, not both")
        if given := [key for key in ("x_from", "x_positive", "y_positive", "z_from") if getattr(self, key) is not None]:
            raise ValueError(f"{given[0]}: a tide table has no positions")


def names_table(given: Any) -> bool:
    """Whether a value names the file of a table, where it could also be a quantity or a mesh."""
    if isinstance(given, str | os.PathLike):
        return str(given).lower().removesuffix(".gz").endswith(tuple(f".{kind}" for kind in KINDS))
    return isinstance(given, Mapping) and "table" in given


# The perpendiculars and the z of the baseline, for a table that is named inside an entry, such as a tank's soundings.
HULL_DATUMS: ContextVar[tuple[tuple[float, float] | None, float]] = ContextVar("datums", default=(None, 0.0))


@dataclass(frozen=True)
class FromTable:
    """Marks a key whose entries may come from tables. `kind` names the function in `entries` that reads them."""

    kind: str

    @property
    def source(self) -> type[Source]:
        return TideSource if self.kind == "tides" else Source

    def expand(self, given: Any, info: ValidationInfo) -> Any:
        def is_source(one: Any) -> bool:
            return isinstance(one, str | os.PathLike) or (isinstance(one, Mapping) and "table" in one)

        def read(one: Any) -> Any:
            from sheerleg._input.tables import entries

            keys = one if isinstance(one, Mapping) else {"table": one}
            return entries.read(self.kind, self.source._read(keys, info.context), *HULL_DATUMS.get())

        if is_source(given):
            return read(given)
        if self.kind == "tides" or not isinstance(given, list | tuple):
            return given
        return [entry for one in given for entry in (read(one) if is_source(one) else [one])]

    def _validate(self, given: Any, validate: Callable[[Any], Any], info: ValidationInfo) -> Any:
        hull = (info.data or {}).get("hull")
        ends = hull._perpendiculars() if hull else None
        token = HULL_DATUMS.set((ends, hull.offset[2] if hull and ends else 0.0))
        try:
            return validate(self.expand(given, info))
        finally:
            HULL_DATUMS.reset(token)

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_wrap_validator_function(self._validate, handler(source))

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        plain, source = handler(schema), self.source.model_json_schema()
        named = [{"type": "string"}, source]
        if "items" in plain:
            plain = plain | {"items": {"anyOf": [plain["items"], *named]}}
        return {"anyOf": [plain, *named]}
