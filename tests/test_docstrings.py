"""Every public function and class has an example, which runs as a user would paste it."""

import doctest
import inspect
import pydoc

import pytest

import sheerleg
import sheerleg_derive
from sheerleg._input.keys import Table

PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (sheerleg, sheerleg_derive)
    for name in package.__all__
} | {"sheerleg.Case.run": sheerleg.Case.run}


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
