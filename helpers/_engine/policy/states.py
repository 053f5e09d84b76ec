"""Questions about states z, one a row: are they steady, can they be invaded, and what do they earn?"""

import numpy as np

from helpers._engine.formulas import Formulas
from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.limits import TRACE, jacobians_in_the_limit, undefined_growth
from helpers._engine.stability import spectra

ROUNDING = 1e-13  # the relative error of a formula at a state that is right to its last few digits
_ACCURACY = 1e-9  # the relative error that a state may have as a simple root, at worst
_ON_BOUND = 1e-12  # an entry of z this near to a bound, in units of its scale, is on it
DOUBLE_ROOT = 1e-7  # the relative error of a state that was found as a double root, to half the digits
_STATE_ERROR = 10  # a computed state puts this many times more error in a Jacobian than rounding does


def zero_if_negligible(sums: np.ndarray, sizes: np.ndarray, tolerance: float = _ACCURACY) -> np.ndarray:
    """Put an exact zero for each sum that is negligible beside the size of its terms."""
    negligible = np.isfinite(sizes) & (abs(sums) <= tolerance * sizes)
    return np.where(negligible, 0.0, sums)


def evaluate(formulas: Formulas, z: np.ndarray, tolerance: float = _ACCURACY) -> np.ndarray:
    """Return states x formulas, with exact zeros where the terms cancel."""
    return zero_if_negligible(formulas(z.T), formulas.sizes(z.T), tolerance).T


def rents(harvest: Harvest, z: np.ndarray) -> np.ndarray:
    """Return each state's rent, which is exactly zero at break-even."""
    earned = evaluate(harvest.rent, z, ROUNDING)[:, 0]
    undefined = np.isnan(earned)
    if undefined.any():  # as E x/(E + x) is at E = x = 0, where a trace of the stock shows it to be 0
        near = z[undefined]
        near[:, : harvest.n] += TRACE * harvest.scale[: harvest.n]
        limits = evaluate(harvest.rent, near, ROUNDING)[:, 0]
        earned[undefined] = np.where(undefined_growth(harvest, z[undefined]).any(axis=1), limits, np.nan)
    return earned


def jacobians(harvest: Harvest, z: np.ndarray) -> np.ndarray:
    """Return each steady state's Jacobian, with exact zeros at a fold or where a species just vanishes."""
    matrices, sizes = jacobians_in_the_limit(harvest, z)
    return zero_if_negligible(matrices, sizes)


def stabilities(harvest: Harvest, z: np.ndarray) -> list[str]:
    """Return the stability of each steady state under constant efforts.

    It is "undecided" if the error of the state itself could change the leading eigenvalue by as much as its
    real part. So it is on every fold and Hopf boundary, from whichever side that was reached. So it is
    too where absent species dwindle in the proportions that they settle in, but might grow in others.
    """
    matrices = jacobians(harvest, z)
    labels = [label for _, label in spectra(matrices, _STATE_ERROR * abs(matrices))]
    leading = _leading_growth(harvest, z)
    errors = np.where((harvest.low < z) & (z < harvest.high), DOUBLE_ROOT * z, 0)
    doubt = np.zeros(len(z))
    for unit in np.eye(z.shape[1]):
        doubt += abs(_leading_growth(harvest, z + errors * unit) - leading)
    by_proportion = undefined_growth(harvest, z).sum(axis=1) > 1
    undecided = (abs(leading) < doubt) | (by_proportion & (leading < 0))
    return np.where(undecided, "undecided", labels).tolist()


def _leading_growth(harvest: Harvest, z: np.ndarray) -> np.ndarray:
    """Return the greatest real part of an eigenvalue at each state."""
    matrices, _ = jacobians_in_the_limit(harvest, z)
    return np.linalg.eigvals(np.nan_to_num(matrices)).real.max(axis=1)


def onto_bounds(harvest: Harvest, z: np.ndarray) -> np.ndarray:
    """Move onto a bound whatever is within rounding of it."""
    for bound in (harvest.low, harvest.high):
        near = abs(z - bound) < _ON_BOUND * harvest.scale
        z = np.where(near, bound, z)
    return z


def is_steady(harvest: Harvest, z: np.ndarray) -> np.ndarray:
    """Say which states are within bounds, at rest, and have a finite rent and Jacobian."""
    view = harvest.view
    within = (harvest.low <= z) & (z <= harvest.high)
    extinct = view.per_head & (z[:, : view.n] == 0)
    resting = extinct | (evaluate(view.growth, z) == 0)
    has_rent = np.isfinite(rents(harvest, z))
    has_jacobian = np.isfinite(jacobians(harvest, z)).all(axis=(1, 2))
    return within.all(axis=1) & resting.all(axis=1) & has_rent & has_jacobian


def invadable(harvest: Harvest, z: np.ndarray) -> np.ndarray:
    """Say at which steady states the absent species would grow from rarity."""
    absent = z[:, : harvest.n] == 0
    invasion = submatrices(jacobians(harvest, z), absent)
    eigenvalues = np.linalg.eigvals(invasion)
    growth = eigenvalues.real
    if not harvest.view.per_head.all():  # otherwise the matrices are diagonal, and their eigenvalues exact
        fastest = abs(eigenvalues).max(axis=1, keepdims=True)
        growth = zero_if_negligible(growth, fastest)
    return np.any(growth > 0, axis=1)


def submatrices(matrices: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Put zeros in the rows and columns that are not `kept`, which marks a set for each matrix."""
    return np.where(kept[:, :, None] & kept[:, None, :], matrices, 0)


def efforts_rest(harvest: Harvest, z: np.ndarray, incentives: np.ndarray) -> np.ndarray:
    """Say where each fleet's incentive to fish more is zero, or pushes its effort against a bound.

    This is complementary slackness.
    """
    at_least = (z == harvest.low)[..., harvest.n :]
    at_most = (z == harvest.high)[..., harvest.n :]
    pushed_down = at_least & (incentives < 0)
    pushed_up = at_most & (incentives > 0)
    return np.all(pushed_down | pushed_up | (incentives == 0), axis=-1)


def far_apart(z: np.ndarray, distances: np.ndarray) -> list[int]:
    """Return the first state of each cluster. `distances` says how far from a state its cluster reaches."""
    distances = np.broadcast_to(distances, z.shape)
    chosen = []
    left = np.arange(len(z))
    while len(left):
        first = left[0]
        chosen.append(first)
        far = abs(z[left] - z[first]) > distances[first]
        left = left[far.any(axis=1)]
    return chosen
