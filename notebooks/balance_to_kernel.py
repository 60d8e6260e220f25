# %% [markdown]
# # From a balance to a kernel
#
# This notebook starts from the balance of a wreck on vertical ropes, in Shin and Choi's "Study on Safe Lifting of a
# Sunken Ship". It derives their eqs. (10)-(19), then six elastic cranes, and then a lift with no closed form.
# It writes no file. The paper's frame has x forward, y up and z to starboard.

# %%
import numpy as np
import sympy
from IPython.display import display
from sympy import Matrix, Max, rot_ccw_axis1, rot_ccw_axis2, rot_ccw_axis3, sqrt, symbols

import sheerleg
from sheerleg_derive import compare, kernel, minimum, printed

psi, theta, phi, W, xc, yc, zc, D, d, H = symbols("psi theta phi W xc yc zc D d H", real=True)
T, x, y, z = (symbols(f"{name}1:7", real=True) for name in "Txyz")
up, centre = Matrix([0, 1, 0]), Matrix([xc, yc, zc])
lugs = [Matrix(point) for point in zip(x, y, z, strict=True)]
turn = rot_ccw_axis1(psi) * rot_ccw_axis2(theta) * rot_ccw_axis3(phi)


def load(point):
    """The vertical force, and the moments about x and z, of a unit force that pulls a point of the ship upwards."""
    moment = (turn * point).cross(up)
    return Matrix([1, moment[0], moment[2]])


def balance(ropes):
    return sum((tension * load(lug) for tension, lug in zip(T[:ropes], lugs, strict=False)), -W * load(centre))


def solved(equations, unknowns):
    matrix, right = sympy.linear_eq_to_matrix(list(equations), unknowns)
    return matrix.adjugate(method="berkowitz") * right / matrix.det(method="berkowitz")


# %% [markdown]
# ## Three ropes in a plane: eqs. (10)-(13)
#
# A crane holds $T_3$. Balance fixes the other two: (10) and (11). With every lug at the height $D$, those are (12)
# and (13).

# %%
plane = balance(3).subs({psi: 0, theta: 0})
general = solved([plane[0], plane[2]], T[:2])
level = general.subs(dict.fromkeys(y, D))
derived = dict(zip((10, 11, 12, 13), [*general, *level], strict=True))
display(*(sympy.Eq(T[number % 2], sympy.factor(form)) for number, form in derived.items()))

# %% [markdown]
# ## Four ropes in space: eqs. (14)-(19)
#
# A crane holds $T_4$, which leaves (14)-(16). With the lugs on a rectangle at the height $d$, those are (17)-(19).

# %%
general = solved(balance(4), T[:3])
rectangle = general.subs({**dict.fromkeys(y, d), x[3]: x[0], x[2]: x[1], z[1]: z[0], z[3]: z[2]})
derived |= dict(zip(range(14, 20), [*general, *rectangle], strict=True))

for one in printed.equations():
    if one.paper == "safe-lifting" and one.printed is None:
        print(f"({one.number}) cannot be read in our copy")
    elif one.paper == "safe-lifting":
        verdict = "is proved as printed" if compare(one.printed, derived[one.number]) else "differs as printed"
        assert compare(one.printed if one.corrected is None else one.corrected, derived[one.number])
        print(f"({one.number}) {verdict}" + ", and is proved once corrected" * (one.corrected is not None))

# %% [markdown]
# One line makes a kernel of (17)-(19). The units of the tensions follow from those of the inputs.

# %%
angles = {"psi": "deg", "theta": "deg", "phi": "deg"}
four = kernel(dict(zip(T[:3], rectangle, strict=True)), angles | {"W": "tf", "xc": "m"}, name="four_ropes")
tanker = {"W": 904, "xc": 35.86, "yc": 2.5, "zc": 6, "x1": 16.2, "x2": 65.6, "z1": 12, "z3": 0, "d": 6}
sheerleg.plot(sheerleg.sweep(four, psi=[-6, 0, 6], T4=np.arange(150, 301, 10), theta=0, phi=0, **tanker))

# %% [markdown]
# ## Six elastic cranes
#
# Three equations cannot fix six tensions. The ship sinks and tilts a little, and each rope stretches as its lug drops.
# A rope's stiffness goes as one over its length, up to boom tips at the height $H$.

# %%
rates = [1 / (H - (turn * lug)[1]) for lug in lugs]
stiffness = sum((rate * load(lug) * load(lug).T for rate, lug in zip(rates, lugs, strict=True)), sympy.zeros(3))
settlement = stiffness.LUsolve(W * load(centre))
tensions = [rate * load(lug).dot(settlement) for rate, lug in zip(rates, lugs, strict=True)]

inputs = {"psi": psi, "theta": theta, "phi": phi, "W": W, "H": H, "centre": centre, "x": x, "y": y, "z": z}
six = kernel({"T": tensions}, angles | {"W": "tf", "H": "m"}, inputs=inputs, name="six_cranes")
rig = {"W": 904, "H": 90, "centre": (35.86, 2.5, 6), "x": [16.2, 40.9, 65.6] * 2, "y": [6] * 6, "z": [12] * 3 + [0] * 3}
assert np.isclose(sum(six(psi=3, theta=0, phi=1, **rig).T), 904)
sheerleg.plot(sheerleg.sweep(six, psi=np.linspace(-20, 20, 41), theta=0, phi=0, **rig))

# %% [markdown]
# ## No closed form
#
# Now let her hang free on four ropes that only pull. She takes up the attitude with the least potential energy.
# One crane hoists its hook by `hoist`, until the ropes beside it go slack.

# %%
place, (hoist, EA) = Matrix(symbols("X Y Z", real=True)), symbols("hoist EA", real=True)
energy, pulls = W * (place + turn * Matrix([35.86, 2.5, 6]))[1], []
for number, (along, across) in enumerate([(16.2, 12), (65.6, 12), (65.6, 0), (16.2, 0)]):
    rope = Matrix([along, 90 + (0 if number else hoist), across]) - place - turn * Matrix([along, 6, across])
    stretch = Max(sqrt(rope.dot(rope)) - 84, 0)
    energy += EA / 84 * stretch**2 / 2
    pulls.append(EA / 84 * stretch)

unknowns = [*place, psi, theta, phi]
at_rest = dict(zip(unknowns, minimum(energy, unknowns, guess=[0, -W * 84 / (4 * EA), 0, 0, 0, 0]), strict=True))
outputs = {"T": [pull.xreplace(at_rest) for pull in pulls], "roll": at_rest[psi]}
hanging = kernel(
    outputs, {"roll": "deg", "hoist": "m", "W": "tf", "EA": "tf", "T": "tf"}, name="hanging", check_units=False
)
result = sheerleg.sweep(hanging, hoist=np.linspace(0, 3, 61), W=904, EA=40_000)
assert result["T_2"].min() == 0
sheerleg.plot(result)

# %% [markdown]
# A kernel shows its equations.

# %%
kernel({"T1": sympy.factor(derived[12])}, {"phi": "deg", "W": "tf", "xc": "m"}, name="eq_12")
