"""The results of a mooring, and those of a catenary on its own."""

from sheerleg._case.declared import Results

LINES = Results(
    "line",
    peak_tension=("tf", "greatest tension at the fairlead"),
    peak_time=("s", "when it comes"),
    peak_error=("tf", "how far the peak moves with 30 times the tolerance"),
    mean_tension=("tf", "mean tension"),
    snaps=("1", "times that the line comes taut"),
    anchor_uplift=("tf", "greatest upward pull on the anchor"),
    span=("m", "horizontal distance from the fairlead to the anchor, as laid"),
    utilisation=("1", "peak tension times the safety factor, over the breaking load"),
)
HULL = Results(
    surge_range=("m", "greatest surge less the least"),
    heave_range=("m", "greatest heave less the least"),
    pitch_range=("deg", "greatest pitch less the least"),
    least_freeboard=("m", "least height of the deck edge above the wave, with no list"),
    deck_wet_time=("s", "time with the deck edge under water"),
    keel_clearance=("m", "least height of the hull above the seabed"),
    heave_period=("s", "natural period of heave"),
    pitch_period=("s", "natural period of pitch"),
    start_residual=("tf", "load left out of balance where she starts"),
)
COEFFICIENTS = Results(
    "motion", added_mass=("1", "added mass, as a share of her own"), damping=("1/s", "linear damping")
)
STOP = Results(stopped_at=("s", "time at which the run stopped, if it did"))
HISTORIES = Results(
    "time",
    surge=("m", "G forward of where it starts"),
    heave=("m", "G above where it starts"),
    pitch=("deg", "pitch, bow down"),
    wave=("m", "height of the surface at G"),
)
TENSIONS = Results("time", "line", tension=("tf", "tension at the fairlead"))
OVER_SEEDS = Results(
    "line",
    peak_mean=("tf", "mean of the peak tension over the seeds"),
    peak_deviation=("tf", "its standard deviation"),
    peak_most_probable=("tf", "most probable peak, from a Gumbel fit"),
    peak_ninetieth=("tf", "peak that one seed in ten passes, from that fit"),
    peak_greatest=("tf", "greatest peak of any seed"),
)
OF_A_RUN = (LINES, HULL, COEFFICIENTS, STOP, HISTORIES, TENSIONS)
GROUPS = (*OF_A_RUN, OVER_SEEDS)

CATENARY = Results(
    horizontal=("tf", "horizontal pull"),
    vertical=("tf", "vertical pull at the fairlead"),
    tension=("tf", "tension at the fairlead"),
    anchor_uplift=("tf", "upward pull on the anchor"),
    grounded=("m", "unstretched length on the seabed"),
)
