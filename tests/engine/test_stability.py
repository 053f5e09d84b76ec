"""Verdicts on Jacobians."""

import numpy as np
import pytest

from helpers._engine.stability import spectrum

pytestmark = pytest.mark.filterwarnings("error")

CASES = [
    ([[-1, 0], [0, -2]], "stable"),
    ([[1, 0], [5, -2]], "saddle"),
    ([[1, -1], [1, 1]], "unstable"),
    ([[1, 0], [0, 0]], "unstable"),
    ([[0, 0], [0, 0]], "undecided"),
    ([[0, -0.3], [0.7, 0]], "undecided"),  # a centre
    ([[0.3, -0.7], [0.9, -0.3]], "undecided"),  # a centre with a diagonal
    ([[-0.1, -0.3], [-0.3, -0.9]], "undecided"),  # singular
    ([[0.3, 0.9], [-0.1, -0.3]], "undecided"),  # a double zero, which rounding splits by 1e-8
    ([[0, 1], [-1, -2]], "stable"),  # a double root at -1 with one eigenvector
    ([[-1, -1, -2], [0.3, 0, 0], [0.7, 0, 0]], "undecided"),  # singular by its pattern alone
    ([[-1e-6, 0], [0, -1e3]], "stable"),
    ([[-1e-12, 1], [0, -1e9]], "stable"),
    ([[-1e-6, -1e-6], [1e3, -1e3]], "stable"),
    ([[1e-6, 1e-7], [1e3, -1e3]], "saddle"),
    ([[-1e3, 1e3], [1e3, -1e3 - 1e-6]], "stable"),  # fast exchange, slow decay
    (-np.array([[1, 0.8, 1.2], [1.2, 1, 0.8], [0.8, 1.2, 1]]) / 3, "undecided"),
]


@pytest.mark.parametrize(("matrix", "label"), CASES)
def test_verdict_holds_in_any_units(matrix, label):
    matrix, random = np.array(matrix, float), np.random.default_rng(0)
    assert spectrum(matrix)[1] == label
    for _ in range(100):
        units, time = 10 ** random.uniform(-7, 7, len(matrix)), 10 ** random.uniform(-9, 9)
        assert spectrum(time * matrix * units / units[:, None])[1] == label


def test_parts_that_are_only_rounding_are_returned_as_zero():
    values, _ = spectrum(CASES[-1][0])
    assert values == pytest.approx([0.2j / np.sqrt(3), -0.2j / np.sqrt(3), -1])
    assert not values.real[:2].any() and not np.signbit(values.real[:2]).any()
    assert spectrum(np.array([[0.1, 0.4], [-0.1, -0.3]]))[0].dtype == float  # a double root at -0.1


def test_order_is_by_real_part_and_keeps_conjugates_together():
    matrix = np.diag([-1.0, 2, -1, -1, -3])
    matrix[2, 3], matrix[3, 2] = 4, -4
    assert spectrum(matrix)[0] == pytest.approx([2, -1 + 4j, -1 - 4j, -1, -3])


def test_an_entry_that_is_a_difference_is_judged_by_its_terms():
    entry = np.array([[0.1 + 0.2 - 0.3]])
    assert spectrum(entry)[1] == "unstable"
    assert spectrum(entry, np.array([[0.6]]))[1] == "undecided"


def test_bad_jacobians():
    values, label = spectrum(np.array([[np.inf, 0], [0, -1]]))
    assert label == "undecided" and np.isnan(values).all()
    with pytest.raises(ValueError, match="square"):
        spectrum(np.ones((2, 3)))
