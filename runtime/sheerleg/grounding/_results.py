"""The results of a grounding, in the order of the Dataset."""

from sheerleg._case.declared import Results

LYING = Results(
    "step",
    tide=("m", "level above the survey's"),
    mass=("t", "mass, less any lifts"),
    reaction=("tf", "ground reaction"),
    freeing_force=("tf", "pull that frees her"),
    heel=("deg", "heel, starboard down"),
    trim=("deg", "trim, bow down"),
    draft=("m", "draft at draft_x"),
    draft_aft=("m", "draft at her after end"),
    draft_fore=("m", "draft at her forward end"),
    freeboard=("m", "least height of the deck edge"),
    gm=("m", "GM as she lies"),
    reaction_per_tide=("tf/m", "change of reaction with the tide"),
    freeing_force_low=("tf", "freeing force at the seabed's least friction"),
    fall=("deg", "angle through which she falls during the step"),
    neutral_point=("m", "x at which a small weight leaves the reaction alone"),
)
AFLOAT = Results(
    "step",
    float_tide=("m", "tide at which she floats"),
    gm_afloat=("m", "GM upright, once she is off"),
    heel_afloat=("deg", "list as she comes off"),
    trim_afloat=("deg", "trim as she comes off"),
    draft_afloat=("m", "draft at draft_x as she comes off"),
    draft_aft_afloat=("m", "draft at her after end as she comes off"),
    draft_fore_afloat=("m", "draft at her forward end as she comes off"),
    freeboard_afloat=("m", "least height of the deck edge as she comes off"),
)
LOW_WATER = Results(
    "step",
    reaction_low_water=("tf", "ground reaction at low water"),
    heel_low_water=("deg", "heel at low water"),
    trim_low_water=("deg", "trim at low water"),
    gm_low_water=("m", "GM as she lies at low water"),
)
UNSTABLE = Results(
    "step",
    unstable_tide=("m", "tide at which she loses her stability on the ebb"),
    unstable_reaction=("tf", "ground reaction at that tide"),
)
DRAFTS = Results(
    hog=("m", "hog at the survey; a sag is negative"),
    hog_before=("m", "hog before she grounded"),
    mass_before=("t", "mass that her drafts before show"),
    unlisted_mass=("t", "the part of that which is in no weight or tank"),
)
CENTRES = Results(
    "axis",
    contact=("m", "where the reaction acts, at the survey"),
    cog=("m", "centre of gravity, at the survey"),
    cob=("m", "centre of buoyancy, at the survey"),
)
UNBALANCED = Results(
    unbalanced_trim=("t m", "moment that the contact leaves at the survey, bow down"),
    unbalanced_heel=("t m", "the same, port side down"),
)
WINDOW = Results(
    pull_tide=("m", "tide at which the pull is enough, as last loaded"),
    window_start=("h", "start of the first time with that much tide"),
    window_end=("h", "its end"),
)
FORCES = Results("step", "point", contact_reaction=("tf", "reaction at each contact"))
PLAN = Results(
    removed_mass=("t", "tonnage that the plan takes off the ship"),
    handled_mass=("t", "all that it removes, moves or pumps"),
    planned_reaction=("tf", "reaction after the plan, by the full solver"),
    planned_force=("tf", "pull that then frees her"),
    planned_heel=("deg", "heel after the plan"),
    planned_trim=("deg", "trim after the plan"),
    planned_gm=("m", "the lesser of GM as she then lies and GM afloat"),
    planned_heel_afloat=("deg", "list as she then comes off"),
    planned_trim_afloat=("deg", "trim as she then comes off"),
    planned_draft_afloat=("m", "draft at draft_x as she then comes off"),
    planned_draft_aft_afloat=("m", "the same at her after end"),
    planned_draft_fore_afloat=("m", "the same at her forward end"),
    planned_heel_low_water=("deg", "heel after the plan, at low water"),
    planned_trim_low_water=("deg", "trim after the plan, at low water"),
    planned_gm_low_water=("m", "GM after the plan, at low water"),
)
ACTIONS = Results(
    "action", tonnage=("t", "tonnage in the plan"), relief=("tf/t", "reaction relieved per tonne, at first")
)
# Text, which only a single run gives.
PLAN_TEXT = Results(plan_steps=("", "The plan, to paste into the case"))

# Those that the compiled solver fills in.
SOLVED = (LYING, AFLOAT, LOW_WATER, UNSTABLE, CENTRES, UNBALANCED, WINDOW, FORCES)
GROUPS = (*SOLVED, DRAFTS, PLAN, ACTIONS, PLAN_TEXT)
