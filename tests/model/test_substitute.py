import sympy as sp

from helpers import Model, substitute

LOGISTIC = Model({"x": "r*x*(1 - x/K) - q*E*x"})
VALUES = {"r": 2, "K": 10, "q": 0.5, "E": 1}


def test_substitute_is_exact_and_leaves_the_rest():
    x = LOGISTIC.states[0]
    assert sp.expand(substitute(LOGISTIC.rates, VALUES)[0]) == 3 * x / 2 - x**2 / 5
    assert substitute({"a": ["q x"]}, VALUES) == {"a": [x / 2]}
