"""simulate against closed forms, conserved quantities and an independent integrator."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import Radau, solve_ivp

from helpers import sweep
from helpers._engine.ode import lsoda, walk
from helpers.model import Model
from helpers.solve.simulate import simulate

pytestmark = pytest.mark.filterwarnings("error")

LOGISTIC = Model({"x": "r*x*(1 - x/K)"})
QUOTA = Model({"x": "x*(1 - x/K) - 0.3*K"})
UNIT = {"r": 1, "K": 1}
WEB = Model({f"x{i}": f"x{i}*(r{i} - a{i}0*x0 - a{i}1*x1 - a{i}2*x2) - h{i}" for i in range(3)})
FREE_WEB = Model({f"x{i}": f"x{i}*(r{i} - a{i}0*x0 - a{i}1*x1 - a{i}2*x2)" for i in range(3)})


def web_values(r, a, h=(0, 0, 0)):
    values = {f"a{i}{j}": a[i, j] for i in range(3) for j in range(3)}
    return values | {f"r{i}": r[i] for i in range(3)} | {f"h{i}": h[i] for i in range(3)}


def random_web(seed):
    """Return growth rates, interactions that keep the stocks bounded, quotas and a start."""
    rng = np.random.default_rng(seed)
    predation = rng.uniform(-2, 2, (3, 3))
    a = predation - predation.T + rng.uniform(0, 0.3, (3, 3)) + 0.2 * np.eye(3)
    return rng.uniform(-0.5, 2, 3), a, rng.uniform(-0.1, 0.2, 3), rng.uniform(0.1, 2, 3)


def run(rates, start, times):
    return simulate(Model(rates), {}, start, times)


@pytest.mark.parametrize("size", [1e-3, 1, 1e6])
def test_logistic_growth_matches_its_closed_form(size):
    path = simulate(LOGISTIC, {"r": 2, "K": size}, [size / 100], 10)
    assert path.ok and path.message == "" and path.model is LOGISTIC
    np.testing.assert_array_equal(path.t, np.linspace(0, 10, 501))
    np.testing.assert_allclose(path.y, [size / (1 + 99 * np.exp(-2 * path.t))], rtol=1e-8)


def test_the_start_holds_exactly_at_the_first_time():
    path = simulate(LOGISTIC, UNIT, [0.1], [-3, -2, 4])
    assert path.y[0, 0] == 0.1
    np.testing.assert_allclose(path.y[0], 1 / (1 + 9 * np.exp(-(path.t + 3))), rtol=1e-8)
    assert simulate(LOGISTIC, UNIT, [0.1], [5]).y.tolist() == [[0.1]]
    assert simulate(QUOTA, UNIT, [0.1], [5]).y.tolist() == [[0.1]]


def test_cyclic_competition_stays_positive_and_accurate():
    """May and Leonard's cycle, on which LSODA in plain coordinates reaches a population of -5."""
    a = np.array([[1, 0.8, 1.3], [1.3, 1, 0.8], [0.8, 1.3, 1]])
    path = simulate(FREE_WEB, web_values([1, 1, 1], a), [0.6, 0.3, 0.1], 3000)
    logs = solve_ivp(
        lambda t, u: 1 - a @ np.exp(u),
        (0, 3000),
        np.log([0.6, 0.3, 0.1]),
        "DOP853",
        path.t,
        rtol=1e-13,
        atol=1e-13,
    ).y
    assert path.ok and 0 < path.y.min() < 1e-70
    np.testing.assert_allclose(path.y, np.exp(logs), rtol=1e-5)


@pytest.mark.parametrize("turn", [20, 37, 100])
def test_a_stock_recovers_from_any_depth(turn):
    """The lowest stocks are 1e-87, 1e-297 and 1e-2171."""
    path = simulate(Model({"x": "x*(s - turn)", "s": "1"}), {"turn": turn}, [1, 0], 2 * turn)
    np.testing.assert_allclose(path.y[0], np.exp(path.t**2 / 2 - turn * path.t), rtol=1e-6, atol=1e-305)


def test_predator_and_prey_conserve_their_integral_through_deep_dips():
    path = run({"x": "x*(1 - y)", "y": "y*(x - 1)"}, [300, 1], 1000)
    x, y = path.y
    assert x.min() < 1e-120 and x[250:].max() > 1e-3
    np.testing.assert_allclose(x - np.log(x) + y - np.log(y), 301 - np.log(300), rtol=1e-7)


def test_stages_that_feed_each_other_recover_from_a_deep_dip():
    path = run({"x": "y + (s - 21)*x", "y": "x + (s - 21)*y", "s": "1"}, [1, 1, 0], 40)
    np.testing.assert_allclose(path.y[0], np.exp(path.t**2 / 2 - 20 * path.t), rtol=1e-6)


def test_a_ratio_of_stocks_survives_their_underflow():
    """Here x/(x + y) is 1/4 throughout, while both stocks fall to 1e-782 and return."""
    path = run({"x": "x*(s - 60)", "y": "y*(s - 60)", "z": "x/(x + y)", "s": "1"}, [1, 3, 0, 0], 120)
    np.testing.assert_allclose(path.y[:, -1], [1, 3, 30, 120], rtol=1e-6)


def test_gompertz_growth_recovers_from_below_the_smallest_float():
    path = run({"x": "x*(log(1/x) - y)", "y": "-y"}, [1, 5000], 30)
    np.testing.assert_allclose(path.y[0], np.exp(-5000 * path.t * np.exp(-path.t)), rtol=1e-6, atol=1e-305)


@pytest.mark.parametrize("rate", ["100*x*(1 - x)", "x*log(5/x)", "sqrt(x)", "x*y/(x + y)", "x - x*y/x^2"])
def test_an_absent_species_stays_absent(rate):
    path = run({"x": rate, "y": "y*(1 - y) + x*y"}, [0, 0.5], 50)
    assert path.ok and not path.y[0].any()
    np.testing.assert_allclose(path.y[1], 1 / (1 + np.exp(-path.t)), rtol=1e-8)


@pytest.mark.parametrize("size", [1e-3, 1, 1e6])
def test_a_quota_takes_the_stock_to_zero_and_keeps_it_there(size):
    path = simulate(QUOTA, {"K": size}, [size / 2], 50)
    w = np.sqrt(0.05)
    alive = path.t < np.arctan(0.5 / w) / w
    assert path.ok and not path.y[0, ~alive].any() and not np.signbit(path.y).any()
    np.testing.assert_allclose(path.y[0, alive] / size, 0.5 - w * np.tan(w * path.t[alive]), atol=1e-8)


@pytest.mark.parametrize("start", [0, 1, 1.9999])
def test_a_stock_leaves_zero_when_its_rate_turns_positive(start):
    path = run({"x": "s - 2", "s": "1"}, [start, 0], 5)
    free = (path.t - 2) ** 2 / 2
    np.testing.assert_allclose(
        path.y[0], np.where(path.t < 2, np.maximum(free + start - 2, 0), free), atol=1e-8
    )


@pytest.mark.parametrize("k", [1, 1e6])
def test_a_seasonal_inflow_refills_the_stock_every_season(k):
    path = simulate(Model({"x": "k*(sin(s) - x)", "s": "1"}), {"k": k}, [0, 0], 40)
    s = path.t % (2 * np.pi)
    filling = k * (k * np.sin(s) - np.cos(s) + np.exp(-k * s)) / (1 + k**2)
    np.testing.assert_allclose(path.y[0], np.maximum(filling, 0), atol=1e-7)


def test_an_inflow_fills_a_chain_from_zero():
    path = run({"a": "1 - a", "b": "a - b", "c": "b - c"}, [0, 0, 0], 5)
    t = path.t
    np.testing.assert_allclose(path.y[2], 1 - np.exp(-t) * (1 + t + t**2 / 2), rtol=1e-7)


@pytest.mark.parametrize(
    ("rate", "exact"),
    [
        ("-1/x", lambda t: np.sqrt(np.maximum(1 - 2 * t, 0))),
        ("-sqrt(x)", lambda t: np.maximum(1 - t / 2, 0) ** 2),
        ("-x/(x + z)", lambda t: np.maximum(1 - t, 0)),
    ],
)
def test_a_singular_rate_empties_the_stock_and_the_rest_goes_on(rate, exact):
    path = run({"x": rate, "y": "-y", "z": "z"}, [1, 1, 0], 3.1)
    assert path.ok and path.y[0, -1] == 0
    np.testing.assert_allclose(path.y[:2], [exact(path.t), np.exp(-path.t)], atol=1e-7)


def test_a_leslie_gower_predator_dies_with_its_prey():
    path = run({"x": "x*(1 - x - y) - 0.3", "y": "y*(1 - y/x)"}, [0.5, 0.5], 50)
    assert path.ok and path.y[:, -1].tolist() == [0, 0]


def test_robertsons_stiff_reactions_match_radau():
    def rates(t, u):
        x, y, z = u
        return [-0.04 * x + 1e4 * y * z, 0.04 * x - 1e4 * y * z - 3e7 * y**2, 3e7 * y**2]

    path = run({"x": "-0.04x + 1e4*y*z", "y": "0.04x - 1e4*y*z - 3e7*y^2", "z": "3e7*y^2"}, [1, 0, 0], 1e5)
    expected = solve_ivp(rates, (0, 1e5), [1, 0, 0], "Radau", rtol=1e-9, atol=1e-16).y[:, -1]
    np.testing.assert_allclose(path.y[:, -1], expected, rtol=1e-6)


@pytest.mark.parametrize("speed", [1e3, 1e6, 1e9, 1e12])
def test_a_fast_species_tracks_a_slow_one(speed):
    path = simulate(Model({"x": "k*x*(y - x)", "y": "y*(1 - y)"}), {"k": speed}, [0.25, 0.25], 20)
    assert path.ok
    np.testing.assert_allclose(path.y[0], 1 / (1 + 3 * np.exp(-path.t)), rtol=1e-8 + 4 / speed)


def test_the_second_solver_keeps_the_same_rules(monkeypatch):
    """Radau takes over where LSODA overlooks stiffness, which depends on rounding, so here it is forced."""
    monkeypatch.setattr(walk, "LSODA", lambda *args, rtol, **options: Radau(*args, rtol=1e-11, **options))
    monkeypatch.setattr(walk, "quiet", lambda du_dt, escape: du_dt)
    rates = {"x": "sin(s) - x", "s": "1", "y": "y*log(5/y)"}
    path = run(rates, [0, 0, 0], 20)
    s = path.t % (2 * np.pi)
    assert path.ok and not path.y[2].any()
    np.testing.assert_allclose(path.y[0], np.maximum(np.sin(s) - np.cos(s) + np.exp(-s), 0) / 2, atol=1e-7)


def test_mutualists_blow_up_with_the_path_so_far():
    """Gunasekaran and Sarravanaprabhu's model, with mutualism that outweighs crowding."""
    rates = {"P": "P*(1 - P - Q/2 - R/2)", "Q": "Q*(1 - P/2 - Q + 2R)", "R": "R*(1 + P/2 + 2Q - R)"}
    path = run(rates, [1, 1, 1], 5)
    assert not path.ok and "blows up near t = 0.6927" in path.message and "Q and R" in path.message
    assert path.t[-1] == pytest.approx(0.69) and path.y.shape == (3, 70) and np.isfinite(path.y).all()
    assert path.message in repr(path)


@pytest.mark.parametrize(
    ("rate", "start", "words"),
    [
        ("x^2", 0.5, "blows up near t = 12,"),
        ("x^2 + 1", 0, "blows up near t = 11.57,"),
        ("exp(x)", 0, "blows up near t = 11,"),
        ("x^10", 1, "blows up near t = 10.11,"),
        ("x", 1, "blows up near t = 240.3,"),
        ("100x + 1", 0, "blows up near t = 12.35,"),
        ("1/(1 - x)", 0, "near t = 10.5, where a rate becomes infinite or undefined"),
        ("-x/(x - 1)", np.e, "near t = 10.72, where a rate becomes infinite or undefined"),
        ("x*(1 - x)^1.5", 2, "near t = 10, where a rate becomes infinite or undefined"),
        ("1/x", 0, "near t = 10, where a rate becomes infinite or undefined"),
    ],
)
def test_a_path_that_ends_says_when_and_why(rate, start, words, capfd):
    path = run({"x": rate}, [start], np.linspace(10, 310, 3001))
    assert not path.ok and words in path.message
    assert path.y.shape == (1, len(path.t)) and np.isfinite(path.y).all()
    assert capfd.readouterr() == ("", "")


def test_lsoda_prints_nothing_where_it_is_stuck():
    """Up to SciPy 1.16 it prints from Fortran, whose buffer may be emptied only as the process ends."""
    source = """
from helpers import Model, simulate
simulate(Model({"x": "x^2"}), {}, [0.5], 30)  # steps too short to move the clock
simulate(Model({"x": "x*(1 - x)"}), {}, [0.5], 1e-200)  # a first step of zero
simulate(Model({"x": "1e100*x*(1 - x)"}), {}, [1 + 1e-9], 30)  # ten failures in one step
simulate(Model({"x": "1e4*x*(y - x)", "y": "1 - y - x/(x + y)/2"}), {}, [0, 0], 10)  # the same, in a walk
"""
    done = subprocess.run([sys.executable, "-c", source], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize("model", [LOGISTIC, QUOTA])
def test_a_parameter_that_divides_by_zero_is_reported(model):
    path = simulate(model, {"r": 1, "K": 0}, [1], 5)
    assert not path.ok and "near t = 0, where a rate becomes infinite or undefined" in path.message


def test_endless_work_stops_at_the_budget(monkeypatch):
    monkeypatch.setattr(lsoda, "_MAX_EVALUATIONS", 2000)
    monkeypatch.setattr(walk, "_MAX_STEPS", 2000)
    path = run({"x": "x*(1 - y)", "y": "y*(x - 1)"}, [2, 1], [0, 1, 1e9])
    assert not path.ok and "budget" in path.message and path.t.tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(8))
def test_random_webs_match_an_independent_integrator(seed):
    r, a, _, start = random_web(seed)
    path = simulate(FREE_WEB, web_values(r, a), start, 20)
    expected = solve_ivp(
        lambda t, x: x * (r - a @ x), (0, 20), start, "DOP853", path.t, rtol=1e-12, atol=1e-140
    )
    np.testing.assert_allclose(path.y, expected.y, rtol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_units_change_nothing_and_no_stock_is_negative(seed):
    r, a, h, start = random_web(seed)
    rng = np.random.default_rng(seed)
    unit, day = 10 ** rng.uniform(-3, 6, 3), 10 ** rng.uniform(-3, 3)
    path = simulate(WEB, web_values(r, a, h), start, 20)
    scaled = simulate(WEB, web_values(r / day, a / unit / day, h * unit / day), start * unit, 20 * day)
    assert path.ok and scaled.ok and min(path.y.min(), scaled.y.min()) >= 0
    np.testing.assert_allclose(scaled.y / unit[:, None], path.y, atol=1e-6)


@pytest.mark.parametrize(
    ("values", "start", "times", "words"),
    [
        ({"r": 1}, [1], 1, "No value is given for K"),
        ({"r": np.nan, "K": 1}, [1], 1, "NaN"),
        (UNIT, [-1], 1, "negative"),
        (UNIT, [1, 2], 1, "2 entries"),
        (UNIT, [1], 0, "must be positive"),
        (UNIT, [1], np.inf, "infinite"),
        (UNIT, [1], [], "flat sequence"),
        (UNIT, [1], [[0, 1]], "flat sequence"),
        (UNIT, [1], [0, 2, 2], "2 is followed by 2"),
        (UNIT, [1], "ten", "must be a number"),
        (UNIT, [1], range(10**12), "limit is 1,000,000"),
        (UNIT, [1], np.broadcast_to(1.0, (10**5, 10**5)), "limit is 1,000,000"),
    ],
)
def test_bad_input_is_refused_with_its_cause(values, start, times, words):
    with pytest.raises(ValueError, match=words):
        simulate(LOGISTIC, values, start, times)


def test_the_table_is_rounded_and_hides_a_vanished_stock():
    model = Model({"x": "-x", "y": "y*(1 - 3y)", "z": "z"}, labels={"x": "prey"})
    lines = repr(simulate(model, {}, [1, 1, 0], 107)).splitlines()
    assert lines[1].split() == ["prey", "1", "nearly", "0", "nearly", "0", "1"]
    assert lines[2].split() == ["y", "1", "0.3333", "0.3333", "1"]
    assert lines[3].split() == ["z", "0", "0", "0", "0"]
    assert repr(simulate(QUOTA, UNIT, [0.5], 50)).splitlines()[1].split() == ["x", "0.5", "0", "0", "0.5"]


@pytest.mark.parametrize(
    ("rate", "values", "start", "end"),
    [
        ("exp(5 (x - 100))/(1 + exp(5 (x - 100))) - x/400", {}, 150, 400),
        ("x (x^n/(K^n + x^n) - x/(4 K))", {"n": 60, "K": 1e6}, 2e6, 4e6),
    ],
)
def test_a_switch_whose_parts_overflow_is_followed(rate, values, start, end):
    """Well above its threshold each switch is 1, which leaves a linear loss to balance."""
    model = Model({"x": rate})
    assert simulate(model, values, [start], 10_000).y[0, -1] == pytest.approx(end, rel=1e-6)
    assert sweep(model, values, [[start, 2 * start]], 10_000).y[0] == pytest.approx([end, end], rel=1e-5)
