"""The faults that every analysis of a ship starts with."""

from sheerleg._case.faults import Faults

SHIP_FAULTS = Faults()
TOO_HEAVY = SHIP_FAULTS.add("too_heavy", "she is too heavy to float", fatal=True)
WEIGHTLESS = SHIP_FAULTS.add("weightless", "the weights and tanks add up to nothing", fatal=True)
OVERFULL = SHIP_FAULTS.add("overfull", "a tank is given more than it holds", fatal=True)
NOT_FOUND = SHIP_FAULTS.add("not_found", "no equilibrium was found", fatal=True)
DECK_WET_MESSAGE = "water reaches the deck that we closed, so the answer holds only if it is watertight"
