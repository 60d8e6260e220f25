"""The keys that describe a hull or a tank by a table from the ship's stability booklet."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, model_validator

from sheerleg._input.keys import Table
from sheerleg._input.tables.keys import HULL_DATUMS, File, Source
from sheerleg._input.units import Density, Length, Point, Size, Unit

MOST_ROWS = 10_000
# The x of the aft perpendicular, in lengths.
_AFT = {"aft": 0.0, "midships": -0.5, "forward": -1.0}


def _with_rows(kind: str, keys: Any, info: ValidationInfo, ends: tuple[float, float] | None, keel: float = 0) -> Any:
    """The keys with `row` in place of the file, so that a result records the numbers themselves."""
    if not isinstance(keys, Mapping):
        return keys
    if keys.get("table") is None:
        if given := [key for key in Source.model_fields if keys.get(key) is not None]:
            raise ValueError(f"{given[0]}: it says how to read a `table`, and there is none")
        return keys
    if keys.get("row"):
        raise ValueError("expected `table` or `row`, not both")
    from sheerleg._input.tables import entries

    source = Source._read({key: one for key, one in keys.items() if key in Source.model_fields}, info.context)
    others = {key: one for key, one in keys.items() if key not in Source.model_fields}
    rows = entries.read(kind, source, ends, keel, density_given=keys.get("density") is not None)
    return others | {"row": rows}


class _HydrostaticRow(Table):
    """One row of a hydrostatic table, for the ship upright on an even keel."""

    draft: Size
    """The draft above the baseline, which is z = 0."""
    displacement: Annotated[float, Unit("t", above=0)] | None = None
    """The displacement, in water of the booklet's `density`. Give this or `volume`."""
    volume: Annotated[float, Unit("m^3", above=0)] | None = None
    """The displaced volume. It is used only if there is no `displacement`."""
    lcb: Length | None = None
    """The x of the centre of buoyancy."""
    kb: Size | None = None
    """The height of the centre of buoyancy above the baseline."""
    lcf: Length | None = None
    """The x of the centre of flotation."""
    tpc: Annotated[float, Unit("t/cm", above=0)] | None = None
    """The tonnes that sink her by one centimetre."""
    mct: Annotated[float, Unit("t m/cm", above=0)] | None = None
    """The moment to change trim by one centimetre: displacement times BML, over 100 `length`."""
    km: Size | None = None
    """The height of the transverse metacentre above the baseline."""
    kml: Size | None = None
    """The height of the longitudinal metacentre. It is used only if there is no `mct`."""

    def _check_keys(self) -> None:
        if self.displacement is None and self.volume is None:
            raise ValueError("displacement: missing")


class Booklet(Source):
    """A hull that is fitted to the hydrostatic table of a stability booklet, for a ship with no lines plan.

    >>> import sheerleg
    >>> row = {"draft": 5, "displacement": 10250, "tpc": 20.5, "mct": 170.8, "lcf": 50}
    >>> booklet = sheerleg.Booklet(row=[row], length=100, breadth=20, depth=10)
    >>> sheerleg.Hull(booklet=booklet).booklet.row[0].tpc
    20.5
    """

    table: File | None = None  # type: ignore[assignment]
    """The CSV, TSV or xlsx file of the hydrostatic table. The path is relative to the case file. Give this or `row`."""
    row: Annotated[tuple[_HydrostaticRow, ...], Field(max_length=MOST_ROWS)] = ()
    """The rows of the table, typed into the case. One is enough for small changes of draft and trim."""
    length: Size
    """The length between perpendiculars."""
    breadth: Size
    """The greatest breadth. The hull is centred on y = 0."""
    depth: Size
    """The height of the deck above the baseline. The deck is taken to be flat."""
    density: Density = 1.025
    """The density of the water for which the table was drawn up. The case has its own, for the water that she is in."""
    origin: Literal["aft", "midships", "forward"] = "aft"
    """Where x = 0 is, for the whole case: at a perpendicular or midships. x runs forward from there. A column that
    names another datum is converted.
    """

    @model_validator(mode="before")
    @classmethod
    def _read_table(cls, keys: Any, info: ValidationInfo) -> Any:
        try:
            length = Unit("m", above=0).read(keys["length"])
            aft = _AFT[keys.get("origin", "aft")] * length
        except (LookupError, TypeError, ValueError):
            # The faulty key is named when it is validated.
            return keys
        return _with_rows("booklet", keys, info, (aft, aft + length))

    def _check_keys(self) -> None:
        if not self.row:
            raise ValueError("expected `table` or `row`")
        for lower, upper in pairwise(sorted(self.row, key=lambda one: one.draft)):
            if lower.draft == upper.draft:
                raise ValueError(f"two rows have the draft {lower.draft:g} m; give the table for an even keel alone")

    def _perpendiculars(self) -> tuple[float, float]:
        return _AFT[self.origin] * self.length, (_AFT[self.origin] + 1) * self.length


class _SoundingRow(Table):
    """One row of a tank's sounding table, for the ship upright on an even keel."""

    sounding: Annotated[float, Unit("m", least=0)] | None = None
    """The depth of the liquid, as it is sounded. Give this, `ullage` or both."""
    ullage: Annotated[float, Unit("m", least=0)] | None = None
    """The height from the liquid up to the ullage point."""
    volume: Annotated[float, Unit("m^3", least=0)]
    """The volume of the liquid."""
    lcg: Length | None = None
    """The x of its centre."""
    tcg: Length | None = None
    """The y of its centre, positive to port."""
    vcg: Length | None = None
    """The z of its centre."""
    inertia: Annotated[float, Unit("m^4", least=0)] | None = None
    """The second moment of its surface about a line along the ship through that surface's centre."""
    fsm: Annotated[float, Unit("t m", least=0)] | None = None
    """The free-surface moment for the table's own `density`. It is used only if there is no `inertia`."""

    def _check_keys(self) -> None:
        if self.sounding is None and self.ullage is None:
            raise ValueError("sounding: missing")


class Soundings(Source):
    """A tank's shape, from its sounding table.

    >>> import sheerleg
    >>> rows = [{"sounding": 0, "volume": 0}, {"sounding": 2, "volume": 200}]
    >>> sheerleg.Soundings(row=rows, floor=(15, 0, 0), breadth=10).row[1].volume
    200.0
    """

    table: File | None = None  # type: ignore[assignment]
    """The CSV, TSV or xlsx file of the sounding table. The path is relative to the case file. Give this or `row`."""
    row: Annotated[tuple[_SoundingRow, ...], Field(max_length=MOST_ROWS)] = ()
    """The rows of the table, typed into the case. The fullest is taken for a full tank."""
    floor: Point | None = None
    """The middle of the tank's floor, in the ship frame. It stands for any of LCG, TCG and VCG that the table lacks."""
    breadth: Size | None = None
    """The breadth of the tank, which gives its free surface if the table has neither `inertia` nor `fsm`."""
    density: Density | None = None
    """The density for which the table's `fsm` was worked out. Without it, the tank's own is used, with a warning."""

    @model_validator(mode="before")
    @classmethod
    def _read_table(cls, keys: Any, info: ValidationInfo) -> Any:
        return _with_rows("soundings", {"table": keys} if isinstance(keys, str) else keys, info, *HULL_DATUMS.get())

    def _check_keys(self) -> None:
        if len(self.row) < 2:
            raise ValueError("expected `table` or `row`, with two rows or more")
