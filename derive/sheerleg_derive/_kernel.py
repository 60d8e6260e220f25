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
    """Compile SymPy expressions into a kernel. It is generated and tried as any other is.

    Args:
        expressions: A dict of expressions by name, each of which may also be a list or a Matrix. Or a derivation, which
            takes none of the other arguments.
        units: The unit of any input or output, by its name. The others follow from those where they can. An angle in
            "deg" is in radians inside the expressions.
        inputs: The symbols in the order of a direct call, which is otherwise that of their names. As a dict, it can
            make a list or a Matrix of symbols one argument.
        examples: Values of the inputs at which the kernel is tried, each a dict by name.
        name: The kernel's name.
        check_units: An empirical formula, whose numbers hide units, may set this to False.

    Returns:
        The kernel. Call it from Python or from `@njit` code, or give it to `sheerleg.sweep` or `sheerleg.evaluate`.
        Jupyter shows its equations. Its `derivation` is what it was made from, and `write(folder)` saves it as
        generated files.

    Raises:
        DerivationError: The units do not agree, or an expression cannot be compiled.

    Example:
        >>> from sympy import cos, symbols
        >>> from sheerleg_derive import kernel
        >>> W, a = symbols("W a")
        >>> bridle = kernel({"T": W / 2 / cos(a)}, units={"W": "tf", "a": "deg", "T": "tf"})
        >>> round(bridle(W=100, a=60), 9)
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
