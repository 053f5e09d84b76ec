"""The shadow prices at one rest point of Pontryagin's conditions, and what they say of absent species."""

import numpy as np

from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.pontryagin import hamiltonian, hamiltonian_slopes, per_price, switching
from helpers._engine.policy.regimes import Trials
from helpers._engine.policy.states import ROUNDING, efforts_rest, jacobians, zero_if_negligible


def shadow_prices(harvest: Harvest, root: Trials, discount: float) -> np.ndarray:
    """Return the current value of one more unit of each stock, present or not.

    The prices p of the absent species solve (discount - J^T) p = dH/dx, with J their part of the Jacobian.
    """
    prices = _multipliers(harvest, root) / per_price(harvest, root.z)
    absent = np.flatnonzero(root.z[: harvest.n] == 0)
    worth = hamiltonian_slopes(harvest, root)[absent]
    (jacobian,) = jacobians(harvest, root.z[None])
    invasion = jacobian[np.ix_(absent, absent)]
    decay = discount * np.eye(len(absent)) - invasion.T
    if harvest.view.per_head[absent].all():  # J is diagonal, and a price may be infinite
        prices[absent] = np.where(worth == 0, 0, worth / np.diag(decay))
    else:
        prices[absent] = np.linalg.pinv(decay) @ worth
    return prices + 0.0  # never -0.0


def absences_hold(harvest: Harvest, root: Trials, discount: float) -> bool:
    """Say whether the owner is right to do without each absent species.

    One that is held just at extinction must be unwanted. And a fleet that is indifferent only because its
    stock is gone must want this same effort when a little is left.
    """
    n = harvest.n
    absent = root.z[:n] == 0
    edges = absent & root.held
    worth = hamiltonian_slopes(harvest, root)[:n]
    wanted = (_multipliers(harvest, root) > 0) | (worth > 0)
    if wanted[edges].any():
        return False
    gone = absent & ~edges & harvest.view.per_head
    indifferent = (switching(harvest, root) == 0) & ~root.moving[n:]
    incentives = _incentives_from_stock(harvest, root, discount)[gone]
    incentives[~indifferent | np.isnan(incentives)] = 0
    return bool(efforts_rest(harvest, root.z, incentives).all())


def _incentives_from_stock(harvest: Harvest, root: Trials, discount: float) -> np.ndarray:
    """Return what a little of each absent stock (a row) adds to each switching function (a column)."""
    n = harvest.n
    rent, growth = harvest.rent, harvest.view.growth
    hessian = hamiltonian(rent.slopes.slopes, growth.slopes.slopes, root)
    gain = hessian[:n, n:]
    prices = shadow_prices(harvest, root, discount)
    depletion = prices[:, None] * growth.slopes(root.z)[:, n:]
    return zero_if_negligible(gain + depletion, abs(gain))


def _multipliers(harvest: Harvest, root: Trials) -> np.ndarray:
    """Return the multipliers, with zero for one whose term in H is only rounding beside the rent."""
    variable_rent = harvest.rent.slopes.sizes(root.z) @ root.z  # a fixed cost moves no multiplier
    sizes = variable_rent / harvest.view.growth.sizes(root.z)
    return zero_if_negligible(root.multipliers, sizes, ROUNDING)
