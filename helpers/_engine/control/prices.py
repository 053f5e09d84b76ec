"""What an optimum is worth: in all, for one more unit of a stock, and for one more unit of an effort.

Let interval k begin with the stocks x[k], earn R[k] under the efforts E[k], and leave the stocks x[k + 1].
At the shadow prices p it is then worth

    W[k] = R[k] + exp(-decay) p[k + 1] . x[k + 1].

The adjoint equation is p[k] = dW[k]/dx[k], with p = 0 at the horizon. The switching function is dW[k]/dE[k]
per unit of discounted time, which is the mean of dH/dE. All are current values, in the user's units.
"""

import math

import casadi as ca
import numpy as np

from helpers._engine.control.motion import unstack
from helpers._engine.control.plan import LocalOptimum
from helpers._engine.control.runge_kutta import shooting
from helpers._engine.control.scaling import Scaling
from helpers._engine.control.time_grid import TimeGrid
from helpers._engine.control.windows import SHARP_SPAN

_SCARCE = 1e-3  # below this share of its peak, dividing a costate by the stock magnifies its error too much


def present_value(grid: TimeGrid, scaling: Scaling, optimum: LocalOptimum) -> float:
    earnings = grid.discount_factors @ optimum.earnings
    return float(earnings * scaling.rent_unit * grid.annuity)


def shadow_prices_and_switching(
    flow: ca.Function, grid: TimeGrid, scaling: Scaling, optimum: LocalOptimum
) -> tuple[np.ndarray, np.ndarray]:
    """Return the shadow prices (species x times) and the switching functions (efforts x intervals).

    IPOPT's costates give most prices. The rest come from the adjoint equation, run back from the horizon.
    """
    species = len(scaling.size)
    prices, known = _prices_from_costates(grid, scaling, optimum)
    later_prices = prices[1:]
    jacobians = _jacobians(flow, grid, scaling, optimum)
    of_stocks = jacobians[:, :species]
    of_earnings = jacobians[:, species] * grid.annuity

    def gradient_of_worth(k: int | slice) -> np.ndarray:
        terms = later_prices[k][..., None] * of_stocks[k]
        terms[of_stocks[k] == 0] = 0  # even at an infinite price
        return of_earnings[k] + math.exp(-grid.decay) * terms.sum(axis=-2)

    incomplete = np.flatnonzero(~known[:-1].all(axis=1))
    for k in reversed(incomplete):
        by_stocks = gradient_of_worth(k)[:species]
        prices[k] = np.where(known[k], prices[k], by_stocks)
    by_efforts = gradient_of_worth(slice(None))[:, species:]
    return prices.T, by_efforts.T / grid.annuity


def _prices_from_costates(
    grid: TimeGrid, scaling: Scaling, optimum: LocalOptimum
) -> tuple[np.ndarray, np.ndarray]:
    """Return the prices that the costates give, and where those are accurate. Both are times x species.

    A costate is the price of z, so the price of the stock is the costate over dx/dz. Other prices are left 0.
    """
    stocks = scaling.stocks(optimum.plan.z).T
    scarce = stocks <= _SCARCE * stocks.max(axis=0)
    known = ~(scaling.logged & scarce)
    known[0] = False  # no interval ends at the start
    known[-1, scaling.logged] = False  # exactly 0: only a stock that can run out has a price at the horizon
    if grid.decay >= SHARP_SPAN:  # even the end of one interval is too far off for IPOPT to price
        known[:] = False

    costates = np.zeros_like(stocks)
    costates[1:] = optimum.costates.T * scaling.rent_unit * grid.annuity
    dx_dz = np.where(scaling.logged, stocks, scaling.size)
    return np.where(known, costates / dx_dz, 0), known


def _jacobians(flow: ca.Function, grid: TimeGrid, scaling: Scaling, optimum: LocalOptimum) -> np.ndarray:
    """Return the derivatives of each interval's last stocks and its earnings by its first stocks and efforts.

    They are intervals x (species + 1) x (species + efforts). An absent species may invade infinitely fast,
    which would spoil every derivative, so those by its stock are taken apart from the rest.
    """
    stocks = scaling.stocks(optimum.plan.z)
    efforts = scaling.efforts(optimum.plan.levels)
    beginnings = np.vstack([stocks[:, :-1], efforts])
    absent = np.flatnonzero(scaling.size == 0)

    without_absent = _jacobian(flow, grid, scaling.logged, optimum.steps, held_at_zero=absent.tolist())
    jacobians = unstack(without_absent(beginnings), grid.intervals)
    if len(absent) > 0:
        with_absent = _jacobian(flow, grid, scaling.logged, optimum.steps, held_at_zero=[])
        invaded = unstack(with_absent(beginnings), grid.intervals)
        jacobians[:, :, absent] = invaded[:, :, absent]
    return jacobians


def _jacobian(
    flow: ca.Function, grid: TimeGrid, logged: np.ndarray, steps: int, held_at_zero: list[int]
) -> ca.Function:
    """Return one interval's Jacobian, as a function of its first stocks and its efforts.

    A stock of 0 has no z. So the Runge-Kutta steps follow the change in each stock since the interval began:
    the stock is x exp(change) if it is logged, and otherwise x + change.
    """
    species = len(logged)
    change = ca.SX.sym("change", species)
    beginning = ca.SX.sym("beginning", flow.nnz_in())
    stocks = ca.SX.zeros(species)
    for i in range(species):
        if i in held_at_zero:
            continue
        if logged[i]:
            stocks[i] = beginning[i] * ca.exp(change[i])
        else:
            stocks[i] = beginning[i] + change[i]
    stocks_after = ca.Function("stocks_after", [change, beginning], [stocks])
    growth, rent = flow(stocks, beginning[species:])
    motion = ca.Function("motion", [change, beginning], [grid.length * growth, rent])

    shoot = shooting(motion, grid, steps)
    if not shoot.is_a("SXFunction"):  # too long to write out
        beginning = ca.MX.sym("beginning", flow.nnz_in())
    whole_change, earnings = shoot(ca.vertcat(ca.DM.zeros(species), beginning))
    outcome = ca.vertcat(stocks_after(whole_change, beginning), earnings)
    return ca.Function("jacobian", [beginning], [ca.jacobian(outcome, beginning)])
