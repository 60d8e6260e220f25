"""`sheerleg papers`."""

import importlib
import re
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

import sheerleg
from sheerleg._cli.papers import figures as _papers
from sheerleg._output.equations import kernel_names
from support import ROOT


def test_every_difference_has_a_reason_and_is_among_the_errata(cli):
    rows = cli("papers", "--json").json["rows"]
    assert {row["paper"] for row in rows} == set(_papers.PAPERS)
    assert {row["verdict"] for row in rows} == {
        "agrees",
        "agrees with a recovered input",
        "differs",
        "cannot be checked",
    }
    assert all(row["note"] for row in rows if row["verdict"] != "agrees")
    assert sum(row["where"] == "Table 3" for row in rows if row["paper"] == "rope-elongation") == 64
    errata = (ROOT / "docs/errata.md").read_text().replace(",", "")
    assert [row for row in rows if row["verdict"] == "differs" and row["printed"] not in errata] == []


def test_the_table_of_one_paper(cli):
    done = cli("papers", "turning-capsize")
    assert done.code == 0
    assert re.search(r"eq. \(7\) +moment of the tilted liquid +9.55 +9.55\d\d +t m +agrees", done.out)
    assert "did you mean 'refloating'" in cli("papers", "refloat").err


@pytest.mark.parametrize(
    ("key", "value"), [("liquid_moment", 9.56), ("trim_under_way", 0.075), ("speed", float("nan"))]
)
def test_a_wrong_number_fails_even_where_the_paper_is_known_to_differ(key, value, cli, monkeypatch):
    from sheerleg._cli.papers import turning_capsize

    right = turning_capsize.recompute
    monkeypatch.setattr(turning_capsize, "recompute", lambda given: right(given) | {key: value})
    done = cli("papers", "turning-capsize")
    assert (done.code, done.out.count("differs, with no reason")) == (1, 1)


def test_the_manual_has_the_counts(cli):
    printed = {words: int(count) for count, words in re.findall(r"(?m)^ *(\d+)  (.*)", cli("papers").err)}
    stated = re.findall(r"(?m)^\| (\d+) \| (.*?) \|", (ROOT / "docs/errata.md").read_text())
    assert printed == {words: int(count) for count, words in stated}


def test_a_fit_is_not_counted_as_a_reproduction():
    rows = Counter((row.where, row.basis) for row in _papers.rows("rope-elongation"))
    assert rows["Table 3", "fitted"] == 64
    assert {row.basis for row in _papers.rows("safe-lifting") if "of roll" in row.what} == {"borrowed"}


@pytest.mark.parametrize("paper", _papers.PAPERS)
def test_a_figure_is_arithmetic_exactly_if_no_kernel_has_a_part_in_it(paper, monkeypatch):
    """Each kernel, and each case that is run, is made to give numbers that are a little wrong."""
    right, rng = list(_papers.rows(paper)), np.random.default_rng(0)
    module, run = importlib.import_module(f"sheerleg._cli.papers.{paper.replace('-', '_')}"), sheerleg.Case.run

    def spoilt(values):
        return values + (1 + np.abs(values)) * rng.uniform(1e-7, 2e-7, np.shape(values))

    def spoiling(kernel):
        return lambda *inputs: spoilt(np.array(kernel(*inputs)))

    for home, name in (one.split(".") for one in kernel_names()):
        owner = importlib.import_module(f"sheerleg_kernels.{home}")
        kernel = getattr(owner, name)
        if getattr(module, name, None) is kernel:
            monkeypatch.setattr(module, name, spoiling(kernel))
        elif getattr(module, "paper", None) is owner:
            own = {one: spoiling(getattr(owner, one)) for one in owner.__all__}
            monkeypatch.setattr(module, "paper", SimpleNamespace(**own))
    monkeypatch.setattr(sheerleg.Case, "run", lambda case: run(case).map(spoilt))
    for before, after in zip(right, _papers.rows(paper), strict=True):
        # The fill with the greatest loss is a choice among nine, which a small error does not change.
        if before.ours is not None and "greatest loss" not in before.what:
            assert (before.ours == after.ours) == (before.basis == "arithmetic"), before
