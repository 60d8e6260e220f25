# %% [markdown]
# # From SymPy to a sweep
#
# A towline sags under its own weight. How deep does it hang? This notebook derives that, generates a
# kernel, and sweeps it. A derivation lives in a file of its own, so that it can be checked and generated again.

# %%
import importlib
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import sympy

import sheerleg
from sheerleg_derive import compare

folder = Path(tempfile.mkdtemp())
(folder / "towline.py").write_text('''
from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, cosh

from sheerleg_derive import Quantity, derivation, flag_if, jacobian, let, prove_zero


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


slopes = jacobian(towline, "H", "span")
''')
sys.path.insert(0, str(folder))
towline = importlib.import_module("towline").towline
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
command = [sys.executable, "-m", "sheerleg", "derive", "towline.py", "--out", "."]
print(subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout)
importlib.invalidate_caches()
kernels = importlib.import_module("towline_kernels.towline")
kernels.towline_jacobian

# %%
sheerleg.plot(sheerleg.sweep(kernels.towline, H=[20, 40, 80], span=np.arange(100, 601, 10), w=0.01, depth=30))

# %%
sheerleg.table(sheerleg.sweep(kernels.towline_jacobian, H=[20, 40, 80], span=600, w=0.01, depth=30))
