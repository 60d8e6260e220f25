"""The error of working from a booklet: each public hull, beside the hull that is fitted to its own table."""

import os
import sys
import warnings
from pathlib import Path

import numpy as np

import sheerleg

# The file's keys, and her length, breadth, depth and draft.
SHIPS = {
    "KCS": ({"file": "kcs.stl", "axes": "x,-y,-z"}, 230, 32.2, 19, 10.8),
    "DTMB 5415": ({"file": "dtmb5415.stl"}, 142, 20.6, 12, 6.15),
    "DTC": ({"file": "dtc.stl.gz", "scale": 59.407}, 355, 51, 30, 14.5),
    "Wigley": ({"file": "wigley.stl", "scale": 100, "offset": [50, 0, 6.25]}, 100, 10, 10, 6.25),
}
HEELS = [10, 20, 30]


def table(hull, length, drafts):
    """Rounded as a booklet prints it."""
    found = sheerleg.Hydrostatics(hull=hull, draft=1).run({"draft": drafts}).rename(vcb="kb")
    found["mct"] = found["displacement"] * found["bml"] / (100 * length)
    digits = {"displacement": 0, "lcb": 2, "kb": 2, "lcf": 2, "tpc": 2, "mct": 1, "km": 2}
    return found[list(digits)].to_dataframe().round(digits).reset_index().to_dict("records")


def compare(name, hull, length, breadth, depth, draft):
    rows, (row,) = table(hull, length, (draft * np.linspace(0.4, 1.3, 19)).round(2)), table(hull, length, [draft])
    kg = row["km"] - 0.06 * breadth
    weight = [{"name": "ship", "mass": row["displacement"], "cog": [row["lcb"], 0, kg]}]
    # She takes the ground near her bow, and is surveyed once the tide has fallen by a tenth of her draft.
    touching = {"draft": draft, "draft_x": length / 2, "friction": 1, "contact": [0.85 * length, 0, 0]}
    ebb = sheerleg.Grounding(hull=hull, weight=weight, aground=touching, step=[{"tide": -0.1 * draft}]).run()
    survey = touching | {"contact": None, "draft": ebb["draft"].values[1], "trim": ebb["trim"].values[1]}
    keys = {"aground": survey, "step": [{"tide": -0.05 * draft}]}
    real = sheerleg.Grounding(hull=hull, weight=weight, **keys).run()
    curve = sheerleg.Stability(hull=hull, weight=weight, heel=HEELS).run()["gz"].values
    print(
        f"\n{name}: reactions of {real['reaction'].values.round()} t, and GZ of {curve.round(2)} m at {HEELS} degrees"
    )
    for kind, given in {
        "the whole table": rows,
        "one row of TPC, MCT and LCF": [{key: row[key] for key in ("draft", "displacement", "tpc", "mct", "lcf")}],
        "displacement alone": [{key: one[key] for key in ("draft", "displacement")} for one in rows],
    }.items():
        fitted = {"booklet": {"row": given, "length": length, "breadth": breadth, "depth": depth}}
        loading = {"weight": weight} if given is rows else {"before": {"draft": draft, "kg": kg}}
        ours = sheerleg.Grounding(hull=fitted, **loading, **keys).run()
        gz = sheerleg.Stability(hull=fitted, weight=weight, heel=HEELS).run()["gz"].values
        status = ours["status"].flag_meanings.split()[ours["status"].item()]
        print(
            f"  {kind:<28} reaction {(100 * (ours['reaction'] / real['reaction'] - 1)).values.round(1)} %, "
            f"contact {(ours['contact'] - real['contact']).values[0]:.1f} m, "
            f"tide to float {(ours['float_tide'] - real['float_tide']).values[0]:.2f} m, "
            f"GM {(ours['gm'] - real['gm']).values[0]:.2f} m, GZ {(gz - curve).round(2)} m, {status}"
        )


if __name__ == "__main__":
    if not (folder := os.environ.get("SHEERLEG_HULLS")):
        print("\nSkipped: set SHEERLEG_HULLS to a folder with the public hulls", file=sys.stderr)
    warnings.simplefilter("ignore", sheerleg.SheerlegWarning)
    for name, (keys, *size) in SHIPS.items() if folder else ():
        compare(name, keys | {"file": Path(folder, keys["file"])}, *size)
