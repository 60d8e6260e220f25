"""The size of a mesh, as a result."""

import xarray as xr

from sheerleg._geometry.mesh import Mesh, cones
from sheerleg._sweep.results import labels


def summary(mesh: Mesh) -> xr.Dataset:
    low, high = mesh.bounds
    volume, *_, area = cones(mesh.triangles, (low + high) / 2).sum(axis=0)
    variables = {
        "lowest": ("axis", low, labels("m", "least coordinate")),
        "highest": ("axis", high, labels("m", "greatest coordinate")),
        "size": ("axis", high - low, labels("m", "overall size")),
        "triangles": ((), len(mesh.triangles), labels("1", "triangles, after repairs")),
        "enclosed_volume": ((), volume, labels("m^3", "volume of the whole hull")),
        "surface_area": ((), area, labels("m^2", "area of the whole hull")),
        "leak": ((), mesh.leak, labels("m^3", "most that its cracks can change a volume")),
    }
    return xr.Dataset(variables, {"axis": ["x", "y", "z"]}, {"warnings": "\n".join(mesh.notes)})
