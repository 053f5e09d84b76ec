"""open_access against closed forms and a plain enumeration of the regimes."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from helpers.solve.open_access import open_access
from tests.solve.policy_cases import (
    READERS,
    SCHAEFER,
    faces,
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
    three_fleets,
    toaha,
)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("size", [1e-5, 1, 1e5])
def test_gordon_schaefer_at_any_scale(size):
    fished, empty = states = open_access(schaefer(), SCHAEFER | {"K": 100 * size, "c": 30 * size})
    assert (*fished.point, *fished.efforts) == approx((20 * size, 1.28), rel=1e-12)
    assert (fished.rent, fished.stability, fished.status) == (0, "stable", ("fishing",))
    assert (*empty.point, empty.stability, *empty.status) == (0, "unstable", "in port")
    assert states.complete and states.isolated and not states.message


def test_in_port_at_a_loss_and_at_the_limit_with_a_profit():
    idle = open_access(schaefer(), SCHAEFER | {"c": 200})[0]
    assert idle.status == ("in port",) and idle.point == approx([100])
    capped = open_access(schaefer(0.8), SCHAEFER)[0]
    assert capped.status == ("at its limit",) and capped.rent == approx(36)


@pytest.mark.parametrize(("limit", "cost", "status"), [(1.28, 30, "at its limit"), (2, 150, "in port")])
def test_breaking_even_exactly_at_a_bound_is_listed_once(limit, cost, status):
    states = open_access(schaefer(limit), SCHAEFER | {"c": cost})
    assert [state.status[0] for state in states] == [status, "in port"] and states.isolated


@pytest.mark.parametrize(
    ("case", "point", "efforts"),
    [
        (paparao_2(), (0.5, 2, 5.25), (17.5, 12.5)),
        (paparao_1((6, 2)), (3, 2, 15.1), (44.9, 13)),
        (three_fleets(), (0.5, 0.5, 0.4), (1.2, 0.61, 0.9)),
        (three_fleets((1, 2, 12)), (0.5, 0.5, 1.3), (0.75, 0.97, 0)),
        (host(), (0.2, 0.72, 0.5), (0.44,)),
    ],
)
def test_the_natural_state_comes_first(case, point, efforts):
    states = open_access(*case)
    assert (*states[0].point, *states[0].efforts) == approx((*point, *efforts), rel=1e-11)
    assert (states[0].rent, states[0].stability, states.complete) == (0, "stable", True)


def test_a_fixed_cost_deters_nobody():
    first = open_access(*toaha())[0]
    assert (*first.point[1:], first.rent) == approx((0.5, 0.5, -10))


@pytest.mark.parametrize("seed", range(20))
def test_every_mix_on_a_random_web(seed):
    web = matrix, growth, prices, costs, limits = random_web(np.random.RandomState(seed), m=3)
    expected = []
    for face, levels in product(faces(3), product((0, 1, 2), repeat=3)):
        free = np.array(levels) == 2
        if (free & ~face).any():
            continue
        x, efforts, rest = free * costs / prices, (np.array(levels) == 1) * limits, face & ~free
        x[rest] = np.linalg.solve(matrix[rest][:, rest], (growth - efforts - matrix @ x)[rest])
        efforts[free] = (growth - matrix @ x)[free]
        wishes = np.where(free, (efforts > 0) & (efforts < limits), (prices * x > costs) == (efforts > 0))
        if (x[face] > 0).all() and wishes.all():
            expected.append((*x, *efforts))
    states = open_access(*lotka_volterra(*web))
    found = [(*state.point, *state.efforts) for state in states]
    assert sorted(np.round(found, 8).tolist()) == sorted(np.round(expected, 8).tolist())
    stable = [state.stability == "stable" for state in states]
    assert states.complete and stable == sorted(stable, reverse=True)


def shared_stock(growth, second_cost):
    rates = {"x": f"x*({growth} - E - F)"}
    return open_access(fishery(rates, f"(x - 0.2)*E + (x - {second_cost})*F", E=(0, 0.6), F=(0, 0.6)), {})


def test_the_dearer_fleet_on_one_stock_takes_what_is_left():
    states = shared_stock("1 - x", 0.3)
    assert (*states[0].point, *states[0].efforts) == approx((0.3, 0.6, 0.1))
    assert states[0].status == ("at its limit", "fishing") and states.complete


@pytest.mark.parametrize(("growth", "total"), [("1 - x", 0.8), ("1 - x^2", 0.96), ("exp(-x)", np.exp(-0.2))])
def test_equal_break_even_levels_give_the_ends_of_a_continuum(growth, total):
    states = shared_stock(growth, 0.2)
    assert np.array([s.efforts for s in states if s.point[0]]) == approx(
        np.array([(0.6, total - 0.6), (total - 0.6, 0.6)])
    )
    assert not states.isolated and not states.complete and "continuum" in states.message


def test_a_continuum_of_stocks():
    states = open_access(
        fishery({"x": "x*(1 - x - y - E)", "y": "y*(1 - x - y)"}, "(x - 0.3)*E", E=(0, 2)), {}
    )
    assert states[0].point == approx([0.3, 0.7]) and not states.isolated


@pytest.mark.parametrize(
    "name", ["Beddington-DeAngelis", "Allee", "refuge", "Gompertz and Ivlev", "four species"]
)
def test_each_fleet_is_content_on_a_readers_model(name):
    rates, _, rent = functions(READERS[name], {})
    states = open_access(READERS[name], {})
    assert states[0].stability == "stable" and states.complete == ("Gompertz" not in name)
    assert states.complete or "numerical search" in states.message
    for state in states:
        assert rates(state.point, state.efforts) == approx(0 * state.point, abs=1e-12)
        for unit, status in zip(np.eye(len(state.efforts)), state.status, strict=True):
            sign = np.sign(round(rent(state.point, unit), 10))
            assert sign == {"in port": -1, "fishing": 0, "at its limit": 1}[status]


def test_a_quota_whose_cost_rises_as_the_stock_falls():
    (state,) = open_access(fishery({"x": "x*(1 - x) - h"}, "(1 - 0.2/x)*h", h=(0, 1)), {})
    assert (*state.point, *state.efforts) == approx((0.2, 0.16)) and state.stability == "unstable"


def test_with_none_it_says_why():
    states = open_access(fishery({"x": "x*(1 - x) - h"}, "h", h=(0, 1)), {})
    assert not states and "No steady state" in states.message and states.message in repr(states)


def test_a_quadratic_cost_of_zero_is_linear():
    states = open_access(schaefer(rent="(p*q*x - c)*E - k*E^2"), SCHAEFER | {"k": 0})
    assert states[0].efforts == approx([1.28])


def test_michaelis_menten_catch():
    case = fishery({"x": "x*(1 - x/100) - 1.6*E*x/(E + x)"}, "(3.2*x/(E + x) - 2)*E", E=(0, 100))
    states = open_access(case, {})
    fished, empty = sorted(states, key=lambda state: -state.point[0])
    assert (*empty.point, empty.stability, *empty.status) == (0, "unstable", "in port")
    assert (*fished.point, *fished.efforts, fished.rent) == approx((40, 24, 0), rel=1e-12)
    assert states.complete and not states.message


LOGISTIC = {"x": "x*(1 - x - E)"}  # at rest, x = 1 - E


@pytest.mark.parametrize(
    ("rent", "effort", "status"),
    [
        ("(x - 0.2)*E - E^2", 0.4, "fishing"),  # the marginal rent is zero at 0.8/3
        ("(x - 0.2)*E - E^2 - 5 + 3*x", 0.4, "fishing"),
        ("x*E - (E + 0.1)^2", 0.4, "fishing"),
        ("(x - 1.2)*E - E^2", 0, "in port"),
        ("(x + 0.2)*E - 0.3*E^2", 0.9, "at its limit"),  # though the last unit loses
        ("(2 - 2*E*x)*E*x - 0.75*E", 0.5, "fishing"),
        ("E*x/(1 + E*x) - 0.4*E", 0.5, "fishing"),
        ("sqrt(E*x) - 2*E", 0.2, "fishing"),
        ("x/(1 + 1/E) - E/3", 0.5, "fishing"),
        ("x*(1 - exp(-E)) - (1 - exp(-0.5))*E", 0.5, "fishing"),
        ("x*(1 - exp(-E)) - 1.1*E", 0, "in port"),
        ("log(1 + E*x) - 2*log(1.25)*E", 0.5, "fishing"),
    ],
)
def test_a_fleet_enters_until_its_average_rent_is_zero(rent, effort, status):
    states = open_access(fishery(LOGISTIC, rent, E=(0, 0.9)), {})
    (state,) = [state for state in states if state.point[0]]
    assert (*state.point, *state.efforts) == approx((1 - effort, effort), rel=1e-11)
    assert state.status == (status,)
    assert states.complete or "numerical search" in states.message


def test_with_economies_of_scale_the_first_boat_loses_but_a_fleet_can_pay():
    states = open_access(fishery(LOGISTIC, "x*E^2 - 0.16*E", E=(0, 0.9)), {})
    assert [state.efforts[0] for state in states if state.point[0]] == approx([0, 0.2, 0.8])


@pytest.mark.parametrize("name", ["saturating", "quadratic cost"])
def test_each_of_two_fleets_earns_nothing_by_itself(name):
    _, _, rent = functions(READERS[name], {})
    states = open_access(READERS[name], {})
    assert states.complete and "fishing" in states[0].status
    for state in states:
        for unit, status in zip(np.eye(2), state.status, strict=True):
            effort = unit @ state.efforts or 1e-6
            sign = np.sign(round(rent(state.point, effort * unit) / effort, 10))
            assert sign == {"in port": -1, "fishing": 0, "at its limit": 1}[status]


def two_fleets(rent, **values):
    return open_access(fishery({"x": "x*(1 - x - E - F)"}, rent, E=(0, 1), F=(0, 1)), values)


@pytest.mark.parametrize(
    "mixed", ["E*F", "log(1 + E + F)", "(E + F)^2", "(2 - x*(E + F))*x*(E + F)", "E*(1 - exp(-F))"]
)
def test_rents_that_cannot_be_told_apart(mixed):
    rent = f"x*(E + F) - E^2 - 2*F^2 + k*{mixed}"
    with pytest.raises(ValueError, match=r"cannot be told apart.*mixes E and F"):
        two_fleets(rent, k=1)
    assert two_fleets(rent, k=0)[0].efforts == approx([0.4, 0.2])


def test_a_fleet_that_is_crowded_by_another():
    states = two_fleets("(x - E - 0.5*F)*E + (x - 2*F)*F")
    assert (*states[0].point, *states[0].efforts) == approx((4 / 9, 3 / 9, 2 / 9))
    assert states.complete and "that of E alone" in states.message


def test_a_rent_with_no_value_in_port():
    with pytest.raises(ValueError, match="no value at E = 0"):
        open_access(fishery(LOGISTIC, "log(E*x) - E", E=(0, 1)), {})


TAXED = {"x": "x*(1 - x/100) - 0.05*E*x", "E": "0.1*(0.05*(10 - u)*x - 10)*E"}


@pytest.mark.parametrize(
    ("rates", "rent", "cause"),
    [
        (TAXED, "(0.5*x - 10)*E", "not in the rent"),
        (TAXED, "(0.05*(10 - u)*x - 10)*E", "tax is not a fleet"),
        (TAXED, "0.05*u*x*E", "tax is not a fleet"),
        ({"x": "u - 0.65*x + x^2/(1 + x^2)"}, "log(u) - x^2/2", "removes nothing"),
        ({"x": "x*(1 - x) + u"}, "(x - 2)*u", "removes nothing"),
    ],
)
def test_a_control_that_is_not_an_effort(rates, rent, cause):
    with pytest.raises(ValueError, match=f"u is not an effort.*{cause}"):
        open_access(fishery(rates, rent, u=(0, 9)), {})


def test_unusual_fleets_are_still_fleets():
    assert open_access(schaefer(), SCHAEFER | {"q": 0})[0].status == ("in port",)
    assert two_fleets("(x - 0.2)*E - F")[0].efforts == approx([0.8, 0])  # nobody pays for a cull
    guided = fishery({"x": "x*(1 - x - E*y)", "y": "y*(2 - y)"}, "(x*y - 1)*E", E=(0, 1))
    assert open_access(guided, {})[0].efforts == approx([0.25])


@pytest.mark.parametrize(
    ("case", "expected", "stability"),
    [
        (saturating_predator_catch(0.9), (0.2, 0, 0.8, 0), "stable"),
        (ratio_dependent_chain(), (0.2, 0, 0, 0.8), "undecided"),
        (steep(), (100, 0.9), "stable"),
    ],
)
def test_a_state_where_a_formula_has_only_a_limit(case, expected, stability):
    first = open_access(case, {})[0]
    assert (*first.point, *first.efforts, first.rent) == approx((*expected, 0))
    assert first.stability == stability


def test_it_says_when_the_empty_sea_is_left_out():
    states = open_access(fishery({"x": "x*(1 - x - y - E)", "y": "y*(1 - y/x)"}, "(x - 0.2)*E", E=(0, 1)), {})
    assert all(state.point.any() for state in states) and "empty sea is left out" in states.message


def test_a_state_where_growth_has_no_limit_is_left_out():
    rates = {"x": "x*(1 - x - y - E)", "y": "y*(x - 0.1*z/(y + z) - y)", "z": "z*(1 - z/y)"}
    states = open_access(fishery(rates, "(x - 0.2)*E", E=(0, 1)), {})
    assert states and all(state.point[1] for state in states)
