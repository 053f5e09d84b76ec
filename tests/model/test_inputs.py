from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from helpers import Model
from helpers.model.inputs import rational, read_arrays, read_start, read_values

LOGISTIC = Model({"x": "r*x*(1 - x/K) - q*E*x"})
VALUES = {"r": 2, "K": 10, "q": 0.5, "E": 1}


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
