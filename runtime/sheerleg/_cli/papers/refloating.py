"""The refloating paper's tables. A point is x + iy, with y up from the water."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq

import sheerleg
from sheerleg_kernels import refloating as paper
from sheerleg_kernels.clipping import rotation


def recompute(given: dict[str, Any]) -> dict[str, Any]:
    found = _barge(given["barge"]) | _trapezoid() | _container_ship(given["ship"])
    return {key: [np.real(one), np.imag(one)] if isinstance(one, complex) else one for key, one in found.items()}


def _turn(theta: float) -> complex:
    return complex(np.exp(1j * np.radians(theta)))


def _stages(name: str) -> tuple[Any, Callable[[Any, int], complex]]:
    """A bundled grounding, and where a point of the ship is at each step. The contact stays put."""
    keys = sheerleg.example(name).model_dump(exclude_none=True)
    result = sheerleg.Grounding(**keys | ({} if "draft_x" in keys["aground"] else {"draft_x": 0})).run()
    x, _, z = result["contact"].values
    survey = _turn(-result["trim"][0].item())
    contact = survey * complex(x, z) - 1j * result["draft"][0].item() * survey.real

    def world(point: Any, step: int = 0) -> complex:
        turn = np.reshape(rotation(0.0, result["trim"][step].item()), (3, 3))
        X, _, Z = turn @ [point[0] - x, 0, point[-1] - z]
        return complex(contact + complex(X, Z))

    return result, world


def _refloating(name: str) -> tuple[dict[str, Any], Callable[[Any, int], complex]]:
    """The figures of a bundled grounding as she lies, and the `last` ones, after its cargo is moved."""
    (result, world), case = _stages(name), sheerleg.example(name)
    assert isinstance(case, sheerleg.Grounding)
    (ship, cargo), move = case.weight, case.step[0].move
    assert move
    place = np.array(move.to) if move.to else np.add(cargo.cog, move.by or 0)
    cog = (ship.mass * np.array(ship.cog) + cargo.mass * place) / (ship.mass + cargo.mass)
    attitude = {part: result[part][1].item() for part in ("draft", "trim")}
    afloat = sheerleg.Hydrostatics(hull=case.hull, draft_x=0, **attitude).run()
    FW, (FR, later), (theta, last) = result["mass"][0].item(), result["reaction"].values, -result["trim"].values
    return {
        **{name: world(result[name].values, 0) for name in ("cog", "cob", "contact")},
        "weight": FW,
        "buoyancy": FW - FR,
        "reaction": FR,
        "trim": theta,
        "last_cog": world(cog, 1),
        "last_cob": world([afloat["lcb"].item(), afloat["vcb"].item()], 1),
        "last_shares": [FW - later, later],
        "last_trim": last,
        "freeing": result["freeing_force"][1].item(),
    }, world


def _barge(given: dict[str, Any]) -> dict[str, Any]:
    found, world = _refloating("barge-aground")
    FW, contact, theta = found["weight"], found["contact"], found["trim"]

    # Tables 6 to 9 are the first pass of the paper's own iteration.
    first_G = contact + (found["last_cog"] - contact) * _turn(theta - found["last_trim"])
    shares = paper.shared_load(FW, first_G.real, found["cob"].real, contact.real)

    def buoyancy(angle: float) -> tuple[float, complex]:
        origin = contact + (world([0, 0], 0) - contact) * _turn(angle - theta)
        L, B, D = given["size"]
        force, x, y = paper.box_barge(L, B, D, given["density"], origin.imag, angle)
        return force, complex(x + origin.real, y)

    first = brentq(lambda angle: buoyancy(angle)[0] - shares[0], theta - 0.5, theta + 1)
    corners = [world(corner, 0) for corner in given["corners"]]
    return found | {
        "corners": [(corner.real, corner.imag) for corner in corners],
        "forces": [FW, found["buoyancy"]],
        "contact_x": contact.real,
        "contact_y": contact.imag,
        "first_cog": first_G,
        "first_shares": shares,
        "first_trim": first,
        "first_cob": buoyancy(first)[1],
    }


def _trapezoid() -> dict[str, Any]:
    found, printed = _refloating("trapezoid-recovered")[0], _stages("trapezoid-printed")[0]
    as_printed = found["weight"] - printed["reaction"][0].item()
    return {f"trapezoid_{key}": one for key, one in found.items()} | {"as_printed": as_printed}


def _container_ship(given: dict[str, Any]) -> dict[str, Any]:
    """Her hull is not given, so each table's own buoyancy is taken as it stands."""
    case = sheerleg.example("container-ship")
    assert isinstance(case, sheerleg.Grounding)
    masses = np.array([weight.mass for weight in case.weight])
    places = np.array([complex(weight.cog[0], weight.cog[2]) for weight in case.weight])
    FW, xG, yG, FB, xB, theta = np.transpose(given["tables"])
    FR, lx = np.transpose([paper.survey(*row) for row in zip(FW, xG, FB, xB, strict=True)])
    stern, extra, contact = complex(*given["stern"]), complex(*given["extra"][1:]), complex(*given["contact"])
    changes = [
        (0, masses[1] * (stern - places[1])),
        (-masses[1], -masses[1] * places[1]),
        (given["extra"][0], given["extra"][0] * extra),
    ]
    moved = [
        contact + ((FW[0] * complex(xG[0], yG[0]) + moment) / (FW[0] + mass) - contact) * _turn(angle - theta[0])
        for (mass, moment), angle in zip(changes, theta[1:], strict=True)
    ]
    return {
        "cargo": masses[1:].sum(),
        "boxes": [masses[14] / 14, masses[1:].sum() / 14],
        "weights": masses.sum() + np.array([0, *(mass for mass, _ in changes)]),
        "ship_cog": (masses @ places).real / masses.sum(),
        "reactions": FR,
        "contacts": lx,
        "freeing_forces": [paper.freeing_force(1.5, one, 1.12) for one in FR[1:]],
        **{name: point.real for name, point in zip(("moved", "removed", "added"), moved, strict=True)},
    }
