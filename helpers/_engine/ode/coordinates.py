"""The coordinates u in which `simulate` and `sweep` follow the stocks x.

A species whose growth is per head is *logged*: u = log x. It cannot turn negative, and keeps its relative
accuracy however low it dips. Any other species (a quota, an inflow) is *plain*: u = x, and a negative
coordinate reads as a stock of zero. Either way, du/dt is the species' growth.

Throughout this folder an array has a row for each species, and a column for each member if there are many.
Callers silence NumPy's warnings and test for NaN.
"""

import numpy as np

from helpers._engine.view import View

CEILING = 1e100  # a stock above this has blown up
INFINITE = 1e150  # a rate above this counts as infinite
TINY = 1e-300  # stands for zero where zero itself would be divided by
ABSENT = -1e300  # the logarithm of a stock of zero, finite so that solvers can do sums with it
DEEP = -140.0  # the logarithm of a stock that no sum notices, though its powers do not yet underflow
SHORTEST_STEP = 1e-14  # as a share of the time elapsed: a solver that needs less has stalled


def plain_species(view: View) -> list[int]:
    return [i for i, logged in enumerate(view.per_head.tolist()) if not logged]


def to_coordinates(view: View, stocks: np.ndarray) -> np.ndarray:
    u = np.maximum(np.log(stocks), ABSENT)
    for i in plain_species(view):
        u[i] = stocks[i]
    return u


def to_stocks(view: View, u: np.ndarray) -> np.ndarray:
    stocks = np.exp(u)
    for i in plain_species(view):
        stocks[i] = np.maximum(u[i], 0.0) + 0.0  # the sum clears the sign of a negative zero
    return stocks


def ceilings(view: View) -> np.ndarray:
    """Return the coordinate at which each species counts as having blown up."""
    return np.where(view.per_head, np.log(CEILING), CEILING)


def emptied(view: View, u: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """Return the coordinates with the chosen stocks at zero."""
    empty = to_coordinates(view, np.zeros_like(u))
    return np.where(chosen, empty, u)


def per_head(view: View, u: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """Return the growth per head where du/dt is `slope`, or 0 where a stock is zero."""
    speeds = slope.copy()
    for i in plain_species(view):
        speeds[i] = np.where(u[i] > 0, slope[i] / u[i], 0.0)
    return speeds
