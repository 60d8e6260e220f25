"""Declare a derivation: a typed function whose inputs and outputs have names, units and descriptions."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any, get_type_hints

from sympy import Basic, Expr, Matrix, MatrixBase, Symbol, sympify

from sheerleg_derive import _dimensions
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import rewriter
from sheerleg_derive._progress import stage
from sheerleg_derive._sheet import Sheet, places
from sheerleg_derive._split import is_large


@dataclass(frozen=True)
class Quantity:
    """What an input or output of a derivation is. It goes in the annotation of a parameter or a field.

    Args:
        unit: Such as "m" or "tf/m", or "1" for a plain number. A vector has one unit, or one for each entry, separated
            by commas. An angle has the unit "deg". The kernel takes and returns it in degrees; inside the derivation it
            is in radians, as SymPy expects, so a derivative against it is per radian.
        description: Its meaning, for labels and the kernel's page.
        parts: The names of a vector's or a matrix's entries, row by row, separated by spaces.
        shape: A matrix's rows and columns. Without `parts`, its entries are named as `A_12`.

    Example:
        >>> from typing import Annotated
        >>> from sympy import Expr, Matrix
        >>> from sheerleg_derive import Quantity
        >>> Height = Annotated[Expr, Quantity("m", "height of G")]
        >>> Lug = Annotated[Matrix, Quantity("m", "position of the lug", parts="x y z")]
        >>> Lug.__metadata__[0].unit
        'm'
    """

    unit: str
    description: str
    parts: str = ""
    shape: tuple[int, int] | None = None

    def _names(self, name: str) -> list[str]:
        return self.parts.split() or ([f"{name}_{place}" for place in places(*self.shape)] if self.shape else [name])

    def _scalars(self, name: str) -> dict[str, "Quantity"]:
        names = self._names(name)
        units = [unit.strip() for unit in self.unit.split(",")]
        units = units * len(names) if len(units) == 1 else units
        if len(units) != len(names) or (self.shape and math.prod(self.shape) != len(names)):
            raise DerivationError(f"{name} has {len(names)} parts, which its units or its shape do not match")
        return {part: Quantity(unit, self.description) for part, unit in zip(names, units, strict=True)}


class Derivation:
    """A derivation, as `@derivation` makes it. `inputs` and `outputs` give the `Quantity` of each scalar by name.

    Call it with SymPy expressions or numbers for its closed form at those inputs. Angles are then in radians, and
    inputs that are left out stay symbols.

    Args:
        function: Takes annotated symbols, and returns a NamedTuple of annotated expressions.
        source: The equation or principle that it comes from.
        examples: Values of the inputs by name, in their declared units. Each adds a column to the kernel's table of
            values.
        check_units: An empirical formula, whose numbers hide units, may set this to False.

    Example:
        >>> from typing import Annotated, NamedTuple
        >>> from sympy import Expr, cos
        >>> from sheerleg_derive import Derivation, Quantity, derivation
        >>> class Legs(NamedTuple):
        ...     T: Annotated[Expr, Quantity("tf", "tension in each leg")]
        >>> @derivation("Vertical balance")
        ... def bridle(W: Annotated[Expr, Quantity("tf", "load")], a: Annotated[Expr, Quantity("deg", "lean")]) -> Legs:
        ...     return Legs(W / 2 / cos(a))
        >>> isinstance(bridle, Derivation), bridle.inputs["a"].unit, bridle(W=100).T
        (True, 'deg', 50/cos(a))
    """

    def __init__(
        self,
        function: Callable[..., Any],
        source: str,
        examples: Sequence[Mapping[str, float]],
        check_units: bool = True,
    ) -> None:
        self._function = function
        self._check_units = check_units
        self._examples = examples
        self.source = source
        self.name = function.__name__
        self.__doc__ = inspect.getdoc(function) or ""
        self.__module__ = function.__module__
        hints = get_type_hints(function, include_extras=True)
        returned = hints.pop("return", None)
        if not hasattr(returned, "_fields"):
            raise DerivationError(f"{self.name} must be annotated to return a NamedTuple of its outputs")
        self._returned: Any = returned
        self._parameters = self._quantities(list(inspect.signature(function).parameters), hints)
        self._results = self._quantities(self._returned._fields, get_type_hints(returned, include_extras=True))
        self.inputs = self._flatten(self._parameters)
        self.outputs = self._flatten(self._results)

    def __call__(self, **inputs: Expr | float) -> Any:
        """The outputs in closed form, by name. Inputs are scalars, angles in radians; those left out stay symbols."""
        if unknown := [name for name in inputs if name not in self.inputs]:
            raise DerivationError(f"{self.name} has no input {unknown[0]!r}; it takes {', '.join(self.inputs)}")
        given = {Symbol(name, real=True): sympify(value, strict=True) for name, value in inputs.items()}
        expand = rewriter(lambda part: part, self._sheet.steps)
        put = rewriter(lambda part: given.get(part, part) if part.is_Symbol else part)
        values = {name: put(expand(value)) for name, value in self._sheet.outputs.items()}
        return self._gathered(values)

    def __repr__(self) -> str:
        return f"<derivation {self.name}({', '.join(self.inputs)}) -> {', '.join(self.outputs)}>"

    def _repr_markdown_(self) -> str:
        from sheerleg_derive.codegen.render import page_of

        return page_of(self)

    def _gathered(self, values: Mapping[str, Expr]) -> Any:
        results = {name: gather(name, quantity, values) for name, quantity in self._results.items()}
        return self._returned(**results) if self._returned else SimpleNamespace(**results)

    @property
    def _in_degrees(self) -> list[bool]:
        return [quantity.unit == "deg" for quantity in self.inputs.values()]

    @property
    def _branching(self) -> list[Basic]:
        """What the trial aims at the branches of."""
        return self._sheet.results

    @cached_property
    def _sheet(self) -> Sheet:
        symbols = {name: Symbol(name, real=True) for name in self.inputs}
        angles = [name for name, quantity in self.inputs.items() if quantity.unit == "deg"]
        examples = [{n: math.radians(v) if n in angles else float(v) for n, v in one.items()} for one in self._examples]
        sheet = Sheet(list(symbols.values()), examples)
        try:
            with stage(f"deriving {self.name}", self.__module__), sheet.recording():
                results = self._function(*(gather(name, q, symbols) for name, q in self._parameters.items()))
        except DerivationError as error:
            raise DerivationError(f"{self.name}: {error}") from error
        if not isinstance(results, tuple):
            entries = list(results) if isinstance(results, MatrixBase | list) else [results]
            large = is_large([one for one in entries if isinstance(one, Expr)])
            shown = "a bare expression" if large else repr(results)
            raise DerivationError(f"{self.name} must return its {self._returned.__name__}, not {shown:.60}")
        values = [entry for result in results for entry in (result if isinstance(result, MatrixBase) else [result])]
        if len(values) != len(self.outputs):
            raise DerivationError(f"{self.name} declares {len(self.outputs)} outputs and returns {len(values)}")
        sheet.outputs = dict(zip(self.outputs, sheet.shortened(values), strict=True))
        if strays := [name for mark in sheet.marks for name in mark.outputs if name not in self.outputs]:
            raise DerivationError(f"{self.name} has no output {strays[0]!r}; it gives {', '.join(self.outputs)}")
        if self._check_units:
            try:
                _dimensions.check(sheet, *({n: q.unit for n, q in one.items()} for one in (self.inputs, self.outputs)))
            except DerivationError as error:
                raise DerivationError(f"{self.name}: {error}") from None
        return sheet

    def _quantities(self, names: Sequence[str], hints: Mapping[str, Any]) -> dict[str, Quantity]:
        found = {}
        for name in names:
            notes = [note for note in getattr(hints.get(name), "__metadata__", ()) if isinstance(note, Quantity)]
            if not notes:
                raise DerivationError(f"{self.name}: annotate {name} as Annotated[Expr, Quantity(unit, description)]")
            found[name] = notes[-1]
        return found

    def _flatten(self, quantities: Mapping[str, Quantity]) -> dict[str, Quantity]:
        scalars = {part: one for name, whole in quantities.items() for part, one in whole._scalars(name).items()}
        if len(scalars) != sum(len(whole._names(name)) for name, whole in quantities.items()):
            raise DerivationError(f"{self.name}: two of its quantities share a name")
        return scalars


def gather(name: str, quantity: Quantity, scalars: Mapping[str, Expr]) -> Expr | Matrix:
    entries = [scalars[part] for part in quantity._names(name)]
    return Matrix(*quantity.shape, entries) if quantity.shape else Matrix(entries) if quantity.parts else entries[0]


def derivation(
    source: str, examples: Sequence[Mapping[str, float]] = (), *, check_units: bool = True
) -> Callable[[Callable[..., Any]], Derivation]:
    """Mark a function as a derivation, which the generator turns into a kernel.

    Each parameter of the function, and each field of the NamedTuple that it returns, is annotated with a `Quantity`.

    Args:
        source: The equation or principle that it comes from.
        examples: Values of the inputs by name, in their declared units. Each adds a column to the kernel's table of
            values.
        check_units: An empirical formula, whose numbers hide units, may set this to False.

    Returns:
        A decorator, which gives a `Derivation`.

    Example:
        >>> from typing import Annotated, NamedTuple
        >>> from sympy import Expr, cos
        >>> from sheerleg_derive import Quantity, derivation
        >>> class Legs(NamedTuple):
        ...     T: Annotated[Expr, Quantity("tf", "tension in each leg")]
        >>> @derivation("Vertical balance")
        ... def bridle(W: Annotated[Expr, Quantity("tf", "load")], a: Annotated[Expr, Quantity("deg", "lean")]) -> Legs:
        ...     return Legs(W / 2 / cos(a))
        >>> bridle
        <derivation bridle(W, a) -> T>
    """
    if not isinstance(source, str):
        raise DerivationError('@derivation needs its source, as in @derivation("Hooke\'s law")')
    return lambda function: Derivation(function, source, examples, check_units)
