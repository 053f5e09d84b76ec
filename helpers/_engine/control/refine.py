"""The search from a guess, repeated with more Runge-Kutta steps until a second integrator agrees with it."""

import math
from dataclasses import dataclass

import casadi as ca
import numpy as np

from helpers._engine.control.motion import unstack
from helpers._engine.control.plan import LocalOptimum, NoPath, Plan, TooFast
from helpers._engine.control.problem import ScaledFishery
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
_TRUSTED_STEPS = 50  # with fewer, a search may fish absurdly hard only to profit from the steps' own error

_FROM_OPTIMUM = 500  # IPOPT's iterations. With more steps, the optimum moves only a little

_STIFF = 3  # from this rate per interval, CVODES is better off with Newton's method
_RATE_SAMPLES = 64  # times at which the fastest rate is sought


@dataclass(frozen=True, eq=False)
class Checked:
    """An optimum of a problem. It is `repeatable` if one replay from the start keeps to it."""

    problem: ScaledFishery
    optimum: LocalOptimum
    repeatable: bool
    beat_another: bool = False  # whether a search from an earlier guess found a worse optimum


def optimise(problem: ScaledFishery, guess: Plan, fastest: float, iterations: int) -> Checked:
    """Return the optimum near the guess, with enough steps to be accurate. Or raise NoPath.

    `fastest` is the fastest rate that is expected on the way, per interval, and `iterations` is how many
    IPOPT may take to get from the guess to an optimum.
    """
    motion, grid = problem.motion, problem.grid
    stiff = fastest >= _STIFF
    most_steps = _most_steps(grid)
    steps = first_steps(grid, fastest)
    if steps > most_steps:
        raise _too_long(grid)

    trusted_error = None
    while True:
        optimum = solve_in_windows(motion, grid, problem.scaling.logged, guess, steps, iterations)
        path_error = error_from_start(motion, grid, optimum, stiff)
        if path_error <= 1:
            return Checked(problem, optimum, repeatable=True)
        interval_error = error_by_interval(motion, grid, optimum, stiff)
        if interval_error <= 1:
            return Checked(problem, optimum, repeatable=False)

        error = min(path_error, interval_error)
        if steps >= _TRUSTED_STEPS:
            if _steepest_fall(optimum.plan) > most_steps:
                raise TooFast(
                    "the best efforts empty a stock in an instant, faster than the steps can follow"
                )
            if trusted_error is not None and error >= trusted_error:
                raise NoPath("a second integrator does not confirm the path, and more steps do not help")
            trusted_error = error
        if steps == most_steps:
            raise _too_long(grid)
        guess, iterations = optimum.plan, _FROM_OPTIMUM
        steps = min(_more_steps(steps, error), most_steps)


def first_steps(grid: TimeGrid, fastest: float) -> int:
    """Return the steps an interval that can follow both this rate and the discounting."""
    return math.ceil(max(fastest, _STEPS_PER_DECAY * grid.decay, 1))


def _most_steps(grid: TimeGrid) -> int:
    return min(_MOST_STEPS // grid.intervals, _MOST_STEPS_EACH)


def _steepest_fall(plan: Plan) -> float:
    """Return the most by which a z falls in one interval. A step can follow a fall of about 1."""
    return float(-np.diff(plan.z).min())


def _more_steps(steps: int, error: float) -> int:
    """Return the steps that should bring this error down to 1. It falls as their fourth power."""
    growth = np.clip(_SAFETY * error**0.25, _LEAST_GROWTH, _MOST_GROWTH)
    return math.ceil(steps * growth)


def fastest_rate(motion: ca.Function, plans: list[Plan]) -> float:
    """Return the largest modulus of an eigenvalue along the plans, per interval. A step must be no longer."""
    z, levels = motion.sx_in()
    rates, _ = motion(z, levels)
    jacobian = ca.Function("jacobian", [ca.vertcat(z, levels)], [ca.jacobian(rates, z)])

    samples = []
    for plan in plans:
        ends = np.vstack([plan.z[:, 1:], plan.levels])
        stride = 1 + ends.shape[1] // _RATE_SAMPLES
        samples += [plan.beginnings[:, :1], ends[:, ::stride]]
    points = np.hstack(samples)
    matrices = unstack(jacobian(points), points.shape[1])
    matrices[~np.isfinite(matrices)] = 0
    return float(abs(np.linalg.eigvals(matrices)).max())


def _too_long(grid: TimeGrid) -> TooFast:
    most_steps = _most_steps(grid)
    advice = "Shorten the horizon"
    if most_steps * grid.intervals < _MOST_STEPS / 2:
        advice += " or use more intervals"
    return TooFast(
        "the horizon is too long for the problem's fastest rate: an accurate path needs more than "
        f"{most_steps:,} Runge-Kutta steps in each of {grid.intervals:,} intervals. {advice}"
    )
