"""Optimal paths where several are locally best, against a dynamic programme, and searches that are hard."""

import importlib
import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

from helpers._engine.control import best, rough, transcription
from helpers.model import Fishery, Model
from helpers.solve.optimal_path import optimal_path

pytestmark = pytest.mark.filterwarnings("error")


def one_species(rate, rent, most, effort="E"):
    return Fishery(Model({"x": rate}), rent, {effort: (0, most)})


LAKE = one_species("u - 0.65x + x^2/(1 + x^2)", "log(u) - x^2/2", 2, "u")
DEPENSATORY = one_species("x^2 (1 - x/100)/(x + 100) - E x", "E x", 1)
CRITICAL = one_species("x (x/25 - 1)(1 - x/100)/3 - E x", "(x - 2)E", 1)
AMENITY = one_species("x(1 - x) - E x", "E x + x^4", 1.5)
CONVEX = one_species("x(1 - x) - E x", "E x + (E x)^2 - 0.1E", 1)


def dynamic_programme(fishery, start, horizon, discount, intervals, top):
    """Return the value of a schedule found by backward induction on stocks up to `top`, and its middle stock.

    The schedule is followed exactly, so its value can be earned: no true optimum is lower.
    """
    flow = sp.lambdify([*fishery.model.states, *fishery.efforts], [fishery.model.rates[0], fishery.rent])
    efforts = float(fishery.bounds[0][1]) * np.linspace(1e-5, 1, 61) ** 2
    length = horizon / intervals

    def rates(t, state):
        growth, rent = flow(state[: len(state) // 2].reshape(-1, len(efforts)), efforts)
        return np.append(growth, math.exp(-discount * t) * rent)

    def cross(stocks):
        begin = np.repeat(stocks, len(efforts))
        run = solve_ivp(rates, (0, length), np.append(begin, 0 * begin), "DOP853", [length], rtol=1e-8)
        ends, earnings = run.y.reshape(2, len(stocks), len(efforts))
        return ends, np.where(ends < 0, -1e9, earnings)

    table = top * np.linspace(0, 1, 300) ** 2
    factor = math.exp(-discount * length)
    ends, earnings = cross(table)
    values = [np.zeros_like(table)]
    for _ in range(intervals - 1):
        values.append((earnings + factor * np.interp(ends, table, values[-1])).max(axis=1))

    stocks, value = [start], 0
    for k, later in enumerate(reversed(values)):
        (ends,), (earnings,) = cross(stocks[-1:])
        choice = np.argmax(earnings + factor * np.interp(ends, table, later))
        value += factor**k * earnings[choice]
        stocks.append(ends[choice])
    return value, stocks[intervals // 2]


@pytest.mark.parametrize(
    ("fishery", "start", "horizon", "discount", "top", "settles"),
    [
        pytest.param(LAKE, 0.7, 200, 0.03, 4, 0.453, id="lake, below its Skiba point"),
        pytest.param(LAKE, 1.1, 200, 0.03, 4, 1.437, id="lake, above it"),
        pytest.param(CRITICAL, 26, 50, 0.15, 100, 0, id="viable, but not worth saving"),
        pytest.param(CRITICAL, 33, 50, 0.15, 100, 65, id="worth saving"),
        pytest.param(DEPENSATORY, 2, 80, 0.1, 100, 0, id="too slow to recover"),
        pytest.param(DEPENSATORY, 5, 80, 0.1, 100, 51.3, id="worth waiting for"),
        pytest.param(AMENITY, 0.2, 20, 0.9, 1, 0.05, id="rent convex in a low stock"),
        pytest.param(AMENITY, 0.95, 20, 0.9, 1, 1, id="rent convex in a high stock"),
        pytest.param(CONVEX, 0.5, 20, 0.2, 1, None, id="rent convex in the catch, so pulses pay"),
    ],
)
def test_dynamic_programming_finds_nothing_better(fishery, start, horizon, discount, top, settles):
    value, middle = dynamic_programme(fishery, start, horizon, discount, 60, top)
    path = optimal_path(fishery, {}, [start], horizon, discount, intervals=60)
    assert path.value >= value - 1e-5 * abs(value)
    assert path.value == pytest.approx(value, rel=3e-3)
    if settles is not None:
        assert [path.y[0, 30], middle] == pytest.approx([settles, settles], abs=0.02 * top)


def test_the_shallow_lake_is_kept_clear():
    """The turbid state, 1.437, is a local optimum too, worth -75.785."""
    path = optimal_path(LAKE, {}, [0.7], 200, 0.03)
    assert path.value >= -75.15
    assert "best of several" in path.message
    assert path.y[0, 100] == pytest.approx(0.453, abs=1e-3)


def test_a_scarce_depensatory_stock():
    assert optimal_path(DEPENSATORY, {}, [3], 60, 0.1).value == pytest.approx(2.765, abs=1e-3)


def with_bystanders(fishery, count):
    """Add species that touch nothing: the best path is the same, but no table of one stock can find it."""
    rates = {"x": fishery.model.rates[0]} | {f"y{i}": f"y{i}*(1 - y{i})/10" for i in range(count)}
    return Fishery(Model(rates), fishery.rent, {fishery.efforts[0]: fishery.bounds[0]})


@pytest.mark.parametrize("count", [1, 5])  # with 5, the optimal steady states are not listed
@pytest.mark.parametrize(
    ("fishery", "start", "horizon", "discount", "top"),
    [(LAKE, 0.7, 200, 0.03, 4), (CRITICAL, 26, 50, 0.15, 100), (AMENITY, 0.2, 20, 0.9, 1)],
)
def test_more_species_hide_no_better_path(fishery, start, horizon, discount, top, count):
    value, _ = dynamic_programme(fishery, start, horizon, discount, 60, top)
    crowded = with_bystanders(fishery, count)
    path = optimal_path(crowded, {}, [start] + [0.5] * count, horizon, discount, intervals=60)
    assert path.value >= value - 1e-5 * abs(value)


def test_a_path_needs_no_list_of_steady_states(monkeypatch):
    def refuse(*_):
        raise ValueError("Too many regimes.")

    module = importlib.import_module("helpers.solve.optimal_path")
    monkeypatch.setattr(module, "optimal_steady_states", refuse)
    path = optimal_path(with_bystanders(LAKE, 1), {}, [0.7, 1], 200, 0.03, intervals=60)
    assert path.y[0, 30] == pytest.approx(0.453, abs=1e-3)


def test_a_path_that_rests_at_the_only_steady_state_takes_one_search(monkeypatch):
    monkeypatch.delattr(best, "extreme_trials")
    rates = {"x": "x(1 - 0.2x - 0.1y - E)", "y": "y(1 + 0.1x - 0.2y)"}
    assert optimal_path(Fishery(Model(rates), "(2x - 1)E", {"E": (0, 0.5)}), {}, [1, 5], 60, 0.05).ok


def test_a_horizon_far_beyond_the_discounting():
    """The predator wastes what it eats, so it is fished out, and the prey is held where 2 - x/150 = 0.05."""
    rates = {
        "x": "2x(1 - x/600) - 0.099 x y/(1 + 0.00198x) - 0.2 E1 x",
        "y": "-0.00046y + 0.00099 x y/(1 + 0.00198x) - 0.02 E2 y",
    }
    fishery = Fishery(Model(rates), "0.2 E1 x + 0.02 E2 y", {"E1": (0, 10), "E2": (0, 10)})
    path = optimal_path(fishery, {}, [2, 8], 500, 0.05)
    assert path.value >= 4118.3
    assert path.y[0, 150] == pytest.approx(292.5, rel=1e-3)


@pytest.mark.parametrize("most", [1e7, 1e12])
def test_a_bound_that_is_never_reached_changes_nothing(most):
    fishery = one_species("0.5x(1 - x/100) - 0.01 E x", "(0.02x - 0.4)E", most)
    assert optimal_path(fishery, {}, [10], 30, 0.05).value == pytest.approx(184.31, abs=0.005)


def test_one_fleet_may_have_a_far_wider_bound_than_another():
    def value(most):
        model = Model({"x": "x(1 - x - 0.3y - E)", "y": "y(1 - y - 0.2x - F)"})
        fishery = Fishery(model, "(x - 0.3)E + (y - 0.2)F", {"E": (0, most), "F": (0, 1)})
        return optimal_path(fishery, {}, [0.2, 0.9], 20, 0.1, intervals=50).value

    assert value(1e9) == pytest.approx(value(10), rel=1e-5)


@pytest.fixture
def work(monkeypatch):
    """IPOPT's iterations in each of its searches."""
    iterations = []
    run_ipopt = transcription.run_ipopt

    def counted(solver, *arguments):
        result = run_ipopt(solver, *arguments)
        iterations.append(solver.stats()["iter_count"])
        return result

    monkeypatch.setattr(transcription, "run_ipopt", counted)
    monkeypatch.setattr(rough, "run_ipopt", counted)
    return iterations


def test_free_effort_without_limit_is_refused_with_a_bound_that_works(work):
    path = optimal_path(one_species("x(1 - x) - E x", "E x", 1e7), {}, [1], 10, 0.05, intervals=20)
    assert not path.ok and "blows up" not in path.message
    assert 0 < sum(work) < 2500
    advised = float(path.message.split("upper bounds near ")[1].rstrip("."))
    mended = optimal_path(one_species("x(1 - x) - E x", "E x", advised), {}, [1], 10, 0.05, intervals=20)
    assert mended.y[0, 10] == pytest.approx(0.475, abs=1e-3)


def test_a_horizon_that_is_too_long_is_refused_with_one_that_works(work):
    fishery = one_species("x(1 - x) - E x", "E x", 1)
    path = optimal_path(fishery, {}, [1], 1e7, 0.1)
    assert "Rent after t = 120 is discounted to almost nothing" in path.message
    assert not work
    assert optimal_path(fishery, {}, [1], 120, 0.1).ok


def test_blow_up_is_not_blamed_where_none_is_seen(monkeypatch):
    for limit in ("_FROM_GUESS", "_FROM_RIVAL", "_FROM_SPARE"):
        monkeypatch.setattr(best, limit, 1)
    cut_short = optimal_path(DEPENSATORY, {}, [3], 60, 0.1, intervals=20)
    assert "ran out of iterations" in cut_short.message and "blow" not in cut_short.message
    assert "Try a shorter horizon" in cut_short.message


def test_a_slow_stock_that_costs_nothing_to_catch_is_mined():
    """Growth is far below the discount rate, so the best effort is the highest throughout."""
    path = optimal_path(one_species("0.002 x (1 - x/100) - E x", "E x", 1), {}, [50], 70, 0.1)

    def rates(t, state):
        x = state[0]
        return [0.002 * x * (1 - x / 100) - x, math.exp(-0.1 * t) * x]

    mined = solve_ivp(rates, (0, 70), [50, 0], rtol=1e-10, atol=1e-12).y[1, -1]
    assert path.value == pytest.approx(mined, rel=1e-5)
