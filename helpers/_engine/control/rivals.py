"""Other guesses than the first, and a rough search that picks those worth a full one.

Where a stock has a threshold, or the rent has increasing returns, several paths may each be better than all
that are near them. They differ in where they take the stocks: to one steady state or another, or as far as
the extremes of effort go.
"""

import math
from dataclasses import replace

import casadi as ca
import numpy as np

from helpers._engine.control.first_guesses import OFF_BOUND, constant_trial
from helpers._engine.control.motion import rent_slope
from helpers._engine.control.plan import NoPath, Plan
from helpers._engine.control.problem import Problem
from helpers._engine.control.refine import fastest_rate, first_steps
from helpers._engine.control.replay import across_horizon
from helpers._engine.control.runge_kutta import shooting
from helpers._engine.control.targets import FLOOR, LEVEL_MARGIN
from helpers._engine.control.time_grid import TimeGrid
from helpers._engine.control.transcription import chain_solver, solve_chain
from helpers._engine.control.windows import SHARP_SPAN, USABLE_SPAN

_HEAVIEST = 20  # times the moderate effort. It wipes a stock out, and more would only need more steps
_ROOM = 3  # times a target's effort is put at level 1/2, since the way there takes more than staying does

_NEAR = 0.05  # in z: a path is at a steady state if its stocks are within about 5% of it,
_RESTING = 0.1  # and rests there if it is so at this share of its times

# The rough search.
_INTERVALS = 50
_ITERATIONS = 100
_LONGER_STEPS = 1.5  # than a full search's. Runge-Kutta's are stable up to 2.8 times as long
_MOST_STEPS = 100  # in an interval, which bounds the work
_SAME_VALUE = 1e-7  # of mean scaled rent: two searches that agree so well have found the same path
_CLOSE = 0.02  # of mean scaled rent: a path that trails by less may yet be the best on finer intervals
_FINALISTS = 3


def has_no_rival(problem: Problem, plan: Plan, targets: list[Plan]) -> bool:
    """Whether there is nowhere else to go: the path rests at the only steady state that was found.

    That is not enough if the Hamiltonian is curved in the efforts, for then a distant effort may beat one
    that beats its neighbours.
    """
    if len(targets) != 1:
        return False
    stocks, efforts = problem.flow.sx_in()
    growth, rent = problem.flow(stocks, efforts)
    if not ca.is_linear(ca.vertcat(growth, rent), efforts):
        return False
    return bool(np.mean(_distances(plan, targets[0]) < _NEAR) >= _RESTING)


def extreme_trials(problem: Problem, origin: np.ndarray) -> list[Plan]:
    """Return the paths with every effort least, every effort most, and each fleet alone at its most.

    Those on which a stock runs out or blows up are left out.
    """
    heaviest = heaviest_levels(problem).clip(max=1 - OFF_BOUND)
    fleets = len(heaviest)
    corners = np.vstack([np.zeros(fleets), np.ones(fleets), np.eye(fleets)])
    cvodes = across_horizon(problem.motion, problem.grid)
    trials = []
    for corner in np.unique(corners, axis=0):
        trial = constant_trial(cvodes, problem.scaling, origin, np.where(corner, heaviest, OFF_BOUND))
        if trial is not None:
            trials.append(trial)
    return trials


def heaviest_levels(problem: Problem) -> np.ndarray:
    """Return each effort's upper bound as a level, or less where the bound is far too high."""
    shares = np.minimum(_HEAVIEST * problem.scaling.centre, 1)
    return problem.scaling.levels(shares[:, None]).ravel()


def recentred(problem: Problem, targets: list[Plan]) -> Problem:
    """Return the problem with levels that suit the targets' efforts too.

    A scarce stock bears little effort, so the first guess may have squeezed all the efforts that suit a
    recovered one into levels just short of 1. There IPOPT crawls.
    """
    scaling = problem.scaling
    centre = scaling.centre
    for target in targets:
        free = target.levels < 1 - LEVEL_MARGIN
        shares = free * scaling.shares(target.levels)
        centre = np.maximum(centre, _ROOM * shares.ravel())
    return replace(problem, scaling=replace(scaling, centre=centre.clip(max=0.5)))


def steering_for(target: Plan, trials: list[Plan]) -> Plan:
    """Return a guess that follows the trial that comes nearest to the target, and then jumps there and stays.

    For one species this is the most rapid approach.
    """
    distances = np.array([_distances(trial, target) for trial in trials]).clip(min=_NEAR)
    arrival, nearest = np.argwhere(distances.min() == distances.T)[0]
    z = trials[nearest].z.copy()
    levels = trials[nearest].levels.copy()
    z[:, arrival + 1 :] = target.z
    levels[:, arrival:] = target.levels.clip(OFF_BOUND, 1 - OFF_BOUND)
    return Plan(z, levels)


def _distances(plan: Plan, target: Plan) -> np.ndarray:
    """Return how far a plan is from a target at each time."""
    return abs(plan.z.clip(min=FLOOR) - target.z).max(axis=0)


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


def rough_shooting(problem: Problem, guesses: list[Plan]) -> ca.Function:
    """Return `shoot` with about the fewest steps that are stable along these guesses."""
    fastest = fastest_rate(problem.motion, guesses)
    steps = min(first_steps(problem.grid, fastest / _LONGER_STEPS), _MOST_STEPS)
    return shooting(problem.motion, problem.grid, steps)


def _rough_optima(problem: Problem, guesses: list[Plan]) -> list[tuple[float, Plan]]:
    """Return the mean scaled rent of the optimum near each guess, and its plan. A failure earns -infinity."""
    motion, grid = problem.motion, problem.grid
    shoot = rough_shooting(problem, guesses)
    solver = chain_solver(shoot, grid.intervals, _ITERATIONS)

    weights = grid.discount_factors / max(rent_slope(motion, grid, guess.z) for guess in guesses)

    results = []
    for guess in guesses:
        try:
            plan, _ = solve_chain(solver, guess, weights, problem.scaling.logged)
        except NoPath:
            results.append((-math.inf, guess))
            continue
        _, earnings = shoot(plan.beginnings)
        results.append((np.average(earnings.full().ravel(), weights=weights), plan))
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
