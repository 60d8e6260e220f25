"""Hydrostatic and sounding tables, as booklets print them. Values follow from the units' definitions."""

import pytest

import sheerleg
from sheerleg import InputError
from sheerleg._input.text import recording

FT, LT, BARREL, GALLON = 0.3048, 1.0160469088, 0.158987294928, 0.003785411784
ROWS = [
    {"draft": 4, "displacement": 8000, "lcb": 52, "lcf": 49, "tpc": 20, "mct": 170, "km": 10},
    {"draft": 5, "displacement": 10000, "lcb": 51, "lcf": 48, "tpc": 21, "mct": 180, "km": 9},
]
HEAD, BODY = "Draft,Displacement,LCB,LCF,TPC,MCT,KM\n", "4,8000,52,49,20,170,10\n5,10000,51,48,21,180,9\n"
MID, MID_AFT = (BODY.replace("52,49", a).replace("51,48", b) for a, b in (("2,-1", "1,-2"), ("-2,1", "-1,2")))


def read(tmp_path, table, text, **keys):
    (path := tmp_path / "table.csv").write_text(text)
    with recording() as found:
        rows = table(table=str(path), **keys).row
    return [row.model_dump(exclude_none=True) for row in rows], "\n".join(found.notes)


def booklet(tmp_path, text, **keys):
    return read(tmp_path, sheerleg.Booklet, text, **{"length": 100, "breadth": 20, "depth": 10} | keys)


def check(found, rows, told):
    assert found[0] == [pytest.approx(row) for row in rows]
    assert told in found[1] if told else not found[1]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (HEAD + BODY, ""),
        ("Draught (m),DISP (MT),LCB from AP (m),LCF from AP (m),TPC (MT/cm),MTC (MT-m/cm),KMT (m)\n" + BODY, ""),
        ("T [m],Δ [t],XB [m],XF [m],TPcm [t],MCT 1cm [t.m],TKM [m]\n" + BODY, ""),
        ("DRAFT,DISPL.,L.C.B.,L.C.F.,T.P.C.,M.C.T.C.,K.M.T.\nM,TONNES,M,M,T/CM,T-M/CM,M\n" + BODY, ""),
        ("Moulded,Displ.,From AP,,,MCT,KM\ndraft,SW,LCB,LCF,TPC,1 cm,(T)\nm,t,m,m,t/cm,tm/cm,m\n" + BODY, ""),
        ("흘수,배수량,LCB,LCF,TPC,MTC,KMT\n" + BODY, ""),
        ("Draft (m),Displ (tons),LCB,LCF,TPC,MCT (mt/cm),KM\n" + BODY, "taken for tonnes"),
        (HEAD + "1,2,3,4,5,6,7\n" + BODY, "numbers of the columns"),
        (HEAD + "".join(BODY.splitlines(True)[::-1]), ""),
        (HEAD + "0,0,0,0,0,0,0\n" + BODY, "displaces nothing"),
        ("MV Ada\n" + HEAD + BODY.replace("\n", "\nPage 1 of 2\nMV Ada\n" + HEAD, 1) + BODY[:23], ""),
        ((HEAD + BODY).replace(",", "   "), ""),
        ((HEAD + BODY).replace(",", " "), ""),
        ("Hydrostatics\nDraft,m,4,5\nDisplacement,t,8000,10000\nLCB,m,52,51\nLCF,m,49,48\nTPC,t/cm,20,21\n"
         "MCT,tm/cm,170,180\nKM,m,10,9\n", ""),
        (HEAD[:-1] + "," + HEAD + BODY.replace("\n", ",", 1), ""),
        ("Draft Amidships m,Draft at LCF m,Displacement t,LCB from zero pt. (+ve fwd) m,LCF from zero pt. (+ve fwd) m,"
         "Immersion (TPc) tonne/cm,MTc tonne.m,KMt m\n" + "".join(f"{one[0]},{one}\n" for one in BODY.split()),
         "not used"),
        ("LCB from AP; LCF from midships (+ aft)\n" + HEAD + BODY.replace("49", "1").replace("48", "2"), "converted"),
        (HEAD.replace("LCB,LCF", "LCB (m)*,LCF (m)*") + MID + "* measured from midships, + forward\n", "converted"),
        (HEAD + MID, "from midships, positive forward, which is a guess"),
        (HEAD.replace("LCB,LCF", "LCB aft of midships,LCF aft of midships") + MID_AFT, "positive aft, and converted"),
        (HEAD.replace("LCB,LCF", "LCB (+aft),LCF") + MID_AFT, "positive aft"),
        ("LCB and LCF are from midships; (-) forward. Trim by the stern is negative\n" + HEAD + MID_AFT,
         "positive aft"),
        (HEAD + MID_AFT + "Note: LCB and LCF positive aft of amidships\n", "positive aft"),
        (HEAD + BODY.replace("52,49", "2.0F,1.0A").replace("51,48", "1.0f,2.0a"), "by its letters"),
        (HEAD.replace("LCB,LCF", "LCB from FP,LCF from FP") + "4,8000,48,51,20,170,10\n5,10000,49,52,21,180,9\n",
         "aft"),
        ("Draft ext,Draft mld,Displ FW,Displ SW,Deadweight,LCB,LCF,TPC,MCT,KM\n"
         "4.02,4,7805,8000,5000,52,49,20,170,10\n5.02,5,9756,10000,7000,51,48,21,180,9\n", "moulded draft"),
        ("Draft,Displacement,,LCB,LCF,TPC,MCT,KM\n,FW,SW\n"
         "4,7805,8000,52,49,20,170,10\n5,9756,10000,51,48,21,180,9\n", "not used: 'Displacement FW'"),
        ("Trim = -1.0 m\n" + HEAD + MID + "Trim = 0.0 m\n" + HEAD + BODY + "Trim: 1 m\n" + MID, "not on an even keel"),
        ("Trim," + HEAD + "1,4,8100,50,49,20,170,10\n" + "".join(f"0,{one}\n" for one in BODY.split()), "even keel"),
    ],
)  # fmt: skip
def test_a_hydrostatic_table(text, told, tmp_path):
    check(booklet(tmp_path, text), ROWS, told)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("Draft (ft),Displ (LT),LCF (ft),TPI,MT1,KM (ft)\n12.5,8000,160,50,1400,30\n", ""),
        ("Draft (ft),Displ (tons),LCF (ft),TPI (tons/in),MTI (ft-tons/in),KM (ft)\n12.5,8000,160,50,1400,30\n",
         "long tons"),
        ('Draft,Displacement,LCF,TPI,MT1",KM\n12\'-6",8000,160,50,1400,30\n', "read in LT"),
        ("Draft,Disp,LCF,TPI,MT1,KM\nft-in,L.T.,ft,LT/in,ft-LT/in,ft\n12-6,8000,160,50,1400,30\n", ""),
        ("Draft,,Disp,LCF,TPI,MT1,KM\nft,in,long tons,ft,LT,ft-LT,ft\n12,6,8000,160,50,1400,30\n", ""),
        ("Draft,Displacement,LCF,TPI,MTI,KM\n12.5,8000,160,50,1400,30\n", "read in ft"),
        ("All lengths in feet and weights in long tons\nDraft,Weight,LCF,TPI,MCT,KM\n12.5,8000,160,50,1400,30\n",
         "note"),
        ("Draft (ft),12.5\nDispl (LT),8000\nLCF (ft),160\nTPI,50\nMT1,1400\nKM (ft),30\n", ""),
    ],
)  # fmt: skip
def test_one_row_in_feet_and_long_tons(text, told, tmp_path):
    row = {"draft": 12.5 * FT, "displacement": 8000 * LT, "lcf": 160 * FT, "km": 30 * FT}
    check(booklet(tmp_path, text), [row | {"tpc": 50 * LT / 2.54, "mct": 1400 * LT * FT / 2.54}], told)


def test_the_case_gives_the_origin_and_what_the_table_does_not_say(tmp_path):
    amidships = [row | {"lcb": row["lcb"] - 50, "lcf": row["lcf"] - 50} for row in ROWS]
    check(booklet(tmp_path, HEAD + MID, origin="midships"), amidships, "")
    check(booklet(tmp_path, HEAD + BODY, origin="midships"), amidships, "from the aft perpendicular")
    check(booklet(tmp_path, HEAD + MID_AFT, x_from="Midships", x_positive="aft"), ROWS, "")
    check(booklet(tmp_path, HEAD.replace("Displacement", "Displ FW") + BODY, density=1), ROWS, "")
    check(booklet(tmp_path, HEAD.replace("Draft", "Tg") + BODY, columns={"draft": "Tg"}), ROWS, "")
    check(booklet(tmp_path, "Draft,Displacement (m³),KB\n4,800,\n"), [{"draft": 4, "volume": 800}], "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD.replace("Displacement", "Displ FW") + BODY, "set density = 1 "),
        ("Water density 1.000 t/m3\n" + HEAD + BODY, "set density = 1 "),
        ("Trim 0.5 m by the stern\n" + HEAD + BODY, "for a trim of 0.5"),
        (HEAD + BODY + MID, "give one table, for an even keel"),
        (HEAD + BODY.replace("10000", "1000"), "line 3, Displacement: less than in line 2"),
        (HEAD.replace("LCB", "LCB from AP") + MID, "far from midships"),
        (HEAD.replace("LCB", "LCB from frame 60") + MID, "set `x_from`"),
        ("Draft,Deadweight,TPC\n4,5000,20\n", "no column for displacement"),
        ("Draft,Displacement\n400,8000\n", "has no unit"),
    ],
)
def test_a_hydrostatic_table_is_refused_with_its_cause(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        booklet(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "full", "told"),
    [
        ("Sounding (cm),Volume (m3)\n0,0\n150,90\n", {"sounding": 1.5, "volume": 90}, ""),
        ("All soundings are in cm\nSounding,Capacity cu.m\n0,0\n150,90\n", {"sounding": 1.5, "volume": 90}, "note"),
        ("Ullage [m],Vol [L]\n0.5,900\n2,0\n", {"ullage": 0.5, "volume": 0.9}, ""),
        ("Sounding,Barrels\n0'-0\",0\n5'-3 1/2\",90\n", {"sounding": 63.5 * 0.0254, "volume": 90 * BARREL}, ""),
        ("Sounding (in),Volume (gal)\n0,0\n10,90\n", {"sounding": 0.254, "volume": 90 * GALLON}, "US gallons"),
        ("Sounding (ft),Volume (ft³),I (ft⁴)\n0,0,0\n1,9,5\n", {"sounding": FT,
         "volume": 9 * FT**3, "inertia": 5 * FT**4}, ""),
        ("Sounding,Volume,FSM\nm,m3,m4\n0,0,0\n2,90,400\n", {"sounding": 2, "volume": 90, "inertia": 400}, ""),
        ("Sound,Vol,Fill %,LCG,TCG,VCG,FSM (t-m)\n0,0,0,0,0,0,0\n2,90,100,20,3.5 S,1,410\n",
         {"sounding": 2, "volume": 90, "lcg": 20, "tcg": -3.5, "vcg": 1, "fsm": 410}, "not used: 'Fill %'"),
        ("Sounding (m),Trim -1m,Even keel,Trim 1m\n0,1,0,0\n2,95,90,85\n", {"sounding": 2, "volume": 90}, "not used"),
        ("Sounding,Volume (L) at trim (m)\ncm,-1,0,1\n0,1,0,0\n20,95,90,85\n", {"sounding": 0.2, "volume": 0.09},
         "not used"),
        ("Sounding,Vol trim 1 m,Vol trim 0 m\n0,0,0\n2,85,90\n", {"sounding": 2, "volume": 90}, "not used"),
        ("Sounding,Volume,,Sounding,Volume\n0,0,,2,90\n1,40,,,\n", {"sounding": 2, "volume": 90}, ""),
    ],
)  # fmt: skip
def test_a_sounding_table(text, full, told, tmp_path):
    rows, notes = read(tmp_path, sheerleg.Soundings, text)
    assert rows[0]["volume"] == 0
    check((rows[-1:], notes), [full], told)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Sounding (m),Trim -1m,Trim 1m\n0,1,0\n2,95,85\n", "no column is for an even keel"),
        ("Sounding,Volume\n0,0\n150,90\n", 'units = { sounding = "cm" }'),
        ("Sounding (ft),Volume\n0,0\n5,90\n", "has no unit in a table in feet"),
        ("Sounding (ft-in),Volume (bbl)\n0,0\n5.06,90\n", "feet, or feet and inches"),
        ("Sounding,Volume,LCG from midships\n0,0,1\n2,90,1\n", "set `x_from`"),
    ],
)
def test_a_sounding_table_is_refused_with_its_cause(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, sheerleg.Soundings, text)


def test_a_list_of_tanks_names_their_sounding_tables_which_use_the_hulls_perpendiculars(tmp_path):
    (tmp_path / "db.csv").write_text("Sounding,Volume,LCG aft of midships\n0,0,10\n2,90,10\n")
    (tmp_path / "tanks.csv").write_text("Tank,Soundings,SG,Sounding (cm)\nDB 1,db.csv,1.025,120\n")
    (tank,) = sheerleg.Hydrostatics(hull={"box": [100, 20, 10]}, tank=str(tmp_path / "tanks.csv")).tank
    assert (tank.sounding, tank.soundings.row[1].lcg) == (pytest.approx(1.2), 40)


@pytest.mark.parametrize(
    ("text", "keys", "told"),
    [
        (HEAD + BODY.replace("52,49", "48,51").replace("51,48", "49,52"), {}, True),
        (HEAD + "5,10000,49,52,21,180,9\n", {}, True),
        (HEAD + MID_AFT, {"x_from": "midships"}, True),
        (HEAD + MID_AFT, {"x_positive": "forward"}, False),
        ("Minus sign denotes forward of midships\n" + HEAD + MID_AFT, {}, False),
        ("LCB, LCF from midships, positive aft\n" + HEAD + MID_AFT, {}, False),
        (HEAD + MID, {}, False),
    ],
)
def test_a_table_with_no_stated_sign_is_checked_against_what_ships_are_like(text, keys, told, tmp_path):
    assert ("looks reversed" in booklet(tmp_path, text, **keys)[1]) == told


@pytest.mark.parametrize(("head", "mct"), [('MCT 1"', 100 * LT * FT / 2.54), ("MCT 1 m", 1)])
def test_the_trim_that_a_moment_is_for(head, mct, tmp_path):
    assert booklet(tmp_path, f"Draft (m),Displ (t),{head}\n4,800,100\n")[0][0]["mct"] == pytest.approx(mct)


def test_two_tanks_side_by_side_are_not_one(tmp_path):
    with pytest.raises(InputError, match="different headings"):
        read(tmp_path, sheerleg.Soundings, "DB 1,,DB 2,\nSounding,Volume,Sounding,Volume\n0,0,0.5,9\n1,20,2,40\n")
