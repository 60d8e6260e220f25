"""Offsets as they are drawn up, GHS, panel meshes, PLY and CAD."""

import struct

import numpy as np
import pytest
import trimesh

from meshes import built, hydrostatics, saved, volume_below
from sheerleg import InputError

FOOT = 0.3048
# Each is a hull 60 m long whose half-breadth is 5 m at the keel, and 6 m from z = 1 to 4. It holds 2,820 m³.
OFFSETS = {
    "WL with heights": ("x,WL 0.0,WL 1.0,WL 4.0\n0,5,6,6\n60,5,6,6", {}),
    "WL with units": ("x,0 WL,1000 mm WL,4 m WL\n0,5,6,6\n60,5,6,6", {}),
    "no corner": (",0,1,4\n0,5,6,6\n60,5,6,6", {}),
    "any corner": ("Barge\nOffsets,0,1,4\n0,5,6,6\n60,5,6,6", {}),
    "both in the corner": ("z\\x,0,30,60\n0,5,5,5\n1,6,6,6\n4,6,6,6", {}),
    "stations on top": ("z,0,30,60\n4,6,6,6\n1,6,6,6\n0,5,5,5", {}),
    "unmarked, on top": (",0,30,60\n0,5,5,5\n1,6,6,6\n4,6,6,6", {}),
    "numbers": (
        "Station,WL0,WL2,WL8\n0,5,6,6\n½,5,6,6\n9 1/2,5,6,6\n10,5,6,6",
        {"station_spacing": 6, "waterline_spacing": 0.5},
    ),
    "numbers on top": (
        ",St 0,St 1,St 2\nWL 0,5,5,5\nWL 1,6,6,6\nWL 4,6,6,6",
        {"station_spacing": 30, "waterline_spacing": 1},
    ),
    "perpendiculars": ("St,BL,1,4\nAP,5,6,6\n5,5,6,6\n9,5,6,6\nFP,5,6,6", {"station_spacing": "6 m"}),
    "number and x": ("Station,x,0,1,4\n0,0,5,6,6\n1,60,5,6,6", {}),
    "two rows of headings": ("x,WL0,WL1,WL2\nz,0,1,4\n0,5,6,6\n60,5,6,6", {}),
    "a row of units": ("x,0,1,4\nm,mm,mm,mm\n0,5000,6000,6000\n60,5000,6000,6000", {}),
    "decimal commas": ("x;WL 0,0;WL 1,0;WL 4,0\n0;5,0;6;6\n60;5;6;6", {}),
    "points by number": (
        "station,WL,half-breadth\n0,0,5\n0,1,6\n0,4,6\n1,0,5\n1,1,6\n1,4,6",
        {"station_spacing": 60, "waterline_spacing": 1},
    ),
    "long names": (
        "station_x,waterline_z,half_breadth_mm\n0,0,5000\n0,1,6000\n0,4,6000\n60,0,5000\n60,1,6000\n60,4,6000",
        {},
    ),
    "a hair past the centre": ("x,y,z\n0,-0.0001,0\n0,5,0\n0,6,1\n0,6,4\n60,5,0\n60,6,1\n60,6,4", {}),
}


@pytest.mark.parametrize("name", OFFSETS)
def test_a_layout_of_offsets(name, tmp_path):
    text, keys = OFFSETS[name]
    mesh = built(saved(tmp_path, "a.csv", text), **keys)
    assert [mesh.volume, *np.ptp(mesh.bounds, axis=0)] == pytest.approx([2820, 60, 12, 4])


@pytest.mark.parametrize(
    "text",
    [
        "station,x,y,z\nA,4,6,0\n,2,6,2\n,0,6,4\nB,30,6,0\n,30,6,2\n,30,6,4\nC,60,6,0\n,60,6,2\n,60,6,4",
        "x,y,z\n4,6,0\n2,6,2\n0,6,4\n30,6,0\n30.002,6,2\n30,6,4\n60,6,0\n60,6,2\n60,6,4",
        "station,x,y,z\n1,4,-6,0\n1,4,6,0\n1,0,6,4\n1,0,-6,4\n2,60,-6,0\n2,60,6,0\n2,60,6,4\n2,60,-6,4",
    ],
)
def test_a_raked_transom(text, tmp_path):
    assert volume_below(built(saved(tmp_path, "a.csv", text)), 2) == pytest.approx(57 * 24)


def ghs(*parts, head="P:F"):
    """Each part is a name, a type and components. A component is a side, an effectiveness and sections."""
    lines = ["TITLE", head]
    for name, kind, *components in parts:
        for number, (side, effect, *sections) in enumerate(components):
            lines += ["*", "S", len(sections)]
            for x, points in sections:
                lines += [f"{x},{len(points)}", *(f"{y},{z}" for y, z in points)]
            lines += ["0,0,0", "**", f"C{number}", side, effect, "0,0,0", "S"]
        lines += [
            "***",
            name,
            "SEA WATER",
            kind,
            1.025,
            "0,0,0",
            len(components),
            *(f"C{n}" for n in range(len(components))),
        ]
    return "\n".join(map(str, [*lines, "****"]))


def block(effect, x0, x1, y0, y1, z0, z1, side=0):
    return side, effect, *((x, [(y0, z0), (y1, z0), (y1, z1), (y0, z1)]) for x in (x0, x1))


HULL, HALF, WHOLE = (
    block(1, 0, 200, 0, 20, 0, 12),
    [(0, 0), (20, 0), (20, 12), (0, 12)],
    [(-20, 0), (20, 0), (20, 12), (-20, 12)],
)
COMPONENTS = {
    "halves and wholes": ([(0, 1, (0, HALF), (100, WHOLE), (200, HALF))], 96_000),
    "closed halves": ([(0, 1, (0, [*HALF, HALF[0]]), (200, HALF))], 96_000),
    "to port": ([block(1, 0, 200, 0, -20, 0, 12)], 96_000),
    "a tunnel": ([HULL, block(-1, 10, 14, 0, 20, 2, 6)], 96_000 - 640),
    "an overlap taken back": ([HULL, block(1, 0, 50, 0, 2, -3, 3), block(-1, 0, 50, 0, 2, 0, 3)], 96_000 + 600),
    "a deduction that sticks out": ([HULL, block(-1, 190, 210, 0, 25, -1, 13)], 91_200),
}


@pytest.mark.parametrize("name", COMPONENTS)
def test_ghs_components(name, tmp_path):
    components, volume = COMPONENTS[name]
    assert built(saved(tmp_path, "a.gf", ghs(("HULL", 1, *components)))).volume == pytest.approx(volume * FOOT**3)


def test_a_deducted_end_is_not_in_the_waterline(tmp_path):
    round_bilge = [(20 * np.sin(t), 12 - 12 * np.cos(t)) for t in np.linspace(0, np.pi / 2, 9)]
    cut = (0, -1, (180, np.round(round_bilge, 4)), (200, np.round(round_bilge, 4)))
    path = saved(tmp_path, "a.gf", ghs(("HULL", 1, (0, 1, (0, round_bilge), (200, round_bilge)), cut)))
    assert hydrostatics(path, draft=1.524)["lwl"] == pytest.approx(180 * FOOT)


def test_a_tank_is_a_part_of_the_hulls_file(tmp_path):
    path = saved(tmp_path, "a.gf", ghs(("HULL", 1, HULL), ("WB1.S", 4, block(0.98, 90, 110, 0, 10, 0, 8, side=1))))
    hull, ship = {"file": path, "offset": [100 * FOOT, 0, 0]}, [{"name": "ship", "mass": 900, "cog": [0, 0, 2]}]
    tank = {"name": "ballast", "part": "wb1.s", "density": 1, "sounding": 4 * FOOT}
    result = hydrostatics(hull, weight=ship, tank=[tank])
    assert result["displacement"] == pytest.approx(900 + 0.98 * 800 * FOOT**3)
    assert result["heel"] > 0.1
    assert result["trim"] == pytest.approx(0, abs=1e-9)
    for wrong, keys, message in [
        (hull, {"part": "WB1.P"}, "WB1.S"),
        ({"box": [60, 12, 4]}, {}, "GHS"),
        (hull, {"scale": 2}, "placed"),
    ]:
        with pytest.raises(InputError, match=message):
            hydrostatics(wrong, weight=ship, tank=[tank | keys])


QUARTER = [
    [(0, 0, -2), (0, 6, -2), (30, 6, -2), (30, 0, -2)],
    [(0, 6, -2), (0, 6, 0), (30, 6, 0), (30, 6, -2)],
    [(30, 0, -2), (30, 6, -2), (30, 6, 0), (30, 6, 0)],
    [(30, 0, -2), (30, 6, 0), (30, 0, 0), (30, 0, -2)],
]
GDF = "12 panels\n5.0 9.80665 ULEN GRAV\n1 1 ISX ISY\n4\n" + "\n".join(
    " ".join(f"{v}.0D0" for v in np.ravel(p)) for p in QUARTER
)
POINTS = np.r_[QUARTER, np.multiply(QUARTER, [-1, 1, 1])].reshape(-1, 3)
MAR = "\n".join(
    ["2 1", *(f"{n} {x} {y} {z}" for n, (x, y, z) in enumerate(POINTS, 1)), "0 0. 0. 0."]
    + [" ".join(map(str, panel)) for panel in np.arange(1, 33).reshape(-1, 4)]
    + ["0 0 0 0"]
)


def ply(form):
    cube = trimesh.creation.box(bounds=[(0, -6, 0), (60, 6, 2)])
    faces = [[0, 1, 3, 2], [4, 6, 7], [4, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    head = f"ply\nformat {form} 1.0\ncomment x\nelement vertex 8\n" + "".join(f"property double {a}\n" for a in "xyz")
    head += "element face 7\nproperty list uchar int vertex_indices\nproperty uchar red\nend_header\n"
    rows = [("3d", *point) for point in cube.vertices] + [(f"B{len(f)}iB", len(f), *f, 9) for f in faces]
    if form == "ascii":
        return head + "\n".join(" ".join(map(str, row[1:])) for row in rows)
    return head.encode() + b"".join(struct.pack(("<" if "little" in form else ">") + code, *row) for code, *row in rows)


@pytest.mark.parametrize(
    ("name", "data", "volume"),
    [
        ("a.gdf", GDF, 1440),
        ("feet.gdf", GDF.replace("9.80665", "32.17"), 1440 * FOOT**3),
        ("a.mar", MAR, 1440),
        *((f"{form}.ply", ply(form), 1440) for form in ("ascii", "binary_little_endian", "binary_big_endian")),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_panels_and_polygons(name, data, volume, tmp_path):
    assert built(saved(tmp_path, name, data)).volume == pytest.approx(volume)


def iges(unit):
    """Wigley's hull of 100 x 10 x 6.25 to its waterline, as two quadratic patches of the port side."""
    surfaces = []
    for xs, ys in (((-50, -25, 0), (0, 1, 1)), ((0, 25, 50), (1, 1, 0))):
        net = [(x, 5 * y * w, z) for z, w in ((0, 0), (3.125, 1), (6.25, 1)) for x, y in zip(xs, ys, strict=True)]
        surfaces.append([128, 2, 2, 2, 2, 0, 0, 1, 0, 0, *[0, 0, 0, 1, 1, 1] * 2, *[1] * 9, *np.ravel(net), 0, 1, 0, 1])
    directory, parameters = [], []
    for number, values in enumerate(surfaces):
        lines = [",".join(f"{v:g}" for v in values[at : at + 8]) + "," for at in range(0, len(values), 8)]
        directory += [
            f"{128:8}{len(parameters) + 1:8}{'       0' * 6}00000000",
            f"{128:8}{0:8}{0:8}{len(lines):8}{0:8}",
        ]
        parameters += [f"{line:64}{2 * number + 1:8}" for line in [*lines[:-1], lines[-1][:-1] + ";"]]
    sections = {
        "S": [""],
        "G": [f",,,,,,32,308,15,308,15,,1.,{unit},1,0.,,1E-6,100.;"],
        "D": directory,
        "P": parameters,
    }
    sections["T"] = ["".join(f"{mark}{len(lines):7}" for mark, lines in sections.items())]
    return "".join(f"{line:72}{mark}{n:7}\n" for mark, lines in sections.items() for n, line in enumerate(lines, 1))


def step():
    """A sphere with a radius of 2,000 mm."""
    entities = [
        "APPLICATION_CONTEXT('')", "PRODUCT_CONTEXT('',#1,'')", "PRODUCT('a','a','',(#2))",
        "PRODUCT_DEFINITION_FORMATION('','',#3)", "PRODUCT_DEFINITION_CONTEXT('',#1,'')",
        "PRODUCT_DEFINITION('','',#4,#5)", "PRODUCT_DEFINITION_SHAPE('','',#6)",
        "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))", "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))",
        "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#8,#9))REPRESENTATION_CONTEXT('',''))",
        "CARTESIAN_POINT('',(0.,0.,0.))", "AXIS2_PLACEMENT_3D('',#11,$,$)", "SPHERICAL_SURFACE('',#12,2000.)",
        "CARTESIAN_POINT('',(0.,0.,-2000.))", "VERTEX_POINT('',#14)", "VERTEX_LOOP('',#15)", "FACE_BOUND('',#16,.T.)",
        "ADVANCED_FACE('',(#17),#13,.T.)", "CLOSED_SHELL('',(#18))", "MANIFOLD_SOLID_BREP('',#19)",
        "ADVANCED_BREP_SHAPE_REPRESENTATION('',(#20),#10)", "SHAPE_DEFINITION_REPRESENTATION(#7,#21)",
    ]  # fmt: skip
    head = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));"
    data = "\n".join(f"#{n}={entity};" for n, entity in enumerate(entities, 1))
    return f"ISO-10303-21;\nHEADER;\n{head}\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"


def test_iges_in_its_own_unit(tmp_path, capfd):
    mesh = built(saved(tmp_path, "a.igs", iges("4,2HFT")), mirror=True)
    assert mesh.volume == pytest.approx(4 / 9 * 6250 * FOOT**3, rel=1e-3)
    assert capfd.readouterr().out == ""


def test_step_in_its_own_unit(tmp_path):
    assert built(saved(tmp_path, "a.stp", step())).volume == pytest.approx(32 / 3 * np.pi, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.csv", "Station,0,1,4\n0,5,6,6\n1,5,6,6\n2,5,6,6", "set `station_spacing`"),
        ("a.csv", "Frame,0,1,4\n0,5,6,6\n40,5,6,6", "set `station_spacing`"),
        ("a.csv", "x,WL1,WL2,WL3\n0,5,6,6\n60,5,6,6", "set `waterline_spacing`"),
        ("a.csv", "x,WL 0.0,WL 1.5\n,5,6\n30,5,6\n60,5,6", "line 2, column 1"),
        ("a.csv", "x,0,1,Deck\n0,5,6,6\n60,5,6,6", "'Deck' is not a station or a level waterline"),
        ("a.csv", "x,0,1\n0,5-0-0,6-13-0\n60,5-0-0,6-0-0", "inches up to 11"),
        ("a.csv", "x,y,z\n0,6,0\n0,6,4\n30,6,0\n30,6,2\n31,6,4\n60,6,0\n60,6,4", "alone at its x"),
        ("a.csv", "station,x/L,z/T,y/B\n0,0,0,1", "shares of her size"),
        ("a.gf", ghs(("HULL", 1, (0, 1, (0, HALF), (9, [(-5, 0), *HALF[1:]])))), "neither a half nor"),
        ("a.gdf", GDF[:-40], "counts 4 panels"),
        ("a.gdf", GDF.replace("\n4\n", "\n1 2\n"), "higher-order"),
        ("a.gdf", GDF.replace("\n4\n", "\n90000000\n"), "the limit"),
        ("a.mar", MAR[:-20], "cut off"),
        ("a.ply", ply("binary_big_endian")[:-9], "cut off"),
        ("a.igs", iges("6,1HM")[:-200], "cut off"),
        ("a.dxf", "x", "as STEP or STL"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(name, data, message, tmp_path):
    with pytest.raises(InputError, match=message):
        built(saved(tmp_path, name, data))
