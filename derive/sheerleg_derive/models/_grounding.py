"""What only a grounding's plan and tide window need."""

from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, diag, ones, solve, zeros

from sheerleg_derive import Quantity, derivation
from sheerleg_derive.models._ship import Origin
from sheerleg_derive.papers import refloating

__all__ = ["equivalent_masses", "freed_reaction"]


class Freed(NamedTuple):
    reaction: Annotated[Expr, Quantity("tf", "the greatest ground reaction that the pull can free")]


class Shares(NamedTuple):
    shares: Annotated[Matrix, Quantity("1", "share of the mass at each place", "at_origin along_x along_y along_z")]


@derivation("the freeing force, inverted")
def freed_reaction(
    friction: Annotated[Expr, Quantity("1", "coefficient of friction")],
    pull: Annotated[Expr, Quantity("tf", "the pull at hand")],
    factor: Annotated[Expr, Quantity("1", "factor on the freeing force")],
) -> Freed:
    """The reaction at which a pull just starts her sliding."""
    reaction = Dummy()
    return Freed(solve(refloating.freeing_force(mu=friction, FR=reaction, factor=factor).Ffree - pull, reaction)[0])


@derivation("equal mass and equal moments")
def equivalent_masses(
    point: Annotated[Matrix, Quantity("m", "where the mass is", "x y z")],
    origin: Origin,
    arms: Annotated[Matrix, Quantity("m", "distance to the place on each axis", "arm_x arm_y arm_z")],
) -> Shares:
    """Share a mass among the origin and one place on each axis from it, so that its centre stays where it is."""
    places = zeros(3, 1).row_join(diag(*arms))
    return Shares(places.col_join(ones(1, 4)).LUsolve((point - origin).col_join(ones(1, 1))))
