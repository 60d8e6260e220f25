"""The solution of a system of equations, as a SymPy function of what the system is given."""

import ast
import hashlib
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property, lru_cache
from typing import Any, ClassVar

import mpmath
from sympy import Basic, Expr, Float, Function, Matrix, S, Symbol, srepr

from sheerleg_derive import _newton
from sheerleg_derive._graph import rewriter
from sheerleg_derive._linearise import Linearised, Working
from sheerleg_derive._precise import Tape

# The most evaluations that a search in Python may take, where that is less than a kernel's own limit.
_PATIENCE: ContextVar[float] = ContextVar("patience", default=math.inf)
_SEARCHING: ContextVar[bool] = ContextVar("searching", default=False)
_SHOWN = 4
# The trial works with fewer than this, and `evalf` with more.
_USUAL_BITS = 300


@contextmanager
def patience(evaluations: int = 60) -> Iterator[None]:
    """Within this, a solution that takes more evaluations is NaN. Where a longer search ends may turn on rounding."""
    token = _PATIENCE.set(evaluations)
    try:
        yield
    finally:
        _PATIENCE.reset(token)


class System:
    """`kind` is "root", "bracket" or "minimum". `equations` are the residuals or the energy, in named `steps`.

    `signs` has 1 for an unknown that must not be negative, -1 for one that must not be positive, and otherwise 0.
    """

    def __init__(self, kind: str, working: Working, equations: Sequence[Expr], signs: Sequence[int]) -> None:
        self.kind, self.equations, self.signs, self._working = kind, list(equations), list(signs), working
        self.unknowns, self.parameters, self.steps = working.unknowns, working.parameters, dict(working.steps)
        written = srepr([kind, self.unknowns, self.parameters, list(self.steps.items()), self.equations, self.signs])
        self._digest = hashlib.sha256(written.encode()).hexdigest()[:12]
        self._searched = lru_cache(maxsize=1024)(self._search)
        self._polished = lru_cache(maxsize=256)(self._polish)
        self._tapes: dict[int, Tape] = {}

    def __call__(self, *arguments: Expr) -> list[Expr]:
        """The unknowns, for values of the parameters and then of the guess or the bracket."""
        return [function(*arguments) for function in _FUNCTIONS.setdefault(self._digest, self._functions)]

    @cached_property
    def _functions(self) -> list[type["Solution"]]:
        # SymPy orders functions by name, so each has one of its own.
        return [
            type(f"{self.kind}_{self._digest}_{index}", (Solution,), {"system": self, "index": index})
            for index in range(len(self.unknowns))
        ]

    @cached_property
    def linearised(self) -> Linearised:
        return self._working.linearised(self.equations, self.kind == "minimum", self.signs)

    def at(self, expressions: Sequence[Basic], unknowns: Sequence[Expr], arguments: Sequence[Expr]) -> list[Expr]:
        """Expressions of its own, written in these values of its unknowns and its parameters."""
        given = dict(zip([*self.unknowns, *self.parameters], [*unknowns, *arguments], strict=False))
        steps = self._working.steps
        return list(map(rewriter(lambda part: given.get(part, part) if part.is_Symbol else part, steps), expressions))

    def residuals(self, arguments: Sequence[Expr]) -> list[Expr]:
        """What is zero at the solution."""
        return self.at(self.linearised.residuals, self(*arguments), arguments)

    def rates(self, arguments: Sequence[Expr], rates: Sequence[Expr]) -> list[Expr]:
        """The rates of the unknowns, for these of the parameters, by the implicit function theorem."""
        found, solution, n = self.linearised, self(*arguments), len(self.unknowns)
        load = Matrix.zeros(n, 1)
        for parameter, rate in zip(self.parameters, rates, strict=False):
            if rate != 0:
                load -= rate * Matrix(self.at(self._working.rates(found.residuals, parameter), solution, arguments))
        jacobian = self.at([one for row in found.jacobian for one in row], solution, arguments)
        if n == 1 or all(one == 0 for one in load):
            return [one and one / jacobian[0] for one in load]
        # A formula for the inverse would divide by whichever entry came first. The solver chooses its pivots.
        return linear(n)(*jacobian, *load, *[S.Zero] * n)

    def solve(self, arguments: Sequence[Any], precise: bool) -> Sequence[Any]:
        """The unknowns at these numbers, or NaN. The kernels' search finds them, and Newton's method refines them."""
        limit = _PATIENCE.get()
        if not precise and not _SEARCHING.get():
            # Doubles are for finding thresholds, at thousands of points.
            limit = min(limit, 20 if len(self.unknowns) == 1 else 0)
        found = self._searched(tuple(map(float, arguments)), limit)
        return self._polished(found, tuple(arguments), mpmath.mp.prec) if precise else found

    def _tape(self, precise: bool) -> Tape:
        if (key := mpmath.mp.prec * precise) not in self._tapes:
            found = self.linearised
            results = [*found.residuals, *(one for row in found.jacobian for one in row)] if precise else found.outputs
            self._tapes[key] = Tape([*self.unknowns, *self.parameters], found.steps, results, precise)
        return self._tapes[key]

    def _search(self, arguments: tuple[float, ...], limit: float) -> tuple[float, ...]:
        n, given = len(self.unknowns), arguments[: len(self.parameters)]
        search = getattr(_newton, f"start_{self.kind}")(arguments[len(given) :])
        token = _SEARCHING.set(True)
        try:
            while search[-1] > 0 and (limit := limit - 1) >= 0:
                search = getattr(_newton, f"step_{self.kind}")(search, self._tape(False)([*search[:n], *given]))
        finally:
            _SEARCHING.reset(token)
        return tuple(search[:n]) if search[-1] == 0 else (math.nan,) * n

    def _polish(self, start: tuple[float, ...], arguments: tuple[Any, ...], bits: int) -> list[Any]:
        """At a multiple root Newton's method is slow. The search's digits then stand, unless more were asked for."""
        n, exact = len(start), bits > _USUAL_BITS
        x = found = [mpmath.mpf(one) for one in start]
        last = reach = 1e-4 * (1 + max(map(abs, found)))
        for _ in range((3 * bits if exact else 12) if mpmath.isfinite(reach) else 0):
            values = self._tape(True)([*x, *arguments[: len(self.parameters)]])
            if not any(values[:n]):
                return x
            step = _newton.eliminate([values[n + n * row :][:n] for row in range(n)], values[:n])[0]
            if not (size := sum(map(abs, step))) <= (reach if exact else last):
                break
            x, last = [one - change for one, change in zip(x, step, strict=True)], size / 10
            # Half the digits are enough for a step, since the next would be its square.
            zero = [
                abs(one) <= min(1e9 * mpmath.eps * reach, abs(first) / 1e6 or 1)
                for one, first in zip(x, found, strict=True)
            ]
            if all(gone or change**2 <= mpmath.eps * one**2 for gone, change, one in zip(zero, step, x, strict=True)):
                return [0 * one if gone else one for one, gone in zip(x, zero, strict=True)]
        return [mpmath.nan] * n if exact else found


_FUNCTIONS: dict[str, list[type["Solution"]]] = {}


class Solution(Function):  # type: ignore[misc]
    """One unknown of a system. The equations are no part of its arguments, so nothing that walks it meets them."""

    system: ClassVar[System]
    index: ClassVar[int]
    is_real = True

    @classmethod
    def numerically(cls, precise: bool) -> Any:
        return lambda *arguments: cls.system.solve(arguments, precise)[cls.index]

    def printed(self, _: object) -> ast.expr:
        """For the check that all can be compiled. A kernel gets a search in its place."""
        return ast.Name(type(self).__name__)

    @classmethod
    def _should_evalf(cls, _: Basic) -> int:
        return -1

    def _eval_evalf(self, bits: int) -> Expr | None:
        if not all(one.is_number for one in self.args):
            return None
        with mpmath.workprec(3 * bits + _USUAL_BITS):
            (value,) = Tape([], {}, [self])([])
        return Float(value, precision=bits) if mpmath.isfinite(value) else S.NaN

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        rates = [one.diff(symbol) for one in self.args[: len(self.system.parameters)]]
        return self.system.rates(self.args, rates)[self.index]

    def fdiff(self, argindex: int = 1) -> Expr:
        rates = [S(int(place == argindex - 1)) for place in range(len(self.system.parameters))]
        return self.system.rates(self.args, rates)[self.index]

    def _sympystr(self, printer: Any) -> str:
        system = self.system
        shown = ", ".join(map(printer._print, system.at(system.equations, system.unknowns, self.args)))
        name = "minimum" if system.kind == "minimum" else "root"
        if len(system.unknowns) == 1:
            return f"{name}({shown}, {system.unknowns[0]})"
        return f"{name}({shown if name == 'minimum' else f'[{shown}]'}, {system.unknowns})[{self.index}]"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        system, name = self.system, "argmin" if self.system.kind == "minimum" else "root"
        if len(system.unknowns) > 1 or len(system.steps) > _SHOWN:
            # A kernel's page gives these equations in a section of their own.
            inside = r"\text{energy}" if system.kind == "minimum" else r"\text{equations}"
        else:
            inside = printer._print(system.at(system.equations, system.unknowns, self.args)[0])
        shown = rf"\operatorname{{{name}}}_{{{printer._print(system.unknowns[self.index])}}}\left({inside}\right)"
        return rf"\left({shown}\right)^{{{exp}}}" if exp else shown


@cache
def linear(n: int) -> System:
    """It is given a matrix by rows, a right-hand side, and a guess."""

    def symbols(name: str, count: int) -> list[Symbol]:
        return [Symbol(f"{name}_{place + 1}", real=True) for place in range(count)]

    rates, loads = symbols("rate", n), symbols("load", n)
    rows = [symbols(f"J_{row + 1}", n) for row in range(n)]
    working = Working(rates, [*(one for row in rows for one in row), *loads])
    return System("root", working, list(Matrix(rows) * Matrix(rates) - Matrix(loads)), [0] * n)
