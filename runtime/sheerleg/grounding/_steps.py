"""The keys of a what-if step."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from sheerleg._case.ship import Filling, Weight
from sheerleg._input.keys import Name, Table
from sheerleg._input.units import Force, Fraction, Length, Mass, Point, Unit


class _Part(Table):
    """All or part of a weight that is aboard."""

    name: Name
    """The name of the weight."""
    mass: Mass | None = None
    """How much of the weight is taken. With neither this nor `fraction`, all of it."""
    fraction: Fraction | None = None
    """The share of the weight's present mass that is taken, in place of `mass`."""

    def _check_keys(self) -> None:
        if self.mass is not None and self.fraction is not None:
            raise ValueError("expected `mass` or `fraction`, not both")


class _Move(_Part):
    """Move all or part of a weight. If only a part moves, the name stays with the rest."""

    to: Point | None = None
    """The new centre of gravity of what moves, in the ship frame. Give this or `by`."""
    by: Point | None = None
    """How far it moves forward, to port and up. Give this or `to`."""

    def _check_keys(self) -> None:
        super()._check_keys()
        self._require_one("to", "by")


class _Refill(Filling):
    """The new contents of a tank."""

    name: Name
    """The name of the tank."""


class _Lift(Table):
    """A steady upward force, from a crane or from a pontoon that stays under water."""

    at: Point
    """Where the force acts, in the ship frame."""
    force: Force | None = None
    """A crane's pull, straight up. Give this or `volume`."""
    volume: Annotated[float, Unit("m^3", least=0)] | None = None
    """The volume of a pontoon, which lifts by the weight of that much water. Add its own weight with `add`. Give this
    or `force`.
    """

    def _check_keys(self) -> None:
        self._require_one("force", "volume")


def _named(given: Any) -> Any:
    return {"name": given} if isinstance(given, str) else given


class Step(Table):
    """One or more changes to a ship aground, which add to those of the steps before.

    The changes of one step happen together, at a steady rate. Weights are named in the order `add`, `move`, `remove`.

    >>> import sheerleg
    >>> step = sheerleg.Step(remove={"name": "cargo", "fraction": 0.5}, tide="30 cm")
    >>> step.remove.fraction, step.tide
    (0.5, 0.3)
    """

    add: Weight | None = None
    """A new weight to put aboard."""
    move: _Move | None = None
    """A weight to move, whole or in part."""
    remove: Annotated[_Part, BeforeValidator(_named, str | _Part)] | None = None
    """A weight to take off, whole or in part. Its name alone takes all of it."""
    tank: _Refill | None = None
    """A tank to fill or empty."""
    lift: _Lift | None = None
    """A lift by a crane or a pontoon. It stays for all later steps."""
    tide: Length | None = None
    """The level of the sea above its level at the survey; a fall is negative. Without it, the level stays as the step
    before left it.
    """

    def _check_keys(self) -> None:
        if all(value is None for _, value in self):
            raise ValueError(f"expected one of {', '.join(Step.model_fields)}")
