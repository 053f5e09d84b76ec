"""Pontryagin's conditions, solved exactly for Lotka-Volterra rates and a rent that is at most quadratic.

Growth g is then linear in z, and so are the slopes of the rent R. With multipliers m and discount rate d:

    adjoint      x_i (dR/dx_i + m . dg/dx_i) - d m_i = 0     for each species present
    switching         dR/dE_j + m . dg/dE_j          = 0     for each free effort

Each is a row of polynomials in z, times the column (m, 1). Eliminating m leaves polynomial equations in z,
which are solved together with g = 0.
"""

from itertools import combinations

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from helpers._engine.linear_form import linear_form
from helpers._engine.policy.exact_regimes import EXACT_REGIMES, exact_z, solve_regime
from helpers._engine.policy.harvest import Harvest
from helpers._engine.policy.regimes import Trials, admissible
from helpers.model.inputs import rational

EXACT_SPECIES = 4  # the degree of the equations doubles with each species


def lotka_volterra_roots(harvest: Harvest, regimes: Trials, discount: float) -> Trials | None:
    """Return every root, without its multipliers, or None if this method cannot find them all."""
    if harvest.n > EXACT_SPECIES or len(regimes) > EXACT_REGIMES:
        return None
    coefficients = _coefficients(harvest)
    if coefficients is None:
        return None
    regimes = regimes[~_fleet_wasted(harvest, regimes)]
    found = regimes[:0]
    for k in range(len(regimes)):
        equations = _equations(harvest, coefficients, regimes[k], discount)
        states, roots = solve_regime(harvest, regimes[k], equations)
        if not roots.complete:
            return None
        found += states
    return admissible(harvest, found)


def _coefficients(harvest: Harvest) -> DomainMatrix | None:
    """Return the rational matrix that takes (1, z) to g and then the slopes of R, if there is one."""
    view = harvest.view
    if not view.per_head.all() or view.lotka_volterra is None:
        return None
    rent_slopes = [linear_form(slope, view.variables, view.exact) for slope in harvest.rent.slopes.entries]
    if None in rent_slopes:
        return None
    try:
        matrix = sp.Matrix([*view.lotka_volterra, *rent_slopes]).to_DM(sp.QQ)
    except sp.CoercionFailed:  # a coefficient is irrational
        return None
    return matrix.convert_to(sp.QQ[view.variables])


def _fleet_wasted(harvest: Harvest, regimes: Trials) -> np.ndarray:
    """Say in which regimes a fleet would pay for effort that meets no species present."""
    n = harvest.n
    z = harvest.scale  # any z would do, for slopes that are constant
    affects = harvest.view.growth.slopes(z)[:, n:] != 0  # species x fleets
    changes_margin = harvest.rent.slopes.slopes(z)[0, :, n:] != 0  # entries of z x fleets
    matters = (regimes.held @ affects) | (regimes.moving @ changes_margin)
    margins = harvest.rent.slopes(regimes.z.T)[0, n:].T
    at_sea = regimes.moving | (regimes.z > harvest.low)
    return (at_sea[:, n:] & ~matters & (margins < 0)).any(axis=1)


def _equations(
    harvest: Harvest, coefficients: DomainMatrix, regime: Trials, discount: float
) -> list[sp.Expr]:
    """Return one regime's equations in its unknown stocks and efforts."""
    n = harvest.n
    ring = coefficients.domain
    z = [ring.from_sympy(entry) for entry in exact_z(harvest, regime)]
    point = DomainMatrix([[ring.one, *z]], (1, 1 + len(z)), ring).to_sparse().transpose()
    present = np.flatnonzero(regime.moving[:n]).tolist()
    growth = coefficients[:n, :] * point
    polynomials = growth.extract(present, [0]).to_list_flat()

    free = np.flatnonzero(regime.moving[n:]).tolist()
    if free:  # otherwise growth alone decides z
        growth_slopes = coefficients[:n, 1:].transpose()
        rent_slopes = coefficients[n:, :] * point
        slopes = growth_slopes.hstack(rent_slopes)  # times (m, 1), they are the slopes of R + m . g
        interest = DomainMatrix.eye((n, n + 1), ring) * ring.from_sympy(rational(discount))
        adjoint = DomainMatrix.diag(z[:n], ring) * slopes[:n, :] - interest
        switching = slopes[n:, :]
        columns = [*present, n]
        polynomials += _eliminate(adjoint.extract(present, columns), switching.extract(free, columns))
    return [ring.to_sympy(polynomial) for polynomial in polynomials]


def _eliminate(adjoint: DomainMatrix, switching: DomainMatrix) -> list:
    """Return polynomials that vanish wherever some (m, 1) is a null vector of both matrices.

    The switching rows have constant coefficients of m, so they fix some multipliers without any division by
    a polynomial. The rows that are left must be linearly dependent: their largest minors vanish.
    """
    _, _, independent = switching[:, :-1].transpose().rref_den()
    columns = list(range(switching.shape[1]))
    solutions = switching.extract(list(independent), columns).nullspace()
    size = solutions.shape[0]  # the multipliers that are not yet fixed, and the 1
    remaining = adjoint.vstack(switching) * solutions.transpose()

    polynomials, with_multipliers = [], []
    for row in remaining.to_list():
        if any(row[:-1]):
            with_multipliers.append(row)
        elif row[-1]:
            polynomials.append(row[-1])
    for rows in combinations(with_multipliers, size):
        polynomials.append(DomainMatrix(list(rows), (size, size), adjoint.domain).det())
    return polynomials
