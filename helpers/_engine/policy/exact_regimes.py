"""Solve the regimes exactly where the equations allow it, so that no root is missed. Otherwise, search."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyElement

from helpers._engine.policy.regimes import (
    Trials,
    admissible,
    break_even,
    degenerate,
    pontryagin,
    regimes,
    search,
    solve,
)
from helpers._engine.policy.setting import Setting
from helpers._engine.roots.positive import Roots, positive_roots
from helpers.model.inputs import Values, rational, read_exact
from helpers.model.powers import with_numbers

EXACT_REGIMES = 500  # more than these are searched
EXACT_SPECIES = 4  # for Pontryagin's conditions, whose degree doubles with each species


def break_even_roots(setting: Setting, values: Values) -> tuple[Trials, bool, bool]:
    """Return the states where each free effort breaks even, and whether they are complete and isolated."""
    fishery, formulas, cases = setting.fishery, setting.formulas, regimes(setting)
    found, symbols = cases[:0], (*fishery.model.states, *fishery.efforts)
    if linear := formulas.linear_growth and formulas.linear_margins:
        found = solve(setting, break_even, cases, linear)
        cases = cases[np.concatenate([degenerate(setting, break_even, chunk) for chunk in cases.chunks()])]
        if not len(cases):
            return found, True, True
    equations = _at_values(setting, values, (*formulas.growth, *formulas.margins))
    if len(cases) > EXACT_REGIMES or not all(e.is_rational_function(*symbols) for e in equations):
        return found + search(setting, break_even, cases, linear), False, True
    complete = isolated = True
    for i, moving in enumerate(cases.moving):
        rule = {
            s: int(m) * s + offset
            for s, m, offset in zip(symbols, moving, _offsets(setting, cases, i), strict=True)
        }
        system = [sp.S(equation.xreplace(rule)) for equation, m in zip(equations, moving, strict=True) if m]
        states, roots = _solve_regime(setting, cases[[i]], system, symbols)
        found += states
        complete, isolated = complete and roots.complete, isolated and roots.isolated
    return found, complete, isolated


def pontryagin_roots(setting: Setting, values: Values, discount: float) -> tuple[Trials, bool]:
    """Return the rest points of Pontryagin's conditions, with their multipliers, and whether that is all."""
    cases, formulas = regimes(setting, edges=not discount), setting.formulas
    if not discount:
        linear = formulas.linear_growth and formulas.quadratic_rent
        return search(setting, pontryagin(0), cases, linear), linear
    exact = _lotka_volterra_roots(setting, values, discount, cases)
    if exact is not None:
        priced = solve(setting, pontryagin(discount), exact, linear=False)
        if (~setting.invadable(priced.z)).sum() == (~setting.invadable(exact.z)).sum():
            return priced, True
    plain = search(setting, pontryagin(discount), cases, linear=False)
    found = plain + search(setting, pontryagin(discount, cleared=True), cases, linear=False, seed=1)
    return found if exact is None else found + priced, False


def _lotka_volterra_roots(setting: Setting, values: Values, discount: float, cases: Trials) -> Trials | None:
    """Return the stocks and efforts, or None unless growth is linear, rent quadratic and roots isolated."""
    fishery, n = setting.fishery, setting.n
    symbols = (*fishery.model.states, *fishery.efforts)
    if n > EXACT_SPECIES or len(cases) > EXACT_REGIMES or not setting.formulas.factored.all():
        return None
    ring, *gens = sp.ring(symbols, sp.QQ)
    formulas = _at_values(setting, values, (*setting.formulas.growth, fishery.rent))
    if any(_degree(growth, symbols) > 1 for growth in formulas[:n]) or _degree(formulas[n], symbols) > 2:
        return None
    try:
        rows = [ring(formula) for formula in formulas]
    except (ValueError, sp.polys.CoercionFailed):  # an irrational coefficient
        return None
    # Each row times (multipliers, 1) is an adjoint equation or a switching function.
    table = [[row.diff(gen) * (gen if a < n else 1) for row in rows] for a, gen in enumerate(gens)]
    for i in range(n):
        table[i][i] -= ring(rational(discount))
    found, cases = cases[:0], _without_idle_fleets(setting, cases)
    for i, moving in enumerate(cases.moving):
        offsets, present = _offsets(setting, cases, i), np.flatnonzero(moving[:n])
        rule = [
            (gen, int(m) * gen + ring(o))
            for gen, m, o in zip(gens, moving, offsets, strict=True)
            if o or not m
        ]
        matrix = [[table[a][k].compose(rule) for k in (*present, n)] for a in np.flatnonzero(moving)]
        system = [rows[k].compose(rule) for k in present] + _solvability(matrix)
        states, roots = _solve_regime(
            setting, cases[[i]], [equation.as_expr() for equation in system], symbols
        )
        if not roots.complete:
            return None
        found += states
    return found


def _without_idle_fleets(setting: Setting, cases: Trials) -> Trials:
    """Drop the regimes in which a fleet would pay for effort that meets no species present."""
    n, jet = setting.n, setting.jet(cases.z)
    acts = ((jet.slope[:, :n, n:] != 0) & cases.held[:, :, None]).any(axis=1)
    varies = ((jet.curve[:, n, n:] != 0) & cases.moving[:, None, :]).any(axis=2)
    at_sea = cases.moving[:, n:] | (cases.z[:, n:] > setting.low)
    return cases[~(at_sea & ~acts & ~varies & (jet.slope[:, n, n:] < 0)).any(axis=1)]


def _degree(formula: sp.Expr, symbols: Sequence[sp.Symbol]) -> float:
    """Return a bound on a polynomial's total degree without expanding it, and infinity for anything else."""
    if formula in symbols or not formula.has(*symbols):
        return float(formula in symbols)
    if formula.is_Add or formula.is_Mul:
        degrees = [_degree(part, symbols) for part in formula.args]
        return max(degrees) if formula.is_Add else sum(degrees)
    return 2 * _degree(formula.base, symbols) if formula.is_Pow and formula.exp == 2 else np.inf


def _solvability(matrix: list[list[PolyElement]]) -> list[PolyElement]:
    """Return polynomials that vanish wherever the matrix has a null vector whose last entry is 1."""
    for r, row in enumerate(matrix):
        for c, pivot in enumerate(row[:-1]):
            if pivot and pivot.is_ground:
                return _solvability(_eliminated(matrix, r, c))
    if not matrix:
        return []
    size, domain = len(matrix[0]), matrix[0][0].ring.to_domain()
    unpriced = [row[-1] for row in matrix if not any(row[:-1])]
    return unpriced + [
        DomainMatrix(list(rows), (size, size), domain).det() for rows in combinations(matrix, size)
    ]


def _eliminated(matrix: list[list[PolyElement]], r: int, c: int) -> list[list[PolyElement]]:
    """Clear column c with row r, without dividing, and drop that row and column."""
    row, columns = matrix[r], [k for k in range(len(matrix[r])) if k != c]
    return [
        [other[k] * row[c] - other[c] * row[k] for k in columns] for other in matrix[:r] + matrix[r + 1 :]
    ]


def _at_values(setting: Setting, values: Values, formulas: Sequence[sp.Expr]) -> list[sp.Expr]:
    exact = read_exact(setting.fishery.parameters, values)
    return [with_numbers(sp.S(formula), exact) for formula in formulas]


def _offsets(setting: Setting, cases: Trials, i: int) -> list[sp.Rational]:
    """Return each fixed entry of z, and for each unknown one the least value, above which it is measured."""
    return [rational(number) for number in np.where(cases.moving[i], setting.least, cases.z[i])]


def _solve_regime(
    setting: Setting, case: Trials, system: list[sp.Expr], symbols: Sequence[sp.Symbol]
) -> tuple[Trials, Roots]:
    moving = case.moving[0]
    if not moving.any():
        return admissible(setting, case), Roots([], complete=True)
    if any(equation.is_number and equation != 0 for equation in system):
        return case[:0], Roots([], complete=True)
    roots = positive_roots(system, [symbol for symbol, m in zip(symbols, moving, strict=True) if m])
    states = case[np.zeros(len(roots.points), int)]
    states.z[:, moving] = setting.least[moving] + np.reshape(roots.points, (-1, moving.sum()))
    return admissible(setting, states) if len(states) else states, roots
