"""The results of `analysis = "stability"`."""

from sheerleg._case.declared import Results
from sheerleg._sweep.results import labels

HEEL = labels("deg", "heel, starboard down")
FEATURES = Results(
    displacement=("t", "displacement"),
    draft=("m", "draft at draft_x, upright"),
    kg=("m", "z of G, liquids included"),
    gm_solid=("m", "GM with the liquids frozen"),
    gg0=("m", "virtual rise of G, by the second moment"),
    gm=("m", "GM with free surface"),
    side=("1", "side of the angles below: 1 starboard, -1 port"),
    equilibrium_heel=("deg", "heel at rest, starboard down"),
    deck_edge_angle=("deg", "angle at which the deck edge goes under"),
    downflooding_angle=("deg", "angle at which an opening goes under"),
    gz_max=("m", "greatest GZ"),
    gz_max_angle=("deg", "angle of the greatest GZ"),
    vanishing_angle=("deg", "angle of vanishing stability"),
    range=("deg", "range of stability, from rest"),
    area=("m rad", "area under GZ over that range"),
    area_30=("m rad", "area from 0 to 30 degrees, or downflooding"),
    area_40=("m rad", "area from 0 to 40 degrees, or downflooding"),
    area_30_40=("m rad", "area from 30 to 40 degrees, or downflooding"),
    keel_y=("m", "y of the keel point K, on her centreline"),
    keel_z=("m", "z of the keel point K, amidships"),
)
CURVES = Results(
    "heel",
    gz=("m", "righting lever"),
    kn=("m", "lever about the origin, y = z = 0"),
    kn_keel=("m", "lever about the keel point K"),
    heeled_trim=("deg", "trim at that heel"),
)
TURN = Results(
    turn_side=("1", "side that the worse turn heels her to: 1 starboard, -1 port"),
    turning_lever=("m", "lever of the centrifugal force"),
    liquid_lever=("m", "lever of the liquid that the turn tilts, upright"),
    turn_heel=("deg", "steady heel in the turn"),
    turn_margin=("m", "first peak of GZ, less both levers"),
    safe_speed=("m/s", "speed at which that margin is gone, on either side"),
)
TURN_CURVES = Results("heel", heeling_lever=("m", "both levers of the turn"))
CRITERIA = Results(
    wind_lever=("m", "lever of the steady wind"),
    gust_lever=("m", "lever of the gust"),
    roll_angle=("deg", "roll to windward"),
    limiting_kg=("m", "highest kg that meets every criterion"),
    limiting_side=("1", "side that sets it: 1 starboard, -1 port, 0 both"),
)
# Each criterion has its own unit, which the coordinate `unit` gives.
CHECKS = Results(
    "criterion",
    required=("", "value that the criterion asks for"),
    actual=("", "value that she has"),
    margin=("", "negative if not met"),
    worse_side=("", "side that these are for: 1 starboard, -1 port, 0 both alike"),
)
GROUPS = (FEATURES, CURVES, TURN, TURN_CURVES, CRITERIA, CHECKS)
