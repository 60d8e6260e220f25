"""Harsh random strandings, each of which can be cut into steps, mirrored, shifted and reordered."""

import functools

import numpy as np

import sheerleg
from support import meaning, quietly

HULLS = [
    {"box": [100, 20, 10]},
    {"box": [60, 9, 6]},
    {"box": [40, 16, 3]},
    {"profile": [[6, 0], [70, 0], [80, 7], [0, 7], [0, 3]], "breadth": [[0, 9], [15, 13], [60, 13], [80, 2]]},
    {"ship": {"length": 80, "breadth": 13, "depth": 7, "draft": 5, "block": 0.72}},
]
SIZES = np.array([[100, 20, 10], [60, 9, 6], [40, 16, 3], [80, 13, 7], [80, 13, 7]], float)
DRAFTS, TRIMS, HEELS = np.linspace(0.25, 0.75, 6), [-0.03, 0, 0.01], [0, 0.5, 4]


@functools.cache
def _surveys(kind):
    """Attitudes, and the buoyancy at each. The weights of a stranding are made to fit one."""
    length, _, depth = SIZES[kind]
    vary = {"draft": depth * DRAFTS, "trim": np.degrees(TRIMS) * 5 * depth / length, "heel": HEELS}
    return (
        quietly(sheerleg.Hydrostatics(hull=HULLS[kind], draft=1), vary).to_dataframe().reset_index().to_dict("records")
    )


def stranding(seed):
    """Up to five contacts, little GM, slack tanks, and a change that may float her, dry her out or capsize her."""
    rng = np.random.default_rng(seed)
    kind = rng.choice(len(HULLS), p=[0.3, 0.25, 0.15, 0.2, 0.1])
    (length, breadth, depth), survey = SIZES[kind], _surveys(kind)[rng.integers(54)]
    size, narrow = SIZES[kind], [1, 1, 1, 0.6, 0.3][kind]
    count = rng.choice([1, 1, 1, 2, 3, 4, 5])
    points = np.c_[
        rng.uniform(0.15, 0.85, count) * length, rng.uniform(-0.45, 0.45, count) * breadth * narrow, [0] * count
    ]
    points[:, 1] *= rng.choice([1e-3, 0.1, 1, 1])
    forces = survey["displacement"] * 10 ** rng.uniform(-2, 0) * rng.dirichlet(np.ones(count))
    mass = survey["displacement"] + forces.sum()
    heel, trim = np.radians([survey["heel"], survey["trim"]])
    up = np.array([-np.sin(trim), np.cos(trim) * np.sin(heel), np.cos(trim) * np.cos(heel)])
    # G is on the vertical through the centre of the buoyancy and the reactions.
    centre = (
        survey["displacement"] * np.array([survey[key] for key in ("lcb", "tcb", "vcb")]) + forces @ points
    ) / mass
    kg = min(survey["km"] * survey["displacement"] / mass, 1.2 * depth) * rng.uniform(0.6, 1.02)
    cog = centre + up * (kg - centre[2]) / up[2]

    def aboard():
        return size * rng.uniform([0.1, -0.4, 0.1], [0.9, 0.4, 1.2])

    cargo, place, step = mass * rng.uniform(0.01, 0.15), aboard(), {}
    weights = [("ship", mass - cargo, (mass * cog - cargo * place) / (mass - cargo)), ("cargo", cargo, place)]
    if rng.random() < 0.8:
        step["tide"] = depth * rng.uniform(-0.7, 0.4)
    if rng.random() < 0.4 or not step:
        step[str(rng.choice(["move", "remove", "add", "lift"]))] = cargo * rng.uniform(0.2, 1), aboard()
    tank = size[[0, 0, 1, 1, 2, 2]] * [0.4, 0.4 + rng.uniform(0.05, 0.2), -0.3 * narrow, 0.35 * narrow, 0.3, 0.7]
    if rng.random() < 0.25:
        step["tank"] = rng.choice([1, rng.random()])
    soft = rng.random(count) < rng.choice([0, 0, 0.5, 1])
    stiffness = np.where(soft, mass / depth * 10 ** rng.uniform(0, 2.5, count), np.nan)
    survey = {key: survey[key] for key in ("draft", "trim", "heel")}
    return {"kind": kind, "weights": weights, "survey": survey, "step": step, "tank": tank, "points": points} | {
        "stiffness": stiffness
    }


def case_of(one, parts=1, side=1, shift=(0, 0, 0), backwards=False, **keys):
    """`side` is -1 for the mirror image."""

    def at(point):
        return (np.multiply(point, [1, side, 1]) + shift).tolist()

    steps = []
    for part in range(1, parts + 1):
        step = {key: one["step"][key] * part / parts for key in ("tide", "tank") if key in one["step"]}
        step |= {"tank": {"name": "tank", "fill": min(step["tank"], 1)}} if "tank" in step else {}
        for key in {"move", "remove", "add", "lift"} & one["step"].keys():
            mass, point = one["step"][key][0] / parts, at(one["step"][key][1])
            step[key] = {
                "move": {"name": "cargo", "mass": mass, "to": point},
                "remove": {"name": "cargo", "mass": mass},
                "add": {"name": f"more {part}", "mass": 3 * mass, "cog": point},
                "lift": {"force": mass, "at": point},
            }[key]
        steps.append(step)
    corners = np.sort([at(one["tank"][::2]), at(one["tank"][1::2])], axis=0)
    contacts = [
        {"name": f"c{n}", "at": at(point), "stiffness": None if np.isnan(rate) else rate}
        for n, (point, rate) in enumerate(zip(one["points"], one["stiffness"], strict=True))
    ]
    survey, order = one["survey"], -1 if backwards else 1
    draft = survey["draft"] + shift[2] + shift[1] * side * np.tan(np.radians(survey["heel"]))
    return sheerleg.Grounding(
        hull=HULLS[one["kind"]] | {"offset": list(shift)},
        weight=[{"name": name, "mass": mass, "cog": at(cog)} for name, mass, cog in one["weights"]][::order],
        tank=[{"name": "tank", "box": corners.T.ravel().tolist(), "density": 1.025, "fill": 0}]
        * ("tank" in one["step"]),
        aground=survey | {"draft": draft, "heel": side * survey["heel"], "friction": 0.4} | keys,
        contact=contacts[::order],
        step=steps,
    )


def outcome(one, **options):
    """The last step, as plain numbers. A sweep of one point gives a status where a single run would raise."""
    result = quietly(case_of(one, **options), {"density": [1.025]})
    found = {name: one.values[0, -1] for name, one in result.data_vars.variables.items() if "step" in one.dims}
    return found | {"status": meaning(result)[0], "fall": result["fall"].values.max()}


def degrees_apart(a, b, side=1, ending=""):
    """The angle between the verticals of two outcomes, in the ship."""
    (h1, t1), (h2, t2) = (
        np.radians([s * one["heel" + ending], one["trim" + ending]]) for one, s in ((a, 1), (b, side))
    )
    ups = [np.array([np.sin(t), np.cos(t) * np.sin(h), np.cos(t) * np.cos(h)]) for h, t in ((h1, t1), (h2, t2))]
    return np.degrees(2 * np.arcsin(min(np.linalg.norm(ups[0] - ups[1]) / 2, 1)))
