"""Detect a continuum of policies, of which the regimes give only the ends."""

from dataclasses import replace

import numpy as np

from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.pontryagin import prices_rest
from helpers._engine.policy.prices import incentives
from helpers._engine.policy.regimes import Trials
from helpers._engine.policy.states import efforts_rest, is_steady

_MOST_ROOTS = 200  # whose pairs are tried, since the work grows as their square
_BETWEEN = 0.382  # of the way from one root to another. Halfway, symmetry might put a third


def steady_between(harvest: Harvest, roots: Trials) -> Trials:
    """Return a state between each two of these roots, where it is steady."""
    rows, columns = np.triu_indices(min(len(roots), _MOST_ROOTS), k=1)
    first, second = roots[rows], roots[columns]
    between = replace(
        first,
        z=first.z + _BETWEEN * (second.z - first.z),
        multipliers=first.multipliers + _BETWEEN * (second.multipliers - first.multipliers),
        held=first.held | second.held,
    )
    return between[is_steady(harvest, between.z)]


def on_continuum(harvest: Harvest, roots: Trials, discount: float) -> bool:
    """Say whether some state between two of these roots meets Pontryagin's conditions too."""
    between = steady_between(harvest, roots)
    between = between[prices_rest(harvest, between, discount)]
    return bool(efforts_rest(harvest, between.z, incentives(harvest, between, discount)).any())
