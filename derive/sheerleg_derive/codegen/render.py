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
from typing import Any

import jinja2
from sympy import Symbol

from sheerleg_derive import _newton
from sheerleg_derive._declare import Derivation, Quantity
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._evidence import Basis, Evidence, evidence
from sheerleg_derive._expressions import UNNAMED, Expressions
from sheerleg_derive._progress import stage
from sheerleg_derive.codegen import elementary, printer, trial, typeset, values, vectors
from sheerleg_derive.codegen.angles import warn_of_bare_degrees
from sheerleg_derive.codegen.optimise import Body, optimise
from sheerleg_derive.codegen.searches import Equations, with_equations
from sheerleg_derive.codegen.written import kernels_in

_WIDTH = 120
# A researcher's package has each of these modules only if a kernel imports the one beside it.
_OPTIONAL = {"_newton": "_searches", "_searches": "_searches", "_special": "_special"}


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
    def private(self) -> bool:
        return isinstance(self.derivation, Equations)

    @property
    def forms(self) -> vectors.Forms:
        return vectors.Forms([], [], [], False) if self.private else vectors.forms_of(self.derivation, self.body)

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


def render(modules: Mapping[ModuleType, Sequence[Derivation]] | Sequence[ModuleType], package: str) -> dict[str, str]:
    """The text of every generated file, by its path under the output folder."""
    listed = modules if isinstance(modules, Mapping) else {module: derivations_in(module) for module in modules}
    files: dict[str, str] = {}
    for module, derivations in listed.items():
        files |= render_module(module, package, derivations)
    imported = {name for text in files.values() for name in re.findall(r"(?m)^from \.(\w+) import", text)}
    unused = {f"{package}/{name}.py" for name, user in _OPTIONAL.items() if user not in imported}
    return {path: text for path, text in render_package(list(listed), package).items() if path not in unused} | files


def render_package(modules: Sequence[ModuleType], package: str) -> dict[str, str]:
    template = _environment().get_template
    names = [module.__name__.rpartition(".")[2] for module in modules]
    # A module that starts with an underscore holds kernels that only the runtime needs.
    public = [name for name in names if not name.startswith("_")]
    fits, shared = elementary.polynomials(), ("internals", "interpreted", "named", "searches", "special", "support")
    banner = f"# Generated by `sheerleg derive` from {_newton.__name__}. Do not edit.\n"
    return {
        f"{package}/__init__.py": template("package.py.jinja").render(modules=sorted(public)),
        **{f"{package}/_{name}.py": template(f"{name}.py.jinja").render(fits=fits) for name in shared},
        f"{package}/_newton.py": banner + inspect.getsource(_newton),
        f"{package}/py.typed": "",
    }


def render_module(module: ModuleType, package: str, derivations: Sequence[Derivation]) -> dict[str, str]:
    context, template = _context(module.__name__, inspect.getdoc(module), derivations), _environment().get_template
    return {
        f"{package}/{context['name']}.py": _tried(context),
        f"equations/{context['name']}.md": template("equations.md.jinja").render(context),
        f"values/{context['name']}.md": template("values.md.jinja").render(context),
    }


def render_kernel(derivation: Derivation) -> str:
    """A module that holds this kernel alone."""
    return _tried(_context(derivation.__module__, derivation.__doc__, [derivation]))


def _context(origin: str, about: str | None, derivations: Sequence[Derivation]) -> dict[str, Any]:
    name = origin.rpartition(".")[2]
    kernels = [_Kernel(derivation, optimise(derivation)) for derivation in with_equations(derivations)]
    used = " ".join(printer.python(value) for kernel in kernels for _, value in kernel.body.statements)
    kinds = {one.derivation.system.kind for one in kernels if isinstance(one.derivation, Equations)}
    title, _, frame = (about or name).partition("\n\n")
    return {
        "name": name,
        "origin": origin,
        "title": title,
        "frame": frame,
        "kernels": kernels,
        "needs_math": "math." in used or any(kernel.body.refusals for kernel in kernels),
        "helpers": [helper for helper in printer.HELPERS if re.search(rf"\b{helper}\(", used)],
        "special": [one for one in printer.SPECIAL if re.search(rf"\b{one}\(", used)],
        "searches": [one for one in ("_cos", "_sin") if re.search(rf"\b{one}\(", used)]
        + sorted(f"{verb}_{kind}" for verb in ("start", "step") for kind in kinds),
        "python": printer.python,
    }


def _tried(context: Mapping[str, Any]) -> str:
    text = _environment().get_template("kernels.py.jinja").render(context)
    written = kernels_in(text)
    for kernel in context["kernels"]:
        warn_of_bare_degrees(kernel.derivation)
        with stage(f"trying the kernel {kernel.derivation.name}", context["origin"]):
            trial.verify(kernel.derivation, written[kernel.derivation.name])
    return text


def derivations_in(module: ModuleType) -> list[Derivation]:
    """Its own, and the Jacobians and kernels that it asks for, but not the derivations that it imports."""
    named = {}
    for variable, value in vars(module).items():
        if isinstance(one := getattr(value, "__dict__", {}).get("derivation"), Derivation):
            one = one.named(variable) if isinstance(one, Expressions) and one.name == UNNAMED else one
            named[one.name] = one
        elif isinstance(value, Derivation) and (value.__module__ == module.__name__ or value._returned is None):
            named[value.name] = value
    return list(named.values())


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
    context = _context("", "", [derivation])
    page = _environment().get_template("equations.md.jinja").render(context)
    return "#### " + page.partition("\n## ")[2].replace("\n## ", "\n##### ").replace("```math", "$$").replace(
        "```", "$$"
    )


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
