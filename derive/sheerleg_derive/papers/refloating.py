"""A study of refloating a stranded ship by static equilibrium. Our copy has no title, authors or equations.

Frame of the paper: x forward, y up, the water at y = 0; theta is positive bow up. The ship's origin is at mid-depth.
"""

from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, Min, cos, factor, rot_ccw_axis3, solve, tan

from sheerleg_derive import Quantity, derivation, let, prove_zero, refuse_if
from sheerleg_derive.mechanics.balance import resultant
from sheerleg_derive.mechanics.integrals import polygon_area, polygon_centroid
from sheerleg_derive.mechanics.rotation import Y_UP

__all__ = ["box_barge", "freeing_force", "rules_of_thumb", "shared_load", "survey"]

_FW = Annotated[Expr, Quantity("tf", "weight")]
_FB = Annotated[Expr, Quantity("tf", "buoyancy")]
_FR = Annotated[Expr, Quantity("tf", "ground reaction")]
_XG = Annotated[Expr, Quantity("m", "world x of G")]
_XB = Annotated[Expr, Quantity("m", "world x of B")]
_LX = Annotated[Expr, Quantity("m", "world x of the contact")]
_Rho = Annotated[Expr, Quantity("t/m^3", "density of the water")]

# The barge of Table 2. Its breadth and the density are recovered.
_BARGE = {"L": 100, "B": 20, "D": 10, "rho": 1.025, "FW": 11250}


class Reaction(NamedTuple):
    FR: _FR
    lx: _LX


class Shares(NamedTuple):
    FB: _FB
    FR: _FR


class Freeing(NamedTuple):
    Ffree: Annotated[Expr, Quantity("tf", "freeing force")]


class Buoyancy(NamedTuple):
    FB: _FB
    centre: Annotated[Matrix, Quantity("m", "world centre of buoyancy", "xB yB")]


class Rules(NamedTuple):
    per_tide: Annotated[Expr, Quantity("tf/m", "change of reaction with the tide")]
    per_weight: Annotated[Expr, Quantity("1", "change of reaction with a weight added at x")]
    neutral: Annotated[Expr, Quantity("m", "x of the neutral loading point, from amidships")]
    gm_loss: Annotated[Expr, Quantity("m", "loss of GM aground")]


@derivation("refloating, eqs. (3), (4), (9), (10)", [{"FW": 11250, "xG": 3.53, "FB": 9224.8, "xB": -3.18}])
def survey(FW: _FW, xG: _XG, FB: _FB, xB: _XB) -> Reaction:
    """Step 1: the reaction and where it acts, from the surveyed attitude."""
    FR, lx = Dummy(), Dummy()
    balance = _balance(FW, xG, FB, xB, FR, lx)
    (found,) = solve(balance, [FR, lx], dict=True)
    prove_zero("forces and moments balance", balance.subs(found))
    refuse_if(found[FR] <= 0, "not_aground", "the buoyancy is no less than the weight")
    return Reaction(found[FR], found[lx])


@derivation("refloating, eqs. (11), (12)", [{"FW": 11250, "xG": 1.16, "xB": -3.18, "lx": 34.14}])
def shared_load(FW: _FW, xG: _XG, xB: _XB, lx: _LX) -> Shares:
    """Step 2: how water and ground share the weight if B stays where it is. The paper repeats this until B does."""
    FB, FR = Dummy(), Dummy()
    balance = _balance(FW, xG, FB, xB, FR, lx)
    found = solve(balance, [FB, FR])
    prove_zero("forces and moments balance", balance.subs(found))
    return Shares(factor(found[FB]), factor(found[FR]))


@derivation("refloating, eq. (5); Coulomb friction", [{"mu": 1.5, "FR": 1563.85, "factor": 1.12}])
def freeing_force(
    mu: Annotated[Expr, Quantity("1", "coefficient of friction")],
    FR: _FR,
    factor: Annotated[Expr, Quantity("1", "1, or the paper's 1.12")],
) -> Freeing:
    """The level pull that starts her sliding."""
    return Freeing(factor * mu * FR)


# A tonne stands for its weight here.
@derivation("the centroid of a trapezium", [{**_BARGE, "beta": 0.5, "theta": 1}], check_units=False)
def box_barge(
    L: Annotated[Expr, Quantity("m", "length")],
    B: Annotated[Expr, Quantity("m", "breadth")],
    D: Annotated[Expr, Quantity("m", "depth")],
    rho: _Rho,
    beta: Annotated[Expr, Quantity("m", "height of the ship's origin above the water")],
    theta: Annotated[Expr, Quantity("deg", "trim, bow up")],
) -> Buoyancy:
    """The buoyancy of a box while the water stays on both of its ends."""
    draft, slope = let("draft", D / 2 - beta / cos(theta)), let("slope", tan(theta))
    refuse_if(Min(draft, D - draft) < abs(slope) * L / 2, "off_the_ends", "the deck is under, or the bottom is out")
    area, centre = _trapezium(L, draft, slope)
    centre = let("centre", centre - Matrix([0, D / 2]), "xy")
    return Buoyancy(rho * B * area, _turned(theta, centre) + Matrix([0, beta]))


# A tonne stands for its weight here.
@derivation(
    "the box barge's balance, differentiated",
    [{**_BARGE, "T": 4.5, "KG": 6.2, "contact": 34, "x": -50}],
    check_units=False,
)
def rules_of_thumb(
    L: Annotated[Expr, Quantity("m", "length")],
    B: Annotated[Expr, Quantity("m", "breadth")],
    T: Annotated[Expr, Quantity("m", "draft, on an even keel")],
    rho: _Rho,
    FW: _FW,
    KG: Annotated[Expr, Quantity("m", "height of G above the keel")],
    contact: Annotated[Expr, Quantity("m", "x of the contact, from amidships")],
    x: Annotated[Expr, Quantity("m", "x of an added weight, from amidships")],
) -> Rules:
    """The salvor's rules, for a box aground at one point on an even keel."""
    theta, tide, w, xG = (Dummy(real=True) for _ in range(4))
    pivot = Matrix([contact, 0])
    area, centre = _trapezium(L, (T + tide) / cos(theta) + contact * tan(theta), tan(theta))
    forces = [(rho * B * area, centre), (-FW, Matrix([xG, KG])), (-w, Matrix([x, KG]))]
    moment = sum(force * _turned(theta, point - pivot)[0] for force, point in forces)
    reaction = -sum(force for force, _ in forces)

    def rate(of: Expr, by: Expr) -> Expr:
        return factor(of.diff(by).subs({theta: 0, tide: 0, w: 0}))

    stiffness = rate(moment, theta)
    per_tide, per_weight = (
        factor(rate(reaction, by) - rate(reaction, theta) * rate(moment, by) / stiffness) for by in (tide, w)
    )
    neutral = factor(solve(per_weight, x)[0])
    # The handbooks leave out the heights of G and B, which is to take their moments about the keel to be equal.
    handbook = {KG: rho * B * L * T**2 / (2 * FW)}
    simple = [per_tide + rho * B * L / (1 + 12 * contact**2 / L**2), neutral + L**2 / (12 * contact)]
    prove_zero("without those heights, these are the handbooks' rules", [rule.subs(handbook) for rule in simple])

    buoyancy = rho * B * L * T
    righting = (
        buoyancy * _turned(theta, _trapezium(B, T / cos(theta), tan(theta))[1])[0]
        - FW * _turned(theta, Matrix([0, KG]))[0]
    )
    loss = factor(T / 2 + B**2 / (12 * T) - KG + rate(righting, theta) / buoyancy)
    prove_zero("G seems to rise by FR KG / FB", [loss - (FW - buoyancy) * KG / buoyancy])
    return Rules(per_tide, per_weight, neutral, loss)


def _balance(FW: Expr, xG: Expr, FB: Expr, xB: Expr, FR: Expr, lx: Expr) -> Matrix:
    forces = [(Matrix([x, Dummy(), 0]), force * Y_UP) for force, x in [(-FW, xG), (FB, xB), (FR, lx)]]
    return resultant(forces)[[1, 5], :]


def _trapezium(length: Expr, draft: Expr, slope: Expr) -> tuple[Expr, Matrix]:
    """The area under the water, and its centre from the middle of the keel."""
    depth, fall, half = Dummy(), Dummy(), length / 2
    corners = [
        Matrix(corner) for corner in [(-half, 0), (half, 0), (half, depth - fall * half), (-half, depth + fall * half)]
    ]
    area, given = polygon_area(corners).expand(), {depth: draft, fall: slope}
    return area.subs(given), polygon_centroid(corners, area).expand().subs(given)


def _turned(theta: Expr, point: Matrix) -> Matrix:
    return rot_ccw_axis3(theta)[:2, :2] * point
