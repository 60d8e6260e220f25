"""The results of `analysis = "hydrostatics"`."""

from sheerleg._case.declared import Results

# Only for a ship that floats freely.
FLOATING = Results(
    draft=("m", "draft at draft_x"),
    heel=("deg", "heel, starboard down"),
    trim=("deg", "trim, bow down"),
    gm=("m", "metacentric height at rest, with free surface"),
    gml=("m", "longitudinal metacentric height at rest"),
)
PARTICULARS = Results(
    volume=("m^3", "displaced volume"),
    displacement=("t", "displacement"),
    lcb=("m", "x of the centre of buoyancy"),
    tcb=("m", "y of the centre of buoyancy"),
    vcb=("m", "z of the centre of buoyancy"),
    lcf=("m", "x of the centre of flotation"),
    tcf=("m", "y of the centre of flotation"),
    bm=("m", "transverse metacentric radius"),
    bml=("m", "longitudinal metacentric radius"),
    km=("m", "vcb + bm"),
    kml=("m", "vcb + bml"),
    tpc=("t/cm", "tonnes per centimetre of immersion"),
    mct=("t m/cm", "moment to change trim one centimetre"),
    waterplane_area=("m^2", "area of the waterplane"),
    wetted_area=("m^2", "wetted area"),
    lwl=("m", "length of the waterline"),
    bwl=("m", "breadth of the waterline"),
    cb=("1", "block coefficient"),
    cp=("1", "prismatic coefficient"),
    cm=("1", "midship coefficient"),
    cw=("1", "waterplane coefficient"),
)
GROUPS = (FLOATING, PARTICULARS)
