"""A rough search on a few long intervals, which picks the guesses that are worth a full one."""

import math
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from helpers._engine.control.motion import rent_slope
from helpers._engine.control.plan import Plan
from helpers._engine.control.problem import ScaledFishery
from helpers._engine.control.refine import fastest_rate, first_steps
from helpers._engine.control.runge_kutta import shooting
from helpers._engine.control.time_grid import TimeGrid
from helpers._engine.control.transcription import chain_solver, run_ipopt
from helpers._engine.control.windows import SHARP_SPAN, USABLE_SPAN, work_of_iteration

MOST_ROUGH_STEPS = 100  # in an interval

_INTERVALS = 50
_ITERATIONS = 100  # from one guess
_MOST_WORK = 250_000  # Runge-Kutta steps times iterations. Guesses that are left by then are dropped
_LONGER_STEPS = 1.5  # than a full search's. Runge-Kutta's are stable up to 2.8 times as long
_FINALISTS = 3

# Differences in value, which here is the mean scaled rent.
_CLOSE = 0.02  # a path that trails by less may yet be the best on finer intervals
_FINISHED = 1e-7  # is the error of a search that IPOPT finished,
_UNFINISHED = 1e-3  # and the most that is accepted of one that it did not


@dataclass(frozen=True, eq=False)
class _Outcome:
    """Where a rough search ended, and how far its value may be out. A failure is worth -infinity."""

    plan: Plan
    value: float
    error: float


def finalists(problem: ScaledFishery, guesses: list[Plan], holder: Plan | None) -> list[Plan]:
    """Optimise each guess on a few long intervals, and return those that might beat the holder, best first.

    The holder, the best path so far, is put through the same search, so that like is compared with like.
    """
    grid = problem.grid
    rough = replace(problem, grid=_rough_grid(grid))
    plans = guesses if holder is None else [holder, *guesses]
    outcomes = _search(rough, [_resampled(plan, grid, rough.grid) for plan in plans])
    best_value = max(outcome.value for outcome in outcomes)
    seen = [] if holder is None else [outcomes.pop(0)]

    chosen = []
    for outcome in sorted(outcomes, key=attrgetter("value"), reverse=True):
        if outcome.value <= best_value - _CLOSE:
            break
        if not any(_same(outcome, other) for other in seen):
            seen.append(outcome)
            chosen.append(_resampled(outcome.plan, rough.grid, grid))
    return chosen[:_FINALISTS]


def _same(one: _Outcome, other: _Outcome) -> bool:
    return abs(one.value - other.value) <= max(one.error, other.error)


def _rough_grid(grid: TimeGrid) -> TimeGrid:
    """Return fewer intervals, and none that the discounting hides from IPOPT."""
    horizon = grid.horizon
    if grid.discount * horizon > USABLE_SPAN:
        horizon = USABLE_SPAN / grid.discount
    covered = math.ceil(grid.intervals * horizon / grid.horizon)
    return TimeGrid(horizon, min(covered, _INTERVALS), grid.discount)


def rough_steps(problem: ScaledFishery, guesses: list[Plan]) -> int:
    """Return about the fewest steps an interval that are stable along these guesses, and sum their rent."""
    fastest = fastest_rate(problem.motion, guesses)
    for guess in guesses:
        rates, _ = problem.motion(guess.z[:, :-1], guess.levels)
        fastest = np.fmax(fastest, -rates.full().min())  # the catch falls as fast as the stock
    steps = first_steps(problem.grid, min(fastest / _LONGER_STEPS, MOST_ROUGH_STEPS))
    return min(steps, MOST_ROUGH_STEPS)


def _search(problem: ScaledFishery, guesses: list[Plan]) -> list[_Outcome]:
    """Search from each guess in turn, with one solver, until the work that is allowed is done."""
    motion, grid = problem.motion, problem.grid
    steps = rough_steps(problem, guesses)
    shoot = shooting(motion, grid, steps)
    affordable = _MOST_WORK // work_of_iteration(grid.intervals, steps)  # iterations, for all the guesses
    solver = chain_solver(shoot, grid.intervals, min(_ITERATIONS, affordable // 2))

    weights = grid.discount_factors / max(rent_slope(motion, grid, guess.z) for guess in guesses)

    outcomes = []
    for guess in guesses:
        plan, multipliers = run_ipopt(solver, guess, weights, problem.scaling.logged)
        ends, earnings = shoot(plan.beginnings)
        value = float(np.average(earnings.full().ravel(), weights=weights))
        gaps = ends.full() - plan.z[:, 1:]
        worth_of_gaps = np.sum(abs(multipliers * gaps)) / weights.sum()
        if solver.stats()["success"]:
            outcomes.append(_Outcome(plan, value, _FINISHED))
        elif math.isfinite(value) and worth_of_gaps < _UNFINISHED:  # efforts creep on where they earn nothing
            outcomes.append(_Outcome(plan, value, _UNFINISHED))
        else:
            outcomes.append(_Outcome(plan, -math.inf, 0))
        affordable -= solver.stats()["iter_count"]
        if affordable <= 0:
            break
    return outcomes


def _resampled(plan: Plan, old: TimeGrid, new: TimeGrid) -> Plan:
    """Return a plan on other intervals. If it ends too soon, hold it steady from before its last fishing."""
    times = new.times
    if new.horizon > old.horizon:
        times = times.clip(max=old.horizon * SHARP_SPAN / USABLE_SPAN)
    z = [np.interp(times, old.times, row) for row in plan.z]
    middles = (times[:-1] + times[1:]) / 2
    within = np.searchsorted(old.times[1:-1], middles)
    return Plan(np.array(z), plan.levels[:, within])
