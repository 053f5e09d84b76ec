"""Detect a continuum of policies, of which the regimes give only the ends."""

from dataclasses import replace

import numpy as np

from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.pontryagin import hamiltonian_slopes, switching
from helpers._engine.policy.regimes import Trials
from helpers._engine.policy.states import efforts_rest, is_steady

_MOST_ROOTS = 200  # whose pairs are tried, since the work grows as their square
_BETWEEN = 0.382  # of the way from one root to another. Halfway, symmetry might put a third


def on_continuum(harvest: Harvest, roots: Trials, discount: float | None = None) -> bool:
    """Say whether some state between two of these roots meets the same conditions.

    With a `discount` the conditions are Pontryagin's, and so include the adjoint equations.
    """
    rows, columns = np.triu_indices(min(len(roots), _MOST_ROOTS), k=1)
    first, second = roots[rows], roots[columns]
    between = replace(
        first,
        z=first.z + _BETWEEN * (second.z - first.z),
        multipliers=first.multipliers + _BETWEEN * (second.multipliers - first.multipliers),
        held=first.held | second.held,
    )
    between = between[is_steady(harvest, between.z)]
    if discount is not None:
        prices_rest = (hamiltonian_slopes(harvest, between, discount) == 0) | (between.z == 0)
        between = between[prices_rest[:, : harvest.n].all(axis=1)]
    return bool(efforts_rest(harvest, between.z, switching(harvest, between)).any())
