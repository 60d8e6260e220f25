"""Read STL, OBJ and PLY into triangles."""

import io
import itertools
import re

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.mesh import MOST_TRIANGLES
from sheerleg._geometry.polygon import fill
from sheerleg._input.text import decode, marked_encoding
from sheerleg._sweep.memory import Floats

_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_PLAIN = bytes(range(256)).lower().replace(b"\r", b"\n")
_BLOCK = 2**21


def _limit(count: int) -> None:
    if count > MOST_TRIANGLES:
        raise InputError(f"it has {count:,} triangles, and the limit is {MOST_TRIANGLES:,}")


def count_stl(start: bytes, size: int) -> None:
    """Refuse too large a binary file from its header."""
    if 0 <= size - 84 - (count := int.from_bytes(start[80:84], "little")) * _RECORD.itemsize < _RECORD.itemsize:
        _limit(count)


def read_stl(data: bytes) -> Floats:
    """Read here rather than by trimesh, which takes gigabytes for a large text file and accepts one that is cut off."""
    count = int.from_bytes(data[80:84], "little")
    # Many binary files start with "solid" too, so the length decides. Some have a few bytes of padding.
    if count and 0 <= len(data) - 84 - count * _RECORD.itemsize < _RECORD.itemsize:
        with np.errstate(invalid="ignore"):
            return np.frombuffer(data, _RECORD, count, 84)["corners"].astype(np.float64)
    data = data if marked_encoding(data) in (None, "utf-8-sig") else decode(data).encode()
    if b"\0" in data[:4096] or not re.search(rb"(?i)solid|facet", data[:4096]):
        held = max(len(data) - 84, 0) // _RECORD.itemsize
        raise InputError(
            f"it is cut off, or not an STL file: its header counts {count:,} triangles, and it holds {held:,}"
        )
    if b"endsolid" not in data[-4096:].lower().rpartition(b"endfacet")[2].replace(b" ", b""):
        raise InputError("it is cut off: a text STL file ends with `endsolid`")
    _limit(data.count(b"endloop") + data.count(b"ENDLOOP"))
    blocks, start, facets = [], 0, 0
    while start < len(data):
        stop = end.end() if (end := re.compile(rb"[\r\n]").search(data, start + _BLOCK)) else len(data)
        text = data[start:stop].translate(_PLAIN)
        text = re.sub(rb"solid[^\r\n]*", b"", text) if b"solid" in text else text
        facets += text.count(b"endloop")
        # Each vertex is written about six times, and is read once.
        lines = re.findall(rb"vertex(.*)", text)
        distinct = dict(zip(dict.fromkeys(lines), itertools.count()))
        blocks.append(_vertices(list(distinct))[np.fromiter(map(distinct.get, lines), np.intp, len(lines))])
        start = stop
    corners = np.concatenate(blocks)
    if len(corners) != 3 * facets:
        raise InputError(f"its {facets:,} facets should have {3 * facets:,} corners, and have {len(corners):,}")
    return corners.reshape(-1, 3, 3)


def read_obj(data: bytes) -> tuple[Floats, int]:
    """The triangles, and how many vertices they use.

    Read here rather than by trimesh, which counts a negative index from the end of the file and not from its own line.
    """
    _limit(data.count(b"\nf "))
    text = re.sub(rb"#[^\n]*|/\S*", b"", decode(data).replace("\\\n", " ").encode())
    lines = re.findall(rb"\n[ \t]*([vf][ \t][^\n]*)", b"\n" + text)
    is_face = np.array([line[0] for line in lines]) == ord("f")
    vertices = _vertices([line[2:] for line in itertools.compress(lines, ~is_face)], extras=True)
    faces = [line[2:] for line in itertools.compress(lines, is_face)]
    sizes = np.fromiter(map(len, map(bytes.split, faces)), np.intp, len(faces))
    try:
        corners = np.fromiter(map(int, itertools.chain.from_iterable(map(bytes.split, faces))), np.intp, sizes.sum())
    except (ValueError, OverflowError):
        raise InputError("a face has a corner that is not a vertex's number") from None
    corners = np.where(corners < 0, corners + np.repeat(np.cumsum(~is_face)[is_face], sizes), corners - 1)
    if (sizes < 3).any() or ((corners < 0) | (corners >= len(vertices))).any():
        raise InputError(
            f"it is cut off or damaged: a face does not name three or more of its {len(vertices):,} vertices"
        )
    starts, triangles = np.cumsum(sizes) - sizes, [np.empty((0, 3), np.intp)]
    for size in np.unique(sizes):
        polygons = corners[starts[sizes == size, None] + np.arange(size)]
        if size <= 4:
            triangles += [polygons[:, [0, k, k + 1]] for k in range(1, size - 1)]
        else:
            triangles += [polygon[fill(vertices[polygon])] for polygon in polygons]
    return vertices[np.concatenate(triangles)], int(np.count_nonzero(np.bincount(corners)))


def read_ply(data: bytes) -> tuple[Floats, int]:
    import trimesh

    _limit(max(map(int, re.findall(rb"element face +(\d{1,18})", data[:4096])), default=0))
    try:
        mesh = trimesh.load_mesh(io.BytesIO(data), "ply", process=False, skip_materials=True, fix_texture=False)
        return np.array(mesh.vertices, np.float64)[mesh.faces].reshape(-1, 3, 3), len(np.unique(mesh.faces))
    except Exception as error:
        raise InputError(f"it is cut off, or not a valid PLY file ({error})") from None


def _vertices(lines: list[bytes], extras: bool = False) -> Floats:
    """Three numbers from each line. With `extras`, more may follow, such as a colour."""
    words = b" ".join(lines).split()
    if extras and len(words) != 3 * len(lines):
        words = [word for line in lines for word in line.split()[:3]]
    try:
        return np.fromiter(map(float, words), np.float64).reshape(len(lines), 3)
    except ValueError:
        raise InputError("a vertex is not three numbers with decimal points") from None
