"""The keys of a what-if step."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from sheerleg._case.ship import Filling, Fraction, Mass, Weight
from sheerleg._input.keys import Name, Table
from sheerleg._input.units import Length, Point, Unit


class _Part(Table):
    """All of a weight, or `mass` tonnes or a `fraction` of it."""

    name: Name
    mass: Mass | None = None
    fraction: Fraction | None = None

    @model_validator(mode="after")
    def _check_part(self) -> Self:
        if self.mass is not None and self.fraction is not None:
            raise ValueError("expected `mass` or `fraction`, not both")
        return self


class _Move(_Part):
    to: Point | None = None
    by: Point | None = None

    @model_validator(mode="after")
    def _check_move(self) -> Self:
        self._require_one("to", "by")
        return self


class _Refill(Filling):
    name: Name


class _Lift(Table):
    """A crane's `force`, or a sunken pontoon's `volume`."""

    at: Point
    force: Annotated[float, Unit("tf", least=0)] | None = None
    volume: Annotated[float, Unit("m^3", least=0)] | None = None

    @model_validator(mode="after")
    def _check_lift(self) -> Self:
        self._require_one("force", "volume")
        return self


def _named(given: Any) -> Any:
    return {"name": given} if isinstance(given, str) else given


class Step(Table):
    """One or more changes, which add to those before.

    `tide` is the level above the survey's, until the next is given.
    """

    add: Weight | None = None
    move: _Move | None = None
    remove: Annotated[_Part, BeforeValidator(_named, str | _Part)] | None = None
    tank: _Refill | None = None
    lift: _Lift | None = None
    tide: Length | None = None

    @model_validator(mode="after")
    def _check_step(self) -> Self:
        if all(value is None for _, value in self):
            raise ValueError(f"expected one of {', '.join(Step.model_fields)}")
        return self
