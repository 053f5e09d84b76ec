import sympy as sp

from helpers import Model
from helpers._engine.formulas import compiled
from helpers._engine.view import View


def test_growth_is_per_head_where_the_stock_is_a_factor():
    model = Model({"x": "x^2(1 - x) - E x", "y": "y - 0.3", "z": "z log(K/z)"})
    x, y, z = model.states
    E, K = model.parameters
    view = View(model, {})
    assert view.per_head.tolist() == [True, False, True]
    assert view.growth.entries == (x * (1 - x) - E, y - sp.Rational(3, 10), sp.log(K / z))


def test_no_name_reaches_generated_code():
    names = tuple(map(sp.Symbol, ["lambda", "exp", "a); b("]))
    assert compiled((sp.exp(names[0]) * names[1] + names[2],), names)(0, 2, 3) == [5]
