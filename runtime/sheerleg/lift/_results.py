"""Every result of a lift, in the order of the Dataset. A case has only some of them."""

from collections.abc import Container, Mapping, Sequence
from typing import Any

import numpy as np

from sheerleg._case.declared import Results, variables
from sheerleg._sweep.results import labels

STAGES = ["static", "with contingency", "with breakout", "with dynamic", "with skew"]
EMERGED = np.linspace(0, 1, 5)
# The coordinates that are the same in every case.
_COORDS = {
    "stage": STAGES,
    "axis": ["x", "y", "z"],
    "emerged": ("emerged", EMERGED, labels("1", "share of her that is out of the water")),
}

# The values of some results, by name.
Found = dict[str, Any]

POSE = Results(
    heel=("deg", "heel, starboard down"),
    trim=("deg", "trim, bow down"),
    yaw=("deg", "yaw, bow to port"),
    tipping_angle=("deg", "tilt from her rest at which she most easily goes over"),
    free_to_spin=("1", "1 if nothing holds her in yaw"),
)
TILTS = Results(
    heel_least=("deg", "heel, to port, at which a rope is first slack or overloaded"),
    heel_most=("deg", "the same to starboard"),
    trim_least=("deg", "the same in trim, by the stern"),
    trim_most=("deg", "the same by the bow"),
)
HELD = Results(
    "rope",
    held_least=("tf", "least held tension with no rope slack or overloaded, at her own depth"),
    held_most=("tf", "greatest such tension"),
    held_best=("tf", "held tension that makes the highest utilisation least, at her own depth"),
)
GROUPS = (
    Results("rope", tension=("tf", "tension")),
    Results("stage", "rope", load=("tf", "tension, with each factor in turn")),
    Results(
        "rope",
        utilisation=("1", "factored load over capacity, of the rope or its crane"),
        hook_load=("tf", "static load on the hook that the rope hangs from"),
        hook_utilisation=("1", "factored hook load over the crane's capacity"),
    ),
    POSE,
    Results("axis", position=("m", "G in the world")),
    Results("rope", lean=("deg", "angle of the rope from the vertical")),
    # Margins.
    TILTS,
    HELD,
    Results(best_utilisation=("1", "highest utilisation at held_best")),
    # Her way out of the water.
    Results(
        "rope",
        emerging_held_least=("tf", "least held tension that will do both at her own depth and in air"),
        emerging_held_most=("tf", "greatest such tension"),
        emerging_held_best=("tf", "held tension that is best for both"),
    ),
    Results("emerged", emerging_weight=("tf", "weight on the ropes")),
    Results("emerged", "rope", emerging_tension=("tf", "static tension")),
    Results(
        "emerged",
        emerging_utilisation=("1", "highest utilisation, with no breakout"),
        emerging_heel=("deg", "heel"),
        emerging_trim=("deg", "trim"),
        emerging_tilt=("deg", "tilt from her attitude at the start"),
        emerging_tipping_angle=("deg", "tipping angle"),
    ),
    # A lug search.
    Results(
        "rank",
        choice_utilisation=("1", "highest utilisation at any attitude or depth"),
        choice_least_tension=("tf", "least in a free rope"),
        choice_held=("tf", "best held tension"),
    ),
    Results(choices=("1", "choices of lugs that were tried"), usable_choices=("1", "those with no slack rope")),
    Results("rank", "rope", lug_x=("m", "x of the lug"), lug_y=("m", "y of the lug"), lug_z=("m", "z of the lug")),
    # Load cells.
    Results(
        "reading",
        found_heel=("deg", "heel that the reading shows"),
        found_trim=("deg", "trim that it shows"),
        heel_error=("deg", "standard deviation of that heel"),
        trim_error=("deg", "and of that trim"),
        excess=("tf", "sum of the reading, less the weight"),
    ),
    Results(found_weight=("tf", "weight that the readings show"), weight_error=("tf", "its standard deviation")),
    Results("axis", found_cog=("m", "G that they show"), cog_error=("m", "its standard deviation")),
)


def groups_of(names: Container[str]) -> list[Results]:
    """The groups, cut down to these results."""
    kept = ({name: about for name, about in group.declared.items() if name in names} for group in GROUPS)
    return [Results(*group.dims, **declared) for group, declared in zip(GROUPS, kept, strict=True) if declared]


def labelled(found: Mapping[str, Any], varied: Sequence[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The variables, and the coordinates of their dimensions other than the ropes and the varied ones."""
    groups = groups_of(found)
    sizes = {
        dim: size
        for group in groups
        for dim, size in zip(group.dims, np.shape(found[next(iter(group.declared))])[len(varied) :], strict=True)
    }
    coords = {dim: _COORDS.get(dim, np.arange(1, size + 1)) for dim, size in sizes.items() if dim != "rope"}
    named = variables(dict.fromkeys(groups, found), varied)
    # A varied heel, trim or yaw is where she starts, and keeps the name.
    return {f"found_{name}" if name in varied else name: one for name, one in named.items()}, coords
