"""Mesh STEP and IGES with cascadio, ever more finely until the volume settles."""

import importlib.util
import io
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.clip import volume_under
from sheerleg._geometry.mesh import Mesh, MeshError, bounds_of
from sheerleg._sweep.memory import Floats

# How far a mesh may stand off the surface, as shares of the size, and the change in volume at which it is fine enough.
# The error goes with the deflection, so what is left of it is less than that change.
_DEFLECTIONS, _SETTLED = (1.5e-4, 6e-5, 2.4e-5, 1e-5, 4e-6, 1.6e-6), 1e-3
_MOST_TRIANGLES, _MOST_SECONDS = 2_000_000, 300
# Open CASCADE prints to standard output, and a damaged file can crash it. So it has a process of its own.
_MESHER = """
import os, sys
result = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
import cascadio
kind, deflection, angle = sys.argv[1:]
result.write(cascadio.load(sys.stdin.buffer.read(), kind, float(deflection), float(angle), use_parallel=False))
result.close()
"""


def read_cad(data: bytes, kind: str, repair: Callable[[Floats], Mesh]) -> Mesh:
    """`repair` makes a hull of triangles that are in metres."""
    if not importlib.util.find_spec("cascadio"):
        raise InputError(f'reading {kind.upper()} needs cascadio: run pip install "sheerleg[cad]", or export it as STL')
    _check_whole(data, kind)
    unit = _iges_unit() if kind == "iges" else 1.0
    size = unit * float(np.ptp(bounds_of(_triangles(data, kind, 1e6, 0.5)), axis=0).max())
    before, change, refused = None, np.inf, False
    for deflection in _DEFLECTIONS:
        triangles = unit * _triangles(data, kind, deflection * size, 30 * deflection**0.5 + 0.2)
        if len(triangles) > _MOST_TRIANGLES:
            break
        try:
            mesh = repair(triangles)
        except MeshError:
            # A seam may be open only because the mesh is coarse.
            if refused:
                raise
            refused = True
            continue
        # Only what is under the lowest opening is the file's own: a cap changes with the mesh.
        volume = volume_under(mesh.triangles, mesh.deck[..., 2].min()) if len(mesh.deck) else mesh.volume
        change = abs(volume / before - 1) if before else np.inf
        if change < _SETTLED:
            note = f"meshed to within {deflection:.4%} of its size; the volume moved {change:.3%} from the coarser mesh"
            return replace(mesh, notes=(note, *mesh.notes))
        before = volume
    raise InputError(
        f"its volume does not settle to {_SETTLED:.1%} in {_MOST_TRIANGLES:,} triangles; export the hull alone"
    )


def _check_whole(data: bytes, kind: str) -> None:
    """Open CASCADE would mesh what it can of a file that is cut off."""
    last = data.rstrip(b"\x1a\0 \t\r\n")[-80:]
    if not (b"END-ISO-10303-21" in data[-4096:] if kind == "step" else last[-8:-7] == b"T"):
        ending = "END-ISO-10303-21;" if kind == "step" else "a line that has T in column 73"
        raise InputError(f"it is cut off, or not {kind.upper()} text, which ends with {ending}")


def _triangles(data: bytes, kind: str, deflection: float, angle: float) -> Floats:
    """`deflection` is in metres, and Open CASCADE takes millimetres."""
    import trimesh

    command = [sys.executable, "-P", "-c", _MESHER, kind, repr(1000 * deflection), repr(angle)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_MOST_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"meshing it took more than the limit of {_MOST_SECONDS} s; export it as STL") from None
    if done.returncode or not done.stdout:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] if done.returncode == 1 else ""
        raise InputError(
            f"Open CASCADE could not read it as {kind.upper()}" + (f" ({reason!r:.200})" if reason else "")
        )
    scene = trimesh.load_scene(io.BytesIO(done.stdout), "glb", process=False, skip_materials=True)
    parts = [part.triangles for part in scene.dump() if isinstance(part, trimesh.Trimesh) and len(part.faces)]
    if not parts:
        raise InputError("it has no surfaces, only curves or points; loft them in your CAD program, or give offsets")
    return np.concatenate(parts, dtype=np.float64)


@cache
def _iges_unit() -> float:
    """The metres in one unit of cascadio's mesh. For IGES that is not glTF's metre, so a known square shows it."""
    settings = ",,,,,,32,308,15,308,15,,1.,6,1HM,1,0.,,1E-6,1.;"
    square = ["128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,", "0,0,0,1,0,0,0,1,0,1,1,0,0,1,0,1;"]
    sections = {
        "S": [""],
        "G": [settings],
        "D": ["".join(f"{field:8}" for field in row) for row in ([128, 1, *[0] * 6, "00000000"], [128, 0, 0, 2, 0])],
        "P": [f"{line:64}{1:8}" for line in square],
        "T": ["S      1G      1D      2P      2"],
    }
    text = "".join(f"{line:72}{mark}{n:7}\n" for mark, lines in sections.items() for n, line in enumerate(lines, 1))
    return float(1 / _triangles(text.encode(), "iges", 1.0, 0.5).max())
