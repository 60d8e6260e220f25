"""Fill the templates: for each module of derivations, its kernels, its page of equations and its table of values."""

import inspect
import json
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from types import ModuleType

import jinja2
from sympy import Symbol

from sheerleg_derive._declare import Derivation, Quantity
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._evidence import Basis, Evidence, evidence
from sheerleg_derive._progress import stage
from sheerleg_derive.codegen import elementary, printer, trial, typeset, values
from sheerleg_derive.codegen.angles import warn_of_bare_degrees
from sheerleg_derive.codegen.optimise import Body, optimise
from sheerleg_derive.codegen.written import kernels_in

_WIDTH = 120


@dataclass(frozen=True)
class _Kernel:
    """What the templates know of one derivation."""

    derivation: Derivation
    body: Body

    @property
    def inputs(self) -> dict[str, Quantity]:
        return dict(zip(self.body.inputs, self.derivation.inputs.values(), strict=True))

    @property
    def outputs(self) -> dict[str, Quantity]:
        return dict(zip(self.body.outputs, self.derivation.outputs.values(), strict=True))

    @property
    def operations(self) -> int:
        guard = max(len(self.body.refusals) - 1, 0)
        return guard + sum(printer.operations(value) for _, value in self.body.statements)

    @property
    def evidence(self) -> Evidence:
        return evidence(self.derivation)

    @property
    def bases(self) -> list[tuple[list[str], Basis]]:
        """Outputs that rest on the same thing share a row."""
        found: dict[Basis, list[str]] = {}
        for name, basis in zip(self.outputs, self.evidence.outputs.values(), strict=True):
            found.setdefault(basis, []).append(name)
        return [(names, basis) for basis, names in found.items()]

    @property
    def equations(self) -> list[str]:
        sheet = self.derivation._sheet
        results = {name: value for name, value in sheet.outputs.items() if value != Symbol(name, real=True)}
        used = set().union(*(e.free_symbols for e in sheet.results))
        shown = list(results.items())
        for symbol, value in reversed(sheet.steps.items()):
            if symbol in used:
                used |= value.free_symbols
                shown.insert(0, (symbol.name, value))
        return list(typeset.lines(shown))

    @property
    def rows(self) -> list[list[str]]:
        """The table of values: a row for each quantity, so that a changed result is one changed line."""
        columns = values.table(self.derivation)
        cells = zip(*([*column.inputs, *column.outputs, column.status] for column in columns), strict=True)
        labels = [
            *(["in", name, quantity.unit] for name, quantity in self.inputs.items()),
            *(["out", name, quantity.unit] for name, quantity in self.outputs.items()),
            ["out", "status", ""],
        ]
        return [[*label, *row] for label, row in zip(labels, cells, strict=True)]


def render(modules: Sequence[ModuleType], package: str) -> dict[str, str]:
    """The text of every generated file, by its path under the output folder."""
    files = render_package(modules, package)
    for module in modules:
        files |= render_module(module, package)
    return files


def render_package(modules: Sequence[ModuleType], package: str) -> dict[str, str]:
    template = _environment().get_template
    names = [module.__name__.rpartition(".")[2] for module in modules]
    # A module that starts with an underscore holds kernels that only the runtime needs.
    public = [name for name in names if not name.startswith("_")]
    return {
        f"{package}/__init__.py": template("package.py.jinja").render(modules=sorted(public)),
        f"{package}/_support.py": template("support.py.jinja").render(fits=elementary.polynomials()),
        f"{package}/py.typed": "",
    }


def render_module(module: ModuleType, package: str) -> dict[str, str]:
    template, name, files = _environment().get_template, module.__name__.rpartition(".")[2], {}
    kernels = [_Kernel(derivation, optimise(derivation)) for derivation in derivations_in(module)]
    used = " ".join(printer.python(value) for kernel in kernels for _, value in kernel.body.statements)
    title, _, frame = (inspect.getdoc(module) or name).partition("\n\n")
    context = {
        "name": name,
        "origin": module.__name__,
        "title": title,
        "frame": frame,
        "kernels": kernels,
        "needs_math": "math." in used or any(kernel.body.refusals for kernel in kernels),
        "helpers": [helper for helper in printer.HELPERS if re.search(rf"\b{helper}\(", used)],
    }
    files[f"{package}/{name}.py"] = template("kernels.py.jinja").render(context)
    written = kernels_in(files[f"{package}/{name}.py"])
    for kernel in kernels:
        warn_of_bare_degrees(kernel.derivation)
        with stage(f"trying the kernel {kernel.derivation.name}", module.__name__):
            trial.verify(kernel.derivation, written[kernel.derivation.name])
    files[f"equations/{name}.md"] = template("equations.md.jinja").render(context)
    files[f"values/{name}.md"] = template("values.md.jinja").render(context)
    return files


def derivations_in(module: ModuleType) -> list[Derivation]:
    """Its own, and the Jacobians that it asks for, but not those that it imports."""
    named = {one.name: one for one in vars(module).values() if isinstance(one, Derivation)}
    return [one for one in named.values() if one.__module__ == module.__name__ or one._returned is None]


def render_printed() -> str:
    from sheerleg_derive import compare, printed

    equations = printed.equations()
    for one in equations:
        sound = one.printed if one.corrected is None else one.corrected
        proved = one.comparison if one.corrected is None else compare(sound, one.derived) and not one.comparison
        if sound is not None and not proved:
            raise DerivationError(
                f"{one.paper} ({one.number}) is neither proved nor corrected: {compare(sound, one.derived)}"
            )
    return _environment().get_template("printed.md.jinja").render(equations=equations)


def page_of(derivation: Derivation) -> str:
    """A derivation's part of its page of equations, as Jupyter reads Markdown."""
    context = {
        "name": "",
        "origin": "",
        "title": "",
        "frame": "",
        "kernels": [_Kernel(derivation, optimise(derivation))],
    }
    page = _environment().get_template("equations.md.jinja").render(context)
    return "#### " + page.partition("\n## ")[2].replace("```math", "$$").replace("```", "$$")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sheerleg_derive.codegen"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        python=printer.python,
        latex=typeset.expression,
        symbol=typeset.symbol,
        literal=_literal,
        prose=_prose,
        markdown=markdown,
        bracketed=_bracketed,
        grouped=_grouped,
    )
    return environment


def _fill(text: str, indent: int, hanging: int = 0) -> list[str]:
    width = _WIDTH - indent - 3
    return textwrap.wrap(text, width, subsequent_indent=" " * hanging, break_long_words=False, break_on_hyphens=False)


def _literal(text: str, indent: int = 0) -> str:
    """A string literal; with `indent`, split over as many lines as it needs."""
    pieces = textwrap.wrap(text, _WIDTH - indent - 8, drop_whitespace=False) if indent else []
    return f"\n{' ' * indent}".join(json.dumps(piece, ensure_ascii=False) for piece in pieces or [text])


def _prose(text: str, indent: int = 0, hanging: int = 0) -> str:
    """Text for a docstring, which nothing in it can close."""
    escaped = text.replace("\\", "\\\\").replace('"""', '\\"\\"\\"').replace("\0", "")
    return f"\n{' ' * indent}".join(_fill(escaped, indent, hanging))


def markdown(text: str) -> str:
    return "".join(f"\\{c}" if c in "\\|<>*$[]" else c for c in " ".join(text.split()))


def _bracketed(text: str, before: str, after: str = "", indent: int = 4, brackets: str = "()") -> str:
    """`before`, `text` and `after` on one line, or with `text` on lines of its own if that is too long."""
    if indent + len(before + text + after) <= _WIDTH:
        return before + text + after
    opening, closing = brackets[:1], brackets[1:]
    lines = [before + opening, *(f"    {line}" for line in _fill(text, indent + 4)), closing + after]
    return f"\n{' ' * indent}".join(lines)


def _grouped(quantities: Mapping[str, Quantity]) -> list[tuple[list[str], Quantity]]:
    """Neighbours with the same unit and description, such as a vector's entries, share a line."""
    return [(list(names), quantity) for quantity, names in groupby(quantities, key=quantities.__getitem__)]
