"""Proofs of Sheerleg's own derivations, in a module of the same name for each module of them.

A proof sees a derivation from outside, as a function, so it can differentiate it, invert it or set it beside another.
It states its mechanics afresh, with `_geometry` and nothing from `mechanics/`, so one slip cannot be on both sides.
"""

import importlib
import importlib.util
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from sheerleg_derive._declare import Derivation

Case = Mapping[str, float]
_Function = TypeVar("_Function", bound=Callable[..., Iterable[Any]])


@dataclass(frozen=True)
class Proof:
    claim: str
    function: Callable[..., Iterable[Any]]
    positive: Sequence[str]
    restricted: Sequence[str]
    cases: Sequence[Case]


_PROOFS: defaultdict[Derivation, list[Proof]] = defaultdict(list)


def proof(
    derivation: Derivation, claim: str, *, positive: str = "", restricted: str = "", cases: Sequence[Case] = ()
) -> Callable[[_Function], _Function]:
    """Mark a function that yields residuals, or matrices of them, which must all be exactly zero.

    Its first argument is a `Subject`, which gives the derivation's outputs. Each other argument is given a symbol, or
    the matrix of symbols of the derivation's argument of that name. Symbols are real, and those in `positive` are so.

    Outputs are pinned only by inputs that are as general as the derivation's own. `restricted` names the arguments
    that cannot be, such as a rotation, whose nine entries have three freedoms.

    With `cases`, the claim is proved on the branches that are taken at each of those values of the symbols. Angles in
    them are in radians, and a symbol that is left out has an arbitrary positive value.
    """

    def register(function: _Function) -> _Function:
        _PROOFS[derivation].append(Proof(claim, function, positive.split(), restricted.split(), cases))
        return function

    return register


def statuses(derivation: Derivation, usual: Case, *changes: tuple[str, Case]) -> None:
    """Check the status at inputs that differ from the `usual` ones by each of `changes`. Angles are in degrees."""

    @proof(derivation, "it has the right status at inputs on either side of its limits")
    def _(at: Any) -> Iterable[int]:
        for status, change in [("ok", {}), *changes]:
            yield at.expect(status, {**usual, **change})


def of(derivation: Derivation) -> list[Proof]:
    package, _, module = derivation.__module__.rpartition(".")
    if package.startswith("sheerleg_derive.") and importlib.util.find_spec(f"{__name__}.{module}"):
        importlib.import_module(f"{__name__}.{module}")
    return _PROOFS.get(derivation, [])
