"""Tell a hull file's format from its name, and say how to convert one that cannot be read."""

from pathlib import Path

from sheerleg._errors import InputError
from sheerleg._input.tables.keys import KINDS

_READ = {
    **{kind: kind for kind in ("stl", "obj", "ply", "step", "iges", "gdf", "mar", "gf")},
    "stp": "step",
    "igs": "iges",
    "gf1": "gf",
    "gf2": "gf",
    **dict.fromkeys(KINDS, "offsets"),
}
_CONVERSIONS = {
    "3dm": "Export it from Rhino as STEP or STL",
    "fbm ftm fef": "Export it from FREE!ship or DELFTship as STL or IGES",
    "msd": "Export it from Maxsurf as IGES or STL",
    "dxf dwg": "Export its surfaces from your CAD program as STEP or STL, or its lines as a table of offsets",
    "sldprt sldasm ipt iam catpart prt x_t x_b sat f3d fcstd brep": "Export it from your CAD program as STEP",
    "glb gltf dae fbx 3ds 3mf blend skp off wrl x3d usdz": "Export it as STL or OBJ, with Blender or MeshLab",
    "vtk vtp vtu msh inp nas bdf": "Save its surface as STL, with ParaView, Gmsh or meshio",
    "dat pnl hst nem": "If it is a Nemoh mesh, rename it to .mar. Meshmagick converts other panel meshes to .gdf",
    "xls ods numbers": "Save it as .xlsx or CSV",
    "zip 7z rar": "Unpack it first",
}


def kind_of(path: Path) -> str:
    ending = path.name.lower().removesuffix(".gz").rpartition(".")[2]
    if ending not in _READ:
        ways = (way for endings, way in _CONVERSIONS.items() if ending in endings.split())
        way = next(ways, "Export it as STL or STEP from the program that made it")
        raise InputError(f"expected a name that ends in .{', .'.join(_READ)}, perhaps followed by .gz. {way}")
    return _READ[ending]
