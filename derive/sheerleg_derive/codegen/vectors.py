"""The vectors and matrices among a kernel's inputs and outputs, under the names that the kernel gives them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sheerleg_derive._declare import Derivation, Quantity
from sheerleg_derive.codegen.names import Names
from sheerleg_derive.codegen.optimise import Body


class Declared(NamedTuple):
    """A scalar has an empty shape."""

    name: str
    entries: Sequence[str]
    shape: tuple[int, ...]

    def __str__(self) -> str:
        if len(self.shape) == 1:
            return f"{self.name} = ({', '.join(self.entries)})"
        rows, columns = self.shape
        return f"{self.name} = {rows} by {columns}, row by row from {self.entries[0]} to {self.entries[-1]}"


class Forms(NamedTuple):
    """`needed` is false for a kernel of scalars with one output, which stays a plain Numba function."""

    parameters: list[str]
    inputs: list[Declared]
    outputs: list[Declared]
    needed: bool


def forms_of(derivation: Derivation, body: Body) -> Forms:
    parameters = list(_declared(derivation._parameters, body.inputs))
    inputs, several = [one for one in parameters if one.shape], len(body.outputs) > 1
    # A Jacobian starts with the outputs of the derivation that it is of.
    results = _declared(getattr(derivation, "of", derivation)._results, list(body.outputs))
    # An entry keeps a name that it shares with a vector, as it does in a sweep.
    outputs = [one for one in results if one.shape and several and one.name not in body.outputs]
    return Forms([one.name for one in parameters], inputs, outputs, several or bool(inputs))


def _declared(quantities: Mapping[str, Quantity], flat: Sequence[str]) -> Iterator[Declared]:
    names, start = Names(quantities), 0
    for name, quantity in quantities.items():
        entries = flat[start : start + len(quantity._names(name))]
        shape = tuple(quantity.shape or ([len(entries)] if quantity.parts else []))
        yield Declared(names[name] if shape else entries[0], entries, shape)
        start += len(entries)
