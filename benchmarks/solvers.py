"""A million solves of Kepler's equation and of a hanging lift, beside CasADi's rootfinder and Newton in JAX."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import casadi
import jax
import jax.numpy as jnp
import numpy as np
import sympy
from sympy.printing.pycode import PythonCodePrinter

import sheerleg
from sheerleg_derive import kernel, minimum, root
from sheerleg_derive.mechanics.rotation import ship_to_world
from timing import machine, race, report

jax.config.update("jax_enable_x64", True)
POINTS, THREADS = int(os.environ.get("POINTS", 10**6)), os.cpu_count()
# After a step this small, Newton's method has all the digits that Sheerleg gives.
STEP = 1e-9


def kepler(rng):
    E, M, e = sympy.symbols("E M e", real=True)
    residual, guess = E - e * sympy.sin(E) - M, M + e * sympy.sin(M)
    inputs = {M: rng.uniform(0, 2 * np.pi, POINTS), e: rng.uniform(0, 0.9, POINTS)}
    return [E], [residual], [guess], inputs, lambda: [root(residual, E, guess=guess)]


def hanging(rng):
    """The papers' tanker on four elastic ropes that only pull, free in six degrees of freedom."""
    unknowns = sympy.symbols("x y z heel trim yaw", real=True)
    W, xc, yc, length = sympy.symbols("W xc yc length", real=True)
    place, turn, rate = sympy.Matrix(unknowns[:3]), ship_to_world(*unknowns[3:]), 500
    energy = W * (place + turn * sympy.Matrix([xc, yc, -3.5]))[2]
    for (along, across), own in zip([(-25, -6), (25, -6), (25, 6), (-25, 6)], [length, 40, 40, 40], strict=True):
        rope = sympy.Matrix([along, across, 40]) - place - turn * sympy.Matrix([along, across, 0])
        energy += rate * sympy.Max(sympy.sqrt(rope.dot(rope)) - own, 0) ** 2 / 2
    guess = [0, 0, -W / (4 * rate), 0, 0, 0]
    ranges = {W: (700, 1100), xc: (-5, 5), yc: (-1, 1), length: (39.8, 40.2)}
    inputs = {symbol: rng.uniform(*ends, POINTS) for symbol, ends in ranges.items()}
    return unknowns, energy, guess, inputs, lambda: minimum(energy, unknowns, guess=guess)


def traced(symbols, expressions, library, greater):
    """The expressions as a function of a peer's own arrays, which the peer then differentiates."""
    functions = {name: getattr(library, name) for name in ("sin", "cos", "sqrt")} | {"max": greater, "Max": greater}
    printer = PythonCodePrinter({"fully_qualified_modules": False, "user_functions": {"Max": "Max"}})
    return sympy.lambdify(list(symbols), expressions, [functions], printer=printer, cse=True)


def with_casadi(unknowns, equations, guess, inputs, folder):
    x, p = casadi.SX.sym("x", len(unknowns)), casadi.SX.sym("p", len(inputs))
    function = traced([*unknowns, *inputs], [equations, guess], casadi, casadi.fmax)
    found, start = function(*casadi.vertsplit(x), *casadi.vertsplit(p))
    residual = casadi.vertcat(*found) if isinstance(found, list) else casadi.gradient(found, x)
    options = {"abstol": 0, "abstolStep": STEP, "max_iter": 50, "error_on_fail": False}
    solver = casadi.rootfinder("solver", "fast_newton", casadi.Function("residual", [x, p], [residual]), options)
    given, begin = casadi.MX.sym("p", len(inputs)), casadi.Function("start", [p], [casadi.vertcat(*start)])
    solve = casadi.Function("solve", [given], [solver(begin(given), given)])
    block = solve.map("block", "serial", POINTS // THREADS, [], [])
    code = casadi.CodeGenerator("solve.c")
    code.add(block)
    code.generate(f"{folder}/")
    library = f"{folder}/solve_{len(unknowns)}.so"
    subprocess.run(
        ["gcc", "-O3", "-march=native", "-shared", "-fPIC", f"{folder}/solve.c", "-o", library, "-lm"], check=True
    )
    columns = np.ascontiguousarray(np.transpose(list(inputs.values())))

    def runner(function):
        # Through buffers, which saves converting to CasADi's own matrices.
        mapped = function.map(THREADS, "thread")
        buffer, trigger = mapped.buffer()
        buffer.set_arg(0, memoryview(columns.ravel()))

        def run():
            result = np.empty((POINTS, len(unknowns)))
            buffer.set_res(0, memoryview(result.ravel()))
            trigger()
            return result.T

        run.keep = mapped, columns
        return run

    return {"CasADi, compiled": runner(casadi.external("block", library)), "CasADi, mapped": runner(block)}


def with_jax(unknowns, equations, guess, inputs):
    n = len(unknowns)
    function, start = (traced(*pair, jnp, jnp.maximum) for pair in [([*unknowns, *inputs], equations), (inputs, guess)])

    def residual(x, p):
        return function(*x, *p) if isinstance(equations, list) else jax.grad(lambda x: function(*x, *p))(x)

    def unrolled(rows, right):
        """Several times quicker under `vmap` than `jnp.linalg.solve`, which calls LAPACK for each point."""
        rows = [[*row, side] for row, side in zip(rows, right, strict=True)]
        for k in range(n):
            for i in range(k + 1, n):
                factor = rows[i][k] / rows[k][k]
                rows[i] = [a - factor * b for a, b in zip(rows[i], rows[k], strict=True)]
        x = [0.0] * n
        for k in reversed(range(n)):
            x[k] = (rows[k][n] - sum(rows[k][j] * x[j] for j in range(k + 1, n))) / rows[k][k]
        return x

    def solver(linear):
        def solve(*p):
            def step(state):
                x, _, count = state
                found, along = jax.linearize(lambda x: residual(x, p), x)
                columns = [along([jnp.float64(i == j) for i in range(n)]) for j in range(n)]
                change = linear(list(zip(*columns, strict=True)), found)
                return [a - b for a, b in zip(x, change, strict=True)], sum(map(abs, change)), count + 1

            first = [jnp.float64(one) for one in start(*p)], jnp.float64(1), 0
            return jax.lax.while_loop(lambda state: (state[1] > STEP) & (state[2] < 50), step, first)[0]

        return jax.vmap(solve)

    arrays = [jnp.asarray(one) for one in inputs.values()]

    def lapack(rows, right):
        return list(jnp.linalg.solve(jnp.array(rows), jnp.array(right)))

    def at_once(linear):
        run = jax.jit(solver(linear))
        return lambda: [jax.block_until_ready(run(*arrays))]

    def in_batches(batch):
        # A batch stays in the cache, and waits only for its own slowest point. Each core takes a share of them.
        run = jax.jit(lambda *p: jax.lax.map(lambda q: solver(unrolled)(*q), [one.reshape(-1, batch) for one in p]))
        shares = list(zip(*(jnp.split(one, THREADS) for one in arrays), strict=True))
        return lambda: list(POOL.map(lambda share: jax.block_until_ready(run(*share)), shares))

    rivals = {"JAX, one vmap": at_once(unrolled), "JAX, one vmap, jnp.linalg.solve": at_once(lapack)}
    return rivals | {f"JAX, batches of {batch:,}": in_batches(batch) for batch in (100, 2000)}


def compare(problem, folder):
    unknowns, equations, guess, inputs, solved = problem(np.random.default_rng(0))
    given, start = {symbol.name: values for symbol, values in inputs.items()}, time.perf_counter()
    ours = kernel(dict(zip(unknowns, solved(), strict=True)))
    right = np.array([one.values for one in sheerleg.evaluate(ours, **given).drop_vars("status").values()])
    print(f"\n{problem.__name__}: {time.perf_counter() - start:.1f} s from the expression to the first million")
    peers = with_casadi(unknowns, equations, guess, inputs, folder) | with_jax(unknowns, equations, guess, inputs)
    once = {}
    for name, peer in peers.items():
        start, found = time.perf_counter(), peer()
        # The interpreter is slow and has nothing to compile, so it is timed once.
        if name == "CasADi, mapped":
            once[name] = time.perf_counter() - start
        found = found if name.startswith("CasADi") else np.hstack([np.reshape(one, (len(right), -1)) for one in found])
        print(f"  {name} is within {np.abs(found - right).max():.0e} of Sheerleg", flush=True)
    rivals = {
        "Sheerleg": lambda: sheerleg.evaluate(ours, **given),
        "Sheerleg, one thread": lambda: sheerleg.evaluate(ours, **given, threads=1),
    }
    rivals |= {name: peer for name, peer in peers.items() if name not in once}
    report(f"{POINTS:,} solves", race(rivals, 5 if len(unknowns) == 1 else 2) | once)


FIRST = """
import time
from sympy import cos, sin, symbols
from sheerleg import sweep
from sheerleg_derive import kernel, root
W, a, E, M, e = symbols("W a E M e")
start = time.perf_counter()
{}
print(f"{{time.perf_counter() - start:.2f}} s")
"""
SMALL = {
    "a closed form": 'sweep(kernel({"T": W / 2 / cos(a)}, {"W": "tf", "a": "deg", "T": "tf"}), W=100, a=[0, 30, 60])',
    "Kepler's equation": 'sweep(kernel({"E": root(E - e * sin(E) - M, E, guess=M)}), M=[1, 2, 3], e=0.5)',
}


def first_results(folder):
    print("\nFrom an expression to its first sweep, in a new process with an empty cache, after the imports")
    for number, (name, line) in enumerate(SMALL.items()):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, f"cache_{number}"))}
        print(f"  {name:<44}", end="", flush=True)
        subprocess.run([sys.executable, "-c", FIRST.format(line)], env=environment, check=True)


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(THREADS) as POOL:
        first_results(scratch)
        for one in (kepler, hanging):
            compare(one, scratch)
