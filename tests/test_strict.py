"""`--strict`, the warnings and the verdict fail alike: on a flag, or a limit that is passed or cannot be checked."""

import json

import pytest

import sheerleg
from sheerleg import Reduce
from sheerleg._case.limits import MAX, Extreme, failed_checks, limits_of, names_in
from sheerleg._output.report.findings import findings
from support import quietly
from sweeps import SWEEPS, run

# Each rope carries a half: 25 in water, and 50 in air.
LIFT = """analysis = "lift"
model = "rigid"
weight_in_air = 100
material_density = 2.05
cog = [5, 0, -2]
rope = [{{name = "A", lug = [0, 0, 0], capacity = {0}}}, {{name = "B", lug = [10, 0, 0], capacity = {0}}}]
"""


@pytest.mark.parametrize(("capacity", "code"), [(49, 1), (51, 0)])
def test_a_rope_that_is_overloaded_only_in_air(capacity, code, cli, tmp_path):
    (tmp_path / "case.toml").write_text(LIFT.format(capacity))
    done = cli("run", tmp_path / "case.toml", "--strict", "--json")
    assert (done.code, json.loads(done.out)["values"]["status"] != 0) == (code, bool(code))
    assert ("failed: the limit on the highest utilisation on the way out" in done.err) == bool(code)
    assert cli("run", tmp_path / "case.toml").code == 0


@pytest.mark.parametrize(
    "options", [["--vary", "weight_in_air=100,101"], ["--vary", "cog.z=-2,-1", "--reduce", "all"], []]
)
@pytest.mark.parametrize(("keys", "code"), [("", 1), ("margins = true\n", 1), ("margins = false\n", 0)])
def test_sweeps_and_samples_follow_her_out_of_the_water(keys, code, options, cli, tmp_path):
    sampled = "" if options else "uncertainty = {range = {cog.z = 0.1}, samples = 20}\n"
    (tmp_path / "case.toml").write_text(keys + sampled + LIFT.format(49))
    done = cli("run", tmp_path / "case.toml", *options, "--strict")
    assert (done.code, "warning: not checked: her way out of the water" in done.err) == (code, not code)
    assert ("failed: the status is emerging_overloaded" in done.err) == bool(code)


@pytest.mark.parametrize("sampled", [False, True])
def test_a_run_too_large_to_follow_her_out_says_so(sampled, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("sheerleg.lift._case._MOST_EMERGING_SECONDS", 1e-4)
    keys = "uncertainty = {range = {cog.z = 0.1}, samples = 20}\n" if sampled else 'vary = {cog.z = "-2:-1:0.1"}\n'
    (tmp_path / "case.toml").write_text(keys + LIFT.format(49))
    assert "too large to follow her out of the water" in cli("run", tmp_path / "case.toml").err


@pytest.mark.parametrize("unit", ["tf", "kN"])
@pytest.mark.parametrize(("limit", "code"), [("24.9", 1), ("25.1", 0)])
def test_a_limit_given_to_an_envelope(limit, code, unit, cli, tmp_path):
    (tmp_path / "case.toml").write_text(LIFT.format(51))
    options = ["--vary", "weight_in_air=80,100", "--reduce", "all", "--above", f"tension={limit} tf"]
    assert cli("run", tmp_path / "case.toml", *options, "--force-unit", unit, "--strict").code == code


@pytest.mark.parametrize(("last", "code"), [(100, 0), (104, 1)])
def test_the_last_point_of_a_store_that_is_not_read_whole(last, code, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("sheerleg._cli.run._LARGEST_SHOWN", 0)
    monkeypatch.setattr("sheerleg._sweep.limits._PIECE", 1)
    (tmp_path / "case.toml").write_text("margins = true\n" + LIFT.format(51))
    options = ["--vary", f"weight_in_air=80,90,{last}", "--out", tmp_path / "a.zarr", "--strict"]
    done = cli("run", tmp_path / "case.toml", *options)
    assert (done.code, "GB in" in done.out) == (code, True)


def test_a_limit_that_cannot_be_checked_does_not_pass():
    case = sheerleg.example("coaster-aground").model_copy(update={"plan": None})
    pulls = {"aground.pull": [1000, 2000]}
    assert failed_checks(quietly(case, pulls)) == []
    (said,) = failed_checks(quietly(case, pulls, reduce=Reduce()))
    assert "pull to free her" in said and "cannot be checked" in said


@pytest.mark.parametrize("name", SWEEPS)
def test_it_fails_the_limits_that_a_report_fails_in_pieces_of_any_size(name, monkeypatch):
    result = run(name)
    whole = failed_checks(result)
    verdict = verdict_of(result).verdict
    assert any("is not met" in line for line in whole) == ("Not met" in verdict)
    monkeypatch.setattr("sheerleg._sweep.limits._PIECE", 1 + result.nbytes // 8)
    assert sorted(failed_checks(result)) == sorted(whole)


def verdict_of(result):
    return findings(result, [Extreme("", names_in(result)[0], MAX)])


@pytest.mark.parametrize("name", SWEEPS)
def test_the_warnings_and_the_verdict_agree_with_it(name):
    result = run(name)
    failed = failed_checks(result)
    assert bool(failed) == (verdict_of(result).kind == "failed")
    assert result.attrs["warnings"] or not failed
    # A limit with no warning of its own relies on a status at each point that passes it.
    for limit in (limit for limit in limits_of(result) if limit.flagged):
        past = limit.is_passed(limit.room(result))
        assert not (past & (result["status"] == 0)).any(), limit.extreme


AGROUND = """analysis = "grounding"
hull.box = [100, 20, 10]
weight = [{ name = "barge", mass = 10250, cog = [50, 0, 6] }]
aground = { draft = 4.5, friction = 0.4, pull = 400 }
"""


@pytest.mark.parametrize("options", [[], ["--out", "a.zarr"], ["--reduce", "all"], ["--chunk", "1"]])
@pytest.mark.parametrize(("drafts", "fails"), [("4.6,4.5", True), ("4.6,4.52", False)])
def test_a_limit_with_no_status_fails_all_three_alike(drafts, fails, options, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.toml").write_text(AGROUND)
    done = cli("run", "case.toml", "--vary", f"aground.draft={drafts}", "--strict", "--report", "a.html", *options)
    # 0.5 m of draft is 1,025 t, at a friction of 0.4.
    words = "the limit on the greatest pull to free her as surveyed is not met: it is 410 tf, against 400 tf"
    assert done.code == fails
    assert [f"{kind}: {words}" in done.err for kind in ("warning", "failed")] == [fails, fails]
    assert ('class="verdict failed"' in (tmp_path / "a.html").read_text()) == fails


def test_a_flag_with_no_limit_fails_the_verdict(tmp_path):
    (tmp_path / "case.toml").write_text(AGROUND.replace("pull = 400", "contact = [45, 0, 0]"))
    found = verdict_of(quietly(sheerleg.load(tmp_path / "case.toml")))
    assert (found.kind, "Flagged as imbalance" in found.verdict, "is met" in found.verdict) == ("failed", True, False)


def test_an_envelope_counts_a_point_with_no_answer_as_past_each_limit(tmp_path):
    (tmp_path / "case.toml").write_text(AGROUND)
    # The reactions are 1,025 t and 205 t. At the other two drafts she is not aground.
    wanted = Reduce(above={"reaction": 500}, below={"reaction": 100})
    result = quietly(sheerleg.load(tmp_path / "case.toml"), {"aground.draft": [4.5, 4.9, 5.5, 6]}, reduce=wanted)
    shares = [result[name].item() for name in ("reaction_share_above", "reaction_share_below", "share_unanswered")]
    assert shares == [0.75, 0.5, 0.5]
