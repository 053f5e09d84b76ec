"""The crossing of one interval, in steps of the classical fourth-order Runge-Kutta method."""

import math

import casadi as ca
import numpy as np

from helpers._engine.control.time_grid import TimeGrid

# CasADi's SX symbols are faster than its MX, but write out every step, and take long to differentiate.
_MOST_WRITTEN_OUT = 15_000  # operations in a crossing, times its inputs


def shooting(motion: ca.Function, grid: TimeGrid, steps: int) -> ca.Function:
    """Return `shoot`: beginning -> (end, earnings), where the beginning is z and then the levels.

    With (f, rent) = motion(z, levels), and t running from 0 to 1 across the interval,

        dz/dt = f,    earnings = integral of exp(-decay t) rent / integral of exp(-decay t).
    """
    work = steps * motion.n_instructions() * motion.nnz_in()
    kind = ca.SX if work < _MOST_WRITTEN_OUT else ca.MX
    beginning = kind.sym("beginning", motion.nnz_in())
    species = motion.size1_in(0)
    z = beginning[:species]
    levels = beginning[species:]

    step = _step(motion, 1 / steps, grid.decay)
    weights = np.exp(-grid.decay * np.arange(steps) / steps)
    weights /= weights.sum()  # so that a steady rent is summed exactly
    earnings = 0
    for weight in weights.tolist():
        z, rent = step(z, levels)
        earnings += weight * rent
    return ca.Function("shoot", [beginning], [z, earnings], ["beginning"], ["end", "earnings"])


def _step(motion: ca.Function, h: float, decay: float) -> ca.Function:
    """Return (z, levels) -> (z after a time h, the mean rent meanwhile, weighted by its discount)."""
    z, levels = motion.sx_in()
    k1, rent1 = motion(z, levels)
    k2, rent2 = motion(z + h / 2 * k1, levels)
    k3, rent3 = motion(z + h / 2 * k2, levels)
    k4, rent4 = motion(z + h * k3, levels)
    end = z + h / 6 * (k1 + k4 + 2 * (k2 + k3))

    halfway = math.exp(-decay * h / 2)  # the discount factor
    total = rent1 + 2 * halfway * (rent2 + rent3) + halfway**2 * rent4
    mean_rent = total / (1 + 4 * halfway + halfway**2)
    return ca.Function("step", [z, levels], [end, mean_rent])
