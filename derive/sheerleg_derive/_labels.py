"""Units for a dict of expressions, of which only some may be given."""

import math
import warnings
from collections.abc import Mapping
from fractions import Fraction
from functools import cache

from sympy import Abs, Basic, Expr, Max, Min, Mod, Piecewise, S, Symbol, pi
from sympy.core.relational import Relational
from sympy.functions.elementary.trigonometric import InverseTrigonometricFunction, TrigonometricFunction

from sheerleg_derive import _dimensions
from sheerleg_derive._graph import parts
from sheerleg_derive._sheet import Sheet
from sheerleg_derive._solution import Solution

_DEGREE = Symbol("one degree", real=True)
# A larger factor than this may be a conversion, such as 60 or 1000.
_SIMPLE = 24


def in_radians(unit: str, sheet: Sheet) -> Expr:
    """The factor that takes a rate such as "deg/s" to radians. The generator itself converts a plain angle."""
    if unit == "deg" or not (power := _dimensions.parse(unit).get("deg")):
        return S.One
    sheet.steps.setdefault(_DEGREE, pi / 180)
    sheet.constants[_DEGREE] = "1/deg"
    return _DEGREE ** S(power)


def filled_in(name: str, sheet: Sheet, inputs: Mapping[str, str], outputs: Mapping[str, str]) -> list[dict[str, str]]:
    """Check the units, and add those that follow from the ones given. A label that might mislead is left empty."""
    found = _dimensions.check(sheet, inputs, outputs)
    every = parts(sheet.outputs.values(), sheet.steps | {_DEGREE: S.One})
    for system in dict.fromkeys(one.system for one in every if isinstance(one, Solution)):
        every += parts(system.equations, system.steps)
    if any(part.is_Mul and _may_convert(part) for part in every):
        found = [
            {key: unit if given[key] or unit == "1" else "" for key, unit in side.items()}
            for side, given in zip(found, (inputs, outputs), strict=True)
        ]
    bare = _bare_angles(name, sheet, inputs, outputs)
    found[0] |= dict.fromkeys(bare & inputs.keys(), "rad")
    return [found[0], found[1] | {key: "rad" for key in _angle_outputs(sheet, inputs) if not outputs[key]}]


def _may_convert(product: Expr) -> bool:
    size = abs(float(math.prod((one for one in product.args if one.is_number and one.is_finite), start=S.One)))
    simple = Fraction(size).limit_denominator(_SIMPLE)
    return not math.isclose(simple, size) or simple.numerator > _SIMPLE


def _terms(value: Basic, sheet: Sheet) -> list[Basic]:
    """What it is a sum of, or a choice among, without their numerical factors."""

    def inner(part: Basic) -> list[Basic]:
        if part in sheet.steps:
            return [sheet.steps[part]]
        if isinstance(part, Piecewise):
            return [one for one, _ in part.args]
        if part.is_Mul:
            rest = [one for one in part.args if not one.is_number]
            return rest if len(rest) == 1 else []
        return list(part.args) if part.is_Add or isinstance(part, Abs | Min | Max | Mod | Relational) else []

    reached, found = {value: None}, []
    for part in (waiting := [value]):
        found += [part] * (not inner(part))
        waiting += [one for one in inner(part) if one not in reached]
        reached |= dict.fromkeys(inner(part))
    return found


def _is_angle(term: Basic, inputs: Mapping[str, str]) -> bool:
    return isinstance(term, InverseTrigonometricFunction) or (
        term.is_Symbol and inputs.get(term.name) in ("deg", "rad")
    )


def _angle_outputs(sheet: Sheet, inputs: Mapping[str, str]) -> list[str]:
    return [
        name
        for name, value in sheet.outputs.items()
        if any(_is_angle(one, inputs) for one in _terms(value, sheet)) and not _turns_to_degrees(value, sheet)
    ]


def _turns_to_degrees(value: Expr, sheet: Sheet) -> bool:
    value = sheet.steps.get(value, value)
    return any(one.is_Mul and _may_convert(one) for one in (value.args if value.is_Add else [value]))


def _bare_angles(name: str, sheet: Sheet, inputs: Mapping[str, str], outputs: Mapping[str, str]) -> set[str]:
    """Inputs with no unit that are angles. Beside others in degrees, they get a warning."""
    every, terms = parts(sheet.outputs.values(), sheet.steps), cache(lambda part: _terms(part, sheet))
    groups = [terms(one.args[0]) for one in every if isinstance(one, TrigonometricFunction)]
    groups += [terms(value) for key, value in sheet.outputs.items() if outputs[key] == "deg"]
    sums = (terms(one) for one in every if one.is_Add or isinstance(one, Min | Max | Relational))
    groups += [group for group in sums if any(_is_angle(one, inputs) for one in group)]
    bare = {one.name for group in groups for one in group if one.is_Symbol and inputs.get(one.name) == ""}
    if bare and any("deg" in _dimensions.parse(unit) for unit in [*inputs.values(), *outputs.values()]):
        warnings.warn(
            f'{name}: {", ".join(sorted(bare))} has no unit, and so is an angle in radians; give it "deg" or "rad"',
            stacklevel=1,
        )
    return bare
