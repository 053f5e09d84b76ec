from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy as sp

from helpers import Fishery, Model, simulate, substitute, sweep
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


PAIR = Model({"x": "-a x", "y": "-b y"})
RATES = {"a": 0, "b": 0}


def test_a_series_is_read_by_its_labels():
    path = simulate(PAIR, pd.Series({"b": 0, "a": np.log(2)}), pd.Series({"y": 5, "x": 50}), 1)
    assert path.y[:, -1] == pytest.approx([25, 5])
    assert simulate(PAIR, RATES, pd.Series([5, 50]), 1).y[:, -1] == pytest.approx([5, 50])
    assert substitute("a - b", pd.Series({"b": 1, "a": 3})) == 2
    assert Model({"x": "ax"}, names=pd.Series({"a": 1})) == Model({"x": "a x"})


def test_bounds_and_a_sweeps_arrays_may_be_series():
    table = pd.DataFrame({"b": [0, 2], "a": [0, 1]}, index=["low", "high"])
    assert Fishery(PAIR, "a x", table).bounds == ((0, 2), (0, 1))
    assert Fishery(PAIR, "a x", {"a": pd.Series([0, 3])}).bounds == ((0, 3),)
    starts = pd.DataFrame({"y": [1, 2], "x": [3, 4]})
    ends = sweep(PAIR, {"a": pd.Series([0, np.log(2)]), "b": 0}, starts, 1).y
    assert ends == pytest.approx(np.array([[3, 2], [1, 2]]), rel=1e-4)


@pytest.mark.parametrize(
    ("values", "start", "cause"),
    [
        (RATES, pd.Series({"prey": 5, "x": 50}), "No value is given for y"),
        (RATES, pd.Series([1, 2, 3], index=["x", "y", "x"]), "given twice"),
        (pd.Series([1, 2]), [1, 1], "names as its index"),
        ({"a": pd.Series([1, 2]), "b": pd.Series([1, 2], index=[1, 0])}, [1, 1], "different orders"),
    ],
)
def test_a_series_that_does_not_fit_is_refused(values, start, cause):
    with pytest.raises(ValueError, match=cause):
        sweep(PAIR, values, start, 1)
