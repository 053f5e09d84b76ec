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


def incentives(harvest: Harvest, roots: Trials, discount: float) -> np.ndarray:
    """Return dH/dE at each root, with the worth of what an effort adds to an absent stock, as by stocking."""
    n = harvest.n
    total = switching(harvest, roots)
    effects = np.moveaxis(harvest.view.growth.slopes(roots.z.T)[:, n:], -1, 0)  # roots x species x fleets
    effects[roots.held | harvest.view.per_head] = 0
    for k in np.flatnonzero(effects.any(axis=(1, 2))).tolist():
        reached = effects[k].any(axis=1)
        worth = shadow_prices(harvest, roots[k], discount)[reached] @ effects[k, reached]
        total[k] = zero_if_negligible(total[k] + worth, abs(worth))
    return total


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
    indifferent = (incentives(harvest, root[None], discount)[0] == 0) & ~root.moving[n:]
    gone = np.flatnonzero(absent & ~edges)
    if not (indifferent.any() and len(gone)):
        return True
    wishes = _incentives_from_remnants(harvest, root, discount, gone)
    wishes[~indifferent | np.isnan(wishes)] = 0
    return bool(efforts_rest(harvest, root.z, wishes).all())


def _incentives_from_remnants(
    harvest: Harvest, root: Trials, discount: float, gone: np.ndarray
) -> np.ndarray:
    """Return what each remnant of the stocks that are `gone` (a row) adds to each dH/dE (a column)."""
    n = harvest.n
    rent, growth = harvest.rent, harvest.view.growth
    hessian = hamiltonian(rent.slopes.slopes, growth.slopes.slopes, root)
    gains = hessian[gone, n:]
    prices = shadow_prices(harvest, root, discount)
    depletion = np.zeros_like(gains)  # the sum of p d2f/(dx dE) over the species that are gone
    for row, species in enumerate(gone):
        if harvest.view.per_head[species]:
            depletion[row] += prices[species] * growth.slopes(root.z)[species, n:]
        else:
            depletion += prices[species] * growth.slopes.slopes(root.z)[species, gone, n:]

    (jacobian,) = jacobians(harvest, root.z[None])
    wishes = []
    for remnant in _remnants(jacobian[np.ix_(gone, gone)]):
        left = remnant > 0  # what is not left may have no finite price
        gain = remnant[left] @ gains[left]
        wishes.append(zero_if_negligible(gain + remnant[left] @ depletion[left], abs(gain)))
    return np.reshape(wishes, (-1, gains.shape[1]))


def _remnants(invasion: np.ndarray) -> list[np.ndarray]:
    """Return the proportions in which absent stocks can dwindle: the eigenvectors that are of one sign.

    A species that is coupled to no other dwindles alone. Patches or life stages dwindle together.
    """
    remnants = []
    for vector in np.linalg.eig(invasion).eigenvectors.T:
        vector = vector / vector[abs(vector).argmax()]
        shares = zero_if_negligible(vector.real, np.ones(len(vector)))
        if not vector.imag.any() and np.all(shares >= 0):
            remnants.append(shares)
    return remnants


def _multipliers(harvest: Harvest, root: Trials) -> np.ndarray:
    """Return the multipliers, with zero for one whose term in H is only rounding beside the rent."""
    variable_rent = harvest.rent.slopes.sizes(root.z) @ root.z  # a fixed cost moves no multiplier
    sizes = variable_rent / harvest.view.growth.sizes(root.z)
    return zero_if_negligible(root.multipliers, sizes, ROUNDING)
