"""Each notebook runs from top to bottom, and shows equations and figures."""

import jupytext
import pytest
from nbclient import NotebookClient

from support import ROOT


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.py")), ids=lambda path: path.stem)
def test_notebook(path, tmp_path):
    notebook = jupytext.read(path)
    NotebookClient(notebook, timeout=300, kernel_name="python3", resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = [output["data"] for output in outputs if "data" in output]
    assert any("image/png" in data for data in shown)
    assert any(r"\begin{aligned}" in data.get("text/markdown", "") for data in shown)
    assert not [data for data in shown if "Figure" in data["text/plain"] and "image/png" not in data]
    said = "".join(output["text"] for output in outputs if output.get("name") == "stderr").splitlines()
    # A busy machine may be slow enough for a line of progress.
    assert not [line for line in said if not line.startswith("sheerleg: ")]
