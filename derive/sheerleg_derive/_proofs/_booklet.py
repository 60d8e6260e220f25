"""Proofs of `models._booklet`."""

from sympy import Expr, Matrix, eye, zeros

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import UP, attitude, not_negative, rate, unbalanced
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import _booklet, hydrostatics


@proof(_booklet.hydrostatic_row, "it is the particulars of an upright ship", positive="A")
def _(
    at: Subject, volume: Expr, moment: Matrix, density: Expr, length: Expr, waterplane: Matrix, level: Expr
) -> Residuals:
    whole = at.other(
        hydrostatics.particulars,
        density=density,
        length=length,
        rotation=eye(3),
        level=level,
        volume=volume,
        moment=Matrix([moment[0], 0, moment[1]]),
        waterplane=waterplane,
        origin=zeros(3, 1),
    )
    (lcb, _, kb), (lcf, _) = whole.buoyancy, whole.flotation
    yield Matrix(at()) - Matrix([whole.displacement, lcb, kb, lcf, whole.tpc, whole.mct, whole.km, whole.kml])


@proof(_booklet.surface_breadth, "a rectangle of this breadth has that second moment", positive="area inertia")
def _(at: Subject, area: Expr, inertia: Expr, y: Expr) -> Residuals:
    breadth = at().breadth
    yield from ((area / breadth * y**2).integrate((y, -breadth / 2, breadth / 2)) - inertia, not_negative(breadth))


@proof(_booklet.add_free_surface, "each radian of heel brings a heeling moment of `fsm`, and upright nothing changes")
def _(at: Subject, solid: Matrix, fsm: Expr, heel: Expr) -> Residuals:
    change = at().solid - solid
    moments = unbalanced((attitude(heel, 0) * change[1:, :], -UP))[3:, :]
    yield from (change[0], rate(moments, [heel]), rate(moments[0], [heel], heel) - fsm)
