"""The typical scale of stocks and efforts, on models whose equilibria are known."""

import numpy as np
import pytest
from pytest import approx

from helpers._engine.scale import typical_scale
from helpers._engine.view import View
from helpers.model import Model

pytestmark = pytest.mark.filterwarnings("error")


def scale(rates, low, high):
    model = Model(rates)
    return typical_scale(View(model, {}, free=model.parameters), np.array([low]), np.array([high]))


@pytest.mark.parametrize(("high", "effort"), [(1e7, 4), (3.0, 3), (0.0, 1)])
def test_the_effort_takes_all_growth_unless_its_range_is_narrower(high, effort):
    assert scale({"x": "2*x*(1 - x/500) - E*x/2"}, 0.0, high) == approx([500, effort])


def test_a_species_that_lives_only_when_its_rival_is_fished():
    rates = {"x": "1 - x - E", "y": "y*(0.8 - y - x)"}  # y needs E > 0.2, and the first such trial is 0.3
    assert scale(rates, 0.0, 1.0)[:2] == approx([1, 0.1])


def test_a_species_that_never_persists_gets_the_largest_stock():
    assert scale({"x": "x*(7 - x - E)", "y": "-y"}, 0.0, 1.0)[:2] == approx([7, 7])
    assert scale({"x": "-x*(1 + E)"}, 0.0, 1.0)[0] == 1
