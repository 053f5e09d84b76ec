"""A guess for one species, by dynamic programming on a table of stocks and efforts.

With (end, earnings) = shoot(z, level), the current value of a stock z as interval k begins is

    V[k](z) = max over levels of  earnings + exp(-decay) V[k + 1](end),      with V = 0 at the horizon.

This weighs every schedule, pulses too, but only roughly. With more species the table would be too large.
"""

import math

import casadi as ca
import numpy as np

from helpers._engine.control.plan import Plan
from helpers._engine.control.problem import ScaledFishery
from helpers._engine.control.rivals import heaviest_levels
from helpers._engine.control.runge_kutta import shooting
from helpers._engine.control.targets import FLOOR

_STOCKS = 150  # in the table, evenly spaced. A logged stock has as many again, evenly spaced in its logarithm
_LEVELS = 21
_HEADROOM = 0.2  # in z, above the highest stock of any trial
_OFF_ZERO = 1e-4  # of a level in the guess, since a rent such as sqrt(E) has no slope at 0
_RUIN = -1e12  # the earnings of an interval in which the stock runs out, or a formula is undefined


def tabulated_guess(problem: ScaledFishery, trials: list[Plan], steps: int) -> tuple[Plan, np.ndarray]:
    """Return the best plan that the table knows, from the trials' start, and each interval's earnings."""
    grid = problem.grid
    logged = problem.scaling.logged[0]
    shoot = shooting(problem.motion, grid, steps)
    table = _tabulated_stocks(trials, logged)
    choices = np.linspace(0, heaviest_levels(problem)[0], _LEVELS)
    discount_factor = math.exp(-grid.decay)

    ends, earnings = _outcomes(shoot.map(len(table) * _LEVELS), table, choices, logged)
    values = np.zeros((grid.intervals + 1, len(table)))
    for k in reversed(range(grid.intervals)):
        worth = earnings + discount_factor * np.interp(ends, table, values[k + 1])
        values[k] = worth.max(axis=0)

    shoot_each_choice = shoot.map(_LEVELS)
    z = trials[0].z.copy()
    levels = np.zeros((1, grid.intervals))
    earned = np.zeros(grid.intervals)
    for k in range(grid.intervals):
        ends, earnings = _outcomes(shoot_each_choice, z[:, k], choices, logged)
        worth = earnings + discount_factor * np.interp(ends, table, values[k + 1])
        best = worth.argmax()
        z[0, k + 1] = ends[best, 0]
        levels[0, k] = choices[best]
        earned[k] = earnings[best, 0]
    return Plan(z, levels.clip(min=_OFF_ZERO)), earned


def _tabulated_stocks(trials: list[Plan], logged: bool) -> np.ndarray:
    """Return rising values of z, from a stock that has died out to more than any trial reaches."""
    most = max(trial.z.max() for trial in trials) + _HEADROOM
    shares = np.linspace(0, 1, _STOCKS)
    if not logged:
        return most * shares
    return np.union1d(FLOOR + shares * (most - FLOOR), most + np.log(shares[1:]))


def _outcomes(
    shoot: ca.Function, z: np.ndarray, choices: np.ndarray, logged: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return where each choice of level takes each z, and what it earns. Both are choices x z."""
    beginnings = np.reshape(np.meshgrid(z, choices), (2, -1))
    ends, earnings = shoot(beginnings)
    ends = ends.full().reshape(_LEVELS, -1)
    earnings = earnings.full().reshape(_LEVELS, -1)
    viable = np.isfinite(ends + earnings) & (logged | (ends >= 0))
    return np.where(viable, ends, z), np.where(viable, earnings, _RUIN)
