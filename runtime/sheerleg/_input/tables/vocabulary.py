"""The columns that several kinds of table share."""

from sheerleg._input.tables.headings import Column
from sheerleg._input.units import Unit

LENGTH = Unit("m")
NAMES = "name description item itemname itemdescription designation désignation bezeichnung 이름 명칭 항목 품명 구분"
MASS = Column(
    Unit("t", least=0),
    "mass weight totalweight totalmass totalwt wt wgt wght gewicht masse poids peso 중량 무게 질량 "
    "| grossweight tonnes=t mt=t longtons=LT tons=tons w load",
    also="in air",
)
DENSITY = Column(
    Unit("t/m^3", above=0, most=25),
    "density sg specificgravity spgr dens rd relativedensity reldensity rho \u03c1 dichte densité 비중 밀도",
)
SOUNDING = Column(Unit("m", least=0), "sounding soundings sound sndg snd innage dip peilung 측심", also="depth")
ULLAGE = Column(Unit("m", least=0), "ullage ull ullages outage")
VOLUME = Column(
    Unit("m^3", least=0),
    "volume vol netvolume volnet 용적 부피 | m3=m^3 cum=m^3 bbl=bbl bbls=bbl barrels=bbl gallons=gallons litres=L",
)
FSM = Column(
    Unit("t m", least=0),
    "fsm fsmt fsmom fsmoment freesurfacemoment freesurfacemom freesurfmom frsm mfs 자유표면모멘트 | "
    "freesurface fs | maxfsm fsmmax",
    also="trans(verse)?|actual|total",
)
INERTIA = Column(
    Unit("m^4", least=0),
    "inertia it ixx ix momentofinertia inertiamoment moi imom fsi secondmoment | i",
    also="trans(verse)?",
)


def _centre(axis: str, letter: str, words: str, more: str) -> Column:
    long = [f"{word}{end}" for word in words.split() for end in ("cg", "cog", "arm", "lever", "centre", "center")]
    long += [f"{words.split()[0]}cent{end}ofgravity" for end in ("re", "er")]
    names = f"{axis} {letter}cg cog{axis} cg{axis} {axis}g {axis}cg {axis}cog {more} {' '.join(long)} | {words}"
    return Column(LENGTH, names, axis)


LCG = _centre("x", "l", "longitudinal long longl", "| midg")
TCG = _centre("y", "t", "transverse trans transv", "offcentre offcenter")
VCG = _centre("z", "v", "vertical vert", "kg")
