"""The keys that describe a hull."""

import itertools
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, StrictBool

from sheerleg._geometry.booklet_keys import Booklet
from sheerleg._input.keys import ONE, ONE_OR_SEVERAL, SEVERAL, Table
from sheerleg._input.tables.keys import File, TableFormat
from sheerleg._input.units import Length, Point, Size, Unit


def _axes(text: str) -> str:
    parts = [part.strip().removeprefix("+") for part in text.lower().split(",")]
    if sorted(re.sub("^-", "", part) for part in parts) != ["x", "y", "z"]:
        raise ValueError('expected the file\'s axes that point forward, to port and up, such as "x,-y,-z"')
    return ",".join(parts)


class Placed(Table):
    """A shape that is turned by `axes`, then scaled, then moved."""

    file: File | None = None
    """The file that holds the shape: STL, OBJ, PLY, STEP, IGES, WAMIT `.gdf`, Nemoh `.mar`, GHS `.gf` or a table of
    offsets (CSV, TSV or xlsx), perhaps gzipped. The path is relative to the case file. Leave it out if another key
    gives the shape.
    """
    axes: Annotated[str, AfterValidator(_axes)] = "x,y,z"
    """The shape's own axes that point forward, to port and up. `"x,-y,-z"` suits a file with z down. The shape is
    turned first, then scaled, then moved.
    """
    scale: Size = 1.0
    """The length of one unit of the shape: `0.001` or `"1 mm"` for a file in millimetres."""
    offset: Point = (0.0, 0.0, 0.0)
    """How far the shape is moved forward, to port and up, after `axes` and `scale`."""


class _Dimensions(Table):
    length: Size
    """The overall length. The hull runs forward from x = 0."""
    breadth: Size
    """The greatest breadth. The hull is centred on y = 0."""
    draft: Size
    """The design draft, above the keel at z = 0. The sides are vertical above it. It shapes the hull, and does not set
    how deep she floats.
    """
    depth: Size
    """The height of the deck above the keel. It may not be less than `draft`."""

    def _check_keys(self) -> None:
        if self.depth < self.draft:
            raise ValueError(f"the depth, {self.depth:g} m, is less than the draft, {self.draft:g} m")


class Wigley(_Dimensions):
    """Wigley's parabolic hull, wall-sided above its draft. Its block coefficient at that draft is 4/9.

    >>> import sheerleg
    >>> hull = sheerleg.Hull(wigley=sheerleg.Wigley(length=100, breadth=10, draft=6.25, depth=10))
    >>> hull.wigley.draft
    6.25
    """


class ShipForm(_Dimensions):
    """A simple, double-ended hull with given block and waterplane coefficients at its draft.

    >>> import sheerleg
    >>> form = sheerleg.ShipForm(length=80, breadth=13, draft=5, depth=6.5, block=0.7, forecastle=(10, 2.2))
    >>> sheerleg.Hull(ship=form).ship.block
    0.7
    """

    block: Annotated[float, Unit("1", least=0.35, most=0.92)]
    """The block coefficient at `draft`: the volume, over length times breadth times draft."""
    waterplane: Annotated[float, Unit("1", least=0.5, most=0.97)] | None = None
    """The waterplane coefficient at `draft`: its area, over length times breadth. Without it, (1 + 2 `block`) / 3 is
    assumed.
    """
    forecastle: tuple[Size, Size] | None = None
    """A raised deck at the bow, as `[length, height above the deck]`. Without it there is none."""
    poop: tuple[Size, Size] | None = None
    """A raised deck at the stern, as `[length, height above the deck]`. Without it there is none."""


def _check_plan(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if not points or min(b for _, b in points) < 0 or any(a[0] > b[0] for a, b in itertools.pairwise(points)):
        raise ValueError("expected [x, breadth] pairs in order of x, with no negative breadth")
    return points


_InPlan = Annotated[float, Unit("m", parts=("x", "breadth"))]
_Plan = Annotated[tuple[tuple[_InPlan, _InPlan], ...], AfterValidator(_check_plan)]
_Breadth = Annotated[Annotated[Size, ONE] | Annotated[_Plan, SEVERAL], ONE_OR_SEVERAL]


class Hull(Placed, TableFormat):
    """The shape of a hull: one of `file`, `box`, `profile` with `breadth`, `wigley`, `ship`, `booklet` and `body`.

    A file is read, checked and repaired when the case is run.

    >>> import sheerleg
    >>> sheerleg.Hull(box=(100, 20, 10), offset=(-50, 0, 0)).box  # with its origin amidships
    (100.0, 20.0, 10.0)
    """

    box: tuple[Size, Size, Size] | None = None
    """The hull as a box, `[length, breadth, depth]`. It runs forward from x = 0, centred on y = 0, with its keel at z =
    0.
    """
    profile: tuple[tuple[Length, Length], ...] | None = None
    """The hull as a side view: the `[x, z]` corners of its outline, in order. It is drawn out across the ship to
    `breadth`.
    """
    breadth: _Breadth | None = None
    """The whole breadth of a `profile`, which needs it. A list of `[x, breadth]` in order of x changes it along the
    ship: straight between points, constant beyond them, and in a step where an x repeats.
    """
    wigley: Wigley | None = None
    """The hull as Wigley's parabolic form."""
    ship: ShipForm | None = None
    """The hull as a simple ship form with a given block coefficient."""
    booklet: Booklet | None = None
    """The hull as one that is fitted to the hydrostatic table of her stability booklet."""
    body: tuple["Hull", ...] | None = None
    """The hull as several bodies, each with the keys of a hull. Where they touch or overlap, they are united."""
    mirror: StrictBool = False
    """Whether the shape is one half, to be completed by its reflection in y = 0. This is done after `offset`."""
    seam: Size | None = None
    """The widest gap between the patches of a mesh or CAD `file` that is stitched shut, in metres after `scale`.
    Without it, 0.2 % of the file's greatest size.
    """
    holds: Literal["dry", "flooded"] = "dry"
    """What is in a hold or well that is open only from above, in a mesh or CAD `file` or among `body`. A `"dry"` one
    floats her up to its coaming, which counts as an opening. In a `"flooded"` one the water stands at the sea's level.
    """
    station_spacing: Size | None = None
    """The distance from one station number to the next, in metres before `scale`, where a table of offsets numbers its
    stations. Station n is at x = n times this.
    """
    waterline_spacing: Size | None = None
    """The height from one waterline number to the next, in metres before `scale`, where a table of offsets numbers its
    waterlines. Waterline n is at z = n times this.
    """

    def _check_keys(self) -> None:
        self._require_one("file", "box", "profile", "wigley", "ship", "booklet", "body")
        if (self.profile is None) != (self.breadth is None):
            raise ValueError("`profile` and `breadth` go together")
        if self.body == ():
            raise ValueError("`body` is empty")
        if self.booklet and (self.axes != "x,y,z" or self.scale != 1 or self.mirror):
            raise ValueError("a `booklet` takes no `axes`, `scale` or `mirror`; its table has its own units")
        if any(body.booklet for body in self.body or ()):
            raise ValueError("a `booklet` is the whole hull, and cannot be one `body` of it")

    def _perpendiculars(self) -> tuple[float, float] | None:
        """The x of the aft and the forward one, if they are known. A built-in form has them at its ends."""
        form = self.wigley or self.ship
        length = self.box[0] if self.box else form.length if form else None
        ends = self.booklet._perpendiculars() if self.booklet else (0.0, length) if length else None
        if ends is None or not self.axes.startswith("x,"):
            return None
        return ends[0] * self.scale + self.offset[0], ends[1] * self.scale + self.offset[0]
