"""Rigid bodies and the elements that load them, as one array of records for each kind.

A body has six freedoms: shifts X, Y and Z along the world's axes, and small turns A, B and C about them through its
origin. Unlike heel, trim and yaw, these have no singular attitude. The sea's surface is Z = 0.

A *link* is one force that depends on one length: a rope's tension, or the push of a contact. Spans and contacts give
each link its length. A field `x` that has `x_from` and `x_to` beside it changes between those along a path.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sheerleg._geometry.hierarchy import Hierarchy
from sheerleg._geometry.immerse import Rotation
from sheerleg._sweep.jit import in_loop, inlined
from sheerleg._sweep.records import Record, record_type

X, Y, Z, A, B, C = range(6)
WORLD = -1
# The rate of a link with no give.
RIGID = 1e300
MOST_BODIES = 12
# Where `save` can keep a state. The path uses the first, which starts each array, and an analysis the others.
BEFORE_INCREMENT, FIRST_SPARE, SLOTS = 0, 1, 3

# `size` turns an angle into a distance. `solid` is the fixed mass and its moments. `held` has a bit for each freedom.
# A search leaves its last, linearised correction in `step`, and the `pivots` of the stiffness.
_BODY = record_type(
    "place[3] R[9] size solid[4] solid_from[4] solid_to[4] vertical[14] step[6] last_place[3] last_R[9] pivots[6]",
    "held moved stable",
)
# A steady force in world axes, `at` a point of a body.
_FORCE = record_type("at[3] force[3] force_from[3] force_to[3] arm[3]", "body")
# A straight part of a rope. One over sheaves has several, with the same link.
_SPAN = record_type("at[3] other_at[3] arm[3] other_arm[3] length direction[3] bend[6]", "body other link")
# A point that is pushed along a world `direction`. As a `couple`, it is a vector of the body, and only turns it.
_CONTACT = record_type("at[3] direction[3] arm[3]", "body link couple")
# An elastic catenary from an anchor on a flat seabed, with its last pull H and V. It is left out if it has no weight.
_CATENARY = record_type("at[3] anchor[3] length weight ea H V arm[3] force[3] spring[6]", "body")
# What is under a plane in one `tree` of the hierarchy. The sea is `open`, and has a negative density.
# A tank keeps its `volume`, and `pivot` is the centre of its surface.
LIQUID = record_type(
    "density volume volume_from volume_to level pivot[3] wet_volume wet_moment[3] measured_at vertical[14]",
    "body tree open",
)
# The scales of the problem as it was last assembled, and the two settings of `new_system`.
_SCALES = record_type("tolerance neutral weight total size longest farthest shortest_held floor rounding", "rank")


def _link(width: int) -> np.dtype[Any]:
    """Its force is `held`, and `force` too: `rate` times its `stretch` past the length `rest`.

    That is never negative, unless the link is `two_way`. The other fields are those of a step.
    """
    given = "rate rest rest_from rest_to held held_from held_to stretch force"
    return record_type(
        f"{given} start target trial kept lever[{width}] rest_of[{width}] parts[{width}]", "two_way active"
    )


def _freedom(width: int) -> np.dtype[Any]:
    """One row of the linear system, with a turn counted as a distance."""
    rows = " ".join(f"{name}[{width}]" for name in ("stiffness", "factors", "whole", "basis"))
    return record_type(f"load scale reach damping right solution forced step kept pivot {rows}")


class System(NamedTuple):
    """A kind of element that an analysis never has is None, and its code is not compiled.

    `free` lists, in order, the freedoms that are not always held: 6 times the body, plus X to C. As a tuple, its length
    is known to the compiler, which then unrolls the loops. `constraints` is None if no link is ever rigid.
    """

    bodies: Record
    forces: Record
    links: Record
    spans: Record
    contacts: Record
    catenaries: Record
    liquids: Record
    bvh: Hierarchy | None
    free: Any
    freedoms: Record
    constraints: Record
    scales: Record
    saved_bodies: Record
    saved_links: Record
    saved_liquids: Record


def new_system(
    free: Sequence[int],
    tolerance: float,
    neutral: float,
    *,
    bodies: int = 1,
    forces: int | None = None,
    links: int = 0,
    spans: int | None = None,
    contacts: int | None = None,
    catenaries: int | None = None,
    liquids: Record = None,
    bvh: Hierarchy | None = None,
    rigid: bool = False,
) -> System:
    """Empty records, for one thread. Its type does not depend on the counts, but for whether there is one body.

    A search ends with a linearised correction of at most `tolerance` times a body's size, so its error is about the
    square of that. A stiffness of `neutral` times the load over the longest length is rounding error.
    """
    assert bodies <= MOST_BODIES
    width = 6 if bodies == 1 else 6 * MOST_BODIES

    def empty(count: int | None, kind: np.dtype[Any]) -> Record:
        return None if count is None else np.zeros(count, kind)

    scales = np.zeros(1, _SCALES)
    scales["tolerance"], scales["neutral"] = tolerance, neutral
    return System(
        bodies=empty(bodies, _BODY),
        forces=empty(forces, _FORCE),
        links=empty(links, _link(width)),
        spans=empty(spans, _SPAN),
        contacts=empty(contacts, _CONTACT),
        catenaries=empty(catenaries, _CATENARY),
        liquids=liquids,
        bvh=bvh,
        free=free,
        freedoms=empty(6 * bodies, _freedom(width)),
        constraints=empty(6 * bodies if rigid else None, _freedom(width)),
        scales=scales,
        saved_bodies=empty(SLOTS * bodies, _BODY),
        saved_links=empty(SLOTS * links, _link(width)),
        saved_liquids=None if liquids is None else empty(SLOTS * len(liquids), LIQUID),
    )


@in_loop
def put(vector: Any, values: Any) -> None:
    for index in range(len(vector)):
        vector[index] = values[index]


@in_loop
def rotation_of(R: Any) -> Rotation:
    """A record's rotation as a tuple, which does not change with the record."""
    return R[0], R[1], R[2], R[3], R[4], R[5], R[6], R[7], R[8]


@in_loop
def place_body(body: Record, place: Any, R: Any) -> None:
    put(body.place, place)
    put(body.R, R)
    body.moved = 1


@inlined
def save(system: System, slot: int) -> None:
    """Keep the bodies' poses, the links' forces and the liquids' levels."""
    _exchange(system, slot, False)


@inlined
def _exchange(system: System, slot: int, back: bool) -> None:
    _copy(system.bodies, system.saved_bodies, slot, back)
    _copy(system.links, system.saved_links, slot, back)
    _copy(system.liquids, system.saved_liquids, slot, back)


@inlined
def restore(system: System, slot: int) -> None:
    _exchange(system, slot, True)


@inlined
def _copy(records: Record, saved: Record, slot: int, back: bool) -> None:
    """Word by word, since whole records take long to compile."""
    if records is not None:
        now, kept = records.view(np.int64), saved.view(np.int64)
        for word in range(len(now)):
            if back:
                now[word] = kept[slot * len(now) + word]
            else:
                kept[slot * len(now) + word] = now[word]
