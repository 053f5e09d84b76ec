"""optimal_steady_states against Clark's formula, its two limits, and perturbed present values."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from helpers._engine.policy import lotka_volterra as exact_method
from helpers.solve.max_profit import max_profit
from helpers.solve.open_access import open_access
from helpers.solve.optimal_steady_states import optimal_steady_states
from tests.solve.policy_cases import (
    READERS,
    SCHAEFER,
    fishery,
    functions,
    host,
    lotka_volterra,
    paparao_1,
    paparao_2,
    random_web,
    ratio_dependent_chain,
    saturating_predator_catch,
    schaefer,
    steep,
    steep_effort,
    three_fleets,
    toaha,
)

pytestmark = pytest.mark.filterwarnings("error")


def gain(case, state, discount, change=None, shift=0, horizon=40):
    """Return what a change of efforts, or of the start, adds to the present value. What is left is priced."""
    rates, _, rent = functions(*case)

    def flow(t, y):
        efforts = state.efforts + (change(t) if change else 0)
        return [*rates(y[:-1], efforts), np.exp(-discount * t) * (rent(y[:-1], efforts) - state.rent)]

    end = solve_ivp(flow, (0, horizon), [*(state.point + shift), 0], "DOP853", rtol=1e-11, atol=1e-13).y[
        :, -1
    ]
    return end[-1] + np.exp(-discount * horizon) * state.shadow_prices @ (end[:-1] - state.point)


@pytest.mark.parametrize("size", [1e-5, 1, 1e5])
@pytest.mark.parametrize("discount", [0, 0.05, 3])
def test_clarks_formula_at_any_scale(size, discount):
    b = 0.2 + 1 - discount / 0.8
    x = 25 * (b + np.sqrt(b**2 + 8 * 0.2 * discount / 0.8))
    (state,) = states = optimal_steady_states(
        schaefer(), SCHAEFER | {"K": 100 * size, "c": 30 * size}, discount
    )
    assert (*state.point, *state.shadow_prices) == approx((x * size, 3 - 60 / x), rel=1e-11)
    assert states.complete and not states.rejected and not states.message


def test_a_huge_fixed_cost_changes_no_shadow_price():
    (plain,) = optimal_steady_states(schaefer(), SCHAEFER, 0.05)
    (burdened,) = optimal_steady_states(schaefer(rent="(p*q*x - c)*E - 10^18"), SCHAEFER, 0.05)
    assert burdened.shadow_prices == approx(plain.shadow_prices, rel=1e-11)


def test_the_golden_rule_of_a_quota():
    states = optimal_steady_states(fishery({"x": "x*(1 - x) - h"}, "2*h", h=(0, 1)), {}, 0.1)
    assert (*states[0].point, *states[0].shadow_prices) == approx((0.45, 2), rel=1e-11)


def test_without_costs_extinction_is_optimal_once_discount_exceeds_growth():
    (spared,) = optimal_steady_states(schaefer(), SCHAEFER | {"c": 0}, 0.7)
    assert spared.point == approx([6.25])
    (gone,) = optimal_steady_states(schaefer(), SCHAEFER | {"c": 0}, 0.9)
    assert (*gone.point, *gone.status) == (0, "at its limit")
    assert gone.shadow_prices == approx([3 / 1.1])  # p q E / (discount + q E - r)


def test_efforts_at_their_bounds():
    (capped,) = optimal_steady_states(schaefer(0.2), SCHAEFER, 0.05)
    assert capped.status == ("at its limit",) and capped.shadow_prices == approx([0.3 / 0.75])
    (idle,) = optimal_steady_states(schaefer(), SCHAEFER | {"c": 200}, 0.05)
    assert (*idle.status, *idle.shadow_prices) == ("in port", 0)


@pytest.mark.parametrize(
    ("case", "discount", "expected", "error"),
    [
        (paparao_2(), 0.05, (1.22484, 3.01023, 3.87735, 6.62734, 13.27033), 5e-6),
        (paparao_1((6, 2)), 0.05, (6.3988, 0.12, 16.81, 65.602, 118.361), 5e-4),
        (three_fleets(), 0.1, (1.1375, 0.9107, 0.9907, 0.185, 0.3719, 0.6464), 5e-5),
        (three_fleets(), 1, (0.9117, 0.7175, 0.724, 0.5828, 0.4809, 0.7842), 5e-5),
        (host(), 0.1, (0.437, 0.6252, 0.5, 0.2504), 5e-5),
    ],
)
def test_the_papers_models(case, discount, expected, error):
    (state,) = states = optimal_steady_states(*case, discount)
    assert (*state.point, *state.efforts) == approx(expected, abs=error) and states.complete


@pytest.mark.parametrize("case", [paparao_2(), three_fleets(), toaha(), toaha(20), host(), host(h=10)])
def test_it_runs_from_max_profit_to_open_access(case):
    owner, commons = max_profit(*case), open_access(*case)[0]
    for discount, limit, error in ((0, owner, 1e-10), (1e-7, owner, 1e-4), (1e8, commons, 1e-4)):
        assert optimal_steady_states(*case, discount)[0].efforts == approx(limit.efforts, rel=error)


def test_heavy_discounting_dissipates_the_rent_but_does_not_close_the_fishery():
    state = optimal_steady_states(*paparao_2(), 5000)[0]
    assert (*state.efforts, state.rent) == approx((17.4997, 12.4998, 0.0012), abs=5e-5)


def test_a_species_held_just_at_extinction_has_no_finite_price():
    assert optimal_steady_states(*toaha(20), 0)[0].shadow_prices[1] == -np.inf


def test_one_of_two_singular_roots_fails_the_second_order_test():
    states = optimal_steady_states(*paparao_1((8, 2)), 0.05)
    assert [state.status for state in states] == [("fishing", "fishing"), ("in port", "fishing")]
    assert states[0].point[:2] == approx([6.826, 0.271], abs=5e-4)
    (rejected,) = states.rejected
    assert rejected.point[:2] == approx([5.618, 2.097], abs=5e-4)


def test_the_middle_of_three_roots_fails_the_second_order_test():
    states = optimal_steady_states(*host(lam=1, mu=1.5, theta=0.25, delta=0.5, p=20), 0.2)
    assert [state.point[0] for state in states] == approx([0.4925, 0.0595, 0], abs=5e-5)
    assert [state.point[0] for state in states.rejected] == approx([0.273], abs=5e-5)


def test_a_root_is_rejected_where_pulsed_fishing_earns_more():
    case = host("+", lam=1, mu=1, rho=0.1, theta=0.08, delta=0.06, h=5)
    states = optimal_steady_states(*case, 0.01)
    assert not states and "second-order test" in states.message
    assert ".rejected" in repr(states) and ".rejected" not in states.message  # a ledger quotes the message
    (root,) = states.rejected
    gains = [gain(case, root, 0.01, lambda t, w=w: 0.001 * np.sin(w * t), horizon=800) for w in (0.4, 0.1)]
    assert gains[0] > 0 > gains[1]


@pytest.mark.parametrize("case", [paparao_2(), three_fleets(), *((model, {}) for model in READERS.values())])
def test_no_pulse_of_effort_gains_and_shadow_prices_are_slopes_of_value(case):
    state = optimal_steady_states(*case, 0.02)[0]
    for unit, (low, high) in zip(np.eye(len(state.efforts)), case[0].bounds, strict=True):
        for size in np.array([-1e-3, 1e-3]) * high:
            if low <= unit @ state.efforts + size <= high:
                assert gain(case, state, 0.02, lambda t, u=size * unit: u * np.exp(-t), horizon=200) < 0
    for shift, price in zip(1e-5 * np.eye(len(state.point)), state.shadow_prices, strict=True):
        rise, fall = (gain(case, state, 0.02, shift=sign * shift, horizon=20) for sign in (1, -1))
        assert (rise - fall) / 2e-5 == approx(price, rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_what_the_exact_method_does(seed, monkeypatch):
    random = np.random.RandomState(seed)
    case, discount = lotka_volterra(*random_web(random)), 10 ** random.uniform(-2, 0.5)
    exact = optimal_steady_states(*case, discount)
    monkeypatch.setattr(exact_method, "EXACT_SPECIES", 0)
    searched = optimal_steady_states(*case, discount)
    assert exact.complete and not searched.complete and "numerical search" in searched.message
    points = [
        np.array([state.point for state in (*states, *states.rejected)]) for states in (exact, searched)
    ]
    assert points[0] == approx(points[1], rel=1e-9)


def test_a_change_of_units_changes_nothing_on_a_nonlinear_model():
    rates = {
        "x": "x*(1 - x/(4*s)) - x*y/(s + x + 0.5*y) - q*E*x",
        "y": "0.8*x*y/(s + x + 0.5*y) - 0.2*y - q*F*y",
    }
    rent = "m*q*((4*x - 0.5*s)*E + (9*y - 0.6*s)*F)"
    model = fishery(rates, rent, E=(0, 1e6), F=(0, 1e6))
    (plain,) = optimal_steady_states(model, {"s": 1, "m": 1, "q": 1}, 0.05)
    (large,) = optimal_steady_states(model, {"s": 1e5, "m": 1e3, "q": 1e-4}, 0.05)
    assert (*large.point / 1e5, *large.efforts / 1e4) == approx((*plain.point, *plain.efforts), rel=1e-10)
    assert large.rent == approx(1e8 * plain.rent, rel=1e-10)


def test_identical_fleets_share_the_effort_in_any_way():
    twins = fishery({"x": "x*(1 - x - E - F)"}, "(x - 0.2)*(E + F)", E=(0, 1), F=(0, 1))
    states = optimal_steady_states(twins, {}, 0.1)
    assert [state.status for state in states] == [("fishing", "in port"), ("in port", "fishing")]
    assert not states.isolated and not states.complete and "continuum" in states.message


def test_two_optima_on_one_line_of_steady_states_are_not_a_continuum():
    """Between them every state is steady and can have a zero switching function, but its prices move."""
    rivals = fishery({"x": "x*(1 - x - y - E)", "y": "y*(1 - y - 1.5*x)"}, "(20*x - 1)*E", E=(0, 1))
    x = np.polynomial.Polynomial([0, 1])
    y, effort = 1 - 1.5 * x, 0.5 * x
    golden_rule = (20 * x - 1) * ((0.2 + x) * (0.2 + y) - 1.5 * x * y) - 20 * x * effort * (0.2 + y)
    low, _, high = golden_rule.roots()
    states = optimal_steady_states(rivals, {}, 0.2)
    assert [state.point[0] for state in states] == approx([high, low, 0])
    assert states.isolated and "continuum" not in states.message


@pytest.mark.parametrize("discount", [0, 0.1])
def test_identical_species_share_the_stock_in_any_way(discount):
    twins = fishery({"x": "x*(1 - x - y - E)", "y": "y*(1 - x - y - E)"}, "(x + y - 0.2)*E", E=(0, 1))
    assert not optimal_steady_states(twins, {}, discount).isolated


def test_with_none_it_says_why():
    assert (
        "invade"
        in optimal_steady_states(fishery({"x": "x*(1 + x - E)"}, "(x - 1)*E", E=(0, 0.5)), {}, 0.1).message
    )
    states = optimal_steady_states(fishery({"x": "x*(1 - x) - h"}, "h", h=(0.3, 1)), {}, 0.1)
    assert not states and "No steady state" in states.message


@pytest.mark.parametrize("discount", [-0.1, np.nan, np.inf, "high"])
def test_a_bad_discount_rate(discount):
    with pytest.raises(ValueError, match="discount rate"):
        optimal_steady_states(schaefer(), SCHAEFER, discount)


PATCHES = {"x": "x*(1 - x/50) + 0.2*(y - x) - E*x", "y": "y*(1 - y/50) + 0.2*(x - y) - E*y"}


def test_two_patches_follow_the_golden_rule():
    (state,) = optimal_steady_states(fishery(PATCHES, "E*(x + y)", E=(0, 5)), {}, 0.05)
    assert state.point == approx([23.75, 23.75])


@pytest.mark.parametrize(
    ("rates", "catch", "growth"),
    [
        (PATCHES, "E*(x + y)", 1),
        ({"j": "2*x - 2*j", "x": "j - x^2 - E*x"}, "E*x", np.sqrt(3) - 1),
        ({"x": "x*(1 - x) + 2*(y - x) - E*x", "y": "2*(x - y) - y^2"}, "E*x", (np.sqrt(17) - 3) / 2),
        ({"x": "x*(1 - x) - E*(1 - exp(-x))"}, "E*(1 - exp(-x))", 1),
        ({"x": "log(1 + 2*x) - x - E*x"}, "E*x", 1),
    ],
)
def test_extinction_is_listed_only_if_discount_exceeds_the_growth_of_a_remnant(rates, catch, growth):
    for factor in (0.95, 1.05):
        states = optimal_steady_states(fishery(rates, catch, E=(0, 5)), {}, factor * growth)
        assert any(not state.point.any() for state in states) == (factor > 1)


@pytest.mark.parametrize(
    ("rent", "listed"), [("5*x - u", False), ("x - 5*u", True), ("u - 5*x", True), ("5*u - x", False)]
)
def test_an_absent_stock_that_could_be_added_to(rent, listed):
    """A unit of x is worth its rent divided by 1.1, and a unit of u buys one."""
    states = optimal_steady_states(fishery({"x": "u - x"}, rent, u=(0, 1)), {}, 0.1)
    assert [state.point[0] for state in states] == [0 if listed else 1]


@pytest.mark.parametrize("discount", [0.07, 1.3])
def test_a_shadow_price_that_has_not_converged_gives_no_state(discount):
    case = fishery({"x": "x*(1 - x/100 - E)"}, "E*x - exp(x - 40)", E=(0, 2))
    (state,) = optimal_steady_states(case, {}, discount)
    (x,), (effort,), (price,) = state.point, state.efforts, state.shadow_prices
    assert effort - np.exp(x - 40) + price * (1 - x / 50 - effort) == approx(discount * price, rel=1e-11)
    assert x < 40


def test_the_golden_rule_at_the_foot_of_a_steep_sigmoid():
    def golden_rule(x):  # d(sustained rent)/dx = discount * (rent of a unit of catch)
        point = x + 1e-30j
        return ((point - 100) * steep_effort(point)).imag / 1e-30 - 0.05 * (1 - 100 / x)

    assert optimal_steady_states(steep(), {}, 0.05)[0].point == approx([brentq(golden_rule, 390, 400)])


@pytest.mark.parametrize("case", [ratio_dependent_chain(), saturating_predator_catch(0.9)])
def test_clarks_formula_where_the_lost_predators_growth_has_only_a_limit(case):
    state = optimal_steady_states(case, {}, 0.1)[0]
    assert state.point[0] == approx((1.1 + np.sqrt(1.1**2 + 8 * 0.2 * 0.1)) / 4) and not state.point[1:].any()
