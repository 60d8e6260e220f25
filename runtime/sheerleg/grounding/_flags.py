"""The statuses of a grounding. Those that keep their numbers are bits, since several may hold at once."""

from sheerleg._sweep.status import Fault

# Past this heel or trim, in degrees, more of her than the contacts would be on the ground. It is assumed.
FAR_OVER = 15.0
NOT_AGROUND, MISSES_HULL, OVERDRAWN = 5, 6, 7
FATAL = [
    Fault("not_aground", "the weights and drafts disagree: she displaces more than she weighs"),
    Fault("misses_hull", "the weights and drafts disagree: the ground reaction would have to act outside the hull"),
    Fault("overdrawn", "a step takes more of a weight than is aboard"),
]
PLAN_SHORT, SINKS, UNSTABLE_AGROUND, UNSTABLE_ON_EBB, UNSTABLE_AFLOAT, DECK_UNDER, IMBALANCE, MARKS_DISAGREE = (
    1 << bit for bit in range(8)
)
FALLS, LISTS_AFLOAT, PLAN_PAST_LIMIT, NO_WINDOW, OFF_HULL, PONTOON_DRY = (1 << bit for bit in range(8, 14))
FLAGS = [
    Fault(name, message, fatal=False)
    for name, message in {
        "plan_short": "the search found no plan that reaches the target within the limits, and gives its best",
        "sinks": "she is too heavy to float, and would sink if she were pulled off",
        "unstable_aground": f"she is unstable aground, or goes over by more than {FAR_OVER:g} degrees",
        "unstable_on_ebb": f"on the way down to low water she would be unstable, or go over by more than {FAR_OVER:g} "
        "degrees",
        "unstable_afloat": "she would be unstable afloat, and loll or capsize as she comes off",
        "deck_under": "the deck edge goes under water, as she lies or on the way to floating or to low water, so the "
        "answer holds only if she is watertight",
        "imbalance": "the survey does not balance on the given contact; later steps find their own balance",
        "marks_disagree": "a draft reading is over 5 cm off the plane through them all: she is bent, or it is misread",
        "falls": "she loses her balance and falls; the results are for where she comes to rest, as if only her "
        "contacts could touch the ground",
        "lists_afloat": f"she would come off with over {FAR_OVER:g} degrees of list or trim",
        "plan_past_limit": "no order was found for the plan's steps that keeps its limits on the way",
        "no_window": "the tide in the table never rises far enough for the pull at hand, or for the plan",
        "off_hull": "a contact or a draft mark is not on the hull",
        "pontoon_dry": "a pontoon is out of the water, as she lies, afloat or at low water, and its whole lift is "
        "still counted",
    }.items()
]
