"""The statics core with several bodies and every kind of element, against closed forms and plain statics."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from sheerleg._statics.equilibrium import FOUND
from sheerleg._statics.system import RIGID, WORLD, A, B, C, X, Y
from systems import SEA, run, solved, system_of, turn_of, world

ORIGIN = (0, 0, 0)
BARGE = {"hull": (-30, 30, -10, 10, -3, 3), "mass": 3000, "place": ORIGIN, "hold": (X, Y, C)}
CHAIN = {"length": 120, "weight": 0.05, "ea": 1e12}


def heel_of(body):
    return turn_of(body).as_euler("ZYX")[2]


def test_a_double_pendulum_leans_as_each_rope_is_loaded():
    bodies = [{"mass": 30, "place": (0, 0, -11)}, {"mass": 10, "place": (0, 0, -19)}]
    ropes = [([(WORLD, ORIGIN), (0, ORIGIN)], 10, 1e3), ([(0, ORIGIN), (1, (0, 0, 1))], 6, 1e3)]
    system = solved(bodies, ropes, forces=[(1, ORIGIN, (6, 8, 0))])
    upper, lower = np.array([6, 8, -40]), np.array([6, 8, -10])
    tensions = np.linalg.norm([upper, lower], axis=1)
    assert system.links["force"] == pytest.approx(tensions, rel=1e-9)
    first = upper * (10 / tensions[0] + 1e-3)
    assert system.bodies["place"] == pytest.approx(
        np.array([first, first + lower * (7 / tensions[1] + 1e-3)]), abs=1e-8
    )


@pytest.mark.parametrize("rate", [RIGID, 500])
def test_a_rope_over_two_sheaves_takes_the_lighter_weight_off_the_ground(rate):
    bodies = [{"mass": 30, "place": (0, 0, 0.2)}, {"mass": 10, "place": (4, 0, 3)}]
    rope = [(0, ORIGIN), (WORLD, (0, 0, 10))], 17, 1e3
    system = system_of(bodies, [rope, ([(1, ORIGIN), (WORLD, (4, 0, 10))], 0, 0)], [(0, ORIGIN, 0, rate)])
    system.spans["link"] = 0
    assert run(system, 1)[0] == FOUND
    assert system.links["force"] == pytest.approx([10, 0, 20])
    assert system.bodies["place"][:, 2] == pytest.approx([-20 / rate, 3 - 0.01 + 20 / rate], abs=1e-9)


def test_a_load_on_a_floating_crane_acts_at_the_jib():
    tip = np.array([0, -14, 12])
    bodies = [BARGE | {"cog": (0, 0, 1)}, {"mass": 120, "place": (0, -14, 5)}]
    system = solved(bodies, [([(0, tip), (1, (0, 0, 1))], 6, 1e4)])
    mass = 3120
    draft = mass / SEA / 1200
    _, y, z = (np.array([0, 0, 3000]) + 120 * tip) / mass
    bm = 20**2 / 12 / draft
    slope = brentq(lambda t: t * (draft / 2 - 3 + bm - z + bm * t**2 / 2) + y, 0, 1)
    assert np.tan(heel_of(system.bodies[0])) == pytest.approx(slope, rel=1e-8)
    assert system.bodies[1]["place"] == pytest.approx(world(system, 0, tip) - [0, 0, 7.012], abs=1e-7)
    assert system.bodies[0]["place"][:2].tolist() == [0, 0]


def test_a_held_freedom_keeps_its_value_under_any_moment():
    bodies = [BARGE | {"cog": (3, 2, 0), "hold": (X, Y, A, B, C)}, {"mass": 1, "place": (1, 2, 3), "hold": range(6)}]
    system = solved(bodies)
    assert system.bodies["place"] == pytest.approx(np.array([(0, 0, 3 - 3000 / SEA / 1200), (1, 2, 3)]))
    assert (system.bodies["R"] == np.eye(3).ravel()).all()


def test_a_slack_tank_lolls_her():
    draft = 3400 / SEA / 1200
    bodies = [BARGE | {"tank": (-5, 5, -10, 10, -3, 3), "volume": 400}, BARGE]
    bm, loss = 20**2 / 12 / draft, 10 * 20**3 / 12 / 3400
    bodies[0]["cog"] = (0, 0, (3400 * (draft / 2 + bm - loss + 0.05) - 400 * 1) / 3000 - 3)
    assert np.tan(heel_of(solved(bodies).bodies[0])) == pytest.approx(np.sqrt(2 * 0.05 / (bm - loss)), rel=1e-7)


def test_a_hull_that_is_pressed_under_lands_on_four_rigid_contacts():
    """Her waterplane jumps at the deck and then vanishes, and the contacts are more than balance needs."""
    corners = [(0, (x, y, -3), -12, RIGID) for x in (-20, 20) for y in (-8, 8)]
    system = solved([BARGE | {"cog": (0, 0, -2)}, BARGE], contacts=corners, forces=[(0, (0, 0, -3), (0, 0, -5000))])
    assert system.bodies[0]["place"] == pytest.approx([0, 0, -9], abs=1e-9)
    assert system.links["force"] == pytest.approx([(8000 - SEA * 7200) / 4] * 4)


def test_a_catenary_holds_a_steady_force():
    barge = BARGE | {"hold": (Y, A, B, C)}
    system = solved([barge, BARGE], forces=[(0, ORIGIN, (-4, 0, 0))], catenaries=[(0, ORIGIN, (95, 0, -30), CHAIN)])
    x, _, z = system.bodies[0]["place"]
    a, height = 4 / 0.05, 30 + z
    hung = np.sqrt(height * (height + 2 * a))
    assert 95 - x == pytest.approx(120 - hung + a * np.arcsinh(hung / a), rel=1e-8)
    assert SEA * 1200 * (3 - z) == pytest.approx(3000 + 0.05 * hung, rel=1e-10)


def test_the_loads_and_the_stiffness_are_the_derivatives_of_the_energy():
    bodies = [BARGE | {"hold": (), "cog": (1, 2, 3), "tank": (-5, 5, -9, 8, -3, 3), "volume": 400, "size": 1}]
    bodies.append({"mass": 50, "place": (3, -14, 5), "cog": (1, 0, -1), "size": 1})
    rope = [(WORLD, (9, 9, 30)), (0, (0, -14, 12)), (1, (0, 1, 1)), (0, (5, -4, 9))], 0, 0
    chain = 0, (20, 3, 0), (120, 30, -30), CHAIN | {"ea": 4e4}

    def assembled(move):
        system = system_of(bodies, [rope], forces=[(1, (1, 2, 3), (4, 5, 6))], catenaries=[chain])
        system.links["held_to"] = 70
        for body, (shift, turn) in zip(system.bodies, move.reshape(2, 2, 3), strict=True):
            body["place"] += shift
            body["R"] = (Rotation.from_rotvec(turn) * Rotation.from_rotvec([0.1, 0.02, 0.3])).as_matrix().ravel()
        return run(system, 0)[1], system.freedoms

    rows, h = assembled(np.zeros(12))[1], 2e-4 * np.eye(12)
    slopes = [(assembled(a / 20)[0] - assembled(-a / 20)[0]) / 2e-5 for a in h]
    assert -rows["load"] == pytest.approx(slopes, rel=1e-6, abs=1e-4)
    for i, j in zip(*np.tril_indices(12), strict=True):
        mixed = sum(a * b * assembled(a * h[i] + b * h[j])[0] for a in (-1, 1) for b in (-1, 1)) / 16e-8
        assert rows["stiffness"][i, j] == pytest.approx(mixed, rel=1e-4, abs=0.02), (i, j)


def harsh_chain(seed):
    """Bodies that hang from the world and from each other by soft, stiff and slack ropes, and may land."""
    rng = np.random.default_rng(seed)
    bodies, ropes, contacts, forces = [], [], [], []
    for n in range(rng.integers(2, 5)):
        place, mass = np.r_[rng.uniform(-1, 1, 2), -10.0 * (n + 1)], 10 ** rng.uniform(0, 2)
        bodies.append({"mass": mass, "place": place, "cog": rng.uniform(-0.5, 0.5, 3)})
        for angle in rng.uniform(0, 6) + np.linspace(0, 2 * np.pi, rng.integers(3, 6), endpoint=False):
            lug, above = np.array([3 * np.cos(angle), 3 * np.sin(angle), 1.5]), rng.integers(-1, n)
            hook = lug * [*[rng.uniform(0.7, 1.3)] * 2, -1]
            span = np.linalg.norm(hook + (bodies[above]["place"] if above >= 0 else 0) - place - lug)
            ropes.append(([(above, hook), (n, lug)], span * rng.choice([1, 1.001, 1.05]), 10 ** rng.uniform(2.5, 6)))
        if rng.random() < 0.5:
            at = np.r_[rng.uniform(-1, 1, 2), -1]
            contacts.append((n, at, place[2] - 1 - rng.uniform(0, 0.2), rng.choice([RIGID, 1e3])))
        forces.append((n, rng.uniform(-1, 1, 3), mass * rng.uniform(-0.2, 0.2, 3)))
    return bodies, ropes, contacts, forces


def described(chain, side=1, shift=ORIGIN, order=1):
    """The same chain in a mirror, from another origin, or with its lists backwards."""
    bodies, ropes, contacts, forces = chain
    number, flip = [*list(range(len(bodies)))[::order], WORLD], np.array([1, side, 1])
    ends = [[(number[n], at * flip + (np.array(shift) if n < 0 else 0)) for n, at in path] for path, _, _ in ropes]
    return (
        [one | {"place": one["place"] * flip + shift, "cog": one["cog"] * flip} for one in bodies][::order],
        [(path, length, rate) for path, (_, length, rate) in zip(ends, ropes, strict=True)][::order],
        [(number[n], at * flip, ground + shift[2], rate) for n, at, ground, rate in contacts][::order],
        [(number[n], at * flip, force * flip) for n, at, force in forces][::order],
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_harsh_chain_balances_however_it_is_described(seed):
    bodies, ropes, contacts, forces = chain = harsh_chain(seed)
    system = solved(*chain)
    acting = [*forces, *((n, one["cog"], (0, 0, -one["mass"])) for n, one in enumerate(bodies))]
    for ((first, second), length, rate), tension in zip(ropes, system.links["force"], strict=False):
        lead = world(system, *second) - world(system, *first)
        assert tension / rate == pytest.approx(max(np.linalg.norm(lead) - length, 0), abs=1e-9)
        acting += [(*first, tension * lead / np.linalg.norm(lead)), (*second, -tension * lead / np.linalg.norm(lead))]
    for (n, at, ground, rate), push in zip(contacts, system.links["force"][len(ropes) :], strict=True):
        assert push >= 0 and push / rate == pytest.approx(max(ground - world(system, n, at)[2], 0), abs=1e-9)
        acting.append((n, at, (0, 0, push)))
    for n in range(len(bodies)):
        total = sum(np.r_[force, np.cross(world(system, n, at), force) / 10] for m, at, force in acting if m == n)
        assert abs(total).max() < 1e-7 * sum(one["mass"] for one in bodies)

    places, shift = system.bodies["place"], np.array([310.0, -77.0, 41.0])
    assert solved(*chain, steps=25).bodies["place"] == pytest.approx(places, abs=1e-5)
    assert solved(*described(chain, side=-1)).bodies["place"] * [1, -1, 1] == pytest.approx(places, abs=1e-5)
    assert solved(*described(chain, shift=shift, order=-1)).bodies["place"][::-1] - shift == pytest.approx(
        places, abs=1e-5
    )


def test_one_compiled_signature_serves_any_counts():
    for seed in range(4):
        solved(*harsh_chain(seed))
    solved([BARGE] * 12)
    assert len(run.signatures) == 1
