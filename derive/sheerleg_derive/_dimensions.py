"""Check that a derivation's units agree. Kernels convert nothing, so metres and millimetres do not add either."""

import copy
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from sympy import Basic, Max, Min, Mod, Piecewise, S, atan2
from sympy.core.relational import Relational

from sheerleg_derive._errors import DerivationError
from sheerleg_derive._functions import elementary
from sheerleg_derive._sheet import Sheet
from sheerleg_derive._solution import Solution

# A name that is not here is a dimension of its own.
_KNOWN = {
    "rad": (1, ""),
    "deg": (math.pi / 180, ""),
    "%": (0.01, ""),
    "mm": (1e-3, "m"),
    "cm": (1e-2, "m"),
    "km": (1e3, "m"),
    "ft": (0.3048, "m"),
    "min": (60, "s"),
    "h": (3600, "s"),
    "Hz": (1, "1/s"),
    "kn": (1852, "m/h"),
    "t": (1e3, "kg"),
    "N": (1, "kg m/s^2"),
    "kN": (1e3, "N"),
    "MN": (1e6, "N"),
    "tf": (9806.65, "N"),
    "Pa": (1, "N/m^2"),
    "kPa": (1e3, "Pa"),
    "MPa": (1e6, "Pa"),
    "GPa": (1e9, "Pa"),
    "J": (1, "N m"),
    "kJ": (1e3, "J"),
    "W": (1, "J/s"),
    "kW": (1e3, "W"),
}
_FACTOR = re.compile(r"\s*([*/·]?)\s*(1|%|[^\W\d²³]+)(?:(?:\^|\*\*)\(?(-?\d+(?:\.\d+|/\d+)?)\)?|([²³]))?\s*")
# Powers of named units. None fits anything, as 0 and infinity do.
Units = dict[str, Fraction] | None


def parse(text: str) -> dict[str, Fraction]:
    """A product such as "t m/s^2". A slash divides by the one name after it."""
    powers: dict[str, Fraction] = {}
    position = 0
    while position < len(text):
        if not (match := _FACTOR.match(text, position)):
            raise DerivationError(f'cannot read the unit {text!r}; write it as "t m/s^2", with no brackets')
        sign, name, power, raised = match.groups()
        size = Fraction(power or {"²": 2, "³": 3}.get(raised, 1))
        powers[name] = powers.get(name, Fraction()) + (-size if sign == "/" else size)
        position = match.end()
    return {name: power for name, power in powers.items() if power and name != "1"}


def spelled(units: Mapping[str, Fraction]) -> str:
    def power(name: str, size: Fraction) -> str:
        return name if size == 1 else f"{name}^{size}" if size.denominator == 1 else f"{name}^({size})"

    above = " ".join(power(name, size) for name, size in units.items() if size > 0)
    return (above or "1") + "".join(f"/{power(name, -size)}" for name, size in units.items() if size < 0)


def times(
    first: Mapping[str, Fraction], second: Mapping[str, Fraction], power: Fraction | int = 1
) -> dict[str, Fraction]:
    """The first, times a power of the second."""
    total = {name: first.get(name, 0) + power * second.get(name, Fraction()) for name in {**first, **second}}
    return {name: size for name, size in total.items() if size}


def inside(unit: str) -> dict[str, Fraction]:
    """An angle in degrees is in radians inside a derivation."""
    return {} if unit == "deg" else parse(unit)


def _reduced(units: Mapping[str, Fraction]) -> tuple[float, dict[str, Fraction]]:
    scale, base = 1.0, dict[str, Fraction]()
    for name, power in units.items():
        factor, rest = _reduced(parse(_KNOWN[name][1])) if name in _KNOWN else (1.0, {name: Fraction(1)})
        scale, base = scale * (factor * _KNOWN.get(name, (1,))[0]) ** float(power), times(base, rest, power)
    return scale, base


def _mismatch(first: Mapping[str, Fraction], second: Mapping[str, Fraction]) -> str | None:
    """None if they are the same unit, and otherwise the end of a message."""
    scale, base = _reduced(times(first, second, -1))
    return "" if base else None if math.isclose(scale, 1) else f"; they differ by a factor of {scale:.6g}"


class _Known(dict[Basic, Units]):
    """The units of symbols. One that is not declared has a stand-in, such as "?3", until some term settles it."""

    def __init__(self) -> None:
        self._settled: dict[str, dict[str, Fraction]] = {}
        self._count = itertools.count()

    def undeclared(self) -> dict[str, Fraction]:
        return {f"?{next(self._count)}": Fraction(1)}

    def resolved(self, units: Mapping[str, Fraction]) -> dict[str, Fraction]:
        found = {name: power for name, power in units.items() if name not in self._settled}
        for name in (name for name in units if name in self._settled):
            found = times(found, self.resolved(self._settled[name]), units[name])
        return found

    def mismatch(self, first: Mapping[str, Fraction], second: Mapping[str, Fraction]) -> str | None:
        ratio = self.resolved(times(first, second, -1))
        if (name := next((one for one in ratio if one.startswith("?")), None)) is None:
            return _mismatch(ratio, {})
        power = ratio.pop(name)
        self._settled[name] = times({}, ratio, -1 / power)
        return None

    def spelled(self, units: Mapping[str, Fraction] | None) -> str:
        """Empty if they are not settled."""
        found = self.resolved(units or {})
        return "" if units is None or any(name.startswith("?") for name in found) else spelled(found)


def _common(parts: Sequence[Basic], known: _Known, verb: str) -> Units:
    first, found = parts[0], None
    for part in parts:
        units = _units(part, known)
        if found is None:
            first, found = part, units
        elif units is not None and (ending := known.mismatch(units, found)) is not None:
            raise DerivationError(
                f"cannot {verb} {first}, in {known.spelled(found)}, and {part}, in {known.spelled(units)}{ending}"
            )
    return found


def _plain(part: Basic, known: _Known, role: str) -> None:
    if (units := _units(part, known)) and known.mismatch(units, {}) is not None:
        raise DerivationError(f"{role} must be a plain number, and {part} is in {known.spelled(units)}")


def _units(expression: Basic, known: _Known) -> Units:
    parts, name = expression.args, type(expression).__name__
    if name in ("hypot", "Sqrt", "Cbrt"):
        return _common(parts, known, "add") if name == "hypot" else _units(elementary(expression), known)
    if expression.is_Symbol:
        return known.get(expression)
    if isinstance(expression, Solution):
        return known[expression] if expression in known else _of_solution(expression, known)
    if expression.is_Atom:
        return None if expression in (S.Zero, S.Infinity, S.NegativeInfinity, S.NaN) else {}
    if expression.is_Add:
        return _common(expression.as_ordered_terms(), known, "add")
    if expression.is_Mul:
        product: Units = {}
        for factor in (_units(part, known) for part in parts):
            product = None if product is None or factor is None else times(product, factor)
        return product
    if expression.is_Pow and expression.exp.is_Number:
        base = _units(expression.base, known)
        return base and times({}, base, Fraction(float(expression.exp)).limit_denominator(1000))
    if isinstance(expression, Piecewise):
        for _, condition in parts:
            _units(condition, known)
        return _common([value for value, _ in parts], known, "choose between")
    if isinstance(expression, Min | Max | Mod | Relational | atan2) or name in ("Abs", "sign", "Heaviside"):
        common = _common(parts[: 1 if name == "Heaviside" else None], known, "compare")
        return common if name in ("Min", "Max", "Mod", "Abs") else {}
    for part in parts:
        _plain(part, known, "a power" if expression.is_Pow else f"the argument of {name}")
    return {}


def _of_solution(solution: Solution, known: _Known) -> Units:
    """Its equations settle the units of its unknowns, or else its guess does."""
    system, given = solution.system, [_units(one, known) for one in solution.args]
    own = copy.copy(known)
    own.clear()
    own.update([*((one, known.undeclared()) for one in system.unknowns), *zip(system.parameters, given, strict=False)])
    for symbol, value in system.steps.items():
        own[symbol] = _units(value, own)
    for equation in system.equations:
        _units(equation, own)
    starts = list(zip(solution.args, given, strict=True))[len(system.parameters) :]
    for unknown, (start, units) in zip(itertools.cycle(system.unknowns), starts):
        if not start.is_number and units is not None:
            known.mismatch(own[unknown] or {}, units)
    known.update(zip(system(*solution.args), map(own.get, system.unknowns), strict=True))
    return known[solution]


def check(sheet: Sheet, inputs: Mapping[str, str], outputs: Mapping[str, str]) -> list[dict[str, str]]:
    """Raise an error that names the term, unless every step, condition and output is consistent.

    A unit may be empty. Returns those of the inputs and of the outputs, with any that follow from the others filled in.
    """
    known, place, found = _Known(), "", {}
    known.update({one: inside(inputs[one.name]) if inputs[one.name] else known.undeclared() for one in sheet.inputs})
    known.update({symbol: parse(unit) for symbol, unit in sheet.constants.items()})
    try:
        for symbol, value in sheet.steps.items():
            place = symbol.name
            known.setdefault(symbol, _units(value, known))
        for fault in sheet.faults:
            place = f"the condition {fault.name}"
            _units(fault.condition, known)
        for place, value in sheet.outputs.items():
            found[place] = units = _units(value, known)
            end = known.mismatch(units, inside(outputs[place])) if units is not None and outputs[place] else None
            if end is not None:
                raise DerivationError(
                    f"it is declared in {outputs[place]}, and {value} is in {known.spelled(units)}{end}"
                )
    except DerivationError as error:
        raise DerivationError(f"in {place}, {error}") from None
    return [
        {one.name: inputs[one.name] or known.spelled(known[one]) for one in sheet.inputs},
        {name: outputs[name] or known.spelled(units) for name, units in found.items()},
    ]
