"""The report: what it says, that names stay text, and how a real browser lays it out."""

import base64
import hashlib
import html
import json
import os
import re
import shutil
import subprocess
import warnings
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pytest
from fontTools.ttLib import TTFont
from matplotlib import font_manager
from matplotlib.contour import ContourSet

import sheerleg
from meshes import box, write_stl
from sheerleg import InputError, Reduce
from sheerleg._case.examples import example_paths
from sheerleg._output.equations import equations_of, kernel_names
from sheerleg._output.report import mathml
from sheerleg._output.report.page import page
from sheerleg_kernels.safe_lifting import tensions_3d
from support import UPRIGHT, quietly
from sweeps import SWEEPS, changed, run

NAME = "<i>A&B</i> $x_$ 선수"
SECTIONS = ["answer", "warnings", "arrangement", "inputs", "results", "equations", "assumptions", "residual", "repeat"]
ONE_OF_EACH = ["tanker-plan", "coaster-afloat", "coaster-criteria", "coaster-aground", "barge-after"]


def section(text, name):
    body = re.search(rf'(?s)<section id="{name}">(.*?)</section>', text)[1]
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", body)).split())


def shares(text):
    return [float(share) for share in re.findall(r" (\de[-+]\d+)", section(text, "residual"))]


def pictures(text):
    found = [ElementTree.fromstring(base64.b64decode(data)) for data in re.findall(r'base64,([^"]+)"', text)]
    return ["".join(one.itertext()) for one in found]


@pytest.mark.parametrize("example", [name for name in example_paths() if name != "barge-on-chain"])
def test_every_example_has_a_whole_report_that_balances(example):
    result = quietly(sheerleg.example(example))
    text = page(result)
    assert re.findall(r'<section id="(\w+)">', text) == SECTIONS
    assert all(line in section(text, "warnings") for line in result.warnings.splitlines())
    assert hashlib.sha256(example_paths()[example].read_bytes()).hexdigest() in section(text, "repeat")
    assert "<math>" in text and "Source:" in section(text, "equations") and pictures(text)
    assert "could not be run again" not in section(text, "equations")
    balances = shares(text)[: 3 if result.analysis == "mooring" else None]
    assert max(balances, default=0) < 1e-9 and (balances or example == "tanker-weighing")


@pytest.mark.parametrize(
    ("example", "name"),
    [
        ("tanker-upright", "tension"),
        ("tanker-hanging", "tension"),
        ("coaster-afloat", "draft"),
        ("barge-aground", "reaction"),
    ],
)
def test_the_residual_is_that_of_the_reported_numbers(example, name):
    result = sheerleg.example(example).run()
    assert max(shares(page(result.assign({name: result[name].copy(data=result[name].values * 1.01)})))) > 1e-3


def test_the_answer_and_the_margin_of_a_lift_that_is_worked_by_hand():
    lugs = {"A": [0, 0, 0], "B": [10, 0, 0]}
    ropes = [{"name": name, "lug": lug, "capacity": 100} for name, lug in lugs.items()]
    case = sheerleg.Lift(model="rigid", weight=100, cog=[2, 0, 0], rope=ropes)
    said = section(page(case.run()), "answer")
    assert said.startswith("The greatest tension is 80.000 tf (rope A).")
    assert "utilisation is 0.8000 (rope A), against a limit of 1: 20.0 % to spare. Every limit" in said
    for options in ({}, {"reduce": Reduce()}, {"reduce": Reduce("weight")}):
        text = page(sheerleg.forces_in(quietly(case, {"weight": [100, 150, 120], "cog.x": [3, 2]}, **options), "kN"))
        assert "greatest tension is 1,176.8 kN" in section(text, "answer")
        assert "past it by 20.0 %. Not met: 1 of the 2 limits" in section(text, "answer")
        assert "weight = 1470.9975 kN" in section(text, "arrangement") and "cog.x = 2 m" in section(text, "residual")
        assert "cog varied, 0, 0 m" in section(text, "inputs")


def test_what_is_not_checked_or_not_attained_is_said_first():
    assert "Not checked: overload" in section(page(sheerleg.example("tanker-upright").run()), "answer")
    flooded = quietly(changed("coaster-criteria", opening=[{"name": "door", "at": [40, 6, 6]}], criteria={}))
    assert "not attained" in section(page(flooded), "answer") and 'class="verdict failed"' in page(flooded)
    nothing = quietly(sheerleg.example("coaster-afloat"), {"weight.cargo.mass": [1e5, 2e5]})
    assert "No answer at 2 of 2 points" in section(page(nothing), "answer")


def test_a_limit_that_is_reduced_over_or_uncertain_is_named_as_not_checked():
    case = sheerleg.example("coaster-aground").model_copy(update={"plan": None})
    assert "Not checked: her hog or sag" in section(page(quietly(case)), "answer")
    case = case.model_copy(update={"aground": case.aground.model_copy(update={"hog": 0.0})})
    uncertain = case.model_copy(update={"uncertainty": sheerleg.Uncertainty(range={"aground.pull": 5})})
    for result in (quietly(case, {"aground.pull": [1, 1000]}, reduce=Reduce()), quietly(uncertain)):
        text = page(result)
        assert "Not checked: the greatest pull to free her" in section(text, "answer")
        assert 'class="verdict met"' not in text
    assert "Not checked" not in section(page(quietly(case, {"aground.pull": [1, 1000]})), "answer")


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_and_its_envelope_have_one_answer(name):
    texts = [page(run(name, **options)) for options in [{}, {"reduce": Reduce()}][: 1 + (name != "samples alone")]]
    said = [sorted(re.findall(r"[\d.]+\d", re.search(r'(?s)class="answer">(.*?)</div>', text)[1])) for text in texts]
    assert said[0] == said[-1] != [] and all(len(pictures(text)) == 2 for text in texts)


def test_a_kernel_has_a_report_too(tmp_path):
    result = sheerleg.sweep(tensions_3d, psi=[-3, 0, 3], theta=0, phi=0, T4=250, **UPRIGHT)
    sheerleg.save(result, tmp_path / "a.html")
    text = (tmp_path / "a.html").read_text()
    assert f"greatest T1 is {result['T1'].max():.1f} tf" in section(text, "answer")
    assert "eqs. (14)-(16)" in section(text, "equations") and "W 904 tf" in section(text, "inputs")
    with pytest.raises(InputError, match="a part of one"):
        page(result.isel(psi=[0, 1]))


def test_the_command_and_every_file_are_on_record_and_a_changed_hull_is_refused(cli, tmp_path):
    write_stl(tmp_path, box())
    (tmp_path / "weights.csv").write_text("name,mass,x,y,z\nship,600,20,0,2\n")
    (tmp_path / "case.toml").write_text('analysis = "stability"\nhull.file = "hull.stl"\nweight = "weights.csv"\n')
    assert cli("run", tmp_path / "case.toml", "--report", tmp_path / "a.html").code == 0
    said = section((tmp_path / "a.html").read_text(), "repeat")
    for name in ("case.toml", "weights.csv", "hull.stl"):
        assert f"{name} {hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()}" in said
    assert "sheerleg run " in said and f"numpy {np.__version__}" in said
    assert "must end in one of .html" in cli("run", tmp_path / "case.toml", "--report", tmp_path / "a.pdf").err
    result = sheerleg.load(tmp_path / "case.toml").run()
    write_stl(tmp_path, box(high=(41, 4, 5)))
    with pytest.raises(InputError, match="has changed since"):
        page(result)


def named(example):
    """The case with the awkward name as its title, and on the first of everything that has a name."""
    keys = sheerleg.example(example).model_dump(exclude_none=True, exclude={"plan"}) | {"title": NAME}
    for kind in {"rope", "weight", "tank", "opening", "line"} & keys.keys():
        entries = [keys[kind]] if isinstance(keys[kind], dict) else keys[kind]
        if isinstance(entries, list | tuple) and entries:
            keys[kind] = [entries[0] | {"name": NAME}, *entries[1:]]
    return type(sheerleg.example(example))(**keys)


@pytest.mark.parametrize(
    ("example", "vary"),
    [
        *((example, {}) for example in [*ONE_OF_EACH, "tanker-uncertain"]),
        ("tanker-elastic", {f"rope.{NAME}.ea": [1e4, 2e4]}),
        ("tanker-elastic", {f"rope.{NAME}.ea": "1e4:2e4:1e3", "heel": "0:9:1"}),
    ],
)
def test_a_name_stays_text_in_the_page_and_in_every_kind_of_plot(example, vary, tmp_path):
    result = quietly(named(example), vary)
    text = page(result)
    assert "<i>" not in text and NAME in section(text, "inputs") and NAME in pictures(text)[0]
    assert "<i>" not in sheerleg.table(result)._repr_html_()
    for kind in ("png", "svg", "pdf"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            sheerleg.save(result, tmp_path / f"a.{kind}")
        assert all("no installed font" in str(one.message) and kind != "svg" for one in caught)
    assert NAME in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


def test_a_rope_that_is_overloaded_only_in_air_governs():
    """Each rope carries half: 25 in water, and 50 in air."""
    ropes = [{"name": name, "lug": [x, 0, 0], "capacity": 40} for name, x in (("A", 0), ("B", 10))]
    case = sheerleg.Lift(model="rigid", weight_in_air=100, material_density=2.05, cog=[5, 0, 0], rope=ropes)
    said = section(page(quietly(case)), "answer")
    assert "Governing margin: the highest utilisation on the way out of the water is 1.250" in said
    assert "Every limit" not in said and "Not checked" not in said
    unasked = quietly(case.model_copy(update={"margins": False}), {"heel": [0, 1]})
    assert "Not checked: her way out of the water" in section(page(unasked), "answer")


def test_a_font_is_found_that_was_installed_after_matplotlib_listed_them(tmp_path, monkeypatch):
    letter, font = "\U0010abcd", TTFont(font_manager.findfont("DejaVu Sans"))
    font["cmap"].getcmap(3, 10).cmap[ord(letter)] = "A"
    for record in font["name"].names:
        record.string = "Newcomer"
    font.save(tmp_path / "new.ttf")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(tmp_path / "new.ttf")])
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    result = sheerleg.example("tanker-upright").model_copy(update={"title": letter}).run()
    sheerleg.save(result, tmp_path / "a.pdf")
    assert b"Newcomer" in (tmp_path / "a.pdf").read_bytes()


def test_a_map_marks_the_safe_region():
    """Rope A carries weight (1 - x / 10), and may take 100."""
    ropes = [{"name": "A", "lug": [0, 0, 0], "capacity": 100}, {"name": "B", "lug": [10, 0, 0], "capacity": 1000}]
    case = sheerleg.Lift(model="rigid", weight=100, cog=[2, 0, 0], rope=ropes)
    axes = sheerleg.plot(quietly(case, {"cog.x": "1:9:0.25", "weight": "50:300:5"})).axes[0]
    (unsafe,) = [one.get_paths()[0] for one in axes.findobj(ContourSet) if one.hatches == ["////"]]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("weight [tf]", "cog.x [m]")
    for weight, x in np.random.default_rng(0).uniform((52, 1.1), (298, 8.9), (200, 2)):
        if not 88 < (tension := weight * (1 - x / 10)) < 100:
            assert unsafe.contains_point((weight, x)) == (tension > 100)


def test_breaking_an_equation_into_lines_loses_none_of_its_symbols():
    def symbols(markup):
        return sorted(re.findall(r"<m[in][^>]*>([^<]+)", markup))

    lines = [line for name in kernel_names() for line in equations_of(name).lines]
    assert len(lines) > 500
    for line in lines:
        broken, whole = symbols("".join(mathml.pieces(line))), symbols(mathml._mathml(line))
        assert not any("\\" in symbol for symbol in broken), line
        assert [one for one in broken if one not in "12/"] == [one for one in whole if one not in "12/"], line


def test_a_researcher_finds_an_equation_by_its_number(cli):
    (line,) = [line for line in cli("equations").out.splitlines() if "Shin and Choi, eqs. (17)" in line]
    assert "T_{1} = - T_{4} + W" in cli("equations", line.split()[0]).out
    assert "did you mean 'safe_lifting.tensions_3d'" in cli("equations", "safe_lifting.tension_3d").err


@pytest.fixture
def chromium(tmp_path):
    if not (program := next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)):
        pytest.skip("Chromium is not installed")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync no-pdf-header-footer" + " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)

    def show(text, flag):
        (tmp_path / "page.html").write_text(text, "utf-8")
        command = [program, *(f"--{one}" for one in flags.split()), f"--user-data-dir={tmp_path / 'profile'}", flag]
        command += ["--window-size=1000,1000", (tmp_path / "page.html").as_uri()]
        return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout

    return show


_MEASURE = """<script>onload = () => {
  const all = name => [...document.querySelectorAll(name)], edge = document.body.getBoundingClientRect().right + 1;
  document.body.textContent = btoa(escape(JSON.stringify({
    title: all("h1")[0].innerText, italics: all("i").length, images: all("img").map(one => one.naturalWidth),
    wide: all("math, table, img, pre").filter(one => one.getBoundingClientRect().right > edge).map(one => one.textContent),
    fraction: Math.min(...all("mfrac").map(one => one.lastChild.getBoundingClientRect().top - one.firstChild.getBoundingClientRect().top)),
    fetched: performance.getEntriesByType("resource").length,
  })));
}</script>"""


@pytest.mark.parametrize("example", [*ONE_OF_EACH, "tanker-hanging"])
def test_in_a_browser_it_fits_a4_and_needs_nothing_else(example, chromium, tmp_path):
    text = page(quietly(named(example)))
    assert not re.search(r"<script|<link|url\(|(src|href)=\"(?!data:)", text)
    # The page forbids scripts, ours included.
    shown = chromium(re.sub("<meta http-equiv.*>", "", text) + _MEASURE, "--dump-dom")
    found = json.loads(
        unquote(base64.b64decode(re.search(r"<body>(.*)</body>", shown)[1]).decode()).replace("%u", "\\u")
    )
    assert (found["title"], found["italics"], found["wide"], found["fetched"]) == (NAME, 0, [], 0)
    assert min(found["images"]) > 300 and found["fraction"] > 3
    if example == "tanker-plan":
        chromium(text, f"--print-to-pdf={tmp_path / 'a.pdf'}")
        sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", (tmp_path / "a.pdf").read_bytes())
        assert 3 <= len(sizes) <= 12
        np.testing.assert_allclose(np.array(sizes, float) * 25.4 / 72, [[210, 297]] * len(sizes), atol=0.5)
