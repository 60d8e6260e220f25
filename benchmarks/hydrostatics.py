"""Hydrostatics beside navaltoolbox; how the cost grows with the mesh; and loading a million triangles."""

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import navaltoolbox
import numpy as np
import trimesh

import sheerleg
from hulls import public_hulls
from sheerleg._geometry.build import build
from timing import machine, race, report

HEELS, TRIMS = np.linspace(-30, 30, 10), np.linspace(-1, 1, 10)
LOAD = """
import sys, time, sheerleg
start = time.perf_counter()
sheerleg.Hydrostatics(hull={"file": sys.argv[1]}, draft=5).run()
peak = next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(f"{time.perf_counter() - start:.1f} s, {int(peak) / 1e6:.2f} GB")
"""


def attitudes(draft: float) -> dict[str, np.ndarray]:
    return {"draft": draft * np.linspace(0.7, 1.2, 10), "heel": HEELS, "trim": TRIMS}


def beside_navaltoolbox() -> None:
    for hull in public_hulls():
        case, vary = sheerleg.Hydrostatics(hull=hull.ours, draft=hull.draft), attitudes(hull.draft)
        calculator = navaltoolbox.HydrostaticsCalculator(hull.theirs)

        def theirs(calculator=calculator, vary=vary) -> list[float]:
            # Its curve of sectional areas is cut to the fewest stations, since we give only the midship one.
            every_21st = list(itertools.product(*vary.values()))[::21]
            return [calculator.from_draft(d, t, h, num_stations=1).volume for d, h, t in every_21st]

        np.testing.assert_allclose(case.run(vary)["volume"].values.ravel()[::21], theirs(), rtol=1e-4)
        rivals = {
            "Sheerleg": lambda case=case, vary=vary: case.run(vary),
            "Sheerleg, one thread": lambda case=case, vary=vary: case.run(vary, threads=1),
        }
        seconds = race(rivals, rounds=20)
        seconds["navaltoolbox, from 48 of them"] = race({"": theirs}, rounds=1)[""] * 1000 / 48
        report(f"1,000 attitudes of {hull.name}", seconds)


def growth() -> None:
    print("\nOne built-in hull, each triangle split in four again and again; one thread")
    form = sheerleg.Hull(ship={"length": 100, "breadth": 16, "depth": 12, "draft": 5, "block": 0.7})
    triangles = build(form).triangles
    mesh = trimesh.Trimesh(triangles.reshape(-1, 3), np.arange(3 * len(triangles)).reshape(-1, 3))
    counts, costs = [], []
    with tempfile.TemporaryDirectory() as folder:
        while True:
            path = Path(folder, f"{len(mesh.faces)}.stl")
            mesh.export(path)
            case = sheerleg.Hydrostatics(hull={"file": path}, draft=5)
            counts.append(len(mesh.faces))
            costs.append(race({"": lambda case=case: case.run(attitudes(5), threads=1)}, rounds=5)[""] * 1e3)
            print(f"  {counts[-1]:>10,} triangles {costs[-1]:8.1f} µs an attitude")
            if counts[-1] >= 1e6:
                break
            mesh = mesh.subdivide()
        print(f"  cost grows as triangles^{np.polyfit(np.log(counts), np.log(costs), 1)[0]:.2f}")

        mesh = trimesh.creation.uv_sphere(count=(501, 501)).apply_scale([50, 8, 7]).apply_translation([0, 0, 7])
        print(f"\nLoading, checking and solving {len(mesh.faces):,} triangles in a new process")
        for name, kind in [("binary.stl", "stl"), ("text.stl", "stl_ascii"), ("mesh.ply", "ply"), ("mesh.obj", "obj")]:
            mesh.export(Path(folder, name), kind)
            done = subprocess.run([sys.executable, "-c", LOAD, Path(folder, name)], stdout=subprocess.PIPE, check=True)
            print(f"  {name:<12}{done.stdout.decode().strip()}")


if __name__ == "__main__":
    print(machine())
    beside_navaltoolbox()
    growth()
