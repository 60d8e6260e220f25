"""Large models, from their equations to the first result of a compiled sweep. Times are seconds of CPU.

`python benchmarks/large_models.py cranes` runs the models whose names start so. Each starts with an empty cache.
"""

import importlib
import inspect
import os
import subprocess
import sys
import tempfile
import time
import types
from functools import partial
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation
from sympy import Matrix, diag, eye, rot_ccw_axis1, rot_ccw_axis2, sqrt, zeros
from sympy.physics import mechanics

import sheerleg
from sheerleg_derive import Quantity, derivation, let, prove_zero
from sheerleg_derive._evidence import evidence
from sheerleg_derive._graph import parts
from sheerleg_derive.codegen import files
from sheerleg_derive.codegen.render import render

RNG = np.random.default_rng(0)


def declared(function, inputs, output, example):
    """A derivation of vectors. `inputs` gives the unit and length of each, and `output` those of the result."""

    def hint(name, unit, count):
        names = " ".join(f"{name}{index}" for index in range(count))
        return Annotated[Matrix, Quantity(unit, name, parts=names)]

    def model(*vectors):
        return (function(*vectors),)

    model.__annotations__ = {name: hint(name, *about) for name, about in inputs.items()}
    model.__annotations__["return"] = NamedTuple("Result", [("out", hint("out", *output))])
    model.__signature__ = inspect.Signature(
        [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in inputs]
    )
    point = {f"{name}{index}": float(one) for name in inputs for index, one in enumerate(example[name])}
    return derivation("a benchmark", [point])(model), point


def cranes(form, named=False):
    """Six vertical elastic ropes, by the 3x3 stiffness matrix or by the 9x9 system with their tensions."""

    def tensions(x, y, z, k, c, a, w):
        turn = rot_ccw_axis2(a[1]) * rot_ccw_axis1(a[0])
        turn = let("turn", turn) if named else turn
        lugs = [turn * Matrix(lug) for lug in zip(x, y, z, strict=True)]
        lugs = [let(f"lug{index}", lug) for index, lug in enumerate(lugs)] if named else lugs
        arms, centre = Matrix([[1, lug[0], lug[1]] for lug in lugs]), turn * c
        load = w[0] * Matrix([1, centre[0], centre[1]])
        if form == "3x3":
            stiffness = arms.T * diag(*k) * arms
            found = diag(*k) * arms * (let("K", stiffness) if named else stiffness).LUsolve(load)
        else:
            system = Matrix([[eye(6), -diag(*k) * arms], [arms.T, zeros(3)]])
            found = system.LUsolve(Matrix([zeros(6, 1), load]))[:6, :]
        found = let("T", found)
        prove_zero("the forces and moments balance", arms.T * found - load)
        # Each rope's stretch is that of one rigid body, so the stretches of any four lie in a plane.
        stretches = Matrix([found[index] / k[index] for index in range(6)])
        plane = arms[:3, :].LUsolve(stretches[:3, :])
        prove_zero("the body is rigid", arms[3:, :] * plane - stretches[3:, :])
        return found

    at = {name: RNG.uniform(-20, 20, 6) for name in "xyz"}
    at |= {"k": RNG.uniform(500, 900, 6), "c": [1, 2, 3], "a": [10, 5], "w": [900]}
    turn = Rotation.from_euler("YX", at["a"][::-1], degrees=True)
    arms = np.c_[np.ones(6), turn.apply(np.c_[at["x"], at["y"], at["z"]])[:, :2]]
    rates = at["k"][:, None] * arms
    expected = rates @ np.linalg.solve(arms.T @ rates, 900 * np.r_[1, turn.apply(at["c"])[:2]])
    inputs = dict.fromkeys("xyz", ("m", 6)) | {"k": ("tf/m", 6), "c": ("m", 3), "a": ("deg", 2), "w": ("tf", 1)}
    return *declared(tensions, inputs, ("tf", 6), at), expected


def inclined():
    """Six inclined elastic ropes, by the 6x6 stiffness matrix."""

    def tensions(x, y, z, u, v, h, k, c, w):
        rows, rates = [], []
        for index in range(6):
            lug = Matrix([x[index], y[index], z[index]])
            rope = Matrix([u[index], v[index], h[index]]) - lug
            length = sqrt(rope.dot(rope))
            rows.append([*(rope / length), *lug.cross(rope / length)])
            rates.append(k[index] / length)
        lines, weight = Matrix(rows), Matrix([0, 0, w[0]])
        load = Matrix([weight, c.cross(weight)])
        found = let("T", diag(*rates) * lines * (lines.T * diag(*rates) * lines).LUsolve(load))
        prove_zero("the forces and moments balance", lines.T * found - load)
        return found

    at = {name: RNG.uniform(-20, 20, 6) for name in "xyzuv"}
    at |= {"h": RNG.uniform(40, 60, 6), "k": RNG.uniform(5e4, 9e4, 6), "c": [1, 2, 3], "w": [900]}
    lugs = np.c_[at["x"], at["y"], at["z"]]
    ropes = np.c_[at["u"], at["v"], at["h"]] - lugs
    ropes /= np.linalg.norm(ropes, axis=1, keepdims=True)
    expected = np.linalg.solve(np.c_[ropes, np.cross(lugs, ropes)].T, np.r_[0, 0, 900, np.cross(at["c"], [0, 0, 900])])
    inputs = dict.fromkeys("xyzuvh", ("m", 6)) | {"k": ("tf", 6), "c": ("m", 3), "w": ("tf", 1)}
    return *declared(tensions, inputs, ("tf", 6), at), expected


def pendulum(links, method):
    """Point masses on a chain of rods, with each angle from the vertical."""
    angles, speeds = mechanics.dynamicsymbols(f"q:{links}"), mechanics.dynamicsymbols(f"u:{links}")
    rates = [angle.diff() for angle in angles]

    def accelerations(q, u, m, r, g):
        world, point = mechanics.ReferenceFrame("N"), mechanics.Point("O")
        point.set_vel(world, 0)
        particles, loads = [], []
        for index in range(links):
            frame = world.orientnew(f"A{index}", "Axis", [angles[index], world.z])
            frame.set_ang_vel(world, (speeds if method == "kane" else rates)[index] * world.z)
            above, point = point, point.locatenew(f"P{index}", -r[index] * frame.y)
            point.v2pt_theory(above, world, frame)
            particles.append(mechanics.Particle(f"B{index}", point, m[index]))
            loads.append((point, -m[index] * g[0] * world.y))
        if method == "kane":
            system = mechanics.KanesMethod(world, angles, speeds, [a - b for a, b in zip(rates, speeds, strict=True)])
            system.kanes_equations(particles, loads)
        else:
            lagrangian = mechanics.Lagrangian(world, *particles)
            system = mechanics.LagrangesMethod(lagrangian, angles, forcelist=loads, frame=world)
            system.form_lagranges_equations()
        given = dict(zip([*angles, *speeds, *rates], [*q, *u, *u], strict=True))
        mass, forcing = system.mass_matrix.xreplace(given), system.forcing.xreplace(given)
        solved = mass.LUsolve(forcing)
        MARKS.append(time.process_time())
        found = let("a", solved, [str(index) for index in range(links)])
        prove_zero("the equations of motion hold", mass * found - forcing)
        return found

    at = {name: RNG.uniform(0.5, 2, links) for name in "qumr"} | {"g": [9.81]}
    q, u, m, r = (at[name] for name in "qumr")
    below = np.cumsum(m[::-1])[::-1]
    inertia, apart = below[np.maximum.outer(*[np.arange(links)] * 2)] * np.outer(r, r), q[:, None] - q
    expected = np.linalg.solve(inertia * np.cos(apart), -inertia * np.sin(apart) @ u**2 - 9.81 * below * r * np.sin(q))
    inputs = {"q": ("rad", links), "u": ("1/s", links), "m": ("kg", links), "r": ("m", links), "g": ("m/s^2", 1)}
    return *declared(accelerations, inputs, ("1/s^2", links), at), expected


MARKS = []
MODELS = {
    "cranes 3x3": partial(cranes, "3x3"),
    "cranes 3x3 with let": partial(cranes, "3x3", named=True),
    "cranes 9x9": partial(cranes, "9x9"),
    "cranes inclined": inclined,
    **{f"kane {links}": partial(pendulum, links, "kane") for links in (4, 6, 8, 10)},
    "lagrange 6": partial(pendulum, 6, "lagrange"),
}


def measure(name, folder):
    start = time.process_time()
    model, point, expected = MODELS[name]()
    sheet = model._sheet
    times = [start, MARKS[0] if MARKS else start, time.process_time()]
    module = types.ModuleType(model.__module__)
    module.model = model
    files.update(files.compare(render([module], "large"), folder), folder)
    times.append(time.process_time())
    sys.path.insert(0, str(folder))
    result = sheerleg.sweep(importlib.import_module(f"large.{module.__name__}").model, **point)
    times.append(time.process_time())
    np.testing.assert_allclose([result[output].item() for output in model.outputs], expected, rtol=1e-8)
    cells = [
        name,
        len(parts(sheet.results, sheet.steps)),
        *(f"{one:.1f}" for one in [*np.diff(times), times[-1] - start]),
    ]
    print("|", " | ".join(map(str, [*cells, *{basis.kind for basis in evidence(model).outputs.values()}])), "|")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        measure(sys.argv[2], Path(sys.argv[3]))
    else:
        print("| model | parts | SymPy's mechanics | derive and prove | generate | compile | total | outputs |")
        print("|---|---|---|---|---|---|---|---|", flush=True)
        for name in (name for name in MODELS if name.startswith(tuple(sys.argv[1:]) or "")):
            with tempfile.TemporaryDirectory() as folder:
                cold = {**os.environ, "NUMBA_CACHE_DIR": f"{folder}/cache"}
                subprocess.run([sys.executable, __file__, "--one", name, folder], env=cold, check=True)
