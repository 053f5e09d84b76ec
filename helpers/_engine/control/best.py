"""The best of several searches: from a moderate effort, and from each rival guess that shows promise."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from helpers._engine.control.bellman import tabulated_guess
from helpers._engine.control.plan import NoPath, Plan, TooFast
from helpers._engine.control.problem import ScaledFishery
from helpers._engine.control.refine import Checked, fastest_rate, optimise
from helpers._engine.control.rivals import converted, extreme_trials, has_no_rival, recentred, steering_for
from helpers._engine.control.rough import MOST_ROUGH_STEPS, finalists, rough_steps
from helpers._engine.control.targets import steady_targets

# IPOPT's iterations.
_FROM_GUESS = 60  # a good guess needs fewer, so a poor one is soon dropped
_FROM_RIVAL = 400
_FROM_SPARE = 2000  # the last chance. Once a stock is mined out, efforts creep on for as long as this

_TIE = 3e-6  # a value is checked to a relative 1e-6, so a gain of less than this may be none

SteadyStates = Callable[[], list[np.ndarray]]  # lists each one's stocks and then its efforts. It is slow


def best_optimum(problem: ScaledFishery, guess: Plan, spare: Plan, steady_states: SteadyStates) -> Checked:
    """Return the optimum of highest value that is found, and of equals the first. Or raise NoPath."""
    trials = [guess, spare]
    fastest = fastest_rate(problem.motion, trials)
    try:
        best = optimise(problem, guess, fastest, _FROM_GUESS)
    except TooFast:
        raise
    except NoPath:
        best = None

    contested = best is None or not has_no_rival(problem, best.optimum.plan, trials)
    one_species = len(guess.z) == 1
    if contested or one_species:
        trials += extreme_trials(problem, guess.z[:, 0])
    if contested:
        targets = steady_targets(problem, trials, steady_states())
        best = _after_rivals(best, problem, trials, targets, fastest)
    if one_species:
        best = _after_table(best, problem, trials, fastest)

    # The first search may have strayed to where the model is faster, so the last takes twice the steps.
    return best or optimise(problem, spare, 2 * max(fastest, 1), _FROM_SPARE)


def _after_rivals(
    best: Checked | None, problem: ScaledFishery, trials: list[Plan], targets: list[Plan], fastest: float
) -> Checked | None:
    """Try steering for each target, and each constant effort."""
    guesses = [steering_for(target, trials) for target in targets] + trials
    roomy = recentred(problem, targets)
    holder = None
    if best is not None:
        (holder,) = converted([best.optimum.plan], problem, roomy)
    for finalist in finalists(roomy, converted(guesses, problem, roomy), holder):
        best = _after_search(best, roomy, finalist, fastest)
    return best


def _after_table(
    best: Checked | None, problem: ScaledFishery, trials: list[Plan], fastest: float
) -> Checked | None:
    """Try the plan of a dynamic programme, if even as it stands it earns more than the best."""
    latest = problem if best is None else best.problem
    steps = rough_steps(problem, trials)
    if best is not None:  # with as many steps, a gain is no error of theirs
        steps = max(steps, min(best.optimum.steps, MOST_ROUGH_STEPS))
    plan, earnings = tabulated_guess(latest, converted(trials, problem, latest), steps)
    if _beats(earnings, best):
        return _after_search(best, latest, plan, fastest)
    return best


def _after_search(
    best: Checked | None, problem: ScaledFishery, guess: Plan, fastest: float
) -> Checked | None:
    """Return the optimum near the guess if there is one and it beats the best, and otherwise the best."""
    fastest = max(fastest, fastest_rate(problem.motion, [guess]))
    with suppress(NoPath):
        found = optimise(problem, guess, fastest, _FROM_RIVAL)
        if _beats(found.optimum.earnings, best):
            return replace(found, beat_another=best is not None)
    return best


def _beats(earnings: np.ndarray, best: Checked | None) -> bool:
    if best is None:
        return True
    factors = best.problem.grid.discount_factors
    gain = factors @ (earnings - best.optimum.earnings)
    gross_value = factors @ abs(best.optimum.earnings)
    return bool(gain > _TIE * gross_value)
