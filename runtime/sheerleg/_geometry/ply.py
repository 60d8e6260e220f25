"""Read PLY, as text or binary. Trimesh would take every face to have as many corners as the first."""

import re
import struct
from typing import Any, NamedTuple

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.columns import ranges
from sheerleg._geometry.mesh_files import from_polygons, limit_triangles
from sheerleg._input.text import decode, marked_encoding
from sheerleg._sweep.memory import Floats

_TYPES = {
    "char": "b",
    "uchar": "B",
    "short": "h",
    "ushort": "H",
    "int": "i",
    "uint": "I",
    "float": "f",
    "double": "d",
    "int8": "b",
    "uint8": "B",
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "float32": "f",
    "float64": "d",
}
_ORDERS = {"binary_little_endian": "<", "binary_big_endian": ">", "ascii": "="}


class _Property(NamedTuple):
    """A list has the type of its `counter` too."""

    name: str
    type: str
    counter: str = ""


def read_ply(data: bytes) -> tuple[Floats, int]:
    """The triangles, and how many vertices they use."""
    try:
        data = decode(data).encode() if marked_encoding(data) else data
        order, elements, body = _header(data)
        found, at = {}, 0
        for name, (rows, properties) in elements.items():
            found[name], at = _element(body, at, order, rows, properties)
            if {"vertex", "face"} <= found.keys():
                break
        if not elements.get("face", (0,))[0]:
            raise InputError("it has points but no faces; make a surface from them first, as MeshLab can")
        vertices = np.column_stack([found["vertex"][axis][0] for axis in "xyz"]).astype(np.float64)
        corners, sizes = found["face"].get("vertex_indices") or found["face"]["vertex_index"]
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, OverflowError, struct.error):
        raise InputError("it is cut off, or not a valid PLY file") from None
    with np.errstate(invalid="ignore"):
        return from_polygons(vertices, corners.astype(np.intp), sizes)


def _header(data: bytes) -> tuple[str, dict[str, tuple[int, list[_Property]]], Any]:
    """The byte order, the elements, and their data. Text is turned into doubles, to be read as binary is."""
    end = re.search(rb"(?m)(?<![^\r\n])end_header[ \t]*(\r\n|\r|\n)", data[:65536])
    if not end or data.lstrip()[:3].lower() != b"ply":
        raise ValueError
    order, elements, properties = "", dict[str, tuple[int, list[_Property]]](), list[_Property]()
    for word, *rest in filter(None, map(str.split, data[: end.start()].decode("latin-1").splitlines())):
        if word == "format":
            order = _ORDERS[rest[0]]
        elif word == "element":
            elements[rest[0]] = int(rest[1]), (properties := [])
            limit_triangles(int(rest[1]) if rest[0] == "face" else 0)
        elif word == "property":
            types = ["d" if order == "=" else _TYPES[name] for name in rest[:-1] if name != "list"]
            properties.append(_Property(rest[-1], *types[::-1]))
    body = memoryview(data)[end.end() :]
    return order, elements, np.fromstring(bytes(body), sep=" ").tobytes() if order == "=" else body


def _element(body: Any, at: int, order: str, rows: int, properties: list[_Property]) -> tuple[dict[str, Any], int]:
    """Each property's values and how many each row has, and where the next element starts."""
    if not 0 <= rows <= len(body):
        raise ValueError
    sizes = _list_sizes(body, at, order, min(rows, 1), properties)
    fields: list[Any] = []
    for one, size in zip(properties, sizes.max(axis=0, initial=0), strict=True):
        fields += [(f"{one.name} count", order + one.counter)] if one.counter else []
        fields.append((one.name, order + one.type, (size,)))
    record = np.dtype(fields)
    if at + rows * record.itemsize <= len(body):
        table = np.frombuffer(body, record, rows, at)
        if all((table[f"{one.name} count"] == table[one.name].shape[1]).all() for one in properties if one.counter):
            alike = {one.name: (table[one.name].ravel(), np.full(rows, table[one.name].shape[1])) for one in properties}
            return alike, at + rows * record.itemsize
    sizes = _list_sizes(body, at, order, rows, properties)
    widths, heads = (np.array([struct.calcsize(order + one[k]) for one in properties]) for k in (1, 2))
    ends = at + np.cumsum(heads + sizes * widths).reshape(sizes.shape)
    found, raw = {}, np.frombuffer(body, np.uint8)
    for one, end, size, width in zip(properties, ends.T, sizes.T, widths, strict=True):
        _, index = ranges(end - size * width, end)
        found[one.name] = raw[index].view(order + one.type), size
    return found, int(ends[-1, -1])


def _list_sizes(body: Any, at: int, order: str, rows: int, properties: list[_Property]) -> Any:
    """How many values each property has in each row. Each row must be measured to find the next."""
    steps = [(struct.Struct(order + one.counter), struct.calcsize(order + one.type)) for one in properties]
    sizes = []
    for _ in range(rows):
        for count, width in steps:
            sizes.append(size := int(count.unpack_from(body, at)[0]) if count.size else 1)
            at += count.size + size * width
            if size < 0 or at > len(body):
                raise ValueError
    return np.array(sizes, np.intp).reshape(rows, len(properties))
