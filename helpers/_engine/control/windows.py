"""One search over the whole horizon, made in overlapping windows.

IPOPT cannot see rent that is discounted to almost nothing. But by Bellman's principle the rest of an optimal
path is optimal from where it stands. So each window starts the discounting afresh, and only its early part is
kept, on which its end has next to no bearing. A lightly discounted horizon is one window.
"""

import math
from collections.abc import Iterator

import casadi as ca
import numpy as np

from helpers._engine.control.motion import rent_slope
from helpers._engine.control.plan import LocalOptimum, Plan
from helpers._engine.control.runge_kutta import shooting
from helpers._engine.control.time_grid import TimeGrid
from helpers._engine.control.transcription import chain_solver, solve_chain

# Spans of time, in units of 1 / discount.
SHARP_SPAN = 8.0  # is kept of a window. Rent is discounted by 3e-4 at its end, and IPOPT sees it sharply
USABLE_SPAN = 12.0  # is still seen well enough to end the horizon with, or to serve as the next guess
_LOOK_AHEAD = 16.0  # is solved beyond what is kept, so that the window's end counts for only 1e-7

# Work is counted in Runge-Kutta steps, times IPOPT's iterations.
_OWN_WORK = 3  # IPOPT's linear algebra costs about as much as this many steps in each interval
_USUAL_WORK = 1250  # of one iteration, a few milliseconds. A dearer search gets fewer iterations,
_LEAST_ITERATIONS = 60  # but no fewer than these


def solve_in_windows(
    motion: ca.Function, grid: TimeGrid, logged: np.ndarray, guess: Plan, steps: int, max_iterations: int
) -> LocalOptimum:
    """Return the optimum near the guess, with this many Runge-Kutta steps an interval, or raise NoPath."""
    shoot = shooting(motion, grid, steps)
    solvers = {}  # by the number of intervals, which most windows share
    z = guess.z.copy()
    levels = guess.levels.copy()
    costates = np.zeros((len(z), grid.intervals))

    for first, kept, count in _windows(grid):
        if count not in solvers:
            affordable = max_iterations * _USUAL_WORK // work_of_iteration(count, steps)
            affordable = max(affordable, _LEAST_ITERATIONS)
            solvers[count] = chain_solver(shoot, count, min(max_iterations, affordable))
        times = slice(first, first + count + 1)
        intervals = slice(first, first + count)
        window = Plan(z[:, times], levels[:, intervals])
        weights = grid.discount_factors[:count] / rent_slope(motion, grid, window.z)
        best, multipliers = solve_chain(solvers[count], window, weights, logged)

        z[:, times] = best.z
        levels[:, intervals] = best.levels
        weights_at_ends = weights * math.exp(-grid.decay)
        costates[:, intervals] = -multipliers / weights_at_ends
        if kept < count:  # a window ends by fishing the stocks down, which would be a poor guess for the next
            usable = int(kept * USABLE_SPAN / SHARP_SPAN)
            steady_from = first + min(usable, count - 1)
            z[:, steady_from:] = z[:, [steady_from]]
            levels[:, steady_from:] = levels[:, [steady_from]]

    plan = Plan(z, levels)
    ends, earnings = shoot(plan.beginnings)
    return LocalOptimum(plan, ends.full(), earnings.full().ravel(), costates, steps)


def work_of_iteration(intervals: int, steps: int) -> int:
    return intervals * (steps + _OWN_WORK)


def _windows(grid: TimeGrid) -> Iterator[tuple[int, int, int]]:
    """Yield each window's first interval, how many of its intervals are kept, and how many it has."""
    first = 0
    while first < grid.intervals:
        remaining = grid.intervals - first
        if grid.decay * remaining <= USABLE_SPAN:
            kept = count = remaining
        else:
            kept = max(1, int(SHARP_SPAN / grid.decay))
            ahead = math.ceil(_LOOK_AHEAD / grid.decay)
            count = min(kept + ahead, remaining)
        yield first, kept, count
        first += kept
