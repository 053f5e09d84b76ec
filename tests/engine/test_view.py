"""View, Formulas and linear_form, against closed forms."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal

from helpers._engine.formulas import Formulas
from helpers._engine.linear_form import linear_form
from helpers._engine.view import View
from helpers.model import Model

pytestmark = pytest.mark.filterwarnings("error")
x, y, a, h = sp.symbols("x y a h")
R = sp.Rational

HOLLING = Model({"x": "r x (1 - x) - x y/(1 + h x) - E x", "y": "y (x/(1 + h x) - m)"})
QUOTA = Model({"x": "x (1 - x) - h"})


def view_of(model, free=(), **values):
    symbols = {symbol.name: symbol for symbol in model.parameters}
    numbers = {symbols[name]: value for name, value in values.items()}
    return View(model, numbers, tuple(symbols[name] for name in free))


def test_rates_and_their_derivatives():
    view = view_of(HOLLING, ["E"], r=2, h=R(1, 2), m=0.25)
    z = np.array([2.0, 3.0, 0.5])
    assert view.n == 2 and list(map(str, view.variables)) == ["x", "y", "E"]
    assert_allclose(view.rates(z), [-8, 2.25])
    assert_allclose(view.rates.slopes(z), [[-7.25, -1, -2], [0.75, 0.75, 0]])
    assert_allclose(view.rates.slopes.slopes(z)[0], [[-3.625, -0.25, -1], [-0.25, 0, 0], [-1, 0, 0]])
    assert_allclose(view.rates.sizes(z), [16, 3.75])
    assert_allclose(view.growth(z), [-4, 0.75])


def test_fixing_the_free_parameters_leaves_the_stocks():
    view = view_of(HOLLING, ["E"], r=2, h=0.5, m=0.25).fixing([0.5])
    assert view.free == ()
    assert_allclose(view.rates(np.array([2.0, 3.0])), [-8, 2.25])


def test_many_points_each_with_its_own_value():
    view = view_of(QUOTA, h=np.array([0, 0.1, 0.2]))
    z = np.array([[0.5, 1, 2]])
    assert_allclose(view.rates(z), [[0.25, -0.1, -2.2]], strict=True)
    assert_allclose(view.rates.slopes.slopes(z), np.full((1, 1, 1, 3), -2.0), strict=True)
    assert view.exact == {}


def test_exact_values_are_the_fractions_that_were_meant():
    assert list(view_of(QUOTA, h=0.1 + 0.2).exact.values()) == [R(3, 10)]


@pytest.mark.parametrize(
    ("rate", "per_head", "growth"),
    [
        ("x (1 - x)", True, -3),
        ("x - x^2", True, -3),
        ("x^1.5 - x", True, 1),
        ("(x + x^2)^2", True, 100),
        ("x (1 - x) - 1", False, -13),
        ("sqrt(x) - x", False, -2),
        ("1/x", False, 0.25),
    ],
)
def test_growth_is_per_head_only_where_the_stock_is_a_factor(rate, per_head, growth):
    view = view_of(Model({"x": rate}))
    assert view.per_head.tolist() == [per_head]
    assert_allclose(view.growth(np.array([4.0])), [growth])


def test_jacobians_at_rest_have_exact_zeros():
    view = view_of(Model({"x": "x (1 - x - y)", "y": "y (x - m)"}), m=0.3)
    jacobians, sizes = view.jacobians_at_rest(np.array([[1, 0], [0.1 + 0.2, 0.7]]).T)
    assert_allclose(jacobians, [[[-1, -1], [0, 0.7]], [[-0.3, -0.3], [0.7, 0]]], atol=0)
    assert_allclose(sizes, [[[1, 1], [0, 1.3]], [[0.3, 0.3], [0.7, 0]]], atol=0)


def test_the_values_decide_whether_a_model_is_lotka_volterra():
    assert view_of(HOLLING, ["E"], r=2, h=0.5, m=0.25).lotka_volterra is None
    rows = view_of(HOLLING, ["E"], r=2, h=0, m=0.25).lotka_volterra
    assert rows == [(2, -2, -1, -1), (R(-1, 4), 1, 0, 0)]
    assert view_of(QUOTA, h=0.1).lotka_volterra is None
    assert view_of(QUOTA, h=0).lotka_volterra == [(1, -1)]


@pytest.mark.parametrize(
    ("formula", "row"),
    [
        (a * (1 - x / 2) - y, (a, -a / 2, -1)),
        (sp.S(3), (3, 0, 0)),
        (sp.sqrt(2) * x, (0, sp.sqrt(2), 0)),
        (x * sp.exp(-h * y), (0, 1, 0)),
        ((x**2 - y**2) / (x + y), (0, 1, -1)),
        (x * y, None),
        (x / (x + y), None),
        (sp.sqrt(x * y), None),
        ((7 * x - 2) ** 3, None),  # odd about x = 2/7, so a second difference there is zero
    ],
)
def test_linear_form(formula, row):
    assert linear_form(formula, (x, y), {h: sp.S.Zero}) == row


def test_formulas_with_no_real_value_are_nan_or_infinite():
    formulas = Formulas((sp.sqrt(x), 1 / (x + 1), sp.I * x, 1 / a), (4,), (x,), {a: np.float64(0)})
    assert_array_equal(formulas(np.array([-1.0])), [np.nan, np.inf, np.nan, np.inf])


@pytest.mark.parametrize("module", ["numpy", "math", "mpmath"])
def test_formulas_in_each_arithmetic(module):
    exp = sp.Symbol("exp")  # a name of the user's may be one of the module's
    formulas = Formulas((sp.exp(x) * exp,), (1,), (x,), {exp: np.float64(2)})
    (value,) = formulas.function(module)(1.0, 2.0)
    assert float(value) == pytest.approx(2 * np.e)
