"""Loading sheets and lists of tanks and ropes, as people keep them."""

import time

import openpyxl
import pytest

import sheerleg
from sheerleg import InputError
from support import ROOT

FAULTS = ROOT / "tests/faults/tables"
FT, LT = 0.3048, 1.0160469088
HEAD, SHIP, BOX = "Item,Weight,LCG,TCG,VCG\n", "Lightship,1000,30,0,3\n", {"box": [60, 12, 5]}
FUEL, CARGO = "FO 1,60,10,2,1\nFO 2,40,15,-3,1\n", "Hold 1,700,40,0,3\nHold 2,800,25,0,3\n"
ALL_FUEL, ALL_CARGO, DWT, ALL = ",100,12,0,1\n", ",1500,32,0,3\n", ",1600,30.75,0,2.88\n", ",2600,30.46,0,2.92\n"


@pytest.fixture
def read(tmp_path):
    def read(text, key="weight", hull=BOX, **keys):
        if isinstance(path := text, str):
            (path := tmp_path / "table.csv").write_text(text)
        source = {"table": str(path), **keys}
        if key == "rope":
            case = sheerleg.Lift(model="rigid", weight=100, cog=(20, 0, 0), rope=source)
        else:
            case = sheerleg.Hydrostatics(hull=hull, **{key: source})
        return getattr(case, key), "\n".join(case._sources.notes)

    return read


def is_told(told, notes):
    return told in notes if told else not notes


@pytest.mark.parametrize(
    ("name", "mass", "told"),
    [
        ("summary-rows.csv", 2600, "'Deadweight', line 6 'Displacement'"),
        ("group-totals.csv", 2600, "'Total fuel'"),
        ("merged-name.xlsx", 1400, "no name"),
        ("units-above.csv", 3000 * LT, ""),
        ("unit-in-format.xlsx", 0.85, ""),
        ("hash-row.csv", 1300, ""),
        ("stray-quote.csv", 1003, "quote is not closed"),
        ("heading-with-datum.csv", 1000, ""),
        ("no-tcg.csv", 1000, "centreline"),
        ("side-letters.csv", 1100, "from midships"),
        ("feet-and-inches.csv", 1000, "'Weight' is read in t"),
        ("item-and-description.csv", 1100, ""),
        ("kilonewtons.csv", 1000, ""),
        ("strict-workbook.xlsx", 4620.5, ""),
    ],
)
def test_the_sheets_that_were_misread(name, mass, told, read):
    found, notes = read(FAULTS / name)
    assert (sum(one.mass for one in found), is_told(told, notes)) == (pytest.approx(mass), True)


def test_the_other_faults_of_sheets(read):
    assert [one.cog for one in read(FAULTS / "side-letters.csv")[0]] == [(17.5, 3, 3), (32.5, -1, 3)]
    assert read(FAULTS / "feet-and-inches.csv")[0][0].cog == pytest.approx((98.5 * FT, 0, 10.25 * FT))
    assert read(FAULTS / "units-above.csv")[0][0].cog == pytest.approx((98 * FT, 0, 10 * FT))
    assert [one.name for one in read(FAULTS / "item-and-description.csv")[0]] == ["light", "cargo"]
    assert [one.crane_capacity for one in read(FAULTS / "rope-capacity.csv", "rope")[0]] == [750] * 4
    with pytest.raises(InputError, match=r"line 3, Weight.*never calculated"):
        read(FAULTS / "uncalculated-formula.xlsx")


@pytest.mark.parametrize(
    "body",
    [
        f"{SHIP}{FUEL}Bunkers{ALL_FUEL}{CARGO}Payload{ALL_CARGO}Departure{ALL}",
        f"{SHIP}Bunkers{ALL_FUEL}{FUEL}Payload{ALL_CARGO}{CARGO}",
        f"{SHIP}Bunkers{ALL_FUEL}{FUEL}Payload{ALL_CARGO}{CARGO}Total{ALL}",
        f"Ship as loaded{ALL}{SHIP}Zuladung{DWT}Bunkers{ALL_FUEL}{FUEL}Payload{ALL_CARGO}{CARGO}",
        f"{FUEL}{CARGO}Deadweight{DWT}{SHIP}Displacement{ALL}",
        f"{FUEL}{CARGO}{SHIP}Deadweight{DWT}Displacement{ALL}",
        f"{SHIP}{FUEL}{CARGO}Displacement{ALL}DWT{DWT}Total fuel{ALL_FUEL}",
        f"{SHIP}{FUEL}Subtotal{ALL_FUEL}{CARGO}Subtotal{ALL_CARGO}SUMMARY\n"
        f"{SHIP}Fuel{ALL_FUEL}Cargo{ALL_CARGO}Total{ALL}",
        f"{SHIP}{FUEL}{ALL_FUEL}{CARGO}{ALL_CARGO}{ALL}",
        f"{SHIP}Fuel,100,,,\n{FUEL}Cargo,1500,,,\n{CARGO}",
        f"{SHIP}{FUEL}Total fuel,104,12,0,1\n{CARGO}",
        f"{SHIP}{FUEL}{CARGO}Displacement,2700,30,0,3\n",
        f"{SHIP}{FUEL}{CARGO}Total{ALL}GM,1.2\nDraft aft,4.1\n",
        f"{SHIP}TANKS\nTank,Weight,LCG,TCG,VCG\n{FUEL}FO 3,-,20,0,1\nFO 4,0,,,\n{CARGO}",
        f"{SHIP}{FUEL}{CARGO}# old crane,50,10,0,9\n",
        f"{SHIP}{FUEL}{CARGO}Departure,2600,30.46,0,3.1\n",
        f"{SHIP}FO 1,60,10,2,1\n{CARGO}FO 2,40,15,-3,1\nTotal FO{ALL_FUEL}",
        f"{SHIP}Total lightship,1000,30,0,3\n{FUEL}{CARGO}",
    ],
)  # fmt: skip
def test_rows_that_do_not_count_are_left_out_and_told(body, read):
    found, notes = read(HEAD + body)
    assert (sorted(one.mass for one in found), bool(notes)) == ([40, 60, 700, 800, 1000], True)


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ("Pump A,5,10,0,6\nPump B,5,10,0,6\n", ""),
        ("Crew,5,10,0,6\nStores,5,10,0,6\n", ""),
        ("Fuel,400,10,0,1\nCargo,600,40,0,3\n", ""),
        ("DB 3 P,100,20,4,1\nDB 3 S,100,20,-4,1\nDB 3 C,200,20,0,1\n", ""),
        ("Hold 1,100,10,0,3\nHold 3,100,30,0,3\nHold 2,200,20,0,3\n", ""),
        ("Deadweight,1000,35,0,4\n", ""),
        ("Deadweight constant,35,20,0,6\nCargo,500,30,0,4\n", ""),
        ("Wing port,100,20,4,1\nWing stbd,100,20,-4,1\nCentre tank,200,20,0,1\n", "may be a total"),
        ("Fuel,400,30,0,3\nCargo,600,30,0,3\n", "may be a total"),
        ("Fuel,100,10,0,1\nDeparture,1100,20,0,2\n", "may be a total"),
        ("Fuel,300,10,0,1\nTotal stores,20,5,0,6\n", "may be a total"),
        ("Anchor,10,10,0,5\nChain,10,30,0,5\nWinch,20,20,0,5\nTotal,1040\n", ""),
    ],
)
def test_real_weights_are_not_taken_for_summaries(body, told, read):
    found, notes = read(HEAD + SHIP + body)
    assert (len(found), is_told(told, notes)) == (1 + body.count("\n") - ("Total," in body), True)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("Description,Wt. (MT),L.C.G. (m) fwd of A.P.,TCG (m) (+ port),KG (m)\na,100,20,-2,3\n", ""),
        ("Pos,Bezeichnung,Gewicht [t],x [m],y [m],z [m]\n1,a,100,20,-2,3\n2,Summe,100\n", ""),
        ("Compartment,Mass in tonnes,Long. Arm m,Trans. Arm m,Vert. Arm m\na,100,20,-2,3\n", ""),
        (",,Centre of gravity,,\nItem,Weight,Long.,Trans.,Vert.\n,(t),(m),(m),(m)\na,100,20,-2,3\n", ""),
        ("Item,Weight,LCG,Moment,TCG,Moment,VCG,Moment\na,100,20,2000,-2,-200,3,300\n", ""),
        ("Item,Weight,LCG,L.Mom,TCG,VCG\na,100,20,2500,-2,3\n", "is not the mass times 'LCG'"),
        ("Item,Weight,Long. moment (t-m),Trans. moment (t-m),Vert. moment (t-m)\na,100,2000,-200,300\n", ""),
        ("Item,Weight,Unit,LCG,TCG,VCG\na,100000,kg,20,-2,3\n", ""),
        ("Item,Qty,Unit weight,LCG,TCG,VCG\na,4,25,20,-2,3\n", ""),
        ("Item,Qty,Unit weight,Total weight,LCG,TCG,VCG\na,4,25,100,20,-2,3\n", "not used"),
        ("Weights in kg; distances in mm\n" + HEAD + "a,100000,20000,-2000,3000\n", "a note gives the unit"),
        ("Loading in Rotterdam (departure)\nDraft at AP 4.2 m; trim positive aft\n" + HEAD + "a,100,20,-2,3\n", ""),
        ("Item,Weight (t),LCG (m),TCG (m),VCG (m)\n,-,m,m,m\na,100,20,2-,3\n", ""),
        (",Weight,LCG,TCG,VCG\na,100,20,(2),3\n", ""),
        ("Item,Weight,LCG (m aft of midships),TCG (+ stbd),VCG\na,100,10,2,3\n", "converted"),
        ("Item,Weight,LCG from MS (+F/-A),TCG (P-/S+),VCG\na,100,-10,2,3\n", "converted"),
        ("Item,Weight,LCG - fwd of AP,TCG off CL (port +ve),VCG abv BL\na,100,20,-2,3\n", ""),
        ("Item,Weight,LCG from FP,TCG,VCG\na,100,40,-2,3\n", "positive aft"),
        ("Item,Weight,LCG ⊗,TCG,VCG\na,100,-10,-2,3\n", "which is a guess"),
        ("Item,Weight,LCG,TCG,VCG\n,t,aft of FP,+ stbd,m\na,100,40,2,3\n", "converted"),
        ("LCG from midships, +ve aft. TCG +ve to starboard\n" + HEAD + "a,100,10,2,3\n", "converted"),
        ("Item,Weight,LCG,F/A,TCG,P/S,VCG\na,100,10,A,2,S,3\n", "by its letters"),
        ("Item,Side,Weight,LCG,TCG,VCG\na,Stbd,100,20,2,3\n", "by its letters"),
        (HEAD + "a,100,10.000a,2.000s,3\n", "by its letters"),
        (HEAD + "a,100,10 m aft,S 2,3\n", "by its letters"),
        (HEAD + "WBT 1 (P),100,20,-2,3\n", 'y_positive = "starboard"'),
        ("Item,Estimated weight (t),LCG,TCG,VCG\na,100,20,-2,3\n", "is taken for mass"),
        ("Item,Weight,LCG,TCG,VCG,\na,100,20,-2,3,55\n", "not used: number 6"),
        ("Weight unit:,kg\nLength unit:,cm\n" + HEAD + "a,100000,2000,-200,300\n", "a note gives the unit"),
        ("(kg, cm)\n" + HEAD + "a,100000,2000,-200,300\n", "a note gives the unit"),
        ("Item,Weight,MID.G,TCG,KG\na,100,10,-2,3\n", "positive aft, which is a guess"),
        ("Item,Weight,x,y,z,Free surface,Include\na,100,20,-2,3,no,yes\nb,5,1,1,1,no,no\n", "says no"),
        (SHIP + HEAD + "a,100,20,-2,3\n", "above the header"),
        ("Item      Weight (t)   LCG   TCG   VCG\n----------\ndeck cargo  100   20   -2   3\n", ""),
        ("| Item | Weight | LCG | TCG | VCG |\n|---|---|---|---|---|\n| a | 100 | 20 | -2 | 3 |\n", ""),
    ],
)  # fmt: skip
def test_one_weight_in_many_forms(text, told, read):
    (one,), notes = read(text)
    assert ((one.mass, *one.cog), is_told(told, notes)) == (pytest.approx((100, 20, -2, 3)), True), notes


def test_the_case_settles_what_the_table_does_not(read):
    keys = {"columns": {"mass": "Last", "x": "Arm", "z": "Up (cm)"}, "units": {"mass": "kg"}}
    keys |= {"x_from": "25 m", "x_positive": "aft", "y_positive": "starboard", "z_from": 1}
    (one,), notes = read("Item,Last,Arm,TCG,Up (cm)\na,500,5,2,200\n", **keys)
    assert ((one.mass, *one.cog), notes) == (pytest.approx((0.5, 20, -2, 3)), "")
    moved = BOX | {"offset": [-30, 0, -2]}
    assert read(FAULTS / "heading-with-datum.csv", hull=moved)[0][0].cog == (0, 0, 1)
    assert "taken to be at x = 0" in read(FAULTS / "heading-with-datum.csv", hull={"file": "hull.stl"})[1]
    with pytest.raises(InputError, match="from midships, and the case does not say where that is; set `x_from`"):
        read(FAULTS / "side-letters.csv", hull={"file": "hull.stl"})


@pytest.mark.parametrize(
    ("head", "cells", "fsm"),
    [
        ("FSM", "250", 250),
        ("Free surface moment (t.m)", "250", 250),
        ("F.S.M. (ft-LT)", "250", 250 * FT * LT),
        ("FS Mom (kNm)", "980.665", 100),
        ("FSM (m4),SG", "200,0.9", 180),
        ("Inertia,Density", "200,0.9", 180),
        ("Max FSM,FSM", "900,250", 250),
    ],
)
def test_free_surface_moments(head, cells, fsm, read):
    found, _ = read(f"{HEAD[:-1]},{head}\n{SHIP}FO,50,10,0,1,{cells}\n")
    assert [one.fsm or 0 for one in found] == pytest.approx([0, fsm])


def test_a_free_surface_on_a_row_of_its_own_counts(read):
    found, _ = read(f"{HEAD[:-1]},FSM\n{SHIP}Slack tanks,,,,,300\n")
    assert [(one.mass, one.fsm) for one in found] == [(1000, None), (0, 300)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Item,Last,Arm,TCG,VCG\na,1,2,3,4\n",
         r"(?s)'TCG' is y.*not known: 'Last', 'Arm'.*no column for mass, x.*columns ="),
        (f"{HEAD[:-1]},FSM (m4)\na,1,2,3,4,5\n", "add a column SG"),
        (HEAD + "a,1,2,3 P,4\nb,1,2,3,4\n", "line 3, TCG: others have a letter"),
        (HEAD + ",stone,m,m,m\na,1,2,3,4\n", "stone"),
        (HEAD.replace("Weight", "Weight (tons)") + SHIP, "ambiguous"),
        (HEAD.replace("VCG", "VCG above deck") + SHIP, "set `z_from`"),
        (HEAD.replace("LCG", "LCG fwd of Fr. 20 (m)") + SHIP, "set `x_from`"),
        (HEAD + SHIP + "Item,Weight (kg),LCG,TCG,VCG\npump,500,1,0,1\n", "a second header differs"),
        (HEAD + SHIP + "Item,Weight,VCG,TCG,LCG\npump,5,1,0,20\n", "a second header differs"),
        ("LCG measured from frame 50\n" + HEAD + SHIP, "set `x_from`"),
        (HEAD.replace("LCG", "LCG frame no") + SHIP, "unknown unit 'frame'"),
        (HEAD.replace("Weight", "Weight x 1000 lb") + SHIP, "unit"),
        (HEAD + SHIP + "Cargo,TBD,30,0,3\n", "expected a number"),
        (HEAD + SHIP + "Cargo,500,,,\n", "LCG: missing"),
        ("Item,Weight,LCG,VCG,Weight,LCG,VCG\na,1,2,3,4,5,6\n", "mean the same"),
    ],
)  # fmt: skip
def test_a_sheet_is_refused_with_its_cause(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text)


def test_units_and_sides_in_the_formats_of_cells(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (HEAD.strip().split(","), ["a", 100_000, -10, -2, 300], ["Total", "=SUM(B2:B2)"]):
        book.active.append(row)
    for cell, form in zip(
        book.active[2][1:], ['#,##0," t"', '0.0"F";0.0"A"', "0.00_);(0.00)", r"0\ \c\m"], strict=True
    ):
        cell.number_format = form
    book.save(path := tmp_path / "sheet.xlsx")
    (one,), _ = read(path)
    assert (one.mass, *one.cog) == pytest.approx((100, 20, -2, 3))


def test_a_long_sheet_is_read_in_linear_time_and_a_longer_one_is_refused(read):
    rows = [f"{'Total' if i % 9 == 8 else 'box'} {i},{1 + i % 7},{i % 53},0,{i % 5}\n" for i in range(5000)]
    start = time.process_time()
    read(HEAD + "".join(rows))
    assert time.process_time() - start < 10
    with pytest.raises(InputError, match="more than 100,000 rows"):
        read(HEAD + SHIP * 100_001)


TANK = "Tank,x0,x1,y0,y1,z0,z1,"


@pytest.mark.parametrize(
    ("text", "filling", "told"),
    [
        (TANK + "SG,% full\nA,10,20,-4,-1,0,2,1.025,50\nTotal,10,20,-4,-1,0,2,1.025,50\n", {"fill": 0.5}, ""),
        (TANK + "Density,Fill\nA,10,20,-4,-1,0,2,1025,50\n", {"fill": 0.5}, "is read in kg/m^3"),
        (TANK + "S.G.,Sounding (cm),Weight\nA,10,20,-4,-1,0,2,1.025,100,30.75\nBallast,,,,,,,,,30.75\n",
         {"mass": 30.75}, "filling"),
        (TANK + "SG,Volume (m3)\nA,10,20,-4,-1,0,2,1.025,20\n", {"mass": 20.5}, "capacity"),
        ("Tank,Aft,Fwd,y min,y max,Bottom,Top,SG,Soundings\nA,10,20,1 S,4 S,0,2,1.025,1.5\n", {"sounding": 1.5},
         "letters"),
        ("x from midships, positive aft\n" + TANK + "SG,Fill\nA,10,20,-4,-1,0,2,1.025,1\n", {"fill": 1}, "converted"),
    ],
)  # fmt: skip
def test_a_list_of_tanks(text, filling, told, read):
    (one,), notes = read(text, "tank")
    assert (one.box, one.density, is_told(told, notes)) == ((10, 20, -4, -1, 0, 2), pytest.approx(1.025), True), notes
    assert one.model_dump(include={"fill", "sounding", "mass"}, exclude_none=True) == pytest.approx(filling)


@pytest.mark.parametrize(
    ("head", "cells", "keys", "told"),
    [
        ("Sling,x,y,z,Sling WLL (kN)", "980.665", {"capacity": 100}, ""),
        ("No.,Padeye X,Padeye Y,Padeye Z,SWL (Te),MBL", "100,500 t", {"capacity": 100}, "not used: 'MBL'"),
        ("Rope,x,y,z,Crane,Crane SWL", "Taklift,400", {"crane": "Taklift", "crane_capacity": 400}, ""),
        ("Crane,x,y,z,Max load", "750 t", {"capacity": None}, "not used: 'Max load'"),
    ],
)
def test_a_list_of_ropes(head, cells, keys, told, read):
    found, notes = read(f"{head}\n1,10,0,5,{cells}\n2,30,0,5,{cells}\n", "rope")
    assert ([one.name for one in found], found[1].lug, is_told(told, notes)) == (["1", "2"], (30, 0, 5), True), notes
    assert found[0].model_dump(include=set(keys)) == pytest.approx(keys)


@pytest.mark.parametrize(
    "draft", ["12 ft 6 in", "12' 6\"", "12'-6\"", "12\u20326\u2033", "12' 5 2/2\"", '150"', "12.5'"]
)
def test_a_draft_in_feet_and_inches(draft):
    assert sheerleg.Hydrostatics(hull=BOX, draft=draft).draft == pytest.approx(3.81)


def test_readings_of_ropes_that_are_named_like_units_with_a_row_of_totals(tmp_path):
    (path := tmp_path / "cells.csv").write_text("No,N,S\n1,80,20\nTotal,80,20\n")
    (reading,) = sheerleg.LoadCells(error=2, reading=str(path)).reading
    assert reading.tensions == {"N": 80, "S": 20}


@pytest.mark.parametrize(
    ("line", "cells", "told"),
    [
        ("Positive TCG is to starboard", "100,20,2,3", "converted"),
        ("Negative TCG is to port", "100,20,2,3", "converted"),
        ("Y axis points to starboard", "100,20,2,3", "converted"),
        ("Zero point is amidships", "100,-10,-2,3", "from midships"),
        ("LCG: minus sign denotes forward of midships", "100,10,-2,3", "positive aft"),
        ("Sign convention: aft of midships (+) forward (-); starboard (+) port (-)", "100,10,2,3", "positive aft"),
        ("LCG from AP; LCF from midships positive aft", "100,20,-2,3", ""),
        ("A minus sign denotes forward of midships", "100,10,-2,3", "positive aft"),
        ("KG above baseline", "100,20,-2,3", ""),
        ("Origin at stern", "100,20,-2,3", "names a side or a datum"),
        ("Units: kg/cm", "100000,2000,-200,300", "gives the unit"),
        ("Containers are 40 ft; lashing weights in kg are on sheet 2", "100,20,-2,3", "names a unit"),
        ("Levers as per midship section", "100,20,-2,3", "names a side or a datum"),
        ("Right hand = starboard", "100,20,-2,3", "names a side or a datum"),
        ("Heights above main deck", "100,20,-2,3", "names a side or a datum"),
        ("Port of Busan; 20 ft boxes; draft fwd 4.1 m", "100,20,-2,3", ""),
    ],
)
def test_a_line_of_text_is_used_or_told(line, cells, told, read):
    (one,), notes = read(f"{line}\n{HEAD}a,{cells}\n")
    assert ((one.mass, *one.cog), is_told(told, notes)) == (pytest.approx((100, 20, -2, 3)), True), notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD}{SHIP}{FUEL}{CARGO}Loaded ship,2602,30.46,0,2.92\n", "all the other rows"),
        (f"{HEAD}As sailed,2550,30,0,3\n{SHIP}{FUEL}{CARGO}", "all the other rows"),
        (f"{HEAD}{SHIP}{FUEL}Total,1100\nArrival\n{SHIP}FO 1,6,10,2,1\nTotal,1006\n", "lightship again"),
        (f"{HEAD}{SHIP}{FUEL}Light ship,1000,30,0,3\n", "lightship again"),
        (f"{HEAD}{SHIP}Bunkers{ALL_FUEL}HFO 1{ALL_FUEL}Cargo{ALL_CARGO}Hold 1{ALL_CARGO}", "group of one row"),
        (f"{HEAD}{SHIP}Crane,-50,10,0,9\n", "cannot deduct"),
        (f"{HEAD}{SHIP}Weights to deduct\nCrane,50,10,0,9\n", "cannot deduct"),
        (f"{HEAD}{SHIP}Gear (weights in kg)\nPump,800,10,0,9\n", "a unit for some rows"),
        (f"Cargo weights in kg\n{HEAD}{SHIP}", "does not settle it"),
        (f"{HEAD}{SHIP}Cargo (LCG from midships)\n{CARGO}", "some rows alone"),
        (f"Units: English\n{HEAD}{SHIP}", "does not settle it"),
        (f"Starboard levers carry a positive sign\n{HEAD}{FUEL}", "set `y_positive`"),
        (HEAD.replace("LCG", "LCG (+ aft)") + SHIP, "set `x_from`"),
        (HEAD.replace("LCG", "LCG (Fr.)") + SHIP, "unknown unit 'Fr'"),
        (HEAD.replace("Weight", "Weight (x10 t)") + SHIP, "a factor"),
        ("Item,Weight,LCG,TCG port,TCG stbd,VCG\na,1,2,3,,4\nb,1,2,,3,4\n", "make them one column"),
        (f"{HEAD[:-1]},FSM\n{SHIP}FO,50,10,0,1,80\nFree surface,,,,,95\n", "may be a total"),
    ],
)
def test_what_could_be_grossly_wrong_is_refused(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("body", "mass", "told"),
    [
        (f"{SHIP}Fore hold,500,40,0,4\nAft hold,500,20,0,4\nMain hold,1000,30,0,4\n", 3000, ""),
        ("Pontoon,1000,30,0,3\nBallast fwd,500,50,0,3\nBallast aft,500,10,0,3\n", 2000, "may be a total"),
        (f"{SHIP}Total containers 20ft,500,30,0,9\nTotal containers 40ft,500,30,0,9\n", 2000, "may be a total"),
        (f"{SHIP}Fuel,100,10,0,3\nCoils,1100,28,0,3\nTotal,2200\n", 2200, ""),
        (f"{SHIP}FO P,50,10,4,1\nFO S,50,10,-4,1\nFuel oil,100,10,0,1\n", 1100, "the sum of other rows"),
        (f"{SHIP}{FUEL}Brennstoff,102,12,0,1\n", 1202, "may be a total"),
        (f"{SHIP}Deck cargo (discharged),300,10,0,9\n", 1300, "says 'discharged'"),
    ],
)
def test_rows_that_are_close_to_a_sum(body, mass, told, read):
    found, notes = read(HEAD + body)
    assert (sum(one.mass for one in found), is_told(told, notes)) == (mass, True), notes


@pytest.mark.parametrize(
    ("head", "row"),
    [("FSM", "Free surface correction,,,,0.03,80"), ("FSM", ",,,,,80"), ("Max FSM", "WB 1,0,50,0,1,900")],
)
def test_a_free_surface_counts_once(head, row, read):
    found, notes = read(f"{HEAD[:-1]},{head}\n{SHIP}FO,50,10,0,1,80\n{row}\n")
    assert (sum(one.fsm or 0 for one in found), "left out" in notes) == (80, True)


def test_a_merged_centre_or_a_ditto_is_repeated(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (HEAD.strip().split(","), ["F1", 100, 20, 2, 1], ["F2", 100, "do."]):
        book.active.append(row)
    for cells in ("D2:D3", "E2:E3"):
        book.active.merge_cells(cells)
    book.save(path := tmp_path / "sheet.xlsx")
    assert [one.cog for one in read(path)[0]] == [(20, 2, 1)] * 2


def test_a_fill_or_a_capacity_of_doubtful_unit_is_refused(read):
    with pytest.raises(InputError, match="may be a share"):
        read(text := TANK + "SG,% full\nA,10,20,-4,-1,0,2,1.025,0.98\n", "tank")
    assert read(text, "tank", units={"fill": "%"})[0][0].fill == pytest.approx(0.0098)
    with pytest.raises(InputError, match="'SWL' has no unit, beside"):
        read("Rope,x,y,z,MBL (kN),SWL\nA,10,0,5,9000,1961\n", "rope")


@pytest.mark.parametrize(
    "text",
    [
        "No,Trim,A,B,Heel\nZero,0,0.1,0.2,0\n1,0,80,20,-2\nAverage,0,80,20,-2\n",
        "Trim,A,B,Unit,Heel (+ port)\n0,784.532,196.133,kN,2\n",
        "Trim,A,B,Heel\n0,80,20,2 P\n",
        "Heel is positive to port\nTrim,A,B,Heel\n0,80,20,2\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*not a reading")
def test_one_reading_in_many_forms(text, tmp_path):
    (path := tmp_path / "cells.csv").write_text(text)
    (reading,) = sheerleg.LoadCells(error=2, reading=str(path)).reading
    assert (reading.tensions, reading.heel) == (pytest.approx({"A": 80, "B": 20}), -2)
