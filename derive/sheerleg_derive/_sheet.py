"""The working of a derivation: its named steps, the cases it refuses, and what it has proved."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count

from sympy import Basic, Expr, Matrix, MatrixBase, Symbol, sympify
from sympy.logic.boolalg import Boolean

from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import parts as parts_of
from sheerleg_derive._graph import rewriter
from sheerleg_derive._modular import SAMPLED
from sheerleg_derive._progress import stage
from sheerleg_derive._proof import Verdict, decided, refuted, zero_divisor
from sheerleg_derive._split import Splitter, is_large, leaves
from sheerleg_derive._sums import written_out_sums
from sheerleg_derive._time_limit import VARIABLE, OutOfTime, limited


@dataclass(frozen=True)
class Claim:
    """Residuals that were proved to be zero: by algebra, or at a random point if it is `sampled`."""

    text: str
    residuals: tuple[Expr, ...]
    sampled: bool = False

    def __str__(self) -> str:
        return f"{self.text} ({SAMPLED})" if self.sampled else self.text


@dataclass(frozen=True)
class Mark:
    """Outputs that follow from nothing else. With none named, it is all of them."""

    kind: str
    source: str
    outputs: tuple[str, ...]


@dataclass(frozen=True)
class Fault:
    """A condition under which a kernel has no answer (`fatal`) or one that must not be taken as it stands."""

    name: str
    condition: Boolean
    message: str
    fatal: bool


@dataclass
class Sheet:
    """Everything that one run of a derivation wrote down."""

    inputs: list[Symbol]
    # With angles in radians.
    examples: Sequence[Mapping[str, float]] = ()
    steps: dict[Symbol, Expr] = field(default_factory=dict)
    constants: dict[Symbol, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    # Claims that are not proved, since they ran out of time.
    unfinished: list[str] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    outputs: dict[str, Expr] = field(default_factory=dict)
    # Its steps join `steps` once a kernel needs them. Those that only a claim needs stay out of the kernel.
    splitter: Splitter = field(default_factory=Splitter, repr=False, compare=False)

    @property
    def results(self) -> list[Basic]:
        return [*self.outputs.values(), *(fault.condition for fault in self.faults)]

    @property
    def all_steps(self) -> dict[Symbol, Expr]:
        """With those that only claims use. Each comes before its uses."""
        steps = self.steps | self.splitter.steps
        return {part: steps[part] for part in parts_of(steps, steps) if part in steps} if self.splitter.steps else steps

    def shortened(self, expressions: Iterable[Basic], given: Mapping[Basic, Basic] | None = None) -> list[Basic]:
        """The expressions, with what is `given` replaced. If any is large, their parts become steps of this sheet."""
        found = [written_out_sums(sympify(one)) for one in expressions]
        if given or is_large(found):
            found = self.splitter(found, self._fresh, leaves(given or {}))
        new = {symbol: value for symbol, value in self.splitter.steps.items() if symbol not in self.steps}
        if new:
            self.steps.update({part: new[part] for part in parts_of(found, new) if part in new})
        return found

    def _fresh(self) -> Symbol:
        # The space keeps it apart from any name of the user's, before or after.
        symbols = (Symbol(f"part {number}", real=True) for number in count(len(self.splitter.steps) + 1))
        return next(one for one in symbols if not self._has(one))

    def _has(self, symbol: Symbol) -> bool:
        return symbol in self.steps or symbol in self.splitter.steps or symbol in self.inputs

    def expand(self, expression: Basic) -> Basic:
        """Write an expression in the inputs alone."""
        return rewriter(lambda part: part, self.steps)(expression)

    @contextmanager
    def recording(self) -> Iterator[None]:
        token = _CURRENT.set(self)
        try:
            yield
        finally:
            _CURRENT.reset(token)


_CURRENT: ContextVar[Sheet] = ContextVar("sheet")


def _current() -> Sheet:
    try:
        return _CURRENT.get()
    except LookupError:
        raise DerivationError(
            "let, constant, prove_zero, definition, empirical, refuse_if and flag_if work only inside a @derivation"
        ) from None


def steps_so_far() -> dict[Symbol, Expr]:
    """Those of the derivation that is being run, if there is one."""
    return dict(sheet.steps) if (sheet := _CURRENT.get(None)) else {}


def places(rows: int, columns: int) -> list[str]:
    """Labels for a matrix's entries, from 1."""
    if min(rows, columns) == 1:
        return [str(index + 1) for index in range(rows * columns)]
    return [
        f"{row + 1}{'_' * (max(rows, columns) > 9)}{column + 1}" for row in range(rows) for column in range(columns)
    ]


def let(name: str, value: Expr | Matrix, parts: Sequence[str] = ()) -> Expr | Matrix:
    """Name an intermediate in a derivation. The name stands for it from here on, in the kernel and on its page.

    Args:
        name: A name that the derivation has not used yet.
        value: An expression or a matrix. Its unit follows from those of the inputs.
        parts: The entries of a matrix are named `name_part`, row by row: by default x, y and z, or their row and
            column.

    Returns:
        A symbol, or a matrix of them. Numbers and bare symbols stay as they are.

    Example:
        >>> from typing import Annotated, NamedTuple
        >>> from sympy import Expr, cos
        >>> from sheerleg_derive import Quantity, derivation, let
        >>> class Legs(NamedTuple):
        ...     T: Annotated[Expr, Quantity("tf", "tension in each leg")]
        >>> @derivation("Vertical balance")
        ... def bridle(W: Annotated[Expr, Quantity("tf", "load")], a: Annotated[Expr, Quantity("deg", "lean")]) -> Legs:
        ...     share = let("share", W / 2)
        ...     return Legs(share / cos(a))
        >>> bridle().T
        W/(2*cos(a))
    """
    if isinstance(value, MatrixBase):
        parts = parts or ("xyz" if len(value) == 3 else places(*value.shape))
        return Matrix(*value.shape, _named([f"{name}_{part}" for part in parts], list(value)))
    return _named([name], [sympify(value)])[0]


def _named(names: Sequence[str], values: Sequence[Expr]) -> list[Expr]:
    found = []
    shortened = values if all(one.is_Atom for one in values) else _current().shortened(values)
    for name, value, short in zip(names, values, shortened, strict=True):
        found.append(value if value.is_Atom else Symbol(name, real=True))
        if not value.is_Atom:
            if _current()._has(found[-1]):
                raise DerivationError(f"the name {name!r} is used twice")
            _current().steps[found[-1]] = short
    return found


def constant(name: str, value: Expr | float, unit: str) -> Expr:
    """Name a number that has a unit, in a derivation. A bare number has none.

    Args:
        name: Its name in the kernel and on its page.
        value: The number, in `unit`.
        unit: Such as "m/s^2". An angle must be in "rad".

    Returns:
        A symbol that stands for it.

    Example:
        >>> from typing import Annotated, NamedTuple
        >>> from sympy import Expr, cos
        >>> from sheerleg_derive import Quantity, constant, derivation
        >>> class Legs(NamedTuple):
        ...     T: Annotated[Expr, Quantity("tf", "tension in each leg")]
        >>> @derivation("Vertical balance")
        ... def bridle(W: Annotated[Expr, Quantity("tf", "load")], a: Annotated[Expr, Quantity("deg", "lean")]) -> Legs:
        ...     return Legs((W + constant("spreader", 4, "tf")) / 2 / cos(a))
        >>> bridle(W=100, a=0).T
        52
    """
    sheet, symbol, value = _current(), Symbol(name, real=True), written_out_sums(sympify(value, strict=True))
    if (
        symbol in sheet.inputs
        or sheet.steps.setdefault(symbol, value) != value
        or sheet.constants.setdefault(symbol, unit) != unit
    ):
        raise DerivationError(f"the name {name!r} is used twice")
    if not value.is_number or unit == "deg":
        raise DerivationError(f"the constant {name!r} must be a number, and an angle must be in radians")
    return symbol


def prove_zero(claim: str, residuals: Iterable[Expr]) -> None:
    """In a derivation, prove that every residual is exactly zero.

    The claim pins an output only if that output is a name from `let`, and the residuals allow it no other value.
    A proof that runs out of time gives a warning, and pins nothing.

    Args:
        claim: What is proved, in words, for the kernel's page.
        residuals: Expressions in any unit, such as the sums of forces and of moments.

    Raises:
        DerivationError: A residual is not zero, or cannot be shown to be.

    Example:
        >>> from typing import Annotated, NamedTuple
        >>> from sympy import Expr, cos
        >>> from sheerleg_derive import Quantity, derivation, let, prove_zero
        >>> class Legs(NamedTuple):
        ...     T: Annotated[Expr, Quantity("tf", "tension in each leg")]
        >>> @derivation("Vertical balance")
        ... def bridle(W: Annotated[Expr, Quantity("tf", "load")], a: Annotated[Expr, Quantity("deg", "lean")]) -> Legs:
        ...     T = let("T", W / 2 / cos(a))
        ...     prove_zero("the legs carry the load", [2 * T * cos(a) - W])
        ...     return Legs(T)
        >>> bridle(W=100, a=0).T
        50
    """
    sheet, residuals = _current(), [sympify(residual) for residual in residuals]
    if not is_large(residuals):
        residuals = [residual.doit() for residual in residuals]
    if is_large(residuals):
        residuals = sheet.splitter(residuals, sheet._fresh, leaves({}, evaluate=True))
    if not residuals:
        raise DerivationError(f"nothing was given to prove: {claim}")
    distinct, steps, tried = list(dict.fromkeys(residuals)), sheet.all_steps, True
    with stage(f"proving: {claim}"):
        try:
            doubt = refuted(distinct, steps, sheet.examples)
        except DerivationError:
            doubt, tried = None, False

        def prove() -> Verdict:
            divisor = None if tried else zero_divisor(distinct, steps)
            return Verdict(divisor) if divisor else decided(distinct, steps)

        try:
            verdict = Verdict(doubt) if doubt else limited(prove)
        except OutOfTime as limit:
            numbers = "held at the numerical points, but" if tried else "cannot be worked out in numbers, and"
            warnings.warn(
                f'the proof of "{claim}" stopped at {limit}. It {numbers} is NOT proved, and pins nothing. '
                f"Set {VARIABLE} to allow more time",
                stacklevel=2,
            )
            sheet.unfinished.append(claim)
            return
    if verdict.doubt:
        raise DerivationError(f"not proved: {claim} ({verdict.doubt})")
    sheet.claims.append(Claim(claim, tuple(residuals), verdict.sampled))


def definition(source: str, *outputs: str) -> None:
    """In a derivation, say that some outputs are so by definition, and need no proof.

    Args:
        source: Whose definition it is, in words, for the kernel's page.
        *outputs: Their names. With none, it is all of them.

    Example:
        >>> from typing import Annotated, NamedTuple
        >>> from sympy import Expr
        >>> from sheerleg_derive import Quantity, definition, derivation
        >>> class Result(NamedTuple):
        ...     draft: Annotated[Expr, Quantity("m", "mean draft")]
        >>> @derivation("Mean draft")
        ... def mean(a: Annotated[Expr, Quantity("m", "aft")], f: Annotated[Expr, Quantity("m", "fore")]) -> Result:
        ...     definition("the mean of the drafts at her ends", "draft")
        ...     return Result((a + f) / 2)
        >>> mean(a=5, f=3).draft
        4
    """
    _mark("definition", source, outputs)


def empirical(source: str, *outputs: str) -> None:
    """In a derivation, say that some outputs come from measurement or a rule, and cannot be proved.

    Args:
        source: Which measurement or rule, in words, for the kernel's page.
        *outputs: Their names. With none, it is all of them.

    Example:
        >>> from typing import Annotated, NamedTuple
        >>> from sympy import Expr
        >>> from sheerleg_derive import Quantity, derivation, empirical
        >>> class Result(NamedTuple):
        ...     F: Annotated[Expr, Quantity("tf", "freeing force")]
        >>> @derivation("Friction on the seabed")
        ... def freeing(R: Annotated[Expr, Quantity("tf", "ground reaction")]) -> Result:
        ...     empirical("a coefficient of friction of 1/2, from a trial pull")
        ...     return Result(R / 2)
        >>> freeing(R=300).F
        150
    """
    _mark("empirical", source, outputs)


def _mark(kind: str, source: str, outputs: tuple[str, ...]) -> None:
    if not isinstance(source, str) or not source.strip():
        raise DerivationError(f"{kind} needs its source, in words")
    _current().marks.append(Mark(kind, source, outputs))


def refuse_if(condition: Boolean, name: str, message: str) -> None:
    """In a derivation, make the kernel return NaN where a condition holds.

    Args:
        condition: A SymPy inequality, or several joined by `&` and `|`. Angles in it are in radians.
        name: The status that a sweep gives those points.
        message: What is wrong there, for the warning.

    Example:
        >>> from typing import Annotated, NamedTuple
        >>> from sympy import Expr, cos
        >>> from sheerleg_derive import Quantity, derivation, kernel, refuse_if
        >>> class Legs(NamedTuple):
        ...     T: Annotated[Expr, Quantity("tf", "tension in each leg")]
        >>> @derivation("Vertical balance")
        ... def bridle(W: Annotated[Expr, Quantity("tf", "load")], a: Annotated[Expr, Quantity("deg", "lean")]) -> Legs:
        ...     refuse_if(W < 0, "pushes", "a rope cannot push")
        ...     return Legs(W / 2 / cos(a))
        >>> tension = kernel(bridle)
        >>> tension(W=100, a=0), tension(W=-100, a=0)
        (50.0, nan)
    """
    _fault(condition, name, message, fatal=True)


def flag_if(condition: Boolean, name: str, message: str) -> None:
    """In a derivation, keep the numbers where a condition holds, but have a sweep warn of those points.

    Args:
        condition: A SymPy inequality, or several joined by `&` and `|`. Angles in it are in radians.
        name: The status that a sweep gives those points.
        message: What is wrong there, for the warning.

    Example:
        >>> from typing import Annotated, NamedTuple
        >>> from sympy import Expr, cos
        >>> from sheerleg_derive import Quantity, constant, derivation, flag_if, kernel
        >>> class Legs(NamedTuple):
        ...     T: Annotated[Expr, Quantity("tf", "tension in each leg")]
        >>> @derivation("Vertical balance")
        ... def bridle(W: Annotated[Expr, Quantity("tf", "load")], a: Annotated[Expr, Quantity("deg", "lean")]) -> Legs:
        ...     flag_if(W > constant("SWL", 150, "tf"), "overloaded", "the load is over the SWL")
        ...     return Legs(W / 2 / cos(a))
        >>> import warnings, sheerleg
        >>> with warnings.catch_warnings(action="ignore"):
        ...     result = sheerleg.sweep(kernel(bridle), W=[100, 200], a=0)
        >>> result["T"].values.tolist(), result["status"].values.tolist(), result["status"].flag_meanings
        ([50.0, 100.0], [0, 2], 'ok not_finite overloaded')
    """
    _fault(condition, name, message, fatal=False)


def _fault(condition: Boolean, name: str, message: str, fatal: bool) -> None:
    sheet = _current()
    sheet.faults.append(Fault(name, sheet.shortened([condition])[0], message, fatal))
