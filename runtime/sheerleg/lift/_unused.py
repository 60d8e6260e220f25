"""The keys of a lift that have no effect in a case, and why."""

from collections.abc import Container, Iterator

from sheerleg.lift._case import Lift

Keys = Iterator[tuple[str, str]]


def unread_keys(case: Lift) -> Keys:
    """Those that the solvers do not read, whatever the numbers are."""
    model = f'model = "{case.model}" has no use for'
    if case.model != "hanging":
        yield "yaw", "vertical ropes carry the same at any yaw"
    if case.model != "elastic":
        yield "hook_height", f"{model} a height of the boom tips"
    for rope in case.rope:
        for key in ("ea", "length", "length_error"):
            if case.model == "rigid":
                yield f"rope.{rope.name}.{key}", f"{model} a rope's stiffness or length"
            elif rope.tension is not None:
                yield f"rope.{rope.name}.{key}", "a held rope keeps its tension, whatever its stiffness and length"
    current, wind = (any(getattr(one, key) is not None for one in case.side_load) for key in ("speed", "wind_speed"))
    for key, for_drag in (("material_density", False), ("density", current), ("submerged", current or wind)):
        if not (case.weight_in_air or for_drag):
            yield key, "her buoyancy is found only from `weight_in_air`"
    if not wind:
        yield "air_density", "there is no wind"
    for load in case.side_load:
        for key in ("drag", "heading") if load.force else ():
            yield f"side_load.{load.name}.{key}", "`force` gives the load's size and direction"


def unused_keys(case: Lift, varied: Container[str]) -> Keys:
    found = dict(_with_load_cells(case) if case.load_cells else _by_depth(case, varied))
    if case.model == "hanging" and not case.weight_in_air and all(rope.tension is None for rope in case.rope):
        found["margins"] = "a hanging lift has margins only for held ropes, or with `weight_in_air`"
    yield from (dict(unread_keys(case)) | found).items()


def _by_depth(case: Lift, varied: Container[str]) -> Keys:
    if "submerged" in varied or (case.uncertainty and "submerged" in case.uncertainty.model_dump_json()):
        return
    for load in case.side_load:
        if load.speed is not None and case.submerged == 0:
            key, why = "speed", "a current cannot push her out of the water"
        elif load.wind_speed is not None and case.submerged == 1 and (case.weight or case.margins is False):
            key, why = "wind_speed", "wind cannot push her under water; give the share `submerged`"
        else:
            continue
        yield from ((f"side_load.{load.name}.{one}", why) for one in (key, "area", "drag", "heading", "at"))
    if case.submerged == 0:
        yield from ((key, "she is out of the water") for key in ("material_density", "density"))


def _with_load_cells(case: Lift) -> Keys:
    assert case.load_cells
    keys = ["factors", "margins", "hook_height", "lug_search"]
    for rope in case.rope:
        own = ("tension", "ea", "length_error", "capacity", "crane", "crane_capacity", "candidates")
        keys += [f"rope.{rope.name}.{key}" for key in own]
    yield from ((key, "load cells are read by balance alone, and nothing is planned or checked") for key in keys)
    if case.load_cells._weighs:
        keys = ["weight", "weight_in_air", "material_density", "density", "submerged", "cog", "heel", "trim"]
        yield from ((key, "the readings have their own attitudes, and give the weight and G") for key in keys)
    else:
        yield "load_cells.angle_error", "the readings have no angles"
