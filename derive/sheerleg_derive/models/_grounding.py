"""What only a grounding's plan needs."""

from typing import Annotated, NamedTuple

from sympy import Matrix, diag, ones, zeros

from sheerleg_derive import Quantity, derivation
from sheerleg_derive.models._ship import Origin

__all__ = ["equivalent_masses"]


class Shares(NamedTuple):
    shares: Annotated[Matrix, Quantity("1", "share of the mass at each place", "at_origin along_x along_y along_z")]


@derivation("equal mass and equal moments")
def equivalent_masses(
    point: Annotated[Matrix, Quantity("m", "where the mass is", "x y z")],
    origin: Origin,
    arms: Annotated[Matrix, Quantity("m", "distance to the place on each axis", "arm_x arm_y arm_z")],
) -> Shares:
    """Share a mass among the origin and one place on each axis from it, so that its centre stays where it is."""
    places = zeros(3, 1).row_join(diag(*arms))
    return Shares(places.col_join(ones(1, 4)).LUsolve((point - origin).col_join(ones(1, 1))))
