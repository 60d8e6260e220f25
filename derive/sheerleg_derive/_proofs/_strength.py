"""Run a derivation's proofs, and test how strong they are by corrupting its outputs."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import mpmath
from sympy import Basic, Dummy, Expr, MatrixBase, S, Symbol, sympify

from sheerleg_derive._branches import BRANCHING, branches
from sheerleg_derive._declare import Derivation
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import parts, rewriter, unknowns
from sheerleg_derive._precise import Tape
from sheerleg_derive._proof import unproved
from sheerleg_derive._proofs import Case, Proof
from sheerleg_derive._proofs._subject import Corruption, Subject
from sheerleg_derive._strength import NUDGE, answered, determined, fails, slopes

_SAMPLES = 12
_EVERYWHERE: list[Case | None] = [None]


class _Run:
    """One proof in one of its cases. Making it proves the claim."""

    def __init__(
        self, derivation: Derivation, proof: Proof, case: Case | None, corruptions: Mapping[str, Corruption]
    ) -> None:
        self.claim, self._derivation = proof.claim, derivation
        self._at = at = Subject(derivation, proof, case, corruptions)
        _, *names = inspect.signature(proof.function).parameters
        yielded = proof.function(at, *map(at.symbol, names))
        residuals = [sympify(one) for many in yielded for one in (many if isinstance(many, MatrixBase) else [many])]
        if not residuals:
            raise DerivationError(f"nothing was given to prove: {proof.claim}")
        residuals = residuals if case is None else at.on_case(residuals)
        zeros = {one: S.Zero for corruption in corruptions.values() for one in corruption}
        sheet = derivation._sheet
        steps = sheet.steps if any(call.named for call in at.calls) else {}
        exact: list[Expr] = list(
            map(rewriter(lambda part: zeros.get(part, part) if part.is_Symbol else part), residuals)
        )
        if doubt := unproved(exact, steps, [case] if case else ()):
            raise DerivationError(f"not proved: {proof.claim} ({doubt})")
        symbols = [one for one in unknowns(residuals, steps) if one not in zeros]
        self._tape = Tape([*symbols, *zeros], steps, residuals)
        states = (
            self._tape.run([*at.point(symbols, index), *[mpmath.mp.zero] * len(zeros)]) for index in range(_SAMPLES)
        )
        self._state = next((state for state in states if not fails(self._tape.results(state))), None)

    def residuals(self, corrupted: Mapping[Symbol, Any]) -> list[Any]:
        return self._tape.rerun(self._state, corrupted) if self._state else []

    def branches(self) -> dict[str, set[tuple[Basic, int]]] | None:
        """The branches of each output that the proof reaches. None means all of them."""
        sheet, at = self._derivation._sheet, self._at
        plain = [
            all(one.is_Symbol and not one.is_positive for one in call.inputs) and call.general for call in at.calls
        ]
        if at.case is None and any(plain):
            return None
        tape = Tape(sheet.inputs, sheet.steps, sheet.outputs.values())
        found: dict[str, set[tuple[Basic, int]]] = {name: set() for name in sheet.outputs}
        for call in at.calls:
            symbols = unknowns(call.inputs, {})
            inputs = Tape(symbols, {}, call.inputs)
            for index in range(_SAMPLES if at.case is None else 1):
                state = tape.run(inputs(at.point(symbols, index)))
                for name, value in sheet.outputs.items():
                    found[name] |= branches(value, sheet.steps, tape, state)
        return found


def pinned_by_proofs(derivation: Derivation, proofs: Sequence[Proof]) -> dict[str, list[str]]:
    """Prove each claim. Returns the outputs that they pin, each with the claims that its corruption breaks.

    An output is pinned if a change of its sign or scale, or an added term, makes a claim fail; if no change in the
    other outputs can make up for that; and if the claims reach every branch on which it has a value.
    """
    corruptions = {name: Corruption(*(Dummy(real=True) for _ in range(3))) for name in derivation.outputs}
    runs = [_Run(derivation, proof, case, corruptions) for proof in proofs for case in [*proof.cases] or _EVERYWHERE]
    if not runs:
        return {}
    exact = [one for run in runs for one in run.residuals({})]
    columns = [
        slopes(exact, [one for run in runs for one in run.residuals({term: NUDGE})])
        for *_, term in corruptions.values()
    ]
    needed, found = _branches_with_a_value(derivation), {}
    reached = [run.branches() if any(needed.values()) else None for run in runs]
    for (name, (scale, offset, _)), alone in zip(corruptions.items(), determined(columns), strict=True):
        wrong = [{scale: mpmath.mpf(size)} for size in (-2, 1) if derivation._sheet.outputs[name] != 0]
        wrong += [{offset: size} for size in (mpmath.mp.one, mpmath.pi)]
        broken = [[fails(run.residuals(one)) for run in runs] for one in wrong]
        useful = [index for index in range(len(runs)) if any(row[index] for row in broken)]
        covered = set().union(*(needed[name] if (own := reached[index]) is None else own[name] for index in useful))
        if alone and all(map(any, broken)) and needed[name] <= covered:
            found[name] = [runs[index].claim for index in useful]
    return found


def _branches_with_a_value(derivation: Derivation) -> dict[str, set[tuple[Basic, int]]]:
    sheet = derivation._sheet
    found: dict[str, set[tuple[Basic, int]]] = {name: set() for name in sheet.outputs}
    if any(isinstance(part, BRANCHING) for part in parts(sheet.outputs.values(), sheet.steps)):
        tape, ordinary, special = answered(derivation, [], sheet.steps)
        for state in [*ordinary, *special]:
            for name, value in sheet.outputs.items():
                if mpmath.isfinite(state[tape.place[value]]):
                    found[name] |= branches(value, sheet.steps, tape, state)
    return found
