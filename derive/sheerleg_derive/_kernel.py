"""`kernel`: from expressions to a compiled function, in memory."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from sheerleg_derive._declare import Derivation
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._expressions import UNNAMED, Expressions


def kernel(
    expressions: Mapping[Any, Any] | Derivation,
    /,
    units: Mapping[Any, str] | None = None,
    *,
    inputs: Mapping[str, Any] | Iterable[Any] | None = None,
    examples: Sequence[Mapping[str, float]] = (),
    name: str = UNNAMED,
    check_units: bool = True,
) -> Any:
    """A kernel for a dict of named SymPy expressions, or for a derivation. It is generated and tried as any other is.

    A value of the dict may also be a list or a Matrix. `units` gives the unit of any input or output by its name, and
    the others follow from those where they can. An angle in "deg" is in radians inside the expressions.
    `inputs` lists the symbols in the order of a direct call, which is otherwise that of their names. As a dict, it can
    make a list or a Matrix of symbols one argument. Each of `examples` gives inputs at which the kernel is tried.

    Call the result, from Python or from `@njit` code, or give it to `sheerleg.sweep` or `sheerleg.evaluate`. Jupyter
    shows its equations. Its `derivation` is what it was made from, and `write(folder)` saves it as generated files.

    >>> bridle = kernel({"T": W / 2 / cos(a)}, units={"W": "tf", "a": "deg", "T": "tf"})
    >>> bridle(W=100, a=60)
    100.0
    """
    from sheerleg._sweep.source import kernel_from
    from sheerleg_derive.codegen.render import page_of, render_kernel

    if isinstance(expressions, Derivation):
        if units or inputs or examples or name != UNNAMED or not check_units:
            raise DerivationError("a derivation has its own name, units, inputs and examples")
        derivation = expressions
    elif isinstance(expressions, Mapping):
        listed = [examples] if isinstance(examples, Mapping) else list(examples)
        derivation = Expressions(expressions, units or {}, inputs, listed, name, check_units)
    else:
        raise DerivationError(f'kernel takes a dict such as {{"T": W / 2}}, or a derivation, not {expressions!r:.60}')
    found = kernel_from(render_kernel(derivation), derivation.name)
    page = cache(partial(page_of, derivation))
    vars(found).update(derivation=derivation, write=partial(_write, derivation), _repr_markdown_=page)
    return found


def _write(derivation: Derivation, folder: str | os.PathLike[str], name: str | None = None) -> list[Path]:
    """Write `NAME_kernels/NAME.py` with its equations and values, as `sheerleg derive` would. Returns what changed."""
    from sheerleg_derive.codegen import files, project

    if name and isinstance(derivation, Expressions):
        derivation = derivation.named(name)
    module = ModuleType(f"derivations.{name or derivation.name}", derivation.__doc__)
    found = project.of_module(module, Path(folder), [derivation])
    differences, _ = found.differences()
    files.update(differences, found.folder)
    return [found.folder / one.path for one in differences]
