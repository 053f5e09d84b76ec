from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from helpers import Fishery, Model, substitute
from helpers._engine.numeric import compiled, per_capita
from helpers.model.inputs import rational, read_arrays, read_start, read_values

LOGISTIC = Model({"x": "r*x*(1 - x/K) - q*E*x"}, labels={"x": "fish"})
VALUES = {"r": 2, "K": 10, "q": 0.5, "E": 1}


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


def test_a_fishery_keeps_efforts_apart_from_parameters():
    fishery = Fishery(LOGISTIC, "(p*q*x - c)*E", {"E": (0, 1)})
    assert list(map(str, fishery.parameters)) == ["K", "c", "p", "q", "r"]
    assert fishery.bounds == ((0, 1),)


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


@pytest.mark.parametrize(
    ("efforts", "cause"),
    [
        ({"E": (1, 0)}, "wrong order"),
        ({"E": (-1, 1)}, "negative"),
        ({"E": (0, np.inf)}, "infinite"),
        ({"E": 1}, "must be a pair"),
        ({"F": (0, 1)}, "F is in no rate"),
        ({"x": (0, 1)}, "is a species"),
        ({}, "bounds of each effort"),
    ],
)
def test_a_bad_fishery_names_the_cause(efforts, cause):
    with pytest.raises(ValueError, match=cause):
        Fishery(LOGISTIC, "E x", efforts)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"r": 2, "k": 10, "q": 1, "E": 1}, "No value is given for K. Did you mean 'k'"),
        (VALUES | {"r": np.nan}, "r is NaN"),
        (VALUES | {"r": "2"}, "r must be a number"),
        (VALUES | {"r": 1j}, "real number"),
        (VALUES | {"r": [1, 2]}, "one number"),
        ({"A": VALUES}, "whole parameter sets"),
        ([2, 10], "must be a dict"),
    ],
)
def test_a_bad_value_names_the_cause(values, cause):
    with pytest.raises(ValueError, match=cause):
        read_values(LOGISTIC.parameters, values)


@pytest.mark.parametrize(("rate", "hint"), [("-rx", "If rx is a product"), ("e^x", r"write exp\(")])
def test_a_missing_value_hints_at_a_slip_in_the_formula(rate, hint):
    with pytest.raises(ValueError, match=hint):
        read_values(Model({"x": rate}).parameters, {"r": 1})


def test_values_are_found_by_name_symbol_or_greek_letter():
    model = Model({"x": "α + beta + λ"})
    values = {"alpha": 1, sp.Symbol("β"): Fraction(1, 2), sp.Symbol("lamda"): np.int64(3), "unused": "text"}
    assert read_values(model.parameters, values).tolist() == [1, 0.5, 3]


def test_a_huge_broadcast_array_is_not_copied():
    (array,) = read_arrays([sp.Symbol("r")], {"r": np.broadcast_to(1, (10**6, 10**6))})
    assert array.strides == (0, 0)


@pytest.mark.parametrize(
    ("start", "cause"),
    [([1], "1 entries, and needs 2"), ([1, -2], "y is negative"), ([np.nan, 1], "x is NaN"), ("12", "list")],
)
def test_a_bad_start_names_the_cause(start, cause):
    with pytest.raises(ValueError, match=cause):
        read_start(sp.symbols("x y"), start)


def test_numbers_become_the_fractions_that_were_meant():
    assert [rational(v) for v in (0.1 + 0.2, 5 / 3, 1e-20, np.float64(0.003))] == [
        sp.Rational(text) for text in ("3/10", "5/3", "1e-20", "3/1000")
    ]


def test_substitute_is_exact_and_leaves_the_rest():
    x = LOGISTIC.states[0]
    assert sp.expand(substitute(LOGISTIC.rates, VALUES)[0]) == 3 * x / 2 - x**2 / 5
    assert substitute({"a": ["q x"]}, VALUES) == {"a": [x / 2]}


def test_per_capita_rates():
    model = Model({"x": "x^2(1 - x) - E x", "y": "y - 0.3", "z": "z log(K/z)"})
    x, _, z = model.states
    E, K = model.parameters
    assert per_capita(model) == (x * (1 - x) - E, None, sp.log(K / z))


def test_no_name_reaches_generated_code():
    names = tuple(map(sp.Symbol, ["lambda", "exp", "a); b("]))
    assert compiled((sp.exp(names[0]) * names[1] + names[2],), names)(0, 2, 3) == [5]
