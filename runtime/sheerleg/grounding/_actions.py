"""What a plan may do, and the plan as steps of a case."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sheerleg._sweep.memory import Floats
from sheerleg.grounding._case import Grounding


class Action(NamedTuple):
    """Remove a weight, or move it to a place; or fill or empty a tank."""

    verb: str
    name: str
    place: str = ""

    def __str__(self) -> str:
        return f"{self.verb} {self.name}" + (f" to {self.place}" if self.place else "")

    @property
    def pumps(self) -> bool:
        return self.verb in ("fill", "empty")


class Part(NamedTuple):
    """One step of a plan: so many tonnes of the action with this index."""

    action: int
    mass: float


def actions_of(case: Grounding) -> list[Action]:
    assert case.plan
    removable = case._removable()
    moves = [Action("move", name, place.name) for name in removable for place in case.plan.place]
    pumps = [Action(verb, name) for name in dict.fromkeys(case.plan.ballast) for verb in ("fill", "empty")]
    return [*(Action("remove", name) for name in removable), *moves, *pumps]


def as_steps(
    actions: Sequence[Action], parts: Sequence[Part], places: Mapping[str, Floats], contents: Mapping[str, float]
) -> str:
    """The plan as steps to paste into the case. `contents` is the mass in each tank before it."""
    lines, contents = [], dict(contents)
    for index, mass in parts:
        action = actions[index]
        name = json.dumps(action.name, ensure_ascii=False)
        if action.pumps:
            contents[action.name] += mass if action.verb == "fill" else -mass
            lines.append(f"tank = {{ name = {name}, mass = {max(contents[action.name], 0):.12g} }}")
        else:
            to = f", to = {places[action.place].tolist()}" if action.place else ""
            lines.append(f"{action.verb} = {{ name = {name}, mass = {mass:.12g}{to} }}")
    return "\n\n".join(f"[[step]]\n{line}" for line in lines)
