"""A kernel's equations, read back from the page that was generated with it."""

import importlib
import itertools
import pkgutil
import re
import sys
from typing import Any, NamedTuple

import sheerleg_kernels
from sheerleg._errors import InputError, suggest
from sheerleg._sweep.source import PREFIX


class Equations(NamedTuple):
    """`lines` are LaTeX, and `page` is the whole section in Markdown. `bases` are outputs, and what they rest on."""

    name: str
    about: str
    source: str
    symbols: list[str]
    lines: list[str]
    bases: list[tuple[str, str]]
    page: str


def kernel_names(private: bool = False) -> list[str]:
    """With `private`, also those that only the runtime needs."""
    names = [one.name for one in pkgutil.iter_modules(sheerleg_kernels.__path__) if private or one.name[0] != "_"]
    modules = {name: importlib.import_module(f"sheerleg_kernels.{name}") for name in names}
    listed = [(name, kernel) for name, module in modules.items() for kernel in sorted(getattr(module, "_SPECS", ()))]
    return [f"{name}.{kernel}" for name, kernel in listed if private or kernel[0] != "_"]


def equations_of(name: str) -> Equations:
    """`name` is `module.kernel`. A module of the user's own must be imported already, since a name is not code."""
    name = name if name.startswith(PREFIX) else name.removeprefix("sheerleg_kernels.")
    home, _, short = name.rpartition(".")
    ours = home in [one.name for one in pkgutil.iter_modules(sheerleg_kernels.__path__)]
    module: Any = importlib.import_module(f"sheerleg_kernels.{home}") if ours else sys.modules.get(home)
    if short not in getattr(module, "_SPECS", ()):
        raise InputError(f"there is no kernel {name!r}; {suggest(name, kernel_names())}")
    if not (page := getattr(module, short)._repr_markdown_()):
        raise InputError(f"the page of equations for {name} is not beside its kernels")
    found = re.search(r"(?s)\n(.*?)\nSource: (.*?)\. Operations.*?\\begin\{aligned\}\n(.*?)\\end\{aligned\}", page)
    assert found
    rows = re.findall(r"(?m)^\| (?:in|out) \| (.*?) \| (.*?) \| (.*) \|$", page)
    symbols = []
    for meaning, group in itertools.groupby(rows, key=lambda row: row[2]):
        names = ", ".join(names if unit in ("1", "") else f"{names} [{unit}]" for names, unit, _ in group)
        symbols.append(f"{names.replace('`', '')}: {meaning}")
    lines = [line.replace("&=", "=", 1).removesuffix(r" \\") for line in found[3].splitlines()]
    # A page from an older generator has no such table, and its claims were never tested.
    listed = re.findall(r"(?m)^\| (`.*?`) \| (.*) \|$", page.partition("| output | rests on |")[2])
    bases = [(names.replace("`", ""), _plain(basis)) for names, basis in listed] or [("every output", "not proved")]
    return Equations(name, _plain(found[1]), _plain(found[2]), [*map(_plain, symbols)], lines, bases, page)


def _plain(markdown: str) -> str:
    return re.sub(r"\\(.)", r"\1", markdown.strip())
