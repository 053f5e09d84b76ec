import numpy as np
import pytest

from helpers import Fishery, Model

LOGISTIC = Model({"x": "r*x*(1 - x/K) - q*E*x"})


def test_a_fishery_keeps_efforts_apart_from_parameters():
    fishery = Fishery(LOGISTIC, "(p*q*x - c)*E", {"E": (0, 1)})
    assert list(map(str, fishery.parameters)) == ["K", "c", "p", "q", "r"]
    assert fishery.bounds == ((0, 1),)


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
