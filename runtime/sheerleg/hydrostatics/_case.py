"""The keys of `analysis = "hydrostatics"`."""

from collections.abc import Container, Iterator
from typing import TYPE_CHECKING, Literal

from sheerleg._case.ship import ShipCase
from sheerleg._input.units import Angle, Length

if TYPE_CHECKING:
    from sheerleg._case.grid import Grid


class Hydrostatics(ShipCase):
    """A hull at a given `draft`, `heel` and `trim`, or floating freely under its weights and tanks.

    `run` gives the displacement, the centres of buoyancy and flotation, the metacentres and the form coefficients. With
    weights it also gives the attitude at rest and GM. For this box, GM is 2.5 + 20² / (12 * 5) - 6 m:

    >>> import sheerleg
    >>> barge = sheerleg.Weight(name="barge", mass=10250, cog=(50, 0, 6))
    >>> result = sheerleg.Hydrostatics(hull=sheerleg.Hull(box=(100, 20, 10)), weight=[barge]).run()
    >>> round(result["draft"].item(), 3), round(result["gm"].item(), 3)
    (5.0, 3.167)
    """

    analysis: Literal["hydrostatics"] = "hydrostatics"
    """The kind of case: hydrostatics at one attitude. A file must give it."""
    draft: Length | None = None
    """The z of the water at x = `draft_x` and y = 0, in the ship frame. Leave it out if there are weights or tanks: the
    ship then finds her own draft, heel and trim.
    """
    heel: Angle | None = None
    """The heel that goes with `draft`, positive starboard down. Without it, 0."""
    trim: Angle | None = None
    """The angle of trim that goes with `draft`, positive bow down. Without it, 0."""

    def _check_keys(self) -> None:
        super()._check_keys()
        given = [key for key in ("draft", "heel", "trim") if getattr(self, key) is not None]
        if (self.weight or self.tank) and given:
            raise ValueError(
                f"{given[0]}: with weights or tanks she finds her own draft, heel and trim; give one or the other"
            )
        if not (self.weight or self.tank or "draft" in given):
            raise ValueError("draft: missing; give a draft, or weights for her to float under")

    def _unused_keys(self, varied: Container[str]) -> Iterator[tuple[str, str]]:
        yield from super()._unused_keys(varied)
        if self.draft is not None and self._stays_zero("trim", self.trim, varied):
            yield "draft_x", "with no trim, the draft is the same all along her"

    def _immersions(self, grid: "Grid") -> int:
        return 16 if self.draft is None else 1
