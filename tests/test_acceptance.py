import json
import re
import shutil

import numpy as np
import pytest

from support import CASES, EXPECTED, public_hull


@pytest.mark.parametrize("path", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_case_gives_the_values_of_a_separate_solver(path, cli, tmp_path):
    text = re.sub(r'"\.\./hulls/(.*)"', lambda match: json.dumps(str(public_hull(match[1]))), path.read_text())
    (tmp_path / "case.toml").write_text(text)
    for table in CASES.glob("*.csv"):
        shutil.copy(table, tmp_path)
    values = cli("run", tmp_path / "case.toml", "--json").json["values"]
    for name, expected in EXPECTED[path.stem].items():
        np.testing.assert_allclose(values[name], expected["value"], rtol=0, atol=expected["tolerance"], err_msg=name)
