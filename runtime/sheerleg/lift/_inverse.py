"""From load cells on vertical ropes to the attitude, or to the weight and G. Only balance is used, and no stiffness."""

import numpy as np
from scipy.special import chdtrc

from sheerleg._sweep.jit import on_arrays
from sheerleg._sweep.memory import Floats
from sheerleg.lift._case import Lift, LoadCells
from sheerleg.lift._results import Found
from sheerleg_kernels import _lift, hanging
from sheerleg_kernels.lift_planning import plumb_attitude

# Readings this unlikely, with errors as given, disagree.
_UNLIKELY = 1e-3
# Past these, in degrees and as a share of the lugs' spread, an uncertainty is too large for an answer to mean anything.
_WIDEST_ANGLE, _WIDEST_PLACE = 10.0, 0.25
# The results, what the readings cannot settle, and how they disagree.
Inferred = tuple[Found, list[str], list[str]]


def _unit_resultants(lugs: Floats, origin: Floats) -> Floats:
    """A row for each rope: the upward force, and its first moment, for each unit of tension."""
    return np.array([on_arrays(_lift.cell_resultant)(1.0, *lug, *origin) for lug in lugs])


def _jacobians(heel: float, trim: float, resultant: Floats) -> tuple[Floats, Floats]:
    """Of the three equations of balance: against heel and trim in radians, and against the resultant."""
    found = _lift.reading_balance(heel, trim, resultant)
    return np.reshape(found.by_angle, (3, 2)), np.reshape(found.by_resultant, (3, 4))


def _vertical(heel: float, trim: float) -> Floats:
    """In the ship's frame."""
    return np.reshape(on_arrays(hanging.rotation)(heel, trim, 0.0), (3, 3))[-1, :]


def attitudes(case: Lift, cells: LoadCells, weight: float) -> Inferred:
    """The centre of the tensions is straight above G, or straight below it."""
    per_tension = _unit_resultants(np.array([rope.lug for rope in case.rope]), np.array(case.cog))
    levers, upward = per_tension[:, 1:], _vertical(case.heel, case.trim)
    rows, notes, conflicts = [], [], []
    for number, reading in enumerate(cells.reading, 1):
        resultant = np.array(reading._in_order(case.rope)) @ per_tension
        excess, moment = resultant[0] - weight, resultant[1:]
        heel, trim = plumb_attitude(moment if moment @ upward >= 0 else -moment)
        # The balance of forces says nothing of her attitude.
        by_angle, by_resultant = (rates[1:] for rates in _jacobians(heel, trim, resultant))
        errors = np.full(2, np.inf)
        if np.linalg.det(by_angle):
            by_tension = np.linalg.solve(by_angle, by_resultant @ per_tension.T)
            errors = np.degrees(cells.error * np.linalg.norm(by_tension, axis=1))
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
        if chdtrc(1, excess**2 / (len(levers) * cells.error**2)) < _UNLIKELY:
            conflicts.append(
                f"reading {number} adds up to {excess:+.4g} tf more than the weight, which the cells' error does not "
                "explain; if she is aground or G is not as given, its attitude is wrong"
            )
        rows.append([*np.where(settled, [heel, trim], np.nan), *errors, excess])
    names = ("found_heel", "found_trim", "heel_error", "trim_error", "excess")
    return dict(zip(names, np.transpose(rows), strict=True)), notes, conflicts


def weigh(case: Lift, cells: LoadCells) -> Inferred:
    """Weighted least squares for the weight and its moments. Each reading's errors depend on G, so it is repeated."""
    lugs = np.array([rope.lug for rope in case.rope])
    origin, spread = lugs.mean(axis=0), max(float(np.ptp(lugs, axis=0).max()), 1e-9)
    per_tension, unknowns = _unit_resultants(lugs, origin), np.zeros(4)
    for _ in range(8):
        design, measured = [], []
        for reading in cells.reading:
            resultant = np.array(reading._in_order(case.rope)) @ per_tension
            by_angle, balance = _jacobians(reading.heel or 0.0, reading.trim or 0.0, resultant - unknowns)
            noise = np.c_[cells.error * balance @ per_tension.T, np.radians(cells.angle_error) * by_angle]
            # Lugs in a line leave one moment with no error at all.
            root = np.linalg.cholesky(noise @ noise.T + np.diag([0, 1, 1]) * (1e-4 * cells.error * spread) ** 2)
            design.append(np.linalg.solve(root, balance))
            measured.append(design[-1] @ resultant)
        # A very loose prior keeps what the readings cannot settle at the lugs, with a huge error.
        prior = np.diag([0, 1, 1, 1]) / (1e4 * spread * sum(cells.reading[0]._in_order(case.rope)))
        inverse = np.linalg.pinv(np.vstack([*design, prior]), rcond=1e-15)
        unknowns = inverse[:, : -len(prior)] @ np.concatenate(measured)
    centre = _lift.centre_of_resultant(unknowns, origin)
    errors = np.linalg.norm(np.reshape(centre.by_resultant, (3, 4)) @ inverse, axis=1)
    weight_error = np.linalg.norm(inverse[0])
    # The angles' own errors can pass for a change of attitude.
    ups = np.array([_vertical(one.heel or 0.0, one.trim or 0.0) for one in cells.reading])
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
    cog, errors = np.where(settled, [centre.centre, errors], np.nan)
    found = {"found_weight": unknowns[0], "weight_error": weight_error, "found_cog": cog, "cog_error": errors}
    return found, notes, conflicts
