"""Sweeps of every kind, each with some points that are flagged or have no answer."""

import json

import numpy as np

import sheerleg
from support import quietly


def changed(example, **keys):
    case = sheerleg.example(example)
    return type(case)(**case.model_dump(exclude_none=True) | keys)


def _rated(model):
    ropes = sheerleg.example("tanker-upright" if model == "rigid" else "tanker-elastic").model_dump()["rope"]
    return changed("tanker-elastic", model=model, rope=[rope | {"capacity": 400} for rope in ropes])


def _seas():
    sea = sheerleg.example("barge-on-chain").sea.model_dump(exclude_none=True) | {"seeds": 3, "components": 16}
    return changed("barge-on-chain", motion={"duration": 40, "settle": 5}, sea=sea)


def _uncertain(example, samples, **spread):
    return changed(example, uncertainty={"samples": samples, "seed": 3, "range": spread})


SWEEPS = {
    "rigid": lambda: (_rated("rigid"), {"heel": "-90:90:15", "weight": [700, 904], "rope.T4.tension": "0:500:100"}),
    "elastic": lambda: (_rated("elastic"), {"heel": "-80:80:10", "trim": [-2, 0, 9], "cog.x": [10, 20, 36]}),
    "taut": lambda: (_rated("elastic"), {"heel": "-4:4:1", "weight": [904, 1400]}),
    "factors": lambda: (changed("tanker-plan", lug_search=None, margins=True), {"heel": [0, 40], "trim": [0, 1, 2]}),
    "hanging": lambda: (sheerleg.example("tanker-hanging"), {"weight": [500, 904], "cog.z": "0:30:10"}),
    "hydrostatics": lambda: (
        sheerleg.example("coaster-afloat"),
        {"weight.cargo.mass": [1000, 2300, 9000], "hull.ship.breadth": [12, 13], "weight.cargo.cog.z": [4, 7]},
    ),
    "stability": lambda: (
        sheerleg.example("chemical-tanker"),
        {"free_surface": ["exact", "none"], "turn.speed": [2, 6, 9]},
    ),
    "grounding": lambda: (sheerleg.example("barge-aground"), {"aground.draft": "-2:1:0.5", "density": [1, 1.025]}),
    "survey": lambda: (sheerleg.example("coaster-booklet"), {"aground.marks.2.z": [4.15, 4.4], "before.kg": [4, 5.2]}),
    "mooring": lambda: (_seas(), {"motion.duration": [30, 40], "sea.wave_period": [5, 7]}),
    "samples": lambda: (_uncertain("tanker-uncertain", 300, heel=70), {"weight": [800, 904, 1000], "trim": [0, 1]}),
    "samples alone": lambda: (_uncertain("tanker-uncertain", 1000, heel=70), {}),
    "sampled seas": lambda: (_uncertain("barge-after", 6, **{"sea.wave_height": 1}), {"line.length": [40, 50]}),
}


def run(name, **options):
    return quietly(*SWEEPS[name](), **options)


def assert_same(found, expected):
    """To the bit, with every label and warning. A store gives attributes back as lists, and adds its identity."""

    def plain(attributes):
        return json.dumps({key: np.asarray(one).tolist() for key, one in attributes.items()}, sort_keys=True)

    assert list(found.data_vars) == list(expected.data_vars)
    assert set(found.coords) == set(expected.coords)
    assert plain(found.attrs | {"identity": 0}) == plain(expected.attrs | {"identity": 0})
    for name, one in expected.variables.items():
        assert (found[name].dims, plain(found[name].attrs)) == (one.dims, plain(one.attrs)), name
        np.testing.assert_array_equal(found[name].values.tolist(), one.values.tolist(), err_msg=name)
