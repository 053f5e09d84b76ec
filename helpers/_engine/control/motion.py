"""The model and the rent as CasADi functions, which CasADi can differentiate and integrate."""

import math

import casadi as ca
import numpy as np
import sympy as sp

from helpers._engine.control.scaling import Scaling
from helpers._engine.control.time_grid import TimeGrid
from helpers._engine.view import View

_NO_SLOPE = 1e-250  # dividing by less could overflow


def growth_and_rent(view: View, rent: sp.Expr) -> ca.Function:
    """Return the `flow`: (stocks, efforts) -> (each species' growth, the rent), in the user's units."""
    formulas = view.formulas([*view.growth.entries, rent])
    stocks = ca.SX.sym("stocks", view.n)
    efforts = ca.SX.sym("efforts", len(view.free))
    numbers = map(ca.SX, formulas.numbers.values())
    entries = formulas.function(ca)(*stocks.elements(), *efforts.elements(), *numbers)
    column = ca.SX(ca.vertcat(*entries))
    return ca.Function("flow", [stocks, efforts], [column[:-1], column[-1]], {"cse": True})


def require_defined(flow: ca.Function, view: View, start: np.ndarray, efforts: np.ndarray) -> None:
    """Refuse a start at which the rent, or the growth of a species that is not absent, has no value."""
    growth, rent = flow(start, efforts)
    absent = view.per_head & (start == 0)
    for i, state in enumerate(view.model.states):
        if not absent[i] and not math.isfinite(growth[i]):
            raise ValueError(f"The rate of {state} is undefined or infinite at the start, with these values.")
    if not math.isfinite(rent):
        raise ValueError("The rent is undefined or infinite at the start, with these values.")


def scaled_motion(flow: ca.Function, scaling: Scaling, grid: TimeGrid) -> ca.Function:
    """Return the `motion`: (z, levels) -> (the rate of z per interval, the scaled rent).

    If a stock is size * exp(z), the rate of z is its growth per head. If it is size * z, the rate of z is
    its whole rate over its size.
    """
    z = ca.SX.sym("z", len(scaling.size))
    levels = ca.SX.sym("levels", len(scaling.low))
    stocks = []
    speeds = []
    for coordinate, size, logged in zip(z.elements(), scaling.size.tolist(), scaling.logged, strict=True):
        if logged:
            stocks.append(size * ca.exp(coordinate))
            speeds.append(grid.length if size > 0 else 0.0)
        else:
            stocks.append(size * coordinate)
            speeds.append(grid.length / size)
    growth, rent = flow(ca.vertcat(*stocks), scaling.efforts(levels))
    return ca.Function("motion", [z, levels], [growth * speeds, rent / scaling.rent_unit])


def rent_slope(motion: ca.Function, grid: TimeGrid, path: np.ndarray) -> float:
    """Return how much the rent moves with z and the levels, on average along a path of z.

    This, and not the rent itself, is the scale of what a search can gain: a fixed cost has no say in it.
    """
    z, levels = motion.sx_in()
    _, rent = motion(z, levels)
    gradient = ca.gradient(rent, ca.vertcat(z, levels))
    steepness = ca.Function("steepness", [z, levels], [ca.norm_1(gradient)])
    slopes = steepness(path[:, :-1], 0.5).full().ravel()
    slopes[~np.isfinite(slopes)] = 0
    mean = float(np.average(slopes, weights=grid.discount_factors[: len(slopes)]))
    return mean if mean > _NO_SLOPE else 1.0


def unstack(matrices: ca.DM, count: int) -> np.ndarray:
    """Return count x rows x columns. Called on many points, CasADi sets its matrices side by side."""
    by_row = matrices.full().reshape(matrices.size1(), count, -1)
    return by_row.transpose(1, 0, 2)
