"""The second-order test of one rest point of Pontryagin's conditions.

Near it, small changes v of the stocks present and the free efforts obey d(stocks)/dt = A v. The Hessian of H
must be negative semidefinite on each solution v exp(s t) with s = discount/2 + i w: that is, on the null
space of A - s I. Here A is stocks x (stocks + efforts), and I picks out the stocks. As the frequency w grows,
this becomes the Legendre-Clebsch condition or, for linear effort, Kelley's.
"""

import numpy as np

from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.pontryagin import hamiltonian, hamiltonian_terms, per_price
from helpers._engine.policy.regimes import Trials

_FREQUENCIES = np.geomspace(1e-4, 1e3, 57)  # eight a decade, in units of the fastest rate
_FLAT = 1e-10  # a curvature this small beside its own terms may be the error of the root
_EIGENVALUE_ROUNDING = 1e-14  # beside the largest term of the Hessian


def second_order_holds(harvest: Harvest, root: Trials, discount: float) -> bool:
    """Say whether no small oscillation of the efforts, at any frequency tried, raises the present value."""
    present, free = np.split(root.moving, [harvest.n])
    if not free.any():
        return True
    stocks = root.z[: harvest.n]
    units = np.append(stocks, harvest.scale[harvest.n :])  # so a change of stock is a relative one
    slopes = harvest.view.growth.slopes(root.z) * units
    slopes = slopes[:, root.moving]
    to_per_head = per_price(harvest, root.z) / stocks
    rates = (slopes * to_per_head[:, None])[present]  # A
    identity = np.eye(*rates.shape)

    steady = rates - discount / 2 * identity
    frequencies = _frequencies(rates, discount)
    oscillating = steady - np.multiply.outer(1j * frequencies, identity)
    edges = root.held & ~present  # a lasting change must also keep these species at zero growth
    lasting = np.vstack([steady, slopes[edges]])
    hessian, sizes = _hessian(harvest, root, discount, units)
    if not _concave_on(oscillating, hessian, sizes):
        return False
    return _concave_on(lasting, hessian, sizes)


def _frequencies(rates: np.ndarray, discount: float) -> np.ndarray:
    """Return a wide range of frequencies, and then those at which the stocks resonate."""
    jacobian = rates[:, : len(rates)]
    fastest = abs(jacobian).max(initial=discount) or 1.0
    natural = np.linalg.eigvals(jacobian).imag
    return np.append(fastest * _FREQUENCIES, natural[natural > 0])


def _hessian(
    harvest: Harvest, root: Trials, discount: float, units: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the Hessian of H in the moving entries of z, in these units, and the size of its terms."""
    rent = harvest.rent.slopes.slopes
    growth = harvest.view.growth.slopes.slopes
    both_units = np.outer(units, units)
    hessian = hamiltonian(rent, growth, root) * both_units
    # A multiplier of growth per head is the price of the stock's logarithm, whose curvature adds a term.
    species = np.flatnonzero(harvest.view.per_head)
    hessian[species, species] += discount * root.multipliers[species]
    sizes = hamiltonian_terms(rent, growth, root) * both_units + abs(hessian)
    block = np.ix_(root.moving, root.moving)
    return hessian[block], sizes[block]


def _concave_on(constraints: np.ndarray, hessian: np.ndarray, sizes: np.ndarray) -> bool:
    """Say whether the Hessian is negative semidefinite on the null space of a matrix, or of each of many."""
    rank = constraints.shape[-2]
    basis = np.linalg.svd(constraints).Vh[..., rank:, :]
    curvatures = np.linalg.eigvalsh(basis @ hessian @ basis.conj().mT)
    terms = abs(basis) @ sizes @ abs(basis).mT
    largest = terms.sum(axis=-1).max(axis=-1, keepdims=True, initial=0)
    error = _FLAT * largest + _EIGENVALUE_ROUNDING * sizes.max()
    return bool(np.all(curvatures <= error))
