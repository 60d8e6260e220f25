"""From load cells on vertical ropes to the attitude, or to the weight and G. Only balance is used, and no stiffness."""

from typing import Any

import numpy as np
from scipy.special import chdtrc

from sheerleg._sweep.memory import Floats
from sheerleg._sweep.results import labels
from sheerleg.lift._case import Lift, LoadCells
from sheerleg_kernels import lift_planning as kernels

# Readings this unlikely, with errors as given, disagree.
_UNLIKELY = 1e-3
# Past these, in degrees and as a share of the lugs' spread, an uncertainty is too large for an answer to mean anything.
_WIDEST_ANGLE, _WIDEST_PLACE = 10.0, 0.25
# Variables, coordinates, what the readings cannot settle, and how they disagree.
Found = tuple[dict[str, Any], dict[str, Any], list[str], list[str]]


def _plumb(heel: float, trim: float, moment: Floats) -> tuple[Floats, Floats, Floats]:
    found = np.array(kernels.plumb_moments(heel, trim, *moment))
    return found[:2], found[2:6].reshape(2, 2), found[6:].reshape(2, 3)


def attitudes(case: Lift, cells: LoadCells, weight: float) -> Found:
    """The centre of the tensions is straight above G, or straight below it."""
    levers = np.array([rope.lug for rope in case.rope]) - case.cog
    upward = np.cross(*_plumb(case.heel, case.trim, np.zeros(3))[2])
    rows, notes, conflicts = [], [], []
    for number, reading in enumerate(cells.reading, 1):
        moment = np.array(reading._in_order(case.rope)) @ levers
        heel, trim = kernels.plumb_attitude(*(moment if moment @ upward >= 0 else -moment))
        _, by_angle, by_moment = _plumb(heel, trim, moment)
        errors = np.full(2, np.inf)
        if np.linalg.det(by_angle):
            errors = np.degrees(cells.error * np.linalg.norm(np.linalg.solve(by_angle, by_moment @ levers.T), axis=1))
        settled = errors <= _WIDEST_ANGLE
        # With G level with the lugs, the noise alone would pick a direction.
        settled &= (
            abs(moment @ upward)
            > 3 * cells.error * np.linalg.norm(levers @ upward) + 1e-9 * np.abs(levers).max() * weight
        )
        if not settled.all():
            which = " or ".join(np.array(["heel", "trim"])[~settled])
            notes.append(
                f"reading {number} cannot settle the {which}: G is too nearly level with the lugs for these cells"
            )
        excess = sum(reading._in_order(case.rope)) - weight
        if chdtrc(1, excess**2 / (len(levers) * cells.error**2)) < _UNLIKELY:
            conflicts.append(
                f"reading {number} adds up to {excess:+.4g} tf more than the weight, which the cells' error does not "
                "explain; if she is aground or G is not as given, its attitude is wrong"
            )
        rows.append([*np.where(settled, [heel, trim], np.nan), *errors, excess])
    names = {
        "found_heel": ("deg", "heel that the reading shows"),
        "found_trim": ("deg", "trim that it shows"),
        "heel_error": ("deg", "standard deviation of that heel"),
        "trim_error": ("deg", "and of that trim"),
        "excess": ("tf", "sum of the reading, less the weight"),
    }
    columns = zip(names.items(), np.transpose(rows), strict=True)
    variables = {name: ("reading", column, labels(*about)) for (name, about), column in columns}
    return variables, {"reading": ("reading", np.arange(1, len(rows) + 1))}, notes, conflicts


def weigh(case: Lift, cells: LoadCells) -> Found:
    """Weighted least squares for the weight and its moments. Each reading's errors depend on G, so it is repeated."""
    lugs = np.array([rope.lug for rope in case.rope])
    origin, spread = lugs.mean(axis=0), max(float(np.ptp(lugs, axis=0).max()), 1e-9)
    arms, unknowns = np.c_[np.ones(len(lugs)), lugs - origin], np.zeros(4)
    for _ in range(8):
        design, measured = [], []
        for reading in cells.reading:
            sums = np.array(reading._in_order(case.rope)) @ arms
            _, by_angle, by_moment = _plumb(reading.heel or 0.0, reading.trim or 0.0, sums[1:] - unknowns[1:])
            balance = np.block([[1, np.zeros(3)], [np.zeros((2, 1)), by_moment]])
            noise = np.c_[cells.error * balance @ arms.T, np.radians(cells.angle_error) * np.r_[[[0, 0]], by_angle]]
            # Lugs in a line leave one moment with no error at all.
            root = np.linalg.cholesky(noise @ noise.T + np.diag([0, 1, 1]) * (1e-4 * cells.error * spread) ** 2)
            design.append(np.linalg.solve(root, balance))
            measured.append(design[-1] @ sums)
        # A very loose prior keeps what the readings cannot settle at the lugs, with a huge error.
        prior = np.diag([0, 1, 1, 1]) / (1e4 * spread * sum(cells.reading[0]._in_order(case.rope)))
        inverse = np.linalg.pinv(np.vstack([*design, prior]), rcond=1e-15)[:, :-4]
        unknowns = inverse @ np.concatenate(measured)
    weight, centre = unknowns[0], unknowns[1:] / unknowns[0]
    to_centre = np.c_[-centre, np.eye(3)] / weight
    whole = np.linalg.pinv(np.vstack([*design, prior]), rcond=1e-15)
    errors, weight_error = np.linalg.norm(to_centre @ whole, axis=1), np.linalg.norm(whole[0])
    # The angles' own errors can pass for a change of attitude.
    ups = np.array([np.cross(*_plumb(one.heel or 0.0, one.trim or 0.0, np.zeros(3))[2]) for one in cells.reading])
    if np.degrees(np.linalg.norm(np.cross(ups, ups[0]), axis=1).max()) < 4 * cells.angle_error:
        errors[abs(ups[0]) > 0.01] = np.inf
    settled, notes, conflicts = errors <= _WIDEST_PLACE * spread, [], []
    if not settled.all():
        which = " or ".join(np.array(list("xyz"))[~settled])
        notes.append(f"the readings cannot settle the {which} of G; take another at a clearly different heel or trim")
    misfit, spare = np.sum((np.vstack(design) @ unknowns - np.concatenate(measured)) ** 2), 3 * len(design) - 4
    if spare > 0 and chdtrc(spare, misfit) < _UNLIKELY:
        conflicts.append(
            f"the readings disagree by {np.sqrt(misfit / spare):.3g} times their errors, as when she is aground, water "
            "drains or cargo shifts; the weight and G are less sure than their errors say"
        )
    variables = {
        "found_weight": ((), weight, labels("tf", "weight that the readings show")),
        "weight_error": ((), weight_error, labels("tf", "its standard deviation")),
        "found_cog": ("axis", np.where(settled, origin + centre, np.nan), labels("m", "G that they show")),
        "cog_error": ("axis", np.where(settled, errors, np.nan), labels("m", "its standard deviation")),
    }
    return variables, {"axis": ["x", "y", "z"]}, notes, conflicts
