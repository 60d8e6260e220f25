"""Read a quantity, such as "400 MN", as a number in a given unit."""

import math
import numbers
import re
from functools import cache, lru_cache
from typing import Any

from sheerleg._errors import suggest

# A short list of our own rather than Pint's, in which `ton` is a short ton, `mt` a millitonne and `nm` a nanometre.
# The first name is the unit's own, and the rest are other spellings.
_UNITS = {
    "m metre metres meter meters": "[length]",
    "s sec": "[time]",
    "kg": "[mass]",
    "deg degree degrees °": "[angle]",
    "mm": "m / 1000",
    "cm": "m / 100",
    "km": "1000 * m",
    "inch in inches": "0.0254 * m",
    "ft foot feet": "12 * inch",
    "yd": "3 * ft",
    "fathom fathoms": "6 * ft",
    "nmi": "1852 * m",
    "litre L litres liter liters": "m ** 3 / 1000",
    "US_gal": "231 * inch ** 3",
    "imp_gal": "4.54609 * litre",
    "bbl bbls barrel barrels": "42 * US_gal",
    "min": "60 * s",
    "h hr hour hours": "3600 * s",
    "kn knot knots": "nmi / h",
    "rad": f"{180 / math.pi} * deg",
    "g": "kg / 1000",
    "t tonne tonnes Te te MT": "1000 * kg",
    "lb lbs": "0.45359237 * kg",
    "LT long_ton": "2240 * lb",
    "ST short_ton": "2000 * lb",
    "N": "kg * m / s ** 2",
    "kN": "1e3 * N",
    "MN": "1e6 * N",
    "GN": "1e9 * N",
    "kgf": "9.80665 * N",
    "tf": "1000 * kgf",
    "lbf": "0.45359237 * kgf",
    "kip kips": "1000 * lbf",
    "Pa": "N / m ** 2",
    "kPa": "1000 * Pa",
    "percent %": "0.01",
}
TONNE_FORCE = {"t": 1.0, "kN": 9.80665, "MN": 0.00980665}
_SPELLINGS = {spelling: names.split()[0] for names in _UNITS for spelling in names.split()}
_BY_CAPITALS = {spelling.upper(): spelling for spelling in _SPELLINGS if spelling not in ("MN", "GN")} | {"KN": "kN"}
_RESPELLED = {form: right for word, right in _BY_CAPITALS.items() for form in (word, word.lower(), word.title())}
_QUANTITY = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*", re.ASCII | re.DOTALL)
_FACTOR = re.compile(r"\s*([*/·]?)\s*([A-Za-z_]+|[°%])(?:(?:\^|\*\*)?(-?[1-4])|([²³]))?")
_FEET = r"(?P<feet>\d{1,6}(?:\.\d+)?) ?(?:['\u2019\u2032](?!['\u2019\u2032])|ft\.?|feet|foot)"
_INCHES = r"(?P<inches>\d{1,4}(?:\.\d+)?)??(?:(?<!\d)|[ -]|(?!\d))(?:(?P<over>\d\d?)[/\u2044](?P<under>[1-9]\d?))?"
_INCH_MARK = r"(?P<mark>[\"\u201d\u2033]|['\u2019\u2032]{2}|in\.?|ins|inch|inches)"
_FEET_AND_INCHES = re.compile(rf"(?i)(?P<sign>[-+]?) ?(?:{_FEET} ?-? ?)?{_INCHES} ?{_INCH_MARK}?", re.ASCII)
_FRACTIONS = str.maketrans({"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "\N{MINUS SIGN}": "-"})


def in_feet(text: str) -> float | None:
    """A length such as 10'-3" or "12 ft 6 in", in feet. None if it is not one."""
    match = _FEET_AND_INCHES.fullmatch(" ".join(text.translate(_FRACTIONS).split())) if len(text) < 40 else None
    if not match or not (match["feet"] or (match["mark"] and (match["inches"] or match["over"]))):
        return None
    inches = float(match["inches"] or 0) + int(match["over"] or 0) / int(match["under"] or 1)
    # 1'011 is a Swiss thousand.
    if match["feet"] and (inches >= 12 or re.match(r"\d{3}", match["inches"] or "")):
        return None
    return (float(match["feet"] or 0) + inches / 12) * (-1 if match["sign"] == "-" else 1)


def convert(value: object, unit: str) -> float:
    """A number or a string such as "400 MN", as a finite number of `unit`."""
    if isinstance(value, str) and not value.endswith((" m", " t")) and (feet := in_feet(value)) is not None:
        number = _in_unit(feet, "ft", unit)
    elif isinstance(value, str) and (match := _QUANTITY.fullmatch(value.replace("\N{MINUS SIGN}", "-"))):
        number = float(match[1])
        if match[2]:
            number = _in_unit(number, match[2], unit)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = math.inf if isinstance(value, int) and abs(value) > 1e308 else float(value)
    else:
        raise ValueError(f'expected a number, or a string with its unit such as "12.5 {unit}"')
    if not math.isfinite(number):
        raise ValueError("expected a finite number")
    return number


def respelled(unit: str) -> str:
    """A table's unit in capitals or small letters throughout, as we spell it. No table has a speed, so KN is kN."""
    return "".join(one if one in _SPELLINGS else _RESPELLED.get(one, one) for one in re.split("([A-Za-z_]+)", unit))


def is_spelling(word: str) -> bool:
    """Whether a word names a unit."""
    return respelled(word) in _SPELLINGS


def _in_unit(number: float, given: str, wanted: str) -> float:
    if given == wanted:
        return number
    # Importing Pint would add a fifth to the time of a short run, and most cases need no other conversion.
    if wanted == "tf" and given in TONNE_FORCE:
        return number / TONNE_FORCE[given]
    return number * _factor(given, wanted)


@lru_cache(maxsize=256)
def _factor(given: str, wanted: str) -> float:
    quantity, target = _parse(given), _parse(wanted)
    # A mass stands for its weight.
    for candidate in (quantity, quantity * _parse("kgf/kg")):
        if candidate.dimensionality == target.dimensionality:
            return float(candidate.to(target.units).magnitude)
    raise ValueError(f"{given!r} cannot be converted to {wanted if wanted != '1' else 'a plain number'}")


def _parse(text: str) -> Any:
    """Only products of known names reach Pint, whose own parser would do arithmetic on a user's text."""
    unit, position = _registry().Quantity(1.0), 0
    while text != "1" and position < len(text):
        if not (match := _FACTOR.match(text, position)):
            raise ValueError(f"cannot read {text!r} as a unit; write numbers with a decimal point and no separators")
        operator, name, power, raised = match.groups()
        if name.lower() in ("ton", "tons"):
            raise ValueError(f"{name!r} is ambiguous: write t (tonne), LT (long ton) or ST (short ton)")
        if name not in _SPELLINGS:
            raise ValueError(f"unknown unit {name!r}; {suggest(name, _SPELLINGS)}")
        exponent = int(power or {"²": 2, "³": 3}.get(raised, 1))
        unit = unit * _registry().Unit(_SPELLINGS[name]) ** (-exponent if operator == "/" else exponent)
        position = match.end()
    return unit


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None)
    for names, definition in _UNITS.items():
        registry.define(f"{names.split()[0]} = {definition}")
    return registry
