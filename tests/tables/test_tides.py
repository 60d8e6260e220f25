"""Tide tables in the styles of several hydrographic offices. The numbers are made up."""

import pytest

import sheerleg
from sheerleg import InputError
from support import ROOT

BLOCKS = "Time,Height,Time,Height\n05:00,1,05:50,1\n11:00,4,11:50,4\n"
HOURLY = "Time,Height\n2026-12-21 22:00,1\n2026-12-21 23:00,2\n2026-12-22 00:00,4\n"


@pytest.fixture
def read(tmp_path):
    barge = sheerleg.example("barge-aground").model_dump(exclude_none=True)

    def read(text, **keys):
        if isinstance(path := text, str):
            (path := tmp_path / "tide.csv").write_text(text)
        case = sheerleg.Grounding(**barge | {"tide": {"table": str(path), **keys}})
        return pytest.approx(case.tide.time, abs=1e-3), pytest.approx(case.tide.level), "\n".join(case._sources.notes)

    return read


@pytest.mark.parametrize(
    ("name", "hours", "told"),
    [
        ("lost-zeros.xlsx", [17.833, 24.083, 30.333, 36.5], ""),
        ("february.csv", [15, 21.2, 27.5], "28 days"),
        ("summer-time.csv", [0, 1, 2], ""),
        ("decimal-hours.csv", [10.25, 10.5, 11], ""),
        ("am-pm-column.csv", [11, 12, 13, 14], ""),
        ("year-first.csv", [22, 28], "year first"),
        ("day-and-date.csv", [3.2, 9.5], ""),
        ("filled-past-midnight.xlsx", [22, 23, 24, 25], ""),
        ("prediction.csv", [0, 1], "often in feet"),
    ],
)
def test_the_tables_that_were_misread(name, hours, told, read):
    found, _, notes = read(ROOT / f"tests/faults/tables/tide-{name}", survey_level=1)
    assert (found, told in notes if told else not notes) == (hours, True)


@pytest.mark.parametrize(
    "text",
    [
        "Units: Feet and Centimeters\nDatum: MLLW\n\nDate \t\tDay\tTime\tPred(Ft)\tPred(cm)\tHigh/Low\n"
        "2026/12/21\tMon\t05:30 PM\t13.1233596\t\t400\t\t\tH\n2026/12/22\tTue\t12:06 AM\t3.2808399\t\t100\t\t\tL\n"
        "2026/12/22\tTue\t06:15 AM\t16.4041995\t\t500\t\t\tH\n",
        '"Date","Time (LST/LDT)","Predicted (m)","Preliminary (m)","Verified (m)"\n'
        "2026/12/21,17:30,4,-,4.1\n2026/12/22,00:06,1,-,1.1\n2026/12/22,06:15,5,-,-\n",
        "Date Time, Water Level, Sigma\n2026-12-21 17:30,4,0.1\n2026-12-21 18:00,,\n2026-12-22 00:06,1,0\n"
        "2026-12-22 06:15,5,0\n",
        "DOVER\nTime zone UT(GMT)\nDate,Time,m\n21 M,1730,4\n22 TU,0006,1\n,0615,5\n",
        "Date,Time (UTC),Height above CD (m)\n21/12/2026,1730,4\n22/12/2026,6,1\n,615,5\n",
        "Time,Height\n1730,4\n6,1\n615,5\n",
        "Time,Height\nMonday 21st December 2026\n17:30,4 m\nTuesday 22nd December 2026\n00:06,1 m\n06:15,5 m\n",
        "Date,High water,,Low water,\n,Time,Height,Time,Height\n21 Dec,17:30,4,,\n22 Dec,06:15,5,00:06,1\n",
        "Date,HW time,HW height,LW time,LW height\n21 Dec,17:30,4,,\n22 Dec,06:15,5,00:06,1\n",
        "Date;Marée;Heure;Hauteur;Coefficient\nLundi 21 décembre 2026;PM;17h30;4,00m;85\n"
        "Mardi 22 décembre 2026;BM;00h06;1,00m;\n;PM;06h15;5,00m;88\n",
        "# Station : BREST\n# Unité : m\n# Date;Valeur;Source\n21/12/2026 17:30:00;4;1\n"
        "22/12/2026 00:06:00;1;1\n22/12/2026 06:15:00;5;1\n",
        "Date,Time,m,Time,m\nMon 21 Dec,1730,4,,\nTue 22 Dec,0006,1,0615,5\n",
        "Date & Time (AEDT),Sea level (m)\n21-Dec-2026 17:30,4\n22-Dec-2026 00:06,1\n22-Dec-2026 06:15,5\n",
        "관측시간,예측조위(cm),실측조위(cm)\n2026-12-21 17:30,400,410\n2026-12-22 00:06,100,90\n"
        "2026-12-22 06:15,500,505\n",
        "날짜,시각,조위(cm)\n12월 21일 (월),17:30,400\n12월 22일 (화),00:06,100\n,06:15,500\n",
        "Year,Month,Day,Hour,Minute,Level\n2026,12,31,17,30,4\n2027,1,1,0,6,1\n2027,1,1,6,15,5\n",
        "Date,Time,Height\n31 Dec,5:30 pm,4\n1 Jan,12:06 am,1\n1 Jan,6:15 am,5\n",
        "Tides 2028\nDate,Time,Height\nFeb 28,17:30,4\nFeb 29,00:06,1\nFeb 29,06:15,5\n",
        "Day,Time,Height\nMon,17.30,4\nTue,00:06,1\nTue,06.15,5\n",
        "Date,Time,Height\n46377,17.30,4\n46378,00.06,1\n46378,06.15,5\n",
        "Date,Time,Height\n20261221,17.5,4\n20261222,0.1,1\n20261222,6.25,5\n".replace("Time", "Hours"),
        "Time,Height\n2026-12-22 06:15,5\n2026-12-22 00:06,1\n2026-12-21 17:30,4\n",
        "Date,Time,Zone,Height\n2026-10-31,17:30,EDT,4\n2026-11-01,00:06,EDT,1\n2026-11-01,05:15,EST,5\n",
        "Time,Height\n211730Z,4\n220006Z,1\n220615Z,5\n",
        "Time,Height\n1730Z,4\n0006Z,1\n0615Z,5\n",
        "Time (hh.mm),Height\n17.3,4\n0.06,1\n6.15,5\n",
        "Date,Time,Tide,Height\nDec 21,5:30p,High,4\nDec 22,12:06a,Low,1\nDec 22,6:15a,High,5\n",
        "Time,Height\nMon Dec 21 17:30:00 2026,4\n22 DEC 0006,1\n6:15 22 Dec 2026,5\n",
        "Time,17:30,00:06,06:15\nHeight (m),4,1,5\n",
    ],
)  # fmt: skip
def test_three_tides_in_many_styles(text, read):
    assert read(text)[:2] == ([17.5, 24.1, 30.25], [4, 1, 5])


def test_a_time_that_looks_like_a_year(read):
    for gap in (",", " "):
        assert read(f"Date{gap}Time,Height\n21 Dec{gap}2030,1\n21 Dec{gap}2130,2\n")[0] == [20.5, 21.5]


def test_summer_time_on_a_local_clock(read):
    spring, autumn = (
        "Time,Height\n" + "".join(f"2026-{day} {hour}:00,1\n" for hour in hours)
        for day, hours in (("03-29", (0, 2, 3, 4)), ("10-25", (0, 1, 1, 2)))
    )
    assert read(spring, zone="Europe/London")[0] == read(autumn, zone="Europe/London")[0].expected == (0, 1, 2, 3)
    assert "an hour is missing" in read(spring)[2]
    with pytest.raises(InputError, match="if the clocks went back, set `zone`"):
        read(autumn)


@pytest.mark.parametrize("moment", ["2026-12-21 23:30", "21 Dec 11:30 PM", "23:30", "2330", 23.5, "1410 min"])
def test_the_time_of_the_survey_gives_its_level(moment, read):
    assert read(HOURLY, survey_time=moment)[1:] == ([-2, -1, 1], "")


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (HOURLY, {"survey_time": "10:00"}, "outside the table"),
        (HOURLY + "2026-12-22 23:00,1\n", {"survey_time": "22:30"}, "give its date too"),
        (HOURLY, {"survey_time": 22, "survey_level": 1}, "not both"),
        ("Time,Height\n11:00,1\n12:00,2\n1:00,3\n", {}, "could be AM or PM"),
        (HOURLY.replace(",2\n", ",-99\n"), {}, "mark for a missing level"),
        (HOURLY, {"zone": "Atlantis"}, "zone: expected a name"),
        (HOURLY.replace(",4", ",400"), {}, 'level = "cm"'),
        ("Time,Height\n10:00 GMT,1\n12:00 XYZ,2\n", {}, "'XYZ' is not known"),
        ("Date,Time,Height\n2026-12-21,10.25,1\n2026-12-21,10.50,2\n", {}, "hours or a time of day"),
        ("5 Jan,,6 Jan,\n" + BLOCKS, {}, "different headings, '5 Jan' and '6 Jan'"),
        ("1,,2,\n" + BLOCKS, {}, "different headings"),
        ("Dover,,Calais,\n" + BLOCKS, {}, "different headings"),
        ("Date,AM,,PM,\n,Time,Height,Time,Height\n5 Jan,5:00,4,5:30,4\n", {}, "24-hour time"),
        (BLOCKS, {}, "no order without dates"),
        ("Date,Time,Height,Date,Time,Height\n5 Jan,5:00,1,6 Jan,5:50,1\n,11:00,4,,11:50,4\n", {}, "has no date"),
        ("Date,Dover,Calais\n2026-12-21,17:30 (4.0),18:00 (5.0)\n", {}, "one time in each cell"),
    ],
)
def test_a_tide_table_is_refused_with_its_cause(text, keys, message, read):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


@pytest.mark.parametrize(
    ("text", "hours", "told"),
    [
        ("Day,Time,Height\nSun,06:00,1\nMon,07:00,2\nWed,08:00,1\n", [6, 31, 80], "gap"),
        ("Time,Height\nMon 06:00,1\nMon 12:00,2\nTue 13:00,1\n", [6, 12, 37], ""),
        ("Time,Height\nFriday\n06:00,1\n12:00,2\nSaturday\n13:00,1\n", [6, 12, 37], ""),
        ("DOW,Time,Height\nThu,0600,1\n,1200,2\nFri,1300,1\n", [6, 12, 37], ""),
        ("Time,Height\n1200,1\n1800,2\n2400,1\n", [12, 18, 24], ""),
        ("Time,Height\n6 am,1\nnoon,2\nmidnight,1\n", [6, 12, 24], ""),
        ("Time,Height\n0.25,1\n0.5,2\n", [0.25, 0.5], "share of a day"),
        ("Time,Height\n06:00,1\n12:00,-9.99\n", [6, 12], "missing one"),
        ("Time (LST/LDT),Height\n2026-03-08 00:00,1\n2026-03-08 06:00,2\n", [0, 6], "set `zone`"),
    ],
)
def test_weekdays_and_bare_times(text, hours, told, read):
    found, _, notes = read(text)
    assert (found, told in notes if told else not notes) == (hours, True), notes


@pytest.mark.parametrize(
    ("line", "level", "told"),
    [
        ("Feet above MLLW", 0.3048, "gives the unit"),
        ("Datum: MLLW (ft)", 0.3048, "gives the unit"),
        ("MLLW feet", 1, "names a unit"),
        ("Chart datum is 10 ft below ODN", 1, ""),
    ],
)
def test_a_unit_in_a_line_of_text(line, level, told, read):
    _, found, notes = read(line + "\nTime,Height\n06:00,0\n07:00,1\n")
    assert (found, told in notes if told else not notes) == ([0, level], True), notes
