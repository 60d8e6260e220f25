"""Read the panel meshes of WAMIT (`.gdf`) and Nemoh (`.mar`). Each may give a half, to be reflected."""

import re

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.mesh_files import limit_triangles
from sheerleg._geometry.polygon import split_quads
from sheerleg._input.text import decode, note
from sheerleg._sweep.memory import Floats

# WAMIT's only clue to its unit of length is the value of gravity.
_GRAVITY, _UNITS = 9.81, {"metres": 1.0, "feet": 0.3048, "inches": 0.0254, "centimetres": 0.01, "millimetres": 0.001}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?")
_Line = tuple[int, list[float]]


def read_gdf(data: bytes) -> tuple[Floats, None]:
    """The first line is a title. ULEN only scales WAMIT's results, and not the panels."""
    lines = [line for line in _lines(data) if line[0] > 1]
    if len(lines) < 4 or min(len(lines[0][1]), len(lines[1][1])) < 2:
        raise InputError(
            "it is cut off, or not a WAMIT file, which has a title, ULEN GRAV, ISX ISY, and a count of panels"
        )
    (_, gravity, *_), (in_x, in_y, *_), (count, *method) = (numbers for _, numbers in lines[:3])
    if method and (method[0] or len(lines[3][1]) < 3):
        raise InputError("it is a higher-order WAMIT file; give the low-order one that WAMIT writes with ILOWGDF")
    limit_triangles(2 * int(count))
    # Some programs number each panel after its coordinates.
    rows = [numbers[: len(numbers) // 3 * 3] if len(numbers) > 3 else numbers for _, numbers in lines[3:]]
    values = np.array([value for row in rows for value in row])
    if count < 1 or len(values) != 12 * count:
        raise InputError(
            f"it counts {count:,.0f} panels and holds {len(values) / 12:,.6g}, so it is cut off or damaged"
        )
    name = next((name for name, size in _UNITS.items() if abs(gravity * size / _GRAVITY - 1) < 0.03), None)
    if name != "metres":
        note(f"its gravity is {gravity:g}, so it is read in {name or 'metres for want of a unit'}")
    triangles = split_quads(values.reshape(-1, 4, 3) * _UNITS.get(name or "", 1.0))
    for axis, symmetric in enumerate((in_x, in_y)):
        triangles = _reflected(triangles, axis, symmetric)
    return triangles, None


def read_mar(data: bytes) -> tuple[Floats, None]:
    """After `2` and a flag of symmetry come numbered vertices and then panels, and each list ends with zeros."""
    lines = _lines(data)
    ends = [index for index, (_, numbers) in enumerate(lines) if index and numbers[0] == 0]
    if len(ends) < 2 or len(lines[0][1]) != 2 or lines[0][1][0] != 2:
        raise InputError("it is cut off, or not a Nemoh mesh, whose vertices and panels each end with a line of zeros")
    points, panels = lines[1 : ends[0]], lines[ends[0] + 1 : ends[1]]
    limit_triangles(2 * len(panels))
    row = {numbers[0]: index for index, (_, numbers) in enumerate(points)}
    for line, numbers in (*points, *panels):
        if len(numbers) != 4:
            raise InputError(f"line {line}: expected 4 numbers with decimal points, and found {len(numbers)}")
    for line, numbers in panels:
        if not all(number in row for number in numbers):
            raise InputError(f"line {line}: the panel names a vertex that is not there")
    corners = np.array([[row[number] for number in numbers] for _, numbers in panels], np.intp).reshape(-1, 4)
    vertices = np.array([numbers[1:] for _, numbers in points]).reshape(-1, 3)
    return _reflected(split_quads(vertices[corners]), 1, lines[0][1][1]), None


def _lines(data: bytes) -> list[_Line]:
    """The numbers that each line starts with, if it has any."""
    lines = []
    for line, text in enumerate(decode(data).split("\n"), 1):
        numbers = []
        for word in text.replace(",", " ").split():
            if not _NUMBER.fullmatch(word):
                break
            numbers.append(float(word.lower().replace("d", "e")))
        if not all(abs(number) < 1e30 for number in numbers):
            raise InputError(f"line {line}: a number is too large")
        if numbers:
            lines.append((line, numbers))
    return lines


def _reflected(triangles: Floats, axis: int, flag: float) -> Floats:
    if flag <= 0 or not len(triangles):
        return triangles
    low, high = triangles[..., axis].min(), triangles[..., axis].max()
    if min(-low, high) > 0.01 * (high - low):
        raise InputError(
            f"its flag of symmetry says that it is a half, but {'xy'[axis]} runs from {low:g} to {high:g}; set it to 0"
        )
    return np.concatenate([triangles, triangles[:, ::-1] * np.where(np.arange(3) == axis, -1, 1)])
