"""The manual's commands and code run, and print what it says they print."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run(command, folder):
    """In a group of its own, so that what it starts in the background ends with it."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with (folder / "out").open("w") as out, (folder / "err").open("w") as err:
        options = {"cwd": folder, "stdout": out, "stderr": err, "env": os.environ | {"PATH": path}}
        process = subprocess.Popen(command, start_new_session=True, **options)
    try:
        assert process.wait(600) == 0, (folder / "err").read_text()
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    return (folder / "out").read_text()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


@pytest.mark.parametrize(
    "page", [one for one in PAGES if re.search("```(sh|python)", one.read_text())], ids=lambda one: one.name
)
def test_a_page_runs(page, tmp_path):
    printed = []
    for kind, text in re.findall(r"(?s)```(\w+)\n(.*?)```", page.read_text()):
        if name := re.match(r"# (\w+\.\w+)\n", text):
            (tmp_path / name[1]).write_text(text)
        elif kind == "python":
            assert run([sys.executable, "-c", text], tmp_path)
        # CI itself runs `make`.
        elif kind == "sh" and not text.startswith("make "):
            output = run(["bash", "-ec", text.replace("8786", free_port())], tmp_path)
            printed = [" ".join(line.split()) for line in output.splitlines()]
            assert all((tmp_path / name).exists() for name in re.findall(r"--(?:out|plot|report) (\S+)", text))
        elif kind == "text":
            for line in text.splitlines():
                assert any(f"{one} ".startswith(" ".join(line.split()) + " ") for one in printed), (line, printed)


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted((ROOT / "docs/reference").glob("*.md"))], ids=lambda page: str(page.relative_to(ROOT))
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        headings = re.findall(r"(?m)^#+ (.*)", file.read_text()) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings], (target, anchor)


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []
