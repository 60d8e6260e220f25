"""Where an expression changes branch or leaves its domain, and inputs that are aimed at those places."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from sympy import Abs, And, Basic, Expr, Heaviside, Max, Min, Mod, Or, Piecewise, S, Symbol, ceiling, floor, sign, sin
from sympy.core.relational import Relational

from sheerleg_derive._graph import Steps, parts, unknowns
from sheerleg_derive._precise import State, Tape

Point = tuple[float, ...]
BRANCHING = (Piecewise, Min, Max, Abs, sign, Heaviside)
# The ends of each function's domain.
_ENDS = {"log": [0], "gamma": [0], "acosh": [1], "asin": [-1, 1], "acos": [-1, 1], "atanh": [-1, 1]}
_ENDS |= {"log1p": [-1], "LambertW": [-1 / S.Exp1, 0], "elliptic_k": [1], "elliptic_e": [1], "elliptic_f": [1]}
_ENDS |= {name: [0] for name in ("log2", "log10", "Sqrt", "Cbrt", "loggamma", "polygamma", "jn", "yn")}
_ENDS |= {f"bessel{kind}": [0] for kind in "jyik"}
_SIZES = [1e-9, 1e-3, 0.3, 1.0, 3.0, 30.0, 1e3, 1e6, 1e12]
_NUMBERS = [0.0, *_SIZES, *(-size for size in _SIZES)]
_ANGLES = [
    0.0,
    *(way * angle for angle in (15.0, 30.0, 45.0, 60.0, 90.0, 135.0, 180.0, 270.0, 400.0) for way in (1, -1)),
]
_STARTS, _CLOSINGS = 8, 3
# The parts in a large graph, and the most for its parts times the poles that are aimed at.
_LARGE, _POLE_WORK = 300, 4000


class Aim(NamedTuple):
    """`on` is the index of the input that puts the point on a threshold, if it is on one."""

    point: Point
    on: int | None = None


def thresholds(part: Basic) -> list[Expr]:
    """Expressions that change sign where this part changes branch."""
    if isinstance(part, Relational):
        return [part.lhs - part.rhs]
    if isinstance(part, Min | Max):
        return [one - other for one, other in combinations(part.args, 2)]
    if isinstance(part, Abs | sign | Heaviside):
        return [part.args[0]]
    if isinstance(part, floor | ceiling | Mod):
        turns = part.args[0] / part.args[1] if isinstance(part, Mod) else part.args[0]
        return [turns - whole for whole in (-1, 0, 1, 2, 3)]
    return []


def _edges(part: Basic) -> list[Expr]:
    if part.is_Pow and not (part.exp.is_Integer and part.exp > 0):
        return [part.base]
    name = type(part).__name__
    if name.startswith("elliptic") and len(part.args) == 2:
        return [part.args[1] - 1, part.args[1] * sin(part.args[0]) ** 2 - 1]
    # An order comes before the argument, and a branch after it.
    return [part.args[0 if name == "LambertW" else -1] - end for end in _ENDS.get(name, [])]


def has_domain(part: Basic) -> bool:
    """Whether it is a root, or a function with no real value for some numbers."""
    return type(part).__name__ in _ENDS or bool(part.is_Pow and not part.exp.is_Integer)


def taken(part: Basic, tape: Tape, state: State) -> tuple[int, Basic] | None:
    """Which of its branches a part takes in this state, and that branch's expression but for the sign of `Abs`."""
    if isinstance(part, Piecewise):
        chosen = ((index, value) for index, (value, where) in enumerate(part.args) if state[tape.place[where]])
        return next(chosen, (-1, S.NaN))
    if isinstance(part, Min | Max):
        values = [state[tape.place[one]] for one in part.args]
        index = values.index((min if isinstance(part, Min) else max)(values))
        return index, part.args[index]
    if isinstance(part, Abs | sign | Heaviside):
        way = -1 if state[tape.place[part.args[0]]] < 0 else 1
        return way, part.args[0] if isinstance(part, Abs) else part.func(way)
    return None


def branches(expression: Basic, steps: Steps, tape: Tape, state: State) -> set[tuple[Basic, int]]:
    """The branches that give an expression its value in this state."""
    found, seen, waiting = set(), set(), [expression]
    while waiting:
        if (part := waiting.pop()) not in seen:
            seen.add(part)
            if branch := taken(part, tape, state):
                found.add((part, branch[0]))
            waiting += [branch[1]] if branch else [steps[part]] if part in steps else part.args
    return found


def on_branch(steps: Steps, tape: Tape, state: State) -> Callable[[Basic], Basic]:
    """A function that writes an expression in its inputs, on the branches that it takes in this state."""
    done: dict[Basic, Basic] = {}

    def resolve(part: Basic) -> Basic:
        if part not in done:
            if isinstance(part, Abs) and (branch := taken(part, tape, state)):
                done[part] = branch[0] * resolve(part.args[0])
            elif branch := taken(part, tape, state):
                done[part] = resolve(branch[1])
            elif part in steps:
                done[part] = resolve(steps[part])
            else:
                inner = tuple(map(resolve, part.args))
                done[part] = part if inner == part.args else part.func(*inner)
        return done[part]

    return resolve


def scattered(units: Mapping[str, str], examples: Sequence[Mapping[str, float]], count: int) -> Iterator[Point]:
    """The examples, then points near them, then any numbers. A value depends on its own name, and not on the others."""
    for index in range(len(examples) + count):
        near = examples[index % len(examples)] if examples and index < len(examples) + count // 2 else {}
        point = []
        for name, unit in units.items():
            rng = random.Random(f"{index} {name}")
            drawn = (
                rng.uniform(-80, 80)
                if unit == "deg"
                else rng.uniform(-10 * (index % 3 == 2), 10) / 10 ** (index % 4 == 3)
            )
            nudged = near.get(name, drawn) * (1 if index < len(examples) else rng.uniform(0.8, 1.2))
            point.append(float(f"{nudged:.5g}") if index >= len(examples) or name not in near else float(nudged))
        yield tuple(point)


def aimed(
    inputs: Sequence[Symbol],
    in_degrees: Sequence[bool],
    steps: Steps,
    results: Sequence[Basic],
    starts: Iterable[Point],
) -> list[Aim]:
    """Points on each threshold and edge of a domain, just to either side of it, and well beyond.

    One input at a time is swept over many scales, and each change of sign is closed in on by bisection. A point that
    reaches a new combination of branches is a start for further sweeps, which finds branches inside branches.
    """
    every = parts(results, steps)
    choices = [one for part in every for one in thresholds(part)]
    choices += [Piecewise((1, part), (-1, True), evaluate=False) for part in every if isinstance(part, And | Or)]
    choices = [one for one in dict.fromkeys(choices) if not one.is_number]
    # Each pivot of a large solve is a pole, and each costs a search. Branches and domains are never left out.
    poles = [part for part in every if _edges(part) and not has_domain(part)]
    spared = set(poles[_POLE_WORK // len(every) :] if len(every) > _LARGE else ())
    edges = [one for part in every if part not in spared for one in _edges(part) if not one.is_number]
    if not (switches := list(dict.fromkeys([*choices, *edges]))):
        return []
    search = _Search(Tape(inputs, steps, switches, precise=False), in_degrees, len(choices))
    used = unknowns(switches, steps)
    for count, start in enumerate(starts):
        if search.note(start) or count < 2:
            search.starts.append(start)
    del search.starts[3:]
    for _ in range(_STARTS if choices else 2):
        if search.starts:
            search.sweep(search.next_start(), [index for index, symbol in enumerate(inputs) if symbol in used])
    return list(search.found)


class _Search:
    def __init__(self, tape: Tape, in_degrees: Sequence[bool], choices: int) -> None:
        self._tape, self._choices = tape, choices
        self._scales = [math.pi / 180 if angle else 1.0 for angle in in_degrees]
        self._patterns: set[tuple[int | None, ...]] = set()
        self._seen: set[object] = set()
        self._closings = Counter[tuple[int, bool]]()
        self._turn = 0
        self.starts: list[Point] = []
        self.found: dict[Aim, None] = {}

    def signs(self, point: Point) -> tuple[int | None, ...]:
        values = self._tape([value * scale for value, scale in zip(point, self._scales, strict=True)])
        return tuple([(value > 0) - (value < 0) if value == value else None for value in values])

    def next_start(self) -> Point:
        """The oldest and the newest in turn: the one goes wide, and the other deep."""
        self._turn += 1
        return self.starts.pop(0 if self._turn % 3 == 1 else -1)

    def note(self, point: Point, signs: tuple[int | None, ...] | None = None) -> bool:
        """Whether a switch, or a pair of neighbouring ones, has signs here that it has not had before."""
        signs = signs or self.signs(point)
        if signs in self._patterns:
            return False
        self._patterns.add(signs)
        sides = [(index, side) for index, side in enumerate(signs[: self._choices]) if side]
        pairs = [(one, other) for place, one in enumerate(sides) for other in sides[place + 1 : place + 4]]
        new = {*enumerate(signs), *pairs} - self._seen
        self._seen |= new
        return bool(new)

    def sweep(self, start: Point, indices: Sequence[int]) -> None:
        closed = {key for key, count in self._closings.items() if count >= _CLOSINGS}
        for index in indices:
            self._along(start, index, closed)

    def _along(self, start: Point, index: int, closed: set[tuple[int, bool]]) -> None:
        def at(value: float) -> Point:
            return (*start[:index], value, *start[index + 1 :])

        def visit(value: float) -> None:
            line[value] = signs = self.signs(at(value))
            if self.note(at(value), signs):
                self.found[Aim(at(value), index if 0 in signs else None)] = None
                self.starts += [at(value)] * (None not in signs and 0 not in signs)

        line: dict[float, tuple[int | None, ...]] = {}
        grid = _NUMBERS if self._scales[index] == 1 else _ANGLES
        for value in [start[index], *sorted(grid, key=lambda value: abs(math.log(abs(value) or 1e-99)))]:
            visit(value)
        # A narrow window, such as that of a singular matrix, shows only once a root inside it is on the line.
        while crossing := self._crossing(line, closed):
            switch, low, high = crossing
            closed.add(key := (switch, high > 0))
            side, self._closings[key] = line[low][switch], self._closings[key] + 1
            low, high = (low, low) if side == 0 else (high, high) if line[high][switch] == 0 else (low, high)
            for _ in range(110):
                if (middle := (low + high) / 2) in (low, high):
                    break
                low, high = (middle, high) if self.signs(at(middle))[switch] == side else (low, middle)
            root = _roundest(high)
            step = 1e-6 * abs(root) or 1e-9
            for value in (root * 1.25, root * 0.8, root - step, root + step, root):
                visit(value)
            if self._closings[key] == 1:
                self.found |= dict.fromkeys([Aim(at(root), index), Aim(at(root - step)), Aim(at(root + step))])

    def _crossing(
        self, line: Mapping[float, tuple[int | None, ...]], closed: set[tuple[int, bool]]
    ) -> tuple[int, float, float] | None:
        for low, high in pairwise(sorted(line)):
            if line[low] != line[high]:
                for switch, (before, after) in enumerate(zip(line[low], line[high], strict=True)):
                    if before != after and None not in (before, after) and (switch, high > 0) not in closed:
                        return switch, low, high
        return None


def _roundest(value: float) -> float:
    """The shortest decimal within rounding error, since a user will type 60 and not 59.99999999999999."""
    near = (float(f"{value:.{digits}g}") for digits in range(1, 18))
    return 0.0 if abs(value) < 1e-30 else next(one for one in near if abs(one - value) <= 2e-15 * abs(value))
