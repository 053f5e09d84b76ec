"""Solve one regime in exact arithmetic, so that no root is missed."""

from itertools import compress

import numpy as np
import sympy as sp

from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.regimes import Trials
from helpers._engine.roots.positive import Roots, positive_roots
from helpers.model.inputs import rational

EXACT_REGIMES = 500  # more than these would take too long, and are searched


def exact_z(harvest: Harvest, regime: Trials) -> list[sp.Expr]:
    """Return z in a regime. Each unknown is measured from its lower bound, and so must be positive."""
    entries = []
    for k, symbol in enumerate(harvest.view.variables):
        if regime.moving[k]:
            entries.append(rational(harvest.low[k]) + symbol)
        else:
            entries.append(rational(regime.z[k]))
    return entries


def solve_regime(harvest: Harvest, regime: Trials, equations: list[sp.Expr]) -> tuple[Trials, Roots]:
    """Solve equations in the unknowns of `exact_z`. The states may yet exceed an upper bound."""
    unknowns = list(compress(harvest.view.variables, regime.moving))
    if any(equation.is_number and equation != 0 for equation in equations):
        roots = Roots([], complete=True)
    elif not unknowns:
        roots = Roots([np.empty(0)], complete=True)
    else:
        roots = positive_roots(equations, unknowns)
    copies = (len(roots.points), 1)
    z = np.tile(regime.z, copies)
    for state, point in zip(z, roots.points, strict=True):
        state[regime.moving] = harvest.low[regime.moving] + point
    held = np.tile(regime.held, copies)
    return Trials(z, np.zeros(held.shape), np.tile(regime.moving, copies), held), roots
