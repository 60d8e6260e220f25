"""The schema and the manual's tables come from the declarations, and say what each key means."""

import json
import shutil

import pytest

from sheerleg._case.load import ANALYSES
from support import ROOT


def properties(schema):
    if isinstance(schema, dict):
        if "title" in schema and "properties" in schema:
            yield from ((schema["title"], key, entry) for key, entry in schema["properties"].items())
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else ():
        yield from properties(part)


def test_each_key_in_the_schema_has_a_meaning_of_its_own_and_then_its_unit(cli):
    described = {(table, key): entry["description"] for table, key, entry in properties(cli("schema").json)}
    assert len(described) > 250
    meanings = {place: text.partition(" In ")[0] for place, text in described.items()}
    assert [place for place, text in meanings.items() if len(text.split()) < 3 or not text.endswith(".")] == []
    assert len({(table, text) for (table, _), text in meanings.items()}) == len(meanings)
    assert described["Tank", "density"] == "The density of the liquid. In t/m^3, or text with its own unit."
    assert described["Stability", "heel"].endswith("In deg, or text with its own unit.")
    assert ">>>" not in json.dumps(cli("schema").json)


def test_reading_a_case_does_not_read_the_source_for_meanings(python):
    code = "import sheerleg; sheerleg.example('coaster-aground'); from sheerleg._input.keys import meanings"
    assert python("-c", f"{code}; print(meanings.cache_info().misses)").out.strip() == "0"


def test_the_reference_is_current_and_a_stale_page_is_named(python, tmp_path):
    for folder in ("tools", "docs/reference"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "docs/reference/mooring.md").write_text("old")
    outcome = python(tmp_path / "tools/reference.py", "--check")
    assert (outcome.code, outcome.err) == (1, "out of date in docs/reference/: mooring.md; run `make generate`\n")


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_reference_has_every_public_result_and_status(analysis):
    page = (ROOT / f"docs/reference/{analysis}.md").read_text("utf-8")
    lines = [line.split() for line in (ROOT / "tests/public_names.txt").read_text().splitlines()]
    rows = [f"| `{line[2]}` |" for line in lines if line[:2] == [analysis, "result"]]
    rows += [f"| {line[2]} | `{line[3]}` |" for line in lines if line[:2] == [analysis, "status"] and line[2] != "0"]
    # What uncertainty adds to any analysis is in cases.md.
    shared = ("| `status`", "| `chance", "| `worst_")
    assert [row for row in rows if row not in page and not row.startswith(shared)] == []
