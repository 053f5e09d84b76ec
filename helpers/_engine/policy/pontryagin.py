"""The rest points of Pontryagin's conditions.

With rent R, growth g and multipliers m, the current-value Hamiltonian is H = R + m . g. A multiplier is the
shadow price times the stock where growth is per head, and otherwise the shadow price itself. At rest,

    dH/dx = discount * shadow price     for each species present (the adjoint equations)
    dH/dE = 0                           for each free effort (its switching function)
        g = 0                           for each species present, and each edge

With no discount these are Lagrange's conditions for the highest sustained rent.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from helpers._engine.formulas import Formulas
from helpers._engine.policy.harvest import Harvest, always_linear
from helpers._engine.policy.limits import TRACE
from helpers._engine.policy.lotka_volterra import lotka_volterra_roots
from helpers._engine.policy.newton import Linearisation, in_regimes, search, solve
from helpers._engine.policy.regimes import Trials, list_regimes
from helpers._engine.policy.states import ROUNDING, invadable, zero_if_negligible


def pontryagin_roots(harvest: Harvest, discount: float) -> tuple[Trials, bool]:
    """Return the rest points in every regime, with their multipliers, and whether none can be missing."""
    view = harvest.view
    conditions = partial(_conditions, discount=discount)
    if not discount:
        linear = always_linear(view, view.growth.entries + harvest.rent.slopes.entries)
        return search(harvest, conditions, list_regimes(harvest, edges=True), linear), linear

    regimes = list_regimes(harvest)
    priced = regimes[:0]
    exact = lotka_volterra_roots(harvest, regimes, discount)
    if exact is not None:
        priced = solve(harvest, conditions, exact, linear=False)
        needed = np.sum(~invadable(harvest, exact.z))
        if np.sum(~invadable(harvest, priced.z)) == needed:  # Newton's method lost no root that matters
            return priced, True
    found = search(harvest, conditions, regimes, linear=False)
    found += search(harvest, partial(conditions, times_stocks=True), regimes, linear=False, seed=1)
    return found + priced, False


def hamiltonian(rent: Formulas, growth: Formulas, trials: Trials) -> np.ndarray:
    """Return R + m . g, given the first or second derivatives of both, at one trial or many."""
    z = trials.z.T
    total = rent(z)[0]
    for species, derivatives in enumerate(growth(z)):
        term = trials.multipliers[..., species] * derivatives
        total += np.where(trials.held[..., species], term, 0)  # an absent species' term may have no value
    return total.T


def hamiltonian_terms(rent: Formulas, growth: Formulas, trials: Trials) -> np.ndarray:
    """Return the size of the terms in `hamiltonian`."""
    return hamiltonian(rent.sizes, growth.sizes, replace(trials, multipliers=abs(trials.multipliers)))


def hamiltonian_slopes(harvest: Harvest, trials: Trials, discount: float = 0) -> np.ndarray:
    """Return dH/dz, less any interest on the shadow prices, with exact zeros where the terms cancel."""
    rent, growth = harvest.rent.slopes, harvest.view.growth.slopes
    slopes = hamiltonian(rent, growth, trials)
    terms = hamiltonian_terms(rent, growth, trials)
    for k, step in enumerate(np.diag(TRACE * harvest.scale)):
        undefined = np.isnan(slopes[..., k]) & (trials.z[..., k] == 0)
        if undefined.any():  # where it reads 0/0, a slope is that of the first small step
            near = replace(trials, z=trials.z + step)
            slopes[undefined, k] = hamiltonian(rent, growth, near)[undefined, k]
            terms[undefined, k] = hamiltonian_terms(rent, growth, near)[undefined, k]
    if discount:
        slopes[..., : harvest.n] -= discount * trials.multipliers / per_price(harvest, trials.z)
    return zero_if_negligible(slopes, terms)


def prices_rest(harvest: Harvest, trials: Trials, discount: float) -> np.ndarray:
    """Say in which trials the adjoint equation of every species present holds, to rounding."""
    stocks = trials.z[:, : harvest.n]
    errors = hamiltonian_slopes(harvest, trials, discount)[:, : harvest.n]
    terms = hamiltonian_terms(harvest.rent.slopes, harvest.view.growth.slopes, trials)
    # A price that should be zero carries the rounding of the other terms of H, so all are compared as rents.
    rent = np.sum(terms * trials.z, axis=1, keepdims=True, where=trials.z > 0)
    errors = zero_if_negligible(errors * stocks, rent, ROUNDING)
    return np.all((errors == 0) | (stocks == 0), axis=1)


def switching(harvest: Harvest, trials: Trials) -> np.ndarray:
    """Return dH/dE for each fleet."""
    return hamiltonian_slopes(harvest, trials)[..., harvest.n :]


def per_price(harvest: Harvest, z: np.ndarray) -> np.ndarray:
    """Return each species' multiplier per unit of its shadow price: its stock, or else 1."""
    return np.where(harvest.view.per_head, z[..., : harvest.n], 1)


def _conditions(
    harvest: Harvest, trials: Trials, discount: float, times_stocks: bool = False
) -> Linearisation:
    """Return the conditions for Newton's method, whose Jacobian in (z, m) is [[H'', g'^T], [g', 0]].

    With `times_stocks` the steps are those of the adjoint equations times the stocks, and reach other roots.
    """
    n, size = harvest.n, len(harvest.scale)
    rent, growth = harvest.rent, harvest.view.growth
    z = trials.z.T
    gradient = hamiltonian(rent.slopes, growth.slopes, trials)
    hessian = hamiltonian(rent.slopes.slopes, growth.slopes.slopes, trials)
    residuals = np.hstack([gradient, growth(z).T])
    growth_slopes = growth.slopes(z).T  # trials x entries of z x species
    jacobians = np.zeros((len(trials), size + n, size + n))
    jacobians[:, :size, :size] = hessian
    jacobians[:, :size, size:] = growth_slopes
    jacobians[:, size:, :size] = growth_slopes.mT

    if discount:
        species = np.arange(n)
        stocks = per_price(harvest, trials.z)
        interest = discount * trials.multipliers / stocks
        residuals[:, :n] -= interest
        own_slope = interest / stocks
        if times_stocks:  # (x F)' / x = F' + F / x
            own_slope += residuals[:, :n] / stocks
        jacobians[:, species, species] += harvest.view.per_head * own_slope
        jacobians[:, species, size + species] -= discount / stocks
    return in_regimes(residuals, jacobians, np.hstack([trials.moving, trials.held]))
