"""The Hurwitz test, against a closed form and against eigenvalues."""

import numpy as np
import pytest
import sympy as sp

from helpers._engine.stability import spectrum
from helpers.solve.hurwitz_minors import hurwitz_minors

pytestmark = pytest.mark.filterwarnings("error")


def test_hurwitz_minors_of_a_cubic():
    a, b, c = sp.symbols("a b c")
    assert hurwitz_minors([1, a, b, c]) == [a, a * b - c, c * (a * b - c)]
    assert hurwitz_minors([-1, -3, -2]) == [3, 6]


@pytest.mark.parametrize("coefficients", [[], [1], [0, 1], ["1", "a"], 3])
def test_hurwitz_minors_refuses_what_is_no_polynomial(coefficients):
    with pytest.raises(ValueError, match="coefficients"):
        hurwitz_minors(coefficients)


def test_eigenvalues_agree_with_the_exact_hurwitz_test():
    random, verdicts = np.random.default_rng(1), set()
    for _ in range(200):
        size = random.integers(1, 6)
        matrix = random.integers(-2, 3, (size, size)) - random.integers(0, 4) * np.eye(size, dtype=int)
        decays = all(minor > 0 for minor in hurwitz_minors(sp.Matrix(matrix).charpoly().all_coeffs()))
        verdicts.add(label := spectrum(matrix)[1])
        assert (label == "stable") == decays
    assert verdicts == {"stable", "saddle", "unstable", "undecided"}
