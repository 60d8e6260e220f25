"""Find the rows of a loading sheet that only add up other rows.

A summary has the mass and the centre of a run of rows just above or below it, whatever its name. A name such as
"Total" lowers the proof that is needed. Where the numbers could be chance, a total elsewhere in the table decides.
Runs are found by bisection in running sums, so a long table takes little time.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from sheerleg._input.tables.spelling import SIDES

TOTAL = re.compile(
    r"(?i)(grand|sub)?[ -]?(totals?|sum|summe|gesamt|totale|합 ?계|총 ?계|소 ?계|계)( weights?| mass)?\W*"
)
_TOTAL_OF = re.compile(
    r"(?i)total|\b(sum|tot|ttl|summe|gesamt\w*|totaal)\b|[합총소] ?계|[Σ∑]|(carried|brought) forward"
)
_WHOLE = re.compile(r"(?i)\W*(total |loaded |full load )?(displacement|displ?|all[ -]up weight|배수량)( ?\(.*\))?\W*")
_DEADWEIGHT = re.compile(r"(?i)\W*(total )?(dead ?weight|d\.?w\.?t?|재화 ?중량)( ?\(.*\))?\W*")
_LIGHTSHIP = re.compile(r"(?i)light ?(ship|weight|$)|경하")
_SERIAL = re.compile(rf"(?i)\d+|(?<![a-z])(?:{'|'.join(SIDES)}|mid|middle|main|upper|lower|inner|outer|[a-z])(?![a-z])")
_AMIDST = re.compile(r"(?i)\b(c|ctr|cent(re|er|ral))\b")
_GROUP = re.compile(
    r"(?i)(all )?(cargo(es)?|payload|bunkers|consumables|liquids|stores|holds|(fuel|diesel|lub\w*)( oil)?"
    r"|[hm]?[fdl]\.?o\.?|(water )?ballast( water)?|fresh ?water|.*tanks|화물|연료)\W*"
)
# Tolerances: on a mass, as a share; on a centre, in metres; and on a total that is out of date, as two shares.
_MASS, _CENTRE, _NEAR, _STALE = 5e-4, 0.06, 0.03, 0.1
_MOST_TRIED, _MOST_STEPS = 8, 500_000


class Item(NamedTuple):
    """A row. One that `is_real` is known to be no summary."""

    name: str
    mass: float
    centre: tuple[float | None, ...] = (None, None, None)
    is_real: bool = False


class Proof(IntEnum):
    CHANCE = 1  # the masses agree, but the centres cannot tell
    NUMBERS = 2  # mass and centre agree
    NAMED = 3  # the mass agrees, and it is named as a total or has no centre


class Findings(NamedTuple):
    """By the index of each row: the summaries; the totals that are off, with the sum of the rows; and the doubts.

    `grave` doubts, each with its cause, would count much of the ship twice.
    """

    summaries: set[int]
    wrong: dict[int, float]
    doubts: set[int]
    grave: dict[int, str]


def is_named_total(name: str) -> bool:
    return len(name) < 200 and bool(_TOTAL_OF.search(name) or _DEADWEIGHT.fullmatch(name) or _is_whole(name))


def _is_whole(name: str) -> bool:
    return bool(TOTAL.fullmatch(name) or _WHOLE.fullmatch(name))


class _Sums:
    """Running sums of mass and moments over the rows that count."""

    def __init__(self) -> None:
        self.items, self.masses, self.moments = list[Item](), [0.0], [(0.0, 0.0, 0.0)]

    def add(self, item: Item) -> None:
        self.items.append(item)
        self.masses.append(self.masses[-1] + item.mass)
        x, y, z = (before + item.mass * (arm or 0) for before, arm in zip(self.moments[-1], item.centre, strict=True))
        self.moments.append((x, y, z))

    def starts(self, mass: float, end: int, slack: float) -> Iterator[int]:
        """Of the runs that stop at `end` and have this mass."""
        first = bisect_left(self.masses, self.masses[end] - mass - slack, hi=end)
        for start in range(first, min(first + _MOST_TRIED, end)):
            if self.masses[end] - self.masses[start] >= mass - slack:
                yield start

    def has_centre(self, item: Item, start: int, end: int, slack: float = _CENTRE) -> bool:
        mass = self.masses[end] - self.masses[start]
        moments = zip(item.centre, self.moments[start], self.moments[end], strict=True)
        return all(arm is None or abs((last - first) - arm * mass) <= slack * mass for arm, first, last in moments)


def find_summaries(items: Sequence[Item]) -> Findings:
    usual = _search(items, Proof.NUMBERS)
    others = (_search(items, least) for least in (Proof.CHANCE, Proof.NAMED))
    # A total that agrees only without our guesses, or only with bolder ones, settles them.
    found = next((one for one in others if not one.wrong), usual) if usual.wrong else usual
    counted = [at for at, item in enumerate(items) if at not in found.summaries and item.mass > 0]
    mass = math.fsum(items[at].mass for at in counted)
    if any(_is_whole(items[at].name) and math.isclose(items[at].mass, mass, rel_tol=_MASS) for at in found.summaries):
        return found._replace(doubts=set(), grave={})
    _repeats(items, counted, found)
    # A total that is out of date is about half of all that counts.
    for at in (at for at in counted if counted[2:] and abs(mass / items[at].mass - 2) < _STALE):
        item, rest = items[at], _Sums()
        for other in (other for other in counted if other != at):
            rest.add(items[other])
        has_ship, end = any(_LIGHTSHIP.search(one.name) for one in rest.items), len(rest.items)
        is_weight = item.is_real or _LIGHTSHIP.search(item.name) or _GROUP.fullmatch(item.name)
        if is_weight or not (has_ship or (at == counted[-1] and end > 2)):
            continue
        off, height = abs(mass / item.mass - 2), item._replace(centre=(None, None, item.centre[2]))
        is_near = rest.has_centre(item, 0, end, 2) and rest.has_centre(height, 0, end, 0.5)
        # Its LCG may be from another datum.
        if (is_near and off < _NEAR) or (off < _MASS and rest.has_centre(height, 0, end, 0.02)):
            found.grave[at] = "has nearly the mass and the centre of all the other rows"
        elif is_near or off < _NEAR:
            found.doubts.add(at)
    return found


def _repeats(items: Sequence[Item], counted: list[int], found: Findings) -> None:
    """A second condition, or a recap, gives the same rows again."""
    seen: dict[object, int] = {}
    total = min((at for at in found.summaries if _is_whole(items[at].name)), default=len(items))
    for at, item in enumerate(items):
        is_ship = bool(_LIGHTSHIP.match(item.name))
        first = seen.setdefault((is_ship, item.mass, item.centre[0]), at)
        if first == at or item.is_real or not item.mass:
            continue
        if is_ship and counted and counted[-1] >= at and first not in found.summaries:
            found.grave[at] = "gives the lightship again, as a second condition or a recap would"
        elif first < total < at and at not in found.summaries:
            found.doubts.add(at)


def _search(items: Sequence[Item], least: Proof) -> Findings:
    found = Findings(set(), {}, set(), {})
    named = [not item.is_real and is_named_total(item.name) for item in items]
    totals = {at for at, item in enumerate(items) if named[at] and TOTAL.fullmatch(item.name)}
    step = 1.0 if all(item.mass % 1 == 0 for item in items) else 0.1
    # Each pass may clear the way for a summary of summaries on the other side.
    for number in range(6):
        count, sums = len(found.summaries), _Sums()
        for at in range(len(items)) if number % 2 == 0 else reversed(range(len(items))):
            if at in found.summaries or not items[at].mass > 0:
                continue
            proof = 0 if items[at].is_real else _proof(items[at], named[at], sums, step)
            if proof >= least:
                found.summaries.add(at)
            elif at not in totals:
                sums.add(items[at])
                if proof and least == Proof.NUMBERS:
                    found.doubts.add(at)
        if number and count == len(found.summaries):
            break
    _recaps(items, named, found)
    _unproved(items, named, found)
    found.doubts.difference_update(found.summaries)
    # Two small equal weights at one place are common, and are doubtful only where groups have rows of their own.
    small = 0.02 * math.fsum(item.mass for item in items)
    has_groups = any(not named[at] for at in found.summaries)
    twins = {
        at for at in found.doubts for i in (at - 1, at + 1) if 0 <= i < len(items) and items[i][1:] == items[at][1:]
    }
    found.doubts.difference_update(() if has_groups else {at for at in twins if items[at].mass < small})
    large = sorted(twins & found.doubts)
    for at in (at for at in large if (has_groups or large[3:]) and _GROUP.fullmatch(items[at].name)):
        found.grave[at] = "has the mass and the centre of the row beside it, as a group of one row would"
    return found


def _proof(item: Item, is_named: bool, sums: _Sums, step: float) -> int:
    """How sure it is that a row adds up those just before it."""
    end, best, is_bare = len(sums.items), 0, item.centre[0] is None and item.centre[2] is None
    exact = _MASS * item.mass
    for start in sums.starts(item.mass, end, max(exact, min(step, 0.01 * item.mass))):
        is_exact = abs(sums.masses[end] - sums.masses[start] - item.mass) <= exact
        is_centred, several = sums.has_centre(item, start, end), end - start > 1
        run = sums.items[max(start, end - _MOST_TRIED) : end]
        if is_exact and (
            (is_named and (several or (is_centred and not _are_of_a_series(item, run[0]))))
            or (is_bare and (several or run[0].is_real or run[0].centre[0] is not None))
        ):
            return Proof.NAMED
        if is_bare or TOTAL.fullmatch(item.name) or any(_are_of_a_series(item, one) for one in run):
            continue
        if not is_centred:
            if is_exact and several and not _LIGHTSHIP.search(item.name):
                best = max(best, _proof_off_centre(item, sums, start))
            continue
        is_spread = not all(sums.has_centre(item, at, at + 1) for at in range(end - len(run), end))
        is_group = all(_are_of_a_series(run[0], one) for one in run) and not _LIGHTSHIP.search(item.name)
        # Ships are symmetrical: equal weights lie either side of a third, which is often twice as large.
        is_even = len(run) == 2 and (run[0].mass == run[1].mass or _AMIDST.search(item.name))
        is_collective = _GROUP.fullmatch(item.name) or all(item.name.casefold() in one.name.casefold() for one in run)
        if several and (is_spread or (is_exact and is_group)) and (is_collective or not is_even):
            best = Proof.NUMBERS
        elif is_exact:
            best = max(best, Proof.CHANCE)
    # A group's total may be a little out of date.
    is_open = not (best or is_bare or is_named or _LIGHTSHIP.search(item.name))
    for start in sums.starts(item.mass, end, _NEAR * item.mass) if is_open else ():
        is_apart = not any(_are_of_a_series(item, one) for one in sums.items[max(start, end - _MOST_TRIED) : end])
        if end - start > 1 and is_apart and sums.has_centre(item, start, end, 0.5):
            return Proof.CHANCE
    return best


def _proof_off_centre(item: Item, sums: _Sums, start: int) -> int:
    """A condition's VCG may include the free surface, and its centre may be out of date."""
    end, in_plan = len(sums.items), item._replace(centre=(*item.centre[:2], None))
    has_ship = start == 0 and any(_LIGHTSHIP.search(sums.items[at].name) for at in (0, -1))
    if has_ship and sums.has_centre(in_plan, start, end) and not sums.has_centre(in_plan, end - 1, end):
        return Proof.NUMBERS
    return Proof.CHANCE if has_ship or (start < 2 and end - start > 2) else 0


def _are_of_a_series(one: Item, other: Item) -> bool:
    """Such as "Hold 1" and "Hold 2", or "DB 3 P" and "DB 3 C"."""
    first, second = (_SERIAL.sub("#", item.name[:100]).casefold() for item in (one, other))
    return "#" in first and first == second


def _recaps(items: Sequence[Item], named: list[bool], found: Findings) -> None:
    """Summaries that stand apart from their rows, as in a block at the foot of the sheet."""
    if not (found.summaries or any(named)):
        return
    seen: dict[tuple[object, ...], int] = {}
    for at, item in enumerate(items):
        first = seen.setdefault(item[1:3], at)
        is_again = first in found.summaries or all(_LIGHTSHIP.match(one.name) for one in (item, items[first]))
        if first != at and is_again and item.mass and not item.is_real:
            found.summaries.add(at)
    sums, steps = _Sums(), 0
    for at, item in enumerate(items):
        if not named[at] and at not in found.summaries and item.mass > 0:
            sums.add(item)
    for at in (at for at in range(len(items)) if named[at] and at not in found.summaries and items[at].mass > 0):
        if (steps := steps + len(sums.items)) > _MOST_STEPS:
            break
        item = items[at]
        runs = (
            (start, end)
            for end in range(1, len(sums.masses))
            for start in sums.starts(item.mass, end, _MASS * item.mass)
        )
        is_whole, subject = _is_whole(item.name), _TOTAL_OF.sub("", item.name).strip(" :-").casefold()
        alike = [one.mass for one in sums.items if subject and subject in one.name.casefold()]
        if alike[1:] and math.isclose(math.fsum(alike), item.mass, rel_tol=_MASS):
            found.summaries.add(at)
        if any(
            sums.has_centre(item, start, end) and (not is_whole or end - start == len(sums.items))
            for start, end in runs
        ):
            found.summaries.add(at)
    # With those gone, a grand total may agree.
    counted = math.fsum(item.mass for at, item in enumerate(items) if not named[at] and at not in found.summaries)
    agree = [at for at, item in enumerate(items) if named[at] and math.isclose(item.mass, counted, rel_tol=_MASS)]
    found.summaries.update(at for at in agree if sums.items[1:] or _is_whole(items[at].name))


def _unproved(items: Sequence[Item], named: list[bool], found: Findings) -> None:
    """Rows that are named as totals and do not agree. One that is far off, such as "Total stores", may be real."""
    rest = math.fsum(item.mass for at, item in enumerate(items) if not named[at] and at not in found.summaries)
    total, group, count, first = 0.0, 0.0, 0, 0.0
    for at, item in enumerate(items):
        if named[at] and at not in found.summaries:
            sums = (
                [total, group, rest] if TOTAL.fullmatch(item.name) or count < 3 else [total, group, total - first, rest]
            )
            nearest = min(sums, key=lambda one: abs(one - item.mass))
            is_near = abs(nearest - item.mass) <= _STALE * item.mass and count > 1
            is_whole = _WHOLE.fullmatch(item.name) and (count > 1 or abs(rest - item.mass) <= _STALE * item.mass)
            if TOTAL.fullmatch(item.name) or is_whole or is_near or not item.mass > 0:
                found.summaries.add(at)
                if abs(nearest - item.mass) > _MASS * item.mass > 0:
                    found.wrong[at] = nearest
            elif _TOTAL_OF.search(item.name) or count > 1:
                found.doubts.add(at)
        if at in found.summaries:
            group = 0.0
        else:
            total, group, count, first = total + item.mass, group + item.mass, count + 1, first or item.mass
