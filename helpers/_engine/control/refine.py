"""The search from a guess, repeated with more Runge-Kutta steps until a second integrator agrees with it."""

import math

import casadi as ca
import numpy as np

from helpers._engine.control.motion import unstack
from helpers._engine.control.plan import LocalOptimum, NoPath, Plan
from helpers._engine.control.replay import error_by_interval, error_from_start
from helpers._engine.control.time_grid import TimeGrid
from helpers._engine.control.windows import solve_in_windows

# Runge-Kutta steps. The limits bound the time and the memory that a search takes.
_MOST_STEPS = 200_000  # over the horizon
_MOST_STEPS_EACH = 1000  # in one interval
_STEPS_PER_DECAY = 4  # while the discount factor falls by e, so that the earnings are accurate
_SAFETY = 1.3  # a refinement takes this many times the steps that should just be enough,
_LEAST_GROWTH = 1.5  # but enough more to be worth a search,
_MOST_GROWTH = 8  # and not too many more, since a large error says little of how many are needed

# IPOPT's iterations.
_FROM_GUESS = 60  # a good guess needs fewer, so a poor one is soon dropped
_FROM_SPARE = 2000  # the last chance
_FROM_OPTIMUM = 500  # with more steps, the optimum moves only a little

_STIFF = 3  # from this rate per interval, CVODES is better off with Newton's method
_RATE_SAMPLES = 64  # times at which the fastest rate is sought


def optimise(
    motion: ca.Function, grid: TimeGrid, logged: np.ndarray, guess: Plan, spare: Plan
) -> tuple[LocalOptimum, bool]:
    """Return a checked optimum, and whether one replay from the start keeps to it. Or raise NoPath.

    The first search to fail is tried again from the `spare` guess, with twice the steps: it may have strayed
    to where a stock is nearly gone, or where the model is faster.
    """
    fastest = max(_fastest_rate(motion, guess), _fastest_rate(motion, spare))
    stiff = fastest >= _STIFF
    most_steps = min(_MOST_STEPS // grid.intervals, _MOST_STEPS_EACH)
    needed = max(fastest, _STEPS_PER_DECAY * grid.decay, 1)
    if needed > most_steps:
        raise _too_long(grid, most_steps)

    steps = math.ceil(needed)
    iterations = _FROM_GUESS
    spare_is_used = False
    while True:
        try:
            optimum = solve_in_windows(motion, grid, logged, guess, steps, iterations)
        except NoPath:
            if spare_is_used:
                raise
            spare_is_used = True
            guess, iterations = spare, _FROM_SPARE
            steps = min(2 * steps, most_steps)
            continue

        path_error = error_from_start(motion, grid, optimum, stiff)
        if path_error <= 1:
            return optimum, True
        interval_error = error_by_interval(motion, grid, optimum, stiff)
        if interval_error <= 1:
            return optimum, False
        if steps == most_steps:
            raise _too_long(grid, most_steps)
        guess, iterations = optimum.plan, _FROM_OPTIMUM
        steps = min(_more_steps(steps, min(path_error, interval_error)), most_steps)


def _more_steps(steps: int, error: float) -> int:
    """Return the steps that should bring this error down to 1. It falls as their fourth power."""
    growth = np.clip(_SAFETY * error**0.25, _LEAST_GROWTH, _MOST_GROWTH)
    return math.ceil(steps * growth)


def _fastest_rate(motion: ca.Function, plan: Plan) -> float:
    """Return the largest modulus of an eigenvalue along a plan, per interval. A step must be no longer."""
    z, levels = motion.sx_in()
    rates, _ = motion(z, levels)
    jacobian = ca.Function("jacobian", [z, levels], [ca.jacobian(rates, z)])

    intervals = plan.levels.shape[1]
    sample = np.arange(0, intervals, 1 + intervals // _RATE_SAMPLES)
    at_start = jacobian(plan.z[:, 0], plan.levels[:, 0])
    at_ends = jacobian(plan.z[:, sample + 1], plan.levels[:, sample])
    matrices = unstack(ca.horzcat(at_start, at_ends), 1 + len(sample))
    matrices[~np.isfinite(matrices)] = 0
    return float(abs(np.linalg.eigvals(matrices)).max())


def _too_long(grid: TimeGrid, most_steps: int) -> NoPath:
    advice = "Shorten the horizon"
    if most_steps * grid.intervals < _MOST_STEPS / 2:
        advice += " or use more intervals"
    return NoPath(
        "the horizon is too long for the problem's fastest rate: an accurate path needs more than "
        f"{most_steps:,} Runge-Kutta steps in each of {grid.intervals:,} intervals. {advice}"
    )
