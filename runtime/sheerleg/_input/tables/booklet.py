"""Read the hydrostatic table of a stability booklet."""

import re
from typing import Any

from sheerleg._errors import InputError
from sheerleg._input.tables.header import Layout
from sheerleg._input.tables.headings import Column
from sheerleg._input.tables.keys import Source
from sheerleg._input.tables.positions import Ship
from sheerleg._input.tables.series import MOST_ROWS, in_order, on_even_keel, read_rows
from sheerleg._input.tables.spelling import measures
from sheerleg._input.tables.table import Table
from sheerleg._input.tables.vocabulary import LENGTH
from sheerleg._input.units import Unit

_SEA_WATER = 1.025
_SIZE = Unit("m", least=0)
_PER_CM = "mtc mctc mtcm mct1cm mctcm mt1cm mtc1cm momenttochangetrim1cm momenttotrim1cm"
_PER_INCH = "mti mt1 mt1in mt1inch mct1in mct1inch mcti mtinch momenttotrim1in momenttotrim1inch momenttotrimoneinch"
_HYDROSTATICS = Layout(
    "booklet",
    {
        "draft": Column(
            _SIZE,
            "draft draught drafts draughts tiefgang tirantdeau calado 흘수 | t d tm",
            also="mean|amidships?|midships?|at|lcf|above|from|base ?(line)?|bl|keel|[td]",
        ),
        "displacement": Column(
            Unit("t", least=0),
            "displacement disp displ displt dispt displacementmass déplacement deplacement verdrängung "
            "배수량 δ ∆ | weight mass",
            also="total|full|δ|∆|with shell",
        ),
        "volume": Column(
            Unit("m^3", least=0),
            "volume vol volm displacedvolume displacementvolume volumeofdisplacement dispvol displvol 배수용적",
            also="total|∇",
        ),
        "lcb": Column(LENGTH, "lcb xb xcb longitudinalcentreofbuoyancy longitudinalcenterofbuoyancy | midb", "x"),
        "kb": Column(LENGTH, "kb vcb zb zcb verticalcentreofbuoyancy verticalcenterofbuoyancy", "z"),
        "lcf": Column(
            LENGTH,
            "lcf xf xcf lca centreofflotation centerofflotation longitudinalcentreofflotation "
            "longitudinalcenterofflotation | midf cf",
            "x",
        ),
        "tpc": Column(
            Unit("t/cm", least=0),
            "tpc tpcm=t/cm tpc=t/cm tp1cm=t/cm tonnespercm=t/cm tonspercm=t/cm immersion weightcm=t/cm "
            "tpi=LT/in tp1=LT/in tp1in=LT/in tonsperinch=LT/in",
            also="immersion",
        ),
        "mct": Column(
            Unit("t m/cm", least=0),
            "mct momenttochangetrim momenttotrim trimmoment mct1m=t*m/m mtc1m=t*m/m "
            + " ".join(f"{name}=t*m/cm" for name in _PER_CM.split())
            + "".join(f" {name}=ft*LT/in" for name in _PER_INCH.split()),
        ),
        "km": Column(
            LENGTH,
            "km kmt tkm kmtrans kmtransv kmtransverse transversekm transkm transversemetacentre transversemetacenter",
            "z",
        ),
        "kml": Column(
            LENGTH,
            "kml lkm kmlong kmlongitudinal longitudinalkm longkm longitudinalmetacentre longitudinalmetacenter",
            "z",
        ),
        "trim": Column(LENGTH, "trim"),
    },
    ["draft", "displacement volume"],
    "the columns draft and displacement",
    MOST_ROWS,
    is_series=True,
)
_DENSITY = re.compile(r"(?i)(?:density|\bs\.?g\b|specific gravity|\brho\b|\u03c1)\D{0,25}(\d[.,]\d+|\d{3,4}\b)")


def hydrostatics(source: Source, ship: Ship) -> list[dict[str, Any]]:
    table = Table(source, _HYDROSTATICS)
    if "displacement" in table.places and measures(table.units["displacement"], "m^3"):
        table.move("displacement", "volume")
    amount = "displacement" if "displacement" in table.places else "volume"
    rows = []
    for row in on_even_keel(table):
        if table.value(row, "draft", required=True) == 0 or table.value(row, amount, required=True) == 0:
            table.leave_out(row, "she displaces nothing there")
        else:
            rows.append(row)
    found = in_order(table, rows, read_rows(table, rows, ship), "draft", amount)
    if "extreme" in (tags := table.meanings["draft"].tags):
        table.guess("{} is taken for the draft above the baseline, though it includes her keel", table.title("draft"))
    elif "moulded" in tags and sum(bool(one and one.key == "draft") for one in table.header.meanings) > 1:
        table.guess("the moulded draft, {}, is used", table.title("draft"))
    if amount == "displacement" and not ship.density_given:
        _require_sea_water(table, found)
    for key in ("lcb", "lcf") if ship.perpendiculars else ():
        aft, forward = ship.perpendiculars or (0, 0)
        if off := [one[key] for one in found if key in one and not 0.15 < (one[key] - aft) / (forward - aft) < 0.85]:
            raise InputError(
                f"{table.title(key)} comes to x = {off[0]:g} m, far from midships at {(aft + forward) / 2:g} m; check "
                "`length`, or set `x_from`, `x_positive` or `units`"
            )
    if ship.perpendiculars:
        _check_way_round(table, found, *ship.perpendiculars)
    table.finish(found, f"drafts from {found[0]['draft']:.6g} to {found[-1]['draft']:.6g} m")
    return found


def _check_way_round(table: Table, found: list[dict[str, Any]], aft: float, forward: float) -> None:
    """A mirrored ship fits as well. But as a real one sinks, her stern fills out: LCF moves aft, and LCB follows."""
    for key in [key for key in ("lcf", "lcb") if key in table.unsigned][:1]:
        xs = [one[key] for one in found if key in one]
        # One row shows no trend. A loaded ship's LCF is aft of her LCB, and seldom forward of midships.
        before = xs[0] if xs[1:] else found[-1].get("lcb", (aft + forward) / 2)
        if xs and xs[-1] - before > 0.002 * (forward - aft):
            table.guess(
                "{} looks reversed, since in most ships it moves aft as the draft rises, to lie aft of LCB; if the "
                'table is from the FP or positive aft, set x_from = "forward" or x_positive = "aft", and if it is '
                'right, x_positive = "forward"',
                table.title(key),
            )


def _require_sea_water(table: Table, found: list[dict[str, Any]]) -> None:
    """The booklet's `density` is that of sea water unless the case gives it."""
    tags, text, last = table.meanings["displacement"].tags, " ".join(table.notes[:400]), found[-1]
    stated = [float(one.replace(",", ".")) for one in _DENSITY.findall(text)]
    stated = [one for one in (one / 1000 if one > 100 else one for one in stated) if 0.99 <= one <= 1.04]
    if "salt" in tags:
        stated = []
    elif "fresh" in tags or (
        re.search("(?i)fresh ?water(?! allow)", text) and not re.search("(?i)salt|sea ?water", text)
    ):
        stated = stated if stated and max(stated) < 1.01 else [1.0]
    elif last.get("volume") and abs(last["displacement"] / last["volume"] - 1.003) < 0.008:
        stated = stated or [1.0]
    if stated and all(abs(one - _SEA_WATER) > 0.0015 for one in stated):
        raise InputError(
            f"{table.title('displacement')} is for water of {stated[0]:g} t/m³; set density = {stated[0]:g} "
            f"beside `table`"
        )
    for key in ("tpc", "mct"):
        if key in table.places and "fresh" in table.meanings[key].tags:
            table.drop(key)
