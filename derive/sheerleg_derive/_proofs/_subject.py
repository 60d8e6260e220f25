"""A derivation as a proof sees it: a function whose every output can be corrupted afterwards."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import mpmath
from sympy import Basic, Dummy, Expr, MatrixBase, Rational, Symbol, sympify

from sheerleg_derive._branches import on_branch
from sheerleg_derive._declare import Derivation, gather
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import rewriter, unknowns
from sheerleg_derive._outcome import outcomes
from sheerleg_derive._precise import Tape
from sheerleg_derive._proof import sample
from sheerleg_derive._proofs import Case, Proof
from sheerleg_derive._strength import NUDGE, determined, slopes

Residuals = Iterator[Any]


class Corruption(NamedTuple):
    """An output y becomes (1 + scale) y + offset + term * (a sum of the inputs). All three are zero in the proof."""

    scale: Dummy
    offset: Dummy
    term: Dummy


class Call(NamedTuple):
    inputs: list[Expr]
    general: bool
    named: bool


class Subject:
    """Call it for the outputs in closed form. It takes the derivation's arguments, or their entries, by name."""

    def __init__(
        self, derivation: Derivation, proof: Proof, case: Case | None, corruptions: Mapping[str, Corruption]
    ) -> None:
        self._derivation, self._proof, self._corruptions = derivation, proof, corruptions
        self.case = case
        self.calls: list[Call] = []

    def __call__(self, **arguments: Any) -> Any:
        inputs = self._inputs(self._derivation, arguments)
        return self._corrupted(self._closed(self._derivation, inputs), inputs)

    def other(self, derivation: Derivation, **arguments: Any) -> Any:
        """The outputs of another derivation, which has proofs of its own."""
        return derivation._gathered(self._closed(derivation, self._inputs(derivation, arguments)))

    def named(self) -> Any:
        """The outputs in the derivation's named steps, for one whose closed form is too large to prove."""
        return self._corrupted(self._derivation._sheet.outputs, list(self._derivation._sheet.inputs), named=True)

    def step(self, name: str) -> Symbol:
        return next(symbol for symbol in self._derivation._sheet.steps if symbol.name == name)

    def expect(self, status: str, inputs: Case) -> int:
        point = [inputs.get(name, 1) for name in self._derivation.inputs]
        if (found := outcomes(self._derivation, [point])[0].status) != status:
            raise DerivationError(f"not proved: {self._proof.claim} (it is {found} and not {status} at {inputs})")
        return 0

    def symbol(self, name: str) -> Any:
        """A symbol, or the matrix of them for one of the derivation's arguments."""
        if quantity := self._derivation._parameters.get(name):
            return gather(name, quantity, {part: self._scalar(part) for part in quantity._names(name)})
        return self._scalar(name)

    def point(self, symbols: Sequence[Symbol], index: int = 0) -> list[Any]:
        """Numbers for symbols. A symbol has the same one wherever it occurs."""
        given = self.case or {}
        return [mpmath.mpf(repr(sample([one], index if self.case is None else 0, given)[0])) for one in symbols]

    def on_case(self, expressions: Sequence[Basic]) -> list[Basic]:
        """The expressions on the branches that they take in this case."""
        symbols = unknowns(expressions, {})
        tape = Tape(symbols, {}, expressions)
        values = [
            0 if self._is_corruption(one) else value for one, value in zip(symbols, self.point(symbols), strict=True)
        ]
        return list(map(on_branch({}, tape, tape.run(values)), expressions))

    def _is_corruption(self, symbol: Symbol) -> bool:
        return any(symbol in corruption for corruption in self._corruptions.values())

    def _scalar(self, name: str) -> Symbol:
        return Symbol(name, positive=True) if name in self._proof.positive else Symbol(name, real=True)

    def _inputs(self, derivation: Derivation, arguments: Mapping[str, Any]) -> list[Expr]:
        scalars = {name: self._scalar(name) for name in derivation.inputs}
        for name, value in arguments.items():
            if isinstance(value, Iterable | MatrixBase):
                scalars |= dict(zip(derivation._parameters[name]._names(name), map(sympify, value), strict=True))
            elif name in scalars:
                scalars[name] = sympify(value)
            else:
                raise DerivationError(f"{derivation.name} has no input {name!r}")
        return list(scalars.values())

    def _closed(self, derivation: Derivation, inputs: Sequence[Expr]) -> dict[str, Expr]:
        sheet = derivation._sheet
        write = rewriter(lambda part: part, sheet.steps)
        if self.case is not None:
            symbols = unknowns(inputs, {})
            tape = Tape(sheet.inputs, sheet.steps, sheet.outputs.values())
            write = on_branch(sheet.steps, tape, tape.run(Tape(symbols, {}, inputs)(self.point(symbols))))
        given = {symbol: value for symbol, value in zip(sheet.inputs, inputs, strict=True) if symbol != value}
        substitute = rewriter(lambda part: given.get(part, part) if part.is_Symbol else part)
        return {name: substitute(write(value)) for name, value in sheet.outputs.items()}

    def _corrupted(self, outputs: Mapping[str, Expr], inputs: list[Expr], named: bool = False) -> Any:
        self.calls.append(call := Call(inputs, self._is_general(inputs), named))
        # A wrong term may vanish at special inputs, so they are not asked to catch one.
        mixed = sum(Rational(place + 3, place + 10) * one for place, one in enumerate(inputs)) * int(call.general)
        wrong = {name: (*self._corruptions[name], value) for name, value in outputs.items()}
        return self._derivation._gathered(
            {name: (1 + scale) * y + offset + term * mixed for name, (scale, offset, term, y) in wrong.items()}
        )

    def _is_general(self, inputs: Sequence[Expr]) -> bool:
        """Whether the inputs that matter can each be changed alone, by changing the proof's symbols."""
        sheet, parameters = self._derivation._sheet, self._derivation._parameters
        used = unknowns(sheet.outputs.values(), sheet.steps)
        exempt = [part for name in self._proof.restricted for part in parameters[name]._names(name)]
        free = [
            one
            for symbol, one in zip(sheet.inputs, inputs, strict=True)
            if symbol in used and symbol.name not in exempt
        ]
        if all(one.is_Symbol for one in free):
            return len(set(free)) == len(free)
        symbols = unknowns(free, {})
        tape = Tape(symbols, {}, free)
        state = tape.run(self.point(symbols))
        columns = [
            slopes(tape.results(state), tape.rerun(state, {one: state[tape.place[one]] + NUDGE})) for one in symbols
        ]
        return bool(columns) and all(determined(list(zip(*columns, strict=True))))
