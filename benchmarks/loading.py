"""The CPU time to load a clean mesh of a million triangles, in this tree and in any other checkouts that are named.

python benchmarks/loading.py [CHECKOUT ...]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import trimesh

from timing import machine, report

ROUNDS = 3
_LOAD = """
import sys, time
import sheerleg
from sheerleg._geometry.build import build
for name in sys.argv[1:]:
    start = time.process_time()
    build(sheerleg.Hull(file=name))
    print(time.process_time() - start)
"""


def hull(rings: int) -> trimesh.Trimesh:
    """A closed hull with a flat deck."""
    mesh = trimesh.creation.uv_sphere(count=[rings, rings])
    mesh.vertices = np.minimum(mesh.vertices * [100, 15, 12], [np.inf, np.inf, 6])
    return mesh


def seconds(checkout: Path, *files: Path) -> list[float]:
    path = os.pathsep.join(str(checkout / folder) for folder in ("runtime", "generated"))
    command = [sys.executable, "-c", _LOAD, *map(str, files)]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True, check=True)
    return list(map(float, done.stdout.split()))


def main() -> None:
    checkouts = {"Sheerleg": Path(__file__).parents[1]} | {name: Path(name) for name in sys.argv[1:]}
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.stl"), Path(folder, "large.stl")
        hull(10).export(small)
        (mesh := hull(502)).export(large)
        rounds = [{name: seconds(tree, small, large) for name, tree in checkouts.items()} for _ in range(ROUNDS)]
    print(machine())
    for index, title in enumerate(["The first small mesh, with its imports", f"{len(mesh.faces):,} triangles"]):
        report(title, {name: min(times[name][index] for times in rounds) for name in checkouts})


if __name__ == "__main__":
    main()
