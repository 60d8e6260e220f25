"""`sheerleg check`."""

import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

import sheerleg
from sheerleg._cli.run import case_path
from sheerleg._errors import InputError, prefixed
from sheerleg._input.tables.account import Account

if TYPE_CHECKING:
    from sheerleg._output.tables import Cells

_KINDS = {"booklet": "hydrostatic table", "soundings": "sounding table", "readings": "load-cell readings"}
_PARTS = {"cog": ("x", "y", "z"), "lug": ("x", "y", "z"), "hook": ("hook x", "hook y", "hook z")}
_PARTS_OF_BOX = ("x0", "x1", "y0", "y1", "z0", "z1")


def check(
    case: Annotated[Path, Argument(metavar="CASE", help="A case file, or the name of a bundled example.")],
) -> None:
    """Show how a case and its tables are read, and solve nothing."""
    from sheerleg._output.terminal import show_parts

    loaded = sheerleg.load(case_path(case))
    tables = loaded._sources.tables
    show_parts(_printable(loaded.title or case.name), [f"A case of {loaded.analysis}.", ""])
    for table in tables:
        sheet = f", sheet {table.sheet}" if table.sheet else ""
        rows = f"{table.count:,} row{'s' * (table.count != 1)}"
        show_parts(_printable(f"{table.file}{sheet}: {_KINDS.get(table.kind, table.kind)}, {rows}"), _of_table(table))
    told = {f"{table.file}: {text}" for table in tables for text in table.warnings}
    warnings = [text for text in loaded._sources.notes if text not in told]
    try:
        lines = list(_of_ship(loaded, warnings)) if hasattr(loaded, "hull") else list(_of_lift(loaded))
    except InputError as error:
        raise InputError(prefixed(case, error)) from None
    count = len(told) + len(warnings)
    ending = f"It was read with {count or 'no'} warning{'s' * (count != 1)}. Nothing was solved."
    show_parts("The case", [*(_line(*one) for one in lines), *(_line("warning", one) for one in warnings), "", ending])


def _of_table(table: Account) -> Iterator["Cells | str"]:
    from sheerleg._output.tables import Cells

    origins = [[*map(_printable, one)] for one in table.origins]
    heads = ["key", "from the column", "read in", "measured"]
    yield Cells.of_rows(heads if any(one.datum for one in table.origins) else heads[:-1], origins, set())
    rows = [None if row is None else dict(_flat(row, table)) for row in table.rows]
    heads = list(dict.fromkeys(head for row in rows for head in row or ()))
    numeric = {at for at, head in enumerate(heads) if any(isinstance((row or {}).get(head), float) for row in rows)}
    columns = [(head, _column([row.get(head, "") if row else "..." for row in rows])) for head in heads]
    yield Cells(columns, numeric)
    if table.totals:
        yield _line("in all", table.totals)
    yield from (_line("left out", f"{what}: {why}" if why else what) for what, why in table.left_out)
    yield from (_line("warning", text) for text in table.warnings)
    yield ""


def _flat(row: dict[str, Any], table: Account) -> Iterator[tuple[str, Any]]:
    """Each number of an entry, under a heading with its unit."""
    for key, value in row.items():
        unit = {"tensions": "tf", "time": "h"}.get(key) or table.units.get(key, "")
        if isinstance(value, list):
            value = dict(zip(_PARTS.get(key, _PARTS_OF_BOX), value, strict=True))
        elif key in ("file", "soundings"):
            value = Path(value).name
        for head, one in value.items() if isinstance(value, dict) else [(key, value)]:
            yield f"{_printable(head)}\n{'' if unit == '1' else unit}", one


def _column(values: list[Any]) -> list[str]:
    """With as many decimals as the column needs, up to three, or more for small numbers."""
    numbers = [one for one in values if isinstance(one, float)]
    most = 3 if max(map(abs, numbers), default=0) >= 1 else 5
    decimals = max((len(f"{one:.{most}f}".rstrip("0").partition(".")[2]) for one in numbers), default=0)
    words = [("yes" if one else "no") if isinstance(one, bool) else one for one in values]
    return [f"{one:z,.{decimals}f}" if isinstance(one, float) else _printable(str(one)) for one in words]


def _of_ship(case: Any, warnings: list[str]) -> Iterator[tuple[str, str]]:
    from sheerleg._geometry.build import build
    from sheerleg._input.tables.weights import totals

    mesh = build(case.hull)
    size = " by ".join(f"{high - low:,.6g}" for low, high in mesh.bounds.T)
    spans = ", ".join(
        f"{axis} from {low:z,.6g} to {high:z,.6g}" for axis, (low, high) in zip("xyz", mesh.bounds.T, strict=True)
    )
    yield "hull", f"{size} m; {spans}"
    warnings += mesh.notes
    if case.weight:
        yield (
            "weights",
            f"{len(case.weight):,}, with {totals([one.model_dump(exclude_none=True) for one in case.weight])}",
        )
    if case.tank:
        yield "tanks", f"{len(case.tank):,}, whose liquid is not in the weights; `sheerleg run` gives the whole mass"


def _of_lift(case: Any) -> Iterator[tuple[str, str]]:
    yield "ropes", ", ".join(rope.name for rope in case.rope)
    if case.cog and (case.weight or case.weight_in_air):
        weight = f"{case.weight:,.7g} tf" if case.weight else f"{case.weight_in_air:,.7g} tf in air"
        yield "weight", f"{weight} at x = {case.cog[0]:z.3f}, y = {case.cog[1]:z.3f}, z = {case.cog[2]:z.3f} m"


def _line(label: str, text: str) -> str:
    width = max(shutil.get_terminal_size((120, 24)).columns, 60)
    return textwrap.fill(_printable(text), width, initial_indent=f" {label:<10}", subsequent_indent=" " * 11)


def _printable(text: str) -> str:
    """A control character in a file must not reach the terminal."""
    return "".join(one if one.isprintable() else ascii(one)[1:-1] for one in text)
