"""A plain solver for vertical elastic ropes, with no small angles. It shares nothing with the product."""

import numpy as np
from scipy.optimize import minimize, root

from support import ship_rotation


def plumb_balance(lugs, cog, weight, rates, errors=0.0, heel=0.0, trim=0.0):
    """The tensions, heel and trim."""
    arms = np.subtract(lugs, cog)
    start = ship_rotation(heel, trim).apply(arms)[:, 2]

    def pulls(state):
        world = ship_rotation(*state[1:]).apply(arms)
        return rates * np.maximum(start - world[:, 2] - state[0] - errors, 0), world

    def imbalance(state):
        tensions, world = pulls(state)
        return [tensions.sum() - weight, *(tensions @ world[:, :2])]

    def energy(state):
        return weight * state[0] + np.sum(pulls(state)[0] ** 2 / rates) / 2

    state = root(imbalance, minimize(energy, [-weight / np.sum(rates), heel, trim]).x, tol=1e-13).x
    return pulls(state)[0], *state[1:]
