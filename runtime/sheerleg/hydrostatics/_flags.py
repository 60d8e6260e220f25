"""What can be wrong with a floating ship."""

from sheerleg._case.faults import Faults
from sheerleg._statics.coverage import add_booklet_faults
from sheerleg._statics.faults import DECK_WET_MESSAGE, SHIP_FAULTS

FAULTS = Faults(SHIP_FAULTS)
DECK_WET = FAULTS.add("deck_wet", DECK_WET_MESSAGE)
DRY = FAULTS.add("dry", "the hull is clear of the water")
SUBMERGED = FAULTS.add("submerged", "the whole hull is under water")
LOLL = FAULTS.add(
    "loll", "she is unstable upright (GM < 0), and lies at an angle of loll; she could flop to the other side"
)
CAPSIZED = FAULTS.add("capsized", "she has no stable position the right way up, and comes to rest capsized or on end")
BOOKLET = add_booklet_faults(FAULTS)
