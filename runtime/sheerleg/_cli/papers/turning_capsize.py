"""Kong, Kim and Sadakane's worked figures."""

import math
from typing import Any

import numpy as np

from sheerleg._sweep.units import convert
from sheerleg_kernels import turning_capsize as paper
from sheerleg_kernels.afloat import liquid_volume


def recompute(given: dict[str, Any]) -> dict[str, Any]:
    W, (L, B, D), tanks, gamma = given["W"], given["size"], np.array(given["tanks"]), given["gamma"]
    turn, (fore, aft) = (given["V"], given["R"], given["g"]), given["drafts"]
    outward = paper.turning_moment(W, *turn, given["OG"], given["h"])
    liquid = paper.tilted_liquid(W, *turn, gamma, given["l"], given["b"])
    fills = np.arange(1, 10) / 10
    losses = [
        sum(paper.exact_shift(30, W, gamma, length, b, d, fill * d)[1] for length, b, d, _ in tanks) for fill in fills
    ]
    draft = (fore + aft) / 2
    return {
        "trim": aft - fore,
        "twins": losses[1] / losses[7],
        "worst_fill": 100 * fills[np.argmax(losses)],
        "froude": convert("10 kn", "m/s") / math.sqrt(given["g"] * L),
        "model": np.array([L, B, D]) * 100 / 40,
        "block": liquid_volume(1.025, W) / (L * B * draft),
        "trim_under_way": np.subtract(*given["sinkage"]),
        "speed": convert("6 kn", "m/s"),
        "heights": [given["KG"] - draft, draft / 2],
        "outward_moment": outward[0],
        "outward_lever": outward[1],
        "length": tanks[:, 0].sum(),
        "liquid_moment": liquid[0],
        "liquid_lever": liquid[1],
        "both_levers": outward[1] + liquid[1],
    }
