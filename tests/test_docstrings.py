"""Every public function and class documents its arguments and result, with an example that runs as it is written."""

import doctest
import inspect
import pkgutil
import pydoc
import re

import pytest

import sheerleg
import sheerleg_derive
import sheerleg_derive.printed
from sheerleg._input.keys import Table, meanings
from support import ROOT

PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (sheerleg, sheerleg_derive, sheerleg_derive.printed)
    for name in package.__all__
} | {"sheerleg.Case.run": sheerleg.Case.run}


def test_every_name_on_record_is_checked_here():
    """But for modules and derivations, which have pages of their own, and keys, which belong to their tables."""
    lines = (ROOT / "tests/public_names.txt").read_text().splitlines()
    names = [match[0] for line in lines if (match := re.match(r"sheerleg(_derive)?(\.[a-z_]+)*\.\w+", line))]
    found = [pkgutil.resolve_name(name) for name in dict.fromkeys(names)]
    wanted = [one for one in found if not (inspect.ismodule(one) or isinstance(one, sheerleg_derive.Derivation))]
    assert len(wanted) > 60
    assert [one for one in wanted if one not in PUBLIC.values()] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_the_arguments_and_the_result_are_documented(name):
    thing = PUBLIC[name]
    if isinstance(thing, type) and issubclass(thing, Table):
        assert [key for key in thing.model_fields if not meanings(thing).get(key)] == []
    elif not (isinstance(thing, type) and issubclass(thing, Exception)):
        text, signature = inspect.cleandoc(thing.__doc__), inspect.signature(thing)
        listed = re.findall(r"(?m)^    \**(\w+): \S", text.partition("\nArgs:\n")[2].partition("\n\n")[0])
        assert listed == [one for one in signature.parameters if one != "self"]
        assert ("\nReturns:\n" in text) == (signature.return_annotation is not None)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Not `inspect.getdoc`, which would fall back on the example of a base class.
    text = inspect.cleandoc(PUBLIC[name].__doc__ or "")
    example = doctest.DocTestParser().get_doctest(text, {"__name__": "__main__"}, name, None, 0)
    assert example.examples, f"{name} has no example"
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, out=report.append).failed, "".join(report)


def test_help_gives_each_key_with_its_default_meaning_and_unit():
    shown = " ".join(pydoc.render_doc(sheerleg.Tank, renderer=pydoc.plaintext).replace("|", "").split())
    assert "density The density of the liquid. In t/m^3" in shown
    assert "scale = 1.0 The length of one unit" in shown


def test_help_works_on_a_table_that_has_no_source():
    typed = type(Table)("Typed", (sheerleg.Weight,), {"__module__": "nowhere", "__annotations__": {"colour": str}})
    assert "colour" in typed.__doc__
    assert "centre of gravity" in typed.__doc__
