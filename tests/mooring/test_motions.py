"""A moored hull against closed forms, and against a plain solver that integrates the pressure point by point."""

import tomllib

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import sheerleg
from support import CASES, meaning, public_hull, quietly

G, RHO = 9.80665, 1.025
BOX = tomllib.loads((CASES / "mooring-box.toml").read_text())
L, B, D = BOX["hull"]["box"]
MASS, DRAFT = 1200, 1200 / RHO / L / B
# A line that never comes taut, and one that leads from G straight ahead.
SLACK = {"length": 500, "span": 100}
FAR = {"length": 1e5, "fairlead": [23, 0, 2]}


def box(**changes):
    """The acceptance case. A table's keys are merged into it, and None drops one."""
    keys = dict(BOX)
    for name, change in changes.items():
        merged = keys.get(name, {}) | change if isinstance(change, dict) else change
        keys[name] = {k: v for k, v in merged.items() if v is not None} if isinstance(merged, dict) else merged
    return sheerleg.Mooring(**keys)


def calm(**changes):
    return box(sea=dict.fromkeys(BOX["sea"].keys() - {"depth"}), **changes)


def free_wavenumber(period, depth):
    return brentq(lambda k: G * k * np.tanh(k * depth) - (2 * np.pi / period) ** 2, 1e-6, 100, xtol=1e-15)


def amplitude(result, name, period, after):
    late = result.sel(time=slice(after, None))
    t = late["time"].values
    basis = np.column_stack([np.sin(2 * np.pi * t / period), np.cos(2 * np.pi * t / period), t**0, t, t**2])
    return np.hypot(*np.linalg.lstsq(basis, late[name].values)[0][:2])


def test_natural_periods_of_a_box():
    gml = DRAFT / 2 + L**2 / (12 * DRAFT) - 2
    periods = {"heave": np.sqrt(DRAFT * 1.8 / G), "pitch": 12 * np.sqrt(1.5 / (G * gml))}
    # Tiny waves that start at once leave her ringing at her own periods.
    sea = {"wave_height": 1e-4, "wave_period": 1e4, "wavelength": 100, "ramp": [0, 0.01]}
    motion = {"damping": [0, 0, 0], "added_mass": [0, 0.8, 0.5], "samples": 8001, "tolerance": 1e-9}
    pitching = quietly(box(sea=sea, wind=None, line=SLACK, motion=motion))
    heaving = quietly(box(sea=sea | {"wave_period": 400, "wavelength": 1e6}, wind=None, line=SLACK, motion=motion))
    for name, result in (("pitch", pitching), ("heave", heaving)):
        t, bend = result["time"].values[21:-1], np.diff(result[name].values[20:] - result["wave"].values[20:], 2)
        at = np.flatnonzero(bend[:-1] * bend[1:] < 0)
        zeros = t[at] - bend[at] * (t[1] - t[0]) / (bend[at + 1] - bend[at])
        assert 2 * np.polyfit(np.arange(len(zeros)), zeros, 1)[0] == pytest.approx(2 * np.pi * periods[name], rel=1e-3)
        assert result[f"{name}_period"] == pytest.approx(2 * np.pi * periods[name], rel=1e-12)


@pytest.mark.parametrize("force", ["buoyancy", "froude-krylov"])
def test_energy_is_kept_with_no_damping(force):
    motion = {"damping": [0, 0, 0], "samples": 40001, "tolerance": 1e-8}
    with pytest.warns(sheerleg.SheerlegWarning, match="there are no waves"):
        result = box(sea={"wave_height": 0, "wave_force": force}, wind={"speed": 60}, motion=motion).run()
    X, Z, pitch = result["surge"].values, result["heave"].values, np.radians(result["pitch"].values)
    u, w, q = (np.gradient(one, 0.001, edge_order=2) for one in (X, Z, pitch))
    kinetic = MASS / G * (u**2 + w**2 + (12 * q) ** 2) / 2
    # A wall-sided box: the height of G over the surface, less that of B.
    depth = 2 - (Z + 2 - DRAFT) / np.cos(pitch)
    moment = L * depth**2 / 2 * np.cos(pitch) + L**3 / 24 * np.tan(pitch) ** 2 * np.cos(pitch)
    potential = MASS * Z + RHO * B * moment + result["tension"].values ** 2 * 50 / 4000 / 2
    work = -0.5 * 1.225e-3 * 1.2 * 60 * 60**2 / G * X
    assert np.ptp(kinetic + potential - work) < 1e-5 * work.max()
    assert result["pitch_range"] > 0.05


@pytest.mark.parametrize("rate", [10, 1e3, 1e5, 1e7])
def test_snap_load_is_speed_times_root_of_stiffness_times_mass(rate):
    """She drifts 2 m in the wind, and fetches up. The peak is far narrower than the histories' samples."""
    height, wind, mass = 10 + 2 - DRAFT, 0.5 * 1.225e-3 * 72 * 400 / G, MASS * 1.25 / G
    line = FAR | {"ea": rate * 1e5, "span": np.sqrt(1e10 - height**2) - 2}
    result = calm(line=line, motion={"damping": [0, 0, 0], "added_mass": [0.25, 0, 0], "duration": 35}).run()
    speed = np.sqrt(2 * wind * 2 / mass)
    assert result["peak_tension"] == pytest.approx(wind + np.sqrt(wind**2 + speed**2 * rate * mass), rel=1e-4)
    assert result["snaps"] == 1
    if rate >= 1e5:
        assert result["peak_tension"] == pytest.approx(speed * np.sqrt(rate * mass), rel=3e-3)
        assert result["peak_time"] == pytest.approx(4 / speed + np.pi / 2 * np.sqrt(mass / rate), abs=1e-3)


def test_a_dashpot_takes_the_textbook_share_of_a_snap():
    rate, mass, wind, lag = 1e5, MASS / G, 0.5 * 1.225e-3 * 72 * 400 / G, 0.01
    line = FAR | {"ea": rate * 1e5, "span": np.sqrt(1e10 - (12 - DRAFT) ** 2) - 2, "damping": lag}
    result = calm(line=line, motion={"damping": [0, 0, 0], "duration": 20}).run()
    t, speed = np.linspace(0, 0.1, 100001), np.sqrt(4 * wind / mass)
    root = np.roots([mass, rate * lag, rate])[0]
    stretch = speed * np.exp(root * t) / root.imag
    assert result["peak_tension"] == pytest.approx((rate * stretch * (1 + lag * root)).imag.max() + wind, rel=1e-3)


@pytest.mark.parametrize("start", ["calm", "steady"])
def test_steady_offset_in_wind_and_current(start):
    motion = {"damping": [1, 1, 1], "duration": 400, "settle": 390, "start": start}
    result = calm(motion=motion, line=FAR | {"ea": 2e6}, current={"speed": 1.5, "drag": 0.8}).run()
    force = (0.5 * 1.225e-3 * 72 * 400 + 0.5 * RHO * 0.8 * B * DRAFT * 1.5**2) / G
    assert result["mean_tension"] == pytest.approx(force, rel=1e-5)
    assert result["surge"][-1] == pytest.approx(0 if start == "steady" else -force / 20, abs=1e-4)


def test_a_chain_starts_in_balance_with_the_wind():
    line = {"model": "catenary", "length": 150, "weight": 0.04}
    result = calm(line=line).run()
    wind, height = 0.5 * 1.225e-3 * 72 * 400 / G, 10 + D - DRAFT
    assert result["peak_tension"] == pytest.approx(wind + 0.04 * height, rel=1e-3)
    assert max(result["surge_range"], result["heave_range"], result["anchor_uplift"]) < 1e-6


@pytest.mark.parametrize(("period", "depth"), [(8, 10), (5, 4), (4, 300)])
@pytest.mark.parametrize("relative", [False, True])
def test_linear_wave_force_on_a_box(period, depth, relative):
    k, omega, a, added, b = free_wavenumber(period, depth), 2 * np.pi / period, 1e-4, 0.7, 0.6
    sea = {"wave_force": None, "wavelength": None, "wave_height": 2 * a, "wave_period": period, "depth": depth}
    motion = {"added_mass": [added] * 3, "damping": [b] * 3, "duration": 120, "tolerance": 1e-8, "relative": relative}
    result = box(sea=sea, wind=None, line=SLACK | {"length": 5000}, motion=motion).run()
    even, odd = (f(k * (depth - DRAFT)) / np.cosh(k * depth) for f in (np.cosh, np.sinh))
    s, c, weight = np.sin(k * L / 2), np.cos(k * L / 2), RHO * G * B * a
    z = np.linspace(-DRAFT, 0, 2001)
    walls = np.trapezoid(np.cosh(k * (z + depth)) / np.cosh(k * depth) * (z + DRAFT - 2), z)
    first_moment = 2 * (s / k**2 - L / 2 * c / k)
    forces = {
        "surge": weight * 2 * s * (np.tanh(k * depth) - odd) / k,
        "heave": weight * even * 2 * s / k,
        "pitch": weight * (even * first_moment + 2 * s * walls),
    }
    orbit = a * G * k / omega**2
    water = {"surge": orbit * even * 2 * s / (k * L), "heave": orbit * odd * 2 * s / (k * L)}
    water |= {"surge": -water["surge"], "pitch": orbit * odd * first_moment * 12 / L**3}
    stiffness = {"surge": 0, "heave": RHO * G * L * B, "pitch": MASS * G * (DRAFT / 2 + L**2 / (12 * DRAFT) - 2)}
    for name, force in forces.items():
        own, unit = (MASS * 144, np.degrees(1)) if name == "pitch" else (MASS, 1)
        resisted = own * (-(omega**2) * added + 1j * omega * b * (1 + added))
        expected = (force + relative * resisted * water[name]) / (stiffness[name] - omega**2 * own + resisted)
        assert amplitude(result, name, period, 60) == pytest.approx(abs(expected) * unit, rel=2e-3), name


def plain_run(height, period, duration, pressure, heave_drag):
    """The acceptance case, with the pressure summed over points of the profile, and drag as the manual gives it."""
    k, omega = free_wavenumber(period, 10), 2 * np.pi / period
    corners = np.array([-23 - 2j, 23 - 2j, 23 + 1.2j, -23 + 1.2j])
    steps = np.repeat((np.roll(corners, -1) - corners) / 1500, 1500)
    points = corners[0] + np.cumsum(steps) - steps / 2
    anchor = 23 + np.sqrt(50**2 - (10 + D - DRAFT) ** 2) - 10j
    places, shares = np.polynomial.legendre.leggauss(4)

    def world(y, point):
        return y[0] + 1j * y[1] + point * np.exp(-1j * y[2])

    def wave(t, X):
        return np.clip((t - 1) / 2, 0, 1) * height / 2 * np.exp(1j * (omega * t + k * X))

    def tension(y):
        return np.maximum(4000 * (abs(anchor - world(y, corners[2])) / 50 - 1), 0)

    def rates(t, y):
        P, centre = world(y, points), world(y, 0)
        decay = np.cosh(k * (np.minimum(P.imag, 0) + 10)) / np.cosh(k * 10) if pressure else 1
        pushes = 1j * steps * np.exp(-1j * y[2]) * RHO * B * np.maximum(wave(t, P.real).imag * decay - P.imag, 0)
        strips, fairlead = world(y, places * L / 2 + 1j * (DRAFT / 2 - 2)), world(y, corners[2])
        rising = G * k / omega * np.sinh(k * (np.minimum(strips.imag, 0) + 10)) / np.cosh(k * 10) * pressure
        through = rising * wave(t, strips.real).real * np.sinc(k * shares * L / 4 / np.pi)
        through -= y[4] - y[5] * (strips - centre).real
        drag = 0.5j * RHO * heave_drag * L * B * shares / 2 * through * abs(through) / G
        pull = tension(y) * (anchor - fairlead) / abs(anchor - fairlead)
        forces, arms = np.r_[pushes if pressure else 1j * pushes.imag, drag, pull], np.r_[P, strips, fairlead] - centre
        force = forces.sum() - 1j * MASS - 0.5 * 1.225e-3 * 72 * 400 / G
        loads = np.array([force.real, force.imag, -(arms.conj() * forces).imag.sum() / 144])
        return np.r_[y[3:], loads * G / MASS - np.array([0.05, 0.6, 0.6]) * y[3:]]

    t = np.linspace(0, duration, 6001)
    y = solve_ivp(rates, (0, duration), [0, 2 - DRAFT, 0, 0, 0, 0], t_eval=t, rtol=1e-7, atol=1e-9).y
    deck = world(y, np.linspace(corners[3], corners[2], 201)[:, None])
    freeboard = (deck.imag - wave(t, deck.real).imag).min(axis=0)
    lead = anchor - world(y, corners[2])
    return {
        "peak_tension": tension(y).max(),
        "mean_tension": np.trapezoid(tension(y), t) / duration,
        "anchor_uplift": (-tension(y) * lead.imag / abs(lead)).max(),
        "snaps": np.count_nonzero(np.diff((tension(y)[1:] > 0) * 1) > 0),
        "surge_range": np.ptp(y[0]),
        "heave_range": np.ptp(y[1]),
        "pitch_range": np.degrees(np.ptp(y[2])),
        "least_freeboard": freeboard.min(),
        "deck_wet_time": (freeboard < 0).mean() * duration,
        "keel_clearance": 10 + world(y, corners[:, None]).imag.min(),
    }


@pytest.mark.parametrize(
    ("height", "period", "force", "drag"),
    [(4.5, 7, "froude-krylov", 0), (2.6, 3.6, "froude-krylov", 2), (4.5, 6, "buoyancy", 1)],
)
def test_steep_waves_that_bare_the_bottom_and_cover_the_deck(height, period, force, drag):
    sea = {"wave_height": height, "wave_period": period, "wavelength": None, "wave_force": force}
    result = box(sea=sea, motion={"duration": 20, "heave_drag": drag}).run()
    expected = plain_run(height, period, 20, force != "buoyancy", drag)
    assert expected["least_freeboard"] < 0.3
    for name, value in expected.items():
        assert result[name].item() == pytest.approx(value, rel=1e-3, abs=0.02 if "time" in name else 2e-3), name


@pytest.mark.parametrize("line", [{}, {"damping": 0.1}, {"model": "catenary", "weight": 0.03}])
@pytest.mark.parametrize("spectrum", ["regular", "jonswap"])
def test_a_model_scaled_by_froudes_law_gives_the_same_answer(line, spectrum):
    def run(s):
        t = np.sqrt(s)
        scaled = {"damping": t, "weight": s**2}
        return sheerleg.Mooring(
            hull={"profile": s * np.array([[0, 1], [4, 0], [43, 0], [46, 2], [46, 4], [0, 4]]), "breadth": 16 * s},
            weight=[{"name": "barge", "mass": 1000 * s**3, "cog": [22 * s, 0, 2 * s]}],
            motion={"duration": 40 * t, "heave_drag": 1},
            sea={"depth": 12 * s, "wave_height": 2 * s, "wave_period": 7 * t, "ramp": [t, 3 * t], "spectrum": spectrum},
            wind={"speed": 25 * t, "area": 80 * s**2},
            current={"speed": t},
            line={"length": 60 * s, "ea": 4000 * s**3, "fairlead": [46 * s, 0, 4 * s]}
            | {key: value * scaled[key] if key in scaled else value for key, value in line.items()},
        ).run()

    ship, model = run(1), run(1 / 70)
    powers = {"tf": 3, "m": 1, "s": 0.5, "deg": 0, "1": 0, "1/s": -0.5}
    assert ship["peak_tension"] > 5
    for name in set(ship) - {"status", "peak_error", "start_residual"}:
        size = abs(ship[name]).max().item()
        np.testing.assert_allclose(
            model[name] * 70 ** powers[ship[name].units], ship[name], atol=1e-4 * size, err_msg=name
        )


def test_two_lines_of_half_the_stiffness_share_the_load_of_one():
    one = box().run()
    two = box(line=[BOX["line"] | {"ea": 2000, "name": name} for name in ("port", "starboard")]).run()
    assert two["tension"].dims == ("time", "line")
    np.testing.assert_allclose(two["peak_tension"].sel(line=["port", "starboard"]), one["peak_tension"] / 2, rtol=1e-7)
    np.testing.assert_array_equal(two["snaps"], one["snaps"].item())


def test_a_spread_mooring_shares_the_wind_by_its_geometry():
    def line(heading):
        return FAR | {"ea": 2e6, "heading": heading, "pretension": 30}

    result = calm(line=[line(40), line(-40), line(180)], motion={"start": "steady"}).run()
    wind, cosine = 0.5 * 1.225e-3 * 72 * 400 / G, np.cos(np.radians(40))
    drift = (wind + 30 - 60 * cosine) / (20 * (2 * cosine**2 + 1))
    np.testing.assert_allclose(result["mean_tension"], 30 + 20 * drift * np.array([cosine, cosine, -1]), rtol=1e-3)
    with pytest.warns(sheerleg.SheerlegWarning, match="to one side"):
        calm(line=line(40)).run()


def test_a_light_catenary_tends_to_the_spring():
    spring = box().run()
    line = {"model": "catenary", "weight": 1e-8, "span": spring["span"].item()}
    light = box(line=line, motion={"start": "calm", "tolerance": 1e-8}).run()
    assert light["peak_tension"] == pytest.approx(spring["peak_tension"].item(), rel=1e-4)


def test_a_sweep_equals_its_single_runs_on_any_number_of_threads():
    vary = {
        "line.length": [30, 70],
        "sea.wave_force": ["buoyancy", "froude-krylov"],
        "motion.damping.heave": [0.3, 0.6],
    }
    swept = box().run(vary)
    assert swept.identical(box().run(vary, threads=1))
    single = box(line={"length": 70}, motion={"damping": [0.05, 0.3, 0.6]}, sea={"wave_force": "froude-krylov"}).run()
    np.testing.assert_array_equal(swept["tension"][1, 1, 0], single["tension"])


def test_seeded_seas_have_the_spectrum_that_was_asked_for():
    sea = {"spectrum": "jonswap", "wavelength": None, "wave_height": 0.4, "depth": 100, "seeds": 12, "seed": 5}
    motion = {"duration": 600, "samples": 2401, "tolerance": 1e-3, "check": False}
    result = box(sea=sea, motion=motion, line=FAR | {"ea": 1e7}).run()
    waves, peaks = result["wave"].values[:, 12:], result["peak_tension"].values
    assert 4 * waves.std() == pytest.approx(0.4, rel=0.02)
    # For gamma = 3.3 the mean period between up-crossings is 0.78 of the peak's, and 0.82 with the tail cut off.
    assert 597 / ((waves[:, :-1] < 0) & (waves[:, 1:] >= 0)).sum(axis=1).mean() == pytest.approx(0.82 * 8, rel=0.03)
    assert waves.max(axis=1).mean() == pytest.approx(0.1 * (np.sqrt(2 * np.log(91)) + 0.577 / 3), rel=0.1)
    scale = peaks.std(ddof=1) * np.sqrt(6) / np.pi
    assert result["peak_most_probable"] == pytest.approx(peaks.mean() - np.euler_gamma * scale)
    assert np.exp(-np.exp((result["peak_most_probable"] - result["peak_ninetieth"]) / scale)) == pytest.approx(0.9)
    again = box(sea=sea | {"seeds": 1, "seed": 7}, motion=motion, line=FAR | {"ea": 1e7}).run()
    assert again["peak_tension"] == peaks[2] != peaks[3]


def test_a_notch_is_the_same_as_two_bodies_and_a_tank_as_its_weight():
    profile = [[0, 0], [46, 0], [46, 3.2], [0, 3.2]]
    stepped = {"box": None, "profile": profile, "breadth": [[12, 10], [12, 16]]}
    bodies = {"box": None, "body": [{"box": [12, 10, 3.2]}, {"box": [34, 16, 3.2], "offset": [12, 0, 0]}]}
    solid = [{"name": "barge", "mass": 900, "cog": [24, 0, 2]}, {"name": "water", "mass": 100, "cog": [25, 0, 0.5]}]
    tank = [{"name": "water", "box": [20, 30, -5, 5, 0, 2], "density": 1, "fill": 0.5}]
    first, second = box(hull=stepped, weight=solid).run(), quietly(box(hull=bodies, weight=solid[:1], tank=tank))
    for name in ("peak_tension", "pitch_range", "least_freeboard"):
        assert first[name] == pytest.approx(second[name].item(), rel=1e-5)


@pytest.mark.parametrize("name", ["wigley", "dtmb5415.stl"])
def test_sections_of_a_curved_hull_ride_a_long_wave_and_converge(name):
    wigley = {"wigley": {"length": 140, "breadth": 19, "draft": 6, "depth": 11}}
    hull = wigley if name == "wigley" else {"file": public_hull(name)}
    afloat = sheerleg.Hydrostatics(hull=hull, draft=6).run()

    def run(period, sections):
        return sheerleg.Mooring(
            hull=hull,
            weight=[{"name": "ship", "mass": afloat["displacement"].item(), "cog": [afloat["lcb"].item(), 0, 6]}],
            motion={"duration": 4 * period, "settle": 2 * period, "sections": sections},
            sea={"depth": 5000, "wave_height": 2, "wave_period": period},
            line=SLACK | {"length": 1e4, "ea": 1e4, "fairlead": [140, 0, 10]},
        ).run()

    long, k = run(50, 8), free_wavenumber(50, 5000)
    assert long["heave_range"] == pytest.approx(2, rel=0.01)
    assert long["pitch_range"] == pytest.approx(2 * np.degrees(k), rel=0.02)
    assert run(9, 8)["pitch_range"] == pytest.approx(run(9, 24)["pitch_range"].item(), rel=0.02)
    with pytest.warns(sheerleg.SheerlegWarning, match="raise motion.sections"):
        run(9, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sea": {"wavelength": 60}}, "free wave"),
        ({"sea": {"wave_height": 3, "wave_period": 3, "wavelength": None}}, "would break"),
        ({"line": {"breaking_load": 29}}, "goes on as if it held"),
        ({"line": {"breaking_load": 59, "safety_factor": 2}}, "over its safety factor"),
        ({"weight": [{"name": "barge", "mass": MASS, "cog": [23, 1, 2]}]}, "heel her"),
        ({"sea": {"wave_force": None}, "motion": {"added_mass": [0, 3, 3]}}, "set motion.relative"),
        ({"line": {"ea": 4e5, "length": 20}, "motion": {"duration": 1500, "damping": [0, 0.1, 0.1]}}, "chaotically"),
    ],
)
def test_warnings(changes, message):
    with pytest.warns(sheerleg.SheerlegWarning, match=message):
        box(**changes).run()


def test_a_run_that_stops_says_when_and_why():
    swept = quietly(box(), {"sea.depth": [1, 2.2, 10]})
    assert meaning(swept)[:2] == ["aground", "aground"]
    stopped = swept["stopped_at"].values
    assert stopped[0] == 0
    assert np.isnan([stopped[2], *swept["peak_tension"][:2]]).all()
    before = quietly(box(sea={"depth": 2.2}, motion={"duration": stopped[1] - 1e-4}))
    assert 0 < before["keel_clearance"] < 1e-3
    with pytest.raises(sheerleg.NoEquilibriumError, match=f"at {stopped[1]:.4g} s she touches the seabed"):
        quietly(box(sea={"depth": 2.2}))
    with pytest.raises(sheerleg.NoEquilibriumError, match=r"at \d.* s she pitches past the vertical"):
        quietly(box(sea={"depth": 200}, wind={"speed": 400, "centre": 60}, line={"length": 4000}))
    with pytest.raises(sheerleg.NoEquilibriumError, match="far too stiff"):
        calm(line={"ea": 1e9, "damping": 100}).run()
    with pytest.raises(sheerleg.NoEquilibriumError, match="unstable upright"):
        box(weight=[{"name": "barge", "mass": MASS, "cog": [23, 0, 15]}]).run()


@pytest.mark.parametrize(
    ("changes", "vary", "message"),
    [
        ({"line": {"length": 5}}, None, "does not reach"),
        ({"line": {"lenght": 5}}, None, "line.lenght: unknown key; did you mean 'length'"),
        ({"line": [BOX["line"] | {"name": "bow", "ea": -1}]}, None, "line.bow.ea: expected more than 0"),
        ({"line": []}, None, "line: too few entries"),
        ({"line": {"model": "catenary"}}, None, "needs its `weight`"),
        ({"sea": {"wave_period": None}}, None, "needs a wave_period"),
        ({"sea": {"wave_period": None, "wave_height": 0}}, {"sea.wave_height": [0, 1]}, "needs a wave_period"),
        ({}, {"motion.settle": [0, 40]}, "less than motion.duration"),
        ({}, {"sea.seed": [0, 0.5, 1]}, "whole number"),
        ({"sea": {"seeds": 5}}, None, "the same for every seed"),
    ],
)
def test_bad_input(changes, vary, message):
    with pytest.raises(sheerleg.InputError, match=message):
        box(**changes).run(vary)


@pytest.mark.parametrize("wind", [1e-4, 1e-3, 1e-2])
def test_the_faintest_wind_towards_the_anchor_slackens_the_line(wind):
    case = sheerleg.Mooring(
        hull={"box": [40, 12, 5]},
        weight=[{"name": "barge", "mass": 870, "cog": [20, 0, 2]}],
        sea={"depth": 20},
        motion={"duration": 15, "start": "steady"},
        line={"length": 32, "ea": 8e4, "fairlead": [40, 0, 2.5], "heading": 180, "pretension": 50},
        wind={"speed": wind, "area": 100},
    )
    result = quietly(case)
    assert result["peak_tension"] < 1e-4 and result["start_residual"] < 1e-6
