"""The steps against closed forms, and the watch on LSODA against sequences of times."""

import numpy as np
import pytest

from helpers._engine.ode import lsoda, series, steps
from helpers._engine.view import View
from helpers.model import Model


@pytest.mark.parametrize(("implicit", "order"), [(False, 5), (True, 4)])
def test_the_steps_have_their_stated_order(implicit, order):
    """Halving the step divides the error of u' = -u^3 at t = 1 by about 2 to the order."""

    def rates(u):
        return -(u**3)

    def error(count):
        u, h = np.ones((1, 1)), np.array([1 / count])
        for _ in range(count):
            if implicit:
                u, _, _ = steps.rosenbrock(rates, -3 * u[None] ** 2, u, rates(u), h)
            else:
                u, _, _ = steps.dormand_prince(rates, u, rates(u), h)
        return abs(u.item() - 3**-0.5)

    assert np.log2(error(64) / error(128)) == pytest.approx(order, abs=0.5)


def logistic_step(start, last):
    """Return the time passed in one Taylor step of x' = x (1 - x), and the error of the logarithm."""
    one = np.ones((1, 1))
    with np.errstate(all="ignore"):
        u, passed, _ = series.taylor_step(one, -one[None], np.log(start * one), last * one[0], np.inf)
    exact = -np.log1p((1 / start - 1) * np.exp(-passed.item()))
    return passed.item(), abs(u.item() - exact)


@pytest.mark.parametrize(("start", "last"), [(1e-30, 5), (0.01, 2), (0.5, 2), (1.001, 2), (3, 0.2)])
def test_a_taylor_step_shortens_itself_to_the_tolerance(start, last):
    """At 0.5 every second term is zero, and at 1e-30 all but the first nearly are."""
    passed, error = logistic_step(start, last)
    assert 0 < passed < 2 * last and error < 5e-7


def test_a_taylor_step_that_overflows_goes_nowhere():
    assert logistic_step(0.5, 1e200) == pytest.approx((0, 0))


def test_only_lotka_volterra_form_has_a_series():
    assert series.coefficients(Model({"x": "r*x*(1 - x/K)"})) is not None
    assert series.coefficients(Model({"x": "x*(1 - x) - h"})) is None
    assert series.coefficients(Model({"x": "x*(1 - x/(1 + x))"})) is None


@pytest.mark.parametrize(
    ("times", "stuck"),
    [
        ([0, 1, 1, 2, 2, 1.5, 1.5, 3], False),
        ([0, 1, 2, 1.5, 1.1, 1, 1.01, 1.02], False),  # after three failures it looks at t = 1 again
        ([0, 1, 1 + 1e-12, 1 + 1e-12 + 4e-16], True),
        ([0, *(0.25**failures for failures in range(9))], True),
        ([0, 1, 2, 1.5, 1.1, 1, *(t for n in range(2, 7) for t in (1 + 0.1**n, 1))], True),
    ],
)
def test_the_watch_sees_when_lsoda_is_about_to_print(times, stuck):
    watched = lsoda.quiet(lambda t, u: False, escape=lambda t, u: True)
    assert [watched(t, None) for t in times] == [False] * (len(times) - 1) + [stuck]


@pytest.mark.filterwarnings("ignore::scipy.integrate.ODEintWarning")
@pytest.mark.parametrize("times", [[0, 1000], [0, 0.001, 1000, 1000.001]])
def test_a_dash_that_lsoda_leaves_unfinished_is_not_used(times, monkeypatch):
    view, start = View(Model({"x": "x*(1 - y)", "y": "y*(x - 1)"}), {}), np.array([1.0, 0.0])
    monkeypatch.setattr(lsoda, "_MAX_EVALUATIONS", 200)
    assert lsoda.dash(view, start, np.array([0, 0.1])) is not None
    assert lsoda.dash(view, start, np.array(times, dtype=float)) is None
