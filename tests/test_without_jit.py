"""The answers are the same with NUMBA_DISABLE_JIT=1, and with a Numba that lacks the internals that Sheerleg uses.

Each test runs this file as a script, in a process of its own.
"""

import json
import math
import sys
import warnings

import numba
import numpy as np
import pytest

import sheerleg

BOX = {"profile": [[0, 0], [40, 0], [40, 4], [0, 4]], "breadth": 10}
BARGE = {"hull": BOX, "weight": [{"name": "barge", "mass": 820, "cog": [20.5, 0, 2.5]}]}
TANK = {"name": "fuel", "box": [5, 10, -2, 2, 0.5, 3], "density": 0.9, "fill": 0.5}
LUGS = [16.2, 6, 12, 65.6, 6, 12, 65.6, 6, 0, 16.2, 6, 0]
FIXED = {"W": 904, "centre": [35.86, 2.5, 6], **{f"lug{n + 1}": LUGS[3 * n : 3 * n + 3] for n in range(4)}}


def values(result):
    return {name: one.values.tolist() for name, one in result.items() if one.dtype.kind in "fi"}


def arithmetic():
    from sheerleg._sweep.jit import compiled, inlined

    @inlined
    def awkward(x, zero):
        x /= zero
        return x, 0.0 / zero, math.sqrt(zero - 1.0), math.log(zero), math.exp(1e3 + zero), (zero - 8.0) ** 0.5

    @compiled
    def solver(record, small, numbers):
        record[0].size = (numbers[0] > 0) + (numbers[1] > 0) + small[0] * small[0] + ~(numbers[0] > 5)
        return awkward(1.0, 0.0) + (1e200 ** numbers[1], numbers[np.uint64(1) + small[1]], record[0].size)

    return {"found": solver(np.zeros(1, [("size", "f8")]), np.array([100, -1], np.int8), np.array([1.0, 2.0]))}


def kernels():
    from sheerleg_kernels import hanging
    from sheerleg_kernels.safe_lifting import tensions_3d

    @numba.njit
    def by_name(centre):
        found = tensions_3d(3, 0, 0, 250, 904, *lugs, centre)
        turned = hanging.arm(hanging.rotation(heel=10, trim=2, yaw=0), (1.0, 2.0, 3.0), centre)
        return found[:2] + (found.T3,) + turned

    lugs = tuple(map(float, LUGS))
    # At a heel of 90 degrees the kernel refuses.
    grid = {"psi": [0, 3, 90, math.nan], "theta": 0, "phi": [-2, 2], "T4": 250, **FIXED}
    envelope = sheerleg.Reduce("psi", above={"T1": "2.5 MN"})
    return {
        "called": tensions_3d(3, 0, 0, 250, **FIXED).T2,
        "compiled": by_name(np.array(FIXED["centre"], float)),
        **values(sheerleg.sweep(tensions_3d, **grid)),
        **values(sheerleg.sweep(tensions_3d, reduce=envelope, **grid)),
        "points": sheerleg.evaluate(tensions_3d, **grid | {"phi": [0, 1, 2, 3]})["T1"].values.tolist(),
    }


def searches():
    from sympy import besselj, cos, exp, log, sin, symbols

    from sheerleg_derive import kernel, minimum, root

    x, M, e = symbols("x M e")
    angle, rest = root(x - e * sin(x) - M, x, guess=M), minimum(-cos(x) - e * x, x, guess=0)
    solved = kernel({"E": angle, "rest": rest})
    special = kernel({"y": log(e) + exp(-1 / e) + besselj(0, M)})
    found = values(sheerleg.sweep(solved, M=[0.5, 2], e=[0, 0.5, math.nan]))
    return found | {"called": solved(M=1, e=0.5).E, "special": [special(M=1, e=one) for one in (0.5, 0, -1)]}


CASES = {
    "hydrostatics": lambda: sheerleg.Hydrostatics(**BARGE, tank=[TANK]),
    "stability": lambda: sheerleg.Stability(**BARGE, tank=[TANK], heel=[0, 10, 30]),
    "lift": lambda: sheerleg.example("tanker-hanging"),
    "elastic lift": lambda: sheerleg.example("tanker-elastic"),
    "grounding": lambda: sheerleg.example("barge-aground"),
    "survey": lambda: sheerleg.Grounding(
        hull=BARGE["hull"],
        before={"draft": 2, "kg": 2},
        aground={"draft": 1.8, "hog": 0.02, "friction": 1, "find_unstable_tide": False},
    ),
    "mooring": lambda: sheerleg.Mooring(
        **BARGE,
        motion={"duration": 0.5},
        sea={"depth": 10, "wave_height": 1, "wave_period": 6},
        current={"speed": 1},
        line={"length": 50, "ea": "50 MN", "fairlead": [40, 0, 4]},
    ),
}


def equations_in_report():
    from sheerleg._output.report.ran import kernels_of

    ran = kernels_of(CASES["lift"]().run(), {})
    assert not ran.doubt, ran.doubt
    return dict.fromkeys(ran.kernels, 1)


PARTS = {"arithmetic": arithmetic, "kernels": kernels, "searches": searches, "report": equations_in_report}
PARTS |= {name: lambda case=case: values(case().run()) for name, case in CASES.items()}


def answers(names):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = {name: PARTS[name]() for name in names}
    return found, [f"{one.category.__name__}: {one.message}" for one in caught]


def require_same(found, name):
    expected = answers([name])[0][name]
    assert list(found) == list(expected)
    for key, value in expected.items():
        np.testing.assert_allclose(found[key], value, rtol=1e-7, atol=1e-8, err_msg=key)


@pytest.mark.parametrize("names", [["arithmetic", "kernels", "searches"], [*CASES], ["report"]], ids=", ".join)
def test_the_answers_are_the_same_with_the_jit_off(names, python, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_DISABLE_JIT", "1")
        found, warned = python(__file__, *names).json
    assert not [one for one in warned if one.startswith("RuntimeWarning") or "lacks" in one]
    for name in names:
        require_same(found[name], name)


def test_a_debugger_stops_on_the_lines_of_a_solver(python, monkeypatch, tmp_path):
    (tmp_path / "solver.py").write_text(
        "import pdb\n"
        "from sheerleg._sweep.jit import compiled\n"
        "@compiled\n"
        "def solve(x):\n"
        "    slope = 1.0 / x\n"
        "    return slope + 1.0\n"
        "debugger = pdb.Pdb(readrc=False)\n"
        "debugger.rcLines = [f'break {__file__}:6', 'continue']\n"
        "debugger.cmdqueue = ['p float(slope)', 'continue']\n"
        "debugger.runcall(lambda: solve(0.0))\n"
    )
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert "solve()\n-> return slope + 1.0\ninf\n" in python(tmp_path / "solver.py").out


# Numba compiles once first, so that its own modules have imported what is then taken away.
REMOVED = {
    "runtime": "del numba.core.caching.Cache._load_overload",
    "kernels": "del numba.core.imputils.lower_getattr_generic",
    "both": "del numba.core.caching, numba.core.registry\n"
    "sys.modules['numba.core.caching'] = None; numba.core.registry = types.SimpleNamespace(cpu_target=target)",
}


@pytest.mark.parametrize(
    ("removed", "names"),
    [("both", ["arithmetic", "kernels", "searches", "lift"]), ("runtime", ["kernels"]), ("kernels", ["kernels"])],
)
def test_a_numba_without_the_internals_gives_one_warning_and_the_same_answers(
    removed, names, python, monkeypatch, tmp_path
):
    script = (
        "import numba, runpy, sys, types; numba.njit(lambda: 1)(); target = numba.core.registry.cpu_target\n"
        f"{REMOVED[removed]}\nrunpy.run_path({__file__!r}, run_name='__main__')"
    )
    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
        found, warned = python("-c", script, *names).json
    assert [one.partition(" ")[0] for one in warned if "plain njit" in one] == ["SheerlegWarning:"]
    for name in names:
        require_same(found[name], name)


def test_a_numba_without_the_internals_still_tells_a_report_which_kernels_ran(python):
    script = (
        f"import numba, numpy; numba.njit(lambda: 1)(); {REMOVED['runtime']}\n"
        "from sheerleg._sweep import jit\n"
        "mark = numpy.zeros(1, numpy.uint8)\n"
        "set_mark = jit.flag_setter('mark', mark.ctypes.data)\n"
        "numba.njit(lambda: (set_mark(), 0)[1])()\n"
        "print(jit.internals, mark[0])"
    )
    assert python("-c", script).out == "None 1\n"


if __name__ == "__main__":
    print(json.dumps(answers(sys.argv[1:])))
