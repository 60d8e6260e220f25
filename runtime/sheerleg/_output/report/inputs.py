"""Every input of a case as tables, with its unit. Defaults that take part are listed too."""

from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import Any

from sheerleg._input.keys import Table, declared_keys
from sheerleg._output.tables import Cells

_HIDDEN_AT_DEFAULT = ("axes", "scale", "offset")


def input_tables(table: Table, varied: Container[str], unused: Container[str], path: str = "") -> Iterator[Cells]:
    """`varied` and `unused` hold dotted paths. An unused key takes no part in this case."""
    rows = [(key, *cell) for key in _keys(table, unused, path) if (cell := _cell(table, key, varied, path))]
    if rows:
        yield Cells.of_rows(["key", "value", "unit"], rows, set(), path.rstrip("."))
    for key in _keys(table, unused, path):
        value = getattr(table, key)
        if isinstance(value, Table):
            yield from input_tables(value, varied, unused, f"{path}{key}.")
        elif isinstance(value, tuple) and isinstance(value[0], Table):
            yield from _listed(value, varied, unused, f"{path}{key}")
        elif isinstance(value, dict) and value:
            yield Cells.of_rows(["path", "value"], [(k, _text(v)) for k, v in value.items()], set(), f"{path}{key}")


def _listed(entries: Sequence[Table], varied: Container[str], unused: Container[str], path: str) -> Iterator[Cells]:
    """A row for each entry if they are flat, and otherwise tables of its own."""
    prefixes = [f"{path}.{getattr(entry, 'name', None) or number}." for number, entry in enumerate(entries, 1)]
    if any(isinstance(value, Table | dict) for entry in entries for _, value in entry):
        for entry, prefix in zip(entries, prefixes, strict=True):
            yield from input_tables(entry, varied, unused, prefix)
        return
    used = {key for entry, prefix in zip(entries, prefixes, strict=True) for key in _keys(entry, unused, prefix)}
    columns = [] if "name" in used else [("number", [str(number + 1) for number in range(len(entries))])]
    for key in filter(used.__contains__, sorted(type(entries[0]).model_fields, key=lambda key: key != "name")):
        cells = [_cell(entry, key, varied, prefix) or ("", "") for entry, prefix in zip(entries, prefixes, strict=True)]
        columns.append((f"{key}\n{max(unit for _, unit in cells)}", [text for text, _ in cells]))
    yield Cells(columns, set(), path)


def _keys(table: Table, unused: Container[str], path: str) -> Iterator[str]:
    for key, field in type(table).model_fields.items():
        value = getattr(table, key)
        plain = value == field.default and (key in _HIDDEN_AT_DEFAULT or value is False)
        if not (value is None or value == () or plain or path + key in unused or path + key in ("analysis", "title")):
            yield key


def _cell(table: Table, key: str, varied: Container[str], path: str) -> tuple[str, str] | None:
    value, declared = getattr(table, key), declared_keys(type(table))[key]
    if value is None or isinstance(value[0] if isinstance(value, tuple) and value else value, Table | dict):
        return None
    units, unit = declared.units, "" if isinstance(value, str) else declared.symbol
    if path + key in varied:
        text = "varied"
    elif isinstance(value, tuple):
        parts = units[0].parts or "xyz" if units and len(value) == 3 else range(1, len(value) + 1)
        marked = {index for index, part in enumerate(parts) if f"{path}{key}.{part}" in varied}
        text = ", ".join("varied" if index in marked else _text(one) for index, one in enumerate(value))
    else:
        text = Path(value).name if key == "file" else _text(value)
    return text, "" if unit == "1" else unit


def _text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_text, value))})"
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return text.lower() if isinstance(value, bool) else text
