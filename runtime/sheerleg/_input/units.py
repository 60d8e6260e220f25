"""Quantities in a case: a plain number in Sheerleg's units, or a string with its own."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from sheerleg._sweep.units import convert


@dataclass(frozen=True)
class Unit:
    """Marks a field as a quantity, which may be given with a unit and may be varied.

    A value must be more than `above`, and from `least` to `most`. `parts` names a vector's entries, if not x, y and z.
    """

    symbol: str
    above: float | None = None
    least: float | None = None
    most: float | None = None
    whole: bool = False
    parts: tuple[str, ...] = ()

    def read(self, value: object) -> float:
        number = convert(value, self.symbol)
        if self.above is not None and number <= self.above:
            raise ValueError(f"expected more than {self.above:g}")
        if self.least is not None and number < self.least:
            raise ValueError(f"expected at least {self.least:g}")
        if self.most is not None and number > self.most:
            raise ValueError(f"expected at most {self.most:g}")
        if self.whole and number % 1:
            raise ValueError("expected a whole number")
        return number

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        bounds = {"exclusiveMinimum": self.above, "minimum": self.least, "maximum": self.most}
        return {"type": ["number", "string"]} | {name: bound for name, bound in bounds.items() if bound is not None}

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.read, handler(source))


Length = Annotated[float, Unit("m")]
Size = Annotated[float, Unit("m", above=0)]
Area = Annotated[float, Unit("m^2", least=0)]
Angle = Annotated[float, Unit("deg", least=-360, most=360)]
# The upper bound catches a density in kg/m³.
Density = Annotated[float, Unit("t/m^3", above=0, most=25)]
AirDensity = Annotated[float, Unit("kg/m^3", least=0.1, most=10)]
Gravity = Annotated[float, Unit("m/s^2", above=0)]
Mass = Annotated[float, Unit("t", least=0)]
Force = Annotated[float, Unit("tf", least=0)]
PositiveForce = Annotated[float, Unit("tf", above=0)]
Fraction = Annotated[float, Unit("1", least=0, most=1)]
Coefficient = Annotated[float, Unit("1", least=0)]
Factor = Annotated[float, Unit("1", least=1)]
Point = tuple[Length, Length, Length]
