"""Read STL and OBJ into triangles."""

import itertools
import re

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.mesh import MOST_TRIANGLES, Indices
from sheerleg._geometry.polygon import triangulate
from sheerleg._input.text import decode, marked_encoding
from sheerleg._sweep.memory import Floats

_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_PLAIN = bytes(range(256)).lower().replace(b"\r", b"\n")
_BLOCK, _MOST_CORNERS = 2**21, 20_000


def limit_triangles(count: int) -> None:
    if count > MOST_TRIANGLES:
        raise InputError(f"it has {count:,} triangles, and the limit is {MOST_TRIANGLES:,}")


def count_stl(start: bytes, size: int) -> None:
    """Refuse too large a binary file from its header."""
    if 0 <= size - 84 - (count := int.from_bytes(start[80:84], "little")) * _RECORD.itemsize < _RECORD.itemsize:
        limit_triangles(count)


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
    limit_triangles(data.count(b"endloop") + data.count(b"ENDLOOP"))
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
    limit_triangles(data.count(b"\nf "))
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
    return from_polygons(vertices, corners, sizes)


def from_polygons(vertices: Floats, corners: Indices, sizes: Indices) -> tuple[Floats, int]:
    """The triangles of faces that name their vertices from 0, and how many vertices they use."""
    if (sizes < 3).any() or ((corners < 0) | (corners >= len(vertices))).any():
        raise InputError(
            f"it is cut off or damaged: a face does not name three or more of its {len(vertices):,} vertices"
        )
    if sizes.max(initial=0) > _MOST_CORNERS:
        raise InputError(f"a face has {sizes.max():,} corners, and the limit is {_MOST_CORNERS:,}")
    limit_triangles(int((sizes - 2).sum()))
    used = np.bincount(corners, minlength=len(vertices)) > 0
    if len(bad := np.flatnonzero(used & ~(abs(vertices) < 1e30).all(axis=1))):
        raise InputError(f"vertex {bad[0] + 1:,} is not a finite number")
    return triangulate(vertices, corners, sizes), int(used.sum())


def _vertices(lines: list[bytes], extras: bool = False) -> Floats:
    """Three numbers from each line. With `extras`, more may follow, such as a colour."""
    words = b" ".join(lines).split()
    if extras and len(words) != 3 * len(lines):
        words = [word for line in lines for word in line.split()[:3]]
    try:
        return np.fromiter(map(float, words), np.float64).reshape(len(lines), 3)
    except ValueError:
        raise InputError("a vertex is not three numbers with decimal points") from None
