"""Judge one rest point of Pontryagin's conditions: its shadow prices, its signs and its second variation."""

import numpy as np

from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.pontryagin import (
    hamiltonian,
    hamiltonian_slopes,
    hamiltonian_terms,
    per_price,
    switching,
)
from helpers._engine.policy.regimes import Trials
from helpers._engine.policy.states import ROUNDING, efforts_rest, jacobians, zero_if_negligible

_FREQUENCIES = np.geomspace(1e-4, 1e3, 57)  # eight a decade, in units of the fastest rate
_FLAT = 1e-10  # a curvature this small beside its own terms may be the error of the root
_EIGENVALUE_ROUNDING = 1e-14  # beside the largest term of the Hessian


def shadow_prices(harvest: Harvest, root: Trials, discount: float) -> np.ndarray:
    """Return the current value of one more unit of each stock, present or not.

    The prices p of the absent species solve (discount - J^T) p = dH/dx, with J their part of the Jacobian.
    """
    n = harvest.n
    prices = _multipliers(harvest, root) / per_price(harvest, root.z)
    absent = np.flatnonzero(root.z[:n] == 0)
    worth = hamiltonian_slopes(harvest, root)[absent]
    jacobian = jacobians(harvest, root.z[None])[0]
    decay = (discount * np.eye(n) - jacobian.T)[np.ix_(absent, absent)]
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
    rent, growth = harvest.rent, harvest.view.growth
    absent = root.z[:n] == 0
    edges = absent & root.held
    wanted = (_multipliers(harvest, root) > 0) | (hamiltonian_slopes(harvest, root)[:n] > 0)
    if wanted[edges].any():
        return False

    # What a little of each stock (a row) adds to each switching function (a column).
    gain = hamiltonian(rent.slopes.slopes, growth.slopes.slopes, root)[:n, n:]
    loss = shadow_prices(harvest, root, discount)[:, None] * growth.slopes(root.z)[:, n:]
    incentives = zero_if_negligible(gain + loss, abs(gain))
    indifferent = (switching(harvest, root) == 0) & ~root.moving[n:]
    incentives[~indifferent | np.isnan(incentives)] = 0
    gone = absent & ~edges & harvest.view.per_head
    return bool(efforts_rest(harvest, root.z, incentives[gone]).all())


def second_order_holds(harvest: Harvest, root: Trials, discount: float) -> bool:
    """Say whether no small oscillation of the free efforts, at any frequency tried, raises the present value.

    Near the root, small changes v of the stocks present and the free efforts obey d(stocks)/dt = A v. The
    Hessian of H must be negative semidefinite on each solution v exp(s t) with s = discount/2 + i w: that is,
    on the null space of A - s I, where I picks out the stocks. As the frequency w grows this becomes the
    Legendre-Clebsch condition or, for linear effort, Kelley's.
    """
    n = harvest.n
    if not root.moving[n:].any():
        return True
    present = root.moving[:n]
    units = np.append(root.z[:n], harvest.scale[n:])  # so a change of stock is a relative one
    slopes = (harvest.view.growth.slopes(root.z) * units)[:, root.moving]
    rate_per_growth = per_price(harvest, root.z) / root.z[:n]
    rates = (slopes * rate_per_growth[:, None])[present]  # A
    identity = np.eye(*rates.shape)

    frequencies = _frequencies(rates[:, : len(rates)], discount)
    steady = rates - discount / 2 * identity
    oscillating = steady - 1j * frequencies[:, None, None] * identity
    edges = slopes[root.held & ~present]  # a lasting change must also keep these species at zero growth
    lasting = np.vstack([steady, edges])[None]
    hessian, sizes = _hessian(harvest, root, discount, units)
    return _concave_on(oscillating, hessian, sizes) and _concave_on(lasting, hessian, sizes)


def _multipliers(harvest: Harvest, root: Trials) -> np.ndarray:
    """Return the multipliers, with zero for one whose term in H is only rounding beside the rent."""
    variable_rent = harvest.rent.slopes.sizes(root.z) @ root.z  # a fixed cost moves no multiplier
    sizes = variable_rent / harvest.view.growth.sizes(root.z)
    return zero_if_negligible(root.multipliers, sizes, ROUNDING)


def _frequencies(jacobian: np.ndarray, discount: float) -> np.ndarray:
    """Return a wide range of frequencies, and then those at which the stocks resonate."""
    fastest = abs(jacobian).max(initial=discount) or 1.0
    natural = np.linalg.eigvals(jacobian).imag
    return np.append(fastest * _FREQUENCIES, natural[natural > 0])


def _hessian(
    harvest: Harvest, root: Trials, discount: float, units: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the Hessian of H in the moving entries of z, in these units, and the size of its terms."""
    rent, growth = harvest.rent.slopes.slopes, harvest.view.growth.slopes.slopes
    areas = np.outer(units, units)
    hessian = hamiltonian(rent, growth, root) * areas
    # A multiplier of growth per head is the price of the stock's logarithm, whose curvature adds a term.
    species = np.flatnonzero(harvest.view.per_head)
    hessian[species, species] += discount * root.multipliers[species]
    sizes = hamiltonian_terms(rent, growth, root) * areas + abs(hessian)
    block = np.ix_(root.moving, root.moving)
    return hessian[block], sizes[block]


def _concave_on(constraints: np.ndarray, hessian: np.ndarray, sizes: np.ndarray) -> bool:
    """Say whether the Hessian is negative semidefinite on the null space of each of a stack of matrices."""
    rank = constraints.shape[1]
    basis = np.linalg.svd(constraints).Vh[:, rank:]
    curvatures = np.linalg.eigvalsh(basis @ hessian @ basis.conj().mT)
    terms = abs(basis) @ sizes @ abs(basis).mT
    largest = terms.sum(axis=2).max(axis=1, keepdims=True, initial=0)
    return bool(np.all(curvatures <= _FLAT * largest + _EIGENVALUE_ROUNDING * sizes.max()))
