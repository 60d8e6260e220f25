"""What can be wrong with a grounding."""

from sheerleg._case.faults import Faults
from sheerleg._statics.coverage import add_booklet_faults
from sheerleg._statics.faults import SHIP_FAULTS

# Past this heel or trim, in degrees, more of her than the contacts would be on the ground. It is assumed.
FAR_OVER = 15.0
_GOES_OVER = f"over by more than {FAR_OVER:g} degrees"
_DISAGREE = "the weights and drafts disagree"

FAULTS = Faults(SHIP_FAULTS)
NOT_AGROUND = FAULTS.add("not_aground", f"{_DISAGREE}: she displaces more than she weighs", fatal=True)
MISSES_HULL = FAULTS.add(
    "misses_hull", f"{_DISAGREE}: the ground reaction would have to act outside the hull", fatal=True
)
OVERDRAWN = FAULTS.add("overdrawn", "a step takes more of a weight than is aboard", fatal=True)
PLAN_SHORT = FAULTS.add(
    "plan_short", "the search found no plan that reaches the target within the limits, and gives its best"
)
SINKS = FAULTS.add("sinks", "she is too heavy to float, and would sink if she were pulled off")
UNSTABLE_AGROUND = FAULTS.add("unstable_aground", f"she is unstable aground, or goes {_GOES_OVER}")
UNSTABLE_ON_EBB = FAULTS.add(
    "unstable_on_ebb", f"on the way down to low water she would be unstable, or go {_GOES_OVER}"
)
UNSTABLE_AFLOAT = FAULTS.add("unstable_afloat", "she would be unstable afloat, and loll or capsize as she comes off")
DECK_UNDER = FAULTS.add(
    "deck_under",
    "the deck edge goes under water, as she lies or on the way to floating or to low water, so the answer holds only "
    "if she is watertight",
)
IMBALANCE = FAULTS.add("imbalance", "the survey does not balance on her contacts; later steps find their own balance")
MARKS_DISAGREE = FAULTS.add(
    "marks_disagree",
    "a draft reading is over 5 cm off the waterline through them all, or they show a very large hog or sag",
)
FALLS = FAULTS.add(
    "falls",
    "she loses her balance and falls; the results are for where she comes to rest, as if only her contacts could "
    "touch the ground",
)
LISTS_AFLOAT = FAULTS.add("lists_afloat", f"she would come off with over {FAR_OVER:g} degrees of list or trim")
PLAN_PAST_LIMIT = FAULTS.add(
    "plan_past_limit", "no order was found for the plan's steps that keeps its limits on the way"
)
NO_WINDOW = FAULTS.add(
    "no_window", "the tide in the table never rises far enough for the pull at hand, or for the plan"
)
OFF_HULL = FAULTS.add("off_hull", "a contact or a draft mark is not on the hull")
PONTOON_DRY = FAULTS.add(
    "pontoon_dry",
    "a pontoon is out of the water, as she lies, afloat or at low water, and its whole lift is still counted",
)
HEEL_UNKNOWN = FAULTS.add(
    "heel_unknown", "the marks cannot show her heel, or cannot tell it from hog; give `heel` from an inclinometer"
)
NO_CONTACT = FAULTS.add(
    "no_contact", "she weighs more than she displaces, and every contact has a gap; one of them must touch", fatal=True
)
CONTACT_UNKNOWN = FAULTS.add(
    "contact_unknown",
    "she only just touches, so the survey cannot show where, and the load on the ground later depends on that; give "
    "`aground.contact`",
)
UNLISTED = FAULTS.add(
    "unlisted_mass",
    "her drafts before do not fit the weights and tanks: the rest of her mass is negative, or outside her, or is large "
    "and has no `before.kg`",
)
BOOKLET = add_booklet_faults(FAULTS)
FATAL = FAULTS.fatal
