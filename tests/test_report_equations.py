"""The report shows the equations that ran, and what each output rests on."""

import html
import json
import re
import sys

import numpy as np
import pytest
import xarray as xr

import sheerleg
from sheerleg._output.report import ran
from sheerleg._output.report.page import page
from support import ROOT, quietly


def shown(result):
    return set(re.findall(r"<h3>(\w+\.\w+)</h3>", page(result)))


def test_a_closed_form_shows_its_own_chain_and_what_is_proved_of_it():
    text = page(quietly(sheerleg.example("tanker-upright")))
    assert set(re.findall(r"<h3>(.*)</h3>", text)) == {
        "lift.lever",
        "lift.weight_load",
        "lift.held_load",
        "lift.three_ropes",
    }
    assert "<strong>T1, T2, T0</strong> — proved: all forces and moments balance" in html.unescape(text)


def test_the_solver_that_gave_the_numbers_is_shown():
    assert {"lift.settlement", "lift.elastic_tension", "lift_planning.factored_tension"} <= shown(
        quietly(sheerleg.example("tanker-plan"))
    )


def test_a_branch_of_a_compiled_solver_is_shown_only_if_it_is_taken():
    springs = sheerleg.example("barge-after")
    found = ran.kernels_of(quietly(springs), {}).kernels
    assert "lines.spring" in found and "lines.catenary" not in found
    chain = quietly(sheerleg.example("barge-on-chain"), {"motion.duration": [70]})
    found = ran.kernels_of(chain, {}).kernels
    assert "lines.catenary" in found and "lines.spring" not in found


def test_neither_cached_code_nor_a_mesh_in_memory_hides_a_kernel():
    case = sheerleg.example("wigley")
    first = shown(quietly(case))
    ran._traced.cache_clear()
    assert shown(quietly(case)) == first >= {"clipping.cone", "clipping.cut_corner", "hydrostatics.particulars"}


def test_the_marked_solvers_are_compiled_only_once(python):
    keys = json.loads(quietly(sheerleg.example("wigley")).attrs["case"]) | {"vary": None}
    script = f"""
import io, logging, sys
from sheerleg._output.report import trace
logging.basicConfig(level=logging.INFO)
sys.stdin = io.StringIO({json.dumps([keys, [{}]])!r})
trace.main()
"""
    _, again = (python("-c", script) for _ in range(2))
    assert "clipping.cone" in again.out and "compiling" not in again.err


def test_a_stored_result_has_them_too():
    assert "lift.three_ropes" in shown(xr.open_dataset(ROOT / "tests/stored/lift-1.nc").load())


def test_a_sweep_that_is_too_large_to_repeat_says_what_else_may_have_run(monkeypatch):
    result = quietly(sheerleg.example("tanker-upright"), {"heel": np.linspace(-3, 3, 50)})
    assert not ran.kernels_of(result, {}).doubt
    monkeypatch.setattr(ran, "_POINTS", 10)
    kernels, doubt = ran.kernels_of(result, {})
    assert "lift.three_ropes" in kernels and "a sample of its points" in doubt and "lift.settlement" in doubt


@pytest.mark.parametrize("python", ["false", "/no/such/python"])
def test_a_report_says_so_if_it_cannot_find_out(python, monkeypatch):
    result = quietly(sheerleg.example("tanker-upright"))
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setattr(ran, "_traced", ran._traced.__wrapped__)
    assert re.search(r"could not be run again.*lift\.three_ropes", page(result))
