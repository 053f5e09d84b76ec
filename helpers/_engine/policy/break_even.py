"""The steady states at which each free effort breaks even: growth = 0 and average rent = 0."""

from functools import partial
from itertools import compress

import numpy as np
import sympy as sp

from helpers._engine.formulas import Formulas
from helpers._engine.policy.exact_regimes import EXACT_REGIMES, exact_z, solve_regime
from helpers._engine.policy.harvest import Harvest, always_linear
from helpers._engine.policy.newton import Linearisation, chunks, in_regimes, newton_steps, search, solve
from helpers._engine.policy.regimes import Trials, admissible, list_regimes
from helpers._engine.policy.states import evaluate
from helpers.model.powers import with_numbers


def break_even(harvest: Harvest, trials: Trials, averages: Formulas) -> Linearisation:
    """Return the conditions for Newton's method. They have no multipliers."""
    z = trials.z.T
    growth = harvest.view.growth
    residuals = np.vstack([growth(z), averages(z)])
    jacobians = np.vstack([growth.slopes(z), averages.slopes(z)])
    return in_regimes(residuals.T, np.moveaxis(jacobians, -1, 0), trials.moving)


def break_even_roots(harvest: Harvest, averages: Formulas) -> tuple[Trials, bool, bool]:
    """Return the roots in every regime, whether none can be missing, and whether all are isolated.

    Linear conditions are solved in floating point, unless singular. The rest are solved exactly if they are
    rational and few, and otherwise searched.
    """
    view = harvest.view
    formulas = view.growth.entries + averages.entries
    conditions = partial(break_even, averages=averages)
    regimes = list_regimes(harvest)
    found = regimes[:0]
    linear = always_linear(view, formulas)
    if linear:
        found = solve(harvest, conditions, regimes, linear)
        undecided = [_undecided(harvest, chunk, averages) for chunk in chunks(regimes)]
        regimes = regimes[np.concatenate(undecided)]
        if not regimes:
            return found, True, True

    formulas = tuple(with_numbers(formula, view.exact) for formula in formulas)
    rational = all(formula.is_rational_function(*view.variables) for formula in formulas)
    if len(regimes) > EXACT_REGIMES or not rational:
        return found + search(harvest, conditions, regimes, linear), False, True

    complete = isolated = True
    for k in range(len(regimes)):
        equations = _equations(harvest, formulas, regimes[k])
        states, roots = solve_regime(harvest, regimes[k], equations)
        found += states
        complete &= roots.complete
        isolated &= roots.isolated
    return admissible(harvest, found), complete, isolated


def _equations(harvest: Harvest, formulas: tuple[sp.Expr, ...], regime: Trials) -> list[sp.Expr]:
    """Return the growth of each species present and the average rent of each free effort, in one regime."""
    z = dict(zip(harvest.view.variables, exact_z(harvest, regime), strict=True))
    return [formula.xreplace(z) for formula in compress(formulas, regime.moving)]


def _undecided(harvest: Harvest, regimes: Trials, averages: Formulas) -> np.ndarray:
    """Say which linear regimes are singular, and have no equation as plainly false as 1 = 0."""
    system = break_even(harvest, regimes, averages)
    singular = np.isnan(newton_steps(harvest, system)).any(axis=1)
    constant = regimes.moving & ~system.jacobians.any(axis=2)
    growth = evaluate(harvest.view.growth, regimes.z)
    nonzero = np.hstack([growth, evaluate(averages, regimes.z)]) != 0
    return singular & ~(constant & nonzero).any(axis=1)
