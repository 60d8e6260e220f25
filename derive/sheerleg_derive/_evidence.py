"""What stands behind each output of a derivation: a claim that pins it, a definition, a measurement, or nothing."""

from functools import cache
from typing import NamedTuple

import mpmath
from sympy import Expr

from sheerleg_derive import _proofs
from sheerleg_derive._declare import Derivation
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._jacobian import Jacobian
from sheerleg_derive._precise import DIGITS
from sheerleg_derive._progress import stage
from sheerleg_derive._proofs._strength import pinned_by_proofs
from sheerleg_derive._sheet import Sheet
from sheerleg_derive._solution import Solution, patience
from sheerleg_derive._strength import pinned_by_claims

PINNED, NOT_PROVED = "pinned", "not proved"


class Basis(NamedTuple):
    """`kind` is "pinned", "definition", "empirical", "derivative", "solved" or "not proved".

    `words` are claims or a source.
    """

    kind: str
    words: str = ""

    def __str__(self) -> str:
        lead = {PINNED: "proved: ", "definition": "a definition: ", "empirical": "an empirical formula: "}
        return lead.get(self.kind, "") + (self.words or self.kind)


class Evidence(NamedTuple):
    """`spare` are the claims that pin no output."""

    outputs: dict[str, Basis]
    spare: list[str]


@cache
@patience()
def evidence(derivation: Derivation) -> Evidence:
    if isinstance(derivation, Jacobian):
        own, spare = evidence(derivation.of)
        rates = {
            rate: Basis("derivative", f"the derivative of {output}, by the chain rule")
            for rate, output in derivation.rates.items()
            if own[output].kind != NOT_PROVED
        }
        return Evidence({name: (own | rates).get(name, Basis(NOT_PROVED)) for name in derivation.outputs}, spare)
    sheet, proofs = derivation._sheet, _proofs.of(derivation)
    with stage(f"testing the claims of {derivation.name}", derivation.__module__), mpmath.workdps(DIGITS):
        try:
            pinned = pinned_by_proofs(derivation, proofs)
        except DerivationError as error:
            raise DerivationError(f"{derivation.name}: {error}") from error
        marked = {name: mark for mark in sheet.marks for name in mark.outputs or derivation.outputs}
        if derivation.outputs.keys() - pinned.keys() - marked.keys():
            pinned = pinned_by_claims(derivation) | pinned
    pinned = {name: list(dict.fromkeys(claims)) for name, claims in pinned.items() if name not in marked}
    found = {name: basis for name in derivation.outputs if (basis := _solved(sheet.outputs[name], sheet))}
    found |= {name: Basis(PINNED, "; ".join(claims)) for name, claims in pinned.items()}
    found |= {name: Basis(mark.kind, mark.source) for name, mark in marked.items()}
    used = {text for claims in pinned.values() for text in claims}
    texts = dict.fromkeys([*(str(claim) for claim in sheet.claims), *(proof.claim for proof in proofs)])
    unfinished = [f"{text} (NOT proved: it ran out of time)" for text in sheet.unfinished]
    rest = Basis(NOT_PROVED, f"{NOT_PROVED}: a proof ran out of time" if unfinished else "")
    outputs = {name: found.get(name, rest) for name in derivation.outputs}
    return Evidence(outputs, [*(text for text in texts if text not in used), *unfinished])


def _solved(value: Expr, sheet: Sheet) -> Basis | None:
    if value in sheet.steps:
        return _solved(sheet.steps[value], sheet)
    if not isinstance(value, Solution):
        return None
    what = "a strict minimum of its energy" if value.system.kind == "minimum" else "a root of its equations"
    return Basis("solved", f"solved: {what}, which the kernel checks at each point")


def require_pinned(derivation: Derivation) -> None:
    """Sheerleg's own outputs may not go unproved. Those of a paper may not rest on a source either."""
    weak = {NOT_PROVED, "definition", "empirical", "solved"} if ".papers." in derivation.__module__ else {NOT_PROVED}
    if loose := [name for name, basis in evidence(derivation).outputs.items() if basis.kind in weak]:
        raise DerivationError(
            f"{derivation.name}: not proved: no claim pins {', '.join(loose)}. Add a proof in "
            f"sheerleg_derive/_proofs/{derivation.__module__.rpartition('.')[2]}.py; docs/reviewing.md says how"
        )
