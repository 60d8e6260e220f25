"""One style of figure."""

import contextlib
import io
import math
import string
import warnings
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font

from sheerleg._errors import SheerlegWarning
from sheerleg._output.columns import unit_of
from sheerleg._sweep.status import status_of

# Okabe and Ito's colours, which colour-blind readers can tell apart. Their vermilion is kept for faults.
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#000000"]
FAULT_COLOUR = "#d55e00"
SCALE = ListedColormap(mpl.colormaps["viridis"](np.linspace(0, 0.82, 256)))
_FONT = "DejaVu Sans"
_STYLE: dict[Any, Any] = {
    # A name with a dollar sign in it is not mathematics.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.prop_cycle": mpl.rcsetup.cycler(color=COLOURS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
}


def style(text: str = "") -> contextlib.AbstractContextManager[None]:
    """With further fonts for any letters of `text` that the usual one lacks."""
    return mpl.rc_context(_STYLE | {"font.family": [_FONT, *_fallbacks(frozenset(text))]})


@cache
def _fallbacks(letters: frozenset[str]) -> list[str]:
    missing, names = set(letters) - _letters(font_manager.findfont(_FONT)) - set(string.whitespace), []
    if not missing:
        return []
    fonts = font_manager.fontManager
    # Matplotlib lists the fonts once, and would never see one that is installed on our advice.
    for file in sorted(set(font_manager.findSystemFonts()) - {one.fname for one in fonts.ttflist}):
        with contextlib.suppress(Exception):
            fonts.addfont(file)
    regular = [one for one in fonts.ttflist if one.style == "normal" and "Last Resort" not in one.name]
    for entry in sorted(regular, key=lambda one: ("Sans" not in one.name, one.weight != 400, one.name)):
        with contextlib.suppress(OSError, RuntimeError):
            if missing and (found := _letters(entry.fname) & missing):
                missing -= found
                names.append(entry.name)
    return names


def _letters(font: str) -> set[str]:
    return set(map(chr, FT2Font(font).get_charmap()))


def image_bytes(figure: Figure, kind: str) -> bytes:
    """As PNG, SVG or PDF. An SVG keeps its text as text, which a browser can show in any script."""
    settings: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "sheerleg", "pdf.fonttype": 42}
    with mpl.rc_context(_STYLE | settings), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(data := io.BytesIO(), format=kind, dpi=130 if kind == "png" else 220)
    others = [one for one in caught if "missing from font" not in str(one.message)]
    for one in others:
        warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)
    if len(others) < len(caught) and kind != "svg":
        message = "no installed font has all the letters in this plot; install one that does, or save it as .svg"
        warnings.warn(message, SheerlegWarning, stacklevel=2)
    return data.getvalue()


def new_figure(result: xr.Dataset, panels: int) -> tuple[Figure, list[Axes]]:
    columns = panels if panels <= 3 else 2 if panels == 4 else 4 if panels in (7, 8) else 3
    rows = math.ceil(panels / columns)
    size = (7.5, 4.8) if panels == 1 else (3.6 * columns + 1.2, 3.3 * rows + 0.6)
    figure = Figure(figsize=size, layout="constrained")
    if title := result.attrs.get("title"):
        figure.suptitle(title)
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(panels)]


def axis_label(array: xr.DataArray, name: object = None) -> str:
    return f"{name or array.name}" + (f" [{unit}]" if (unit := unit_of(array)) else "")


def fault_words(result: xr.Dataset) -> str:
    """The names of the faults that any point has as its status."""
    faults, codes = status_of(result).faults, result["status"].values
    return ", ".join(fault.name.replace("_", " ") for code, fault in faults.items() if (codes == code).any())


def beyond_noise(limits: tuple[float, float]) -> tuple[float, float]:
    """An axis's limits, widened if they would show a constant as its rounding error."""
    low, high = limits
    room = 0.05 * max(abs(low), 1)
    return limits if high - low > 1e-6 * room else (low - room, high + room)


def legend_below(figure: Figure, entries: dict[str, Any]) -> None:
    if entries:
        columns = max(1, min(len(entries), int(figure.get_figwidth() * 11 / (6 + max(map(len, entries))))))
        figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)
