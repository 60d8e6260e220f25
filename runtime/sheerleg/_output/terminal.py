"""Show tables in a terminal or a notebook."""

from collections.abc import Iterable

import xarray as xr
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sheerleg._output.tables import Cells, tabulate


def _wide_console(styled: bool = True) -> Console:
    # Rich shortens cells to fit, and a shortened number is a wrong one.
    return Console(highlight=False, width=10_000, force_jupyter=False, color_system="auto" if styled else None)


def show(result: xr.Dataset) -> None:
    screen = Console()
    show_parts(result.attrs.get("title", ""), tabulate(result, screen.width if screen.is_terminal else 120))


def show_stored(result: xr.Dataset, name: str) -> None:
    """What a store holds, without reading it."""
    rows = [
        (str(key), " x ".join(f"{dim} {size:,}" for dim, size in one.sizes.items()), one.attrs.get("units", ""))
        for key, one in result.items()
    ]
    note = f"{result.nbytes / 1e9:,.2f} GB in {name}. Open it with xarray.open_zarr, or see its envelope with --reduce."
    show_parts(result.attrs["title"], [Cells.of_rows(["", "dimensions", "unit"], rows, set()), note])


def show_parts(title: str, parts: Iterable[Cells | str], console: Console | None = None) -> None:
    console = console or _wide_console()
    if title:
        console.print(Text(title, style="bold"))
    for part in parts:
        console.print(Text(part) if isinstance(part, str) else _table(part))


def _table(cells: Cells) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, caption_justify="left")
    table.caption = cells.caption or None
    for index, (head, _) in enumerate(cells.columns):
        table.add_column(Text(head), justify="right" if index in cells.right else "left", no_wrap=True, vertical="top")
    for row in cells.rows:
        table.add_row(*map(Text, row))
    return table


class _Tables:
    def __init__(self, result: xr.Dataset) -> None:
        self._result, self._title = result, result.attrs.get("title", "")

    def __repr__(self) -> str:
        console = _wide_console(styled=False)
        with console.capture() as captured:
            show_parts(self._title, tabulate(self._result, 120), console)
        return captured.get()

    def _repr_html_(self) -> str:
        from sheerleg._output.report import TEMPLATES

        title = [self._title] if self._title else []
        html = TEMPLATES.get_template("tables.html.jinja").render(parts=[*title, *tabulate(self._result, 10_000)])
        # MathJax would typeset what lies between two dollar signs.
        return html.replace("$", "<span>$</span>")


def table(result: xr.Dataset) -> _Tables:
    """Lay a result out as the tables that `sheerleg run` prints.

    Args:
        result: A result of `Case.run`, `sweep` or `evaluate`. Each column is headed with its variable's unit.

    Returns:
        An object that Jupyter shows as HTML, and `print` as text.

    Example:
        >>> import sheerleg
        >>> ropes = [{"name": "aft", "lug": (0, 0, 0)}, {"name": "fore", "lug": (10, 0, 0)}]
        >>> beam = sheerleg.Lift(model="rigid", weight=100, cog=(2, 0, -1), rope=ropes)
        >>> text = str(sheerleg.table(beam.run()))
        >>> [line.split() for line in text.splitlines() if "aft" in line]
        [['aft', '80.000']]
    """
    return _Tables(result)
