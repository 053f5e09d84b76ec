"""max_profit against closed forms, printed numbers and brute force."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar

from helpers.model import Fishery, Model
from helpers.solve.max_profit import max_profit
from tests.solve.policy_cases import (
    READERS,
    SCHAEFER,
    faces,
    fishery,
    functions,
    host,
    lotka_volterra,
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


@pytest.mark.parametrize("size", [1e-5, 1, 1e5])
@pytest.mark.parametrize("limit", [2, 1e7])
def test_gordon_schaefer_at_any_scale(size, limit):
    best = max_profit(schaefer(limit), SCHAEFER | {"K": 100 * size, "c": 30 * size})
    assert best.point == approx([60 * size], rel=1e-12)  # (K + c/(p q))/2
    assert (best.efforts[0], best.rent) == approx((0.64, 38.4 * size), rel=1e-12)
    assert (best.stability, best.status) == ("stable", ("fishing",))


def test_maximum_sustainable_yield():
    best = max_profit(schaefer(rent="q*E*x"), SCHAEFER)
    assert (*best.point, *best.efforts, best.rent) == approx((50, 0.8, 20), rel=1e-12)


def test_efforts_at_their_bounds():
    capped = max_profit(schaefer(0.2), SCHAEFER)
    assert (*capped.efforts, *capped.status) == (0.2, "at its limit")
    idle = max_profit(schaefer(), SCHAEFER | {"c": 200})
    assert (*idle.efforts, idle.rent, *idle.status) == (0, 0, "in port")
    assert idle.point == approx([100])
    forced = max_profit(fishery({"x": "x*(1 - x - E)"}, "(x - 2)*E", E=(0.1, 1)), {})
    assert (*forced.efforts, *forced.status) == (0.1, "at its minimum")


def test_toaha_example_2():
    best = max_profit(*toaha())
    assert best.efforts == approx([18.774044944, 11.613932584], abs=1e-9)
    assert best.point == approx([16167.75281, 67.55730341, 45.13820226], rel=1e-9)
    assert best.rent == approx(1767.361898, abs=1e-6)


def test_the_best_can_be_where_a_species_just_vanishes():
    x = (2 + 0.04 * (0.04 + np.poly1d([1, 0]))) / 0.00014  # the prey without y, as a polynomial in Ez
    ey, ez = 0.002 * x - 0.05, np.poly1d([1, 0])
    rent = (20 * 10 * (0.001 * x - 0.04 - ez) - 0.5) * ez - 0.5 * ey - 10
    (top,) = rent.deriv().roots
    best = max_profit(*toaha(20))
    assert (*best.efforts, best.rent) == approx((ey(top), top, rent(top)), rel=1e-11)
    assert (best.point[1], best.stability, round(best.rent, 1)) == (0, "undecided", 14196.5)


def test_three_fleets_and_the_host():
    assert max_profit(*three_fleets()).efforts == approx([0.1258, 0.3524, 0.6242], abs=5e-5)
    best = max_profit(*host())
    assert (*best.point, *best.efforts, best.rent) == approx((0.475, 0.61, 0.5, 0.22, 0.3025), rel=1e-11)


def test_a_state_that_could_be_invaded_does_not_count():
    best = max_profit(*paparao_2())  # without the competitor, (1, 3, 0) would earn 100
    assert best.rent == approx(940 / 39) and best.point.all()


@pytest.mark.parametrize("rent", ["h", "h - 0.1*x"])  # the second would prefer the unstable branch
def test_a_quota_is_best_at_its_fold(rent):
    best = max_profit(fishery({"x": "0.8*x*(1 - x/100) - h"}, rent, h=(0, 50)), {})
    assert (*best.point, *best.efforts) == approx((50, 20), rel=1e-9)
    assert best.stability == "undecided"


@pytest.mark.parametrize("size", [1, 1e5])
def test_the_best_can_be_on_a_hopf_boundary(size):
    # Rosenzweig-MacArthur is stable for x >= (K - 1)/2 = 4. The rent peaks below that.
    rates = {"x": "x*(1 - x/(9*s)) - x*y/(s + x)", "y": "x*y/(s + x) - 0.1*y - E*y"}
    best = max_profit(fishery(rates, "(y - 0.1*x)*E - 0.3*x", E=(0, 1)), {"s": size})
    assert (*best.point, *best.efforts) == approx((4 * size, 25 / 9 * size, 0.7), rel=1e-9)
    assert best.stability == "undecided"


def test_two_fleets_along_a_hopf_boundary():
    def on_boundary(e):  # the rent is lower at every stable state with more prey
        x = (9 * (1 - e) - 1) / 2
        y, f = (1 - e - x / 9) * (1 + x), x / (1 + x) - 0.1
        return -(0.6 * x * e + y * f - 0.42 * x)

    top = brentq(lambda e: on_boundary(e + 1e-30j).imag, 0.01, 0.6, xtol=1e-15)
    rates = {"x": "x*(1 - x/9) - x*y/(1 + x) - E*x", "y": "x*y/(1 + x) - 0.1*y - F*y"}
    best = max_profit(fishery(rates, "0.6*x*E + y*F - 0.42*x", E=(0, 0.5), F=(0, 1)), {})
    assert (best.efforts[0], best.rent) == approx((top, -on_boundary(top)), rel=1e-9)


def test_the_harvested_prey_is_best_at_the_hopf_point_that_auto_finds():
    rates = {"x": "3*x*(1 - x) - x*y - p*(1 - exp(-5*x))", "y": "-y + 3*x*y"}  # AUTO-07p's demo pp2
    best = max_profit(fishery(rates, "p*(1 - exp(-5*x))", p=(0, 1)), {})
    assert (*best.point, *best.efforts) == approx((1 / 3, 0.365762, 0.671594), abs=1e-6)


def test_adults_fished_from_a_stock_with_juveniles():
    best = max_profit(fishery({"j": "2*x - 2*j", "x": "j - x^2 - E*x"}, "E*x", E=(0, 2)), {})
    assert (*best.point, *best.efforts) == approx((0.5, 0.5, 0.5), rel=1e-11)


def test_gompertz_growth():
    top = minimize_scalar(
        lambda e: -(3e5 * np.exp(-e) - 2e4) * e * 1e3, bounds=(0, 2), options={"xatol": 1e-12}
    )
    best = max_profit(fishery({"x": "x*log(100000/x) - E*x"}, "1000*(3*x - 20000)*E", E=(0, 20)), {})
    assert best.rent == approx(-top.fun, rel=1e-12) and best.efforts == approx([top.x], rel=1e-7)


@pytest.mark.parametrize("seed", range(25))
def test_no_point_of_a_grid_beats_it_on_a_random_web(seed):
    web = matrix, growth, prices, costs, limits = random_web(np.random.RandomState(seed))
    efforts = np.array(list(product(*(np.linspace(0, limit, 60) for limit in limits))))
    net, top = growth - np.pad(efforts, [(0, 0), (0, 1)]), -np.inf
    for face in faces(3):
        x = np.zeros_like(net)
        x[:, face] = np.linalg.solve(matrix[face][:, face], net[:, face].T).T
        jacobians = np.eye(3) * (net - x @ matrix.T)[:, None] - x[:, :, None] * matrix
        good = (x >= 0).all(axis=1) & (np.linalg.eigvals(jacobians).real.max(axis=1) < 0)
        top = max(top, ((prices * x[:, :2] - costs) * efforts).sum(axis=1)[good].max(initial=-np.inf))
    best = max_profit(*lotka_volterra(*web))
    assert top - 1e-12 <= best.rent <= top + 0.05 * max(top, 1)


@pytest.mark.parametrize("name", READERS)
def test_no_simulated_policy_beats_it_on_a_readers_model(name):
    rates, jacobian, rent = functions(READERS[name], {})
    best = max_profit(READERS[name], {})
    assert rates(best.point, best.efforts) == approx(0 * best.point, abs=1e-12)
    assert np.linalg.eigvals(jacobian(best.point, best.efforts)).real.max() < 1e-9
    low, high = np.array(READERS[name].bounds).T[:, :, None]
    efforts = low + (high - low) * np.random.RandomState(0).random_sample((len(low), 1500)) ** 2
    x = np.tile(best.point[:, None] + 0.1, 1500)
    for _ in range(4000):
        x = np.maximum(x + 0.1 * np.array(rates(x, efforts)), 1e-30)
    settled = abs(np.array(rates(x, efforts))).max(axis=0) < 1e-7
    assert 0.9 * best.rent < rent(x, efforts)[settled].max() <= best.rent + 1e-6


def test_the_cheaper_of_two_fleets_on_one_stock_takes_it_all():
    best = max_profit(
        fishery({"x": "x*(1 - x - E - F)"}, "(x - 0.2)*E + (x - 0.3)*F", E=(0, 1), F=(0, 1)), {}
    )
    assert best.efforts == approx([0.4, 0]) and best.status == ("fishing", "in port")


def test_eight_independent_species():
    best = max_profit(*lotka_volterra(np.eye(8), np.ones(8), (1, 1), (0.2, 0.4), (1, 1)))
    assert best.efforts == approx([0.4, 0.3])


def test_no_stable_state():
    with pytest.raises(ValueError, match="No stable steady state"):
        max_profit(fishery({"x": "x*(1 + x - E)"}, "E*x", E=(0, 0.5)), {})


def test_bad_input():
    with pytest.raises(ValueError, match="needs a Fishery"):
        max_profit(schaefer().model, SCHAEFER)
    with pytest.raises(ValueError, match="K"):
        max_profit(schaefer(), SCHAEFER | {"K": np.nan})
    with pytest.raises(ValueError, match="not defined"):
        max_profit(schaefer(), SCHAEFER | {"K": 0})
    with pytest.raises(ValueError, match="rent is not defined"):
        max_profit(schaefer(rent="(p*x - c/q)*E"), SCHAEFER | {"q": 0})
    with pytest.raises(ValueError, match="the limit is"):
        max_profit(*lotka_volterra(np.eye(10), np.ones(10), *np.ones((3, 6))))


def test_the_table_uses_the_labels():
    model = Model({"x": "x*(1 - x - E)"}, labels={"x": "cod", "E": "trawling"})
    (row,) = max_profit(Fishery(model, "E*x", {"E": (0, 1)}), {}).table().rows
    assert row == {"cod": 0.5, "trawling": 0.5, "rent": 0.25, "stability": "stable", "fleets": "fishing"}


@pytest.mark.parametrize(
    ("rates", "limit", "stock"),
    [
        ({"x": "x*(1 - x/2) - x^2*y/(1 + x^2) - h", "y": "y*(x^2/(1 + x^2) - 0.6922)"}, 0.5, 1),
        ({"x": "x*(1 - x/2) - x*y - h", "y": "y*(x - 1 - y)"}, 0.5, 1),  # y is just lost there too
        ({"x": "x*(1 - x/2) - x*y - h", "y": "y*(x - 1 - y)"}, 0.7, 1),
        ({"x": "x^2*(3 - x) - h"}, 4, 2),
        ({"x": "x*(1 - log(x)) - h"}, 1, 1),
    ],
)
def test_a_fold_is_undecided_even_at_the_limit_of_the_quota(rates, limit, stock):
    best = max_profit(fishery(rates, "h", h=(0, limit)), {})
    assert (best.point[0], best.stability) == (approx(stock), "undecided")


def test_just_short_of_a_fold_is_stable():
    assert max_profit(fishery({"x": "x*(1 - x) - h"}, "h", h=(0, 0.25 - 1e-11)), {}).stability == "stable"


def test_a_hopf_point_at_the_limit_of_the_effort_is_undecided():
    rates = {"x": "x*(1 - x/9) - x*y/(1 + x)", "y": "x*y/(1 + x) - 0.1*y - E*y"}
    best = max_profit(fishery(rates, "-E", E=(0.7, 1)), {})
    assert (best.point[0], best.stability) == (approx(4), "undecided")


@pytest.mark.parametrize("loss", ["300/(1 + exp(-5*(x - 400)))", "300*exp(5*x - 2000)/(1 + exp(5*x - 2000))"])
def test_the_best_is_at_the_foot_of_a_steep_sigmoid(loss):
    top = minimize_scalar(lambda x: -(x - 100) * steep_effort(x), bounds=(390, 400), options={"xatol": 1e-9})
    best = max_profit(steep(loss), {})
    assert (*best.point, best.rent, best.stability) == (approx(top.x), approx(-top.fun), "stable")


def test_the_best_is_on_the_step_of_a_steep_sigmoid():
    best = max_profit(fishery({"x": "x*(1 - x/1000) - h/(1 + exp(-5*(x - 400)))"}, "h", h=(0, 300)), {})
    assert (*best.point, *best.efforts) == approx((400.27749, 300), abs=5e-6)


def test_the_best_can_be_a_state_where_a_ratio_has_no_value():
    best = max_profit(ratio_dependent_chain(), {})
    assert (*best.point, *best.efforts) == approx((0.6, 0, 0, 0.4)) and best.stability == "undecided"


@pytest.mark.parametrize(("death", "status"), [(0.9, "in port"), (0.5, "fishing")])
def test_a_saturating_catch_keeps_a_predator_out_with_the_least_effort(death, status):
    best = max_profit(saturating_predator_catch(death), {})
    assert (*best.point, *best.efforts, best.rent) == approx((0.6, 0, 0.4, 0, 0.16), abs=1e-8)
    assert (best.status[1], best.stability) == (status, "stable")
