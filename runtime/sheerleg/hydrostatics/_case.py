"""The keys of `analysis = "hydrostatics"`."""

from collections.abc import Container, Iterator
from typing import TYPE_CHECKING, Literal, Self

from pydantic import model_validator

from sheerleg._case.ship import ShipCase
from sheerleg._input.units import Angle, Length

if TYPE_CHECKING:
    import xarray as xr

    from sheerleg._case.grid import Grid


class Hydrostatics(ShipCase):
    """A hull at a given `draft`, `heel` and `trim`, or floating freely under its weights and tanks."""

    analysis: Literal["hydrostatics"] = "hydrostatics"
    draft: Length | None = None
    heel: Angle | None = None
    trim: Angle | None = None

    @model_validator(mode="after")
    def _check_question(self) -> Self:
        given = [key for key in ("draft", "heel", "trim") if getattr(self, key) is not None]
        if (self.weight or self.tank) and given:
            raise ValueError(
                f"{given[0]}: with weights or tanks she finds her own draft, heel and trim; give one or the other"
            )
        if not (self.weight or self.tank or "draft" in given):
            raise ValueError("draft: missing; give a draft, or weights for her to float under")
        return self

    def _unused_keys(self, varied: Container[str]) -> Iterator[tuple[str, str]]:
        yield from super()._unused_keys(varied)
        if self.draft is not None and self._stays_zero("trim", self.trim, varied):
            yield "draft_x", "with no trim, the draft is the same all along her"

    def _solve(self, grid: "Grid", threads: int | None) -> "xr.Dataset":
        from sheerleg.hydrostatics._solver import solve

        return solve(self, grid, threads)

    def _immersions(self, grid: "Grid") -> int:
        return 16 if self.draft is None else 1
