# %% [markdown]
# # From SymPy to a sweep
#
# A towline sags under its own weight. How deep does it hang? This notebook derives that, generates a
# kernel, and sweeps it. A derivation can state its units, and prove its result.

# %%
from typing import Annotated, NamedTuple

import numpy as np
import sympy
from sympy import Dummy, Expr, cosh

import sheerleg
from sheerleg_derive import Quantity, compare, derivation, flag_if, jacobian, kernel, let, prove_zero


class Sag(NamedTuple):
    sag: Annotated[Expr, Quantity("m", "depth of the lowest point")]


@derivation("balance of each element of the line", examples=[{"H": 40, "w": 0.01, "span": 600, "depth": 30}])
def towline(
    H: Annotated[Expr, Quantity("tf", "horizontal pull")],
    w: Annotated[Expr, Quantity("tf/m", "weight in water of a metre")],
    span: Annotated[Expr, Quantity("m", "distance from the tug to the tow")],
    depth: Annotated[Expr, Quantity("m", "depth of the water")],
) -> Sag:
    """A heavy line between two points at the surface."""
    x, scale = Dummy(real=True), let("scale", H / w)
    shape = scale * cosh(x / scale)
    prove_zero("each element balances", [(H * shape.diff(x, 2)) ** 2 - w**2 * (1 + shape.diff(x) ** 2)])
    sag = let("sag", shape.subs(x, span / 2) - shape.subs(x, 0))
    arc = H * shape.diff(x) / w
    prove_zero("the tension grows by w for each metre of height", [H * arc.diff(x).subs(x, span / 2) - H - w * sag])
    flag_if(sag > depth, "on_the_seabed", "the line would drag on the seabed")
    return Sag(sag)


towline

# %% [markdown]
# Its units are checked: with `H * w` in place of `H / w`, the derivation is refused and the term is named.
#
# Is the handbook's parabola the same thing? No, but it is the first term.

# %%
H, w, span = sympy.symbols("H w span", real=True)
parabola = w * span**2 / (8 * H)
assert compare(parabola, towline().sag.series(span, 0, 3).removeO())
compare(parabola, towline().sag, H=40, w=0.01, span=600)

# %% [markdown]
# ## Generate, and sweep

# %%
slopes = kernel(jacobian(towline, "H", "span"))
slopes

# %%
sheerleg.plot(sheerleg.sweep(kernel(towline), H=[20, 40, 80], span=np.arange(100, 601, 10), w=0.01, depth=30))

# %%
sheerleg.table(sheerleg.sweep(slopes, H=[20, 40, 80], span=600, w=0.01, depth=30))
