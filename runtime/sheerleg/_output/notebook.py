"""A result as tables that Jupyter shows."""

import xarray as xr

from sheerleg._output import terminal
from sheerleg._output.tables import laid_out


class _Tables:
    def __init__(self, result: xr.Dataset) -> None:
        self._result, self._title = result, result.attrs.get("title", "")

    def __repr__(self) -> str:
        console = terminal.wide_console(styled=False)
        with console.capture() as captured:
            terminal.show_parts(self._title, laid_out(self._result, 120), console)
        return captured.get()

    def _repr_html_(self) -> str:
        from sheerleg._output.report.html import rendered

        html = rendered("tables", parts=[*[self._title] * bool(self._title), *laid_out(self._result, 10_000)])
        # MathJax would typeset what lies between two dollar signs.
        return html.replace("$", "<span>$</span>")


def table(result: xr.Dataset) -> _Tables:
    """The tables that `sheerleg run` prints. Jupyter shows them as HTML, and `print` as text."""
    return _Tables(result)
