"""The steady states at which each free effort breaks even: growth = 0 and margin = 0."""

from itertools import compress

import numpy as np
import sympy as sp

from helpers._engine.policy.exact_regimes import EXACT_REGIMES, exact_z, solve_regime
from helpers._engine.policy.harvest import Harvest, always_linear
from helpers._engine.policy.newton import Linearisation, chunks, in_regimes, newton_steps, search, solve
from helpers._engine.policy.pontryagin import switching
from helpers._engine.policy.regimes import Trials, admissible, list_regimes
from helpers._engine.policy.states import evaluate
from helpers.model.powers import with_numbers


def break_even(harvest: Harvest, trials: Trials) -> Linearisation:
    """Return the conditions for Newton's method. They have no multipliers."""
    z = trials.z.T
    growth, rent_slopes = harvest.view.growth, harvest.rent.slopes
    margins = rent_slopes(z)[0, harvest.n :]
    margin_slopes = rent_slopes.slopes(z)[0, harvest.n :]
    residuals = np.vstack([growth(z), margins])
    jacobians = np.vstack([growth.slopes(z), margin_slopes])
    return in_regimes(residuals.T, np.moveaxis(jacobians, -1, 0), trials.moving)


def break_even_roots(harvest: Harvest) -> tuple[Trials, bool, bool]:
    """Return the roots in every regime, whether none can be missing, and whether all are isolated.

    Linear conditions are solved in floating point, unless singular. The rest are solved exactly if they are
    rational and few, and otherwise searched.
    """
    view = harvest.view
    formulas = view.growth.entries + harvest.margins
    regimes = list_regimes(harvest)
    found = regimes[:0]
    linear = always_linear(view, formulas)
    if linear:
        found = solve(harvest, break_even, regimes, linear)
        undecided = [_undecided(harvest, chunk) for chunk in chunks(regimes)]
        regimes = regimes[np.concatenate(undecided)]
        if not regimes:
            return found, True, True

    formulas = tuple(with_numbers(formula, view.exact) for formula in formulas)
    rational = all(formula.is_rational_function(*view.variables) for formula in formulas)
    if len(regimes) > EXACT_REGIMES or not rational:
        return found + search(harvest, break_even, regimes, linear), False, True

    complete = isolated = True
    for k in range(len(regimes)):
        equations = _equations(harvest, formulas, regimes[k])
        states, roots = solve_regime(harvest, regimes[k], equations)
        found += states
        complete &= roots.complete
        isolated &= roots.isolated
    return admissible(harvest, found), complete, isolated


def _equations(harvest: Harvest, formulas: tuple[sp.Expr, ...], regime: Trials) -> list[sp.Expr]:
    """Return the growth of each species present and the margin of each free effort, in one regime."""
    z = dict(zip(harvest.view.variables, exact_z(harvest, regime), strict=True))
    return [formula.xreplace(z) for formula in compress(formulas, regime.moving)]


def _undecided(harvest: Harvest, regimes: Trials) -> np.ndarray:
    """Say which linear regimes are singular, and have no equation as plainly false as 1 = 0."""
    system = break_even(harvest, regimes)
    singular = np.isnan(newton_steps(harvest, system)).any(axis=1)
    constant = regimes.moving & ~system.jacobians.any(axis=2)
    growth = evaluate(harvest.view.growth, regimes.z)
    nonzero = np.hstack([growth, switching(harvest, regimes)]) != 0
    return singular & ~(constant & nonzero).any(axis=1)
