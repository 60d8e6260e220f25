"""Units, ranges, and the messages for a case that is wrong."""

import numpy as np
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sheerleg
from sheerleg import InputError
from sheerleg._input.ranges import read_values
from sheerleg._sweep.units import convert
from support import CASES

RIGID = (CASES / "lift-rigid.toml").read_text()
PINT = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("text", "unit", "same_as", "in_pint"),
    [
        ("400 MN", "tf", "400 meganewton", "force_metric_ton"),
        ("10 kN", "tf", "10 kilonewton", "force_metric_ton"),
        ("10 kn", "m/s", "10 knot", "m/s"),
        ("18ft", "m", "18 foot", "m"),
        ("900 LT", "t", "900 long_ton", "tonne"),
        ("900 LT", "tf", "900 force_long_ton", "force_metric_ton"),
        ("2 ST", "t", "2 short_ton", "tonne"),
        ("904 t", "tf", "904 tonne", "tonne"),
        ("5 kips", "tf", "5 kip", "force_metric_ton"),
        ("\N{MINUS SIGN}0.1 rad", "deg", "-0.1 radian", "degree"),
        ("3°", "deg", "3 degree", "degree"),
        ("64 lb/ft³", "t/m^3", "64 pound/foot**3", "tonne/m**3"),
        ("1025 kg/m3", "t/m^3", "1025 kg/m**3", "tonne/m**3"),
        ("60 %", "1", "0.6 m", "m"),
    ],
)
def test_units_agree_with_pints_own_definitions(text, unit, same_as, in_pint):
    assert convert(text, unit) == pytest.approx(PINT(same_as).m_as(in_pint), rel=1e-12)


@pytest.mark.parametrize("text", ["9 ton", "9 kn", "9 m", "1,200 t", "1 200", "9**9**9 t", "nan", "1e999", "", "9 mt"])
def test_a_doubtful_weight_is_refused(text):
    with pytest.raises(ValueError, match=r"ambiguous|cannot|expected|unknown unit"):
        convert(text, "tf")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("-6:6:3", [-6, -3, 0, 3, 6]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("5:-5:-5", [5, 0, -5]),
        ("0:10:4", [0, 4, 8]),
        ("2:2:1", [2]),
        ("3, 1,2e1", [3, 1, 20]),
        ("0:2 km:1000 m", [0, 1000, 2000]),
    ],
)
def test_ranges(text, values):
    assert read_values(text, "m").tolist() == values


@given(st.integers(-(10**6), 10**6), st.integers(0, 300), st.integers(-999, 999).filter(bool), st.integers(0, 5))
def test_a_decimal_range_holds_exactly_its_decimals(start, count, step, places):
    text = ":".join(f"{number}e-{places}" for number in (start, start + count * step, step))
    assert read_values(text, "m").tolist() == [float(f"{start + i * step}e-{places}") for i in range(count + 1)]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"heal": [1]}, "did you mean 'heel'"),
        ({"rope.T5.tension": [1]}, "no such number"),
        ({"heel": "0:5:0"}, "step is zero"),
        ({"heel": "0:5:-1"}, "wrong sign"),
        ({"heel": "0:5"}, "START:STOP:STEP"),
        ({"heel": "0:5:1e-12"}, "at most"),
        ({"heel": []}, "one or more"),
        ({"heel": np.array([0, np.nan])}, "finite"),
        ({"heel": [[1, 2]]}, "expected a number"),
        ({"weight": [904, -1]}, "more than 0"),
        ({"weight": "1,000"}, "commas separate"),
        ({"weight": "8000:9000:500 kN"}, "every value its unit"),
        ({"rope.T1.tension": [1], "rope.T2.tension": [1]}, "leaves 1"),
    ],
)
def test_varied_values_are_checked_like_a_files(vary, message):
    with pytest.raises(InputError, match=message):
        sheerleg.example("tanker-upright").run(vary)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("heel", "heal", "heal: unknown key; did you mean 'heel'"),
        ("tension =", "tensoin =", "rope.T4.tensoin: unknown key; did you mean 'tension'"),
        ("904", "-904", r"weight: expected more than 0 \(found -904\)"),
        ("904", "nan", "weight: expected a finite number"),
        ("904", "true", "weight: expected a number"),
        ("904", '"904 m"', "weight: 'm' cannot be converted to tf"),
        ("weight = 904", "", "weight: missing"),
        ("[35.86, -6, 2.5]", "[35.86]", "cog: too few entries"),
        ("[65.6, 0, 6]", "[65.6, 0, 6, 1]", "rope.T3.lug: too many entries"),
        ('"T2"', '"T1"', "two of the ropes are named 'T1'"),
        ('"rigid"', '"stiff"', "model: expected 'rigid', 'elastic' or 'hanging'"),
        ('"lift"', '"lifts"', "did you mean 'lift'"),
        ("= 250", "=", "not valid TOML"),
    ],
)
def test_a_wrong_case_names_the_file_and_the_key(old, new, message, tmp_path):
    (tmp_path / "case.toml").write_text(RIGID.replace(old, new))
    with pytest.raises(InputError, match=f"case.toml: .*{message}"):
        sheerleg.load(tmp_path / "case.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_case_saved_on_windows_is_the_same_case(encoding, tmp_path):
    (tmp_path / "case.toml").write_text(RIGID, encoding, newline="\r\n")
    assert sheerleg.load(tmp_path / "case.toml") == sheerleg.load(CASES / "lift-rigid.toml")


def test_a_case_built_in_code_fails_with_every_problem_at_once():
    with pytest.raises(InputError, match=r"(?s)lug: missing.*tension: expected at least 0"):
        sheerleg.Rope(name="T1", tension=-1)


def test_a_case_may_hold_its_own_sweep(tmp_path):
    text = (CASES / "lift-rigid.toml").read_text() + '\n[vary]\nheel = "0:4:2"\nrope.T4.tension = [200, "2 MN"]\n'
    (tmp_path / "case.toml").write_text(text)
    case, plain = sheerleg.load(tmp_path / "case.toml"), sheerleg.load(CASES / "lift-rigid.toml")
    assert case.run().equals(plain.run({"heel": [0, 2, 4], "rope.T4.tension": [200, "2 MN"]}))
    assert case.run({"trim": [0], "heel": [1]})["tension"].sizes == {
        "heel": 1,
        "rope.T4.tension": 2,
        "trim": 1,
        "rope": 4,
    }
