import pytest
import sympy as sp

from helpers import Fishery, Model

LOGISTIC = Model({"x": "r*x*(1 - x/K) - q*E*x"}, labels={"x": "fish"})


def test_states_parameters_and_jacobian():
    x, r, K, q, E = sp.symbols("x r K q E")
    assert LOGISTIC.states == (x,)
    assert LOGISTIC.parameters == (E, K, q, r)
    assert sp.expand(LOGISTIC.jacobian[0, 0]) == r - 2 * r * x / K - q * E
    assert (LOGISTIC.label(x), LOGISTIC.label("K")) == ("fish", "K")


def test_text_and_sympy_share_their_symbols():
    x, a = sp.symbols("x alpha", positive=True)
    model = Model({"x": a * x * 0.5, "y": "α x - y"})
    assert model.parameters == (a,)
    assert list(model.rates) == [a * x / 2, a * x - model.states[1]]
    assert Fishery(model, "α x", {"α": (0, 1)}).efforts == (a,)


@pytest.mark.parametrize(
    ("rates", "cause"),
    [
        ({}, "a rate for each species"),
        (["x"], "a rate for each species"),
        ({"x y": "1"}, "cannot name a species"),
        ({"α": "1", "alpha": "2"}, "given twice"),
        ({"x": "x +"}, "rate of x"),
        ({"x": None}, "not NoneType"),
        ({"x": sp.Abs(sp.Symbol("x"))}, "holds Abs"),
        ({f"x{i}": "1" for i in range(13)}, "limit is 12"),
    ],
)
def test_a_bad_model_names_the_cause(rates, cause):
    with pytest.raises(ValueError, match=cause):
        Model(rates)
