"""Describe a system of bodies in plain lists, and solve it with the statics core."""

import numpy as np
from scipy.spatial.transform import Rotation

from sheerleg._geometry import forms
from sheerleg._geometry.hierarchy import build_hierarchy
from sheerleg._statics.elements import assemble, measure
from sheerleg._statics.equilibrium import FOUND, descend, finish
from sheerleg._statics.path import advance, set_loads, start_path
from sheerleg._statics.step import share_equally
from sheerleg._statics.system import LIQUID, new_system
from sheerleg._sweep.jit import by_reference, compiled

SEA = 1.025


def system_of(bodies, ropes=(), contacts=(), forces=(), catenaries=()):
    """A body has a `mass` and a `place`, and maybe a `cog`, a `hull` box, a `tank` box with its `volume`, and `hold`.

    A rope is (path, length, rate), and its path has (body, point) pairs. A contact is (body, point, ground, rate).
    A force is (body, point, force), and grows from nothing along the path. A catenary is (body, point, anchor, line).
    """
    boxes = [(n, key, one[key]) for n, one in enumerate(bodies) for key in ("hull", "tank") if key in one]
    meshes = [forms.box(*box) for _, _, box in boxes] or [forms.box(0, 1, 0, 1, 0, 1)]
    liquids = np.zeros(len(boxes), LIQUID)
    for tree, (n, key, _) in enumerate(boxes):
        volume = bodies[n].get("volume", 0) if key == "tank" else 0
        values = {"body": n, "tree": tree, "open": key == "hull", "density": -SEA if key == "hull" else 1.0}
        _fill(liquids[tree], values | {"volume_from": volume, "volume_to": volume, "pivot": np.nan})
    spans = [
        (n, *sorted(path[i : i + 2], key=lambda end: -end[0]))
        for n, (path, *_) in enumerate(ropes)
        for i in range(len(path) - 1)
    ]
    system = new_system(
        np.arange(6 * len(bodies)),
        1e-7,
        1e-9,
        bodies=len(bodies),
        forces=len(forces),
        links=len(ropes) + len(contacts),
        spans=len(spans),
        contacts=len(contacts),
        catenaries=len(catenaries),
        liquids=liquids,
        bvh=build_hierarchy(meshes, np.zeros(3)).for_one_thread(),
        rigid=True,
    )
    for record, one in zip(system.bodies, bodies, strict=True):
        solid, held = one["mass"] * np.r_[1, one.get("cog", (0, 0, 0))], sum(1 << i for i in one.get("hold", ()))
        values = {"place": one["place"], "R": np.eye(3).ravel(), "size": one.get("size", 5), "held": held, "moved": 1}
        _fill(record, values | {"solid_from": solid, "solid_to": solid})
    for record, (link, (body, at), (other, other_at)) in zip(system.spans, spans, strict=True):
        _fill(record, {"link": link, "body": body, "at": at, "other": other, "other_at": other_at})
    for link, (record, (body, at, _, _)) in enumerate(zip(system.contacts, contacts, strict=True), len(ropes)):
        _fill(record, {"link": link, "body": body, "at": at, "direction": (0, 0, 1)})
    links = [(length, rate) for _, length, rate in ropes] + [(-ground, rate) for _, _, ground, rate in contacts]
    for record, (rest, rate) in zip(system.links, links, strict=True):
        _fill(record, {"rest_from": rest, "rest_to": rest, "rate": rate})
    for record, (body, at, force) in zip(system.forces, forces, strict=True):
        _fill(record, {"body": body, "at": at, "force_to": force})
    for record, (body, at, anchor, line) in zip(system.catenaries, catenaries, strict=True):
        _fill(record, {"body": body, "at": at, "anchor": anchor, **line})
    return system


def _fill(record, values):
    for name, value in values.items():
        record[name] = value


@compiled
def run(whole, parts):
    """Settle, and then follow the change in so many parts. With none, only assemble. Gives the energy or the fall."""
    system = by_reference(whole)
    set_loads(system, 0.0 if parts else 1.0)
    if parts == 0:
        energy = measure(system)
        assemble(system)
        return FOUND, energy
    outcome, fall = descend(system, np.inf, False)[0], 0.0
    path = start_path(system, 0.0)
    for part in range(parts):
        while path.share < (part + 1) / parts and outcome == FOUND:
            path = advance(system, path, (part + 1) / parts)
            outcome, fall = path.outcome, max(fall, path.fall)
    finish(system)
    share_equally(system)
    return outcome, fall


def solved(*parts, steps=1, **keys):
    system = system_of(*parts, **keys)
    assert run(system, steps)[0] == FOUND
    return system


def turn_of(body):
    return Rotation.from_matrix(body["R"].reshape(3, 3))


def world(system, body, at):
    return np.array(at, float) if body < 0 else system.bodies[body]["place"] + turn_of(system.bodies[body]).apply(at)
