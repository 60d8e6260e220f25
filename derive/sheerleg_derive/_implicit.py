"""`root` and `minimum`: expressions for what has no closed form."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any, TypeAlias, overload

from sympy import (
    Basic,
    Derivative,
    Eq,
    Expr,
    Integral,
    MatrixBase,
    Max,
    Min,
    Piecewise,
    S,
    Subs,
    Symbol,
    SympifyError,
    sympify,
)
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import parts, rewriter
from sheerleg_derive._linearise import Working
from sheerleg_derive._sheet import steps_so_far
from sheerleg_derive._solution import System
from sheerleg_derive._sums import written_out_sums
from sheerleg_derive._symbols import plain_name
from sheerleg_derive.codegen.names import describe

MOST_UNKNOWNS = 12
Number: TypeAlias = Expr | float
# A part of this many nodes gets a name, as does any sum, and any part that is used twice.
_LONG = 9


@overload
def root(
    equations: Expr, unknowns: Symbol, *, guess: Number | None = None, bracket: tuple[Number, Number] | None = None
) -> Expr: ...
@overload
def root(equations: Iterable[Expr], unknowns: Iterable[Symbol], *, guess: Iterable[Number]) -> list[Expr]: ...
def root(equations: Any, unknowns: Any, *, guess: Any = None, bracket: Any = None) -> Any:
    """The value of an unknown at which an equation holds; or a list, for up to 12 of each. An angle is in radians.

    A kernel finds it by Newton's method, and gives NaN with the status `not_converged` if that finds no root.

    Args:
        equations: An expression that is to be zero, or an `Eq`; or a list with one for each unknown.
        unknowns: A symbol, or a list. One that is declared positive is kept from going negative.
        guess: Where the search starts, in the unknown's unit: a number or an expression for each.
        bracket: For one unknown, (low, high), which may be expressions. A root is then found for certain if the
            expression is continuous and changes sign between them.

    Returns:
        A SymPy expression or a list of them, which `diff` differentiates implicitly.

    Example:
        >>> from sympy import symbols, tanh
        >>> from sheerleg_derive import kernel, root
        >>> w, g, h, x = symbols("w g h x")
        >>> wavenumber = kernel({"k": root(w**2 - g * x * tanh(x * h), x, guess=w**2 / g)})
        >>> round(wavenumber(w=1, g=9.81, h=10), 4)
        0.1216
    """
    listed, residuals = _listed(unknowns), _listed(equations)
    if len(residuals) != len(listed):
        raise DerivationError(f"root needs one equation for each unknown, and has {len(residuals)} for {len(listed)}")
    residuals = [one.lhs - one.rhs if isinstance(one, Eq) else one for one in residuals]
    if bracket is None and guess is None:
        raise DerivationError("root needs guess=..., or with one unknown bracket=(low, high)")
    if bracket is None:
        return _solved("root", residuals, unknowns, _guesses(guess, listed))
    if len(listed) != 1 or len(ends := _listed(bracket)) != 2:
        raise DerivationError("a bracket is (low, high), and is for one unknown; give several a guess")
    return _solved("bracket", residuals, unknowns, [*ends, *_guesses(S.NaN if guess is None else guess, listed)])


@overload
def minimum(energy: Expr, unknowns: Symbol, *, guess: Number) -> Expr: ...
@overload
def minimum(energy: Expr, unknowns: Iterable[Symbol], *, guess: Iterable[Number]) -> list[Expr]: ...
def minimum(energy: Any, unknowns: Any, *, guess: Any) -> Any:
    """The stable balance that is downhill from a guess. An angle is in radians.

    A kernel gives it only where the gradient is zero and the Hessian is positive definite. Elsewhere it gives NaN with
    the status `not_converged`, as it does if some unknown is free to take any value.

    Args:
        energy: The expression to make least, in any unit.
        unknowns: A symbol, or a list of up to 12.
        guess: Where the search starts, in the unknown's unit: a number or an expression for each.

    Returns:
        A SymPy expression or a list of them, which `diff` differentiates implicitly.

    Example:
        >>> from sympy import symbols
        >>> from sheerleg_derive import kernel, minimum
        >>> k, F, x = symbols("k F x")
        >>> spring = kernel({"stretch": minimum(k * x**2 / 2 - F * x, x, guess=0)})
        >>> round(spring(k=200, F=50), 9)
        0.25
    """
    if len(energies := _listed(energy)) != 1:
        raise DerivationError(f"minimum takes one energy, not {len(energies)}")
    return _solved("minimum", energies, unknowns, _guesses(guess, _listed(unknowns)))


def _listed(given: Any) -> list[Any]:
    many = isinstance(given, Iterable | MatrixBase) and not isinstance(given, str)
    if isinstance(given, set | frozenset | Mapping):
        raise DerivationError(f"give a list, whose order is known, and not {given!r:.60}")
    try:
        return [sympify(one, strict=True) for one in (given if many else [given])]
    except SympifyError as error:
        raise DerivationError(f"expected a SymPy expression or a number, not {error.expr!r:.60}") from None


def _guesses(guess: Any, unknowns: Sequence[Symbol]) -> list[Expr]:
    if len(guesses := _listed(guess)) != len(unknowns):
        raise DerivationError(
            f"there must be one guess for each unknown, and there are {len(guesses)} for {len(unknowns)}"
        )
    return guesses


def _solved(kind: str, equations: list[Expr], given: Any, starts: list[Expr]) -> Any:
    unknowns = _listed(given)
    if not 0 < len(unknowns) <= MOST_UNKNOWNS:
        raise DerivationError(f"there can be 1 to {MOST_UNKNOWNS} unknowns, not {len(unknowns)}")
    for place, one in enumerate(unknowns):
        if not isinstance(one, Symbol | AppliedUndef) or one in unknowns[:place] or one.is_integer:
            raise DerivationError(f"each unknown must be a real symbol of its own, and {one} is not")
    for one in [*equations, *starts]:
        if not isinstance(one, Expr):
            raise DerivationError(f"expected an expression, not {one!s:.60}")
    working, residuals, arguments = _separated(equations, unknowns)
    _warn_of_degrees(working, residuals, starts)
    signs = [1 if one.is_nonnegative else -1 if one.is_nonpositive else 0 for one in unknowns]
    if kind == "bracket" and signs[0]:
        starts = [(Max if signs[0] > 0 else Min)(end, 0) for end in starts[:2]] + starts[2:]
    found = System(kind, working, residuals, signs)(*arguments, *starts)
    return found if isinstance(given, Iterable | MatrixBase) else found[0]


def _warn_of_degrees(working: Working, equations: Sequence[Expr], starts: Sequence[Expr]) -> None:
    every = parts(equations, working.steps)
    for unknown, start in zip(cycle(working.unknowns), starts):
        uses = [part for part in every if unknown in part.args]
        if (
            all(isinstance(one, TrigonometricFunction) for one in uses)
            and uses
            and start.is_Number
            and abs(float(start)) >= 10
        ):
            message = f"{unknown} is an angle, and so in radians; for degrees, write {float(start):g} * pi / 180"
            warnings.warn(message, stacklevel=4)


def _separated(equations: list[Expr], unknowns: list[Expr]) -> tuple[Working, list[Expr], list[Expr]]:
    """The equations in symbols and steps of their own, and their arguments: the parts that hold no unknown."""
    steps = steps_so_far()
    evaluated = rewriter(lambda part: part.doit() if isinstance(part, Integral | Subs) else part)
    equations, moving = [evaluated(written_out_sums(one)) for one in equations], set(unknowns)
    for part in parts(equations, steps):
        if not moving.isdisjoint([steps[part]] if part in steps else part.args):
            moving.add(part)

    def is_argument(part: Basic) -> bool:
        return part not in moving and isinstance(steps.get(part, part), Expr) and not _is_slight(part)

    stops = {part: S.Zero for part in parts(equations, steps) if part in unknowns or is_argument(part)}
    every = parts(equations, steps | stops)
    if unused := [one for one in unknowns if one not in every]:
        raise DerivationError(f"the unknown {unused[0]} is not in the equations; is it another symbol of that name?")
    if idle := [one for one in equations if one not in moving]:
        raise DerivationError(f"the equation {idle[0]!s:.60} has no unknown in it")
    arguments = sorted((one for one in every if is_argument(one)), key=lambda one: not one.is_Symbol)
    working = Working([], [])
    working.unknowns = [working.fresh(plain_name(one)) for one in unknowns]
    working.parameters = [working.fresh(_words(one, "given")) for one in arguments]
    done = dict(zip([*unknowns, *arguments], [*working.unknowns, *working.parameters], strict=True))
    inner = [part for part in every if part not in done]
    # A product is the same part whatever number it is multiplied by.
    uses = Counter(one.as_coeff_Mul()[1] if one.is_Mul else one for part in inner for one in part.args)
    sizes: dict[Basic, int] = {}
    labels = {value: symbol.name for symbol, value in steps.items()}
    for part in inner:
        if part in steps:
            done[part] = done[steps[part]]
            continue
        value = part.func(*(done[one] for one in part.args)) if part.args else part
        if isinstance(part, Derivative):
            # SymPy leaves some derivatives undone until it knows that a symbol is real.
            value = rewriter(lambda one: one, working.steps)(value).doit()
        sizes[part] = 1 + sum(sizes.get(one, 1) for one in part.args)
        count = uses[part.as_coeff_Mul()[1] if part.is_Mul else part]
        long = sizes[part] >= _LONG and not part.is_Mul
        named = part in labels or part.is_Add or isinstance(part, Piecewise) or long or count > 1
        if named and count and isinstance(value, Expr) and part.args and not part.is_number:
            factor, value = value.as_coeff_Mul() if part.is_Mul and part not in labels else (S.One, value)
            kind = "sum" if value.is_Add else "product" if value.is_Mul else "term"
            value, sizes[part] = factor * working.let(labels.get(part) or _words(value, kind), value), 1
        done[part] = value
    return working, [done[one] for one in equations], arguments


def _is_slight(part: Expr) -> bool:
    """A number, or such as -a or 2 a^2, which is as quick to work out again and easier to read in place."""
    rest = part.as_coeff_Mul()[1]
    return bool(
        part.is_number or (rest.is_Symbol and rest != part) or (rest.is_Pow and rest.exp == 2 and rest.base.is_Symbol)
    )


def _words(part: Expr, otherwise: str) -> str:
    if isinstance(part, Symbol | AppliedUndef):
        return plain_name(part)
    plain = not any(
        one.is_Dummy or re.search(r"(sum|product|term)(_\d+)?$", getattr(one, "name", "")) for one in parts([part], {})
    )
    return words if plain and (words := describe(part)).isidentifier() and words != "term" else otherwise
