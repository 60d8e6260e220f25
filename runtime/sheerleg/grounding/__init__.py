"""A stranded ship: her ground reaction, what would change it, and the least work that frees her."""

from sheerleg.grounding._case import Grounding, Place, Plan
from sheerleg.grounding._steps import Step
from sheerleg.grounding._survey_keys import Aground, Before, Contact, Tide

__all__ = ["Aground", "Before", "Contact", "Grounding", "Place", "Plan", "Step", "Tide"]
