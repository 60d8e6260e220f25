"""Show forces in another unit."""

import re
from collections.abc import Container

import xarray as xr

from sheerleg._errors import InputError
from sheerleg._sweep.units import TONNE_FORCE

_PER_TONNE = {"tf": 1.0, "kN": TONNE_FORCE["kN"], "MN": TONNE_FORCE["MN"]}


def require_force_unit(unit: str) -> None:
    if unit not in _PER_TONNE:
        raise InputError(f"forces can be given in {', '.join(_PER_TONNE)}, not {unit!r}")


def shown(result: xr.Dataset) -> tuple[str, float]:
    """The unit of a result's forces, and how many of it make a tonne-force."""
    unit = result.attrs.get("force_unit", "tf")
    return unit, _PER_TONNE[unit]


def forces_in(result: xr.Dataset, unit: str) -> xr.Dataset:
    """Give a result's forces in another unit. Masses stay in tonnes.

    Args:
        result: A result of `Case.run`, `sweep` or `evaluate`. It is not changed.
        unit: "tf", "kN" or "MN".

    Returns:
        A Dataset in which every force, and every unit that holds one, is converted.

    Example:
        >>> import sheerleg
        >>> ropes = [{"name": "aft", "lug": (0, 0, 0)}, {"name": "fore", "lug": (10, 0, 0)}]
        >>> beam = sheerleg.Lift(model="rigid", weight=100, cog=(2, 0, -1), rope=ropes)
        >>> tension = sheerleg.forces_in(beam.run(), "kN")["tension"]  # 80 and 20 tf
        >>> tension.values.round(1).tolist(), tension.attrs["units"]
        ([784.5, 196.1], 'kN')
    """
    require_force_unit(unit)
    return converted(result, unit)


def factors(result: xr.Dataset, unit: str) -> dict[str, float]:
    """What to multiply by, for each variable whose unit holds a force."""
    old, size = shown(result)
    found = {name: re.search(rf"(/?)\b{old}\b", one.attrs.get("units", "")) for name, one in result.variables.items()}
    ratio = _PER_TONNE[unit] / size
    return {str(name): ratio ** (-1 if match[1] else 1) for name, match in found.items() if match and unit != old}


def converted(result: xr.Dataset, unit: str, done: Container[str] = ()) -> xr.Dataset:
    """Variables in `done` have been multiplied already."""
    if unit == (old := shown(result)[0]):
        return result
    changed = result.assign_attrs(force_unit=unit)
    for name, factor in factors(result, unit).items():
        one = result.variables[name]
        about = one.attrs | {"units": re.sub(rf"\b{old}\b", unit, one.attrs["units"])}
        changed[name] = one.dims, one.data if name in done else one.values * factor, about
    return changed
