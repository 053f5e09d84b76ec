"""The best of several searches: from a moderate effort, and from each rival guess that shows promise."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from helpers._engine.control.bellman import tabulated_guess
from helpers._engine.control.causes import with_likely_cause
from helpers._engine.control.plan import NoPath, Plan, TooFast
from helpers._engine.control.problem import Problem
from helpers._engine.control.refine import Checked, fastest_rate, optimise
from helpers._engine.control.rivals import extreme_trials, finalists, has_no_rival, recentred, steering_for
from helpers._engine.control.targets import steady_targets

# IPOPT's iterations.
_FROM_GUESS = 60  # a good guess needs fewer, so a poor one is soon dropped
_FROM_RIVAL = 200
_FROM_SPARE = 1000  # the last chance

_TIE = 3e-6  # a value is checked to a relative 1e-6, so a gain of less than this may be none


def best_optimum(problem: Problem, guess: Plan, spare: Plan) -> Checked:
    """Return the optimum of highest value that is found, and of equals the first. Or raise NoPath."""
    try:
        return _best_optimum(problem, guess, spare)
    except NoPath as failure:
        raise with_likely_cause(failure, problem, spare) from None


def _best_optimum(problem: Problem, guess: Plan, spare: Plan) -> Checked:
    fastest = fastest_rate(problem.motion, [guess, spare])
    try:
        best = optimise(problem, guess, fastest, _FROM_GUESS)
    except TooFast:
        raise
    except NoPath:
        best = None

    for rescaled, rival in _rivals(problem, [guess, spare], best):
        rate = max(fastest, fastest_rate(rescaled.motion, [rival]))
        with suppress(NoPath):
            found = optimise(rescaled, rival, rate, _FROM_RIVAL)
            if _beats(found.optimum.earnings, best):
                best = found

    # The first search may have strayed to where the model is faster, so the last takes twice the steps.
    return best or optimise(problem, spare, 2 * max(fastest, 1), _FROM_SPARE)


def _rivals(problem: Problem, guesses: list[Plan], first: Checked | None) -> Iterator[tuple[Problem, Plan]]:
    """Yield each guess that might beat the first optimum, with the problem in whose variables it is."""
    one_species = len(problem.scaling.size) == 1
    alone = first is not None and has_no_rival(problem, first.optimum.plan, steady_targets(problem, guesses))
    if alone and not one_species:
        return

    extremes = extreme_trials(problem, guesses[0].z[:, 0])
    trials = guesses + extremes
    targets = steady_targets(problem, trials)
    rescaled = recentred(problem, targets)

    def convert(plan: Plan) -> Plan:
        shares = problem.scaling.shares(plan.levels)
        return Plan(plan.z, rescaled.scaling.levels(shares))

    if not alone:
        steered = [steering_for(target, trials) for target in targets]
        entrants = [convert(plan) for plan in (*steered, *extremes, guesses[0])]
        holder = convert(first.optimum.plan) if first else None
        for finalist in finalists(rescaled, entrants, holder):
            yield rescaled, finalist
    if one_species:
        plan, earnings = tabulated_guess(rescaled, list(map(convert, trials)))
        if _beats(earnings, first):
            yield rescaled, plan


def _beats(earnings: np.ndarray, holder: Checked | None) -> bool:
    if holder is None:
        return True
    factors = holder.problem.grid.discount_factors
    gain = factors @ (earnings - holder.optimum.earnings)
    return bool(gain > _TIE * (factors @ abs(holder.optimum.earnings)))
