"""Judge a rest point of Pontryagin's conditions: its shadow prices, its signs and its second variation."""

import numpy as np

from helpers._engine.policy.regimes import Trials, content, hamiltonian, hamiltonian_sizes, switching
from helpers._engine.policy.setting import Setting, snap, spread

FREQUENCIES = np.geomspace(1e-4, 1e3, 57)  # in units of the fastest rate


def shadow_prices(setting: Setting, state: Trials, discount: float) -> np.ndarray:
    """Return the current value of one more unit of each stock, present or not."""
    n, jet = setting.n, setting.settled(state.z)
    stocks, absent = state.z[0, :n], state.z[0, :n] == 0
    prices = _multipliers(setting, state) / np.where(setting.formulas.factored, stocks, 1)
    worth = _slopes(setting, state)[:n][absent]
    decay = discount * np.eye(absent.sum()) - setting.jacobians(state.z, jet)[0][np.ix_(absent, absent)].T
    if setting.formulas.factored[absent].all():
        prices[absent] = np.where(worth == 0, 0, worth / np.diag(decay))
    else:
        prices[absent] = np.linalg.pinv(decay) @ worth
    return prices + 0.0


def signs_hold(setting: Setting, state: Trials, discount: float) -> bool:
    """Say whether efforts at a bound, and species held just at extinction, are pushed the right way."""
    n, incentive = setting.n, switching(setting, state)
    absent = state.z[0, :n] == 0
    edge = state.held[0] & absent
    jet = setting.jet(state.z)
    if (_multipliers(setting, state)[edge] > 0).any() or (_slopes(setting, state)[:n][edge] > 0).any():
        return False
    if not content(setting, state.z, incentive)[0]:
        return False
    # A fleet that is indifferent only because its stock is gone must want this effort when a little is left.
    indifferent = (incentive[0] == 0) & ~state.moving[0, n:]
    gain = hamiltonian(jet, state)[1][0, :n, n:]
    loss = shadow_prices(setting, state, discount)[:, None] * jet.slope[0, :n, n:]
    gone = absent & ~edge & setting.formulas.factored
    nearby = np.where(indifferent, snap(gain + loss, abs(gain)), 0)[gone]
    return bool(content(setting, state.z, np.where(np.isnan(nearby), 0, nearby)).all())


def second_order_holds(setting: Setting, state: Trials, discount: float) -> bool:
    """Say whether no small oscillation of the free efforts, at any frequency tried, raises the present value.

    The Hessian of the Hamiltonian must be negative semidefinite on the solutions exp((discount/2 + iw) t) of
    the linearised rates. As w grows this becomes the Legendre-Clebsch condition or, for linear effort,
    Kelley's.
    """
    n, moving = setting.n, state.moving[0]
    present, free = int(moving[:n].sum()), int(moving[n:].sum())
    if not free:
        return True
    rates, edges, hessian, size = _linearised(setting, state, discount)
    fastest = max(abs(rates[:, :present]).max(initial=0), discount) or 1.0
    natural = abs(np.linalg.eigvals(rates[:, :present]).imag)
    exponents = discount / 2 + 1j * np.concatenate([fastest * FREQUENCIES, natural[natural > 0]])
    moves = rates - exponents[:, None, None] * np.eye(present, present + free)
    constant = np.vstack([rates - discount / 2 * np.eye(present, present + free), edges])[None]
    return _concave_on(moves, hessian, size) and _concave_on(constant, hessian, size)


def _multipliers(setting: Setting, state: Trials) -> np.ndarray:
    sizes = spread(setting.jet(state.z).slope, state.z)[0]
    return np.where(abs(state.multipliers[0]) * sizes[:-1] < 1e-13 * sizes[-1], 0, state.multipliers[0])


def _slopes(setting: Setting, state: Trials) -> np.ndarray:
    jet = setting.jet(state.z)
    size, _ = hamiltonian_sizes(jet, state)
    return snap(hamiltonian(jet, state)[0], size)[0]


def _linearised(setting: Setting, state: Trials, discount: float) -> tuple[np.ndarray, ...]:
    """Return, in relative changes of z, the rates, the growth at edges, the Hessian and its size."""
    n, moving, factored = setting.n, state.moving[0], setting.formulas.factored
    jet, stocks = setting.jet(state.z), state.z[0, :n]
    units = np.append(stocks, setting.scale[n:])
    rates = (jet.slope[0, :n] * units)[:, moving]
    edges = rates[state.held[0] & ~moving[:n]]
    rates = (rates / np.where(factored, 1, stocks)[:, None])[moving[:n]]
    hessian = hamiltonian(jet, state)[1][0] * np.outer(units, units)
    # Stocks whose growth is per head are in logarithms, which adds a term to the diagonal.
    hessian[range(n), range(n)] += factored * discount * state.multipliers[0]
    size = hamiltonian_sizes(jet, state)[1][0]
    block = np.ix_(moving, moving)
    return rates, edges, hessian[block], (size * np.outer(units, units) + abs(hessian))[block]


def _concave_on(constraints: np.ndarray, hessian: np.ndarray, size: np.ndarray) -> bool:
    """Say whether the Hessian is negative semidefinite on the null space of each of a stack of matrices."""
    basis = np.linalg.svd(constraints)[2][:, constraints.shape[1] :]
    curvatures = np.linalg.eigvalsh(basis @ hessian @ basis.conj().transpose(0, 2, 1))
    noise = 1e-10 * (abs(basis) @ size @ abs(basis).transpose(0, 2, 1)).sum(axis=2) + 1e-14 * size.max()
    return bool((curvatures <= noise.max(axis=1, initial=0)[:, None]).all())
