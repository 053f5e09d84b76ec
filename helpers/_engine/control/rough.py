"""A rough search on a few long intervals, which picks the guesses that are worth a full one."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from helpers._engine.control.motion import rent_slope
from helpers._engine.control.plan import NoPath, Plan
from helpers._engine.control.problem import Problem
from helpers._engine.control.refine import fastest_rate, first_steps
from helpers._engine.control.runge_kutta import shooting
from helpers._engine.control.time_grid import TimeGrid
from helpers._engine.control.transcription import chain_solver, solve_chain
from helpers._engine.control.windows import SHARP_SPAN, USABLE_SPAN, work_of_iteration

MOST_ROUGH_STEPS = 100  # in an interval

_INTERVALS = 50
_ITERATIONS = 100  # from one guess
_MOST_WORK = 250_000  # Runge-Kutta steps times iterations. Guesses that are left by then are dropped
_LONGER_STEPS = 1.5  # than a full search's. Runge-Kutta's are stable up to 2.8 times as long
_SAME_VALUE = 1e-6  # of mean scaled rent: two searches that agree so well have found the same path
_CLOSE = 0.02  # of mean scaled rent: a path that trails by less may yet be the best on finer intervals
_FINALISTS = 3


def finalists(problem: Problem, guesses: list[Plan], holder: Plan | None) -> list[Plan]:
    """Optimise each guess on a few long intervals, and return those that might beat the holder, best first.

    The holder, the best path so far, is put through the same search, so that like is compared with like.
    """
    grid = problem.grid
    rough = replace(problem, grid=_rough_grid(grid))
    plans = guesses if holder is None else [holder, *guesses]
    results = _rough_optima(rough, [_resampled(plan, grid, rough.grid) for plan in plans])

    seen = []
    if holder is not None:
        seen.append(results.pop(0)[0])
    results.sort(key=lambda result: -result[0])
    best = max([results[0][0], *seen])
    chosen = []
    for value, plan in results:
        is_new = all(abs(value - other) > _SAME_VALUE for other in seen)
        if is_new and value > best - _CLOSE:
            seen.append(value)
            chosen.append(_resampled(plan, rough.grid, grid))
    return chosen[:_FINALISTS]


def _rough_grid(grid: TimeGrid) -> TimeGrid:
    """Return fewer intervals, and none that the discounting hides from IPOPT."""
    horizon = grid.horizon
    if grid.discount * horizon > USABLE_SPAN:
        horizon = USABLE_SPAN / grid.discount
    covered = math.ceil(grid.intervals * horizon / grid.horizon)
    return TimeGrid(horizon, min(covered, _INTERVALS), grid.discount)


def rough_steps(problem: Problem, guesses: list[Plan]) -> int:
    """Return about the fewest steps an interval that are stable along these guesses, and sum their rent."""
    fastest = fastest_rate(problem.motion, guesses)
    for guess in guesses:
        rates, _ = problem.motion(guess.z[:, :-1], guess.levels)
        fastest = np.fmax(fastest, -rates.full().min())  # the catch falls as fast as the stock
    steps = first_steps(problem.grid, min(fastest / _LONGER_STEPS, MOST_ROUGH_STEPS))
    return min(steps, MOST_ROUGH_STEPS)


def _rough_optima(problem: Problem, guesses: list[Plan]) -> list[tuple[float, Plan]]:
    """Return the mean scaled rent of the optimum near each guess, and its plan. A failure earns -infinity."""
    motion, grid = problem.motion, problem.grid
    steps = rough_steps(problem, guesses)
    shoot = shooting(motion, grid, steps)
    affordable = _MOST_WORK // work_of_iteration(grid.intervals, steps)  # iterations, for all the guesses
    solver = chain_solver(shoot, grid.intervals, min(_ITERATIONS, affordable // 2), rough=True)

    weights = grid.discount_factors / max(rent_slope(motion, grid, guess.z) for guess in guesses)

    results = []
    for guess in guesses:
        value, plan = -math.inf, guess
        if affordable > 0:
            with suppress(NoPath):
                plan, _ = solve_chain(solver, guess, weights, problem.scaling.logged)
                _, earnings = shoot(plan.beginnings)
                value = float(np.average(earnings.full().ravel(), weights=weights))
            affordable -= solver.stats()["iter_count"]
        results.append((value, plan))
    return results


def _resampled(plan: Plan, old: TimeGrid, new: TimeGrid) -> Plan:
    """Return a plan on other intervals. If it ends too soon, hold it steady from before its last fishing."""
    times = new.times
    if new.horizon > old.horizon:
        times = times.clip(max=old.horizon * SHARP_SPAN / USABLE_SPAN)
    z = [np.interp(times, old.times, row) for row in plan.z]
    middles = (times[:-1] + times[1:]) / 2
    within = np.searchsorted(old.times[1:-1], middles)
    return Plan(np.array(z), plan.levels[:, within])
